"""The symbol table: finds the tag, alias, box or member that a name stands for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias, assert_never

from ladder.model.elements import Box, BoxKind, Call, is_generated
from ladder.model.expressions import Bit, Const, Expr, Place, Ref, scalar_type
from ladder.model.literals import duration_meant, integer
from ladder.model.plant import Circuit, Plant, Section, Tag
from ladder.model.types import Array, DataType, Structure, Type, Value, step_into
from ladder.source.diagnostics import InputError, did_you_mean, error
from ladder.source.spans import Span
from ladder.syntax.vendor_word_hints import member_hint, tag_hint

_MOST_SUGGESTIONS = 200  # each looks through all names, and a broken file can need thousands


@dataclass(frozen=True)
class BoxRef:
    """A named box or instance. With a `path` it is one inside an instance, like `pump1.delay`."""

    name: str
    of: BoxKind | Circuit
    span: Span
    path: tuple[str | int | Expr, ...] = ()


@dataclass(frozen=True)
class Alias:
    name: str
    place: Place
    span: Span


@dataclass(frozen=True)
class BadDeclaration:
    """A name whose declaration has an error. Its uses are not reported as further errors."""

    name: str
    span: Span


Entry: TypeAlias = Tag | BoxRef | Alias | BadDeclaration
_HasMembers: TypeAlias = Structure | BoxKind | Circuit
_Member: TypeAlias = tuple[str, DataType | BoxKind | Circuit]
_Members: TypeAlias = dict[str, _Member]  # by name in lower case


@dataclass
class Scope:
    """The names that the expressions of one circuit can see."""

    blocks: Mapping[str, Circuit]
    entries: dict[str, Entry] = field(default_factory=dict)  # by name in lower case
    sees_inside: bool = False  # properties and scenarios read more of a block than its outputs
    _member_tables: dict[tuple[_HasMembers, bool], _Members] = field(default_factory=dict)
    _entry_tables: dict[Circuit, dict[str, Entry]] = field(default_factory=dict)
    _unknown_names: int = 0

    @classmethod
    def of_plant(cls, plant: Plant) -> Scope:
        """What a scenario or the Python API can name."""
        scope = cls(plant.blocks, sees_inside=True)
        for circuit in (plant.main, plant.field):
            scope.entries |= scope._entries_of(circuit) if circuit else {}
        return scope

    def _entries_of(self, circuit: Circuit) -> dict[str, Entry]:
        if circuit not in self._entry_tables:
            entries: list[Entry] = [*circuit.tags.values()]
            entries += [Alias(name, place, place.span) for name, place in circuit.aliases.items()]
            named = (box for box in circuit.boxes.values() if not is_generated(box.name))
            entries += map(self._box_entry, named)
            self._entry_tables[circuit] = {entry.name.lower(): entry for entry in entries}
        return self._entry_tables[circuit]

    def _box_entry(self, box: Box | Call) -> BoxRef:
        of = box.kind if isinstance(box, Box) else self.blocks[box.block]
        return BoxRef(box.name, of, box.span)

    def declare(self, entry: Entry) -> None:
        first = self.entries.setdefault(entry.name.lower(), entry)
        if first is entry:
            return
        if isinstance(first, BoxRef) and isinstance(entry, BoxRef):
            message = f"{entry.name} is also run on line {first.span.line}"
            raise error("box-reused", entry.span, message)
        message = f"{entry.name} is already declared on line {first.span.line}"
        raise error("duplicate-name", entry.span, message)

    def find(self, word: str, span: Span) -> Place | BoxRef:
        match entry := self.entries.get(word.lower()):
            case Tag():
                return Ref(entry.name, entry.type, (), span)
            case Alias():
                return replace(entry.place, span=span)
            case BoxRef():
                return BoxRef(entry.name, entry.of, span)
            case BadDeclaration():
                raise InputError
            case None:
                raise error("unknown-tag", span, f"no tag is called {word}", self._hint_for(word))
        assert_never(entry)

    def _hint_for(self, word: str) -> str:
        self._unknown_names += 1
        hint = _misreading(word, self.entries) or tag_hint(word)
        if hint or self._unknown_names > _MOST_SUGGESTIONS:
            return hint
        return did_you_mean(word, (entry.name for entry in self.entries.values()))

    def member(self, base: Place | BoxRef, word: str, span: Span) -> Place | BoxRef:
        """`base.word`: a box's output, a structure's member or a word's bit."""
        members: _Members = {}
        if isinstance(whole := base.of if isinstance(base, BoxRef) else base.type, _HasMembers):
            members = self._members(whole)
        elif isinstance(base, Ref) and (index := integer(word)) is not None:
            return _bit(base, index, span)
        if found := members.get(word.lower()):
            name, of = found
            assert not isinstance(base, Bit)
            if isinstance(of, BoxKind | Circuit):
                return BoxRef(base.name, of, span, (*base.path, name))
            return Ref(base.name, of, (*base.path, name), span)
        names, hint = [name for name, _ in members.values()], _misreading(word, members)
        if isinstance(whole, BoxKind):
            hint = hint or member_hint(word, names)
        hint = hint or did_you_mean(word, names)
        hint = hint or (f"it has {', '.join(names)}" if names else "it has no members")
        raise error("unknown-name", span, f"there is no member called {word} here", hint)

    def _members(self, of: _HasMembers) -> _Members:
        if (key := (of, self.sees_inside)) not in self._member_tables:
            self._member_tables[key] = {m[0].lower(): m for m in self._visible_members(of)}
        return self._member_tables[key]

    def _visible_members(self, of: _HasMembers) -> Iterator[_Member]:
        if isinstance(of, Structure):
            yield from ((member.name, member.type) for member in of.members)
        elif isinstance(of, BoxKind):
            yield from of.outputs.items()
        elif not self.sees_inside:
            yield from ((tag.name, tag.type) for tag in of.section(Section.OUTPUT))
        else:
            held = (tag for tag in of.tags.values() if tag.section is not Section.IN_OUT)
            yield from ((tag.name, tag.type) for tag in held)
            named = (box for box in of.boxes.values() if not is_generated(box.name))
            yield from ((box.name, self._box_entry(box).of) for box in named)

    def is_box_output(self, ref: Ref) -> bool:
        """Whether it belongs to a timer, a counter or a latch, which may be inside an instance."""
        entry, steps = self.entries[ref.name.lower()], iter(ref.path)
        while isinstance(entry, BoxRef) and isinstance(entry.of, Circuit):
            entry = self._entries_of(entry.of)[str(next(steps)).lower()]
        return isinstance(entry, BoxRef)

    def initials(self, ref: Ref) -> tuple[Value, ...]:
        """The values at power-up of a place whose indices are all literals."""
        entry, path = self.entries[ref.name.lower()], ref.path
        while isinstance(entry, BoxRef):
            step, path = str(path[0]), path[1:]
            if isinstance(entry.of, BoxKind):
                return (entry.of.starts_true(step) or scalar_type(ref).zero,)
            entry = self._entries_of(entry.of)[step.lower()]
        assert isinstance(entry, Tag)
        start, type = 0, entry.type
        for key in path:
            if isinstance(type, Array) and isinstance(key, int):
                start += (key - type.low) * type.element.size
            elif isinstance(type, Structure):
                start += type.layout[str(key).lower()][1]
            type = step_into(type, key)
        return entry.initials[start : start + type.size]


def indexed(base: Place | BoxRef, index: Expr, span: Span) -> Ref:
    if not isinstance(base, Ref) or not isinstance(base.type, Array):
        raise error("type-mismatch", span, "only an array takes an index", "check its declaration")
    array = base.type
    if not scalar_type(index).is_integer:
        message = f"an index must be an integer, not {index.type}"
        raise error("type-mismatch", index.span, message)
    if not isinstance(index, Const):
        return Ref(base.name, array.element, (*base.path, index), span)
    if not array.low <= index.value <= array.high:
        hint = f"its indices are {array.low} to {array.high}"
        raise error("out-of-range", index.span, f"{base.name} has no element {index.value}", hint)
    return Ref(base.name, array.element, (*base.path, int(index.value)), span)


def _bit(word: Ref, index: int, span: Span) -> Bit:
    type = word.type
    if not isinstance(type, Type) or not type.is_integer:
        hint = "only integers and words have bits"
        raise error("type-mismatch", span, f"{word.name} is {type} here, which has no bits", hint)
    if index >= type.bits:
        hint = f"its bits are 0 to {type.bits - 1}"
        raise error("out-of-range", span, f"{type} has no bit {index}", hint)
    return Bit(word, index, span)


def _misreading(word: str, known: Mapping[str, object]) -> str:
    """A hint for a "name" that was meant as a subtraction, a duration or a number."""
    parts = re.split("[&-]", word)
    if len(parts) > 1 and all(part.lower() in known or part.isdigit() for part in parts):
        if "&" in word:
            return f"& is part of a name; write `{word.replace('&', ' and ')}`"
        return f"subtraction needs spaces: write `{word.replace('-', ' - ')}`"
    if meant := duration_meant(word):
        return f"a duration inside an expression needs its T#: write T#{meant}"
    if exponent := re.fullmatch(r"([0-9]+)([eE]-?[0-9]+)", word):
        return f"a real needs a point: write {exponent[1]}.0{exponent[2]}"
    if word.lower().startswith("0x"):
        return f"write hexadecimal as 16#{word[2:]}"
    return ""
