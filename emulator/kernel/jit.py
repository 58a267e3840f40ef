"""Compiles LLVM IR to machine code with llvmlite, and loads it into this process."""

import ctypes
import os
import sys
from dataclasses import dataclass
from functools import cache

import llvmlite.binding as llvm

# All that generated code may call. Python's `math` calls the same library, so the kernel and the
# reference interpreter round alike.
C_FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "log", "log10", "exp", "pow", "fmod"),
    *("rint", "rintf", "trunc", "truncf", "memcpy", "memmove", "memset", "memcmp"),
)


@dataclass(frozen=True)
class Target:
    """The processor that code is made for."""

    triple: str
    cpu: str = ""
    features: str = ""

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")

    def machine(self, level: int) -> llvm.TargetMachine:
        _start_llvm()
        target = llvm.Target.from_triple(self.triple)
        # As numba sets up its own JIT, which is what gets tested on every platform.
        reloc = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
        return target.create_target_machine(
            self.cpu, self.features, level, reloc, "jitdefault", jit=True
        )


def host() -> Target:
    """This processor, or with RUNGSMITH_CPU=generic the baseline of its architecture."""
    return _host(generic=os.environ.get("RUNGSMITH_CPU") == "generic")


@cache
def _host(generic: bool) -> Target:
    if generic:
        return Target(llvm.get_process_triple())
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # not every system tells
        features = ""
    return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


class Module:
    """LLVM IR from one or more texts, on its way to becoming object code."""

    def __init__(self, text: str, target: Target) -> None:
        self._target = target
        self._context = llvm.create_context()
        self.ir = self._parse(text)

    def link(self, text: str) -> None:
        self.ir.link_in(self._parse(text))

    def export_only(self, *names: str) -> None:
        """Lets the optimiser inline and drop everything else."""
        for value in (*self.ir.functions, *self.ir.global_variables):
            if not value.is_declaration and value.name not in names:
                value.linkage = "internal"

    def optimise(self, join_neighbours: bool = False) -> None:
        """`join_neighbours` makes vectors of like work on adjacent memory. It slows relay logic."""
        options = llvm.create_pipeline_tuning_options(2)
        options.slp_vectorization = join_neighbours
        passes = llvm.create_pass_builder(self._target.machine(2), options)
        passes.getModulePassManager().run(self.ir, passes)

    def object_code(self, level: int) -> bytes:
        """At level 0 LLVM uses its fast instruction selector, which compiles many times faster."""
        return bytes(self._target.machine(level).emit_object(self.ir))

    def _parse(self, text: str) -> llvm.ModuleRef:
        module = llvm.parse_assembly(text, self._context)
        machine = self._target.machine(2)
        module.triple, module.data_layout = self._target.triple, str(machine.target_data)
        module.verify()
        return module


def object_code(text: str, target: Target, level: int, optimise: bool = False) -> bytes:
    module = Module(text, target)
    if optimise:
        module.optimise()
    return module.object_code(level)


class Library:
    """Loaded object code. Its addresses are valid while this object is alive."""

    def __init__(self, code: bytes) -> None:
        machine = host().machine(0)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, function: str) -> int:
        address = int(self._engine.get_function_address(function))
        if not address:
            raise LookupError(f"the compiled code has no function {function}")
        return address


def c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


@cache
def _start_llvm() -> None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    library, underscore = c_library(), "_" if sys.platform == "darwin" else ""
    for name in C_FUNCTIONS:
        address = ctypes.cast(library[name], ctypes.c_void_p).value
        for symbol in {name, underscore + name}:
            llvm.add_symbol(symbol, address)
    llvm.add_symbol(underscore + "bcmp", llvm.address_of_symbol("memcmp"))  # LLVM may prefer it
    if sys.platform == "win32":  # a function with over a page of stack calls this first
        probe = ctypes.cast(ctypes.WinDLL("ntdll")["__chkstk"], ctypes.c_void_p)
        llvm.add_symbol("__chkstk", probe.value)
