"""Builds a circuit's cross-reference for the checks: what reads and writes each tag and its parts.

A check reports through `CrossReference.warn`, which applies the waivers.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ladder.model.elements import (
    Call,
    Coil,
    CoilKind,
    Element,
    Untranslated,
    expressions,
    refs_read,
    targets,
)
from ladder.model.expressions import Bit, Expr, Place, Ref, enclosing, fixed_place, root, walk
from ladder.model.plant import Circuit, Plant, Rung, Section, Tag
from ladder.model.settings import settings
from ladder.model.types import Type
from ladder.source.diagnostics import Diagnostic
from ladder.source.spans import Span
from ladder.syntax.names import NAME


class TagWrite(NamedTuple):
    rung: Rung
    element: Element
    place: Place

    @property
    def coil(self) -> CoilKind | None:
        return self.element.kind if isinstance(self.element, Coil) else None


class Places:
    """A set of tags, members, elements and bits, by name."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = set(names)
        self._wholes = {whole for name in self._names for whole in enclosing(name)}

    def overlaps(self, name: str) -> bool:
        """Whether that place is one of them, is inside one, or holds one."""
        return name in self._wholes or not self._names.isdisjoint(enclosing(name))


@dataclass
class CrossReference:
    """`reads` and `writes` are by tag. The plant and its field share theirs."""

    plant: Plant
    circuit: Circuit
    reads: dict[str, list[Rung]] = field(default_factory=lambda: defaultdict(list))
    writes: dict[str, list[TagWrite]] = field(default_factory=lambda: defaultdict(list))
    elements: list[tuple[Rung, Element]] = field(default_factory=list)
    # By place, like `word.3`; writes with a variable index are left out.
    own_writes: dict[str, list[TagWrite]] = field(default_factory=lambda: defaultdict(list))
    warnings: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.elements = list(self.circuit.elements())
        for rung, element in self.elements:
            for place in targets(element):
                self.writes[root(place)].append(write := TagWrite(rung, element, place))
                if name := place_name(place):
                    self.own_writes[name].append(write)
            for ref in refs_read(element):
                self.reads[ref.name].append(rung)

    def warn(
        self, code: str, span: Span, message: str, about: Iterable[Rung | Tag], hint: str = ""
    ) -> None:
        """Adds a warning, unless one of the rungs or tags that it is about waives it."""
        if not any(code in each.waivers for each in about):
            self.warnings.append(Diagnostic(code, span, message, hint))

    def tags_of(self, places: Iterable[Place]) -> list[Tag]:
        """The field writes the plant's tags as well as its own."""
        circuits = [self.circuit, *[self.plant.main] * (self.circuit is self.plant.field)]
        return [c.tags[name] for name in map(root, places) for c in circuits if name in c.tags]

    def rungs_naming(self, code: str, tag: Tag) -> list[Rung]:
        """The rungs whose waiver names the tag in its reason, as for an input that no rung uses."""
        if tag.name == "a":  # in a sentence, that is the article
            return []
        reasons = ((rung, rung.waivers.get(code, "")) for rung in self._waiving)
        return [rung for rung, reason in reasons if tag.name in NAME.findall(reason)]

    @cached_property
    def _waiving(self) -> list[Rung]:
        return [rung for rung in self.circuit.all_rungs if rung.waivers]

    @cached_property
    def written_from_outside(self) -> Places:
        """What can change without the rungs: settings, and what untranslated logic writes."""
        names = [tag.name for tag in self.circuit.section(Section.SETTING)]
        places = [part.place for part in self.circuit.settable_parts]
        for _, element in self.elements:
            places += element.writes or () if isinstance(element, Untranslated) else ()
        names += filter(None, map(place_name, places))
        owned = (_owner(self.plant, group.name) for group in settings(self.plant).groups)
        return Places([*names, *(inner for owner, inner in owned if owner is self.circuit)])


def cross_references(plant: Plant) -> list[CrossReference]:
    found = [CrossReference(plant, circuit) for circuit in (*plant.blocks.values(), plant.main)]
    if plant.field:
        found.append(CrossReference(plant, plant.field, found[-1].reads, found[-1].writes))
    return found


def place_name(place: object) -> str | None:
    """The name of a tag, a member or a bit, unless it has a variable index."""
    if isinstance(place, Bit):
        return fixed_place(place) if place.word.fixed_name else None
    return place.fixed_name if isinstance(place, Ref) else None


def parts_read(
    xref: CrossReference, more: Iterable[Expr] = ()
) -> Iterator[tuple[Place, list[TagWrite]]]:
    """Each elementary place that is read in a written tag, with the writes that can change it."""
    by_place: dict[str, list[TagWrite]] = defaultdict(list)
    for write in (write for writes in xref.writes.values() for write in writes):
        by_place[fixed_place(write.place)].append(write)
    exprs = [*(e for _, element in xref.elements for e in expressions(element)), *more]
    places = (part for expr in exprs for part in walk(expr) if isinstance(part, Ref | Bit))
    for name, place in {place_name(place): place for place in places}.items():
        if name and isinstance(place.type, Type) and xref.writes.get(root(place)):
            is_word = isinstance(place, Ref) and place.type.is_integer
            bits = [f"{name}.{bit}" for bit in range(place.type.bits * is_word)]
            yield place, [w for each in (*enclosing(name), *bits) for w in by_place.get(each, ())]


def _owner(plant: Plant, name: str) -> tuple[Circuit, str]:
    """For `pump1.manual`, the block of which pump1 is an instance, and `manual`."""
    circuit = plant.main
    while isinstance(call := circuit.boxes.get(name.partition(".")[0]), Call):
        circuit, name = plant.blocks[call.block], name.partition(".")[2]
    return circuit, name
