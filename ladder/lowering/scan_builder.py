"""Builds the nodes of a scan. The netlist and the kernel share it, and differ in their state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import assert_never

from ladder import model
from ladder.lowering.netlist import Cell, NetlistBuilder
from ladder.model.plant import Plant, division_alarm
from ladder.model.types import Type


class ScanBuilder(NetlistBuilder, ABC):
    """Nodes, and the named cells that the logic of a box reads and writes."""

    clock = ""  # the cell that counts milliseconds, if there is one

    def __init__(self, plant: Plant) -> None:
        super().__init__()
        self.plant = plant
        self.derived: dict[str, Callable[[], int]] = {}  # signals computed from other cells
        self.guard = self.true  # whether the current statement runs

    @abstractmethod
    def add(self, cell: Cell) -> str:
        """Declare the cell, and return its name."""

    @abstractmethod
    def read(self, name: str) -> int: ...

    @abstractmethod
    def write(self, name: str, node: int) -> None:
        """The cell keeps its value if `guard` is false."""

    @contextmanager
    def only_if(self, condition: int) -> Iterator[None]:
        outer, self.guard = self.guard, self.and_(self.guard, condition)
        yield
        self.guard = outer


class ExpressionTranslator(ABC):
    """Turns the expressions of one instance of a circuit into nodes."""

    @property
    @abstractmethod
    def net(self) -> ScanBuilder: ...

    @abstractmethod
    def read(self, ref: model.Ref) -> int:
        """An elementary value."""

    @abstractmethod
    def has_started(self) -> int:
        """False in the first scan."""

    @abstractmethod
    def alarm(self, code: str, raised: int, results: list[int]) -> None:
        """`results` are the nodes that are wrong if it is raised."""

    def value(self, expr: model.Expr) -> int:
        net = self.net
        match expr:
            case model.Ref():
                return self.read(expr)
            case model.Op():
                return self._operation(expr, [self.value(arg) for arg in expr.args])
            case model.Const():
                return net.const(expr.value, expr.type)
            case model.Bit():
                return net.node("bit", Type.BOOL, self.value(expr.word), value=expr.index)
            case model.Convert():
                arg = self.value(expr.arg)
                return arg if expr.arg.type is expr.type else net.node("convert", expr.type, arg)
            case model.FirstScan():
                return net.not_(self.has_started())
            case model.Edge() | model.Prev() | model.Held():
                raise AssertionError("lowering has replaced these by variables")
        assert_never(expr)

    def apply(self, op: model.Op, args: list[int]) -> int:
        """An operator that is one node."""
        return self.net.node(op.name, op.type, *args)

    def _operation(self, op: model.Op, args: list[int]) -> int:
        net, type = self.net, op.type
        match op.name:
            case "and" if type is Type.BOOL:
                return net.and_(*args)
            case "or" if type is Type.BOOL:
                return net.or_(*args)
            case "not" if type is Type.BOOL:
                return net.not_(*args)
            case "and" | "or" | "xor":
                return reduce(lambda a, b: net.node(op.name, type, a, b), args)
            case "sel":
                return net.select(args[0], args[2], args[1])
            case "limit":
                return net.node("min", type, net.node("max", type, args[1], args[0]), args[2])
        result = self.apply(op, args)
        if may_divide_by_zero(op):
            is_zero = net.node("=", Type.BOOL, args[1], net.const(type.zero, type))
            self.alarm(division_alarm(type), is_zero, [result])
        return result


def may_divide_by_zero(op: model.Op) -> bool:
    return op.name in ("/", "mod") and not (
        isinstance(op.args[1], model.Const) and op.args[1].value
    )
