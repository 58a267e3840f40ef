"""Splits a long run into slices, to write the trace, check properties and show progress."""

import time
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from emulator.engine import Engine
from emulator.property_checker import PropertyChecker
from emulator.signal_table import Rows, joined, row_type, without_repeats
from emulator.traces import Trace
from ladder.model.signals import SignalPart, merged
from ladder.model.types import Value

_BYTES_AT_ONCE = 2**22
_SECONDS_AT_ONCE = 0.1


class Write(NamedTuple):
    """A value written once, before that scan. A row of inputs would set every column."""

    scan: int
    part: SignalPart
    value: Value


def run(
    engine: Engine,
    scans: int,
    checker: PropertyChecker,
    inputs: Rows | None = None,
    trace: Trace | None = None,
    progress: Callable[[float], None] = lambda done: None,
    writes: Sequence[Write] = (),
) -> None:
    start, record = engine.scans, trace.names if trace else ()
    most = scans
    if trace:
        most = max(_BYTES_AT_ONCE // row_type(engine.plant, record).itemsize, 1)
    size, is_idle = 1024, False
    while (left := start + scans - engine.scans) > 0:
        began = time.perf_counter()
        # Each scan could add a row. So a slice may only be longer if it ends at its first change.
        length = size if is_idle else min(size, most)
        stop_on = [*dict.fromkeys([*checker.signals, *record])] if is_idle else checker.signals
        try:
            rows = advance(engine, min(length, left), inputs, writes, record, stop_on)
        finally:  # the run may be resumed after a Ctrl-C, and this scan must not go unchecked
            checker.update()
        if trace:
            trace.add(rows, engine.scans)
        progress(engine.scans - start)
        is_idle = len(rows) == 1 and length >= most
        if time.perf_counter() - began < _SECONDS_AT_ONCE:
            size = min(length * 4, scans)


def advance(
    engine: Engine,
    scans: int,
    inputs: Rows | None,
    writes: Sequence[Write],
    record: Sequence[str] = (),
    stop_on: Sequence[str] = (),
) -> Rows:
    """`Engine.run`, with a pause for each of the writes, which are in the order of their scans."""
    if not writes:
        return engine.run(scans, inputs, record, stop_on)
    end, at = engine.scans + scans, bisect_left(writes, engine.scans, key=lambda write: write.scan)
    at_start, recorded = [*map(engine.read, stop_on)], []
    while engine.scans < end and [*map(engine.read, stop_on)] == at_start:
        while at < len(writes) and writes[at].scan == engine.scans:
            for name, value in merged([writes[at][1:]], engine.read, {}).items():
                engine.write(name, value)
            at += 1
        pause = min(writes[at].scan, end) if at < len(writes) else end
        recorded.append(engine.run(pause - engine.scans, inputs, record, stop_on))
    return without_repeats(joined(recorded))
