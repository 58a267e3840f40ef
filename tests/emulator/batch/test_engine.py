"""Every lane of a batch equals a single run on the reference interpreter."""

import signal
import threading

import numpy as np
import pytest

from emulator.batch.engine import BatchEngine
from emulator.batch.memory import Runner
from emulator.batch.scalar_engine import ScalarBatchEngine
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.signal_table import columns, in_every_scan
from emulator.stimulus.random_inputs import random_inputs
from ladder.model.signals import signals
from ladder.reader.plant import parse_plant, read_plant
from tests.support.cases import BUNDLED, CONFORMANCE, conformance
from tests.support.processors import use_processor
from tests.support.random_plants import random_plant

RUNS, INSTANCES = 5, 700  # each run is given to lanes all over both blocks
RUN_OF_LANE = np.random.default_rng(0).integers(RUNS, size=INSTANCES)


def agree(plant, scans=60, form=BatchEngine, **options):
    names = [name for name, signal in signals(plant).items() if signal.is_named]
    runs = [random_inputs(plant, scans, seed) for seed in range(RUNS)]
    every_scan = [in_every_scan(rows, 0, scans) for rows in runs]
    run_of_lane = RUN_OF_LANE if form is BatchEngine else RUN_OF_LANE[:20]
    inputs = {n: np.stack([r[n] for r in every_scan], 1)[:, run_of_lane] for n in columns(runs[0])}
    batch, singles = (
        form(plant, len(run_of_lane), **options),
        [ReferenceEngine(plant) for _ in runs],
    )
    for start, stop in ((0, scans * 2 // 3), (scans * 2 // 3, scans)):
        got = batch.run(stop - start, {n: v[start:stop] for n, v in inputs.items()}, names)
        traces = [
            e.run(stop - start, rows, names) for e, rows in zip(singles, every_scan, strict=True)
        ]
        traces = [in_every_scan(trace, start, stop) for trace in traces]
        for name in names:
            expected = np.stack([trace[name] for trace in traces], 1)[:, run_of_lane]
            assert np.array_equal(got[name], expected, equal_nan=True), name
        for engine in (batch, *singles):
            engine.power_cycle()
    for lane, run in enumerate(RUN_OF_LANE[:20]):
        assert {a for a, where in batch.alarms.items() if where[lane]} == singles[run].alarms


@pytest.mark.parametrize("seed", range(8))
def test_random_plants(seed):
    agree(random_plant(seed), compiled=bool(seed % 2))


@pytest.mark.parametrize(("seed", "scans"), [(0, 60), (1, 60), (2, 60), (3, 450)])
def test_random_plants_on_the_scalar_kernel(seed, scans):
    agree(random_plant(seed), scans, ScalarBatchEngine, threads=2)


@pytest.mark.parametrize("form", [BatchEngine, ScalarBatchEngine])
@pytest.mark.parametrize("at_once", [1, 12])
def test_only_assumptions_are_checked_once_one_has_broken(form, at_once):
    plant = parse_plant("""
    inputs: {last: {type: INT}, go: }
    outputs: {n: {type: INT}}
    rungs: [[go, assign: {n: n + 1}]]
    properties: [assume: n <> last, assume: n <> last + 4, never: n = 5, reachable: n = 7]
    """)
    batch, counts = form(plant, 4), []
    batch.write("last", [5, 6, 9, 20])
    while batch.scans < 12:
        counts += batch.run(at_once, {"go": np.ones((at_once, 1), bool)}, ["n"])["n"].tolist()
    batch.power_cycle()
    assert counts == [[n] * 4 for n in range(1, 13)]
    seen = [batch.seen(prop).tolist() for prop in plant.properties]
    assert seen == [[1, 1, 1, 0], [1, 1, 0, 0], [0, 1, 1, 1], [0, 0, 1, 1]]


@pytest.mark.parametrize("seed", range(12))
def test_random_relay_logic_with_timers(seed):
    features = {"timers", "rto", "clears", "branches", "set_reset", "blocks", "jumps", "retain"}
    agree(random_plant(seed, 12, features, types=["BOOL"]), 120, compiled=seed % 3 == 0)


@pytest.mark.parametrize(("processor", "seed"), [("generic", 0), ("generic", 1), ("avx2", 2)])
def test_the_code_for_a_plainer_processor(processor, seed, monkeypatch):
    use_processor(monkeypatch, processor)
    agree(random_plant(seed, 5), compiled=True)


@pytest.mark.parametrize("name", ["sherman", "batch_tank"])
def test_bundled_plants(name):
    agree(read_plant(BUNDLED[name]), 150)


@pytest.mark.parametrize("name", CONFORMANCE)
def test_conformance(name):
    plant, inputs, expected = conformance(name)
    given = {tag: np.array([[row[tag]] for row in inputs]) for tag in inputs[0]}
    got = BatchEngine(plant, 3).run(len(inputs), given, list(expected[0]))
    for tag, values in got.items():
        assert values.tolist() == [[row[tag]] * 3 for row in expected], tag


def test_threads_share_the_blocks_and_a_long_timer_expires_on_time():
    plant = parse_plant("inputs: {a: }\noutputs: {x: }\nrungs: [[a, ton: 5m, coil: x]]")
    batch, powered = BatchEngine(plant, 3000, threads=3), np.arange(3000) % 3 == 0
    batch.write("a", powered)
    batch.run(30_000)
    assert not batch.read("x").any()
    batch.run(1)
    assert np.array_equal(batch.read("x"), powered)


@pytest.mark.parametrize("read", ["first", "second"])
@pytest.mark.parametrize("order", [1, -1])
def test_one_timer_resets_another(read, order):
    rungs = ["[a, ton: {name: first, preset: 20ms}, coil: y]"]
    rungs += ["[ton: {name: second, preset: 30ms}, reset: first]"]
    rungs = [*rungs[::order], f"[b, reset: second], [assign: {{shown: {read}.ET}}]"]
    tags = "inputs: {a: , b: }\noutputs: {y: , shown: {type: TIME}}"
    agree(parse_plant(f"{tags}\nrungs: [{', '.join(rungs)}]"))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("form", "runner", "instances"),
    [(BatchEngine, Runner, 2000), (ScalarBatchEngine, KernelEngine, 20)],
)
def test_ctrl_c_just_before_a_thread_scans_leaves_all_instances_in_step(
    form, runner, instances, threads, monkeypatch
):
    def interrupted(*args, real=runner.run):
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        return real(*args)

    plant = parse_plant("outputs: {n: {type: DINT}}\nrungs: [[assign: {n: n + 1}]]")
    batch = form(plant, instances, threads)
    monkeypatch.setattr(runner, "run", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            batch.run(10**15)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert set(batch.read("n").tolist()) == {batch.scans}
