"""Quick, tuned, generic and wide code all do the same."""

from itertools import count

import pytest
from hypothesis import given, settings

from benchmarks.support.relay_plants import busy_inputs, relay_logic, relay_plant
from emulator.kernel import compiled_plant, jit, loop_driver
from emulator.kernel import engine as kernel_engine
from emulator.kernel.background import BackgroundCall
from emulator.kernel.codegen import relay_scalar
from emulator.kernel.compiled_loops import deferred_loop
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from ladder.model.signals import signals
from ladder.reader.plant import parse_plant
from tests.support.processors import treat_all_as_relay_logic, use_processor, use_simd_scans
from tests.support.random_plants import plants, random_plant
from tests.support.structured_text import assert_same, eventful_trace
from tests.support.workouts import clock_plant, held_inputs, work_out_alike

WIDE = ["avx2", "avx512"]


@pytest.mark.parametrize("processor", ["generic", "avx2"])
@settings(max_examples=6)
@given(plant=plants())
def test_a_plainer_processor_against_tuned_code(processor, plant):
    expected = eventful_trace(KernelEngine(plant, compiled=True), 0)
    with pytest.MonkeyPatch.context() as patch:
        use_processor(patch, processor)
        assert_same(expected, eventful_trace(KernelEngine(plant, compiled=True), 0))


def test_the_generic_target_has_no_extensions(monkeypatch):
    use_processor(monkeypatch, "generic")
    assert compiled_plant.compile_plant(relay_plant(8)).target == jit.Target(jit.host().triple)


@pytest.mark.parametrize("seed", range(6))
def test_values_cross_from_one_function_of_a_long_scan_to_the_next(seed, monkeypatch):
    treat_all_as_relay_logic(monkeypatch)
    monkeypatch.setattr(relay_scalar, "PART_LINES", 25)
    monkeypatch.setattr(relay_scalar, "IN_REGISTER_LINES", 5)
    monkeypatch.setattr(compiled_plant, "FEWEST_NODES_CACHED", 10**9)
    plant = random_plant(seed, 9)
    expected = eventful_trace(ReferenceEngine(plant), seed)
    assert_same(expected, eventful_trace(KernelEngine(plant, compiled=False), seed))


@pytest.mark.parametrize(("kind", "seed"), [("avx2", 0), ("avx2", 1), ("avx512", 2)])
def test_simd_scans_of_plants_with_every_element(kind, seed, monkeypatch):
    written, plant = use_simd_scans(monkeypatch, kind), random_plant(seed, 40)
    expected = eventful_trace(ReferenceEngine(plant), seed, 10)
    assert_same(expected, eventful_trace(KernelEngine(plant, compiled=True), seed, 10))
    assert any(scan.luts.scalars for scan in written)


@pytest.mark.parametrize("kind", WIDE)
def test_simd_scans_fast_forward(kind, monkeypatch):
    written, plant = use_simd_scans(monkeypatch, kind), clock_plant(5)
    engines = KernelEngine(plant, False, compiled=False), KernelEngine(plant, compiled=True)
    work_out_alike(*engines, held_inputs(plant, 300, 0), 0)
    assert written


@pytest.mark.parametrize(("kind", "rungs"), [("avx2", 1000), ("avx512", 300)])
def test_simd_scans_of_relay_logic(kind, rungs, monkeypatch):
    written, plant = use_simd_scans(monkeypatch, kind), parse_plant(relay_logic(rungs).text)
    runs_as_the_reference(KernelEngine(plant, compiled=True))
    assert written[0].luts.timers


def test_a_thousand_rungs_start_on_quick_code():
    engine = KernelEngine(relay_plant(1000))
    runs_as_the_reference(engine)
    assert not engine.code.tuned


def runs_as_the_reference(engine):
    rows, names = busy_inputs(engine.plant, 20), list(signals(engine.plant))
    assert_same(ReferenceEngine(engine.plant).run(32, rows, names), engine.run(32, rows, names))


def test_a_long_run_moves_to_tuned_code_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(compiled_plant, "TUNING_SECONDS", 0)
    monkeypatch.setattr(compiled_plant, "TUNING_SECONDS_PER_NODE", 0)
    monkeypatch.setattr(BackgroundCall, "is_done", True)  # so the run waits for the other process
    monkeypatch.setattr(loop_driver, "WORK_PER_SLICE", 20_000)
    plant = relay_plant(300, seed=1)
    rows, names = busy_inputs(plant, 100), list(signals(plant))
    expected, engine = (
        KernelEngine(plant, compiled=False).run(200, rows, names),
        KernelEngine(plant),
    )
    assert not engine.code.tuned
    assert_same(expected, engine.run(200, rows, names))
    assert engine.code.tuned


@pytest.mark.parametrize("looks", [5, 40, 10**6])
def test_python_calls_the_scans_until_the_loop_is_ready(looks, monkeypatch):
    loop, answers = deferred_loop(jit.host(), "scan_loop"), count()
    monkeypatch.setattr(loop, "if_ready", lambda *_: loop.now() if next(answers) > looks else None)
    monkeypatch.setattr(kernel_engine, "VALUES_PER_SLICE", 100)
    plant = random_plant(2)
    engines = ReferenceEngine(plant), KernelEngine(plant)
    work_out_alike(*engines, held_inputs(plant, 60, 0, (1, 2, 30)), 0)
    assert next(answers) > min(looks, 40)
