"""A plant that bit-slicing does not suit runs on the kernel, and is never flattened."""

from pathlib import Path

import numpy as np
import pytest

import rungsmith
from emulator.batch import fuzz_harness, netlist_preparation
from emulator.batch.engine import BatchEngine
from emulator.batch.fuzzer import Fuzzer
from emulator.batch.influence import cone_of
from emulator.batch.scalar_engine import ScalarBatchEngine
from emulator.batch.selection import batch_engine_for, fuzzer_for
from ladder.mutation.faults import faults_of
from ladder.reader.plant import parse_plant, read_plant
from rungsmith.verify.faults.results import Safety, Violation
from rungsmith.verify.faults.sweep import search
from tests.support.cases import BUNDLED

RING = """
name: ring
inputs: {keep: , sample: {type: INT}, guard: }
outputs: {old: {type: INT}, motor: }
locals: {log: {type: "ARRAY[0..4999] OF INT"}, head: {type: DINT}}
rungs:
  - [keep, assign: {"log[head]": sample, head: (head + 1) mod 5000}]
  - [head >= 3, assign: {old: "log[head - 3]"}]
  - [guard, old = 7, coil: motor]
properties:
  - {name: guarded, never: motor and not guard}
"""


@pytest.fixture
def no_netlist(monkeypatch):
    for module in (fuzz_harness, netlist_preparation):
        monkeypatch.delattr(module, "flatten")


def sequence(steps, condition):
    sums = ", ".join(f"[assign: {{n: n * {k + 2} + step}}]" for k in range(40))
    routines = ", ".join(f"s{k}: [{sums}]" for k in range(steps))
    calls = ", ".join(f"[{condition.format(k)} subroutine: s{k}]" for k in range(steps))
    tags = "inputs: {step: {type: DINT}}\noutputs: {n: {type: DINT}}"
    return parse_plant(f"{tags}\nsubroutines: {{{routines}}}\nrungs: [{calls}]")


@pytest.mark.parametrize("name", BUNDLED)
def test_the_bundled_plants_are_bit_sliced(name):
    plant = read_plant(BUNDLED[name])
    assert isinstance(batch_engine_for(plant, 1000), BatchEngine)
    assert isinstance(fuzzer_for(plant, plant.claims), Fuzzer)


def test_subroutines_run_on_the_kernel_only_if_they_take_turns():
    assert isinstance(batch_engine_for(sequence(50, "step = {},"), 512), ScalarBatchEngine)
    assert isinstance(batch_engine_for(sequence(50, ""), 512), BatchEngine)


def test_an_array_inside_an_instance_counts_too(no_netlist):
    plant = parse_plant("""
    inputs: {at: {type: INT}}
    outputs: {y: }
    blocks: {Store: {outputs: {bits: {type: "ARRAY[1..9000] OF BOOL"}}, rungs: []}}
    rungs: [[call: {block: Store, name: store}], ["store.bits[at]", coil: y]]
    """)
    assert isinstance(batch_engine_for(plant, 8), ScalarBatchEngine)


def test_a_batch_of_a_ring_buffer(no_netlist):
    batch, samples = rungsmith.Batch(rungsmith.loads(RING), 3), np.arange(300).reshape(100, 3)
    batch["keep"] = [True, True, False]
    old = batch.run(100, {"sample": samples}, ["old"])["old"]
    assert np.array_equal(old[2:], samples[:-2] * [1, 1, 0])
    assert batch["log[99]"].tolist() == [297, 298, 0]


def test_fuzz_saves_a_failure_of_a_ring_buffer(cli, no_netlist):
    Path("ring.yaml").write_text(RING + "  - {name: idle, never: motor}\n", encoding="utf-8")
    result = cli("fuzz", "ring.yaml", "--scans", 30_000)
    assert result.exit_code == 1
    assert [path.name for path in Path("ring-fuzz").iterdir()] == ["idle.yaml"]
    assert "idle" in cli("test", "ring-fuzz/idle.yaml").stdout


def test_a_search_for_faults_of_a_ring_buffer(no_netlist):
    plant = parse_plant(RING)
    faults = [fault for fault in faults_of(plant) if fault.tag in ("motor", "keep")]
    found = search(plant, faults, seed=0, scans=8000)
    unsafe = {fault.tag for fault in faults if isinstance(found[fault.name], Violation)}
    assert unsafe == {"motor"}
    assert Safety.NOT_FOUND in found.values()


def test_a_cone_of_influence_follows_calls_and_jumps():
    plant = parse_plant("""
    inputs: {a: , b: , c: , d: , e: }
    outputs: {x: , y: }
    subroutines: {inner: [[b, jump: end], [a, coil: x]]}
    rungs: [[c, subroutine: inner], [d, coil: y]]
    properties: [never: x, assume: e]
    """)
    assert cone_of(plant, plant.claims).names & plant.main.tags.keys() == set("abcex")
