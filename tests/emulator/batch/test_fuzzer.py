"""What a hunt's lanes show, after all their leaps, is what a single engine shows."""

import numpy as np
import pytest

from emulator.batch.fuzzer import Episode, Fuzzer, episodes
from emulator.batch.scalar_fuzzer import ScalarFuzzer
from emulator.kernel.engine import KernelEngine
from emulator.property_checker import PropertyChecker
from emulator.reference import ReferenceEngine
from ladder.model.plant import Claim
from ladder.reader.plant import parse_plant, read_plant
from tests.support.cases import BUNDLED
from tests.support.random_plants import random_plant


def claims(plant):
    return [prop for prop in plant.properties if prop.claim is not Claim.ASSUME]


def shown(engine, run):
    """The first scan at which each property shows, in a run that must keep to the assumptions."""
    verdicts = PropertyChecker(engine)
    while engine.scans < run.scans:
        engine.run(run.scans - engine.scans, run.rows, stop_on=verdicts.signals)
        verdicts.update()
    assert not verdicts.broken_assumption
    return verdicts.broken | verdicts.reached


both_forms = pytest.mark.parametrize("form", [Fuzzer, ScalarFuzzer])


def hits(plant, form, scans=500_000):
    fuzzer, found = form(plant, claims(plant)), {}
    for episode in episodes(scans):
        for prop in set(fuzzer.play(episode).hits) - found.keys():
            found[prop] = run = fuzzer.witness(episode, prop)
            assert shown(KernelEngine(plant), run)[prop] == run.scans - 1
    return {prop.name: run.scans - 1 for prop, run in found.items()}


@pytest.mark.parametrize("seed", range(6))
def test_hits_in_random_plants_replay(seed):
    plants = (random_plant(100 * seed + n, 5) for n in range(100))
    plant = next(plant for plant in plants if len(claims(plant)) > 1)
    fuzzer, episode = Fuzzer(plant, claims(plant), seed), Episode(1, 40)
    caught = fuzzer.play(episode).hits
    for prop in caught:
        run = fuzzer.witness(episode, prop)
        assert shown(KernelEngine(plant), run)[prop] == run.scans - 1
    for lane in range(0, 512, 50):
        assert shown(KernelEngine(plant), fuzzer.follow(episode, lane)).keys() <= set(caught)


@pytest.mark.parametrize("seed", range(3))
def test_hits_of_the_scalar_fuzzer_replay_on_the_reference_and_repeat(seed):
    plants = (random_plant(100 * seed + n, 5) for n in range(100))
    plant = next(plant for plant in plants if len(claims(plant)) > 1)
    fuzzer, again = (ScalarFuzzer(plant, claims(plant), seed) for _ in range(2))
    result = fuzzer.play(episode := Episode(1, 8))
    assert result.hits
    for prop in result.hits:
        run, twin = (each.witness(episode, prop, prop in result.firsts) for each in (fuzzer, again))
        assert (run.rows.tobytes(), run.scans) == (twin.rows.tobytes(), twin.scans)
        found = shown(ReferenceEngine(plant), run)
        assert found[prop] == run.scans - 1
        if prop in result.firsts:
            failures = (at for other, at in found.items() if other.claim is not Claim.REACHABLE)
            assert min(failures) == found[prop]


@both_forms
def test_a_lane_leaps_over_days_and_still_finds_the_one_scan_that_matters(form):
    plant = parse_plant("""
    inputs: {a: , b: }
    locals: {week: , most: , day: }
    rungs:
      - [a, rto: {preset: 7d, reset: b and day}, coil: week]
      - [a, ton: 23h59m59s990ms, coil: most]
      - [a, ton: 1d, coil: day]
    properties:
      - {name: a week, reachable: week}
      - {name: gap, never: most and not day and rising(b)}
      - {name: too soon, never: "day and not held(a, T#1d)"}
    """)
    found = hits(plant, form)
    assert found.keys() == {"a week", "gap"}
    assert found["a week"] >= 7 * 8_640_000


@both_forms
def test_a_scan_that_breaks_an_assumption_is_taken_back(form):
    plant = parse_plant("""
    inputs: {a: , b: , c: , n: {type: INT}}
    locals: {x: }
    rungs: [[a or b, ctu: {name: moves, preset: 12}, ton: 3s, coil: x]]
    properties:
      - assume: a and not b and not c or b and not a and not c or c and not a and not b
      - assume: n >= 0 and n <= 1000
      - {name: deep, reachable: x and n = 1000}
      - {name: excluded, never: a and b or n > 1000}
    """)
    assert hits(plant, form, 500_000 if form is Fuzzer else 820_000).keys() == {"deep"}


@both_forms
def test_a_rung_that_reads_a_running_timer_sees_every_value(form):
    plant = parse_plant("""
    inputs: {a: }
    rungs: [[a, ton: {name: t, preset: 2s}]]
    properties: [{name: passes, reachable: t.ET = T#1230ms}]
    """)
    assert hits(plant, form)["passes"] >= 123


@both_forms
def test_a_setting_that_is_passed_to_an_in_out_pin(form):
    plant = parse_plant("""
    inputs: {a: , b: }
    settings: {level: {type: INT}}
    blocks: {Look: {in_outs: {n: {type: INT}}, outputs: {hit: }, rungs: [[n = 7, coil: hit]]}}
    subroutines: {inner: [[b, call: {block: Look, name: look, in_out: {n: level}}]]}
    rungs: [[a, subroutine: inner]]
    properties: [{name: seven, reachable: look.hit and level = 7}]
    """)
    assert hits(plant, form, 30_000).keys() == {"seven"}


@both_forms
def test_leaps_hold_on_the_reference_too(form):
    plant = read_plant(BUNDLED["topeka"])
    fuzzer, episode = form(plant, claims(plant)), Episode(0, 64)
    caught = fuzzer.play(episode).hits
    assert len(caught) == 2
    for prop in caught:
        run = fuzzer.witness(episode, prop)
        assert shown(ReferenceEngine(plant), run)[prop] == run.scans - 1 >= 900


def test_an_episode_is_the_same_in_the_table_compiled_and_on_a_generic_cpu(monkeypatch):
    plant = read_plant(BUNDLED["waverly"])
    hunts = [Fuzzer(plant, claims(plant)) for _ in range(3)]
    hunts[1].compile()
    monkeypatch.setenv("RUNGSMITH_CPU", "generic")
    hunts[2].compile()
    for lane in range(0, 512, 100):
        first, *others = (fuzzer.follow(Episode(3, 500), lane) for fuzzer in hunts)
        assert all(np.array_equal(first.rows, r.rows) and first.scans == r.scans for r in others)
