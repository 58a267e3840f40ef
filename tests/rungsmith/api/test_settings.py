"""Settings and ranges through `Emulator` and `Batch`, and answers that could pass for a pass."""

import numpy as np
import pytest

import rungsmith
from emulator.kernel.engine import KernelEngine
from tests.support.snippets import ENGINES

WELL = """
inputs:
  level: {type: INT, range: [0, 300]}
outputs: {pump: , acknowledged: }
locals:
  commands: {type: INT}
  high: {type: INT, initial: 200, at: "%MW1"}
settings:
  stop_level: {type: INT, initial: 50, range: [40, 80], retain: true}
  gain: {type: REAL, initial: 0.1, range: [0.1, 0.7]}
  commands.15: The rungs clear it
blocks:
  Delay:
    inputs: {go: }
    outputs: {done: }
    settings: {time: {type: TIME, initial: 20ms, range: [0s, 1s]}}
    rungs: [[go, ton: (time), coil: done]]
rungs:
  - - call: {block: Delay, name: delay, in: {go: level > high or pump}}
  - [delay.done and level > stop_level, coil: pump]
  - [commands.15, coil: acknowledged, reset: commands.15, assign: {commands: commands + 1}]
"""
OUT_OF_RANGE = [
    ("stop_level", 39, "stop_level takes 40 to 80, not 39"),
    ("level", 301, "level takes 0 to 300, not 301"),
    ("gain", 0.71, "gain takes 0.1 to 0.7, not 0.71"),
    ("gain", np.nan, "gain takes 0.1 to 0.7, not nan"),
    ("delay.time", 1001, "delay.time takes T#0s to T#1s, not T#1s1ms"),
    ("level.14", True, "level has a range"),
    ("commands", 1, "only commands.15 can be set"),
    ("commands.0", True, "not an input or a setting"),
    ("#write:commands.15", True, "."),
]


@pytest.fixture(scope="module")
def well():
    return rungsmith.loads(WELL)


def test_a_plant_lists_its_settings_with_their_ranges(well):
    assert well.settings.keys() == {"high", "stop_level", "gain", "delay.time", "commands.15"}
    assert (well.settings["stop_level"], well.settings["high"]) == ((40, 80), None)
    assert well.inputs == ["level"]
    assert not [name for name in rungsmith.Emulator(well).trace("10ms") if "#" in name]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_setting_keeps_its_value_until_it_is_written_or_the_power_goes(well, engine):
    plc = rungsmith.Emulator(well, engine=engine)
    plc.set({"delay.time": "100ms", "commands.15": True}, level=150, high=100, stop_level=80)
    plc.scan(10)
    assert (plc["pump"], plc["commands"]) == (False, 1)
    plc.scan()
    assert plc["pump"]
    plc.power_cycle()
    assert (plc["stop_level"], plc["high"], plc["delay.time"]) == (80, 200, 20)


@pytest.mark.parametrize(("name", "value", "message"), OUT_OF_RANGE)
def test_a_write_outside_the_range_is_refused(well, name, value, message):
    plc, batch = rungsmith.Emulator(well), rungsmith.Batch(well, 2)
    with pytest.raises(rungsmith.InputError, match=message):
        plc.set({"high": 7, name: value})
    with pytest.raises(rungsmith.InputError, match=message):
        batch[name] = value
    with pytest.raises(rungsmith.InputError, match=message):
        batch.run(1, {"high": [[7]], name: [[value]]})
    assert (plc["high"], batch["high"].tolist(), batch.scans) == (200, [200, 200], 0)


def test_one_instance_out_of_range_is_enough_even_in_the_tags_own_type(well):
    with pytest.raises(rungsmith.InputError, match="not 81"):
        rungsmith.Batch(well, 3)["stop_level"] = np.array([40, 81, 80], np.int16)


def test_the_ends_of_a_range_are_in_it_and_a_force_may_leave_it(well):
    plc, batch = rungsmith.Emulator(well), rungsmith.Batch(well, 2)
    batch["gain"] = [0.1, 0.7]
    plc.set(gain=0.7, stop_level=40)
    plc.force(level=-1)
    assert (plc["gain"], plc["level"]) == (batch["gain"][1], -1)


def test_a_batch_writes_a_bit_before_each_scan_of_one_run_only(well):
    batch = rungsmith.Batch(well, 2)
    batch.run(3, {"commands.15": [[1, 0], [1, 0], [1, 1]]})
    assert not batch.run(2, record=["acknowledged"])["acknowledged"].any()
    assert batch["commands"].tolist() == [3, 1]


JUDGED = """
inputs: {a: , b: }
outputs: {y: }
rungs: [[a, coil: y]]
field: {locals: {seen: }, rungs: [[y, coil: seen]]}
properties: [{name: quiet, never: y}, {name: unseen, never: seen}, {name: calm, assume: not b}]
"""


def test_broken_warns_that_nothing_is_judged_after_a_broken_assumption():
    plc = rungsmith.Emulator(rungsmith.loads(JUDGED))
    plc.set(a=True, b=True)
    plc.scan(3)
    with pytest.warns(UserWarning, match='assumption "calm"'):
        assert plc.broken == {}


@pytest.mark.parametrize("make", [rungsmith.Emulator, lambda plant: rungsmith.Batch(plant, 1)])
def test_broken_warns_of_a_property_that_went_with_the_field(make):
    with pytest.warns(UserWarning, match='"unseen" is skipped'):
        assert "unseen" not in make(rungsmith.loads(JUDGED, open_loop=True)).broken


def test_a_batch_remembers_a_broken_property_through_a_power_cycle():
    batch = rungsmith.Batch(rungsmith.loads(JUDGED), 2)
    batch.run(2, {"a": [[0, 1], [0, 0]]})
    batch.power_cycle()
    batch.run(1)
    assert batch.broken["quiet"].tolist() == [False, True]


@pytest.mark.parametrize(("method", "duration"), [("run", "1s"), ("step", "10ms")])
def test_ctrl_c_does_not_hide_the_scan_that_broke_a_property(method, duration, monkeypatch):
    real = getattr(KernelEngine, method)

    def interrupted(*args, **options):
        real(*args, **options)
        raise KeyboardInterrupt

    plc = rungsmith.Emulator(rungsmith.loads(JUDGED))
    plc["a"] = True
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(KernelEngine, method, interrupted)
        plc.run(duration)
    plc["a"] = False
    plc.run("1s")
    assert plc.broken["quiet"] == 0
