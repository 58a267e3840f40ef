"""Prints a command's text, warnings, JSON and progress bar, and sets its exit status."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from ladder.model.plant import Plant
from ladder.source.diagnostics import Diagnostic, InputError
from ladder.source.spans import Source, Span
from rungsmith.project import plant_files

if TYPE_CHECKING:
    from rungsmith.project.scenario_files import SkippedFile


class Status(IntEnum):
    FINE = 0
    FINDING = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERRUPTED = 130


class CommandOutput:
    """Use it in a `with` statement, which reports any InputError, and end with `finish`.

    Warnings go to standard error at once. With --json no text is printed. `finish` then prints one
    JSON object, which includes the warnings and errors.
    """

    def __init__(self, as_json: bool = False, strict: bool = False) -> None:
        self.as_json = as_json
        self.strict = strict
        self.warnings: list[Diagnostic] = []
        self._printed: set[Diagnostic] = set()
        self.skipped_files: list[Path] = []

    def __enter__(self) -> CommandOutput:
        return self

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        if isinstance(raised, InputError):
            typer.echo(str(raised), err=True)
            self.warnings += raised.diagnostics
            self.finish(Status.BAD_INPUT)

    def load_plant(self, word: str, open_loop: bool = False) -> Plant:
        """Reads a plant, and prints its warnings."""
        plant, warnings = plant_files.read_and_check(plant_files.plant_path(word))
        self.warn(warnings)
        return self.without_field(plant) if open_loop else plant

    def without_field(self, plant: Plant) -> Plant:
        plant, skipped = plant_files.open_loop(plant)
        self.warn(skipped)
        return plant

    def warn(self, warnings: Iterable[Diagnostic]) -> None:
        for warning in warnings:
            if warning not in self._printed:
                self._printed.add(warning)
                self.warnings.append(warning)
                typer.echo(str(warning), err=True)

    def leave_out(self, file: SkippedFile) -> None:
        """A file that was probably meant as a test gets a warning, so that --strict fails."""
        self.skipped_files.append(file.path)
        if file.is_mistake:
            self.warn([Diagnostic("scenario-skipped", Span(Source(str(file.path))), str(file))])
        else:
            file.say()

    def say(self, text: str = "") -> None:
        if not self.as_json:
            typer.echo(text)

    def finish(self, status: Status = Status.FINE, data: Mapping[str, object] = {}) -> NoReturn:
        if status is Status.FINE and self.strict and self.warnings:
            status = Status.FINDING
        if self.as_json:
            diagnostics = [found.as_json() for found in self.warnings]
            whole = {"status": int(status), **data, "diagnostics": diagnostics}
            typer.echo(json.dumps(_finite(whole), indent=2))
        raise typer.Exit(int(status))


def _finite(data: object) -> object:
    """JSON has no NaN or infinity, so those are written as text."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@contextmanager
def progress(label: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """A bar that shows on a terminal only. Call what it yields with the work done so far."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda done: bar.update(task, completed=done)
