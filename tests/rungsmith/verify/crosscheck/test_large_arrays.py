"""Faults in elements of large arrays that the rungs never touch."""

from dataclasses import replace

import numpy as np
import pytest

from emitters.st.export import plant_listing
from emitters.targets import export
from emulator.kernel.engine import KernelEngine
from emulator.st.engine import StEngine
from emulator.stimulus import random_inputs
from ladder.reader.plant import parse_plant
from ladder.source.spans import Source
from rungsmith.verify.crosscheck import lockstep
from rungsmith.verify.crosscheck.check import crosscheck
from rungsmith.verify.crosscheck.mismatch_diagnosis import MismatchDiagnosis
from rungsmith.verify.crosscheck.stimulus import random_runs

TEXT = """name: store
inputs: {go: , given: {type: "ARRAY[0..1199] OF INT"}}
outputs: {lamp: }
locals:
  log: {type: "ARRAY[0..2999] OF DINT"}
  spare: {type: "ARRAY[0..99] OF REAL"}
  copy: {type: "ARRAY[0..99] OF REAL"}
  count: {type: DINT}
rungs:
  - [assign: {count: count + 1}]
  - [go, assign: {"log[count mod 10]": count}]
  - ["go and given[0] > 5", coil: lamp]
"""
PLANT = parse_plant(TEXT)
COUNT = "count := count + 1;"


@pytest.fixture(autouse=True)
def unshrunk(monkeypatch):
    monkeypatch.setattr(MismatchDiagnosis, "_shrink", lambda self: None)


@pytest.fixture
def check(tmp_path):
    def with_added(statements):
        text = export(PLANT).text
        assert COUNT in text
        (path := tmp_path / "store.st").write_text(text.replace(COUNT, f"{COUNT} {statements}"))
        return crosscheck(PLANT, st=path)

    return with_added


@pytest.mark.parametrize(
    ("statements", "signal", "scan"),
    [
        ("IF count = 20 THEN log_1[2777] := 1; END_IF;", "log[2777]", 19),
        ("log_1[2777] := BOOL_TO_DINT(count = 21);", "log[2777]", 20),  # for one scan only
        ("IF count > 9 THEN log_1[count * 100 MOD 3000] := 1; END_IF;", "log[1000]", 9),
        (
            "spare[64] := 1.0; IF count = 5 THEN copy := spare; END_IF; spare[64] := 0.0;",
            "copy[64]",
            4,
        ),
        ("IF count = 7 THEN given[1111] := given[1111] / 2 + 20000; END_IF;", "given[1111]", 6),
    ],
)
def test_a_stray_write_is_seen_in_its_scan(check, statements, signal, scan):
    mismatch = check(statements).mismatch
    assert (mismatch.engines, mismatch.signal, mismatch.found_at) == (("st",), signal, scan)


def test_a_write_that_is_undone_in_the_same_scan_is_no_difference(check):
    found = check("log_1[2777] := 1; log_1[2777] := 0;")
    assert found.ok
    assert found.signals == 1200 + 3000 + 200 + 3


@pytest.mark.parametrize("index", ["1111", "1100 + count / count"])
def test_a_read_of_an_input_that_the_rungs_never_read(check, index):
    mismatch = check(f"IF given[{index}] < 0 THEN count := 0; END_IF;").mismatch
    assert (mismatch.engines, mismatch.signal) == (("st",), "count")


@pytest.mark.parametrize(
    ("rung", "signal"),
    [
        ('[assign: {"log[2777]": "sel(count = 21, 0, 1)"}]', "log[2777]"),
        ('["given[1111] < 0", assign: {count: 0}]', "count"),
    ],
)
def test_the_same_faults_in_the_kernel(monkeypatch, rung, signal):
    miscompiled = parse_plant(f"{TEXT}  - {rung}\n")
    monkeypatch.setattr(lockstep, "KernelEngine", lambda _, **how: KernelEngine(miscompiled, **how))
    mismatch = crosscheck(PLANT).mismatch
    assert (mismatch.engines, mismatch.signal) == (("kernel",), signal)


def test_a_property_sees_every_element_that_it_can_read():
    plant = parse_plant(f'{TEXT}properties: [never: "log[count mod 10] = 25"]\n')
    found = crosscheck(plant, scans=400)
    assert found.ok
    assert [run.scans for run in found.broken.values()] == [25]


def test_among_thousands_of_inputs_those_that_only_the_st_reads_stay_busy(monkeypatch):
    monkeypatch.setattr(random_inputs, "_MOST_BUSY", 1)
    plant = parse_plant(TEXT)
    listing = plant_listing(plant)
    text = listing.source.text.replace(COUNT, "count := given[1111];")
    st = StEngine(plant, replace(listing, source=Source("store.st", text)))
    rows = np.concatenate([run.rows for run in random_runs(st, 4000, seed=0)])
    rungs_read, st_reads, unread = (len(set(rows[f"given[{n}]"])) for n in (0, 1111, 700))
    assert min(rungs_read, st_reads) > 2 * unread >= 10
