"""Recovers the power flow of one past scan by running it again on the reference interpreter.

Compiled code keeps no record of its contacts. The interpreter does, and starts from the exact
state that the scan started from, so no earlier scan has to be interpreted.
"""

from emulator.engine import Engine, State, any_changed
from emulator.reference import ReferenceEngine
from ladder.model.signals import signals


class PowerFlow:
    """`engine` is a kernel or a reference engine, of the kind that saved the states.

    It is only used to read them, and loses its own state in the process.
    """

    def __init__(self, engine: Engine) -> None:
        self._replay: _ReferenceReplay | _KernelReplay
        if isinstance(engine, ReferenceEngine):
            self._replay = _ReferenceReplay(engine)
        else:
            self._replay = _KernelReplay(engine)
        self.memory = self._replay.memory

    def recover(self, before: State | None, after: State) -> bool:
        """Leaves in `memory` the flow and the values of the scan between those two states.

        Returns False, and leaves no flow, if the interpreter does not end up at `after`. At
        power-up there is no `before`, and no flow either. Read the values before moving the engine.
        """
        self._replay.load(before or after)
        agrees = not before or self._replay.leads_to(before, after)
        if self.memory.flow and not (before and agrees):
            self.memory.flow.clear()
        return agrees


class _ReferenceReplay:
    def __init__(self, engine: ReferenceEngine) -> None:
        self._engine, self._watched = engine, ReferenceEngine(engine.plant, watch=True)
        self.memory, self.load = self._watched.memory, self._watched.restore

    def leads_to(self, before: State, after: State) -> bool:
        self._watched.scan()
        self._engine.restore(after)
        names = list(signals(self._engine.plant))
        return not any_changed(self._watched.reader(names)(), self._engine.reader(names)())


class _KernelReplay:
    def __init__(self, engine: Engine) -> None:
        # Imported here, because a short run is over before the kernel would have loaded.
        from emulator.history.kernel_state import KernelStateConverter
        from emulator.kernel.engine import KernelEngine

        assert isinstance(engine, KernelEngine)
        converter = KernelStateConverter(engine)
        self._kernel, self._interpreter = engine, converter.interpreter
        self._hidden = converter.hidden
        self.memory, self.load = converter.interpreter.memory, converter.load

    def leads_to(self, before: State, after: State) -> bool:
        """A signal that neither engine touched cannot differ, so only the others are compared."""
        self._interpreter.scan(before.scans)
        values, known = self.memory.values, signals(self._interpreter.plant)
        changed = (name for name in self._kernel.differences(before, after) if name in known)
        names = (values.keys() - self._hidden).union(changed)
        interpreted = [values[name] for name in names]
        self._kernel.restore(after)
        return not any_changed(interpreted, [self._kernel.read(name) for name in names])
