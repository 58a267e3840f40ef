"""Stores a kernel's state in pages, so that checkpoints share the memory that did not change."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from emulator.engine import State

PAGE_BYTES = 4096


class PagedState(NamedTuple):
    without_memory: State
    pages: tuple[bytes, ...]
    own_bytes: int  # in the pages that it does not share with the earlier state

    @staticmethod
    def of(state: State, earlier: PagedState | None = None) -> PagedState:
        memory = state.memory
        assert isinstance(memory, bytes)
        pages, own_bytes = [], 0
        for number, start in enumerate(range(0, len(memory), PAGE_BYTES)):
            if earlier and memory.startswith(earlier.pages[number], start):
                pages.append(earlier.pages[number])
            else:
                pages.append(memory[start : start + PAGE_BYTES])
                own_bytes += len(pages[-1])
        return PagedState(replace(state, memory=None), tuple(pages), own_bytes)

    def whole(self) -> State:
        return replace(self.without_memory, memory=b"".join(self.pages))
