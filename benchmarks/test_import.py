"""The cost of an import must grow linearly: each file is compared with one a tenth of its size."""

import time
import tracemalloc
from functools import partial
from unittest.mock import patch

import pytest

from benchmarks.support.logix_controller import GAPS_PER_STATION, logix_controller
from benchmarks.support.measuring import TINY, before_and_after, best_time
from benchmarks.support.relay_plants import relay_plant
from emitters.targets import export
from ladder.reader.vendor import import_file
from ladder.source.files import read_source

RELAY_BYTES = 20_000 if TINY else 540_000
STATIONS = 2 if TINY else 30  # of 20 tags and 13 rungs each


def relay_logic(target, scale):
    probe = 20 if TINY else 200
    rungs = scale * RELAY_BYTES * probe // len(export(relay_plant(probe), target).data) + 8
    return export(relay_plant(rungs), target).data


# Each gives a file of `scale` times the small size, and how many gaps it has.
FILES = {
    "PLCopen XML": lambda scale: (relay_logic("plcopen", scale), 0),
    "L5X": lambda scale: (relay_logic("l5x", scale), 0),
    "a Logix controller": lambda scale: (
        logix_controller(scale * STATIONS).encode(),
        scale * STATIONS * GAPS_PER_STATION + 1,  # one more for the protected definition
    ),
}


def seconds(path):
    return best_time(lambda: import_file(path).text, rounds=1, clock=time.process_time)


def megabytes(path, gaps):
    """The most in use at one time. Reading a file reserves room for the largest that is allowed,
    which would hide all growth, so that limit is lowered."""
    with patch.object(read_source, "__defaults__", (path.stat().st_size,)):
        tracemalloc.start()
        result = import_file(path)
    assert result.text and result.rungs and len(result.gaps) == gaps
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


@pytest.mark.parametrize("name", FILES)
def test_import_grows_linearly(name, goal, figure, tmp_path):
    paths = [tmp_path / "small.xml", tmp_path / "large.xml"]
    contents, gaps = zip(FILES[name](1), FILES[name](10), strict=True)
    for path, data in zip(paths, contents, strict=True):
        path.write_bytes(data)
    times = before_and_after(*(partial(seconds, path) for path in paths))
    memory = [*map(megabytes, paths, gaps)]
    small, large = (path.stat().st_size / 1e6 for path in paths)
    for what, unit, (few, many) in (("time", "s", times), ("memory", "MB", memory)):
        measure = f"import of {name}, {what} for each MB at {large:.2g} MB against a tenth of that"
        detail = f"{many / large:.3g} {unit} against {few / small:.3g} {unit} for each MB"
        goal(measure, (many / large) / (few / small), at_most=1.5, detail=detail)
        figure(f"import of {name}, {what} for {large:.2g} MB", many, unit)
