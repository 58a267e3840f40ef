"""Builds the tables with which the loop replays, records and watches signals."""

from collections.abc import Collection
from typing import Any

import numpy as np

from emulator.kernel.loop_context import Table, WatchMask
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.signal_table import SCAN, Rows, columns, without_repeats

LINKED_SIGNALS = 64  # more signals than this are quicker to compare in blocks than one by one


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
        self.watch = WatchMask(layout.size, ((at, size) for at, _, size in self.copies.to_state))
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
