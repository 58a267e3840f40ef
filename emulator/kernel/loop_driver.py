"""Carries out a run in the compiled loops. It returns to Python every few milliseconds."""

from bisect import bisect_left
from collections.abc import Sequence, Set
from time import perf_counter
from typing import Protocol

import numpy as np

from emulator.engine import any_changed
from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.kernel.codegen.run_module import RunShape
from emulator.kernel.compiled_loops import CompiledLoop, deferred_loop
from emulator.kernel.loaded_plant import LoadedPlant
from emulator.kernel.loop_context import LoopContext, Table, TransitionCache
from emulator.kernel.signal_tables import LINKED_SIGNALS, CopyTable, WatchedSignals, port_table
from emulator.signal_table import SCAN, Rows, columns, row_type
from ladder.model.types import Value

WORK_PER_SLICE = 30_000_000  # in the units of `Cost.size`. Python checks for Ctrl-C between slices.
FIRST_ROWS, MOST_ROW_BYTES = 64, 2**24
CACHE_FROM_ROWS = 1000
CACHE_MOST_TIMERS = 63  # each timer takes one bit of a signed 64-bit word
CACHE_MOST_BYTES = 4096  # of state, all of which a miss has to hash
LINK_FROM_SCANS = 1000
LINKED_SPANS = 5000  # in a row of inputs. More would take long to compile.


class _Engine(Protocol):
    scans: int
    scans_worked: int
    skip: bool

    def read(self, name: str) -> Value: ...


class LoopDriver:
    """It is made for `loaded.compiled`, and needs replacing when that changes."""

    def __init__(self, loaded: LoadedPlant) -> None:
        self._loaded = loaded
        self.compiled = compiled = loaded.compiled
        self._ctx = ctx = LoopContext(state_bytes=loaded.layout.size)
        self._scan_loop = deferred_loop(compiled.target, "scan_loop").now()
        self._inner_loop = deferred_loop(compiled.target, "inner_loop").now()
        compiled.idle_watch.fill(ctx)
        self._copies = aligned_zeros(4, compiled.program.size)
        addresses = (copy.ctypes.data for copy in self._copies)
        ctx.at_start, ctx.last_recorded, ctx.before, ctx.earlier = addresses
        self._ports: tuple[Set[str], Table] | None = None  # and the forced tags that it is for

    def run(
        self,
        engine: _Engine,
        scans: int,
        inputs: Rows | None,
        record: Sequence[str],
        stop_on: Sequence[str],
        stand_in: int,
    ) -> Rows:
        """As `Engine.run`. `stand_in`, unless 0, is a function to call instead of the scan."""
        ctx, loaded, end = self._ctx, self._loaded, engine.scans + scans
        recorded, stops = (self._signals(tuple(names)) for names in (record, stop_on))
        if scans <= 0:
            return np.frombuffer(b"", recorded.row)
        _rows, spans = self._set_inputs(inputs, engine.scans, end)  # the context points into both
        self._set_watches(recorded, stops)
        ctx.scan, ctx.skip, ctx.must_record = engine.scans, engine.skip, bool(record)
        cache = self._transition_cache() if not (recorded.has_ages or stops.has_ages) else None
        may_link = scans >= LINK_FROM_SCANS and not stand_in
        shape = self._shape(spans, recorded, stops) if may_link else None
        at_start = None if stops.exact else [*map(engine.read, stop_on)]
        buffers: list[Bytes] = []
        seconds = 0.0
        while engine.scans < end:
            if record and ctx.out == ctx.out_end:
                buffers.append(self._trace_buffer(min(FIRST_ROWS * 8 ** len(buffers), scans)))
            ctx.code, ctx.state = stand_in or loaded.code.address, loaded.address.value
            ctx.inner_loop = self._best_inner_loop(shape, seconds).address
            seconds = self._run_slice(engine, end, cache, seconds)
            loaded.look_for_tuned_code(seconds)
            if ctx.stopped:
                if at_start is None or any_changed(at_start, [*map(engine.read, stop_on)]):
                    break
                ctx.must_mark = 1
        self._best_inner_loop(shape, seconds)  # so that the last slice counts too
        if not record:
            return np.frombuffer(b"", recorded.row)
        *full, last = buffers
        used = last[: len(last) - (ctx.out_end - ctx.out)]
        return recorded.finish(np.frombuffer(np.concatenate([*full, used]).data, recorded.row))

    def _run_slice(
        self, engine: _Engine, end: int, cache: TransitionCache | None, seconds: float
    ) -> float:
        """Returns the seconds that it took, and is given those of the slice before."""
        ctx, loaded, cached = self._ctx, self._loaded, None
        ctx.end, ctx.stopped = end, 0
        ctx.budget = budget = 1 + WORK_PER_SLICE // (self.compiled.most_work + 100)
        if cache and cache.helps and loaded.code.tuned:
            code = deferred_loop(self.compiled.target, "transition_cache")
            cached = code.now() if loaded.tuned else code.if_ready(seconds)
        started = perf_counter()
        try:
            (cached or self._scan_loop).run(ctx, None)
        finally:  # a Ctrl-C is raised as the call returns
            engine.scans = ctx.scan
        engine.scans_worked += budget - ctx.budget
        if cache and cached:
            cache.steps += budget - ctx.budget
        return perf_counter() - started

    def _best_inner_loop(self, shape: RunShape | None, seconds_without: float) -> CompiledLoop:
        """A run waits for its linked loop only if it asked for tuned code and every scan."""
        if shape is None or not self._loaded.code.tuned:
            return self._inner_loop
        linked = self.compiled.linked_loop(shape)
        if self._loaded.tuned and not self._ctx.skip:
            return linked.now()
        return linked.if_ready(seconds_without) or self._inner_loop

    def _shape(
        self, inputs: CopyTable | None, recorded: WatchedSignals, stops: WatchedSignals
    ) -> RunShape | None:
        """None if this run has to work from tables."""
        spans = inputs.to_state if inputs else ()
        fits = len(recorded.values) + len(stops.values) <= LINKED_SIGNALS
        if self._loaded.uses_ports or not fits or len(spans) > LINKED_SPANS:
            return None
        return RunShape(spans, recorded.values, stops.values)

    def _transition_cache(self) -> TransitionCache | None:
        """A cache pays off in a long run with many inputs, which revisits the same states."""
        ctx = self._ctx
        long_replay = ctx.rows_end - ctx.row >= CACHE_FROM_ROWS * ctx.row_bytes > 0
        fits = ctx.age_count <= CACHE_MOST_TIMERS and ctx.state_bytes <= CACHE_MOST_BYTES
        pays = ctx.skip and long_replay and fits
        return TransitionCache(ctx) if pays and self.compiled.idle_watch.all_plain else None

    def _signals(self, names: tuple[str, ...]) -> WatchedSignals:
        known, loaded = self._loaded.unforced.columns, self._loaded
        if (found := known.get(names)) is None:
            if len(known) > 1000:
                known.clear()
            found = known[names] = WatchedSignals(loaded.layout, row_type(loaded.plant, names))
        return found

    def _set_watches(self, recorded: WatchedSignals, stops: WatchedSignals) -> None:
        ctx, loaded = self._ctx, self._loaded
        ctx.record_mask, ctx.record_blocks, ctx.record_block_count = recorded.watch.fields
        ctx.out_spans, ctx.out_span_count = recorded.copies.outwards.fields
        ctx.out, ctx.out_end, ctx.out_bytes = 0, 0, recorded.row.itemsize
        ctx.stop_mask, ctx.stop_blocks, ctx.stop_block_count = stops.watch.fields
        ctx.must_mark, ctx.port_count = 1, 0
        if loaded.uses_ports:
            if self._ports is None or self._ports[0] != loaded.forced:
                self._ports = loaded.forced, port_table(loaded.layout, loaded.forced)
            ctx.ports, ctx.port_count = self._ports[1].fields

    def _set_inputs(
        self, inputs: Rows | None, start: int, end: int
    ) -> tuple[Rows | None, CopyTable | None]:
        """Point the loop at this run's rows. The caller must keep the result alive meanwhile."""
        ctx, loaded = self._ctx, self._loaded
        ctx.row = ctx.rows_end = 0
        if inputs is None:
            return None, None
        given = self._signals(columns(inputs))
        row, spans = given.row, given.copies
        loaded.uses_ports |= given.has_ports
        # np.searchsorted would first copy the whole column.
        first, last = (bisect_left(inputs[SCAN], scan) for scan in (start, end))
        rows = inputs[first:last]
        rows = np.ascontiguousarray(rows if rows.dtype == row else rows.astype(row))
        if loaded.forced and not loaded.forced.isdisjoint(columns(inputs)):
            spans = CopyTable(loaded.layout, row, skip=loaded.forced)
        ctx.row, ctx.row_bytes = rows.ctypes.data, row.itemsize
        ctx.rows_end = ctx.row + rows.nbytes
        ctx.in_spans, ctx.in_span_count = spans.inwards.fields
        return rows, spans

    def _trace_buffer(self, rows: int) -> Bytes:
        """Give the loop new memory to record in, for at most that many rows."""
        ctx = self._ctx
        buffer = np.empty(min(rows, 1 + MOST_ROW_BYTES // ctx.out_bytes) * ctx.out_bytes, np.uint8)
        ctx.out = buffer.ctypes.data
        ctx.out_end = ctx.out + len(buffer)
        return buffer
