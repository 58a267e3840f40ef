"""A fault search over ottawa, against the same faults one by one on the single kernel.

One by one, each fault gets a plant and an engine of its own, which runs the inputs of the search's
lanes until a property breaks. It fast-forwards, and is charged neither for making its inputs nor
for shrinking what it finds. Both sides have one core, and an even sample of the faults.
"""

import time
from functools import cache

from benchmarks.support.measuring import TINY
from emulator.batch.fuzzer import Fuzzer, episodes
from emulator.batch.instructions import LANES
from emulator.kernel.engine import KernelEngine
from ladder.mutation.fault_injection import trigger, with_faults
from ladder.mutation.faults import faults_of
from ladder.reader.plant import read_plant
from rungsmith.project.plant_files import bundled_plants
from rungsmith.verify.faults.results import Safety
from rungsmith.verify.faults.sweep import FAULTS_IN_A_SEARCH, SEARCH_SCANS, sweep_faults
from rungsmith.verify.fuzzing import safety_properties
from rungsmith.verify.workers import Workers

OTTAWA = read_plant(bundled_plants()["ottawa"])
SCANS = 32 * LANES if TINY else SEARCH_SCANS


def lanes_of_a_search(fault):
    fuzzer = Fuzzer(with_faults(OTTAWA, [fault]), safety_properties(OTTAWA), triggers=[trigger(0)])
    recorded = cache(lambda episode, cells, real=fuzzer._recorded: list(real(episode, list(cells))))
    fuzzer._recorded = lambda episode, cells: recorded(episode, tuple(cells))
    armed = [episode._replace(trigger=trigger(0)) for episode in episodes(SCANS)]
    return [fuzzer.follow(episode, lane) for episode in armed for lane in range(LANES)]


def is_unsafe(fault, runs):
    engine = KernelEngine(with_faults(OTTAWA, [fault]))
    power_up, signals = engine.save(), [prop.signal for prop in safety_properties(OTTAWA)]
    for rows, scans in runs:
        engine.restore(power_up)
        engine.run(scans, rows, stop_on=signals)
        if engine.scans < scans:
            return True
    return False


def timed(function):
    started = time.process_time()
    return function(), time.process_time() - started


def test_fault_search(goal, figure):
    everything = faults_of(OTTAWA)
    faults = everything[:: len(everything) // (4 if TINY else FAULTS_IN_A_SEARCH)]
    runs = lanes_of_a_search(faults[0])
    is_unsafe(faults[0], runs[:1])  # the kernel's loop is compiled once, for all plants
    swept = faults if TINY else everything

    def unsafe_among(some):
        return {fault for fault in some if is_unsafe(fault, runs)}

    unsafe, before = timed(lambda: unsafe_among(faults[::2]))
    sweep, together = timed(lambda: sweep_faults(OTTAWA, swept, Workers(), scans=SCANS))
    more, after = timed(lambda: unsafe_among(faults[1::2]))
    unsafe, one_by_one = unsafe | more, before + after
    # The runs are alike but not the same: how far a lane leaps depends on its fault.
    assert len(unsafe ^ (set(sweep.having(Safety.UNSAFE)) & set(faults))) <= len(faults) // 8 + 1
    each, single = together / len(swept), one_by_one / len(faults)
    detail = f"{each * 1e3:.0f} ms against {single * 1e3:.0f} ms for each fault"
    measure = "fault search of ottawa: speed against one fault at a time"
    goal(measure, single / each, at_least=20, detail=detail)
    figure(f"search of {len(swept)} faults of ottawa, on one core", together, "s")
