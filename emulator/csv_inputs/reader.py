"""Reads an inputs CSV, as saved by a person, a spreadsheet or a historian, into engine inputs."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from emulator.csv_inputs.column_roles import ColumnRoles, Series
from emulator.csv_inputs.headings import ColumnOptions, TagMatcher
from emulator.csv_inputs.numbers import NumberParser
from emulator.csv_inputs.sample_quality import drop_bad_samples
from emulator.csv_inputs.table import Table, read_header
from emulator.csv_inputs.time_column import TimeColumn
from emulator.run_slicing import Write
from emulator.signal_table import SCAN, Rows, numpy_type, row_type
from ladder.model.plant import Plant
from ladder.model.settings import settings
from ladder.model.types import Type, Value
from ladder.source import limits
from ladder.source.diagnostics import Diagnostic, InputError, Problems, in_file_order
from ladder.source.files import read_source
from ladder.source.spans import Source
from ladder.source.wrong_encoding import encoding_warnings

_NO_OPTIONS = ColumnOptions()


class Inputs(NamedTuple):
    rows: Rows  # whole values that only the file changes
    scans: int  # up to and including the last row's
    writes: list[Write]  # bits, and settings that the rungs write too
    notes: list[str]  # on how the file was read


class _Samples(NamedTuple):
    series: Series
    scans: NDArray[np.int64]
    values: NDArray[Any]
    is_shared: bool  # the rungs can change it between two rows

    @property
    def last_in_scan(self) -> NDArray[np.bool_]:
        """Of the samples that fall in one scan, that scan sees only the last."""
        return np.diff(self.scans, append=-1).astype(np.bool_)


Warn: TypeAlias = Callable[[list[Diagnostic]], None]


def read_inputs(
    path: Path, plant: Plant, warn: Warn = lambda found: None, choices: ColumnOptions = _NO_OPTIONS
) -> Inputs:
    return inputs_from_source(read_source(path, limits.CSV_BYTES), plant, warn, choices)


def inputs_from_source(source: Source, plant: Plant, warn: Warn, choices: ColumnOptions) -> Inputs:
    warn(encoding_warnings(source))
    matcher, problems = TagMatcher(plant, choices), Problems()
    roles = ColumnRoles(table := read_header(source, matcher.weight), matcher)
    numbers = NumberParser(table, [*roles.times.values(), *(each.column for each in roles.series)])
    drop_bad_samples(roles)
    scans = np.arange(len(table.lines))
    if roles.times:
        with problems:
            times = TimeColumn(roles, numbers).microseconds()
            scans = -(-np.array(times, np.int64) // (plant.scan * 1000))
    found, known = [], settings(plant)
    for series in roles.series:
        with problems:
            own, values = scans[np.array(series.rows, np.intp)], _values(table, series, numbers)
            is_shared = any(each.is_shared for each in known.of_signal(series.part.signal.name))
            found.append(_Samples(series, own, values, is_shared))
    problems.raise_any()
    pulses = (warning for samples in found for warning in _unseen_pulse(table, samples))
    warn(in_file_order([*roles.warnings, *pulses]))
    held = [each for each in found if each.series.part.bit is None and not each.is_shared]
    written = (each for each in found if each.series.part.bit is not None or each.is_shared)
    writes = sorted((write for each in written for write in _writes(each)), key=lambda w: w.scan)
    return Inputs(_rows(plant, np.unique(scans), held), int(scans.max()) + 1, writes, roles.notes)


def _values(table: Table, series: Series, numbers: NumberParser) -> NDArray[Any]:
    part, column = series.part, series.column
    cells = [column.cells[row] for row in series.rows]
    known: dict[str, Value] = {}
    for cell in dict.fromkeys(cells):
        try:
            if part.bit is None or series.holds_word:
                known[cell] = part.of(part.signal.checked(numbers.value(cell, part.signal.type)))
            else:
                known[cell] = numbers.value(cell, Type.BOOL)
        except InputError as failure:
            row = series.rows[cells.index(cell)]
            raise table.at_cell(failure, column, row, part.name) from None
    return np.array([known[cell] for cell in cells], numpy_type(part.type))


def _rows(plant: Plant, scans: NDArray[np.int64], held: list[_Samples]) -> Rows:
    rows = np.zeros(len(scans), row_type(plant, (each.series.part.name for each in held)))
    rows[SCAN] = scans
    for each in held:
        values = np.insert(each.values, 0, each.series.part.initial)
        rows[each.series.part.name] = values[np.searchsorted(each.scans, scans, side="right")]
    return rows


def _writes(samples: _Samples) -> Iterator[Write]:
    scans, values = samples.scans[samples.last_in_scan], samples.values[samples.last_in_scan]
    if not samples.is_shared:  # writing the same again would change nothing
        changes = values != np.insert(values, 0, samples.series.part.initial)[:-1]
        scans, values = scans[changes], values[changes]
    for scan, value in zip(scans.tolist(), values.tolist(), strict=True):
        yield Write(scan, samples.series.part, value)


def _unseen_pulse(table: Table, samples: _Samples) -> Iterator[Diagnostic]:
    """The first change of a BOOL that is undone before a scan sees it."""
    series, values, last = samples.series, samples.values, samples.last_in_scan
    if series.part.type is not Type.BOOL or last.all():
        return
    scan_of_sample: NDArray[np.int64] = np.cumsum(last) - last
    seen = np.append(series.part.initial, values[last])
    is_change = values != seen[scan_of_sample]
    if samples.is_shared:  # the rungs may have put it back since it was last written
        is_change |= values != series.part.initial
    if (lost := is_change & (values != seen[scan_of_sample + 1])).any():
        span = table.cell_span(series.column, series.rows[int(lost.argmax())])
        message = f"this change of {series.part.name} is undone before any scan sees it"
        yield Diagnostic("unseen-pulse", span, message)
