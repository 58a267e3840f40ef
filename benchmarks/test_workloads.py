"""The generated plants and inputs keep the logic busy, as the reference interpreter runs it."""

from functools import partial

import pytest

from benchmarks.support import industrial_plants as shapes
from benchmarks.support.controller_inputs import inputs_read
from benchmarks.support.relay_plants import busy_inputs, relay_plant
from emulator.reference import ReferenceEngine
from emulator.signal_table import columns
from ladder.model.signals import tag_names
from ladder.reader.plant import parse_plant

SCANS = 2 * shapes.SCANS_IN_A_STEP


def test_busy_relay_logic_is_busy():
    plant = relay_plant(60)
    coils = tag_names(plant)[-60:]
    trace = ReferenceEngine(plant).run(200, busy_inputs(plant, 200), coils)
    assert len(trace) == 200
    assert sum(trace[coil].any() and not trace[coil].all() for coil in coils) > 45


@pytest.mark.parametrize(
    ("shape", "output"),
    [
        (shapes.ring_buffer, "checksum"),
        (partial(shapes.relays_and_ring_buffer, 20), "checksum"),
        (shapes.parcel_tracking, "checksum"),
        (shapes.subroutine_sequence, "checksum"),
        (shapes.block_sequence, "checksum"),
        (shapes.valve_chain, "checksum"),
        (shapes.valve_fleet, "checksum"),
        (shapes.wired_valve_fleet, "solenoid2"),
    ],
)
def test_a_shape_keeps_changing_its_output(shape, output):
    plant = parse_plant(shape(3))
    engine = ReferenceEngine(plant)
    assert len(engine.run(SCANS, inputs_read(plant, SCANS), [output])) > SCANS / 10
    assert not engine.alarms


def test_only_the_inputs_that_rungs_read_are_varied():
    plant = parse_plant("""
        structures: {Drive: {ready: , spare: }}
        blocks:
          Starter:
            in_outs: {drive: {type: Drive}}
            outputs: {run: }
            rungs: [[drive.ready, coil: run]]
        inputs: {unused: , status: {type: WORD}, levels: {type: "ARRAY[0..99] OF INT"}}
        settings: {pump: {type: Drive}}
        outputs: {full: }
        rungs:
          - ["status.3 and levels[7] = 5000", coil: full]
          - [call: {block: Starter, name: starter, in_out: {drive: pump}}]
    """)
    rows = inputs_read(plant, SCANS)
    assert set(columns(rows)) == {"status", "levels[7]", "pump.ready"}
    assert set(rows["status"].tolist()) == {0, 8}
    assert {4999, 5000, 5001} <= set(rows["levels[7]"].tolist())
