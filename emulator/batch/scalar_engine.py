"""Runs many instances of one plant in lockstep, each on a kernel of its own.

It has the interface of `BatchEngine`, and serves the plants that bit-slicing does not suit.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.batch.threads import ctrl_c_delayed, in_threads, usable_cores
from emulator.kernel.engine import KernelEngine
from emulator.signal_table import SCAN, Rows, in_every_scan, joined, numpy_type, row_type
from ladder.model.plant import Alarm, Claim, Plant, Property
from ladder.model.signals import signals

Columns: TypeAlias = Mapping[str, NDArray[Any]]  # by signal: a row for each scan

_FIRST_SLICE = 256  # scans
_SECONDS_AT_ONCE = 0.2  # between two checks for Ctrl-C
_MOST_ROWS = 2**16  # of inputs or recorded values in a slice
_FEW_CALLS = 32  # so many single reads, writes and scans take less time than setting up a run
_WORTH_A_THREAD = 100e-6  # seconds for an instance; in shorter runs, threads queue for the GIL


class ScalarBatchEngine:
    """Names are those of `ladder.model.signals`, and arrays have one value for each instance."""

    def __init__(self, plant: Plant, instances: int, threads: int | None = None) -> None:
        self.plant = plant
        self.instances = instances
        self.threads = min(threads or usable_cores(), instances)
        self.scans = 0
        self._engines = [KernelEngine(plant) for _ in range(instances)]
        self._properties = {prop.signal: prop for prop in plant.properties}
        self._seen = {prop: np.zeros(instances, np.bool_) for prop in plant.properties}
        # For each instance, the signals of the properties that are still checked.
        self._watched = [tuple(self._properties)] * instances
        self._seconds_for_a_scan = 0.0  # of one instance, in the last slice

    def read(self, name: str) -> NDArray[Any]:
        return np.array([engine.read(name) for engine in self._engines], self._type(name))

    def write(self, name: str, values: ArrayLike) -> None:
        each = np.broadcast_to(np.asarray(values, self._type(name)), self.instances)
        for engine, value in zip(self._engines, each.tolist(), strict=True):
            engine.poke(name, value)

    def seen(self, prop: Property) -> NDArray[np.bool_]:
        """Where a scan has broken the property, or has reached it if it is a `reachable`."""
        return self._seen[prop].copy()

    @property
    def alarms(self) -> dict[Alarm, NDArray[np.bool_]]:
        each = [engine.alarms for engine in self._engines]
        raised = sorted(set[Alarm]().union(*each), key=lambda a: (a.rung.span.line, a.code))
        return {alarm: np.array([alarm in own for own in each]) for alarm in raised}

    def power_cycle(self) -> None:
        for engine in self._engines:
            engine.power_cycle()

    def run(
        self, scans: int, inputs: Mapping[str, NDArray[Any]] = {}, record: Sequence[str] = ()
    ) -> dict[str, NDArray[Any]]:
        """Each of `inputs` has a row for each scan, with a value for each instance or one for all.

        Returns `record` in the same form.
        """
        # An instance's own values lie side by side, because they are filled in together.
        found = {name: np.empty((self.instances, scans), self._type(name)).T for name in record}
        if scans * (1 + len(inputs) + len(found)) <= _FEW_CALLS:
            for scan in range(scans):
                with ctrl_c_delayed():
                    self._step({name: values[scan] for name, values in inputs.items()})
                for name, values in found.items():
                    values[scan] = self.read(name)
            return found
        done, size, most = 0, _FIRST_SLICE, _MOST_ROWS if inputs or record else scans
        while done < scans:
            part, began = slice(done, stop := min(done + size, scans)), perf_counter()
            given, kept = ({n: v[part] for n, v in each.items()} for each in (inputs, found))
            self._run_slice(stop - done, given, kept)
            if perf_counter() - began < _SECONDS_AT_ONCE or self._is_brief(size):
                size = min(size * 4, most)
            done = stop
        return found

    def _step(self, inputs: Columns) -> None:
        for name, values in inputs.items():
            self.write(name, values)
        for instance, engine in enumerate(self._engines):
            if engine.step(self._watched[instance]):
                self._check_properties(instance)
        self.scans += 1

    def _run_slice(self, scans: int, inputs: Columns, found: Columns) -> None:
        threads, began = 1 if self._is_brief(scans) else self.threads, perf_counter()
        with ctrl_c_delayed():
            in_threads(partial(self._run_share, scans, inputs, found), self.instances, threads)
            self.scans += scans
        self._seconds_for_a_scan = (perf_counter() - began) * threads / (scans * self.instances)

    def _is_brief(self, scans: int) -> bool:
        """Whether an instance would spend much of that many scans in Python."""
        return scans * self._seconds_for_a_scan < _WORTH_A_THREAD

    def _run_share(self, scans: int, inputs: Columns, found: Columns, share: range) -> None:
        start, stop, rows = self.scans, self.scans + scans, None
        if inputs:
            rows = np.empty(scans, row_type(self.plant, inputs))
            rows[SCAN] = np.arange(start, stop)
        for instance in share:
            if rows is not None:
                for name, values in inputs.items():
                    rows[name] = values[:, instance if values.shape[1] > 1 else 0]
            changes = self._run_instance(instance, stop, rows, tuple(found))
            if found:
                recorded = in_every_scan(changes, start, stop)
                for name, values in found.items():
                    values[:, instance] = recorded[name]

    def _run_instance(
        self, instance: int, stop: int, inputs: Rows | None, record: Sequence[str]
    ) -> Rows:
        engine, parts = self._engines[instance], []
        while engine.scans < stop:
            parts.append(engine.run(stop - engine.scans, inputs, record, self._watched[instance]))
            self._check_properties(instance)
        return parts[0] if len(parts) == 1 else joined(parts)

    def _check_properties(self, instance: int) -> None:
        """From the scan that breaks an assumption on, only the other assumptions are checked."""
        read, watched = self._engines[instance].read, self._watched[instance]
        raised = [name for name in watched if read(name) != self._properties[name].claim.quiet]
        if not raised:
            return
        checked = [self._properties[name] for name in watched]
        if any(self._properties[name].claim is Claim.ASSUME for name in raised):
            checked = [prop for prop in checked if prop.claim is Claim.ASSUME]
        for prop in checked:
            self._seen[prop][instance] = prop.signal in raised
        self._watched[instance] = tuple(p.signal for p in checked if p.signal not in raised)

    def _type(self, name: str) -> np.dtype[Any]:
        return numpy_type(signals(self.plant)[name].type)
