"""Formats the coverage of a set of scenarios as text and as JSON."""

import math
from collections.abc import Iterable

from emulator.scenarios.coverage import KINDS, Coverage
from ladder.model.plant import Plant
from ladder.model.scenario import Scenario

_DONE = {
    "coil": "coils seen on and off",
    "contact": "contacts decided their rung",
    "timer": "timers expired",
}


class CoverageReport(Coverage):
    @property
    def lowest_percent(self) -> float:
        return min(map(self.percent, KINDS))

    def summary(self) -> str:
        return ", ".join(f"{self.covered(k)}/{self.total(k)} {_DONE[k]}" for k in KINDS)

    def listing(self) -> str:
        # Rounded down, so that 100% means that nothing is missing.
        lowest = math.floor(self.lowest_percent * 10) / 10
        head = f"Coverage of {self.plant.name}: {lowest:g}% ({self.summary()})"
        return "\n".join([head, *(f"  {gap.span}: {gap.message}" for gap in self.gaps)])

    def as_json(self) -> dict[str, object]:
        counts = {f"{k}s": {"covered": self.covered(k), "total": self.total(k)} for k in KINDS}
        gaps = [
            {"kind": g.kind, "file": g.span.source.name, "line": g.span.line, "message": g.message}
            for g in self.gaps
        ]
        return {"plant": self.plant.name, "percent": self.lowest_percent, **counts, "gaps": gaps}


def empty_reports(scenarios: Iterable[Scenario]) -> dict[Plant, CoverageReport]:
    """One for each plant. A scenario with a `fault:` step runs a changed copy, which gets none."""
    plants = dict.fromkeys(scenario.plant for scenario in scenarios if not scenario.healthy)
    return {plant: CoverageReport(plant) for plant in plants}
