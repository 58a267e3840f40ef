"""Defines the netlist, a scan as a pure function of the state: no branches, calls, arrays or clock.

The state is a list of cells. Nodes refer to earlier nodes by position, so one pass in order works
a scan out. Besides the operators of `ladder.model.expressions.Op` (with `and`, `or` and `xor` on
exactly two arguments, and without `sel` and `limit`), a node is one of:

    cell      the cell at position `value`, as it was before this scan
    const     `value`
    select    (condition, if_true, if_false), of any type
    convert   (x), as `ladder.model.expressions.Convert`
    bit       (word): bit `value` of it
    with_bit  (word, on): the word with bit `value` replaced
    tick      (age): one scan older. `value` is the limit of its cell.
    reached   (age): whether it is at least `value`
    elapsed   (age): age times the scan time as a TIME, saturating

An AGE is the count of scans for which a timer has run. Only `cell`, `const` (0), `select` and
`tick` make one, and it never mixes with another cell's. A back end may keep it as a count or as a
start stamp. Counts from its cell's `limit` upwards all behave alike.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from itertools import islice
from typing import NamedTuple, TypeAlias

from ladder.model.plant import Alarm
from ladder.model.types import Type, Value


class Age(Enum):
    AGE = "age"

    @property
    def is_real(self) -> bool:
        return False


AGE = Age.AGE
NodeType: TypeAlias = Type | Age


class Node(NamedTuple):
    op: str
    type: NodeType
    args: tuple[int, ...] = ()
    value: Value = 0


@dataclass(frozen=True, slots=True)
class Cell:
    name: str  # a signal's, or a generated one
    type: NodeType
    initial: Value
    kept: bool  # through a power cycle
    limit: int = 0  # for an AGE


@dataclass(frozen=True)
class Netlist:
    """`cells` and `alarms` are the same whichever tags are forced."""

    scan: int
    cells: tuple[Cell, ...]
    nodes: tuple[Node, ...]
    updates: dict[int, int]  # cell: the node that it holds after the scan; others keep their value
    # Signals without a cell (the ET of a plain timer). Each node gives the value between scans,
    # when its `cell` nodes are read from the state at that moment.
    views: dict[str, int]
    alarms: dict[int, Alarm]  # BOOL cells that stick once their rung has raised the alarm
    # For each alarm, the nodes through which its error reaches the rest of the scan.
    results: dict[Alarm, list[int]] = field(default_factory=dict)

    def cone(self, roots: Iterable[int], across_scans: bool = False) -> list[int]:
        """The nodes that `roots` depend on, in order; optionally through earlier scans too."""
        seen: set[int] = set()
        pending = list(roots)
        while pending:
            if (at := pending.pop()) not in seen:
                seen.add(at)
                node = self.nodes[at]
                pending.extend(node.args)
                if across_scans and node.op == "cell" and int(node.value) in self.updates:
                    pending.append(self.updates[int(node.value)])
        return sorted(seen)


class NetlistBuilder:
    """Makes nodes, sharing equal ones and folding constant BOOLs."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._known: dict[object, int] = {}
        self.false = self.const(False, Type.BOOL)
        self.true = self.const(True, Type.BOOL)

    def node(self, op: str, type: NodeType, *args: int, value: Value = 0) -> int:
        # 0.0 and -0.0 are equal as keys, and are different constants.
        key = op, id(type), args, repr(value) if isinstance(value, float) else value
        at = self._known.setdefault(key, len(self.nodes))
        if at == len(self.nodes):
            self.nodes.append(Node(op, type, args, value))
        return at

    def forget(self) -> None:
        """Share no more nodes with those made so far, except for true and false."""
        self._known = dict(islice(self._known.items(), 2))

    def const(self, value: Value, type: NodeType) -> int:
        return self.node("const", type, value=value)

    def not_(self, a: int) -> int:
        if a in (self.false, self.true):
            return self.false if a == self.true else self.true
        node = self.nodes[a]
        return node.args[0] if node.op == "not" else self.node("not", Type.BOOL, a)

    def and_(self, *terms: int) -> int:
        return self._join("and", terms, self.true, self.false)

    def or_(self, *terms: int) -> int:
        return self._join("or", terms, self.false, self.true)

    def _join(self, op: str, terms: tuple[int, ...], neutral: int, absorbing: int) -> int:
        if absorbing in terms:
            return absorbing
        result = neutral
        for term in terms:
            if result == neutral:
                result = term
            elif term not in (neutral, result):
                result = self.node(op, Type.BOOL, *sorted((result, term)))
        return result

    def select(self, condition: int, if_true: int, if_false: int) -> int:
        if condition == self.true or if_true == if_false:
            return if_true
        if condition == self.false:
            return if_false
        if if_true == self.true:
            return self.or_(condition, if_false)
        if if_true == self.false:
            return self.and_(self.not_(condition), if_false)
        if if_false == self.false:
            return self.and_(condition, if_true)
        if if_false == self.true:
            return self.or_(self.not_(condition), if_true)
        return self.node("select", self.nodes[if_true].type, condition, if_true, if_false)
