"""Finds a plant's file, from a path or a bundled plant's name, and avoids reading it twice."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ladder.analysis.checks import check_plant
from ladder.model.plant import Plant
from ladder.reader.plant import gc_paused, plant_from_source, read_plant
from ladder.source.diagnostics import Diagnostic, did_you_mean, error
from ladder.source.files import read_source
from ladder.source.install_paths import BUNDLED_PLANTS, LADDER_PACKAGE
from ladder.source.spans import Source, Span

SUFFIXES = (".yaml", ".yml")
MIN_CACHED_CHARACTERS = 40_000  # a shorter file is read and checked in about 0.1 s

Checked = tuple[Plant, list[Diagnostic]]


def bundled_plants() -> dict[str, Path]:
    paths = (folder / f"{folder.name}.yaml" for folder in sorted(BUNDLED_PLANTS.iterdir()))
    return {path.stem: path for path in paths if path.is_file()}


def is_path(word: str) -> bool:
    return "/" in word or "\\" in word or word.lower().endswith(SUFFIXES)


def plant_path(word: str, folder: Path = Path(), span: Span | None = None) -> Path:
    """The file that `word` names: a path relative to `folder`, or a bundled plant's name."""
    if is_path(word):
        # A scenario written on Windows has to run on the CI server too.
        path = Path(os.path.normpath(folder / word.replace("\\", "/")))
        if span and not os.path.isfile(path):  # noqa: PTH113 (Path raises on an overlong name)
            hint = "the path is relative to the scenario's file"
            raise error("bad-file", span, f"there is no plant at {path}", hint)
        return path
    bundled = bundled_plants()
    if word.lower() in bundled:
        return bundled[word.lower()]
    usual = f"a file's name ends in .yaml; bundled: {', '.join(bundled)}"
    hint = did_you_mean(word, bundled) or usual
    raise error("unknown-name", span, f"no bundled plant is called {word}", hint)


def open_loop(plant: Plant) -> tuple[Plant, list[Diagnostic]]:
    """The plant without its field, and a warning for each property that is dropped with it."""
    opened = plant.open_loop()
    dropped = (prop for prop in plant.properties if prop not in opened.properties)
    skipped = [Diagnostic("property-skipped", p.span, f'"{p.name}" is skipped') for p in dropped]
    return opened, skipped


class PlantCache:
    """Reads each plant once, however many scenarios name it."""

    def __init__(self, without_field: bool = False) -> None:
        self.without_field = without_field
        self.plants: dict[Path, Plant] = {}
        self.warnings: list[Diagnostic] = []
        self._tried: set[Path] = set()

    def plant(self, word: str, folder: Path = Path(), span: Span | None = None) -> Plant | None:
        """A plant with errors raises them the first time, and gives None after that."""
        path = plant_path(word, folder, span)
        key = path.resolve()
        if key not in self._tried:
            self._tried.add(key)
            self.plants[key] = read_plant(path)
            if self.without_field:
                self.plants[key], skipped = open_loop(self.plants[key])
                self.warnings += skipped
        return self.plants.get(key)


@gc_paused()
def read_and_check(path: Path) -> Checked:
    """The result is cached on disk if the file is large."""
    source = read_source(path)
    if len(source.text) < MIN_CACHED_CHARACTERS:
        return _checked(source)
    import pickle

    from emulator.kernel import cache
    from rungsmith.project import pickling

    reader, origin = cache.fingerprint(LADDER_PACKAGE), (source.name, source.is_encoding_guessed)
    key = cache.key_for(sys.version, reader, repr(origin), source.text)
    if saved := cache.load(key):
        found: Checked = pickle.loads(saved)
        return found
    found = _checked(source)
    with suppress(RecursionError):  # too deeply nested to save
        cache.store(key, pickling.dumps(found))
    return found


def _checked(source: Source) -> Checked:
    plant = plant_from_source(source)
    return plant, check_plant(plant)
