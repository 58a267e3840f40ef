"""Refuses a plant that would be too large or too deeply nested with every call written out."""

from typing import NamedTuple

from ladder.model.elements import Branch, Callee, Element, Series, callee, operands
from ladder.model.expressions import Ref, refs
from ladder.model.plant import Circuit, Plant, Rung
from ladder.model.types import Array, DataType, step_into
from ladder.source import limits
from ladder.source.diagnostics import error

_FLAT_HINT = "`run` and `test` take this plant; for a proof, make its arrays smaller"


class _Extent(NamedTuple):
    size: int
    depth: int


def check_size(plant: Plant) -> None:
    """For every plant that is read. An index counts as one, because it is only an address."""
    _Measure(is_flat=False).plant(plant)


def check_flat_size(plant: Plant) -> None:
    """For a netlist, which has no memory, and so visits every element that an index can choose."""
    _Measure(is_flat=True).plant(plant)


class _Measure:
    def __init__(self, is_flat: bool) -> None:
        self.is_flat = is_flat
        self.callees: dict[Callee, _Extent] = {}
        self.large: dict[str, DataType] = {}

    def plant(self, plant: Plant) -> None:
        for name, block in plant.blocks.items():
            self.callees[Callee(name, is_block=True)] = self.circuit(block)
        for circuit in filter(None, (plant.field, plant.main)):
            self.circuit(circuit)

    def circuit(self, circuit: Circuit) -> _Extent:
        self.large = {tag.name: tag.type for tag in circuit.tags.values() if tag.type.size > 1}
        for name, rungs in circuit.subroutines.items():
            self.callees[Callee(name)] = self.rungs(rungs, 0)
        # A subroutine that nothing runs still holds its instances.
        idle = circuit.subroutines.keys() - circuit.called_subroutines
        size = sum(self.callees[Callee(name)].size for name in idle)
        return self.rungs(circuit.rungs, size + sum(t.type.size for t in circuit.tags.values()))

    def rungs(self, rungs: tuple[Rung, ...], size: int) -> _Extent:
        depth = 0
        for rung in rungs:
            extent = self.series(rung.elements)
            size, depth = size + extent.size, max(depth, extent.depth)
            if size > limits.EXPANSION:
                message = f"calls and arrays expand to more than {limits.EXPANSION:,} elements"
                hint = _FLAT_HINT if self.is_flat else ""
                raise error("too-large", rung.span, f"{message} and values", hint)
            if depth > limits.NESTING:
                message = f"branches and calls are nested more than {limits.NESTING} deep"
                raise error("too-large", rung.span, message)
        return _Extent(size, depth)

    def series(self, series: Series) -> _Extent:
        inner = [extent for element in series for extent in self.inside(element)]
        depth = max((extent.depth + 1 for extent in inner), default=0)
        own = len(series) + (sum(map(self.values_touched, series)) if self.large else 0)
        return _Extent(own + sum(extent.size for extent in inner), depth)

    def values_touched(self, element: Element) -> int:
        if not self.is_flat:  # only an operand itself can be a whole array or structure
            return sum(expr.type.size - 1 for expr in operands(element))
        used = (ref for expr in operands(element) for ref in refs(expr))
        return sum(ref.type.size * self.choices(ref) - 1 for ref in used)

    def choices(self, ref: Ref) -> int:
        count, type = 1, self.large.get(ref.name)
        for step in () if ref.fixed_name else ref.path:
            if isinstance(type, Array) and not isinstance(step, int):
                count *= len(type.indices)
            type = type and step_into(type, step)
        return count

    def inside(self, element: Element) -> list[_Extent]:
        if isinstance(element, Branch):
            return [self.series(leg) for leg in element.legs]
        return [self.callees[called]] if (called := callee(element)) else []
