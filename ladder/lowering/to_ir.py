"""Lowers rungs to the statements of the IR.

Power is carried as an expression for as long as possible, so that a plain rung becomes one
assignment. It goes into a temporary when it is needed again and would not be cheap, or not the
same, the second time.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import assert_never

from ladder import model
from ladder.lowering import ir
from ladder.model.elements import names_written, walk_elements
from ladder.model.expressions import (
    FALSE,
    TRUE,
    conjunction,
    disjunction,
    map_children,
    negation,
    root,
    walk,
)
from ladder.model.plant import Circuit, Plant, Rung
from ladder.model.statements import expressions_in
from ladder.model.types import Type

_ANY_TAG = "*"  # what a subroutine may write


def lower(circuit: Circuit, havoc: bool = False) -> ir.LoweredCircuit:
    """Untranslated logic is left out, unless it is to become `havoc` statements."""
    return IrBuilder(havoc=havoc).lower(circuit)


def lower_properties(plant: Plant) -> ir.LoweredCircuit:
    """Statements that leave each property's value in its signal. They run after the rungs."""
    code = IrBuilder("claim_")
    for prop in plant.properties:
        value = code.stateless(prop.expr)
        code.emit(model.Store(model.Ref(prop.signal, Type.BOOL), value))
    circuit = Circuit("properties", "", {}, ())
    return ir.LoweredCircuit(circuit, tuple(code.variables.values()), tuple(code.statements))


class IrBuilder:
    """The statements so far, and the variables that they need."""

    def __init__(self, prefix: str = "", havoc: bool = False) -> None:
        self.prefix = prefix
        self.havoc = havoc
        self.statements: list[ir.IrStatement] = []
        self.variables: dict[str, ir.GeneratedVariable] = {}
        self.memories = 0

    def lower(self, circuit: Circuit) -> ir.LoweredCircuit:
        # Each subroutine is lowered once, so that all its callers share its edge memories.
        subroutines: dict[str, ir.IrBody] = {}
        for number, (name, rungs) in enumerate(circuit.subroutines.items(), 1):
            subroutines[name] = self.routine(subroutines, f"sub{number}_").lower(rungs)
        body = self.routine(subroutines, "").lower(circuit.rungs)
        return ir.LoweredCircuit(circuit, tuple(self.variables.values()), body, subroutines)

    def routine(self, subroutines: dict[str, ir.IrBody], prefix: str) -> Routine:
        return Routine(self, subroutines, prefix)

    def emit(self, statement: ir.IrStatement) -> None:
        self.statements.append(statement)

    def emit_if(self, condition: model.Expr, *body: ir.IrStatement) -> None:
        if isinstance(condition, model.Const) and condition.value:
            self.statements.extend(body)
        elif body:
            self.emit(ir.Guarded(condition, body))

    @contextmanager
    def collecting(self) -> Iterator[list[ir.IrStatement]]:
        """Gather what is emitted meanwhile in a list of its own."""
        outer, self.statements = self.statements, []
        yield self.statements
        self.statements = outer

    def variable(
        self, name: str, type: Type = Type.BOOL, remembers: bool = False, sticky: bool = False
    ) -> model.Ref:
        name = f"#{self.prefix}{name}"
        self.variables[name] = ir.GeneratedVariable(name, type, remembers, sticky)
        return model.Ref(name, type)

    def stateless(self, expr: model.Expr) -> model.Expr:
        """`expr` with each part that has a memory replaced by a variable, updated here."""
        expr = map_children(expr, self.stateless)
        match expr:
            case (
                model.Const()
                | model.Ref()
                | model.Bit()
                | model.Op()
                | model.Convert()
                | model.FirstScan()
            ):
                return expr
            case model.Edge():
                return self.edge(expr.rising, expr.arg)
            case model.Prev():
                return self.previous(expr)
            case model.Held():
                self.memories += 1
                name = f"#{self.prefix}held{self.memories}"
                box = model.Box(model.BoxKind.TON, name, {"preset": expr.preset})
                self.emit(ir.RunBox(box, expr.arg, box.pins))
                return box.power_output
        assert_never(expr)

    def previous(self, expr: model.Prev) -> model.Ref:
        self.memories += 1
        result = self.variable(f"prev{self.memories}", expr.type)
        memory = self.variable(f"last{self.memories}", expr.type, remembers=True)
        self.emit(
            model.Store(
                result, model.Op("sel", (model.FirstScan(), memory, expr.initial), expr.type)
            )
        )
        self.emit(model.Store(memory, expr.arg))
        return result

    def edge(self, rising: bool, value: model.Expr) -> model.Ref:
        self.memories += 1
        fired = self.variable(f"{'rise' if rising else 'fall'}{self.memories}")
        last = self.variable(f"last{self.memories}", remembers=True)
        high, low = (value, last) if rising else (last, value)
        self.emit(model.Store(fired, conjunction(high, negation(low))))
        self.emit(model.Store(last, value))
        return fired


class Routine:
    """One list of rungs. `prefix` keeps its temporaries apart from those of its callers."""

    def __init__(self, code: IrBuilder, subroutines: dict[str, ir.IrBody], prefix: str) -> None:
        self.code = code
        self.subroutines = subroutines
        self.prefix = prefix
        self.skips: dict[str, model.Ref] = {}  # by label: whether a jump to it has been taken
        self.skip_count = 0
        self.temporaries = 0
        self.writes_to_come: Counter[str] = Counter()

    def lower(self, rungs: tuple[Rung, ...]) -> ir.IrBody:
        with self.code.collecting() as body:
            for rung in rungs:
                self.skips.pop(rung.label, None)
                self.code.emit(self._rung(rung))
        return tuple(body)

    def _rung(self, rung: Rung) -> ir.LoweredRung:
        code, elements = self.code, list(walk_elements(rung.elements))
        self.temporaries = 0
        self.writes_to_come = Counter(name for e in elements for name in self._written(e))
        runs = negation(disjunction(*self.skips.values()))
        with code.collecting() as whole:
            for jump in elements:
                if isinstance(jump, model.Jump) and jump.label not in self.skips:
                    self.skip_count += 1
                    name = f"{self.prefix}skip{self.skip_count}"
                    self.skips[jump.label] = code.variable(name, remembers=True)
                    code.emit(model.Store(self.skips[jump.label], FALSE))
            with code.collecting() as inner:
                self._network(rung)
            code.emit_if(runs, *inner)
        return ir.LoweredRung(rung, tuple(whole))

    def _network(self, rung: Rung) -> None:
        self._series(rung.elements, TRUE, wanted=False)

    def _series(self, series: model.Series, power: model.Expr, wanted: bool) -> model.Expr:
        """`wanted` says whether anything uses the power that comes out."""
        for position, element in enumerate(series, 1):
            power = self._element(element, power, wanted or position < len(series))
            if self.writes_to_come:
                self.writes_to_come.subtract(self._written(element))
        return power

    def _written(self, element: model.Element) -> list[str]:
        if isinstance(element, model.Untranslated) and self.code.havoc:
            return [root(place) for place in element.writes or ()]
        return [_ANY_TAG] if isinstance(element, model.SubroutineCall) else names_written(element)

    def _reusable(self, power: model.Expr) -> model.Expr:
        """Power in a form that can be used again later in this rung."""
        contact = power.args[0] if isinstance(power, model.Op) and power.name == "not" else power
        if isinstance(contact, model.Const | model.FirstScan):
            return power
        if isinstance(contact, model.Ref) and contact.fixed_name:
            overwritten = self.writes_to_come[contact.name] or self.writes_to_come[_ANY_TAG]
            if contact.name in self.code.variables or not overwritten:
                return power
        return self._temporary(power)

    def _temporary(self, power: model.Expr) -> model.Ref:
        self.temporaries += 1
        temporary = self.code.variable(f"{self.prefix}power{self.temporaries}")
        self.code.emit(model.Store(temporary, power))
        return temporary

    def _element(self, element: model.Element, power: model.Expr, wanted: bool) -> model.Expr:
        code = self.code
        if isinstance(element, model.Action):
            power = self._reusable(power) if wanted else power
            self._action(element, power, wanted)
            return power
        match element:
            case model.Contacts():
                return conjunction(power, code.stateless(element.expr))
            case model.Branch():
                return self._branch(element, power, wanted)
            case model.Pulse():
                return code.edge(element.rising, power)
            case model.Box():
                pins = {pin: code.stateless(expr) for pin, expr in element.pins.items()}
                code.emit(ir.RunBox(element, power, pins))
                return element.power_output
            case model.Untranslated():
                return self._gap(element, power)
        assert_never(element)

    def _gap(self, gap: model.Untranslated, power: model.Expr) -> model.Expr:
        if not self.code.havoc:
            return power if gap.passes_power else FALSE
        power, places = self._temporary(power), [*(gap.writes or ())]
        if not gap.passes_power:
            self.code.emit(model.Store(power, FALSE))
            places.append(power)
        for place in places:
            self.code.emit(ir.Havoc(place))
        return power

    def _action(self, element: model.Action, power: model.Expr, is_reusable: bool) -> None:
        code = self.code
        match element:
            case model.Coil(kind=model.CoilKind.COIL):
                code.emit(model.Store(element.target, power))
            case model.Coil(kind=model.CoilKind.NEGATED):
                code.emit(model.Store(element.target, negation(power)))
            case model.Coil():
                value = TRUE if element.kind is model.CoilKind.SET else FALSE
                code.emit_if(power, model.Store(element.target, value))
            case model.Call():
                inputs = {pin: code.stateless(expr) for pin, expr in element.inputs.items()}
                code.emit_if(power, ir.RunBlock(element, inputs), *element.outputs)
            case model.Clear():
                code.emit_if(power, element)
            case model.SubroutineCall():
                code.emit_if(power, *self.subroutines[element.name])
            case model.Jump():
                code.emit(model.Store(self.skips[element.label], power))
            case model.Execute():
                self._execute(element, power, is_reusable)
            case _:
                assert_never(element)

    def _execute(self, element: model.Execute, power: model.Expr, is_reusable: bool) -> None:
        """An edge is updated also without power, so it ends one IF and begins the next."""
        groups: list[list[model.Statement]] = []
        for statement in element.body:
            nodes = (node for expr in expressions_in((statement,)) for node in walk(expr))
            if not groups or any(isinstance(node, model.Edge) for node in nodes):
                groups.append([])
            groups[-1].append(statement)
        if len(groups) > 1 and not is_reusable:
            power = self._reusable(power)
        for group in groups:
            self.code.emit_if(power, *self._statements(group))

    def _statements(self, body: Iterable[model.Statement]) -> Iterator[ir.IrStatement]:
        for statement in body:
            match statement:
                case model.Store():
                    yield model.Store(statement.target, self.code.stateless(statement.value))
                case model.If():
                    yield from self._if(statement)
                case _:
                    assert_never(statement)

    def _if(self, statement: model.If) -> list[ir.IrStatement]:
        """With an ELSE, the condition is saved, because the first branch may change it."""
        with self.code.collecting() as lowered:
            is_simple = statement.then and not statement.otherwise
            taken = statement.condition if is_simple else self._temporary(statement.condition)
            self.code.emit_if(taken, *self._statements(statement.then))
            self.code.emit_if(negation(taken), *self._statements(statement.otherwise))
        return lowered

    def _branch(self, branch: model.Branch, power: model.Expr, wanted: bool) -> model.Expr:
        inside = list(walk_elements(element for leg in branch.legs for element in leg))
        if all(isinstance(element, model.Contacts | model.Branch) for element in inside):
            legs = [self._series(leg, TRUE, wanted) for leg in branch.legs]
            return conjunction(power, disjunction(*legs))
        power, legs = self._reusable(power), []
        for leg in branch.legs:
            out = self._series(leg, power, wanted)
            if wanted and len(legs) < len(branch.legs) - 1:
                out = self._reusable(out)
            legs.append(out)
        # A leg that hands on all the power makes the others redundant, unless they can give more.
        passive = model.Contacts | model.Branch | model.Action
        if power in legs and all(
            isinstance(e, passive) or (isinstance(e, model.Untranslated) and not self.code.havoc)
            for e in inside
        ):
            return power
        return disjunction(*legs)
