"""Makes the runs that the engines are compared on, from scenarios, random inputs and edits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from emulator.engine import Engine
from emulator.expression_probe import Probe
from emulator.history.timeline import Action, Event, apply_action
from emulator.signal_table import SCAN, Rows, joined, row_type
from emulator.st import tree
from emulator.st.engine import StEngine
from emulator.st.virtual_plc import VirtualPlc
from emulator.stimulus.random_inputs import random_inputs
from ladder.model.plant import Plant
from ladder.model.scenario import Expect, Force, PowerCycle, Scenario, Set, Unforce, Wait, unrolled
from ladder.model.settings import settings
from ladder.model.signals import free_inputs
from ladder.model.types import Type

_RANDOM_RUNS = 4
_LONGEST_RANDOM_RUN = 1_000_000
_MOST_RUN_BYTES = 2**29  # if every scan had a row
_HOLDS = 12  # for each duration in edited ST
_MOST_DURATIONS = 8


@dataclass(frozen=True)
class Stimulus:
    name: str
    rows: Rows
    scans: int
    actions: tuple[Event, ...] = ()

    def up_to(self, scans: int) -> Stimulus:
        actions = tuple(event for event in self.actions if event.scan < scans)
        return Stimulus(self.name, self.rows[self.rows[SCAN] < scans], scans, actions)


def random_runs(st: StEngine, scans: int, seed: int) -> Iterator[Stimulus]:
    """Several runs, since a latched fault can block the rest of one. Half have power cycles."""
    plant = st.plant
    favoured = frozenset(st.read_by_name())  # wrong ST may read an input that no rung does
    longest = min(_MOST_RUN_BYTES // random_inputs(plant, 0).itemsize + 1, _LONGEST_RANDOM_RUN)
    count = max(_RANDOM_RUNS if scans >= 400 else min(scans, 2), -(-scans // longest))
    rng = np.random.default_rng(seed)
    for number in range(count):
        if length := (scans + number) // count:
            losses = (0, 4, 0, max(length // 50, 4))[number % _RANDOM_RUNS]
            cuts = np.sort(rng.integers(length, size=losses)).tolist()
            rows = random_inputs(plant, length, int(rng.integers(2**32)), favoured=favoured)
            if number == 0 and settings(plant):  # one scan shows their initial values
                rows[SCAN] += 1
            cycles = tuple(Event(cut, PowerCycle()) for cut in cuts)
            yield Stimulus("random inputs", rows, length, cycles)


def scenario_run(scenario: Scenario, engine: Engine) -> Stimulus:
    """Plays the scenario on a freshly powered engine, to find the scan of each of its steps.

    A failed expectation does not end the run. Reporting it is the job of `test`.
    """
    names = [signal.name for signal in free_inputs(engine.plant)]
    latest = np.array([(0, *map(engine.read, names))], row_type(engine.plant, names))
    rows, changed, free = {}, True, set(names)
    actions: list[Event] = []
    for step, _ in unrolled(scenario.steps, engine.plant, engine.read):
        start = engine.scans
        match step:
            case Wait():
                engine.run(step.scans)
            case Expect():
                _await(engine, step, changed)
            case Set():
                given = step.given(engine.read)
                changed |= any(engine.read(name) != value for name, value in given.items())
                # A setting that the rungs write too has no column: it is written once, not held.
                if once := {name: value for name, value in given.items() if name not in free}:
                    actions.append(Event(start, Set(once)))
            case Force() | Unforce() | PowerCycle():
                changed = True
                actions.append(Event(start, step))
            case _:
                assert_never(step)
        if isinstance(step, Action):
            written = free & _written_by(step, engine, free)
            apply_action(engine, step)
            rows[start] = latest = joined([latest])  # a copy
            latest[SCAN] = start
            for name in written:
                latest[name] = engine.read(name)
        changed &= engine.scans == start
    inputs = joined([latest[:0], *rows.values()])
    return Stimulus(f'scenario "{scenario.name}"', inputs, engine.scans, tuple(actions))


def _written_by(action: Action, engine: Engine, inputs: set[str]) -> set[str]:
    """The signals that the action may change, at least among the inputs."""
    match action:
        case Set():
            return set(action.given(engine.read))
        case Force():
            return set(action.values)
        case Unforce():
            return set()
        case PowerCycle():
            return inputs
    assert_never(action)


def _await(engine: Engine, step: Expect, changed: bool) -> None:
    if step.window != "within":
        engine.run(step.scans if step.window else changed)
        return
    holds, end = Probe(engine, step.expr), engine.scans + step.scans
    engine.run(1)
    while engine.scans < end and not holds():
        engine.run(end - engine.scans, stop_on=holds.last_read)


def edit_runs(plant: Plant, machine: VirtualPlc, scans: int, seed: int) -> Iterator[Stimulus]:
    """Runs from the numbers and durations in edited ST, which the plant's own runs may miss.

    One gives the inputs those numbers. The others hold the inputs for those durations.
    """
    if not machine.listing.edited:
        return
    file, rng = machine.program.file, np.random.default_rng(seed)
    literals = tree.parts_of([*file.definitions, *file.globals, *file.wiring], tree.Literal)
    edited = [each for each in literals if each.at.span.line in machine.listing.edited]
    numbers = {each.value for each in edited if not isinstance(each.value, bool)}
    if not (numbers and scans):
        return
    near = sorted({sign * n + step for n in numbers for sign in (1, -1) for step in (-1, 0, 1)})
    rows = random_inputs(plant, scans, seed)
    for signal in (signal for signal in free_inputs(plant) if signal.type is not Type.BOOL):
        low, high = (-1e38, 1e38) if signal.type.is_real else (signal.type.low, signal.type.high)
        if fitting := [n for n in near if low <= n <= high and signal.allows(n)]:
            column, chosen = rows[signal.name], rng.random(len(rows)) < 0.7
            column[chosen] = rng.choice(np.array(fitting, column.dtype), chosen.sum())
    yield (run := Stimulus("inputs based on the edited lines", rows, scans))
    durations = {int(each.value) for each in edited if each.type == "TIME" and each.value > 0}
    for duration in sorted(durations)[-_MOST_DURATIONS:]:
        hold, held = plant.scans_in(duration) + 3, rng.choice(rows, _HOLDS)
        held[SCAN] = np.arange(_HOLDS) * hold
        yield Stimulus(run.name, held, _HOLDS * hold)
