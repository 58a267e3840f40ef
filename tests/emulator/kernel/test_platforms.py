"""Code for systems that the tests do not run on compiles, and calls only what `jit` provides."""

import shutil
import subprocess

import llvmlite.binding as llvm
import pytest

from benchmarks.support.relay_plants import relay_plant
from emulator.batch.driver_codegen import driver_source
from emulator.batch.engine import BatchEngine
from emulator.batch.instruction_codegen import routine_source
from emulator.kernel import jit
from emulator.kernel.codegen.scan_module import scan_ir
from emulator.kernel.compiled_plant import CompiledPlant, layout_for
from ladder.reader.plant import parse_plant

WINDOWS = "x86_64-pc-windows-msvc-elf"  # llvmlite adds the last word there
TARGETS = {
    "windows": jit.Target(WINDOWS),
    "windows-avx512": jit.Target(WINDOWS, "icelake-server", "+avx512vbmi"),
    "arm": jit.Target("aarch64-unknown-linux-gnu"),
}
SUMS = parse_plant("""
inputs: {r: {type: REAL}, wide: {type: LREAL}, n: {type: LINT}}
outputs: {s: {type: REAL}, m: {type: LINT}}
rungs:
  - [assign: {s: sin(r) + cos(r) + sqrt(r) + ln(r) + r mod 3.0 + LINT_TO_REAL(n)}]
  - [assign: {m: REAL_TO_LINT(r) + LREAL_TO_UDINT(wide) + trunc(r) + n / m}]
""")


def program_for(plant, target):
    return CompiledPlant(layout_for(plant, target), target).program


@pytest.mark.parametrize("name", TARGETS)
def test_every_symbol_is_provided(name, tmp_path):
    if not shutil.which("nm"):
        pytest.skip("nm, from binutils, is not on PATH")
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target, sums = TARGETS[name], program_for(SUMS, TARGETS[name])
    routines = {step.routine for step in BatchEngine(SUMS, 1).program.steps if step.routine}
    objects = [
        jit.object_code(scan_ir(sums, target, False).text, target, 0),
        jit.object_code(scan_ir(sums, target, True).text, target, 2, optimise=True),
        jit.object_code(driver_source(), target, 0),
        *(
            jit.object_code(routine_source(routine), target, 2, optimise=True)
            for routine in routines
            if routine.op in ("convert", "trunc")
        ),
    ]
    if target.has("avx512vbmi"):
        wide = scan_ir(program_for(relay_plant(300), target), target, True).relay_text
        assert "permvar" in wide
        objects.append(jit.object_code(wide, target, 2))
    for number, code in enumerate(objects):
        (tmp_path / f"{number}.o").write_bytes(code)
    listing = subprocess.run(["nm", "-u", *tmp_path.iterdir()], capture_output=True, check=True)
    lines = map(str.split, listing.stdout.decode().splitlines())
    wanted = {words[1] for words in lines if len(words) == 2}
    assert {"sin", "fmod"} <= wanted <= {*jit.C_FUNCTIONS, "bcmp", "__chkstk"}
