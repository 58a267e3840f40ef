"""Writes traces as CSV or VCD during the run, so that a long run needs no more memory."""

import csv
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from emulator.signal_table import (
    SCAN,
    Rows,
    as_bytes,
    in_every_scan,
    joined,
    numpy_type,
    offset_in,
    row_type,
    without_repeats,
)
from ladder.model.literals import show_real
from ladder.model.plant import Plant
from ladder.model.signals import signals
from ladder.model.types import Type

TIME_COLUMN = "time"
_CELLS_AT_ONCE = 2**20


def heading(name: str) -> str:
    """A signal's CSV heading. A tag called time gets a dot, to tell it from the time column."""
    return f".{name}" if name.lower() == TIME_COLUMN else name


class Trace(ABC):
    """Takes what successive calls of `Engine.run` have recorded."""

    def __init__(self, plant: Plant, names: Sequence[str]) -> None:
        self.plant = plant
        self.names = names
        self.types = [signals(plant)[name].type for name in names]
        self.scans = 0
        self._last: Rows | None = None

    def add(self, rows: Rows, scans: int) -> None:
        """`scans` is how many have run in all."""
        if len(rows):
            self._write(rows, scans)
            self._last = joined([rows[-1:]])  # a copy
        self.scans = scans

    def _changes(self, rows: Rows) -> Rows:
        """Drops the first row if it changed nothing: each `Engine.run` records its first scan."""
        if self._last is not None and len(without_repeats(joined([self._last, rows[:1]]))) == 1:
            return rows[1:]
        return rows

    @abstractmethod
    def _write(self, rows: Rows, scans: int) -> None: ...

    def finish(self) -> None:  # noqa: B027 (most formats need no ending)
        pass


class CsvTrace(Trace):
    """Time in seconds, BOOL as 0 or 1, and a TIME tag in milliseconds."""

    def __init__(self, file: IO[str], plant: Plant, names: Sequence[str], every_scan: bool) -> None:
        super().__init__(plant, names)
        self._file = file
        self._every_scan = every_scan
        # All the columns of one type are written at once: their numbers, and their bytes in a row.
        self._by_type = {type: (list[int](), list[int]()) for type in self.types}
        row = row_type(plant, names)
        for column, (name, type) in enumerate(zip(names, self.types, strict=True)):
            columns, places = self._by_type[type]
            columns.append(column)
            places += range(start := offset_in(row, name), start + row[name].itemsize)
        csv.writer(file, lineterminator="\n").writerow([TIME_COLUMN, *map(heading, names)])

    def _write(self, rows: Rows, scans: int) -> None:
        step = max(_CELLS_AT_ONCE // (len(self.names) + 1), 1)
        if self._every_scan:
            for start in range(self.scans, scans, step):
                self._lines(in_every_scan(rows, start, min(start + step, scans)))
        else:
            rows = self._changes(rows)
            for start in range(0, len(rows), step):
                self._lines(rows[start : start + step])

    def _lines(self, rows: Rows) -> None:
        """For speed, numpy builds the text as a table of bytes, whose padding is then dropped."""
        seconds, ms = np.divmod(rows[SCAN] * self.plant.scan, 1000)
        parts = [np.hstack([_cells(seconds, Type.LINT), _FRACTIONS[ms]])]
        owners = [np.full(parts[0].shape[1], -1)]  # the column that each byte of a line belongs to
        for type, (columns, places) in self._by_type.items():
            values = as_bytes(rows).take(places, axis=1).view(numpy_type(type)).reshape(-1)
            cells = np.insert(_cells(values, type), 0, ord(","), axis=1)
            parts.append(cells.reshape(len(rows), -1))
            owners.append(np.repeat(columns, cells.shape[1]))
        line = np.hstack(parts).take(np.concatenate(owners).argsort(kind="stable"), axis=1)
        table = np.hstack([line, np.full((len(rows), 1), ord("\n"), np.uint8)])
        self._file.write(table.tobytes().replace(b"\0", b"").decode("ascii"))


def _as_table(texts: Sequence[str]) -> NDArray[np.uint8]:
    return np.array(texts, np.bytes_).view(np.uint8).reshape(len(texts), -1)


_FRACTIONS = _as_table([f".{ms:03}".rstrip("0").rstrip(".") for ms in range(1000)])


def _cells(values: NDArray[Any], type: Type) -> NDArray[np.uint8]:
    if type is Type.BOOL:
        return (values.astype(np.uint8) + np.uint8(ord("0")))[:, None]
    # Adding zero makes -0.0 into 0.0: they are one value to the engines.
    with np.errstate(invalid="ignore"):
        distinct, which = np.unique(values + 0, return_inverse=True)
    texts = [show_real(v, type) if type.is_real else str(v) for v in distinct.tolist()]
    return _as_table(texts)[which]


class VcdTrace(Trace):
    """A value change dump, for waveform viewers such as GTKWave."""

    def __init__(self, file: IO[str], plant: Plant, names: Sequence[str]) -> None:
        from vcd import VCDWriter

        super().__init__(plant, names)
        self._writer = VCDWriter(file, timescale="1 ms", date="", version="rungsmith")
        scope = "".join(c if c.isascii() and c.isalnum() else "_" for c in plant.name)
        self._variables = [
            self._writer.register_var(scope, name, *_vcd_type(type))
            for name, type in zip(names, self.types, strict=True)
        ]

    def _write(self, rows: Rows, scans: int) -> None:
        changed = np.ones((len(rows), len(self.names)), np.bool_)
        for column, name in enumerate(self.names):
            changed[1:, column] = rows[name][1:] != rows[name][:-1]
        times, columns = (rows[SCAN] * self.plant.scan).tolist(), [rows[n] for n in self.names]
        for row, column in np.argwhere(changed).tolist():
            self._writer.change(self._variables[column], times[row], columns[column][row].item())

    def finish(self) -> None:
        self._writer.close(self.scans * self.plant.scan)


def _vcd_type(type: Type) -> tuple[str, int]:
    if type.is_real:
        return "real", 64
    return "integer" if type.is_signed else "wire", type.bits


class MemoryTrace(Trace):
    """The changes, in memory."""

    def __init__(self, plant: Plant, names: Sequence[str]) -> None:
        super().__init__(plant, names)
        self._parts = [np.empty(0, row_type(plant, names))]

    def _write(self, rows: Rows, scans: int) -> None:
        self._parts.append(self._changes(rows))

    @property
    def rows(self) -> Rows:
        return np.concatenate(self._parts)
