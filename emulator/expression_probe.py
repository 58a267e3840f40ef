"""Evaluates an expression on an engine's current values, between scans."""

from emulator.engine import Engine
from emulator.read_on_demand import ReadOnDemand
from ladder.model.expressions import Expr, refs
from ladder.model.signals import signals
from ladder.model.types import Value, leaves
from ladder.reference.expressions import Evaluator
from ladder.reference.memory import Memory


class Probe:
    """The expression must have no memory, so no edges or `prev`."""

    def __init__(self, engine: Engine, expr: Expr) -> None:
        memory = Memory(())
        memory.values = self._values = ReadOnDemand(engine.read, signals(engine.plant))
        self._get = Evaluator(memory).getter(expr)

    def __call__(self) -> Value:
        self._values.clear()
        value: Value = self._get()
        return value

    @property
    def last_read(self) -> list[str]:
        """The signals that the last call read. Its result holds until one of them changes."""
        return list(self._values)


def signals_in(expr: Expr, engine: Engine) -> list[str]:
    """The signals that `expr` may read, left to right."""
    known, names = signals(engine.plant), []
    for ref in refs(expr):
        if ref.fixed_name and ref.fixed_name in known:
            names.append(ref.fixed_name)
        else:
            groups = (g for g in known.groups.values() if g.name.partition(".")[0] == ref.name)
            names += [name for group in groups for name, _ in leaves(group.type, group.name)]
    return list(dict.fromkeys(names))
