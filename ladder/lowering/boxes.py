"""Builds the netlist logic of timers, counters and latches."""

from collections.abc import Mapping
from dataclasses import replace

from ladder.lowering.netlist import AGE, Cell
from ladder.lowering.scan_builder import ScanBuilder
from ladder.model.elements import Box, BoxKind
from ladder.model.expressions import Const, Expr, Ref
from ladder.model.types import Type


class BoxLogic:
    """One box of one instance. `every_scan` says that it runs exactly once in each."""

    def __init__(self, net: ScanBuilder, box: Box, name: str, kept: bool, every_scan: bool) -> None:
        self.net = net
        self.kind = box.kind
        self.name = name
        self.kept = kept
        self.types: dict[str, Type] = {}  # of its cells
        self.outputs = {
            self.cell(output, type, box.kind.starts_true(output)): box.kind.starts_true(output)
            for output, type in box.kind.outputs.items()
            if output != "ET"
        }
        self.q = f"{name}.{box.kind.power_output}"
        self.declare(box, every_scan)

    def declare(self, box: Box, every_scan: bool) -> None:
        """Add the cells that it needs besides its outputs."""

    def cell(self, member: str, type: Type = Type.BOOL, on: bool = False) -> str:
        name = self.net.add(Cell(f"{self.name}.{member}", type, on or type.zero, self.kept))
        self.types[name] = type
        return name

    def begin_scan(self) -> None:
        """Advance the clock, whether or not the box will run."""

    def run(self, power: int, pins: dict[str, int]) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        for name, on in self.outputs.items():
            self.zero(name, on)

    def zero(self, name: str, on: bool = False) -> None:
        type = self.types[name]
        self.net.write(name, self.net.const(on or type.zero, type))

    def rose(self, memory: str, value: int) -> int:
        before = self.net.read(memory)
        self.net.write(memory, value)
        return self.net.and_(value, self.net.not_(before))

    def at_least_zero(self, node: int, type: Type) -> int:
        net = self.net
        if net.nodes[node].op == "const":
            return net.const(max(net.nodes[node].value, 0), type)
        return net.node("max", type, node, net.const(0, type))


class LatchLogic(BoxLogic):
    def run(self, power: int, pins: dict[str, int]) -> None:
        net = self.net
        q, stays = net.read(self.q), net.not_(pins["reset"])
        if self.kind is BoxKind.SR:
            net.write(self.q, net.or_(power, net.and_(q, stays)))
        else:
            net.write(self.q, net.and_(net.or_(power, q), stays))


class CounterLogic(BoxLogic):
    def declare(self, box: Box, every_scan: bool) -> None:
        self.before = self.cell("#before")
        self.down_before = self.cell("#down_before") if self.kind is BoxKind.CTUD else ""

    def run(self, power: int, pins: dict[str, int]) -> None:
        net, cv = self.net, f"{self.name}.CV"
        zero, one, most = (net.const(n, Type.DINT) for n in (0, 1, Type.DINT.high))
        preset, count = self.at_least_zero(pins["preset"], Type.DINT), net.read(cv)
        up = self.rose(self.before, power)
        down = self.rose(self.down_before, pins["down"]) if self.down_before else net.false
        if self.kind is BoxKind.CTD:
            up, down = down, up
        goes_up = net.and_(up, net.not_(down), net.node("<", Type.BOOL, count, most))
        goes_down = net.and_(down, net.not_(up), net.node(">", Type.BOOL, count, zero))
        stepped = net.select(goes_down, net.node("-", Type.DINT, count, one), count)
        stepped = net.select(goes_up, net.node("+", Type.DINT, count, one), stepped)
        count = net.select(pins.get("load", net.false), preset, stepped)
        count = net.select(pins.get("reset", net.false), zero, count)
        net.write(cv, count)
        for name, counts_down in self.outputs.items():
            if name != cv:
                test = ("<=", count, zero) if counts_down else (">=", count, preset)
                net.write(name, net.node(test[0], Type.BOOL, *test[1:]))


class TimerLogic(BoxLogic):
    """A timer is `plain` if it runs in every scan and has a literal preset. Its ET then follows
    from its age. Any other timer keeps ET in a cell, and ages at the start of the scan.

    If there is a clock, such a timer is `stamped` instead: in place of an age it holds the time at
    which it started, so it costs nothing in a scan that does not run it.
    """

    def declare(self, box: Box, every_scan: bool) -> None:
        net, preset = self.net, box.pins["preset"]
        self.fixed = max(int(preset.value), 0) if isinstance(preset, Const) else None
        self.plain = every_scan and self.fixed is not None
        longest = Type.TIME.high if self.fixed is None else self.fixed
        self.scans = max(1, net.plant.scans_in(longest))
        self.stamped = bool(net.clock) and not self.plain
        if self.stamped:
            self.age = self.cell("#since", Type.LINT)
        else:
            self.age = net.add(Cell(f"{self.name}.#age", AGE, 0, self.kept, self.scans))
        self.on = self.cell("#on")
        self.et = f"{self.name}.ET"
        if self.plain:
            net.derived[self.et] = lambda: self.capped(net.const(longest, Type.TIME))
        else:
            self.cell("ET", Type.TIME)

    def capped(self, preset: int) -> int:
        return self.net.node("min", Type.TIME, self.elapsed(), preset)

    def elapsed(self) -> int:
        net = self.net
        if self.stamped:
            return net.node("since", Type.TIME, net.read(self.age), net.read(net.clock))
        return net.node("elapsed", Type.TIME, net.read(self.age))

    def reached(self) -> int:
        return self.net.node("reached", Type.BOOL, self.net.read(self.age), value=self.scans)

    def older(self) -> int:
        return self.net.node("tick", AGE, self.net.read(self.age), value=self.scans)

    def age_if(self, timing: int, age: int) -> None:
        """Otherwise it starts again from zero."""
        self.net.write(self.age, self.net.select(timing, age, self.no_age()))

    def restart(self) -> None:
        self.net.write(self.age, self.no_age())

    def no_age(self) -> int:
        return self.net.read(self.net.clock) if self.stamped else self.net.const(0, AGE)

    def begin_scan(self) -> None:
        if not self.plain:
            self.age_if(self.net.read(self.on), self.older())


class RetentiveLogic(TimerLogic):
    """RTO. If plain, its age pauses without power. Otherwise it is the time since it last ran."""

    def run(self, power: int, pins: dict[str, int]) -> None:
        net = self.net
        timing = net.and_(power, net.read(self.on))
        if self.plain:
            net.write(self.age, net.select(timing, self.older(), net.read(self.age)))
            net.write(self.q, self.reached())
        else:
            parts = [net.read(self.et), self.elapsed()]
            parts.append(self.at_least_zero(pins["preset"], Type.TIME))
            so_far, more, preset = (net.node("convert", Type.LINT, part) for part in parts)
            total = net.node("+", Type.LINT, so_far, more)
            with net.only_if(net.and_(timing, net.not_(net.read(self.q)))):
                net.write(self.q, net.node(">=", Type.BOOL, total, preset))
                capped = net.node("min", Type.LINT, total, preset)
                net.write(self.et, net.node("convert", Type.TIME, capped))
            self.restart()
        net.write(self.on, power)
        with net.only_if(pins["reset"]):
            self.clear()

    def clear(self) -> None:
        super().clear()
        if self.plain:
            self.restart()
        else:
            self.zero(self.et)


class DelayLogic(TimerLogic):
    """TON, and TOF and TP, which are each an on-delay with a little logic around it."""

    def declare(self, box: Box, every_scan: bool) -> None:
        super().declare(box, every_scan)
        self.done_cell = "" if self.plain else self.cell("#done")
        # For a TOF: whether it has had power. For a TP: its last power.
        self.memory = "" if self.kind is BoxKind.TON else self.cell("#memory")

    def done(self) -> int:
        return self.reached() if self.plain else self.net.read(self.done_cell)

    def run(self, power: int, pins: dict[str, int]) -> None:
        net, preset = self.net, pins["preset"]
        if self.kind is BoxKind.TON:
            self.time(power, preset)
            net.write(self.q, self.done())
        elif self.kind is BoxKind.TOF:
            armed = net.or_(net.read(self.memory), power)
            net.write(self.memory, armed)
            self.time(net.and_(armed, net.not_(power)), preset)
            net.write(self.q, net.and_(armed, net.not_(self.done())))
        else:
            self.time(net.or_(net.read(self.on), self.rose(self.memory, power)), preset)
            net.write(self.q, net.and_(net.read(self.on), net.not_(self.done())))
            with net.only_if(net.and_(self.done(), net.not_(power))):
                self.stop()

    def time(self, active: int, preset: int) -> None:
        net = self.net
        timing = net.and_(active, net.read(self.on))
        net.write(self.on, active)
        self.age_if(timing, self.older() if self.plain else net.read(self.age))
        if self.plain:
            return
        preset, done = self.at_least_zero(preset, Type.TIME), self.done()
        if self.fixed and not self.stamped:
            expires = self.reached()
        else:
            expires = net.node(">=", Type.BOOL, self.elapsed(), preset)
        et = net.select(done, net.read(self.et), self.capped(preset))
        net.write(self.et, net.select(timing, et, net.const(0, Type.TIME)))
        net.write(self.done_cell, net.and_(timing, net.or_(done, expires)))

    def stop(self) -> None:
        self.zero(self.on)
        self.restart()
        for name in () if self.plain else (self.et, self.done_cell):
            self.zero(name)

    def clear(self) -> None:
        super().clear()
        self.stop()
        if self.kind is BoxKind.TOF:
            self.zero(self.memory)


def box_logic(kind: BoxKind) -> type[BoxLogic]:
    if kind.is_timer:
        return RetentiveLogic if kind is BoxKind.RTO else DelayLogic
    return CounterLogic if kind.is_counter else LatchLogic


def with_literal(box: Box, inputs: Mapping[str, Expr]) -> Box:
    """Propagates a literal preset from the block's call into the box."""
    preset = box.pins.get("preset")
    if isinstance(preset, Ref) and isinstance(given := inputs.get(preset.name), Const):
        return box if preset.path else replace(box, pins={**box.pins, "preset": given})
    return box
