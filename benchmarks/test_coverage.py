"""`rungsmith test --coverage` against `rungsmith test`, each as a whole command."""

import pytest

from benchmarks.support.measuring import TINY, in_turns
from benchmarks.support.processes import rungsmith
from benchmarks.support.results import against
from rungsmith.project.plant_files import bundled_plants

# The lamp keeps changing, so little of the wait can be skipped.
HOUR_METER = """\
ladder: 1
name: hour_meter
scan: 100ms
inputs: {running: }
outputs: {lamp: , hours: {type: DINT}}
rungs:
  - [running, rto: {name: hour, preset: 1h, reset: hour.Q}, assign: {hours: hours + 1}]
  - [not lit.Q, ton: {name: dark, preset: 500ms}, coil: lamp]
  - [lamp, ton: {name: lit, preset: 500ms}]
"""
SCENARIO = """\
scenario: The hours are counted
plant: ../hour_meter.yaml
steps:
  - set: {{running: true}}
  - wait: {hours}h30m
  - expect: hours = {hours}
"""


@pytest.fixture
def compare(goal):
    def run(plant, title):
        def turn():
            return [rungsmith("test", plant, *flags).seconds for flags in (["--coverage"], [])]

        covered, plain = in_turns(turn, turns=3)  # the first turn fills the cache
        measure = f"`test --coverage`, {title}: time against `test`"
        goal(measure, covered / plain, at_most=3, detail=against(covered, plain))

    return run


@pytest.mark.parametrize("hours", [0] if TINY else [1, 1000])
def test_a_flasher_beside_a_long_wait(hours, compare, tmp_path):
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios" / "hours.yaml").write_text(SCENARIO.format(hours=hours), "utf-8")
    (plant := tmp_path / "hour_meter.yaml").write_text(HOUR_METER, "utf-8")
    compare(plant, f"a flasher beside a wait of {hours:,} h")


@pytest.mark.parametrize("name", ["topeka"] if TINY else bundled_plants())
def test_a_bundled_plant(name, compare):
    compare(name, name)
