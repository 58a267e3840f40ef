"""Tries each single fault with random inputs, and then tries to prove the rest fail-safe."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from emulator.batch.fuzzer import episodes
from emulator.batch.instructions import LANES
from emulator.batch.memory import Runner
from emulator.batch.selection import fuzzer_for
from ladder.model.plant import Plant
from ladder.mutation.fault_injection import trigger, with_faults
from ladder.mutation.faults import Fault
from rungsmith.verify.faults.proofs import FaultProver
from rungsmith.verify.faults.results import (
    FaultOutcome,
    FaultSweep,
    Safety,
    Violation,
    shortest_violation,
)
from rungsmith.verify.fuzzing import RunChecker, fuzz, safety_properties
from rungsmith.verify.workers import Workers, in_groups

FAULTS_IN_A_SEARCH = 32  # more would slow the scan down by more than they save in set-up
FAULTS_IN_A_PROOF = 48
SEARCH_SCANS = 4_000_000


def sweep_faults(
    plant: Plant,
    faults: list[Fault],
    workers: Workers,
    seed: int = 0,
    scans: int = SEARCH_SCANS,
    timeout: float = 0,
    progress: Callable[[float], None] = lambda share: None,
    power_cycles: bool = False,
) -> FaultSweep:
    """Each fault is searched for that many `scans`. `timeout` is the seconds for all proofs."""
    sweep = FaultSweep(plant, faults, power_cycles)
    with workers.interruptible():
        healthy = fuzz(plant, safety_properties(plant), scans=scans * 8, seed=seed)
        for prop, run in healthy.runs.items():
            sweep.without_fault = Violation(prop.name, run, None)
            return sweep
        groups = in_groups(faults, FAULTS_IN_A_SEARCH)
        for found in workers.results([partial(search, plant, g, seed, scans) for g in groups]):
            sweep.note(found)
            progress(len(sweep.safety) / len(faults) / (2 if timeout else 1))
        if timeout and not sweep.without_fault:
            prover = FaultProver(plant, power_cycles, timeout, time.time() + timeout)
            _prove(sweep, prover, workers, lambda share: progress((1 + share) / 2))
    return sweep


def _prove(
    sweep: FaultSweep, prover: FaultProver, workers: Workers, progress: Callable[[float], None]
) -> None:
    left, halved = sweep.having(Safety.NOT_FOUND), replace(prover, seconds=prover.seconds / 2)
    if left and (outcome := halved.check_healthy()):
        sweep.note({fault.name: outcome for fault in left})
        return
    groups = in_groups(left, FAULTS_IN_A_PROOF)
    # A group that cannot be decided must not use up the time of all the others.
    prover = halved if len(groups) > workers.jobs else prover
    for done, found in enumerate(workers.results([partial(prover.prove, g) for g in groups]), 1):
        sweep.note(found)
        progress(done / len(groups))


def search(plant: Plant, faults: Sequence[Fault], seed: int, scans: int) -> dict[str, FaultOutcome]:
    """One copy of the plant holds all these faults, and each episode triggers one of them."""
    faulted, left = with_faults(plant, faults), {trigger(n): f for n, f in enumerate(faults)}
    fuzzer = fuzzer_for(faulted, safety_properties(plant), seed, list(left))
    checker = RunChecker(faulted)
    found: dict[str, FaultOutcome] = {fault.name: Safety.NOT_FOUND for fault in faults}
    for episode in episodes(scans):
        if episode.number == 2 and Runner.repays_compiling(len(left) * scans // LANES):
            fuzzer.compile()
        for armed in [episode._replace(trigger=name) for name in left]:
            for prop in fuzzer.play(armed).firsts[:1]:
                run = checker.checked(prop, fuzzer.witness(armed, prop, first=True))
                fault = left.pop(armed.trigger)
                found[fault.name] = shortest_violation(checker, run, armed.trigger)
    return found
