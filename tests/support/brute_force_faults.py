"""A second model of a single fault, and a search of every state that a plant can reach with it.

It is the judge of `faults`, so it shares nothing with ladder/mutation, lowering or the prover. The
rungs run unchanged on the reference interpreter, whose memory refuses to let the failed bit change.
It knows a fault only by its name, and treats an in-out pin as a second name for its tag.
"""

import re
from collections import deque
from itertools import product
from unittest.mock import patch

from ladder.model.elements import Call, expressions, walk_elements
from ladder.model.expressions import Bit, Op, Ref, children
from ladder.model.plant import Claim
from ladder.model.settings import settings
from ladder.model.signals import Role, signals
from ladder.model.types import Type, leaves
from ladder.model.unparse import unparse
from ladder.reference.expressions import Evaluator
from ladder.reference.interpreter import Interpreter
from ladder.reference.memory import Memory

_NAME = re.compile(
    r"(?P<back>not )?(?P<signal>\S+?)(\.(?P<bit>\d+))? "
    r"(?P<kind>coil open|stuck up|wire broken|wire crossed|welded|open)"
    r"( in rung (?P<rung>\d+)( of (?P<subroutine>\S+))?( \((?P<nth>\d+)\))?)?"
    r"(?P<outside> outside \S+)?"
)
STRUCK, CLOSED = "#brute struck", "#brute closed"


class _Values(dict):
    """`on_write` may change each value that is stored in the signal `watched`."""

    def __init__(self, values, tags_of_pins):
        super().__init__(values)
        self.tags_of_pins, self.watched, self.on_write = tags_of_pins, None, None

    def __missing__(self, name):
        return self[self.tags_of_pins[name]]

    def __contains__(self, name):
        return name in self.tags_of_pins or super().__contains__(name)

    def __setitem__(self, name, value):
        name = self.tags_of_pins.get(name, name)
        if name == self.watched and self.on_write:
            value = self.on_write(value)
        super().__setitem__(name, value)

    def update(self, values):
        """A reset of an instance leaves the tags that are passed to it alone."""
        for name, value in values.items():
            if name not in self.tags_of_pins:
                self[name] = value


class FailingPlant:
    """With no `fault`, it is the healthy plant."""

    def __init__(self, plant, fault=None):
        self.plant, self.fault = plant, _NAME.fullmatch(fault) if fault else None
        self.kind = self.fault["kind"] if fault else None
        pins = dict(_tags_of_pins(plant, plant.main, "", {}))
        contact = _contact(plant, self.fault) if self.kind in ("welded", "open") else None

        through = self._through

        class FailingMemory(Memory):
            def __init__(self, *args):
                super().__init__(*args)
                self.values = _Values(self.values, pins)

            def write_all(self, values):
                for name, value in values:
                    self.write(name, value)

        class FailingEvaluator(Evaluator):
            def can_skip(self, expr, alarms=True):
                return False  # a failing contact has a memory

            def getter(self, expr):
                get = super().getter(expr)
                return (lambda: through(get())) if (self.prefix, expr) == contact else get

        with (
            patch("ladder.reference.interpreter.Memory", FailingMemory),
            patch("ladder.reference.interpreter.Evaluator", FailingEvaluator),
        ):
            self.interpreter = Interpreter(plant)
        self.values = values = self.interpreter.memory.values
        values.update({signal.name: signal.initial for signal in signals(plant).values()})
        values[STRUCK] = values[CLOSED] = False
        if fault:
            values.watched = pins.get(self.fault["signal"], self.fault["signal"])
            self.type = signals(plant)[values.watched].type
            self._on_write(values[values.watched])
        if self.kind in ("wire broken", "wire crossed"):
            main = self.interpreter._circuits[-1]
            main.run = lambda run=main.run: self._with_bad_wire(run)

    def read(self, name):
        return self.values[name]

    def scan(self, number, writes, strike=False, power_cycle=False):
        """Of what happens between two scans, only the outcome reaches a relay or a contact."""
        values = self.values
        values[STRUCK] |= strike
        values.on_write = None
        if power_cycle:
            self.interpreter.power_cycle()
        for (signal, bit), value in writes.items():
            type = signals(self.plant)[signal].type
            values[signal] = value if bit is None else _with_bit(values[signal], bit, value, type)
        if self.fault:
            values.on_write = self._on_write
            values[values.watched] = values[values.watched]
        self.interpreter.scan(number)

    def _on_write(self, value):
        values, bit = self.values, self.fault["bit"]
        up = bool(int(value) >> int(bit or 0) & 1) if self.type is Type.BOOL or bit else False
        closed = up != bool(self.fault["back"])
        values[CLOSED] = closed or (values[STRUCK] and values[CLOSED])
        if values[STRUCK] and self.kind in ("coil open", "stuck up"):
            return self._failed(value, self.kind == "stuck up" and values[CLOSED])
        return value

    def _failed(self, value, up):
        if bit := self.fault["bit"]:
            return _with_bit(value, int(bit), up, self.type)
        return up if self.type is Type.BOOL else self.type.zero

    def _through(self, up):
        """What the failed contact makes of its relay."""
        if not self.values[STRUCK]:
            return up
        return (self.kind == "welded" and self.values[CLOSED]) != bool(self.fault["back"])

    def _with_bad_wire(self, run):
        values, name = self.values, self.values.watched
        true = values[name]
        if values[STRUCK]:
            values[name] = self._failed(true, self.kind == "wire crossed")
        run()
        values[name] = true


def reachable_states(plant, fault=None, power_cycles=False):
    """The values after each scan that can happen. The plant may have no timers or counters."""
    failing, known = FailingPlant(plant, fault), signals(plant)
    values = failing.values
    inputs = [s.name for s in known.values() if s.role is Role.INPUT]
    choices = {(name, None): _values_of(known[name]) for name in inputs}
    for setting in settings(plant).values():
        given = _values_of(known[setting.signal]) if setting.bit is None else (False, True)
        choices[setting.signal, setting.bit] = (None, *given)
    rows = [
        {part: value for part, value in zip(choices, row, strict=True) if value is not None}
        for row in product(*choices.values())
    ]
    state = [name for name in values if name not in inputs]
    assumed = [prop.signal for prop in plant.properties if prop.claim is Claim.ASSUME]
    queue, seen = deque([dict(values)]), set()
    while queue:
        before = queue.popleft()
        strikes = (False, True) if fault and not before[STRUCK] else (False,)
        for strike, cycle, writes in product(strikes, range(1 + power_cycles), rows):
            dict.update(values, before)
            failing.scan(0, writes, strike, cycle)
            if all(values[name] for name in assumed):
                yield (after := dict(values))
                if (key := tuple(map(after.get, state))) not in seen:
                    seen.add(key)
                    queue.append(after)


def is_unsafe(plant, fault, power_cycles=False):
    claims = [p for p in plant.properties if p.claim in (Claim.ALWAYS, Claim.NEVER)]
    states = reachable_states(plant, fault, power_cycles)
    return any(state[p.signal] != p.claim.quiet for state in states for p in claims)


def _values_of(signal):
    return (
        (False, True) if signal.type is Type.BOOL else range(signal.range[0], signal.range[1] + 1)
    )


def _with_bit(word, bit, on, type):
    unsigned = (word & ~(1 << bit) | on << bit) % (1 << type.bits)
    return unsigned - (1 << type.bits) * (unsigned > type.high)


def _tags_of_pins(plant, circuit, prefix, outer):
    for call in (box for box in circuit.boxes.values() if isinstance(box, Call)):
        inside, own = f"{prefix}{call.name}.", {}
        for pin, tag in call.in_outs.items():
            for suffix, _ in leaves(tag.type):
                name = prefix + tag.fixed_name + suffix
                own[inside + pin + suffix] = outer.get(name, name)
        yield from own.items()
        yield from _tags_of_pins(plant, plant.blocks[call.block], inside, own)


def _contact(plant, fault):
    """The instance's prefix and the node of the contact that the name means."""
    wanted = fault["signal"] + (f".{fault['bit']}" if fault["bit"] else "")
    circuit, prefix, candidates = plant.main, "", []
    while True:
        subroutine, number = fault["subroutine"], int(fault["rung"])
        rungs = circuit.subroutines.get(subroutine, ()) if subroutine else circuit.rungs
        found = [
            node
            for rung in rungs[number - 1 : number]
            for element in walk_elements(rung.elements)
            for expr in (
                element.inputs.values() if isinstance(element, Call) else expressions(element)
            )
            for node, back in _contacts(expr, False)
            if prefix + unparse(node) == wanted and back == bool(fault["back"])
        ]
        nth = int(fault["nth"] or 1)
        candidates += [(prefix, node) for node in found[nth - 1 : nth]]
        call = circuit.boxes.get(wanted.removeprefix(prefix).partition(".")[0])
        if not isinstance(call, Call):
            return candidates[0 if fault["outside"] else -1]
        circuit, prefix = plant.blocks[call.block], f"{prefix}{call.name}."


def _contacts(expr, back):
    if isinstance(expr, Ref | Bit) and expr.type is Type.BOOL:
        yield expr, back
    back ^= isinstance(expr, Op) and expr.name == "not" and expr.type is Type.BOOL
    for child in children(expr):
        yield from _contacts(child, back)
