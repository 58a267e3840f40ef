"""Finds a plant's settings: the values that may be written from outside between two scans."""

from collections import defaultdict
from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ladder.model.elements import (
    Call,
    Clear,
    Element,
    SubroutineCall,
    Untranslated,
    expressions,
    refs_read,
    targets,
    walk_elements,
)
from ladder.model.expressions import (
    Bit,
    Place,
    Ref,
    enclosing,
    fixed_place,
    root,
    walk,
    with_word,
    word_of,
)
from ladder.model.plant import Circuit, Plant, Section, SettablePart
from ladder.model.types import DataType, Range, Type, leaves, locate


@dataclass(frozen=True, slots=True)
class Setting:
    """One elementary value, or one bit of it."""

    signal: str
    bit: int | None = None
    range: Range | None = None
    is_shared: bool = False  # the rungs can change the signal too
    by_gap: bool = False  # untranslated logic could write it

    @property
    def name(self) -> str:
        return self.signal + ("" if self.bit is None else f".{self.bit}")


class SettingGroup(NamedTuple):
    """A tag, a part of one or a bit, all of whose values are settings."""

    word: str  # its full name, without the bit
    type: DataType
    bit: int | None = None
    range: Range | None = None
    by_gap: bool = False

    @property
    def name(self) -> str:
        return self.word + ("" if self.bit is None else f".{self.bit}")

    def holds(self, name: str) -> bool:
        """Whether `name`, which begins with the group's own, is that of one of its settings."""
        found = locate(self.type, name.removeprefix(self.name))
        return found is not None and isinstance(found[0], Type)


class Settings(Mapping[str, Setting]):
    """A lookup costs the same for an array of any size. Only iteration visits every element."""

    def __init__(self, groups: list[SettingGroup], changed: set[str]) -> None:
        """`groups` may overlap. `changed` names all that the rungs can change."""
        self.groups = groups
        self._changed = changed
        self._by_name: dict[str, list[tuple[int, SettingGroup]]] = {}
        self._bits: dict[str, list[str]] = {}  # by word
        for position, group in enumerate(groups):
            if group.bit is not None and group.name not in self._by_name:
                self._bits.setdefault(group.word, []).append(group.name)
            self._by_name.setdefault(group.name, []).append((position, group))
        self._gap_words = {group.word for group in groups if group.by_gap}

    def __getitem__(self, name: str) -> Setting:
        around = enclosing(name)
        found = [each for outer in around for each in self._by_name.get(outer, ())]
        if not found or not (outermost := found[0][1]).holds(name):
            raise KeyError(name)
        groups = [group for _, group in sorted(found, reverse=True)]  # the last range given wins
        return Setting(
            name if outermost.bit is None else outermost.word,
            outermost.bit,
            next((group.range for group in groups if group.range), None),
            is_shared=not self._changed.isdisjoint(around),
            by_gap=name in self._gap_words or any(group.by_gap for group in groups),
        )

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and super().__contains__(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def values(self) -> ValuesView[Setting]:
        return self._all.values()

    def items(self) -> ItemsView[str, Setting]:
        return self._all.items()

    def __bool__(self) -> bool:
        return bool(self.groups)

    def of_signal(self, signal: str) -> list[Setting]:
        """The signal itself if it is a setting, or else those of its bits that are."""
        names = [signal] if signal in self else self._bits.get(signal, ())
        return [self[name] for name in names]

    @cached_property
    def signals(self) -> set[str]:
        """The names of the signals that are settings, or that have a bit which is one."""
        return {name for group in self.groups for name, _ in leaves(group.type, group.word)}

    def bits_and_shared(self) -> list[Setting]:
        """Those that are one bit or that the rungs change too, without visiting the others."""
        changed_inside = defaultdict[str, list[str]](list)
        for name in self._changed:
            for outer in enclosing(name)[:-1]:
                changed_inside[outer].append(name.removeprefix(outer))
        names: list[str] = []
        for group in self.groups:
            if group.bit is not None or not self._changed.isdisjoint(enclosing(group.word)):
                names += self._names_in(group)
            else:
                names += _leaves_at(changed_inside[group.word], group)
        return [self[name] for name in dict.fromkeys(names)]

    @cached_property
    def _all(self) -> dict[str, Setting]:
        return {name: self[name] for name in self._names}

    @cached_property
    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for group in self.groups for name in self._names_in(group)))

    def _names_in(self, group: SettingGroup) -> list[str]:
        if group.bit is None:
            return [name for name, _ in leaves(group.type, group.word)]
        return [] if group.word in self else [group.name]


def _leaves_at(paths: list[str], group: SettingGroup) -> Iterator[str]:
    """The names of the values under those paths into the group, in the group's order."""
    parts = [(path, *found) for path in paths if (found := locate(group.type, path))]
    for path, type, _ in sorted(parts, key=lambda part: part[2]):
        yield from (name for name, _ in leaves(type, group.word + path))


_known: WeakKeyDictionary[Plant, Settings] = WeakKeyDictionary()


def settings(plant: Plant) -> Settings:
    """By name, like `stop_level`, `recipe[2].heat`, `commands.3` or `pump1.manual`.

    Besides those that are declared, there are the addressed tags and bits that the rungs only
    read, and whatever untranslated logic could write.
    """
    if plant not in _known:
        usage = Usage(plant)
        in_gaps = dict.fromkeys(_written_by_gaps(plant))
        found = (*_addressed(plant, usage), *in_gaps, *_declared(plant, plant.main))
        groups = [group for group in found if not _is_input(plant, group)]
        _known[plant] = Settings(groups, set(usage.changed()) if groups else set())
    return _known[plant]


class Usage:
    """What the rungs of each circuit read and write, leaving out subroutines that never run."""

    def __init__(
        self, plant: Plant, writes: Callable[[Element], Iterable[Place]] | None = None
    ) -> None:
        """`writes` replaces the usual rule for which places an element writes."""
        self._plant = plant
        self._writes = writes or _own_targets
        self._written: dict[Circuit, list[Place]] = {}

    def read(self, circuit: Circuit) -> Iterator[Ref]:
        return (ref for element in _running(circuit) for ref in refs_read(element))

    def bits_only_read(self, circuit: Circuit) -> Iterator[Bit]:
        """The bits that are read by their number, and that nothing writes."""
        written = {fixed_place(place) for place in self.written(circuit)}
        exprs = (expr for element in _running(circuit) for expr in expressions(element))
        for bit in (part for expr in exprs for part in walk(expr) if isinstance(part, Bit)):
            word = bit.word.fixed_name if bit.word.name in circuit.tags else None
            if word and written.isdisjoint([fixed_place(bit), *enclosing(word)]):
                yield bit

    def written(self, circuit: Circuit) -> list[Place]:
        """Of a tag that is passed to an in-out pin, only what the block writes counts."""
        if circuit not in self._written:
            self._written[circuit] = [p for e in _running(circuit) for p in self._targets(e)]
        return self._written[circuit]

    def changed(self) -> Iterator[str]:
        """The names of all that the rungs can change, also inside instances."""
        for prefix, circuit in self._plant.instances():
            yield from (prefix + word_of(place).fixed_part for place in self.written(circuit))
            yield from (prefix + e.name for e in _running(circuit) if isinstance(e, Clear))
            yield from (f"{prefix}{c.name}.{pin}" for c in circuit.calls for pin in c.inputs)

    def _targets(self, element: Element) -> Iterator[Place]:
        yield from self._writes(element)
        if not isinstance(element, Call):
            return
        for place in self.written(self._plant.blocks[element.block]):
            inner = word_of(place)
            if tag := element.in_outs.get(inner.name):
                outer = Ref(tag.name, inner.type, (*tag.path, *inner.path), tag.span)
                yield with_word(place, outer)


def _own_targets(element: Element) -> Iterable[Place]:
    return (s.target for s in element.outputs) if isinstance(element, Call) else targets(element)


def _gap_targets(element: Element) -> Iterable[Place]:
    return element.writes or () if isinstance(element, Untranslated) else ()


def _running(circuit: Circuit) -> Iterator[Element]:
    pending, seen = [circuit.rungs], set[str]()
    while pending:
        for element in walk_elements(e for rung in pending.pop() for e in rung.elements):
            yield element
            if isinstance(element, SubroutineCall) and element.name not in seen:
                seen.add(element.name)
                pending.append(circuit.subroutines[element.name])


def _declared(plant: Plant, circuit: Circuit, prefix: str = "") -> Iterator[SettingGroup]:
    for tag in circuit.section(Section.SETTING):
        yield SettingGroup(prefix + tag.name, tag.type, range=tag.range)
    for call in circuit.calls:
        yield from _declared(plant, plant.blocks[call.block], f"{prefix}{call.name}.")
    for part in circuit.settable_parts:
        yield _group(part.place, prefix, part.range)


def _addressed(plant: Plant, usage: Usage) -> Iterator[SettingGroup]:
    main = plant.main
    if addressed := [tag for tag in main.tags.values() if tag.at.startswith(("%M", "%Q"))]:
        only_read = {ref.name for ref in usage.read(main)} - set(map(root, usage.written(main)))
        whole = (tag for tag in addressed if tag.name in only_read)
        yield from (SettingGroup(tag.name, tag.type, range=tag.range) for tag in whole)
        # A word that is shared with a panel often holds commands beside the rungs' status bits.
        words = {tag.name for tag in addressed} - only_read
        yield from (_group(bit) for bit in usage.bits_only_read(main) if bit.word.name in words)


def _written_by_gaps(plant: Plant) -> Iterator[SettingGroup]:
    gaps = Usage(plant, _gap_targets)
    for prefix, circuit in plant.instances() if plant.gaps else ():
        for place in gaps.written(circuit):
            if (tag := circuit.tags.get(root(place))) and tag.section is not Section.IN_OUT:
                yield _group(place, prefix, tag.range)._replace(by_gap=True)


def _group(place: Place, prefix: str = "", range: Range | None = None) -> SettingGroup:
    name = prefix + word_of(place).fixed_part
    if isinstance(place, Bit):
        return SettingGroup(name, Type.BOOL, place.index)
    return SettingGroup(name, place.type, range=range)


def _is_input(plant: Plant, group: SettingGroup) -> bool:
    tag = plant.main.tags.get(enclosing(group.word)[0])
    return tag is not None and tag.section is Section.INPUT


def keeping_settings(plant: Plant, edited: Circuit) -> Circuit:
    """Declares the addressed settings, since an edit that writes one would make it a plain tag."""
    free = [tag for tag in plant.main.tags.values() if tag.at and tag.name in settings(plant)]
    parts = [SettablePart(Ref(tag.name, tag.type), tag.range) for tag in free]
    return replace(edited, settable_parts=(*edited.settable_parts, *parts)) if parts else edited
