"""Tracks which netlist node each signal holds while a scan is executed symbolically."""

from collections.abc import Callable, Collection

from ladder.lowering.netlist import AGE, Cell
from ladder.lowering.scan_builder import ScanBuilder
from ladder.model.plant import Alarm, Plant
from ladder.model.settings import settings
from ladder.model.signals import write_ports
from ladder.model.types import Type

FORCED = "#forced."  # and a tag's name: the cell that says whether it is forced
GAP = "#gap."  # begins the name of each cell that holds a choice made by untranslated logic
GAPS_ACT = GAP + "act"  # in a scan in which this is false, untranslated logic does nothing


class SymbolicState(ScanBuilder):
    """`current` gives the node that each name holds at this point of the scan."""

    def __init__(self, plant: Plant, forced: Collection[str]) -> None:
        super().__init__(plant)
        self.forced = forced
        self.forceable: dict[str, int] = {}  # tags, and the node that each holds before the scan
        self.cells: list[Cell] = []
        self.current: dict[str, int] = {}
        self.alarms: dict[Alarm, str] = {}  # the names of their cells
        self.results: dict[Alarm, list[int]] = {}  # as in `Netlist`

    def add(self, cell: Cell) -> str:
        self.current[cell.name] = self.node("cell", cell.type, value=len(self.cells))
        self.cells.append(cell)
        return cell.name

    def read(self, name: str) -> int:
        return self.derived[name]() if name in self.derived else self.current[name]

    def write(self, name: str, node: int) -> None:
        if name in self.forced:
            return
        node = self.select(self.guard, node, self.current[name])
        if name in self.forceable:
            if FORCED + name not in self.current:
                self.add(Cell(FORCED + name, Type.BOOL, False, False))
            node = self.select(self.current[FORCED + name], self.forceable[name], node)
        self.current[name] = node

    def write_settings(self) -> None:
        """The writes that reach the plant's settings before each scan."""
        for (signal, bit), enable, data in write_ports(self.plant):
            value = self.read(data.name)
            if bit is not None:
                value = self.node("with_bit", signal.type, self.read(signal.name), value, value=bit)
            with self.only_if(self.read(enable.name)):
                self.write(signal.name, value)

    def raise_alarm(self, alarm: Alarm, condition: int, results: list[int]) -> None:
        if alarm not in self.alarms:
            name = f"#alarm{len(self.alarms) + 1}"
            self.alarms[alarm] = self.add(Cell(name, Type.BOOL, False, True))
        self.results.setdefault(alarm, []).extend(results)
        with self.only_if(condition):
            self.write(self.alarms[alarm], self.true)

    def havoc(self, node: int) -> int:
        """Any value at all if untranslated logic acts in this scan, and otherwise `node`."""
        type = self.nodes[node].type
        assert type is not AGE
        chosen = self.add(Cell(f"{GAP}{len(self.cells)}", type, type.zero, True))
        return self.select(self.current[GAPS_ACT], self.current[chosen], node)

    def havoc_settings(self) -> None:
        """Untranslated logic may also run between scans, and need not keep to a range."""
        for setting in settings(self.plant).values():
            if setting.by_gap:
                old, bit = self.read(setting.signal), setting.bit
                if bit is None:
                    new = self.havoc(old)
                else:
                    on = self.havoc(self.node("bit", Type.BOOL, old, value=bit))
                    new = self.node("with_bit", self.nodes[old].type, old, on, value=bit)
                self.write(setting.signal, new)

    def havoc_each_read(self, prefix: str) -> None:
        """For a box or an instance that untranslated logic could run at any moment."""

        def release(name: str, derive: Callable[[], int] | None) -> None:
            self.derived[name] = lambda: self.havoc(derive() if derive else self.current[name])

        numbers = (name for name, node in self.current.items() if self.nodes[node].type is not AGE)
        for name in dict.fromkeys((*numbers, *self.derived)):
            if name.startswith(prefix):
                release(name, self.derived.get(name))
