"""The time and memory of a whole process."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from typing import NamedTuple

import psutil
import pytest

POLL = 0.1  # seconds between looks at the memory
TIMEOUT = 1200

# A child's peak memory starts from its parent's, so a small Python stands in between.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - started, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Finished(NamedTuple):
    seconds: float
    megabytes: float  # the peak, with the processes that it started
    printed: str


def python(*args, cwd=None, **variables):
    """Runs Python with those arguments, and those environment variables besides."""
    if not hasattr(os, "wait4"):
        pytest.skip("this system does not report a process's peak memory")
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    command = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *map(str, args)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen(command, cwd=cwd, env=environment, **pipes) as launcher:
        printed, errors, together = _watch(launcher)
    assert launcher.returncode == 0, printed[-2000:] + errors[-2000:]
    printed, _, last_line = printed.rstrip().rpartition("\n")
    seconds, alone = map(float, last_line.split())
    alone *= 1 if sys.platform == "darwin" else 2**10
    return Finished(seconds, max(alone, together) / 2**20, printed)


def rungsmith(*args, **variables):
    return python("-m", "rungsmith", *args, **variables)


def cold_start(plant_file):
    """From the command line to the end of the first scan, with an empty cache."""
    with tempfile.TemporaryDirectory() as empty:
        return rungsmith("run", plant_file, "--scans", 1, RUNGSMITH_CACHE=empty)


def import_numba():
    return python("-c", "import numba")


def _watch(launcher):
    """Waits for it. Gives its two outputs, and the most bytes that its descendants held at once."""
    peak = 0
    for _ in range(round(TIMEOUT / POLL)):
        with suppress(subprocess.TimeoutExpired):
            return *launcher.communicate(timeout=POLL), peak
        with suppress(psutil.NoSuchProcess):
            held = (child.memory_info().rss for child in launcher.children(recursive=True))
            peak = max(peak, sum(held))
    for child in launcher.children(recursive=True):
        child.kill()
    pytest.fail(f"it had not ended after {TIMEOUT} s")
