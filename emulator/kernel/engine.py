"""Runs one plant as machine code, behind the common `Engine` interface."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter

import numpy as np

from emulator.engine import Engine, State, any_changed
from emulator.kernel.compiled_plant import CompiledPlant, CompiledScan, compile_plant, loop_for
from emulator.kernel.loop_context import CopyTable, LoopContext, TransitionCache, WatchedSignals
from emulator.kernel.memory_layout import Bytes, aligned_zeros, cell_of, preset_of
from emulator.signal_table import SCAN, Rows, columns, row_type
from ladder.lowering.ir import Lowering
from ladder.lowering.symbolic_state import FORCED
from ladder.lowering.to_ir import lower
from ladder.model.plant import Alarm, Plant
from ladder.model.types import Value

NODES_PER_SLICE = 30_000_000  # takes some milliseconds; Python checks for Ctrl-C between slices
FIRST_ROWS, MOST_ROW_BYTES = 64, 2**24
CACHE_FROM_ROWS = 1000
CACHE_MOST_TIMERS = 63  # each timer takes one bit of a signed 64-bit word


class KernelEngine(Engine):
    """With `skip` it fast-forwards over scans that change nothing but running timers.

    The plant always runs as machine code. `compiled` picks optimised code (True), unoptimised code
    that compiles quickly (False), or whichever suits the length of the run (None).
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
        self.compiled = compiled
        self._lowering = lowering
        self.scans_worked = 0  # scans that were executed, not fast-forwarded
        self._unforced = self._program = compile_plant(plant, lowering=lowering)
        self._layout = self._unforced.layout
        self._state = aligned_zeros(self._layout.saved)
        self._state[:] = self._unforced.initial
        self._scan: CompiledScan | None = None
        self._flagged: frozenset[str] = frozenset()
        self._ctx = LoopContext()

    def read(self, name: str) -> Value:
        netlist = self._layout.netlist
        _, offset, format = self._layout.slots[cell_of(netlist, name)]
        value: Value = format.unpack_from(self._state.data, offset)[0]
        if name in netlist.views:
            return min(value * netlist.scan, preset_of(netlist, name))
        return value

    def poke(self, name: str, value: Value) -> None:
        _, offset, format = self._layout.slots[name]
        format.pack_into(self._state.data, offset, value)

    def power_cycle(self) -> None:
        self.forced.clear()
        state = self._state[: self._layout.saved]
        np.copyto(state, self._unforced.initial, where=self._unforced.lost_without_power)

    @property
    def alarms(self) -> set[Alarm]:
        offsets, alarms = self._layout.offsets, self._layout.netlist.alarms
        return {alarm for cell, alarm in alarms.items() if self._state[offsets[cell]]}

    def save(self) -> State:
        memory = self._state[: self._layout.saved].tobytes()
        return State(self.scans, frozenset(self.forced), memory)

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, bytes)
        self._state[: self._layout.saved] = np.frombuffer(state.memory, np.uint8)
        super().restore(state)

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        ctx, end = self._ctx, self.scans + scans
        recorded, stops = (self._columns(tuple(names)) for names in (record, stop_on))
        if scans <= 0:
            return np.empty(0, recorded.row)
        self.prepare()
        ctx.scan, ctx.skip, ctx.must_record = self.scans, self.skip, bool(record)
        ctx.record_mask, ctx.record_blocks, ctx.record_block_count = recorded.watch.fields
        ctx.out_spans, ctx.out_span_count = recorded.copies.outwards
        ctx.stop_mask, ctx.stop_blocks, ctx.stop_block_count = stops.watch.fields
        replayed = self._set_inputs(inputs, end)  # noqa: F841 (the context points into it)
        at_start = None if stops.exact else [self.read(name) for name in stop_on]
        self._mark_start()
        ctx.out, ctx.out_end, ctx.out_bytes = 0, 0, recorded.row.itemsize
        buffers: list[Bytes] = []
        cache = None if recorded.has_ages or stops.has_ages else self._transition_cache()
        while self.scans < end:
            if record and ctx.out == ctx.out_end:
                buffers.append(self._trace_buffer(min(FIRST_ROWS * 8 ** len(buffers), scans)))
            self._run_slice(end, cache)
            if ctx.stopped:
                if at_start is None or any_changed(at_start, [*map(self.read, stop_on)]):
                    break
                self._mark_start()
        if not record:
            return np.empty(0, recorded.row)
        *full, last = buffers
        used = last[: len(last) - (ctx.out_end - ctx.out)]
        return recorded.finish(np.concatenate([*full, used]).view(recorded.row))

    def prepare(self) -> None:
        """Compile or load the machine code now. Otherwise the first run does it."""
        forced = frozenset(self.forced & self._unforced.written)
        if self._scan is None or forced != self._flagged:
            self._use(compile_plant(self.plant, bool(forced), self._lowering))
            for name in forced:
                self._state[self._program.layout.slots[FORCED + name].offset] = 1
            self._flagged = forced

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
        self._ctx.code = address
        try:
            yield
        finally:
            self.skip, self.compiled = settings
            self._ctx.code = self.code.address

    def _use(self, program: CompiledPlant) -> None:
        """Point the loop at that program's code and tables."""
        ctx, layout, analysis = self._ctx, program.layout, program.analysis
        loop_for(program.target, "scan_loop")
        self._switch_to(program.scan(self.compiled), keep=layout.saved)
        self._program = program
        self._copies = aligned_zeros(4, layout.watched)
        addresses = (copy.ctypes.data for copy in self._copies)
        ctx.at_start, ctx.last_recorded, ctx.before, ctx.earlier = addresses
        ctx.watched_bytes, ctx.two_scans = layout.watched, analysis.two_scans
        ctx.steady_mask, ctx.steady_blocks, ctx.steady_block_count = program.steady.fields
        ctx.ages, ctx.times, ctx.gaps = layout.ages, layout.times, layout.gaps
        ctx.age_count, ctx.time_count = len(analysis.ages), len(analysis.times)
        ctx.gap_count, ctx.limits = len(analysis.gaps), program.limits.ctypes.data

    def _run_slice(self, end: int, cache: TransitionCache | None) -> None:
        ctx, program = self._ctx, self._program
        ctx.end, ctx.stopped = end, 0
        ctx.budget = budget = 1 + NODES_PER_SLICE // (len(program.analysis.live) + 100)
        cached = cache is not None and cache.helps and self.code.tuned
        loop = loop_for(program.target, "transition_cache" if cached else "scan_loop")
        started = perf_counter()
        try:
            loop.run(ctx)
        finally:  # a Ctrl-C is raised as the call returns
            self.scans = ctx.scan
        self.scans_worked += budget - ctx.budget
        if cache and cached:
            cache.steps += budget - ctx.budget
        if self.compiled is None and self._scan and not self._scan.tuned:
            program.seconds_scanning += perf_counter() - started
            if self.scans < end and (scan := program.scan()).tuned:
                self._switch_to(scan, keep=program.layout.size)

    def _transition_cache(self) -> TransitionCache | None:
        """A cache pays off in a long run with many inputs, which revisits the same states."""
        ctx, analysis = self._ctx, self._program.analysis
        long_replay = ctx.rows_end - ctx.row >= CACHE_FROM_ROWS * ctx.row_bytes > 0
        pays = self.skip and long_replay and len(analysis.ages) <= CACHE_MOST_TIMERS
        return TransitionCache(ctx) if pays and analysis.all_plain else None

    def _switch_to(self, scan: CompiledScan, keep: int) -> None:
        """Use that code, on new memory that starts with the first `keep` bytes of the old."""
        state = aligned_zeros(scan.state_bytes)
        state[:keep] = self._state[:keep]
        self._ctx.code, self._ctx.state = scan.address, state.ctypes.data
        self._scan, self._state = scan, state

    def _trace_buffer(self, rows: int) -> Bytes:
        """Give the loop new memory to record in, for at most that many rows."""
        ctx = self._ctx
        buffer = np.empty(min(rows, 1 + MOST_ROW_BYTES // ctx.out_bytes) * ctx.out_bytes, np.uint8)
        ctx.out = buffer.ctypes.data
        ctx.out_end = ctx.out + len(buffer)
        return buffer

    def _mark_start(self) -> None:
        self._copies[0] = self._state[: self._copies.shape[1]]

    def _columns(self, names: tuple[str, ...]) -> WatchedSignals:
        known = self._unforced.columns
        if (found := known.get(names)) is None:
            if len(known) > 1000:
                known.clear()
            found = known[names] = WatchedSignals(self._layout, row_type(self.plant, names))
        return found

    def _set_inputs(self, inputs: Rows | None, end: int) -> object:
        """Point the loop at this run's rows. The caller must keep the result alive meanwhile."""
        ctx = self._ctx
        ctx.row = ctx.rows_end = 0
        if inputs is None:
            return None
        given = self._columns(columns(inputs))
        row, spans = given.row, given.copies
        # np.searchsorted would first copy the whole column.
        first, last = (bisect_left(inputs[SCAN], scan) for scan in (self.scans, end))
        rows = inputs[first:last]
        rows = np.ascontiguousarray(rows if rows.dtype == row else rows.astype(row))
        if not self.forced.isdisjoint(columns(inputs)):
            spans = CopyTable(self._layout, row, skip=self.forced)
        ctx.row, ctx.row_bytes = rows.ctypes.data, row.itemsize
        ctx.rows_end = ctx.row + rows.nbytes
        ctx.in_spans, ctx.in_span_count = spans.inwards
        return rows, spans
