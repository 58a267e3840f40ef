"""Runs scans back to back, and feeds in their inputs.

Optimised code has this loop linked in, so that a small scan is inlined and its state stays in
registers.
"""

from typing import Any

from emulator.kernel.loop_context import NEVER, PORT_WORDS
from emulator.kernel.numba_intrinsics import (
    block_differs,
    call_scan,
    copy,
    get8,
    get64,
    helper,
    int64s,
    put8,
)

SHORTEST_WAIT = 3  # scans from one row of inputs to the next, for fast-forward to be worth a try


def run(ctx: Any) -> None:
    """Scan until `ctx.until`, a change to record or to stop on, or a row that begins a wait."""
    code, state, scan, until = ctx.code, ctx.state, ctx.scan, ctx.until
    row, rows_end, row_bytes = ctx.row, ctx.rows_end, ctx.row_bytes
    spans, span_count = ctx.in_spans, ctx.in_span_count
    is_watched = ctx.port_count + ctx.record_block_count + ctx.stop_block_count != 0
    due = get64(row) if row < rows_end else NEVER
    while scan < until:
        while due <= scan:
            following = get64(row + row_bytes) if row + row_bytes < rows_end else NEVER
            if following - scan >= SHORTEST_WAIT and ctx.skip:
                ctx.scan, ctx.row = scan, row
                return
            copy_spans(state, row, spans, span_count)
            row, due = row + row_bytes, following
        free = (due if due < until else until) - scan
        if free > 1 and not is_watched:
            for _ in range(free):
                call_scan(code, state)
            scan += free
            continue
        if is_watched:
            write_ports(ctx)
        call_scan(code, state)
        scan += 1
        if is_watched and (has_news(ctx) or must_stop(ctx)):
            break
    ctx.scan, ctx.row = scan, row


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
