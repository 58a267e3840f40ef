"""Covers Boolean logic with lookup tables (LUTs) of up to six inputs, as an FPGA tool does.

Plain timers are included. Whether the age ticks or resets is one bit, and all that the rungs need
of the old age is whether a tick brings it to the limit, which is another.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

from emulator.kernel.codegen.relay_netlist import RelayNetlist
from ladder.lowering.netlist import AGE
from ladder.model.types import Type

MOST_INPUTS = 6
_MOST_NODES = 40  # inside one LUT
_COPY_UP_TO = 2  # logic with so few inputs is duplicated in each LUT that uses it
_ALL_ROWS = 2**64 - 1
_COLUMNS = [sum(1 << row for row in range(64) if row >> n & 1) for n in range(MOST_INPUTS)]
_LOGIC = ("and", "or", "xor", "not", "select", "const")


class Lut(NamedTuple):
    inputs: frozenset[int]
    inside: frozenset[int]  # the nodes that it replaces
    depth: int


class LutMapping:
    """The LUTs in `tables` and the nodes in `scalars` together compute all that the scan stores."""

    def __init__(self, logic: RelayNetlist) -> None:
        self.netlist = netlist = logic.netlist
        self.nodes = nodes = netlist.nodes
        self._owners = logic.plain_ages
        self.timers = {int(nodes[cell].value): cell for cell in self._owners.values()}
        # The cells that are stored from a bit, and the node of each.
        self.bit_updates = {
            cell: at
            for cell, at in netlist.updates.items()
            if cell in self.timers or netlist.cells[cell].type is Type.BOOL
        }
        self._uses = Counter(arg for at in logic.live for arg in nodes[at].args)
        self._uses.update(set(netlist.updates.values()))
        self._best: dict[int, Lut] = {}
        self._depth: dict[int, int] = {}
        self.scalars: list[int] = []
        for at in logic.live:
            if self._is_logic(at):
                self._best[at] = lut = self._choose(at)
                self._depth[at] = lut.depth
            else:
                self._depth[at] = max((self._depth[arg] for arg in nodes[at].args), default=0)
                if nodes[at].op not in ("cell", "const"):
                    self.scalars.append(at)
        self.tables = self._cover()

    def _is_logic(self, at: int) -> bool:
        op, type, args, _ = self.nodes[at]
        if type is AGE:
            return op == "const" or (op != "cell" and at in self._owners)
        return type is Type.BOOL and (op in _LOGIC or (op == "reached" and args[0] in self._owners))

    def _args(self, at: int) -> tuple[int, ...]:
        """A plain age's `cell` node stands for the bit that says that it is due."""
        op, _, args, _ = self.nodes[at]
        return () if op == "tick" else (args[0], self._owners[args[0]]) if op == "reached" else args

    def _choose(self, at: int) -> Lut:
        """Absorb as much of the node's fan-in as fits, unless that increases the depth."""
        choices = []
        for arg in self._args(at):
            below = self._best.get(arg)
            outside = Lut(frozenset((arg,)), frozenset(), self._depth[arg] + 1)
            if below is None or (self._uses[arg] > 1 and len(below.inputs) > _COPY_UP_TO):
                choices.append([outside])
            else:
                choices.append([below, outside])
        best = None
        for parts in product(*choices):
            inputs = frozenset[int]().union(*(part.inputs for part in parts))
            inside = frozenset((at,)).union(*(part.inside for part in parts))
            if len(inputs) <= MOST_INPUTS and len(inside) <= _MOST_NODES:
                lut = Lut(inputs, inside, max((part.depth for part in parts), default=1))
                if all(part is options[0] for part, options in zip(parts, choices, strict=True)):
                    return lut
                if best is None or (lut.depth, -len(inside)) < (best.depth, -len(best.inside)):
                    best = lut
        assert best
        return best

    def _cover(self) -> dict[int, Lut]:
        wanted = {*self.bit_updates.values()}
        for at in self.scalars:
            wanted.update(arg for arg in self.nodes[at].args if self.nodes[arg].op != "const")
        for at in reversed(self._best):
            if at in wanted:
                wanted |= self._best[at].inputs
        return {at: lut for at, lut in self._best.items() if at in wanted}

    def truth_table(self, at: int, inputs: list[int | None]) -> int:
        """Bit `n` is the result when the inputs, first to last, are the bits of `n`."""
        rows = dict(zip(inputs, _COLUMNS, strict=False))
        for inner in sorted(self.tables[at].inside):
            node, args = self.nodes[inner], [rows[arg] for arg in self._args(inner)]
            match node.op:
                case "and" | "reached":
                    rows[inner] = args[0] & args[1]
                case "or":
                    rows[inner] = args[0] | args[1]
                case "xor":
                    rows[inner] = args[0] ^ args[1]
                case "not":
                    rows[inner] = args[0] ^ _ALL_ROWS
                case "select":
                    rows[inner] = args[0] & args[1] | ~args[0] & args[2]
                case "tick" | "const":
                    rows[inner] = _ALL_ROWS if node.op == "tick" or node.value else 0
                case unknown:
                    raise ValueError(f"no truth table for the operator {unknown}")
        return rows[at]
