"""Settings written between scans, on the kernel, the table and a batch, against the reference."""

import random

import numpy as np
import pytest

import rungsmith
from emulator.batch.gate_interpreter import TableEngine
from emulator.kernel import loop_driver
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from ladder.model.settings import settings
from ladder.model.signals import merged, signals
from tests.support.random_settings import plant_with_settings, random_value, settable_parts
from tests.support.workouts import held_inputs, work_out_alike

SEEDS = range(10)


def state_of(engine):
    named = (name for name, signal in signals(engine.plant).items() if signal.is_named)
    return {name: repr(engine.read(name) + 0) for name in named}


def test_the_random_plants_have_settings_of_every_kind():
    found = [(p, s) for p in map(plant_with_settings, SEEDS) for s in settings(p).values()]
    assert {(s.is_shared, signals(p)[s.signal].kept) for p, s in found} == {
        (shared, retained) for shared in (False, True) for retained in (False, True)
    }
    assert any(s.bit is not None for _, s in found)
    assert any(s.range for _, s in found)
    assert any("[" in s.name for _, s in found)
    assert any(not signals(p)[s.signal].is_tag for p, s in found)


@pytest.mark.parametrize("seed", SEEDS)
def test_writes_forces_and_power_cycles(seed):
    rng, plant = random.Random(seed), plant_with_settings(seed)
    reference, *others = engines = [
        ReferenceEngine(plant),
        KernelEngine(plant),
        TableEngine(plant, forceable=True),
    ]
    parts = settable_parts(plant)
    for _ in range(40):
        writes = [(part, random_value(rng, part)) for part in rng.sample(parts, 2)]
        scans, chance, (part, value) = rng.choice([1, 1, 2, 5, 60]), rng.random(), writes[0]
        for engine in engines:
            if chance < 0.1:
                engine.power_cycle()
            elif chance < 0.2 and part.signal.is_tag and part.bit is None:
                engine.force(part.name, value)
            elif chance < 0.35 and engine.forced:
                engine.unforce(min(engine.forced))
            for name, whole in merged(writes[chance < 0.2 :], engine.read, {}).items():
                engine.write(name, whole)
            engine.run(scans)
        for engine in others:
            assert state_of(engine) == state_of(reference), type(engine)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_fast_forward_over_rows_that_write_settings(seed):
    plant = plant_with_settings(seed)
    rows = held_inputs(plant, 30, seed, holds=(1, 1, 2, 7, 90), different=20)
    work_out_alike(ReferenceEngine(plant), KernelEngine(plant), rows, seed)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_the_transition_cache_over_rows_that_write_settings(seed, monkeypatch):
    memos = []
    monkeypatch.setattr(loop_driver, "CACHE_FROM_ROWS", 1)
    monkeypatch.setattr(
        loop_driver,
        "TransitionCache",
        lambda job, make=loop_driver.TransitionCache: memos.append(1) or make(job),
    )
    plant = plant_with_settings(seed, only={"timers", "set_reset", "retain"}, types=["BOOL"])
    rows = held_inputs(plant, 200, seed, holds=(1, 1, 2, 7, 20), different=6)
    engines = ReferenceEngine(plant), KernelEngine(plant, compiled=True)
    work_out_alike(*engines, rows, seed, clocks=False)
    assert memos


@pytest.mark.parametrize("seed", SEEDS)
def test_each_instance_of_a_batch_has_settings_of_its_own(seed):
    rng, model = random.Random(seed), plant_with_settings(seed, without={"assumptions"})
    plant = rungsmith.loads(model.span.source.text)
    parts = [part for part in settable_parts(model) if part.signal.is_named]
    batch = rungsmith.Batch(plant, 3)
    singles = [rungsmith.Emulator(plant, engine="reference") for _ in range(3)]
    for _ in range(20):
        once, each_scan = rng.sample(parts, 2)
        values = [random_value(rng, once) for _ in singles]
        rows = [[random_value(rng, each_scan) for _ in singles] for _ in range(rng.randint(1, 6))]
        if rng.random() < 0.15:
            for running in (batch, *singles):
                running.power_cycle()
        batch[once.name] = values
        batch.run(len(rows), {each_scan.name: rows})
        for number, single in enumerate(singles):
            single[once.name] = values[number]
            for row in rows:
                single[each_scan.name] = row[number]
                single.scan()
        for name in {*plant.tags, *plant.settings}:
            expected = [single[name] for single in singles]
            assert np.array_equal(batch[name], expected, equal_nan=True), name
    for name, where in batch.broken.items():
        assert where.tolist() == [name in single.broken for single in singles]
