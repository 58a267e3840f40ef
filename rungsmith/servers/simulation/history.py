"""Keeps the timeline of a live run within a bounded size, by dropping its oldest part."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from emulator.history.paged_state import PagedState
from emulator.history.timeline import Action, Event, Timeline
from ladder.model.scenario import Force, Set
from rungsmith.servers.simulation.checkpointed_kernel import Moment, ReplayLog

MOST_CHECKPOINTS = 1000
MOST_CHECKPOINT_BYTES = 16 * 2**20  # besides the oldest one's whole state
MOST_VALUES = 20_000  # in all the events
SCANS_BETWEEN_CHECKPOINTS = 1000


class _Checkpoint(NamedTuple):
    """A moment before any later action, in as little memory as the changes allow."""

    before: PagedState | None
    after: PagedState
    broken: dict[str, int]

    @staticmethod
    def of(moment: Moment, earlier: _Checkpoint | None = None) -> _Checkpoint:
        after = PagedState.of(moment.after, earlier.after if earlier else None)
        before = PagedState.of(moment.before, after) if moment.before else None
        return _Checkpoint(before, after, moment.broken)

    @property
    def scans(self) -> int:
        return self.after.without_memory.scans

    @property
    def own_bytes(self) -> int:
        return self.after.own_bytes + (self.before.own_bytes if self.before else 0)

    def moment(self) -> Moment:
        after = self.after.whole()
        return Moment(self.before.whole() if self.before else None, after, after, self.broken)


class LiveHistory(Timeline[_Checkpoint]):
    def __init__(self, power_up: Moment) -> None:
        super().__init__()
        self._power_up = power_up
        self.checkpoints.append(_Checkpoint.of(power_up))
        self._recent: deque[Moment] = deque(maxlen=16)  # a live diagram continues from these
        self._values = 0
        self._complete = True  # it has every event since power-up

    @property
    def first(self) -> int:
        """The earliest moment that can be replayed, as a count of scans."""
        return self.checkpoints[0].scans

    def add(self, scan: int, action: Action) -> None:
        """Writes between the same two scans are merged into one event."""
        last = self.events[-1] if self.events else None
        if last and last.scan == scan and isinstance(last.action, Set) and isinstance(action, Set):
            self._values -= _size(self.events.pop().action)
            action = Set(last.action.values | action.values)
        self.events.append(Event(scan, action))
        self._values += _size(action)

    def add_recent(self, moment: Moment) -> None:
        if not self._recent or moment.scans > self._recent[-1].scans:
            self._recent.append(moment)

    def checkpoint(self, moment: Moment) -> None:
        """Call it every second or so, which bounds the time that a replay takes."""
        checkpoints, full = self.checkpoints, self._values > MOST_VALUES
        if moment.scans - checkpoints[-1].scans >= (1 if full else SCANS_BETWEEN_CHECKPOINTS):
            checkpoints.append(_Checkpoint.of(moment, checkpoints[-1]))
            del checkpoints[:-MOST_CHECKPOINTS]
            size = sum(checkpoint.own_bytes for checkpoint in checkpoints[1:])
            while size > MOST_CHECKPOINT_BYTES and len(checkpoints) > 2:
                del checkpoints[0]
                size -= checkpoints[0].own_bytes
        while self._values > MOST_VALUES and self.events[0].scan < checkpoints[-1].scans:
            del checkpoints[: self.checkpoint_index(self.events[0].scan) + 1]
            self._drop(slice(self.event_index(self.first)))
            self._complete = False

    def truncate(self, scans: int) -> None:
        """Forgets all that followed the end of that many scans."""
        self._drop(slice(self.event_index(scans), None))
        del self.checkpoints[self.checkpoint_index(scans) + 1 :]
        self._recent.clear()

    def log_for(self, scans: int) -> ReplayLog:
        """Starts at the latest saved moment that is not after that many scans."""
        checkpoint = self.checkpoints[self.checkpoint_index(scans)]
        recent = [moment for moment in self._recent if checkpoint.scans < moment.scans <= scans]
        start = recent[-1] if recent else checkpoint.moment()
        return ReplayLog(start, self.events[self.event_index(start.scans) :])

    def whole_log(self) -> ReplayLog | None:
        return ReplayLog(self._power_up, self.events[:]) if self._complete else None

    def _drop(self, part: slice) -> None:
        self._values -= sum(_size(event.action) for event in self.events[part])
        del self.events[part]


def _size(action: Action) -> int:
    return len(action.values) if isinstance(action, Set | Force) else 1
