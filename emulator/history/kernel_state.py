"""Converts a saved state of the kernel into the same state of the reference interpreter.

Signals have the same names in both. The hidden memories of edges, counters and timers do not.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from emulator.engine import Engine, State
from emulator.kernel.compiled_plant import compile_plant
from emulator.kernel.planning.frames import CLOCK
from emulator.reference import ReferenceEngine
from ladder.model.elements import Box, BoxKind, is_generated
from ladder.model.signals import signals
from ladder.model.types import Value
from ladder.mutation.block_instance_aliasing import BlockInstance
from ladder.reference.boxes import DONE, IDLE, TIMING
from ladder.reference.expressions import FIRST_SCAN
from ladder.reference.interpreter import FIELD_FIRST_SCAN

_KERNEL_EDGE = re.compile(r"(.*)#last\d+")
_REFERENCE_EDGE = re.compile(r"(.*)#\d+")
# What a counter remembers of its inputs: the reference's name, and the kernel's.
_COUNTER_MEMORIES = {
    BoxKind.CTU: [("before", "before")],
    BoxKind.CTD: [("down_before", "before")],
    BoxKind.CTUD: [("before", "before"), ("down_before", "down_before")],
}


class KernelStateConverter:
    """`reference` runs the kernel's plant without its properties."""

    def __init__(self, kernel: Engine, reference: ReferenceEngine) -> None:
        self._kernel, self._reference, plant = kernel, reference, kernel.plant
        self._cells = {name: place.member for name, place, _ in compile_plant(plant).layout.members}
        boxes = [
            (instance.prefix + box.name, box.kind)
            for circuit in filter(None, (plant.main, plant.field))
            for instance in BlockInstance(plant, circuit).walk()
            for box in instance.circuit.boxes.values()
            if isinstance(box, Box)
        ]
        self._timers = [(name, kind) for name, kind in boxes if kind.is_timer]
        names = {name: name for name in signals(reference.plant)}
        for name, kind in boxes:
            names |= {f"{name}.#{a}": f"{name}.#{b}" for a, b in _COUNTER_MEMORIES.get(kind, ())}
        kernel_edges = _edge_memories(self._cells, _KERNEL_EDGE)
        kernel_edges[""] += kernel_edges.pop("#field.", [])
        for prefix, edges in _edge_memories(reference.memory.values, _REFERENCE_EDGE).items():
            names |= zip(edges, kernel_edges[prefix], strict=True)
        self._kernel_names = names  # by the reference's name
        self._in_outs = {  # they hold nothing between calls
            name: zero
            for name, zero in reference.memory.initial.items()
            if not is_generated(name.rpartition(".")[2]) and name not in names
        }

    def load(self, state: State) -> None:
        """Puts the reference in that state."""
        self._kernel.restore(state)
        reference, read = self._reference, self._kernel.read
        values = reference.memory.values
        values.update({name: read(cell) for name, cell in self._kernel_names.items()})
        values.update(self._in_outs)
        values[FIRST_SCAN] = not read("#started")
        values[FIELD_FIRST_SCAN] = bool(reference.plant.field) and not read("#field_started")
        for name, kind in self._timers:
            values.update(self._timer_memory(name, kind, state.scans - 1))
        reference.scans = state.scans
        reference.forced.clear()
        reference.forced.update(state.forced)

    def _timer_memory(self, name: str, kind: BoxKind, last_scan: int) -> dict[str, Value]:
        """The kernel has an age, or a start time by its own clock: see lowering/boxes.py."""
        read, cells, scan = self._kernel.read, self._cells, self._kernel.plant.scan
        if f"{name}.#since" in cells:
            age = int(read(CLOCK) - read(f"{name}.#since")) // scan - 1
        else:
            age = int(read(f"{name}.#age"))
        on = read(f"{name}.#on")
        if f"{name}.#age" in cells:
            done: Value = age >= cells[f"{name}.#age"].limit
        else:
            done = kind is not BoxKind.RTO and read(f"{name}.#done")
        powered = on
        if kind is BoxKind.TOF:
            powered = read(f"{name}.#memory") and not on
        elif kind is BoxKind.TP:
            powered = read(f"{name}.#memory")
        elif kind is BoxKind.RTO and f"{name}.ET" not in cells:  # its age is its ET
            age = 0
        return {
            f"{name}.#phase": (DONE if done else TIMING) if on else IDLE,
            f"{name}.#since": (last_scan - age) * scan,
            f"{name}.#before": powered,
        }


def _edge_memories(names: Iterable[str], edge: re.Pattern[str]) -> dict[str, list[str]]:
    """By instance. Both engines create an instance's edge memories in the same order."""
    found = defaultdict(list)
    for name in names:
        if match := edge.fullmatch(name):
            found[match[1]].append(name)
    return found
