"""Copies signals between a row and an engine that holds Python values, one block at a time.

If the engine reports what it has changed, only the blocks with a change are visited. So a scan that
writes one element of a large array costs one block, and every signal is still kept up to date.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache
from itertools import chain, repeat
from struct import Struct
from typing import Any, NamedTuple

import numpy as np

from emulator.engine import any_changed
from emulator.signal_table import offset_in
from ladder.model.types import Value

Reader = Callable[[], list[Value]]

_BLOCK = 64  # signals
_LETTERS = {np.dtype(letter): letter for letter in "?bBhHiIqQfd"}  # those of `struct`
_struct = lru_cache(maxsize=4096)(Struct)


class _Block(NamedTuple):
    names: tuple[str, ...]
    offset: int  # in the row
    format: Struct


class RowBlocks:
    """Splits a row into blocks, and remembers those in which the engine has changed a signal."""

    def __init__(self, row_type: np.dtype[Any], tracked: bool) -> None:
        self.row_type = row_type
        self.names = (row_type.names or ())[1:]
        self._blocks: list[_Block] = []
        self._numbers: dict[str, int] = {}  # of each signal's block
        for number, start in enumerate(range(0, len(self.names), _BLOCK)):
            names = self.names[start : start + _BLOCK]
            letters = "".join([_LETTERS[row_type[name]] for name in names])
            self._blocks.append(
                _Block(names, offset_in(row_type, names[0]), _struct(f"={letters}"))
            )
            self._numbers |= dict.fromkeys(names, number)
        self._tracked = tracked
        self._changes: list[Collection[str]] = []
        self._change_count = len(self.names)  # at first, every signal is new

    def note_changes(self, names: Collection[str]) -> None:
        """They are looked up only when needed, and not at all if a full visit is quicker."""
        self._change_count += len(names)
        if self._change_count < len(self.names):
            self._changes.append(names)

    def _take_stale(self) -> Collection[int]:
        """The numbers of the blocks that may have changed since the last call."""
        if not self._tracked or self._change_count >= len(self.names):
            stale: Collection[int] = range(len(self._blocks))
        else:
            stale = {*map(self._numbers.get, chain.from_iterable(self._changes), repeat(-1))} - {-1}
        self._changes, self._change_count = [], 0
        return stale


class RowReader(RowBlocks):
    """Keeps `row` equal to an engine's values. `reader` makes the function that reads a block."""

    def __init__(
        self, row_type: np.dtype[Any], tracked: bool, reader: Callable[[Sequence[str]], Reader]
    ) -> None:
        super().__init__(row_type, tracked)
        self.row = bytearray(row_type.itemsize)
        self._readers = [reader(block.names) for block in self._blocks]
        self._values: list[list[Value] | None] = [None] * len(self._blocks)
        self._version = 0

    def update(self) -> int:
        """Returns a number that is the same as last time only if no signal has changed."""
        for number in self._take_stale():
            _, offset, format = self._blocks[number]
            values = self._readers[number]()
            self._version += any_changed(self._values[number], values)
            self._values[number] = values
            format.pack_into(self.row, offset, *values)
        return self._version


class RowWriter(RowBlocks):
    """Finds the values of a row of inputs that the engine may not hold already."""

    def __init__(self, row_type: np.dtype[Any], tracked: bool) -> None:
        super().__init__(row_type, tracked)
        self._last = np.zeros(row_type.itemsize, np.uint8)
        self._offsets = np.array([block.offset for block in self._blocks], np.intp)

    def to_write(self, row: bytes) -> Iterator[tuple[str, Value]]:
        stale = self._take_stale()
        if self._tracked and self._blocks:
            before, self._last = self._last, np.frombuffer(row, np.uint8)
            differ = np.logical_or.reduceat(before != self._last, self._offsets)
            stale = {*stale, *np.flatnonzero(differ).tolist()}
        blocks = (self._blocks[number] for number in stale)
        return chain.from_iterable(
            zip(names, format.unpack_from(row, offset), strict=True)
            for names, offset, format in blocks
        )

    def written(self) -> None:
        """The engine holds the whole of the last row."""
        self._changes, self._change_count = [], 0
