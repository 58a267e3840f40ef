"""Start-up must not depend on the size of arrays. Work is counted in lines of Python that run."""

import sys
from pathlib import Path

import pytest

import rungsmith
from emulator.csv_inputs.headings import ColumnOptions
from emulator.csv_inputs.reader import read_inputs
from ladder.model.signals import signals, write_ports
from ladder.reader.plant import parse_plant
from ladder.reader.scenario import parse_scenarios

INTS = '{type: "ARRAY[1..SIZE] OF INT"}'
RANGED = '{type: "ARRAY[1..SIZE] OF INT", range: [1, 9]}'
PAIR = "structures: {Pair: {x: {type: INT, initial: 3}, flag: }}\n"
READ = '[assign: {y: "a[n]"}]'
WRITE = '[assign: {"a[n]": n, y: "a[n]"}]'


def plant(rung, more="", **sections):
    declared = {"inputs": "n: {type: INT}", "outputs": "y: {type: INT}"}
    for section, tags in sections.items():
        declared[section] = ", ".join(filter(None, (declared.get(section), tags)))
    lines = (f"{section}: {{{tags}}}\n" for section, tags in declared.items())
    return f"{more}{''.join(lines)}rungs: [{rung}]\n"


def block(rung, **sections):
    return "blocks:\n  B:\n    " + plant(rung, **sections).replace("\n", "\n    ").rstrip(" ")


CALL = "[call: {block: B, name: b, in: {n: n}, out: {y: y}MORE}]"
# Each has one of its elements, by name.
PLANTS = {
    "local": (plant(WRITE, locals=f"a: {INTS}"), "a[n]"),
    "input": (plant(READ, inputs=f"a: {RANGED}"), "a[n]"),
    "output": (plant(WRITE, outputs=f"a: {INTS}"), "a[n]"),
    "setting": (plant(READ, settings=f"a: {RANGED}"), "a[n]"),
    "setting with one port": (
        plant('[assign: {"a[7]": n, y: "a[n]"}]', settings=f"a: {INTS}"),
        "a[n]",
    ),
    "written by a gap": (
        plant(f"{READ}, [untranslated: {{text: FAL, writes: [a]}}]", locals=f"a: {INTS}"),
        "a[n]",
    ),
    "structures": (
        plant(WRITE.replace("[n]", "[n].x"), PAIR, locals="a: " + INTS.replace("INT", "Pair")),
        "a[n].x",
    ),
    "in a block": (plant(CALL.replace("MORE", ""), block(WRITE, locals=f"a: {INTS}")), "b.a[n]"),
    "in-out": (
        plant(
            CALL.replace("MORE", ", in_out: {a: a}"),
            block(WRITE, in_outs=f"a: {INTS}"),
            locals=f"a: {INTS}",
        ),
        "a[n]",
    ),
}


def lines_run(work):
    count, before = 0, sys.gettrace()

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return count


def assert_same_work(start, kind):
    """`start` gets the files p.yaml, s.yaml and in.csv, and the name of an element."""
    text, element = PLANTS[kind]
    steps = f'[set: {{n: 5}}, {{expect: "{element} = y", within: 1s}}]'
    Path("s.yaml").write_text(f"scenario: s\nplant: p.yaml\nsteps: {steps}\n", encoding="utf-8")
    Path("in.csv").write_text("time,n\n0,5\n", encoding="utf-8")
    counts = []
    for size in (99, 100, 50_000):  # the first fills the caches
        Path("p.yaml").write_text(text.replace("SIZE", str(size)), encoding="utf-8")
        counts.append(lines_run(lambda: start(element.replace("[n]", "[5]"))))
    assert counts[2] < counts[1] + 10_000


@pytest.mark.filterwarnings("ignore:.*incomplete")
@pytest.mark.parametrize("kind", PLANTS)
def test_reading_a_plant_with_its_scenarios_and_inputs(kind, tmp_path, monkeypatch):
    def start(element):
        assert isinstance(rungsmith.load("p.yaml").warnings, list)
        model = parse_plant(Path("p.yaml").read_text(encoding="utf-8"))
        assert signals(model)[element].name == element and len(signals(model)) > 99
        assert len(write_ports(model)) == (kind == "setting with one port")
        assert parse_scenarios(Path("s.yaml").read_text(encoding="utf-8"), model)
        assert len(read_inputs(Path("in.csv"), model, list, ColumnOptions()).rows) == 1

    monkeypatch.chdir(tmp_path)
    assert_same_work(start, kind)


@pytest.mark.parametrize("kind", PLANTS)
def test_the_commands_that_run_a_plant(kind, cli):
    def start(_):
        assert cli("run", "p.yaml", "--inputs", "in.csv").exit_code == 0
        assert cli("test", "s.yaml").exit_code == 0

    assert_same_work(start, kind)


@pytest.mark.filterwarnings("ignore:.*incomplete")
@pytest.mark.parametrize("kind", PLANTS)
def test_the_emulator_of_the_python_api(kind, tmp_path, monkeypatch):
    def start(element):
        emulator = rungsmith.Emulator(rungsmith.load("p.yaml"))
        emulator["n"] = 5
        emulator.scan()
        assert emulator[element] == emulator["y"]

    monkeypatch.chdir(tmp_path)
    assert_same_work(start, kind)
