"""Runs a plant on random inputs, 512 instances at a time, in search of broken properties.

for episode in episodes(scans):
    for prop in fuzzer.play(episode).hits:
        rows, scans = fuzzer.witness(episode, prop)
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from emulator.batch.fuzz_harness import WINDOWS, FuzzHarness
from emulator.batch.instructions import LANES, size_of
from emulator.batch.memory import BlockMemory, Copy, Runner, copy_table, packed, unpacked
from emulator.kernel.aligned_memory import Bytes
from emulator.signal_table import SCAN, row_type, without_repeats
from emulator.stimulus.shrinking import Replay
from ladder.model.plant import Alarm, Plant, Property

T = TypeVar("T")

_PROFILES = 32  # sets of per-lane random settings, which episodes use in turn
_AT_ONCE = 256  # steps that are recorded at a time


class Episode(NamedTuple):
    """One block's runs from power-up. It is repeatable, given the fuzzer's seed."""

    number: int
    steps: int  # the scans that each lane executes, not counting those that it skips
    trigger: str = ""

    @property
    def scans(self) -> int:
        return self.steps * LANES


class EpisodeResult(NamedTuple):
    hits: list[Property]  # broken, or reached
    firsts: list[Property]  # broken before any other in some lane
    alarms: list[Alarm]
    moved: bool  # some scan satisfied every `assume`


def episodes(scans: int) -> Iterator[Episode]:
    """Enough for that many scans. Longer episodes are rarer, so each length gets equal time."""
    for number in count():
        steps = min((number & -number) * 512, 1 << 17) or 64
        episode = Episode(number, min(steps, -(-scans // LANES)))
        if not episode.steps > 0:
            return
        scans -= episode.scans
        yield episode


class Fuzzer:
    """`play` may be called from several threads."""

    def __init__(
        self,
        plant: Plant,
        properties: Sequence[Property],
        seed: int = 0,
        triggers: Sequence[str] = (),
    ) -> None:
        self.plant = plant
        self.seed = seed
        self._harness = harness = FuzzHarness(plant, properties, triggers)
        self.program = program = harness.program
        self.cost = program.cost  # of a step
        self._runner = Runner(program, compiled=False, skip=harness.skip)
        self._pool: list[Copy] = []
        random = np.random.default_rng([seed, 0])
        for cells, draw in harness.per_step:
            for cell, values in zip(cells, draw(random), strict=True):
                if cell in program.cells:
                    type = program.type_of(cell)
                    windows = sliding_window_view(packed(values, type), size_of(type))
                    self._pool.append(Copy(program.places[cell], windows[None, :: type.bits]))
        self._feeds = copy_table(self._pool)
        self._powered_up = BlockMemory(program).power_up()
        self._profiles: dict[int, BlockMemory] = {}

    def compile(self) -> None:
        """Switch to compiled gates. Episodes give the same results, only faster."""
        if not self._runner.compiled:
            self._runner = Runner(self.program, compiled=True, skip=self._harness.skip)

    def play(self, episode: Episode) -> EpisodeResult:
        memory, picks = self._start(episode)
        self._runner.run(memory, picks, self._feeds, copy_table())
        harness = self._harness

        def anywhere(cells: Mapping[T, int]) -> list[T]:
            return [key for key, cell in cells.items() if memory.anywhere(cell)]

        found = anywhere(harness.hits), anywhere(harness.firsts), anywhere(harness.alarms)
        return EpisodeResult(*found, memory.anywhere(harness.moved))

    def witness(self, episode: Episode, prop: Property, first: bool = False) -> Replay:
        """The inputs of the lane that first broke or reached that property, up to that scan."""
        step, cells = 0, self._harness.firsts if first else self._harness.hits
        for (hits,) in self._recorded(episode, [cells[prop]]):
            if hits.any():
                at, lane = divmod(int(np.unpackbits(hits, bitorder="little").argmax()), LANES)
                return self.follow(episode._replace(steps=step + at + 1), lane)
            step += len(hits)
        raise ValueError(f"the episode does not hit {prop.name}")

    def follow(self, episode: Episode, lane: int) -> Replay:
        """One lane's inputs, up to its last step."""
        harness = self._harness
        shown = harness.shown | ({episode.trigger: harness.fires} if episode.trigger else {})
        cells = list(dict.fromkeys([harness.accepted, *harness.skip.bits, *shown.values()]))
        parts = [
            [self._of_lane(cell, rows, lane) for cell, rows in zip(cells, part, strict=True)]
            for part in self._recorded(episode, cells)
        ]
        values = dict(zip(cells, map(np.concatenate, zip(*parts, strict=True)), strict=True))
        accepted = values[harness.accepted]
        lengths = np.ones(accepted.sum(), np.int64)
        for bit, cell in enumerate(harness.skip.bits):
            lengths += values[cell][accepted].astype(np.int64) << bit
        rows = np.zeros(len(lengths), row_type(self.plant, shown))
        rows[SCAN] = np.cumsum(lengths) - lengths
        for name, cell in shown.items():
            rows[name] = values[cell][accepted]
        if episode.trigger:  # it only has to fire once
            rows[episode.trigger] = np.logical_or.accumulate(rows[episode.trigger])
        return Replay(without_repeats(rows), int(rows[SCAN][-1]) + 1 if len(rows) else 0)

    def _of_lane(self, cell: int, rows: Bytes, lane: int) -> NDArray[Any]:
        type = self.program.type_of(cell)
        eight = rows[:, lane // 8 * type.bits :][:, : type.bits]
        return unpacked(eight, type)[:, lane % 8]

    def _recorded(self, episode: Episode, cells: list[int]) -> Iterator[list[Bytes]]:
        """The rows of these cells after each step, some steps at a time."""
        memory, picks = self._start(episode)
        for start in range(0, len(picks), _AT_ONCE):
            some = picks[start : start + _AT_ONCE]
            sizes = [size_of(self.program.type_of(cell)) for cell in cells]
            taps = [np.empty((1, len(some), size), np.uint8) for size in sizes]
            places = (self.program.places[cell] for cell in cells)
            self._runner.run(memory, some, self._feeds, copy_table(map(Copy, places, taps)))
            yield [rows[0] for rows in taps]

    def _start(self, episode: Episode) -> tuple[BlockMemory, NDArray[np.int64]]:
        if (number := episode.number % _PROFILES) not in self._profiles:
            profile, random = self._powered_up.copy(), np.random.default_rng([self.seed, 1, number])
            for cells, draw in self._harness.per_lane:
                for cell, values in zip(cells, draw(random), strict=True):
                    if cell in self.program.cells:
                        profile.write(cell, values)
            self._profiles[number] = profile
        memory = self._profiles[number].copy()
        if episode.trigger:
            memory.write(self._harness.armed[episode.trigger], True)
        random = np.random.default_rng([self.seed, 2, episode.number])
        return memory, random.integers(WINDOWS, size=episode.steps)
