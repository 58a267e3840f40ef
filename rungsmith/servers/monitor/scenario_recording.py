"""Saves the user's actions in the monitor as a scenario that expects the outputs that were seen."""

from collections.abc import Iterator
from itertools import count, groupby
from pathlib import Path
from textwrap import wrap

from emulator.engine import Engine
from emulator.history.timeline import Action
from emulator.scenarios import writer
from ladder.model.plant import Claim
from ladder.model.scenario import Force, Set, Unforce
from ladder.model.settings import settings
from ladder.model.signals import Role, Signal, SignalPart, signals
from ladder.model.types import Type, Value
from rungsmith.servers.simulation.checkpointed_kernel import KernelRunner, Moment, ReplayLog
from rungsmith.verify.counterexample_files import expectation

_TERMS_A_LINE = 6
_REMARK_WIDTH = 80
_LONGEST_STEM = 60


def record(
    runner: KernelRunner, log: ReplayLog, end: Moment, name: str, path: Path | None
) -> tuple[str, str]:
    """Returns the scenario, and a caution if steps had to become comments at a broken property."""
    plant = runner.engine.plant
    claims = {prop.signal: prop for prop in plant.properties if prop.claim is not Claim.ASSUME}
    breaks = [(at, claims[signal].name) for signal, at in end.broken.items() if signal in claims]
    good, broken = min(breaks, default=(end.scans, ""))
    events = [*_events(runner, log, good, end.scans)]

    def lines(scans: int) -> list[str]:
        return writer.scenario_text(plant, None, scans, path, name=name, events=events).split("\n")

    if not breaks:
        return "\n".join(lines(end.scans)), ""
    kept = lines(good)[:-1]
    rest = lines(end.scans)[len(kept) - (good == 0) : -1]
    caution = (
        f'The run broke the property "{" ".join(broken.split())}", so the scenario ends before '
        "that. Uncomment the rest to see it fail."
    )
    remark = wrap("".join(c if c.isprintable() else "?" for c in caution), _REMARK_WIDTH)
    comments = (f"  # {line.lstrip()}" for line in (*remark, *rest))
    return "\n".join([*kept, *comments, ""]), caution


def free_path(folder: Path, name: str) -> Path:
    """A file named after the scenario, that is not there yet."""
    words = "".join(c if c.isascii() and c.isalnum() else " " for c in name.lower()).split()
    stem = "-".join(words)[:_LONGEST_STEM] or "recorded"
    paths = (folder / f"{stem}{f'-{n}' * (n > 1)}.yaml" for n in count(1))
    return next(path for path in paths if not path.exists())


def _events(
    runner: KernelRunner, log: ReplayLog, good: int, stop: int
) -> Iterator[writer.TimedStep]:
    """Before each action it expects the outputs that have changed, and at the end all of them."""
    known = signals(runner.engine.plant)
    outputs = [s for s in known.with_role(Role.OUTPUT) if not s.type.is_real]
    actions = {scan: [*events] for scan, events in groupby(log.events, lambda event: event.scan)}
    runner.load(log.start)
    checked = {output.name: output.initial for output in outputs}
    for scan in sorted(scan for scan in {*actions, good, stop} if scan <= stop):
        runner.advance(scan - runner.engine.scans)
        terms = []
        for output in outputs if scan else ():
            value, before = runner.engine.read(output.name), checked[output.name]
            checked[output.name] = value
            if value == before and scan not in (good, stop):
                continue
            if output.type is not Type.LINT or value != Type.LINT.low:  # that has no literal
                terms.append(expectation(output.name, output.type, value))
        if scan and scan == good < stop and not terms:
            terms = ["true"]  # the steps that are kept must end with a line of their own
        for first in range(0, len(terms), _TERMS_A_LINE):
            yield scan, writer.ExpectStep(" and ".join(terms[first : first + _TERMS_A_LINE]))
        for _, action in actions.get(scan, ()):
            steps = _steps(runner.engine, action) if isinstance(action, Set) else [action]
            runner.apply(action)
            yield from ((scan, step) for step in steps)


def _steps(engine: Engine, action: Set) -> list[Action]:
    """A scenario can set only inputs and settings, so any other tag is forced and then released."""
    settable: list[tuple[SignalPart, Value]] = []
    others: dict[str, Value] = {}
    for name, value in action.values.items():
        if parts := _settable_parts(engine, signals(engine.plant)[name], value):
            settable += [(part, part.of(value)) for part in parts]
        else:
            others[name] = value
    forces: list[Action] = [Force(others), Unforce(tuple(others))] if others else []
    return [Set.of(settable), *forces]


def _settable_parts(engine: Engine, signal: Signal, value: Value) -> list[SignalPart]:
    """What a scenario must set to give the signal that value. Empty if that is impossible."""
    free = settings(engine.plant)
    if signal.role is Role.INPUT or signal.name in free:
        return [SignalPart(signal)] if signal.allows(value) else []
    bits = (SignalPart(signal, bit) for bit in range(signal.type.bits) if signal.type.is_integer)
    changed = [bit for bit in bits if bit.of(value) != bit.of(engine.read(signal.name))]
    return changed if all(bit.name in free for bit in changed) else []
