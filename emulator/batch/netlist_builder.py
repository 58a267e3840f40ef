"""Builds the netlist that a batch runs: a plant's scan, with timers as bit-sliced countdowns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ladder.lowering.netlist import AGE, Cell, Netlist, NetlistBuilder, Node
from ladder.model.types import Type, Value


@dataclass(frozen=True)
class Countdown:
    """A timer as a bit-sliced down counter. After each scan the driver applies `keep` and `tick`.

    Its bit rows hold `scans - 2 - age`, and `due` is their sign: the next tick expires the timer.
    """

    scans: int
    due: int
    keep: int  # false puts the age back to 0
    tick: int  # and then true adds 1

    @property
    def bits(self) -> int:
        return (self.scans - 2).bit_length()


class BatchNetlist(NetlistBuilder):
    """A netlist under construction. A cell's number is the position of its `cell` node."""

    def __init__(self) -> None:
        super().__init__()
        self.cells: dict[int, Cell] = {}
        self.named: dict[str, int] = {}
        self.updates: dict[int, int] = {}
        self.countdowns: list[Countdown] = []
        self._outputs: dict[int, int] = {}

    def cell(self, name: str, type: Type = Type.BOOL, initial: Value = 0, kept: bool = True) -> int:
        at = self.named[name] = self.node("cell", type, value=len(self.cells))
        self.cells[at] = Cell(name, type, initial, kept)
        return at

    def output(self, node: int) -> int:
        """A cell in which each scan leaves the BOOL `node`."""
        if node not in self._outputs:
            self._outputs[node] = self.cell(f"#output{node}")
            self.updates[self._outputs[node]] = node
        return self._outputs[node]

    def latch(self, name: str, node: int) -> int:
        """A cell that stays true once `node` has been."""
        cell = self.cell(name)
        self.updates[cell] = self.or_(cell, node)
        return cell

    def after(self, cell: int) -> int:
        return self.updates.get(cell, cell)

    def cone(self, cells: Iterable[int]) -> list[int]:
        """The cone of influence of these cells, across scans, in order."""
        drives = {c.due: (c.keep, c.tick) for c in self.countdowns}
        seen, pending = set[int](), list(cells)
        while pending:
            if (at := pending.pop()) not in seen:
                seen.add(at)
                pending += (*self.nodes[at].args, self.after(at), *drives.get(at, ()))
        return sorted(seen)


class SkipCells(NamedTuple):
    """The cells with which each lane skips its own idle scans. See `driver_codegen._skip`."""

    settled: int  # the lane may skip scans, and the scan changed nothing in it
    came_due: int
    bits: list[int]
    timing: int  # it lies next to the bits

    @classmethod
    def over(cls, logic: BatchNetlist, allowed: int, state: Iterable[int]) -> SkipCells:
        """For the lanes where `allowed` is true. `state` holds the cells that must stand still."""
        same = [allowed]
        for cell in filter(logic.updates.__contains__, state):
            differs = "xor" if logic.cells[cell].type is Type.BOOL else "<>"
            same.append(logic.not_(logic.node(differs, Type.BOOL, logic.after(cell), cell)))
        width = max((countdown.bits for countdown in logic.countdowns), default=0)
        came_due, *bits, timing = (logic.cell(f"#skip{n}") for n in range(width + 2))
        return cls(logic.output(logic.and_(*same)), came_due, bits, timing)

    @property
    def cells(self) -> list[int]:
        return [self.settled, self.came_due, *self.bits, self.timing]


def due_cell(age: str, scans: int) -> str:
    return f"{age}#due{scans}"


def expired_cell(age: str, scans: int) -> str:
    return f"{age}#expired{scans}"


class InlinedScan:
    """Copies into `logic` the part of a plant's netlist that the cells in `wanted` depend on.

    The plant reads `given[name]` in place of that cell. A timer's age is a DINT if a rung reads its
    elapsed time. Otherwise it becomes a Countdown for each preset that it is compared with, and the
    ages computed from it become pairs of BOOLs, as in Countdown: (keep, tick).
    """

    def __init__(
        self,
        logic: BatchNetlist,
        net: Netlist,
        wanted: Collection[str],
        given: Mapping[str, int] = {},
    ) -> None:
        self.logic, self.net = logic, net
        reads = {int(n.value): at for at, n in enumerate(net.nodes) if n.op == "cell"}
        roots = [at for at, cell in enumerate(net.cells) if cell.name in wanted]
        starts = [table[at] for at in roots for table in (reads, net.updates) if at in table]
        cone = net.cone(starts, across_scans=True)
        self._classify_timers(cone)
        self.cells: dict[int, int] = {}  # by position in `net`
        self._values: dict[int, int] = {}
        self._pairs: dict[int, tuple[int, int]] = {}
        used = {*roots, *(int(net.nodes[at].value) for at in cone if net.nodes[at].op == "cell")}
        for at in sorted(used):
            cell = net.cells[at]
            if cell.name in given:
                self.cells[at] = given[cell.name]
            elif cell.type is not AGE or at in self._as_words:
                type = Type.DINT if cell.type is AGE else cell.type
                self.cells[at] = logic.cell(cell.name, type, cell.initial, cell.kept)
            elif at in roots:
                self._lengths[at].add(cell.limit)
        for age, lengths in self._lengths.items():
            for scans in sorted(lengths):
                for name in (due_cell, expired_cell):
                    logic.cell(name(net.cells[age].name, scans), kept=net.cells[age].kept)
        for at in cone:
            self._copy(at, net.nodes[at])
        # A given cell has an update if it is passed to an in-out pin, but that changes nothing.
        self.updates = {
            cell: self._values[net.updates[at]]
            for at, cell in self.cells.items()
            if at in net.updates and net.cells[at].name not in given
        }
        self._counted: list[Countdown] = []  # with nodes for `keep` and `tick`
        for age, lengths in self._lengths.items():
            for scans in sorted(lengths):
                self._count(age, scans)

    def after(self, name: str) -> int:
        """The node that a cell will hold at the end of the scan."""
        cell = self.logic.named[name]
        return self.updates.get(cell, cell)

    def commit(self, only_if: int | None = None) -> None:
        """Let the scan take effect: in every lane, or in those where `only_if` is true."""
        logic = self.logic
        counts = logic.true if only_if is None else only_if
        for cell, node in self.updates.items():
            logic.updates[cell] = logic.select(counts, node, cell)
        for counted in self._counted:
            keep = logic.output(logic.or_(counted.keep, logic.not_(counts)))
            tick = logic.output(logic.and_(counted.tick, counts))
            logic.countdowns.append(replace(counted, keep=keep, tick=tick))

    def _classify_timers(self, cone: list[int]) -> None:
        nodes = self.net.nodes
        self._age_of: dict[int, int] = {}  # by node: the cell that it is computed from
        for at in cone:
            node = nodes[at]
            if node.type is AGE and node.op == "cell":
                self._age_of[at] = int(node.value)
            elif node.type is AGE or node.op in ("reached", "elapsed"):
                for arg in self._age_of.keys() & node.args:
                    if nodes[arg].type is AGE:  # a select's condition may be another timer's
                        self._age_of[at] = self._age_of[arg]
        self._as_words = {age for at, age in self._age_of.items() if nodes[at].op == "elapsed"}
        self._lengths: dict[int, set[int]] = defaultdict(set)
        for at, age in self._age_of.items():
            if nodes[at].op == "reached" and age not in self._as_words:
                self._lengths[age].add(int(nodes[at].value))

    def _copy(self, at: int, node: Node) -> None:
        age = self._age_of.get(at)
        as_word = age is None or age in self._as_words
        if node.type is AGE and (age is None or not as_word):
            self._pairs[at] = self._pair(node)
        if as_word:
            self._values[at] = self._word(node, age)
        elif node.op == "reached":
            assert age is not None
            self._values[at] = self._reached(age, int(node.value), *self._pairs[node.args[0]])

    def _word(self, node: Node, age: int | None) -> int:
        logic, args = self.logic, [self._values[arg] for arg in node.args]
        type = Type.DINT if node.type is AGE else node.type

        def dint(value: Value) -> int:
            return logic.const(value, Type.DINT)

        match node.op:
            case "cell":
                return self.cells[int(node.value)]
            case "select":
                return logic.select(*args)
            case "tick":
                most = 1 if age is None else self.net.cells[age].limit
                below = logic.node("min", type, args[0], dint(most - 1))
                return logic.node("+", type, below, dint(1))
            case "reached":
                return logic.node(">=", type, args[0], dint(node.value))
            case "elapsed":
                fits = logic.node("<=", Type.BOOL, args[0], dint(Type.TIME.high // self.net.scan))
                time = logic.node("*", Type.DINT, args[0], dint(self.net.scan))
                return logic.node("convert", type, logic.select(fits, time, dint(Type.TIME.high)))
        return logic.node(node.op, type, *args, value=node.value)

    def _pair(self, node: Node) -> tuple[int, int]:
        logic = self.logic
        if node.op == "select":
            condition, first, second = self._values[node.args[0]], *node.args[1:]
            keep, tick = zip(self._pairs[first], self._pairs[second], strict=True)
            return logic.select(condition, *keep), logic.select(condition, *tick)
        if node.op == "tick":
            kept, ticked = self._pairs[node.args[0]]
            assert ticked == logic.false, "an age ticks once in a scan"
            return kept, logic.true
        return {"cell": logic.true, "const": logic.false}[node.op], logic.false

    def _reached(self, age: int, scans: int, keep: int, tick: int) -> int:
        logic, name = self.logic, self.net.cells[age].name
        due, expired = logic.named[due_cell(name, scans)], logic.named[expired_cell(name, scans)]
        if scans == 1:
            return logic.or_(logic.and_(keep, expired), tick)
        return logic.and_(keep, due if keep == tick else logic.select(tick, due, expired))

    def _count(self, age: int, scans: int) -> None:
        logic, name = self.logic, self.net.cells[age].name
        stays = logic.true, logic.false
        keep, tick = self._pairs[self.net.updates[age]] if age in self.net.updates else stays
        self.updates[logic.named[expired_cell(name, scans)]] = self._reached(age, scans, keep, tick)
        if scans > 1:
            self._counted.append(Countdown(scans, logic.named[due_cell(name, scans)], keep, tick))
