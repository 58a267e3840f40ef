"""Drawing time against the size of the plant, and `why` against the length of the run."""

import time
from functools import partial

import pytest

from benchmarks.support.measuring import TINY, before_and_after, best_time
from benchmarks.support.relay_plants import relay_plant
from emitters.drawing.svg import ladder_svg
from emitters.drawing.terminal import ladder_text
from emulator.kernel.engine import KernelEngine
from emulator.stimulus.random_inputs import random_inputs
from ladder.reader.plant import read_plant
from rungsmith.project.plant_files import plant_path
from rungsmith.why.conditions import SignalRef
from rungsmith.why.explanation import explain
from rungsmith.why.recording_engine import RecordingEngine

SMALL, LARGE = (20, 200) if TINY else (1000, 10_000)
PAINTERS = {"SVG": ladder_svg, "text": lambda plant: "\n".join(ladder_text(plant))}


@pytest.mark.parametrize("form", PAINTERS)
def test_drawing_time_is_linear(form, goal):
    def time_per_rung(rungs):
        plant, started = relay_plant(rungs), time.process_time()
        assert str(rungs) in PAINTERS[form](plant)
        return (time.process_time() - started) / rungs

    per_rung = before_and_after(partial(time_per_rung, SMALL), partial(time_per_rung, LARGE))
    goal(
        f"ladder as {form}: time per rung at {LARGE:,} rungs against {SMALL:,}",
        per_rung[1] / per_rung[0],
        at_most=1.3,
        detail=f"{per_rung[1] * 1e6:.0f} us against {per_rung[0] * 1e6:.0f} us",
    )


def test_why_hours_into_a_run(figure):
    plant, hours = read_plant(plant_path("conveyor_line")), 0.1 if TINY else 10
    scans = plant.scans_in(int(hours * 3_600_000))
    inputs = random_inputs(plant, scans, 0)

    def ask():
        history = RecordingEngine(KernelEngine(plant))
        history.run(scans, inputs)
        assert explain(history, SignalRef("fault"), scans - 1).causes

    seconds = best_time(ask, 2, time.process_time)
    figure(f"`why` after {hours} hours of conveyor_line, including the run", seconds, "s")
