"""From the command line to the end of the first scan, and the pauses in a run after that.

A start takes in starting Python, reading the YAML, the checks, lowering and compiling. Cold is with
an empty cache, as on the first day. Cold starts are compared with matiec in test_against_matiec.py.
"""

import shutil
from functools import partial
from itertools import count

import pytest

from benchmarks.support.industrial_plants import parcel_tracking, ring_buffer
from benchmarks.support.measuring import TINY, before_and_after, in_turns
from benchmarks.support.processes import cold_start, import_numba, python, rungsmith
from benchmarks.support.results import against
from benchmarks.support.workloads import RELAYS, WORKLOADS, relays

SMALL, LARGE = map(relays, (60, 120) if TINY else (1000, 10_000))
SHORT_ARRAY = 100
# Both hold the most values that an array may.
LONG_ARRAYS = {"numbers": (ring_buffer, 100_000), "structures": (parcel_tracking, 12_500)}
SLOW_TO_OPTIMISE = (
    "receiving devices",
    "ring buffer of 100,000",
    "50 subroutines in turn",
    "300 wired valves",
    "1,000 rungs",
)


def named(*names):
    return [{workload.name: workload for workload in WORKLOADS}[name] for name in names]


def start(plant_file):
    return rungsmith("run", plant_file, "--scans", 1).seconds


def test_cold_start_of_a_large_plant(tmp_path, goal):
    starts = (partial(cold_start, workload.save(tmp_path)) for workload in (SMALL, LARGE))
    small, large = before_and_after(*starts)
    measure, detail = f"cold start, {LARGE.name}", against(large.seconds, small.seconds)
    ratio = large.seconds / small.seconds
    goal(f"{measure}: time against {SMALL.name}", ratio, at_most=12, detail=detail)
    goal(f"{measure}: peak memory", large.megabytes, at_most=1500, unit="MB")


@pytest.mark.parametrize("workload", [SMALL] if TINY else [*named("ottawa"), SMALL], ids=str)
def test_warm_start(workload, tmp_path, goal):
    plant_file = workload.save(tmp_path)
    ours, theirs = in_turns(lambda: (start(plant_file), import_numba().seconds), turns=5)
    measure = f"warm start, {workload.name}: time against `import numba`"
    goal(measure, ours / theirs, at_most=2, detail=against(ours, theirs))


def test_start_of_an_edited_plant(tmp_path, figure):
    start(SMALL.save(tmp_path))
    edited = relays(len(SMALL.plant.main.rungs) + 1).save(tmp_path)
    figure(f"start after an edit, {SMALL.name}", start(edited), "s")


@pytest.mark.parametrize("elements", ["numbers"] if TINY else LONG_ARRAYS)
def test_start_does_not_grow_with_arrays(elements, tmp_path, goal):
    """Each start is of a new size, so that its plant is not in the cache."""
    (shape, longest), turns = LONG_ARRAYS[elements], count()

    def start_with(size):
        (path := tmp_path / f"{size}.yaml").write_text(shape(size), encoding="utf-8")
        return start(path)

    def turn():
        fewer = next(turns)
        return start_with(SHORT_ARRAY - fewer), start_with(longest - fewer)

    short, long = in_turns(turn, turns=3)
    measure = f"start, array of {longest:,} {elements}: time against {SHORT_ARRAY}"
    goal(measure, long / short, at_most=1.2, detail=against(long, short))


def longest_pause(plant_file, cache):
    """In milliseconds, and words for when the optimised code arrived."""
    command = ("-m", "benchmarks.support.long_run", plant_file, 0.1 if TINY else 30)
    pause, seconds, tuned = python(*command, RUNGSMITH_CACHE=cache).printed.split()
    outcome = "optimised" if tuned == "True" else "not optimised"
    return float(pause) * 1e3, f"{outcome} after {float(seconds):.1f} s"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """The cache after one long run of another plant, and that run's longest pause."""
    folder = tmp_path_factory.mktemp("first_run")
    (folder / "cache").mkdir()  # the tiny run ends before anything is stored there
    pause, _ = longest_pause(named("topeka")[0].save(folder), folder / "cache")
    return folder / "cache", pause


def test_pause_in_the_first_run_after_installing(first_run, figure):
    """It includes what is compiled once for all plants."""
    figure("longest pause in the first run after installing, topeka", first_run[1], "ms")


@pytest.mark.parametrize("workload", RELAYS if TINY else named(*SLOW_TO_OPTIMISE), ids=str)
def test_no_pause_for_the_optimiser(workload, first_run, tmp_path, goal):
    cache = shutil.copytree(first_run[0], tmp_path / "cache")
    pause, detail = longest_pause(workload.save(tmp_path), cache)
    measure = f"longest pause in the first run of a plant, {workload.name}"
    goal(measure, pause, at_most=100, unit="ms", detail=detail)
