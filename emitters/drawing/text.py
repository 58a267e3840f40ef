"""Prepares text for a picture: escapes it, measures it without knowing the font, and wraps it."""

import unicodedata
from collections.abc import Callable
from functools import lru_cache

from emitters.xml.writer import escaped
from ladder.model.literals import show_duration, show_seconds

Measure = Callable[[str], float]

# Prose is set at 12 px in cells of 8 px. These bound DejaVu Sans and Verdana, the widest of the
# common sans-serif fonts.
_PROSE = dict.fromkeys(map(chr, range(32, 127)), 0.97)
_PROSE |= dict.fromkeys(" !'(),-./:;I[\\]fijlrt|J", 0.62)
_PROSE |= dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZ&w#+<=>^~", 1.25)
_PROSE |= dict.fromkeys("MWm%@", 1.6)


def visible(text: str) -> str:
    """One line, with control characters spelled out as Python would."""
    line = " ".join(text.split())
    if line.isprintable():
        return line
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def svg_text(text: str) -> str:
    """Text for an element or an attribute of SVG or HTML."""
    return escaped(visible(text)).replace("'", "&#x27;")


def clock(ms: int) -> str:
    """A time for people to read, like `1m30.25s`. It is a valid duration too."""
    if ms < 0:
        return f"-{clock(-ms)}"
    seconds = ms % 60_000
    minutes = show_duration(ms - seconds) if ms >= 60_000 else ""
    return f"{minutes}{show_seconds(seconds)}s" if seconds or not minutes else minutes


def cells(text: str) -> int:
    """Its width in a fixed-width font."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


@lru_cache(maxsize=4096)
def prose_cells(text: str) -> float:
    """The most that it takes up in a proportional font."""
    return sum(_PROSE.get(c, 1.6) for c in text)


def wrap(text: str, width: float, measure: Measure = cells, most: int | None = None) -> list[str]:
    """Lines no wider than `width`. After `most` of them, the rest becomes three dots."""
    text = visible(text)
    if measure(text) <= width:
        return [text] if text else []
    lines: list[str] = []
    used, space = width, measure(" ")
    for word in text.split(" "):
        for piece in _pieces(word, width, measure):
            size = measure(piece)
            if lines and used + space + size <= width:
                lines[-1] += f" {piece}"
                used += space + size
            else:
                lines.append(piece)
                used = size
    if most and len(lines) > most:
        last = lines[most - 1]
        while last and measure(f"{last}...") > width:
            last = last.rpartition(" ")[0] or last[:-1]
        lines[most - 1 :] = [f"{last}..."]
    return lines


def _pieces(word: str, width: float, measure: Measure) -> list[str]:
    """A word, cut if it is wider than a line: after a dot or an underscore where there is one."""
    if measure(word) <= width:
        return [word]
    pieces = [""]
    for character in word:
        last = pieces[-1]
        if last and measure(last + character) > width:
            cut = max(last.rfind("."), last.rfind("_")) + 1
            cut = cut if cut > len(last) // 2 else len(last)
            pieces[-1:] = [last[:cut], last[cut:]]
        pieces[-1] += character
    return pieces
