"""Measures how long a plant's scan takes on this computer."""

import platform
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass
from time import perf_counter

import numpy as np

from emulator.kernel import jit
from emulator.kernel.engine import KernelEngine
from emulator.kernel.scan_stopwatch import Stopwatch
from emulator.signal_table import SCAN, Rows, picked
from emulator.stimulus.random_inputs import random_inputs
from ladder.model.plant import Plant

NOT_A_PLC = "These are this computer's times, not a PLC's."

_ROUND_SCANS = 20_000
_ROUND_BYTES = 2**19  # of inputs, so that they stay in the processor's cache
_MOST_BYTES = 2**23  # of inputs, if a row is so large that only a few would fit the cache


@dataclass(frozen=True)
class Timing:
    """Scan times, with new inputs in every scan and no scan skipped.

    For the mean, scans run back to back in rounds, including the replay of inputs. The median round
    is used, since a pause by the operating system spoils only a few rounds. For the median, p99 and
    worst, other scans are timed one by one, and `clock_cost_ns` is subtracted.
    """

    plant: str
    computer: str
    scan_period_ms: int
    scans: int
    mean_ns: float
    timed_scans: int
    median_ns: float
    p99_ns: float
    worst_ns: float
    clock_cost_ns: float
    clock_step_ns: float
    compile_seconds: float

    @property
    def scans_per_second(self) -> float:
        return 1e9 / self.mean_ns

    def share_of_period(self, ns: float) -> float:
        """The part of the plant's scan period that this time takes."""
        return ns / (self.scan_period_ms * 1e6)

    def summary(self) -> str:
        return (
            f"{show_time(self.mean_ns)} a scan, {self.scans_per_second:,.0f} scans a second"
            " (on this computer, not a PLC)"
        )

    def as_json(self) -> dict[str, object]:
        return asdict(self) | {
            "scans_per_second": self.scans_per_second,
            "period_share": self.share_of_period(self.mean_ns),
            "worst_period_share": self.share_of_period(self.worst_ns),
            "note": NOT_A_PLC,
        }


def time_scans(
    plant: Plant,
    seconds: float = 0.2,
    seed: int = 0,
    progress: Callable[[float], None] = lambda seconds: None,
) -> Timing:
    """Compiles the plant with full optimisation, and then scans for about `seconds`."""
    engine = KernelEngine(plant, skip=False, compiled=True)
    stopwatch, rows = Stopwatch(engine), _a_row_for_each_scan(plant, seed)
    engine.run(len(rows), rows)  # to warm the processor's caches
    idle = stopwatch.idle_times(_ROUND_SCANS)
    times: Counter[float] = Counter()
    started, rounds = perf_counter(), list[float]()
    while not rounds or perf_counter() - started < seconds:
        engine.scans, before = 0, perf_counter()
        engine.run(len(rows), rows)
        rounds.append(perf_counter() - before)
        engine.scans = 0
        values, counts = np.unique(stopwatch.scan_times(len(rows), rows), return_counts=True)
        times.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        progress(perf_counter() - started)
    cost, scans = float(np.median(idle)), len(rounds) * len(rows)
    median, p99, worst = (max(quantile(times, q) - cost, 0.0) for q in (0.5, 0.99, 1.0))
    return Timing(
        plant=plant.name,
        computer=computer(),
        scan_period_ms=plant.scan,
        scans=scans,
        mean_ns=float(np.median(rounds)) * 1e9 / len(rows),
        timed_scans=times.total(),
        median_ns=median,
        p99_ns=p99,
        worst_ns=worst,
        clock_cost_ns=cost,
        clock_step_ns=_clock_step(times, idle),
        compile_seconds=engine.code.compile_seconds,
    )


def quantile(counts: Counter[float], share: float) -> float:
    """The value at `share` of the sorted measurements: 0.5 gives the median."""
    values = sorted(counts)
    up_to = np.cumsum([counts[value] for value in values])
    return values[int(np.searchsorted(up_to, share * up_to[-1]))]


def computer() -> str:
    return f"{jit.host().cpu or 'generic'} {platform.machine()}, {platform.system()}"


def show_time(ns: float) -> str:
    for unit, size in (("s", 1e9), ("ms", 1e6), ("us", 1e3)):
        if ns >= size:
            return f"{ns / size:,.{2 if ns < 10 * size else 1}f} {unit}"
    return f"{ns:.{1 if ns < 10 else 0}f} ns"


def _a_row_for_each_scan(plant: Plant, seed: int) -> Rows:
    rows = random_inputs(plant, 2000, seed, enough_bytes=_MOST_BYTES)
    fewest = min(_MOST_BYTES // rows.itemsize + 2, 200)
    count = min(max(_ROUND_BYTES // rows.itemsize, fewest), _ROUND_SCANS)
    rows = picked(rows, np.arange(count) % len(rows))
    rows[SCAN] = np.arange(count)
    return rows


def _clock_step(times: Counter[float], idle: np.typing.NDArray[np.float64]) -> float:
    """Estimates the clock's resolution. Steps of 1 or 2 ns are usually just rounding."""
    steps = np.diff(np.unique([0.0, *times, *idle]))
    return float(steps[steps > 2].min(initial=np.inf)) if (steps == 1).mean() < 0.7 else 1.0
