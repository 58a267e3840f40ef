"""Turns a procedure of relay logic into a netlist, whose work can be done in any order."""

from functools import cached_property

from emulator.kernel.aligned_memory import round_up
from emulator.kernel.program import Load, Procedure, Program, Store
from emulator.kernel.translation.idle_skip_analysis import plain_ages
from ladder.lowering.netlist import Cell, Netlist, Node, NodeType
from ladder.model.types import Type


class RelayNetlist:
    """Each cell is at its place in `offsets`. Memory from `size` on is free for use.

    The gaps are cells too, at `gaps`, from where `gap_bytes` have to be copied to the procedure's.
    """

    def __init__(self, procedure: Procedure, program: Program) -> None:
        self.name = procedure.name
        self.gaps, self.gap_bytes = program.size, 8 * len(procedure.gap_offsets)
        self.size = self.gaps + round_up(self.gap_bytes)
        self._cells: dict[int, int] = {}  # by offset
        self._declared: list[Cell] = []
        nodes, updates = list(procedure.nodes), {}
        self.live = [at for at in procedure.live if nodes[at].op != "effect"]
        for at in procedure.live:
            effect, (op, type, args, _) = procedure.effects.get(at), nodes[at]
            if isinstance(effect, Load):
                nodes[at] = Node(
                    "cell", type, (), self._cell(effect.address.offset, type, effect.limit)
                )
            elif isinstance(effect, Store):
                updates[self._cell(effect.address.offset, nodes[args[0]].type)] = args[0]
            elif op == "gap":
                updates[self._cell(self.gaps + procedure.gap_offsets[at], Type.LINT)] = at
            else:
                assert effect is None, "relay logic has no other effects"
        self.live.sort()
        self.offsets = list(self._cells)
        self.netlist = Netlist(
            program.scan_time, tuple(self._declared), tuple(nodes), updates, {}, {}
        )

    @cached_property
    def plain_ages(self) -> dict[int, int]:
        return plain_ages(self.netlist.nodes, self.live)

    def _cell(self, offset: int, type: NodeType, limit: int = 0) -> int:
        if offset not in self._cells:
            self._cells[offset] = len(self._declared)
            self._declared.append(Cell("", type, 0, False, limit))
        return self._cells[offset]
