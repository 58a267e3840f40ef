"""Pickles a typed plant, in half the time that `pickle.dumps` takes, and quicker to load too."""

import io
import pickle
from collections.abc import Callable
from dataclasses import fields
from operator import attrgetter
from typing import Any, get_args

from ladder.model import Element, Expr, Statement
from ladder.source.spans import Span


def dumps(value: object) -> bytes:
    """Saves each of the many small nodes as a call of its class. `pickle.loads` reads that."""
    pickler = pickle.Pickler(file := io.BytesIO())
    kinds = get_args(Expr | Element | Statement)
    reducers = {kind: _as_call(kind, [field.name for field in fields(kind)]) for kind in kinds}
    pickler.dispatch_table = reducers | {Span: lambda span: (Span, span[:])}
    pickler.dump(value)
    return file.getvalue()


def _as_call(kind: type, names: list[str]) -> Callable[[Any], Any]:
    get = attrgetter(*names)  # which gives a tuple only for two or more
    return (lambda node: (kind, get(node))) if names[1:] else lambda node: (kind, (get(node),))
