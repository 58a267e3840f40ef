"""Defines a test scenario: steps that drive a plant and say what to expect of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias, assert_never

from ladder.model.expressions import Expr
from ladder.model.plant import Plant
from ladder.model.signals import SignalPart, merged, signals
from ladder.model.types import Value
from ladder.source.spans import NOWHERE, Span


@dataclass(frozen=True)
class Set:
    values: dict[str, Value]  # by signal name
    span: Span = NOWHERE
    bits: tuple[tuple[SignalPart, Value], ...] = ()

    @staticmethod
    def of(parts: Iterable[tuple[SignalPart, Value]], span: Span = NOWHERE) -> Set:
        parts = list(parts)
        whole = {part.name: value for part, value in parts if part.bit is None}
        return Set(whole, span, tuple(pair for pair in parts if pair[0].bit is not None))

    def given(self, read: Callable[[str], Value]) -> dict[str, Value]:
        """The values, with each word that has a bit set. `read` gives the word as it is now."""
        return merged(self.bits, read, self.values)


@dataclass(frozen=True)
class Force:
    values: dict[str, Value]
    span: Span = NOWHERE


@dataclass(frozen=True)
class Unforce:
    names: tuple[str, ...]
    span: Span = NOWHERE


@dataclass(frozen=True)
class Wait:
    """`wait:` or `scans:`."""

    scans: int
    span: Span = NOWHERE


@dataclass(frozen=True)
class Expect:
    expr: Expr
    window: Literal["for", "within"] | None = None
    scans: int = 0  # the length of the window
    span: Span = NOWHERE


@dataclass(frozen=True)
class PowerCycle:
    span: Span = NOWHERE


@dataclass(frozen=True)
class PulseStep:
    """Inverts a BOOL for that many scans, and then restores it for one."""

    part: SignalPart
    scans: int = 1
    span: Span = NOWHERE


@dataclass(frozen=True)
class Repeat:
    times: int
    steps: tuple[Step, ...]
    span: Span = NOWHERE
    # It only writes the same values before each of many scans, as a panel does. The engine can do
    # that by itself, so a day of it takes no longer than a `wait`.
    is_steady: bool = False

    @property
    def rounds_played(self) -> int:
        return 1 if self.is_steady else self.times


class SetPorts(Set):
    """Starts or stops the writes of a steady repeat. It changes no tag by itself."""


class WaitRounds(Wait):
    """Each of its scans is a round of a steady repeat."""


BasicStep: TypeAlias = Set | Force | Unforce | Wait | Expect | PowerCycle
Step: TypeAlias = BasicStep | PulseStep | Repeat
Rounds: TypeAlias = tuple[tuple[int, int], ...]  # "3 of 10" for each repeat, the outermost first


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    plant: Plant
    steps: tuple[Step, ...]
    doc: str = ""
    span: Span = NOWHERE
    healthy: Plant | None = None  # as read, if `plant` is a copy with `fault:` steps built in


def unrolled(
    steps: Iterable[Step], plant: Plant, read: Callable[[str], Value], rounds: Rounds = ()
) -> Iterator[tuple[BasicStep, Rounds]]:
    """The steps in the order of playing, with repeats and pulses written out.

    Play each before asking for the next, because a pulse uses `read` to find its tag's value.
    """
    for step in steps:
        if isinstance(step, Repeat):
            for number in range(1, step.rounds_played + 1):
                yield from unrolled(step.steps, plant, read, (*rounds, (number, step.times)))
            if step.is_steady:
                second = (*rounds, (2, step.times))
                yield from ((each, second) for each in _later_rounds(step, plant))
        elif isinstance(step, PulseStep):
            before = bool(step.part.of(read(step.part.signal.name)))
            for value, scans in ((not before, step.scans), (before, 1)):
                yield Set.of([(step.part, value)], step.span), rounds
                yield Wait(scans, step.span), rounds
        elif isinstance(step, BasicStep):
            yield step, rounds
        else:
            assert_never(step)


def _later_rounds(repeat: Repeat, plant: Plant) -> Iterator[BasicStep]:
    """Rounds 2 onwards of a steady repeat. Only a value with a write port needs writing again."""
    given, scan = repeat.steps
    assert isinstance(given, Set)
    values = given.values | {part.name: value for part, value in given.bits}
    ports = [port for name in values if (port := signals(plant).write_port(name))]
    data = {port.data.name: values[port.part.name] for port in ports}
    yield SetPorts(data | {port.enable.name: True for port in ports})
    yield WaitRounds(repeat.times - 1, scan.span)
    yield SetPorts({port.enable.name: False for port in ports})


def walk_steps(steps: Iterable[Step]) -> Iterator[BasicStep | PulseStep]:
    """Each step once, also those inside repeats."""
    for step in steps:
        yield from walk_steps(step.steps) if isinstance(step, Repeat) else [step]


def steps_played(steps: Iterable[Step]) -> int:
    """The number of steps, with the repeats written out."""
    return sum(
        step.rounds_played * steps_played(step.steps) if isinstance(step, Repeat) else 1
        for step in steps
    )


def most_scans(steps: Iterable[Step]) -> int:
    """An upper bound on the number of scans that these steps take."""
    return sum(map(_most_scans, steps))


def _most_scans(step: Step) -> int:
    match step:
        case Repeat():
            return step.times * most_scans(step.steps)
        case Wait() | Expect() | PulseStep():
            return step.scans + 1
        case Set() | Force() | Unforce() | PowerCycle():
            return 1
    assert_never(step)
