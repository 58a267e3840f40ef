"""Each plant beside matiec and gcc -O2 on our exported ST: its scan, and its cold start.

A plant's scan and start are in one test, so that matiec builds it only once.
"""

from functools import partial
from statistics import geometric_mean

import pytest

from benchmarks.support import results
from benchmarks.support.measuring import TINY
from benchmarks.support.processes import cold_start, import_numba, rungsmith
from benchmarks.support.racing import race, round_length
from benchmarks.support.results import MATIEC, OURS, Group, against
from benchmarks.support.workloads import BUNDLED, CONTROLLERS, RELAYS, SHAPES

LARGEST = SHAPES[-1] if TINY else CONTROLLERS[-1]
PLANTS = [SHAPES[1], *RELAYS] if TINY else [*CONTROLLERS, *SHAPES, *BUNDLED, *RELAYS]


@pytest.fixture(scope="module", autouse=True)
def bytecode(matiec_build, tmp_path_factory):
    """The first start of a checkout also compiles its Python files."""
    cold_start(RELAYS[0].save(tmp_path_factory.mktemp("first")))


@pytest.mark.parametrize("workload", PLANTS, ids=str)
def test_scan_and_cold_start(workload, matiec_build, tmp_path, goal, plant_time):
    executable = matiec_build(workload)
    ours, theirs = cold_start(workload.save(tmp_path)).seconds, executable.build_seconds
    numba = import_numba().seconds
    plant_time(workload, "cold start", OURS, ours)
    plant_time(workload, "cold start", MATIEC, theirs)
    measure = f"cold start, {workload.name}: time against "
    if theirs / 3 > 3 * numba:  # whichever goal allows more
        measure, other, limit = measure + "matiec and gcc", theirs, 1 / 3
    else:
        measure, other, limit = measure + "`import numba`", numba, 3
    goal(measure, ours / other, at_most=limit, detail=against(ours, other), in_table=True)

    for load in workload.loads:
        scans = round_length(executable, partial(workload.rows, load))
        ours, theirs, differences = race(
            workload.plant, executable, workload.rows(load, scans), scans
        )
        assert not differences
        plant_time(workload, load, OURS, ours)
        plant_time(workload, load, MATIEC, theirs)
        if at_least := workload.goals.get(load):
            measure = f"{load} scan, {workload.name}: speed against matiec"
            detail = against(ours, theirs)
            goal(measure, theirs / ours, at_least=at_least, detail=detail, in_table=True)


@pytest.mark.parametrize("workload", [LARGEST], ids=str)
def test_build(workload, matiec_build, tmp_path, goal):
    theirs = matiec_build(workload).build_seconds
    command = ("build", workload.save(tmp_path), "--no-prove", "-o", tmp_path / "out")
    build = rungsmith(*command, RUNGSMITH_CACHE=tmp_path / "empty")
    assert any((tmp_path / "out").glob("*.html"))
    measure, detail = f"`build --no-prove`, {workload.name}", against(build.seconds, theirs)
    goal(
        f"{measure}: time against matiec and gcc", build.seconds / theirs, at_most=1, detail=detail
    )
    goal(f"{measure}: peak memory", build.megabytes, at_most=1000, unit="MB")


@pytest.mark.parametrize("load", ["busy", "quiet"])
def test_mean_of_the_controllers(load, goal):
    """It reads the saved times, so the controllers may be timed in separate runs."""
    plants = results.seconds_by_plant(results.saved(), Group.CONTROLLERS).values()
    ratios = [times[load, MATIEC] / times[load, OURS] for times in plants if (load, OURS) in times]
    if not ratios or len(ratios) < len(CONTROLLERS):
        pytest.skip("not all of the real controllers have been timed")
    measure = f"{load} scan, geometric mean of the real controllers: speed against matiec"
    goal(measure, geometric_mean(ratios), at_least=4, in_table=True)
