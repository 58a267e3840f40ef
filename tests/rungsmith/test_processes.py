"""What only a process of its own shows: imports, a shared cache, and Ctrl-C."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from emulator.kernel import cache, jit

COUNTER = "outputs: {n: {type: DINT}}\nrungs: [[assign: {n: n + 1}]]"


def start(*words, **variables):
    command = [sys.executable, "-X", "importtime", *map(str, words)]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, env=os.environ | variables, text=True, **pipes)


def finish(process):
    """Its output, and the packages that it imported."""
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors[-2000:]
    return output, set(re.findall(r"\| +(\w+)", errors))


@pytest.mark.parametrize("words", ["--help", "run --help", "check ottawa", "export ottawa -o"])
def test_commands_that_run_nothing_do_not_import_the_compiler(words, tmp_path):
    output = [tmp_path / "plant.st"] if words.endswith("-o") else []
    _, imported = finish(start("-m", "rungsmith", *words.split(), *output))
    assert "typer" in imported
    assert not imported & {"numba", "llvmlite", "z3"}


def test_runs_that_start_together_share_an_empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RUNGSMITH_CACHE", str(tmp_path / "cache"))
    (plant := tmp_path / "p.yaml").write_text(COUNTER, encoding="utf-8")

    def run():
        return start("-m", "rungsmith", "run", plant, "--scans", 10**8, "--json")

    cold = [*map(finish, [run(), run()])]
    warm = finish(run())
    assert [json.loads(output)["values"] for output, _ in (*cold, warm)] == [{"n": 10**8}] * 3
    assert cache.load(cache.key_for(jit.host(), "scan_loop"))


def test_the_first_short_run_after_installing_does_not_wait_for_numba(tmp_path):
    (plant := tmp_path / "p.yaml").write_text(COUNTER, encoding="utf-8")
    words = "-m", "rungsmith", "run", plant, "--scans", 1000, "--json"
    output, imported = finish(start(*words, RUNGSMITH_CACHE=str(tmp_path / "cache")))
    assert json.loads(output)["values"] == {"n": 1000}
    assert "llvmlite" in imported and "numba" not in imported


ENDLESS = {
    "kernel": "plc = KernelEngine(parse_plant(TEXT)); read = lambda: plc.read('n')",
    "batch": "plc = BatchEngine(parse_plant(TEXT), 2000, 2); read = lambda: plc.read('n')[-1]",
}


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C there")
@pytest.mark.parametrize("engine", ENDLESS)
def test_ctrl_c_stops_a_long_run_between_two_scans(engine):
    script = f"""
import signal
from emulator.batch.engine import BatchEngine
from emulator.kernel.engine import KernelEngine
from ladder.reader.plant import parse_plant
signal.signal(signal.SIGINT, signal.default_int_handler)
TEXT = {COUNTER!r}
{ENDLESS[engine]}
plc.run(1)
try:
    print(flush=True)
    plc.run(10**15)
except KeyboardInterrupt:
    print(plc.scans, read())
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            scans, counted = map(int, process.communicate(timeout=20)[0].split())
        finally:
            process.kill()
    assert (scans - counted) % 2**32 == 0  # optimised code can count far enough to wrap a DINT
