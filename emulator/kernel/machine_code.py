"""Compiles a program to machine code: quickly, optimised, or linked into numba's loop."""

import ctypes
import struct
from time import perf_counter

from emulator.kernel import jit
from emulator.kernel.codegen.run_module import RunShape, run_ir
from emulator.kernel.codegen.scan_module import ScanIr, scan_ir
from emulator.kernel.compiled_loops import ENTRY, loop_module
from emulator.kernel.program import Program

_HEADER = struct.Struct("<Qd")  # the bytes of memory that the code uses, and the seconds to compile


class CompiledScan:
    """A loaded scan function. `tuned` means optimised."""

    def __init__(self, saved: bytes, tuned: bool) -> None:
        self.tuned = tuned
        self.state_bytes, self.compile_seconds = _HEADER.unpack_from(saved)
        self._library = jit.Library(saved[_HEADER.size :])
        self.address = self._library.address("scan")
        self.call = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(self.address)


def quick_code(source: ScanIr, target: jit.Target) -> bytes:
    started = perf_counter()
    return _finish(jit.Module(source.text, target), source, started, level=0)


def tuned_code(program: Program, target: jit.Target) -> bytes:
    started = perf_counter()
    source = scan_ir(program, target, tuned=True)
    module = jit.Module(source.text, target)
    module.optimise(join_neighbours=any(each.lanes for each in program.procedures))  # their pins
    return _finish(module, source, started, level=2)


def linked_loop_code(shape: RunShape, inlined: Program | None, target: jit.Target) -> bytes:
    """Without a program to inline, the loop calls whichever scan it is given."""
    scan = scan_ir(inlined, target, tuned=True).text if inlined else ""
    module = loop_module(target, "inner_loop", scan + run_ir(shape, has_scan=bool(inlined)))
    module.export_only(ENTRY)
    module.optimise()
    return module.object_code(2)


def _finish(module: jit.Module, source: ScanIr, started: float, level: int) -> bytes:
    if source.relay_text:
        module.link(source.relay_text)
    code = module.object_code(level)
    return _HEADER.pack(source.state_bytes, perf_counter() - started) + code
