"""The interpreters track their changes on a large plant, and must miss none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import reference, row_blocks
from emulator.reference import ReferenceEngine
from emulator.signal_table import SCAN, row_type
from emulator.st import engine as st_module
from ladder.model.signals import signals
from ladder.reader.plant import parse_plant
from tests.support.random_plants import plants
from tests.support.structured_text import assert_same, eventful_trace, st_engine
from tests.support.workouts import held_inputs, work_out_alike

ENGINES = [ReferenceEngine, st_engine]

TABLE = parse_plant("""
inputs: {go: , given: {type: "ARRAY[0..1999] OF INT"}}
settings: {gain: {type: INT}}
locals: {log: {type: "ARRAY[0..1999] OF DINT"}, head: {type: DINT}}
rungs: [[go, assign: {"log[head]": head + 1, head: (head + 7) mod 2000}]]
""")


@pytest.mark.parametrize("make", ENGINES)
@settings(max_examples=12)
@given(plant=plants(), seed=st.integers(0, 999))
def test_tracking_changes_nothing_on_random_plants(make, plant, seed):
    plain = [make(plant), make(plant)]
    expected = eventful_trace(plain[0], seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reference, "TRACK_FROM_SIGNALS", 0)
        patch.setattr(st_module, "TRACK_FROM_SIGNALS", 0)
        patch.setattr(row_blocks, "_BLOCK", 1)  # so that no change hides beside another
        tracked = [make(plant), make(plant)]
        assert tracked[0].tracks_changes and not plain[0].tracks_changes
        assert_same(expected, eventful_trace(tracked[0], seed))
        if len(signals(plant)) >= 3:
            rows = held_inputs(plant, 40, seed, holds=(1, 2, 5), different=4)
            work_out_alike(plain[1], tracked[1], rows, seed)


@pytest.mark.parametrize("make", ENGINES)
def test_a_scan_reads_only_around_what_it_wrote(make):
    engine, names, reads = make(TABLE), list(signals(TABLE)), []

    def counting_reader(block, reader=engine.reader):
        read = reader(block)
        return lambda: reads.extend(block) or read()

    engine.reader = counting_reader
    engine.write("go", True)
    engine.run(1, record=names)
    reads.clear()
    trace = engine.run(10, record=names)
    assert [trace[-1][f"log[{n}]"] for n in (63, 70, 77)] == [64, 71, 0]
    assert len(reads) <= 10 * 2 * 64 < len(names)


@pytest.mark.parametrize("make", ENGINES)
def test_a_repeated_row_is_written_over_whatever_changed_its_inputs(make):
    engine, row = make(TABLE), np.array([(0, 5, 9)], row_type(TABLE, ["given[1500]", "gain"]))

    def after_the_row():
        row[SCAN] = engine.scans
        engine.run(1, row)
        return engine.read("given[1500]"), engine.read("gain")

    power_up = engine.save()
    assert after_the_row() == (5, 9)
    engine.power_cycle()
    assert after_the_row() == (5, 9)
    engine.restore(power_up)
    assert after_the_row() == (5, 9)
    engine.force("given[1500]", 1)
    assert after_the_row() == (1, 9)
    engine.unforce("given[1500]")
    assert after_the_row() == (5, 9)


def test_a_repeated_copy_of_a_whole_array_follows_changes_on_either_side():
    plant = parse_plant("""
    locals: {a: {type: "ARRAY[0..1] OF ARRAY[0..599] OF INT"}, b: {type: "ARRAY[0..599] OF INT"}}
    rungs: [[assign: {b: "a[1]"}]]
    """)
    engine = ReferenceEngine(plant)

    def after_a_scan():
        engine.run(1)
        return engine.read("b[500]")

    assert engine.tracks_changes and after_a_scan() == 0
    engine.poke("a[1][500]", 4)
    assert after_a_scan() == 4
    engine.write_all([("b[500]", 5)])
    assert after_a_scan() == 4
    engine.force("b[500]", 6)
    assert after_a_scan() == 6
    engine.unforce("b[500]")
    assert after_a_scan() == 4
    engine.power_cycle()
    assert after_a_scan() == 0
