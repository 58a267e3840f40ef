"""Answers questions about a recorded run, such as when and where a value last changed."""

from typing import NamedTuple

from emulator.engine import same_value
from ladder.model.plant import Rung
from ladder.model.settings import settings
from ladder.model.signals import Role, signals
from ladder.model.types import Value
from rungsmith.why.conditions import Condition, SignalRef, ValueRead, Wording
from rungsmith.why.execution_order import ExecutionOrder, WriteSite
from rungsmith.why.last_write_analysis import ScanAnalysis
from rungsmith.why.recording_engine import RecordingEngine


class Sentence(NamedTuple):
    """One line of an explanation."""

    text: str
    scan: int
    rung: Rung | None = None
    depth: int = 0


class ValueChange(NamedTuple):
    """The scan in which a value changed. If `write` is None, no rung changed it."""

    scan: int
    write: WriteSite | None


class RunQueries:
    def __init__(self, recording: RecordingEngine) -> None:
        self.recording = recording
        self.plant = recording.plant
        self.wording = Wording(self.plant)
        self.execution = ExecutionOrder(self.plant)

    def analysis(self, scan: int) -> ScanAnalysis:
        return ScanAnalysis(self.recording.recorded_scan(scan), self.execution, self.wording)

    def at_end(self, operand: SignalRef, scan: int) -> ValueRead:
        value = operand.value_in(self.recording.recorded_scan(scan).after)
        return ValueRead(operand, value, scan, self.execution.end)

    def is_input(self, operand: SignalRef) -> bool:
        return signals(self.plant)[operand.signal].role is Role.INPUT

    def since(self, reading: ValueRead) -> int | None:
        """The scan in which it took that value, or None if it has had it from the start."""
        analysis, operand = self.analysis(reading.scan), reading.operand
        lasted = same_value(operand.value_in(analysis.scan.after), reading.value)
        if not lasted and (
            analysis.last_write(operand, reading.order) or self._changed_from_outside(reading)
        ):
            return reading.scan  # it had that value for part of this scan only
        scan = reading.scan if lasted else reading.scan - 1
        changes = self.recording.last_change(*operand, scan), self._last_undone_write(reading, scan)
        return max((at for at in changes if at is not None), default=None)

    def is_external(self, reading: ValueRead, change: ValueChange) -> bool:
        """Whether a setting got that value by an external write, not by a force or power cycle."""
        operand, scan = reading.operand, self.analysis(change.scan).scan
        if change.write or not self._is_settable(operand) or operand.signal in scan.forced:
            return False
        is_lost = scan.power_cycled and not signals(self.plant)[operand.signal].kept
        return not is_lost or not same_value(self._initial(operand), reading.value)

    def change(self, reading: ValueRead) -> ValueChange | None:
        if (scan := self.since(reading)) is None:
            return None
        order = reading.order if scan == reading.scan else self.execution.end
        return ValueChange(scan, self.analysis(scan).last_write(reading.operand, order))

    def newest_first(self, conditions: list[Condition]) -> list[ValueRead]:
        """The readings behind these conditions, the most recently changed first."""
        sources = {source.operand: source for each in conditions for source in each.sources}

        def age(reading: ValueRead) -> tuple[int, bool]:
            since = self.since(reading)
            return -1 if since is None else since, self.is_input(reading.operand)

        return sorted(sources.values(), key=age, reverse=True)

    def _changed_from_outside(self, reading: ValueRead) -> bool:
        """Whether a power cycle or an external write changed it just before this scan."""
        operand, scan = reading.operand, reading.scan
        power_cycled = scan and self.recording.recorded_scan(scan).power_cycled
        if not (power_cycled or self._is_settable(operand)):
            return False
        before = self.at_end(operand, scan - 1).value if scan else self._initial(operand)
        return not same_value(before, reading.value)

    def _last_undone_write(self, reading: ValueRead, scan: int) -> int | None:
        """Finds an external write that the rungs undid at once, which no end of a scan shows."""
        operand, value = reading.operand, reading.value
        if not self._is_settable(operand):
            return None
        writes = self.recording.external_writes(operand.signal, scan)
        return next((at for at, to in writes if not same_value(operand.of(to), value)), None)

    def _is_settable(self, operand: SignalRef) -> bool:
        return bool(settings(self.plant).of_signal(operand.signal))

    def _initial(self, operand: SignalRef) -> Value:
        return operand.of(signals(self.plant)[operand.signal].initial)
