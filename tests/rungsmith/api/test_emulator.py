from datetime import timedelta

import numpy as np
import pytest

import rungsmith
from tests.support.snippets import ENGINES, plant_text, started

DELAY = ["[a, ton: {name: t, preset: 1s}, coil: y]"]


def test_the_public_names():
    names = ["Batch", "Diagnostic", "Emulator", "InputError", "Plant", "Snapshot", "load", "loads"]
    assert rungsmith.__all__ == names
    assert [getattr(rungsmith, name).__name__ for name in names] == names


def test_a_plant_describes_itself():
    plant = rungsmith.loads(plant_text(DELAY, "a b", locals="p"))
    assert (plant.inputs, plant.outputs, plant.tags) == (["a", "b"], ["y"], ["a", "b", "y", "p"])
    assert (plant.scan_ms, [warning.code for warning in plant.warnings]) == (10, ["never-read"] * 2)


def test_open_loop_frees_the_inputs_that_the_field_writes():
    assert "2NWP" not in rungsmith.load("sherman").inputs
    assert "2NWP" in rungsmith.load("sherman", open_loop=True).inputs


def test_set_run_and_read_ignore_case():
    plc = started(DELAY, engine="numba")
    plc["A"] = True
    plc.run(timedelta(seconds=1))
    assert (plc["Y"], plc["t.et"], plc.scans, plc.time) == (False, 990, 100, 1.0)
    plc.scan()
    assert plc["y"] is True


@pytest.mark.parametrize("engine", ENGINES)
def test_a_snapshot_holds_timers_forces_and_broken_properties(engine):
    plc = started(DELAY, locals="p", more="properties: [{name: late, never: y}]", engine=engine)
    plc.set(a=True)
    plc.force(p=True)
    plc.run("600ms")
    moment = plc.snapshot()
    for emulator in (plc, plc, rungsmith.Emulator(plc.plant, engine=engine)):
        emulator.restore(moment)
        assert (emulator.broken, emulator["p"], emulator.scans) == ({}, True, 60)
        emulator.run("1s")
        assert emulator.broken == {"late": 100}


def test_a_snapshot_of_another_plant_is_refused():
    with pytest.raises(rungsmith.InputError, match="another plant"):
        started(DELAY).restore(started(DELAY).snapshot())


def test_a_trace_is_numpy_arrays():
    plc = started(DELAY, "a=true time:INT=7", engine="numba")
    changes = plc.trace("2s")
    assert list(changes) == ["time", "a", ".time", "y"]
    assert (changes["time"].tolist(), changes["y"].dtype) == ([0, 1], np.bool_)
    plc["a"] = False
    each = plc.trace("30ms", ["t.ET"], every_scan=True)
    assert (each["time"].tolist(), each["t.ET"].tolist()) == ([2, 2.01, 2.02], [0, 0, 0])


@pytest.mark.parametrize(
    "inputs",
    [{"a": 2}, {"n": 40000}, {"n": 1.5}, {"r": 1e39}, {"r": 10**400}, {"y": True}, {"z": 1},
     {"a": None}, {"n": np.int32(-32769)}, {"n": -32769}, {"d": 2**31}, {"r": -1e39},
     {"d": timedelta(microseconds=5)}],
)  # fmt: skip
def test_a_value_that_does_not_fit_changes_nothing(inputs):
    plc = started([], "a b n:INT r:REAL d:TIME")
    with pytest.raises(rungsmith.InputError):
        plc.set({"b": True, **inputs})
    assert plc["b"] is False
    with pytest.raises(rungsmith.InputError):
        plc.__setitem__(*inputs.copy().popitem())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("at_once", [1, 7, 50])
def test_properties_are_checked_however_the_scans_are_split(engine, at_once):
    claims = "[{name: late, never: y}, {name: soon, never: t.ET = T#30ms}, assume: a, never: b]"
    plc = started(DELAY, "a=true b", more=f"properties: {claims}", engine=engine)
    while plc.scans < 120:
        plc.scan(at_once)
    assert plc.broken == {"soon": 3, "late": 100}
    plc.set(a=False, b=True)
    plc.scan(at_once)
    with pytest.warns(UserWarning, match="broke the assumption"):
        assert plc.broken == {"soon": 3, "late": 100}


def test_values_may_be_numpy_scalars_or_text():
    plc = started([], "a n:INT r:REAL d:TIME e:TIME")
    plc.set(a=np.True_, n=np.int64(-5), r=0.1, d="1m", e=timedelta(seconds=2))
    assert [plc[name] for name in "anrde"] == [True, -5, float(np.float32(0.1)), 60000, 2000]


@pytest.mark.parametrize("duration", ["-1s", "5", 5])
def test_a_duration_needs_units_and_runs_forward(duration):
    with pytest.raises(rungsmith.InputError):
        started(DELAY).run(duration)


def test_export_returns_the_text_and_writes_it(tmp_path):
    plant = rungsmith.loads(plant_text(["[(a or y) and b, coil: y]"]))
    text = plant.export("iec", tmp_path / "plant.st")
    assert "y := (a OR y) AND b;" in text
    assert (tmp_path / "plant.st").read_text("utf-8") == text


def test_an_incomplete_plant_warns_as_it_loads():
    with pytest.warns(UserWarning, match="incomplete"):
        rungsmith.loads(plant_text(["[a, untranslated: PID]"]))


def test_bits_are_read_and_set():
    plc = started(["[n.0, coil: y]"], "n:INT=6", more="aliases: {sign: n.15}")
    plc.set({"n.0": True, "n.1": False, "sign": True})
    assert (plc["n"], plc["sign"], plc["n.1"]) == (5 - 32768, True, False)
    plc["sign"] = False
    assert plc["n"] == 5


@pytest.mark.parametrize("make", [rungsmith.Emulator, lambda name: rungsmith.Batch(name, 2)])
def test_a_name_is_no_plant(make):
    with pytest.raises(rungsmith.InputError, match="not a loaded plant"):
        make("topeka")
