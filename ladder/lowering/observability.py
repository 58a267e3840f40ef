"""Builds the logic that says which contacts decide their rung, for MC/DC coverage.

A point of a rung is observable if inverting it would change the power at a coil, a box or any other
element that acts on power. That is worked out from right to left, so the logic grows in step with
the rung. What such an element hands on is taken as given.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple, TypeGuard, assert_never

from ladder import model
from ladder.model.expressions import FALSE, LOGIC, TRUE, Expr, conjunction, disjunction, negation
from ladder.model.types import Type

_MOST_INLINE_TERMS = 6  # more terms than this share running products, to keep the logic linear


class Power(NamedTuple):
    entering: Expr
    leaving: Expr


class Decision(NamedTuple):
    """`condition` is true when `contact` is observable and has that `value`."""

    contact: Expr
    value: bool
    condition: Expr


class _Transfer(NamedTuple):
    """How a part of a rung treats power. It hands on `power and conducts or supplies`."""

    conducts: Expr
    supplies: Expr
    acts: Expr  # whether its power makes a difference to an element inside it


class Observability:
    """For one rung that has just run. `save` puts an expression in a temporary, for using twice."""

    def __init__(
        self,
        powers: Mapping[model.Element, Power],
        values: Mapping[Expr, Expr],
        save: Callable[[Expr], Expr],
    ) -> None:
        self._powers = powers
        self._values = values  # of each contact, and of each logical operation on contacts
        self._save = save
        self._transfers: dict[model.Element, _Transfer] = {}

    def decisions(self, series: model.Series, observable: Expr = FALSE) -> Iterator[Decision]:
        """`observable` says whether the right end of the series is."""
        for element in reversed(series):
            observable = self._save(observable)
            if isinstance(element, model.Contacts):
                entering, leaving = self._powers[element]
                blocks = all_of(observable, entering, negation(self._values[element.expr]))
                yield from self._decisions_in(element.expr, all_of(observable, leaving), blocks)
            elif isinstance(element, model.Branch):
                dead = [
                    negation(
                        self._powers[leg[-1]].leaving if leg else self._powers[element].entering
                    )
                    for leg in element.legs
                ]
                for leg, alone in zip(
                    element.legs, self._each_with_others(observable, dead), strict=True
                ):
                    yield from self.decisions(leg, alone)
            elif not isinstance(
                element, model.Pulse | model.Box | model.Action | model.Untranslated
            ):
                assert_never(element)
            if element is not series[0]:
                observable = _observable_before(self._transfer(element), observable)

    def _decisions_in(self, expr: Expr, when_on: Expr, when_off: Expr) -> Iterator[Decision]:
        """`when_on` says that `expr` is observable and on, `when_off` that it is so and off."""
        if not is_logic(expr):
            if not isinstance(expr, model.Const):
                yield from (Decision(expr, True, when_on), Decision(expr, False, when_off))
            return
        values = [self._values[arg] for arg in expr.args]
        if expr.name == "not":
            cases = [(when_off, when_on)]
        elif expr.name == "and":
            when_on = self._save(when_on)
            cases = [(when_on, off) for off in self._each_with_others(when_off, values)]
        elif expr.name == "or":
            when_off, open = self._save(when_off), [*map(negation, values)]
            cases = [(on, when_off) for on in self._each_with_others(when_on, open)]
        else:
            either = self._save(any_of(when_on, when_off))
            cases = [(all_of(either, v), all_of(either, negation(v))) for v in values]
        for arg, case in zip(expr.args, cases, strict=True):
            yield from self._decisions_in(arg, *case)

    def _each_with_others(self, common: Expr, terms: Sequence[Expr]) -> list[Expr]:
        """For each term, `common` and all the other terms."""
        common = self._save(common)
        if len(terms) <= _MOST_INLINE_TERMS:
            return [all_of(common, *terms[:at], *terms[at + 1 :]) for at in range(len(terms))]

        def product(so_far: Expr, term: Expr) -> Expr:
            return self._save(all_of(so_far, term))

        before = [*accumulate(terms[:-1], product, initial=common)]
        after = [*accumulate(terms[:0:-1], product)][::-1]
        return [all_of(*pair) for pair in zip(before, [*after, TRUE], strict=True)]

    def _transfer(self, element: model.Element) -> _Transfer:
        if isinstance(element, model.Contacts):
            return _Transfer(self._values[element.expr], FALSE, FALSE)
        if isinstance(element, model.Pulse | model.Box | model.Action | model.Untranslated):
            return _Transfer(FALSE, self._powers[element].leaving, TRUE)
        if not isinstance(element, model.Branch):
            assert_never(element)
        if element not in self._transfers:
            wire = _Transfer(TRUE, FALSE, FALSE)
            legs = [reduce(self._followed_by, leg, wire) for leg in element.legs]
            parts = (self._save(any_of(*(leg[at] for leg in legs))) for at in range(len(wire)))
            self._transfers[element] = _Transfer(*parts)
        return self._transfers[element]

    def _followed_by(self, first: _Transfer, element: model.Element) -> _Transfer:
        first, second = _Transfer(*map(self._save, first)), self._transfer(element)
        return _Transfer(
            conducts=all_of(first.conducts, second.conducts),
            supplies=any_of(all_of(first.supplies, second.conducts), second.supplies),
            acts=_observable_before(first, second.acts),
        )


def _observable_before(part: _Transfer, observable_after: Expr) -> Expr:
    return any_of(part.acts, all_of(part.conducts, negation(part.supplies), observable_after))


def is_logic(expr: Expr) -> TypeGuard[model.Op]:
    """Whether it wires contacts together. Any other BOOL expression is one contact."""
    return isinstance(expr, model.Op) and expr.type is Type.BOOL and expr.name in (*LOGIC, "not")


def contacts_in(expr: Expr) -> Iterator[Expr]:
    if is_logic(expr):
        for arg in expr.args:
            yield from contacts_in(arg)
    elif not isinstance(expr, model.Const):
        yield expr


def all_of(*terms: Expr) -> Expr:
    """A conjunction that may drop its terms, so none of them may be able to raise an alarm."""
    is_false = any(isinstance(term, model.Const) and not term.value for term in terms)
    return FALSE if is_false else conjunction(*terms)


def any_of(*terms: Expr) -> Expr:
    """The disjunction that goes with `all_of`."""
    is_true = any(isinstance(term, model.Const) and term.value for term in terms)
    return TRUE if is_true else disjunction(*terms)
