"""Lists what a verdict assumes about the world around the rungs, as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from ladder.model.expressions import enclosing
from ladder.model.literals import show, show_duration
from ladder.model.plant import Circuit, Plant, Section
from ladder.model.settings import Usage, settings
from ladder.model.signals import Role, SignalPart, signals
from ladder.model.types import Type
from ladder.mutation.block_instance_aliasing import BlockInstance
from ladder.source.diagnostics import first_few

_MOST_NAMED = 12  # in a line of text; JSON has them all


@dataclass(frozen=True)
class Assumptions:
    scan: int
    declared: list[str]
    ranges: dict[str, str]  # by input or setting
    settings: list[str]
    driven: list[str]  # the inputs that the field writes
    fixed: dict[str, str]  # what is read and never written, with the value that it keeps
    addressed: list[str]  # tags that could be written through their addresses, and were not
    retains: bool  # something survives a power cycle, so a power cycle could change the verdict
    gaps: list[str]  # the rungs that hold untranslated logic
    power_cycles: bool = False

    @staticmethod
    def of(plant: Plant, power_cycles: bool = False) -> Assumptions:
        if plant not in _known:
            _known[plant] = _assumptions(plant)
        return replace(_known[plant], power_cycles=power_cycles)

    def lines(self, most: int | None = _MOST_NAMED) -> list[str]:
        """One sentence for each assumption, with up to `most` names in each."""
        listed = {
            "Assumed": [f'"{name}"' for name in self.declared],
            "Assumed to stay in range": [f"{name} ({text})" for name, text in self.ranges.items()],
            "Settings that may change at any time": self.settings,
            "Inputs that the field model writes": self.driven,
            "Assumed constant, because nothing writes them": [
                f"{name} = {value}" if value else name for name, value in self.fixed.items()
            ],
            "Assumed not to be written through their addresses": self.addressed,
            "Not translated": self.gaps,
        }
        lines = [
            f"{label}: {first_few(items, most or len(items))}."
            for label, items in listed.items()
            if items
        ]
        lines.append("Only inputs and settings are written from outside, and nothing is forced.")
        return [*lines, f"Every scan takes {show_duration(self.scan)}. {self._about_power()}"]

    def text(self) -> str:
        return "\n  ".join(["This result depends on these conditions:", *self.lines()])

    def as_json(self) -> dict[str, object]:
        return {
            "assumptions": self.declared,
            "ranges": self.ranges,
            "settings": self.settings,
            "field": self.driven,
            "fixed": self.fixed,
            "addressed": self.addressed,
            "power_cycles": self.power_cycles,
            "retains": self.retains,
            "untranslated": self.gaps,
        }

    def _about_power(self) -> str:
        if self.power_cycles:
            return "Power cycles are covered."
        if self.retains:
            return (
                "Power cycles are NOT covered, although retained values or the field survive one."
            )
        return "Power cycles are not covered; nothing is retained."


_known: WeakKeyDictionary[Plant, Assumptions] = WeakKeyDictionary()


def _assumptions(plant: Plant) -> Assumptions:
    known, free, main = signals(plant), settings(plant), plant.main
    ranged = (signal for signal in known.values() if signal.range)
    writable = (s for s in ranged if s.role is Role.INPUT or s.name in free)
    addressed = (tag for tag in main.tags.values() if tag.at and tag.section is not Section.INPUT)
    instances = list(BlockInstance(plant, main).walk())
    return Assumptions(
        scan=plant.scan,
        declared=[prop.name for prop in plant.assumptions],
        ranges=_by_tag(plant, ((s.name, s.shown_range) for s in writable)),
        settings=list(_by_tag(plant, ((name, "") for name in free))),
        driven=list(_by_tag(plant, ((s.name, "") for s in known.with_role(Role.DRIVEN)))),
        fixed=_fixed(plant, instances),
        addressed=[f"{tag.name} ({tag.at})" for tag in addressed if tag.name not in free],
        retains=bool(plant.field) or any(_retains(each.circuit) for each in instances),
        gaps=list(dict.fromkeys(rung.title for rung, _ in plant.gaps)),
    )


def _by_tag(plant: Plant, values: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Names an array or a structure only once if all its values are listed with the same text."""
    groups: dict[str, dict[str, str]] = {}
    for name, text in values:
        groups.setdefault(enclosing(name)[0], {})[name] = text
    found: dict[str, str] = {}
    for name, parts in groups.items():
        tag, texts = plant.main.tags.get(name), set(parts.values())
        is_whole = tag and not isinstance(tag.type, Type) and len(parts) == tag.type.size > 1
        found |= {name: texts.pop()} if is_whole and len(texts) == 1 else parts
    return found


def _fixed(plant: Plant, instances: list[BlockInstance]) -> dict[str, str]:
    usage, known, free = Usage(plant), signals(plant), settings(plant)
    changed = set(usage.changed())
    reads = ((each, ref) for each in instances for ref in usage.read(each.circuit))
    read = {each.prefix + ref.fixed_part for each, ref in reads if ref.name in each.circuit.tags}
    has_reads, whole = {outer for name in read for outer in enclosing(name)}, []
    for group in known.groups.values():
        around = enclosing(group.name)
        is_read = group.name in has_reads or not read.isdisjoint(around)
        if group.role is Role.INPUT or not is_read or not changed.isdisjoint(around):
            continue
        for signal in known.in_group(group):
            name, names = signal.name, enclosing(signal.name)
            if changed.isdisjoint(names) and not read.isdisjoint(names):
                if name not in free.signals:
                    whole.append((name, show(signal.initial, signal.type)))
                elif name not in free:
                    whole.append((f"the other bits of {name}", show(signal.initial, signal.type)))
    found = _by_tag(plant, whole)
    for bit in usage.bits_only_read(plant.main):  # in words whose other bits are written
        part = SignalPart(word := known[bit.word.fixed_part], bit.index)
        if word.name in changed and free.keys().isdisjoint([part.name, word.name]):
            found[part.name] = show(part.initial, Type.BOOL)
    return found


def _retains(circuit: Circuit) -> bool:
    tags = (tag for tag in circuit.tags.values() if tag.section is not Section.INPUT)
    return any(each.retain for each in (*tags, *circuit.boxes.values()))
