"""Lowers a plant so that its own scan records coverage, in sticky variables.

Coverage is judged from what a whole scan leaves behind. Most goals can still be flagged on the
spot. Two kinds are settled by statements at the end of the main program:

- A rung that runs several times in a scan counts as it ran last.
- A TOF or a TP has not expired if it was cleared in the scan in which its Q went off.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ladder import model
from ladder.lowering import ir
from ladder.lowering.coverage_flags import FALLING_TIMERS, FlagBuilder, Goal
from ladder.model.elements import callee, walk_elements
from ladder.model.expressions import FALSE, conjunction, enclosing, fixed_place, negation
from ladder.model.plant import Circuit, Plant, Rung
from ladder.model.types import Type


class CoverageLowering:
    """An `ir.Lowering` for one plant. A goal is met once any of its `flags` reads true."""

    def __init__(self, plant: Plant) -> None:
        circuits, repeated = [*plant.blocks.values(), plant.main], _repeated_rungs(plant)
        self._builders = {circuit: FlagBuilder(repeated) for circuit in circuits}
        self._lowered = {circuit: code.lower(circuit) for circuit, code in self._builders.items()}
        self._main = self._builders[plant.main]
        self._start_of_scan: dict[str, ir.IrStatement] = {}  # by the variable that each writes
        self.flags: dict[Goal, list[str]] = defaultdict(list)
        instances = dict(plant.instances())
        self._clear_flags = {
            prefix + name: _member(prefix, flag.name)
            for prefix, circuit in instances.items()
            for name, flag in self._builders[circuit].clear_flags.items()
        }
        with self._main.collecting() as end_of_scan:
            for prefix, circuit in instances.items():
                for goal, flag in self._builders[circuit].flags.items():
                    self.flags[goal].append(self._settled(goal, prefix, flag))
        main = self._lowered[plant.main]
        self._lowered[plant.main] = replace(
            main,
            variables=tuple(self._main.variables.values()),
            body=(*self._start_of_scan.values(), *main.body, *end_of_scan),
        )

    def __call__(self, circuit: Circuit) -> ir.LoweredCircuit:
        return self._lowered[circuit]

    def _settled(self, goal: Goal, prefix: str, flag: model.Ref) -> str:
        """The name of the variable that says whether this instance has met the goal."""
        node, is_repeated = goal.node, goal.rung in self._main.repeated
        if isinstance(node, model.Box) and node.kind in FALLING_TIMERS:
            clears = [*self._clears_of(prefix + node.name)]
            if clears or is_repeated:
                return self._flag_at_end(self._expiry(f"{prefix}{node.name}.", clears))
        return self._flag_at_end(_member(prefix, flag.name)) if is_repeated else prefix + flag.name

    def _clears_of(self, box: str) -> Iterator[model.Ref]:
        """The flags of whatever clears the box, or an instance that holds it."""
        return (self._clear_flags[name] for name in enclosing(box) if name in self._clear_flags)

    def _expiry(self, timer: str, clears: list[model.Ref]) -> model.Expr:
        q = _member(timer, "Q")
        before = self._main.variable(f"before{len(self._main.variables)}", remembers=True)
        for store in (model.Store(before, q), *(model.Store(flag, FALSE) for flag in clears)):
            self._start_of_scan[fixed_place(store.target)] = store
        return conjunction(before, *map(negation, [q, *clears]))

    def _flag_at_end(self, condition: model.Expr) -> str:
        flag = self._main.new_flag()
        self._main.set_if(flag, condition)
        return flag.name


def _member(prefix: str, name: str) -> model.Ref:
    """A BOOL of the instance with that prefix, as the main program refers to it."""
    first, *path = *prefix.split(".")[:-1], name
    return model.Ref(first, Type.BOOL, tuple(path))


def _repeated_rungs(plant: Plant) -> set[Rung]:
    """The rungs that one instance may run more than once in a scan."""
    repeated: set[Rung] = set()
    repeated_blocks: set[str] = set()
    # Blocks and subroutines are listed with callees first, so this visits callers first.
    for name, circuit in [("", plant.main), *reversed(plant.blocks.items())]:
        runs = Counter({"": 2 if name in repeated_blocks else 1})
        for routine, rungs in [("", circuit.rungs), *reversed(circuit.subroutines.items())]:
            if runs[routine] > 1:
                repeated.update(rungs)
            elements = walk_elements(element for rung in rungs for element in rung.elements)
            for called in filter(None, map(callee, elements)):
                if not called.is_block:
                    runs[called.name] += runs[routine]
                elif runs[routine] > 1:
                    repeated_blocks.add(called.name)
    return repeated
