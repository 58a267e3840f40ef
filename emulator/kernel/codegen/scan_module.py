"""Generates the LLVM IR of a whole program, and picks the kind of code for each procedure."""

from typing import NamedTuple

from emulator.kernel.codegen.procedures import SUPPORT, ProcedureWriter, signature
from emulator.kernel.codegen.relay_netlist import RelayNetlist
from emulator.kernel.codegen.relay_scalar import RelayIr, ScalarScan, scalar_cycles
from emulator.kernel.codegen.simd import avx
from emulator.kernel.jit import Target
from emulator.kernel.operator_ir import DECLARATIONS
from emulator.kernel.planning import thresholds
from emulator.kernel.program import Program


class ScanIr(NamedTuple):
    """`text` defines `void scan(ptr state)`. The optimiser cannot improve `relay_text`."""

    text: str
    relay_text: str
    state_bytes: int


def scan_ir(program: Program, target: Target, tuned: bool) -> ScanIr:
    text, relay_text, size = [DECLARATIONS, SUPPORT], [], program.size
    scan, has_long = program.procedures[-1], not is_small(program)
    widest = 64 if target.has("avx512bw") else 32 if target.has("avx2") else 16
    for number, procedure in enumerate(program.procedures):
        if procedure.is_relay_logic:
            source = _relay_ir(RelayNetlist(procedure, program), target, tuned)
            text.append(f"declare {signature(procedure)} nounwind\n")
            relay_text.append(source.text)
            size = max(size, source.state_bytes)
        else:
            writer = ProcedureWriter(procedure, program.scan_time, number)
            is_long = has_long and len(procedure.live) > thresholds.SHORT_PROCEDURE
            text.append(
                writer.text("noinline" if is_long and procedure is not scan else "", widest)
            )
    text.append(f"""
define void @scan(ptr %state) alwaysinline nounwind {{
  %gaps = getelementptr i8, ptr %state, i64 {program.gaps}
  call void @{scan.name}(ptr %state, ptr %gaps) alwaysinline
  ret void
}}
""")
    return ScanIr("".join(text), "".join(relay_text and [DECLARATIONS, *relay_text]), size)


def is_small(program: Program) -> bool:
    """Whether all of it is worth inlining into the loop."""
    is_plain = not any(each.is_relay_logic or each.lanes for each in program.procedures)
    return is_plain and program.node_count <= thresholds.LOOP_NODES


def _relay_ir(logic: RelayNetlist, target: Target, tuned: bool) -> RelayIr:
    if tuned and (writer := avx.writer_for(target)):
        scan = writer(logic)
        source = scan.source()
        if scan.cycles < scalar_cycles(len(logic.live)):
            return source
    return ScalarScan(logic).source()
