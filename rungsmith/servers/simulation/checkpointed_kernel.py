"""Runs a plant on the kernel, checks its properties, and saves or restores moments of the run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, assert_never

from emulator.engine import State
from emulator.history.timeline import Action, Event, apply_action, replay_events
from emulator.kernel.compiled_loops import deferred_loop
from emulator.kernel.compiled_plant import compile_plant
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import Rows
from ladder.model.plant import Claim, Plant
from ladder.model.scenario import Force, PowerCycle, Set, Unforce

_SCANS_AT_ONCE = 50_000  # of a trace


@dataclass(frozen=True)
class Moment:
    """The plant between two scans."""

    before: State | None  # as the last scan found it; None at power-up
    after: State  # as the last scan left it
    now: State  # with the actions taken since
    broken: dict[str, int]  # the first scan in which each property, by signal, did not hold

    @property
    def scans(self) -> int:
        return self.after.scans


class ReplayLog(NamedTuple):
    """A moment and the events since. It is a copy, so another thread can replay it."""

    start: Moment
    events: list[Event]


class KernelRunner:
    def __init__(self, plant: Plant) -> None:
        self.engine = engine = KernelEngine(plant)
        self._claims = [p for p in plant.properties if p.claim is not Claim.REACHABLE]
        self.power_up = Moment(None, state := engine.save(), state, {})
        self.load(self.power_up)

    def warm_up(self) -> None:
        """Compiles all that a scan or a first force would otherwise wait for. It optimises none."""
        program = compile_plant(self.engine.plant, forceable=True)
        program.scan()
        deferred_loop(program.target, "scan_loop").now()
        self.advance(2)  # the first run builds tables
        self.load(self.power_up)

    def moment(self) -> Moment:
        return Moment(self._before, self._after, self.engine.save(), dict(self._broken))

    def load(self, moment: Moment) -> None:
        """Goes to the end of that moment's last scan, before any later action."""
        self.engine.restore(moment.after)
        self._before, self._after, self._broken = moment.before, moment.after, dict(moment.broken)
        self._update_checked()

    def apply(self, action: Action) -> Action | None:
        """Returns the part of the action that had an effect, with whole words in place of bits."""
        if effective := self._effective_part(action):
            apply_action(self.engine, effective)
        return effective

    def advance(self, scans: int) -> None:
        if scans > 0:
            self._run(scans - 1)
            self._before = self.engine.save()
            self._run(1)
            self._after = self.engine.save()

    def replay(self, log: ReplayLog, stop: int) -> Moment:
        """Goes to the end of that many scans."""
        self.load(log.start)
        for scans in replay_events(self.engine, log.events, stop):
            self.advance(scans - self.engine.scans)
        return self.moment()

    def trace(self, log: ReplayLog, start: int, stop: int, names: Sequence[str]) -> Iterator[Rows]:
        """Replays the scans from `start` up to `stop`, and yields the changes of those signals."""
        self.replay(log, start)
        engine, later = self.engine, (event for event in log.events if event.scan >= start)
        for scans in replay_events(engine, later, stop):
            while engine.scans < scans:
                yield engine.run(min(scans - engine.scans, _SCANS_AT_ONCE), record=names)

    def _effective_part(self, action: Action) -> Action | None:
        read, forced = self.engine.read, self.engine.forced
        match action:
            case Set():
                values = action.given(read).items()
                changes = {name: v for name, v in values if name not in forced and read(name) != v}
                return Set(changes) if changes else None
            case Force():
                return action if action.values else None
            case Unforce():
                held = tuple(name for name in action.names if name in forced)
                return Unforce(held) if held else None
            case PowerCycle():
                return action
            case _:
                assert_never(action)

    def _run(self, scans: int) -> None:
        engine, end = self.engine, self.engine.scans + scans
        while engine.scans < end:
            engine.run(end - engine.scans, stop_on=[prop.signal for prop in self._checked])
            if failed := [p for p in self._checked if engine.read(p.signal) != p.claim.quiet]:
                assumptions = [prop for prop in failed if prop.claim is Claim.ASSUME]
                self._broken |= {prop.signal: engine.scans - 1 for prop in assumptions or failed}
                self._update_checked()

    def _update_checked(self) -> None:
        """As in a scenario, no property is checked once an assumption has failed."""
        void = any(p.claim is Claim.ASSUME and p.signal in self._broken for p in self._claims)
        self._checked = [] if void else [p for p in self._claims if p.signal not in self._broken]
