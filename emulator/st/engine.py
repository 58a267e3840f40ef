"""Runs a plant's exported or edited ST behind the common `Engine` interface."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import itemgetter
from typing import NamedTuple

from emulator.engine import State, any_changed
from emulator.expression_probe import signals_in
from emulator.row_blocks import Reader
from emulator.st.configuration_checks import (
    IoMapping,
    check_task,
    shortened_arrays,
    wrong_declarations,
)
from emulator.st.datatypes import Scalar
from emulator.st.dialects import DIALECTS, Dialect
from emulator.st.lexer import bad_st
from emulator.st.runtime import NAMES
from emulator.st.tracked_memory import TrackedMemory
from emulator.st.virtual_plc import PlcVariable, Stopped, VirtualPlc
from emulator.stepping_engine import TRACK_FROM_SIGNALS, SteppingEngine
from ladder.model.elements import is_generated
from ladder.model.plant import Alarm, Plant
from ladder.model.settings import settings
from ladder.model.signals import Role, Signal, signals, write_ports
from ladder.model.st_listing import Listing
from ladder.model.types import Type, Value
from ladder.reference.interpreter import PropertyEvaluator
from ladder.reference.memory import Memory
from ladder.reference.tracked_values import TrackedValues
from ladder.reference.write_ports import WritePorts


class _Slot(NamedTuple):
    plc: VirtualPlc
    address: int
    type: Scalar

    def getter(self) -> Callable[[], Value]:
        """A tool's TIME may be unsigned, or wider and finer than the plant's."""
        memory, address, type = self.plc.memory, self.address, self.type
        if type.family == "time" and not type.signed:
            return lambda: NAMES["i32"](memory[address])
        if type.family == "time" and type.bits > 32:
            ticks = self.plc.program.dialect.time_ticks
            low, high = Type.TIME.low, Type.TIME.high
            return lambda: min(max((memory[address] + ticks // 2) // ticks, low), high)
        return lambda: memory[address]

    def put(self, value: Value) -> None:
        if self.type.family == "time":
            value *= self.plc.program.dialect.time_ticks
            value = value if self.type.signed else NAMES["u32"](value)
        self.plc.memory[self.address] = value


class StEngine(SteppingEngine):
    """The plant's listing is in `dialect`, and the field's is in `iec`.

    `missing` holds the locals and box outputs for which an edited text has no variable, and
    `faults` says where it declares something otherwise than the plant does.
    """

    def __init__(
        self,
        plant: Plant,
        listing: Listing,
        field: Listing | None = None,
        dialect: str | Dialect = "iec",
    ) -> None:
        super().__init__(plant)
        model = DIALECTS[dialect] if isinstance(dialect, str) else dialect
        # A plant with faults built in must also be able to write a failed relay inside an instance.
        model = replace(model, private_instances=not any(map(is_generated, plant.main.tags)))
        known, located = signals(plant), {tag.at for tag in plant.main.tags.values()}
        self.tracks_changes = tracked = len(known) >= TRACK_FROM_SIGNALS
        self.controller = VirtualPlc(listing, model, located, tracked)
        self._field = VirtualPlc(field, tracked=tracked) if field else None
        self.plcs = [self.controller, *([self._field] if self._field else [])]
        check_task(plant, self.controller)
        judged = {name for prop in plant.properties for name in signals_in(prop.expr, self)}
        needed = judged | settings(plant).signals
        variables: dict[str, PlcVariable] = {}
        self.variables = variables  # the controller's
        # Most signals are one variable of the controller, which holds the value as it is.
        self._plain: dict[str, int] = {}  # their addresses
        self._slots: dict[str, list[_Slot]] = {}  # those of the others
        for signal in known.values():
            match self._locate(signal, signal.name in needed):
                case [(self.controller, address, type)] if type.family != "time":
                    self._plain[signal.name] = address
                case [*slots] if slots:
                    self._slots[signal.name] = slots
        self.wiring = IoMapping(plant, self.controller, variables)
        self.faults = [*self.wiring.faults, *wrong_declarations(plant, self.controller, variables)]
        self._getters = {name: slots[0].getter() for name, slots in self._slots.items()}

        # Properties and write ports are not in the ST, so their values are kept outside it.
        beside = [s.name for s in known.with_role(Role.PROPERTY, Role.WRITE_PORT)]
        outside = Memory([known[name] for name in (*judged, *beside)], tracked=tracked)
        self._judge, self._beside = PropertyEvaluator(plant, outside), outside.values
        self._ports = WritePorts(write_ports(plant), outside)
        self._judged = judged
        self._getters |= {name: partial(outside.values.__getitem__, name) for name in beside}
        self._copy_to_judge(judged)
        self.missing = [n for n in known if n not in self._plain and n not in self._getters]
        self.faults += shortened_arrays(self.controller, variables, self.missing)

        shared = {name: slots for name, slots in self._slots.items() if len(slots) == 2}
        self._to_field = [(slots[0].getter(), slots[1].put) for slots in shared.values()]
        driven = (slots for name, slots in shared.items() if known[name].role is Role.DRIVEN)
        self._from_field = [(slots[1].getter(), slots[0].put) for slots in driven]

    def _locate(self, signal: Signal, needed: bool) -> list[_Slot]:
        slots = []
        for plc in self.plcs:
            path = plc.listing.variables.get(signal.name)
            found, span = plc.find(path) if path else None, plc.program.span
            if found and _stands_for(found.type, signal):
                slots.append(_Slot(plc, found.address, found.type))
                if plc is self.controller:
                    self.variables[signal.name] = found
            elif found:
                message = f"{path} is {found.type} here, and {signal.type} in the plant"
                raise bad_st(span, message, f"declare it as {signal.type}")
            elif path and (needed or signal.role not in (Role.LOCAL, Role.INNER)):
                message = f"{plc.program.main} has no variable {path}"
                hint = "keep the names of inputs, outputs, settings and what a property reads"
                raise bad_st(span, message, hint)
        return slots

    def read(self, name: str) -> Value:
        address = self._plain.get(name)
        value: Value = self._getters[name]() if address is None else self.controller.memory[address]
        return value

    def reader(self, names: Sequence[str]) -> Reader:
        """The controller's plain variables, which are most, are fetched in one go."""
        memory = self.controller.memory
        addresses = [self._plain.get(name, 0) for name in names]
        others = [(at, self._getters[n]) for at, n in enumerate(names) if n not in self._plain]
        fetch = itemgetter(0, 0, *addresses)  # two or more give a tuple

        def read() -> list[Value]:
            values = list(fetch(memory)[2:])
            for at, get in others:
                values[at] = get()
            return values

        return read

    def _take_changes(self) -> Collection[str]:
        assert isinstance(self._beside, TrackedValues)
        names = self._beside.take_changes()
        for plc, owners in zip(self.plcs, self._owners, strict=True):
            assert isinstance(plc.memory, TrackedMemory)
            names.update(map(owners.__getitem__, plc.memory.changed))
            plc.memory.changed.clear()
        names.discard("")
        self._copy_to_judge(names & self._judged)
        return names

    def _copy_to_judge(self, names: Iterable[str]) -> None:
        self._beside.update({name: self.read(name) for name in names})

    @cached_property
    def _owners(self) -> list[list[str]]:
        """For each PLC, the name of the signal at each address, or an empty one."""
        owners = {plc: [""] * len(plc.memory) for plc in self.plcs}
        for name, address in self._plain.items():
            owners[self.controller][address] = name
        for name, (slot, *_) in self._slots.items():
            owners[slot.plc][slot.address] = name
        return list(owners.values())

    def read_by_name(self) -> set[str]:
        """The signals that the main program's text reads one by one, without a computed index."""
        program, owners = self.controller.program, self._owners[0]
        starts = {(): 0, ("b",): program.main_address}  # of a global, and of its own variables
        return {
            owners[starts[place.terms] + place.offset]
            for scope, place in program.reads
            if scope is program.main and place.terms in starts and isinstance(place.type, Scalar)
        } - {""}

    def _slots_of(self, name: str) -> list[_Slot]:
        if name in self._plain:
            return [_Slot(self.controller, self._plain[name], self.variables[name].type)]
        return self._slots.get(name, [])

    def poke(self, name: str, value: Value) -> None:
        if not (slots := self._slots_of(name)):
            self._beside[name] = value
        for slot in slots:
            slot.put(value)
            if name in self.forced:
                slot.plc.forced[slot.address] = slot.plc.memory[slot.address]

    def write_all(self, values: Iterable[tuple[str, Value]]) -> None:
        memory, plain, beside = self.controller.memory, self._plain, {}
        for name, value in values:
            if name in self.forced:
                continue
            if (address := plain.get(name)) is not None:
                memory[address] = value
            elif name in self._slots:
                self.poke(name, value)
            else:
                beside[name] = value
        self._beside.update(beside)

    def unforce(self, name: str) -> None:
        super().unforce(name)
        for slot in self._slots_of(name):
            slot.plc.forced.pop(slot.address, None)

    def scan(self) -> None:
        now = self.scans * self.plant.scan
        if self._ports:
            self.write_all(self._ports.writes(self.read))
        if self._field:
            for get, put in self._to_field:
                put(get())
            self._field.scan(now)
            for get, put in self._from_field:
                put(get())
        self.wiring.before_scan()
        self.controller.scan(now)
        self.wiring.after_scan()
        if self.plant.properties:
            if self.tracks_changes:
                self.changes()  # which copies those that a property reads
            else:
                self._copy_to_judge(self._judged)
            self._judge.memory.now = now
            self._judge.end_scan()

    def is_settled(self) -> bool:
        """Whether the last scan changes nothing if it is made again with the clock stopped.

        Only then can the clock be moved on in place of scans: edited text may be counting them.
        """
        memory = self.controller.memory
        before = list(memory)
        try:
            self.controller.scan((self.scans - 1) * self.plant.scan)
            return not any_changed(before, memory)
        except Stopped:
            return False
        finally:
            memory[:] = before

    def power_cycle(self) -> None:
        """Inputs keep their values. The ST's own RETAIN declarations decide the rest."""
        inputs = [(name, self.read(name)) for name in self._inputs]
        for name in list(self.forced):
            self.unforce(name)
        self.controller.power_cycle()
        self._judge.memory.power_cycle()
        self.write_all(inputs)

    @cached_property
    def _inputs(self) -> list[str]:
        return [s.name for s in signals(self.plant).with_role(Role.INPUT, Role.DRIVEN)]

    @property
    def alarms(self) -> set[Alarm]:
        return {alarm for plc in self.plcs for alarm in plc.alarms}

    def save(self) -> State:
        plcs = [(list(m.memory), dict(m.forced), set(m.alarms)) for m in self.plcs]
        judged = dict(self._judge.memory.values)
        return State(self.scans, frozenset(self.forced), (plcs, judged))

    def restore(self, state: State) -> None:
        assert isinstance(state.memory, tuple)
        super().restore(state)
        plcs, judged = state.memory
        for plc, (memory, forced, alarms) in zip(self.plcs, plcs, strict=True):
            plc.memory[:], plc.forced, plc.alarms = memory, dict(forced), set(alarms)
        self._judge.memory.values.update(judged)


def _stands_for(type: Scalar, signal: Signal) -> bool:
    """Whether the types match. A box output, like a counter's CV, may be narrower in the ST."""
    if type.is_integral and signal.type.is_integer and not signal.is_tag:
        return signal.type.low <= type.low and type.high <= signal.type.high
    return type.name == signal.type.name
