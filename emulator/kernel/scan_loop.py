"""Drives `inner_loop`: records changes, and skips idle scans.

The loop is the same for every plant, so numba compiles it once and the disk cache keeps it.
"""

from typing import Any

from emulator.kernel.aligned_memory import BLOCK
from emulator.kernel.inner_loop import SHORTEST_WAIT, copy_spans, differs, has_news, must_stop
from emulator.kernel.loop_context import NEVER
from emulator.kernel.numba_intrinsics import (
    call_loop,
    copy,
    get8,
    get64,
    helper,
    int32s,
    int64s,
    put8,
    put64,
)

EAGER_CHECKS = 16  # after this many failed checks for a steady state, check less often
LONGEST_PAUSE = 4096


def run(ctx: Any, _: Any) -> None:
    """Scan until `ctx.end`, a stop signal, a full trace buffer or the end of the budget."""
    state, steady_scans, misses, next_check = ctx.state, 0, 0, 0
    mark_start(ctx)
    while ctx.scan < ctx.end and ctx.budget > 0:
        scan = ctx.scan
        due = get64(ctx.row) if ctx.row < ctx.rows_end else NEVER
        while due <= scan:
            copy_spans(state, ctx.row, ctx.in_spans, ctx.in_span_count)
            ctx.row += ctx.row_bytes
            due = get64(ctx.row) if ctx.row < ctx.rows_end else NEVER
            steady_scans = misses = next_check = 0

        wait = (due if due < ctx.end else ctx.end) - scan
        may_skip = ctx.skip != 0 and wait >= SHORTEST_WAIT
        checking = may_skip and next_check <= scan
        until = ctx.end if ctx.end - scan < ctx.budget else scan + ctx.budget
        if checking or ctx.must_record:
            until = scan + 1
        elif may_skip:
            until = next_check if next_check < until else until
            until = due if due < until else until
        if checking:
            ctx.before, ctx.earlier = ctx.earlier, ctx.before
            copy_blocks(ctx.before, state, ctx.saved_blocks, ctx.saved_block_count)
            put8(state + ctx.changed, 0)
        else:
            steady_scans = 0

        ctx.until = until
        call_loop(ctx.inner_loop, ctx, state)
        ctx.budget -= ctx.scan - scan

        recording = ctx.must_record != 0 or has_news(ctx)
        if recording:
            record(ctx, ctx.scan - 1)
        if must_stop(ctx):
            ctx.stopped = 1
            break

        if checking:
            steady = not (recording or get8(state + ctx.changed)) and not differs(
                state, ctx.before, ctx.steady_mask, ctx.steady_blocks, ctx.steady_block_count
            )
            steady_scans = steady_scans + 1 if steady else 0
            if steady_scans > ctx.two_scans and _fast_forward(ctx, wait - 1):
                steady_scans = misses = 0
            else:
                misses += 1
                if misses > EAGER_CHECKS and (steady_scans == 0 or steady_scans > ctx.two_scans):
                    next_check = ctx.scan + (misses if misses < LONGEST_PAUSE else LONGEST_PAUSE)


@helper
def mark_start(ctx: Any) -> None:
    if ctx.must_mark:
        copy_blocks(ctx.at_start, ctx.state, ctx.stop_blocks, ctx.stop_block_count)
        ctx.must_mark = 0


@helper
def record(ctx: Any, scan: int) -> None:
    """The run ends after this scan if that fills the trace buffer."""
    put64(ctx.out, scan)
    copy_spans(ctx.out, ctx.state, ctx.out_spans, ctx.out_span_count)
    copy_blocks(ctx.last_recorded, ctx.state, ctx.record_blocks, ctx.record_block_count)
    ctx.out += ctx.out_bytes
    ctx.must_record = 0
    if ctx.out == ctx.out_end:
        ctx.end = scan + 1


@helper
def copy_blocks(to: int, source: int, blocks: int, count: int) -> None:
    while count:
        count -= 1
        offset = int64s(blocks)[count]
        copy(to + offset, source + offset, BLOCK)


@helper
def _fast_forward(ctx: Any, most: int) -> bool:
    """Advance the timers over the scans that must repeat the last one, if there are any."""
    state, before = ctx.state, ctx.before
    if ctx.two_scans:
        most = _linear_for(ctx, most)
    for at in range(ctx.age_count):
        offset = int64s(ctx.ages)[at]
        age, old = int32s(state + offset)[0], int32s(before + offset)[0]
        if age != old:
            left = int64s(ctx.limits)[at] - 1 - age if age > old else 0
            most = left if left < most else most
    if most <= 0:
        return False
    _advance(ctx, ctx.ages, ctx.age_count, most)
    _advance(ctx, ctx.times, ctx.time_count, most)
    for at in range(ctx.stamp_count):
        offset = int64s(ctx.stamps)[at]
        now = get64(state + offset)
        put64(state + offset, now + (now - get64(before + offset)) * most)
    ctx.scan += most
    return True


@helper
def _advance(ctx: Any, table: int, count: int, scans: int) -> None:
    for at in range(count):
        offset = int64s(table)[at]
        now = int32s(ctx.state + offset)
        now[0] += (now[0] - int32s(ctx.before + offset)[0]) * scans


@helper
def _linear_for(ctx: Any, most: int) -> int:
    """For how many more scans the timers keep their rate, and every gap keeps its sign."""
    if _rate_changed(ctx, ctx.ages, ctx.age_count) or _rate_changed(ctx, ctx.times, ctx.time_count):
        return 0
    for at in range(ctx.stamp_count):
        offset = int64s(ctx.stamps)[at]
        if get64(ctx.state + offset) + get64(ctx.earlier + offset) != 2 * get64(
            ctx.before + offset
        ):
            return 0
    for at in range(ctx.gap_count):
        offset = int64s(ctx.gaps)[at]
        gap, old = get64(ctx.state + offset), get64(ctx.before + offset)
        if gap < 0:
            gap, old = -gap, -old
        if gap != old and (gap == 0 or old <= 0):
            return 0
        if gap < old:
            left = (gap - 1) // (old - gap)
            most = left if left < most else most
    return most


@helper
def _rate_changed(ctx: Any, table: int, count: int) -> bool:
    for at in range(count):
        offset = int64s(table)[at]
        now, earlier = int32s(ctx.state + offset)[0], int32s(ctx.earlier + offset)[0]
        if now + earlier != 2 * int32s(ctx.before + offset)[0]:
            return True
    return False
