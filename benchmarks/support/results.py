"""The results of the benchmarks: how they are saved, and how they are shown as tables.

Each test has a file of its own, so runs of different tests add up, even if they run at once.
"""

import json
import re
from enum import StrEnum
from pathlib import Path

from benchmarks.support.measuring import TINY
from ladder.source.files import write_atomically

SAVED = Path(__file__).parents[2] / ".benchmarks" / ("tiny" if TINY else "results")
OURS, MATIEC = "Rungsmith", "matiec, gcc -O2"


class Group(StrEnum):
    """The kinds of plant, in the order in which they are published."""

    CONTROLLERS = "Real controllers"
    SHAPES = "Industrial shapes"
    BUNDLED = "Bundled plants"
    RELAYS = "Relay logic"


def save(test, result):
    name = re.sub(r"\W+", "_", test).strip("_")
    write_atomically(SAVED / f"{name}.json", json.dumps(result | {"test": test}, indent=1) + "\n")


def saved():
    """The last result of each test, in the order of the tests."""
    results = [json.loads(path.read_text("utf-8")) for path in SAVED.glob("*.json")]
    return sorted(results, key=lambda result: result["order"])


def entries(results, kind):
    """All their "goals", "figures" or "times"."""
    return [entry for result in results for entry in result[kind]]


def seconds_by_plant(results, group):
    """For each plant of the group, its times by what was timed and by tool."""
    plants = {}
    for each in entries(results, "times"):
        if each["group"] == group:
            plants.setdefault(each["plant"], {})[each["what"], each["tool"]] = each["seconds"]
    return plants


def against(ours, theirs):
    """Two times in seconds, as words."""
    units = ((1e-4, 1e9, "ns"), (0.1, 1e3, "ms"), (float("inf"), 1, "s"))
    scale, unit = next(each[1:] for each in units if max(ours, theirs) < each[0])
    return f"{number(ours * scale)} {unit} against {number(theirs * scale)} {unit}"


def number(value):
    """Three significant digits, or all of a large number's."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def with_unit(value, unit):
    return number(value) + (unit if unit == "x" else f" {unit}")


def table(header, rows, right=()):
    """Markdown, padded so that it also reads in a terminal. `right` are the columns of numbers."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * (w - 1) + (":" if n in right else "-") for n, w in enumerate(widths)]

    def line(cells):
        pairs = enumerate(zip(cells, widths, strict=True))
        return (
            "| "
            + " | ".join(c.rjust(w) if n in right else c.ljust(w) for n, (c, w) in pairs)
            + " |"
        )

    return "\n".join(map(line, [header, rule, *rows]))


def goal_table(goals, judged=True):
    rows = []
    for goal in goals:
        side = "at_least" if goal["at_most"] is None else "at_most"
        wanted = f"{side.replace('_', ' ')} {with_unit(goal[side], goal['unit'])}"
        verdict = ("met" if goal["met"] else "MISSED") if judged else ""
        value = with_unit(goal["value"], goal["unit"])
        rows.append([goal["measure"], value, wanted, verdict, goal["detail"]])
    return table(["Measure", "Result", "Goal", "", "From"], rows, right={1})
