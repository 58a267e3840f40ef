"""Recognises the conditions that are seldom true, and the steps of a sequence among them."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.costs import Costs, cost_of
from emulator.kernel.planning.steps import If, Routine, Segment, total
from ladder import model
from ladder.model.expressions import conjunction, scalar_type
from ladder.model.types import Type
from ladder.model.unparse import unparse

Definitions = Mapping[str, model.Expr]  # the value of each temporary variable


class _Case(NamedTuple):
    """A segment that does nothing unless `selector` is `value`."""

    selector: model.Expr
    value: int

    @property
    def key(self) -> tuple[str, Type]:
        """Equal for equal selectors. Their text leaves out a conversion to a wider type."""
        return unparse(self.selector), scalar_type(self.selector)


def terms(condition: model.Expr, defined: Definitions) -> Iterator[model.Expr]:
    """The conditions that must all be true for this one to be."""
    if isinstance(condition, model.Op) and condition.name == "and":
        for arg in condition.args:
            yield from terms(arg, defined)
    else:
        yield condition
        if isinstance(condition, model.Ref) and condition.name in defined:
            yield from terms(defined[condition.name], defined)


def is_rare(condition: model.Expr, defined: Definitions) -> bool:
    """It waits for an edge, the first scan, or a number to have one value."""
    return any(
        isinstance(term, model.FirstScan)
        or (isinstance(term, model.Ref) and term.name.startswith(("#rise", "#fall")))
        or _as_case(term) is not None
        for term in terms(condition, defined)
    )


def with_range_tests(segments: list[Segment], costs: Costs) -> Iterator[Segment]:
    """Rungs like `step = 1`, `step = 2` and so on become a tree of tests on ranges of `step`.

    That holds even if they change `step`: while it is outside a range, no rung in there runs.
    """
    cases = [(segment, _case_of(segment)) for segment in segments]
    for selector, group in groupby(cases, lambda pair: pair[1] and pair[1].key):
        run = list(group)
        if selector:
            yield from _tree([(segment, case) for segment, case in run if case], costs)
        else:
            yield from (segment for segment, _ in run)


def _tree(cases: list[tuple[Segment, _Case]], costs: Costs) -> Iterator[Segment]:
    if len(cases) < 2 * thresholds.FEW_CASES:
        yield from (segment for segment, _ in cases)
        return
    size = max(thresholds.FEW_CASES, -(-len(cases) // thresholds.FEW_CASES))
    for start in range(0, len(cases), size):
        some = cases[start : start + size]
        selector, values = some[0][1].selector, [case.value for _, case in some]
        low, high = (model.Const(end(values), scalar_type(selector)) for end in (min, max))
        ends = (
            model.Op(">=", (selector, low), Type.BOOL),
            model.Op("<=", (selector, high), Type.BOOL),
        )
        segments = tuple(_tree(some, costs))
        body = Routine(segments, total(segment.cost for segment in segments))
        yield costs.segment(None, (costs.if_(conjunction(*ends), (body,), is_rare=True),))


def _case_of(segment: Segment) -> _Case | None:
    match segment.body:
        case (If(condition=condition, is_rare=True),) if not cost_of([condition]).may_alarm:
            return next(filter(None, map(_as_case, terms(condition, {}))), None)
    return None


def _as_case(term: model.Expr) -> _Case | None:
    if isinstance(term, model.Op) and term.name == "=":
        for selector, value in (term.args, term.args[::-1]):
            if isinstance(value, model.Const) and value.type.is_integer:
                return _Case(selector, int(value.value))
    return None
