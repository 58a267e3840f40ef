"""Recovers the power flow of one past scan by running it again on the reference interpreter.

Compiled code keeps no record of its contacts. The interpreter does, and starts from the exact
state that the scan started from, so no earlier scan has to be interpreted.
"""

from collections.abc import Callable
from dataclasses import replace

from emulator.engine import Engine, State, same_value
from emulator.reference import ReferenceEngine
from ladder.model.signals import signals


class PowerFlow:
    """`engine` is a kernel or a reference engine, of the kind that saved the states.

    It is only used to read them, and loses its own state in the process.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, plant = engine, engine.plant
        self._load: Callable[[State], None]
        if isinstance(engine, ReferenceEngine):
            self._reference = ReferenceEngine(plant, watch=True)
            self._load = self._reference.restore
        else:  # imported here, because a short run is over before the kernel would have loaded
            from emulator.history.kernel_state import KernelStateConverter

            self._reference = ReferenceEngine(replace(plant, properties=()), watch=True)
            self._load = KernelStateConverter(engine, self._reference).load
        self.memory = self._reference.memory
        self._signals = list(signals(self._reference.plant))

    def recover(self, before: State | None, after: State) -> bool:
        """Leaves in `memory` the flow and the values of the scan between those two states.

        Returns False, and leaves no flow, if the interpreter does not end up at `after`. At
        power-up there is no `before`, and no flow either.
        """
        values, read = self.memory.values, self._engine.read
        self._load(before or after)
        if before:
            self._reference.scan()
        self._engine.restore(after)
        agrees = all(same_value(values[name], read(name)) for name in self._signals)
        if self.memory.flow and not (before and agrees):
            self.memory.flow.clear()
        return agrees
