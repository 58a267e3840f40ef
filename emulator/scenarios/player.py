"""Plays a scenario's steps on any engine, and reports the first failure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import assert_never

import numpy as np

from emulator.engine import Engine
from emulator.expression_probe import Probe, signals_in
from emulator.property_checker import PropertyChecker
from emulator.scenarios.ineffective_steps import LostWrites
from emulator.signal_table import Rows, row_type, without_repeats
from ladder.model.literals import show_duration
from ladder.model.plant import Alarm, Property
from ladder.model.scenario import (
    BasicStep,
    Expect,
    Force,
    PowerCycle,
    Rounds,
    Scenario,
    Set,
    SetPorts,
    Unforce,
    Wait,
    WaitRounds,
    unrolled,
)
from ladder.model.types import Value
from ladder.model.unparse import unparse
from ladder.source.diagnostics import Diagnostic
from ladder.source.spans import NOWHERE, Span

_MOST_PIECES = 1000


@dataclass(frozen=True)
class Failure:
    """An expectation that did not hold, or a property that broke, at the end of `scan`.

    Or an error that would have stopped the controller, in that scan or earlier in the step.
    """

    step: int  # from 1
    scan: int
    cause: Expect | Property | Alarm
    message: str
    values: dict[str, Value]  # of the signals in its expression
    span: Span  # of the step, or of the one inside it if it is a repeat
    rounds: Rounds

    @property
    def where(self) -> str:
        """Like "step 2, round 3 of 10"."""
        return ", ".join([f"step {self.step}", *(f"round {n} of {of}" for n, of in self.rounds)])


@dataclass
class Outcome:
    scenario: Scenario
    scans: int = 0
    failure: Failure | None = None
    reached: set[Property] = field(default_factory=set)  # `reachable` properties that came true
    broken_assumption: Property | None = None  # no property is checked after it broke
    trace: Rows | None = None
    unseen: list[Diagnostic] = field(default_factory=list)  # values that no scan saw


def play(scenario: Scenario, engine: Engine, record: Sequence[str] = ()) -> Outcome:
    """Run the steps on a freshly powered engine, as far as the first failure."""
    player = _Player(scenario, engine, record)
    player.play()
    outcome, checker = player.outcome, player.checker
    outcome.scans, outcome.unseen = engine.scans, player.unseen.warnings
    outcome.reached, outcome.broken_assumption = set(checker.reached), checker.broken_assumption
    if record:
        outcome.trace = without_repeats(np.concatenate([*player.recorded, *player.pieces]))
    return outcome


class _Player:
    def __init__(self, scenario: Scenario, engine: Engine, record: Sequence[str]) -> None:
        self.engine = engine
        self.record = record
        self.recorded: list[Rows] = [np.empty(0, row_type(engine.plant, record))]
        self.pieces: list[Rows] = []
        self.outcome = Outcome(scenario)
        self.checker = PropertyChecker(engine)
        self.unseen = LostWrites(engine)
        self.number = 0
        self.span = NOWHERE
        self.rounds: Rounds = ()
        self.probes: dict[int, Probe] = {}  # kept for the next round of a repeat
        self.changed = True  # since the last scan

    def play(self) -> None:
        for number, written in enumerate(self.outcome.scenario.steps, 1):
            for step, rounds in unrolled([written], self.engine.plant, self.engine.read):
                self.number, self.span, self.rounds = number, step.span, rounds
                self.perform(step)
                if self.outcome.failure:
                    return
        self.unseen.ended()

    def perform(self, step: BasicStep) -> None:
        engine = self.engine
        match step:
            case WaitRounds():
                first, (*outer, (number, times)) = engine.scans, self.rounds
                self.advance(step.scans)
                if failure := self.outcome.failure:
                    rounds = (*outer, (number + failure.scan - first, times))
                    self.outcome.failure = replace(failure, rounds=rounds)
            case SetPorts():
                for name, value in step.values.items():
                    engine.write(name, value)
            case Wait():
                self.advance(step.scans)
            case Expect():
                self.expect(step)
            case Set():
                self.unseen.set(step)
                for name, value in step.given(engine.read).items():
                    self.changed |= name not in engine.forced and engine.read(name) != value
                    engine.write(name, value)
            case Force():
                self.unseen.force(step)
                for name, value in step.values.items():
                    self.changed |= name not in engine.forced or engine.read(name) != value
                    engine.force(name, value)
            case Unforce():
                self.unseen.unforce(step.names, step.span)
                for name in step.names:
                    self.changed |= name in engine.forced
                    engine.unforce(name)
            case PowerCycle():
                self.unseen.power_cycle()
                self.changed = True
                engine.power_cycle()
            case _:
                assert_never(step)

    def expect(self, step: Expect) -> None:
        if id(step) not in self.probes:
            self.probes[id(step)] = Probe(self.engine, step.expr)
        holds = self.probes[id(step)]
        if step.window is None:
            self.advance(int(self.changed))
        else:
            # The first scan runs alone, since the engine only stops at a change.
            wanted = step.window == "within"
            self.advance(1)
            self.advance(step.scans - 1, lambda: holds.last_read, lambda: holds() == wanted)
        if not self.outcome.failure and not holds():
            window = f" {step.window} {show_duration(step.scans * self.engine.plant.scan)}"
            self.fail(step, f"expected {unparse(step.expr)}{window if step.window else ''}")

    def advance(
        self,
        scans: int,
        watch: Callable[[], Sequence[str]] = tuple,
        done: Callable[[], bool] = lambda: False,
    ) -> None:
        engine, end = self.engine, self.engine.scans + scans
        while engine.scans < end and not self.outcome.failure and not done():
            stop_on = [*watch(), *self.checker.signals]
            self.add_to_trace(engine.run(end - engine.scans, None, self.record, stop_on))
            self.changed = False
            self.unseen.scanned()
            self.check_properties()

    def add_to_trace(self, rows: Rows) -> None:
        """Every step records a row, even if nothing changed, so repeats are dropped in batches."""
        if self.record:
            self.pieces.append(rows)
        if len(self.pieces) == _MOST_PIECES:
            self.recorded.append(without_repeats(np.concatenate(self.pieces)))
            self.pieces.clear()

    def check_properties(self) -> None:
        self.checker.update()
        plant = self.engine.plant
        if prop := next(iter(self.checker.broken), None):
            self.fail(prop, f'property "{prop.name}" is broken')
        elif plant.stops_on and (stops := [*filter(plant.stops_at, self.engine.alarms)]):
            stop = min(stops, key=lambda alarm: (alarm.rung.span.line, alarm.code))
            self.fail(stop, f"{stop.warning_code} in {stop.rung} has stopped the controller")

    def fail(self, cause: Expect | Property | Alarm, message: str) -> None:
        names = [] if isinstance(cause, Alarm) else signals_in(cause.expr, self.engine)
        values = {name: self.engine.read(name) for name in names}
        self.outcome.failure = Failure(
            self.number, self.engine.scans - 1, cause, message, values, self.span, self.rounds
        )
