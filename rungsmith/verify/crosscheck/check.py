"""Runs a cross-check: the scenarios, random inputs, and a search for logic not yet covered."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from emitters.st.export import field_listing
from emitters.targets import export
from emulator.history.timeline import replay_events
from emulator.property_checker import PropertyChecker
from emulator.signal_table import Rows
from emulator.st.dialects import IEC_UNDER_MATIEC
from emulator.st.engine import StEngine
from emulator.st.lexer import in_own_file
from ladder.model.plant import Plant, Property
from ladder.model.scenario import Force, PowerCycle, Scenario
from ladder.model.signals import signals, write_ports
from ladder.source.spans import Source, Span
from rungsmith.verify.crosscheck.coverage import CoverageTracker, search
from rungsmith.verify.crosscheck.edited_st_interface import InterfaceCheck
from rungsmith.verify.crosscheck.lockstep import UNLIMITED, Divergence, Lockstep, LockstepState
from rungsmith.verify.crosscheck.mismatch_diagnosis import MismatchDiagnosis
from rungsmith.verify.crosscheck.result import Crosscheck, Mismatch
from rungsmith.verify.crosscheck.shadowed_st import ShadowedStEngine
from rungsmith.verify.crosscheck.st_source import listing_to_check
from rungsmith.verify.crosscheck.stimulus import Stimulus, edit_runs, random_runs, scenario_run
from rungsmith.verify.verdict_assumptions import Assumptions

_LEAST_SETTLE_SCANS = 4
_ST_IDLE_SCANS = 40  # that the ST runs for each of `--scans`, since it is quick
_SMALL_PROGRAM = 5000  # statements in a scan
_OVERRUN = 10  # how many times the usual number of scans the scenarios or the search may take


def usual_scans(plant: Plant) -> int:
    """The default of `--scans`, which takes the reference interpreter a second or two."""
    return min(max(500_000 // (len(signals(plant)) + 1), 500), 10_000)


def crosscheck(
    plant: Plant,
    scenarios: Sequence[Scenario] = (),
    *,
    scans: int | None = None,
    seed: int = 0,
    target: str = "iec",
    st: Path | None = None,
    replay: Path | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Crosscheck:
    """`scans` of random inputs follow the scenarios. `st` is checked in place of a fresh export.

    A mismatch is shrunk, and saved as `replay` if that is given.
    """
    files = export(plant, target)
    listing, field = listing_to_check(plant, target, files, st), field_listing(plant)
    # A scenario with a `fault:` step runs a different plant.
    scenarios = [scenario for scenario in scenarios if not scenario.healthy]
    scans = usual_scans(plant) if scans is None else scans

    def compared(engine: StEngine) -> Crosscheck:
        check, divergence = _Check(lockstep := Lockstep(engine), scans, progress), None
        try:
            check.run(scenarios, seed)
        except Divergence as raised:
            divergence = raised
        cautions = tuple(warning.message for warning in files.warnings)
        found = replace(check.result(target, seed, len(scenarios)), cautions=cautions)
        # A mismatch in a run is reported before one in a declaration, since it can be replayed.
        if divergence:
            diagnosis = MismatchDiagnosis(lockstep, check.playing, divergence, check.allowance)
            return replace(found, mismatch=diagnosis.diagnose(replay))
        if fault := next(iter(engine.faults), None):
            return replace(found, mismatch=Mismatch.of_declaration(*fault))
        return _with_edits(found, engine) if st else found

    engine = ShadowedStEngine(plant, listing, field, target)
    # A multiple of a TIME is exact by the standard, but not in matiec, which this target is for.
    may_differ = target == "iec" and engine.controller.program.operators.scales_time
    under_matiec = partial(StEngine, plant, listing, field, IEC_UNDER_MATIEC)
    if may_differ and not st:  # edited text has further checks, which a shadow does not get
        engine.add_shadow(under_matiec())
    result = compared(engine)
    if result.ok and may_differ and not engine.shadow:
        other = compared(under_matiec()).mismatch
        return replace(result, mismatch=other and replace(other, under="matiec"))
    return result


def _with_edits(found: Crosscheck, engine: StEngine) -> Crosscheck:
    """For edited ST: checks the interface, which no run tests, and notes what is unchecked."""
    interface, source = InterfaceCheck(engine, found.target), engine.controller.listing.source
    if fault := next(interface.faults(), None):
        return replace(found, mismatch=Mismatch.of_declaration(*fault))
    addresses = tuple(sorted({*found.unchecked_addresses, *interface.unchecked()}))
    return replace(found, unchecked_addresses=addresses, edited=Span(Source(source.name)))


class _Check:
    playing: Stimulus

    def __init__(self, lockstep: Lockstep, scans: int, progress: Callable[[float], None]) -> None:
        self.lockstep, self.scans, self.progress = lockstep, scans, progress
        self.effort = max(scans, usual_scans(lockstep.plant))
        self.coverage = CoverageTracker(lockstep.plant, lockstep.names)
        self.cut_short: list[str] = []
        self.broken: dict[Property, Stimulus] = {}
        self.lost_power = False
        self.expected = scans + 1  # for the progress bar
        # A larger program gets fewer of the scans that come on top of `--scans`, in proportion.
        size = lockstep.st.controller.program.main.cost + len(write_ports(lockstep.plant))
        share = _SMALL_PROGRAM / max(size, _SMALL_PROGRAM)
        self.allowance = lockstep.st_allowance = int(_ST_IDLE_SCANS * self.effort * share)
        self.search_scans = int(_OVERRUN * scans * share)
        lockstep.observe = self.observe

    def observe(self, rows: Rows, follows: bool) -> None:
        self.coverage.observe(rows, follows)
        self.progress(min(self.lockstep.compared / self.expected, 1))

    def run(self, scenarios: Sequence[Scenario], seed: int) -> None:
        lockstep, runs = self.lockstep, []
        for scenario in scenarios:
            lockstep.kernel.restore(lockstep.power_up.kernel)
            runs.append(scenario_run(scenario, lockstep.kernel))
        total, holds = sum(run.scans for run in runs), sum(len(run.rows) + 1 for run in runs)
        self.expected += min(total, 2 * self.effort)
        if total > 2 * self.effort:
            lockstep.settle_scans = max(self.effort // holds, _LEAST_SETTLE_SCANS)
        for run in runs:
            lockstep.limit = lockstep.compared + _OVERRUN * self.effort
            self.play(run)

        lockstep.settle_scans = lockstep.limit = UNLIMITED
        for run in random_runs(lockstep.st, self.scans, seed):
            self.play(run)

        lockstep.settle_scans = _LEAST_SETTLE_SCANS
        lockstep.limit = lockstep.compared + self.search_scans
        search(lockstep, self.coverage, self.scans, seed, self.play)

        for run in edit_runs(lockstep.plant, lockstep.st.controller, -(-self.scans // 4), seed):
            lockstep.limit = lockstep.compared + _OVERRUN * self.scans
            self.play(run)

    def play(self, run: Stimulus, start: LockstepState | None = None) -> bool:
        self.playing = run
        self.check_properties(run)
        self.lost_power |= any(isinstance(action, PowerCycle) for _, action in run.actions)
        if not (finished := self.lockstep.play(run, start)):
            self.cut_short.append(run.name)
        return finished

    def check_properties(self, run: Stimulus) -> None:
        """Nothing counts after a force or a broken assumption."""
        kernel = self.lockstep.kernel
        kernel.restore(self.lockstep.power_up.kernel)
        forces = (scan for scan, action in run.actions if isinstance(action, Force))
        checker, stop = PropertyChecker(kernel), min([run.scans, *forces])
        for scans in replay_events(kernel, run.actions, stop):
            while kernel.scans < scans and checker.signals:
                kernel.run(scans - kernel.scans, run.rows, stop_on=checker.signals)
                checker.update()
        found = {prop: run.up_to(scan + 1) for prop, scan in checker.broken.items()}
        self.broken = found | self.broken

    def result(self, target: str, seed: int, scenarios: int) -> Crosscheck:
        lockstep, tally = self.lockstep, self.coverage.tally
        never_ran = map(in_own_file, lockstep.st.controller.program.never_ran.values())
        return Crosscheck(
            target=target,
            seed=seed,
            signals=len(lockstep.names),
            scans=lockstep.compared,
            skipped=lockstep.skipped,
            skipped_by_st=lockstep.skipped_by_st,
            scenarios=scenarios,
            cut_short=tuple(dict.fromkeys(self.cut_short)),
            not_compared=tuple(lockstep.st.missing),
            coils=tally("coil"),
            timers=tally("timer"),
            counters=tally("counter"),
            assumptions=Assumptions.of(lockstep.plant, self.lost_power),
            broken=self.broken,
            never_ran=tuple(dict.fromkeys(span.file_and_line for span in never_ran)),
            unchecked_addresses=tuple(lockstep.st.wiring.unchecked),
        )
