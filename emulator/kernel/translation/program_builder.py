"""Collects the procedures of a program, and hands out the memory that follows the plant's state."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from emulator.kernel.aligned_memory import BLOCK, round_up
from emulator.kernel.planning.frames import Member, Use, size_of
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.kernel.planning.places import Place
from emulator.kernel.program import STATE, Address, Call, Procedure, Program
from emulator.kernel.translation.idle_skip_analysis import Linearity, has_only_plain_ages
from ladder.model.types import DataType

GAP_BYTES = 8


class WrittenBytes(NamedTuple):
    """Memory that is written. Fast-forward compares it, or else relies on the flag `changed`."""

    base: str
    offset: int
    size: int
    is_compared: bool = True


@dataclass
class Summary:
    """What a procedure's callers need to know of it, with all that it calls."""

    name: str
    pointers: tuple[str, ...]
    writes: set[WrittenBytes]  # leaving out ages and times
    gaps: list[bool] = field(default_factory=list)  # for each, whether it is a guard


class ProgramBuilder:
    """A `forceable` program is slower: it tests a flag before each write to a tag."""

    def __init__(self, layout: MemoryLayout, forceable: bool) -> None:
        self.layout = layout
        self.size = layout.size
        # A flag that is set by any change to a large array, which would be slow to compare.
        self.changed = Address(STATE, self.allocate(1))
        # This far after each byte of the state is another, which says whether it is forced.
        self.forced = self.allocate(layout.size) if forceable else None
        self.initial: int | None = None  # likewise for its initial value, if a `reset` needs it
        self.discarded = Address(STATE, self.allocate(1))  # takes the stores that do not happen
        self.has_lanes = any(circuit.lane_groups for circuit in layout.plan.top_level)
        self.two_scans = False  # it takes two scans, not one, to see how fast the timers advance
        self.only_plain_ages = True
        self.uses_clock = False
        self._procedures: list[Procedure] = []
        self._summaries: dict[str, Summary] = {}

    def allocate(self, size: int) -> int:
        start = round_up(self.size, 8 if size <= 8 else BLOCK)
        self.size = start + size
        return start

    def scratch(self, type: DataType) -> Place:
        return Place(type, Member(type, Use.SCRATCH), offset=self.allocate(size_of(type)))

    @cached_property
    def zeros(self) -> Address:
        """As many as any tag has bytes."""
        return Address(STATE, self.allocate(self.layout.size))

    def initial_values(self) -> int:
        if self.initial is None:
            self.initial = self.allocate(self.layout.size)
        return self.initial

    def add(self, procedure: Procedure, writes: Iterable[WrittenBytes]) -> Summary:
        procedure.name += str(len(self._procedures))
        summary = Summary(procedure.name, procedure.pointers, set(writes))
        self.only_plain_ages &= has_only_plain_ages(procedure)
        linearity = Linearity(procedure)
        self.two_scans |= linearity.depends_on_time
        for at in procedure.live:
            if procedure.nodes[at].op == "gap":
                procedure.gap_offsets[at] = GAP_BYTES * len(summary.gaps)
                summary.gaps += [at in linearity.guards] * max(procedure.lanes, 1)
            elif isinstance(call := procedure.effects.get(at), Call):
                procedure.gap_offsets[at] = GAP_BYTES * len(summary.gaps)
                summary.gaps += self._summaries[call.procedure].gaps
        self._procedures.append(procedure)
        self._summaries[summary.name] = summary
        return summary

    def finish(self, scan: Summary) -> Program:
        gaps = self.allocate(GAP_BYTES * len(scan.gaps))
        return Program(self.layout.plan.plant.scan, self._procedures, gaps, round_up(self.size))
