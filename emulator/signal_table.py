"""Holds signal values over time as a numpy record array: the form of engines' inputs and traces.

The first field, SCAN, is the scan from which a row applies. The others are signals, packed, each in
its own width. TIME is in milliseconds.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ladder.model.plant import Plant
from ladder.model.signals import signals
from ladder.model.types import Type

SCAN = "#scan"

Rows: TypeAlias = NDArray[Any]

_MOST_ROW_TYPES = 32
_row_types: WeakKeyDictionary[Plant, dict[tuple[str, ...], np.dtype[Any]]] = WeakKeyDictionary()


@cache
def numpy_type(type: Type) -> np.dtype[Any]:
    if type is Type.BOOL:
        return np.dtype(np.bool_)
    return np.dtype(f"{'f' if type.is_real else 'i' if type.is_signed else 'u'}{type.bits // 8}")


def row_type(plant: Plant, names: Iterable[str]) -> np.dtype[Any]:
    """The same names give the same object, because numpy is slow to build or compare a wide one."""
    kept, names = _row_types.setdefault(plant, {}), tuple(names)
    if (found := kept.get(names)) is None:
        if len(kept) >= _MOST_ROW_TYPES:
            del kept[min(kept, key=len)]
        known = signals(plant)
        found = np.dtype([(SCAN, np.int64), *((n, numpy_type(known[n].type)) for n in names)])
        kept[names] = found
    return found


def columns(rows: Rows) -> tuple[str, ...]:
    """The signals in `rows`."""
    return tuple(rows.dtype.names or ())[1:]


def offset_in(row: np.dtype[Any], name: str) -> int:
    """Where the signal's bytes begin."""
    assert row.fields
    return row.fields[name][1]


def as_bytes(rows: Rows) -> NDArray[np.uint8]:
    """A matrix with the bytes of each row. It shares their memory if they are contiguous."""
    return np.ascontiguousarray(rows).view(np.uint8).reshape(len(rows), rows.itemsize)


def joined(parts: Sequence[Rows]) -> Rows:
    """Like `np.concatenate` for rows of one type, which that would check column by column."""
    return np.frombuffer(np.concatenate([as_bytes(rows) for rows in parts]).ravel(), parts[0].dtype)


def picked(rows: Rows, which: NDArray[Any]) -> Rows:
    """A copy of `rows[which]`, which numpy would make column by column."""
    whole = np.dtype((np.void, rows.itemsize))
    return np.frombuffer(rows.view(whole)[which], rows.dtype)  # `view` would check each column


def in_every_scan(changes: Rows, start: int, stop: int) -> Rows:
    """A row for each scan from `start` up to `stop`, from rows for the changes only."""
    scans = np.arange(start, stop)
    rows = picked(changes, np.searchsorted(changes[SCAN], scans, side="right") - 1)
    rows[SCAN] = scans
    return rows


def differs(a: Rows, b: Rows) -> NDArray[np.bool_]:
    """Which rows differ in any signal. NaN equals NaN, and 0.0 equals -0.0."""
    if a.dtype != b.dtype:
        b = b[[SCAN, *columns(a)]].astype(a.dtype)
    left, right = as_bytes(a), as_bytes(b)
    exact, reals = _bytes_by_kind(a.dtype)
    found: NDArray[np.bool_] = ((left != right) & exact).any(axis=1)
    for kind, places in reals.items():
        x, y = (side.take(places, axis=1).view(kind) for side in (left, right))
        found |= ((x != y) & ~(np.isnan(x) & np.isnan(y))).any(axis=1)
    return found


@lru_cache(maxsize=_MOST_ROW_TYPES)
def _bytes_by_kind(row: np.dtype[Any]) -> tuple[NDArray[np.bool_], dict[Any, NDArray[np.intp]]]:
    """Which bytes of a row must be equal bit for bit, and where those of each real type are."""
    exact, reals = bytearray(row.itemsize), defaultdict[Any, list[int]](list)
    for name, (kind, offset, *_) in (row.fields or {}).items():
        if kind.kind == "f":
            reals[kind] += range(offset, offset + kind.itemsize)
        elif name != SCAN:
            exact[offset : offset + kind.itemsize] = b"\1" * kind.itemsize
    return np.frombuffer(exact, np.bool_), {kind: np.array(at) for kind, at in reals.items()}


def without_repeats(rows: Rows) -> Rows:
    """The first row, and each that differs from the one before it."""
    keep = np.ones(len(rows), np.bool_)
    keep[1:] = differs(rows[1:], rows[:-1])
    return picked(rows, keep)


def repeated_at(rows: Rows, scans: Iterable[int]) -> Rows:
    """Adds a copy of the current row at each of those scans.

    A power cycle resets a setting that is not retained, and only a row can bring its value back.
    """
    wanted = np.union1d(rows[SCAN], np.fromiter(scans, np.int64))
    applying = np.searchsorted(rows[SCAN], wanted, side="right") - 1
    found: Rows = rows[applying[applying >= 0]]
    found[SCAN] = wanted[applying >= 0]
    return found
