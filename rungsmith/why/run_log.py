"""Logs a run in bounded memory, and replays any part of it from the nearest checkpoint."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.engine import Engine, State
from emulator.history.timeline import Timeline, apply_action
from emulator.signal_table import Rows
from ladder.model.signals import signals

MOST_CHECKPOINTS = 1000
MOST_SAVED_VALUES = 2**24  # in all the checkpoints


class Slice(NamedTuple):
    """One call of `Engine.run`. Actions come only before its first scan."""

    start: int
    stop: int
    inputs: Rows | None


@dataclass
class Segment:
    """A checkpoint, and the scans up to the next."""

    state: State
    changed: NDArray[np.bool_]  # for each byte of a row of the tracked signals
    slices: list[Slice] = field(default_factory=list)

    @property
    def scans(self) -> int:
        return self.state.scans


class RunLog(Timeline[Segment]):
    """When it has too many checkpoints it drops every second one, and takes half as many."""

    def __init__(self, engine: Engine, row_bytes: int) -> None:
        super().__init__()
        self._engine = engine
        self._row_bytes = row_bytes
        fitting = MOST_SAVED_VALUES // (len(signals(engine.plant)) + 1)
        self._most = max(min(fitting, MOST_CHECKPOINTS), 8) // 2 * 2
        self._slices_in_a_segment = 1
        self._take_checkpoint()

    def add(self, ran: Slice, changed: NDArray[np.bool_]) -> None:
        """Call it straight after the engine has run that slice."""
        last = self.checkpoints[-1]
        last.slices.append(ran)
        last.changed |= changed
        if len(last.slices) == self._slices_in_a_segment:
            if len(self.checkpoints) == self._most:
                self._merge_pairs()
            self._take_checkpoint()

    def up_to(self, scan: int) -> list[Segment]:
        """The segment that holds that scan, and all before it."""
        return self.checkpoints[: self.checkpoint_index(scan) + 1]

    def replay(self, segment: Segment, last_scan: int) -> Iterator[Slice]:
        """Yields each slice up to that scan, with its actions taken. The caller runs its scans."""
        self._engine.restore(segment.state)
        for start, stop, inputs in segment.slices:
            if start > last_scan:
                return
            for action in self.actions_before(start):
                apply_action(self._engine, action)
            yield Slice(start, min(stop, last_scan + 1), inputs)

    def _take_checkpoint(self) -> None:
        self.checkpoints.append(Segment(self._engine.save(), np.zeros(self._row_bytes, np.bool_)))

    def _merge_pairs(self) -> None:
        pairs = zip(self.checkpoints[::2], self.checkpoints[1::2], strict=True)
        self.checkpoints = [
            Segment(first.state, first.changed | second.changed, first.slices + second.slices)
            for first, second in pairs
        ]
        self._slices_in_a_segment *= 2
