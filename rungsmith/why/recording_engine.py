"""Wraps an engine and records its run, so that `why` can go back to any scan of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emulator.engine import Engine, State, any_changed
from emulator.history.power_flow import PowerFlow
from emulator.history.timeline import Action, Event, apply_action, write_inputs
from emulator.read_on_demand import ReadOnDemand
from emulator.signal_table import SCAN, Rows, row_type
from ladder.model.plant import Alarm, Plant
from ladder.model.scenario import Force, PowerCycle, Set, Unforce
from ladder.model.signals import Role, signals
from ladder.model.types import Value
from ladder.reference.memory import Flow
from rungsmith.why.run_log import RunLog, Segment, Slice

MOST_TRACKED = 500  # signals
_MOST_SCANS = 2**15  # in a slice in which signals change
_UNTRACKED_SCANS, _UNTRACKED_SLICES = 1024, 256  # at least in a slice, and at most in a run


class EnginesDisagreeError(AssertionError):
    """The reference interpreter could not repeat a scan of the run, which is a bug in Rungsmith."""


@dataclass(frozen=True)
class RecordedScan:
    number: int
    flow: Flow
    before: dict[str, Value]
    after: dict[str, Value]
    forced: frozenset[str]
    power_cycled: bool  # just before it


class RecordingEngine(Engine):
    """Finish the run first. A question about the past moves the wrapped engine back in time.

    In a small plant it tracks which signals change in each segment, so that a search can skip the
    others. In a large one, tracking would cost more than replaying the run for each question.
    """

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine.plant)
        self._engine = engine
        self.forced = engine.forced
        self._tracked = _tracked_signals(self.plant)
        at_start = (0, *map(engine.read, self._tracked))
        self._last_row = np.array([at_start], row_type(self.plant, self._tracked))
        self._log = RunLog(engine, self._last_row.itemsize)
        self._changes: dict[tuple[str, int | None, int], int | None] = {}
        self._writes: dict[str, list[tuple[int, Value]]] = defaultdict(list)
        self._poked: set[str] = set()  # since the last scan
        self._scans: dict[int, RecordedScan] = {}

    def read(self, name: str) -> Value:
        return self._engine.read(name)

    def poke(self, name: str, value: Value) -> None:
        self._record((Force if name in self.forced else Set)({name: value}))
        self._poked.add(name)

    def unforce(self, name: str) -> None:
        self._record(Unforce((name,)))

    def power_cycle(self) -> None:
        self._record(PowerCycle())

    @property
    def alarms(self) -> set[Alarm]:
        return self._engine.alarms

    def save(self) -> State:
        raise NotImplementedError("a recording only runs forwards")

    def restore(self, state: State) -> None:
        raise NotImplementedError("a recording only runs forwards")

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        assert not record, "a recording makes no trace"
        end, at_start = self.scans + scans, [*map(self.read, stop_on)]
        length = _MOST_SCANS if self._tracked else max(_UNTRACKED_SCANS, scans // _UNTRACKED_SLICES)
        idle = False
        while self.scans < end and not any_changed(at_start, [*map(self.read, stop_on)]):
            if idle:  # it may stay so for years, so run up to the next change in one slice
                idle = self._run_slice(end - self.scans, inputs, [*stop_on, *self._tracked])
            else:
                idle = self._run_slice(min(length, end - self.scans), inputs, stop_on)
        return np.empty(0, row_type(self.plant, ()))

    def recorded_scan(self, number: int) -> RecordedScan:
        if number not in self._scans:
            before, flow = self._go_to(number), self._power_flow
            self._engine.run(1)
            if not flow.recover(before, after := self._engine.save()):
                raise EnginesDisagreeError(f"the engines disagree about scan {number}")
            values = self._values_in(before), self._values_in(after)
            power = dict(flow.memory.flow or {})
            cycled = PowerCycle() in self._log.actions_before(number)
            scan = RecordedScan(number, power, *values, before.forced, cycled)
            self._scans[number] = scan
        return self._scans[number]

    def last_change(self, name: str, bit: int | None, scan: int) -> int | None:
        """The latest scan, up to `scan`, that ended with another value than the scan before."""
        if (key := (name, bit, scan)) not in self._changes:
            segments = (s for s in reversed(self._log.up_to(scan)) if self._may_change(name, s))
            found = (self._change_in(segment, name, bit, scan) for segment in segments)
            self._changes[key] = next((at for at in found if at is not None), None)
        return self._changes[key]

    def external_writes(self, name: str, scan: int) -> Iterator[tuple[int, Value]]:
        """Each scan before which it was set or forced, with its value then: from `scan` back."""
        return (write for write in reversed(self._writes[name]) if write[0] <= scan)

    @cached_property
    def _power_flow(self) -> PowerFlow:
        return PowerFlow(self._engine)

    def _record(self, action: Action) -> None:
        self._log.events.append(Event(self.scans, action))
        apply_action(self._engine, action)

    def _run_slice(self, scans: int, inputs: Rows | None, stop_on: Sequence[str]) -> bool:
        """Returns whether tracking showed no change after its first scan."""
        engine = self._engine
        while self._poked:
            name = self._poked.pop()
            self._writes[name].append((self.scans, engine.read(name)))
        rows = engine.run(scans, inputs, self._tracked, list(dict.fromkeys(stop_on)))
        raw = np.ascontiguousarray(rows).view(np.uint8).reshape(len(rows), rows.itemsize)
        changed = (raw != self._last_row.view(np.uint8)).any(axis=0)
        self._log.add(Slice(self.scans, engine.scans, inputs), changed)
        self.scans = engine.scans
        if self._tracked:
            self._last_row = rows[-1:].copy()
        return len(rows) == 1

    def _go_to(self, scan: int) -> State:
        """Goes back to just before that scan, with its inputs written."""
        engine = self._engine
        for _, stop, inputs in self._log.replay(self._log.up_to(scan)[-1], scan):
            engine.run(min(stop, scan) - engine.scans, inputs)
            if stop > scan and inputs is not None:
                write_inputs(engine, inputs, scan)
        return engine.save()

    def _values_in(self, state: State) -> dict[str, Value]:
        def read(name: str) -> Value:
            self._engine.restore(state)
            return self._engine.read(name)

        return ReadOnDemand(read, signals(self.plant))

    def _may_change(self, name: str, segment: Segment) -> bool:
        fields = self._last_row.dtype.fields
        field = fields.get(name) if fields else None
        return not field or bool(segment.changed[field[1] : field[1] + field[0].itemsize].any())

    def _change_in(self, segment: Segment, name: str, bit: int | None, scan: int) -> int | None:
        last, earlier = None, self._values_in(segment.state)[name]
        for rows in self._trace(segment, name, scan):
            values = np.insert(rows[name], 0, earlier)
            earlier = values[-1]
            values = values if bit is None else values >> bit & 1
            new, old = values[1:], values[:-1]
            if len(found := np.flatnonzero((new != old) & ((new == new) | (old == old)))):
                last = int(rows[SCAN][found[-1]])
        return last

    def _trace(self, segment: Segment, name: str, last_scan: int) -> Iterator[Rows]:
        """Replays the segment up to that scan, and yields the signal's changes a few at a time."""
        engine = self._engine
        for _, stop, inputs in self._log.replay(segment, last_scan):
            while engine.scans < stop:
                yield engine.run(min(stop - engine.scans, _MOST_SCANS), inputs, [name])
                if engine.scans < stop:  # go straight to its next change
                    yield engine.run(stop - engine.scans, inputs, [name], [name])


def _tracked_signals(plant: Plant) -> list[str]:
    """Leaves out each ET, because tracking it would keep the engine from fast-forwarding."""
    known = signals(plant)
    if len(known) > MOST_TRACKED:
        return []
    return [n for n, s in known.items() if s.role is not Role.PROPERTY and not n.endswith(".ET")]
