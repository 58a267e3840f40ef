"""Runs one plant as machine code, behind the common `Engine` interface."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter

import numpy as np

from emulator.engine import State, any_changed
from emulator.kernel.compiled_loops import deferred_loop
from emulator.kernel.loaded_plant import LoadedPlant
from emulator.kernel.loop_driver import LoopDriver
from emulator.kernel.machine_code import CompiledScan
from emulator.signal_table import Rows, columns, joined, without_repeats
from emulator.stepping_engine import SteppingEngine
from ladder.lowering.ir import Lowering
from ladder.lowering.to_ir import lower
from ladder.model.plant import Alarm, Plant
from ladder.model.types import Value

VALUES_PER_SLICE = 10_000  # that Python reads and writes between two looks for the loop
STEPS_PER_LOOK = 1024  # how often single steps look for optimised code
SECONDS_PER_NODE = 1e-9  # roughly, in unoptimised code


class KernelEngine(SteppingEngine):
    """With `skip` it fast-forwards over scans that change nothing but running timers.

    The plant always runs as machine code. `compiled` picks optimised code (True), unoptimised code
    that compiles quickly (False), or whichever can be had without waiting (None).
    `lowering` is applied to the main program and each block. `read` gives its sticky variables too.
    """

    def __init__(
        self,
        plant: Plant,
        skip: bool = True,
        compiled: bool | None = None,
        lowering: Lowering = lower,
    ) -> None:
        super().__init__(plant)
        self.skip = skip
        self.scans_worked = 0  # scans that were executed, not fast-forwarded
        self._loaded = LoadedPlant(plant, lowering, compiled)
        self._layout = self._loaded.layout
        self._slots = self._layout.slots
        self._loop = deferred_loop(self._loaded.compiled.target, "scan_loop")
        self._driver: LoopDriver | None = None
        self._stand_in = 0

    def read(self, name: str) -> Value:
        offset, format, preset = self._slots[name]
        value: Value = format.unpack_from(self._loaded.memory, offset)[0]
        return value if preset is None else min(value * self.plant.scan, preset)

    def poke(self, name: str, value: Value) -> None:
        offset, format, _ = self._slots[name]
        format.pack_into(self._loaded.memory, offset, value)
        if name in self._layout.port_enables:
            self._loaded.uses_ports = True

    def power_cycle(self) -> None:
        self.forced.clear()
        layout, state = self._layout, self._loaded.state
        np.copyto(state[: layout.size], layout.initial, where=layout.lost_without_power)

    @property
    def alarms(self) -> set[Alarm]:
        start, alarms = self._layout.first_alarm, self._layout.alarm_list
        return {alarms[at] for at in self._loaded.state[start : start + len(alarms)].nonzero()[0]}

    def save(self) -> State:
        memory = bytes(self._loaded.memory[: self._layout.size])
        return State(self.scans, frozenset(self.forced), memory)

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, bytes)
        self._loaded.memory[: self._layout.size] = state.memory
        self._loaded.uses_ports = self._layout.has_enabled_port(self._loaded.state)
        super().restore(state)

    def differences(self, a: State, b: State) -> list[str]:
        """The signals and hidden memories whose bytes differ between two saved states."""
        assert isinstance(a.memory, bytes) and isinstance(b.memory, bytes)
        differs = np.frombuffer(a.memory, np.uint8) != np.frombuffer(b.memory, np.uint8)
        return self._layout.names_at(differs.nonzero()[0].tolist())

    def scan(self) -> None:
        loaded = self._loaded
        code = loaded.code_for(self.forced)
        if loaded.uses_ports:
            self._write_ports()
        code.call(loaded.address)
        self.scans_worked += 1
        if not self.scans_worked % STEPS_PER_LOOK:
            nodes = STEPS_PER_LOOK * loaded.compiled.node_count
            loaded.look_for_tuned_code(nodes * SECONDS_PER_NODE)

    def step(self, stop_on: tuple[str, ...] = ()) -> bool:
        if not stop_on:
            self.scan()
            self.scans += 1
            return False
        if (format := self._layout.joint_format(stop_on)) is None:
            return super().step(stop_on)
        before = format.unpack_from(self._loaded.memory)
        self.scan()
        self.scans += 1
        now = format.unpack_from(self._loaded.memory)
        return now != before and any_changed([*before], [*now])

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        if self._driver is None and self._loaded.tuned is None and not self._loop.if_ready():
            return self._run_until_loop_is_ready(scans, inputs, record, stop_on)
        self.prepare()
        if self._driver is None or self._driver.compiled is not self._loaded.compiled:
            self._driver = LoopDriver(self._loaded)
        return self._driver.run(self, scans, inputs, record, stop_on, self._stand_in)

    def prepare(self) -> None:
        """Compile or load the machine code now. Otherwise the first run does it."""
        self._loaded.code_for(self.forced)

    @property
    def code(self) -> CompiledScan:
        """The machine code in use."""
        return self._loaded.code_for(self.forced)

    @contextmanager
    def scanning_with(self, address: int) -> Iterator[None]:
        """Temporarily call that function for every scan, with no skipping. For timing scans."""
        loaded = self._loaded
        settings = self.skip, loaded.tuned
        self.skip, loaded.tuned, self._stand_in = False, self.code.tuned, address
        try:
            yield
        finally:
            (self.skip, loaded.tuned), self._stand_in = settings, 0

    def _write_ports(self) -> None:
        for part, enable, data in self._layout.ports:
            if self.read(enable.name):
                name = part.signal.name
                self.write(name, part.written_into(self.read(name), self.read(data.name)))

    def _run_until_loop_is_ready(
        self, scans: int, inputs: Rows | None, record: Sequence[str], stop_on: Sequence[str]
    ) -> Rows:
        """After installing, Python calls the scans itself while numba compiles the loop."""
        end, at_start, parts = self.scans + scans, [*map(self.read, stop_on)], list[Rows]()
        width = 1 + len(record) + len(stop_on) + (0 if inputs is None else len(columns(inputs)))
        while not parts or self.scans < end:
            started, left = perf_counter(), end - self.scans
            if self._loop.if_ready():
                parts.append(self.run(left, inputs, record, stop_on))
                break
            parts.append(
                super().run(min(left, 1 + VALUES_PER_SLICE // width), inputs, record, stop_on)
            )
            self._loop.if_ready(perf_counter() - started)
            if any_changed(at_start, [*map(self.read, stop_on)]):
                break
        return without_repeats(joined(parts)) if parts[1:] else parts[0]
