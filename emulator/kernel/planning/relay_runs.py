"""Finds the long stretches of relay logic, which are quickest as a netlist without any branch."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.steps import If, Routine, Section, Step, total


def relay_runs(sections: Iterable[Section]) -> Iterator[tuple[bool, list[Section]]]:
    """All the sections, in stretches, each with whether it is such a one."""
    for is_straight, group in groupby(sections, lambda section: section.cost.is_straight):
        run = list(group)
        cost = total(section.cost for section in run)
        is_relay = (
            cost.size >= thresholds.RELAY_SIZE
            and cost.relay_size >= thresholds.RELAY_SHARE * cost.size
        )
        yield is_straight and is_relay, run


def has_relay_run(steps: Iterable[Step]) -> bool:
    return any(map(_has_relay_run, steps))


def _has_relay_run(step: Step) -> bool:
    if isinstance(step, If):
        return step.body_cost.size >= thresholds.RELAY_SIZE and has_relay_run(step.body)
    if not isinstance(step, Routine) or step.cost.size < thresholds.RELAY_SIZE:
        return False
    in_sections = (inner for section in step.sections for inner in section.body)
    return any(found for found, _ in relay_runs(step.sections)) or has_relay_run(in_sections)
