"""Setting an input, scanning and reading an output from Python, against an earlier commit."""

import shutil
import subprocess
from pathlib import Path

import pytest

from benchmarks.support.measuring import TINY, in_turns
from benchmarks.support.processes import python
from benchmarks.support.results import against

ROOT = Path(__file__).parents[1]
BASELINE = "b1c32b6"

# Prints where the package is, the seconds for a step in the quickest round, and how many times the
# lamp was lit.
PROGRAM = """
import sys, time
import rungsmith

plant = rungsmith.loads('''
inputs: {button: }
outputs: {lamp: , presses: {type: DINT}}
rungs: [[button, coil: lamp], [rising(button), assign: {presses: presses + 1}]]
''')
plc, times, lit = rungsmith.Emulator(plant), [], 0
for _ in range(int(sys.argv[1])):
    started = time.perf_counter()
    for pressed in (True, False) * 500:
        plc["button"] = pressed
        plc.scan()
        lit += plc["lamp"]
    times.append((time.perf_counter() - started) / 1000)
print(rungsmith.__file__, min(times), lit)
"""
ROUNDS = 1 if TINY else 30


@pytest.fixture
def baseline(tmp_path):
    """That commit's files."""
    command = ["git", "archive", "--output", tmp_path / "old.zip", BASELINE]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT).returncode:
        pytest.skip(f"git cannot give commit {BASELINE}")
    shutil.unpack_archive(tmp_path / "old.zip", tmp_path / "old")
    return tmp_path / "old"


def seconds_for_a_step(tree):
    package, seconds, lit = python("-c", PROGRAM, ROUNDS, cwd=tree).printed.rsplit(maxsplit=2)
    assert Path(package).resolve().is_relative_to(tree.resolve())
    assert int(lit) == 500 * ROUNDS
    return float(seconds)


def test_set_scan_and_read(baseline, goal):
    ours, theirs = in_turns(lambda: [*map(seconds_for_a_step, (ROOT, baseline))], turns=3)
    measure = f"set, scan and read from Python: time against commit {BASELINE}"
    goal(measure, ours / theirs, at_most=1 / 5, detail=against(ours, theirs))
