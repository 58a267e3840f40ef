"""Skipping and remembering scans gives exactly what scanning gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator.kernel import loop_context, loop_driver
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.signal_table import SCAN, row_type
from ladder.reader.plant import parse_plant, read_plant
from tests.support.cases import BUNDLED
from tests.support.random_plants import plants, random_plant
from tests.support.workouts import clock_plant, held_inputs, work_out_alike

SEEDS = st.integers(0, 2**32)
# What makes a timer other than plain, and so keeps scans from being remembered.
UNUSUAL = {"rto", "variable_presets", "clears", "jumps", "subroutines"}


def skips_alike(plant, seed):
    skipping, scanning = KernelEngine(plant), KernelEngine(plant, skip=False)
    work_out_alike(scanning, skipping, held_inputs(plant, 300, seed), seed)
    return skipping.scans_worked / scanning.scans_worked


@settings(max_examples=40)
@given(plants(), SEEDS)
def test_random_plants_with_fields_properties_and_forces(plant, seed):
    skips_alike(plant, seed)


def test_plants_that_read_their_timers():
    shares = [skips_alike(clock_plant(seed, 1 + seed % 4), seed) for seed in range(120)]
    assert np.median(shares) < 0.2


@pytest.mark.parametrize("seed", range(3))
def test_skipping_against_the_reference(seed):
    plant = clock_plant(seed)
    work_out_alike(ReferenceEngine(plant), KernelEngine(plant), held_inputs(plant, 40, seed), seed)


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_plants(name):
    assert skips_alike(read_plant(BUNDLED[name]), 0) < 1


@pytest.mark.parametrize(
    ("condition", "changes"),
    [
        ("t.Q", [8_640_000]),
        ("t.ET = T#1h", [360_000, 360_001]),
        ("t.ET > T#12h5ms", [4_320_001]),
        ("T#1d - t.ET <= t.ET", [4_320_000]),
        ("t.ET + T#24d < T#0s", [7_388_365]),  # where the sum passes 2**31 - 1 ms
    ],
)
def test_a_day_is_crossed_in_a_few_scans(condition, changes):
    plant = parse_plant(f"""
    outputs: {{x: }}
    rungs: [["true", ton: {{name: t, preset: 1d}}], ["{condition}", coil: x]]
    """)
    engine = KernelEngine(plant)
    assert engine.run(10**7, record=["x"])[SCAN].tolist() == [0, *changes]
    assert engine.scans_worked < 40


def test_without_skipping_every_scan_is_worked_out():
    plant = read_plant(BUNDLED["ottawa"])
    engine = KernelEngine(plant, skip=False, compiled=True)
    rows = held_inputs(plant, 3000, 0, different=3)
    engine.run(100_000, rows)
    assert engine.scans_worked == 100_000


@pytest.fixture
def memos(monkeypatch):
    """Even a short replay remembers its scans. This lists the memory of each."""
    made = []
    monkeypatch.setattr(loop_driver, "CACHE_FROM_ROWS", 5)
    monkeypatch.setattr(
        loop_driver,
        "TransitionCache",
        lambda of: made.append(loop_context.TransitionCache(of)) or made[-1],
    )
    return made


def test_remembered_scans_of_random_plants(memos):
    for seed in range(16):
        types = ["BOOL", "INT", "REAL"] if seed % 2 else ["BOOL"]
        plant = random_plant(seed, 6, without=UNUSUAL, types=types)
        engines = KernelEngine(plant, skip=False), KernelEngine(plant, compiled=True)
        work_out_alike(*engines, held_inputs(plant, 300, seed, different=6), seed, clocks=False)
    assert sum(memo.steps for memo in memos) > 5000


def test_remembered_scans_of_a_large_plant_against_the_reference(memos):
    plant = random_plant(1, 60, {"branches", "set_reset", "edges", "timers"}, types=["BOOL"])
    rows = held_inputs(plant, 150, 0, holds=(1, 2, 9), different=4)
    engines = ReferenceEngine(plant), KernelEngine(plant, compiled=True)
    work_out_alike(*engines, rows, 0, stretches=6, clocks=False)
    assert sum(memo.steps for memo in memos) > 100


def test_a_replay_carries_on_when_there_is_no_room_to_remember_more(memos):
    plant = parse_plant("inputs: {a: }\nrungs: [[a, ton: 20ms, ctu: {name: c, preset: 1}]]")
    rows = np.zeros(40_000, row_type(plant, ["a"]))
    rows[SCAN], rows["a"] = np.arange(0, 200_000, 5), np.arange(40_000) % 2
    trace = KernelEngine(plant, compiled=True).run(200_000, rows, ["c.CV"])
    assert trace.tolist() == [(0, 0), *((10 * n + 7, n + 1) for n in range(20_000))]
    assert memos[0].steps and not memos[0].helps
