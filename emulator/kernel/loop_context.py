"""Defines the C struct that Python shares with the scan loop, and the tables that it points to.

The struct holds only counts and addresses. The tables say which bytes to copy and to compare.
"""

import ctypes
from collections.abc import Iterable
from typing import Any

import numpy as np

from emulator.kernel.aligned_memory import BLOCK, aligned_zeros

NEVER = 2**63 - 1
TABLE_SLOTS = 2**14  # in each of the transition cache's two hash tables
ENTRY_WORDS = 8
PORT_WORDS = 5  # the offsets of `enable`, `data` and the setting; its size; and its bit's mask

# A table is its address and its number of rows. Where nothing else is said, it holds offsets.
_FIELDS = (
    "code",  # the address of the plant's scan function
    "inner_loop",
    "state",
    "scan",  # the number of the next scan
    "end",
    "until",  # where the inner loop ends
    "budget",  # how many scans may be executed before returning to Python
    "stopped",  # by a change in a signal that stops the run
    # Input replay. A span is three numbers: the offset to copy to, that to copy from, and a length.
    *("row", "rows_end", "row_bytes", "in_spans", "in_span_count", "ports", "port_count"),
    # Recording. A watch is a mask, and the offsets of the blocks in which it is not zero.
    *("out", "out_end", "out_bytes", "out_spans", "out_span_count", "must_record"),
    *("record_mask", "record_blocks", "record_block_count", "last_recorded"),
    *("stop_mask", "stop_blocks", "stop_block_count", "at_start", "must_mark"),
    # Fast-forward: see `idle_skip_analysis`. `before` and `earlier` are the last two states.
    *("skip", "two_scans", "changed", "before", "earlier", "saved_blocks", "saved_block_count"),
    *("steady_mask", "steady_blocks", "steady_block_count"),
    *("ages", "age_count", "limits", "times", "time_count", "stamps", "stamp_count"),
    *("gaps", "gap_count"),
    # See `transition_cache`.
    *("state_bytes", "states", "free_state", "states_end", "state_table", "transitions"),
    *("due_at", "misses"),
)


class LoopContext(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in _FIELDS]


class Table:
    """Rows of 64-bit numbers. `fields` are its address and its number of rows."""

    def __init__(self, rows: Any) -> None:
        self.rows = np.array(rows, np.int64)
        self.fields = self.rows.ctypes.data, len(self.rows)


class WatchMask:
    """The state bytes to compare. `fields` are the mask, its non-zero blocks, and their count."""

    def __init__(self, size: int, spans: Iterable[tuple[int, int]]) -> None:
        self._mask = aligned_zeros(size)
        marked, blocks = self._mask.data, set[int]()
        for offset, length in spans:
            marked[offset : offset + length] = b"\xff" * length
            blocks.update(range(offset - offset % BLOCK, offset + length, BLOCK))
        self.blocks = Table(sorted(blocks))
        self.fields = self._mask.ctypes.data, *self.blocks.fields


class TransitionCache:
    """Allocates the tables of `transition_cache.run` for one run."""

    def __init__(self, ctx: LoopContext) -> None:
        self._ctx = ctx
        self.steps = 0
        room = min(TABLE_SLOTS // 2, 2**23 // ctx.state_bytes + 2) * ctx.state_bytes
        sizes = room // 8, TABLE_SLOTS, TABLE_SLOTS * ENTRY_WORDS, 64
        self._parts = [np.zeros(size, np.int64) for size in sizes]
        addresses = (part.ctypes.data for part in self._parts)
        ctx.states, ctx.state_table, ctx.transitions, ctx.due_at = addresses
        ctx.free_state, ctx.states_end, ctx.misses = ctx.states, ctx.states + room, 0

    @property
    def helps(self) -> bool:
        """False once the cache is full, or if most scans miss it."""
        ctx = self._ctx
        has_room = ctx.free_state + 2 * ctx.state_bytes <= ctx.states_end
        return bool(has_room and ctx.misses <= TABLE_SLOTS + self.steps // 2)
