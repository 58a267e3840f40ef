"""Proofs of the bundled plants, and of an interlocking that grows until a minute is too short."""

import subprocess
import sys
import time
from itertools import count, takewhile

import pytest

from benchmarks.support.measuring import TINY
from ladder.reader.plant import parse_plant, read_plant
from rungsmith.project.plant_files import bundled_plants
from rungsmith.verify.proof.verdicts import Answer
from tests.support.proving import decide
from tests.support.routes import interlocking

MINUTE = 60
LIKELY_ROUTES = 40  # where the search starts, to spare the smaller proofs


def seconds_to_prove(plant, timeout):
    """None if that is too short."""
    started = time.perf_counter()
    answers = {verdict.answer for verdict in decide(plant, timeout=timeout)}
    assert Answer.REFUTED not in answers
    return time.perf_counter() - started if answers == {Answer.PROVED} else None


def routes(number):
    return parse_plant(interlocking(number))


@pytest.mark.parametrize("name", ["topeka"] if TINY else bundled_plants())
def test_a_bundled_plant(name, goal):
    seconds = seconds_to_prove(read_plant(bundled_plants()[name]), 10 * MINUTE)
    assert seconds
    goal(f"proof of all properties of {name}", seconds, at_most=MINUTE, unit="s")


def test_against_pyrung(goal):
    pytest.importorskip("pyrung")
    mine, theirs = (3, 2) if TINY else (8, 4)
    ours = seconds_to_prove(routes(mine), 10 * MINUTE)
    command = [sys.executable, "-m", "benchmarks.support.pyrung_routes", str(theirs)]
    try:
        printed = subprocess.check_output(command, text=True, timeout=2 * MINUTE).split()
        seconds, ending = float(printed[0]), f"to answer {', '.join(printed[1:])}"
    except subprocess.TimeoutExpired:
        seconds, ending = 2 * MINUTE, "without an answer"
    measure = f"proof of {mine} routes: speed against pyrung's of {theirs}"
    goal(
        measure, seconds / ours, at_least=1, detail=f"{ours:.1f} s against {seconds:.0f} s {ending}"
    )


def test_routes_in_a_minute(figure):
    def proved(number):
        return seconds_to_prove(routes(number), MINUTE)

    larger = [2] if TINY else count(LIKELY_ROUTES, 8)
    smaller = range(LIKELY_ROUTES - 8, 0, -8)
    reached = max(takewhile(proved, larger), default=0) or next(filter(proved, smaller), 0)
    assert reached
    figure("most routes proved within a minute, tried in steps of 8", reached, "routes")
