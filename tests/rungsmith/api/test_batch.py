import numpy as np
import pytest

from emulator.batch.cost_model import CostModel
from ladder.source.diagnostics import InputError
from rungsmith.api.batch import Batch
from rungsmith.api.plant import loads

PLANT = loads("""
    inputs: {start: , speed: {type: INT}, gain: {type: REAL}}
    outputs: {belt: , ratio: {type: INT}}
    rungs:
      - [start, ton: {name: delay, preset: 50ms}, coil: belt]
      - [belt, assign: {ratio: 100 / speed}]
    properties:
      - {name: slow, never: belt and speed > 10}
      - {name: runs, reachable: belt}
      - {name: forwards, assume: speed >= 0}
    """)


@pytest.fixture(params=[True, False], ids=["bit-sliced", "scalar"])
def each_form(request, monkeypatch):
    monkeypatch.setattr(CostModel, "bit_slicing_pays", lambda *_: request.param)


def test_each_instance_has_its_own_inputs_and_verdicts(each_form):
    batch = Batch(PLANT, 4)
    batch["START"] = True
    batch["speed"] = [0, 5, 20, -1]
    batch.run(3)
    assert batch["delay.ET"].tolist() == [20] * 4
    batch.run(3)
    assert (len(batch), batch.scans) == (4, 6)
    assert batch["ratio"].tolist() == [0, 20, 5, -100]
    assert {name: where.tolist() for name, where in batch.broken.items()} == {
        "slow": [False, False, True, False],
        "forwards": [False, False, False, True],
    }
    assert batch.reached["runs"].tolist() == [True, True, True, False]
    assert batch.warnings["rung 2 divided by zero"].tolist() == [True, False, False, False]
    batch.power_cycle()
    assert not batch["belt"].any()


def test_inputs_and_records_have_a_row_for_each_scan(each_form):
    batch, start = Batch(PLANT, 2), np.arange(8)[:, None] >= [0, 2]
    found = batch.run(8, {"start": start, "speed": np.arange(8)[:, None]}, ["Belt", "ratio"])
    assert found["Belt"].argmax(axis=0).tolist() == [5, 7]
    assert found["ratio"][-1].tolist() == [14, 14]
    assert batch.run(0, {"start": start[:0]}, ["belt"])["belt"].shape == (0, 2)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("speed", 40_000, "40000 does not fit speed"),
        ("speed", 1.5, "1.5 does not fit"),
        ("speed", np.nan, "nan does not fit"),
        ("start", [0, 1, 2], "2 does not fit start"),
        ("gain", 1e300, "does not fit gain"),
        ("start", "false", "cannot take"),
        ("start", [True, False], r"shape \(2,\)"),
        ("belt", True, "not an input"),
        ("strat", True, "did you mean start"),
    ],
)
def test_a_value_that_would_be_lost_is_refused(name, values, message):
    with pytest.raises(InputError, match=message):
        Batch(PLANT, 3)[name] = values


def test_other_slips_are_refused():
    with pytest.raises(InputError, match=r"give the shape \(5, 3\)"):
        Batch(PLANT, 3).run(5, {"start": np.ones((3, 5), bool)})
    with pytest.raises(InputError, match="needs an instance"):
        Batch(PLANT, 0)
    with pytest.raises(ValueError, match="read-only"):
        Batch(PLANT, 3)["start"][0] = True
