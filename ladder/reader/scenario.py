"""Reads scenario files, and checks each scenario against the plant that it names."""

from collections.abc import Callable, Iterator
from pathlib import Path

from ladder.analysis.signal_lookup import Names
from ladder.frontends.yaml import shape_checks
from ladder.frontends.yaml.loader import Items, Node, read_documents
from ladder.frontends.yaml.shape_checks import Keys
from ladder.model import scenario
from ladder.model.literals import integer, milliseconds, parse_value
from ladder.model.plant import Plant
from ladder.model.scenario import most_scans, steps_played
from ladder.model.settings import settings
from ladder.model.signals import Role, SignalPart
from ladder.model.types import Type, Value
from ladder.mutation.fault_injection import trigger, with_faults
from ladder.mutation.faults import Fault, find_fault
from ladder.source.diagnostics import InputError, Problems, error
from ladder.source.files import read_source
from ladder.source.limits import MOST_SCANS
from ladder.source.spans import Source, Span, Text

SCENARIO_KEYS = ("ladder", "scenario", "doc", "plant", "steps")
ACTIONS = (
    *("set", "pulse", "expect", "wait", "scans"),
    *("force", "unforce", "fault", "power_cycle", "repeat"),
)
STEP_KEYS = (*ACTIONS, "for", "within", "doc")
REPEAT_KEYS = ("times", "steps")
MOST_STEPS = 2_000_000  # with every repeat written out; each takes time, however idle the plant is
_FEW_ROUNDS = 100

# Given the text after `plant:`, the scenario's folder and the text's place; None skips it.
PlantFinder = Callable[[str, Path, Span], Plant | None]


def read_scenarios(path: Path, find_plant: PlantFinder) -> list[scenario.Scenario]:
    return scenarios_from_source(read_source(path), find_plant)


def parse_scenarios(text: str, plant: Plant) -> list[scenario.Scenario]:
    """Scenarios for `plant`, whatever their `plant:` says."""
    return scenarios_from_source(Source("scenario.yaml", text), lambda *_: plant)


def scenarios_from_source(source: Source, find_plant: PlantFinder) -> list[scenario.Scenario]:
    problems, found = Problems(), []
    documents = read_documents(source, problems)
    if not documents:
        raise error("bad-file", Span(source), "the file holds no scenario")
    for document in documents:
        with problems:
            shape_checks.check_format(document)
            keys = Keys(document, "a scenario", SCENARIO_KEYS, problems)
            named = shape_checks.text(keys["plant"], "plant")
            if plant := find_plant(named.value.strip(), Path(source.name).parent, named.span):
                name = keys.prose("scenario") or Path(source.name).stem
                faults: list[Fault] = []
                steps = _steps(keys["steps"], plant, faults, problems)
                _check_length(steps)
                healthy, plant = (plant, with_faults(plant, faults)) if faults else (None, plant)
                doc = keys.prose("doc")
                found.append(scenario.Scenario(name, plant, steps, doc, document.span, healthy))
    problems.raise_any()
    return found


def _steps(
    node: Node, plant: Plant, faults: list[Fault], problems: Problems, owner: str = "scenario"
) -> tuple[scenario.Step, ...]:
    """`faults` gathers those that the steps set off."""
    given, names, steps = shape_checks.items(node, "steps"), Names.of(plant), []
    if not given:
        raise error("bad-shape", node.span, f"the {owner} has no steps", "add an `expect`")
    for item in given:
        with problems:
            steps.append(_step(Keys(item, "a step", STEP_KEYS, problems), names, faults))
    return tuple(steps)


def _step(keys: Keys, names: Names, faults: list[Fault]) -> scenario.Step:
    actions, span = [action for action in ACTIONS if action in keys], keys.span
    if not actions and keys.misspelt:
        raise InputError
    if len(actions) != 1:
        message = f"a step does one of {', '.join(ACTIONS)}"
        raise error("bad-shape", span, message, "give each a `-` of its own")
    action, node, plant = actions[0], keys[actions[0]], names.plant
    windows = [window for window in ("for", "within") if window in keys]
    if action == "pulse" and "within" in keys:
        raise error("bad-shape", span, "`within` goes with `expect`", "a pulse lasts `for` a time")
    if len(windows) > (action in ("expect", "pulse")):
        message = "`for` or `within`, not both, goes with `expect`"
        raise error("bad-shape", span, message, "to hold a value for a time, add a `wait` step")
    scans = max(_scans_in(keys[windows[0]], plant), 1) if windows else 1
    match action:
        case "set":
            parts = _values(node, names.settable_part, keys.problems, within_range=True)
            return scenario.Set.of(parts, span)
        case "pulse":
            return scenario.PulseStep(_pulsed(node, names), scans, span)
        case "repeat":
            inner = Keys(node, "`repeat`", REPEAT_KEYS, keys.problems)
            steps = _steps(inner["steps"], plant, faults, keys.problems, action)
            times = _times(inner["times"])
            return scenario.Repeat(
                times, steps, span, times > _FEW_ROUNDS and _is_steady(steps, plant)
            )
        case "force":
            forced = _values(node, lambda key: SignalPart(names.forceable(key)), keys.problems)
            return scenario.Force({part.name: value for part, value in forced}, span)
        case "unforce":
            tags = node.items if isinstance(node, Items) else [node]
            released = (names.forceable(shape_checks.text(tag, "a tag")) for tag in tags)
            return scenario.Unforce(tuple(signal.name for signal in released), span)
        case "fault":
            faults.append(find_fault(plant, shape_checks.text(node, "a fault").value, node.span))
            return scenario.Set({trigger(len(faults) - 1): True}, span)
        case "wait":
            return scenario.Wait(_scans_in(node, plant), span)
        case "scans":
            count = integer(shape_checks.word(node, action))
            if count is None or not 0 <= count <= MOST_SCANS:
                raise error("bad-value", node.span, "`scans` needs a count", "like `scans: 100`")
            return scenario.Wait(count, span)
        case "power_cycle":
            if not keys.flag(action):
                raise error("bad-value", node.span, "write `power_cycle: true`", "or drop the step")
            return scenario.PowerCycle(span)
        case "expect":
            expr = names.expressions.as_type(shape_checks.expression(node), Type.BOOL)
            if not windows:
                return scenario.Expect(expr, span=span)
            return scenario.Expect(expr, "for" if "for" in keys else "within", scans, span)
    raise AssertionError(f"no step is made for `{action}`")


def _pulsed(tag: Node, names: Names) -> SignalPart:
    part = names.settable_part(shape_checks.text(tag, "the tag to pulse"))
    if part.type is not Type.BOOL:
        message = f"only a BOOL or a bit can be pulsed, and {part.name} is {part.type.name}"
        raise error("type-mismatch", tag.span, message, "use `set`, `wait` and `set` again")
    return part


def _times(node: Node) -> int:
    times = integer(shape_checks.word(node, "`times`"))
    if times is None or times < 1:
        raise error("bad-value", node.span, "`times` needs a count, 1 or more", "like `times: 10`")
    return times


def _is_steady(steps: tuple[scenario.Step, ...], plant: Plant) -> bool:
    match steps:
        case (scenario.Set(bits=bits), scenario.Wait(scans=1)):
            # One bit of a word that is a setting as a whole has no write port of its own.
            return all(p.signal.role is Role.INPUT or p.name in settings(plant) for p, _ in bits)
    return False


def _check_length(steps: tuple[scenario.Step, ...]) -> None:
    played = 0
    for step in (step for step in steps if isinstance(step, scenario.Repeat)):
        played += steps_played([step])
        if played > MOST_STEPS:
            message = f"the repeats of this scenario come to more than {MOST_STEPS:,} steps"
            hint = "repeat less often; `wait` and `for` cover a long time in one step"
            raise error("too-large", step.span, message, hint)
        if most_scans([step]) > MOST_SCANS:
            raise error("out-of-range", step.span, "this is too long to run", "repeat less often")


def _scans_in(node: Node, plant: Plant) -> int:
    ms = milliseconds(shape_checks.text(node, "a duration").value, node.span)
    scans = plant.scans_in(ms)
    if ms < 0 or scans > MOST_SCANS:
        message = "time cannot run backwards" if ms < 0 else "this is too long to run"
        raise error("out-of-range", node.span, message, "give a duration like 5s")
    return scans


def _values(
    node: Node, find: Callable[[Text], SignalPart], problems: Problems, within_range: bool = False
) -> Iterator[tuple[SignalPart, Value]]:
    for key, value in shape_checks.pairs(node, "the step", problems):
        with problems:
            part = find(key)
            given = parse_value(shape_checks.text(value, "a value").value, part.type, value.span)
            if within_range and part.bit is None:
                part.signal.checked(given, value.span)
            yield part, given
