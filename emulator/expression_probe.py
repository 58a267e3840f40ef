"""Evaluates an expression on an engine's current values, between scans."""

from emulator.engine import Engine
from ladder.model.expressions import Expr, refs
from ladder.model.signals import signals
from ladder.model.types import Value
from ladder.reference.expressions import Evaluator
from ladder.reference.memory import Memory


class Probe:
    """The expression must have no memory, so no edges or `prev`."""

    def __init__(self, engine: Engine, expr: Expr) -> None:
        self._engine = engine
        self.names = signals_in(expr, engine)
        self._memory = Memory([signals(engine.plant)[name] for name in self.names])
        self._get = Evaluator(self._memory).getter(expr)

    def __call__(self) -> Value:
        self._memory.values.update({name: self._engine.read(name) for name in self.names})
        value: Value = self._get()
        return value


def signals_in(expr: Expr, engine: Engine) -> list[str]:
    """The signals that `expr` may read, left to right."""
    known, names = signals(engine.plant), []
    for ref in refs(expr):
        if ref.fixed_name and ref.fixed_name in known:
            names.append(ref.fixed_name)
        else:
            names += [name for name in known if name.startswith((f"{ref.name}[", f"{ref.name}."))]
    return list(dict.fromkeys(names))
