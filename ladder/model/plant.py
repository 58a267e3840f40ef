"""Defines a plant: its tags, rungs, blocks and properties. Immutable, with source positions."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ladder.model.elements import (
    Box,
    Call,
    Clear,
    Element,
    Series,
    SubroutineCall,
    Untranslated,
    operands,
    targets,
    walk_elements,
)
from ladder.model.expressions import Expr, Place, refs, root, walk, word_of
from ladder.model.types import DataType, Range, Structure, Type, Value
from ladder.source.diagnostics import Diagnostic
from ladder.source.spans import NOWHERE, Span

FORMAT = 1
DEFAULT_SCAN = 10  # milliseconds


class Section(Enum):
    INPUT = "inputs"
    OUTPUT = "outputs"
    IN_OUT = "in_outs"  # in blocks only
    SETTING = "settings"
    LOCAL = "locals"

    @property
    def is_pin(self) -> bool:
        """Whether its tags are wired to the outside: to terminals, or to a block's caller."""
        return self not in (Section.SETTING, Section.LOCAL)


@dataclass(frozen=True, eq=False)
class Tag:
    name: str
    section: Section
    type: DataType
    initials: tuple[Value, ...]  # one for each of `leaves(type)`
    doc: str = ""
    at: str = ""  # in full and in capitals, like %IX0.1
    retain: bool = False
    has_initial: bool = False
    span: Span = NOWHERE
    range: Range | None = None  # of what may be written from outside, for each element
    unit: str = ""
    waivers: dict[str, str] = dataclasses.field(default_factory=dict)  # code: reason


@dataclass(frozen=True, eq=False)
class SettablePart:
    """A member, an element or a bit that is a setting, though the rest of its tag may not be."""

    place: Place
    range: Range | None = None
    unit: str = ""
    doc: str = ""


class Origin(NamedTuple):
    """Where a rung stands in the vendor's project that it came from."""

    routine: str  # or the POU, or whatever else a gap stands for
    number: int | None = None  # as the vendor's tool shows it
    noun: str = "rung"  # some tools say "network"

    def __str__(self) -> str:
        return self.routine + ("" if self.number is None else f", {self.noun} {self.number}")


@dataclass(frozen=True, eq=False)
class Rung:
    number: int  # from 1, in its own list of rungs
    elements: Series
    owner: str = ""  # "", "the field", "block motor" or "subroutine fill"
    doc: str = ""
    label: str = ""
    waivers: dict[str, str] = dataclasses.field(default_factory=dict)  # code: reason
    span: Span = NOWHERE
    origin: Origin | None = None

    @property
    def title(self) -> str:
        return f"rung {self.number}" + (f" of {self.owner}" if self.owner else "")

    def __str__(self) -> str:
        return f"{self.title} ({self.span.file_and_line})"


class StopCause(Enum):
    """An error at which the controller that a plant came from would stop running."""

    INDEX = "index-out-of-range"
    DIVISION = "division-by-zero"
    INTEGER_DIVISION = "integer-division-by-zero"


REAL_DIVISION = "real-division-by-zero"  # kept apart, because fewer controllers stop at it


class Alarm(NamedTuple):
    """A run-time error in a rung: a division by zero or an index out of range. The run goes on."""

    code: str  # a warning's, or REAL_DIVISION
    rung: Rung

    @property
    def warning_code(self) -> str:
        return "division-by-zero" if self.code == REAL_DIVISION else self.code


def division_alarm(type: Type) -> str:
    return REAL_DIVISION if type.is_real else "division-by-zero"


@dataclass(frozen=True, eq=False)
class Circuit:
    """A program unit (POU) with its tags and rungs: the main program, a block or the field.

    Aliases are already replaced by their targets in the rungs.
    """

    name: str
    doc: str
    tags: dict[str, Tag]
    rungs: tuple[Rung, ...]
    subroutines: dict[str, tuple[Rung, ...]] = dataclasses.field(default_factory=dict)
    aliases: dict[str, Place] = dataclasses.field(default_factory=dict)
    span: Span = NOWHERE
    settable_parts: tuple[SettablePart, ...] = ()

    def section(self, section: Section) -> list[Tag]:
        return [tag for tag in self.tags.values() if tag.section is section]

    @property
    def all_rungs(self) -> list[Rung]:
        """Its rungs and those of its subroutines."""
        return [*self.rungs, *(rung for rungs in self.subroutines.values() for rung in rungs)]

    def elements(self) -> Iterator[tuple[Rung, Element]]:
        return iter(self._elements)

    @cached_property
    def _elements(self) -> list[tuple[Rung, Element]]:
        return [(rung, each) for rung in self.all_rungs for each in walk_elements(rung.elements)]

    def nodes(self) -> Iterator[Expr]:
        """Every part of what its rungs evaluate, and of the places that they write."""
        exprs = (expr for _, element in self.elements() for expr in operands(element))
        return (node for expr in exprs for node in walk(expr))

    @cached_property
    def boxes(self) -> dict[str, Box | Call]:
        """Its timers, counters, latches and instances of blocks."""
        return {e.name: e for _, e in self.elements() if isinstance(e, Box | Call)}

    @cached_property
    def calls(self) -> list[Call]:
        return [box for box in self.boxes.values() if isinstance(box, Call)]

    @cached_property
    def has_settings(self) -> bool:
        """Leaving out the blocks that it calls. What a gap writes counts as a setting."""
        gaps = (e for _, e in self.elements() if isinstance(e, Untranslated) and e.writes)
        return bool(self.section(Section.SETTING) or self.settable_parts or any(gaps))

    @cached_property
    def written_tags(self) -> set[str]:
        return {root(place) for _, element in self.elements() for place in targets(element)}

    @property
    def called_subroutines(self) -> set[str]:
        return {e.name for _, e in self.elements() if isinstance(e, SubroutineCall)}

    def with_blocks_called(self, blocks: dict[str, Circuit]) -> list[Circuit]:
        """Itself, and each block that it calls at any depth."""
        found = [self]
        for circuit in found:
            called = dict.fromkeys(blocks[call.block] for call in circuit.calls)
            found += [block for block in called if block not in found]
        return found

    @property
    def cleared(self) -> list[Box | Call]:
        """The boxes and instances that a rung resets."""
        return [self.boxes[e.name] for _, e in self.elements() if isinstance(e, Clear)]


class Claim(Enum):
    ALWAYS = "always"
    NEVER = "never"
    REACHABLE = "reachable"
    ASSUME = "assume"

    @property
    def quiet(self) -> bool:
        """The expression's value while the property is neither violated nor reached."""
        return self in (Claim.ALWAYS, Claim.ASSUME)


@dataclass(frozen=True, eq=False)
class Property:
    name: str
    claim: Claim
    expr: Expr
    signal: str  # the BOOL in which engines leave `expr` after each scan; it starts at `quiet`
    doc: str = ""
    span: Span = NOWHERE


@dataclass(frozen=True, eq=False)
class Plant:
    """A control program. `field`, the simulated machine, uses `main`'s tags besides its own."""

    name: str
    doc: str
    scan: int  # milliseconds
    main: Circuit
    blocks: dict[str, Circuit] = dataclasses.field(default_factory=dict)  # callees first
    structures: dict[str, Structure] = dataclasses.field(default_factory=dict)  # members first
    field: Circuit | None = None
    properties: tuple[Property, ...] = ()
    span: Span = NOWHERE
    stops_on: frozenset[StopCause] = frozenset()
    file_warnings: tuple[Diagnostic, ...] = ()  # what the front end found, like a bad encoding

    @property
    def circuits(self) -> list[Circuit]:
        return [*self.blocks.values(), *([self.field] if self.field else []), self.main]

    def instances(self) -> Iterator[tuple[str, Circuit]]:
        """The main program and every instance inside it, each with its prefix, like `pump1.`."""
        pending = [("", self.main)]
        while pending:
            prefix, circuit = pending.pop()
            yield prefix, circuit
            pending += ((f"{prefix}{c.name}.", self.blocks[c.block]) for c in circuit.calls[::-1])

    @property
    def assumptions(self) -> list[Property]:
        return [prop for prop in self.properties if prop.claim is Claim.ASSUME]

    @property
    def claims(self) -> list[Property]:
        """The properties that are to be decided: all but the assumptions."""
        return [prop for prop in self.properties if prop.claim is not Claim.ASSUME]

    @cached_property
    def driven_inputs(self) -> frozenset[str]:
        """The inputs that the field writes, or the members and elements where it writes some."""
        elements = self.field.elements() if self.field else ()
        written = (word_of(place) for _, element in elements for place in targets(element))
        return frozenset(ref.fixed_part for ref in written if ref.name in self.main.tags)

    @cached_property
    def gaps(self) -> list[tuple[Rung, Untranslated]]:
        """The logic that an import could not translate."""
        elements = (pair for circuit in self.circuits for pair in circuit.elements())
        return [(rung, element) for rung, element in elements if isinstance(element, Untranslated)]

    def stops_at(self, alarm: Alarm) -> bool:
        """Whether the controller that the plant came from would stop there."""
        causes = {
            "index-out-of-range": {StopCause.INDEX},
            "division-by-zero": {StopCause.DIVISION, StopCause.INTEGER_DIVISION},
            REAL_DIVISION: {StopCause.DIVISION},
        }
        in_field = self.field is not None and alarm.rung in self.field.all_rungs
        return not in_field and not self.stops_on.isdisjoint(causes[alarm.code])

    def scans_in(self, ms: int) -> int:
        """How many scans cover that time."""
        return -(-ms // self.scan)

    def open_loop(self) -> Plant:
        """The plant without its field, and without the properties that read the field's tags."""
        if not self.field:
            return self
        gone = self.field.tags.keys() | self.field.boxes.keys()
        kept = (p for p in self.properties if not any(ref.name in gone for ref in refs(p.expr)))
        return dataclasses.replace(self, field=None, properties=tuple(kept))
