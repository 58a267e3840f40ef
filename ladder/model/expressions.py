"""Defines typed expressions, and the functions that walk and rewrite them.

Analysis has resolved every name and made every conversion a `Convert`, so a back end never
infers a type. Nodes compare by identity: two uses of `rising(x)` are two edges.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias, assert_never

from ladder.model.types import DataType, Type, Value
from ladder.source.spans import NOWHERE, Span

LOGIC = ("or", "xor", "and")
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
SHIFTS = ("shl", "shr", "rol", "ror")
MATHS = ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "ln", "log", "exp")

_FIXED = (str, int)  # the steps of a path that are not expressions
_SEPARATOR = re.compile(r"[.\[]")


@dataclass(frozen=True, eq=False, slots=True)
class Const:
    value: Value
    type: Type
    span: Span = NOWHERE


@dataclass(frozen=True, eq=False, slots=True)
class Ref:
    """A tag or a box's output, under its declared name.

    Each step of `path` is a member's name, an index known to be in range, or an integer
    expression. Out of range, that reads as 0 and discards a write. Only the two sides of a store
    or a pin can be whole arrays or structures.
    """

    name: str
    type: DataType
    path: tuple[str | int | Expr, ...] = ()
    span: Span = NOWHERE

    @property
    def fixed_name(self) -> str | None:
        """The name with its path, like `buf[2].speed`, or None if an index is variable."""
        name = self.name
        for step in self.path:
            if not isinstance(step, _FIXED):
                return None
            name += f".{step}" if isinstance(step, str) else f"[{step}]"
        return name

    @property
    def fixed_part(self) -> str:
        """The name with its path up to the first variable index."""
        name = self.name
        for step in self.path:
            if isinstance(step, str):
                name += f".{step}"
            elif isinstance(step, int):
                name += f"[{step}]"
            else:
                break
        return name


@dataclass(frozen=True, eq=False, slots=True)
class Bit:
    """`word.3`, as a contact or a coil."""

    word: Ref
    index: int
    span: Span = NOWHERE
    type: ClassVar[Type] = Type.BOOL


@dataclass(frozen=True, eq=False, slots=True)
class Op:
    """An operator or a function. Its arguments have its own type unless said here.

    - `and`, `or`, `xor`: two or more BOOLs, or integers bit by bit. `not`: one.
    - `+ - * / mod neg abs`: DINT or LINT, wrapping; REAL or LREAL; TIME has `+ - neg abs`.
    - Comparisons: two arguments of any one type.
    - `min(a, b)` is b if b < a, else a; `max(a, b)` is b if b > a, else a;
      `limit(low, x, high)` is `min(max(x, low), high)`; `sel(g, if_false, if_true)`, g a BOOL.
    - SHIFTS: an integer, and a DINT or LINT count. Zeros are shifted in, and a count outside the
      type's width gives 0. A rotation takes its count modulo the width.
    - MATHS, `expt(x, y)` and `trunc`: computed in LREAL as C does, then rounded to the type.
    """

    name: str
    args: tuple[Expr, ...]
    type: Type
    span: Span = NOWHERE


@dataclass(frozen=True, eq=False, slots=True)
class Convert:
    """Integers and TIME wrap; a real rounds half to even and saturates; non-zero is true."""

    arg: Expr
    type: Type
    span: Span = NOWHERE
    written: str = ""  # the function's name, if the user wrote one


@dataclass(frozen=True, eq=False, slots=True)
class Edge:
    rising: bool
    arg: Expr
    span: Span = NOWHERE
    type: ClassVar[Type] = Type.BOOL


@dataclass(frozen=True, eq=False, slots=True)
class FirstScan:
    span: Span = NOWHERE
    type: ClassVar[Type] = Type.BOOL


@dataclass(frozen=True, eq=False, slots=True)
class Prev:
    """In properties only: `arg` one scan ago, or the constant `initial` in the first scan."""

    arg: Expr
    initial: Expr
    type: Type
    span: Span = NOWHERE


@dataclass(frozen=True, eq=False, slots=True)
class Held:
    """In properties only: the Q of a TON fed by `arg`."""

    arg: Expr
    preset: Expr
    span: Span = NOWHERE
    type: ClassVar[Type] = Type.BOOL


Expr: TypeAlias = Const | Ref | Bit | Op | Convert | Edge | FirstScan | Prev | Held
Place: TypeAlias = Ref | Bit

TRUE = Const(True, Type.BOOL)
FALSE = Const(False, Type.BOOL)


def scalar_type(expr: Expr) -> Type:
    """The type of an expression that cannot be a whole array or structure."""
    assert isinstance(expr.type, Type)
    return expr.type


def root(place: Place) -> str:
    """The tag that a write to `place` changes."""
    return word_of(place).name


def word_of(place: Place) -> Ref:
    """The word that holds a bit. Any other place is returned as it is."""
    return place.word if isinstance(place, Bit) else place


def with_word(place: Place, word: Ref) -> Place:
    """The inverse of `word_of`: the same bit of `word`, or all of it if `place` is no bit."""
    return replace(place, word=word) if isinstance(place, Bit) else word


def fixed_place(place: Place) -> str:
    """Its name, like `buf[2].flags.3`, up to the first variable index."""
    word = word_of(place)
    bit = f".{place.index}" if isinstance(place, Bit) and word.fixed_name else ""
    return word.fixed_part + bit


def enclosing(name: str) -> list[str]:
    """The name and all that contain it: `buf[2].x` gives `buf`, `buf[2]` and `buf[2].x`."""
    if "." not in name and "[" not in name:
        return [name]
    return [name[: found.start()] for found in _SEPARATOR.finditer(name)] + [name]


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Ref():
            return tuple([s for s in expr.path if not isinstance(s, _FIXED)]) if expr.path else ()
        case Op():
            return expr.args
        case Const() | FirstScan():
            return ()
        case Bit():
            return (expr.word,)
        case Convert() | Edge() | Prev():
            return (expr.arg,)
        case Held():
            return (expr.arg, expr.preset)
    assert_never(expr)


def walk(expr: Expr) -> Iterator[Expr]:
    """The expression and everything inside it, left to right."""
    pending = [expr]
    while pending:
        yield (node := pending.pop())
        pending += children(node)[::-1]


def refs(expr: Expr) -> Iterator[Ref]:
    return (node for node in walk(expr) if isinstance(node, Ref))


def map_children(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """`expr` with `change` applied to each child; the same node if none changed."""
    old = children(expr)
    new = tuple(map(change, old))
    if new == old:
        return expr
    match expr:
        case Ref():
            indices = iter(new)
            path = (s if isinstance(s, str | int) else next(indices) for s in expr.path)
            return replace(expr, path=tuple(path))
        case Op():
            return replace(expr, args=new)
        case Bit():
            assert isinstance(new[0], Ref)
            return replace(expr, word=new[0])
        case Held():
            return replace(expr, arg=new[0], preset=new[1])
        case Convert() | Edge() | Prev():
            return replace(expr, arg=new[0])
        case Const() | FirstScan():
            return expr
    assert_never(expr)


def map_indices(place: Place, change: Callable[[Expr], Expr]) -> Place:
    """`place` with `change` applied to each variable index."""
    word = map_children(word_of(place), change)
    assert isinstance(word, Ref)
    return with_word(place, word)


def negation(expr: Expr) -> Expr:
    if isinstance(expr, Const):
        return FALSE if expr.value else TRUE
    if isinstance(expr, Op) and expr.name == "not":
        return expr.args[0]
    return Op("not", (expr,), Type.BOOL, expr.span)


def conjunction(*terms: Expr) -> Expr:
    return _joined("and", terms, TRUE)


def disjunction(*terms: Expr) -> Expr:
    return _joined("or", terms, FALSE)


def _joined(name: str, terms: tuple[Expr, ...], neutral: Const) -> Expr:
    args: list[Expr] = []
    for term in terms:
        if isinstance(term, Op) and term.name == name:
            args.extend(term.args)
        elif not (isinstance(term, Const) and term.value == neutral.value):
            args.append(term)
    if len(args) < 2:
        return args[0] if args else neutral
    return Op(name, tuple(args), Type.BOOL, args[0].span)
