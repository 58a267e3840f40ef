"""Puts the saved results into docs/performance.md and its chart: `python -m benchmarks.publish`."""

import io
import re
import sys
from pathlib import Path
from statistics import geometric_mean

from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.support import results
from benchmarks.support.results import MATIEC, OURS, Group, number, table
from ladder.source.files import write_atomically

DOCS = Path(__file__).parents[1] / "docs"
BENCHMARKS = Path(__file__).parent
OPENING, CLOSING = "<!-- `python -m benchmarks.publish` writes from here -->", "<!-- to here -->"
LOADS = ("busy", "quiet")
GREEN, RED, GREY = "#138a36", "#c2410c", "#6b7480"


def speed(times, load):
    return times[load, MATIEC] / times[load, OURS]


def beside_matiec(plants):
    return {name: times for name, times in plants.items() if ("busy", MATIEC) in times}


def chart(groups):
    """A row for each plant, with a dot for each tool's busy scan."""
    groups = {group: beside_matiec(plants) for group, plants in groups.items()}
    heights = [len(plants) + 0.5 for plants in groups.values()]
    figure = Figure(figsize=(9, 1.8 + 0.22 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, height_ratios=heights)
    for axes, (group, plants) in zip(panels, groups.items(), strict=True):
        draw_group(axes, group, plants)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    panels[0].text(1.01, 1.03, "Speed", fontweight="bold", transform=panels[0].transAxes)
    panels[-1].set_xlabel("nanoseconds for a busy scan, on a logarithmic scale")
    return figure


def draw_group(axes, title, plants):
    names = list(plants)
    ours, theirs = ([t["busy", tool] * 1e9 for t in plants.values()] for tool in (OURS, MATIEC))
    axes.hlines(names, ours, theirs, color="#c5cbd3", zorder=1)
    axes.scatter(ours, names, color=GREEN, label=OURS, zorder=3)
    axes.scatter(theirs, names, color=GREY, marker="s", label=MATIEC)
    right_margin = axes.get_yaxis_transform()
    for row, times in enumerate(plants.values()):
        ratio = speed(times, "busy")
        colour = GREEN if ratio >= 1 else RED
        axes.text(1.01, row, f"{number(ratio)}x", color=colour, va="center", transform=right_margin)
    axes.set(xscale="log", ylim=(len(names) - 0.25, -0.75))
    axes.set_title(title, loc="left", fontsize="medium", fontweight="bold")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.grid(axis="x", color="#e8ebee")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def svg(figure):
    with rc_context({"svg.hashsalt": "rungsmith", "svg.fonttype": "none"}):
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
    return text.getvalue()


def cell(times, what, tool, scale=1e9):
    return number(times[what, tool] * scale) if (what, tool) in times else ""


def plant_table(plants, with_mean):
    def row(name, times):
        cells = [name]
        for load in LOADS:
            ratio = f"{number(speed(times, load))}x" if (load, MATIEC) in times else ""
            cells += [cell(times, load, OURS), cell(times, load, MATIEC), ratio]
        return cells + [cell(times, "cold start", tool, 1) for tool in (OURS, MATIEC)]

    header = ["Plant", "Busy, ns", "matiec, ns", "Speed", "Quiet, ns", "matiec, ns", "Speed"]
    header += ["Cold start, s", "matiec and gcc, s"]
    rows = [row(*plant) for plant in plants.items()]
    if with_mean:
        means = (geometric_mean(speed(t, load) for t in plants.values()) for load in LOADS)
        busy, quiet = (f"{number(mean)}x" for mean in means)
        rows.append(["geometric mean", "", "", busy, "", "", quiet, "", ""])
    return table(header, rows, range(1, len(header)))


def tool_table(plants):
    """A busy scan in every tool that was tried, from fast to slow."""
    *_, largest = plants.values()
    tools = sorted((seconds, tool) for (what, tool), seconds in largest.items() if what == "busy")
    rows = [[tool, *(cell(t, "busy", tool) for t in plants.values())] for _, tool in tools]
    return table(["Busy scan, ns", *plants], rows, range(1, len(plants) + 1))


def scan_times(groups, computer):
    yield f"Measured on {computer}."
    yield "![The time for a busy scan, in Rungsmith and in matiec](images/scan-times.svg)"
    for group, plants in groups.items():
        yield f"### {group}"
        yield plant_table(plants, with_mean=group is Group.CONTROLLERS)
    yield tool_table(beside_matiec(groups[Group.RELAYS]))


def other_measurements(saved):
    """Goals and whether they were met are left to the benchmarks' own output."""
    rows = [
        [each["measure"], results.with_unit(each["value"], each["unit"]), each.get("detail", "")]
        for result in saved
        for each in (*result["goals"], *result["figures"])
        if not each.get("in_table")
    ]
    yield "A result such as 2x is a ratio of the two things that the row compares."
    yield table(["Measurement", "Result", "Calculated from"], rows, {1})


def filled(page, *regions):
    """The page, with those paragraphs between each pair of marks."""
    texts = ("\n\n".join([OPENING, *paragraphs, CLOSING]) for paragraphs in regions)
    return re.sub(f"{re.escape(OPENING)}.*?{CLOSING}", lambda _: next(texts), page, flags=re.S)


def obstacles(saved, groups):
    """Why these results must not be published."""
    yield from (f"{result['test']} failed." for result in saved if not result["passed"])
    if len({result["computer"] for result in saved}) > 1:
        yield f"The results in {results.SAVED} are from different computers."
    files = {path.name for path in BENCHMARKS.glob("test_*.py")} - {"test_workloads.py"}
    missing = files - {result["order"][0] for result in saved}
    yield from (f"{file} has not been run." for file in sorted(missing))
    untimed = (group for group, plants in groups.items() if not beside_matiec(plants))
    yield from (f"{group}: none has been timed beside matiec." for group in untimed)


def main():
    saved = results.saved()
    groups = {group: results.seconds_by_plant(saved, group) for group in Group}
    if found := list(obstacles(saved, groups)):
        sys.exit("\n".join(["Nothing was published.", *found]))
    page = DOCS / "performance.md"
    regions = scan_times(groups, saved[0]["computer"]), other_measurements(saved)
    write_atomically(page, filled(page.read_text("utf-8"), *regions))
    write_atomically(DOCS / "images" / "scan-times.svg", svg(chart(groups)))
    print(results.goal_table(results.entries(saved, "goals")))


if __name__ == "__main__":
    main()
