"""Lets the reference interpreter run a scan from a saved state of the kernel.

Signals have the same names in both. The hidden memories of edges, counters and timers do not.
Each value is converted when it is first read, so the cost follows what the scan does.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from emulator.engine import State
from emulator.kernel.compiled_plant import compile_plant
from emulator.kernel.engine import KernelEngine
from emulator.kernel.planning.frames import CLOCK
from emulator.read_on_demand import ReadOnDemand
from ladder.model.elements import Box, BoxKind, Call
from ladder.model.plant import Plant
from ladder.model.signals import Signal, signals
from ladder.model.types import Value
from ladder.mutation.block_instance_aliasing import BlockInstance
from ladder.reference.boxes import DONE, IDLE, TIMING
from ladder.reference.expressions import FIRST_SCAN
from ladder.reference.interpreter import FIELD_FIRST_SCAN, Interpreter
from ladder.reference.memory import Memory

_KERNEL_EDGE = re.compile(r"(.*)#last\d+")
_REFERENCE_EDGE = re.compile(r"(.*)#\d+")
# What a counter remembers of its inputs: the reference's name, and the kernel's.
_COUNTER_MEMORIES = {
    BoxKind.CTU: [("before", "before")],
    BoxKind.CTD: [("down_before", "before")],
    BoxKind.CTUD: [("before", "before"), ("down_before", "down_before")],
}


class KernelStateConverter:
    """`interpreter` runs the kernel's plant without its properties, and watches its power flow.

    `hidden` names what its memory holds besides signals.
    """

    def __init__(self, kernel: KernelEngine) -> None:
        self._kernel, plant = kernel, kernel.plant
        circuits = filter(None, (plant.main, plant.field))
        instances = [each for circuit in circuits for each in BlockInstance(plant, circuit).walk()]
        self._memory = memory = Memory([*_signals_that_are_reset(plant, instances)], watch=True)
        memory.values = ReadOnDemand(self._read, memory.initial, signals(plant))
        self.interpreter = Interpreter(replace(plant, properties=()), memory)
        self._scans = 0
        self._cells = {name: place.member for name, place, _ in compile_plant(plant).layout.members}
        boxes = [
            (instance.prefix + box.name, box.kind)
            for instance in instances
            for box in instance.circuit.boxes.values()
            if isinstance(box, Box)
        ]
        self._timers = {name: kind for name, kind in boxes if kind.is_timer}
        names: dict[str, str] = {}
        for name, kind in boxes:
            names |= {f"{name}.#{a}": f"{name}.#{b}" for a, b in _COUNTER_MEMORIES.get(kind, ())}
        kernel_edges = _edge_memories(self._cells, _KERNEL_EDGE)
        kernel_edges[""] += kernel_edges.pop("#field.", [])
        for prefix, edges in _edge_memories(memory.initial, _REFERENCE_EDGE).items():
            names |= zip(edges, kernel_edges[prefix], strict=True)
        self._kernel_names = names  # of hidden memories, by the reference's name
        self.hidden = {name for name in memory.initial if name not in signals(plant)}

    def load(self, state: State) -> None:
        """Puts the interpreter in that state. The kernel must keep it while the scan runs."""
        self._kernel.restore(state)
        self._scans, memory, read = state.scans, self._memory, self._kernel.read
        memory.values.clear()
        memory.values[FIRST_SCAN] = not read("#started")
        has_field = bool(self._kernel.plant.field)
        memory.values[FIELD_FIRST_SCAN] = has_field and not read("#field_started")
        memory.forced = set(state.forced)

    def _read(self, name: str) -> Value:
        if name not in self.hidden:
            return self._kernel.read(name)
        if name in self._kernel_names:
            return self._kernel.read(self._kernel_names[name])
        if (box := name.rpartition(".")[0]) in self._timers:
            return self._timer_memory(box, self._timers[box], self._scans - 1)[name]
        return self._memory.initial[name]  # like an in-out pin, which holds nothing between calls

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


def _signals_that_are_reset(plant: Plant, instances: list[BlockInstance]) -> Iterator[Signal]:
    """Those in the instances that a rung resets. The interpreter needs their initial values."""
    cleared = {circuit: circuit.cleared for circuit in plant.circuits}
    prefixes = tuple(
        f"{instance.prefix}{box.name}."
        for instance in instances
        for box in cleared[instance.circuit]
        if isinstance(box, Call)
    )
    known = signals(plant)
    for group in known.groups.values():
        if group.name.startswith(prefixes):
            yield from known.in_group(group)


def _edge_memories(names: Iterable[str], edge: re.Pattern[str]) -> dict[str, list[str]]:
    """By instance. Both engines create an instance's edge memories in the same order."""
    found = defaultdict(list)
    for name in names:
        if match := edge.fullmatch(name):
            found[match[1]].append(name)
    return found
