"""Scans a plant in short slices, until its code has been optimised or the time is up.

    python -m benchmarks.support.long_run PLANT SECONDS

Prints the seconds of the longest slice after the first scan, the seconds in all, and whether the
code was optimised.
"""

import sys
import time
from pathlib import Path

from emulator.kernel.engine import KernelEngine
from ladder.reader.plant import read_plant

SLICE = 0.001  # seconds


def main(plant_file, limit):
    engine = KernelEngine(read_plant(Path(plant_file)), skip=False)
    engine.run(1)
    scans, longest, tuned = 1, 0.0, False
    started = now = time.perf_counter()
    while not tuned and now - started < float(limit):
        tuned = engine.code.tuned  # read first, so that the optimised code gets a slice too
        engine.run(scans)
        before, now = now, time.perf_counter()
        longest = max(longest, now - before)
        if now - before < SLICE:
            scans *= 2
    print(longest, now - started, tuned)


if __name__ == "__main__":
    main(*sys.argv[1:])
