"""Lowers one circuit with added statements that set a sticky flag for each coverage goal."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple, assert_never

from ladder import model
from ladder.lowering import ir
from ladder.lowering.observability import Observability, Power, all_of, any_of, is_logic
from ladder.lowering.to_ir import IrBuilder, Routine
from ladder.model.expressions import TRUE, Expr, disjunction, negation
from ladder.model.plant import Rung

FALLING_TIMERS = (model.BoxKind.TOF, model.BoxKind.TP)  # their Q goes off when they expire


class Goal(NamedTuple):
    """A coil with or without power, a contact that decides by being on or off, an IF that goes one
    way, or a timer that expires (True)."""

    rung: Rung
    node: model.Coil | model.Box | model.If | Expr
    value: bool


class FlagBuilder(IrBuilder):
    """The flags of a `repeated` rung show only its latest run. Others stay set for ever."""

    def __init__(self, repeated: Collection[Rung]) -> None:
        super().__init__()
        self.repeated = repeated
        self.flags: dict[Goal, model.Ref] = {}  # a goal that can never be met may have none
        self.clear_flags: dict[str, model.Ref] = {}  # by box or instance: it has been cleared

    def routine(self, subroutines: dict[str, ir.IrBody], prefix: str) -> Routine:
        return _FlaggedRoutine(self, subroutines, prefix)

    def new_flag(self) -> model.Ref:
        return self.variable(f"flag{len(self.variables)}", remembers=True, sticky=True)

    def set_if(self, flag: model.Ref, condition: Expr) -> None:
        self.emit(model.Store(flag, disjunction(flag, condition)))


class _FlaggedRoutine(Routine):
    """Keeps the value of each contact, and the power at each element, to the end of the rung."""

    code: FlagBuilder

    def _network(self, rung: Rung) -> None:
        self.rung = rung
        self.powers: dict[model.Element, Power] = {}
        self.values: dict[Expr, Expr] = {}
        self.flag_for: dict[Expr, model.Ref] = {}  # goals with the same condition share a flag
        super()._network(rung)
        observability = Observability(self.powers, self.values, self._reusable)
        for contact, value, condition in observability.decisions(rung.elements):
            self._flag(contact, value, condition)

    def _element(self, element: model.Element, power: Expr, wanted: bool) -> Expr:
        leaving = self._reusable(self._run(element, power))
        self.powers[element] = Power(power, leaving)
        return leaving

    def _run(self, element: model.Element, power: Expr) -> Expr:
        match element:
            case model.Contacts():
                return all_of(power, self._sample(element.expr))
            case model.Branch():
                return any_of(*(self._series(leg, power, wanted=True) for leg in element.legs))
            case model.Box() if element.kind.is_timer:
                return self._timer(element, power)
            case model.Coil():
                self._flag_both_ways(element, power)
            case model.Clear():
                if element.name not in self.code.clear_flags:
                    self.code.clear_flags[element.name] = self.code.new_flag()
                self.code.set_if(self.code.clear_flags[element.name], power)
            case _ if not isinstance(
                element, model.Pulse | model.Box | model.Action | model.Untranslated
            ):
                assert_never(element)
        return super()._element(element, power, wanted=True)

    def _sample(self, expr: Expr) -> Expr:
        """Evaluates each contact in `expr` once."""
        if not is_logic(expr):
            value = self.code.stateless(expr)
        elif expr.name == "not":
            value = negation(self._sample(expr.args[0]))
        else:
            value = replace(expr, args=tuple(map(self._sample, expr.args)))
        self.values[expr] = self._reusable(value)
        return self.values[expr]

    def _timer(self, timer: model.Box, power: Expr) -> Expr:
        falls = timer.kind in FALLING_TIMERS
        before = self._temporary(timer.power_output) if falls else TRUE
        q = self._temporary(super()._element(timer, power, wanted=True))
        self._flag(timer, True, all_of(before, negation(q)) if falls else q)
        return q

    def _if(self, statement: model.If) -> list[ir.IrStatement]:
        with self.code.collecting() as lowered:
            taken = self._temporary(statement.condition)
            self._flag_both_ways(statement, taken)
        return lowered + super()._if(replace(statement, condition=taken))

    def _flag_both_ways(self, node: model.Coil | model.If, value: Expr) -> None:
        self._flag(node, True, value)
        self._flag(node, False, negation(value))

    def _flag(self, node: model.Coil | model.Box | model.If | Expr, value: bool, met: Expr) -> None:
        code = self.code
        if isinstance(met, model.Const) and not met.value:
            return
        if met not in self.flag_for:
            self.flag_for[met] = flag = code.new_flag()
            if self.rung in code.repeated:
                code.emit(model.Store(flag, met))
            else:
                code.set_if(flag, met)
        code.flags[Goal(self.rung, node, value)] = self.flag_for[met]
