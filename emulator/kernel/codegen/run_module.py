"""Generates the functions that fit `inner_loop` to one kind of run.

They copy a row of inputs and look for changes with every offset written out. A small scan is
inlined too. LLVM then sees every access to the state, and keeps it in registers between scans.
"""

from typing import NamedTuple

from emulator.kernel.operator_ir import IrBuilder

Spans = tuple[tuple[int, ...], ...]

_LONGEST_PIECE = 64  # bytes that are copied without a call
# For LLVM's type-based alias analysis: rows and copies are not the state, whatever their address.
_KIND = '!{!"outside", !{!"memory"}, i64 0}'
_OUTSIDE = f"!{{{_KIND}, {_KIND}, i64 0}}"


class RunShape(NamedTuple):
    """An input is its offset in the state and in a row, and its size. The others have no row."""

    inputs: Spans
    recorded: Spans
    stops: Spans


def run_ir(shape: RunShape, has_scan: bool) -> str:
    """With `has_scan` it goes into the module that defines `scan`."""
    scan, number = IrBuilder(), IrBuilder()
    function = "@scan" if has_scan else _pointer(scan)
    scan.lines.append(f"call void {function}(ptr %state)")
    return "".join(
        [
            _function("is_linked", IrBuilder(), "1"),
            _function("call_scan", scan),
            _function("scan_of_row", number, _load_outside(number, "%a", 0, "i64")),
            _function("copy_row", _copy_row(shape.inputs)),
            _function("differs", *_differs(shape)),
        ]
    )


def _copy_row(inputs: Spans) -> IrBuilder:
    code = IrBuilder()
    for in_state, in_row, size in inputs:
        if size > _LONGEST_PIECE:
            ends = f"ptr {_at(code, '%state', in_state)}, ptr {_at(code, _pointer(code), in_row)}"
            code.lines.append(f"call void @llvm.memcpy({ends}, i64 {size}, i1 false)")
        else:
            value = _load_outside(code, "%a", in_row, type := f"<{size} x i8>")
            code.lines.append(f"store {type} {value}, ptr {_at(code, '%state', in_state)}, align 1")
    return code


def _differs(shape: RunShape) -> tuple[IrBuilder, str]:
    code, result = IrBuilder(), "0"
    for copy, spans in (("%a", shape.recorded), ("%b", shape.stops)):
        for offset, size in spans:
            before = _load_outside(code, copy, offset, type := f"i{8 * size}")
            now = code.emit(f"load {type}, ptr {_at(code, '%state', offset)}, align 1")
            result = code.emit(f"or i1 {result}, {code.emit(f'icmp ne {type} {now}, {before}')}")
    return code, code.emit(f"zext i1 {result} to i64")


def _load_outside(code: IrBuilder, address: str, offset: int, type: str) -> str:
    pointer = _at(code, _pointer(code, address), offset)
    return code.emit(f"load {type}, ptr {pointer}, align 1, !tbaa {_OUTSIDE}")


def _pointer(code: IrBuilder, address: str = "%a") -> str:
    return code.emit(f"inttoptr i64 {address} to ptr")


def _at(code: IrBuilder, pointer: str, offset: int) -> str:
    return code.emit(f"getelementptr inbounds i8, ptr {pointer}, i64 {offset}")


def _function(name: str, code: IrBuilder, result: str = "0") -> str:
    """In the form of `numba_intrinsics.replaceable`."""
    body = "\n".join([*code.lines, f"ret i64 {result}"])
    return f"define i64 @{name}(ptr %state, i64 %a, i64 %b) alwaysinline nounwind {{\n{body}\n}}\n"
