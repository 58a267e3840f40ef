"""Defines the kernel's own form of a scan: procedures of nodes that load, store, branch and call.

The nodes are those of `ladder.lowering.netlist`, and are evaluated in order. In place of `cell`
there is `load`, and every other effect is a node `effect`. `Procedure.effects` says what each does.
These nodes are the kernel's own:

    since     (start, now): the difference of two readings of the clock as a TIME, saturating
    advance   (now): the clock one scan later
    with_bits (word, on): the word with each bit in the mask `value` replaced
    differs   (a, b): whether they differ in any bit
    gap       (a, b): a - b, or just (a), as a LINT. It is stored for `idle_skip_analysis`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ladder.lowering.netlist import Node

# The pointers that procedures are given. A block also gets one for each in-out.
STATE = "state"  # the start of all memory
INSTANCE = "instance"
GAPS = "gaps"  # see `idle_skip_analysis`


class Address(NamedTuple):
    base: str
    offset: int = 0
    stride: int = 0  # from one vector lane to the next


class Load(NamedTuple):
    """The node's argument, if it has one, is added to the address."""

    address: Address
    is_time: bool = False  # fast-forward advances it
    limit: int = 0  # of an age
    is_padded: bool = False  # a BOOL that has 32 bits to itself


class Store(NamedTuple):
    """Stores the node's first argument. A second is added to the address."""

    address: Address
    is_time: bool = False
    is_padded: bool = False


class SetFlag(NamedTuple):
    """Sets a BOOL if the node's argument is true, in any lane."""

    address: Address


class Copy(NamedTuple):
    """The node's two arguments are added to the addresses.

    With `changed`, that flag is set if the copy changes anything. With `forced`, a byte is left
    alone if the byte that much further on is not zero.
    """

    to: Address
    source: Address
    size: int
    changed: Address | None = None
    forced: int | None = None


class Call(NamedTuple):
    procedure: str
    pointers: tuple[Address, ...]


class BeginIf:
    """Skips to the matching `EndIf` unless the node's argument is true."""


class EndIf:
    """No node since the `BeginIf` is used after it."""


Effect: TypeAlias = Load | Store | SetFlag | Copy | Call | BeginIf | EndIf


@dataclass
class Procedure:
    name: str
    pointers: tuple[str, ...]
    lanes: int  # it runs once for each of so many, or just once if this is 0
    is_relay_logic: bool  # it only loads and stores, at fixed offsets from STATE
    nodes: list[Node]
    effects: dict[int, Effect]
    live: list[int]  # the nodes to evaluate, in order
    # For each `gap` node: where its value goes, from GAPS. For each call: the callee's GAPS.
    gap_offsets: dict[int, int] = field(default_factory=dict)


@dataclass
class Program:
    """The last procedure is the scan. It takes only STATE, and finds its GAPS at `gaps`."""

    scan_time: int
    procedures: list[Procedure]
    gaps: int
    size: int  # of the memory that it uses

    @property
    def node_count(self) -> int:
        return sum(len(procedure.live) for procedure in self.procedures)
