"""Tracks which coils, timers and counters the compared scans cover, and searches for the rest.

In the search, the kernel tries short bursts of random inputs, each followed by a wait that is
longer than the plant's timers. A burst that covers something new is run on all three engines. Later
bursts may start where it ended, so that sequences are worked through step by step.
"""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, assert_never

import numpy as np

from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN, Rows, as_bytes, joined, offset_in, picked, row_type
from emulator.stimulus.random_inputs import random_inputs, timer_holds
from ladder.model.elements import (
    Box,
    BoxKind,
    Branch,
    Call,
    Clear,
    Coil,
    Contacts,
    Execute,
    Jump,
    Pulse,
    SubroutineCall,
    Untranslated,
    is_generated,
)
from ladder.model.expressions import Bit, Const
from ladder.model.literals import show_duration
from ladder.model.plant import Circuit, Plant, Rung
from rungsmith.verify.crosscheck.lockstep import Lockstep, LockstepState
from rungsmith.verify.crosscheck.result import Tally
from rungsmith.verify.crosscheck.stimulus import Stimulus

_WITHOUT_GOALS = Contacts | Branch | Execute | Pulse | Clear | SubroutineCall | Jump | Untranslated
_SCANS_FOR_EACH_BURST = 8  # of `--scans`
_LONGEST_BURST = 24  # rows
_POOL_BYTES = 2**23  # of the rows that bursts are cut from
_MOST_SAVED_VALUES = 1_000_000  # in the states that bursts start from
_KERNEL_WORK = 200  # scans that the kernel may compute, for each that may be compared


class CoverageGoal(NamedTuple):
    """A value that some scan should give to a BOOL or a bit."""

    kind: str  # coil, timer or counter
    label: str
    signal: str
    value: bool
    bit: int = 0
    falls: bool = False  # it must have had the other value in the scan before


class GoalFinder:
    """Looks for many goals at once, in rows of one type."""

    def __init__(self, goals: list[CoverageGoal], row: np.dtype[Any]) -> None:
        self._goals = goals
        # Integers are little-endian on every processor that the kernel runs on.
        self._bytes = np.array([offset_in(row, g.signal) + g.bit // 8 for g in goals], np.intp)
        self._masks = np.array([1 << goal.bit % 8 for goal in goals], np.uint8)
        self._values = np.array([goal.value for goal in goals], np.bool_)
        self._falls = np.array([goal.falls for goal in goals], np.bool_)

    def first_rows(self, rows: Rows) -> dict[CoverageGoal, int]:
        """The goals that are reached, each with the first row that reaches it."""
        if not len(rows):  # a plant without a single value records nothing
            return {}
        holds = (as_bytes(rows).take(self._bytes, axis=1) & self._masks != 0) == self._values
        hits = holds.copy()
        hits[0] &= ~self._falls
        hits[1:] &= ~(holds[:-1] & self._falls)
        reached = np.flatnonzero(hits.any(axis=0))
        firsts = hits[:, reached].argmax(axis=0).tolist()
        return {self._goals[at]: row for at, row in zip(reached, firsts, strict=True)}


class CoverageTracker:
    def __init__(self, plant: Plant, names: Collection[str]) -> None:
        self._scan = plant.scan
        self._presets: dict[str, int] = {}  # of each TOF and TP, by its Q
        self._known = set(names)
        goals = (goal for goal in self._goals(plant, plant.main, "") if goal.signal in self._known)
        self._all = list(dict.fromkeys(goals))
        self.unseen = list(self._all)
        self._last: Rows | None = None
        self._finder: GoalFinder | None = None  # of the goals in `unseen`

    def observe(self, rows: Rows, follows: bool) -> None:
        if follows and self._last is not None:
            rows = joined([self._last, rows])
        self._last = rows[-1:]
        self._finder = self._finder or GoalFinder(self.unseen, rows.dtype)
        if shown := {goal for goal in self._finder.first_rows(rows) if self._shows(goal, rows)}:
            self.unseen, self._finder = [goal for goal in self.unseen if goal not in shown], None

    def _shows(self, goal: CoverageGoal, rows: Rows) -> bool:
        elapsed = goal.signal.removesuffix("Q") + "ET"
        if not goal.falls or elapsed not in self._known:
            return True
        # A reset drops Q too, and that is no expiry.
        on, times = rows[goal.signal], rows[elapsed].astype(np.int64)
        ran_out = np.maximum(times[:-1] + self._scan, times[1:]) >= self._presets[goal.signal]
        return bool((on[:-1] & ~on[1:] & ran_out).any())

    def tally(self, kind: str) -> Tally:
        total = {goal.label for goal in self._all if goal.kind == kind}
        missed = dict.fromkeys(goal.label for goal in self.unseen if goal.kind == kind)
        return Tally(len(total), tuple(missed))

    def _goals(self, plant: Plant, circuit: Circuit, prefix: str) -> Iterator[CoverageGoal]:
        for rung, element in circuit.elements():
            if isinstance(element, Call):
                inside = f"{prefix}{element.name}."
                yield from self._goals(plant, plant.blocks[element.block], inside)
            elif isinstance(element, Coil):
                place = element.target
                word, bit = (place.word, place.index) if isinstance(place, Bit) else (place, 0)
                name = f"{prefix}{word.fixed_name}" if word.fixed_name else ""
                label = name if word is place else f"{name}.{bit}"
                yield from (CoverageGoal("coil", label, name, on, bit) for on in (False, True))
            elif isinstance(element, Box):
                if "preset" in element.pins:
                    yield from self._box_goals(element, prefix, rung)
            elif not isinstance(element, _WITHOUT_GOALS):
                assert_never(element)

    def _box_goals(self, box: Box, prefix: str, rung: Rung) -> Iterator[CoverageGoal]:
        if is_generated(label := prefix + box.name):
            label = f"{label.replace('#', '')} in {rung.title}"
        output, preset = f"{prefix}{box.name}.{box.kind.power_output}", box.pins["preset"]
        if box.kind.is_counter:
            yield from (CoverageGoal("counter", label, output, value) for value in (False, True))
            return
        self._presets[output] = int(preset.value) if isinstance(preset, Const) else 0
        label += f" ({show_duration(int(preset.value))})" if isinstance(preset, Const) else ""
        falls = box.kind in (BoxKind.TOF, BoxKind.TP)
        yield CoverageGoal("timer", label, output, not falls, falls=falls)


def search(
    lockstep: Lockstep,
    coverage: CoverageTracker,
    effort: int,
    seed: int,
    play: Callable[[Stimulus, LockstepState], bool],
) -> None:
    """`play` compares the rest of a run from a state, and says whether it got to the end."""
    plant, kernel, rng = lockstep.plant, lockstep.kernel, np.random.default_rng(seed)
    if not coverage.unseen or effort < _SCANS_FOR_EACH_BURST:
        return
    pool = random_inputs(plant, 20_000, seed, enough_bytes=_POOL_BYTES)
    hold = 2 * max(timer_holds(plant), default=5)
    most_starts = max(_MOST_SAVED_VALUES // len(lockstep.names), 4)
    starts = [(Stimulus("", pool[:0], 0), lockstep.power_up)]  # a run, and the state at its end
    allowed = (lockstep.limit - lockstep.compared) * _KERNEL_WORK
    wanted, work = _Wanted(plant, coverage.unseen), kernel.scans_worked + allowed
    for _ in range(effort // _SCANS_FOR_EACH_BURST):
        if not wanted.goals or kernel.scans_worked > work:
            return
        start, state = starts[rng.integers(len(starts))]
        first = rng.integers(len(pool))
        burst = joined([pool[first : first + rng.integers(1, _LONGEST_BURST)]])  # a copy
        burst[SCAN] += start.scans - burst[SCAN][0]
        kernel.restore(state.kernel)
        reached = _try(kernel, burst, hold, wanted, most_work=max(allowed // 50, 1))
        if reached:
            scans = max(reached.values()) + 2
            rows = joined([start.rows, picked(burst, burst[SCAN] < scans)])
            if play(run := Stimulus("the search for more coverage", rows, scans), state):
                starts.append((run, lockstep.save()))
                del starts[1:-most_starts]
            wanted = _Wanted(plant, [goal for goal in wanted.goals if goal not in reached])


class _Wanted:
    """The goals that the search has not reached, and the signals to record for them."""

    def __init__(self, plant: Plant, goals: list[CoverageGoal]) -> None:
        self.goals = goals
        self.names = tuple(dict.fromkeys(goal.signal for goal in goals))
        self.finder = GoalFinder(goals, row_type(plant, self.names))


def _try(
    kernel: KernelEngine, burst: Rows, hold: int, wanted: _Wanted, most_work: int
) -> dict[CoverageGoal, int]:
    """The scan in which each goal is first reached."""
    end, work = int(burst[SCAN][-1]) + hold, kernel.scans_worked + most_work
    traces, piece = [], most_work
    # Run in growing pieces, so that a plant that never fast-forwards is not run for days.
    while kernel.scans < end and kernel.scans_worked < work:
        traces.append(kernel.run(min(piece, end - kernel.scans), burst, wanted.names))
        piece *= 4
    trace = joined(traces)
    return {goal: int(trace[SCAN][row]) for goal, row in wanted.finder.first_rows(trace).items()}
