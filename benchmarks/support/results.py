"""The saved results of a run, as tables."""

from enum import StrEnum
from pathlib import Path

SAVED = Path(__file__).parents[2] / ".benchmarks" / "goals.json"


class Group(StrEnum):
    """The kinds of plant, in the order in which they are published."""

    CONTROLLERS = "Real controllers"
    SHAPES = "Industrial shapes"
    BUNDLED = "Bundled plants"
    RELAYS = "Relay logic"


def number(value):
    """Three significant digits, or all of a large number's."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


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
        unit = goal["unit"] if goal["unit"] == "x" else f" {goal['unit']}"
        side = "at_least" if goal["at_most"] is None else "at_most"
        wanted = f"{side.replace('_', ' ')} {number(goal[side])}{unit}"
        verdict = ("met" if goal["met"] else "MISSED") if judged else ""
        rows.append(
            [goal["measure"], number(goal["value"]) + unit, wanted, verdict, goal["detail"]]
        )
    return table(["Measure", "Result", "Goal", "", "From"], rows, right={1})
