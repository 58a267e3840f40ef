"""Has numba compile the loops around the scan, and keeps them on disk. That is done only once."""

import ctypes
from functools import cache, partial
from importlib import import_module

from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.deferred_code import DeferredCode
from emulator.kernel.loop_context import LoopContext

ENTRY = "run_loop"
PATIENCE_SECONDS = 0.05  # a shorter run is not worth starting numba for
# ctypes lets go of the GIL for the call.
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.POINTER(LoopContext), ctypes.c_void_p)
_ENTRY_IR = """
declare void @numba_entry(ptr, ptr)
define void @run_loop(ptr %ctx, ptr %state) {
  call void @numba_entry(ptr %ctx, ptr %state) alwaysinline
  ret void
}
"""


class CompiledLoop:
    """The loaded `run` of `scan_loop`, `inner_loop` or `transition_cache`."""

    def __init__(self, code: bytes) -> None:
        self._library = jit.Library(code)
        self.address = self._library.address(ENTRY)
        self.run = _SIGNATURE(self.address)


@cache
def deferred_loop(target: jit.Target, name: str) -> DeferredCode[CompiledLoop]:
    key, compile = partial(disk.key_for, target, name), partial(_loop_code, target, name)
    return DeferredCode(key, compile, CompiledLoop, PATIENCE_SECONDS)


def _loop_code(target: jit.Target, name: str) -> bytes:
    if name == "scan_loop":  # it is of no use without the other
        deferred_loop(target, "inner_loop").now()
    module = loop_module(target, name)
    module.export_only(ENTRY)
    module.optimise()
    return module.object_code(2)


def loop_module(target: jit.Target, name: str, replacements: str = "") -> jit.Module:
    """`replacements` may define the loop's `replaceable` functions."""
    module = jit.Module(_ENTRY_IR + replacements, target)
    module.link(_numba_ir(target, name))
    return module


@cache
def _numba_ir(target: jit.Target, name: str) -> str:
    """Only a cache miss imports numba. The IR needs nothing from numba's own library."""

    def compile() -> bytes:
        from emulator.kernel.numba_intrinsics import compile_entry

        function = compile_entry(import_module(f"{__package__}.{name}").run)
        text = str(function.inspect_llvm()).replace(f"@{function.native_name}(", "@numba_entry(")
        return text.replace(" noinline", " alwaysinline").encode()

    return disk.fetch(disk.key_for(target, name, "IR"), compile).decode()
