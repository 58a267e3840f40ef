"""The plants that are timed against matiec, each with its inputs and its goal."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path

import pytest

from benchmarks.support import industrial_plants as shapes
from benchmarks.support.controller_inputs import inputs_read
from benchmarks.support.measuring import TINY
from benchmarks.support.relay_plants import busy_inputs, relay_logic
from benchmarks.support.results import Group
from emulator.signal_table import SCAN, columns
from ladder.reader.plant import parse_plant
from ladder.reader.vendor import import_file
from rungsmith.project.plant_files import bundled_plants

QUIET_GAP = 1000  # scans between input changes
CORPUS, PROJECTS = "RUNGSMITH_CORPUS", "RUNGSMITH_PROJECTS"

# The ten files of those two folders whose imported YAML is the longest, from small to large.
CONTROLLER_FILES = {
    "chirp test": (PROJECTS, "plcopen/jrl_cari_cnr_unibs_chirptest_fullplcproject.xml"),
    "mash water": (CORPUS, "l5x/reh_mashwater_auto.L5X"),
    "booster compressor": (PROJECTS, "l5x/C-White-1_BoosterCompressor_20260128.L5X"),
    "conveyor": (CORPUS, "l5x/petem_conveyor.L5X"),
    "NTP clock": (PROJECTS, "l5x/patrickjmcd_NTP.L5X"),
    "PLC emulator": (PROJECTS, "l5x/fanno_Plc_emulator.L5X"),
    "drop tub": (CORPUS, "l5x/reh_droptub_auto.L5X"),
    "PackML states": (CORPUS, "l5x/medders_packml_state.L5X"),
    "receiving devices": (CORPUS, "l5x/reh_receiving_devices.L5X"),
    "machine SD168700": (PROJECTS, "l5x/MateuszKon_SD168700_31MAY2021.L5X"),
}


@dataclass(eq=False)
class Workload:
    name: str
    group: Group
    make_text: Callable
    goals: dict  # by load: how many times as fast as matiec
    make_inputs: Callable = inputs_read

    def __str__(self):
        """Its name in the id of a test, which `pytest -k` can pick."""
        return f"{self.group.name.lower()}-{self.name.replace(',', '').replace(' ', '_')}"

    @cached_property
    def text(self):
        return self.make_text()

    @cached_property
    def plant(self):
        return parse_plant(self.text).open_loop()

    @cached_property
    def input_names(self):
        return columns(self.make_inputs(self.plant, 1))

    @property
    def loads(self):
        return ("busy", "quiet") if self.input_names else ("busy",)

    def rows(self, load, scans):
        """Busy inputs change in every scan, and quiet ones once in QUIET_GAP scans."""
        gap = {"busy": 1, "quiet": QUIET_GAP}[load]
        rows = self.make_inputs(self.plant, -(-scans // gap) if self.input_names else 0)
        rows[SCAN] *= gap
        return rows

    def save(self, folder):
        path = folder / f"{self}.yaml"
        path.write_text(self.text, encoding="utf-8")
        return path


def _controller(name):
    variable, file = CONTROLLER_FILES[name]

    def imported():
        folder = os.environ.get(variable)
        if not folder or not Path(folder).is_dir():
            pytest.skip(f"{variable} does not name a folder of vendor exports")
        return import_file(Path(folder, file)).text

    return Workload(name, Group.CONTROLLERS, imported, {"busy": 1, "quiet": 1})


def _shapes(name, make, sizes, goal, make_inputs=inputs_read):
    goals = {"busy": goal, "quiet": goal}
    return [
        Workload(name.format(f"{size:,}"), Group.SHAPES, partial(make, size), goals, make_inputs)
        for size in ([3] if TINY else sizes)
    ]


def _bundled(name):
    read = partial(bundled_plants()[name].read_text, "utf-8")
    return Workload(name, Group.BUNDLED, read, {"busy": 2, "quiet": 2}, busy_inputs)


@cache
def relays(rungs):
    goals = {60: {"quiet": 3}, 300: {"busy": 12, "quiet": 3}, 1000: {"busy": 12, "quiet": 3}}
    name, logic = f"{rungs:,} rungs", partial(relay_logic, rungs)
    return Workload(name, Group.RELAYS, lambda: logic().text, goals.get(rungs, {}), busy_inputs)


_beside_relays = partial(shapes.relays_and_ring_buffer, 20 if TINY else 300)

CONTROLLERS = [] if TINY else [*map(_controller, CONTROLLER_FILES)]
SHAPES = [
    *_shapes("ring buffer of {}", shapes.ring_buffer, [100, 5000, 100_000], goal=1),
    *_shapes("array of {} structures", shapes.parcel_tracking, [50, 5000], goal=1),
    *_shapes("relays and a buffer of {}", _beside_relays, [50_000], 1, busy_inputs),
    *_shapes("{} subroutines in turn", shapes.subroutine_sequence, [10, 50], goal=2),
    *_shapes("{} blocks in turn", shapes.block_sequence, [10, 50], goal=2),
    *_shapes("chain of {} valves", shapes.valve_chain, [50], goal=2),
    *_shapes("fleet of {} valves", shapes.valve_fleet, [100, 200, 500], goal=10),
    *_shapes("{} wired valves", shapes.wired_valve_fleet, [100, 300], goal=10),
]
BUNDLED = [*map(_bundled, ["topeka"] if TINY else bundled_plants())]
RELAYS = [*map(relays, [60] if TINY else [60, 300, 1000])]
WORKLOADS = [*CONTROLLERS, *SHAPES, *BUNDLED, *RELAYS]
