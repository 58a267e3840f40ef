"""Lists a plant's signals: each elementary value, under the name that all engines use for it."""

from collections.abc import Callable, ItemsView, Iterable, Iterator, Mapping, ValuesView
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from sys import intern
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ladder.model.elements import Box, is_generated
from ladder.model.expressions import Bit, Place, enclosing, word_of
from ladder.model.literals import show, show_range
from ladder.model.plant import Circuit, Plant, Section
from ladder.model.settings import Setting, settings
from ladder.model.types import DataType, Range, Type, Value, leaves, locate
from ladder.source.diagnostics import error
from ladder.source.spans import Span


class Role(Enum):
    INPUT = "input"  # a scenario or an input file sets it
    DRIVEN = "driven"  # an input that the field writes
    OUTPUT = "output"
    SETTING = "setting"  # declared as one; `ladder.model.settings` finds the others too
    LOCAL = "local"  # the plant's or the field's
    INNER = "inner"  # a box's output, or anything inside an instance of a block
    PROPERTY = "property"
    WRITE_PORT = "write port"  # see `WritePort`


TAG_ROLES = (Role.INPUT, Role.DRIVEN, Role.OUTPUT, Role.SETTING, Role.LOCAL)


@dataclass(frozen=True, slots=True)
class Signal:
    """Named like `belt`, `buf[2].speed`, `parts.CV`, `#ton1.Q` or `motor1.delay.ET`."""

    name: str
    type: Type
    initial: Value
    role: Role
    kept: bool  # it survives a power cycle: an input, retained, or the field's
    range: Range | None = None  # of what may be written from outside

    @property
    def is_tag(self) -> bool:
        """Tags are what traces hold and what can be forced."""
        return self.role in TAG_ROLES

    @property
    def is_named(self) -> bool:
        return not is_generated(self.name)

    @property
    def shown_range(self) -> str:
        return show_range(self.range, self.type) if self.range else ""

    def allows(self, value: Value) -> bool:
        return not self.range or self.range[0] <= value <= self.range[1]

    def checked(self, value: Value, span: Span | None = None) -> Value:
        """A value that is written from outside, or an error if it is outside the range."""
        if not self.allows(value):
            message = f"{self.name} takes {self.shown_range}, not {show(value, self.type)}"
            raise error("out-of-range", span, message, "change the value, or widen the `range`")
        return value


class SignalPart(NamedTuple):
    """A signal, or one bit of it."""

    signal: Signal
    bit: int | None = None

    @property
    def initial(self) -> Value:
        return self.of(self.signal.initial)

    @property
    def name(self) -> str:
        return self.signal.name + ("" if self.bit is None else f".{self.bit}")

    @property
    def type(self) -> Type:
        return self.signal.type if self.bit is None else Type.BOOL

    def of(self, whole: Value) -> Value:
        return whole if self.bit is None else bool(int(whole) >> self.bit & 1)

    def written_into(self, whole: Value, value: Value) -> Value:
        """The signal's value after this part of it takes `value`."""
        signal, bit = self
        if bit is None:
            return value
        weight = signal.type.low if signal.type.low == -(1 << bit) else 1 << bit
        return whole + (bool(value) - (int(whole) >> bit & 1)) * weight


class WritePort(NamedTuple):
    """Two hidden inputs, through which a random run or a proof writes a setting.

    Before each scan in which `enable` is on, `part` takes the value of `data`. A setting needs them
    if the rungs write it too, or if it is one bit: not writing it then differs from writing the
    same value again.
    """

    part: SignalPart
    enable: Signal
    data: Signal


def merged(
    parts: Iterable[tuple[SignalPart, Value]],
    read: Callable[[str], Value],
    first: Mapping[str, Value],
) -> dict[str, Value]:
    """`first` with `parts` written into it. For a bit, `read` gives a word that is not there."""
    values = dict(first)
    for part, value in parts:
        name = part.signal.name
        if part.bit is not None:
            value = part.written_into(values.get(name, read(name)), value)
        values[name] = value
    return values


_ROLES = {
    Section.INPUT: Role.INPUT,
    Section.OUTPUT: Role.OUTPUT,
    Section.SETTING: Role.SETTING,
    Section.LOCAL: Role.LOCAL,
}


class SignalGroup(NamedTuple):
    """A tag with all the signals inside it, a box's output or a property's signal."""

    name: str
    type: DataType
    initials: tuple[Value, ...]  # one for each of `leaves(type)`
    role: Role  # INPUT also if the field drives it, because that can differ between elements
    kept: bool
    range: Range | None = None  # as the tag declares it; a part may have its own


class Signals(Mapping[str, Signal]):
    """A plant's signals by name. Tags come first, in their declared order.

    A lookup and `len` cost the same for an array of any size. Only iteration visits every element.
    A block's in-out pins hold nothing between calls, so they have no signals.
    """

    def __init__(self, plant: Plant) -> None:
        # It must not hold the plant itself, which `_known` could then never free.
        groups = sorted(_groups(plant), key=lambda group: group.role not in TAG_ROLES)
        self.groups = {group.name: group for group in groups}
        self._driven = plant.driven_inputs
        self._settings = settings(plant)
        self._found: dict[str, Signal] = {}
        # A part of an input gets its range under `settings:` too, though it is no setting.
        parts = [(word_of(p.place).fixed_part, p.range) for p in plant.main.settable_parts]
        parts += [(group.word, group.range) for group in self._settings.groups]
        self._ranges = {name: (rank, range) for rank, (name, range) in enumerate(parts) if range}
        self._have_ranges = {outer for name in self._ranges for outer in enclosing(name)}

    def __getitem__(self, name: str) -> Signal:
        if name not in self._found:
            if not (signal := self._stored_signal(name) or self._port_signal(name)):
                raise KeyError(name)
            self._found[name] = signal
        return self._found[name]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and super().__contains__(name)

    def __len__(self) -> int:
        return self.count(*Role) + 2 * len(self.write_ports)

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def values(self) -> ValuesView[Signal]:
        return self._all.values()

    def items(self) -> ItemsView[str, Signal]:
        return self._all.items()

    def with_role(self, *roles: Role) -> Iterator[Signal]:
        """In order, without visiting the tags that have another role."""
        for group in self.groups.values():
            if group.role in roles or (group.role is Role.INPUT and Role.DRIVEN in roles):
                yield from (signal for signal in self.in_group(group) if signal.role in roles)
        if Role.WRITE_PORT in roles:
            yield from (signal for port in self.write_ports for signal in (port.enable, port.data))

    def in_group(self, group: SignalGroup) -> Iterator[Signal]:
        parts = leaves(group.type, group.name)
        for (name, type), initial in zip(parts, group.initials, strict=True):
            yield self._signal(group, name, type, initial)

    def count(self, *roles: Role) -> int:
        """How many signals the groups with those roles hold."""
        return sum(group.type.size for group in self.groups.values() if group.role in roles)

    def write_port(self, name: str) -> WritePort | None:
        """The port of that setting, if it needs one."""
        found = self._settings.get(name)
        return self._port(found) if found and (found.is_shared or found.bit is not None) else None

    @cached_property
    def write_ports(self) -> list[WritePort]:
        return [self._port(setting) for setting in self._settings.bits_and_shared()]

    @cached_property
    def _all(self) -> dict[str, Signal]:
        self._found = {signal.name: signal for signal in self.with_role(*Role)}
        return self._found

    def _stored_signal(self, name: str) -> Signal | None:
        for outer in enclosing(name):
            if group := self.groups.get(outer):
                match locate(group.type, name.removeprefix(outer)):
                    case (Type() as type, offset):
                        return self._signal(group, name, type, group.initials[offset])
        return None

    def _signal(self, group: SignalGroup, name: str, type: Type, initial: Value) -> Signal:
        role, range = group.role, group.range
        if self._driven and role is Role.INPUT and not self._driven.isdisjoint(enclosing(name)):
            role = Role.DRIVEN
        if group.name in self._have_ranges:
            given = (self._ranges[outer] for outer in enclosing(name) if outer in self._ranges)
            _, range = max(given, default=(0, range))
        return Signal(intern(name), type, initial, role, group.kept, range)

    def _port_signal(self, name: str) -> Signal | None:
        port = self.write_port(name.partition(":")[2])
        pair = (port.enable, port.data) if port else ()
        return next((signal for signal in pair if signal.name == name), None)

    def _port(self, setting: Setting) -> WritePort:
        part, role = SignalPart(self[setting.signal], setting.bit), Role.WRITE_PORT
        enable = Signal(f"#write:{setting.name}", Type.BOOL, False, role, True)
        data = Signal(f"#data:{setting.name}", part.type, part.initial, role, True, setting.range)
        return WritePort(part, enable, data)


_known: WeakKeyDictionary[Plant, Signals] = WeakKeyDictionary()


def signals(plant: Plant) -> Signals:
    if plant not in _known:
        _known[plant] = Signals(plant)
    return _known[plant]


def initial_of(plant: Plant, place: Place) -> Value:
    """The value at power-up of an elementary place or a bit, given by its full name."""
    signal = signals(plant)[word_of(place).fixed_part]
    return SignalPart(signal, place.index if isinstance(place, Bit) else None).initial


def write_ports(plant: Plant) -> list[WritePort]:
    return [*signals(plant).write_ports]


def tag_names(plant: Plant) -> list[str]:
    return [signal.name for signal in signals(plant).with_role(*TAG_ROLES)]


def free_inputs(plant: Plant) -> list[Signal]:
    """All that a random run or a proof may change before any scan, each within its `range`.

    Those are the inputs that the field leaves alone, and each setting or its write port.
    """
    known, settable = signals(plant), settings(plant)
    direct = {name for name, s in settable.items() if s.bit is None and not s.is_shared}
    with_settings = {outer for group in settable.groups for outer in enclosing(group.word)}
    found = (
        signal
        for group in known.groups.values()
        if group.role is Role.INPUT or group.name in with_settings
        for signal in known.in_group(group)
        if signal.role is Role.INPUT or signal.name in direct
    )
    return [*found, *known.with_role(Role.WRITE_PORT)]


def _groups(plant: Plant) -> Iterator[SignalGroup]:
    yield from _of_circuit(plant, plant.main, "", kept=False)
    if plant.field:
        yield from _of_circuit(plant, plant.field, "", kept=True)
    for prop in plant.properties:
        yield SignalGroup(prop.signal, Type.BOOL, (prop.claim.quiet,), Role.PROPERTY, False)


def _of_circuit(plant: Plant, circuit: Circuit, prefix: str, kept: bool) -> Iterator[SignalGroup]:
    for tag in circuit.tags.values():
        if tag.section is not Section.IN_OUT:
            role = Role.INNER if prefix else _ROLES[tag.section]
            keeps = kept or tag.retain or role is Role.INPUT
            yield SignalGroup(prefix + tag.name, tag.type, tag.initials, role, keeps, tag.range)
    for box in circuit.boxes.values():
        inside, keeps = f"{prefix}{box.name}.", kept or box.retain
        if isinstance(box, Box):
            for output, type in box.kind.outputs.items():
                initial = box.kind.starts_true(output) or type.zero
                yield SignalGroup(inside + output, type, (initial,), Role.INNER, keeps)
        else:
            yield from _of_circuit(plant, plant.blocks[box.block], inside, keeps)
