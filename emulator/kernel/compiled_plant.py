"""Compiles or loads the code that a plant's kernel engines share: its scan, and the scan loop."""

import ctypes
import marshal
import struct
import threading
from functools import cache, cached_property
from importlib import import_module
from time import perf_counter
from weakref import WeakKeyDictionary

import numpy as np

from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.idle_skip_analysis import analyse_timers
from emulator.kernel.loop_context import LoopContext, WatchedSignals, WatchMask
from emulator.kernel.memory_layout import MemoryLayout, aligned_zeros
from emulator.kernel.scalar_codegen import ScalarScan, ScanIr, scalar_cycles
from emulator.kernel.simd import avx
from ladder.lowering.ir import Lowering
from ladder.lowering.netlist import Netlist
from ladder.lowering.to_ir import lower
from ladder.lowering.to_netlist import flatten
from ladder.model.plant import Plant

TUNING_SECONDS_PER_NODE = 60e-6
FEWEST_NODES_CACHED = 500  # unoptimised code for fewer compiles in a few milliseconds

_HEADER = struct.Struct("<Qd")  # of cached code: the bytes of state, and the seconds to compile
_LOOP_NAME = "run_job"
# ctypes lets go of the GIL for the call.
_LOOP_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.POINTER(LoopContext))


class CompiledScan:
    """A loaded scan function, and how much memory it works on. `tuned` means optimised."""

    def __init__(self, saved: bytes, tuned: bool) -> None:
        self.tuned = tuned
        self.state_bytes, self.compile_seconds = _HEADER.unpack_from(saved)
        self._library = jit.Library(saved[_HEADER.size :])
        self.address = self._library.address("scan")


class CompiledPlant:
    """Tiered compilation: a run starts on unoptimised code, and moves to optimised (`tuned`) code
    once scanning has taken as long as optimising will. So no run takes much over twice its best
    time.
    """

    def __init__(
        self, netlist: Netlist, target: jit.Target, like: MemoryLayout | None = None
    ) -> None:
        self.target = target
        self.analysis = analysis = analyse_timers(netlist)
        self.netlist = analysis.netlist
        packed = like.packed if like else avx.may_pay(analysis, target)
        self.layout = layout = MemoryLayout(analysis, packed, like)
        cells = self.netlist.cells
        self.written = {cells[at].name for at in netlist.updates}
        self.initial = aligned_zeros(layout.saved)
        for cell in cells:
            if cell.initial:
                _, offset, format = layout.slots[cell.name]
                format.pack_into(self.initial.data, offset, cell.initial)
        self.limits = np.array([cells[at].limit for at in analysis.ages], np.int32)
        self.steady = WatchMask(layout.mask(analysis.steady))
        self.columns: dict[tuple[str, ...], WatchedSignals] = {}
        self.seconds_scanning = 0.0
        self._scans: dict[bool, CompiledScan] = {}
        self._lock = threading.Lock()

    @cached_property
    def lost_without_power(self) -> np.typing.NDArray[np.bool_]:
        lost = (at for at, cell in enumerate(self.netlist.cells) if not cell.kept)
        return self.layout.mask(lost)[: self.layout.saved].astype(np.bool_)

    def scan(self, tuned: bool | None = None) -> CompiledScan:
        """The scan function. With None, optimised code once enough scanning has been done."""
        with self._lock:
            if tuned is None:
                if not self._scans and (saved := disk.load(self._key(tuned=True))):
                    self._scans[True] = CompiledScan(saved, tuned=True)
                cost = TUNING_SECONDS_PER_NODE * (len(self.analysis.live) + 200)
                tuned = True in self._scans or self.seconds_scanning > cost
            if tuned not in self._scans:
                if tuned or len(self.analysis.live) >= FEWEST_NODES_CACHED:
                    saved = disk.fetch(self._key(tuned), lambda: self.compile(tuned))
                else:
                    saved = self.compile(tuned)
                self._scans[tuned] = CompiledScan(saved, tuned)
            return self._scans[tuned]

    def compile(self, tuned: bool) -> bytes:
        started = perf_counter()
        source = self.source(tuned)
        code = jit.object_code(source.text, self.target, level=2 if tuned else 0)
        return _HEADER.pack(source.state_bytes, perf_counter() - started) + code

    def source(self, tuned: bool) -> ScanIr:
        if tuned and self.layout.packed and (writer := avx.writer_for(self.target)):
            scan = writer(self.analysis, self.layout)
            source = scan.source()
            if scan.cycles < scalar_cycles(len(self.analysis.live)):
                return source
        return ScalarScan(self.analysis, self.layout).source()

    def _key(self, tuned: bool) -> str:
        return disk.key_for(self.target, self._identity, "tuned" if tuned else "quick")

    @cached_property
    def _identity(self) -> bytes:
        """All that the code depends on. Not the plant's text: a mutant has none of its own."""
        net = self.netlist
        nodes = [(op, type._name_, args, value) for op, type, args, value in net.nodes]
        cells = [(cell.type._name_, cell.limit) for cell in net.cells]
        # Version 2 is the last whose bytes do not depend on which objects are shared.
        return marshal.dumps((net.scan, nodes, cells, net.updates, self.layout.offsets), 2)


_programs = WeakKeyDictionary[Plant, dict[tuple[bool, Lowering, jit.Target], CompiledPlant]]()


def compile_plant(
    plant: Plant, forceable: bool = False, lowering: Lowering = lower
) -> CompiledPlant:
    """A `forceable` one is slower: each tag has a flag that blocks the rungs' writes to it."""
    known, key = _programs.setdefault(plant, {}), (forceable, lowering, jit.host())
    if key not in known:
        like = compile_plant(plant, lowering=lowering).layout if forceable else None
        netlist = flatten(plant, forceable=forceable, lowering=lowering)
        known[key] = CompiledPlant(netlist, jit.host(), like)
    return known[key]


class CompiledLoop:
    """The `run` of `scan_loop` or `transition_cache`. Only a cache miss imports numba."""

    def __init__(self, target: jit.Target, module: str) -> None:
        key = disk.key_for(target, module)
        if code := disk.load(key):
            self._owner: object = (library := jit.Library(code))
            self.run = _LOOP_SIGNATURE(library.address(_LOOP_NAME))
            return
        from emulator.kernel.numba_intrinsics import compile_entry

        self._owner = function = compile_entry(import_module(f"{__package__}.{module}").run)
        self.run = _LOOP_SIGNATURE(function.address)
        if code := _standalone(function.inspect_llvm(), function.native_name, target):
            disk.store(key, code)


def _standalone(text: str, entry: str, target: jit.Target) -> bytes | None:
    """numba's IR as object code, or None if it cannot do without numba's own library."""
    module = jit.parse(text, target)
    for value in (*module.functions, *module.global_variables):
        if value.name == entry:
            value.name = _LOOP_NAME
        elif not value.is_declaration:
            value.linkage = "internal"
    module = jit.parse(str(module), target, optimise=True)
    values = (*module.functions, *module.global_variables)
    if any(value.is_declaration and not value.name.startswith("llvm.") for value in values):
        return None
    return bytes(target.machine(2).emit_object(module))


loop_for = cache(CompiledLoop)
