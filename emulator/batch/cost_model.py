"""Estimates from the model whether a plant runs sooner bit-sliced or on the scalar kernel.

Bit-slicing needs a netlist. In that, an indexed access costs the whole array, and a subroutine
costs the same whether it runs or not. Building it to find out could take minutes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from emulator.batch.instructions import LANES
from ladder.model.elements import (
    Box,
    Call,
    Element,
    SubroutineCall,
    callee,
    operands,
    walk_elements,
)
from ladder.model.expressions import Const, Expr, Ref, children, walk
from ladder.model.plant import Circuit, Plant, Rung
from ladder.model.signals import signals
from ladder.model.types import Array, DataType, Type, step_into

# Times are in nanoseconds. They are rough, and only their ratios matter.
_TO_FLATTEN_A_NODE = 30_000
_TO_FLATTEN_A_SIGNAL = 50_000
_TO_FLATTEN_FOR_A_SEARCH = 12_000  # a node or a signal; most are outside the properties' cone
_WORTH_A_BETTER_SEARCH = 3_000_000_000
_TO_COMPILE_A_NODE = 30_000
_TO_START_A_KERNEL = 30_000
_UNNOTICED = 300_000_000  # bit-slicing is kept if it loses less than this
_OPERATION = 0.15  # on the kernel
_AROUND_A_SCAN = 5

_BOX_NODES, _BOX_GATES = 12, 80


@dataclass(frozen=True)
class _Size:
    """Of some logic, in each form."""

    nodes: float = 0  # in the netlist
    gates: float = 0  # as `BatchProgram.cost` counts them, each about a nanosecond for a block
    executed: float = 0  # operations of the kernel, in a usual scan
    copies: float = 0  # more gates, for whole arrays and structures; few are in any one cone

    def __add__(self, other: _Size) -> _Size:
        nodes, gates = self.nodes + other.nodes, self.gates + other.gates
        return _Size(nodes, gates, self.executed + other.executed, self.copies + other.copies)


class CostModel:
    """With `cone`, the bit-sliced form runs only those rungs of the main program and the field."""

    def __init__(self, plant: Plant, cone: Collection[Rung] | None = None) -> None:
        self._plant = plant
        self._cone = cone
        self._routines: dict[tuple[Circuit, str], _Size] = {}
        self._compiled = 0  # nodes of the model, each counted once however often it runs

    @property
    def kernel_scan(self) -> float:
        """About how many nanoseconds one scan takes on the kernel."""
        return _AROUND_A_SCAN + self._size.executed * _OPERATION

    def bit_slicing_pays(self, instances: int, scans: int) -> bool:
        """For that many scans of each instance."""
        size, blocks = self._size, -(-instances // LANES)
        sliced = size.nodes * _TO_FLATTEN_A_NODE + len(signals(self._plant)) * _TO_FLATTEN_A_SIGNAL
        sliced += blocks * scans * (size.gates + size.copies)
        scalar: float = self._compiled * _TO_COMPILE_A_NODE + instances * _TO_START_A_KERNEL
        scalar += instances * scans * self.kernel_scan
        return sliced < scalar + _UNNOTICED

    def bit_sliced_search_pays(self, steps: int, stimulus: float) -> bool:
        """For that many steps of one block. On the kernel, each scan takes `stimulus` ns more.

        A bit-sliced search finds more in the same number of scans: it makes more runs, and knows
        exactly which inputs matter. So it may start later, and take twice as long.
        """
        size = self._size
        start = (size.nodes + len(signals(self._plant))) * _TO_FLATTEN_FOR_A_SEARCH
        scalar = LANES * steps * (self.kernel_scan + stimulus)
        return max(start - _WORTH_A_BETTER_SEARCH, 0) + steps * size.gates < 2 * scalar + _UNNOTICED

    @cached_property
    def _size(self) -> _Size:
        plant = self._plant
        programs = (self._routine(circuit) for circuit in (plant.main, plant.field) if circuit)
        claims = self._of_expressions(plant.main, (prop.expr for prop in plant.properties))
        return sum(programs, claims)

    def _routine(self, circuit: Circuit, name: str = "") -> _Size:
        if (circuit, name) not in self._routines:
            rungs = circuit.subroutines[name] if name else circuit.rungs
            in_turn = {rung for rung in rungs if _calls_on_a_condition(rung)}
            is_block = circuit not in (self._plant.main, self._plant.field)
            total = _Size()
            for rung in rungs:
                sizes = (self._element(circuit, each) for each in walk_elements(rung.elements))
                size = sum(sizes, _Size())
                is_sliced = is_block or self._cone is None or rung in self._cone
                # Subroutines that are called on a condition are taken to run one at a time.
                share = 1 / len(in_turn) if rung in in_turn else 1
                total += replace(size, gates=size.gates * is_sliced, executed=size.executed * share)
            self._routines[circuit, name] = total
        return self._routines[circuit, name]

    def _element(self, circuit: Circuit, element: Element) -> _Size:
        size = self._of_expressions(circuit, operands(element))
        if called := callee(element):
            blocks, name = self._plant.blocks, called.name
            size += self._routine(blocks[name]) if called.is_block else self._routine(circuit, name)
        if isinstance(element, Box):
            self._compiled += _BOX_NODES
            return size + _Size(_BOX_NODES, _BOX_GATES, _BOX_NODES)
        return size

    def _of_expressions(self, circuit: Circuit, exprs: Iterable[Expr]) -> _Size:
        nodes = gates = executed = copies = 0
        for node in (node for expr in exprs for node in walk(expr) if not isinstance(node, Const)):
            values, bits = node.type.size, _bits(node.type)
            self._compiled += 1
            executed += 1 + values // 8
            if isinstance(node, Ref) and (choices := self._choices(circuit, node)) > 1:
                # A comparison of the index and a selection, for each element that it could mean.
                nodes += choices * (2 + 2 * values)
                gates += choices * (Type.DINT.bits + values * bits)
            elif values > 1:
                nodes += values
                copies += values * bits
            else:
                nodes += 1
                gates += max([bits, *(_bits(child.type) for child in children(node))])
        return _Size(nodes, gates, executed, copies)

    def _choices(self, circuit: Circuit, ref: Ref) -> int:
        """How many places a reference with variable indices could mean."""
        if ref.fixed_name:
            return 1
        plant, name, steps = self._plant, ref.name, iter(ref.path)
        scopes = filter(None, (circuit, plant.main, plant.field))
        circuit = next(scope for scope in scopes if name in scope.tags or name in scope.boxes)
        while isinstance(call := circuit.boxes.get(name), Call):
            circuit, name = plant.blocks[call.block], str(next(steps))
        type, choices = circuit.tags[name].type, 1
        for step in steps:
            if isinstance(type, Array) and not isinstance(step, int):
                choices *= len(type.indices)
            type = step_into(type, step)
        return choices


def _calls_on_a_condition(rung: Rung) -> bool:
    elements = [*walk_elements(rung.elements)]
    calls = sum(isinstance(element, SubroutineCall) for element in elements)
    return 0 < calls < len(elements)


def _bits(type: DataType) -> int:
    """Of each value in it. The members of a structure are taken to be DINTs."""
    if isinstance(type, Array):
        return _bits(type.element)
    return type.bits if isinstance(type, Type) else Type.DINT.bits
