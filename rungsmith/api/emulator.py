"""Implements `rungsmith.Emulator`, which runs one instance of a plant."""

import operator
import warnings
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from emulator.engine import Engine, State
from emulator.property_checker import PropertyChecker
from emulator.run_slicing import run
from emulator.signal_table import SCAN, in_every_scan
from emulator.traces import TIME_COLUMN, MemoryTrace, heading
from ladder.analysis.signal_lookup import Names, typed_in
from ladder.model.literals import milliseconds
from ladder.model.signals import SignalPart
from ladder.model.types import Value
from ladder.source.diagnostics import Diagnostic, error
from ladder.source.limits import MOST_SCANS
from rungsmith.api.plant import Plant, check_is_plant
from rungsmith.api.tag_values import Given, converter
from rungsmith.running.engines import EngineName, make_engine
from rungsmith.running.runtime_warnings import alarm_warnings, assumption_warning

Duration: TypeAlias = str | timedelta


class _Writable(NamedTuple):
    """The two halves of setting or forcing one tag."""

    convert: Callable[[Given], Value]  # it raises if the value does not fit
    write: Callable[[Value], None]


@dataclass(frozen=True, repr=False)
class Snapshot:
    """A saved state. Any emulator of the same Plant object and engine can restore it."""

    _of: tuple[Plant, str]
    _state: State
    _verdicts: PropertyChecker


class Emulator:
    """A plant at power-up, before its first scan.

    `plc["belt"]` reads a tag or a box's output, with TIME in milliseconds, and
    `plc["start"] = True` sets an input or a setting. `skip=False` turns fast-forward off.
    """

    def __init__(self, plant: Plant, *, engine: str = "numba", skip: bool = True) -> None:
        check_is_plant(plant)
        if engine not in list(EngineName):
            hint = f"the engines are {', '.join(EngineName)}"
            raise error("usage", None, f"no engine is called {engine}", hint)
        self.plant = plant
        self._kind = plant, engine
        self._engine = make_engine(plant._model, engine, skip)
        self._verdicts = PropertyChecker(self._engine)
        names = Names.of(plant._model)
        # Parsing a name takes far longer than a scan, so each is looked up once.
        self._signal = cache(lambda name: names.signal(typed_in(str(name))))
        self._forced_name = cache(lambda name: names.forceable(typed_in(str(name))).name)
        self._reader = cache(partial(_reader, names, self._engine))
        self._settable = cache(partial(_settable, names, self._engine))
        self._forceable = cache(partial(_forceable, names, self._engine))

    def __repr__(self) -> str:
        return f"<Emulator of {self.plant.name} after {self.scans} scans>"

    def __getitem__(self, name: str) -> Value:
        return self._reader(name)()

    def __setitem__(self, name: str, value: Given) -> None:
        convert, write = self._settable(name)
        write(convert(value))

    def set(self, inputs: Mapping[str, Given] = {}, /, **more: Given) -> None:
        """Change inputs and settings for the next scans. If any value is wrong, none changes."""
        _write_all(self._settable, {**inputs, **more} if inputs else more)

    def force(self, tags: Mapping[str, Given] = {}, /, **more: Given) -> None:
        """Hold any tags at these values, whatever writes them."""
        _write_all(self._forceable, {**tags, **more})

    def unforce(self, *tags: str) -> None:
        """Release these tags, or all forced tags. Each keeps its value until it is next written."""
        names = [self._forced_name(tag) for tag in tags]
        for name in names or list(self._engine.forced):
            self._engine.unforce(name)

    def scan(self, count: int = 1) -> None:
        if (count := operator.index(count)) == 1:
            self._verdicts.step()
        else:
            self._verdicts.run(_checked(count))

    def run(self, duration: Duration) -> None:
        """Scan for a time like "1m30s", rounded up to whole scans."""
        self.scan(self._scans_in(duration))

    def trace(
        self, duration: Duration, tags: Iterable[str] = (), *, every_scan: bool = False
    ) -> dict[str, NDArray[Any]]:
        """Run, and return what a trace file would hold: "time" in seconds, and an array a tag.

        There is an entry for the first scan and for each change, or for every scan.
        """
        tags = [tags] if isinstance(tags, str) else list(tags) or self.plant.tags
        names = {heading(tag): self._signal(tag).name for tag in tags}
        start, kept = self.scans, MemoryTrace(self.plant._model, [*dict.fromkeys(names.values())])
        run(self._engine, _checked(self._scans_in(duration)), self._verdicts, trace=kept)
        rows = in_every_scan(kept.rows, start, self.scans) if every_scan else kept.rows
        times = rows[SCAN] * self.plant.scan_ms / 1000
        return {TIME_COLUMN: times} | {head: rows[name].copy() for head, name in names.items()}

    def power_cycle(self) -> None:
        """Start again, keeping inputs and what is retained. The clock and the field carry on."""
        self._engine.power_cycle()

    def snapshot(self) -> Snapshot:
        return Snapshot(self._kind, self._engine.save(), copy(self._verdicts))

    def restore(self, snapshot: Snapshot) -> None:
        if snapshot._of != self._kind:
            hint = "restore it into an emulator of the same Plant object and engine"
            raise error("usage", None, "this snapshot is of another plant or engine", hint)
        self._engine.restore(snapshot._state)
        self._verdicts = copy(snapshot._verdicts)
        self._verdicts.engine = self._engine

    @property
    def scans(self) -> int:
        """The number of scans that have run."""
        return self._engine.scans

    @property
    def time(self) -> float:
        """Seconds since power-up, which is the time of the next scan."""
        return self.scans * self.plant.scan_ms / 1000

    @property
    def broken(self) -> dict[str, int]:
        """The `always` and `never` properties broken so far, each with its first scan.

        An empty answer looks like a pass, so a Python warning is given if some were not checked.
        """
        self.plant._warn_of_skipped_properties()
        if assumption := self._verdicts.broken_assumption:
            message = f'the run broke the assumption "{assumption.name}"'
            warnings.warn(f"{message}, and no property has been checked since", stacklevel=2)
        return {prop.name: scan for prop, scan in self._verdicts.broken.items()}

    @property
    def warnings(self) -> list[Diagnostic]:
        """Warnings about the run: a division by zero, an index out of range, a broken `assume`."""
        assumption = self._verdicts.broken_assumption
        broken = [assumption_warning(assumption)] if assumption else []
        return [*alarm_warnings(self._engine.alarms), *broken]

    def _scans_in(self, duration: Duration) -> int:
        ms = _milliseconds(duration if isinstance(duration, timedelta) else str(duration))
        return self.plant._model.scans_in(ms) if ms >= 0 else ms


def _reader(names: Names, engine: Engine, name: str) -> Callable[[], Value]:
    part = names.part(typed_in(str(name)))
    read = partial(engine.read, part.signal.name)
    return read if part.bit is None else lambda: part.of(read())


def _settable(names: Names, engine: Engine, name: str) -> _Writable:
    signal, bit = part = names.settable_part(typed_in(str(name)))
    convert, write = converter(part), partial(engine.write, signal.name)
    if bit is not None:
        return _Writable(convert, lambda on: write(part.written_into(engine.read(signal.name), on)))
    if signal.range:
        return _Writable(lambda given: signal.checked(convert(given)), write)
    return _Writable(convert, write)


def _forceable(names: Names, engine: Engine, name: str) -> _Writable:
    signal = names.forceable(typed_in(str(name)))
    return _Writable(converter(SignalPart(signal)), partial(engine.force, signal.name))


def _write_all(look_up: Callable[[str], _Writable], given: Mapping[str, Given]) -> None:
    """Checks every value before it writes the first."""
    checked = []
    for name, each in given.items():
        convert, write = look_up(name)
        checked.append((write, convert(each)))
    for write, value in checked:
        write(value)


@lru_cache(maxsize=1024)
def _milliseconds(duration: Duration) -> int:
    if isinstance(duration, timedelta):
        return -(-duration // timedelta(milliseconds=1))
    return milliseconds(duration, None)


def _checked(scans: int) -> int:
    if not 0 <= scans <= MOST_SCANS:
        message = "time cannot run backwards" if scans < 0 else "this is too long to run"
        raise error("out-of-range", None, message, f"run from 0 to {MOST_SCANS:,} scans")
    return scans
