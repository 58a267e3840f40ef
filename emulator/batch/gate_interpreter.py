"""Runs one instance on the batch's gate interpreter, so that nothing is compiled for the plant.

It suits a sweep over many plants that each run briefly. All lanes hold the same values.
"""

from collections.abc import Sequence

import numpy as np

from emulator.batch.instructions import program_for
from emulator.batch.memory import BlockMemory, Runner, table
from emulator.batch.netlist_builder import SkipCells
from emulator.batch.netlist_preparation import PlantNetlist
from emulator.engine import State
from emulator.signal_table import Rows, row_type
from emulator.stepping_engine import SteppingEngine
from ladder.lowering.symbolic_state import FORCED
from ladder.model.plant import Alarm, Plant
from ladder.model.types import Type, Value

_SLICE = 100_000_000  # of `BatchProgram.cost`, between two checks for Ctrl-C


class TableEngine(SteppingEngine):
    """Only a `forceable` one can force a tag that is not an input."""

    def __init__(self, plant: Plant, forceable: bool = False) -> None:
        super().__init__(plant)
        self._netlist = whole = PlantNetlist(plant, forceable)
        self._named = whole.logic.named
        skip = SkipCells.over(whole.logic, whole.logic.true, whole.logic.cone(whole.cells))
        program = program_for(whole.logic, [*whole.cells, *skip.cells])
        self._runner = Runner(program, compiled=False, skip=skip)
        self._memory = BlockMemory(program).power_up()
        self._bytes = self._memory.bytes[0].data
        self._places = {cell.name: program.places[at] for at, cell in program.cells.items()}
        self._flags = {cell.name for cell in program.cells.values() if cell.type is Type.BOOL}
        self._nothing = np.empty(0, row_type(plant, ()))

    def read(self, name: str) -> Value:
        if name in self._flags:
            return bool(self._bytes[self._places[name]])
        value: Value = self._netlist.read(self._memory, name)[0].item()
        return value

    def poke(self, name: str, value: Value) -> None:
        self._memory.write(self._named[name], value)

    def force(self, name: str, value: Value) -> None:
        super().force(name, value)
        if FORCED + name in self._flags:
            self.poke(FORCED + name, True)

    def unforce(self, name: str) -> None:
        super().unforce(name)
        if FORCED + name in self._flags:
            self.poke(FORCED + name, False)

    def scan(self) -> None:
        self._runner.run_one(self._memory, 1, 1, table([]))

    def run(
        self,
        scans: int,
        inputs: Rows | None = None,
        record: Sequence[str] = (),
        stop_on: Sequence[str] = (),
    ) -> Rows:
        if inputs is not None or record or not self._netlist.ages.keys().isdisjoint(stop_on):
            return super().run(scans, inputs, record, stop_on)
        end, places = self.scans + scans, [self._places[name] for name in stop_on]
        words = self._bytes.cast("q")
        watched, stopped = table([(place, words[place // 8]) for place in places]), False
        while self.scans < end and not stopped:
            most = _SLICE // self._runner.program.cost + 1
            left, stopped = self._runner.run_one(self._memory, end - self.scans, most, watched)
            self.scans = end - left
        return self._nothing

    def power_cycle(self) -> None:
        self.forced.clear()
        self._memory.power_cycle()

    @property
    def alarms(self) -> set[Alarm]:
        return {alarm for alarm, name in self._netlist.alarms.items() if self.read(name)}

    def save(self) -> State:
        return State(self.scans, frozenset(self.forced), self._bytes.tobytes())

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, bytes)
        self._bytes[:] = state.memory
        super().restore(state)
