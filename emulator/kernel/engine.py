"""Runs one plant as machine code, behind the common `Engine` interface."""

import ctypes
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter

import numpy as np

from emulator.engine import State, any_changed
from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.kernel.codegen.run_module import RunShape
from emulator.kernel.compiled_loops import deferred_loop, is_at_hand, loop_for
from emulator.kernel.compiled_plant import CompiledPlant, compile_plant
from emulator.kernel.loop_context import (
    LINKED_SIGNALS,
    CopyTable,
    LoopContext,
    Table,
    TransitionCache,
    WatchedSignals,
    port_table,
)
from emulator.kernel.machine_code import CompiledScan
from emulator.signal_table import SCAN, Rows, columns, row_type
from emulator.stepping_engine import SteppingEngine
from ladder.lowering.ir import Lowering
from ladder.lowering.to_ir import lower
from ladder.model.plant import Alarm, Plant
from ladder.model.signals import merged
from ladder.model.types import Value

NODES_PER_SLICE = 30_000_000  # takes some milliseconds; Python checks for Ctrl-C between slices
FIRST_ROWS, MOST_ROW_BYTES = 64, 2**24
CACHE_FROM_ROWS = 1000
CACHE_MOST_TIMERS = 63  # each timer takes one bit of a signed 64-bit word
CACHE_MOST_BYTES = 4096  # of state, all of which a miss has to hash
# Until numba has compiled the loop, Python calls the scans itself, up to about so many values.
VALUES_WITHOUT_LOOP = 300_000
LINK_FROM_SCANS = 1000
LINKED_SPANS = 5000  # in a row of inputs. More would take long to compile.
STEPS_PER_LOOK = 1024  # how often single steps look for optimised code


class KernelEngine(SteppingEngine):
    """With `skip` it fast-forwards over scans that change nothing but running timers.

    The plant always runs as machine code. `compiled` picks optimised code (True), unoptimised code
    that compiles quickly (False), or whichever can be had without waiting (None).
    `lowering` is applied to the main program and each block. `read` gives its sticky variables too.
    """

    _values_without_loop = 0

    def __init__(
        self,
        plant: Plant,
        skip: bool = True,
        compiled: bool | None = None,
        lowering: Lowering = lower,
    ) -> None:
        super().__init__(plant)
        self.skip = skip
        self.compiled = compiled
        self._lowering = lowering
        self.scans_worked = 0  # scans that were executed, not fast-forwarded
        self._unforced = self._program = compile_plant(plant, lowering=lowering)
        self._layout = layout = self._unforced.layout
        self._slots = layout.slots
        self._ctx = LoopContext(state_bytes=layout.size)
        self._set_memory(aligned_zeros(layout.size))
        self._state[:] = layout.initial
        self._scan: CompiledScan | None = None
        self._flagged: frozenset[str] = frozenset()
        self._copies: Bytes | None = None  # of the state, which the loop compares it with
        self._stand_in = 0  # the address of a function to call instead of the scan
        self._uses_ports = False
        self._ports: Table | None = None

    def read(self, name: str) -> Value:
        offset, format, preset = self._slots[name]
        value: Value = format.unpack_from(self._memory, offset)[0]
        return value if preset is None else min(value * self.plant.scan, preset)

    def poke(self, name: str, value: Value) -> None:
        offset, format, _ = self._slots[name]
        format.pack_into(self._memory, offset, value)
        if name in self._layout.port_enables:
            self._uses_ports = True

    def power_cycle(self) -> None:
        self.forced.clear()
        layout = self._layout
        np.copyto(self._state[: layout.size], layout.initial, where=layout.lost_without_power)

    @property
    def alarms(self) -> set[Alarm]:
        start, alarms = self._layout.first_alarm, self._layout.alarm_list
        return {alarms[at] for at in self._state[start : start + len(alarms)].nonzero()[0]}

    def save(self) -> State:
        return State(self.scans, frozenset(self.forced), bytes(self._memory[: self._layout.size]))

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, bytes)
        self._memory[: self._layout.size] = state.memory
        self._uses_ports = self._layout.has_enabled_port(self._state)
        super().restore(state)

    def differences(self, a: State, b: State) -> list[str]:
        """The signals and hidden memories whose bytes differ between two saved states."""
        assert isinstance(a.memory, bytes) and isinstance(b.memory, bytes)
        differs = np.frombuffer(a.memory, np.uint8) != np.frombuffer(b.memory, np.uint8)
        return self._layout.names_at(differs.nonzero()[0].tolist())

    def scan(self) -> None:
        if self._scan is None or self.forced != self._flagged:
            self.prepare()
        assert self._scan
        for part, enable, data in self._layout.ports if self._uses_ports else ():
            if self.read(enable.name):
                self.write_all(merged([(part, self.read(data.name))], self.read, {}).items())
        self._scan.call(self._address)
        self.scans_worked += 1
        if not self.scans_worked % STEPS_PER_LOOK:
            self._look_for_tuned_code(STEPS_PER_LOOK * self._program.node_count * 1e-9)

    def step(self, stop_on: tuple[str, ...] = ()) -> bool:
        if (format := self._layout.joint_format(stop_on)) is None:
            return super().step(stop_on)
        before = format.unpack_from(self._memory)
        self.scan()
        self.scans += 1
        now = format.unpack_from(self._memory)
        return now != before and any_changed([*before], [*now])

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        if self._copies is None and self._is_too_short_for_numba(scans, inputs, record, stop_on):
            return super().run(scans, inputs, record, stop_on)
        ctx, end = self._ctx, self.scans + scans
        recorded, stops = (self._columns(tuple(names)) for names in (record, stop_on))
        if scans <= 0:
            return np.empty(0, recorded.row)
        _rows, spans = self._set_inputs(inputs, end)  # the context points into both
        self._prepare_loop()
        ctx.scan, ctx.skip, ctx.must_record, ctx.must_mark = self.scans, self.skip, bool(record), 1
        ctx.record_mask, ctx.record_blocks, ctx.record_block_count = recorded.watch.fields
        ctx.out_spans, ctx.out_span_count = recorded.copies.outwards.fields
        ctx.stop_mask, ctx.stop_blocks, ctx.stop_block_count = stops.watch.fields
        at_start = None if stops.exact else [self.read(name) for name in stop_on]
        ctx.out, ctx.out_end, ctx.out_bytes = 0, 0, recorded.row.itemsize
        buffers: list[Bytes] = []
        cache = None if recorded.has_ages or stops.has_ages else self._transition_cache()
        shape = self._shape(spans, recorded, stops) if scans >= LINK_FROM_SCANS else None
        self._look_for_linked_loop(shape, None if self.compiled and not self.skip else 0.0)
        while self.scans < end:
            if record and ctx.out == ctx.out_end:
                buffers.append(self._trace_buffer(min(FIRST_ROWS * 8 ** len(buffers), scans)))
            seconds = self._run_slice(end, cache)
            self._look_for_tuned_code(seconds)
            self._look_for_linked_loop(shape, seconds)
            if ctx.stopped:
                if at_start is None or any_changed(at_start, [*map(self.read, stop_on)]):
                    break
                ctx.must_mark = 1
        if not record:
            return np.empty(0, recorded.row)
        *full, last = buffers
        used = last[: len(last) - (ctx.out_end - ctx.out)]
        return recorded.finish(np.concatenate([*full, used]).view(recorded.row))

    def prepare(self) -> None:
        """Compile or load the machine code now. Otherwise the first run does it."""
        if self._scan is not None and self.forced == self._flagged:
            return
        slots = [self._slots[name] for name in self.forced]
        written = [slot for slot in slots if self._unforced.written[slot.offset]]
        program = compile_plant(self.plant, bool(written), self._lowering)
        if self._scan is None or program is not self._program:
            self._switch_to(program, keep=self._layout.size)
            self._copies = None
        if flags := program.translation.builder.forced:
            self._state[flags : flags + self._layout.size] = 0
            for offset, format, _ in written:
                self._state[flags + offset :][: format.size] = 1
        self._flagged, self._ports = frozenset(self.forced), None

    @property
    def code(self) -> CompiledScan:
        """The machine code in use."""
        self.prepare()
        assert self._scan
        return self._scan

    @contextmanager
    def scanning_with(self, address: int) -> Iterator[None]:
        """Temporarily call that function for every scan, with no skipping. For timing scans."""
        settings = self.skip, self.compiled
        self.skip, self.compiled = False, self.code.tuned
        self._stand_in = address
        try:
            yield
        finally:
            self.skip, self.compiled = settings
            self._stand_in = 0

    def _is_too_short_for_numba(
        self, scans: int, inputs: Rows | None, *watched: Sequence[str]
    ) -> bool:
        """The first run after installing need not wait for the loop, which takes a second."""
        if self.compiled is not None or is_at_hand(self._program.target):
            return False
        values = 4 + sum(map(len, watched)) + (0 if inputs is None else len(columns(inputs)))
        KernelEngine._values_without_loop += scans * values
        return KernelEngine._values_without_loop <= VALUES_WITHOUT_LOOP

    def _prepare_loop(self) -> None:
        ctx, code = self._ctx, self.code
        ctx.code = self._stand_in or code.address
        ctx.inner_loop = loop_for(self._program.target, "inner_loop").address
        if self._copies is None:
            self._program.idle_watch.fill(ctx)
            self._copies = aligned_zeros(4, self._program.program.size)
            addresses = (copy.ctypes.data for copy in self._copies)
            ctx.at_start, ctx.last_recorded, ctx.before, ctx.earlier = addresses
        if self._uses_ports and self._ports is None:
            self._ports = port_table(self._layout, self.forced)
        ctx.ports, ctx.port_count = self._ports.fields if self._ports else (0, 0)

    def _run_slice(self, end: int, cache: TransitionCache | None) -> float:
        """Returns the seconds that it took."""
        ctx, program = self._ctx, self._program
        ctx.end, ctx.stopped = end, 0
        ctx.budget = budget = 1 + NODES_PER_SLICE // (program.most_work + 100)
        cached = None
        if cache and cache.helps and self.code.tuned:
            code = deferred_loop(program.target, "transition_cache")
            cached = code.now() if self.compiled else code.if_ready()
        started = perf_counter()
        try:
            (cached or loop_for(program.target, "scan_loop")).run(ctx, None)
        finally:  # a Ctrl-C is raised as the call returns
            self.scans = ctx.scan
        self.scans_worked += budget - ctx.budget
        if cache and cached:
            cache.steps += budget - ctx.budget
        return perf_counter() - started

    def _look_for_tuned_code(self, seconds_without: float) -> None:
        program = self._program
        is_waiting = self.compiled is None and self._scan and not self._scan.tuned
        if is_waiting and (tuned := program.tuned.if_ready(seconds_without)):
            self._switch_to(program, keep=program.program.size)
            self._ctx.code = tuned.address

    def _look_for_linked_loop(self, shape: RunShape | None, seconds_without: float | None) -> None:
        """With None, wait for it."""
        if shape and self.code.tuned:
            code = self._program.linked_loop(shape)
            if loop := code.now() if seconds_without is None else code.if_ready(seconds_without):
                self._ctx.inner_loop = loop.address

    def _shape(
        self, inputs: CopyTable | None, recorded: WatchedSignals, stops: WatchedSignals
    ) -> RunShape | None:
        """None if this run has to work from tables."""
        spans = inputs.to_state if inputs else ()
        fits = len(recorded.values) + len(stops.values) <= LINKED_SIGNALS
        if self._uses_ports or self._stand_in or not fits or len(spans) > LINKED_SPANS:
            return None
        return RunShape(spans, recorded.values, stops.values)

    def _transition_cache(self) -> TransitionCache | None:
        """A cache pays off in a long run with many inputs, which revisits the same states."""
        ctx = self._ctx
        long_replay = ctx.rows_end - ctx.row >= CACHE_FROM_ROWS * ctx.row_bytes > 0
        fits = ctx.age_count <= CACHE_MOST_TIMERS and ctx.state_bytes <= CACHE_MOST_BYTES
        pays = self.skip and long_replay and fits
        return TransitionCache(ctx) if pays and self._program.idle_watch.all_plain else None

    def _switch_to(self, program: CompiledPlant, keep: int) -> None:
        """Use its code, on new memory that starts with the first `keep` bytes of the old."""
        scan = program.scan(self.compiled)
        state = aligned_zeros(scan.state_bytes)
        state[:keep] = self._state[:keep]
        if (initial := program.translation.builder.initial) is not None:
            state[initial : initial + self._layout.size] = self._layout.initial
        self._set_memory(state)
        self._scan, self._program = scan, program

    def _set_memory(self, state: Bytes) -> None:
        self._state, self._memory = state, state.data
        self._ctx.state = state.ctypes.data
        self._address = ctypes.c_void_p(state.ctypes.data)

    def _trace_buffer(self, rows: int) -> Bytes:
        """Give the loop new memory to record in, for at most that many rows."""
        ctx = self._ctx
        buffer = np.empty(min(rows, 1 + MOST_ROW_BYTES // ctx.out_bytes) * ctx.out_bytes, np.uint8)
        ctx.out = buffer.ctypes.data
        ctx.out_end = ctx.out + len(buffer)
        return buffer

    def _columns(self, names: tuple[str, ...]) -> WatchedSignals:
        known = self._unforced.columns
        if (found := known.get(names)) is None:
            if len(known) > 1000:
                known.clear()
            found = known[names] = WatchedSignals(self._layout, row_type(self.plant, names))
        return found

    def _set_inputs(self, inputs: Rows | None, end: int) -> tuple[Rows | None, CopyTable | None]:
        """Point the loop at this run's rows. The caller must keep the result alive meanwhile."""
        ctx = self._ctx
        ctx.row = ctx.rows_end = 0
        if inputs is None:
            return None, None
        given = self._columns(columns(inputs))
        row, spans = given.row, given.copies
        self._uses_ports |= given.has_ports
        # np.searchsorted would first copy the whole column.
        first, last = (bisect_left(inputs[SCAN], scan) for scan in (self.scans, end))
        rows = inputs[first:last]
        rows = np.ascontiguousarray(rows if rows.dtype == row else rows.astype(row))
        if self.forced and not self.forced.isdisjoint(columns(inputs)):
            spans = CopyTable(self._layout, row, skip=self.forced)
        ctx.row, ctx.row_bytes = rows.ctypes.data, row.itemsize
        ctx.rows_end = ctx.row + rows.nbytes
        ctx.in_spans, ctx.in_span_count = spans.inwards.fields
        return rows, spans
