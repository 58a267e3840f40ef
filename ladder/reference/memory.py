"""Holds the state of a plant for the reference interpreter."""

from collections.abc import Collection, Iterable
from typing import Any

from ladder.model.elements import Element
from ladder.model.expressions import Expr
from ladder.model.plant import Alarm
from ladder.model.signals import Signal
from ladder.model.types import Value
from ladder.reference.boxes import RunningBox

Flow = dict[tuple[str, Expr | Element], Any]


class TrackedValues(dict[str, Any]):
    """Notes the name of every value that changes, whatever code changes it."""

    __slots__ = ("changed",)

    def __init__(self, values: dict[str, Value]) -> None:
        super().__init__(values)
        self.changed: set[str] = set()

    def __setitem__(self, name: str, value: Any) -> None:
        if self.get(name) is not value:
            self.changed.add(name)
            dict.__setitem__(self, name, value)

    def update(self, values: Any) -> None:  # type: ignore[override]
        get, pairs = self.get, values.items() if isinstance(values, dict) else values
        new = {name: value for name, value in pairs if get(name) is not value}
        self.changed.update(new)
        dict.update(self, new)

    def take_changes(self) -> set[str]:
        changed, self.changed = self.changed, set()
        return changed


class Memory:
    """`values` holds every signal by name, and the memories of edges and boxes."""

    def __init__(
        self, signals: Collection[Signal], watch: bool | Flow = False, tracked: bool = False
    ) -> None:
        self.initial: dict[str, Value] = {signal.name: signal.initial for signal in signals}
        self.kept = {signal.name for signal in signals if signal.kept}
        self.values: dict[str, Any] = (TrackedValues if tracked else dict)(self.initial)
        self.forced: set[str] = set()
        self.now = 0
        self.alarms: set[Alarm] = set()
        self.powered = True  # an unpowered store is evaluated, but raises no alarm
        # If watched: by instance prefix and node, each expression's value in the last scan, and
        # each element's power in and out. What did not run in that scan is absent.
        self.flow = watch if isinstance(watch, dict) else Flow() if watch else None

    def add(self, name: str, initial: Value, kept: bool) -> str:
        self.initial[name] = self.values[name] = initial
        if kept:
            self.kept.add(name)
        return name

    def add_cell(self, prefix: str, initial: Value, kept: bool) -> str:
        """A memory for one use of an edge."""
        return self.add(f"{prefix}#{len(self.values)}", initial, kept)

    def add_box(self, kind: type[RunningBox], name: str, kept: bool) -> RunningBox:
        for cell, initial in kind.memory.items():
            self.add(f"{name}.#{cell}", initial, kept)
        return kind(self.values, name)

    def write(self, name: str, value: Value) -> None:
        if name not in self.forced:
            self.values[name] = value

    def write_all(self, values: Iterable[tuple[str, Value]]) -> None:
        if forced := self.forced:
            values = ((name, value) for name, value in values if name not in forced)
        self.values.update(values)

    def restart(self, names: Iterable[str]) -> None:
        self.values.update({name: self.initial[name] for name in names})

    def power_cycle(self) -> None:
        self.forced.clear()
        self.restart(name for name in self.initial if name not in self.kept)
