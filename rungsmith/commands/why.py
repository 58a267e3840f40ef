"""`rungsmith why` runs a plant up to a given time, and explains one tag's value."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ladder.analysis.signal_lookup import Names, typed_in
from ladder.model.literals import show_duration
from ladder.model.plant import Plant
from ladder.model.scenario import Scenario, most_scans, steps_played
from ladder.reader.scenario import read_scenarios
from ladder.source import limits
from ladder.source.diagnostics import error
from ladder.source.limits import MOST_SCANS
from rungsmith.commands import options
from rungsmith.commands.options import argument, duration_option, option
from rungsmith.commands.output import CommandOutput, progress
from rungsmith.project.plant_files import is_path
from rungsmith.project.scenario_files import own_scenarios

if TYPE_CHECKING:
    from rungsmith.why.recording_engine import RecordingEngine


def command(
    plant: str = options.PLANT,
    tag: str = argument("TAG", "A tag, or an output like delay.Q."),
    at: str | None = option("--at TIME", "Like 1m30s; by default, the end."),
    scenario: str | None = option(
        "--scenario FILE|TITLE", "A scenario file, or one of the plant's own by title."
    ),
    matching: str = option("-k TEXT", "Run the scenario whose title contains this.", ""),
    inputs: Path | None = options.INPUTS_FILE,
    open_loop: bool = options.OPEN_LOOP,
    as_json: bool = options.JSON,
    strict: bool = options.STRICT,
) -> None:
    """Explain why a tag has its value, back to the input change that caused it."""
    from rungsmith.why.conditions import SignalRef
    from rungsmith.why.explanation import explain

    with CommandOutput(as_json, strict) as out:
        model = out.load_plant(plant, open_loop)
        signal, bit = Names.of(model).part(typed_in(tag))
        subject = SignalRef(signal.name, bit)
        scan = None if at is None else duration_option(at, "--at") // model.scan
        if scan is not None and scan >= MOST_SCANS:
            raise error("out-of-range", None, "this is too long to run", "give an earlier time")
        if inputs and (scenario or matching):
            raise error("usage", None, "give a scenario or --inputs, not both")
        with progress(f"Running {model.name}"):
            if scenario or matching:
                history = _record_scenario(out, _chosen(model, scenario or "", matching), scan)
            else:
                history = _record_inputs(out, model, inputs, scan)
            explanation = explain(history, subject, history.scans - 1 if scan is None else scan)
        out.say(str(explanation))
        out.finish(data={"plant": model.name, **explanation.as_json()})


def _chosen(plant: Plant, word: str, matching: str) -> Scenario:
    if is_path(word) and (Path(word).suffix or Path(word).exists()):
        found, wanted = read_scenarios(Path(word), lambda *_: plant), [matching]
    else:
        found, wanted = own_scenarios(plant), [word, matching]
    fitting = [s for s in found if all(text.lower() in s.name.lower() for text in wanted)]
    fitting = [s for s in fitting if s.name.lower() in map(str.lower, wanted)][:1] or fitting
    if len(fitting) == 1:
        return fitting[0]
    titles = "".join(f"\n        {s.name}" for s in (fitting or found)[:20])
    hint = f"choose one with -k and part of its title:{titles}" if titles else "name its file"
    raise error("usage", None, f"{len(fitting) or 'no'} scenarios match", hint)


def _record_scenario(out: CommandOutput, scenario: Scenario, scan: int | None) -> RecordingEngine:
    from emulator.scenarios.player import play
    from rungsmith.why.explanation import recording_engine_for

    if steps_played(scenario.steps) > limits.WHY_STEPS + len(scenario.steps):
        message = f"`why` cannot follow repeats of more than {limits.WHY_STEPS:,} steps"
        raise error("too-large", scenario.span, message, "repeat less often")
    history = recording_engine_for(scenario.plant, max(most_scans(scenario.steps), scan or 0))
    failure = play(scenario, history).failure
    end = show_duration(max(history.scans - 1, 0) * scenario.plant.scan)
    if failure and scan is not None and scan > failure.scan:
        span, hint = failure.span, f"ask about a time up to {end}"
        raise error("usage", span, f"the scenario fails here at {end}: {failure.message}", hint)
    if failure and scan is None:
        out.say(f"The scenario fails at {end}, in {failure.where}: {failure.message}")
    elif scan is not None and scan >= history.scans:
        out.say(f"The scenario ends at {end}, and its inputs stay the same after that.")
    history.run((scan or 0) + 1 - history.scans)
    return history


def _record_inputs(
    out: CommandOutput, plant: Plant, inputs: Path | None, scan: int | None
) -> RecordingEngine:
    from emulator.csv_inputs.reader import read_inputs
    from emulator.run_slicing import advance
    from rungsmith.why.explanation import recording_engine_for

    rows, length, writes, _ = read_inputs(inputs, plant, out.warn) if inputs else (None, 0, (), ())
    scans = max(length, 1) if scan is None else scan + 1
    history = recording_engine_for(plant, scans)
    advance(history, scans, rows, writes)
    return history
