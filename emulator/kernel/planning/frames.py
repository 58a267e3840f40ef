"""Lays out the memory of one circuit, like the structure of a C compiler."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import accumulate
from typing import TypeAlias
from weakref import WeakKeyDictionary

from emulator.kernel.aligned_memory import BLOCK, round_up
from emulator.kernel.planning import thresholds
from emulator.kernel.planning.control_flow import PlannedCircuit, PlannedPlant
from emulator.kernel.planning.steps import ENABLE
from ladder import model
from ladder.lowering import ir
from ladder.lowering.boxes import TimerLogic, box_logic, with_literal
from ladder.lowering.netlist import AGE, Age
from ladder.lowering.symbolic_state import SymbolicState
from ladder.model.plant import Section
from ladder.model.types import Array, DataType, Structure, Type, Value

CLOCK = "#clock"  # milliseconds since the first power-up
# Unless a frame is packed, each value that the scan writes is padded to this size. A load next to
# a byte that was just stored can stall the CPU, which can make a whole scan four times as slow.
PADDED_BYTES = 4


class Use(Enum):
    TAG = auto()
    MEMORY = auto()  # of an edge or a box
    TIME = auto()  # an ET, a start time or the clock: fast-forward advances it
    STICKY = auto()  # a `reset` of its instance leaves it alone
    SCRATCH = auto()  # no part of the plant's state, like the copy of an in-out
    VIEW = auto()  # the ET of a plain timer, which has no memory but its age


@dataclass(eq=False, slots=True)
class Member:
    type: MemberType
    use: Use
    initials: Sequence[Value] = ()
    kept: bool = False  # through a power cycle
    limit: int = 0  # of an age in scans, or of a VIEW in milliseconds
    offset: int = 0
    lanes: int = 1  # for an instance: how many share the memory at `offset`, and which it is
    lane: int = 0
    is_padded: bool = False


class Frame:
    """The members of a circuit's instances. A box's are named like `delay.Q`.

    Instances in vector lanes interleave their frames: each value becomes an array over the lanes.
    """

    def __init__(self, in_lanes: bool = False) -> None:
        self.in_lanes = in_lanes
        self.members: dict[str, Member] = {}
        self.boxes: dict[str, tuple[model.Box, bool]] = {}  # and whether it runs in every scan
        self.size = 0

    def place(self, name: str, member: Member, alignment: int = 1) -> None:
        member.offset = round_up(self.size, alignment)
        member.is_padded = member.type is Type.BOOL and alignment == PADDED_BYTES
        self.members[name] = member
        self.size = member.offset + round_up(size_of(member.type) * member.lanes, alignment)


MemberType: TypeAlias = DataType | Age | Frame

_offsets = WeakKeyDictionary[Structure, list[int]]()


def size_of(type: MemberType) -> int:
    """In bytes. Arrays and structures have no padding, so they are laid out like a row."""
    if isinstance(type, Type):
        return max(type.bits // 8, 1)
    if isinstance(type, Array):
        return len(type.indices) * size_of(type.element)
    if isinstance(type, Structure):
        return member_offsets(type)[-1]
    return type.size if isinstance(type, Frame) else size_of(Type.UDINT)


def member_offsets(structure: Structure) -> list[int]:
    """Where each member starts, and last where the structure ends."""
    if structure not in _offsets:
        sizes = (size_of(member.type) for member in structure.members)
        _offsets[structure] = list(accumulate(sizes, initial=0))
    return _offsets[structure]


class _CellRecorder(SymbolicState):
    clock = CLOCK


class FrameBuilder:
    """Instances share a frame, and so their code, unless their timers differ."""

    def __init__(self, plan: PlannedPlant, packed: bool) -> None:
        self._plan = plan
        self._packed = packed
        self._frames: dict[tuple[object, ...], Frame] = {}

    def add_tags(
        self, frame: Frame, circuit: PlannedCircuit, written: Collection[str], kept: bool = False
    ) -> None:
        is_main = circuit is self._plan.main
        for name, tag in circuit.lowered.circuit.tags.items():
            if tag.section is Section.IN_OUT and not frame.in_lanes:
                continue
            use = Use.SCRATCH if tag.section is Section.IN_OUT else Use.TAG
            keeps = kept or tag.retain or (is_main and tag.section is Section.INPUT)
            member = Member(tag.type, use, tag.initials, keeps)
            frame.place(name, member, self.alignment(frame, member) if name in written else 1)

    def add_logic(
        self,
        frame: Frame,
        circuit: PlannedCircuit,
        every_scan: bool = True,
        literals: Mapping[str, model.Expr] = {},
        kept: bool = False,
        prefix: str = "",
    ) -> None:
        """The memories of its edges, boxes and instances. `prefix` is for its variables' names."""
        lowered = circuit.lowered
        once = ir.run_exactly_once(lowered.body) if every_scan and lowered.boxes else set()
        members = {
            prefix + v.name: Member(v.type, Use.STICKY if v.sticky else Use.MEMORY, (), v.sticky)
            for v in lowered.variables
            if v.remembers
        }
        members |= {prefix + name: Member(type, Use.MEMORY) for name, type in circuit.saved.items()}
        for name, box in lowered.boxes.items():
            if isinstance(box, model.Box):
                frame.boxes[name] = with_literal(box, literals), name in once
                members |= self._of_box(*frame.boxes[name])
        # The ages stand together, so that relay logic can count many of them in one vector.
        for name, member in sorted(members.items(), key=lambda item: item[1].type is AGE):
            member.kept |= kept
            if member.use is Use.VIEW:
                member.offset = members[name.removesuffix("ET") + "#age"].offset
                frame.members[name] = member
            else:
                frame.place(name, member, self.alignment(frame, member))
        self._add_instances(frame, circuit, once, kept)

    def alignment(self, frame: Frame, member: Member) -> int:
        natural = size_of(member.type) if isinstance(member.type, Type | Age) else 8
        return natural if self._packed or frame.in_lanes else max(natural, PADDED_BYTES)

    def _of_box(self, box: model.Box, every_scan: bool) -> Iterator[tuple[str, Member]]:
        recorder = _CellRecorder(self._plan.plant, ())
        logic = box_logic(box.kind)(recorder, box, box.name, box.retain, every_scan)
        times = (logic.et, logic.age) if isinstance(logic, TimerLogic) else ()
        for cell in recorder.cells:
            use = Use.TIME if cell.name in times and cell.type is not AGE else Use.MEMORY
            yield cell.name, Member(cell.type, use, (cell.initial,), cell.kept, cell.limit)
        if isinstance(logic, TimerLogic) and logic.plain:
            yield logic.et, Member(AGE, Use.VIEW, limit=logic.fixed or 0)

    def _add_instances(
        self, frame: Frame, circuit: PlannedCircuit, once: set[str], kept: bool
    ) -> None:
        for calls in circuit.lane_groups:
            inner = self._frame_for(calls, once, in_lanes=True)
            lanes, offset = _lanes_for(len(calls)), round_up(frame.size, BLOCK)
            frame.size = offset + lanes * inner.size
            for lane, call in enumerate(calls):
                keeps = kept or call.retain
                frame.members[call.name] = Member(
                    inner, Use.MEMORY, (), keeps, 0, offset, lanes, lane
                )
        for call in circuit.lowered.circuit.calls:
            if call.name not in frame.members:
                inner = self._frame_for([call], once, in_lanes=False)
                frame.place(call.name, Member(inner, Use.MEMORY, (), kept or call.retain), 8)

    def _frame_for(self, calls: Sequence[model.Call], once: set[str], in_lanes: bool) -> Frame:
        """A timer is cheaper if it runs in every scan, and if its calls agree on its preset."""
        name = calls[0].block
        block, every_scan = self._plan.blocks[name], all(call.name in once for call in calls)
        literals = {}
        if every_scan and (in_lanes or self._plan.costs.is_inlined(name)):
            literals = _common_literals(calls, block)
        key = name, every_scan, in_lanes, *((pin, value.value) for pin, value in literals.items())
        if key not in self._frames:
            self._frames[key] = frame = Frame(in_lanes)
            self.add_tags(frame, block, block.lowered.circuit.tags)
            if in_lanes:
                frame.place(ENABLE, Member(Type.BOOL, Use.STICKY, (True,)))
            self.add_logic(frame, block, every_scan, literals)
            frame.size = round_up(frame.size, 8)
        return self._frames[key]


def _lanes_for(instances: int) -> int:
    """Whole vectors, so that the loop over the lanes has no remainder."""
    *wide, narrow = (round_up(instances, width) for width in thresholds.VECTOR_LANES)
    return next((lanes for lanes in wide if lanes <= instances * thresholds.LANE_PADDING), narrow)


def _common_literals(calls: Sequence[model.Call], block: PlannedCircuit) -> dict[str, model.Const]:
    """The presets of the block's timers that all these calls give as the same literal."""
    boxes = (box for box in block.lowered.boxes.values() if isinstance(box, model.Box))
    presets = (box.pins["preset"] for box in boxes if box.kind.is_timer)
    found = {}
    for pin in (preset.name for preset in presets if isinstance(preset, model.Ref)):
        given = [call.inputs.get(pin) for call in calls]
        literals = [each for each in given if isinstance(each, model.Const)]
        if len(literals) == len(given) and len({each.value for each in literals}) == 1:
            found[pin] = literals[0]
    return found
