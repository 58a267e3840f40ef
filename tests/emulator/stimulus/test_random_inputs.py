import numpy as np

from emulator.signal_table import SCAN, as_bytes
from emulator.stimulus.random_inputs import random_chunks, random_inputs
from ladder.reader.plant import parse_plant

PLANT = parse_plant("""
inputs: {go: , stop: {initial: true}, level: {type: INT}, flow: {type: REAL}}
outputs: {done: }
rungs: [[go and stop and level = 12345 and flow > 7.25, ton: 30s, coil: done]]
""")


def test_the_seed_decides_the_inputs():
    first, again, other = (random_inputs(PLANT, 2000, seed).tobytes() for seed in (1, 1, 2))
    assert first == again != other


def test_chunks_cover_the_run_in_order():
    start = 0
    for scans, rows in random_chunks(PLANT, 3_000_000):
        assert rows[SCAN][0] == start
        assert (np.diff(rows[SCAN]) > 0).all()
        start += scans
        assert rows[SCAN][-1] < start
    assert start == 3_000_000


def test_inputs_are_busy_and_also_hold_for_the_timer():
    gaps = np.diff(random_inputs(PLANT, 200_000)[SCAN])
    assert (gaps == 1).sum() > 10_000
    assert (gaps > 3001).sum() > 5


def test_limits_and_the_plants_own_constants_come_up():
    rows = random_inputs(PLANT, 20_000)
    assert {-32768, 32767, 12344, 12345, 12346} <= set(rows["level"].tolist())
    assert 7.25 in rows["flow"]


def test_a_plant_without_inputs_still_gets_its_scans():
    plant = parse_plant("outputs: {x: }\nrungs: [[not x, coil: x]]")
    assert sum(scans for scans, _ in random_chunks(plant, 5000)) == 5000


def test_each_of_many_inputs_varies_on_its_own_and_in_its_range():
    plant = parse_plant("""
    inputs:
      bits: {type: "ARRAY[0..4999] OF BOOL"}
      levels: {type: "ARRAY[0..999] OF INT", range: [-20, 9000]}
    outputs: {x: }
    rungs: [["levels[7] = 4321 and bits[9]", coil: x]]
    """)
    rows = random_inputs(plant, 600)
    assert len({rows[name].tobytes() for name in rows.dtype.names}) == 6001
    levels = np.array([rows[f"levels[{n}]"] for n in range(1000)])
    assert (levels.min(), levels.max()) == (-20, 9000)
    assert 4321 in rows["levels[7]"]
    assert len(random_inputs(plant, 10**6, enough_bytes=10**6)) < 1000


def test_short_runs_give_each_of_thousands_of_unread_inputs_both_signs():
    plant = parse_plant('inputs: {given: {type: "ARRAY[0..9999] OF INT"}}\nrungs: []')
    runs = [as_bytes(random_inputs(plant, 125, seed)) for seed in range(4)]
    values = np.concatenate(runs)[:, 8:].copy().view(np.int16)
    assert ((values.min(axis=0) < 0) & (values.max(axis=0) > 0)).mean() > 0.999


def test_each_of_many_settings_that_the_rungs_write_too_is_written_now_and_then():
    plant = parse_plant("""
    settings: {table: {type: "ARRAY[0..599] OF INT"}}
    locals: {at: {type: INT}}
    rungs: [[assign: {"table[at]": 1, at: (at + 1) mod 600}]]
    """)
    rows = random_inputs(plant, 1000)
    enables = np.array([rows[f"#write:table[{n}]"] for n in range(600)])
    assert enables.sum(axis=1).min() >= 10
    assert (enables.sum(axis=0) <= 1).mean() > 0.4
