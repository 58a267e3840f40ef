"""Checks a plant's properties during a run, and notes the first scan that breaks each."""

from __future__ import annotations

from collections.abc import Iterable

from emulator.engine import Engine
from ladder.model.plant import Claim, Property

_MOST_STEPS = 8  # so few single scans take less time than setting up a run


class PropertyChecker:
    """Call `step` or `run`. Or run the engine with `stop_on=checker.signals`, then `update`."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._watch(engine.plant.properties)
        # Each with the first scan that showed it.
        self.broken: dict[Property, int] = {}
        self.reached: dict[Property, int] = {}
        self.broken_assumption: Property | None = None  # nothing is checked after it broke

    def __copy__(self) -> PropertyChecker:
        twin = PropertyChecker(self.engine)
        twin._watch(self._open)
        twin.broken_assumption = self.broken_assumption
        twin.broken, twin.reached = dict(self.broken), dict(self.reached)
        return twin

    def step(self) -> None:
        """Runs and checks one scan."""
        changed = True
        try:
            changed = self.engine.step(self.signals)
        finally:  # the run may be resumed after a Ctrl-C, and this scan must not go unchecked
            if changed:
                self.update()

    def run(self, scans: int) -> None:
        """Runs and checks that many scans."""
        if scans <= _MOST_STEPS:
            for _ in range(scans):
                self.step()
            return
        end = self.engine.scans + scans
        while self.engine.scans < end:
            try:
                self.engine.run(end - self.engine.scans, stop_on=self.signals)
            finally:
                self.update()

    def update(self) -> None:
        values = tuple(map(self.engine.read, self.signals))
        if values == self._quiet:
            return
        raised = [p for p, value in zip(self._open, values, strict=True) if value != p.claim.quiet]
        if assumptions := [prop for prop in raised if prop.claim is Claim.ASSUME]:
            self.broken_assumption = assumptions[0]
            self._watch(())
            return
        for prop in raised:
            found = self.reached if prop.claim is Claim.REACHABLE else self.broken
            found[prop] = self.engine.scans - 1
        self._watch(prop for prop in self._open if prop not in raised)

    def _watch(self, properties: Iterable[Property]) -> None:
        self._open = tuple(properties)
        self._quiet = tuple(prop.claim.quiet for prop in self._open)
        self.signals = tuple(prop.signal for prop in self._open)
