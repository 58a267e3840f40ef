"""Generates the functions that fit `inner_loop` to one kind of run.

They copy a row of inputs and look for changes with every offset written out. A small scan is
inlined too. LLVM then sees every access to the state, and keeps it in registers between scans.
"""

from typing import NamedTuple

from emulator.kernel.operator_ir import IrBuilder

Spans = tuple[tuple[int, ...], ...]


class RunShape(NamedTuple):
    """An input is its offset in the state and in a row, and its size. The others have no row."""

    inputs: Spans
    recorded: Spans
    stops: Spans


def run_ir(shape: RunShape, has_scan: bool) -> str:
    """With `has_scan` it goes into the module that defines `scan`."""
    scan = IrBuilder()
    function = "@scan" if has_scan else scan.emit("inttoptr i64 %a to ptr")
    scan.lines.append(f"call void {function}(ptr %state)")
    return "".join(
        [
            _function("is_linked", IrBuilder(), "1"),
            _function("call_scan", scan),
            _function("copy_row", _copy_row(shape.inputs)),
            _function("differs", *_differs(shape)),
        ]
    )


def _copy_row(inputs: Spans) -> IrBuilder:
    code = IrBuilder()
    row = code.emit("inttoptr i64 %a to ptr")
    for in_state, in_row, size in inputs:
        to, source = _at(code, "%state", in_state), _at(code, row, in_row)
        code.lines.append(f"call void @llvm.memcpy(ptr {to}, ptr {source}, i64 {size}, i1 false)")
    return code


def _differs(shape: RunShape) -> tuple[IrBuilder, str]:
    code, result = IrBuilder(), "0"
    for address, spans in (("%a", shape.recorded), ("%b", shape.stops)):
        copy = code.emit(f"inttoptr i64 {address} to ptr")
        for offset, size in spans:
            type = f"i{8 * size}"
            pointers = [_at(code, base, offset) for base in ("%state", copy)]
            now, before = (code.emit(f"load {type}, ptr {each}, align 1") for each in pointers)
            result = code.emit(f"or i1 {result}, {code.emit(f'icmp ne {type} {now}, {before}')}")
    return code, code.emit(f"zext i1 {result} to i64")


def _at(code: IrBuilder, pointer: str, offset: int) -> str:
    return code.emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {offset}")


def _function(name: str, code: IrBuilder, result: str = "0") -> str:
    """In the form of `numba_intrinsics.replaceable`."""
    body = "\n".join([*code.lines, f"ret i64 {result}"])
    return f"define i64 @{name}(ptr %state, i64 %a, i64 %b) alwaysinline nounwind {{\n{body}\n}}\n"
