"""Generates the LLVM IR of a procedure, node by node. LLVM's optimiser does the rest.

A procedure in lanes is written as a plain loop, with the promise that its passes are independent.
LLVM turns that into the widest vector code that the processor has.
"""

from typing import assert_never

from emulator.kernel import program
from emulator.kernel.operator_ir import IrBuilder, ir_constant, ir_type, stored_type
from emulator.kernel.planning.thresholds import VECTOR_LANES
from emulator.kernel.program import GAPS, Address, Procedure
from ladder.lowering.netlist import NodeType
from ladder.model.types import Type

_LOGIC = {"and": "and", "or": "or", "xor": "xor", "not": "xor"}
_LANES_INDEPENDENT = ", !llvm.access.group !0"
_IN_STATE = ", !tbaa !6"  # so that it cannot be taken for an access to a row: see `run_module`
_METADATA = """
!0 = distinct !{}
!1 = !{!"llvm.loop.parallel_accesses", !0}
!2 = !{!"llvm.loop.interleave.count", i32 1}
!3 = !{!"llvm.loop.unroll.disable"}
!4 = !{!"memory"}
!5 = !{!"state", !4, i64 0}
!6 = !{!5, !5, i64 0}
"""

SUPPORT = (
    _METADATA
    + """
declare i32 @memcmp(ptr, ptr, i64)
define internal void @copy_changed(ptr %to, ptr %from, i64 %size, ptr %changed) noinline {
  %order = call i32 @memcmp(ptr %to, ptr %from, i64 %size)
  %same = icmp eq i32 %order, 0
  br i1 %same, label %done, label %copy
copy:
  call void @llvm.memcpy(ptr %to, ptr %from, i64 %size, i1 false)
  store i8 1, ptr %changed
  br label %done
done:
  ret void
}
define internal void @copy_unforced(
  ptr %to, ptr %from, i64 %size, ptr %changed, i64 %flags
) noinline {
start:
  br label %byte
byte:
  %at = phi i64 [0, %start], [%next, %byte]
  %any = phi i8 [0, %start], [%so_far, %byte]
  %target = getelementptr i8, ptr %to, i64 %at
  %source = getelementptr i8, ptr %from, i64 %at
  %flag = getelementptr i8, ptr %target, i64 %flags
  %old = load i8, ptr %target
  %given = load i8, ptr %source
  %forced = load i8, ptr %flag
  %free = icmp eq i8 %forced, 0
  %new = select i1 %free, i8 %given, i8 %old
  store i8 %new, ptr %target
  %flipped = xor i8 %new, %old
  %so_far = or i8 %any, %flipped
  %next = add i64 %at, 1
  %more = icmp ult i64 %next, %size
  br i1 %more, label %byte, label %compare
compare:
  %same = icmp eq i8 %so_far, 0
  %unasked = icmp eq ptr %changed, null
  %skip = or i1 %same, %unasked
  br i1 %skip, label %done, label %mark
mark:
  store i8 1, ptr %changed
  br label %done
done:
  ret void
}
"""
)


def signature(procedure: Procedure) -> str:
    """No byte is reached through two of the pointers."""
    pointers = ", ".join(f"ptr noalias %{name}" for name in (*procedure.pointers, GAPS))
    return f"void @{procedure.name}({pointers})"


class ProcedureWriter:
    """`number` sets its loop's metadata apart.

    A BOOL from memory has 32 bits for as long as it can, since x86 is slower with single bytes.
    In lanes it is an `i1`, which becomes a mask.
    """

    def __init__(self, procedure: Procedure, scan_time: int, number: int) -> None:
        self._procedure = procedure
        self._scan_time = scan_time
        self._loop = f"!{10 + number}"
        self._code = IrBuilder()
        self._values: dict[int, str] = {}
        self._words: set[int] = set()  # the BOOL nodes whose value is an `i32`
        self._labels: list[str] = []  # where each open branch ends
        self._access = _LANES_INDEPENDENT if procedure.lanes else _IN_STATE
        # What all the lanes share is loaded before the loop, and flags are set after it.
        self._before = IrBuilder("before")
        self._flags: dict[Address, str] = {}

    def text(self, attributes: str, widest: int) -> str:
        """A vector gets at most the `widest` number of lanes."""
        procedure = self._procedure
        for at in procedure.live:
            self._write(at)
        lines, metadata = self._code.lines, ""
        if procedure.lanes:
            lines = self._in_loop()
            width = next(width for width in VECTOR_LANES if procedure.lanes % width == 0)
            hints = f'!1, !2, !3, !{{!"llvm.loop.vectorize.width", i32 {min(width, widest)}}}'
            metadata = f"{self._loop} = distinct !{{{self._loop}, {hints}}}\n"
        body = "\n".join(lines)
        head = f"define internal {signature(procedure)} {attributes} nounwind"
        return f"{head} {{\nstart:\n{body}\nret void\n}}\n{metadata}"

    def _in_loop(self) -> list[str]:
        code = self._code
        more = code.emit(f"icmp ult i64 %next, {self._procedure.lanes}")
        code.lines.append(f"br i1 {more}, label %lane, label %done, !llvm.loop {self._loop}\ndone:")
        for address, flag in self._flags.items():
            self._or_into(self._pointer(address), code.emit(f"load i8, ptr {flag}"))
        first = "%at = phi i64 [0, %start], [%next, %lane]\n%next = add nuw i64 %at, 1"
        return [*self._before.lines, f"br label %lane\nlane:\n{first}", *code.lines]

    def _write(self, at: int) -> None:
        procedure = self._procedure
        node = procedure.nodes[at]
        if node.op == "const":
            self._values[at] = ir_constant(node.value, stored_type(node.type))
        elif node.op in ("load", "effect"):
            self._effect(at, procedure.effects[at])
        elif node.op in _LOGIC and not self._words.isdisjoint(node.args):
            a, b, *_ = *(self._bool(arg, "i32") for arg in node.args), "1"
            self._values[at] = self._code.emit(f"{_LOGIC[node.op]} i32 {a}, {b}")
            self._words.add(at)
        else:
            types = [stored_type(procedure.nodes[arg].type) for arg in node.args]
            args = [*map(self._value, node.args)]
            self._values[at] = value = self._code.evaluate(node, args, types, self._scan_time)
            if node.op == "gap":
                self._store(Address(GAPS, procedure.gap_offsets[at], 8), "i64", value)

    def _value(self, at: int) -> str:
        value = self._values[at]
        return self._code.emit(f"icmp ne i32 {value}, 0") if at in self._words else value

    def _bool(self, at: int, type: str) -> str:
        value, held = self._values[at], "i32" if at in self._words else "i1"
        if held == type or self._procedure.nodes[at].op == "const":
            return value
        return self._code.emit(f"{'zext' if held == 'i1' else 'trunc'} {held} {value} to {type}")

    def _effect(self, at: int, effect: program.Effect) -> None:
        code, nodes = self._code, self._procedure.nodes
        args = nodes[at].args
        match effect:
            case program.Load():
                self._read(at, effect)
            case program.Store():
                type = _in_memory(nodes[args[0]].type, effect.is_padded)
                is_bool = nodes[args[0]].type is Type.BOOL
                value = self._bool(args[0], type) if is_bool else self._values[args[0]]
                self._store(effect.address, type, value, *map(self._value, args[1:]))
            case program.SetFlag():
                self._or_into(self._flag(effect.address), self._bool(args[0], "i8"))
            case program.Copy():
                self._copy(effect, *map(self._value, args))
            case program.Call():
                addresses = *effect.pointers, Address(GAPS, self._procedure.gap_offsets[at])
                pointers = ", ".join(f"ptr {self._pointer(address)}" for address in addresses)
                code.lines.append(f"call void @{effect.procedure}({pointers})")
            case program.BeginIf():
                self._labels.append(f"end{at}")
                condition = self._value(args[0])
                code.lines.append(f"br i1 {condition}, label %then{at}, label %end{at}\nthen{at}:")
            case program.EndIf():
                label = self._labels.pop()
                code.lines.append(f"br label %{label}\n{label}:")
            case _:
                assert_never(effect)

    def _read(self, at: int, load: program.Load) -> None:
        node = self._procedure.nodes[at]
        type = _in_memory(node.type, load.is_padded)
        value = self._load(load.address, type, *map(self._value, node.args))
        if node.type is Type.BOOL and self._procedure.lanes:
            value = self._code.emit(f"trunc nuw {type} {value} to i1")
        elif node.type is Type.BOOL:
            value = value if load.is_padded else self._code.emit(f"zext i8 {value} to i32")
            self._words.add(at)
        self._values[at] = value

    def _pointer(self, address: Address, index: str = "") -> str:
        emit, pointer = self._code.emit, f"%{address.base}"
        if address.offset:
            pointer = emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {address.offset}")
        if address.stride and self._procedure.lanes:
            pointer = emit(f"getelementptr inbounds i{8 * address.stride}, ptr {pointer}, i64 %at")
        return emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {index}") if index else pointer

    def _load(self, address: Address, type: str, index: str = "") -> str:
        if self._procedure.lanes and not address.stride:
            pointer = self._before.emit(
                f"getelementptr i8, ptr %{address.base}, i64 {address.offset}"
            )
            return self._before.emit(f"load {type}, ptr {pointer}, align 1")
        pointer = self._pointer(address, index)
        return self._code.emit(f"load {type}, ptr {pointer}, align 1{self._access}")

    def _store(self, address: Address, type: str, value: str, index: str = "") -> None:
        pointer = self._pointer(address, index)
        self._code.lines.append(f"store {type} {value}, ptr {pointer}, align 1{self._access}")

    def _flag(self, address: Address) -> str:
        if not self._procedure.lanes:
            return self._pointer(address)
        if address not in self._flags:
            self._flags[address] = flag = self._before.emit("alloca i8")
            self._before.lines.append(f"store i8 0, ptr {flag}")
        return self._flags[address]

    def _or_into(self, pointer: str, byte: str) -> None:
        code = self._code
        either = code.emit(f"or i8 {code.emit(f'load i8, ptr {pointer}{_IN_STATE}')}, {byte}")
        code.lines.append(f"store i8 {either}, ptr {pointer}{_IN_STATE}")

    def _copy(self, copy: program.Copy, to_index: str, source_index: str) -> None:
        to, source = self._pointer(copy.to, to_index), self._pointer(copy.source, source_index)
        changed = self._pointer(copy.changed) if copy.changed else "null"
        if copy.forced:
            function, more = "copy_unforced", f"ptr {changed}, i64 {copy.forced}"
        elif copy.changed:
            function, more = "copy_changed", f"ptr {changed}"
        else:
            function, more = "llvm.memcpy", "i1 false"
        arguments = f"ptr {to}, ptr {source}, i64 {copy.size}, {more}"
        self._code.lines.append(f"call void @{function}({arguments})")


def _in_memory(type: NodeType, is_padded: bool) -> str:
    return ir_type(stored_type(type)) if type is not Type.BOOL else "i32" if is_padded else "i8"
