"""A year at the Ottawa crossing, with 50 trains a day."""

import numpy as np

from benchmarks.support.measuring import TINY, before_and_after, best_time
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN, row_type
from ladder.model.signals import free_inputs, signals
from ladder.reader.plant import read_plant
from rungsmith.project.plant_files import bundled_plants

DAYS = 1 if TINY else 365
TRAINS_A_DAY = 50
ROUTES = (  # the track circuits that a train meets, and the signal that it gets
    (("5A", "O5T", "5T", "5TZ", "6T", "O6T"), "5H"),
    (("O6T", "6T", "5TZ", "5T", "O5T", "5A"), "6H"),
    (("1A", "B839T", "1T", "2A", "1ADV"), "1H"),
    (("4A", "B858T", "4T", "3A"), "4H"),
)


def traffic(plant, days):
    """Each train comes at a random time in its own half hour, on a random route.

    It takes 15 to 70 s over each track circuit, and its tail clears one 5 to 14 s after its head
    has entered the next. No two are timed alike.
    """
    rng, second = np.random.default_rng(0), plant.scans_in(1000)
    slot = 86_400 * second // TRAINS_A_DAY
    changes = []
    for train in range(days * TRAINS_A_DAY):
        circuits, _ = ROUTES[rng.integers(len(ROUTES))]
        start = train * slot + rng.integers(second, slot - 600 * second)
        heads = start + np.cumsum(rng.integers(15 * second, 70 * second, len(circuits) + 1))
        tails = heads[1:] + rng.integers(5 * second, 14 * second, len(circuits))
        for circuit, head, tail in zip(circuits, heads, tails, strict=False):
            changes += [(head, circuit, False), (tail, circuit, True)]
    values, rows = {signal.name: signal.initial for signal in free_inputs(plant)}, []
    for scan, circuit, clear in sorted(changes):
        values[circuit] = clear
        rows.append((scan, *values.values()))
    return np.array(rows, row_type(plant, values)), days * 86_400 * second


def test_a_year_of_ottawa(goal, figure):
    plant = read_plant(bundled_plants()["ottawa"])
    rows, scans = traffic(plant, DAYS)
    ends, worked = {}, {}

    def year(skip):
        engine = KernelEngine(plant, skip=skip, compiled=True)
        engine.run(scans, rows)
        ends[skip], worked[skip] = [engine.read(n) for n in signals(plant)], engine.scans_worked

    KernelEngine(plant, compiled=True).prepare()
    skipping, scanning = before_and_after(
        lambda: best_time(lambda: year(True), 8), lambda: best_time(lambda: year(False), 1)
    )
    assert ends[True] == ends[False]
    assert worked[False] == scans
    detail = f"{skipping * 1e3:,.1f} ms against {scanning:,.1f} s"
    goal(
        "a year of ottawa: fast-forward speed against running every scan",
        scanning / skipping,
        at_least=1000,
        detail=detail,
    )
    figure("a year of ottawa: total scans", scans / 1e6, "million")
    figure("a year of ottawa: input changes", len(rows), "rows")
    figure("a year of ottawa: scans that were not skipped", worked[True], "scans")


def test_every_train_gets_its_signal_whether_skipping_or_not():
    plant, homes = read_plant(bundled_plants()["ottawa"]), [signal for _, signal in ROUTES]
    rows, scans = traffic(plant, 1)
    skipped, scanned = (KernelEngine(plant, skip).run(scans, rows, homes) for skip in (True, False))
    assert skipped.tobytes() == scanned.tobytes()
    assert np.diff(skipped[SCAN]).min() > 0
    assert (
        sum(np.count_nonzero(np.diff(skipped[h].astype(int)) == 1) for h in homes) >= TRAINS_A_DAY
    )
