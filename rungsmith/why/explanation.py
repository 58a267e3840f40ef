"""Builds the answer to `why`, for a tag or for a failed scenario, as text and as JSON."""

import textwrap

from emulator.expression_probe import signals_in
from emulator.scenarios.player import Failure, Outcome, play
from ladder.model.expressions import Edge, Expr, Held, Prev, refs, walk
from ladder.model.plant import Alarm, Plant, Property
from ladder.model.signals import signals
from ladder.mutation.block_instance_aliasing import BlockInstance
from ladder.reference.expressions import Evaluator
from ladder.reference.memory import Memory
from rungsmith.running.engines import EngineName, make_engine
from rungsmith.why.causal_chain import causal_chain
from rungsmith.why.conditions import Condition, SignalRef, ValueRead
from rungsmith.why.reason_tree import reason_tree
from rungsmith.why.recording_engine import EnginesDisagreeError, RecordingEngine
from rungsmith.why.run_queries import RunQueries, Sentence

_MOST_TAGS = 2  # explained for one failure
_SHORT_RUN = 5000  # rungs times scans
_SIGNALS_LIKE_A_RUNG = 10  # the reference interpreter copies and compares every signal
_WIDTH = 100


class Explanation:
    def __init__(self, queries: RunQueries, operand: SignalRef, scan: int) -> None:
        self.wording = queries.wording
        self.reading = queries.at_end(operand, scan)
        self.since = queries.since(self.reading)  # the scan in which it took its value
        self.reasons = reason_tree(queries, self.reading)
        self.causes = causal_chain(queries, self.reading)

    def as_json(self) -> dict[str, object]:
        reading, scan = self.reading, self.wording.plant.scan

        def entry(line: Sentence) -> dict[str, object]:
            rung = line.rung
            place = {"rung": rung and rung.title, "line": rung and rung.span.line}
            return {"text": line.text, "time": line.scan * scan / 1000, **place}

        return {
            "tag": self.wording.name(reading.operand),
            "value": reading.value,
            "scan": reading.scan,
            "time": reading.scan * scan / 1000,
            "since": None if self.since is None else self.since * scan / 1000,
            "holding": [entry(line) | {"depth": line.depth} for line in self.reasons],
            "causes": [entry(line) for line in self.causes],
        }

    def __str__(self) -> str:
        reading, time = self.reading, self.wording.time
        since = f", and has been since {'power-up' if self.since is None else time(self.since)}"
        now = f"{self.wording.state(reading.operand, reading.value)} at {time(reading.scan)}"
        lines = [f"{now} (scan {reading.scan}){since * (self.since != reading.scan)}."]
        lines.append("Why it has this value:")
        for line in self.reasons:
            lines += _wrapped("  " * (line.depth + 1), line, hang=4)
        if self.causes:
            lines.append("What led to this:")
            width = max(len(time(line.scan)) for line in self.causes)
            for line in self.causes:
                when = "" if line.text.startswith("...") else time(line.scan)
                lines += _wrapped(f"  {when:<{width}}  ", line, hang=2)
        return "\n".join(lines)


def explain(recording: RecordingEngine, operand: SignalRef, scan: int) -> Explanation:
    """Why the operand has the value that it has at the end of that scan of the recording."""
    return Explanation(RunQueries(recording), operand, scan)


def recording_engine_for(plant: Plant, scans: int) -> RecordingEngine:
    """For a run of at most that many scans. A short one is over before the kernel has loaded."""
    rungs = sum(len(circuit.all_rungs) for circuit in plant.circuits)
    short = scans * rungs + len(signals(plant)) // _SIGNALS_LIKE_A_RUNG < _SHORT_RUN
    return RecordingEngine(make_engine(plant, EngineName.REFERENCE if short else EngineName.NUMBA))


def explain_failure(outcome: Outcome) -> list[Explanation]:
    """Plays a failed scenario again, and explains the tags that made it fail.

    There is no explanation if the engines disagree about the run.
    """
    recording = recording_engine_for(outcome.scenario.plant, outcome.scans)
    failure = play(outcome.scenario, recording).failure
    if not failure or recording.scans != outcome.scans:
        return []
    queries = RunQueries(recording)
    try:
        blamed = [each.operand for each in queries.newest_first(_deciding(queries, failure))]
        blamed = [operand for operand in blamed if not queries.is_input(operand)] or blamed
        return [Explanation(queries, operand, failure.scan) for operand in blamed[:_MOST_TAGS]]
    except EnginesDisagreeError:
        return []


def _deciding(queries: RunQueries, failure: Failure) -> list[Condition]:
    """What made the expression fail. A property may look back, so there every tag counts."""
    if isinstance(failure.cause, Alarm):
        return []
    expr, scan = failure.cause.expr, failure.scan
    if not isinstance(failure.cause, Property):
        return _evaluated(queries, expr, scan)
    readings: list[ValueRead] = []
    for ref in refs(expr):
        if ref.fixed_name or any(isinstance(node, Edge | Prev | Held) for node in walk(ref)):
            names = signals_in(ref, queries.recording)
            readings += (queries.at_end(SignalRef(name), scan) for name in names)
        else:  # of an array, only the element that the index picks
            picked = _evaluated(queries, ref, scan)
            readings += (source for condition in picked for source in condition.sources)
    return [Condition("", tuple(readings))]


def _evaluated(queries: RunQueries, expr: Expr, scan: int) -> list[Condition]:
    """What decides the value of an expression at the end of that scan."""
    analysis, plant, memory = queries.analysis(scan), queries.plant, Memory([], watch=True)
    memory.values = analysis.scan.after
    Evaluator(memory).getter(expr)()
    analysis.flow = analysis.scan.flow | (memory.flow or {})
    return analysis.of_expr(expr, BlockInstance(plant, plant.main), queries.execution.end)


def _wrapped(lead: str, line: Sentence, hang: int) -> list[str]:
    indent = " " * (len(lead) + hang)
    *lines, last = textwrap.wrap(
        line.text,
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    if not line.rung:
        return [*lines, last]
    place = f"[{line.rung.title}, line {line.rung.span.line}]"
    fits = len(last) + len(place) + 2 <= _WIDTH
    return [*lines, *([f"{last}  {place}"] if fits else [last, indent + place])]
