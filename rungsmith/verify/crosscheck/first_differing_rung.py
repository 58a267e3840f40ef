"""Finds the rung in which a difference begins. By the end of the scan, later rungs differ too."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from emulator.engine import State, same_value
from emulator.reference import ReferenceEngine
from emulator.st.engine import StEngine
from ladder.model.elements import (
    Call,
    Element,
    Jump,
    SubroutineCall,
    boxes_changed,
    targets,
    walk_elements,
)
from ladder.model.expressions import Expr, enclosing, word_of
from ladder.model.plant import Plant, Rung
from ladder.model.signals import signals
from ladder.model.types import Value
from ladder.reference.memory import Flow

_MOST_SUSPECTS = 40


class FirstDifference(NamedTuple):
    signal: str
    rung: Rung | None
    also: tuple[Rung, ...] = ()  # other rungs that would explain the difference as well
    line: int = 0  # of the ST


class _Write(NamedTuple):
    rung: Rung
    value: Value
    line: int = 0


class _FlowListener(Flow):
    """Replaces the reference's record of power flow, to call `listener` as each element runs."""

    listener: Callable[[str, Expr | Element, Any], None]

    def __setitem__(self, key: tuple[str, Expr | Element], value: Any) -> None:
        self.listener(*key, value)


class _ChangeLog:
    """How each signal changed during a scan, with one entry for each rung that changed it."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._start = dict(values)
        self.changes: dict[str, list[_Write]] = defaultdict(list)

    def note(self, name: str, change: _Write) -> None:
        changes = self.changes[name]
        if changes and changes[-1].rung is change.rung:
            changes.pop()
        if not same_value(change.value, changes[-1].value if changes else self._start[name]):
            changes.append(change)


class Localizer:
    """Reruns one scan of the reference, from the state `before`, to test each suspect rung."""

    def __init__(self, plant: Plant, before: State) -> None:
        self._flow, self._before = _FlowListener(), before
        self._engine = ReferenceEngine(plant, watch=self._flow)
        self._values = self._engine.memory.values
        self._writes = dict(_writes(plant))
        self._inside: dict[str, list[str]] = defaultdict(list)  # by tag, part of one, or box
        for name in signals(plant):
            for holder in enclosing(name):
                self._inside[holder].append(name)
        self._engine.restore(before)
        self._changes = _ChangeLog(self._values)
        self._order: dict[tuple[Rung, str], int] = {}  # of each rung's chance to write a signal
        self._control_flow = _ControlFlow(plant)
        self._rungs: dict[object, Rung] = {e: r for c in plant.circuits for r, e in c.elements()}
        self._ran: set[Rung] = set()
        self._calls: set[tuple[Rung, str]] = set()
        self._run(self._note, self._note_element)
        self.after = dict(self._values)

    def _run(
        self,
        on_write: Callable[[Rung, str], None],
        on_node: Callable[[Expr | Element, Any], None] = lambda node, power: None,
    ) -> None:
        def listener(prefix: str, node: Expr | Element, flow: Any) -> None:
            on_node(node, flow)
            for rung, place in self._writes.get(node, ()):
                for name in self._inside[prefix + place]:
                    on_write(rung, name)

        self._flow.listener = listener
        self._engine.restore(self._before)
        self._engine.scan()

    def _note(self, rung: Rung, name: str) -> None:
        self._order.setdefault((rung, name), len(self._order))
        self._changes.note(name, _Write(rung, self._values[name]))

    def _note_element(self, node: Expr | Element, flow: Any) -> None:
        if rung := self._rungs.get(node):
            self._ran.add(rung)
            if node in self._control_flow.callees and flow[0]:
                self._calls.add((rung, self._control_flow.callees[node]))

    def explain(self, theirs: Mapping[str, Value]) -> FirstDifference:
        """Works from another engine's values at the end of the scan, which is all the kernel shows.

        Each rung that could have written one of the differing values is made to write it. The rung
        that leaves the fewest differences is where they begin.
        """
        wrong = {name: v for name, v in theirs.items() if not same_value(v, self.after[name])}
        suspects: dict[Rung, str] = {}
        for rung, name in self._order:
            if name in wrong and len(suspects) < _MOST_SUSPECTS:
                suspects.setdefault(rung, name)
        if not suspects:
            return self._unwritten(next(iter(wrong)))
        left = {rung: self._unexplained(rung, wrong, theirs) for rung in suspects}
        best = [rung for rung in suspects if left[rung] == min(left.values())]
        if min(left.values()):  # no one rung explains it all, so take the first that is wrong
            first = next(iter(suspects.values()))
            best = [rung for rung, name in suspects.items() if name == first]
        changers = {change.rung for name in wrong for change in self._changes.changes[name]}
        best.sort(key=lambda rung: rung not in changers)
        also = dict.fromkeys([*best[1:], *self._control_flow.deciders(best[0])])
        return FirstDifference(suspects[best[0]], best[0], tuple(also))

    def _unwritten(self, name: str) -> FirstDifference:
        """No rung that the reference ran can write the signal, so the other engine ran one more."""
        writes = (write for writes in self._writes.values() for write in writes)
        writers = [r for r, at in writes if re.search(rf"(^|\.){re.escape(at)}($|[.\[])", name)]
        deciders = (rung for writer in writers for rung in self._control_flow.deciders(writer))
        rungs = list(dict.fromkeys([*(r for r in deciders if r in self._ran), *writers]))
        return FirstDifference(name, rungs[0] if rungs else None, tuple(rungs[1:]))

    def _unexplained(
        self, suspect: Rung, wrong: Mapping[str, Value], theirs: Mapping[str, Value]
    ) -> int:
        def overwrite(rung: Rung, name: str) -> None:
            if rung is suspect and name in wrong:
                self._values[name] = wrong[name]

        self._run(overwrite)
        return sum(not same_value(value, self._values[name]) for name, value in theirs.items())

    def follow(self, st: StEngine, names: list[str]) -> FirstDifference | None:
        """Runs this scan of the ST line by line, and finds the first write that differs."""
        (theirs, path), found = _traced(st, names), []
        first_of = {rung: at for (rung, _), at in reversed(self._order.items())}
        for name in names:
            pairs = zip_longest(self._changes.changes[name], theirs.changes[name])
            for ours, its in pairs:
                if ours and its and ours.rung is its.rung and same_value(ours.value, its.value):
                    continue
                for change in filter(None, (its, ours)):
                    usual = first_of.get(change.rung, len(self._order))
                    found.append((self._order.get((change.rung, name), usual), name, change))
                break
        if not found:
            return None
        _, name, change = min(found, key=lambda entry: entry[0])
        rung, *also = self._control_flow.culprits(change.rung, self._ran, self._calls, path)
        return FirstDifference(name, rung, tuple(also), change.line if rung is change.rung else 0)


def _traced(st: StEngine, names: list[str]) -> tuple[_ChangeLog, list[tuple[Rung, int]]]:
    """What one scan changed, and the lines that it ran."""
    path: list[tuple[Rung, int]] = []
    machine, values = st.controller, dict(zip(names, st.reader(names)(), strict=True))
    history, rungs, running = _ChangeLog(values), machine.listing.rungs, 0

    def reach(line: int) -> None:
        nonlocal running
        if line and line not in rungs:  # a helper's lines count for the rung that called it
            return
        if running:
            changed = st.changes() if line else names  # the end of a scan takes the changes itself
            for name in values.keys() & changed:
                if not same_value(values[name], new := st.read(name)):
                    values[name] = new
                    history.note(name, _Write(rungs[running], new, running))
        running = line
        path.extend([(rungs[line], line)] if line else [])

    machine.tracer = reach
    try:
        st.scan()
    finally:
        machine.tracer = None
    reach(0)
    return history, path


def _writes(plant: Plant) -> Iterator[tuple[Expr | Element, list[tuple[Rung, str]]]]:
    """For each node, what may have been written by the time that the reference reports it."""
    for circuit in plant.circuits:
        for rung, element in circuit.elements():
            words = (word_of(place) for place in targets(element))
            places = [word.fixed_name or word.name for word in words]
            if not isinstance(element, Call):
                places[:0] = boxes_changed(element)
            else:
                pins = [(rung, f"{element.name}.{pin}") for pin in element.inputs]
                # The call is reported after the block's rungs, but its pins are set before them.
                yield from ((expr, pins) for expr in element.inputs.values())
                places += [pin for _, pin in pins]
            yield element, [(rung, place) for place in places]


class _ControlFlow:
    """Finds the call or jump to blame when a rung ran in one engine and not in the other."""

    def __init__(self, plant: Plant) -> None:
        self.callers: dict[str, list[Rung]] = defaultdict(list)  # by the `owner` of their callees
        self.callees: dict[object, str] = {}  # by element
        self._routines: dict[str, tuple[Rung, ...]] = {}
        for circuit in plant.circuits:
            routines = filter(None, (circuit.rungs, *circuit.subroutines.values()))
            self._routines |= {rungs[0].owner: rungs for rungs in routines}
            for rung, element in circuit.elements():
                called = plant.blocks[element.block].rungs if isinstance(element, Call) else ()
                if isinstance(element, SubroutineCall):
                    called = circuit.subroutines[element.name]
                if called:
                    self.callees[element] = called[0].owner
                    self.callers[called[0].owner].append(rung)

    def jumps_over(self, rung: Rung) -> list[Rung]:
        above = self._routines[rung.owner][: rung.number]
        passed = {other.label for other in above}
        elements = ((other, e) for other in above[:-1] for e in walk_elements(other.elements))
        jumping = (other for other, e in elements if isinstance(e, Jump) and e.label not in passed)
        return list(dict.fromkeys(jumping))

    def deciders(self, rung: Rung) -> list[Rung]:
        """The jumps and calls that directly decide whether the rung runs."""
        return [*self.jumps_over(rung), *self.callers[rung.owner]]

    def culprits(
        self, rung: Rung, ran: set[Rung], calls: set[tuple[Rung, str]], st: list[tuple[Rung, int]]
    ) -> list[Rung]:
        """The rungs to blame for a difference in `rung`, the most likely first.

        `ran` and `calls` are the reference's. `st` holds each line that the ST ran.
        """
        callers, owner = self.callers[rung.owner], rung.owner
        inner = {callee for callee, its in self.callers.items() for r in its if r.owner == owner}
        entries = (a for (a, _), (b, _) in pairwise(st) if a.owner != owner == b.owner)
        entered_from = {entry for entry in entries if entry.owner not in inner}
        extra = [r for r in callers if r in entered_from and (r, owner) not in calls]
        # An unconditional call has no line of its own, so the ST comes in from some other rung.
        direct = entered_from <= set(callers) and not (st and st[0][0].owner == owner)
        missed = [r for r in callers if direct and r not in entered_from and (r, owner) in calls]
        if wrong := extra + missed:
            return self.culprits(wrong[0], ran, calls, st) + wrong[1:]
        ran_in_st = len({line for other, line in st if other is rung}) > 1  # more than its IF
        return (ran_in_st != (rung in ran) and self.jumps_over(rung)) or [rung]
