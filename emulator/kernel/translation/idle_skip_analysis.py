"""Finds what the scan loop must watch, so that skipping idle scans gives the same result.

A timer's age is the number of scans for which it has run. While no comparison changes its result,
each value computed from ages, ETs and the clock changes linearly with time. So the scan also
stores a gap, `a - b`, for each comparison of such values. A skip must not change its sign. A value
that is used in any other way gets a gap too, called a guard. A skip needs that to be constant.

Each call has gaps of its own. A timer whose ET is never read needs none: only its expiry matters.
"""

from collections.abc import Iterable, Sequence

from emulator.kernel.program import EndIf, Load, Procedure, Store
from ladder.lowering.netlist import AGE, Node
from ladder.model.expressions import COMPARISONS
from ladder.model.types import Type

_WIDE_ENOUGH = (Type.TIME, Type.DINT, Type.LINT)
_READS = ("cell", "load")


def plain_ages(nodes: Sequence[Node], live: Iterable[int]) -> dict[int, int]:
    """Maps each node of a plain age to the node that reads it. A plain age only ticks or resets."""
    owners: dict[int, int] = {}
    unusual: set[int] = set()
    for at in live:
        op, type, args, _ = nodes[at]
        if type is AGE and op in _READS:
            owners[at] = at
        for arg in args:
            if arg in owners:
                if type is AGE:
                    owners[at] = owners[arg]
                if op == "elapsed" or (op == "tick") != (nodes[arg].op in _READS):
                    unusual.add(owners[arg])
    return {at: read for at, read in owners.items() if read not in unusual}


def has_only_plain_ages(procedure: Procedure) -> bool:
    nodes, plain = procedure.nodes, plain_ages(procedure.nodes, procedure.live)
    ages = (at for at in procedure.live if nodes[at].type is AGE and nodes[at].op != "const")
    return all(at in plain for at in ages)


class Linearity:
    """Finds a procedure's `moving` nodes, which are linear in time, and adds their `gap` nodes."""

    def __init__(self, procedure: Procedure) -> None:
        self._nodes, self._effects = procedure.nodes, procedure.effects
        self.moving: set[int] = set()
        self.guards: set[int] = set()
        self._known: set[tuple[int, ...]] = set()  # the gaps that are sure to have been stored
        self._guarded: list[int] = []  # they count as constant, as far as that is sure
        self._live: list[int] = []
        for at in procedure.live:
            self._live.append(at)
            self._visit(at)
        procedure.live = self._live
        self.depends_on_time = bool(self.moving or self.guards)

    def _visit(self, at: int) -> None:
        op, type, args, _ = node = self._nodes[at]
        effect = self._effects.get(at)
        if isinstance(effect, EndIf):
            self._known.clear()
            self.moving.update(self._guarded)
        if op == "elapsed" or (isinstance(effect, Load) and effect.is_time):
            self.moving.add(at)
        elif self.moving.isdisjoint(args) or (isinstance(effect, Store) and effect.is_time):
            return
        elif op in COMPARISONS and self._fits(args):
            self._gap(*args)
        elif op in ("min", "max") and self._fits(args):
            self._gap(*args)
            self.moving.add(at)
        # `since` saturates, but only past every preset that it can be compared with.
        elif op in ("select", "since", "advance") or self._cannot_wrap(node):
            self.moving.add(at)
        elif op in ("convert", "+", "-") and type in (Type.TIME, Type.DINT):
            # It is linear until it overflows, so watch its distance from both limits.
            for end in (type.low, type.high):
                self._gap(at, self._add(Node("const", type, value=end)))
            self.moving.add(at)
        else:  # always safe: its inputs must not change at all
            for arg in sorted(self.moving.intersection(args)):
                self._gap(arg)
                self._guarded.append(arg)
                self.moving.remove(arg)

    def _gap(self, *args: int) -> None:
        """With one argument it is a guard."""
        if args not in self._known:
            self._known.add(args)
            at = self._add(Node("gap", Type.LINT, args))
            if len(args) == 1:
                self.guards.add(at)

    def _add(self, node: Node) -> int:
        self._live.append(len(self._nodes))
        self._nodes.append(node)
        return self._live[-1]

    def _cannot_wrap(self, node: Node) -> bool:
        if node.op == "convert":
            return node.type in _WIDE_ENOUGH and self._nodes[node.args[0]].type is not Type.LINT
        return node.op == "+" and node.type is Type.LINT and self._fits(node.args)

    def _fits(self, args: tuple[int, ...], depth: int = 3) -> bool:
        """Whether these are so far inside a LINT that no sum or difference of them wraps."""
        for at in args:
            op, type, inner, value = self._nodes[at]
            if type is not Type.LINT or (op == "const" and abs(value) < 2**40):
                continue
            widened = op == "convert" and self._nodes[inner[0]].type in (Type.TIME, Type.DINT)
            if not (widened or (op == "+" and depth and self._fits(inner, depth - 1))):
                return False
        return True
