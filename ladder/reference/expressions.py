"""Compiles each expression once into a Python closure that evaluates it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import call
from sys import intern
from typing import Any, assert_never

from ladder import model
from ladder.model.expressions import children, scalar_type, walk
from ladder.model.plant import Alarm, Rung, division_alarm
from ladder.model.types import Type, leaves
from ladder.reference import arithmetic
from ladder.reference.boxes import OnDelay
from ladder.reference.memory import Memory

Getter = Callable[[], Any]
Setter = Callable[[Any], None]

FIRST_SCAN = "#first_scan"
_WITH_MEMORY = (model.Edge, model.Prev, model.Held)


@dataclass(frozen=True)
class Evaluator:
    """Compiles expressions for one scope: the main program, the field or a block's instance."""

    memory: Memory
    prefix: str = ""  # like "motor1."
    kept: bool = False  # memories made here survive a power cycle
    first_scan: str = FIRST_SCAN
    rung: Rung | None = None

    def getter(self, expr: model.Expr) -> Getter:
        """The value of a whole array or structure is a list."""
        get, flow, key = self._getter(expr), self.memory.flow, (self.prefix, expr)
        if flow is None:
            return get

        def watched() -> Any:
            flow[key] = value = get()
            return value

        return watched

    def setter(self, place: model.Place) -> Setter:
        memory = self.memory
        if isinstance(place, model.Bit):
            get, put, type = self._ref(place.word), self.setter(place.word), scalar_type(place.word)
            mask = 1 << place.index
            return lambda on: put(arithmetic.wrap(get() | mask if on else get() & ~mask, type))
        if isinstance(place.type, Type) and place.fixed_name:
            return partial(memory.write, intern(self.prefix + place.fixed_name))
        locate, is_whole = self._locator(place), not isinstance(place.type, Type)

        def put_located(value: Any) -> None:
            if (name := locate()) and is_whole:
                memory.whole(name, place.type).write(value)
            elif name:
                memory.write(name, value)

        return put_located

    def edge(self, rising: bool) -> Callable[[bool], bool]:
        values, cell = self.memory.values, self.memory.add_cell(self.prefix, False, self.kept)

        def fired(value: bool) -> bool:
            before, values[cell] = values[cell], value
            return (value and not before) if rising else (before and not value)

        return fired

    def can_skip(self, expr: model.Expr, alarms: bool = True) -> bool:
        """Whether evaluating it leaves edges, the power flow shown and any `alarms` alone."""
        return self.memory.flow is None and not any(
            isinstance(part, _WITH_MEMORY) or (alarms and _may_alarm(part)) for part in walk(expr)
        )

    def _getter(self, expr: model.Expr) -> Getter:
        values = self.memory.values
        match expr:
            case model.Const(value=value):
                return lambda: value
            case model.Ref():
                return self._ref(expr)
            case model.Op():
                return self._op(expr)
            case model.Bit(index=index):
                word = self.getter(expr.word)
                return lambda: bool(word() >> index & 1)
            case model.Convert(type=type):
                arg = self.getter(expr.arg)
                return lambda: arithmetic.convert(arg(), type)
            case model.Edge():
                return self._edge(expr)
            case model.Prev():
                return self._prev(expr)
            case model.Held():
                name = self.memory.add_cell(self.prefix, False, kept=False)
                timer = self.memory.add_box(OnDelay, name, kept=False)
                arg, preset = self.getter(expr.arg), self.getter(expr.preset)
                return lambda: timer.run(arg(), self.memory.now, preset())
            case model.FirstScan():
                return lambda: values[self.first_scan]
        assert_never(expr)

    def _op(self, op: model.Op) -> Getter:
        """Every operand is evaluated, except where leaving it out could make no difference."""
        apply, args = arithmetic.function(op.name, op.type), [self.getter(arg) for arg in op.args]
        if op.name in ("/", "mod"):

            def divide() -> Any:
                dividend, divisor = args[0](), args[1]()
                if divisor == 0:
                    self._alarm(division_alarm(scalar_type(op)))
                return apply(dividend, divisor)

            return divide
        if op.type is Type.BOOL and op.name in ("and", "or"):
            join = all if op.name == "and" else any
            if all(map(self.can_skip, op.args[1:])):
                return lambda: join(map(call, args))
            return lambda: join([arg() for arg in args])
        if len(args) == 1:
            only = args[0]
            return lambda: apply(only())
        if len(args) == 2:
            left, right = args
            return lambda: apply(left(), right())
        return lambda: apply(*[arg() for arg in args])

    def _edge(self, edge: model.Edge) -> Getter:
        """Its operand counts also without power, so an error in it always raises its alarm."""
        memory, arg, fired = self.memory, self.getter(edge.arg), self.edge(edge.rising)

        def update() -> bool:
            powered, memory.powered = memory.powered, True
            value = arg()
            memory.powered = powered
            return fired(value)

        return update

    def _prev(self, prev: model.Prev) -> Getter:
        values, arg = self.memory.values, self.getter(prev.arg)
        cell = self.memory.add_cell(self.prefix, self._getter(prev.initial)(), kept=False)

        def swap() -> Any:
            before, values[cell] = values[cell], arg()
            return before

        return swap

    def _ref(self, ref: model.Ref) -> Getter:
        values = self.memory.values
        if isinstance(ref.type, Type) and ref.fixed_name:
            return partial(values.__getitem__, intern(self.prefix + ref.fixed_name))
        locate, type = self._locator(ref), ref.type
        if isinstance(type, Type):
            return lambda: values[name] if (name := locate()) else type.zero

        def get_whole() -> list[Any]:
            if name := locate():
                return self.memory.whole(name, type).read()
            return [part.zero for _, part in leaves(type)]

        return get_whole

    def _locator(self, ref: model.Ref) -> Callable[[], str | None]:
        """The full name of `ref`, or None if an index is out of range."""
        if fixed := ref.fixed_name and self.prefix + ref.fixed_name:
            return lambda: fixed
        steps = [step if isinstance(step, str | int) else self.getter(step) for step in ref.path]
        first, _ = next(leaves(ref.type))

        def locate() -> str | None:
            name = self.prefix + ref.name
            for step in steps:
                index = step() if callable(step) else step
                name += f".{index}" if isinstance(index, str) else f"[{index}]"
            if name + first in self.memory.values:
                return name
            self._alarm("index-out-of-range")
            return None

        return locate

    def _alarm(self, code: str) -> None:
        if self.rung and self.memory.powered:
            self.memory.alarms.add(Alarm(code, self.rung))


def _may_alarm(expr: model.Expr) -> bool:
    """Whether it is a division, or has a computed index."""
    if isinstance(expr, model.Op):
        return expr.name in ("/", "mod")
    return isinstance(expr, model.Ref) and bool(children(expr))
