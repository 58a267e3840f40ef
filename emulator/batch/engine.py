"""Runs many instances of one plant in lockstep, bit-sliced, each with its own inputs."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import accumulate, groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.batch.instructions import LANES, program_for, size_of
from emulator.batch.memory import BlockMemory, Copy, Runner, copy_table, packed, unpacked
from emulator.batch.netlist_preparation import PlantNetlist, assumed, flagged
from emulator.batch.threads import ctrl_c_delayed, in_threads, usable_cores
from emulator.kernel.aligned_memory import aligned_zeros
from ladder.model.plant import Alarm, Claim, Plant, Property
from ladder.model.signals import signals

# Work is counted as `BatchProgram.cost` counts it, in which 1 takes about a nanosecond.
_SLICE = 50_000_000  # for each thread between two checks for Ctrl-C
_WORTH_A_THREAD = 500_000


class BatchEngine:
    """Names are those of `ladder.model.signals`, and arrays have one value for each instance.

    With `compiled=None` the gates are interpreted until the work asked for repays compiling them.
    """

    def __init__(
        self, plant: Plant, instances: int, threads: int | None = None, compiled: bool | None = None
    ) -> None:
        self.plant = plant
        self.instances = instances
        self.threads = threads or usable_cores()
        self.scans = 0
        self._compiled, self._block_scans = compiled, 0
        self._netlist = whole = PlantNetlist(plant)
        logic, scan = whole.logic, whole.scan
        holds = assumed(scan, plant)
        unassumed = logic.after(logic.latch("#excused", logic.not_(holds)))
        self._seen: dict[Property, int] = {}
        for prop in plant.properties:
            counts = logic.true if prop.claim is Claim.ASSUME else logic.not_(unassumed)
            shown = logic.and_(flagged(scan, prop), counts)
            self._seen[prop] = logic.latch(f"#seen{prop.signal}", shown)
        self.program = program_for(logic, [*whole.cells, *self._seen.values()])
        self._memory = BlockMemory(self.program, -(-instances // LANES)).power_up()
        self._runner = Runner(self.program, bool(compiled))

    def read(self, name: str) -> NDArray[Any]:
        """Any signal that a user can name."""
        return self._netlist.read(self._memory, name)[: self.instances]

    def write(self, name: str, values: ArrayLike) -> None:
        """Set an input."""
        self._memory.write(self._netlist.logic.named[name], self._padded(np.asarray(values)))

    def seen(self, prop: Property) -> NDArray[np.bool_]:
        """Where a scan has broken the property, or has reached it if it is a `reachable`."""
        return self._memory.read(self._seen[prop])[: self.instances]

    @property
    def alarms(self) -> dict[Alarm, NDArray[np.bool_]]:
        each = {alarm: self.read(name) for alarm, name in self._netlist.alarms.items()}
        return {alarm: where for alarm, where in each.items() if where.any()}

    def power_cycle(self) -> None:
        self._memory.power_cycle()

    def run(
        self, scans: int, inputs: Mapping[str, NDArray[Any]] = {}, record: Sequence[str] = ()
    ) -> dict[str, NDArray[Any]]:
        """Each of `inputs` has a row for each scan. With fewer rows, they repeat from the start.

        A row has a value for each instance, or one for all. Returns `record` in the same form.
        """
        rows = min(map(len, inputs.values()), default=1)
        feeds, known = self._feeds(inputs, rows), signals(self.plant)
        blocks, ages = len(self._memory.bytes), self._netlist.ages
        taps = {
            name: np.empty((blocks, scans, size_of(known[name].type)), np.uint8)
            for name in record
            if name not in ages
        }
        # No row holds a timer's ET, so it is read between scans.
        found = {name: np.empty((scans, self.instances), np.int32) for name in ages.keys() & record}
        self._compile_if_it_pays(blocks * scans)
        cost = blocks * self.program.cost
        at_once = 1 if found else max(1, _SLICE * self.threads // cost)
        work = cost * min(scans, at_once)
        threads = max(1, min(self.threads, blocks, work // _WORTH_A_THREAD))
        feeding = copy_table(feeds)
        for start in range(0, scans, at_once):
            picks = np.arange(start, min(start + at_once, scans), dtype=np.int64) % rows
            tapping = copy_table(Copy(self._place(n), out[:, start:]) for n, out in taps.items())
            run = partial(self._runner.run, self._memory, picks, feeding, tapping)
            with ctrl_c_delayed() if work >= _WORTH_A_THREAD else nullcontext():
                self.scans += len(picks)  # first, because Ctrl-C is raised as a call returns
                in_threads(run, blocks, threads)
            for name, values in found.items():
                values[start] = self.read(name)

        for name, out in taps.items():
            values = unpacked(out.swapaxes(0, 1), known[name].type)
            found[name] = values.reshape(scans, blocks * LANES)[:, : self.instances]
        return {name: found[name] for name in record}

    def _compile_if_it_pays(self, block_scans: int) -> None:
        self._block_scans += block_scans
        pays = self._compiled is None and Runner.repays_compiling(self._block_scans)
        if pays and not self._runner.compiled:
            self._runner = Runner(self.program, compiled=True)

    def _place(self, name: str) -> int:
        return self.program.places[self._netlist.logic.named[name]]

    def _feeds(self, inputs: Mapping[str, NDArray[Any]], rows: int) -> list[Copy]:
        """Inputs that lie side by side in a block do so here too, and are copied as one."""
        known, blocks = signals(self.plant), len(self._memory.bytes)
        sizes = {name: size_of(known[name].type) for name in sorted(inputs, key=self._place)}
        starts = dict(zip(sizes, accumulate(sizes.values(), initial=0), strict=False))
        shared = all(values.shape[1] == 1 for values in inputs.values())
        whole = aligned_zeros(1 if shared else blocks, rows, sum(sizes.values()))
        for name, size in sizes.items():
            values = inputs[name][:rows]
            lanes = np.repeat(values, LANES, 1) if values.shape[1] == 1 else self._padded(values)
            part = packed(lanes, known[name].type).reshape(rows, lanes.shape[1] // LANES, size)
            whole[:, :, starts[name] :][:, :, :size] = part.swapaxes(0, 1)
        whole, feeds = np.broadcast_to(whole, (blocks, *whole.shape[1:])), []
        for _, neighbours in groupby(sizes, lambda name: self._place(name) - starts[name]):
            names = list(neighbours)
            span = slice(starts[names[0]], starts[names[-1]] + sizes[names[-1]])
            feeds.append(Copy(self._place(names[0]), whole[:, :, span]))
        return feeds

    def _padded(self, values: NDArray[Any]) -> NDArray[Any]:
        spare = -self.instances % LANES
        if not values.ndim or not spare:
            return values
        return np.pad(values, [*[(0, 0)] * (values.ndim - 1), (0, spare)])
