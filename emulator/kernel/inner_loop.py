"""Runs scans back to back, and feeds in their inputs.

As it stands, the loop works from the tables in `ctx` and calls the scan through a pointer. For a
long run it is linked with code for that run's own signals: see `codegen.run_module`.
"""

from typing import Any

from emulator.kernel.loop_context import NEVER, PORT_WORDS
from emulator.kernel.numba_intrinsics import (
    block_differs,
    call,
    copy,
    get8,
    get64,
    helper,
    int64s,
    put8,
    replaceable,
)

SHORTEST_WAIT = 3  # scans from one row of inputs to the next, for fast-forward to be worth a try
LONG_WAIT = 16

is_linked = replaceable("is_linked")
linked_copy_row = replaceable("copy_row")
linked_scan_of = replaceable("scan_of_row")
linked_scan = replaceable("call_scan")
linked_differs = replaceable("differs")


def run(ctx: Any, state: Any) -> None:
    """Scan until `ctx.until`, a change to record or to stop on, or a row that begins a wait."""
    code, scan, until, skip = ctx.code, ctx.scan, ctx.until, ctx.skip
    row, rows_end, row_bytes = ctx.row, ctx.rows_end, ctx.row_bytes
    last_recorded, at_start = ctx.last_recorded, ctx.at_start
    due = _scan_of(state, row, rows_end)
    has_changed = False
    while scan < until and not has_changed:
        # The two loops are apart so that LLVM can take the inputs as constant in the first.
        pause = due if due < until else until
        if pause - scan >= LONG_WAIT:
            while scan < pause and not has_changed:
                has_changed = _scan(ctx, state, code, last_recorded, at_start)
                scan += 1
            continue
        if (
            due <= scan
            and skip
            and _scan_of(state, row + row_bytes, rows_end) - scan >= SHORTEST_WAIT
        ):
            break
        while True:
            if due <= scan:
                _copy_row(ctx, state, row)
                row += row_bytes
                due = _scan_of(state, row, rows_end)
            has_changed = _scan(ctx, state, code, last_recorded, at_start)
            scan += 1
            if has_changed or scan >= until or due - scan >= LONG_WAIT:
                break
            if (
                skip
                and due <= scan
                and _scan_of(state, row + row_bytes, rows_end) - scan >= SHORTEST_WAIT
            ):
                break
    ctx.scan, ctx.row = scan, row


@helper
def _scan_of(state: Any, row: int, rows_end: int) -> int:
    if row >= rows_end:
        return NEVER
    return int(linked_scan_of(state, row, 0) if is_linked(state, 0, 0) else get64(row))


@helper
def _copy_row(ctx: Any, state: Any, row: int) -> None:
    if is_linked(state, 0, 0):
        linked_copy_row(state, row, 0)
    else:
        copy_spans(ctx.state, row, ctx.in_spans, ctx.in_span_count)


@helper
def _scan(ctx: Any, state: Any, code: int, last_recorded: int, at_start: int) -> bool:
    """Returns whether there is something to record or to stop on."""
    if is_linked(state, 0, 0):
        linked_scan(state, code, 0)
        return bool(linked_differs(state, last_recorded, at_start))
    write_ports(ctx)
    call(code, ctx.state)
    return has_news(ctx) or must_stop(ctx)


@helper
def has_news(ctx: Any) -> bool:
    mask, blocks, count = ctx.record_mask, ctx.record_blocks, ctx.record_block_count
    return differs(ctx.state, ctx.last_recorded, mask, blocks, count)


@helper
def must_stop(ctx: Any) -> bool:
    return differs(ctx.state, ctx.at_start, ctx.stop_mask, ctx.stop_blocks, ctx.stop_block_count)


@helper
def write_ports(ctx: Any) -> None:
    for at in range(ctx.port_count):
        port = int64s(ctx.ports + 8 * PORT_WORDS * at)
        if get8(ctx.state + port[0]):
            data, setting, bit = ctx.state + port[1], ctx.state + port[2], port[4]
            if bit:
                put8(setting, get8(setting) & ~bit | bit * get8(data))
            else:
                copy(setting, data, port[3])


@helper
def copy_spans(to: int, source: int, table: int, count: int) -> None:
    """A short span is copied as two pieces that may overlap, which is quicker than a call."""
    spans = int64s(table)
    while count:
        a, b, size = to + spans[0], source + spans[1], spans[2]
        if size > 32:
            copy(a, b, size)
        elif size >= 16:
            copy_fixed(a, b, size, 16)
        elif size >= 8:
            copy_fixed(a, b, size, 8)
        elif size >= 4:
            copy_fixed(a, b, size, 4)
        elif size >= 2:
            copy_fixed(a, b, size, 2)
        else:
            put8(a, get8(b))
        table += 24
        spans, count = int64s(table), count - 1


@helper
def copy_fixed(to: int, source: int, size: int, piece: int) -> None:
    copy(to, source, piece)
    copy(to + size - piece, source + size - piece, piece)


@helper
def differs(state: int, other: int, mask: int, blocks: int, count: int) -> bool:
    at = 0
    while at < count:
        offset = int64s(blocks)[at]
        if block_differs(state + offset, other + offset, mask + offset):
            return True
        at += 1
    return False
