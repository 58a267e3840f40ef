"""Resolves the names in an expression and works out its types."""

import re
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import assert_never

from ladder import model, syntax
from ladder.analysis.symbol_table import BoxRef, Scope, indexed
from ladder.analysis.typing_rules import operation, stored
from ladder.model.expressions import FALSE, MATHS, SHIFTS, map_children, scalar_type
from ladder.model.literals import fitted, integer, parse_value
from ladder.model.types import DataType, Type
from ladder.source.diagnostics import InputError, Problems, did_you_mean, error
from ladder.source.spans import NOWHERE, Span
from ladder.syntax.expressions import FIRST_SCAN
from ladder.syntax.vendor_word_hints import function_hint

EDGES = frozenset({"rising", "falling"})
HISTORY = frozenset({"prev", "held"})

_ARITY = dict.fromkeys([*MATHS, "abs", "trunc", *EDGES, "prev"], 1)
_ARITY |= dict.fromkeys([*SHIFTS, "min", "max", "expt", "held"], 2) | {"limit": 3, "sel": 3}
_CONVERSION = re.compile(r"(?:([A-Z]+)_)?TO_([A-Z]+)")
_NUMBER = re.compile(r"[0-9]")
_SMALL_INTEGER = re.compile(r"[0-9]{1,9}")
_REAL = re.compile(r"-?[0-9][0-9_]*\.[0-9]")


@dataclass(frozen=True)
class ExpressionAnalyser:
    scope: Scope
    stateful: frozenset[str] = EDGES  # which of the functions with a memory are allowed here
    within: Span = NOWHERE  # the span of the nodes that have none

    def span(self, node: syntax.Expression) -> Span:
        return node.span or self.within

    def as_type(self, node: syntax.Expression, type: DataType) -> model.Expr:
        """The expression as a store into that type would leave it."""
        return stored(self.typed(node), type)

    def typed(self, node: syntax.Expression) -> model.Expr:
        """The expression in its own type."""
        match node:
            case syntax.Literal():
                return _literal(node.text, self.span(node))
            case syntax.Name() if node.text == FIRST_SCAN.text:
                self._check_allowed("rising", node.text, self.span(node))
                return model.FirstScan(self.span(node))
            case syntax.Name() | syntax.MemberAccess() | syntax.Subscript():
                return self.place(node)
            case syntax.Operation("neg", (syntax.Literal(text),)) if _NUMBER.match(text):
                return _literal(f"-{text}", self.span(node))
            case syntax.Operation():
                return operation(node.operator, self._operands(node.operands), self.span(node))
            case syntax.FunctionCall():
                return self._call(node)
            case syntax.Unparsed():
                raise InputError(*node.errors)
        assert_never(node)

    def place(self, node: syntax.Expression) -> model.Place:
        """A tag, or a member, an element or a bit of one."""
        found = self.place_or_box(node)
        if isinstance(found, BoxRef):
            output = (
                next(iter(found.of.outputs)) if isinstance(found.of, model.BoxKind) else "output"
            )
            hint = f"read one of its outputs, like {found.name}.{output}"
            raise error("type-mismatch", found.span, f"{found.name} is a box, not a tag", hint)
        return found

    def place_or_box(self, node: syntax.Expression) -> model.Place | BoxRef:
        span = self.span(node)
        match node:
            case syntax.Name() if node.text != FIRST_SCAN.text:
                return self.scope.find(node.text, span)
            case syntax.MemberAccess():
                return self.scope.member(self.place_or_box(node.base), node.member, span)
            case syntax.Subscript():
                base = self.place_or_box(node.base)
                return indexed(base, self._of_indices._scalar(node.index), span)
            case syntax.Unparsed():
                raise InputError(*node.errors)
            case syntax.Name() | syntax.Literal() | syntax.Operation() | syntax.FunctionCall():
                hint = "name a tag, or a member, element or bit of one"
                raise error("not-writable", span, "an expression cannot be written to", hint)
        assert_never(node)

    @cached_property
    def _of_indices(self) -> "ExpressionAnalyser":
        return ExpressionAnalyser(self.scope, frozenset(), self.within)

    def _operands(self, nodes: tuple[syntax.Expression, ...]) -> list[model.Expr]:
        """Each operand is analysed even if another is wrong, so that all errors come out."""
        problems, operands = Problems(), []
        for node in nodes:
            with problems:
                operands.append(self._scalar(node))
        problems.raise_any()
        return operands

    def _scalar(self, node: syntax.Expression) -> model.Expr:
        expr = self.typed(node)
        if not isinstance(expr.type, Type):
            hint = "name one of its elements or members"
            raise error("type-mismatch", self.span(node), f"this is a whole {expr.type}", hint)
        return expr

    def _call(self, call: syntax.FunctionCall) -> model.Expr:
        name, span = call.function.lower(), self.span(call)
        conversion = _CONVERSION.fullmatch(name.upper())
        if conversion and {*conversion.groups()} - {None} <= Type.__members__.keys():
            _count_arguments(call, 1, span)
            return _conversion(self._scalar(call.arguments[0]), conversion, call.function, span)
        if name not in _ARITY:
            known = [*_ARITY, *(f"{a}_TO_{b}" for a in Type for b in Type)]
            hint = function_hint(name) or did_you_mean(name, known)
            hint = hint or f"the functions are {', '.join(sorted(_ARITY))} and the conversions"
            raise error("unknown-name", span, f"no function is called {call.function}", hint)
        if name in ("min", "max") and len(call.arguments) > 2:
            operands = self._operands(call.arguments)
            return reduce(lambda a, b: operation(name, (a, b), span), operands)
        _count_arguments(call, _ARITY[name], span)
        args = self._operands(call.arguments)
        if name not in EDGES | HISTORY:
            return operation(name, args, span)
        self._check_allowed(name, call.function, span)
        if name == "prev":
            return model.Prev(args[0], self._at_power_up(args[0]), scalar_type(args[0]), span)
        if name == "held":
            return model.Held(stored(args[0], Type.BOOL), stored(args[1], Type.TIME), span)
        return model.Edge(name == "rising", stored(args[0], Type.BOOL), span)

    def _check_allowed(self, function: str, spelling: str, span: Span) -> None:
        if function not in self.stateful:
            home = "properties" if function in HISTORY else "rungs and properties, outside an index"
            message = f"{spelling} cannot be used here"
            raise error("bad-expression", span, message, f"it is for {home}")

    def _at_power_up(self, expr: model.Expr) -> model.Expr:
        match expr:
            case model.Edge() | model.Held() | model.FirstScan():
                return FALSE
            case model.Prev():
                return expr.initial
            case model.Bit():
                word = self._at_power_up(expr.word)
                assert isinstance(word, model.Const)
                return model.Const(bool(int(word.value) >> expr.index & 1), Type.BOOL)
            case model.Ref() if expr.fixed_name:
                return model.Const(self.scope.initials(expr)[0], scalar_type(expr))
            case model.Ref():
                hint = "copy the element to a tag, and take prev of that"
                raise error("bad-expression", expr.span, "prev needs a literal index", hint)
            case model.Const() | model.Op() | model.Convert():
                return map_children(expr, self._at_power_up)
        assert_never(expr)


def _literal(text: str, span: Span) -> model.Const:
    if text in ("true", "false"):
        return model.Const(text == "true", Type.BOOL, span)
    if _SMALL_INTEGER.fullmatch(text):  # by far the most common
        return model.Const(int(text), Type.DINT, span)
    prefix = text.partition("#")[0].upper()
    type = Type.LREAL if _REAL.match(text) else Type.TIME if prefix == "T" else None
    if type := type or Type.__members__.get(prefix):
        return model.Const(parse_value(text, type, span), type, span)
    if (value := integer(text)) is None:
        hint = "literals look like 12, 16#FF, 2#101, 1.5 or T#5s"
        raise error("bad-expression", span, f"{text} is not a literal", hint)
    type = Type.DINT if Type.DINT.low <= value <= Type.DINT.high else Type.LINT
    return model.Const(fitted(value, type, span), type, span)


def _count_arguments(call: syntax.FunctionCall, wanted: int, span: Span) -> None:
    if (given := len(call.arguments)) != wanted:
        message = f"{call.function} takes {wanted} argument{'s' * (wanted > 1)}, not {given}"
        raise error("bad-expression", span, message)


def _conversion(arg: model.Expr, names: re.Match[str], spelling: str, span: Span) -> model.Expr:
    """`INT_TO_REAL(x)` stores x in an INT and converts that. `TO_REAL(x)` takes x as it is."""
    have, result = scalar_type(arg), Type[names[2]]
    source = Type[names[1]] if names[1] else have
    narrows = source.is_integer and not source.low <= have.low <= have.high <= source.high
    if isinstance(arg, model.Ref) and (narrows or (have.is_real and not source.is_real)):
        message = f"{spelling} takes {source}, and this is {have}"
        raise error("type-mismatch", arg.span, message, f"use {have}_TO_{result}")
    return model.Convert(stored(arg, source), result, span, names[0])
