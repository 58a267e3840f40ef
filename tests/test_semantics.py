"""The rules of docs/language.md, one by one, with values worked out by hand, on every engine."""

import math

import pytest

from tests.support.snippets import ENGINES, follow, started


@pytest.fixture(params=ENGINES)
def start(request):
    return lambda *args, **kwargs: started(*args, engine=request.param, **kwargs)


VALUES = "i:INT=32767 d:DINT=2147483647 u:UDINT=4294967295 m:INT=-7 zero:INT half:REAL=2.5"
VALUES += " w:WORD=16#8001 t:TIME=1s big:REAL=16777216.0"
ARITHMETIC = [
    ("INT", "i + 1", -32768),
    ("DINT", "i + 1", 32768),
    ("LINT", "d + 1", -(2**31)),
    ("LINT", "u + 1", 2**32),
    ("INT", "m / 2", -3),
    ("INT", "m mod 2", -1),
    ("INT", "m / zero", 0),
    ("INT", "m mod zero", 0),
    ("REAL", "half / zero", 0.0),
    ("INT", "REAL_TO_INT(half)", 2),
    ("INT", "REAL_TO_INT(half + 1.0)", 4),
    ("INT", "REAL_TO_INT(big)", 32767),
    ("INT", "REAL_TO_INT(sqrt(-half))", 0),
    ("REAL", "big + 1.0 - big", 0.0),
    ("WORD", "rol(w, 1)", 3),
    ("WORD", "shr(w, 15)", 1),
    ("WORD", "not w and 16#FF", 0xFE),
    ("INT", "limit(0, m, 5)", 0),
    ("INT", "sel(w.15, 1, 2)", 2),
    ("TIME", "t * 3 - T#500ms", 2500),
    ("DINT", "TIME_TO_DINT(t)", 1000),
    ("LREAL", "exp(1.0)", math.e),
]


def test_arithmetic(start):
    rungs = [f"[assign: {{r{n}: '{case[1]}'}}]" for n, case in enumerate(ARITHMETIC)]
    plc = start(rungs, VALUES, " ".join(f"r{n}:{case[0]}" for n, case in enumerate(ARITHMETIC)))
    plc.scan()
    found = [(type, text, plc[f"r{n}"]) for n, (type, text, _) in enumerate(ARITHMETIC)]
    assert found == ARITHMETIC
    assert [w.message for w in plc.warnings] == [f"rung {n} divided by zero" for n in (7, 8, 9)]


@pytest.mark.parametrize(
    ("box", "a", "b", "y"),
    [
        ("ton: 20ms", "1111011", "0000000", "0011000"),
        ("ton: 0s", "1110", "0000", "0110"),
        ("tof: 20ms", "0100001", "0000000", "0111001"),
        ("tp: 30ms", "10110010", "00000000", "11100011"),
        ("rto: {name: k, preset: 20ms, reset: b}", "11011000", "00000010", "00001100"),
        ("ctu: {name: k, preset: 2, reset: b}", "1010101", "0000100", "0011000"),
        ("sr: {name: k, reset: b}", "10010", "00111", "11010"),
        ("rs: {name: k, reset: b}", "10010", "00110", "11000"),
        ("pulse: falling", "01100", "00000", "00010"),
    ],
)
def test_boxes(start, box, a, b, y):
    assert follow(start([f"[a, {box}, coil: y]"]), "y", a=a, b=b) == y


def test_a_timer_in_an_unpowered_call_catches_up(start):
    block = "blocks: {f: {outputs: {q: }, rungs: [[ton: 30ms, coil: q]]}}"
    plc = start(["[a, call: {block: f, name: one, out: {q: y}}]"], more=block)
    assert follow(plc, "y", a="1000010") == "0000011"


def test_an_index_out_of_range_reads_zero_and_discards_a_write(start):
    rungs = ["[assign: {'buf[n]': 7}]", "[assign: {x: 'buf[n] + buf[1]'}]"]
    plc = start(rungs, "n:INT", "x:INT", "buf:ARRAY[1..2]~OF~SINT")
    assert follow(plc, "x", n="03213") == "00" + "7" + "14" + "7"
    assert {warning.code for warning in plc.warnings} == {"index-out-of-range"}


def test_an_error_inside_an_edge_counts_without_power_since_the_edge_is_updated(start):
    plc = start(["[a, assign: {y: rising(1 / n > 0)}]"], "a n:INT")
    assert follow(plc, "y", a="0") == "0"
    assert [warning.code for warning in plc.warnings] == ["division-by-zero"]


def test_a_jump_skips_rungs_whose_coils_keep_their_values(start):
    plc = start(["[a, jump: on]", "[b, coil: y]", "{label: on, rung: [b, coil: z]}"], outputs="y z")
    assert follow(plc, "y", a="0110", b="1000") == "1110"
    assert follow(plc, "z", a="11", b="10") == "10"


def test_a_subroutine_runs_only_when_powered(start):
    plc = start(["[a, subroutine: s]"], more="subroutines: {s: [[b, coil: y]]}")
    assert follow(plc, "y", a="0101", b="1100") == "0110"


def test_the_field_runs_before_the_rungs(start):
    plc = start(["[not a, coil: y]"], "a b", more="field: {rungs: [[y, coil: a]]}")
    assert follow(plc, "y", b="0000") == "1010"


def test_a_power_cycle_keeps_inputs_and_retained_boxes_and_repeats_the_first_scan(start):
    counters = (
        "[a, any: [ctu: {name: kept, preset: 9, retain: true}, ctu: {name: lost, preset: 9}]]"
    )
    plc = start([counters, "[first_scan and b, coil: y]"])
    assert follow(plc, "y", a="1010", b="1111") == "1000"
    plc.power_cycle()
    plc.scan()
    assert (plc["kept.CV"], plc["lost.CV"], plc["y"]) == (2, 0, True)


def test_a_forced_tag_discards_writes_and_keeps_its_value_when_let_go(start):
    plc = start(["[a, set: p]", "[b, reset: p]", "[p, coil: y]"], locals="p")
    plc.force(p=True)
    assert follow(plc, "y", a="00", b="11") == "11"
    plc.unforce("p")
    assert follow(plc, "y", a="00", b="01") == "10"
