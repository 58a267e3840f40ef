"""A batch against the single scan and against matiec, on busy relay logic with timers."""

import time
from functools import partial

import numpy as np
import pytest

from benchmarks.support.measuring import TINY, best_time, in_turns
from benchmarks.support.relay_plants import busy_inputs, relay_plant
from benchmarks.support.results import against
from benchmarks.support.workloads import RELAYS
from emulator.batch.engine import BatchEngine, usable_cores
from emulator.batch.instructions import LANES
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN, columns
from ladder.model.signals import tag_names

ROWS = 16  # of inputs, which both sides go round and round, so that neither waits for memory


def inputs_for(plant, instances):
    """Instance 0 gets the rows of the single run."""
    rows, random = busy_inputs(plant, ROWS), np.random.default_rng(1)
    inputs = {name: random.random((ROWS, instances)) < 0.5 for name in columns(rows)}
    for name, values in inputs.items():
        values[:, 0] = rows[name]
    return rows, inputs


def scans_for(plant):
    return 64 if TINY else ROWS * (750_000 // len(plant.main.rungs))


def time_for_each(batch, scans, inputs):
    """The seconds for one instance's scan, from power-up."""
    batch.power_cycle()
    return best_time(partial(batch.run, scans, inputs), 1, time.process_time) / scans / LANES


@pytest.mark.parametrize("workload", RELAYS, ids=str)
def test_one_thread(workload, goal, figure):
    plant, scans = workload.plant, scans_for(workload.plant)
    rows, inputs = inputs_for(plant, LANES)
    part = np.tile(rows, min(scans, 1024) // ROWS)
    single = KernelEngine(plant, skip=False, compiled=True)
    single.prepare()
    start = single.save()

    def run_single():
        single.restore(start)
        for at in range(0, scans, len(part)):
            part[SCAN] = np.arange(at, at + len(part))
            single.run(min(len(part), scans - at), part)

    batch, uncompiled = (BatchEngine(plant, LANES, threads=1, compiled=c) for c in (True, False))
    each, one = in_turns(
        lambda: (
            time_for_each(batch, scans, inputs),
            best_time(run_single, 1, time.process_time) / scans,
        ),
        turns=8,
    )
    (slower,) = in_turns(lambda: [time_for_each(uncompiled, scans, inputs)], turns=2)
    for name in tag_names(plant):
        assert batch.read(name)[0] == uncompiled.read(name)[0] == single.read(name)
    measure = f"batch, {workload.name}: speed for each instance against a single run"
    goal(measure, one / each, at_least=100, detail=against(each, one))
    figure(f"uncompiled batch, {workload.name}: one instance's scan", slower * 1e9, "ns")


@pytest.mark.parametrize("workload", RELAYS if TINY else RELAYS[1:], ids=str)
def test_against_matiec(workload, matiec_build, goal):
    """matiec gets the inputs of instance 0. So few rows favour it, as its branches are learnt."""
    plant, scans = workload.plant, scans_for(workload.plant)
    rows, inputs = inputs_for(plant, LANES)
    rows = np.tile(rows, scans // ROWS)
    rows[SCAN] = np.arange(scans)
    batch = BatchEngine(plant, LANES, threads=1, compiled=True)
    batch.run(1)  # as in each of matiec's rounds
    batch.run(scans, inputs)
    first_instance = {name: batch.read(name)[0] for name in tag_names(plant)}
    with matiec_build(workload).started(rows, scans) as peer:
        each, theirs = in_turns(lambda: (time_for_each(batch, scans, inputs), peer.play(1)), 8)
        assert first_instance.items() <= peer.final_state().items()
    measure = f"batch, {workload.name}: speed for each instance against matiec"
    goal(measure, theirs / each, at_least=1000, detail=against(each, theirs))


@pytest.mark.skipif(usable_cores() < 2, reason="it needs two cores")
def test_two_threads(goal):
    plant, scans = relay_plant(60 if TINY else 300), 64 if TINY else 40_000
    _, inputs = inputs_for(plant, 8 * LANES)
    batches = [BatchEngine(plant, 8 * LANES, threads, compiled=True) for threads in (1, 2)]
    runs = [partial(batch.run, scans, inputs) for batch in batches]
    one, two = in_turns(lambda: [best_time(run, 1) for run in runs], turns=8)
    for name in tag_names(plant):
        assert np.array_equal(*(batch.read(name) for batch in batches))
    goal(
        "batch: speed on two cores against one",
        one / two,
        at_least=1.7,
        detail=f"{two:.2f} s against {one:.2f} s",
    )


def test_start(figure):
    plant = relay_plant(60 if TINY else 1000)
    BatchEngine(relay_plant(8), 1)  # the driver, which is compiled once for all plants
    started = time.perf_counter()
    BatchEngine(plant, LANES).run(1)
    seconds = time.perf_counter() - started
    figure(f"batch of {len(plant.main.rungs):,} rungs: time to its first scan", seconds, "s")
