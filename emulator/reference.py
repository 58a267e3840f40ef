"""Runs the reference interpreter behind the common `Engine` interface."""

from collections.abc import Collection, Iterable, Sequence

from emulator.engine import State
from emulator.row_blocks import Reader
from emulator.stepping_engine import TRACK_FROM_SIGNALS, SteppingEngine
from ladder.model.plant import Alarm, Plant
from ladder.model.signals import signals
from ladder.model.types import Value
from ladder.reference.interpreter import Interpreter
from ladder.reference.memory import Flow, Memory
from ladder.reference.tracked_values import TrackedValues


class ReferenceEngine(SteppingEngine):
    """With `watch`, `memory.flow` holds the last scan's power flow. Pass a Flow to fill that."""

    def __init__(self, plant: Plant, watch: bool | Flow = False) -> None:
        super().__init__(plant)
        self.tracks_changes = watch is False and len(signals(plant)) >= TRACK_FROM_SIGNALS
        self.memory = Memory(signals(plant).values(), watch, self.tracks_changes)
        self._interpreter = Interpreter(plant, self.memory)
        self.forced = self.memory.forced

    def read(self, name: str) -> Value:
        value: Value = self.memory.values[name]
        return value

    def reader(self, names: Sequence[str]) -> Reader:
        read = self.memory.values.__getitem__
        return lambda: list(map(read, names))

    def poke(self, name: str, value: Value) -> None:
        self.memory.values[name] = value

    def write_all(self, values: Iterable[tuple[str, Value]]) -> None:
        self.memory.write_all(values)

    def _take_changes(self) -> Collection[str]:
        assert isinstance(self.memory.values, TrackedValues)
        return self.memory.values.take_changes()

    def scan(self) -> None:
        self._interpreter.scan(self.scans)

    def power_cycle(self) -> None:
        self._interpreter.power_cycle()

    @property
    def alarms(self) -> set[Alarm]:
        return self.memory.alarms

    def save(self) -> State:
        memory = tuple(self.memory.values.values()), set(self.alarms)
        return State(self.scans, frozenset(self.forced), memory)

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, tuple)
        values, alarms = state.memory
        super().restore(state)
        # Any values after those are the outputs of `held`, which no later scan reads.
        self.memory.values.update(zip(self.memory.initial, values, strict=False))
        self.memory.alarms = set(alarms)
