"""Gives a batch, a search or a sweep the form that runs it sooner: bit-sliced or scalar."""

from collections.abc import Sequence

from emulator.batch.cost_model import CostModel
from emulator.batch.engine import BatchEngine
from emulator.batch.fuzzer import Fuzzer
from emulator.batch.gate_interpreter import TableEngine
from emulator.batch.influence import cone_of
from emulator.batch.scalar_engine import ScalarBatchEngine
from emulator.batch.scalar_fuzzer import ScalarFuzzer, stimulus_cost
from emulator.engine import Engine
from emulator.kernel.engine import KernelEngine
from ladder.model.plant import Plant, Property

_USUAL_SCANS = 5000  # of an instance; a batch is made before anyone says how long it will run


def batch_engine_for(
    plant: Plant, instances: int, threads: int | None = None
) -> BatchEngine | ScalarBatchEngine:
    """Both give the same results."""
    if CostModel(plant).bit_slicing_pays(instances, _USUAL_SCANS):
        return BatchEngine(plant, instances, threads)
    return ScalarBatchEngine(plant, instances, threads)


def fuzzer_for(
    plant: Plant, properties: Sequence[Property], seed: int = 0, triggers: Sequence[str] = ()
) -> Fuzzer | ScalarFuzzer:
    """The choice depends on the plant alone, so a longer search repeats a shorter one first."""
    # A search for faults ignores alarms, so it only runs the logic that the properties depend on.
    costs = CostModel(plant, cone_of(plant, properties).rungs if triggers else None)
    if costs.bit_sliced_search_pays(_USUAL_SCANS * max(len(triggers), 1), stimulus_cost(plant)):
        return Fuzzer(plant, properties, seed, triggers)
    return ScalarFuzzer(plant, properties, seed, triggers, costs.kernel_scan)


def engine_for_brief_runs(plant: Plant, forceable: bool) -> Engine:
    """The one that starts sooner. Only a `forceable` one is sure to force any tag."""
    if CostModel(plant).bit_slicing_pays(1, _USUAL_SCANS):
        return TableEngine(plant, forceable)
    return KernelEngine(plant)
