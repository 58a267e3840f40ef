"""Holds one engine's memory, and the machine code that works on it at present."""

import ctypes
from collections.abc import Set

from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.kernel.compiled_plant import compile_plant
from emulator.kernel.machine_code import CompiledScan
from ladder.lowering.ir import Lowering
from ladder.model.plant import Plant


class LoadedPlant:
    """The code changes when a tag that the rungs write is forced, and when tuned code is ready.

    The memory is then replaced too, since each code needs scratch space of its own.
    """

    def __init__(self, plant: Plant, lowering: Lowering, tuned: bool | None) -> None:
        self.plant = plant
        self.tuned = tuned  # which code to use, as for `CompiledPlant.scan`
        self._lowering = lowering
        self.unforced = self.compiled = compile_plant(plant, lowering=lowering)
        self.layout = self.unforced.layout
        self.forced: Set[str] = frozenset()
        self.uses_ports = False  # whether a write port could be enabled
        self._code: CompiledScan | None = None
        self._set_memory(aligned_zeros(self.layout.size))
        self.state[:] = self.layout.initial

    def code_for(self, forced: Set[str]) -> CompiledScan:
        """Code that leaves those tags alone. It is compiled or loaded if need be."""
        if self._code is not None and forced == self.forced:
            return self._code
        slots = [self.layout.slots[name] for name in forced]
        written = [slot for slot in slots if self.unforced.written[slot.offset]]
        compiled, size = compile_plant(self.plant, bool(written), self._lowering), self.layout.size
        if self._code is None or compiled is not self.compiled:
            self._code, self.compiled = compiled.scan(self.tuned), compiled
            self._move_memory(self._code, keep=size)
        if flags := compiled.translation.builder.forced:
            self.state[flags : flags + size] = 0
            for offset, format, _ in written:
                self.state[flags + offset :][: format.size] = 1
        self.forced = frozenset(forced)
        return self._code

    @property
    def code(self) -> CompiledScan:
        return self.code_for(self.forced)

    def look_for_tuned_code(self, seconds_without: float) -> None:
        is_waiting = self.tuned is None and not self.code.tuned
        if is_waiting and (tuned := self.compiled.tuned.if_ready(seconds_without)):
            self._code = tuned
            self._move_memory(tuned, keep=self.compiled.program.size)

    def _move_memory(self, code: CompiledScan, keep: int) -> None:
        state = aligned_zeros(code.state_bytes)
        state[:keep] = self.state[:keep]
        if (initial := self.compiled.translation.builder.initial) is not None:
            state[initial : initial + self.layout.size] = self.layout.initial
        self._set_memory(state)

    def _set_memory(self, state: Bytes) -> None:
        self.state, self.memory = state, state.data
        self.address = ctypes.c_void_p(state.ctypes.data)
