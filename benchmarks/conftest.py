"""Goals, each a ratio measured within this run. They are printed at the end, and saved.

    def test_batches(goal, figure):
        goal("batch against a single scan", single / batch, at_least=100)
        figure("batch, per instance and scan", batch * 1e9, "ns")

A missed goal is shown and does not fail the run, because timings are noisy. A wrong result does.
"""

import os
import platform
import subprocess
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pytest

from benchmarks.support import results
from benchmarks.support.measuring import TINY

_this_run = {}  # each test's result, by its id


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RUNGSMITH_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def matiec_build(tmp_path_factory):
    """Builds a workload with matiec, once. It skips the test if matiec is not there."""
    from benchmarks.support.c_peers import build_matiec
    from tests.support import matiec

    try:
        matiec.upstream()
    except matiec.MissingCompiler as missing:
        pytest.skip(str(missing))

    @cache
    def build(workload):
        return build_matiec(workload.plant, workload.input_names, tmp_path_factory.mktemp("matiec"))

    return build


@pytest.fixture
def result(request):
    """What this test has recorded."""
    test = request.node
    case = test.callspec.indices.values() if hasattr(test, "callspec") else ()
    order = [test.path.name, test.location[1], *case]
    _this_run[test.nodeid] = {"order": order, "goals": [], "figures": [], "times": []}
    return _this_run[test.nodeid]


@pytest.fixture
def goal(result):
    """Records a value with its goal. `detail` gives the two figures behind a ratio.

    One that is `in_table` is published through `plant_time`, and not a second time as a ratio.
    """

    def record(measure, value, *, at_least=None, at_most=None, unit="x", detail="", in_table=False):
        assert (at_least is None) != (at_most is None), "give at_least or at_most"
        met = value >= at_least if at_most is None else value <= at_most
        limits = {"at_least": at_least, "at_most": at_most}
        entry = {"measure": measure, "value": float(value), "unit": unit, "detail": detail}
        result["goals"].append(entry | limits | {"met": bool(met), "in_table": in_table})

    return record


@pytest.fixture
def figure(result):
    """Records a figure that has no goal."""

    def record(measure, value, unit):
        result["figures"].append({"measure": measure, "value": float(value), "unit": unit})

    return record


@pytest.fixture
def plant_time(result):
    """Records a time for the tables of plants. `what` is a scan's load, or "cold start"."""

    def record(workload, what, tool, seconds):
        plant = {"group": workload.group, "plant": workload.name}
        result["times"].append(plant | {"what": what, "tool": tool, "seconds": seconds})

    return record


def pytest_runtest_logreport(report):
    if report.when == "call" and report.nodeid in _this_run and not report.skipped:
        outcome = {"passed": report.passed, "computer": _computer()}
        results.save(report.nodeid, _this_run[report.nodeid] | outcome)


def pytest_terminal_summary(terminalreporter):
    goals, figures = (results.entries(_this_run.values(), kind) for kind in ("goals", "figures"))
    if not goals and not figures:
        return
    terminalreporter.section("goals, at a size too small to judge" if TINY else "goals")
    terminalreporter.write_line(results.goal_table(goals, judged=not TINY))
    for entry in figures:
        terminalreporter.write_line("{measure}: {value:,.4g} {unit}".format(**entry))
    terminalreporter.write_line(f"Saved in {os.path.relpath(results.SAVED)}")


@cache
def _computer():
    from rungsmith.running.scan_timing import computer

    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text(encoding="utf-8").splitlines() if cpuinfo.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    parts = [
        f"{models[0] if models else platform.processor()} ({computer()})",
        f"{os.cpu_count()} cores",
        f"Python {platform.python_version()}",
        f"numba {version('numba')}",
    ]
    try:
        found = subprocess.run(["gcc", "-dumpfullversion"], capture_output=True, text=True)
        parts.append(f"gcc {found.stdout.strip()}")
    except OSError:
        pass
    return ", ".join(parts)
