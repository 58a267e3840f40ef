import json
from pathlib import Path

import pytest

from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.scenarios.player import play
from ladder.reader.plant import parse_plant
from ladder.reader.scenario import parse_scenarios
from ladder.reference.interpreter import Interpreter
from rungsmith.why.conditions import SignalRef
from rungsmith.why.explanation import explain, recording_engine_for
from rungsmith.why.recording_engine import RecordingEngine

PLANT = """\
ladder: 1
name: belt
inputs: {start: , stop_ok: {initial: true}, eye: , auto: , n: {type: INT}}
outputs: {belt: , jam: , done: , lamp: , fan: , skipped: , tidy: }
locals: {status: {type: WORD}, total: {type: DINT}, buf: {type: "ARRAY[0..3] OF BOOL"}}
blocks:
  Starter:
    inputs: {run: }
    in_outs: {starts: {type: DINT}}
    outputs: {on: }
    rungs:
      - [run, tof: 1s, coil: on]
      - [rising(run), assign: {starts: starts + 1}]
subroutines:
  clean: [[eye, coil: tidy]]
rungs:
  - [(start or belt) and stop_ok and not jam, coil: belt]
  - [belt and eye, ton: {name: blocked, preset: 5s}, set: jam]
  - [not stop_ok, reset: jam]
  - [falling(eye), ctu: {name: parts, preset: 12}, coil: done]
  - [jam and not dark.Q, ton: {name: lit, preset: 500ms}, coil: lamp]
  - [lit.Q, ton: {name: dark, preset: 500ms}]
  - [call: {block: Starter, name: m, in: {run: belt}, in_out: {starts: total}, out: {on: fan}}]
  - [n > 2, coil: status.3, set: "buf[n]"]
  - [auto, subroutine: clean]
  - [not auto, jump: end]
  - [eye, coil: skipped]
"""
RUN = "{set: {start: true}}, {wait: 1s}, {set: {start: false}}, {wait: 1s}"
CUT = "{power_cycle: true}, {scans: 9}"
JAM = f"{RUN}, {{set: {{eye: true}}}}"


def scenario_text(steps, title="t"):
    return f"scenario: {title}\nplant: belt.yaml\nsteps: [{steps}]\n"


def why(tag, steps, bit=None, history=None):
    history = history or recording_engine_for(parse_plant(PLANT), 0)
    play(parse_scenarios(scenario_text(steps), history.plant)[0], history)
    return explain(history, SignalRef(tag, bit), history.scans - 1)


def texts(lines):
    return [line.text for line in lines]


def test_it_goes_from_the_contact_through_latch_and_timer_to_the_input():
    assert str(why("belt", f"{JAM}, {{wait: 6s}}")) == (
        """\
belt is off at 7.99s (scan 799), and has been since 7.01s.
Why it has this value:
  belt is off because start is off and jam is on  [rung 1, line 17]
    jam is on: it was set at 7s, and is latched  [rung 2, line 18]
      it is not reset because stop_ok is on  [rung 3, line 19]
What led to this:
  2s     input eye went on
  2s     blocked started timing, because eye is on  [rung 2, line 18]
  7s     blocked.Q went on: it has expired after 5s  [rung 2, line 18]
  7s     jam was set, because blocked.Q is on  [rung 2, line 18]
  7.01s  belt went off, because jam is on  [rung 1, line 17]"""
    )


@pytest.mark.parametrize(
    ("tag", "steps", "held_by"),
    [
        ("belt", RUN, "belt is on: it is sealed in by its own contact, while stop_ok is on and"),
        (
            "jam",
            f"{JAM}, {{scans: 301}}",
            "blocked.Q is off: it has run 3s of 5s, because belt is on",
        ),
        ("done", f"{JAM}, {{scans: 1}}, {{set: {{eye: false}}}}, {{scans: 2}}", "counted 1 of 12"),
        (
            "fan",
            f"{RUN}, {{set: {{stop_ok: false}}}}, {{scans: 26}}",
            "run 0.25s of 1s, because belt is",
        ),
        ("belt", "{force: {jam: true}}, {scans: 2}", "jam is on because it is forced"),
        ("tidy", JAM + ", {scans: 1}", "subroutine clean is not called because auto is off"),
        ("skipped", JAM + ", {scans: 1}", "its rung is jumped over because auto is off"),
        ("buf[3]", "{set: {n: 3}}, {scans: 1}", "it is held set because n > 2 is true (n is 3)"),
        ("eye", "{scans: 1}", "eye is off, and is an input"),
    ],
)
def test_what_holds_it(tag, steps, held_by):
    assert held_by in "\n".join(texts(why(tag, steps).reasons))


@pytest.mark.parametrize(
    ("tag", "steps", "origin", "scan"),
    [
        ("total", RUN, "input start went on", 0),
        ("tidy", JAM + ", {scans: 9}, {set: {auto: on}}, {scans: 5}", "input auto went on", 209),
        ("belt", f"{RUN}, {{force: {{jam: true}}}}, {{scans: 5}}", "jam was forced on", 200),
        ("jam", f"{JAM}, {{wait: 6s}}, {CUT}", "jam went off in a power cycle", 800),
        ("belt", f"{RUN}, {CUT}", "belt went off in a power cycle", 200),
    ],
)
def test_the_origin(tag, steps, origin, scan):
    assert why(tag, steps).causes[0][:2] == (origin, scan)


@pytest.mark.parametrize("engine", [KernelEngine, ReferenceEngine])
def test_a_power_cycle_resets_the_elapsed_time(engine):
    history = RecordingEngine(engine(parse_plant(PLANT)))
    found = why("blocked.ET", f"{JAM}, {{wait: 1s}}, {CUT}", history=history)
    assert str(found).startswith("blocked.ET is 0s at 3.08s (scan 308), and has been since 3s.")


def test_a_bit_changes_apart_from_its_word():
    found = why("status", "{scans: 3}, {set: {n: 3}}, {scans: 3}", bit=3)
    assert texts(found.causes) == [
        "input n became 3",
        "status.3 went on, because n > 2 is true (n is 3)",
    ]


def test_three_hours_of_a_flasher_lead_back_to_the_input_with_few_scans_interpreted(monkeypatch):
    watched, original = [], Interpreter.scan
    monkeypatch.setattr(Interpreter, "scan", lambda *args: watched.append(1) or original(*args))
    found = why(
        "lamp", f"{JAM}, {{wait: 3h}}", history=RecordingEngine(KernelEngine(parse_plant(PLANT)))
    )
    assert found.causes[0][:2] == ("input eye went on", 200)
    assert len(found.causes) <= 12
    assert 0 < len(watched) < 50


@pytest.fixture
def files(cli):
    Path("belt.yaml").write_text(PLANT, encoding="utf-8")
    Path("in.csv").write_text("time,start,eye\n1,1,0\n2,0,1\n", encoding="utf-8")
    failing = scenario_text(f"{JAM}, {{expect: belt and stop_ok, for: 9s}}", "keeps going")
    text = f"{scenario_text(RUN, 'starts')}---\n{failing}"
    Path("tests.yaml").write_text(text, encoding="utf-8")


def test_the_command_takes_an_input_file(cli, files):
    found = json.loads(
        cli("why", "belt.yaml", "JAM", "--inputs=in.csv", "--at=8s", "--json").stdout
    )
    assert (found["tag"], found["value"], found["scan"], found["since"]) == ("jam", True, 800, 7)
    assert found["causes"][0] == {
        "text": "input eye went on",
        "time": 2,
        "rung": None,
        "line": None,
    }


@pytest.mark.parametrize("choice", [["--scenario=tests.yaml", "-k", "sta"], ["--scenario=starts"]])
def test_the_command_takes_a_scenario(cli, files, choice):
    assert "belt is on at 1.5s" in cli("why", "belt.yaml", "belt", "--at=1.5s", *choice).stdout


def test_a_failed_expectation_prints_the_same(cli, files):
    asked = cli("why", "belt.yaml", "belt", "-k", "keeps").stdout.splitlines()[1:]
    tested = cli("test", "tests.yaml", "--engine=reference").stdout
    assert len(asked) > 5
    assert "\n".join(" " * 8 + line for line in asked) in tested


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["blet"], "did you mean belt?"),
        (["buf"], "not a single tag"),
        (["belt", "--at=soon"], "not a duration"),
        (["belt", "--scenario=tests.yaml"], "2 scenarios match"),
        (["belt", "--scenario=gone.yaml"], "cannot read"),
        (["belt", "-k", "keeps", "--at=1m"], "the scenario fails here at 7s10ms"),
        (["belt", "-k", "keeps", "--inputs=in.csv"], "not both"),
    ],
)
def test_bad_usage(cli, files, words, message):
    result = cli("why", "belt.yaml", *words)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_contact_that_changed_later_in_the_scan():
    steps = f"{JAM}, {{expect: jam, within: 9s}}"
    assert "jam was off at that point of the scan" in why("belt", steps).reasons[0].text
