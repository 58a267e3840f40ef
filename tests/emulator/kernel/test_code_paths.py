"""Every kind of code that the kernel makes does what the reference interpreter does.

Small random plants would reach few of those kinds, so the thresholds are moved. Each test ends by
looking in the compiled programs for the kinds that it is there for.
"""

import random
from collections import Counter
from uuid import uuid4

import pytest

from emulator.kernel import compiled_plant, loop_driver, program
from emulator.kernel.deferred_code import DeferredCode
from emulator.kernel.engine import KernelEngine
from emulator.kernel.planning import thresholds
from emulator.reference import ReferenceEngine
from ladder.model.signals import signals
from ladder.reader.plant import parse_plant
from tests.support.processors import use_processor
from tests.support.random_machines import random_machine
from tests.support.random_plants import random_fleet, random_plant
from tests.support.structured_text import assert_same, eventful_trace
from tests.support.workouts import clock_plant, held_inputs, work_out_alike

# A branch for every condition, and a procedure for every block, subroutine and rung.
SMALL_PIECES = {
    **dict.fromkeys(("BRANCH_FROM", "SMALL_ROUTINE", "SMALL_BLOCK", "COMPARED_BYTES"), 0),
    **{"INLINED_COPIES": -1, "PROCEDURE_NODES": 3, "FEW_VALUES": 1},
}
LANES = {"FEWEST_LANES": 2}
# Each is a processor, and whether the code is optimised.
CODE = [("host", False), ("host", True), ("generic", True)]

# More instances than one vector holds, with an array each, a division, and an in-out.
FILTERS = """
inputs: {run: , raw: {type: INT}, at: {type: SINT, range: [-3, 6]}, wait: {type: TIME}}
locals: {sums: {type: "ARRAY[0..19] OF DINT"}, late: {type: "ARRAY[0..19] OF BOOL"}, shared: }
blocks:
  Filter:
    inputs: {go: , value: {type: DINT}, slot: {type: DINT}, delay: {type: TIME}}
    in_outs: {sum: {type: DINT}}
    outputs: {slow: }
    locals: {samples: {type: "ARRAY[1..4] OF DINT", initial: [1, 2, 3, 4]}}
    rungs:
      - [go, assign: {"samples[slot]": value, sum: "sum + value / samples[5 - slot]"}]
      - [go, tof: {name: t, preset: delay}, coil: slow]
rungs:
""" + "".join(
    f"  - [run or raw.{n % 16}, call: {{block: Filter, name: f{n}, out: {{slow: 'late[{n}]'}},"
    f" in: {{go: raw.{n % 7}, value: raw - {n}, slot: at + {n % 3}, delay: wait}},"
    f" in_out: {{sum: 'sums[{n}]'}}}}]\n  - [shared and raw.0, reset: f{n}]"
    f"\n  - [not shared, coil: shared]\n"
    for n in range(20)
)


@pytest.fixture
def reached(monkeypatch):
    """Counts the kinds of code in the programs that the test compiles."""
    counts, translate = Counter(), compiled_plant.translate

    def counting(*args):
        translation = translate(*args)
        counts.update({k for each in translation.program.procedures for k in kinds_in(each)})
        return translation

    monkeypatch.setattr(compiled_plant, "translate", counting)
    return counts


def kinds_in(procedure):
    name = procedure.name.rstrip("0123456789")
    yield name
    yield from ["in-out by address"] * (len(procedure.pointers) > 2)
    for at in procedure.live:
        effect, node = procedure.effects.get(at), procedure.nodes[at]
        if isinstance(effect, program.Copy):
            yield "forced copy" if effect.forced else "flagged copy" if effect.changed else "copy"
        elif isinstance(effect, program.Load | program.Store):
            is_indexed = len(node.args) > isinstance(effect, program.Store)
            yield from [f"index in {name}", "index"] * is_indexed
        else:
            kind = type(effect).__name__ if effect is not None else node.op
            yield from (kind, f"{kind} in {name}")


def use(monkeypatch, sizes, processor="host"):
    for name, size in sizes.items():
        monkeypatch.setattr(thresholds, name, size)
    if processor != "host":
        use_processor(monkeypatch, processor)


def seeds(processor, tuned, many, few):
    """Unoptimised code compiles far more quickly. No two kinds of code get the same plants."""
    start = 1000 * CODE.index((processor, tuned))
    return range(start, start + (few if tuned else many))


def runs_as_the_reference(plant, tuned, seed):
    reference, kernel = ReferenceEngine(plant), KernelEngine(plant, compiled=tuned)
    assert_same(eventful_trace(reference, seed, 12), eventful_trace(kernel, seed, 12))
    # The reference also warns of logic that has no effect, which lowering leaves out.
    assert kernel.alarms <= reference.alarms


def assert_reached(reached, *kinds):
    assert [kind for kind in kinds if not reached[kind]] == []


@pytest.mark.parametrize(("processor", "tuned"), CODE)
def test_branches_and_procedures(processor, tuned, reached, monkeypatch):
    use(monkeypatch, SMALL_PIECES, processor)
    for seed in seeds(processor, tuned, 20, 4):
        runs_as_the_reference(
            random_plant(seed) if seed % 2 else random_fleet(seed, 8), tuned, seed
        )
    assert_reached(reached, "BeginIf", "block", "rungs", "index", "since", "SetFlag")


@pytest.mark.parametrize(("processor", "tuned"), CODE)
def test_vector_lanes(processor, tuned, reached, monkeypatch):
    use(monkeypatch, LANES, processor)
    for seed in seeds(processor, tuned, 25, 3):
        runs_as_the_reference(random_fleet(seed, 16), tuned, seed)
    runs_as_the_reference(parse_plant(FILTERS), tuned, 0)
    assert_reached(reached, "since in lanes", "index in lanes", "SetFlag in lanes")


@pytest.mark.parametrize("sizes", [{}, SMALL_PIECES], ids=["inlined", "in procedures"])
@pytest.mark.parametrize(("processor", "tuned"), CODE)
def test_large_arrays_and_in_outs(processor, tuned, sizes, reached, monkeypatch):
    use(monkeypatch, sizes, processor)
    for seed in seeds(processor, tuned, 8, 1):
        plant = random_machine(seed, 14)
        engines = ReferenceEngine(plant), KernelEngine(plant, compiled=tuned)
        for engine in engines if seed % 2 == 0 else ():
            for name in ("part.kind", "spares[3].sizes[2]", "parts[3].good", "log[3]"):
                engine.force(name, type(signals(plant)[name].initial)(1))
        work_out_alike(*engines, held_inputs(plant, 40, seed, (1, 2, 3, 30)), seed, stretches=4)
        assert engines[0].alarms == engines[1].alarms
    assert_reached(reached, "index", "differs", "flagged copy", "forced copy")
    assert_reached(reached, *["in-out by address", "routine"] * bool(sizes))


@pytest.mark.parametrize(
    ("make", "sizes", "kinds"),
    [
        (random_machine, {}, ["differs", "flagged copy"]),
        (
            random_machine,
            SMALL_PIECES | {"PROCEDURE_NODES": 500},
            ["gap in routine", "gap in block"],
        ),
        (clock_plant, SMALL_PIECES, ["gap in rungs"]),
        (lambda seed: random_fleet(seed, 8, {"arithmetic"}), LANES, ["gap in lanes"]),
    ],
    ids=["large arrays", "code that runs twice", "timers", "lanes"],
)
def test_fast_forward(make, sizes, kinds, reached, monkeypatch):
    use(monkeypatch, sizes)
    skipped = 0
    for seed in range(16):
        plant = make(seed)
        scanning, skipping = (KernelEngine(plant, skip, compiled=False) for skip in (False, True))
        work_out_alike(scanning, skipping, held_inputs(plant, 200, seed), seed, stretches=6)
        skipped += skipping.scans_worked < scanning.scans_worked / 2
    assert skipped >= 5
    assert_reached(reached, *kinds)


def sequence(seed, steps=50):
    """Rungs that wait for a step number. Many change it, so several can run in one scan."""
    rng = random.Random(seed)
    numbers = list(range(steps)) if seed % 2 else rng.choices(range(-5, steps), k=steps)
    numbers[rng.randrange(steps)] = 2**16 + 2  # too large for the type of `step`
    rungs = (
        f"  - [{rng.choice(['step = {}', '{} = step', 'a and step = {}']).format(n)},"
        f" assign: {{sum: sum * 3 + {n}}},"
        f" assign: {{step: {rng.choice(['step', 'to', (n + 1) % 99])}}}]\n"
        for n in numbers
    )
    return parse_plant(f"""
inputs: {{a: , b: , to: {{type: INT, range: [-6, {steps}]}}}}
locals: {{step: {{type: INT}}, sum: {{type: DINT}}, y: {{type: REAL}}}}
rungs:
  - [b, assign: {{step: to}}]
{"".join(rungs)}  - [assign: {{y: "sin(INT_TO_REAL(step)) + expt(2.0, INT_TO_REAL(to))"}}]
""")


@pytest.mark.parametrize(("processor", "tuned"), CODE)
def test_sequences_and_remembered_functions(processor, tuned, reached, monkeypatch):
    use(monkeypatch, {"FEW_CASES": 3}, processor)
    for seed in seeds(processor, tuned, 8, 2):
        runs_as_the_reference(sequence(seed), tuned, seed)
    # Nothing else in these plants compares by size, or for any difference.
    assert_reached(reached, "<=", "differs")


@pytest.mark.parametrize("largest_inlined", [0, 10**6], ids=["called", "inlined"])
@pytest.mark.parametrize("processor", ["host", "generic"])
def test_linked_loops(processor, largest_inlined, monkeypatch):
    """Every run gets its own loop at once, with and without fast-forward."""
    use(monkeypatch, {"LOOP_NODES": largest_inlined}, processor)
    linked, compile = [], compiled_plant.linked_loop_code
    monkeypatch.setattr(loop_driver, "LINK_FROM_SCANS", 0)
    monkeypatch.setattr(DeferredCode, "if_ready", lambda code, *_: code.now())
    monkeypatch.setattr(
        compiled_plant, "linked_loop_code", lambda *args: linked.append(args) or compile(*args)
    )
    monkeypatch.setattr(compiled_plant.CompiledPlant, "_key", lambda self, kind: uuid4().hex)
    for seed, plant in enumerate([clock_plant(7, 2), random_plant(3, 4), random_machine(5, 3)]):
        engines = ReferenceEngine(plant), KernelEngine(plant, skip=seed != 1, compiled=True)
        work_out_alike(*engines, held_inputs(plant, 60, seed, (1, 1, 2, 5, 40)), seed, stretches=4)
    shapes = [shape for shape, program, _ in linked if bool(program) == bool(largest_inlined)]
    assert all(map(any, zip(*shapes, strict=True))) and shapes
