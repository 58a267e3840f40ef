"""Works out what each heading of an inputs CSV names, applying --map and --ignore.

It is either one of the plant's tags, or a usual name for a time, tag, value or quality column.
"""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache

from emulator.csv_inputs.dates import SECOND
from ladder.analysis.signal_lookup import Names, typed_in
from ladder.model.expressions import enclosing
from ladder.model.plant import Plant
from ladder.model.signals import SignalPart, signals, tag_names
from ladder.source.diagnostics import InputError, closest, did_you_mean, error
from ladder.source.spans import Span, Text

_UNITS = {
    **dict.fromkeys(("us", "µs", "μs", "microseconds"), 1),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), SECOND // 1000),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), SECOND),
    **dict.fromkeys(("min", "minutes"), 60 * SECOND),
    **dict.fromkeys(("h", "hr", "hours"), 3600 * SECOND),
}
_BRACKETS = re.compile(r"(.+?)\s*[(\[]\s*([^)\]]*?)\s*[)\]]")
_ZONE_OR_FORMAT = re.compile(r"(?:utc|gmt).*|local(?: time)?|(?=.*[-:/.])[-dmyhsf0:/. ]+")
_ZONE = "(?:utc|gmt|local)?"
QUALITY_OF_TAG = re.compile(
    r"(.+?)(?:[ ._:/-]+|\s*[(\[])(?:quality|qual|status|validity)[)\]]?", re.I
)


class Heading(Enum):
    """Each is matched in lower case, without spaces or punctuation."""

    TIME = f"{_ZONE}(?:time|zeit|uhrzeit|heure|hora|ora|tijd|timeofday){_ZONE}|elapsed(?:time)?|t"
    TIMESTAMP = (
        f"{_ZONE}(?:source|server|event|sample|log|unix|epoch)?(?:timestamp|time){_ZONE}"
        "|tstamp|ts|epoch|zeitstempel|horodatage|utc"
    )
    DATE_AND_TIME = f"{_ZONE}date(?:and)?time(?:stamp)?{_ZONE}|timestring|datum(?:uhr)?zeit"
    DATE = f"{_ZONE}(?:date|datum|fecha){_ZONE}"
    MILLISECONDS = "millitm|ms|msec|millis|milliseconds?"  # to add to the time
    TAG = "tag(?:name|path|id)?|name|var(?:iable)?(?:name)?|(?:point|item|signal)(?:name|id)?"
    VALUE = "(?:tag|var)?val(?:ue)?|wert"
    QUALITY = r"(?:opc|data|tag)?qual(?:ity)?(?:code|detail)?|status(?:code)?|sts\d+|valid(?:ity)?"


@lru_cache(maxsize=1024)  # the search for the header asks about every cell of many rows
def heading_of(text: str) -> Heading | None:
    word, unit = _without_unit(text)
    kinds = (Heading.TIME, Heading.TIMESTAMP) if unit else Heading
    return next((kind for kind in kinds if re.fullmatch(kind.value, word)), None)


def time_unit(text: str) -> int | None:
    """In microseconds, from a heading like `Time [ms]` or `time_s`."""
    return _without_unit(text)[1]


def _split_unit(text: str) -> tuple[str, str]:
    """`level` and `m`, from `level (m)`."""
    match = _BRACKETS.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def _without_unit(text: str) -> tuple[str, int | None]:
    name, unit = _split_unit(text.lower())
    if _ZONE_OR_FORMAT.fullmatch(unit):
        unit = ""
    elif not unit and (last := re.fullmatch(r"(.+?)[ _/]+(?:in )?(\w+)", name)):
        name, unit = last.groups() if last[2] in _UNITS else (name, "")
    elif name in ("seconds", "minutes", "hours"):
        name, unit = "time", name
    if unit and unit not in _UNITS:
        return "", None
    return re.sub(r"[\s_/&;+-]", "", name), _UNITS.get(unit)


@dataclass(frozen=True)
class ColumnOptions:
    """The command-line options about a file's columns."""

    mapped: Mapping[str, str] = field(default_factory=dict)
    ignored: Collection[str] = ()
    field_tags: Collection[str] = ()  # a trace holds them, though --open-loop has dropped them


class TagMatcher:
    def __init__(self, plant: Plant, choices: ColumnOptions) -> None:
        self.plant = plant
        self.names = Names.of(plant)
        self.choices = choices
        self._renamed = {name.strip().lower(): to.strip() for name, to in choices.mapped.items()}
        self._renamed |= {name.strip().lower(): "" for name in choices.ignored}
        self._aliases = {name.lower() for name in plant.main.aliases}
        self._roots = {enclosing(name)[0].lower() for name in signals(plant).groups}
        self._seen: dict[str, str] = {}

    def weight(self, cell: str) -> int:
        """How strongly a cell suggests that its row is the header."""
        word = cell.lower()
        if word in self._renamed or self._is_a_name(word.lstrip(".")):
            return 4
        kind = heading_of(cell)
        return 4 if kind in (Heading.TIME, Heading.TIMESTAMP) else int(kind is not None)

    def _is_a_name(self, word: str) -> bool:
        """Whether it is exactly the name of a signal or an alias, in lower case."""
        part = self.find(word) if enclosing(word)[0] in self._roots else None
        return word in self._aliases or (part is not None and part.signal.name.lower() == word)

    def renamed(self, text: str) -> str:
        """The name after --map, or an empty one after --ignore."""
        self._seen[text.lower()] = text
        return self._renamed.get(text.lower(), text)

    def check_options(self, span: Span) -> None:
        """Refuse a mistyped --map or --ignore, which would silently change the run."""
        for option, given in (("--map", self.choices.mapped), ("--ignore", self.choices.ignored)):
            for name in given:
                if name.strip().lower() not in self._seen:
                    heads = [head for head in self._seen.values() if head]
                    hint = did_you_mean(name, heads) or f"it has {', '.join(heads[:20])}"
                    raise error("usage", span, f"{option}: this file has no column {name}", hint)

    def find(self, name: str) -> SignalPart | None:
        """Any signal of the plant. The name may be followed by the tag's own unit."""
        with suppress(InputError):
            return self.names.part(typed_in(name.removeprefix(".")))
        bare, unit = _split_unit(name)
        if unit and (part := self.find(bare)) and self._unit(part) == unit:
            return part
        return None

    def check_settable(self, part: SignalPart, head: str, span: Span) -> None:
        try:
            self.names.settable_part(Text(part.name, span), can_force=False)
        except InputError as failure:
            found = failure.diagnostics[0]
            hint = f"{found.hint}; or {ignore_option(head)}"
            raise error(found.code, span, found.message, hint) from None

    def unknown(self, name: str, head: str, span: Span) -> InputError:
        """Why `name` is not found, with the option that would settle it."""
        bare, unit = _split_unit(name)
        ignore = ignore_option(head)
        if unit and (part := self.find(bare)) and not unit.isdigit():
            own = self._unit(part)
            declared = f"is in {own}" if own else "declares no `unit`"
            message = f"{name} has a unit, and {part.name} {declared}"
            fix = map_option(head, part.name)
            hint = f"values are not converted; if they are right, give {fix}"
            return error("bad-csv", span, message, hint)
        if re.search(r"(?<![a-z])(date|time)(stamp)?(?![a-z])", name, re.I):
            hint = f"if it holds the time, give {map_option(head, 'time')}; if not, {ignore}"
            message = f"{name} is neither an input nor a known time heading"
            return error("bad-csv", span, message, hint)
        # Historians put the controller's name, or a whole path, before the tag's.
        tails = (bare[mark.end() :] for mark in re.finditer(r"[.:/\\\]!]", bare))
        guesses = (*tails, re.sub(r"\s+", "_", bare), re.split("[. ]", bare)[0])
        close = next((part.name for part in map(self.find, guesses) if part), "")
        try:
            self.names.part(Text(name.removeprefix("."), span))
        except InputError as failure:
            found = failure.diagnostics[0]
            if found.code in ("type-mismatch", "out-of-range"):
                return error(found.code, span, found.message, found.hint)
        close = close or closest(name, tag_names(self.plant))
        hint = f"give {map_option(head, close or 'TAG')}, or {ignore}"
        hint = f"did you mean {close}? {hint}" if close else hint
        return error("unknown-tag", span, f"no tag is called {name}", hint)

    def _unit(self, part: SignalPart) -> str:
        tag = self.plant.main.tags.get(enclosing(part.signal.name)[0])
        return tag.unit if tag else ""


def map_option(head: str, to: str) -> str:
    return f"--map {_quoted(f'{head}={to}')}"


def ignore_option(head: str) -> str:
    return f"--ignore {_quoted(head)}"


def _quoted(value: str) -> str:
    """As a command line needs it."""
    return value if re.fullmatch(r"[\w.=:/-]+", value) else f'"{value}"'
