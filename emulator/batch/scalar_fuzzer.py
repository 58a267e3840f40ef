"""Runs a plant on random inputs on the kernel, one run after another.

It has the interface of `Fuzzer`, and serves the plants that bit-slicing does not suit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from emulator.batch.fuzzer import Episode, EpisodeResult
from emulator.batch.instructions import LANES
from emulator.batch.scalar_stimulus import MOST_INPUTS, RandomRun, ScalarStimulus
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN, Rows, columns, without_repeats
from emulator.stimulus.shrinking import Replay
from ladder.model.plant import Alarm, Claim, Plant, Property
from ladder.model.signals import Role, signals

_RUNS = 32  # in an episode
_MOST_VALUES = 2**20  # in the rows of a run
_SCANS_FOR_A_TRY = 16  # at least, for each row that an `assume` may reject
_LONGEST_CALL = 200_000_000  # nanoseconds, if no scan of it can be skipped
_SCANS_FOR_A_CALL = 4  # charged for each, so that a run ends even if all its scans are skipped


def stimulus_cost(plant: Plant) -> int:
    """About how many nanoseconds it takes to give a scan its inputs."""
    groups = signals(plant).groups.values()
    inputs = sum(group.type.size for group in groups if group.role in (Role.INPUT, Role.SETTING))
    return 1500 if plant.assumptions else 50 + 10 * min(inputs, MOST_INPUTS)


@dataclass
class _Findings:
    """Of an episode. Each property has the first run that showed it."""

    hits: dict[Property, Replay] = field(default_factory=dict)
    firsts: dict[Property, Replay] = field(default_factory=dict)
    alarms: set[Alarm] = field(default_factory=set)
    moved: bool = False


class ScalarFuzzer:
    """`play` may be called from several threads. `scan_time` is an estimate, in nanoseconds."""

    def __init__(
        self,
        plant: Plant,
        properties: Sequence[Property],
        seed: int = 0,
        triggers: Sequence[str] = (),
        scan_time: float = 100,
    ) -> None:
        self.plant = plant
        self.seed = seed
        self.cost = int(LANES * (scan_time + stimulus_cost(plant)))
        self._properties = properties
        self._stimulus = ScalarStimulus(plant, properties, seed, triggers)
        self._most_scans = int(_LONGEST_CALL / scan_time) + 1
        self._last: tuple[Episode, _Findings] | None = None

    def compile(self) -> None:
        """Does nothing. Optimised code skips other scans, so an episode would not repeat."""

    def play(self, episode: Episode) -> EpisodeResult:
        found = self._findings(episode)
        return EpisodeResult([*found.hits], [*found.firsts], [*found.alarms], found.moved)

    def witness(self, episode: Episode, prop: Property, first: bool = False) -> Replay:
        """The inputs of the first run that broke or reached that property, up to that scan."""
        found = self._findings(episode)
        return (found.firsts if first else found.hits)[prop]

    def _findings(self, episode: Episode) -> _Findings:
        if (last := self._last) and last[0] == episode:
            return last[1]
        engine, found = KernelEngine(self.plant, compiled=False), _Findings()
        power_up, scans = engine.save(), episode.scans // _RUNS
        rows = scans // _SCANS_FOR_A_TRY if self.plant.assumptions else scans
        rows = max(min(rows, _MOST_VALUES // (self._stimulus.width + 8)), 1)
        random = np.random.default_rng([self.seed, 2, episode.number])
        for run in self._stimulus.runs(random, _RUNS, rows, scans, episode.trigger):
            engine.restore(power_up)
            player = _Player(engine, self._properties, found, scans, self._most_scans)
            if self.plant.assumptions:
                player.try_each_row(run)
            else:
                found.moved = player.advance(run.rows, run.scans)
            found.alarms |= engine.alarms
        self._last = episode, found
        return found


class _Player:
    """Plays one run, until it has worked `budget` scans. Skipped scans cost nothing."""

    def __init__(
        self,
        engine: KernelEngine,
        properties: Sequence[Property],
        found: _Findings,
        budget: int,
        most_scans: int,
    ) -> None:
        self._engine = engine
        self._assumed = tuple(prop.signal for prop in engine.plant.assumptions)
        self._open = list(properties)
        self._stop_on = (*self._assumed, *(prop.signal for prop in properties))
        self._found = found
        self._budget = budget
        self._most_scans = most_scans
        self._has_failed = False

    def try_each_row(self, run: RandomRun) -> None:
        """A row that breaks an `assume` is taken back, and the next starts from the one before."""
        engine, accepted, count = self._engine, np.zeros_like(run.rows), 0
        widths = [run.rows.dtype[name].itemsize for name in columns(run.rows)]
        first_input = run.rows.dtype[SCAN].itemsize
        proposed, kept = (
            rows.view(np.uint8).reshape(len(rows), -1)[:, first_input:]
            for rows in (run.rows, accepted)
        )
        changed_bytes = np.repeat(run.changes.T, widths, axis=1)
        before = engine.save()
        for at, scans in enumerate(np.diff(run.rows[SCAN], append=run.scans).tolist()):
            if self._budget <= 0:
                return
            unchanged = kept[count - 1] if count else proposed[at]
            kept[count] = np.where(changed_bytes[at], proposed[at], unchanged)
            accepted[SCAN][count] = engine.scans
            if self.advance(accepted[: count + 1], engine.scans + scans):
                before, count, self._found.moved = engine.save(), count + 1, True
            else:
                engine.restore(before)

    def advance(self, rows: Rows, stop: int) -> bool:
        """Runs up to that many scans. Returns False as soon as one breaks an `assume`."""
        engine, size = self._engine, self._budget
        while engine.scans < stop and self._budget > 0:
            start, worked = engine.scans, engine.scans_worked
            engine.run(min(size, stop - start), rows, (), self._stop_on)
            worked = engine.scans_worked - worked
            self._budget -= max(worked, _SCANS_FOR_A_CALL)
            if not all(map(engine.read, self._assumed)):
                return False
            self._check_properties(rows)
            is_waiting = worked * 4 < engine.scans - start
            size = max(min(size * 4, self._most_scans) * is_waiting, self._budget)
        return True

    def _check_properties(self, rows: Rows) -> None:
        engine, found = self._engine, self._found
        for prop in [p for p in self._open if engine.read(p.signal) != p.claim.quiet]:
            self._open.remove(prop)
            self._stop_on = tuple(name for name in self._stop_on if name != prop.signal)
            is_first = prop.claim is not Claim.REACHABLE and not self._has_failed
            self._has_failed |= is_first
            if prop not in found.hits or (is_first and prop not in found.firsts):
                run = Replay(without_repeats(rows[rows[SCAN] < engine.scans]), engine.scans)
                found.hits.setdefault(prop, run)
                if is_first:
                    found.firsts[prop] = run
