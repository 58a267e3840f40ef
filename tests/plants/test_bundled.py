import re
from functools import cache
from pathlib import Path

import pytest

from emulator.property_checker import PropertyChecker
from emulator.run_slicing import run
from emulator.stimulus.random_inputs import random_chunks
from ladder.analysis.checks import check_plant
from ladder.model.plant import Claim
from ladder.reader.plant import read_plant
from rungsmith.project.scenario_files import own_scenarios
from rungsmith.running.engines import make_engine
from rungsmith.verify.testing import coverage_report
from rungsmith.verify.testing.results import run_scenario
from tests.support.cases import BUNDLED

PAGES = Path(__file__).parents[2] / "docs" / "plants"

pytestmark = pytest.mark.parametrize("name", BUNDLED)


@cache
def bundled(name):
    plant = read_plant(BUNDLED[name])
    return plant, own_scenarios(plant)


def test_it_has_no_warning_and_a_doc_on_every_rung(name):
    plant, _ = bundled(name)
    assert check_plant(plant) == []
    assert [str(r) for circuit in plant.circuits for r in circuit.all_rungs if not r.doc] == []


def test_its_scenarios_pass_and_reach_all_that_is_reachable(name):
    plant, scenarios = bundled(name)
    results = [run_scenario(scenario) for scenario in scenarios]
    assert [result.explanation() for result in results if not result.passed] == []
    assert [warning for result in results for warning in result.warnings] == []
    reached = {prop.name for result in results for prop in result.outcome.reached}
    assert reached == {prop.name for prop in plant.properties if prop.claim is Claim.REACHABLE}


def test_its_scenarios_cover_it(name):
    scenarios = bundled(name)[1]
    (coverage,) = coverage_report.empty_reports(scenarios).values()
    for scenario in scenarios:
        if scenario.plant is coverage.plant:
            coverage.add(scenario)
    assert (coverage.percent("coil"), coverage.percent("timer")) == (100, 100)
    assert coverage.percent("contact") >= 90


def test_ten_million_random_scans_break_no_property(name):
    plant, _ = bundled(name)
    engine = make_engine(plant)
    verdicts = PropertyChecker(engine)
    for scans, rows in random_chunks(plant, 10_000_000, seed=1):
        run(engine, scans, verdicts, rows)
    assert (engine.scans, verdicts.broken_assumption) == (10_000_000, None)
    assert [prop.name for prop in verdicts.broken] == []


def test_its_page_names_tags_and_scenarios_that_exist(name):
    plant, scenarios = bundled(name)
    page = (PAGES / f"{name}.md").read_text("utf-8")
    table = page.split("## Behaviours and their scenarios")[1].split("\n## ")[0]
    cited = set(re.findall(r'"([^"]+)"', table))
    assert cited
    assert cited - {scenario.name for scenario in scenarios} == set()
    rows = re.findall(r"^\|[^|]*", page.split("## Tags")[1].split("\n## ")[0], re.M)
    listed = set(re.findall(r"`([^`]+)`", "".join(rows)))
    assert listed
    assert listed - set(plant.main.tags) == set()
