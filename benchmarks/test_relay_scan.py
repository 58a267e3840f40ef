"""The scan of random relay logic, with no skipping: at large sizes, and against more peers."""

from functools import partial

import numpy as np
import pytest

from benchmarks.support.c_peers import build_straight_c
from benchmarks.support.measuring import TINY
from benchmarks.support.pyrung_peer import run_pyrung
from benchmarks.support.racing import Player, race, round_length
from benchmarks.support.relay_plants import relay_logic
from benchmarks.support.results import OURS, against
from benchmarks.support.workloads import RELAYS, relays
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN

LARGE = [*map(relays, [120] if TINY else [3000, 10_000])]
SCANS = 10_000
ROUNDS = 1 if TINY else 10


def logic_of(workload):
    return relay_logic(len(workload.plant.main.rungs))


@pytest.mark.parametrize("load", ["busy", "quiet"])
@pytest.mark.parametrize("workload", LARGE, ids=str)
def test_a_large_plant(workload, load, benchmark, plant_time):
    player, times = Player(workload.plant, workload.rows(load, SCANS), SCANS), []
    benchmark.group = f"{SCANS:,} {load} scans"
    benchmark.pedantic(lambda: times.append(player.play(1)), rounds=ROUNDS)
    plant_time(workload, load, OURS, min(times))


@pytest.mark.parametrize("workload", RELAYS, ids=str)
def test_on_a_generic_processor(workload, plant_time, monkeypatch):
    monkeypatch.setenv("RUNGSMITH_CPU", "generic")
    player = Player(workload.plant, workload.rows("busy", SCANS), SCANS)
    plant_time(workload, "busy", f"{OURS}, generic CPU", player.play(5 * ROUNDS))


@pytest.mark.parametrize("workload", RELAYS, ids=str)
def test_against_straight_line_c(workload, tmp_path, goal, plant_time):
    executable = build_straight_c(workload.plant, logic_of(workload), tmp_path)
    scans = round_length(executable, partial(workload.rows, "busy"))
    ours, theirs, differences = race(
        workload.plant, executable, workload.rows("busy", scans), scans
    )
    assert not differences
    plant_time(workload, "busy", "straight-line C, gcc -O3", theirs)
    measure = f"busy scan, {workload.name}: time against straight-line C"
    goal(measure, ours / theirs, at_most=1.2, detail=against(ours, theirs))


@pytest.mark.parametrize("workload", RELAYS, ids=str)
def test_against_pyrung(workload, plant_time):
    rows, rounds = workload.rows("busy", 20), 1 if TINY else 3
    all_rounds = np.tile(rows, rounds)
    all_rounds[SCAN] = np.arange(len(all_rounds))
    engine = KernelEngine(workload.plant)
    engine.run(len(all_rounds), all_rounds)
    for tool, (seconds, coils) in run_pyrung(logic_of(workload), rows, rounds).items():
        assert coils == {name: engine.read(name) for name in coils}
        plant_time(workload, "busy", tool, seconds)
