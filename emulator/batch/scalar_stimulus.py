"""Makes random inputs for the scalar fuzzer, in the same way as for the bit-sliced one.

Each run has its own resting values, its own set of active inputs and its own waiting times.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emulator.batch.fuzz_harness import (
    EVENTS,
    Flags,
    changed_inputs,
    input_values,
    resting_values,
    toggle_mask,
)
from emulator.batch.influence import cone_of
from emulator.signal_table import SCAN, Rows, row_type
from emulator.stimulus.random_inputs import timer_holds
from ladder.model.elements import Call, refs_read
from ladder.model.expressions import Const, Ref, enclosing, refs, walk, word_of
from ladder.model.plant import Circuit, Plant, Property
from ladder.model.signals import Signal, free_inputs, write_ports
from ladder.model.types import Type
from ladder.mutation.block_instance_aliasing import BlockInstance

MOST_INPUTS = 256  # in one episode; the others keep their initial values


class RandomRun(NamedTuple):
    rows: Rows
    changes: Flags  # by input and row: whether the row gives it a new value
    scans: int


class ScalarStimulus:
    """`triggers` are inputs that inject a fault. They only change in a run that names one."""

    def __init__(
        self, plant: Plant, properties: Sequence[Property], seed: int, triggers: Sequence[str]
    ) -> None:
        self._plant = plant
        self._holds = np.array([3, 12, *timer_holds(plant)])
        places = {s.name: p.part.name for p in write_ports(plant) for s in (p.enable, p.data)}
        read, cone = _places_read(plant), cone_of(plant, properties).names
        # Each item is an input, or both signals of a write port, which are no use apart.
        used: dict[str, list[Signal]] = {}
        for signal in free_inputs(plant):
            place = places.get(signal.name, signal.name)
            if signal.name not in triggers and not read.isdisjoint(enclosing(place)):
                used.setdefault(place, []).append(signal)
        self._used = list(used.values())
        self._in_cone = [each for place, each in used.items() if enclosing(place)[0] in cone]
        self.width = min(sum(map(len, self._used)), MOST_INPUTS)
        nodes = [node for circuit in plant.circuits for node in circuit.nodes()]
        nodes += (node for prop in plant.properties for node in walk(prop.expr))
        constants = {node.value for node in nodes if isinstance(node, Const)}
        tags = (tag for circuit in plant.circuits for tag in circuit.tags.values())
        constants |= {tag.initials[0] for tag in tags if isinstance(tag.type, Type)}
        numbers = sorted(value for value in constants if value == value)

        def new_random() -> np.random.Generator:
            return np.random.default_rng([seed, 0])

        # Pools of events, from which each run takes a window.
        self._changes = cache(lambda inputs: changed_inputs(new_random(), inputs))
        self._values = cache(lambda kind: input_values(new_random(), kind, numbers))

    def runs(
        self, random: np.random.Generator, count: int, rows: int, scans: int, trigger: str
    ) -> Iterator[RandomRun]:
        """That many runs, each with that many rows, spread over at least that many scans."""
        inputs = self._chosen_inputs(random, for_properties=bool(trigger) or random.random() < 0.75)
        flags = [signal for signal in inputs if signal.type is Type.BOOL]
        rests = dict(zip(flags, resting_values(random, flags), strict=True))
        active = toggle_mask(random, len(inputs))
        row = row_type(self._plant, [*(signal.name for signal in inputs), *filter(None, [trigger])])
        for lane in range(count):
            table = np.zeros(rows, row)
            changes = self._changes_in_a_run(random, len(inputs), rows)
            changes &= active[:, lane, None]
            changes[:, 0] = True
            away = random.choice([1 / 2, 1 / 4])  # the chance that a BOOL leaves its resting value
            for signal, changed in zip(inputs, changes, strict=True):
                starts = np.flatnonzero(changed)
                if signal in rests:
                    values = random.random(len(starts)) < away
                    values[0] = False
                    values ^= rests[signal][lane]
                else:
                    values = self._numbers(random, signal, len(starts))
                table[signal.name] = np.repeat(values, np.diff(starts, append=rows))
            if trigger:
                fires = min(random.geometric(random.choice([1, 1 / 8, 1 / 32, 1 / 128])), rows) - 1
                table[trigger][fires:] = True
                changes = np.vstack([changes, table[trigger]])
            gaps = self._gaps(random, rows, scans)
            table[SCAN] = np.cumsum(gaps) - gaps
            yield RandomRun(table, changes, int(gaps.sum()))

    def _chosen_inputs(self, random: np.random.Generator, for_properties: bool) -> list[Signal]:
        """The other inputs cannot break a property, but they can raise an alarm."""
        choices = self._in_cone if for_properties else self._used
        chosen = np.sort(random.permutation(len(choices))[:MOST_INPUTS])
        return [signal for at in chosen for signal in choices[at]]

    def _changes_in_a_run(self, random: np.random.Generator, inputs: int, rows: int) -> Flags:
        """Most rows change an input or two. A busy row tosses a coin for each."""
        changes: Flags = self._changes(inputs).take(_window(random, rows), axis=1, mode="wrap")
        busy = np.flatnonzero(random.random(rows) < random.choice([1, 1 / 4, 1 / 16, 1 / 64]))
        changes[:, busy] = random.integers(2, size=(inputs, len(busy)), dtype=np.bool_)
        return changes

    def _numbers(self, random: np.random.Generator, signal: Signal, count: int) -> NDArray[Any]:
        kind = Signal("", signal.type, signal.initial, signal.role, False, signal.range)
        values: NDArray[Any] = self._values(kind).take(_window(random, count), mode="wrap")
        return values

    def _gaps(self, random: np.random.Generator, rows: int, scans: int) -> NDArray[np.int64]:
        """The scans from each row to the next. Some wait for a timer, or end just short of it."""
        gaps = np.ones(rows, np.int64)
        waits = np.flatnonzero(random.random(rows) < random.choice([1 / 2, 1 / 4, 1 / 16, 1 / 128]))
        # If the plant never settles, a long wait uses up the whole run. So half of them have none.
        brief = self._holds[self._holds <= max(scans // 8, 3)]
        holds = self._holds if random.random() < 1 / 2 else brief
        short_by = random.choice([0, 0, 0, 0, 1, 2, 3, 4], len(waits))
        gaps[waits] = np.maximum(random.choice(holds, len(waits)) - short_by, 1)
        if (missing := scans - gaps.sum()) > 0:
            gaps += random.multinomial(missing, np.full(rows, 1 / rows))
        return gaps


def _window(random: np.random.Generator, length: int) -> NDArray[np.int64]:
    return random.integers(EVENTS) + np.arange(length)


def _places_read(plant: Plant) -> set[str]:
    """Each up to its first variable index, and under its full name if it is in an instance."""
    read = {circuit: [*_refs_read(circuit)] for circuit in plant.circuits}
    found = {ref.fixed_part for prop in plant.properties for ref in refs(prop.expr)}
    for circuit in filter(None, (plant.main, plant.field)):
        for instance in BlockInstance(plant, circuit).walk():
            found |= {word_of(instance.absolute(ref)).fixed_part for ref in read[instance.circuit]}
    return found


def _refs_read(circuit: Circuit) -> Iterator[Ref]:
    """Of a tag that is passed to an in-out pin, only what the block reads counts."""
    for _, element in circuit.elements():
        passed = element.in_outs.values() if isinstance(element, Call) else ()
        yield from (ref for ref in refs_read(element) if ref not in passed)
