import pytest

from emulator.kernel.engine import KernelEngine
from emulator.scenarios.coverage import Coverage
from ladder.reader.plant import parse_plant
from ladder.reader.scenario import parse_scenarios
from tests.support.snippets import plant_text


def gaps(rungs, *steps, **tags):
    plant = parse_plant(plant_text(rungs, **tags))
    coverage = Coverage(plant)
    coverage.add(*parse_scenarios(f"plant: x\nsteps: [{', '.join(steps)}]", plant))
    return [gap.message for gap in coverage.gaps]


def press(tag, time="10ms"):
    return f"set: {{{tag}: true}}, wait: {time}, set: {{{tag}: false}}, wait: 10ms"


def test_a_contact_has_to_both_carry_and_block_the_power():
    assert gaps(["[(a or b) and not c, coil: y]"], press("a")) == [
        "contact b never decided the result of rung 1 by being on",
        "contact c never decided the result of rung 1 by being on",
    ]


def test_a_contact_that_another_always_hides_never_decides():
    assert gaps(["[any: [a, [a and b]], coil: y]"], press("a"), press("b"))[-1] == (
        "contact b never decided the result of rung 1"
    )


def test_a_contact_does_not_decide_while_a_timer_to_its_right_supplies_the_power():
    rungs = ["[a, any: [[b, tof: 1s, c], []], coil: y]"]
    steps = "set: {a: true, b: true, c: true}, scans: 1, set: {a: false, b: false}"
    gap = "contact a never decided the result of rung 1 by being off"
    assert gap in gaps(rungs, steps, "wait: 500ms")
    assert gap not in gaps(rungs, steps, "wait: 2s")


def test_a_coil_that_is_never_powered():
    assert "set coil y was never powered" in gaps(["[a, set: y]"], "wait: 1s")


@pytest.mark.parametrize("timer", ["ton: 1h", "rto: {preset: 1h}", "tp: 1h", "tof: 1h"])
def test_a_timer_has_to_expire(timer):
    rungs, name = [f"[a, {timer}, coil: y]"], timer.split(":")[0]
    assert f"{name} never expired" in gaps(rungs, press("a", "29m"), "wait: 30m")
    assert gaps(rungs, press("a", "61m"), "wait: 61m") == []


def test_a_reset_is_no_expiry():
    rungs = ["[b, reset: t]", "[a, tof: {name: t, preset: 1h}]"]
    assert "tof t never expired" in gaps(rungs, press("a"), press("b"))


def test_a_window_in_a_timers_run_is_not_leapt_over():
    rungs = ["[a, ton: {name: t, preset: 9s}]", "[t.ET = T#3s, coil: y]"]
    assert gaps(rungs, press("a", "10s")) == []


def test_the_instances_of_a_block_count_together():
    block = "blocks: {f: {inputs: {x: }, outputs: {q: }, rungs: [[x, coil: q]]}}"
    calls = [f"[call: {{block: f, in: {{x: {value}}}}}]" for value in ("true", "false")]
    assert gaps(calls, "scans: 1", more=block) == []
    assert len(gaps(calls[:1], "scans: 1", more=block)) == 2


def test_a_timer_that_is_reset_as_its_output_goes_off_does_not_count():
    rungs = ["[a, tof: {name: t, preset: 1s}]", "[not t.Q, reset: t]"]
    assert "tof t never expired" in gaps(rungs, press("a"), "wait: 2s")


def test_a_reset_of_its_instance_is_no_expiry_and_erases_no_coverage():
    block = "blocks: {f: {inputs: {x: }, outputs: {q: }, rungs: [[x, tof: 1h, coil: q]]}}"
    rungs = ["[call: {block: f, name: m, in: {x: a}}]", "[b, reset: m]"]
    assert gaps(rungs, press("a"), press("b"), more=block) == ["tof never expired"]
    assert gaps(rungs, press("b"), press("a"), "wait: 2h", press("b"), more=block) == []


def test_a_reset_in_the_first_of_two_runs_is_no_expiry():
    rungs = ["[coil: y, subroutine: s, negated: y, subroutine: s]"]
    more = "subroutines: {s: [[b and y, reset: t], [a, tof: {name: t, preset: 1h}]]}"
    assert "tof t never expired" in gaps(rungs, press("a"), press("b"), more=more)


def test_a_subroutine_that_runs_twice_counts_as_it_ran_last():
    rungs = ["[coil: x, subroutine: s, negated: x, subroutine: s]"]
    found = gaps(rungs, "scans: 3", locals="x", more="subroutines: {s: [[x, coil: y]]}")
    assert "coil y was never powered" in found


def test_a_power_cycle_erases_no_coverage():
    assert gaps(["[a, coil: y]"], press("a"), "power_cycle: true", "scans: 1") == []


def test_scans_beside_a_flasher_are_skipped_as_without_coverage():
    rungs = [
        "[not off.Q, ton: {name: on, preset: 5s}, coil: y]",
        "[y, ton: {name: off, preset: 5s}]",
    ]
    plant = parse_plant(plant_text([*rungs, "[rto: {preset: 1h}, set: x]"], locals="x"))
    coverage = Coverage(plant)
    plain, recording = KernelEngine(plant), coverage.new_engine()
    for engine in (plain, recording):
        engine.run(plant.scans_in(2 * 3600_000))
    coverage.collect(recording)
    assert coverage.covered("timer") == 3
    assert recording.scans_worked < plain.scans_worked + 10 < plain.scans / 50
