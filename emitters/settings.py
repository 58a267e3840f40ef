"""Finds the tags that an operator panel may write, and describes them and their limits."""

from ladder.model.elements import Call
from ladder.model.expressions import enclosing, root
from ladder.model.literals import show, show_range
from ladder.model.plant import Circuit, Plant, Section, SettablePart, Tag
from ladder.model.settings import settings
from ladder.model.types import DataType, Range, Type, leaves
from ladder.model.unparse import unparse

_MOST_LINES = 40


def declared_settable(circuit: Circuit) -> set[str]:
    """The tags and instances that its `settings` name, as a whole or in part."""
    names = {tag.name for tag in circuit.section(Section.SETTING)}
    return names | {root(part.place) for part in circuit.settable_parts}


def settable_names(plant: Plant, circuit: Circuit) -> set[str]:
    """Its tags and instances that are settings or hold one, counting every kind of setting."""
    if circuit is plant.main:
        return {enclosing(group.word)[0] for group in settings(plant).groups}
    holders = {c.name for c in circuit.calls if settable_names(plant, plant.blocks[c.block])}
    return declared_settable(circuit) | holders


def panel_tags(plant: Plant) -> set[str]:
    """The plant's tags that hold a setting, unless only untranslated logic could write it."""
    return {name for c, name in panel_paths(plant) if c is plant.main} & plant.main.tags.keys()


def panel_paths(plant: Plant) -> set[tuple[Circuit, str]]:
    """Each tag and instance, in any circuit, through which a panel reaches a setting."""
    found = {(c, tag.name) for c in plant.circuits for tag in c.section(Section.SETTING)}
    declared = {
        (circuit, name) for circuit in plant.circuits for name in declared_settable(circuit)
    }
    for setting in settings(plant).values():
        circuit, path = plant.main, set()
        for step in setting.signal.split("."):
            path.add((circuit, name := step.partition("[")[0]))
            if not isinstance(call := circuit.boxes.get(name), Call):
                break
            circuit = plant.blocks[call.block]
        if not setting.by_gap or path & declared:
            found |= path
    return found


def range_ends(range: Range | None, type: DataType) -> tuple[str, str] | None:
    """The limits as literals. Those of an array apply to each element."""
    _, element = next(leaves(type))
    return (show(range[0], element), show(range[1], element)) if range else None


def shown_range(range: Range | None, type: DataType) -> str:
    return show_range(range, next(leaves(type))[1]) if range else ""


def limits(range: Range | None, type: DataType, unit: str) -> str:
    """Like `20 to 80 cm`, or "" with neither a range nor a unit."""
    return f"{shown_range(range, type)} {unit}".strip()


def described(tag: Tag) -> str:
    """Its doc, like `Where the pump stops (setting, 20 to 80 cm)`."""
    facts = ["setting" * (tag.section is Section.SETTING), limits(tag.range, tag.type, tag.unit)]
    listed = ", ".join(filter(None, facts))
    return f"{tag.doc} ({listed})".lstrip() if listed else tag.doc


def setting_lines(plant: Plant, circuit: Circuit) -> list[str]:
    """Its settings and its inputs' ranges, for a drawing.

    Like `Setting stop_level: 20 to 80 cm, starts at 50, retained. Where the pump stops`.
    """
    lines = []
    for tag in circuit.tags.values():
        if is_setting(plant, circuit, tag):
            facts = accepted_values(tag, tag.type)
            if isinstance(tag.type, Type):
                facts += f", starts at {show(tag.initials[0], tag.type)}"
            lines.append(f"Setting {tag.name}: {facts}{', retained' * tag.retain}. {tag.doc}")
        elif tag.range and tag.section is Section.INPUT:
            lines.append(f"Input {tag.name}: {accepted_values(tag, tag.type)}. {tag.doc}")
    for part in circuit.settable_parts:
        facts = accepted_values(part, part.place.type)
        lines.append(f"Setting {unparse(part.place)}: {facts}. {part.doc}")
    if len(lines) > _MOST_LINES:
        kept = _MOST_LINES - 1
        lines[kept:] = [f"... and {len(lines) - kept:,} more settings and ranges"]
    return [line.strip() for line in lines]


def is_setting(plant: Plant, circuit: Circuit, tag: Tag) -> bool:
    """Declared as one, or only read and at an address."""
    implied = settings(plant).get(tag.name) if circuit is plant.main and tag.at else None
    return tag.section is Section.SETTING or (implied is not None and not implied.by_gap)


def accepted_values(limited: Tag | SettablePart, type: DataType) -> str:
    """`20 to 80 cm`, or `any INT in cm`."""
    if limited.range:
        return limits(limited.range, type, limited.unit)
    return f"any {type}" + (f" in {limited.unit}" if limited.unit else "")
