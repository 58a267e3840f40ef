"""Decides what each column of an inputs CSV holds: the time, a quality, or a tag's samples.

A file has either a column for each tag, or a row for each sample, with its tag's name and value.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

from emulator.csv_inputs.headings import (
    QUALITY_OF_TAG,
    Heading,
    TagMatcher,
    heading_of,
    ignore_option,
)
from emulator.csv_inputs.table import Column, Table
from emulator.traces import TIME_COLUMN
from ladder.model.expressions import enclosing
from ladder.model.settings import settings
from ladder.model.signals import TAG_ROLES, Role, SignalPart, signals
from ladder.source.diagnostics import Diagnostic, Problems, error, first_few
from ladder.source.spans import Span


@dataclass
class Series:
    """The samples of one input or setting."""

    part: SignalPart
    column: Column
    span: Span  # where the file names it
    rows: Sequence[int] = ()
    qualities: list[Column] = field(default_factory=list)
    holds_word: bool = False  # the cells hold the whole word of which `part` is a bit


class ColumnRoles:
    """Reads the table's rows too, once its header has been understood.

    The later steps of reading add to its `warnings` and `notes`.
    """

    def __init__(self, table: Table, matcher: TagMatcher) -> None:
        self.table = table
        self.matcher = matcher
        self.series: list[Series] = []
        self.times: dict[Heading, Column] = {}
        self.qualities: list[Column] = []
        self.tags: Column | None = None  # in a file with a row for each sample
        self.warnings: list[Diagnostic] = []
        self.notes: list[str] = []  # on how the file was read
        self._results: list[str] = []  # what a trace holds besides inputs and settings
        self._problems = Problems()
        self._positions = {head.lower(): at for at, head in enumerate(table.heads)}
        self._skipped: list[tuple[SignalPart, str, Span]] = []
        columns = [Column(head, at, matcher.renamed(head)) for at, head in enumerate(table.heads)]
        columns = [column for column in columns if column.name]
        kinds = {heading_of(column.name): column for column in reversed(columns)}
        tags, values = kinds.get(Heading.TAG), kinds.get(Heading.VALUE)
        if tags and values and not matcher.find(tags.name):
            self._read_rows_of_samples(columns, tags, values)
        else:
            self._read_columns_of_tags(columns)
        self._check_series()
        if results := first_few(self._results, most=5):
            self.notes.append(f"The file is a trace. Its results are not read: {results}.")

    def _read_columns_of_tags(self, columns: list[Column]) -> None:
        self.matcher.check_options(Span(self.table.source, self.table.header))
        named = {head.removeprefix(".") for head in self.table.heads[1:]}
        tags = signals(self.matcher.plant).with_role(*TAG_ROLES)
        has_every_tag = all(tag.name in named for tag in tags)
        is_trace = self.table.heads[:1] == [TIME_COLUMN] and has_every_tag
        for column in columns:
            span = self.table.head_span(column)
            with self._problems:
                if column.name.lower() != TIME_COLUMN and (part := self.matcher.find(column.name)):
                    self._add_tag(Series(part, column, span), column.head, is_trace)
                elif enclosing(column.name)[0] in self.matcher.choices.field_tags:
                    self._results.append(column.name)
                elif not self._add_time_or_quality(column):
                    raise self.matcher.unknown(column.name, column.head, span)
        self._problems.raise_any()
        self._fill([series.column for series in self.series])
        subjects = list(self._quality_targets())
        for series in self.series:
            series.rows = list(compress(range(len(self.table.lines)), series.column.cells))
            series.qualities = [q for q, at in subjects if at in (None, series.column.position)]

    def _read_rows_of_samples(self, columns: list[Column], tags: Column, values: Column) -> None:
        self.tags = tags
        for column in columns:
            with self._problems:
                if column not in (tags, values) and not self._add_time_or_quality(column):
                    message = f"{column.head} is not a time, tag, value or quality column"
                    self._warn_ignored(self.table.head_span(column), message, column.head)
        if not self.times:
            message = "a file with a row for each tag and value needs a time column"
            hint = "name it with --map COLUMN=time"
            self._problems.add("bad-csv", self.table.head_span(tags), message, hint)
        self._problems.raise_any()
        self._fill([tags, values])
        rows: dict[str, list[int]] = defaultdict(list)
        for row, cell in enumerate(tags.cells):
            rows[cell.lower()].append(row)
        for own in rows.values():
            head, span = tags.cells[own[0]], self.table.cell_span(tags, own[0])
            with self._problems:
                if not head:
                    raise error("bad-csv", span, "this row names no tag", "name one in every row")
                if part := self.matcher.find(name := self.matcher.renamed(head)):
                    self._add_tag(Series(part, values, span, own, self.qualities), head, False)
                elif name:
                    raise self.matcher.unknown(name, head, span)
        self.matcher.check_options(Span(self.table.source, self.table.header))
        self._problems.raise_any()

    def _fill(self, columns: list[Column]) -> None:
        wanted = dict.fromkeys([*self.times.values(), *self.qualities, *columns])
        self.table.fill(list(wanted), bool(self.times))

    def _add_time_or_quality(self, column: Column) -> bool:
        kind = heading_of(column.name)
        if kind is Heading.QUALITY or (not kind and self._named_by(column) is not None):
            self.qualities.append(column)
        elif kind and kind not in (Heading.TAG, Heading.VALUE):
            slot = kind if kind in (Heading.DATE, Heading.MILLISECONDS) else Heading.TIME
            if (first := self.times.setdefault(slot, column)) is not column:
                hint = f"leave one out, like {ignore_option(column.head)}"
                if first.head.lower() == column.head.lower():
                    hint = "keep one time column; a tag called time is headed .time"
                message = "there are two time columns"
                raise error("duplicate-key", self.table.head_span(column), message, hint)
        else:
            return False
        return True

    def _named_by(self, quality: Column) -> int | None:
        """The position of the column that a heading like `level.Quality` refers to."""
        match = QUALITY_OF_TAG.fullmatch(quality.head.lower())
        heads = (match[1] + ending for ending in ("", ".value", " value")) if match else ()
        return next((self._positions[head] for head in heads if head in self._positions), None)

    def _quality_targets(self) -> Iterator[tuple[Column, int | None]]:
        """Each quality column, with the position of the one that it is for; None is the whole row.

        Where a heading like `Quality` or `Sts_01` is repeated, each is for the column before it.
        """
        heads, tags = self.table.heads, {series.column.position for series in self.series}
        stems = [each.name.lower().rstrip("0123456789._ ") for each in self.qualities]
        for quality, stem in zip(self.qualities, stems, strict=True):
            subject, before = self._named_by(quality), quality.position - 1
            follows_a_tag = before in tags or (before >= 0 and not heading_of(heads[before]))
            if subject is None and follows_a_tag and stems.count(stem) > 1:
                subject = before
            yield quality, subject

    def _add_tag(self, series: Series, head: str, is_trace: bool) -> None:
        part, known = series.part, settings(self.matcher.plant)
        signal = part.signal
        is_written = signal.role is Role.INPUT or signal.name in known or part.name in known
        bits = known.of_signal(signal.name)
        if is_trace:
            self._add_traced(series, is_written, [each.bit for each in bits])
        elif is_written or bits or signal.role is Role.DRIVEN or self.matcher.renamed(head) != head:
            self.matcher.check_settable(part, head, series.span)
            self.series.append(series)
        else:
            self._skipped.append((part, head, series.span))

    def _add_traced(self, series: Series, is_written: bool, bits: list[int | None]) -> None:
        signal, known = series.part.signal, settings(self.matcher.plant)
        parts = [series.part] if is_written else [SignalPart(signal, bit) for bit in bits]
        if not parts:
            self._results.append(series.part.name)
        for part in parts:
            self.series.append(Series(part, series.column, series.span, holds_word=not is_written))
        if any(part.name in known and known[part.name].is_shared for part in parts):
            message = f"the rungs also write {signal.name}; a trace has only its value after a scan"
            hint = "this run can differ from the traced one; give each write a row of its own"
            self.warnings.append(Diagnostic("ambiguous-csv", series.span, message, hint))

    def _check_series(self) -> None:
        for part, head, span in self._skipped:
            if self.series:
                self._warn_ignored(span, f"{part.name} is not an input or a setting", head)
                continue
            with self._problems:  # a file that sets nothing at all is a mistake
                self.matcher.check_settable(part, head, span)
        seen: dict[str, list[SignalPart]] = defaultdict(list)
        for series in self.series:
            part = series.part
            for other in seen[part.signal.name]:
                if part.bit == other.bit or None in (part.bit, other.bit):
                    message = f"{part.name} has two {'names' if self.tags else 'columns'}"
                    self._problems.add("duplicate-key", series.span, message)
            seen[part.signal.name].append(part)
        self._problems.raise_any()

    def _warn_ignored(self, span: Span, why: str, head: str) -> None:
        hint = f"if that is right, give {ignore_option(head)}"
        self.warnings.append(Diagnostic("ignored-column", span, f"{why}, so it is not read", hint))
