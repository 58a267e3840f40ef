"""Turns the IR into the kernel's steps, with the subroutines and jumps that lowering wrote out."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby
from typing import assert_never

from emulator.kernel.planning.conditions import is_rare, with_range_tests
from emulator.kernel.planning.costs import Costs
from emulator.kernel.planning.lane_grouping import LaneGrouping, accesses
from emulator.kernel.planning.relay_runs import is_largely_relay_logic
from emulator.kernel.planning.steps import If, Routine, Segment, Step, Steps, total
from ladder import model
from ladder.lowering import ir
from ladder.lowering.to_ir import lower, lower_properties
from ladder.model.elements import is_generated
from ladder.model.expressions import refs
from ladder.model.plant import Plant, Rung
from ladder.model.signals import write_ports
from ladder.model.unparse import unparse


class PlannedCircuit:
    """`body` holds its steps. Its temporary variables are not in memory, except for `saved`."""

    def __init__(self, lowered: ir.LoweredCircuit, costs: Costs) -> None:
        self.lowered = lowered
        self.temporaries = {v.name: v.type for v in lowered.variables if not v.remembers}
        self.alarm_rungs: list[Rung] = []
        self._costs = costs
        self._lanes = LaneGrouping(costs, self.temporaries)
        self.lane_groups, self.saved = self._lanes.groups, self._lanes.saved
        self._callers = Counter(
            element.name
            for _, element in (lowered.circuit.elements() if lowered.subroutines else ())
            if isinstance(element, model.SubroutineCall)
        )
        self._owners = {
            id(rung): name for name, body in lowered.subroutines.items() for rung in body
        }
        self._defined: dict[str, model.Expr] = {}
        self._subroutines: dict[str, Routine] = {}
        self.body = self._routine(lowered.body)

    def _steps(self, body: ir.IrBody) -> Iterator[Step]:
        for statement in _with_joined_ifs(body, self.temporaries):
            match statement:
                case model.Store(target=model.Ref(name=name)) if name in self.temporaries:
                    self._defined[name] = statement.value
                    yield statement
                case model.Store() | ir.RunBox() | ir.RunBlock() | model.Clear():
                    yield statement
                case ir.Guarded(condition=condition):
                    rare = is_rare(condition, self._defined)
                    yield self._costs.if_(condition, tuple(self._steps(statement.body)), rare)
                case ir.LoweredRung():  # of a subroutine, whose first rung stands for them all
                    name = self._owners[id(statement)]
                    if statement is self.lowered.subroutines[name][0]:
                        yield self._subroutine(name)
                case ir.Havoc():
                    raise AssertionError("only a proof has these")
                case _:
                    assert_never(statement)

    def _subroutine(self, name: str) -> Routine:
        if name not in self._subroutines:
            body = self.lowered.subroutines[name]
            self._subroutines[name] = self._routine(body, is_shared=self._callers[name] > 1)
        return self._subroutines[name]

    def _routine(self, body: ir.IrBody, is_shared: bool = False) -> Routine:
        segments: list[Segment] = []
        for are_rungs, statements in groupby(body, lambda each: isinstance(each, ir.LoweredRung)):
            if not are_rungs:  # such as the properties
                segments.append(self._costs.segment(None, tuple(self._steps(tuple(statements)))))
                continue
            segments += (segment for rung in statements for segment in self._segments(rung))
        return self._joined(list(self._with_jumps(segments)), is_shared)

    def _joined(self, segments: list[Segment], is_shared: bool = False) -> Routine:
        segments = self._lanes.regroup(list(with_range_tests(segments, self._costs)))
        return Routine(tuple(segments), total(each.cost for each in segments), is_shared)

    def _segments(self, rung: ir.IrStatement) -> list[Segment]:
        """A rung that only runs subroutines of its own gives way to their rungs."""
        assert isinstance(rung, ir.LoweredRung)
        body = _with_power_inlined(tuple(self._steps(rung.body)), self.temporaries)
        routines = [step for step in body if isinstance(step, Routine) and not step.is_shared]
        if len(routines) == len(body):
            return [segment for routine in routines for segment in routine.segments]
        segment = self._costs.segment(rung.rung, body)
        if segment.cost.may_alarm:
            self.alarm_rungs.append(rung.rung)
        return [segment]

    def _with_jumps(self, segments: list[Segment]) -> Iterator[Segment]:
        """Lowering tests the jump flags in each rung. Rungs under the same flags need one test."""
        skipped: list[tuple[Rung | None, If]] = []
        for segment in segments:
            test = _jump_test(segment)
            if skipped and not (test and _shares_test(skipped[-1][1], test)):
                yield self._under_one_test(skipped)
                skipped = []
            if test:
                skipped.append((segment.rung, test))
            else:
                yield segment
        if skipped:
            yield self._under_one_test(skipped)

    def _under_one_test(self, skipped: list[tuple[Rung | None, If]]) -> Segment:
        inner = self._joined([Segment(rung, test.body, test.body_cost) for rung, test in skipped])
        rung, test = skipped[0]
        return self._costs.segment(rung, (self._costs.if_(test.condition, (inner,)),))


def _with_joined_ifs(body: ir.IrBody, temporaries: Collection[str]) -> list[ir.IrStatement]:
    """The outputs of a rung each test the same power. One test will do."""
    joined: list[ir.IrStatement] = []
    for statement in body:
        match joined[-1:], statement:
            case [ir.Guarded(model.Ref(first) as power, earlier)], ir.Guarded(
                model.Ref(second), later
            ) if first == second and first in temporaries:
                joined[-1] = ir.Guarded(power, (*earlier, *later))
            case _:
                joined.append(statement)
    return joined


def _with_power_inlined(body: Steps, temporaries: Collection[str]) -> Steps:
    """A rung that only tests its power once needs no variable for it."""
    match body:
        case (model.Store(model.Ref(name), value), If(model.Ref(tested)) as test) if (
            name == tested and name in temporaries and name not in accesses(test.body).reads
        ):
            return (replace(test, condition=value),)
    return body


def _jump_test(segment: Segment) -> If | None:
    match segment.body:
        case (If() as test,):
            flags = [is_generated(ref.name) and not ref.path for ref in refs(test.condition)]
            return test if flags and all(flags) else None
    return None


def _shares_test(first: If, second: If) -> bool:
    flags = {ref.name for ref in refs(first.condition)}
    same = unparse(first.condition) == unparse(second.condition)
    return same and flags.isdisjoint(accesses(first.body).writes)


class PlannedPlant:
    """`lowering` is applied to the main program and the blocks."""

    def __init__(self, plant: Plant, lowering: ir.Lowering = lower) -> None:
        # A copy, because compiled code is kept for as long as anything holds the plant itself.
        self.plant = replace(plant)
        self.ports = write_ports(plant)
        self.costs = costs = Costs(plant)
        self.blocks: dict[str, PlannedCircuit] = {}
        for name, block in plant.blocks.items():
            if costs.is_used(name):
                self.blocks[name] = PlannedCircuit(lowering(block), costs)
                costs.add_block(name, block, self.blocks[name].body.cost)
        self.field = PlannedCircuit(lower(plant.field), costs) if plant.field else None
        self.main = PlannedCircuit(lowering(plant.main), costs)
        self.properties = PlannedCircuit(lower_properties(plant), costs)
        self.has_relay_logic = is_largely_relay_logic([each.body for each in self.top_level])

    @property
    def top_level(self) -> list[PlannedCircuit]:
        """In the order in which a scan runs them."""
        return [*([self.field] if self.field else []), self.main, self.properties]
