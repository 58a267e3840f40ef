"""Runs the same ST by a second tool's rules, to learn whether those need a check of their own.

A cross-check is deterministic. If the shadow gives the same answer to every call, a cross-check of
the shadow would repeat this one step for step, so it would agree too.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from emulator.engine import State
from emulator.signal_table import Rows, as_bytes
from emulator.st.engine import StEngine
from emulator.st.virtual_plc import Stopped
from ladder.model.types import Value

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class _ShadowedState(State):
    shadow: State | None


class ShadowedStEngine(StEngine):
    """Repeats each call on `shadow`, and drops it at the first answer that differs."""

    shadow: StEngine | None = None

    def add_shadow(self, other: StEngine) -> None:
        """Both must be freshly powered."""
        if _planned_from(other) == _planned_from(self) and not other.faults:
            self.shadow = other

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        return self._on_both(
            lambda engine: StEngine.run(engine, scans, inputs, record, stop_on),
            key=lambda rows: as_bytes(rows).tobytes(),
        )

    def packed(self, names: Sequence[str]) -> bytes:
        return self._on_both(lambda engine: StEngine.packed(engine, names))

    def is_settled(self) -> bool:
        return self._on_both(StEngine.is_settled)

    def write(self, name: str, value: Value) -> None:
        self._on_both(lambda engine: StEngine.write(engine, name, value))

    def force(self, name: str, value: Value) -> None:
        self._on_both(lambda engine: StEngine.force(engine, name, value))

    def unforce(self, name: str) -> None:
        self._on_both(lambda engine: StEngine.unforce(engine, name))

    def power_cycle(self) -> None:
        self._on_both(StEngine.power_cycle)

    def save(self) -> State:
        own, shadow = super().save(), self.shadow.save() if self.shadow else None
        return _ShadowedState(own.scans, own.forced, own.memory, shadow)

    def restore(self, state: State) -> None:
        super().restore(state)
        if self.shadow:
            assert isinstance(state, _ShadowedState)
            assert state.shadow
            self.shadow.restore(state.shadow)

    def _on_both(
        self,
        call: Callable[[StEngine], _Answer],
        key: Callable[[_Answer], object] = lambda answer: answer,
    ) -> _Answer:
        # The shadow is detached meanwhile, so it stays dropped if either engine stops.
        shadow, self.shadow, start = self.shadow, None, self.scans
        answer = call(self)
        if shadow:
            shadow.scans = start  # a skip moves the clock from outside
            with suppress(Stopped):
                if key(call(shadow)) == key(answer) and shadow.scans == self.scans:
                    self.shadow = shadow
        return answer


def _planned_from(engine: StEngine) -> object:
    """What decides the signals, the inputs and the length of a cross-check."""
    return engine.missing, engine.read_by_name(), engine.controller.program.main.cost
