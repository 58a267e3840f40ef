"""Lays out the memory of a whole plant, and finds each signal in it by name.

Nothing here is done for each element of an array, so that large arrays do not slow the start.
"""

import re
import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.kernel.aligned_memory import Bytes, aligned_zeros, round_up
from emulator.kernel.planning.control_flow import PlannedPlant
from emulator.kernel.planning.frames import (
    CLOCK,
    Frame,
    FrameBuilder,
    Member,
    MemberType,
    Use,
    member_offsets,
    size_of,
)
from emulator.kernel.planning.places import Place
from emulator.signal_table import numpy_type
from ladder.lowering.netlist import AGE
from ladder.model.plant import REAL_DIVISION, Alarm
from ladder.model.types import Array, Structure, Type

STARTED, FIELD_STARTED = "#started", "#field_started"  # false in the first scan
FIELD = "#field."  # begins the names of its variables, which are numbered like the plant's

_ALARM_CODES = ("index-out-of-range", "division-by-zero", REAL_DIVISION)
_LETTERS: dict[object, str] = {type: numpy_type(type).char for type in Type}
_LETTERS |= {Type.LINT: "q", AGE: "I"}  # numpy's letter for a LINT depends on the platform
_FORMATS = {type: struct.Struct("=" + letter) for type, letter in _LETTERS.items()}
_STEP = re.compile(r"\[(-?\d+)\]|([^.\[]+)")


class Slot(NamedTuple):
    """Where an elementary value is. A plain timer's ET is its age, and has the timer's `preset`."""

    offset: int
    format: struct.Struct
    preset: int | None = None


class MemoryLayout:
    """Tags come first, in the order of Rows, so that a row of inputs is copied in one piece.

    The plant's state is the first `size` bytes of memory. Generated code uses what follows.
    """

    def __init__(self, plan: PlannedPlant, packed: bool) -> None:
        self.plan = plan
        self.ports = plan.ports
        frame = _top_frame(plan, FrameBuilder(plan, packed))
        for _, *hidden in self.ports:
            for signal in hidden:
                frame.place(signal.name, Member(signal.type, Use.MEMORY, (signal.initial,), True))
        self.top = Place(frame, Member(frame, Use.MEMORY))
        circuits = (*plan.blocks.values(), *plan.top_level)
        rungs = (rung for circuit in circuits for rung in circuit.alarm_rungs)
        self.alarm_list = [Alarm(code, rung) for rung in rungs for code in _ALARM_CODES]
        self.first_alarm = frame.size
        self.alarms = {alarm: offset for offset, alarm in enumerate(self.alarm_list, frame.size)}
        self.size = round_up(frame.size + len(self.alarm_list))
        self.members = [each for each in self.top.members() if each[1].member.use is not Use.VIEW]
        self.slots = _Slots(self.top)
        self.joint_format = lru_cache(maxsize=64)(partial(_joint_format, self.slots))
        self.port_enables = {p.enable.name: frame.members[p.enable.name].offset for p in self.ports}

    @cached_property
    def initial(self) -> Bytes:
        memory = aligned_zeros(self.size)
        for _, place, _ in self.members:
            if not (values := place.member.initials):
                continue
            if place.lanes == 1:
                struct.pack_into("=" + _letters(place.type), memory.data, place.offset, *values)
            else:
                for leaf, value in zip(place.leaves(), values, strict=True):
                    _FORMATS[leaf.type].pack_into(memory.data, leaf.address.offset, value)
        return memory

    @cached_property
    def lost_without_power(self) -> NDArray[np.bool_]:
        lost = np.zeros(self.size, np.bool_)
        for place in (place for _, place, is_kept in self.members if not is_kept):
            for part in place.leaves() if place.lanes > 1 else [place]:
                lost[part.address.offset :][: size_of(part.type)] = True
        return lost

    def has_enabled_port(self, state: Bytes) -> bool:
        return bool(self.ports and state[self._enable_offsets].any())

    @cached_property
    def _enable_offsets(self) -> NDArray[np.int64]:
        return np.array([*self.port_enables.values()])

    def names_at(self, offsets: Iterable[int]) -> list[str]:
        """The signals and hidden memories that those bytes belong to."""
        starts, places = self._by_offset
        found: dict[str, None] = {}
        for offset in offsets:
            name, place = places[bisect_right(starts, offset) - 1]
            inside = offset - place.address.offset
            if inside < size_of(place.type) and place.member.use is not Use.SCRATCH:
                found[name := name + _path_to(place.type, inside)] = None
                if place.type is AGE:
                    found[name.removesuffix("#age") + "ET"] = None
        return list(found)

    @cached_property
    def _by_offset(self) -> tuple[list[int], list[tuple[str, Place]]]:
        places = [pair for name, place, _ in self.members for pair in _in_one_piece(name, place)]
        places.sort(key=lambda pair: pair[1].address.offset)
        return [place.address.offset for _, place in places], places


class _Slots(dict[str, Slot]):
    """By the name of a signal or of a hidden memory. Each is worked out when first asked for."""

    def __init__(self, top: Place) -> None:
        self._top = top

    def __missing__(self, name: str) -> Slot:
        assert isinstance(self._top.type, Frame)
        if name in self._top.type.members:
            place = self._top.named(name)
        else:
            steps = (int(index) if index else member for index, member in _STEP.findall(name))
            place = self._top
            for step in steps:
                if not isinstance(place.type, Frame):
                    place = place.part(step)
                elif step in place.type.members:
                    place = place.named(str(step))
                else:  # a box
                    place = place.named(f"{step}.{next(steps, '')}")
        preset = place.member.limit if place.member.use is Use.VIEW else None
        self[name] = slot = Slot(place.address.offset, _FORMATS[place.type], preset)
        return slot


def _joint_format(slots: _Slots, names: tuple[str, ...]) -> struct.Struct | None:
    """Reads those signals in one call, in order of address. None if one is an ET that is a view."""
    letters, end = "=", 0
    for offset, format, preset in sorted({slots[name] for name in names}, key=lambda s: s.offset):
        if preset is not None:
            return None
        letters += f"{offset - end}x{format.format[1:]}"
        end = offset + format.size
    return struct.Struct(letters)


def _top_frame(plan: PlannedPlant, builder: FrameBuilder) -> Frame:
    """The main program, the field and the properties see each other's tags."""
    frame, plant = Frame(), plan.plant
    written = plant.main.written_tags | (plant.field.written_tags if plant.field else set())
    builder.add_tags(frame, plan.main, written)
    if plan.field:
        builder.add_tags(frame, plan.field, written, kept=True)
    hidden = {p.signal: Member(Type.BOOL, Use.MEMORY, (p.claim.quiet,)) for p in plant.properties}
    hidden[STARTED] = Member(Type.BOOL, Use.MEMORY)
    hidden[FIELD_STARTED] = Member(Type.BOOL, Use.MEMORY, kept=True)
    hidden[CLOCK] = Member(Type.LINT, Use.TIME, kept=True)
    for name, member in hidden.items():
        frame.place(name, member, builder.alignment(frame, member))
    if plan.field:
        builder.add_logic(frame, plan.field, kept=True, prefix=FIELD)
    builder.add_logic(frame, plan.main)
    builder.add_logic(frame, plan.properties)
    return frame


def _letters(type: MemberType) -> str:
    """Its format for the `struct` module."""
    if isinstance(type, Structure):
        return "".join(_letters(member.type) for member in type.members)
    if not isinstance(type, Array):
        return _LETTERS[type]
    element = _letters(type.element)
    return f"{len(type.indices)}{element}" if len(element) == 1 else element * len(type.indices)


def _path_to(type: MemberType, offset: int) -> str:
    if isinstance(type, Array):
        position, inside = divmod(offset, size_of(type.element))
        return f"[{type.low + position}]{_path_to(type.element, inside)}"
    if isinstance(type, Structure):
        offsets = member_offsets(type)
        member = type.members[at := bisect_right(offsets, offset) - 1]
        return f".{member.name}{_path_to(member.type, offset - offsets[at])}"
    return ""


def _in_one_piece(name: str, place: Place) -> Iterator[tuple[str, Place]]:
    """The values of a tag in lanes are not next to each other."""
    if place.lanes == 1:
        yield name, place
        return
    for leaf in place.leaves():
        yield name + _path_to(place.type, (leaf.offset - place.offset) // place.lanes), leaf
