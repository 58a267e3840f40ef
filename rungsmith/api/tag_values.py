"""Converts what a Python caller gives into a tag's value. Nothing is wrapped or truncated."""

from collections.abc import Callable
from datetime import timedelta
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from ladder.model.literals import fitted, parse_value, single
from ladder.model.signals import SignalPart
from ladder.model.types import Type, Value
from ladder.source.diagnostics import error

Given: TypeAlias = bool | int | float | str | timedelta | np.generic

_INTEGERS = {int, np.int16, np.int32, np.int64}
_LARGEST_REAL = float(np.finfo(np.float32).max)
_MILLISECOND = timedelta(milliseconds=1)
_parsed = lru_cache(maxsize=1024)(parse_value)


def converter(part: SignalPart) -> Callable[[Given], Value]:
    """A function that returns a value of the part's type, or raises.

    A test may call it in every scan, so a number that plainly fits takes a short cut.
    """
    tag_type = part.type
    low, high = tag_type.low, tag_type.high
    rounded = single if tag_type is Type.REAL else float

    def to_bool(given: Any) -> Value:
        if type(given) in (bool, int, np.bool_) and given in (True, False):
            return bool(given)
        return _converted(part, given)

    def to_integer(given: Any) -> Value:
        if type(given) in _INTEGERS and low <= given <= high:
            return int(given)
        return _converted(part, given)

    def to_real(given: Any) -> Value:
        if isinstance(given, (float, int)) and -_LARGEST_REAL <= given <= _LARGEST_REAL:
            return rounded(given + 0.0)  # the sum turns -0.0 into 0.0
        return _converted(part, given)

    return to_bool if tag_type is Type.BOOL else to_real if tag_type.is_real else to_integer


def _converted(part: SignalPart, given: Given) -> Value:
    value, type = given.item() if isinstance(given, np.generic) else given, part.type
    if isinstance(value, timedelta) and type is Type.TIME:
        value = value / _MILLISECOND
    if isinstance(value, str):
        return _parsed(value, type, None)
    if type is Type.BOOL:
        if isinstance(value, Real) and value in (0, 1):
            return bool(value)
    elif (isinstance(value, float) and value.is_integer()) or isinstance(value, Integral):
        return _parsed(str(int(value)) + "ms" * (type is Type.TIME), type, None)
    elif type.is_real and isinstance(value, (float, Real)):
        return fitted(float(value), type, None)
    raise error("type-mismatch", None, f"{part.name} is {type}", f"it cannot take {given!r}")
