"""Defines the interface of every engine. Signal names are those of `ladder.model.signals`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from emulator.signal_table import Rows
from ladder.model.plant import Alarm, Plant
from ladder.model.types import Value


@dataclass(frozen=True)
class State:
    """A snapshot of an engine. Only the kind of engine that saved it can restore it."""

    scans: int
    forced: frozenset[str]
    memory: object


class Engine(ABC):
    """One plant, powered up and about to run scan 0."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.scans = 0  # how many have run, which is also the number of the next
        self.forced: set[str] = set()

    @abstractmethod
    def read(self, name: str) -> Value:
        """Any signal, as the last scan left it."""

    @abstractmethod
    def poke(self, name: str, value: Value) -> None:
        """Change a tag between scans, even if it is forced. `value` fits its type."""

    def write(self, name: str, value: Value) -> None:
        if name not in self.forced:
            self.poke(name, value)

    def force(self, name: str, value: Value) -> None:
        self.forced.add(name)
        self.poke(name, value)

    def unforce(self, name: str) -> None:
        self.forced.discard(name)

    @abstractmethod
    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        """Run that many scans, or stop after the first that changes a signal in `stop_on`.

        Each row of `inputs` is written before the scan that it names, which counts as `self.scans`
        does. Rows are in rising order; one for a scan that this run does not make is ignored.

        Returns the signals in `record` after the first of these scans, and after each later one
        that changed any of them. With nothing to record, there are no rows.
        """

    def step(self, stop_on: tuple[str, ...] = ()) -> bool:
        """Run one scan, and return whether it changed a signal in `stop_on`."""
        before = [self.read(name) for name in stop_on]
        self.run(1)
        return any_changed(before, [self.read(name) for name in stop_on])

    @abstractmethod
    def power_cycle(self) -> None:
        """Remove all forces, and reset everything that is not retained to its initial value."""

    @property
    @abstractmethod
    def alarms(self) -> set[Alarm]:
        """The rungs that have divided by zero or used an index out of range."""

    @abstractmethod
    def save(self) -> State: ...

    @abstractmethod
    def restore(self, state: State) -> None:
        """Each engine adds the restoring of `state.memory`."""
        self.scans = state.scans
        self.forced.clear()  # in place, because others share the set
        self.forced.update(state.forced)


def same_value(a: Value, b: Value) -> bool:
    """Like `==`, except that NaN equals NaN."""
    return a == b or (a != a and b != b)


def any_changed(before: list[Value] | None, now: list[Value]) -> bool:
    return before is None or (before != now and not all(map(same_value, before, now)))
