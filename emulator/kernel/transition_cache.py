"""A second scan loop for long runs, which caches state transitions instead of recomputing them.

When all timers are plain, a scan depends only on the state without its ages, the row of inputs, and
which timers are due to expire. A railway interlocking meets the same few hundred of those for every
train. So each state is stored once, and a cache entry gives the next state and the timers that then
run. An entry that leads back to its own state is skipped until a timer is due or an input changes.
Instead of a running timer's age, `due_at` holds the first scan in which it is due.
"""

from typing import Any

from emulator.kernel.inner_loop import copy_spans, differs, write_ports
from emulator.kernel.loop_context import ENTRY_WORDS, NEVER, TABLE_SLOTS
from emulator.kernel.numba_intrinsics import (
    call,
    copy,
    get64,
    helper,
    int32s,
    int64s,
    lowest_bit,
)
from emulator.kernel.scan_loop import mark_start, record

# The words of a cache entry. The first three are its key.
FROM, DUE, ROW, TO, RUNNING, RECORDS, STOPS = range(7)
_MULTIPLIER = 0x2545F4914F6CDD1D


def run(ctx: Any, _: Any) -> None:
    """As `scan_loop.run`. It also ends when there is no room for another state."""
    scan, row, due_at, limits = ctx.scan, ctx.row, int64s(ctx.due_at), int64s(ctx.limits)
    mark_start(ctx)
    for at in range(ctx.age_count):
        due_at[at] = scan + limits[at] - 1 - _age(ctx, at)[0]
    running = _take_ages(ctx)
    here = _intern(ctx)
    next_row = get64(row) if row < ctx.rows_end else NEVER
    due = next_due = 0
    while scan < ctx.end and ctx.budget > 0 and ctx.free_state < ctx.states_end:
        given = 0
        while next_row <= scan:
            given = row
            row += ctx.row_bytes
            next_row = get64(row) if row < ctx.rows_end else NEVER
        if scan >= next_due:
            due, next_due = _due(ctx, running, due, scan)

        hashed = _hash(here + due * _MULTIPLIER, given + 8, ctx.row_bytes - 8 if given else 0)
        entry = int64s(ctx.transitions + 8 * ENTRY_WORDS * _slot(hashed))
        if entry[FROM] != here or entry[DUE] != due or not _same_row(ctx, entry[ROW], given):
            entry[FROM], entry[DUE], entry[ROW] = here, due, given
            _load_state(ctx, here, running, scan)
            _run_scan(ctx, entry)

        started = entry[RUNNING] & ~running
        if entry[RUNNING] != running:
            running, next_due = entry[RUNNING], 0
        while started:
            due_at[lowest_bit(started)] = scan + limits[lowest_bit(started)] - 1
            started &= started - 1
        at_rest = entry[TO] == here and given == 0
        here = entry[TO]
        scan += 1
        ctx.budget -= 1

        if entry[RECORDS] or ctx.must_record:
            copy(ctx.state, here, ctx.state_bytes)
            record(ctx, scan - 1)
        if entry[STOPS]:
            ctx.stopped = 1
            break
        if at_rest and next_due > scan:
            scan = next_row if next_row < ctx.end else ctx.end
            scan = next_due if next_due < scan else scan
    _load_state(ctx, here, running, scan)
    ctx.scan, ctx.row = scan, row


@helper
def _due(ctx: Any, running: int, due: int, scan: int) -> tuple[int, int]:
    """The timers that are due in this scan, and the next scan in which another will be."""
    due &= running
    waiting, soonest = running & ~due, NEVER
    while waiting:
        due_at = int64s(ctx.due_at)[lowest_bit(waiting)]
        if due_at <= scan:
            due |= waiting & -waiting
        elif due_at < soonest:
            soonest = due_at
        waiting &= waiting - 1
    return due, soonest


@helper
def _run_scan(ctx: Any, entry: Any) -> None:
    state, before = ctx.state, entry[FROM]
    if entry[ROW]:
        copy_spans(state, entry[ROW], ctx.in_spans, ctx.in_span_count)
    write_ports(ctx)
    call(ctx.code, state)
    ctx.misses += 1
    entry[RUNNING] = _take_ages(ctx)
    entry[TO] = _intern(ctx)
    entry[RECORDS] = differs(
        state, before, ctx.record_mask, ctx.record_blocks, ctx.record_block_count
    )
    entry[STOPS] = differs(state, before, ctx.stop_mask, ctx.stop_blocks, ctx.stop_block_count)


@helper
def _load_state(ctx: Any, stored: int, running: int, scan: int) -> None:
    """Copy a stored state into `ctx.state`, with the ages that its timers have before `scan`."""
    copy(ctx.state, stored, ctx.state_bytes)
    limits = int64s(ctx.limits)
    for at in range(ctx.age_count):
        overdue = scan - int64s(ctx.due_at)[at]
        age = limits[at] if overdue > 0 else limits[at] - 1 + overdue
        _age(ctx, at)[0] = age if running >> at & 1 else 0


@helper
def _take_ages(ctx: Any) -> int:
    """Clear the ages, which a stored state leaves out, and return which timers are running."""
    running = 0
    for at in range(ctx.age_count):
        if _age(ctx, at)[0]:
            running |= 1 << at
            _age(ctx, at)[0] = 0
    return running


@helper
def _age(ctx: Any, timer: int) -> Any:
    return int32s(ctx.state + int64s(ctx.ages)[timer])


@helper
def _intern(ctx: Any) -> int:
    """The address of the one stored copy of `ctx.state`. It is stored now if it is new."""
    table, slot = int64s(ctx.state_table), _slot(_hash(0, ctx.state, ctx.state_bytes))
    while table[slot] and not _same(table[slot], ctx.state, ctx.state_bytes):
        slot = (slot + 1) % TABLE_SLOTS
    if not table[slot]:
        table[slot] = ctx.free_state
        copy(ctx.free_state, ctx.state, ctx.state_bytes)
        ctx.free_state += ctx.state_bytes
    return table[slot]  # type: ignore[no-any-return]


@helper
def _same_row(ctx: Any, a: int, b: int) -> bool:
    return a == b or (a != 0 and b != 0 and _same(a + 8, b + 8, ctx.row_bytes - 8))


@helper
def _same(a: int, b: int, size: int) -> bool:
    at = 0
    while at < size and _word(a, at, size) == _word(b, at, size):
        at += 8
    return at >= size


@helper
def _hash(hashed: int, address: int, size: int) -> int:
    for at in range(0, size, 8):
        hashed = ((hashed >> 29) ^ hashed ^ _word(address, at, size)) * _MULTIPLIER
    return hashed


@helper
def _word(address: int, at: int, size: int) -> int:
    """Eight bytes, or what is left. The last read starts early, so as not to pass the end."""
    over = at + 8 - size if at + 8 > size else 0
    return get64(address + at - over) >> 8 * over  # type: ignore[no-any-return]


@helper
def _slot(hashed: int) -> int:
    return ((hashed ^ hashed >> 31) * _MULTIPLIER >> 40) & (TABLE_SLOTS - 1)
