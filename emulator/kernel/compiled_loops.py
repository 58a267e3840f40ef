"""Has numba compile the loops around the scan, and keeps them on disk. That is done only once."""

import ctypes
from functools import cache
from importlib import import_module

from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.loop_context import LoopContext

ENTRY = "run_loop"
# ctypes lets go of the GIL for the call.
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.POINTER(LoopContext))


class CompiledLoop:
    """The `run` of `scan_loop`, `inner_loop` or `transition_cache`."""

    def __init__(self, target: jit.Target, module: str) -> None:
        self._library = jit.Library(loop_code(target, module))
        self.address = self._library.address(ENTRY)
        self.run = _SIGNATURE(self.address)


loop_for = cache(CompiledLoop)


def is_at_hand(target: jit.Target) -> bool:
    """Whether the scan loop can be had without waiting for numba."""
    return loop_for.cache_info().currsize > 0 or bool(disk.load(disk.key_for(target, "scan_loop")))


@cache
def loop_code(target: jit.Target, module: str) -> bytes:
    def compile() -> bytes:
        loop = jit.Module(loop_ir(target, module), target)
        loop.export_only(ENTRY)
        loop.optimise()
        return loop.object_code(2)

    return disk.fetch(disk.key_for(target, module), compile)


@cache
def loop_ir(target: jit.Target, module: str) -> str:
    """Only a cache miss imports numba. The IR needs nothing from numba's own library."""

    def compile() -> bytes:
        from emulator.kernel.numba_intrinsics import compile_entry

        function = compile_entry(import_module(f"{__package__}.{module}").run)
        return (
            str(function.inspect_llvm()).replace(f"@{function.native_name}(", f"@{ENTRY}(").encode()
        )

    return disk.fetch(disk.key_for(target, module, "IR"), compile).decode()
