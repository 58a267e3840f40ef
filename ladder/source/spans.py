"""Positions for error messages: a source file, a span in one, and text that knows its span."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """A file's name, as the user gave it, and its text."""

    name: str
    text: str = ""
    # It was read as Windows-1252, for want of a better clue.
    is_encoding_guessed: bool = field(default=False, kw_only=True)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


class Span(NamedTuple):
    """A stretch of one line. Lines and columns count from 1; 0 means unknown."""

    source: Source
    line: int = 0
    column: int = 0
    length: int = 1

    def __str__(self) -> str:
        return ":".join([self.source.name, *(str(n) for n in (self.line, self.column) if n)])

    @property
    def file_and_line(self) -> str:
        return f"{self.source.name}:{self.line}"

    def through(self, last: Span) -> Span:
        """From here to the end of `last`, if that is on the same line."""
        source, line, column, _ = self
        if last.line != line:
            return self
        return _new(Span, (source, line, column, last.column + last.length - column))


# A large plant has a million spans, and this makes one in half the time that `Span(...)` takes.
_new = tuple.__new__
NOWHERE = Span(Source("<generated>"))


class _Line(NamedTuple):
    """The stretch of a value that came from one line of the file."""

    end: int
    start: int
    number: int
    column: int


_END = attrgetter("end")


@dataclass(slots=True)
class Text:
    value: str
    span: Span
    style: str = ""  # "" if plain, or the character that opens it in YAML, like a quote
    last_line: int = 0
    _lines: list[_Line] | None = field(default=None, init=False, compare=False, repr=False)

    def locate(self, offset: int, length: int) -> Span:
        """The place in the file of part of the value."""
        source, line, column, _ = self.span
        if self.last_line <= line:
            return _new(Span, (source, line, column + bool(self.style) + offset, length))
        if self._lines is None:
            self._lines = self._find_lines()
        at = bisect_right(self._lines, offset, key=_END)
        if at == len(self._lines):
            return self.span
        _, start, line, column = self._lines[at]
        return _new(Span, (source, line, column + max(offset - start, 0), length))

    def _find_lines(self) -> list[_Line]:
        """YAML has folded the lines into one value, so each is looked for in that."""
        source, first, column, _ = self.span
        lines, start = [], 0
        for number in range(first + (self.style in ("|", ">")), self.last_line + 1):
            raw = "".join(source.lines[number - 1 : number])
            text = (raw[column - 1 + bool(self.style) :] if number == first else raw).strip()
            found = self.value.find(text, start)
            start = start + 1 if found < 0 else found
            if text:
                lines.append(_Line(start + len(text), start, number, raw.rfind(text) + 1))
            start += len(text)
        return lines
