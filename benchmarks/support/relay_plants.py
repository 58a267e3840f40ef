"""Seeded random relay logic: about six contacts a rung, and an on-delay in every sixth.

A contact may be any input or any coil, above or below, so no compiler finds a pattern to use.
"""

import random
from dataclasses import dataclass
from functools import cache

import numpy as np

from emulator.signal_table import SCAN, row_type
from ladder.model.signals import free_inputs
from ladder.reader.plant import parse_plant

SCAN_MS = 10


@dataclass(frozen=True)
class RelayRung:
    """Stages in series; a stage is parallel legs; a leg is contacts, each (tag, closed)."""

    stages: tuple
    preset: int | None  # milliseconds
    coil: str

    def expression(self, contact, both, either):
        """Its contacts in some language: `contact` writes one, and the others join texts."""

        def leg(contacts):
            return both([contact(*each) for each in contacts])

        return both([either([leg(contacts) for contacts in stage]) for stage in self.stages])

    @property
    def text(self):
        contacts = self.expression(
            lambda tag, closed: f"not {tag}" if closed else tag,
            " and ".join,
            lambda legs: f"({' or '.join(legs)})" if len(legs) > 1 else legs[0],
        )
        timer = f"ton: {self.preset}ms, " if self.preset else ""
        return f"[{contacts}, {timer}coil: {self.coil}]"


@dataclass(frozen=True)
class RelayLogic:
    inputs: tuple
    rungs: tuple

    @property
    def text(self):
        lines = ["ladder: 1", f"name: relays{len(self.rungs)}", f"scan: {SCAN_MS}ms"]
        lines += ["inputs:", *(f"  {name}:" for name in self.inputs)]
        lines += ["outputs:", *(f"  {rung.coil}:" for rung in self.rungs), "rungs:"]
        lines += (f"  - {rung.text}" for rung in self.rungs)
        return "\n".join(lines) + "\n"


@cache
def relay_logic(rungs, seed=0):
    rng = random.Random(seed)
    inputs = [f"in{n}" for n in range(max(rungs // 4, 8))]
    coils = [f"cr{n}" for n in range(rungs)]

    def stages():
        count = rng.randint(4, 8)
        from_inputs = rng.randint(1, min(count, 4))
        tags = rng.sample(inputs, from_inputs) + rng.sample(coils, count - from_inputs)
        rng.shuffle(tags)
        made = [[[]]]
        for tag in tags:
            made[-1][-1].append((tag, rng.random() < 0.4))
            if tag != tags[-1] and (turn := rng.random()) < 0.65:
                made[-1].append([]) if turn < 0.45 else made.append([[]])
        return tuple(tuple(map(tuple, stage)) for stage in made)

    def preset(number):
        return rng.choice([20, 50, 100, 500, 2000, 30_000]) if number % 6 == 5 else None

    made = (RelayRung(stages(), preset(n), coil) for n, coil in enumerate(coils))
    return RelayLogic(tuple(inputs), tuple(made))


@cache
def relay_plant(rungs, seed=0):
    return parse_plant(relay_logic(rungs, seed).text)


def busy_inputs(plant, scans, seed=0):
    """New random values for all the BOOL inputs in every scan."""
    rng, inputs = np.random.default_rng(seed), free_inputs(plant)
    rows = np.zeros(scans, row_type(plant, [signal.name for signal in inputs]))
    rows[SCAN] = np.arange(scans)
    for signal in inputs:
        is_bool = isinstance(signal.initial, bool)
        rows[signal.name] = rng.random(scans) < 0.5 if is_bool else signal.initial
    return rows
