"""Memory while a trace goes to a file."""

from benchmarks.support.measuring import TINY
from benchmarks.support.processes import rungsmith

SHORT, LONG = (10_000, 100_000) if TINY else (1_000_000, 10_000_000)

# It changes in every scan, so every scan is a row.
FLASHER = """\
ladder: 1
name: flasher
outputs:
  lamp:
  flashes: {type: DINT}
rungs:
  - [not lamp, coil: lamp]
  - [lamp, assign: {flashes: flashes + 1}]
"""


def test_memory_is_flat(tmp_path, goal, figure):
    plant, trace = tmp_path / "flasher.yaml", tmp_path / "trace.csv"
    plant.write_text(FLASHER, encoding="utf-8")
    # Or the peak would be that of the process which compiles.
    rungsmith("run", plant, "--scans", LONG, "--trace", trace)
    costs = []
    for scans in (SHORT, LONG):
        costs.append(rungsmith("run", plant, "--scans", scans, "--trace", trace))
        with trace.open("rb") as lines:
            assert sum(1 for _ in lines) == scans + 1
        trace.unlink()
    short, long = costs
    goal(
        f"tracing {LONG:,} scans to a file: peak memory against {SHORT:,}",
        long.megabytes / short.megabytes,
        at_most=1.1,
        detail=f"{long.megabytes:.0f} MB against {short.megabytes:.0f} MB",
    )
    figure("speed of tracing to a CSV file", LONG / long.seconds / 1e6, "million rows a second")
