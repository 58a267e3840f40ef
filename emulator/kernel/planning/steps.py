"""Defines a circuit's statements in the order and the grouping in which the kernel runs them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ladder import model
from ladder.lowering import ir
from ladder.model.plant import Rung

ENABLE = "#enable"  # the member that says whether a vector lane's instance runs


class Cost(NamedTuple):
    """An estimate of some logic, with every call written out."""

    size: int = 0  # operators and operands
    relay_size: int = 0  # those of them that are Boolean
    is_straight: bool = True  # it needs no branch, call or computed address
    fits_lanes: bool = True  # it has a vector form
    may_alarm: bool = False


def total(costs: Iterable[Cost]) -> Cost:
    size, relay_size, is_straight, fits_lanes, may_alarm = zip(Cost(), *costs, strict=True)
    return Cost(sum(size), sum(relay_size), all(is_straight), all(fits_lanes), any(may_alarm))


@dataclass(frozen=True, eq=False, slots=True)
class If:
    condition: model.Expr
    body: Steps
    body_cost: Cost
    is_rare: bool  # the condition is seldom true, so a branch on it will be predicted well


@dataclass(frozen=True, eq=False, slots=True)
class Segment:
    """A rung or a part of one. No temporary variable lives from one segment to the next."""

    rung: Rung | None
    body: Steps
    cost: Cost


@dataclass(frozen=True, eq=False, slots=True)
class Routine:
    """The rungs of a circuit or a subroutine. One that `is_shared` has several callers."""

    segments: tuple[Segment, ...]
    cost: Cost
    is_shared: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class RunLanes:
    """Runs instances of one block side by side. Earlier steps have stored their pins."""

    calls: tuple[model.Call, ...]


Step: TypeAlias = model.Store | ir.RunBox | ir.RunBlock | model.Clear | If | Routine | RunLanes
Steps: TypeAlias = tuple[Step, ...]
