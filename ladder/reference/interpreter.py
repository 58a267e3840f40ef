"""Runs a whole plant, one scan at a time.

Each rung element is compiled once into a Python closure from power in to power out.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, assert_never

from ladder import model
from ladder.model.expressions import FALSE
from ladder.model.plant import Circuit, Plant, Rung, Section
from ladder.model.signals import signals, write_ports
from ladder.model.types import leaves
from ladder.reference.boxes import BOXES
from ladder.reference.expressions import FIRST_SCAN, Evaluator
from ladder.reference.memory import Memory
from ladder.reference.write_ports import WritePorts

FIELD_FIRST_SCAN = "#field_first_scan"  # the field carries on through a power cycle
PowerFunction = Callable[[bool], bool]


class PropertyEvaluator:
    """Evaluates the properties at the end of a scan, from the values in `memory`.

    An engine that cannot evaluate properties uses it too, and copies its values in first.
    """

    def __init__(self, plant: Plant, memory: Memory) -> None:
        self.memory = memory
        memory.add(FIRST_SCAN, True, kept=False)
        self._claims = [(p.signal, Evaluator(memory).getter(p.expr)) for p in plant.properties]

    def end_scan(self) -> None:
        values = self.memory.values
        for signal, holds in self._claims:
            values[signal] = holds()
        values[FIRST_SCAN] = False


class Interpreter:
    """`memory` starts with the plant's signals, and the interpreter adds its hidden memories."""

    def __init__(self, plant: Plant, memory: Memory | None = None) -> None:
        self.plant = plant
        self.memory = memory = memory or Memory(signals(plant).values())
        memory.add(FIELD_FIRST_SCAN, True, kept=True)
        self._judge = PropertyEvaluator(plant, memory)
        self._ports = WritePorts(write_ports(plant), memory)
        self._circuits = [RunningCircuit(plant, plant.main, Evaluator(memory))]
        if plant.field:
            outside = Evaluator(memory, kept=True, first_scan=FIELD_FIRST_SCAN)
            self._circuits.insert(0, RunningCircuit(plant, plant.field, outside))

    def scan(self, number: int) -> None:
        """Run scan `number`, which counts from 0 at the first power-up."""
        memory = self.memory
        memory.now = number * self.plant.scan
        if memory.flow is not None:
            memory.flow.clear()
        if self._ports:
            memory.write_all(self._ports.writes(memory.values.__getitem__))
        for circuit in self._circuits:
            circuit.run()
        self._judge.end_scan()
        memory.values[FIELD_FIRST_SCAN] = False

    def power_cycle(self) -> None:
        self.memory.power_cycle()


class RunningCircuit:
    """A circuit with its state: the main program, the field, or an instance of a block."""

    def __init__(self, plant: Plant, circuit: Circuit, evaluator: Evaluator) -> None:
        self.memory = memory = evaluator.memory
        self.evaluator = evaluator
        self.jump: str | None = None
        for tag in circuit.section(Section.IN_OUT):
            for name, type in leaves(tag.type, evaluator.prefix + tag.name):
                memory.add(name, type.zero, kept=False)
        self.boxes: dict[str, Any] = {}
        for box in circuit.boxes.values():
            name, kept = evaluator.prefix + box.name, evaluator.kept or box.retain
            if isinstance(box, model.Box):
                self.boxes[box.name] = memory.add_box(BOXES[box.kind], name, kept)
            else:
                inside = replace(evaluator, prefix=f"{name}.", kept=kept)
                self.boxes[box.name] = RunningCircuit(plant, plant.blocks[box.block], inside)
        self.subroutines: dict[str, Callable[[], None]] = {}
        for name, rungs in circuit.subroutines.items():
            self.subroutines[name] = self._routine(rungs)
        self.run = self._routine(circuit.rungs)
        self._own_cells = cache(
            lambda: {name for name in memory.initial if name.startswith(evaluator.prefix)}
        )

    def clear(self) -> None:
        self.memory.restart(self._own_cells())

    def _routine(self, rungs: tuple[Rung, ...]) -> Callable[[], None]:
        steps = [
            (r.label, self._series(r.elements, replace(self.evaluator, rung=r))) for r in rungs
        ]

        def run() -> None:
            callers_jump, self.jump = self.jump, None
            for label, flow in steps:
                if self.jump is None or self.jump == label:
                    self.jump = None
                    flow(True)
            self.jump = callers_jump

        return run

    def _series(self, elements: model.Series, here: Evaluator) -> PowerFunction:
        return _in_series([self._watched(e, self._element(e, here)) for e in elements])

    def _watched(self, element: model.Element, flow: PowerFunction) -> PowerFunction:
        seen, key = self.memory.flow, (self.evaluator.prefix, element)
        if seen is None:
            return flow

        def watched(power: bool) -> bool:
            seen[key] = power, (handed_on := flow(power))
            return handed_on

        return watched

    def _element(self, element: model.Element, here: Evaluator) -> PowerFunction:
        match element:
            case model.Contacts():
                closed = here.getter(element.expr)
                return lambda power: closed() and power
            case model.Branch():
                legs = [self._series(leg, here) for leg in element.legs]
                return lambda power: True in [leg(power) for leg in legs]
            case model.Coil():
                return self._coil(element, here)
            case model.Execute():
                return self._body(element.body, here)
            case model.Pulse():
                return here.edge(element.rising)
            case model.Box():
                run, memory = self.boxes[element.name].run, self.memory
                pins = [here.getter(element.pins.get(pin, FALSE)) for pin in element.kind.pins]
                return lambda power: run(power, memory.now, *[pin() for pin in pins])
            case model.Call():
                return self._call(element, here)
            case model.Clear():
                return _when_powered(self.boxes[element.name].clear)
            case model.SubroutineCall():
                return _when_powered(self.subroutines[element.name])
            case model.Jump():
                return _when_powered(lambda: setattr(self, "jump", element.label))
            case model.Untranslated():
                return lambda power: element.passes_power and power
        assert_never(element)

    def _body(self, body: model.Body, here: Evaluator) -> PowerFunction:
        return _in_series([self._statement(statement, here) for statement in body])

    def _statement(self, statement: model.Statement, here: Evaluator) -> PowerFunction:
        match statement:
            case model.Store():
                return self._store(statement.target, statement.value, here, here)
            case model.If():
                holds, then = here.getter(statement.condition), self._body(statement.then, here)
                otherwise = self._body(statement.otherwise, here)
                return _when_powered(lambda: then(True) if holds() else otherwise(True))
        assert_never(statement)

    def _coil(self, coil: model.Coil, here: Evaluator) -> PowerFunction:
        put = here.setter(coil.target)
        if coil.kind in (model.CoilKind.SET, model.CoilKind.RESET):
            return _when_powered(lambda: put(coil.kind is model.CoilKind.SET))
        negated = coil.kind is model.CoilKind.NEGATED

        def write(power: bool) -> bool:
            put(power != negated)
            return power

        return write

    def _store(
        self, target: model.Place, value: model.Expr, into: Evaluator, out_of: Evaluator
    ) -> PowerFunction:
        memory = self.memory
        if all(out_of.can_skip(side, alarms=False) for side in (value, target)):
            # Without power it has no effect. Many never get any, so it is compiled at first use.
            compiled = cache(lambda: (out_of.getter(value), into.setter(target)))

            def copy() -> None:
                get, put = compiled()
                put(get())

            return _when_powered(copy)
        get, put = out_of.getter(value), into.setter(target)

        def store(power: bool) -> bool:
            memory.powered = power
            result = get()  # also without power, so that its edges are updated
            memory.powered = True
            if power:
                put(result)
            return power

        return store

    def _call(self, call: model.Call, here: Evaluator) -> PowerFunction:
        instance: RunningCircuit = self.boxes[call.name]
        there = instance.evaluator
        given = {**call.inputs, **call.in_outs}
        steps = [self._store(model.Ref(p, v.type), v, there, here) for p, v in given.items()]
        steps.append(_when_powered(instance.run))
        steps += [
            self._store(t, model.Ref(p, t.type), here, there) for p, t in call.in_outs.items()
        ]
        steps += [self._store(out.target, out.value, here, here) for out in call.outputs]
        return _in_series(steps)


def _in_series(steps: list[PowerFunction]) -> PowerFunction:
    if len(steps) == 1:
        return steps[0]

    def series(power: bool) -> bool:
        for step in steps:
            power = step(power)
        return power

    return series


def _when_powered(action: Callable[[], object]) -> PowerFunction:
    def act(power: bool) -> bool:
        if power:
            action()
        return power

    return act
