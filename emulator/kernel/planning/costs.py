"""Estimates the cost of logic, and decides from it which blocks are inlined or put in lanes."""

from collections import Counter
from collections.abc import Iterable
from typing import assert_never

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.steps import Cost, If, Routine, RunLanes, Segment, Step, Steps, total
from ladder import model
from ladder.lowering import ir
from ladder.lowering.scan_builder import may_divide_by_zero
from ladder.model.expressions import MATHS, children
from ladder.model.plant import Circuit, Plant, Rung
from ladder.model.types import Type

_BOX = Cost(12, 12)
_CALL = Cost(is_straight=False)
_LIBRARY_CALLS = frozenset((*MATHS, "expt")) - {"sqrt"}


class Costs:
    """A block has to be added with `add_block` before the logic that calls it is measured."""

    def __init__(self, plant: Plant) -> None:
        self._blocks: dict[str, Cost] = {}
        self._values: dict[str, int] = {}
        self._instances = Counter(
            call.block for top in (plant.main, plant.field) if top for call in top.calls
        )
        for name, block in reversed(plant.blocks.items()):
            for call in block.calls:
                self._instances[call.block] += self._instances[name]

    def is_used(self, block: str) -> bool:
        return self._instances[block] > 0

    def add_block(self, name: str, block: Circuit, cost: Cost) -> None:
        self._blocks[name] = cost
        self._values[name] = sum(tag.type.size for tag in block.tags.values())
        self._values[name] += sum(self._values[call.block] for call in block.calls)

    def is_inlined(self, block: str) -> bool:
        size = self._blocks[block].size
        return (
            size <= thresholds.SMALL_BLOCK
            or size * (self._instances[block] - 1) <= thresholds.INLINED_COPIES
        )

    def fits_lanes(self, block: str) -> bool:
        cost = self._blocks[block]
        return (
            cost.fits_lanes
            and cost.size <= thresholds.LANE_SIZE
            and self._values[block] <= thresholds.LANE_VALUES
        )

    def if_(self, condition: model.Expr, body: Steps, is_rare: bool = False) -> If:
        return If(condition, body, total(map(self.of, body)), is_rare)

    def segment(self, rung: Rung | None, body: Steps) -> Segment:
        return Segment(rung, body, total(map(self.of, body)))

    def of(self, step: Step) -> Cost:
        match step:
            case model.Store():
                return cost_of((step.target, step.value))
            case If(body_cost=body):
                is_straight = body.is_straight and body.size <= thresholds.LARGEST_PREDICATED
                condition = cost_of([step.condition])
                return total((condition, body._replace(is_straight=is_straight)))
            case Routine():
                return total((step.cost, _CALL)) if step.is_shared else step.cost
            case ir.RunBox():
                return total((_BOX, cost_of((step.power, *step.pins.values()))))
            case ir.RunBlock(call=call):
                pins = cost_of((*step.inputs.values(), *call.in_outs.values()))
                linkage = Cost() if self.is_inlined(call.block) else _CALL
                return total((pins, linkage, self._blocks[call.block]))
            case model.Clear():
                return _BOX
            case RunLanes():
                return Cost(
                    self._blocks[step.calls[0].block].size * len(step.calls), 0, False, False
                )
        assert_never(step)


def calls_library(op: model.Op) -> bool:
    """Whether it takes a call of the C library, which is slow and has no vector form."""
    return op.name in _LIBRARY_CALLS or (op.name == "mod" and op.type.is_real)


def cost_of(exprs: Iterable[model.Expr]) -> Cost:
    size = relay_size = 0
    is_straight = fits_lanes = True
    may_alarm = False
    pending = list(exprs)
    while pending:
        expr = pending.pop()
        size += 1
        relay_size += expr.type is Type.BOOL
        pending += (operands := children(expr))
        if isinstance(expr, model.Op):
            may_alarm |= may_divide_by_zero(expr)
            fits_lanes &= not calls_library(expr)
        elif isinstance(expr, model.Ref):
            may_alarm |= bool(operands)
            is_straight &= expr.type.size <= thresholds.FEW_VALUES
    return Cost(
        size, relay_size, is_straight and fits_lanes and not may_alarm, fits_lanes, may_alarm
    )
