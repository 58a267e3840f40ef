"""Coverage by its definition, on the reference interpreter, with no scan skipped.

After each scan it inverts one contact at a time, and works the whole rung out again. It shares no
code with the flags that lowering adds, so it is an independent check on them.
"""

from typing import assert_never

from emulator.reference import ReferenceEngine
from ladder import model
from ladder.model.elements import walk_elements
from ladder.model.expressions import LOGIC
from ladder.model.statements import walk_statements
from ladder.model.types import Type


class _Flow(dict):
    """Also notes each reset that had power, which a second run of its rung would overwrite."""

    def clear(self):
        super().clear()
        self.cleared = []

    def __setitem__(self, key, value):
        super().__setitem__(key, value)
        prefix, node = key
        if isinstance(node, model.Clear) and value[0]:
            self.cleared.append(f"{prefix}{node.name}.")


class ReferenceCoverage(ReferenceEngine):
    """`met` holds (rung, node, value) for each goal that its scans have met."""

    def __init__(self, plant):
        self._flow = _Flow()
        super().__init__(plant, self._flow)
        self.met = set()
        self._places = [(at, rung) for at, c in plant.instances() for rung in c.all_rungs]
        self._analysed = set()

    def scan(self):
        before = dict(self.memory.values)
        super().scan()
        for prefix, rung in self._places:
            if rung.elements and (prefix, rung.elements[0]) in self._flow:
                seen = [*self._elements(prefix, rung, before), *self._contacts(prefix, rung)]
                self.met.update((rung, node, bool(value)) for node, value in seen)

    def _elements(self, prefix, rung, before):
        flow = self._flow
        for element in walk_elements(rung.elements):
            if isinstance(element, model.Coil):
                yield element, flow[prefix, element][0]
            elif isinstance(element, model.Box) and element.kind.is_timer:
                if _expired(before, prefix, element, flow):
                    yield element, True
            elif isinstance(element, model.Execute):
                for statement, _ in walk_statements(element.body):
                    if isinstance(statement, model.If) and (prefix, statement.condition) in flow:
                        yield statement, flow[prefix, statement.condition]

    def _contacts(self, prefix, rung):
        flow, nodes = self._flow, [*_nodes(rung.elements)]
        state = rung, *(flow[prefix, node] for node in nodes)
        if state not in self._analysed:
            self._analysed.add(state)
            actual = _powers(rung.elements, flow, prefix, None)
            for contact in (node for node in nodes if isinstance(node, model.Expr)):
                if _powers(rung.elements, flow, prefix, contact) != actual:
                    yield contact, flow[prefix, contact]


def _expired(before, prefix, timer, flow):
    q = flow[prefix, timer][1]
    if timer.kind in (model.BoxKind.TON, model.BoxKind.RTO):
        return q
    # A TOF or a TP expires by falling, unless it was a reset that dropped it.
    name = f"{prefix}{timer.name}."
    return before[f"{name}Q"] and not q and not name.startswith(tuple(flow.cleared))


def _powers(series, flow, prefix, flipped):
    """The power at each element that acts on it, had the last scan seen that contact inverted."""
    found = []

    def through(series, power):
        for element in series:
            if isinstance(element, model.Contacts):
                power &= value(element.expr)
            elif isinstance(element, model.Branch):
                power = True in [through(leg, power) for leg in element.legs]
            elif isinstance(element, model.Pulse | model.Box | model.Action | model.Untranslated):
                found.append(power)
                power = flow[prefix, element][1]
            else:
                assert_never(element)
        return power

    def value(expr):
        if not _is_logic(expr):
            return bool(flow[prefix, expr]) != (expr is flipped)
        closed = sum(map(value, expr.args))
        every, odd = closed == len(expr.args), closed % 2 == 1
        return {"and": every, "or": closed > 0, "xor": odd, "not": closed == 0}[expr.name]

    through(series, True)
    return found


def _is_logic(expr):
    return isinstance(expr, model.Op) and expr.type is Type.BOOL and expr.name in (*LOGIC, "not")


def _leaves(expr):
    if _is_logic(expr):
        for arg in expr.args:
            yield from _leaves(arg)
    elif not isinstance(expr, model.Const):
        yield expr


def _nodes(series):
    for element in walk_elements(series):
        yield from _leaves(element.expr) if isinstance(element, model.Contacts) else [element]
