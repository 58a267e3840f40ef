"""Implements `rungsmith.load`, `loads` and `Plant`, which read, check and export a plant."""

from __future__ import annotations

import os
import warnings
from functools import cached_property
from pathlib import Path

from emitters import targets
from ladder.analysis.checks import check_plant
from ladder.model import plant
from ladder.model.elements import is_generated
from ladder.model.settings import settings
from ladder.model.signals import Role, signals
from ladder.reader.plant import parse_plant, read_plant
from ladder.source.diagnostics import Diagnostic, error
from rungsmith.project import plant_files


def load(plant: str | os.PathLike[str], *, open_loop: bool = False) -> Plant:
    """Read a plant's file, or a bundled plant by its name. Raises InputError with every error."""
    path = plant_files.plant_path(plant) if isinstance(plant, str) else Path(plant)
    return Plant(read_plant(path), open_loop)


def loads(text: str, *, open_loop: bool = False) -> Plant:
    """Read a plant from YAML text."""
    if not isinstance(text, str):
        raise error("usage", None, f"`loads` takes a str, not {type(text).__name__}")
    return Plant(parse_plant(text), open_loop)


class Plant:
    """A control program that has been read and checked. `load` and `loads` make one."""

    def __init__(self, whole: plant.Plant, open_loop: bool) -> None:
        self._whole = whole
        self._model, self._skipped = plant_files.open_loop(whole) if open_loop else (whole, [])
        # Other warnings are only listed in `warnings`, but nobody may overlook missing logic.
        for found in self.warnings if whole.gaps else ():
            if found.code == "incomplete":
                warnings.warn(str(found), stacklevel=3)

    def __repr__(self) -> str:
        return f"<Plant {self.name}>"

    @property
    def name(self) -> str:
        return self._model.name

    @property
    def scan_ms(self) -> int:
        return self._model.scan

    @property
    def inputs(self) -> list[str]:
        """The inputs that can be set. Those that the field writes are left out."""
        return self._named(Role.INPUT)

    @property
    def settings(self) -> dict[str, tuple[float, float] | None]:
        """The tags that may be written between scans and keep their value, each with its range."""
        found = settings(self._model).items()
        return {name: setting.range for name, setting in found if not is_generated(name)}

    @property
    def outputs(self) -> list[str]:
        return self._named(Role.OUTPUT)

    @property
    def tags(self) -> list[str]:
        """All the tags. An array or a structure is listed value by value."""
        return self._named(Role.INPUT, Role.DRIVEN, Role.OUTPUT, Role.SETTING, Role.LOCAL)

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        return [*check_plant(self._whole), *self._skipped]

    def export(
        self,
        target: str = "iec",
        path: str | os.PathLike[str] | None = None,
        *,
        dialect: str | None = None,
        assign_addresses: bool = False,
    ) -> str:
        """The text for a PLC tool. With `path`, it is also written as that tool wants it.

        Each way in which the target differs from the rungs comes as a Python warning.
        """
        result = targets.export(self._whole, target, dialect, assign_addresses)
        for difference in result.warnings:
            warnings.warn(str(difference), stacklevel=2)
        if path is not None:
            result.write(Path(path))
        elif result.companions:
            others = ", ".join(result.companions)
            warnings.warn(f"this text also needs {others}: give a path to write them", stacklevel=2)
        return result.text

    def _warn_of_skipped_properties(self) -> None:
        for skipped in self._skipped:
            warnings.warn(str(skipped), stacklevel=3)

    def _named(self, *roles: Role) -> list[str]:
        return [signal.name for signal in signals(self._model).with_role(*roles)]


def check_is_plant(given: object) -> None:
    if not isinstance(given, Plant):
        hint = "pass what `rungsmith.load` returns"
        raise error("usage", None, f"{given!r} is not a loaded plant", hint)
