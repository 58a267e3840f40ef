"""The base of engines that run one scan at a time from Python."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from struct import Struct
from typing import Any, TypeVar

import numpy as np

from emulator.engine import Engine
from emulator.row_blocks import Reader, RowBlocks, RowReader, RowWriter
from emulator.signal_table import SCAN, Rows, as_bytes, columns, row_type
from ladder.model.plant import Plant
from ladder.model.signals import signals
from ladder.model.types import Value

# Tracking slows every write. With fewer signals, it is quicker to read them all after each scan.
TRACK_FROM_SIGNALS = 1000

_MOST_KEPT = 8  # readers and writers of rows
_SCAN_NUMBER = Struct("=q")
_Blocks = TypeVar("_Blocks", bound=RowBlocks)


class SteppingEngine(Engine):
    tracks_changes = False  # whether `_take_changes` is implemented

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self._row_blocks: list[RowBlocks] = []

    @abstractmethod
    def scan(self) -> None:
        """Run scan number `self.scans`."""

    def _take_changes(self) -> Collection[str]:
        """Every signal that may have changed since the last call, by a scan or from outside."""
        raise NotImplementedError

    def changes(self) -> Collection[str]:
        """The signals that may have changed since the engine last ran or was asked."""
        if not self.tracks_changes:
            return signals(self.plant)
        if names := self._take_changes():
            for blocks in self._row_blocks:
                blocks.note_changes(names)
        return names

    def _note_changes(self) -> None:
        if self.tracks_changes:
            self.changes()

    def reader(self, names: Sequence[str]) -> Reader:
        """A function that reads these signals. Engines override it with a quicker one."""
        return lambda: [self.read(name) for name in names]

    def write_all(self, values: Iterable[tuple[str, Value]]) -> None:
        """Engines override it with a quicker one."""
        for name, value in values:
            self.write(name, value)

    def packed(self, names: Sequence[str]) -> bytes:
        """The current values, as they would be in a row."""
        reader = self._row_reader(names)
        self._note_changes()
        reader.update()
        return bytes(reader.row[_SCAN_NUMBER.size :])

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        recorded, watched = self._row_reader(record), self._row_reader(stop_on)
        pending, write_row = self._pending(inputs, scans)
        self._note_changes()
        rows, before, at_start = bytearray(), None, watched.update()
        for _ in range(scans):
            if self.scans in pending:
                write_row(pending[self.scans])
            self.scan()
            self.scans += 1
            if record or stop_on:
                self._note_changes()
            if record and (now := recorded.update()) != before:
                _SCAN_NUMBER.pack_into(recorded.row, 0, self.scans - 1)
                rows += recorded.row
                before = now
            if stop_on and watched.update() != at_start:
                break
        return np.frombuffer(rows, recorded.row_type)

    def _pending(
        self, inputs: Rows | None, scans: int
    ) -> tuple[dict[int, bytes], Callable[[bytes], None]]:
        """The rows for that many scans by their scan, and the function that writes one."""
        if inputs is None:
            return {}, lambda row: None
        writer = self._blocks_for(columns(inputs), RowWriter, RowWriter)
        first, last = (bisect_left(inputs[SCAN], at) for at in (self.scans, self.scans + scans))
        rows = inputs[first:last].astype(writer.row_type, copy=False)

        def write_row(row: bytes) -> None:
            self._note_changes()
            self.write_all(writer.to_write(row))
            self._note_changes()
            writer.written()
            writer.note_changes(tuple(self.forced))  # those were not written

        return dict(zip(rows[SCAN].tolist(), map(bytes, as_bytes(rows)), strict=True)), write_row

    def _row_reader(self, names: Sequence[str]) -> RowReader:
        return self._blocks_for(tuple(names), RowReader, partial(RowReader, reader=self.reader))

    def _blocks_for(
        self,
        names: tuple[str, ...],
        kind: type[_Blocks],
        make: Callable[[np.dtype[Any], bool], _Blocks],
    ) -> _Blocks:
        """They are kept from run to run, with the most recently used last."""
        kept = self._row_blocks
        same = (each for each in kept if isinstance(each, kind) and each.names == names)
        if found := next(same, None):
            kept.remove(found)
        else:
            found = make(row_type(self.plant, names), self.tracks_changes)
        kept.append(found)
        del kept[:-_MOST_KEPT]
        return found
