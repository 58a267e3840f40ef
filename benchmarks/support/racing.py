"""Times our scan and a compiled peer's in turns, on the same inputs, and compares their states.

Both sides count processor time. On a busy computer, the clock would count more interruptions
against the slower side, whose rounds are longer.
"""

import time
from typing import NamedTuple

from benchmarks.support.measuring import TINY
from emulator.engine import same_value
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN

# Even the fewest are too many for a branch predictor to learn by heart.
SCANS_IN_A_ROUND = (2000, 10_000, 50_000)
SHORTEST_ROUND = 0.002  # seconds, so that the call from Python does not count
FEWEST_ROWS = 10  # so that a quiet round meets several sets of inputs
ROUNDS_IN_A_TURN = 2  # the first warms the processor's caches
FEWEST_TURNS = 1 if TINY else 3


class Player:
    """Our side. Every round does the same work: it plays the rows from power-up, skipping no scan.

    One scan goes before, untimed and without inputs, because exported ST may use its first scan to
    store initial values.
    """

    def __init__(self, plant, rows, scans, compiled=True):
        self.engine = KernelEngine(plant, skip=False, compiled=compiled)
        self.engine.run(1)
        self._start, self._scans, self._rows = self.engine.save(), scans, rows.copy()
        self._rows[SCAN] += 1

    def play(self, rounds):
        """The seconds for a scan, in the quickest round."""
        engine, times = self.engine, []
        for _ in range(rounds):
            engine.restore(self._start)
            worked, started = engine.scans_worked, time.thread_time()
            engine.run(self._scans, self._rows if len(self._rows) else None)
            times.append(time.thread_time() - started)
            assert engine.scans_worked - worked == self._scans
        return min(times) / self._scans

    def differences(self, state):
        """Words for each value in a peer's `state` that is not ours."""
        pairs = ((name, self.engine.read(name), theirs) for name, theirs in state.items())
        return [f"{name}: {a} here, {b} there" for name, a, b in pairs if not same_value(a, b)]


class Race(NamedTuple):
    ours: float  # seconds for a scan
    theirs: float
    differences: list


def round_length(executable, rows_for):
    """How many scans make a round. `rows_for(scans)` gives the inputs."""
    for scans in SCANS_IN_A_ROUND:
        rows = rows_for(scans)
        with executable.started(rows, scans) as peer:
            seconds = peer.play(ROUNDS_IN_A_TURN) * scans
        if TINY or (seconds >= SHORTEST_ROUND and not 0 < len(rows) < FEWEST_ROWS):
            break
    return scans


def race(plant, executable, rows, scans, seconds=0 if TINY else 0.7, compiled=True):
    """Takes turns for about that many seconds, and gives each side's quickest round."""
    player, turns = Player(plant, rows, scans, compiled), []
    with executable.started(rows, scans) as peer:
        end = time.perf_counter() + seconds
        while len(turns) < FEWEST_TURNS or time.perf_counter() < end:
            turns.append((player.play(ROUNDS_IN_A_TURN), peer.play(ROUNDS_IN_A_TURN)))
        ours, theirs = map(min, zip(*turns, strict=True))
        return Race(ours, theirs, player.differences(peer.final_state()))
