"""Turns the IR into a netlist, by executing one scan symbolically."""

from collections.abc import Collection, Iterator, Mapping
from typing import assert_never

from ladder import model
from ladder.lowering import ir
from ladder.lowering.boxes import BoxLogic, box_logic, with_literal
from ladder.lowering.netlist import Cell, Netlist
from ladder.lowering.scan_builder import ExpressionTranslator
from ladder.lowering.symbolic_state import GAPS_ACT, SymbolicState
from ladder.lowering.to_ir import lower, lower_properties
from ladder.model.expressions import scalar_type
from ladder.model.plant import Alarm, Plant, Rung, Section
from ladder.model.signals import Role, signals
from ladder.model.size_limits import check_flat_size
from ladder.model.types import Array, DataType, Type, leaves, step_into


def flatten(
    plant: Plant, forced: Collection[str] = (), forceable: bool = False, havoc: bool = False
) -> Netlist:
    """The field, the rungs and the properties. Writes to the `forced` tags are left out.

    `forceable` gives each written tag a cell, FORCED and its name, that shuts writes out.
    `havoc` lets untranslated logic do anything to what it writes, as the GAP cells choose.
    """
    check_flat_size(plant)
    net = SymbolicState(plant, forced)
    for signal in signals(plant).values():
        if signal.role is not Role.INNER:
            net.add(Cell(signal.name, signal.type, signal.initial, signal.kept))
        if forceable and signal.is_tag:
            net.forceable[signal.name] = net.current[signal.name]
    if havoc:
        net.add(Cell(GAPS_ACT, Type.BOOL, False, True))
    blocks = {name: lower(block, havoc) for name, block in plant.blocks.items()}
    parts = []
    if plant.field:  # it carries on through a power cycle
        lowered = lower(plant.field, havoc)
        parts.append(_Instance(net, blocks, lowered, "", True, "#field_started", True))
    for lowered in (lower(plant.main, havoc), lower_properties(plant)):
        parts.append(_Instance(net, blocks, lowered, "", False, "#started", True))
    views = {name: derive() for name, derive in net.derived.items()}
    net.write_settings()
    if havoc:
        net.havoc_settings()
    for part in parts:
        part.begin_scan()
    for part in parts:
        part.run(part.lowered.body)
    for started in {"#field_started", "#started"} & net.current.keys():
        net.write(started, net.true)
    position = {cell.name: at for at, cell in enumerate(net.cells)}
    updates = {
        at: node
        for name, at in position.items()
        if net.nodes[node := net.current[name]][::3] != ("cell", at)
    }
    alarms = {position[name]: alarm for alarm, name in net.alarms.items()}
    cells, nodes = tuple(net.cells), tuple(net.nodes)
    return Netlist(plant.scan, cells, nodes, updates, views, alarms, net.results)


class _Instance(ExpressionTranslator):
    """One instance of a circuit. `started` names the cell that is false in its first scan."""

    def __init__(
        self,
        net: SymbolicState,
        blocks: Mapping[str, ir.LoweredCircuit],
        lowered: ir.LoweredCircuit,
        prefix: str,
        kept: bool,
        started: str,
        every_scan: bool,
        inputs: Mapping[str, model.Expr] = {},
    ) -> None:
        self._net = net
        self.lowered = lowered
        self.prefix = prefix
        # The field and the plant have no prefix, and number their variables alike.
        self.variable_prefix = prefix or ("#field." if kept else "")
        self.started = started
        self.rung: Rung | None = None
        if started not in net.current:
            net.add(Cell(started, Type.BOOL, False, kept))
        first_cell = len(net.cells)
        self._declare_tags()
        self.variables = {v.name: v for v in lowered.variables}
        for variable in lowered.variables:
            name, type = self.variable_prefix + variable.name, variable.type
            if variable.remembers:
                net.add(Cell(name, type, type.zero, kept))
        self.logic: dict[str, BoxLogic | _Instance] = {}
        once = ir.run_exactly_once(lowered.body) if every_scan else set()
        for box in lowered.boxes.values():
            name, keeps, always = prefix + box.name, kept or box.retain, box.name in once
            if isinstance(box, model.Box):
                logic = box_logic(box.kind)
                self.logic[box.name] = logic(net, with_literal(box, inputs), name, keeps, always)
            else:
                self.logic[box.name] = _Instance(
                    net, blocks, blocks[box.block], f"{name}.", keeps, started, always, box.inputs
                )
        self.own_cells = net.cells[first_cell:]
        if GAPS_ACT in net.current:
            gaps = (e for _, e in lowered.circuit.elements() if isinstance(e, model.Untranslated))
            for name in dict.fromkeys(name for gap in gaps for name in gap.boxes):
                net.havoc_each_read(f"{prefix}{name}.")

    @property
    def net(self) -> SymbolicState:
        return self._net

    def _declare_tags(self) -> None:
        known = signals(self.net.plant)
        for tag in self.lowered.circuit.tags.values() if self.prefix else ():
            for name, type in leaves(tag.type, self.prefix + tag.name):
                if tag.section is Section.IN_OUT:
                    self.net.current[name] = self.net.const(type.zero, type)
                else:
                    self.net.add(Cell(name, type, known[name].initial, known[name].kept))

    def begin_scan(self) -> None:
        for logic in self.logic.values():
            logic.begin_scan()

    def clear(self) -> None:
        for cell in self.own_cells:
            self.net.write(cell.name, self.net.const(cell.initial, cell.type))

    def run(self, body: ir.IrBody) -> None:
        net = self.net
        for statement in body:
            match statement:
                case ir.LoweredRung():
                    outer, self.rung = self.rung, statement.rung
                    self.run(statement.body)
                    self.rung = outer
                case model.Store():
                    self.store(statement.target, self.values(statement.value))
                case ir.Guarded():
                    with net.only_if(self.value(statement.condition)):
                        self.run(statement.body)
                case ir.RunBox(box=box):
                    logic = self.logic[box.name]
                    assert isinstance(logic, BoxLogic)
                    pins = dict.fromkeys(box.kind.pins, net.false)
                    pins |= {pin: self.value(expr) for pin, expr in statement.pins.items()}
                    logic.run(self.value(statement.power), pins)
                case ir.RunBlock():
                    self.call(statement)
                case model.Clear():
                    self.logic[statement.name].clear()
                case ir.Havoc(target=place):
                    self.store(place, [net.havoc(node) for node in self.values(place)])
                case _:
                    assert_never(statement)

    def call(self, statement: ir.RunBlock) -> None:
        inner, in_outs = self.logic[statement.call.name], statement.call.in_outs
        assert isinstance(inner, _Instance)
        for pin, expr in {**statement.inputs, **in_outs}.items():
            inner.store(model.Ref(pin, expr.type), self.values(expr))
        inner.run(inner.lowered.body)
        for pin, tag in in_outs.items():
            self.store(tag, inner.values(model.Ref(pin, tag.type)))

    def store(self, place: model.Place, values: list[int]) -> None:
        net = self.net
        if isinstance(place, model.Bit):
            word, type = self.value(place.word), scalar_type(place.word)
            self.store(place.word, [net.node("with_bit", type, word, *values, value=place.index)])
        elif variable := self.variables.get(place.name):
            name = self.variable_prefix + place.name
            if variable.remembers:
                net.write(name, values[0])
            else:  # only read where it was written, so it needs no guard
                net.current[name] = values[0]
        else:
            for chosen, base in self.candidates(place):
                with net.only_if(chosen):
                    for (name, _), value in zip(leaves(place.type, base), values, strict=True):
                        net.write(name, value)

    def values(self, expr: model.Expr) -> list[int]:
        """A node for each elementary value in `expr`."""
        if not isinstance(expr, model.Ref) or (isinstance(expr.type, Type) and not expr.path):
            return [self.value(expr)]
        net, found = self.net, []
        candidates = self.candidates(expr)
        for suffix, type in leaves(expr.type):
            value = net.const(type.zero, type)
            for chosen, base in candidates:
                value = net.select(chosen, net.read(base + suffix), value)
            found.append(value)
        return found

    def candidates(self, ref: model.Ref) -> list[tuple[int, str]]:
        """Each name that `ref` could mean, with the node that says whether it does."""
        net = self.net
        if fixed := ref.fixed_name:
            return [(net.true, self.prefix + fixed)]
        found = [(net.true, self.prefix + ref.name)]
        for step, array in zip(ref.path, self.containers(ref), strict=True):
            if isinstance(step, str | int):
                suffix = f".{step}" if isinstance(step, str) else f"[{step}]"
                found = [(chosen, name + suffix) for chosen, name in found]
                continue
            assert isinstance(array, Array)
            index, type = self.value(step), scalar_type(step)
            matches = {
                n: net.node("=", Type.BOOL, index, net.const(n, type))
                for n in array.indices
                if type.low <= n <= type.high
            }
            found = [
                (net.and_(c, m), f"{name}[{n}]") for c, name in found for n, m in matches.items()
            ]
        choices = [chosen for chosen, _ in found]
        self.alarm("index-out-of-range", net.not_(net.or_(*choices)), choices)
        return found

    def containers(self, ref: model.Ref) -> Iterator[DataType | None]:
        """What each step of the path is taken from; None for a box or an instance."""
        plant, circuit = self.net.plant, self.lowered.circuit
        if not self.prefix:
            top = [plant.main, *([plant.field] if plant.field else [])]
            circuit = next(c for c in top if ref.name in c.tags or ref.name in c.boxes)
        name, steps = ref.name, iter(ref.path)
        while name not in circuit.tags:
            call = circuit.boxes[name]
            assert not isinstance(call, model.Box)
            circuit, name = plant.blocks[call.block], str(next(steps))
            yield None
        type = circuit.tags[name].type
        for step in steps:
            yield type
            type = step_into(type, step)

    def read(self, ref: model.Ref) -> int:
        if ref.path:
            return self.values(ref)[0]
        prefix = self.variable_prefix if ref.name in self.variables else self.prefix
        return self.net.read(prefix + ref.name)

    def has_started(self) -> int:
        return self.net.read(self.started)

    def alarm(self, code: str, raised: int, results: list[int]) -> None:
        if self.rung:
            self.net.raise_alarm(Alarm(code, self.rung), raised, results)
