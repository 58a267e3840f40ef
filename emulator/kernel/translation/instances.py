"""Translates the steps of one instance of a circuit, and of the blocks that it calls."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import assert_never

from emulator.kernel.planning import thresholds
from emulator.kernel.planning.control_flow import PlannedCircuit
from emulator.kernel.planning.costs import calls_library
from emulator.kernel.planning.frames import Frame, Member, Use, size_of
from emulator.kernel.planning.places import Place
from emulator.kernel.planning.relay_runs import relay_runs
from emulator.kernel.planning.steps import ENABLE, If, Routine, RunLanes, Segment, Step
from emulator.kernel.program import INSTANCE, STATE, Address
from emulator.kernel.translation.procedure_builder import Operand, ProcedureBuilder, Subscript
from emulator.kernel.translation.program_builder import Summary
from ladder import model
from ladder.lowering import ir
from ladder.lowering.boxes import BoxLogic, TimerLogic, box_logic
from ladder.lowering.scan_builder import ExpressionTranslator
from ladder.model.plant import Alarm, Rung
from ladder.model.types import Array, Type


@dataclass
class Instance(ExpressionTranslator):
    """`started` is false in its first scan. `prefix` begins the names of its variables."""

    builder: ProcedureBuilder
    circuit: PlannedCircuit
    frame: Place
    started: Place
    blocks: dict[tuple[object, ...], Summary]  # the procedures of all blocks so far
    in_outs: Mapping[str, Place] = field(default_factory=dict)
    prefix: str = ""
    subroutines: dict[Routine, Summary] = field(default_factory=dict)
    temporaries: dict[str, int] = field(default_factory=dict)
    rung: Rung | None = None

    @property
    def net(self) -> ProcedureBuilder:
        return self.builder

    def run_body(self) -> None:
        self._routine(self.circuit.body, is_conditional=False)

    def run(self, steps: Iterable[Step], is_conditional: bool = False) -> None:
        for step in steps:
            match step:
                case model.Store():
                    self._store(step.target, step.value, self)
                case If():
                    self._if(step)
                case Routine():
                    self._routine(step, is_conditional)
                case ir.RunBox(box=box):
                    pins = dict.fromkeys(box.kind.pins, self.net.false)
                    pins |= {pin: self.value(expr) for pin, expr in step.pins.items()}
                    power = self.value(step.power)
                    self._box(box.name).run(power, pins)
                case ir.RunBlock():
                    self._call(step)
                case RunLanes():
                    self._lanes(step.calls)
                case model.Clear():
                    self._clear(step.name)
                case _:
                    assert_never(step)

    def read(self, ref: model.Ref) -> int:
        if ref.name in self.circuit.temporaries:
            return self.temporaries[ref.name]
        return self.net.load(self._operand(ref))

    def apply(self, op: model.Op, args: list[int]) -> int:
        if calls_library(op) and self.net.can_branch:
            return self.net.memoised(op.name, op.type, args)
        return super().apply(op, args)

    def has_started(self) -> int:
        return self.net.load(Operand(self.started))

    def alarm(self, code: str, raised: int, results: list[int]) -> None:
        if self.rung:
            offset = self.net.program.layout.alarms[Alarm(code, self.rung)]
            self.net.set_flag(Address(STATE, offset), raised)

    def _store(self, target: model.Place, value: model.Expr, source: Instance) -> None:
        """`source` is the instance that evaluates the value."""
        net = self.net
        if isinstance(target, model.Bit):
            on, word = source.value(value), self._operand(target.word)
            net.store(word, net.with_bits(net.load(word), on, 1 << target.index))
        elif target.name in self.circuit.temporaries:
            self.temporaries[target.name] = source.value(value)
        elif isinstance(target.type, Type):
            result = source.value(value)
            net.store(self._operand(target), result)
        else:
            assert isinstance(value, model.Ref)
            net.copy(self._operand(target), source._operand(value))

    def _operand(self, ref: model.Ref) -> Operand:
        net, steps = self.net, iter((ref.name, *ref.path))
        place, array, offset, is_valid = self.frame, None, None, net.true
        if ref.name in self.in_outs:
            place = self.in_outs[str(next(steps))]
        for step in steps:
            if isinstance(place.type, Frame):
                place = self._member(place, str(step), steps)
            elif isinstance(step, str | int):
                place = place.part(step)
            else:
                type = place.type
                assert isinstance(type, Array)
                array = array or place
                fits, bytes = self._index(step, type, size_of(type.element) * place.lanes)
                offset = bytes if offset is None else net.node("+", Type.LINT, offset, bytes)
                place, is_valid = place.part(type.low), net.and_(is_valid, fits)
        if array is None or offset is None:
            return Operand(place)
        self.alarm("index-out-of-range", net.not_(is_valid), [])
        offset = net.select(is_valid, offset, net.const(0, Type.LINT))
        return Operand(place, Subscript(offset, is_valid, array))

    def _member(self, frame: Place, name: str, rest: Iterator[object]) -> Place:
        assert isinstance(frame.type, Frame)
        members, is_top = frame.type.members, frame is self.net.program.layout.top
        if name in frame.type.boxes:
            name = f"{name}.{next(rest)}"
        elif is_top and self.prefix + name in members:
            name = self.prefix + name
        return frame.named(name, is_forceable=is_top and members[name].use is Use.TAG)

    def _index(self, index: model.Expr, array: Array, stride: int) -> tuple[int, int]:
        """Nodes for whether it is in range, and for the offset of that element."""
        net = self.net
        low, high, step = (net.const(n, Type.LINT) for n in (array.low, array.high, stride))
        wide = self.value(model.Convert(index, Type.LINT))
        fits = net.and_(net.node(">=", Type.BOOL, wide, low), net.node("<=", Type.BOOL, wide, high))
        return fits, net.node("*", Type.LINT, net.node("-", Type.LINT, wide, low), step)

    def _if(self, step: If) -> None:
        net, cost = self.net, step.body_cost
        condition = self.value(step.condition)
        is_wiring = bool(self.circuit.lane_groups)
        least = thresholds.BRANCH_FROM_BESIDE_LANES if is_wiring else thresholds.BRANCH_FROM
        pays = step.is_rare or cost.size >= least or not cost.is_straight
        if condition != net.false:
            with net.branch(condition) if pays and net.can_branch else net.only_if(condition):
                self.run(step.body, is_conditional=True)

    def _routine(self, routine: Routine, is_conditional: bool) -> None:
        if not self.net.can_branch:
            self._segments(routine.segments)
        elif (routine.is_shared or is_conditional) and routine.cost.size > thresholds.SMALL_ROUTINE:
            if routine not in self.subroutines:
                (inner := self._in_new_procedure())._in_parts(routine)
                self.subroutines[routine] = inner.net.finish("routine")
            self._call_own(self.subroutines[routine])
        else:
            self._in_parts(routine)

    def _in_parts(self, routine: Routine) -> None:
        """A long stretch of relay logic gets a procedure of its own, as does what does not fit."""
        has_netlists = self.net.program.layout.plan.has_relay_logic and self.net.pointers == (
            STATE,
        )
        for is_relay_logic, segments in relay_runs(routine.segments):
            if is_relay_logic and has_netlists:
                (inner := self._in_new_procedure(is_relay_logic))._segments(segments)
                self._call_own(inner.net.finish("relays"))
                continue
            pending = deque(segments)
            self._while_there_is_room(pending)
            while pending:
                (inner := self._in_new_procedure())._while_there_is_room(pending)
                self._call_own(inner.net.finish("rungs"))

    def _while_there_is_room(self, pending: deque[Segment]) -> None:
        while pending and len(self.net.nodes) < thresholds.PROCEDURE_NODES:
            self._segments([pending.popleft()])

    def _segments(self, segments: Iterable[Segment]) -> None:
        outer = self.rung
        for segment in segments:
            self.rung = segment.rung
            self.run(segment.body)
        self.rung = outer

    def _in_new_procedure(self, is_relay_logic: bool = False) -> Instance:
        builder = ProcedureBuilder(self.net.program, self.net.pointers, 0, is_relay_logic)
        return replace(self, builder=builder, temporaries={})

    def _call_own(self, procedure: Summary) -> None:
        self.net.call(procedure, [Address(pointer) for pointer in self.net.pointers])

    def _box(self, name: str) -> BoxLogic:
        assert isinstance(self.frame.type, Frame)
        box, every_scan = self.frame.type.boxes[name]
        self.net.frame = self.frame
        return box_logic(box.kind)(self.net, box, name, False, every_scan)

    def _clear(self, name: str) -> None:
        assert isinstance(self.frame.type, Frame)
        if name in self.frame.type.boxes:
            (logic := self._box(name)).clear()
            # An age that is cleared and then ticks goes from 0 to 1, and no further.
            self.net.program.two_scans |= isinstance(logic, TimerLogic) and logic.plain
            return
        for _, place, _ in self.frame.named(name).members():
            if place.member.use not in (Use.STICKY, Use.SCRATCH, Use.VIEW):
                self.net.reset(place)

    def _call(self, step: ir.RunBlock) -> None:
        """In-outs never overlap, so passing their addresses does the same as copying them.

        Only a tag that may be forced needs a copy, in which the block sees its own writes.
        """
        net, call, program = self.net, step.call, self.net.program
        frame, plan = self.frame.named(call.name), program.layout.plan
        in_outs = {pin: self._operand(tag).place for pin, tag in call.in_outs.items()}
        copied = {
            pin: tag
            for pin, tag in call.in_outs.items()
            if program.forced and in_outs[pin].is_forceable
        }
        in_outs |= {pin: program.scratch(tag.type) for pin, tag in copied.items()}
        inner = Instance(net, plan.blocks[call.block], frame, self.started, self.blocks, in_outs)
        for pin, value in {**step.inputs, **copied}.items():
            inner._store(model.Ref(pin, value.type), value, self)
        if net.can_branch and not plan.costs.is_inlined(call.block):
            pointers = [Address(STATE), frame.address, *(p.address for p in in_outs.values())]
            net.call(inner._shared_procedure(), pointers)
        else:
            inner.run_body()
        for pin, tag in copied.items():
            self._store(tag, model.Ref(pin, tag.type), inner)

    def _shared_procedure(self) -> Summary:
        """The code for every instance with this frame."""
        key = self.frame.type, self.started.offset
        if key not in self.blocks:
            in_outs = {
                pin: Place(place.type, Member(place.type, Use.TAG), f"in_out{number}")
                for number, (pin, place) in enumerate(self.in_outs.items())
            }
            pointers = STATE, INSTANCE, *(place.base for place in in_outs.values())
            builder = ProcedureBuilder(self.net.program, pointers)
            frame = self.frame._replace(base=INSTANCE, offset=0)
            replace(self, builder=builder, frame=frame, in_outs=in_outs).run_body()
            self.blocks[key] = builder.finish("block")
        return self.blocks[key]

    def _lanes(self, calls: tuple[model.Call, ...]) -> None:
        net, first = self.net, self.frame.named(calls[0].name)
        key = first.type, self.started.offset, first.lanes
        if key not in self.blocks:
            builder = ProcedureBuilder(net.program, (STATE, INSTANCE), lanes=first.lanes)
            frame = first._replace(base=INSTANCE, offset=0, lane=None)
            circuit = net.program.layout.plan.blocks[calls[0].block]
            with builder.only_if(builder.load(Operand(frame.named(ENABLE)))):
                Instance(builder, circuit, frame, self.started, self.blocks).run_body()
            self.blocks[key] = builder.finish("lanes")
        net.call(self.blocks[key], [Address(STATE), Address(first.base, first.offset)])
