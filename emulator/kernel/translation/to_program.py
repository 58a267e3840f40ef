"""Translates a whole scan: the field, the rungs and the properties."""

from typing import NamedTuple

from emulator.kernel.planning.frames import CLOCK
from emulator.kernel.planning.memory_layout import FIELD, FIELD_STARTED, STARTED, MemoryLayout
from emulator.kernel.program import STATE, Program
from emulator.kernel.translation.instances import Instance
from emulator.kernel.translation.procedure_builder import Operand, ProcedureBuilder
from emulator.kernel.translation.program_builder import ProgramBuilder, Summary
from ladder.model.types import Type


class Translation(NamedTuple):
    program: Program
    builder: ProgramBuilder  # says where in memory the flags and the initial values go
    scan: Summary


def translate(layout: MemoryLayout, forceable: bool = False) -> Translation:
    program, plan, top = ProgramBuilder(layout, forceable), layout.plan, layout.top
    net = ProcedureBuilder(program, (STATE,))
    started = [
        top.named(FIELD_STARTED if each is plan.field else STARTED) for each in plan.top_level
    ]
    blocks: dict[tuple[object, ...], Summary] = {}
    for circuit, flag in zip(plan.top_level, started, strict=True):
        prefix = FIELD if circuit is plan.field else ""
        Instance(net, circuit, top, flag, blocks, prefix=prefix).run_body()
    for flag in started:
        net.store(Operand(flag), net.true)
    if program.uses_clock:
        later = net.node("advance", Type.LINT, net.read(CLOCK))
        net.store(Operand(top.named(CLOCK)), later)
    scan = net.finish("scan")
    return Translation(program.finish(scan), program, scan)
