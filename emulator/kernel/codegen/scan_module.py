"""Generates the LLVM IR of a whole program, and picks the kind of code for each procedure."""

from typing import NamedTuple

from emulator.kernel.codegen.procedures import SUPPORT, ProcedureWriter, signature
from emulator.kernel.codegen.relay_netlist import RelayNetlist
from emulator.kernel.codegen.relay_scalar import RelayIr, ScalarScan, scalar_cycles
from emulator.kernel.codegen.simd import avx
from emulator.kernel.jit import Target
from emulator.kernel.operator_ir import DECLARATIONS
from emulator.kernel.program import Program


class ScanIr(NamedTuple):
    """`text` defines `void scan(ptr state)`. The optimiser cannot improve `relay_text`."""

    text: str
    relay_text: str
    state_bytes: int


def scan_ir(program: Program, target: Target, tuned: bool) -> ScanIr:
    text, relay_text, size = [DECLARATIONS, SUPPORT], [], program.size
    scan = program.procedures[-1]
    for number, procedure in enumerate(program.procedures):
        if procedure.is_relay_logic:
            wide = target if tuned and program.is_packed else None
            source = _relay_ir(RelayNetlist(procedure, program), wide)
            text.append(f"declare {signature(procedure)} nounwind\n")
            relay_text.append(source.text)
            size = max(size, source.state_bytes)
        else:
            writer = ProcedureWriter(procedure, program.scan_time, number)
            text.append(writer.text("alwaysinline" if procedure is scan else "noinline"))
    text.append(f"""
define void @scan(ptr %state) alwaysinline nounwind {{
  %gaps = getelementptr i8, ptr %state, i64 {program.gaps}
  call void @{scan.name}(ptr %state, ptr %gaps)
  ret void
}}
""")
    return ScanIr("".join(text), "".join(relay_text and [DECLARATIONS, *relay_text]), size)


def _relay_ir(logic: RelayNetlist, target: Target | None) -> RelayIr:
    if target and (writer := avx.writer_for(target)):
        scan = writer(logic)
        source = scan.source()
        if scan.cycles < scalar_cycles(len(logic.live)):
            return source
    return ScalarScan(logic).source()
