"""The replayed power flow must be that of a reference that ran every scan."""

import pytest

from emulator.engine import same_value
from emulator.history.kernel_state import KernelStateConverter
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.scenarios.player import play
from emulator.stimulus.random_inputs import random_inputs
from ladder.model.elements import Element
from ladder.model.signals import Role, signals
from ladder.reader.plant import parse_plant
from ladder.reader.scenario import parse_scenarios
from rungsmith.why import recording_engine, run_log
from rungsmith.why.conditions import SignalRef
from rungsmith.why.explanation import explain, explain_failure
from rungsmith.why.recording_engine import EnginesDisagreeError, RecordingEngine
from tests.support.random_plants import random_plant

SCANS = 120


def powers(flow):
    return {key: power for key, power in flow.items() if isinstance(key[1], Element)}


def run(engine, rows, between=lambda: None):
    for scans in (50, 1, SCANS - 51):
        for _ in range(scans if isinstance(engine, ReferenceEngine) else 1):
            engine.run(1 if isinstance(engine, ReferenceEngine) else scans, rows)
            between()
        if engine.scans == 50:
            engine.power_cycle()


@pytest.mark.parametrize("engine", [KernelEngine, ReferenceEngine])
@pytest.mark.parametrize("seed", range(46, 50))
def test_random_plants(seed, engine):
    plant = random_plant(seed)
    rows, truth, flows = random_inputs(plant, SCANS, seed), ReferenceEngine(plant, watch=True), []
    run(truth, rows, lambda: flows.append(powers(truth.memory.flow)))
    run(history := RecordingEngine(engine(plant)), rows)
    for scan in (110, 0, 49, 50, 51, 53, 77):
        assert powers(history.recorded_scan(scan).flow) == flows[scan]
    names = [name for name, signal in signals(plant).items() if signal.role is not Role.PROPERTY]
    for name in names[:: len(names) // 4 + 1]:
        found = explain(history, SignalRef(name), SCANS - 1)
        assert repr(found.reading.value) == repr(truth.read(name))
        assert len(found.reasons) + len(found.causes) < 30


@pytest.mark.parametrize("most_tracked", [0, 2000])
@pytest.mark.parametrize("seed", [46, 47])
def test_every_last_change_is_found_after_checkpoints_were_dropped(seed, most_tracked, monkeypatch):
    monkeypatch.setattr(recording_engine, "MOST_TRACKED", most_tracked)
    monkeypatch.setattr(recording_engine, "_MOST_SCANS", 3)
    monkeypatch.setattr(recording_engine, "_UNTRACKED_SCANS", 3)
    monkeypatch.setattr(run_log, "MOST_CHECKPOINTS", 8)
    plant = random_plant(seed)
    names = [name for name, signal in signals(plant).items() if signal.role is not Role.PROPERTY]
    rows, truth = random_inputs(plant, SCANS, seed), ReferenceEngine(plant)
    ends = [[*map(truth.read, names)]]
    run(truth, rows, lambda: ends.append([*map(truth.read, names)]))
    run(history := RecordingEngine(KernelEngine(plant)), rows)
    assert len(history._log.checkpoints) <= 8
    for at, name in enumerate(names):
        changes = [n for n in range(SCANS) if not same_value(ends[n][at], ends[n + 1][at])]
        for scan in (SCANS - 1, 60):
            expected = max((n for n in changes if n <= scan), default=None)
            assert history.last_change(name, None, scan) == expected, name


LOGGER = """
outputs: {n: {type: DINT}}
locals: {log: {type: "ARRAY[0..2999] OF DINT"}}
rungs: [[assign: {"log[n mod 3000]": n + 1, n: n + 1}]]
properties: [never: "log[(n + 2990) mod 3000] = 9000"]
"""


def test_a_property_of_an_array_is_explained_by_the_element_that_it_picks():
    (scenario,) = parse_scenarios("plant: p\nsteps: [wait: 100s]", plant := parse_plant(LOGGER))
    found = explain_failure(play(scenario, KernelEngine(plant)))
    blamed = [(each.reading.operand.signal, each.since) for each in found]
    assert blamed == [("n", 9008), ("log[2999]", 8999)]


def test_an_explanation_reads_few_signals_of_a_large_array(monkeypatch):
    read, real = [], KernelEngine.read
    monkeypatch.setattr(KernelEngine, "read", lambda e, name: read.append(name) or real(e, name))
    history = RecordingEngine(KernelEngine(parse_plant(LOGGER)))
    history.run(100_000)
    found = explain(history, SignalRef("log[7]"), 99_999)
    assert (found.reading.value, found.since) == (99_008, 99_007)
    assert len(set(read)) < 100


def test_a_scan_that_the_reference_cannot_repeat_is_not_explained(monkeypatch):
    monkeypatch.setattr(KernelStateConverter, "load", lambda converter, state: None)
    plant = random_plant(46)
    run(history := RecordingEngine(KernelEngine(plant)), random_inputs(plant, SCANS, 46))
    with pytest.raises(EnginesDisagreeError):
        history.recorded_scan(110)
