"""Defines the data types of tags: elementary types, arrays and structures."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import accumulate, chain
from typing import TypeAlias

# BOOL is bool, the reals are float, and the integers and TIME (milliseconds) are int.
Value: TypeAlias = bool | int | float
Range: TypeAlias = tuple[Value, Value]  # the lowest and the highest


class Type(Enum):
    """An elementary type: its family and its width in bits."""

    BOOL = "bool", 1
    SINT = "signed", 8
    INT = "signed", 16
    DINT = "signed", 32
    LINT = "signed", 64
    USINT = "unsigned", 8
    UINT = "unsigned", 16
    UDINT = "unsigned", 32
    BYTE = "bits", 8
    WORD = "bits", 16
    DWORD = "bits", 32
    REAL = "real", 32
    LREAL = "real", 64
    TIME = "time", 32

    def __init__(self, family: str, bits: int) -> None:
        self.family = family
        self.bits = bits
        self.is_integer = family in ("signed", "unsigned", "bits")
        self.is_real = family == "real"
        self.is_number = self.is_integer or self.is_real
        self.is_signed = family in ("signed", "time")
        # The range, for integers and TIME.
        self.low = -(1 << bits - 1) if self.is_signed else 0
        self.high = self.low + (1 << bits) - 1
        self.zero: Value = False if family == "bool" else 0.0 if self.is_real else 0
        self.size = 1

    def wrap(self, value: int) -> int:
        """What an integer of this type holds after `value` overflows it."""
        return (value - self.low) % (1 << self.bits) + self.low

    def __str__(self) -> str:
        return self.name

    __repr__ = __str__
    __hash__ = object.__hash__  # Enum's own is written in Python, and types are hashed very often


@dataclass(frozen=True)
class Array:
    """ARRAY[low..high] OF element. More dimensions are arrays of arrays."""

    element: DataType
    low: int
    high: int

    @property
    def indices(self) -> range:
        return range(self.low, self.high + 1)

    @property
    def size(self) -> int:
        """How many elementary values it holds."""
        return (self.high - self.low + 1) * self.element.size

    def __str__(self) -> str:
        return f"ARRAY[{self.low}..{self.high}] OF {self.element}"


@dataclass(frozen=True)
class Member:
    name: str
    type: DataType
    initials: tuple[Value, ...]  # one for each of `leaves(type)`
    doc: str = ""


@dataclass(frozen=True, eq=False)
class Structure:
    name: str
    members: tuple[Member, ...]

    @cached_property
    def size(self) -> int:
        return sum(member.type.size for member in self.members)

    @cached_property
    def layout(self) -> dict[str, tuple[DataType, int]]:
        """By a member's name in lower case: its type, and how many values stand before it."""
        starts = accumulate((member.type.size for member in self.members), initial=0)
        return {member.name.lower(): (member.type, next(starts)) for member in self.members}

    @cached_property
    def member_names(self) -> frozenset[str]:
        return frozenset(member.name for member in self.members)

    def __str__(self) -> str:
        return self.name


DataType: TypeAlias = Type | Array | Structure

_STEP = re.compile(r"\[(0|-?[1-9][0-9]{0,8})\]|\.([^.\[]+)")


def leaves(type: DataType, name: str = "") -> Iterator[tuple[str, Type]]:
    """The elementary values inside a tag, in order, named like `name[2].speed`."""
    if isinstance(type, Type):
        yield name, type
    elif isinstance(type, Array):
        for index in type.indices:
            yield from leaves(type.element, f"{name}[{index}]")
    else:
        for member in type.members:
            yield from leaves(member.type, f"{name}.{member.name}")


def locate(type: DataType, path: str) -> tuple[DataType, int] | None:
    """The type of the part at a path like `[2].speed`, and how many values stand before it.

    None if there is no such part, or if the path is not spelt as `leaves` spells it.
    """
    offset = at = 0
    while step := _STEP.match(path, at):
        index, member = step.groups()
        if isinstance(type, Array) and index and type.low <= int(index) <= type.high:
            start = (int(index) - type.low) * type.element.size
            type = type.element
        elif isinstance(type, Structure) and member in type.member_names:
            type, start = type.layout[member.lower()]
        else:
            return None
        offset, at = offset + start, step.end()
    return (type, offset) if at == len(path) else None


def step_into(type: DataType, step: object) -> DataType:
    """The type of that member of a structure, or of any element of an array."""
    assert not isinstance(type, Type)
    return type.element if isinstance(type, Array) else type.layout[str(step).lower()][0]


def default_initials(type: DataType) -> tuple[Value, ...]:
    if isinstance(type, Type):
        return (type.zero,)
    if isinstance(type, Array):
        return default_initials(type.element) * len(type.indices)
    return tuple(chain.from_iterable(member.initials for member in type.members))
