"""Runs the three engines on the same inputs, and compares them after every scan.

A timer of an hour is 360,000 scans, which only the kernel runs quickly. So while no BOOL changes,
the reference may skip scans: its clock is moved on. So may the ST, once it has run its allowance of
such idle scans. A skip is accepted only if all three agree after it. Otherwise it is undone and
tried at half the length, down to single scans. So a difference is always found in a scan that every
engine has run from an agreed state.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from emulator.engine import Engine, State
from emulator.history.timeline import apply_action
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.signal_table import SCAN, Rows, as_bytes, differs, in_every_scan, row_type
from emulator.st.engine import StEngine
from emulator.st.virtual_plc import Stopped
from ladder.model.signals import signals
from ladder.model.types import Type
from rungsmith.verify.crosscheck.stimulus import Stimulus

UNLIMITED = 2**62
_SHORTEST_SKIP = 8
_BYTES_AT_ONCE = 2**21  # of each engine's trace


class Divergence(Exception):
    """The engines differ after this scan, or the ST has stopped in it."""

    def __init__(self, scan: int, engines: frozenset[str], stop: Stopped | None = None) -> None:
        self.scan = scan
        self.engines = engines  # those that differ from the reference
        self.stop = stop


class _ScanLimitReached(Exception):
    """`Lockstep.limit` has been reached."""


class LockstepState(NamedTuple):
    reference: State
    kernel: State
    st: State


class Lockstep:
    def __init__(self, st: StEngine) -> None:
        self.plant = plant = st.plant
        self.reference = ReferenceEngine(plant)
        self.kernel = KernelEngine(plant, compiled=True)
        self.st = st
        self.engines: dict[str, Engine] = {
            "reference": self.reference,
            "kernel": self.kernel,
            "st": st,
        }
        known, missing = signals(plant), set(st.missing)
        self.names = tuple(name for name in known if name not in missing)
        self._bools = tuple(name for name in self.names if known[name].type is Type.BOOL)
        self._scans_at_once = min(_BYTES_AT_ONCE // row_type(plant, self.names).itemsize + 1, 500)
        self.power_up = self.save()
        self.compared = self.skipped = self.skipped_by_st = 0
        self.st_allowance = 0  # of idle scans that the ST runs before it skips them too
        self.settle_scans = UNLIMITED  # that run after each change of inputs, before any skip
        self.limit = UNLIMITED  # on `compared`
        # Called with the trace of each group of agreed scans, and whether it continues the last.
        self.observe: Callable[[Rows, bool], None] = lambda rows, follows: None
        self._follows = False

    @property
    def scans(self) -> int:
        return self.reference.scans

    def save(self) -> LockstepState:
        return LockstepState(*(engine.save() for engine in self.engines.values()))

    def restore(self, saved: LockstepState) -> None:
        for engine, state in zip(self.engines.values(), saved, strict=True):
            engine.restore(state)

    def play(self, run: Stimulus, start: LockstepState | None = None) -> bool:
        """Returns whether it got to the end before `limit`. Raises Divergence at a difference."""
        if self.compared >= self.limit:
            return False
        self.restore(start or self.power_up)
        self._follows = False
        with suppress(_ScanLimitReached):
            for scan, action in run.actions:
                if self.scans <= scan <= run.scans:
                    self._advance(run.rows, scan)
                    for engine in self.engines.values():
                        apply_action(engine, action)
                    self._follows = False
            self._advance(run.rows, run.scans)
            return True
        return False

    def _advance(self, rows: Rows, end: int) -> None:
        changes = rows[SCAN][(rows[SCAN] > self.scans) & (rows[SCAN] < end)]
        edges = np.concatenate([[self.scans], changes, [end]])
        for hold in np.flatnonzero(np.diff(edges) > self.settle_scans + _SHORTEST_SKIP):
            self._compare(rows, int(edges[hold]) + self.settle_scans)
            self._hold(rows, int(edges[hold + 1]))
        self._compare(rows, end)

    def _hold(self, rows: Rows, end: int) -> None:
        """Runs up to `end` while the inputs stay the same, skipping idle scans where it can."""
        between = 2
        while self.scans < end:
            idle = self._idle(end)
            while idle >= _SHORTEST_SKIP and not self._skip(idle):
                idle //= 2
            between = 2 if idle >= _SHORTEST_SKIP else min(between * 2, 256)
            self._compare(rows, min(self.scans + between, end))

    def _idle(self, end: int) -> int:
        """The number of scans before the kernel next changes a BOOL."""
        state = self.kernel.save()
        self.kernel.run(end - self.scans, stop_on=self._bools)
        idle = self.kernel.scans - 1 - self.scans
        self.kernel.restore(state)
        return idle

    def _skip(self, scans: int) -> bool:
        saved, st_runs = self.save(), scans <= self.st_allowance
        self.kernel.run(scans - 1)
        self.reference.scans = landing = self.kernel.scans
        with suppress(Divergence, Stopped):
            if st_runs:
                self.st_allowance -= scans
                self.st.run(scans - 1, stop_on=self._bools)
            else:
                self.st.scans = landing
            ours, theirs = (engine.packed(self._bools) for engine in (self.reference, self.st))
            if self.st.scans == landing and ours == theirs:
                rows = self._step(None, 1)
                if st_runs or self.st.is_settled():
                    self.skipped += scans - 1
                    self.skipped_by_st += 0 if st_runs else scans - 1
                    self._count(rows, 1)
                    return True
        self.restore(saved)
        return False

    def _compare(self, rows: Rows, end: int) -> None:
        while self.scans < end:
            if self.compared >= self.limit:
                raise _ScanLimitReached
            scans = min(end - self.scans, self._scans_at_once)
            self._count(self._step(rows, scans), scans)

    def _count(self, changes: Rows, scans: int) -> None:
        self.compared += scans
        self.observe(changes, self._follows)
        self._follows = True

    def _step(self, rows: Rows | None, scans: int) -> Rows:
        start, before, stop = self.scans, self.st.save(), None
        try:
            st = self.st.run(scans, rows, self.names)
        except Stopped as stopped:  # the scans before it may already differ
            stop, scans = stopped, self.st.scans - start
            self.st.restore(before)
            st = self.st.run(scans, rows, self.names)
        expected = self.reference.run(scans, rows, self.names)
        traces = {"kernel": self.kernel.run(scans, rows, self.names), "st": st}
        firsts = {name: _first_difference(expected, t, start, scans) for name, t in traces.items()}
        if (first := min(firsts.values())) < scans:
            raise Divergence(start + first, frozenset(n for n, at in firsts.items() if at == first))
        if stop:
            raise Divergence(start + scans, frozenset({"st"}), stop)
        return expected


def _first_difference(expected: Rows, actual: Rows, start: int, scans: int) -> int:
    """Counted from `start`; `scans` if there is none."""
    if np.array_equal(as_bytes(expected), as_bytes(actual)):
        return scans
    found = differs(*(in_every_scan(rows, start, start + scans) for rows in (expected, actual)))
    return int(found.argmax()) if found.any() else scans
