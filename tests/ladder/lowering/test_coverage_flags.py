"""The flags that lowering adds, against coverage by its definition on the reference interpreter."""

import random

import pytest

from emulator.kernel.engine import KernelEngine
from emulator.kernel.planning.control_flow import PlannedPlant
from emulator.kernel.planning.thresholds import FEWEST_LANES
from emulator.stimulus.random_inputs import random_inputs
from ladder import model
from ladder.lowering.coverage import CoverageLowering
from ladder.lowering.ir import walk_ir
from ladder.model.expressions import walk
from ladder.model.signals import signals
from ladder.reader.plant import parse_plant
from tests.support.random_plants import random_plant
from tests.support.reference_coverage import ReferenceCoverage
from tests.support.snippets import plant_text
from tests.support.statements import random_plant_with_ifs


def assert_same_coverage(plant, seed, steps=25, waits=(1, 1, 1, 2, 5), compiled=None):
    """Compares after every step, since a goal that is flagged too early is soon met for real."""
    rng, known, lowering = random.Random(seed), signals(plant), CoverageLowering(plant)
    reference = ReferenceCoverage(plant)
    kernel = KernelEngine(plant, compiled=compiled, lowering=lowering)
    rows = random_inputs(plant, 10 * steps, seed)
    tags = [signal for signal in known.values() if signal.is_tag]
    for step in range(steps):
        row, forced = rng.choice(rows.tolist()), rng.choice(tags)
        roll, scans = rng.random(), rng.choice(waits)
        for engine in (reference, kernel):
            for name, value in zip(rows.dtype.names[1:], row[1:], strict=True):
                engine.write(name, value)
            if roll < 0.1:
                engine.force(forced.name, type(forced.initial)(roll < 0.05))
            elif roll < 0.2:
                engine.power_cycle()
            engine.run(scans)
        met = {goal for goal, flags in lowering.flags.items() if any(map(kernel.read, flags))}
        assert met == reference.met, f"step {step}"
        assert kernel.alarms == reference.alarms
        for name in known:
            assert repr(kernel.read(name)) == repr(reference.read(name)), name


class Relays:
    """Plants with deep branches, and with timers that are run twice, reset and read."""

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def contacts(self, depth=2):
        rng = self.rng
        if not depth or rng.random() < 0.5:
            others = ["rising(a)", "true", "false", "t.Q", "t.ET > T#20ms", "t.ET = T#170ms"]
            return rng.choice([*"abcxy" * 3, *others])
        terms = [self.contacts(depth - 1) for _ in range(rng.choice([2, 2, 3, 8][: 5 - depth]))]
        return f"{rng.choice(['', 'not '])}({rng.choice([' and ', ' or ', ' xor ']).join(terms)})"

    def timer(self, name=""):
        kind = self.rng.choice(["ton", "tof", "tof", "tp", "tp", "rto"])
        preset = self.rng.choice([0, 10, 30, 30, 400])
        return f"{kind}: {{preset: {preset}ms{name and ', name: '}{name}}}"

    def series(self, depth, more):
        return ", ".join(self.element(depth, more) for _ in range(self.rng.randint(0, 3)))

    def element(self, depth, more):
        rng, roll = self.rng, self.rng.random()
        if roll < 0.3 and depth:
            legs = (
                f"[{self.series(depth - 1, more)}]"
                for _ in range(rng.choice([1, 2, 2, 3, 7][: 7 - 2 * depth]))
            )
            return f"any: [{', '.join(legs)}]"
        if roll < 0.75:
            return f"'{self.contacts(rng.randint(0, 2))}'"
        return rng.choice(["coil: x", "set: y", "pulse: rising", "reset: t", self.timer(), *more])

    def circuit(self, *more):
        rng, clear = self.rng, ["reset: m"] * len(more)

        def rung(*also):
            return (
                f"[any: [[{self.series(2, also)}]], {rng.choice(['coil: y', 'jump: end', *also])}]"
            )

        once = [f"[{rng.choice('abc')}, {element}]" for element in (self.timer("t"), *more)]
        inner = [rung(*clear), *(each for each in once if rng.random() < 0.6)]
        outer = [rung("subroutine: s", *clear), *(each for each in once if each not in inner)]
        outer += [f"[{rng.choice(['a', 'not b', 'true'])}, subroutine: s]"] * rng.randint(1, 2)
        inner, outer = (", ".join(rng.sample(rungs, len(rungs))) for rungs in (inner, outer))
        tags = "inputs: {a: , b: , c: }, outputs: {x: , y: }"
        return f"{tags}, subroutines: {{s: [{inner}]}}, rungs: [{outer}]"

    def fleet(self, count):
        """Enough instances to run in vector lanes, and to be reset or called twice there."""
        rng, rungs = self.rng, []
        for n in range(count):
            pins = ", ".join(
                f"{pin}: {rng.choice(['', 'not '])}{rng.choice('abc')}" for pin in "abc"
            )
            power = rng.choice(["true", "a or b"])
            rungs.append(f"[{power}, call: {{block: f, name: m{n}, in: {{{pins}}}}}]")
        rungs += [f"[c and not a, reset: m{n}]" for n in rng.sample(range(count), 3)]
        calls = ", ".join(["[subroutine: s]", "[b, subroutine: s]"][: rng.randint(1, 2)])
        return parse_plant(
            f"{{blocks: {{f: {{{self.circuit()}}}}}, inputs: {{a: , b: , c: }},"
            f" subroutines: {{s: [{', '.join(rungs)}]}}, rungs: [{calls}]}}"
        )

    def plant(self):
        call = "call: {{block: {}, name: m, in: {{a: a, b: x, c: c}}}}".format
        blocks = f"f: {{{self.circuit()}}}, g: {{{self.circuit(call('f'))}}}"
        return parse_plant(f"{{blocks: {{{blocks}}}, {self.circuit(call('g'))}}}")


@pytest.mark.parametrize("seed", range(15))
def test_random_plants(seed):
    assert_same_coverage(random_plant(seed), seed)


@pytest.mark.parametrize("seed", range(8))
def test_random_plants_with_ifs(seed):
    assert_same_coverage(random_plant_with_ifs(seed, rungs=5), seed)


@pytest.mark.parametrize("seed", range(20))
def test_deep_branches_and_timers_that_are_run_twice_or_reset(seed):
    assert_same_coverage(Relays(seed).plant(), seed, steps=40)


@pytest.mark.parametrize("seed", range(3))
def test_instances_in_vector_lanes(seed):
    plant = Relays(seed).fleet(FEWEST_LANES + 1)
    assert PlannedPlant(plant, CoverageLowering(plant)).main.lane_groups
    assert_same_coverage(plant, seed, steps=12)


@pytest.mark.parametrize("seed", range(3))
def test_branches_whose_timers_give_power_without_getting_any(seed):
    rng, inputs = random.Random(seed), "abcdefgh"

    def branch(depth):
        parts = [*inputs, *["tof: 50ms"] * 3]
        legs = (
            [rng.choice(inputs), *rng.choices(parts, k=rng.randint(0, 2))]
            + [branch(depth - 1) for _ in range(rng.randint(0, depth))]
            for _ in range(2)
        )
        return "any: [[{}], [{}]]".format(*map(", ".join, legs))

    rungs = [f"[{rng.choice(inputs)}, {branch(1)}, coil: y]" for _ in range(20)]
    assert_same_coverage(parse_plant(plant_text(rungs, " ".join(inputs))), seed, waits=[1])


@pytest.mark.parametrize("seed", range(20, 26))
def test_long_waits(seed):
    assert_same_coverage(Relays(seed).plant(), seed, 8, (1, 60, 100), compiled=seed == 20)


@pytest.mark.parametrize(
    "rung",
    [
        lambda n: f"[{' and '.join('a' * n)}, coil: y]",
        lambda n: f"[{' or '.join(['a and b'] * n)}, coil: y]",
        lambda n: f"[{'a, set: y, ' * n}coil: y]",
        lambda n: f"[b, any: [{', '.join(['[a, ton: 1s, b]'] * n)}], coil: y]",
        lambda n: f"[b, any: [[{'a, ' * n}set: y], c], coil: y]",
    ],
)
def test_the_added_logic_is_linear_in_the_size_of_a_rung(rung):
    def size(contacts):
        plant = parse_plant(plant_text([rung(contacts)]))
        statements = walk_ir(CoverageLowering(plant)(plant.main).body)
        return sum(len([*walk(s.value)]) for s in statements if isinstance(s, model.Store))

    assert size(80) < 2.1 * size(40)
