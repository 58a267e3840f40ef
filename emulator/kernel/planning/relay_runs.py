"""Finds the long stretches of relay logic, which are quickest as a netlist without any branch."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.steps import If, Routine, Segment, Step, total


def relay_runs(segments: Iterable[Segment]) -> Iterator[tuple[bool, list[Segment]]]:
    """All the segments, in stretches, each with whether it is such a one."""
    for is_straight, group in groupby(segments, lambda segment: segment.cost.is_straight):
        run = list(group)
        cost = total(segment.cost for segment in run)
        is_relay = (
            cost.size >= thresholds.RELAY_SIZE
            and cost.relay_size >= thresholds.BOOLEAN_SHARE * cost.size
        )
        yield is_straight and is_relay, run


def is_largely_relay_logic(routines: Sequence[Routine]) -> bool:
    size, in_runs = sum(each.cost.size for each in routines), sum(map(_size_in_runs, routines))
    return in_runs > thresholds.RELAY_SHARE * size


def _size_in_runs(step: Step) -> int:
    if isinstance(step, If) and step.body_cost.size >= thresholds.RELAY_SIZE:
        return sum(map(_size_in_runs, step.body))
    if not isinstance(step, Routine) or step.cost.size < thresholds.RELAY_SIZE:
        return 0
    return sum(
        segment.cost.size if is_relay else sum(map(_size_in_runs, segment.body))
        for is_relay, run in relay_runs(step.segments)
        for segment in run
    )
