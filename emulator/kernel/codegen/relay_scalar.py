"""Generates relay logic as branch-free scalar LLVM IR, for any processor.

LLVM's compile time grows faster than a function's length, so the logic is cut into parts. A value
passes between parts through its cell if it has one, and through scratch memory otherwise.

Series and parallel contacts are first grouped into AND and OR gates that need few inversions. x86
can AND or OR a byte of memory into a register in one instruction, but not its inverse. By De
Morgan's law all the normally closed contacts of a series can share one inversion.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from emulator.kernel.aligned_memory import round_up
from emulator.kernel.codegen.relay_netlist import RelayNetlist
from emulator.kernel.operator_ir import IrBuilder, ir_constant, ir_type, stored_type
from emulator.kernel.planning.frames import PADDED_BYTES, size_of
from ladder.model.types import Type

PART_LINES = 2400
# A value stored more lines ago than this is reloaded. Otherwise LLVM would keep it alive by
# spilling a second copy to the stack.
IN_REGISTER_LINES = 300
_MOST_CONTACTS = 24
_NEARBY = 48  # nodes. Logic from further back belongs to another rung, and is evaluated there.
_DUAL = {"and": "or", "or": "and"}


class RelayIr(NamedTuple):
    """The IR of one procedure, and the memory that it uses."""

    text: str
    state_bytes: int


class ScanStep(NamedTuple):
    """Evaluate `node`, or with a `cell`, store it there."""

    node: int
    cell: int | None = None


class ScanWriter:
    """The base of ScalarScan and SimdScan. Call `take` with each of `steps`, then `finish`.

    BOOLs are bytes, 0 or 1, so that a contact is one instruction with a memory operand.
    """

    def __init__(self, logic: RelayNetlist, steps: Iterable[ScanStep]) -> None:
        self.logic, self.netlist = logic, logic.netlist
        self.nodes = nodes = logic.netlist.nodes
        self.offsets = logic.offsets
        self.size = logic.size
        self.code = IrBuilder()
        self._parts: list[list[str]] = []
        self._old = {int(nodes[at].value): at for at in logic.live if nodes[at].op == "cell"}
        self._offset_of = {at: logic.offsets[cell] for cell, at in self._old.items()}
        self._values: dict[int, str] = {}
        self._stored_at: dict[int, int] = {}  # by the line of this part
        self._taken = 0
        self._last_use: dict[int, int] = {}
        for number, (at, cell) in enumerate(steps, 1):
            for used in self.inputs(at) if cell is None else (at,):
                self._last_use[used] = number

    def take(self, step: ScanStep) -> None:
        at, cell = step
        self.cut_if_long()
        self._taken += 1
        if cell is None:
            self._values[at] = self.emit_node(at)
            return
        old = self._old.get(cell)
        if old is not None and self._needed_later(old):
            self._values[old] = self.value(old)
            del self._offset_of[old]
        self.store(at, self.offsets[cell])

    def cut_if_long(self) -> None:
        if len(self.code.lines) >= PART_LINES:
            self.cut()

    def cut(self) -> None:
        for at in self._values:
            if self._needed_later(at) and at not in self._offset_of:
                self.store(at, self.size)
                self.size += max(size_of(self.nodes[at].type), PADDED_BYTES)
        self._parts.append(self.code.lines)
        self.code, self._values = IrBuilder(), {}

    def finish(self, tables: str = "") -> RelayIr:
        name, gaps, size = self.logic.name, self.address(self.logic.gaps), self.logic.gap_bytes
        if size:
            self.code.lines.append(
                f"call void @llvm.memcpy(ptr %gaps, ptr {gaps}, i64 {size}, i1 0)"
            )
        parts = {f"@{name}.{n}(ptr noalias %state)": body for n, body in enumerate(self._parts)}
        text = [tables, *(_function(f"internal void {part}", body) for part, body in parts.items())]
        body = [*(f"call void {part}" for part in parts), *self.code.lines]
        text.append(_function(f"void @{name}(ptr noalias %state, ptr noalias %gaps)", body))
        return RelayIr("".join(text), round_up(self.size))

    def scratch(self, size: int) -> int:
        """The offset of some blocks that nothing else uses."""
        start = round_up(self.size)
        self.size = start + round_up(size)
        return start

    def address(self, offset: int) -> str:
        return self.code.emit(f"getelementptr i8, ptr %state, i32 {offset}")

    def store(self, at: int, offset: int) -> None:
        value, address = self.value(at), self.address(offset)
        self.code.lines.append(f"store {self._stored_type(at)} {value}, ptr {address}, align 1")
        self._offset_of.setdefault(at, offset)
        self._stored_at[at] = len(self.code.lines)

    def value(self, at: int) -> str:
        node = self.nodes[at]
        if node.op == "const":
            return ir_constant(node.value, stored_type(node.type))
        recent = len(self.code.lines) - self._stored_at.get(at, 0) < IN_REGISTER_LINES
        if at in self._values and (recent or at not in self._offset_of):
            return self._values[at]
        return self.fetch(at)

    def fetch(self, at: int) -> str:
        address = self.address(self._offset_of[at])
        return self.code.emit(f"load volatile {self._stored_type(at)}, ptr {address}, align 1")

    def _needed_later(self, at: int) -> bool:
        return self._last_use.get(at, 0) > self._taken

    def _stored_type(self, at: int) -> str:
        type = stored_type(self.nodes[at].type)
        return "i8" if type is Type.BOOL else ir_type(type)

    def inputs(self, at: int) -> Iterable[int]:
        return self.nodes[at].args

    def emit_node(self, at: int) -> str:
        code, node = self.code, self.nodes[at]
        args = [self.value(arg) for arg in node.args]
        if node.type is Type.BOOL and node.op == "xor":
            return code.emit(f"xor i8 {args[0]}, {args[1]}")
        types = [stored_type(self.nodes[arg].type) for arg in node.args]
        for position, type in enumerate(types):
            if type is Type.BOOL:
                args[position] = code.emit(f"icmp ne i8 {args[position]}, 0")
        result = code.evaluate(node, args, types, self.netlist.scan)
        return code.emit(f"zext i1 {result} to i8") if node.type is Type.BOOL else result


def _function(head: str, body: list[str]) -> str:
    lines = "\n".join(body)
    return f"define {head} noinline nounwind {{\n{lines}\nret void\n}}\n"


class ScalarScan(ScanWriter):
    def __init__(self, logic: RelayNetlist) -> None:
        self.nodes = logic.netlist.nodes  # `inputs` needs them while the steps are scheduled
        self._gates, inner = _group_gates(logic)
        self._steps = self._schedule([at for at in logic.live if at not in inner], logic)
        super().__init__(logic, self._steps)

    def source(self) -> RelayIr:
        for step in self._steps:
            self.take(step)
        return self.finish()

    def inputs(self, at: int) -> Iterable[int]:
        return self._gates[at].contacts() if at in self._gates else super().inputs(at)

    def emit_node(self, at: int) -> str:
        gate = self._gates.get(at)
        return gate.write(self.code, self.value) if gate else super().emit_node(at)

    def _schedule(self, wanted: list[int], logic: RelayNetlist) -> list[ScanStep]:
        """In the order of the rungs, with each cell stored as soon as its value is known."""
        nodes = self.nodes
        after: dict[int, list[ScanStep]] = defaultdict(list)
        last_read: dict[int, int] = {}
        place: dict[int, int] = {}
        for at in wanted:
            op, _, args, _ = nodes[at]
            if op not in ("cell", "const"):
                place[at] = max(place.get(arg, 0) for arg in args) if op == "gap" else at
                after[place[at]].append(ScanStep(at))
                for arg in self.inputs(at):
                    if nodes[arg].op == "cell":
                        cell = int(nodes[arg].value)
                        last_read[cell] = max(last_read.get(cell, 0), place[at])
        for cell, at in logic.netlist.updates.items():
            # A plain copy waits until the value that it replaces has been read.
            after[place.get(at, last_read.get(cell, 0))].append(ScanStep(at, cell))
        return [step for at in sorted(after) for step in after[at]]


class Gate(NamedTuple):
    """A node's value (`op` is ""), or the AND or OR of its parts; `inverted` applies last."""

    op: str
    inverted: bool
    node: int = 0
    parts: tuple[Gate, ...] = ()
    size: int = 1

    def contacts(self) -> Iterator[int]:
        if not self.op:
            yield self.node
        for part in self.parts:
            yield from part.contacts()

    def cheaper_inverted(self) -> bool | None:
        """Whether its inverse takes fewer instructions. None if both cost the same."""
        ways = {part.cheaper_inverted() for part in self.parts} - {None} if self.op else {False}
        return ways.pop() != self.inverted if len(ways) == 1 else None

    def write(self, code: IrBuilder, value: Callable[[int], str], inverse: bool = False) -> str:
        """IR for its value as a byte, or for the inverse of that."""
        inverse ^= self.inverted
        if not self.op:
            return code.emit(f"xor i8 {value(self.node)}, 1") if inverse else value(self.node)
        # Nested gates go first, so that plain contacts can be read from memory as they are used.
        parts = sorted(self.parts, key=lambda part: -part.size)
        against = [part for part in parts if part.cheaper_inverted() == (not inverse)]
        along = [part for part in parts if part.cheaper_inverted() != (not inverse)]
        result = ""
        for group, way in ((against, not inverse), (along, inverse)):
            if result:
                result = code.emit(f"xor i8 {result}, 1")
            for part in group:
                term, op = part.write(code, value, way), _DUAL[self.op] if way else self.op
                result = code.emit(f"{op} i8 {result}, {term}") if result else term
        return result


def _group_gates(logic: RelayNetlist) -> tuple[dict[int, Gate], set[int]]:
    """A gate for each BOOL and, or and not; and the nodes that other gates have absorbed."""
    nodes = logic.netlist.nodes
    uses = Counter(arg for at in logic.live for arg in nodes[at].args)
    uses.update(set(logic.netlist.updates.values()))
    found: dict[int, Gate] = {}
    taken_in: Counter[int] = Counter()
    for at in logic.live:
        op, type, args, _ = nodes[at]
        if type is not Type.BOOL or op not in ("and", "or", "not"):
            continue
        parts: list[Gate] = []
        for arg in args:
            part = found.get(arg)
            alone = uses[arg] == 1 and at - arg < _NEARBY
            if part and (not part.op or (alone and part.size < _MOST_CONTACTS // 2)):
                taken_in[arg] += 1
            else:
                part = Gate("", False, arg)
            parts += part.parts if part.op == op and not part.inverted else (part,)
        if op == "not":
            found[at] = parts[0]._replace(inverted=not parts[0].inverted)
        else:
            found[at] = Gate(op, False, at, tuple(parts), sum(part.size for part in parts))
    return found, {at for at, count in taken_in.items() if count == uses[at]}


def scalar_cycles(nodes: int) -> float:
    """Estimated CPU cycles for a scan. Long code overflows the instruction cache."""
    return nodes * (0.3 if nodes < 4000 else 0.5)
