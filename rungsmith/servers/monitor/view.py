"""Prepares what the page shows of a plant: its outline, tags, drawn rungs and power flow."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from emitters.drawing.page_layout import Sheet, sheets
from emitters.drawing.rung_symbols import Page
from emitters.drawing.svg import rung_size, rung_svg
from emitters.drawing.text import clock
from emulator.history.power_flow import PowerFlow
from emulator.kernel.engine import KernelEngine
from ladder.model.elements import expressions, names_written, walk_elements
from ladder.model.expressions import enclosing, refs
from ladder.model.literals import show
from ladder.model.plant import Plant
from ladder.model.settings import settings
from ladder.model.signals import Role, SignalPart, signals
from ladder.model.types import Type, Value
from ladder.model.unparse import unparse
from ladder.mutation.block_instance_aliasing import BlockInstance
from rungsmith.servers.modbus.address_map import AddressMap
from rungsmith.servers.simulation.checkpointed_kernel import Moment

_PAGE = Page(live=True)


class PlantView:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.addresses = AddressMap(plant)
        self._sheets = sheets(plant, _PAGE)
        self._figures = {f.id: f for sheet in self._sheets for f in sheet.figures()}
        self._shown: object = ()  # the scan that `_flow` holds
        self._engines_agree = True
        self.tags = TagList(plant, self.addresses)

    def outline(self) -> dict[str, Any]:
        plant = self.plant
        return {
            "name": plant.name,
            "doc": plant.doc,
            "scan": plant.scan,
            "tags": [self.tags.describe(part) for part in self.tags.parts.values()],
            "sheets": [self._describe_sheet(sheet) for sheet in self._sheets],
            "uses": _uses(self._sheets),
            "properties": sum(prop.claim.value != "reachable" for prop in plant.properties),
            "untranslated": len({rung for rung, _ in plant.gaps}),
        }

    def drawings(self, rungs: Iterable[str]) -> dict[str, str]:
        return {id: rung_svg(self._figures[id]) for id in rungs if id in self._figures}

    def power_flow(self, moment: Moment, rungs: list[str], instance: str) -> dict[str, Any] | None:
        """For each rung, the parts that have power and the values shown. None on a mismatch."""
        if not rungs:
            return {}
        before, after = moment.before, moment.after
        scan = before and (before.memory, before.forced, after.memory)
        if scan != self._shown:  # most scans are just like the one before
            self._shown, self._engines_agree = scan, self._flow.recover(before, after)
        if not self._engines_agree:
            return None
        memory, figures = self._flow.memory, filter(None, map(self._figures.get, rungs))
        return {f.id: f.live.read(memory.flow or {}, memory.values, instance) for f in figures}

    @cached_property
    def _flow(self) -> PowerFlow:
        """It takes seconds for a large plant, so the scan starts without it."""
        return PowerFlow(KernelEngine(self.plant))

    def _describe_sheet(self, sheet: Sheet) -> dict[str, Any]:
        figures = (self._figures[sheet.id_of(rung)] for rung in sheet.rungs)
        return {
            "id": sheet.id,
            "title": sheet.title,
            "doc": sheet.doc,
            "mark": sheet.prefix,
            "block": sheet.block,
            "instances": [name for name, block in self.tags.blocks.items() if block == sheet.block],
            "rungs": [rung_size(figure) for figure in figures],
        }


def _uses(all_sheets: list[Sheet]) -> dict[str, dict[str, list[str]]]:
    """The rungs that write and that read each tag or box, by `block/name`."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: {"writes": [], "reads": []})
    for sheet in all_sheets:
        for rung in sheet.rungs:
            elements = [*walk_elements(rung.elements)]
            written = {name for element in elements for name in names_written(element)}
            read = {ref.name for e in elements for expr in expressions(e) for ref in refs(expr)}
            for how, names in (("writes", written), ("reads", read)):
                for name in names:
                    found[f"{sheet.block}/{name}"][how].append(sheet.id_of(rung))
    return found


class TagList:
    """The page's list of tags. It is made when a page first asks for it."""

    def __init__(self, plant: Plant, addresses: AddressMap) -> None:
        self._plant = plant
        self._addresses = addresses
        circuits = [*filter(None, (plant.main, plant.field))]
        instances = (each for circuit in circuits for each in BlockInstance(plant, circuit).walk())
        inside = {each.prefix: each.circuit for each in instances if each.path}
        self.blocks = {prefix: block.name for prefix, block in inside.items()}
        self._tags = {name: tag for circuit in circuits for name, tag in circuit.tags.items()}
        self._declared = {
            prefix + unparse(part.place): part
            for prefix, circuit in (inside | {"": plant.main}).items()
            for part in circuit.settable_parts
        }

    @cached_property
    def parts(self) -> dict[str, SignalPart]:
        """Every signal that a user can name, and each bit that is a setting."""
        known, settable = signals(self._plant), settings(self._plant)
        parts = [SignalPart(each) for each in known.values() if each.role is not Role.PROPERTY]
        bits = (group for group in settable.groups if group.bit is not None)
        parts += (SignalPart(known[group.word], group.bit) for group in bits)
        return {part.name: part for part in parts if part.signal.is_named}

    def describe(self, part: SignalPart) -> dict[str, Any]:
        """Its type, role, range, unit and addresses, for the page's list."""
        signal, is_whole = part.signal, part.bit is None
        holders = (f"{holder}." for holder in reversed(enclosing(signal.name)[:-1]))
        prefix = next((holder for holder in holders if holder in self.blocks), "")
        scope, stem = self.blocks.get(prefix, ""), enclosing(signal.name.removeprefix(prefix))[0]
        tag = (self._plant.blocks[scope].tags if scope else self._tags).get(stem)
        # What `settings:` says of a member or a bit comes before what its tag says.
        entries = map(self._declared.get, reversed(enclosing(part.name)))
        declarations = [each for each in (*entries, tag) if each]
        limits = (signal.range or ()) if is_whole else ()
        return {
            "name": part.name,
            "type": str(part.type),
            "role": self._role(part, stem),
            "doc": next((each.doc for each in declarations if each.doc), ""),
            "at": tag.at if tag and is_whole else "",
            "range": [shown(limit, signal.type) for limit in limits],
            "unit": next((each.unit for each in declarations if each.unit and is_whole), ""),
            "bit": not is_whole,
            "forceable": is_whole and signal.is_tag,
            "modbus": [str(place) for place in self._addresses.places.get(part.name, ())],
            "instance": prefix,
            "uses": f"{scope}/{stem}",
        }

    def _role(self, part: SignalPart, stem: str) -> str:
        if part.name in settings(self._plant):
            return Role.SETTING.value
        signal, field = part.signal, self._plant.field
        return "field" if signal.is_tag and field and stem in field.tags else signal.role.value


def shown(value: Value, type: Type) -> bool | str:
    """Numbers are sent as text, which JavaScript does not round and the user can type in again."""
    if type is Type.BOOL:
        return bool(value)
    return clock(int(value)) if type is Type.TIME else show(value, type)
