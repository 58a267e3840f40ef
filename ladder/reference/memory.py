"""Holds the state of a plant for the reference interpreter."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import compress
from operator import is_not
from sys import intern
from typing import Any

from ladder.model.elements import Element
from ladder.model.expressions import Expr
from ladder.model.plant import Alarm
from ladder.model.signals import Signal
from ladder.model.types import DataType, Value, leaves
from ladder.reference.boxes import RunningBox
from ladder.reference.tracked_values import TrackedValues

Flow = dict[tuple[str, Expr | Element], Any]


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
        self._wholes: dict[str, ValueGroup] = {}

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

    def whole(self, name: str, type: DataType) -> ValueGroup:
        """The values in the array or the structure of that name."""
        if name not in self._wholes:
            self._wholes[name] = ValueGroup(self, [intern(part) for part, _ in leaves(type, name)])
        return self._wholes[name]

    def restart(self, names: Iterable[str]) -> None:
        self.values.update({name: self.initial[name] for name in names})

    def power_cycle(self) -> None:
        self.forced.clear()
        self.restart(name for name in self.initial if name not in self.kept)


class ValueGroup:
    """Values that are read and written together. Nobody may change a list that passes through.

    In a tracked memory, a copy costs nothing while neither side has changed since the last one.
    """

    def __init__(self, memory: Memory, names: list[str]) -> None:
        self._memory, self._names, values = memory, names, memory.values
        self._snapshot = values.new_snapshot(names) if isinstance(values, TrackedValues) else None

    def read(self) -> list[Any]:
        snapshot, current = self._snapshot, self._memory.values
        if not snapshot:
            return [current[name] for name in self._names]
        if snapshot.changed:
            values, positions = snapshot.values.copy(), self._positions
            for name in snapshot.changed:
                values[positions[name]] = current[name]
            snapshot.values, snapshot.changed = values, set()
        return snapshot.values

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self._names)}

    def write(self, new: list[Any]) -> None:
        if not self._snapshot or self._memory.forced:
            self._memory.write_all(zip(self._names, new, strict=True))
        elif (old := self.read()) is not new:
            changes = compress(range(len(new)), map(is_not, old, new))
            self._memory.write_all([(self._names[at], new[at]) for at in changes])
            self._snapshot.values, self._snapshot.changed = new, set()
