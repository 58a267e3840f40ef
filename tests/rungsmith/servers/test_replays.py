"""Everything that the monitor replays, against a plain run of the reference interpreter."""

import random

import pytest

from emulator.history.paged_state import PAGE_BYTES
from emulator.history.power_flow import PowerFlow
from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.scenarios.player import play
from emulator.signal_table import columns
from emulator.stimulus.random_inputs import random_inputs
from ladder.model.expressions import Ref
from ladder.model.scenario import Force, PowerCycle, Set, Unforce
from ladder.model.signals import signals, tag_names
from ladder.reader.plant import parse_plant, read_plant
from ladder.reader.scenario import parse_scenarios
from rungsmith.project.plant_files import plant_path
from rungsmith.servers.monitor import timing_diagram
from rungsmith.servers.monitor.scenario_recording import free_path, record
from rungsmith.servers.simulation import history
from rungsmith.servers.simulation.checkpointed_kernel import KernelRunner
from rungsmith.servers.simulation.history import LiveHistory
from tests.support.random_plants import random_plant
from tests.support.random_settings import plant_with_settings, random_value, settable_parts

SEEDS = [*range(16), 109, 151]
BLINKER = """
ladder: 1
name: blinker
inputs: {go: }
outputs: {blip: , count: {type: INT}}
rungs:
  - [go and not blip, ton: 5s, coil: blip]
  - [blip, assign: {count: count + 1}]
properties:
  - {name: it counts to five at most, never: count > 5}
"""


def session(plant, seed, steps=60):
    """Yields a Runner, its History and the reference, after the same random actions and scans."""
    rng, known = random.Random(seed), signals(plant)
    runner, reference = KernelRunner(plant), ReferenceEngine(plant, watch=True)
    past, rows = LiveHistory(runner.power_up), random_inputs(plant, 400, seed)
    for _ in range(steps):
        tag = rng.choice(tag_names(plant))
        odd = {tag: not reference.read(tag) if known[tag].initial is False else known[tag].initial}
        row = zip(columns(rows), rng.choice(rows.tolist() or [(0,)])[1:], strict=True)
        inputs = {name: value for name, value in row if known[name].is_named}
        part = rng.choice([part for part in settable_parts(plant) if part.signal.is_named])
        choices = [
            Set(inputs),
            Set.of([(part, random_value(rng, part))]),
            Set(odd),
            Force(odd),
            Unforce((*reference.forced,)),
        ]
        (action,) = rng.choices([*choices, PowerCycle()], [12, 8, 2, 1, 2, 0.5])
        if done := runner.apply(action):
            past.add(reference.scans, done)
        perform(reference, action)
        scans = rng.choice([1, 1, 1, 2, 3, 12])
        runner.advance(scans)
        reference.run(scans)
        past.checkpoint(runner.moment())
        yield runner, past, reference


def perform(engine, action):
    if isinstance(action, PowerCycle):
        engine.power_cycle()
    elif isinstance(action, Unforce):
        engine.forced.difference_update(action.names)
    else:
        values = action.given(engine.read) if isinstance(action, Set) else action.values
        for name, value in values.items():
            if isinstance(action, Force) or engine.read(name) != value:
                (engine.force if isinstance(action, Force) else engine.write)(name, value)


def drawn(flow):
    """Without what an unpowered call reads from its in-out pins, which hold nothing then."""
    return {k: seen for k, seen in flow.items() if not isinstance(k[1], Ref) or k[1].span.line}


def state_of(engine):
    return repr([engine.read(name) for name in signals(engine.plant)]), set(engine.forced)


def plant_for(seed):
    if isinstance(seed, str):
        return read_plant(plant_path(seed))
    return (plant_with_settings if seed % 3 == 0 else random_plant)(seed, rungs=6)


@pytest.mark.parametrize("seed", [*SEEDS, "conveyor_line", "batch_tank"])
def test_power_flow_going_back_and_the_saved_scenario(seed, monkeypatch):
    monkeypatch.setattr(history, "SCANS_BETWEEN_CHECKPOINTS", 20)
    plant = plant_for(seed)
    flow, states = PowerFlow(KernelEngine(plant)), {}
    for runner, past, reference in session(plant, len(seed) if isinstance(seed, str) else seed):  # noqa: B007
        assert flow.recover(runner.moment().before, runner.moment().after)
        shown, wanted = drawn(flow.memory.flow), drawn(reference.memory.flow)
        # The reference goes on to the properties, which hold no elements.
        assert repr([*shown.values()]) == repr([*wanted.values()][: len(shown)])
        assert {key for key in wanted if isinstance(wanted[key], tuple)} <= shown.keys()
        states[reference.scans] = state_of(reference)
    end = runner.moment()

    for scans, state in states.items():
        runner.replay(past.log_for(scans), scans)
        assert state_of(runner.engine) == state

    text, caution = record(runner, past.whole_log(), end, "Random", None)
    outcome = play(parse_scenarios(text, plant)[0], engine := ReferenceEngine(plant))
    assert outcome.failure is None, text
    if caution:
        whole = parse_scenarios(text.replace("  # - ", "  - "), plant)[0]
        assert play(whole, ReferenceEngine(plant)).failure.scan == outcome.scans
    else:
        assert state_of(engine) == states[end.scans]


def test_no_power_flow_is_shown_for_a_scan_that_cannot_be_repeated():
    runner, flow = KernelRunner(plant := parse_plant(BLINKER)), PowerFlow(KernelEngine(plant))
    runner.advance(3)
    moment = runner.moment()
    runner.apply(Set({"count": 4}))
    assert flow.recover(moment.before, moment.after) and flow.memory.flow
    assert not flow.recover(moment.before, runner.moment().now)
    assert not flow.memory.flow


def test_a_change_that_the_scan_never_touches_is_a_mismatch_too():
    plant = parse_plant('locals: {x: , log: {type: "ARRAY[1..9] OF INT"}}\nrungs: [[coil: x]]')
    runner, flow = KernelRunner(plant), PowerFlow(KernelEngine(plant))
    runner.advance(1)
    runner.apply(Set({"log[4]": 1}))
    assert flow.recover(runner.moment().before, runner.moment().after)
    assert not flow.recover(runner.moment().before, runner.moment().now)


def blinking(scans):
    runner = KernelRunner(parse_plant(BLINKER))
    past = LiveHistory(runner.power_up)
    runner.advance(10)
    past.add(10, runner.apply(Set({"go": True})))
    runner.advance(scans - 10)
    return runner, past


def test_a_scenario_expects_what_the_outputs_did():
    runner, past = blinking(600)
    text, caution = record(runner, past.whole_log(), runner.moment(), "One blip", None)
    assert text.partition("steps:\n")[2].splitlines() == [
        "  - wait: 100ms",
        "  - set: {go: true}",
        "  - wait: 5s900ms",
        "  - expect: not blip and count = 1",
    ]
    assert not caution
    slower = parse_plant(BLINKER.replace("5s", "6s"))
    assert play(parse_scenarios(text, slower)[0], ReferenceEngine(slower)).failure


def test_a_scenario_ends_before_a_property_breaks():
    runner, past = blinking(4000)
    text, caution = record(runner, past.whole_log(), runner.moment(), "Too many", None)
    plant = runner.engine.plant
    outcome = play(parse_scenarios(text, plant)[0], ReferenceEngine(plant))
    assert (outcome.failure, outcome.scans) == (None, 510 + 5 * 502)
    assert "it counts to five at most" in caution


def test_the_diagram_shows_a_pulse_of_one_scan_in_an_hour():
    runner, past = blinking(2000)
    go, blip = timing_diagram.lanes(runner, past.log_for(0), ["go", "blip"], 5, 1200, 1000)
    assert [(scan, last) for scan, _, _, last in go] == [(5, 0), (10, 1)]
    assert [point[0] for point in blip] == [5, 510, 511, 1012, 1013]
    (blip,) = timing_diagram.lanes(runner, past.log_for(0), ["blip"], 0, 1200, 360_000)
    assert blip == [(0, 0, 0, 0), (510, 0, 1, 0), (1012, 0, 1, 0)]


def test_history_forgets_its_oldest_part(monkeypatch):
    monkeypatch.setattr(history, "MOST_VALUES", 50)
    monkeypatch.setattr(history, "SCANS_BETWEEN_CHECKPOINTS", 10)
    runner = KernelRunner(parse_plant(BLINKER))
    past = LiveHistory(runner.power_up)
    for scan in range(500):
        for count in (-1, -scan - 2):  # writes between two scans are kept as one
            past.add(scan, runner.apply(Set({"count": count})))
        runner.advance(1)
        past.checkpoint(runner.moment())
        assert (past.whole_log() is None) == (scan >= 50)
    assert 450 <= past.first <= 460
    runner.replay(past.log_for(past.first + 3), past.first + 3)
    assert runner.engine.read("count") == -(past.first + 2) - 2


def test_checkpoints_share_the_memory_that_does_not_change(monkeypatch):
    monkeypatch.setattr(history, "SCANS_BETWEEN_CHECKPOINTS", 10)
    monkeypatch.setattr(history, "MOST_CHECKPOINT_BYTES", 20 * 6 * PAGE_BYTES)
    plant = parse_plant("""
    outputs: {n: {type: DINT}}
    locals: {log: {type: "ARRAY[0..49999] OF DINT"}}
    rungs: [[assign: {n: n + 1, "log[n * 3]": n}]]
    """)
    runner = KernelRunner(plant)
    past = LiveHistory(runner.power_up)
    for _ in range(300):
        runner.advance(10)
        past.checkpoint(runner.moment())
    assert 0 < past.first <= 2800  # twenty whole copies would not fit
    runner.replay(past.log_for(2805), 2805)
    assert [runner.engine.read(f"log[{3 * n}]") for n in (1, 2805, 2806)] == [1, 2805, 0]


def test_a_scenario_takes_a_new_file_inside_its_folder(tmp_path):
    (first := free_path(tmp_path, "../../A train, <b>")).touch()
    assert first == tmp_path / "a-train-b.yaml"
    assert free_path(tmp_path, "a train b") == tmp_path / "a-train-b-2.yaml"
    assert free_path(tmp_path, "温度") == tmp_path / "recorded.yaml"
