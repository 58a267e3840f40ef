"""Defines the intermediate representation (IR): rungs as plain statements.

Power flow, edges and jumps are written out. Expressions hold no Edge, Prev or Held, so they have
no side effects and may be evaluated in any order, or twice.
Boxes and calls stay recognisable, so that text made from it stays readable.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias, assert_never

from ladder.model.elements import Box, Call, Clear
from ladder.model.expressions import Expr, Place
from ladder.model.plant import Circuit, Rung
from ladder.model.statements import Store
from ladder.model.types import Type


@dataclass(frozen=True, slots=True)
class Guarded:
    """An IF without ELSE. The condition is evaluated once, before the body."""

    condition: Expr
    body: IrBody


@dataclass(frozen=True, slots=True)
class RunBox:
    """Runs a box with these `pins`, not its own. A negative preset still has to be taken as 0."""

    box: Box
    power: Expr
    pins: dict[str, Expr]


@dataclass(frozen=True, slots=True)
class RunBlock:
    """Runs an instance with these `inputs` and the call's `in_outs`. Stores copy its outputs."""

    call: Call
    inputs: dict[str, Expr]


@dataclass(frozen=True, slots=True)
class Havoc:
    """For proofs: untranslated logic gives the place any value, or leaves it alone."""

    target: Place


@dataclass(frozen=True, slots=True)
class LoweredRung:
    """What one rung became. A subroutine's rungs stand inside each rung that runs it."""

    rung: Rung
    body: IrBody


IrStatement: TypeAlias = Store | Guarded | RunBox | RunBlock | Clear | Havoc | LoweredRung
IrBody: TypeAlias = tuple[IrStatement, ...]


@dataclass(frozen=True, slots=True)
class GeneratedVariable:
    """Made by lowering, with a name like `#power1`. It starts at zero.

    A caller can read and write an instance's sticky variable as a member of that instance.
    """

    name: str
    type: Type
    remembers: bool  # beyond its own rung; otherwise it is written just before it is read
    sticky: bool = False  # it remembers, even through a power cycle or a `Clear` of its instance


@dataclass(frozen=True)
class LoweredCircuit:
    circuit: Circuit
    variables: tuple[GeneratedVariable, ...]
    body: IrBody
    # The body of each subroutine. These same statements stand inside each rung that runs it.
    subroutines: dict[str, IrBody] = field(default_factory=dict)

    @cached_property
    def boxes(self) -> dict[str, Box | Call]:
        """The circuit's own, and the timers that lowering made for `held`."""
        held = {each.box.name: each.box for each in self.body if isinstance(each, RunBox)}
        return self.circuit.boxes | held


Lowering: TypeAlias = Callable[[Circuit], LoweredCircuit]


def walk_ir(body: IrBody) -> Iterator[IrStatement]:
    for statement in body:
        yield statement
        if isinstance(statement, Guarded | LoweredRung):
            yield from walk_ir(statement.body)
        elif not isinstance(statement, Store | RunBox | RunBlock | Clear | Havoc):
            assert_never(statement)


def run_exactly_once(body: IrBody) -> set[str]:
    """The boxes and instances that `body` runs exactly once, under no condition."""

    def names(statements: Iterable[IrStatement]) -> Counter[str]:
        runs = (s for s in statements if isinstance(s, RunBox | RunBlock))
        return Counter(s.box.name if isinstance(s, RunBox) else s.call.name for s in runs)

    def unguarded(body: IrBody) -> Iterator[IrStatement]:
        for each in body:
            yield from unguarded(each.body) if isinstance(each, LoweredRung) else [each]

    everywhere = names(walk_ir(body))
    return {name for name in names(unguarded(body)) if everywhere[name] == 1}
