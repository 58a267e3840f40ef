"""Defines the C struct that Python shares with the scan loop, and the tables that it points to.

The struct holds only counts and addresses. The tables say which bytes to copy and to compare.
"""

import ctypes
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from emulator.kernel.aligned_memory import BLOCK, aligned_zeros
from emulator.kernel.planning.frames import CLOCK, Use
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.kernel.translation.program_builder import GAP_BYTES
from emulator.kernel.translation.to_program import Translation
from emulator.signal_table import SCAN, Rows, columns, without_repeats
from ladder.lowering.netlist import AGE
from ladder.model.types import Type

NEVER = 2**63 - 1
TABLE_SLOTS = 2**14  # in each of the transition cache's two hash tables
ENTRY_WORDS = 8
LINKED_SIGNALS = 64  # more signals than this are quicker to compare in blocks than one by one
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


class CopyTable:
    """The byte ranges to copy from a row to the state (`inwards`) or back (`outwards`)."""

    def __init__(
        self, layout: MemoryLayout, row: np.dtype[Any], skip: Collection[str] = ()
    ) -> None:
        spans: list[list[int]] = []
        for name, (type, in_row, *_) in (row.fields or {}).items():
            if name == SCAN or name in skip:
                continue
            in_state = layout.slots[name].offset
            if spans and in_row - spans[-1][0] == in_state - spans[-1][1] == spans[-1][2]:
                spans[-1][2] += type.itemsize
            else:
                spans.append([in_row, in_state, type.itemsize])
        self.in_state = [(offset, size) for _, offset, size in spans]
        self.to_state = tuple((in_state, in_row, size) for in_row, in_state, size in spans)
        self.outwards, self.inwards = Table(spans), Table(self.to_state)


class WatchedSignals:
    """Signals to replay, to record or to stop on.

    The loop compares raw bits, and sees a plain timer's age instead of its ET. If that is not
    `exact`, `finish` converts the ages and drops the rows in which no signal really changed.
    """

    def __init__(self, layout: MemoryLayout, row: np.dtype[Any]) -> None:
        self._scan_time = layout.plan.plant.scan
        self.row = row
        names = (row.names or ())[1:]
        self.copies = CopyTable(layout, row)
        self.watch = WatchMask(layout.size, self.copies.in_state)
        presets = ((name, layout.slots[name].preset) for name in names)
        self._presets = {name: preset for name, preset in presets if preset is not None}
        self.has_ages = bool(self._presets)
        self.exact = not self.has_ages and all(row[name].kind != "f" for name in names)
        slots = (layout.slots[name] for name in names[: LINKED_SIGNALS + 1])
        self.values = tuple((offset, format.size) for offset, format, _ in slots)
        self.has_ports = not layout.port_enables.keys().isdisjoint(names)

    def finish(self, rows: Rows) -> Rows:
        if self.exact:
            return rows
        for name in self._presets.keys() & columns(rows):
            rows[name] = np.minimum(
                rows[name].astype(np.int64) * self._scan_time, self._presets[name]
            )
        return without_repeats(rows)


def port_table(layout: MemoryLayout, forced: Collection[str]) -> Table:
    """The write ports of the settings that are not forced."""
    rows = []
    for (signal, bit), enable, data in layout.ports:
        if signal.name not in forced:
            offset, format, _ = layout.slots[signal.name]
            target = (
                (offset, format.size, 0) if bit is None else (offset + bit // 8, 1, 1 << bit % 8)
            )
            rows.append((layout.slots[enable.name].offset, layout.slots[data.name].offset, *target))
    return Table(rows)


class IdleWatch:
    """What fast-forward compares and advances. None of it grows with the size of an array."""

    def __init__(self, layout: MemoryLayout, translation: Translation) -> None:
        program, self._facts, scan = translation
        places = [
            place for name, place, _ in layout.members if name != CLOCK or self._facts.uses_clock
        ]
        ages = [place for place in places if place.type is AGE]
        times = [place for place in places if place.member.use is Use.TIME]
        self.ages = Table([place.address.offset for place in ages])
        self._limits = Table([place.member.limit for place in ages])
        self._times = Table([place.address.offset for place in times if place.type is Type.TIME])
        self._stamps = Table([place.address.offset for place in times if place.type is Type.LINT])
        gaps = {program.gaps + GAP_BYTES * n: is_guard for n, is_guard in enumerate(scan.gaps)}
        self._gaps = Table([offset for offset, is_guard in gaps.items() if not is_guard])
        guards = [(offset, GAP_BYTES) for offset, is_guard in gaps.items() if is_guard]
        writes = [(offset, size) for _, offset, size, is_compared in scan.writes if is_compared]
        self._steady = WatchMask(program.size, [*writes, *guards])
        tables = self._steady.blocks, self.ages, self._times, self._stamps, self._gaps
        self._saved = Table(np.unique(np.concatenate([t.rows for t in tables]) // BLOCK * BLOCK))
        # Whether a scan depends on time only through which timers are about to expire.
        self.all_plain = self._facts.only_plain_ages and not (self._facts.two_scans or times)

    def fill(self, ctx: LoopContext) -> None:
        ctx.two_scans, ctx.changed = self._facts.two_scans, self._facts.changed.offset
        ctx.saved_blocks, ctx.saved_block_count = self._saved.fields
        ctx.steady_mask, ctx.steady_blocks, ctx.steady_block_count = self._steady.fields
        (ctx.ages, ctx.age_count), (ctx.limits, _) = self.ages.fields, self._limits.fields
        ctx.times, ctx.time_count = self._times.fields
        ctx.stamps, ctx.stamp_count = self._stamps.fields
        ctx.gaps, ctx.gap_count = self._gaps.fields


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
