"""Measures which coils, contacts and timers the scenarios have exercised.

All instances of a block count together. The field only simulates the machine, and is left out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, assert_never

from emulator.engine import Engine
from emulator.kernel.engine import KernelEngine
from emulator.scenarios.player import play
from ladder import model
from ladder.lowering.coverage import CoverageLowering
from ladder.lowering.coverage_flags import Goal
from ladder.lowering.observability import contacts_in
from ladder.model.elements import is_generated, walk_elements
from ladder.model.plant import Plant, Rung
from ladder.model.scenario import Scenario
from ladder.model.statements import walk_statements
from ladder.model.unparse import unparse
from ladder.source.spans import Span

Kind = Literal["coil", "contact", "timer"]
KINDS: tuple[Kind, ...] = ("coil", "contact", "timer")


class Gap(NamedTuple):
    kind: Kind
    rung: Rung
    span: Span
    message: str


@dataclass
class _Item:
    """A coil's power, a contact's value or a timer's expiry. `unseen` holds the missing values."""

    kind: Kind
    rung: Rung
    node: model.Coil | model.Box | model.If | model.Expr
    unseen: set[bool]


class Coverage:
    """A contact is covered once it has changed the power that reaches a coil or a box all by
    itself, both when closed and when open. This is modified condition/decision coverage (MC/DC).
    An IF counts as one contact, which is covered once it has gone both ways.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._lowering = CoverageLowering(plant)
        circuits = dict.fromkeys(circuit for _, circuit in plant.instances())
        self._items = [item for c in circuits for rung in c.all_rungs for item in _items(rung)]
        self._goals = [
            (item, value, self._lowering.flags.get(Goal(item.rung, item.node, value), []))
            for item in self._items
            for value in item.unseen
        ]

    def add(self, scenario: Scenario) -> None:
        engine = self.new_engine()
        play(scenario, engine)
        self.collect(engine)

    def new_engine(self, skip: bool = True) -> KernelEngine:
        """An engine whose scans record coverage. Give it to `collect` once it has run."""
        return KernelEngine(self.plant, skip, lowering=self._lowering)

    def collect(self, engine: Engine) -> None:
        for item, value, flags in self._goals:
            if value in item.unseen and any(map(engine.read, flags)):
                item.unseen.remove(value)

    def total(self, kind: Kind) -> int:
        return sum(item.kind == kind for item in self._items)

    def covered(self, kind: Kind) -> int:
        return sum(item.kind == kind and not item.unseen for item in self._items)

    def percent(self, kind: Kind) -> float:
        return 100 * self.covered(kind) / total if (total := self.total(kind)) else 100.0

    @property
    def gaps(self) -> list[Gap]:
        gaps = (Gap(i.kind, i.rung, i.node.span, _gap_message(i)) for i in self._items if i.unseen)
        return sorted(gaps, key=lambda gap: gap.span[1:])


def _items(rung: Rung) -> Iterator[_Item]:
    for element in walk_elements(rung.elements):
        if isinstance(element, model.Contacts):
            yield from (_Item("contact", rung, c, {False, True}) for c in contacts_in(element.expr))
        elif isinstance(element, model.Coil):
            yield _Item("coil", rung, element, {False, True})
        elif isinstance(element, model.Box):
            yield from [_Item("timer", rung, element, {True})] if element.kind.is_timer else []
        elif isinstance(element, model.Execute):
            for statement, _ in walk_statements(element.body):
                if isinstance(statement, model.If):
                    yield _Item("contact", rung, statement, {False, True})
                elif not isinstance(statement, model.Store):
                    assert_never(statement)
        elif not isinstance(
            element, model.Branch | model.Pulse | model.Action | model.Untranslated
        ):
            assert_never(element)


def _gap_message(item: _Item) -> str:
    node, way = item.node, True in item.unseen
    if isinstance(node, model.Box):
        name = "" if is_generated(node.name) else f" {node.name}"
        return f"{node.kind.value}{name} never expired"
    if isinstance(node, model.Coil):
        what = "coil" if node.kind is model.CoilKind.COIL else f"{node.kind.value} coil"
        state = "reached" if len(item.unseen) == 2 else "powered" if way else "without power"
        return f"{what} {unparse(node.target)} was never {state}"
    if isinstance(node, model.If):
        state = "tested" if len(item.unseen) == 2 else "true" if way else "false"
        return f"the condition of IF {unparse(node.condition)} was never {state}"
    if isinstance(node, model.Expr):
        when = "" if len(item.unseen) == 2 else f" by being {'on' if way else 'off'}"
        return f"contact {unparse(node)} never decided the result of {item.rung.title}{when}"
    assert_never(node)
