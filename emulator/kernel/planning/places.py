"""Finds the address of a tag, a member or an element, from the address of what contains it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from emulator.kernel.planning.frames import Frame, Member, MemberType, member_offsets, size_of
from emulator.kernel.program import STATE, Address
from ladder.model.types import Array, Structure


class Place(NamedTuple):
    """Something in memory. It is `member`, or lies inside it."""

    type: MemberType
    member: Member
    base: str = STATE  # the pointer from which `offset` counts
    offset: int = 0
    lanes: int = 1
    lane: int | None = 0  # None in the loop over all the lanes
    is_forceable: bool = False

    @property
    def address(self) -> Address:
        """Of an elementary value, or of anything that is not in lanes."""
        if self.lanes == 1:
            return Address(self.base, self.offset)
        if self.lane is None:
            return Address(self.base, self.offset, size_of(self.type))
        return Address(self.base, self.offset + self.lane * size_of(self.type))

    @property
    def span(self) -> int:
        """The bytes from `offset` to its end, with those of the other lanes."""
        return size_of(self.type) * self.lanes

    @property
    def is_padded(self) -> bool:
        return self.member.is_padded and self.lanes == 1

    def inside(self, type: MemberType, offset: int) -> Place:
        _, member, base, start, lanes, lane, is_forceable = self
        return Place(type, member, base, start + offset * lanes, lanes, lane, is_forceable)

    def named(self, name: str, is_forceable: bool = False) -> Place:
        """A member of its frame."""
        assert isinstance(self.type, Frame)
        member = self.type.members[name]
        lanes, lane = (member.lanes, member.lane) if member.lanes > 1 else (self.lanes, self.lane)
        offset = self.offset + member.offset * self.lanes
        return Place(member.type, member, self.base, offset, lanes, lane, is_forceable)

    def part(self, step: str | int) -> Place:
        """An element of its array, or a member of its structure. A KeyError if it has none."""
        type = self.type
        if isinstance(type, Array) and isinstance(step, int) and step in type.indices:
            return self.inside(type.element, (step - type.low) * size_of(type.element))
        if isinstance(type, Structure) and isinstance(step, str):
            for member, offset in zip(type.members, member_offsets(type), strict=False):
                if member.name == step:
                    return self.inside(member.type, offset)
        raise KeyError(step)

    def leaves(self) -> Iterator[Place]:
        """The elementary values of a tag, in order."""
        if isinstance(self.type, Array):
            for index in self.type.indices:
                yield from self.part(index).leaves()
        elif isinstance(self.type, Structure):
            for member, offset in zip(self.type.members, member_offsets(self.type), strict=False):
                yield from self.inside(member.type, offset).leaves()
        else:
            yield self

    def members(self, prefix: str = "", kept: bool = False) -> Iterator[tuple[str, Place, bool]]:
        """The members of its frame and of the instances in it, and whether each is retained."""
        assert isinstance(self.type, Frame)
        for name, member in self.type.members.items():
            place, keeps = self.named(name), kept or member.kept
            if isinstance(member.type, Frame):
                yield from place.members(f"{prefix}{name}.", keeps)
            else:
                yield prefix + name, place, keeps
