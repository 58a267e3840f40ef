"""Generates the LLVM IR of a procedure, node by node. LLVM's optimiser does the rest.

A procedure in lanes is written as a plain loop, with the promise that its passes are independent.
LLVM turns that into the widest vector code that the processor has.
"""

from typing import assert_never

from emulator.kernel import program
from emulator.kernel.operator_ir import IrBuilder, ir_constant, ir_type, stored_type
from emulator.kernel.planning.frames import LANE_MULTIPLE
from emulator.kernel.program import GAPS, Address, Procedure
from ladder.model.types import Type

_LOGIC = {"and": "and", "or": "or", "xor": "xor", "not": "xor"}
_LANES_INDEPENDENT = ", !llvm.access.group !0"
_LOOP_METADATA = f"""
!0 = distinct !{{}}
!1 = !{{!"llvm.loop.parallel_accesses", !0}}
!2 = !{{!"llvm.loop.vectorize.width", i32 {LANE_MULTIPLE}}}
!3 = !{{!"llvm.loop.interleave.count", i32 1}}
!4 = !{{!"llvm.loop.unroll.disable"}}
"""

SUPPORT = (
    _LOOP_METADATA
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

    A BOOL from memory stays a byte for as long as it can, since x86 has no instructions for less.
    In lanes it is an `i1`, which becomes a mask.
    """

    def __init__(self, procedure: Procedure, scan_time: int, number: int) -> None:
        self._procedure = procedure
        self._scan_time = scan_time
        self._loop = f"!{10 + number}"
        self._code = IrBuilder()
        self._values: dict[int, str] = {}
        self._bytes: set[int] = set()  # the BOOL nodes whose value is an `i8`
        self._labels: list[str] = []  # where each open branch ends
        self._access = _LANES_INDEPENDENT if procedure.lanes else ""
        # What all the lanes share is loaded before the loop, and flags are set after it.
        self._before: list[str] = []
        self._flags: dict[Address, str] = {}

    def text(self, attributes: str) -> str:
        procedure = self._procedure
        for at in procedure.live:
            self._write(at)
        lines, metadata = self._code.lines, ""
        if procedure.lanes:
            lines = self._in_loop()
            metadata = f"{self._loop} = distinct !{{{self._loop}, !1, !2, !3, !4}}\n"
        body = "\n".join(lines)
        head = f"define internal {signature(procedure)} {attributes} nounwind"
        return f"{head} {{\nstart:\n{body}\nret void\n}}\n{metadata}"

    def _in_loop(self) -> list[str]:
        code = self._code
        more = code.emit(f"icmp ult i64 %next, {self._procedure.lanes}")
        code.lines.append(f"br i1 {more}, label %lane, label %done, !llvm.loop {self._loop}\ndone:")
        self._access = ""
        for address, flag in self._flags.items():
            self._or_into(self._pointer(address), code.emit(f"load i8, ptr {flag}"))
        first = "%at = phi i64 [0, %start], [%next, %lane]\n%next = add nuw i64 %at, 1"
        return [*self._before, f"br label %lane\nlane:\n{first}", *code.lines]

    def _write(self, at: int) -> None:
        procedure = self._procedure
        node = procedure.nodes[at]
        if node.op == "const":
            self._values[at] = ir_constant(node.value, stored_type(node.type))
            return
        if node.op in _LOGIC and node.type is Type.BOOL and not self._bytes.isdisjoint(node.args):
            a, b, *_ = *map(self._as_byte, node.args), "1"
            self._values[at] = self._code.emit(f"{_LOGIC[node.op]} i8 {a}, {b}")
            self._bytes.add(at)
            return
        if node.op == "load" or node.op == "effect":
            self._effect(at, procedure.effects[at])
            return
        args = [*map(self._value, node.args)]
        types = [stored_type(procedure.nodes[arg].type) for arg in node.args]
        self._values[at] = value = self._code.evaluate(node, args, types, self._scan_time)
        if node.op == "gap":
            self._store(Address(GAPS, procedure.gap_offsets[at], 8), value, Type.LINT)

    def _value(self, at: int) -> str:
        value = self._values[at]
        return self._code.emit(f"icmp ne i8 {value}, 0") if at in self._bytes else value

    def _as_byte(self, at: int) -> str:
        """A BOOL as it is stored. Any other value is returned as it is."""
        value, (op, type, *_) = self._values[at], self._procedure.nodes[at]
        is_bit = type is Type.BOOL and op != "const" and at not in self._bytes
        return self._code.emit(f"zext i1 {value} to i8") if is_bit else value

    def _effect(self, at: int, effect: program.Effect) -> None:
        code, nodes = self._code, self._procedure.nodes
        args = [
            *map(
                self._value if isinstance(effect, program.BeginIf) else self._as_byte,
                nodes[at].args,
            )
        ]
        match effect:
            case program.Load():
                value = self._load(effect.address, stored_type(nodes[at].type), *args)
                if nodes[at].type is Type.BOOL and self._procedure.lanes:
                    value = code.emit(f"trunc nuw i8 {value} to i1")
                elif nodes[at].type is Type.BOOL:
                    self._bytes.add(at)
                self._values[at] = value
            case program.Store():
                value, *index = args
                self._store(
                    effect.address, value, stored_type(nodes[nodes[at].args[0]].type), *index
                )
            case program.SetFlag():
                self._or_into(self._flag(effect.address), args[0])
            case program.Copy():
                self._copy(effect, *args)
            case program.Call():
                addresses = *effect.pointers, Address(GAPS, self._procedure.gap_offsets[at])
                pointers = ", ".join(f"ptr {self._pointer(address)}" for address in addresses)
                code.lines.append(f"call void @{effect.procedure}({pointers})")
            case program.BeginIf():
                self._labels.append(f"end{at}")
                code.lines.append(f"br i1 {args[0]}, label %then{at}, label %end{at}\nthen{at}:")
            case program.EndIf():
                label = self._labels.pop()
                code.lines.append(f"br label %{label}\n{label}:")
            case _:
                assert_never(effect)

    def _pointer(self, address: Address, index: str = "") -> str:
        emit, pointer = self._code.emit, f"%{address.base}"
        if address.offset:
            pointer = emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {address.offset}")
        if address.stride and self._procedure.lanes:
            pointer = emit(f"getelementptr inbounds i{8 * address.stride}, ptr {pointer}, i64 %at")
        return emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {index}") if index else pointer

    def _load(self, address: Address, type: Type, index: str = "") -> str:
        code, start = self._code, len(self._code.lines)
        stored = "i8" if type is Type.BOOL else ir_type(type)
        is_shared = self._procedure.lanes and not address.stride
        pointer = self._pointer(address, index)
        value = code.emit(
            f"load {stored}, ptr {pointer}, align 1{'' if is_shared else self._access}"
        )
        if is_shared:
            self._before += code.lines[start:]
            code.lines[start:] = [""] * (len(code.lines) - start)
        return value

    def _store(self, address: Address, value: str, type: Type, index: str = "") -> None:
        code, stored = self._code, "i8" if type is Type.BOOL else ir_type(type)
        pointer = self._pointer(address, index)
        code.lines.append(f"store {stored} {value}, ptr {pointer}, align 1{self._access}")

    def _flag(self, address: Address) -> str:
        if not self._procedure.lanes:
            return self._pointer(address)
        if address not in self._flags:
            self._flags[address] = flag = f"%flag{len(self._flags)}"
            self._before += (f"{flag} = alloca i8", f"store i8 0, ptr {flag}")
        return self._flags[address]

    def _or_into(self, pointer: str, byte: str) -> None:
        code = self._code
        either = code.emit(f"or i8 {code.emit(f'load i8, ptr {pointer}')}, {byte}")
        code.lines.append(f"store i8 {either}, ptr {pointer}")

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
