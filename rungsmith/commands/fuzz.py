"""`rungsmith fuzz` tries to break the properties with random inputs."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from ladder.model.literals import show_duration
from ladder.model.plant import Claim, Plant, Property
from ladder.source.diagnostics import error
from rungsmith.commands import options
from rungsmith.commands.options import duration_option, option
from rungsmith.commands.output import CommandOutput, Status, counted, progress
from rungsmith.running.runtime_warnings import alarm_warnings
from rungsmith.verify.verdict_assumptions import Assumptions

if TYPE_CHECKING:
    from rungsmith.verify.fuzzing import Findings


_ENDLESS = 10**18


def command(
    plant: str = options.PLANT,
    output: Path | None = options.SCENARIO_FOLDER,
    scans: int | None = option("--scans N", "How many scans to try, in total.", min=1),
    timeout: str | None = option("--timeout TIME", "Search for this long, like 30s or 10m."),
    seed: int = options.SEED,
    jobs: int | None = options.JOBS,
    open_loop: bool = options.OPEN_LOOP,
    as_json: bool = options.JSON,
    strict: bool = options.STRICT,
) -> None:
    """Try to break the properties with random inputs, and save each failure as a scenario."""
    with CommandOutput(as_json, strict) as out:
        model = out.load_plant(plant, open_loop)
        if not (properties := model.claims):
            hint = "add an `always`, a `never` or a `reachable` under `properties:`"
            raise error("usage", model.span, f"{model.name} has no property to test", hint)
        seconds = math.inf if timeout is None else duration_option(timeout, "--timeout") / 1000
        from emulator.batch.threads import usable_cores
        from rungsmith.verify.counterexample_files import CounterexampleFiles
        from rungsmith.verify.fuzzing import fuzz

        with progress("Searching", 1) as done:
            found = fuzz(
                model,
                scans=scans or (None if timeout is None else _ENDLESS),
                seed=seed,
                timeout=seconds,
                threads=min(jobs or usable_cores(), usable_cores()),
                keep_on_interrupt=True,
                progress=done,
            )
        out.warn(alarm_warnings(found.alarms))
        files = CounterexampleFiles(model, output, "fuzz", open_loop)
        doc = f"A random run from seed {seed} that breaks this property."
        broken = (prop for prop in found.runs if prop.claim is not Claim.REACHABLE)
        saved = {prop: files.save(prop.name, prop.name, doc, found.runs[prop]) for prop in broken}
        results = [_result(out, model, prop, found, saved.get(prop)) for prop in properties]
        missed = [p for p in properties if p.claim is Claim.REACHABLE and p not in found.runs]
        stops = alarm_warnings(alarm for alarm in found.alarms if model.stops_at(alarm))
        for stop in stops:
            out.say(f"{'STOPPED':<12} {stop.message}, which stops the controller")
        assumptions = Assumptions.of(model)
        out.say(assumptions.text())
        tried = f"in {counted(found.scans, 'random scan')} with seed {seed}"
        out.say(f"{model.name}: {counted(len(saved), 'property', 'properties')} broken {tried}")
        if found.scans and not found.moved:
            out.say("The random inputs always broke an `assume`, so nothing was tested.")
        elif stops:
            out.say("`rungsmith prove` saves a scenario for each error.")
        elif not saved:
            out.say("A random search is not a proof. For a proof, run `rungsmith prove`.")
        status = Status.UNDECIDED if missed or not found.moved else Status.FINE
        status = Status.FINDING if saved or stops else status
        data = {"plant": model.name, "seed": seed, "scans": found.scans, "properties": results}
        data |= {"stops": [stop.as_json() for stop in stops], "rests_on": assumptions.as_json()}
        out.finish(Status.INTERRUPTED if found.interrupted else status, data)


def _result(
    out: CommandOutput, plant: Plant, prop: Property, found: Findings, path: Path | None
) -> dict[str, object]:
    run = found.runs.get(prop)
    result = "reached" if prop.claim is Claim.REACHABLE else "broken"
    result = result if run else f"not {result}"
    out.say(f"{result.upper() if path else result:<12} {prop.name}")
    if run and path:
        out.say(f"{'':<12} after {show_duration((run.scans - 1) * plant.scan)}: {path}")
    if other := found.overtaken.get(prop):
        out.say(f'{"":<12} the saved scenario stops at "{other.name}", which it also breaks')
    return {
        "name": prop.name,
        "claim": prop.claim.value,
        "line": prop.span.line,
        "result": result,
        "scenario": path and str(path),
    }
