"""Runs one scenario, and formats results as text, as JSON, and as JUnit XML for CI servers."""

from __future__ import annotations

import textwrap
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from emitters.xml.writer import XmlElement, XmlStyle
from emulator.scenarios.player import Outcome, play
from ladder.frontends.yaml.file_warnings import file_warnings
from ladder.model.expressions import refs
from ladder.model.literals import show, show_duration
from ladder.model.plant import Alarm, Claim, Property
from ladder.model.scenario import Expect, Scenario, steps_played, walk_steps
from ladder.model.signals import signals, tag_names
from ladder.source import limits
from ladder.source.diagnostics import Diagnostic
from rungsmith.running.engines import EngineName, make_engine
from rungsmith.running.runtime_warnings import alarm_warnings, assumption_warning
from rungsmith.why.explanation import Explanation, explain_failure

if TYPE_CHECKING:
    from emulator.scenarios.coverage import Coverage


@dataclass(frozen=True)
class ScenarioResult:
    outcome: Outcome
    alarms: frozenset[Alarm]
    seconds: float  # on this computer

    @property
    def scenario(self) -> Scenario:
        return self.outcome.scenario

    @property
    def passed(self) -> bool:
        return self.outcome.failure is None

    @property
    def warnings(self) -> Iterator[Diagnostic]:
        yield from file_warnings(self.scenario.span.source)
        yield from alarm_warnings(self.alarms)
        yield from self.outcome.unseen
        if assumption := self.outcome.broken_assumption:
            yield assumption_warning(assumption, self.scenario.span)
        if lack := self._lack_of_checks:
            yield Diagnostic("nothing-checked", self.scenario.span, f"this scenario {lack}")

    @property
    def caveats(self) -> list[str]:
        """The reasons why a pass shows less than it seems to."""
        outcome, found = self.outcome, []
        if self._lack_of_checks:
            found.append("it checks nothing")
        if outcome.unseen:
            found.append("some values that it writes never reach a scan")
        if outcome.broken_assumption:
            found.append(f'no property is checked after "{outcome.broken_assumption.name}" fails')
        if self.scenario.plant.gaps:
            found.append("untranslated logic did not run")
        return found

    @property
    def _lack_of_checks(self) -> str:
        steps = walk_steps(self.scenario.steps)
        expected = [step.expr for step in steps if isinstance(step, Expect)]
        if not self.passed or self.outcome.reached or any(any(refs(e)) for e in expected):
            return ""
        if not self.outcome.scans:
            return "runs no scan"
        claims = {prop.claim for prop in self.scenario.plant.properties}
        if claims & {Claim.ALWAYS, Claim.NEVER}:
            return ""
        return "has no `expect` on a tag, and its plant has no `always` or `never`"

    def explanation(self) -> str:
        """The step that failed, its time, and the values of the tags in it."""
        failure, plant = self.outcome.failure, self.scenario.plant
        assert failure
        place = failure.span.file_and_line
        when = f"at {show_duration(failure.scan * plant.scan)} (scan {failure.scan})"
        known = signals(plant)
        values = [f"{n} = {show(v, known[n].type)}" for n, v in failure.values.items()]
        lines = [f"{place}: {failure.where}, {when}: {failure.message}"]
        if isinstance(failure.cause, Property):
            lines.append(f"  the property is defined at {failure.cause.span.file_and_line}")
        if values:
            lines.append(f"  {', '.join(values[:40])}{', ...' * (len(values) > 40)}")
        lines += [textwrap.indent(str(why), "  ") for why in self.reasons]
        return "\n".join(lines)

    @cached_property
    def reasons(self) -> list[Explanation]:
        """What `why` says of the tags that made it fail."""
        steps = self.scenario.steps[: self.outcome.failure.step if self.outcome.failure else 0]
        is_long = steps_played(steps) > limits.WHY_STEPS + len(steps)
        return [] if is_long else explain_failure(self.outcome)

    def as_json(self) -> dict[str, object]:
        scenario, failure = self.scenario, self.outcome.failure
        return {
            "scenario": scenario.name,
            "plant": scenario.plant.name,
            "file": scenario.span.source.name,
            "line": scenario.span.line,
            "passed": self.passed,
            "caveats": self.caveats,
            "scans": self.outcome.scans,
            "failure": failure
            and {
                "step": failure.step,
                "rounds": [number for number, _ in failure.rounds],
                "line": failure.span.line,
                "scan": failure.scan,
                "time": failure.scan * scenario.plant.scan / 1000,
                "message": failure.message,
                "values": failure.values,
                "why": [why.as_json() for why in self.reasons],
            },
        }


def run_scenario(
    scenario: Scenario,
    engine: str = EngineName.NUMBA,
    skip: bool = True,
    trace: bool = False,
    coverage: Coverage | None = None,
) -> ScenarioResult:
    """Only the kernel can add to `coverage`, so with another engine the scenario plays twice."""
    started = time.perf_counter()
    recording = coverage.new_engine(skip) if coverage and engine == EngineName.NUMBA else None
    running = recording or make_engine(scenario.plant, engine, skip)
    outcome = play(scenario, running, tag_names(scenario.plant) if trace else ())
    result = ScenarioResult(outcome, frozenset(running.alarms), time.perf_counter() - started)
    if coverage and recording:
        coverage.collect(recording)
    elif coverage:
        coverage.add(scenario)
    return result


def junit_xml(results: Sequence[ScenarioResult], findings: Mapping[str, str] = {}) -> str:
    """A suite for each file. `findings`, the other reasons to fail, each become a failed test."""
    by_file: dict[str, list[ScenarioResult]] = {}
    for result in results:
        by_file.setdefault(result.scenario.span.source.name, []).append(result)
    root = XmlElement("testsuites", **_totals("rungsmith", results, len(findings)))
    for file, of_file in by_file.items():
        suite = root.add("testsuite", **_totals(file, of_file))
        suite.children += [_case(result, file) for result in of_file]
    if findings:
        suite = root.add("testsuite", **_totals("rungsmith", [], len(findings)))
        for name, text in findings.items():
            case = suite.add("testcase", name=name, classname="rungsmith")
            case.add("failure", text, message=text.partition("\n")[0])
    return XmlStyle(keeps_returns=True).document(root)


def _totals(name: str, results: Sequence[ScenarioResult], findings: int = 0) -> dict[str, str]:
    return {
        "name": name,
        "tests": str(len(results) + findings),
        "failures": str(sum(not result.passed for result in results) + findings),
        "errors": "0",
        "time": f"{sum(result.seconds for result in results):.3f}",
    }


def _case(result: ScenarioResult, file: str) -> XmlElement:
    scenario = result.scenario
    case = XmlElement(
        "testcase",
        name=scenario.name,
        classname=scenario.plant.name,
        file=file,
        line=str(scenario.span.line),
        time=f"{result.seconds:.3f}",
    )
    if failure := result.outcome.failure:
        case.add("failure", result.explanation(), message=failure.message)
    if remarks := [*result.caveats, *map(str, result.warnings)]:
        case.add("system-out", "\n".join(remarks))
    return case
