"""Mutation testing: finds the mistakes in the rungs that no scenario or property would catch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from emulator.batch.fuzzer import episodes
from emulator.batch.selection import engine_for_brief_runs, fuzzer_for
from emulator.scenarios.player import play
from ladder.model.plant import Plant, Property
from ladder.model.scenario import Force, Scenario, walk_steps
from ladder.mutation.mutants import Mutant, mutants_of
from rungsmith.verify.fuzzing import RunChecker, fuzz, safety_properties
from rungsmith.verify.verdict_assumptions import Assumptions
from rungsmith.verify.workers import Workers, in_groups

MUTANTS_IN_A_TASK = 24
SEARCH_SCANS = 1_000_000  # of random inputs, for a mutant that gets past the scenarios


@dataclass
class MutantSweep:
    plant: Plant
    mutants: list[Mutant]
    caught: dict[Mutant, bool] = field(default_factory=dict)  # for each one that was tried

    @property
    def survivors(self) -> list[Mutant]:
        return [mutant for mutant in self.mutants if self.caught.get(mutant) is False]

    def lines(self) -> list[str]:
        survivors, tried = self.survivors, len(self.caught)
        lines = [f"{m.span}: {m.rung.title}: {m.text}" for m in survivors]
        left = f", {len(self.mutants) - tried:,} not tried" if tried < len(self.mutants) else ""
        counts = f"{tried - len(survivors):,} caught, {len(survivors):,} not caught{left}"
        assumptions = Assumptions.of(self.plant).text()
        return [*lines, assumptions, f"Mutants of {self.plant.name}: {counts}"]

    def as_json(self) -> dict[str, object]:
        survivors = [
            {
                "file": mutant.span.source.name,
                "line": mutant.span.line,
                "column": mutant.span.column,
                "rung": mutant.rung.title,
                "kind": mutant.kind.value,
                "change": mutant.text,
            }
            for mutant in self.survivors
        ]
        return {
            "plant": self.plant.name,
            "mutants": len(self.mutants),
            "caught": len(self.caught) - len(survivors),
            "not_tried": len(self.mutants) - len(self.caught),
            "not_caught": survivors,
            "rests_on": Assumptions.of(self.plant).as_json(),
        }


def sweep_mutants(
    scenarios: Sequence[Scenario],
    workers: Workers,
    progress: Callable[[float], None] = lambda share: None,
) -> list[MutantSweep]:
    """One for each plant. The scenarios must pass; those with a `fault:` step are left out."""
    plants = dict.fromkeys(scenario.healthy or scenario.plant for scenario in scenarios)
    sweeps = [MutantSweep(plant, mutants_of(plant)) for plant in plants]
    total, tried = sum(len(sweep.mutants) for sweep in sweeps), 0
    with workers.interruptible():
        for sweep in sweeps:
            own = [scenario for scenario in scenarios if scenario.plant is sweep.plant]
            # A property that the plant itself breaks would catch every mutant.
            claims = safety_properties(sweep.plant)
            broken = _broken(sweep.plant, claims, SEARCH_SCANS * 16)
            sound = [prop for prop in claims if prop not in broken]
            groups = in_groups(list(enumerate(sweep.mutants)), MUTANTS_IN_A_TASK)
            tasks = [partial(_try_mutants, sweep.plant, own, sound, group) for group in groups]
            for found in workers.results(tasks):
                sweep.caught |= {sweep.mutants[at]: caught for at, caught in found.items()}
                progress((tried := tried + len(found)) / total)
    return sweeps


def _try_mutants(
    plant: Plant,
    scenarios: list[Scenario],
    properties: list[Property],
    mutants: Sequence[tuple[int, Mutant]],
) -> dict[int, bool]:
    steps = (step for each in scenarios for step in walk_steps(each.steps))
    forceable = any(isinstance(step, Force) for step in steps)
    order, found, original = list(scenarios), {}, RunChecker(plant)
    for at, mutant in mutants:
        edited = mutant.applied_to(plant)
        if failed := _first_to_fail(edited, order, forceable):
            order.remove(failed)
            order.insert(0, failed)  # it is likely to catch the next mutant too, which is nearby
        found[at] = bool(failed) or _breaks_a_property(edited, properties, original)
    return found


def _first_to_fail(plant: Plant, scenarios: list[Scenario], forceable: bool) -> Scenario | None:
    engine = engine_for_brief_runs(plant, forceable)
    power_up = engine.save()
    for scenario in scenarios:
        engine.restore(power_up)
        if play(replace(scenario, plant=plant), engine).failure:
            return scenario
    return None


def _breaks_a_property(mutant: Plant, properties: list[Property], original: RunChecker) -> bool:
    """A run does not count if it also makes the original plant break the property."""
    if not properties:
        return False
    fuzzer, left = fuzzer_for(mutant, properties), list(properties)
    for episode in episodes(SEARCH_SCANS):
        for prop in (prop for prop in fuzzer.play(episode).hits if prop in left):
            if not original.breaks(prop, fuzzer.witness(episode, prop)):
                return True
            left.remove(prop)
    return False


def _broken(plant: Plant, properties: list[Property], scans: int) -> list[Property]:
    return list(fuzz(plant, properties, scans=scans, shrunk=False).runs) if properties else []
