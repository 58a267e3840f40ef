"""Expressions in the syntax tree. No name is resolved and no type is known yet.

Two nodes are equal if they read the same. One without a `span` is reported at its rung's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias, assert_never

from ladder.model.expressions import COMPARISONS, LOGIC
from ladder.model.unparse import BINDING
from ladder.source.diagnostics import Diagnostic
from ladder.source.spans import Span

_TIGHTEST = max(BINDING.values()) + 1


@dataclass(frozen=True, slots=True)
class _Node:
    span: Span | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Literal(_Node):
    """As IEC 61131-3 spells it: `true`, `-12`, `16#FF`, `1.5`, `INT#3` or `T#5s`."""

    text: str


@dataclass(frozen=True, slots=True)
class Name(_Node):
    """A tag, an alias, a box or `first_scan`."""

    text: str


@dataclass(frozen=True, slots=True)
class MemberAccess(_Node):
    """`base.member`: a structure's member, a box's output, or a word's bit by its number."""

    base: Expression
    member: str


@dataclass(frozen=True, slots=True)
class Subscript(_Node):
    """`base[index]`."""

    base: Expression
    index: Expression


@dataclass(frozen=True, slots=True)
class Operation(_Node):
    """`operator` is a key of `BINDING`. Only `and`, `or` and `xor` take more than two operands."""

    operator: str
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class FunctionCall(_Node):
    function: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Unparsed(_Node):
    """Text that is not an expression. The analysis reports its `errors`."""

    text: str
    errors: tuple[Diagnostic, ...]


Expression: TypeAlias = (
    Literal | Name | MemberAccess | Subscript | Operation | FunctionCall | Unparsed
)

TRUE = Literal("true")
FALSE = Literal("false")
FIRST_SCAN = Name("first_scan")


def operation(operator: str, *operands: Expression) -> Operation:
    return Operation(operator, operands)


def function_call(function: str, *arguments: Expression) -> FunctionCall:
    return FunctionCall(function, arguments)


def negated(term: Expression) -> Expression:
    if term in (TRUE, FALSE):
        return FALSE if term == TRUE else TRUE
    if isinstance(term, Operation) and term.operator == "not":
        return term.operands[0]
    return operation("not", term)


def all_of(*terms: Expression) -> Expression:
    return _joined("and", terms, TRUE)


def any_of(*terms: Expression) -> Expression:
    return _joined("or", terms, FALSE)


def _joined(operator: str, terms: tuple[Expression, ...], neutral: Literal) -> Expression:
    operands: list[Expression] = []
    for term in terms:
        if isinstance(term, Operation) and term.operator == operator:
            operands += term.operands
        elif term != neutral:
            operands.append(term)
    if len(operands) < 2:
        return operands[0] if operands else neutral
    return operation(operator, *operands)


def children(node: Expression) -> tuple[Expression, ...]:
    match node:
        case Name() | Literal():
            return ()
        case MemberAccess():
            return (node.base,)
        case Subscript():
            return node.base, node.index
        case Operation():
            return node.operands
        case FunctionCall():
            return node.arguments
        case Unparsed():
            return ()
    assert_never(node)


def walk(node: Expression) -> Iterator[Expression]:
    """The expression and everything inside it, left to right."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(children(node))


def height(node: Expression) -> int:
    """How many levels lie below it. A `min` or `max` counts as the chain of pairs it becomes."""
    level, depth = [node], -1
    further_down: dict[int, list[Expression]] = defaultdict(list)
    while level or further_down:
        depth += 1
        below = further_down.pop(depth + 1, [])
        for each in level:
            if isinstance(each, FunctionCall) and each.function.lower() in ("min", "max"):
                further_down[depth + len(each.arguments) + 1] += each.arguments
            else:
                below += children(each)
        level = below
    return depth


def prefixes(place: Expression) -> list[Expression]:
    """`buf`, `buf[2]` and `buf[2].speed`, for the last of them."""
    found = [place]
    while isinstance(place, MemberAccess | Subscript):
        found.append(place := place.base)
    return found[::-1]


def spell(node: Expression, context: int = 0) -> str:
    """Its text in the plant language, in brackets if it binds more loosely than `context`."""
    match node:
        case Literal() | Name() | Unparsed():
            return node.text
        case MemberAccess():
            return f"{spell(node.base)}.{node.member}"
        case Subscript():
            return f"{spell(node.base)}[{spell(node.index)}]"
        case FunctionCall():
            return f"{node.function}({', '.join(map(spell, node.arguments))})"
        case Operation():
            text = _spell_operation(node)
            return f"({text})" if BINDING[node.operator] < context else text
    assert_never(node)


def _spell_operation(node: Operation) -> str:
    operator, (first, *rest), binding = node.operator, node.operands, BINDING[node.operator]
    if operator in ("not", "neg"):
        return ("not " if operator == "not" else "-") + spell(first, _TIGHTEST)
    # Only arithmetic groups from the left. `a or b or c` is one operation, with one common type.
    left = spell(first, binding + (operator in COMPARISONS or operator in LOGIC))
    return f" {operator} ".join([left, *(spell(operand, binding + 1) for operand in rest)])
