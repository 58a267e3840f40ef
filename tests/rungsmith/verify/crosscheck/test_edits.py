"""Edited ST that differs from the rungs in a way that is easy to overlook."""

import json
from functools import partial
from pathlib import Path

import pytest

PLANT = """name: sump
inputs: {start: {at: "%IX0.0"}, stop: {at: "%IX0.1"}, level: {type: INT, at: "%IW2"}}
outputs: {pump: {at: "%QX0.0"}, lamp: {at: "%QX0.1", retain: true}}
settings:
  top: {type: INT, initial: 50, range: [20, 80], retain: true, at: "%MW0"}
  table: {type: "ARRAY[0..1] OF INT"}
locals: {worn: {retain: true}}
rungs:
  - [(start or pump) and not stop and level < top, coil: pump]
  - [start and stop, set: lamp]
  - ["level = table[0]", reset: lamp]
  - [start and not start, set: worn]
"""
FILES = {"twincat": "sump.TcPOU", "codesys": "sump.xml"}
WITH_A_BLOCK = """name: sump
structures: {Recipe: {heat: {type: INT}}}
blocks: {Fan: {outputs: {run: }, settings: {manual: }, rungs: [[manual, coil: run]]}}
outputs: {hot: , blowing: }
locals: {rec: {type: Recipe}, limit_on: }
settings: {rec.heat: , top: {type: INT}}
rungs:
  - [rec.heat > top or limit_on, coil: hot]
  - [call: {block: Fan, name: fan1, out: {run: blowing}}]
"""
CALL = '"sump_DB"();'


def declared(text, section="VAR"):
    """The change that adds a variable."""
    return ["worn : BOOL;", f"worn : BOOL; END_VAR {section} {text};"]


BYPASS = ["(* Rung 2 *)", "pump := pump OR bypass;"]
SCL_BYPASS = ["// Rung 2", "#pump := #pump OR #bypass;"]


@pytest.fixture
def edited(cli):
    """Cross-checks an export in which text has been replaced."""

    def run(target, *changes, plant=PLANT, flags=(), options=("--scans", 400)):
        Path("sump.yaml").write_text(plant, encoding="utf-8")
        path = Path(FILES.get(target, "sump.st"))
        assert cli("export", "sump.yaml", "-t", target, "-o", path, *flags).exit_code == 0
        text = path.read_text(encoding="utf-8")
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text, text
            text = text.replace(old, new)
        path.write_text(text, encoding="utf-8")
        return cli("crosscheck", "sump.yaml", "--target", target, "--st", path, *options)

    return run


@pytest.mark.parametrize(
    ("target", "changes", "words"),
    [
        # Addresses.
        ("openplc", ["%QX0.0", "%QX0.5"], "pump at %QX0.0, but in the ST it is at %QX0.5"),
        (
            "openplc",
            ["start AT %IX0.0", "start AT %IX0.1", "stop AT %IX0.1", "stop AT %IX0.0"],
            "start at",
        ),
        ("openplc", [" AT %IW2", ""], "nothing connects it"),
        ("codesys", ['address="%IX0.1"', 'address="%IX1.1"'], "it is at %IX1.1"),
        ("twincat", ["lamp_io := lamp;", "lamp_io := NOT lamp;"], "%QX0.1 holds"),
        ("siemens", [".stop := %I0.1", ".stop := %I0.0"], ": stop"),
        ("siemens", [".stop := %I0.1", ".stop := %I7.1"], "stop at %IX0.1"),
        ("siemens", ['%Q0.0 := "sump_DB".pump', '%Q0.0 := "sump_DB".lamp'], "%QX0.0 holds"),
        ("siemens", ['"sump_DB"();', ""], "MISMATCH"),
        ("siemens", ['"sump_DB"();', '"sump_DB"(); "sump_DB".pump := FALSE;'], "pump"),
        # Settings.
        ("iec", ["level < top", "level < 50"], "pump"),
        ("iec", ["level < top", "level < MIN(top, 79)"], "pump"),
        ("iec", ["top : INT := 50", "top : INT := 51"], "top"),
        ("twincat", ["top := top_last;", ""], "): top"),
        ("twincat", ["IF linked AND (top_io <> top_last)", "IF TRUE"], "top"),
        ("twincat", ["VAR\n    table", "VAR CONSTANT\n    table"], "table[0] is CONSTANT"),
        # Declarations.
        ("iec", ["VAR RETAIN\n    worn", "VAR\n    worn"], "worn is not retained"),
        ("iec", ["VAR_OUTPUT\n    pump", "VAR\n    pump"], "pump is not under VAR_OUTPUT"),
        # More that the outside can write.
        ("iec", [*declared("bypass : BOOL", "VAR_INPUT"), *BYPASS], "bypass, which is an input"),
        ("iec", [*declared("bypass : BOOL", "VAR_IN_OUT"), *BYPASS], "bypass, which is an in-out"),
        (
            "openplc",
            ["Config0", "Config0 VAR_GLOBAL bypass : BOOL; END_VAR", *BYPASS],
            "bypass, which is a global",
        ),
        ("openplc", [*declared("bypass AT %IX0.7 : BOOL"), *BYPASS], "a variable at %IX0.7"),
        ("twincat", [*declared("bypass AT %I* : BOOL"), *BYPASS], "a variable at %I*"),
        ("siemens", [*declared("bypass : BOOL", "VAR_INPUT"), *SCL_BYPASS], "reads bypass"),
        (
            "siemens",
            [*declared("bypass : BOOL"), *SCL_BYPASS, CALL, f'"sump_DB".bypass := %I0.7; {CALL}'],
            "uses %IX0.7",
        ),
        ("siemens", [":= %I0.0", ":= %I0.0 OR %I0.7"], "reads %IX0.7"),
        ("siemens", [CALL, f'IF %I0.7 THEN "sump_DB".stop := FALSE; END_IF; {CALL}'], "%IX0.7"),
        ("siemens", [CALL, f"IF %I0.7 THEN RETURN; END_IF; {CALL}"], "uses %IX0.7"),
        ("siemens", [CALL, f"IF %I0.7 THEN {CALL} END_IF; {CALL}"], "uses %IX0.7"),
        # Writes over the plant's addresses.
        ("siemens", [CALL, f"{CALL} %QB0 := 16#FF;"], "writes %QB0, which overlaps pump"),
        ("siemens", [CALL, f"%IB3 := 0; {CALL}"], "writes %IB3, which overlaps level"),
        ("twincat", [*declared("z AT %QB0 : BYTE"), "(* Rung 2 *)", "z := 255;"], "overlaps pump"),
        ("twincat", declared("z AT %QW0 : WORD := 1"), "overlaps pump"),
        # Numbers and durations that the rungs do not have.
        (
            "iec",
            ["(level < top);", "(level < top) OR (level = 4711);"],
            "based on the edited lines",
        ),
        (
            "iec",
            [
                "worn : BOOL;",
                "worn : BOOL; END_VAR VAR t : TON;",
                "(* Rung 2 *)",
                "t(IN := start, PT := T#2h); pump := pump OR t.Q;",
            ],
            "based on the edited lines",
        ),
    ],
)
def test_it_is_a_mismatch(edited, target, changes, words):
    result = edited(target, *changes, options=("--scans", 1000))
    assert (result.exit_code, words in result.output) == (1, True), result.output


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["manual : BOOL;", "manual, hot : BOOL;", ":= manual", ":= manual OR hot"], "of Fan"),
        (["manual : BOOL;", "manual, x : BOOL;", "fan1.run", "fan1.run OR fan1.x"], "of Fan"),
        (["heat : INT;", "heat, more : INT;", "rec.heat >", "rec.heat + rec.more >"], "rec.more"),
        (["VAR\n    limit_on : BOOL;", "VAR_INPUT limit_on : BOOL; END_VAR VAR"], "limit_on, wh"),
        (["top : INT;", "END_VAR VAR top : INT;"], "top is a setting, but"),
        (["VAR_INPUT\n    manual", "VAR\n    manual"], "fan1.manual is a setting, but"),
        (["rec : Recipe;", "END_VAR VAR rec : Recipe;"], "rec.heat is a setting, but"),
    ],
)
def test_the_outside_must_reach_the_same_parts_of_blocks_and_structures(edited, changes, words):
    result = edited("iec", *changes, plant=WITH_A_BLOCK)
    assert (result.exit_code, words in result.output) == (1, True), result.output


@pytest.mark.parametrize(
    ("target", "changes"),
    [
        ("iec", declared("spare : BOOL", "VAR_INPUT")),
        ("openplc", declared("spare AT %IX0.7 : BOOL")),
        ("twincat", declared("spare AT %QB0 : BYTE")),
        (
            "openplc",
            ["Config0", "Config0 VAR_GLOBAL CONSTANT bypass : BOOL := FALSE; END_VAR", *BYPASS],
        ),
        (
            "iec",
            [
                "FUNCTION_BLOCK sump",
                "VAR_GLOBAL g : BOOL; END_VAR PROGRAM other VAR x : BOOL; END_VAR x := g;"
                " END_PROGRAM FUNCTION_BLOCK sump",
            ],
        ),
    ],
)
def test_what_cannot_change_the_plant_is_no_mismatch(edited, target, changes):
    result = edited(target, *changes)
    assert result.exit_code == 0 and "not checked" not in result.output, result.output


def test_scl_without_its_wiring_is_a_mismatch(edited, cli):
    assert edited("siemens", options=("--scans", 100)).exit_code == 0
    text = Path("sump.st").read_text("utf-8")
    Path("sump.st").write_text(text[: text.index('FUNCTION "sump_scan"')], "utf-8")
    result = cli("crosscheck", "sump.yaml", "--target", "siemens", "--st", "sump.st")
    assert result.exit_code == 1 and "start at %IX0.0, but in the ST nothing" in result.output


def test_a_word_beside_the_bits_is_unchecked_where_they_are_apart(edited):
    plant = "name: sump\ninputs: {a: {at: '%IX0.0'}}\noutputs: {y: {at: '%QX0.0'}}\n"
    run = partial(edited, "openplc", plant=plant + "rungs: [[a, coil: y]]")
    changes, strict = ["a AT", "z AT %QB0 : BYTE; a AT"], ("--scans", 100, "--strict")
    assert run(*changes, options=strict).exit_code == 0
    result = run(*changes, "(* Rung 1 *)", "z := BYTE#255;", options=strict)
    assert result.exit_code == 1 and result.stdout.startswith("INCOMPLETE: some addresses")
    assert "warning[not-checked]: the wiring of %QB0" in result.output


def test_a_block_in_two_files_is_refused_with_both_names(edited, cli):
    edited("twincat", options=("--scans", 1))
    Path("copy.TcPOU").write_bytes(Path("sump.TcPOU").read_bytes())
    result = cli("crosscheck", "sump.yaml", "--target", "twincat", "--st", "copy.TcPOU")
    assert result.exit_code == 2 and "already declared on line 4 of sump.TcPOU" in result.output


@pytest.mark.parametrize(
    ("target", "changes", "words"),
    [
        ("openplc", ["PROGRAM instance0 WITH task0 : sump;", ""], "must run sump once"),
        ("openplc", ["END_RESOURCE", "PROGRAM b WITH task0 : sump; END_RESOURCE"], "sump once"),
        ("openplc", [" WITH task0", ""], "is not the plant's scan time, 10ms"),
        ("openplc", ["PRIORITY", "SINGLE := x, PRIORITY"], "is not the plant's scan time"),
        (
            "openplc",
            ["PROGRAM instance0 WITH task0", "TASK b(INTERVAL := T#1s); PROGRAM i WITH b"],
            "is not the plant's scan time",
        ),
        ("openplc", ["level AT", "other AT %QX0.0 : BOOL; level AT"], "two variables are at"),
        ("openplc", ["(* Rung 2 *)", "{ return; }"], "this pragma"),
        ("twincat", ["(* Rung 2 *)", "{IF defined(x)}", "(* Rung 3 *)", "{END_IF}"], "this pragma"),
        ("twincat", ["</POU>", '<Method Name="FB_init"/></POU>'], "FB_init"),
        ("siemens", ["'TRUE'", "'FALSE'"], "this pragma"),
        ("siemens", ['NON_RETAIN\n"sump"', 'NON_RETAIN\n"other"'], "an instance of sump"),
        ("iec", ["table : ", "other : ", "table[0]", "other[0]"], "has no variable table[0]"),
    ],
)
def test_what_cannot_be_run_is_refused(edited, target, changes, words):
    result = edited(target, *changes)
    assert (result.exit_code, words in result.output) == (2, True), result.output


def test_a_statement_that_never_ran_is_named(edited):
    change = "IF (level * 3 = 14133) AND (top + level = 4742) AND pump THEN lamp := TRUE; END_IF;"
    result = edited("iec", "(* Rung 2 *)", change)
    assert result.exit_code == 0
    assert result.stdout.startswith("INCOMPLETE: some edited statements never ran")
    assert "edited, but never ran: sump.st:" in result.stdout
    assert "warning[not-checked]: no run reached" in result.output


@pytest.mark.parametrize("target", ["openplc", "codesys", "twincat", "siemens"])
def test_addresses_that_the_plant_does_not_give_are_named(edited, target):
    plant = PLANT.replace('stop: {at: "%IX0.1"}', "stop: ")
    result = edited(target, plant=plant, flags=["--assign-addresses"])
    assert result.exit_code == 0 and result.stdout.startswith("INCOMPLETE: some addresses")
    assert "addresses that were not checked: %IX0.1\n" in result.stdout


def test_the_verdict_says_what_it_rests_on(edited):
    assert "  Assumed to stay in range: top (20 to 80)." in edited("iec").stdout
    found = json.loads(edited("iec", options=("--scans", 1, "--json")).stdout)
    assert found["rests_on"]["settings"] == ["top", "table"]
    assert found["complete"] and not found["rests_on"]["power_cycles"]


def test_a_plant_with_a_gap_is_never_a_plain_agreement(edited):
    plant = f"{PLANT}  - [untranslated: {{text: PID(), writes: [], passes_power: true}}]\n"
    assert edited("iec", plant=plant).stdout.startswith("INCOMPLETE: some logic is not translated")
    assert "does nothing and hands on its power: PID()" in Path("sump.st").read_text("utf-8")
    assert not json.loads(edited("iec", plant=plant, options=["--json"]).stdout)["complete"]


def test_a_setting_that_the_rungs_clear_is_written_again_in_the_replay(edited, cli):
    plant = "name: sump\nsettings: {go: }\nlocals: {n: {type: INT}}\n"
    plant += "rungs: [[go, assign: {n: n + 1}, reset: go]]"
    result = edited("iec", "n := n + 1;", "n := MIN(n + 1, 2);", plant=plant)
    assert result.exit_code == 1 and "#" not in result.output
    words = ("crosscheck", "sump.yaml", "--replay", "sump-mismatch.yaml")
    assert (cli(*words, "--st", "sump.st").exit_code, cli(*words).exit_code) == (1, 0)


def test_a_local_array_that_was_made_shorter_is_a_mismatch_though_no_run_reaches_its_end(edited):
    plant = """name: sump
inputs: {push: }
locals: {log: {type: "ARRAY[0..4999] OF INT"}, at: {type: INT}}
rungs: [[rising(push), assign: {"log[at]": 1, at: at + 1}]]
"""
    result = edited("iec", "ARRAY[0..4999]", "ARRAY[0..3999]", plant=plant)
    assert result.exit_code == 1
    assert "the array in the ST has no log[4999]" in result.output
