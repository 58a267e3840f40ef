"""Random values for those inputs and settings of a plant that its rungs read.

A real controller has tens of thousands of values that no rung names, and thousands of characters in
its messages. Writing those in every scan would time the copying and not the logic.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from emulator.signal_table import SCAN, row_type
from ladder.model.elements import values_read
from ladder.model.expressions import COMPARISONS, Bit, Const, Op, Ref, refs, walk
from ladder.model.settings import settings
from ladder.model.signals import Role, signals
from ladder.model.types import Type

LARGEST_NUMBER = 100
LONGEST_TIME = 10  # scans


@dataclass
class Use:
    """How the rungs read one signal."""

    bits: set = field(default_factory=set)
    compared_with: set = field(default_factory=set)


def inputs_read(plant, scans, seed=0):
    """New values in every scan. An element that is only read by a variable index is left alone."""
    known, settable = signals(plant), {setting.signal for setting in settings(plant).values()}
    uses = {
        name: use
        for name, use in _uses(plant).items()
        if name in settable or (name in known and known[name].role is Role.INPUT)
        if not _is_character(known[name])
    }
    rng, rows = np.random.default_rng(seed), np.zeros(scans, row_type(plant, sorted(uses)))
    rows[SCAN] = np.arange(scans)
    for name in sorted(uses):
        rows[name] = _values(rng, known[name], uses[name], scans, plant.scan)
    return rows


def _is_character(signal):
    """An import holds text in arrays of SINT."""
    return signal.type is Type.SINT and ".DATA[" in signal.name


def _values(rng, signal, use, count, scan_ms):
    """Numbers are often on or beside a constant that they are compared with, so both cases run."""
    type = signal.type
    if type is Type.BOOL:
        return rng.random(count) < 0.5
    if use.bits:
        flips = sum(rng.integers(2, size=count) << bit for bit in sorted(use.bits))
        return flips ^ signal.initial
    largest = LONGEST_TIME * scan_ms if type is Type.TIME else LARGEST_NUMBER
    near = [value + step for value in sorted(use.compared_with) for step in (-1, 0, 0, 1)]
    chosen = rng.choice([signal.initial, *near], count)
    values = np.where(rng.random(count) < 0.75, chosen, rng.uniform(0, largest, count))
    limits = signal.range or ((-np.inf, np.inf) if type.is_real else (type.low, type.high))
    return np.clip(values, *limits)


def _uses(plant):
    uses = defaultdict(Use)

    def visit(circuit, prefix, wiring):
        """`wiring` gives the caller's tag behind a pin."""

        def full_name(ref):
            if ref.name in wiring:
                return wiring[ref.name] + ref.fixed_part.removeprefix(ref.name)
            return prefix + ref.fixed_part

        read = (expr for _, element in circuit.elements() for expr in values_read(element))
        for node in (node for expr in read for node in walk(expr)):
            if isinstance(node, Ref) and isinstance(node.type, Type):
                uses.setdefault(full_name(node), Use())
            elif isinstance(node, Bit):
                uses[full_name(node.word)].bits.add(node.index)
            elif isinstance(node, Op) and node.name in COMPARISONS:
                constants = {part.value for part in walk(node) if isinstance(part, Const)}
                for ref in refs(node):
                    uses[full_name(ref)].compared_with |= constants
        for call in circuit.calls:
            pins = (call.inputs | call.in_outs).items()
            wired = {pin: full_name(tag) for pin, tag in pins if isinstance(tag, Ref)}
            visit(plant.blocks[call.block], f"{prefix}{call.name}.", wired)

    visit(plant.main, "", {})
    return uses
