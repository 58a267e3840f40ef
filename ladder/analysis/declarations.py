"""Analyses tags and structures: their types, initial values, ranges and addresses."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from ladder.analysis.addresses import checked_address
from ladder.analysis.definition_order import Definitions
from ladder.analysis.error_recovery import Aspect, Recovery
from ladder.analysis.settings import checked_range
from ladder.analysis.symbol_table import Scope
from ladder.model.literals import parse_value, show, show_range
from ladder.model.plant import Section, Tag
from ladder.model.types import (
    Array,
    DataType,
    Member,
    Range,
    Structure,
    Type,
    Value,
    default_initials,
    leaves,
)
from ladder.source import limits
from ladder.source.diagnostics import InputError, did_you_mean, error
from ladder.source.spans import Span
from ladder.syntax.names import checked_name
from ladder.syntax.plant import CircuitNode, Initial, StructureNode, TagNode
from ladder.syntax.vendor_word_hints import type_hint

_ARRAY = re.compile(r"ARRAY\s*\[([^\]]*)\]\s*OF\s+", re.I)
_BOUNDS = re.compile(r"\s*(-?[0-9]{1,9})\s*\.\.\s*(-?[0-9]{1,9})\s*")
_Path = tuple[str | int, ...]
_SHAPES = {str: "text", list: "a list", dict: "a mapping"}


class DeclarationAnalyser:
    """One serves a whole plant, because addresses and the size limit hold across its circuits."""

    def __init__(self, structures: Iterable[StructureNode], recovery: Recovery) -> None:
        self.structures = Definitions(structures, "structure", self._structure, recovery)
        self._recovery = recovery
        self._located: dict[str, TagNode] = {}
        self._values = 0

    def declare_tags(self, circuit: CircuitNode, scope: Scope, is_main: bool) -> dict[str, Tag]:
        """Adds the circuit's tags to `scope`, section by section."""
        tags, order = {}, list(Section)
        for node in sorted(circuit.tags, key=lambda tag: order.index(tag.section or Section.LOCAL)):
            declare = partial(self._tag, node, scope, is_main)
            if tag := self._recovery.attempt(declare, node, circuit):
                tags[tag.name] = tag
            else:
                self._recovery.mark_bad(node.name, node.span, scope)
        return tags

    def _tag(self, node: TagNode, scope: Scope, is_main: bool) -> Tag:
        name, section = checked_name(node.name, "a tag's name", node.span), node.section
        type, initials = self._type_and_initials(node)
        attempt, at, range = self._recovery.attempt, None, None
        if node.at:
            at = attempt(partial(self._address, node, type, is_main), node, None, Aspect.ADDRESS)
        if found := node.range and attempt(partial(_ranged, node, type), node, None, Aspect.RANGE):
            range, initials = found
        tag = Tag(
            name,
            section or Section.LOCAL,
            type,
            initials,
            doc=node.doc.strip(),
            at=at or "",
            retain=node.retain,
            has_initial=node.initial is not None,
            span=node.span,
            range=range,
            unit=node.unit,
            waivers=node.waivers,
        )
        scope.declare(tag)
        return tag

    def _address(self, tag: TagNode, type: DataType, is_main: bool) -> str:
        span = tag.span_of("at")
        if not is_main:
            hint = "give the address to one of the plant's tags, and connect that to a pin"
            raise error("bad-address", span, "only the plant's own tags have addresses", hint)
        address = checked_address(tag.at, type, tag.section or Section.LOCAL, span)
        if (first := self._located.setdefault(address, tag)).name != tag.name:
            hint = "give each tag an address of its own"
            raise error("bad-address", span, f"{first.name} is already at {address}", hint)
        return address

    def _type_and_initials(self, node: TagNode) -> tuple[DataType, tuple[Value, ...]]:
        if node.is_malformed:
            raise InputError
        type = self._type(node.type, node.span_of("type"))
        self._values += type.size
        if self._values > limits.EXPANSION:
            message = f"the tags hold more than {limits.EXPANSION:,} values"
            raise error("too-large", node.span_of(), message)
        defaults = default_initials(type)
        given = partial(_initial_values, node, type, defaults)
        return type, self._recovery.attempt(given, node, None, Aspect.INITIAL) or defaults

    def _type(self, text: str, span: Span) -> DataType:
        bounds: list[str] = []
        while array := _ARRAY.match(text):
            bounds += array[1].split(",")
            text = text[array.end() :]
            if len(bounds) > limits.NESTING:
                raise error("too-large", span, f"an array has over {limits.NESTING} dimensions")
        type: DataType
        if text.upper() in Type.__members__:
            type = Type[text.upper()]
        elif text in self.structures:
            _, type = self.structures.use(text, span)
        else:
            hint = type_hint(text) or did_you_mean(text, [*Type.__members__, *self.structures])
            hint = hint or f"the types are {', '.join(Type.__members__)} and ARRAY[0..9] OF one"
            raise error("unknown-name", span, f"no type is called {text}", hint)
        for bound in reversed(bounds):
            match = _BOUNDS.fullmatch(bound)
            if not match or int(match[1]) > int(match[2]):
                hint = "write it like ARRAY[0..9] OF INT"
                raise error("bad-value", span, f"{bound!r} is not a range of indices", hint)
            type = Array(type, int(match[1]), int(match[2]))
        return _limited(type, span)

    def _structure(self, node: StructureNode) -> Structure:
        if node.name.upper() in Type.__members__:
            raise error("duplicate-name", node.span, f"{node.name} is an elementary type")
        members: dict[str, Member] = {}
        for each in list(node.members):
            self._recovery.attempt(partial(self._add_member, each, members), each, node)
        if node.is_malformed or len(members) < len(node.members):
            raise InputError
        if not members:
            raise error("bad-shape", node.span, f"structure {node.name} has no members")
        structure = Structure(node.name, tuple(members.values()))
        _limited(structure, node.span)
        return structure

    def _add_member(self, node: TagNode, members: dict[str, Member]) -> None:
        name = checked_name(node.name, "a member's name", node.span)
        if name.lower() in members:
            raise error("duplicate-name", node.span, f"two members are called {name}")
        members[name.lower()] = Member(name, *self._type_and_initials(node), node.doc.strip())


def _ranged(tag: TagNode, type: DataType) -> tuple[Range, tuple[Value, ...]]:
    """Where zero is outside the range, the default is its lowest value, as in IEC 61131-3."""
    low, high = range = checked_range(tag, type)
    _, element = next(leaves(type))
    defaults = (element.zero if low <= 0 <= high else low,) * type.size
    initials = _initial_values(tag, type, defaults)
    for value in () if initials is defaults else dict.fromkeys(initials):
        if not low <= value <= high:
            message = f"{show(value, element)} is outside the range {show_range(range, element)}"
            hint = "change it, or widen the range"
            raise error("out-of-range", tag.span_of("initial"), message, hint)
    return range, initials


def _limited(type: DataType, span: Span) -> DataType:
    if type.size > limits.ARRAY_ELEMENTS:
        raise error("too-large", span, f"{type} holds more than {limits.ARRAY_ELEMENTS:,} values")
    if _depth(type) > limits.NESTING:
        raise error("too-large", span, f"types are nested more than {limits.NESTING} deep")
    return type


def _depth(type: DataType) -> int:
    if isinstance(type, Structure):
        return 1 + max(_depth(inner) for inner in {member.type for member in type.members})
    return 1 + _depth(type.element) if isinstance(type, Array) else 0


def _initial_values(tag: TagNode, type: DataType, defaults: tuple[Value, ...]) -> tuple[Value, ...]:
    """A list fills an array from its start, and a mapping names some of a structure's members."""
    if tag.initial is None:
        return defaults
    values = list(defaults)
    for offset, value in _given(tag, tag.initial, type, ("initial",), 0):
        values[offset] = value
    return tuple(values)


def _given(
    tag: TagNode, value: Initial, of: DataType, path: _Path, start: int
) -> Iterator[tuple[int, Value]]:
    span = tag.span_of(*path)
    if isinstance(of, Type) and isinstance(value, str):
        yield start, parse_value(value, of, span)
    elif isinstance(of, Array) and isinstance(value, list):
        if len(value) > len(of.indices):
            raise error("out-of-range", span, f"{len(value)} values do not fit {of}")
        for n, item in enumerate(value):
            yield from _given(tag, item, of.element, (*path, n), start + n * of.element.size)
    elif isinstance(of, Structure) and isinstance(value, dict):
        for name, item in value.items():
            if name.lower() not in of.layout:
                hint = did_you_mean(name, of.layout) or f"its members are {', '.join(of.layout)}"
                message = f"{of} has no member {name}"
                raise error("unknown-key", tag.span_of("key", *path, name), message, hint)
            member_type, offset = of.layout[name.lower()]
            yield from _given(tag, item, member_type, (*path, name), start + offset)
    elif not isinstance(value, str) or value.strip():
        wanted = _SHAPES[str if isinstance(of, Type) else list if isinstance(of, Array) else dict]
        message = f"the initial value of {of} must be {wanted}, not {_SHAPES[type(value)]}"
        raise error("bad-shape", span, message)
