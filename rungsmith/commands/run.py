"""`rungsmith run` runs a plant on a CSV file of inputs, and writes a trace."""

from __future__ import annotations

from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from ladder.analysis.signal_lookup import Names, typed_in
from ladder.model.literals import show, show_duration
from ladder.model.plant import Plant
from ladder.model.signals import TAG_ROLES, Role, signals, tag_names
from ladder.source.diagnostics import error
from ladder.source.limits import MOST_SCANS
from rungsmith.commands import options
from rungsmith.commands.options import duration_option, flag, option, refuse_to_overwrite
from rungsmith.commands.output import CommandOutput, Status, counted, progress
from rungsmith.running.engines import EngineName, make_engine
from rungsmith.running.runtime_warnings import alarm_warnings, assumption_warning

if TYPE_CHECKING:
    from emulator.csv_inputs.headings import ColumnOptions
    from emulator.engine import Engine

_MOST_SHOWN = 60


def command(
    plant: str = options.PLANT,
    inputs: Path | None = options.INPUTS_FILE,
    mapped: list[str] | None = option(
        "--map COLUMN=TAG", "Read that column as this tag, or as time. Repeatable."
    ),
    ignored: list[str] | None = option("--ignore COLUMN", "Leave that column out. Repeatable."),
    scans: int | None = option("--scans N", "Run this many scans.", min=1),
    duration: str | None = option("--for TIME", "Run for this long, like 10m."),
    trace_path: Path | None = option("--trace FILE", "Write a .csv, .vcd or .svg trace."),
    every_scan: bool = flag("--every-scan", "Write a CSV row even if nothing changed."),
    tags: list[str] | None = option(
        "--tag TAG", "Show or trace only this, like delay.ET. Repeatable."
    ),
    engine: EngineName = options.ENGINE,
    open_loop: bool = options.OPEN_LOOP,
    no_skip: bool = options.NO_SKIP,
    as_json: bool = options.JSON,
    strict: bool = options.STRICT,
) -> None:
    """Run a plant on inputs from a file, and write a trace or print a summary."""
    from emulator.property_checker import PropertyChecker
    from emulator.run_slicing import Write, run
    from rungsmith.running.trace_files import trace_file

    with CommandOutput(as_json, strict) as out:
        if (mapped or ignored) and not inputs:
            raise error("usage", None, "--map and --ignore are for the columns of --inputs")
        whole = out.load_plant(plant)
        model = out.without_field(whole) if open_loop else whole
        rows, last_row, writes = None, 0, list[Write]()
        if inputs:
            from emulator.csv_inputs.reader import read_inputs

            choices = _column_options(mapped or [], ignored or [], whole if open_loop else None)
            rows, last_row, writes, notes = read_inputs(inputs, model, out.warn, choices)
            for note in notes:
                out.say(note)
        scans = _scan_count(model, scans, duration, last_row)
        names = list(dict.fromkeys(Names.of(model).signal(typed_in(t)).name for t in tags or ()))
        if trace_path:
            refuse_to_overwrite(trace_path, model.span.source.name, inputs)
        tracing = trace_file(trace_path, model, names, every_scan) if trace_path else nullcontext()
        with tracing as trace, progress(f"Running {model.name}", scans) as done:
            running = make_engine(model, engine, not no_skip)
            run(running, scans, verdicts := PropertyChecker(running), rows, trace, done, writes)

        out.warn(alarm_warnings(running.alarms))
        if assumption := verdicts.broken_assumption:
            out.warn([assumption_warning(assumption)])
        took = f"{counted(scans, 'scan')} ({show_duration(scans * model.scan)})"
        out.say(f"{model.name}: {took}" + (f", traced to {trace_path}" if trace_path else ""))
        if not trace_path:
            _summarise(out, running, names)
        for prop, scan in verdicts.broken.items():
            when = f"at {show_duration(scan * model.scan)} (scan {scan})"
            out.say(f'{prop.span.file_and_line}: property "{prop.name}" is broken {when}')
        if assumption:
            out.say(f'No property was checked after the run broke "{assumption.name}"')
        stops = alarm_warnings(alarm for alarm in running.alarms if model.stops_at(alarm))
        for stop in stops:
            out.say(f"{stop.span}: {stop.message}, where the controller would have stopped")
        listed = names or (tag_names(model) if as_json else ())
        data = {
            "plant": model.name,
            "scans": scans,
            "values": {name: running.read(name) for name in listed},
            "broken": [{"property": p.name, "scan": scan} for p, scan in verdicts.broken.items()],
        }
        out.finish(Status.FINDING if verdicts.broken else Status.FINE, data)


def _column_options(mapped: list[str], ignored: list[str], whole: Plant | None) -> ColumnOptions:
    """With --open-loop, `whole` is the plant with its field."""
    from emulator.csv_inputs.headings import ColumnOptions

    names, taken = {}, {column.strip().lower() for column in ignored}
    for given in mapped:
        column, _, tag = (part.strip() for part in given.rpartition("="))
        if not (column and tag):
            hint = 'write it like --map "Level (m)=level"'
            raise error("usage", None, f"--map {given} is not COLUMN=TAG", hint)
        if column.lower() in taken:
            message = f"--map and --ignore name the column {column} more than once"
            raise error("usage", None, message, "map or ignore each column only once")
        taken.add(column.lower())
        names[column] = tag
    return ColumnOptions(names, ignored, whole.field.tags if whole and whole.field else ())


def _scan_count(plant: Plant, scans: int | None, duration: str | None, last_row: int) -> int:
    if scans and duration:
        raise error("usage", None, "give --scans or --for, not both")
    if duration is not None:
        scans = max(plant.scans_in(duration_option(duration, "--for")), 1)
    if not (scans := scans or last_row):
        raise error("usage", None, "say how long to run", "give --scans N, --for 10s or --inputs")
    if scans > MOST_SCANS:
        raise error("out-of-range", None, "this is too long to run", "give a shorter run")
    return scans


def _summarise(out: CommandOutput, engine: Engine, names: list[str]) -> None:
    known = signals(engine.plant)
    roles = (Role.OUTPUT,) if known.count(Role.OUTPUT) else TAG_ROLES
    wanted = map(known.__getitem__, names) if names else known.with_role(*roles)
    shown = [*islice(wanted, _MOST_SHOWN)]
    width = max((len(signal.name) for signal in shown), default=0)
    for signal in shown:
        out.say(f"  {signal.name:<{width}}  {show(engine.read(signal.name), signal.type)}")
    if more := (len(names) or known.count(*roles)) - len(shown):
        out.say(f"  and {more:,} more, which --json lists")
