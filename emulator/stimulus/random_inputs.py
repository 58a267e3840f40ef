"""Generates seeded random inputs that let timers expire and sequences finish.

Inputs that all change in every scan would do neither. So these come in episodes: some busy, some of
single changes like an operator's, and some of single changes that are each held for as long as one
of the plant's timers runs.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from emulator.signal_table import SCAN, Rows, as_bytes, joined, numpy_type, offset_in, row_type
from ladder.model.elements import expressions
from ladder.model.expressions import COMPARISONS, Const, Expr, Op, refs, walk
from ladder.model.plant import Plant
from ladder.model.signals import Signal, free_inputs, write_ports
from ladder.model.types import Type, Value

Constant = tuple[Type, Value]

_EPISODE = 16  # rows
_FIRST_CHUNK = 64  # episodes
_LARGEST_CHUNK = 4_000_000  # values
_MANY_INPUTS = 500  # from here on, inputs of one kind are drawn together
_LARGEST_GROUP = 1024
_MOST_BUSY = 4000  # of the inputs that nothing names, about so many take part in a busy row
_OPENING_ROWS = 8  # each draws all of many inputs anew, so that even a short run varies them all
_NAMED_SHARE = 0.75  # of the single changes among many inputs go to those that the rungs name
_BUSY_SHARE = 0.3  # of the episodes
_CHANCES_AWAY = (0.0, 0.05, 0.15, 0.5, 0.5, 0.9)  # that an input is not at its initial value


def random_chunks(
    plant: Plant, scans: int, seed: int = 0, favoured: frozenset[str] = frozenset()
) -> Iterator[tuple[int, Rows]]:
    """Inputs for that many scans, a few megabytes at a time. Each row gives every free input.

    Each chunk is for `engine.run(scans, rows)`, and its rows count from the start of the whole run.
    Holds take about half of the scans, and none is longer than a quarter of the run.
    Among thousands of inputs, those that the rungs name and those `favoured` change most often.
    """
    generator, start = _Generator(plant, seed, scans // 4, favoured), 0
    values_in_episode = _EPISODE * (generator.inputs.count + 16)
    episodes = min(max(_LARGEST_CHUNK // values_in_episode, 1), _FIRST_CHUNK)
    while start < scans:
        rows, length = generator.draw(episodes)
        length = min(length, scans - start)
        rows = rows[: np.searchsorted(rows[SCAN], length)]
        rows[SCAN] += start
        yield length, rows
        start += length
        if episodes * values_in_episode < _LARGEST_CHUNK // 4:
            episodes *= 4


def random_inputs(
    plant: Plant,
    scans: int,
    seed: int = 0,
    enough_bytes: float = inf,
    favoured: frozenset[str] = frozenset(),
) -> Rows:
    """The rows of `random_chunks`, all at once. It stops early once they fill `enough_bytes`."""
    parts = [np.empty(0, _inputs_of(plant).row_type)]
    for _, rows in random_chunks(plant, scans, seed, favoured):
        parts.append(rows)
        if (enough_bytes := enough_bytes - rows.nbytes) <= 0:
            break
    return joined(parts)


def timer_holds(plant: Plant) -> list[int]:
    """For each duration in the plant, enough scans for a timer to expire and take effect."""
    return _inputs_of(plant).timer_holds


def _expressions(plant: Plant) -> Iterator[Expr]:
    yield from (prop.expr for prop in plant.properties)
    for circuit in plant.circuits:
        yield from (expr for _, element in circuit.elements() for expr in expressions(element))


def _literals(expr: Expr) -> set[Constant]:
    return {(node.type, node.value) for node in walk(expr) if isinstance(node, Const)}


def _constants(plant: Plant, inputs: list[Signal]) -> set[Constant]:
    """Literals, and initial values: a preset or a setpoint is often kept in a tag."""
    tags = (tag for circuit in plant.circuits for tag in circuit.tags.values())
    found = {(tag.type, tag.initials[0]) for tag in tags if isinstance(tag.type, Type)}
    found |= {(s.type, limit) for s in inputs for limit in s.range or ()}
    return found.union(*map(_literals, _expressions(plant)))


def _compared_with(plant: Plant) -> dict[str, set[Constant]]:
    """By signal, the literals in the comparisons that read it, also through a block's pin."""
    found: dict[str, set[Constant]] = defaultdict(set)
    for node in (node for expr in _expressions(plant) for node in walk(expr)):
        if isinstance(node, Op) and node.name in COMPARISONS:
            literals = _literals(node)
            for ref in refs(node):
                found[ref.fixed_name or ""] |= literals
    for call in plant.main.calls:
        for pin, value in call.inputs.items():
            for ref in refs(value):
                found[ref.fixed_name or ""] |= found[pin]
    return found


def _boundary_values(constants: set[Constant], type: Type) -> NDArray[Any]:
    """The constants that suit the type, and their neighbours on both sides."""
    kind = numpy_type(type)
    suitable = (value for of, value in constants if of is type or (of.is_number and type.is_number))
    named = sorted(value for value in suitable if abs(value) < float(np.finfo(np.float32).max))
    if type.is_real:
        exact = np.array(named, kind)
        beside = [np.nextafter(exact, kind.type(way)) for way in (-np.inf, np.inf)]
        return np.concatenate([exact, *beside, exact + 1, exact - 1])
    values = (round(value) + step for value in named for step in (-1, 0, 1))
    return np.array([value for value in values if type.low <= value <= type.high], kind)


def _edge_values(type: Type, scan: int) -> NDArray[Any]:
    if type.is_real:
        largest = float(np.finfo(numpy_type(type)).max)
        usual = [0, 0, 1, -1, 0.5, 1.5, 2.5, -2.5, 32767.5, 2.0**31, 1e-30, largest, -largest]
        return np.array(usual, numpy_type(type))
    values = [n * (scan if type is Type.TIME else 1) for n in (0, 0, 1, 1, 2, 3, 4, 5, 8, -1, -2)]
    values += [type.low, type.high, type.high - 1, type.high // 2 + 1]
    return np.array([v for v in values if type.low <= v <= type.high], numpy_type(type))


def within_range(rng: np.random.Generator, values: NDArray[Any], signal: Signal) -> NDArray[Any]:
    """Replaces each value outside the signal's range with a limit, or a value between them."""
    if not signal.range:
        return values
    low, high = limits = np.array(signal.range, values.dtype)
    if signal.type.is_real:
        largest, share = np.finfo(values.dtype).max, rng.random(len(values))
        first, last = np.clip(limits, -largest, largest).astype(np.float64)
        between = np.clip((first * (1 - share) + last * share).astype(values.dtype), low, high)
    else:
        between = rng.integers(low, high, len(values), values.dtype, endpoint=True)
    instead = np.where(rng.random(len(values)) < 0.4, rng.choice(limits, len(values)), between)
    return np.where((low <= values) & (values <= high), values, instead)


class _Group(NamedTuple):
    """Inputs with the same type and range, which the rungs compare with the same constants."""

    first: Signal
    numbers: NDArray[np.intp]  # among all the inputs
    initials: NDArray[Any]
    pools: list[NDArray[Any]]  # of values that are worth trying
    is_pulsed: bool  # they enable write ports, and go off again after the rows that draw them
    activity: float  # the share of the busy rows in which they take part

    def store(self, rows: Rows, offsets: NDArray[np.intp], values: NDArray[Any]) -> None:
        """`values` has a line for each of the group's inputs. `offsets` are those of all inputs."""
        if len(values) == 1:
            rows[self.first.name] = values[0]
        else:
            places = offsets[self.numbers, None] + np.arange(values.itemsize)
            as_bytes(rows)[:, places.ravel()] = np.ascontiguousarray(values.T).view(np.uint8)


class _Inputs:
    """What the generator needs to know about a plant."""

    def __init__(self, plant: Plant, favoured: frozenset[str]) -> None:
        inputs = free_inputs(plant)
        self.count, self.row_type = len(inputs), row_type(plant, [s.name for s in inputs])
        self.offsets = np.array([offset_in(self.row_type, s.name) for s in inputs], np.intp)
        constants, compared = _constants(plant, inputs), _compared_with(plant)
        compared |= {port.data.name: compared[port.part.name] for port in write_ports(plant)}
        durations = {int(value) for type, value in constants if type is Type.TIME}
        self.timer_holds = sorted({plant.scans_in(ms) + 3 for ms in durations if ms > 0})
        types = {signal.type for signal in inputs} - {Type.BOOL}
        shared = {t: [_edge_values(t, plant.scan), _boundary_values(constants, t)] for t in types}

        # Thousands of ports that stayed on would undo the rungs' own writes in every scan.
        ports = write_ports(plant)
        pulsed = {port.enable.name for port in ports} if len(ports) >= _MANY_INPUTS else set()

        def group(numbers: list[int], activity: float = 1) -> _Group:
            first, pools = inputs[numbers[0]], []
            if first.type in shared:
                pools = [*shared[first.type], _boundary_values(compared[first.name], first.type)]
            initials = np.array([inputs[n].initial for n in numbers], numpy_type(first.type))
            pools = [pool for pool in pools if len(pool)]
            return _Group(first, np.array(numbers), initials, pools, first.name in pulsed, activity)

        self.named: list[int] = []  # the numbers of those in `_named`, if there are many inputs
        if len(inputs) < _MANY_INPUTS:
            self.groups = [group([number]) for number in range(len(inputs))]
            return
        names, alike = _named(plant, favoured), defaultdict[Any, list[int]](list)
        for number, s in enumerate(inputs):
            kind = s.type, s.range, s.name in pulsed, frozenset(compared.get(s.name, ()))
            alike[s.name in names, kind].append(number)
        self.named = [number for number, signal in enumerate(inputs) if signal.name in names]
        activity = _MOST_BUSY / max(len(inputs) - len(self.named), _MOST_BUSY)
        self.groups = [
            group(numbers[start : start + _LARGEST_GROUP], 1 if is_named else activity)
            for (is_named, _), numbers in alike.items()
            for start in range(0, len(numbers), _LARGEST_GROUP)
        ]


def _named(plant: Plant, favoured: frozenset[str]) -> set[str]:
    """The signals that are favoured or that an expression reads by name, and their write ports."""
    names = {ref.fixed_name or "" for prop in plant.properties for ref in refs(prop.expr)}
    for prefix, circuit in [*plant.instances(), *([("", plant.field)] if plant.field else [])]:
        exprs = (expr for _, element in circuit.elements() for expr in expressions(element))
        names |= {f"{prefix}{ref.fixed_name}" for expr in exprs for ref in refs(expr)}
    names |= favoured
    ports = [port for port in write_ports(plant) if port.part.signal.name in names]
    return names | {signal.name for port in ports for signal in (port.enable, port.data)}


_known = WeakKeyDictionary[Plant, dict[frozenset[str], _Inputs]]()


def _inputs_of(plant: Plant, favoured: frozenset[str] = frozenset()) -> _Inputs:
    known = _known.setdefault(plant, {})
    if favoured not in known:
        known[favoured] = _Inputs(plant, favoured)
    return known[favoured]


class _Generator:
    def __init__(
        self, plant: Plant, seed: int, longest_hold: int, favoured: frozenset[str]
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.inputs = _inputs_of(plant, favoured)
        self._opening = _OPENING_ROWS if self.inputs.count >= _MANY_INPUTS else 0
        holds = [12, *(hold for hold in self.inputs.timer_holds if hold <= longest_hold)]
        # Timers often run one after another, so some holds cover two.
        self.holds = np.array([*holds, min(2 * max(holds), max(longest_hold, 12))])

    def draw(self, episodes: int) -> tuple[Rows, int]:
        """Rows from scan 0, and how many scans they cover."""
        rng, count = self.rng, episodes * _EPISODE
        busy = np.repeat(rng.random(episodes) < _BUSY_SHARE, _EPISODE)
        away = np.repeat(rng.choice(_CHANCES_AWAY, episodes), _EPISODE)
        away[busy] = np.maximum(away[busy], 0.15)
        redrawn = np.zeros(count, np.bool_)
        redrawn[::_EPISODE] = rng.random(episodes) < 0.5
        redrawn[0] = True
        opening, self._opening = slice(self._opening), 0
        redrawn[opening], busy[opening], away[opening] = True, True, 0.5
        # The input that a row changes. Going back to a recent one lets go of a button.
        moved = rng.integers(max(self.inputs.count, 1), size=count)
        if named := self.inputs.named:
            moved = np.where(rng.random(count) < _NAMED_SHARE, rng.choice(named, count), moved)
        moved = moved[np.maximum(np.arange(count) - rng.choice([0, 0, 1, 1, 2], count), 0)]
        moved[busy | redrawn] = -1

        row = self.inputs.row_type
        rows = np.zeros(count * row.itemsize, np.uint8).view(row)
        for group in self.inputs.groups:
            active = busy & (rng.random(count) < group.activity) if group.activity < 1 else busy
            drawn = redrawn | (active & (rng.random((len(group.numbers), count), np.float32) < 0.6))
            singled_out = moved == group.numbers[:, None]
            values = self._values(group, drawn, singled_out, away)
            if group.is_pulsed:
                values = singled_out | (values & (active | redrawn))
            group.store(rows, self.inputs.offsets, values)
        gaps = self._gaps(busy)
        rows[SCAN] = np.cumsum(gaps) - gaps
        return rows, int(gaps.sum())

    def _gaps(self, busy: NDArray[np.bool_]) -> NDArray[np.int64]:
        """The scans between rows. Each length of hold gets equal time, so long ones are rare."""
        rng, count = self.rng, len(busy)
        gaps = np.where(busy, 1, rng.choice([1, 1, 2, 2, 3, 5], count))
        chances = np.cumsum(2.5 / len(self.holds) / np.maximum(self.holds, 12))
        which = np.searchsorted(chances, rng.random(count))
        held = ~busy & (which < len(self.holds))
        # Some end just short of the preset, or on it.
        gaps[held] = self.holds[which[held]] - rng.choice([0, 0, 0, 0, 1, 2, 3], held.sum())
        return gaps

    def _values(
        self, group: _Group, drawn: NDArray[np.bool_], moved: NDArray[np.bool_], away: NDArray[Any]
    ) -> NDArray[Any]:
        """A line for each input, as in `drawn` and `moved`. Every line starts with a draw."""
        away, initials = np.broadcast_to(away, drawn.shape), group.initials[:, None]
        if group.first.type is Type.BOOL:
            flips = np.logical_xor.accumulate(moved, axis=1)
            values = (self.rng.random(drawn.sum()) < away[drawn]) ^ flips[drawn]
            lines: NDArray[Any] = _held(values, drawn) ^ flips ^ initials
            return lines
        changes = drawn | moved
        numbers = self._numbers(group, int(changes.sum()))
        at_rest = drawn[changes] & (self.rng.random(len(numbers)) > away[changes] + 0.4)
        numbers = np.where(at_rest, np.broadcast_to(initials, drawn.shape)[changes], numbers)
        return _held(numbers, changes)

    def _numbers(self, group: _Group, count: int) -> NDArray[Any]:
        rng, type, kind = self.rng, group.first.type, numpy_type(group.first.type)
        numbers: NDArray[Any]
        if type.is_real:
            numbers = (rng.normal(size=count) * 10.0 ** rng.integers(-1, 5, count)).astype(kind)
        else:  # of every magnitude
            numbers = rng.integers(type.low, type.high, count, kind, endpoint=True)
            numbers >>= rng.integers(0, type.bits, count, kind)
        which = rng.integers(len(group.pools) + 1, size=count)
        for number, pool in enumerate(group.pools):
            numbers[which == number] = rng.choice(pool, np.count_nonzero(which == number))
        return within_range(rng, numbers, group.first)


def _held(values: NDArray[Any], changes: NDArray[np.bool_]) -> NDArray[Any]:
    """Puts the values at the changes, and keeps each until the next."""
    return np.take(values, np.cumsum(changes) - 1).reshape(changes.shape)
