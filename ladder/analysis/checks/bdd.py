"""Decides whether contacts can be closed together, with a small binary decision diagram (BDD).

`check` has to start quickly, so it uses no solver. In doubt, the answer is that they can.
"""

from collections import defaultdict
from functools import reduce
from itertools import pairwise
from typing import assert_never

from ladder.analysis.checks.symbolic_power import UNKNOWN
from ladder.model.expressions import (
    COMPARISONS,
    LOGIC,
    Bit,
    Const,
    Convert,
    Edge,
    Expr,
    FirstScan,
    Held,
    Op,
    Prev,
    Ref,
    scalar_type,
    walk,
)
from ladder.model.types import Type
from ladder.model.unparse import unparse

NEVER, ALWAYS = 0, 1
_MOST_STEPS = 20_000
_MOST_VARIABLES = 200
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}


class TooComplexError(Exception):
    pass


class Bdd:
    """A condition is the number of its node. Equivalent conditions have the same number."""

    def __init__(self) -> None:
        self.known: dict[str, int] = {}  # tags whose value is a condition, not free
        self.scan = 0  # a free contact may have another value in each scan
        self._nodes = [(_MOST_VARIABLES, NEVER, NEVER), (_MOST_VARIABLES, ALWAYS, ALWAYS)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._variables: dict[object, int] = {}
        self._bounds: dict[str, dict[int, int]] = defaultdict(dict)  # `subject <= n`, by n

    def of(self, expr: Expr, seen: dict[Expr, int] | None = None) -> int:
        seen = {} if seen is None else seen  # branches share the power that reaches them
        if expr not in seen:
            seen[expr] = self._of(expr, seen)
        return seen[expr]

    def is_possible(self, condition: int) -> bool:
        for bounds in self._bounds.values():
            for low, high in pairwise(bounds[n] for n in sorted(bounds)):
                condition = self.both(condition, self.choose(low, high, ALWAYS))
        return condition != NEVER

    def both(self, a: int, b: int) -> int:
        return self.choose(a, b, NEVER)

    def opposite(self, a: int) -> int:
        return self.choose(a, NEVER, ALWAYS)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        if test in (NEVER, ALWAYS) or then == otherwise:
            return otherwise if test == NEVER else then
        key = test, then, otherwise
        if (found := self._choices.get(key)) is None:
            if len(self._choices) > _MOST_STEPS:
                raise TooComplexError
            # Each node is its variable, and the nodes for that being false and being true.
            a, b, c = self._nodes[test], self._nodes[then], self._nodes[otherwise]
            top = min(a[0], b[0], c[0])
            a = a if a[0] == top else (top, test, test)
            b = b if b[0] == top else (top, then, then)
            c = c if c[0] == top else (top, otherwise, otherwise)
            low, high = self.choose(a[1], b[1], c[1]), self.choose(a[2], b[2], c[2])
            found = self._choices[key] = low if low == high else self._node(top, low, high)
        return found

    def _node(self, variable: int, low: int, high: int) -> int:
        at = self._unique.setdefault((variable, low, high), len(self._nodes))
        if at == len(self._nodes):
            self._nodes.append((variable, low, high))
        return at

    def _variable(self, key: object) -> int:
        number = self._variables.setdefault((self.scan, key), len(self._variables))
        if number >= _MOST_VARIABLES:
            raise TooComplexError
        return self._node(number, NEVER, ALWAYS)

    def _of(self, expr: Expr, seen: dict[Expr, int]) -> int:
        match expr:
            case Const():
                return ALWAYS if expr.value else NEVER
            case Op(name="not"):
                return self.opposite(self.of(expr.args[0], seen))
            case Op() if expr.name in LOGIC:
                join = {
                    "and": self.both,
                    "or": lambda a, b: self.choose(a, ALWAYS, b),
                    "xor": lambda a, b: self.choose(a, self.opposite(b), b),
                }[expr.name]
                return reduce(join, [self.of(arg, seen) for arg in expr.args])
            case Edge():
                now = self.of(expr.arg, seen)
                return self.both(now if expr.rising else self.opposite(now), self._variable(expr))
            case Op() | Ref() | Bit() | Convert() | FirstScan() | Prev() | Held():
                return self._atom(expr)
        assert_never(expr)

    def _atom(self, expr: Expr) -> int:
        if any(_has_history(node) for node in walk(expr)):
            return self._variable(expr)
        if isinstance(expr, Op) and (comparison := self._comparison(expr)) is not None:
            return comparison
        text = unparse(expr)
        return self.known[text] if text in self.known else self._variable(text)

    def _comparison(self, op: Op) -> int | None:
        """An integer or a time against a literal, in terms of `subject <= n`."""
        if op.name not in COMPARISONS:
            return None
        (subject, bound), name = op.args, op.name
        if isinstance(subject, Const):
            subject, bound, name = bound, subject, _MIRRORED[name]
        type = scalar_type(subject)
        if not isinstance(bound, Const) or type.is_real or type is Type.BOOL:
            return None
        if isinstance(subject, Convert) and not subject.written:
            type = scalar_type(subject.arg)
        below, up_to = (self._at_most(subject, type, int(bound.value) - n) for n in (1, 0))
        equal = self.both(up_to, self.opposite(below))
        if name in ("<", "<=", "="):
            return {"<": below, "<=": up_to, "=": equal}[name]
        return self.opposite({">=": below, ">": up_to, "<>": equal}[name])

    def _at_most(self, subject: Expr, type: Type, bound: int) -> int:
        if isinstance(subject, Const):
            return ALWAYS if subject.value <= bound else NEVER
        if not type.low <= bound < type.high:
            return NEVER if bound < type.low else ALWAYS
        text = f"{unparse(subject)} in scan {self.scan}"
        return self._bounds[text].setdefault(bound, self._variable((text, bound)))


def _has_history(expr: Expr) -> bool:
    return isinstance(expr, Edge) or (isinstance(expr, Ref) and expr.name == UNKNOWN)
