"""Holds what a plant's kernel engines share: its memory layout, its program and its code."""

from functools import cached_property, partial
from weakref import WeakKeyDictionary

from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.kernel.codegen.run_module import RunShape
from emulator.kernel.codegen.scan_module import ScanIr, is_small, scan_ir
from emulator.kernel.codegen.simd import avx
from emulator.kernel.compiled_loops import CompiledLoop
from emulator.kernel.deferred_code import DeferredCode
from emulator.kernel.idle_watch import IdleWatch
from emulator.kernel.machine_code import CompiledScan, linked_loop_code, quick_code, tuned_code
from emulator.kernel.planning.control_flow import PlannedPlant
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.kernel.signal_tables import WatchedSignals
from emulator.kernel.translation.to_program import translate
from ladder.lowering.ir import Lowering
from ladder.lowering.to_ir import lower
from ladder.model.plant import Plant

# Optimising begins once scanning has taken a fraction of the time that optimising will.
TUNING_SECONDS, TUNING_SECONDS_PER_NODE = 0.1, 10e-6
LINKING_SECONDS = 0.3
FEWEST_NODES_CACHED = 500  # unoptimised code for fewer compiles in a few milliseconds


class CompiledPlant:
    """Tiered compilation: a run starts on `quick`, unoptimised code. If it lasts, it moves over to
    `tuned` code, and then to a `linked_loop`. Another process compiles those meanwhile.
    """

    def __init__(self, layout: MemoryLayout, target: jit.Target, forceable: bool = False) -> None:
        self.layout = layout
        self.target = target
        self.translation = translate(layout, forceable)
        self.program = program = self.translation.program
        self.node_count = program.node_count
        self.most_work = sum(circuit.body.cost.size for circuit in layout.plan.top_level)
        self.columns: dict[tuple[str, ...], WatchedSignals] = {}
        self.tuned = DeferredCode(
            partial(self._key, "tuned"),
            partial(tuned_code, program, target),
            partial(CompiledScan, tuned=True),
            TUNING_SECONDS + TUNING_SECONDS_PER_NODE * self.node_count,
        )
        self._loops: dict[RunShape, DeferredCode[CompiledLoop]] = {}

    @cached_property
    def quick(self) -> CompiledScan:
        compile = partial(quick_code, self._quick_ir, self.target)
        is_cached = self.node_count >= FEWEST_NODES_CACHED
        return CompiledScan(
            disk.fetch(self._key("quick"), compile) if is_cached else compile(), False
        )

    def scan(self, tuned: bool | None = None) -> CompiledScan:
        """With None, the best that can be had without waiting."""
        if tuned is None:
            return self.tuned.if_ready() or self.quick
        return self.tuned.now() if tuned else self.quick

    def linked_loop(self, shape: RunShape) -> DeferredCode[CompiledLoop]:
        if shape not in self._loops:
            inlined = self.program if is_small(self.program) else None
            compile = partial(linked_loop_code, shape, inlined, self.target)
            key = partial(self._key, repr(shape))
            self._loops[shape] = DeferredCode(key, compile, CompiledLoop, LINKING_SECONDS)
        return self._loops[shape]

    @cached_property
    def idle_watch(self) -> IdleWatch:
        return IdleWatch(self.layout, self.translation)

    @cached_property
    def written(self) -> Bytes:
        """For each byte of a tag, whether a scan could write it."""
        written = aligned_zeros(self.program.size)
        for _, offset, size, _ in self.translation.scan.writes:
            written[offset : offset + size] = 1
        return written

    def _key(self, kind: str) -> str:
        return disk.key_for(self.target, self._identity, kind)

    @cached_property
    def _identity(self) -> str:
        """From all that the code depends on. Not the plant's text: a mutant has none of its own."""
        text, relay_text, size = self._quick_ir
        return disk.key_for(self.target, text, relay_text, str(size))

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
    return MemoryLayout(plan, packed=plan.has_relay_logic and avx.writer_for(target) is not None)
