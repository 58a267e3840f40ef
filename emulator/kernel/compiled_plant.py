"""Holds what a plant's kernel engines share: its memory layout, its program and its code."""

import threading
from functools import cached_property, partial
from weakref import WeakKeyDictionary

from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.kernel.background import BackgroundCall
from emulator.kernel.codegen.scan_module import ScanIr, scan_ir
from emulator.kernel.codegen.simd import avx
from emulator.kernel.loop_context import IdleWatch, WatchedSignals
from emulator.kernel.machine_code import CompiledScan, quick_code, tuned_code
from emulator.kernel.planning.control_flow import PlannedPlant
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.kernel.planning.relay_runs import has_relay_run
from emulator.kernel.translation.to_program import translate
from ladder.lowering.ir import Lowering
from ladder.lowering.to_ir import lower
from ladder.model.plant import Plant

# Optimising begins once scanning has taken about a quarter of the time that optimising will.
TUNING_SECONDS, TUNING_SECONDS_PER_NODE = 0.1, 20e-6
FEWEST_NODES_CACHED = 500  # unoptimised code for fewer compiles in a few milliseconds


class CompiledPlant:
    """Tiered compilation: a run starts on unoptimised code. If it lasts, another process optimises
    (`tunes`) the code meanwhile, and the run moves over to that.
    """

    def __init__(self, layout: MemoryLayout, target: jit.Target, forceable: bool = False) -> None:
        self.layout = layout
        self.target = target
        self.translation = translate(layout, forceable)
        self.program = self.translation.program
        self.node_count = self.program.node_count
        self.work = sum(
            circuit.body.cost.size for circuit in layout.plan.top_level
        )  # at most, in a scan
        self.columns: dict[tuple[str, ...], WatchedSignals] = {}
        self.seconds_scanning = 0.0
        self._scans: dict[bool, CompiledScan] = {}
        self._tuning: BackgroundCall[bytes] | None = None
        self._lock = threading.Lock()

    @cached_property
    def idle_watch(self) -> IdleWatch:
        return IdleWatch(self.layout, self.translation)

    def writes(self, offset: int) -> bool:
        """Whether a scan could write that byte of a tag."""
        return bool(self._written[offset])

    @cached_property
    def _written(self) -> Bytes:
        written = aligned_zeros(self.program.size)
        for _, offset, size, _ in self.translation.scan.writes:
            written[offset : offset + size] = 1
        return written

    def scan(self, tuned: bool | None = None) -> CompiledScan:
        """The scan function. With None, the best that can be had without waiting."""
        with self._lock:
            if tuned is None:
                self._look_for_tuned_code()
                tuned = True in self._scans
            if tuned not in self._scans:
                self._scans[tuned] = CompiledScan(self._code(tuned), tuned)
            return self._scans[tuned]

    def _look_for_tuned_code(self) -> None:
        if True in self._scans:
            return
        if self._tuning:
            if self._tuning.is_done:
                disk.store(self._key(tuned=True), saved := self._tuning.result())
                self._scans[True] = CompiledScan(saved, tuned=True)
        elif not self._scans and (cached := disk.load(self._key(tuned=True))):
            self._scans[True] = CompiledScan(cached, tuned=True)
        elif self.seconds_scanning > TUNING_SECONDS + TUNING_SECONDS_PER_NODE * self.node_count:
            self._tuning = BackgroundCall(partial(tuned_code, self.program, self.target))

    def _code(self, tuned: bool) -> bytes:
        if not tuned and self.node_count < FEWEST_NODES_CACHED:
            return self.compile(tuned)
        return disk.fetch(self._key(tuned), lambda: self.compile(tuned))

    def compile(self, tuned: bool) -> bytes:
        if tuned:
            return tuned_code(self.program, self.target)
        return quick_code(self._quick_ir, self.target)

    def _key(self, tuned: bool) -> str:
        """From all that the code depends on. Not the plant's text: a mutant has none of its own."""
        text, relay_text, size = self._quick_ir
        return disk.key_for(self.target, text, relay_text, f"{size} {self.layout.packed} {tuned}")

    @cached_property
    def _quick_ir(self) -> ScanIr:
        return scan_ir(self.program, self.target, tuned=False)


_programs = WeakKeyDictionary[Plant, dict[tuple[bool, Lowering, jit.Target], CompiledPlant]]()


def compile_plant(
    plant: Plant, forceable: bool = False, lowering: Lowering = lower
) -> CompiledPlant:
    """A `forceable` one is slower: it tests a flag before each write to a tag."""
    known, target = _programs.setdefault(plant, {}), jit.host()
    if (key := (forceable, lowering, target)) not in known:
        if forceable:
            layout = compile_plant(plant, lowering=lowering).layout
        else:
            layout = layout_for(plant, target, lowering)
        known[key] = CompiledPlant(layout, target, forceable)
    return known[key]


def layout_for(plant: Plant, target: jit.Target, lowering: Lowering = lower) -> MemoryLayout:
    plan = PlannedPlant(plant, lowering)
    is_wide = has_relay_run(circuit.body for circuit in plan.top_level)
    return MemoryLayout(plan, packed=is_wide and avx.writer_for(target) is not None)
