"""Compiles a program to machine code: quickly, or optimised and linked into numba's loop."""

import ctypes
import struct
from time import perf_counter

from emulator.kernel import jit
from emulator.kernel.codegen.scan_module import ScanIr, scan_ir
from emulator.kernel.compiled_loops import ENTRY, loop_ir
from emulator.kernel.program import Program

_HEADER = struct.Struct("<Qd")  # the bytes of memory that the code uses, and the seconds to compile

# This replaces the loop's own `call_scan`, which calls through a pointer.
_CALL_SCAN = """
define void @call_scan(i64 %code, i64 %address) alwaysinline {
  %state = inttoptr i64 %address to ptr
  call void @scan(ptr %state) alwaysinline
  ret void
}
"""


class CompiledScan:
    """A loaded scan function. `tuned` means optimised, with an `inner_loop` of its own."""

    def __init__(self, saved: bytes, tuned: bool) -> None:
        self.tuned = tuned
        self.state_bytes, self.compile_seconds = _HEADER.unpack_from(saved)
        self._library = jit.Library(saved[_HEADER.size :])
        self.address = self._library.address("scan")
        self.inner_loop = self._library.address(ENTRY) if tuned else None
        self.call = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(self.address)


def quick_code(source: ScanIr, target: jit.Target) -> bytes:
    started = perf_counter()
    return _finish(jit.Module(source.text, target), source, started, level=0)


def tuned_code(program: Program, target: jit.Target) -> bytes:
    loop, started = loop_ir(target, "inner_loop"), perf_counter()
    source = scan_ir(program, target, tuned=True)
    module = jit.Module(source.text + _CALL_SCAN, target)
    module.link(loop)
    module.export_only("scan", ENTRY)
    module.optimise()
    return _finish(module, source, started, level=2)


def _finish(module: jit.Module, source: ScanIr, started: float, level: int) -> bytes:
    if source.relay_text:
        module.link(source.relay_text)
    code = module.object_code(level)
    return _HEADER.pack(source.state_bytes, perf_counter() - started) + code
