"""`rungsmith test` runs scenarios, and optionally measures coverage and tries mutants."""

from __future__ import annotations

import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from ladder.analysis.checks import check_plant
from ladder.model.plant import Plant
from ladder.model.scenario import Scenario
from ladder.source.diagnostics import InputError, error
from ladder.source.files import write_atomically
from rungsmith.commands import options
from rungsmith.commands.options import argument, flag, option, refuse_to_overwrite
from rungsmith.commands.output import CommandOutput, Status, counted, progress
from rungsmith.project.plant_files import PlantCache
from rungsmith.project.scenario_files import find_scenarios
from rungsmith.running.engines import EngineName

if TYPE_CHECKING:
    from rungsmith.verify.testing.coverage_report import CoverageReport
    from rungsmith.verify.testing.results import ScenarioResult


def command(
    paths: list[str] = argument("PATH...", "Scenario files, folders of them, or plants."),
    matching: str = options.MATCHING,
    coverage: bool = flag("--coverage", "List logic that was never tested."),
    fail_under: float | None = option(
        "--fail-under PERCENT", "Fail if the coverage is lower.", min=0, max=100
    ),
    mutate: bool = flag("--mutate", "Put mistakes in the rungs; list those not caught."),
    jobs: int | None = options.JOBS,
    scheduler: str | None = options.SCHEDULER,
    junit: Path | None = option("--junit FILE", "Write JUnit XML."),
    save_traces: Path | None = option(
        "--save-traces DIR", "Save each failed scenario's trace here."
    ),
    engine: EngineName = options.ENGINE,
    open_loop: bool = options.OPEN_LOOP,
    no_skip: bool = options.NO_SKIP,
    as_json: bool = options.JSON,
    strict: bool = options.STRICT,
) -> None:
    """Run test scenarios, and check the plant's properties in every scan."""
    results: list[ScenarioResult] = []
    findings: dict[str, str] = {}  # reasons to fail other than a failed scenario
    with CommandOutput(as_json, strict) as out:
        if scheduler and not mutate:
            raise error("usage", None, "--scheduler is only for mutants", "add --mutate")
        try:
            scenarios = _load_scenarios(out, paths, matching, open_loop)
        except InputError as failure:
            # Overwrite any earlier results, so that a CI server does not show them as current.
            if junit and junit.suffix.lower() == ".xml":
                _write_junit(junit, [], {"reading the files": str(failure)})
            raise
        if junit:
            sources = {s.span.source.name for each in scenarios for s in (each, each.plant)}
            refuse_to_overwrite(junit, *sources)
        from rungsmith.verify.testing.results import run_scenario

        coverage = coverage or fail_under is not None
        reports = _coverage_reports(scenarios) if coverage else {}
        with progress("Running scenarios", len(scenarios)) as done:
            for scenario in scenarios:
                report = reports.get(scenario.plant)
                results.append(run_scenario(scenario, engine, not no_skip, coverage=report))
                done(len(results))
        _print(out, results)
        failed = [result.scenario for result in results if not result.passed]
        data: dict[str, object] = {"passed": len(results) - len(failed), "failed": len(failed)}
        data["scenarios"] = [result.as_json() for result in results]
        data["left_out"] = list(map(str, out.skipped_files))
        if strict and out.warnings:
            findings["--strict"] = "\n".join(map(str, out.warnings))
        try:
            if save_traces:
                _save_traces(out, failed, save_traces, engine)
            if coverage:
                measured = list(reports.values())
                findings |= _judge_coverage(out, scenarios, measured, fail_under or 0, data)
            if mutate and failed:
                out.say("No mutant was tried, because the scenarios have to pass first")
            elif mutate:
                findings["--mutate"] = "it stopped before all mutants were tried"
                if _mutate(out, scenarios, jobs, scheduler, data):
                    del findings["--mutate"]
                else:
                    findings["--mutate"] = "some mutants were not caught"
        finally:
            if junit:
                _write_junit(junit, results, findings)
        out.finish(Status.FINDING if failed or findings else Status.FINE, data)


def _write_junit(path: Path, results: list[ScenarioResult], findings: dict[str, str]) -> None:
    from rungsmith.verify.testing.results import junit_xml

    write_atomically(path, junit_xml(results, findings))


def _load_scenarios(
    out: CommandOutput, paths: list[str], matching: str, open_loop: bool
) -> list[Scenario]:
    cache = PlantCache(open_loop)
    found = find_scenarios(paths, cache, out.leave_out)
    scenarios = [each for each in found if matching.lower() in each.name.lower()]
    for plant in cache.plants.values():
        out.warn(check_plant(plant))
    out.warn(cache.warnings)
    if not scenarios:
        raise error("usage", None, f"no scenario has {matching!r} in its title")
    return scenarios


def _print(out: CommandOutput, results: list[ScenarioResult]) -> None:
    for result in results:
        out.warn(result.warnings)
        out.say(f"{'ok  ' if result.passed else 'FAIL'}  {result.scenario.name}")
        if not result.passed:
            out.say(textwrap.indent(result.explanation(), " " * 6))
        elif result.caveats:
            out.say(f"      but {'; '.join(result.caveats)}")
    passed = sum(result.passed for result in results)
    scans = counted(sum(result.outcome.scans for result in results), "scan")
    out.say(f"{passed} passed, {len(results) - passed} failed, in {scans}")


def _save_traces(out: CommandOutput, failed: list[Scenario], folder: Path, engine: str) -> None:
    from rungsmith.running.trace_files import trace_file
    from rungsmith.verify.testing.results import run_scenario

    for number, scenario in enumerate(failed, 1):
        outcome = run_scenario(scenario, engine, trace=True).outcome
        title = "-".join(re.findall(r"\w+", scenario.name.lower()))[:60]
        path = folder / f"{number}-{title}.csv"
        assert outcome.trace is not None
        with trace_file(path, scenario.plant) as trace:
            trace.add(outcome.trace, outcome.scans)
        out.say(f"Wrote {path}")


def _mutate(
    out: CommandOutput,
    scenarios: list[Scenario],
    jobs: int | None,
    scheduler: str | None,
    data: dict[str, object],
) -> bool:
    from rungsmith.verify.mutants import sweep_mutants
    from rungsmith.verify.workers import Workers

    with Workers(jobs, scheduler) as workers, progress("Trying mutants", 1) as done:
        sweeps = sweep_mutants(scenarios, workers, done)
    data["mutation"] = [sweep.as_json() for sweep in sweeps]
    for sweep in sweeps:
        out.say("\n".join(["", *sweep.lines()]))
    if workers.stopped:
        out.say(f"Stopped early: {workers.stopped}")
        out.finish(Status.INTERRUPTED if workers.interrupted else Status.UNDECIDED, data)
    return not any(sweep.survivors for sweep in sweeps)


def _coverage_reports(scenarios: list[Scenario]) -> dict[Plant, CoverageReport]:
    from rungsmith.verify.testing.coverage_report import empty_reports

    return empty_reports(scenarios)


def _judge_coverage(
    out: CommandOutput,
    scenarios: list[Scenario],
    measured: list[CoverageReport],
    floor: float,
    data: dict[str, object],
) -> dict[str, str]:
    data["coverage"] = [coverage.as_json() for coverage in measured]
    for coverage in measured:
        out.say(f"\n{coverage.listing()}")
    percents = [coverage.lowest_percent for coverage in measured]
    if len(measured) < len({scenario.healthy or scenario.plant for scenario in scenarios}):
        out.say("A plant whose scenarios all have a `fault:` step has no coverage")
        percents.append(0)
    if all(percent >= floor for percent in percents):
        return {}
    out.say(message := f"Coverage is below {floor:g}%")
    return {"--fail-under": message}
