"""Implements `rungsmith.Batch`, which runs many instances of a plant at once."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.batch.selection import batch_engine_for
from emulator.signal_table import numpy_type
from ladder.analysis.signal_lookup import Names, typed_in
from ladder.model.plant import Claim
from ladder.model.signals import SignalPart, write_ports
from ladder.model.types import Type
from ladder.source.diagnostics import error
from rungsmith.api.plant import Plant, check_is_plant
from rungsmith.running.runtime_warnings import alarm_warnings

Flags = NDArray[np.bool_]


class Batch:
    """Instances of one plant that scan in step, each with inputs and settings of its own.

    `batch["tag"]` is an array with a value for each instance, and an input or a setting is set in
    the same way. A TIME is in milliseconds. `threads` defaults to the number of cores.
    """

    def __init__(self, plant: Plant, instances: int, *, threads: int | None = None) -> None:
        check_is_plant(plant)
        if operator.index(instances) < 1 or (threads is not None and threads < 1):
            raise error("usage", None, "a batch needs an instance and a thread", "give 1 or more")
        self._plant = plant
        self._names = Names.of(plant._model)
        self._engine = batch_engine_for(plant._model, int(instances), threads)
        # The rungs may change the rest of a word while a run writes one bit of it.
        ports = write_ports(plant._model)
        self._bit_ports = {port.part.name: port for port in ports if port.part.bit is not None}

    def __len__(self) -> int:
        return self._engine.instances

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} {self._engine.plant.name} after {self.scans} scans>"

    def __getitem__(self, name: str) -> NDArray[Any]:
        part = self._names.part(typed_in(name))
        values = _part_of(self._engine.read(part.signal.name), part)
        values.flags.writeable = False  # it is a copy, so `batch["x"][3] = 1` would be lost
        return values

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        signal, bit = part = self._names.settable_part(typed_in(name))
        array = _checked(part, values)
        if array.shape not in ((), (len(self),)):
            raise _wrong_shape(part, array, f"one value, or {len(self)}")
        if bit is not None:
            words = self._engine.read(signal.name)
            array = words ^ (_part_of(words, part) != array).astype(words.dtype) << bit
        self._engine.write(signal.name, array)

    @property
    def scans(self) -> int:
        """The number of scans that have run."""
        return self._engine.scans

    def run(
        self, scans: int, inputs: Mapping[str, ArrayLike] = {}, record: Sequence[str] = ()
    ) -> dict[str, NDArray[Any]]:
        """Run that many scans, and return what each left in the tags in `record`.

        Those arrays, and the ones in `inputs`, have the shape (scans, instances). An input with
        the shape (scans, 1) is the same for all instances. A setting in `inputs` is written before
        every scan.
        """
        if (scans := operator.index(scans)) < 0:
            raise error("usage", None, "time cannot run backwards", "run 0 scans or more")
        given, ports = {}, []
        for name, values in inputs.items():
            part = self._names.settable_part(typed_in(name))
            if port := self._bit_ports.get(part.name):
                ports.append(port)
            signal = port.data if port else self._names.settable(typed_in(name))
            given[signal.name] = array = _checked(part, values)
            if array.shape not in ((scans, len(self)), (scans, 1)):
                raise _wrong_shape(part, array, f"the shape {scans, len(self)} or {scans, 1}")
        record = [record] if isinstance(record, str) else record
        parts = {name: self._names.part(typed_in(name)) for name in record}
        words = [*dict.fromkeys(part.signal.name for part in parts.values())]
        try:
            for port in ports:
                self._engine.write(port.enable.name, True)
            found = self._engine.run(scans, given, words)
        finally:
            for port in ports:
                self._engine.write(port.enable.name, False)
        return {name: _part_of(found[part.signal.name], part) for name, part in parts.items()}

    def power_cycle(self) -> None:
        """Start every instance again, keeping its inputs and what is retained."""
        self._engine.power_cycle()

    @property
    def broken(self) -> dict[str, Flags]:
        """For each `always`, `never` and `assume`: the instances that have broken it so far."""
        self._plant._warn_of_skipped_properties()
        properties = self._engine.plant.properties
        return {p.name: self._engine.seen(p) for p in properties if p.claim is not Claim.REACHABLE}

    @property
    def reached(self) -> dict[str, Flags]:
        """For each `reachable`: the instances that have reached it."""
        properties = self._engine.plant.properties
        return {p.name: self._engine.seen(p) for p in properties if p.claim is Claim.REACHABLE}

    @property
    def warnings(self) -> dict[str, Flags]:
        """Like "rung 3 divided by zero", each with the instances in which it happened."""
        found: dict[str, Flags] = {}
        for alarm, where in self._engine.alarms.items():
            message = alarm_warnings([alarm])[0].message
            found[message] = where | found.get(message, False)
        return found


def _part_of(values: NDArray[Any], part: SignalPart) -> NDArray[Any]:
    return values if part.bit is None else (values >> part.bit & 1).astype(np.bool_)


def _checked(part: SignalPart, values: ArrayLike) -> NDArray[Any]:
    array = _fitted(part, values)
    if part.bit is None and part.signal.range and array.size:
        for extreme in (array.min(), array.max()):  # either is NaN if any value is
            part.signal.checked(extreme.item())
    return array


def _fitted(part: SignalPart, values: ArrayLike) -> NDArray[Any]:
    """Converts to the tag's type. numpy alone would silently wrap or truncate a number."""
    array, type = np.asarray(values), part.type
    if array.dtype == numpy_type(type):
        return array
    if array.dtype.kind not in "biuf":
        hint = "give numbers or booleans; a TIME is in milliseconds"
        raise error("type-mismatch", None, f"{part.name} cannot take {array.dtype}", hint)
    with np.errstate(all="ignore"):
        fitted = array.astype(numpy_type(type))
    lost = np.isinf(fitted) & ~np.isinf(array) if type.is_real else fitted != array
    if lost.any():
        hint = "give true, false, 0 or 1" if type is Type.BOOL else ""
        message = f"{array[lost].flat[0]} does not fit {part.name}, which is {type}"
        raise error("out-of-range", None, message, hint)
    return fitted


def _wrong_shape(part: SignalPart, array: NDArray[Any], wanted: str) -> Exception:
    message = f"the values for {part.name} have the shape {array.shape}"
    return error("bad-value", None, message, f"give {wanted}")
