"""Runs the steps of `rungsmith build`: proof, scenarios, coverage, cross-checks and timing."""

import gc
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from emitters.export import Export
from emitters.targets import ST_TARGETS
from emulator.stimulus.shrinking import Replay
from ladder.model.literals import show_duration
from ladder.model.plant import Plant, Property
from ladder.model.scenario import Scenario
from ladder.source.diagnostics import Diagnostic
from rungsmith.project.version_stamp import Revision
from rungsmith.running.scan_timing import Timing, time_scans
from rungsmith.verify.counterexample_files import WINDOWS_DEVICES, CounterexampleFiles
from rungsmith.verify.crosscheck.check import crosscheck
from rungsmith.verify.crosscheck.result import Crosscheck
from rungsmith.verify.proof.report import ProofReport, ProofResult, prove
from rungsmith.verify.proof.verdicts import Answer
from rungsmith.verify.testing.coverage_report import CoverageReport, empty_reports
from rungsmith.verify.testing.results import ScenarioResult, run_scenario
from rungsmith.verify.verdict_assumptions import Assumptions

# Opens a progress bar with a label and a total, and yields the function that updates it.
Progress = Callable[[str, float | None], AbstractContextManager[Callable[[float], None]]]


@dataclass(frozen=True)
class Build:
    plant: Plant
    revision: Revision
    date: datetime
    verdicts: ProofReport  # a property that a scenario or a cross-check broke is refuted too
    exports: dict[str, Export]  # by target, `iec` first
    results: list[ScenarioResult]  # with their traces
    coverage: CoverageReport | None  # None without scenarios
    crosschecks: list[Crosscheck]  # one for each ST target, `iec` first
    timing: Timing
    earlier_warnings: tuple[Diagnostic, ...] = ()  # from reading and exporting

    @property
    def ok(self) -> bool:
        runs_pass = all(r.passed for r in self.results) and all(c.ok for c in self.crosschecks)
        return runs_pass and not self.verdicts.has(Answer.REFUTED)

    @property
    def reservations(self) -> list[str]:
        """The limits of a build that passed."""
        undecided = sum(result.answer is Answer.UNDECIDED for result in self.verdicts.properties)
        stops = any(r.affects_status and r.answer is Answer.UNDECIDED for r in self.verdicts.errors)
        some = "1 property is" if undecided == 1 else f"{undecided} properties are"
        codes = {warning.code for warning in (*self.earlier_warnings, *self.verdicts.warnings)}
        found = {
            f"{some} undecided": undecided,
            "it is undecided whether an error can stop the controller": stops,
            "a property or an assumption is vacuous": "vacuous-property" in codes,
            "some properties were skipped": "property-skipped" in codes,
            "some scenarios were skipped": "scenario-skipped" in codes,
            "some logic is not translated": self.plant.gaps,
        }
        return [text for text, holds in found.items() if holds]

    @property
    def warnings(self) -> list[Diagnostic]:
        """The warnings of the proof and the scenarios, not those of the checks and the exports."""
        of_runs = (warning for result in self.results for warning in result.warnings)
        return list(dict.fromkeys([*self.verdicts.warnings, *of_runs]))


def file_stem(plant: Plant) -> str:
    """The plant's name, made safe as a file's name on any system."""
    stem = re.sub(r"[^\w&-]+", "_", plant.name).strip("_")[:80] or "plant"
    return f"{stem}_" if WINDOWS_DEVICES.fullmatch(stem) else stem


def run_build(
    plant: Plant,
    scenarios: Sequence[Scenario],
    exports: dict[str, Export],
    folder: Path,
    seed: int,
    progress: Progress,
    prove_seconds: float | None,
    open_loop: bool,
) -> Build:
    """Counterexamples are saved in `folder`. Without `prove_seconds`, no proof is tried."""
    files = CounterexampleFiles(plant, folder / f"{file_stem(plant)}-prove", "prove", open_loop)
    verdicts, results, checks = _prove(files, prove_seconds, progress), [], []
    reports = empty_reports(scenarios)
    with progress("Running scenarios", len(scenarios)) as done:
        for scenario in scenarios:
            results.append(run_scenario(scenario, trace=True, coverage=reports.get(scenario.plant)))
            done(len(results))
    coverage = next(iter(reports.values()), None)
    for target in (target for target in exports if target in ST_TARGETS):
        replay = folder / f"{file_stem(plant)}-{target}-mismatch.yaml"
        with progress(f"Cross-checking {target}", 1) as done:
            wired = exports[target].located or plant
            checks.append(
                crosscheck(wired, scenarios, seed=seed, target=target, replay=replay, progress=done)
            )
    gc.collect()  # the engines of a large plant hold hundreds of megabytes in cycles
    with progress("Timing the scan", None):
        timing = time_scans(plant, seed=seed)
    judged = [_with_runs(result, results, checks, files) for result in verdicts.properties]
    verdicts, now = replace(verdicts, properties=judged), datetime.now().astimezone()
    revision = Revision.of(plant)
    return Build(plant, revision, now, verdicts, exports, results, coverage, checks, timing)


def _prove(files: CounterexampleFiles, seconds: float | None, progress: Progress) -> ProofReport:
    plant = files.plant
    assumptions = Assumptions.of(plant)
    if seconds is None:
        reason = "no proof was asked for"
        untried = [ProofResult(p, Answer.UNDECIDED, reason, (reason,)) for p in plant.claims]
        return ProofReport(untried, [], assumptions)
    with progress("Proving", len(plant.claims)) as done:
        found = prove(plant.claims, files, seconds, assumptions.retains, done, witnesses=False)
    if found.interrupted:
        raise KeyboardInterrupt
    return found


def _with_runs(
    result: ProofResult,
    played: list[ScenarioResult],
    checks: list[Crosscheck],
    files: CounterexampleFiles,
) -> ProofResult:
    """A run can break even a proved property, with a power cycle, a force or a fault."""
    prop = result.subject
    assert isinstance(prop, Property)
    if result.answer is Answer.REFUTED:
        return result
    for scenario, failure in ((each.scenario, each.outcome.failure) for each in played):
        if failure and failure.cause is prop:
            note = f'broken in scenario "{scenario.name}" ({scenario.span.file_and_line})'
            return ProofResult(prop, Answer.REFUTED, note, (note,))
    for run in (check.broken[prop] for check in checks if prop in check.broken):
        doc, replay = "This run of a cross-check breaks the property.", Replay(run.rows, run.scans)
        path = files.save(prop.name, prop.name, doc, replay, run.actions)
        after = show_duration((run.scans - 1) * files.plant.scan)
        note = f"broken by {run.name} in the cross-check"
        return ProofResult(prop, Answer.REFUTED, note, (f"{note}, after {after}: {path}",), path)
    return result
