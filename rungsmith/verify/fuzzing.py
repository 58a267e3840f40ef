"""Searches with random inputs for runs that break a property or reach a `reachable`."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice

from emulator.batch.fuzzer import Episode, EpisodeResult, episodes
from emulator.batch.instructions import LANES
from emulator.batch.memory import Runner
from emulator.batch.selection import fuzzer_for
from emulator.engine import Engine
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import Rows
from emulator.stimulus.shrinking import Replay, shrink
from ladder.model.plant import Alarm, Claim, Plant, Property

USUAL_WORK = 2_000_000_000  # in units of the fuzzer's `cost`: a second or a few for any plant
_EPISODES_AT_ONCE = 16


@dataclass
class Findings:
    # For each property that was broken or reached: the inputs, whose last scan shows it.
    runs: dict[Property, Replay] = field(default_factory=dict)
    # For a run that breaks another property first, where a scenario would stop: that property.
    overtaken: dict[Property, Property] = field(default_factory=dict)
    alarms: set[Alarm] = field(default_factory=set)
    scans: int = 0  # over all lanes, not counting fast-forwarded ones
    moved: bool = False  # some scan satisfied every `assume`
    interrupted: bool = False


def fuzz(
    plant: Plant,
    properties: Sequence[Property] | None = None,
    *,
    scans: int | None = None,
    seed: int = 0,
    timeout: float = math.inf,
    threads: int = 1,
    shrunk: bool = True,
    keep_on_interrupt: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> Findings:
    """Stops early once each property has a run. Every run is confirmed on the kernel.

    The seed decides all that is found, unless the timeout cuts the search short.
    """
    started, findings = time.monotonic(), Findings()
    properties = plant.claims if properties is None else properties
    fuzzer = fuzzer_for(plant, properties, seed)
    scans = scans or max(USUAL_WORK // fuzzer.cost, 1024) * LANES
    pending, checker = episodes(scans), RunChecker(plant)

    def play(episode: Episode) -> EpisodeResult | None:
        in_time = not episode.number or time.monotonic() - started < timeout
        return fuzzer.play(episode) if in_time else None

    def note(episode: Episode, result: EpisodeResult) -> None:
        for prop in result.hits:
            first = prop in result.firsts
            if prop not in findings.runs or (first and prop in findings.overtaken):
                run = fuzzer.witness(episode, prop, first)
                findings.runs[prop] = checker.checked(prop, run)
                findings.overtaken.pop(prop, None)
                if prop.claim is not Claim.REACHABLE:
                    findings.runs[prop] = run = checker.shrunk(prop, run) if shrunk else run
                    if not first and (failure := checker.failure(*run)) and failure[0] is not prop:
                        findings.overtaken[prop] = failure[0]

    pool = ThreadPoolExecutor(threads)
    try:
        # The first episode runs alone, because it is short and often finds everything.
        while some := list(islice(pending, _EPISODES_AT_ONCE if findings.scans else 1)):
            for episode, result in zip(some, pool.map(play, some), strict=True):
                if result is None:
                    return findings
                findings.scans += episode.scans
                findings.alarms.update(result.alarms)
                findings.moved |= result.moved
                note(episode, result)
                if properties and len(findings.runs) == len(properties):
                    return findings
                progress(max(findings.scans / scans, (time.monotonic() - started) / timeout))
            if Runner.repays_compiling(min(findings.scans * 4, scans - findings.scans) // LANES):
                fuzzer.compile()
    except KeyboardInterrupt:
        if not keep_on_interrupt:
            raise
        findings.interrupted = True
    finally:
        pool.shutdown(cancel_futures=True)
    return findings


class RunChecker:
    """Confirms and shrinks a run on the kernel, so that no finding depends on the batch alone."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._engine: Engine | None = None

    def checked(self, prop: Property, run: Replay) -> Replay:
        if self._first_of([prop], *run) != (prop, run.scans - 1):
            raise AssertionError(f'the search and the kernel disagree about "{prop.name}"')
        return run

    def breaks(self, prop: Property, run: Replay) -> bool:
        return self._first_of([prop], *run) is not None

    def failure(self, rows: Rows, scans: int) -> tuple[Property, int] | None:
        """The property at which a scenario with these inputs would stop, and the scan."""
        return self._first_of(safety_properties(self.plant), rows, scans)

    def shrunk(self, prop: Property, run: Replay) -> Replay:
        """If the run breaks that property before any other, so does the shorter one."""
        comes_first = self.failure(*run) == (prop, run.scans - 1)
        watched = safety_properties(self.plant) if comes_first else [prop]

        def find(rows: Rows, scans: int) -> int | None:
            found = self._first_of(watched, rows, scans)
            return found[1] if found and found[0] is prop else None

        return shrink(self.plant, *run, find)

    def _first_of(
        self, properties: list[Property], rows: Rows, scans: int
    ) -> tuple[Property, int] | None:
        """The first property to be broken or reached while every `assume` holds, and the scan."""
        if not self._engine:
            self._engine = KernelEngine(self.plant)
            self._power_up = self._engine.save()
        engine = self._engine
        engine.restore(self._power_up)
        watched = [*self.plant.assumptions, *properties]
        engine.run(scans, rows, stop_on=[prop.signal for prop in watched])
        first = next((p for p in watched if engine.read(p.signal) != p.claim.quiet), None)
        return (first, engine.scans - 1) if first and first.claim is not Claim.ASSUME else None


def safety_properties(plant: Plant) -> list[Property]:
    return [prop for prop in plant.properties if prop.claim in (Claim.ALWAYS, Claim.NEVER)]
