"""Moves independent calls of one block together, so that they can run in vector lanes.

A rung with such a call is cut in three: the part that stores the pins, the call, and the part that
uses the outputs. Whatever depends on a call waits until the whole group has run. Everything else
goes first. A call that depends on an earlier one of the group begins a new group.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, assert_never

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.costs import Costs
from emulator.kernel.planning.steps import ENABLE, If, Routine, RunLanes, Segment, Step, Steps
from ladder import model
from ladder.lowering import ir
from ladder.model.expressions import children, enclosing, refs, word_of
from ladder.model.plant import Rung
from ladder.model.types import Type


@dataclass
class Accesses:
    """The places that some steps use, each named up to its first variable index."""

    reads: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)

    def read(self, *exprs: model.Expr) -> None:
        self.reads.update(ref.fixed_part for expr in exprs for ref in refs(expr))

    def write(self, place: model.Place) -> None:
        self.writes.add(word_of(place).fixed_part)
        self.read(*children(word_of(place)))

    def add(self, step: Step) -> None:
        inner: Iterable[Step] = ()
        match step:
            case model.Store():
                self.read(step.value)
                self.write(step.target)
            case ir.RunBox():
                self.read(step.power, *step.pins.values())
                self.writes.add(step.box.name)
            case ir.RunBlock(call=call):
                self.read(*step.inputs.values())
                self.writes.add(call.name)
                for tag in call.in_outs.values():
                    self.write(tag)
            case model.Clear():
                self.writes.add(step.name)
            case RunLanes():
                self.writes.update(call.name for call in step.calls)
            case If():
                self.read(step.condition)
                inner = step.body
            case Routine():
                inner = (each for segment in step.segments for each in segment.body)
            case _:
                assert_never(step)
        for each in inner:
            self.add(each)


def accesses(steps: Iterable[Step]) -> Accesses:
    found = Accesses()
    for step in steps:
        found.add(step)
    return found


class _Places:
    """A set of places that also knows which places contain them."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._containers: set[str] = set()

    def update(self, names: Iterable[str]) -> None:
        for name in names:
            self._names.add(name)
            self._containers.update(enclosing(name))

    def overlaps(self, names: Iterable[str]) -> bool:
        return any(n in self._containers or not self._names.isdisjoint(enclosing(n)) for n in names)


class _LaneCall(NamedTuple):
    rung: Rung | None
    call: model.Call


class _Group:
    """Calls that run together, and the segments that have to wait for them."""

    def __init__(self) -> None:
        self.calls: list[_LaneCall] = []
        self.waiting: list[Segment] = []
        self._reads, self._writes = _Places(), _Places()

    def add(self, used: Accesses) -> None:
        self._reads.update(used.reads)
        self._writes.update(used.writes)

    def conflicts_with(self, used: Accesses) -> bool:
        return self._writes.overlaps(used.reads | used.writes) or self._reads.overlaps(used.writes)


class LaneGrouping:
    """For the routines of one circuit. `saved` holds temporaries across the cut in a rung."""

    def __init__(self, costs: Costs, temporaries: Mapping[str, Type]) -> None:
        self._costs = costs
        self._temporaries = temporaries
        self._temporary_names = set(temporaries)
        self.groups: list[tuple[model.Call, ...]] = []
        self.saved: dict[str, Type] = {}

    def regroup(self, segments: list[Segment]) -> list[Segment]:
        blocks = Counter(call.block for call in _calls(segments))
        for block, count in blocks.items():
            if count >= thresholds.FEWEST_LANES and self._costs.fits_lanes(block):
                segments = self._regroup_block(segments, block)
        return segments

    def _regroup_block(self, segments: list[Segment], block: str) -> list[Segment]:
        chosen = {call.name for call in _calls(segments) if call.block == block}
        while True:
            parts = (part for segment in segments for part in self._cut(segment, chosen))
            ordered, groups = self._order(parts)
            lonely = {
                call.name
                for group in groups
                if len(group) < thresholds.FEWEST_LANES
                for call in group
            }
            if not lonely:
                self.groups += groups
                return ordered
            chosen -= lonely

    def _order(
        self, parts: Iterable[Segment | _LaneCall]
    ) -> tuple[list[Segment], list[tuple[model.Call, ...]]]:
        ordered: list[Segment] = []
        groups: list[tuple[model.Call, ...]] = []
        group = _Group()

        def close() -> None:
            if group.calls:
                groups.append(tuple(each.call for each in group.calls))
                ordered.append(self._costs.segment(group.calls[0].rung, (RunLanes(groups[-1]),)))
                ordered.extend(group.waiting)

        for part in parts:
            if isinstance(part, _LaneCall):
                used = Accesses(writes={part.call.name})
                if group.conflicts_with(used):
                    close()
                    group = _Group()
                group.calls.append(part)
                group.add(used)
            elif group.conflicts_with(used := self._lasting_accesses(part)):
                group.waiting.append(part)
                group.add(used)
            else:
                ordered.append(part)
        close()
        return ordered, groups

    def _lasting_accesses(self, segment: Segment) -> Accesses:
        used = accesses(segment.body)
        return Accesses(used.reads - self._temporary_names, used.writes - self._temporary_names)

    def _cut(self, segment: Segment, chosen: Collection[str]) -> Iterator[Segment | _LaneCall]:
        rung, body = segment.rung, segment.body
        for at, step in enumerate(body):
            if (run := _call_in(step)) and run.call.name in chosen:
                before, after = self._around(step, run)
                before, after = (*body[:at], *before), (*after, *body[at + 1 :])
                live = accesses(before).writes & accesses(after).reads & self._temporary_names
                for name in sorted(live):
                    type, place = self._temporaries[name], f"{name}@{len(self.saved)}"
                    self.saved[place] = type
                    before = (*before, model.Store(model.Ref(place, type), model.Ref(name, type)))
                    after = (model.Store(model.Ref(name, type), model.Ref(place, type)), *after)
                yield self._costs.segment(rung, before)
                yield _LaneCall(rung, run.call)
                yield from self._cut(self._costs.segment(rung, after), chosen)
                return
        yield segment

    def _around(self, step: Step, run: ir.RunBlock) -> tuple[Steps, Steps]:
        """What a call does before and after it runs the block."""
        call = run.call

        def pin(name: str, like: model.Expr) -> model.Ref:
            return model.Ref(call.name, like.type, (name,))

        given = {**run.inputs, **call.in_outs}
        before = tuple(model.Store(pin(name, value), value) for name, value in given.items())
        after = tuple(model.Store(tag, pin(name, tag)) for name, tag in call.in_outs.items())
        if not isinstance(step, If):
            return before, after
        enable = pin(ENABLE, step.condition)
        return (
            (model.Store(enable, step.condition), self._costs.if_(enable, before)),
            (self._costs.if_(enable, (*after, *step.body[1:])),),
        )


def _calls(segments: Iterable[Segment]) -> Iterator[model.Call]:
    return (run.call for segment in segments for step in segment.body if (run := _call_in(step)))


def _call_in(step: Step) -> ir.RunBlock | None:
    """Not a rare one, like that under `step = 3`: such calls take turns, and lanes run them all."""
    if isinstance(step, If) and step.body and not step.is_rare:
        step = step.body[0]
    return step if isinstance(step, ir.RunBlock) else None
