"""Gives a plant's Structured Text: as a tool's files, or as a listing for the ST executor."""

from dataclasses import replace
from importlib import import_module
from sys import intern

from emitters.export import Export
from emitters.st.pou_writer import INITIALISED
from emitters.st.project import StProject, StTarget, joined, plain_text
from emitters.st.project_writer import write_field, write_project
from ladder.model.plant import Plant
from ladder.model.st_listing import Listing
from ladder.source.diagnostics import in_file_order
from ladder.source.spans import Source


def _target(name: str) -> StTarget:
    target: StTarget = import_module(f"{__package__}.dialects.{name}").TARGET
    return target


def export_st(plant: Plant, target_name: str) -> Export:
    target = _target(target_name)
    project = write_project(plant, target.dialect)
    warnings = tuple(in_file_order(target.warnings(project)))
    files = target.package(project, joined(plain_text(project, target)))
    return replace(files, renames=project.names.renames, warnings=warnings)


def plant_listing(plant: Plant, target: str = "iec") -> Listing:
    """The target's own text. Where its files are XML, this is the ST that they hold."""
    chosen = _target(target)
    return _listing(write_project(plant, chosen.dialect), chosen, f"{plant.name} as {target}")


def field_listing(plant: Plant) -> Listing | None:
    """The field is never exported, so this is only for running it beside the plant's listing."""
    if not plant.field:
        return None
    iec = _target("iec")
    return _listing(write_field(plant, plant.field, iec.dialect), iec, f"{plant.name}'s field")


def _listing(project: StProject, target: StTarget, title: str) -> Listing:
    lines = plain_text(project, target)
    rungs = {number: line.rung for number, line in enumerate(lines, 1) if line.rung}
    # A large plant has many names, and most are the same in the ST, so equal ones are shared.
    paths = project.names.signals(project.circuits[-1])
    variables = {intern(signal): intern(path) for signal, path in paths}
    source = Source(f"<{title}>", joined(lines))
    start_up = tuple(name for key, name in project.added.items() if key.startswith(INITIALISED))
    return Listing(source, project.main.name, variables, rungs, project.alarms, start_up)
