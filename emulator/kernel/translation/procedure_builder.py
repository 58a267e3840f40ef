"""Builds one procedure: turns reads and writes of places into loads and stores."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from emulator.kernel import program
from emulator.kernel.planning import thresholds
from emulator.kernel.planning.frames import CLOCK, Member, Use, size_of
from emulator.kernel.planning.places import Place
from emulator.kernel.program import Address, Effect, Procedure
from emulator.kernel.translation.program_builder import ProgramBuilder, Summary, WrittenBytes
from ladder.lowering.netlist import AGE, Age, Cell, Node
from ladder.lowering.scan_builder import ScanBuilder
from ladder.model.types import Array, Structure, Type, Value


class Subscript(NamedTuple):
    """The part of an address that is only known in the scan."""

    offset: int  # a node. It gives 0 unless `is_valid`.
    is_valid: int
    array: Place  # all that it can reach


class Operand(NamedTuple):
    place: Place  # with the lowest value of each variable index
    subscript: Subscript | None = None

    def leaves(self) -> Iterator["Operand"]:
        return (Operand(leaf, self.subscript) for leaf in self.place.leaves())


class ProcedureBuilder(ScanBuilder):
    """Between branches and calls, it loads each address only once and stores it only once."""

    clock = CLOCK

    def __init__(
        self,
        program: ProgramBuilder,
        pointers: tuple[str, ...],
        lanes: int = 0,
        is_relay_logic: bool = False,
    ) -> None:
        super().__init__(program.layout.plan.plant)
        self.program = program
        self.pointers = pointers
        self.lanes = lanes
        self.is_relay_logic = is_relay_logic
        self.frame = program.layout.top  # in which `read` and `write` look
        self._effects: dict[int, Effect] = {}
        self._contents: dict[Address, int] = {}
        self._unread_stores: dict[Address, int] = {}
        self._writes: set[WrittenBytes] = set()

    @property
    def can_branch(self) -> bool:
        return self.guard == self.true and not (self.lanes or self.is_relay_logic)

    def add(self, cell: Cell) -> str:
        return cell.name  # the frame has it already

    def read(self, name: str) -> int:
        if name == CLOCK:
            self.program.uses_clock = True
            return self.load(Operand(self.program.layout.top.named(CLOCK)))
        return self.load(Operand(self.frame.named(name)))

    def write(self, name: str, node: int) -> None:
        self.store(Operand(self.frame.named(name)), node)

    def load(self, operand: Operand) -> int:
        place, index = operand
        value = self._load(operand)
        if place.member.use is Use.VIEW:
            elapsed = self.node("elapsed", Type.TIME, value)
            return self.node("min", Type.TIME, elapsed, self.const(place.member.limit, Type.TIME))
        return self.select(index.is_valid, value, self.constant(0, place)) if index else value

    def constant(self, value: Value, place: Place) -> int:
        assert isinstance(place.type, Type | Age)
        return self.const(value if place.type is AGE else type(place.type.zero)(value), place.type)

    def store(self, operand: Operand, value: int) -> None:
        place, index = operand
        address, is_time = place.address, place.member.use is Use.TIME
        happens = self.and_(self.guard, index.is_valid) if index else self.guard
        if place.is_forceable and self.program.forced:
            flag = Place(
                Type.BOOL, Member(Type.BOOL, Use.MEMORY), offset=place.offset + self.program.forced
            )
            happens = self.and_(happens, self.not_(self._load(Operand(flag, index))))
        if happens not in (self.true, self.false) and self._is_wiring(operand):
            self._store_or_discard(place, value, happens)
            return
        if happens != self.true:
            value = self.select(happens, value, self._load(operand))
        if index:
            if not self._watch(index.array):
                differs = self.node("differs", Type.BOOL, value, self._load(operand))
                self.set_flag(self.program.changed, differs)
            self._effect(program.Store(address), value, index.offset)
            self._contents.clear()
        elif self._contents.get(address) != value:
            if not is_time and place.type is not AGE:
                self._watch_value(place)
            if address in self._unread_stores:
                del self._effects[self._unread_stores[address]]
            self._unread_stores[address] = self._effect(
                program.Store(address, is_time, place.is_padded), value
            )
            self._contents[address] = value

    def copy(self, to: Operand, source: Operand) -> None:
        """Any value, also a whole array or structure."""
        type = to.place.type
        is_large = isinstance(type, Array | Structure) and type.size > thresholds.FEW_VALUES
        if not (is_large and self.can_branch and to.place.lanes == source.place.lanes == 1):
            values = [self.load(leaf) for leaf in source.leaves()]
            for leaf, value in zip(to.leaves(), values, strict=True):
                self.store(leaf, value)
            return
        zeros = source.place._replace(base=program.STATE, offset=self.program.zeros.offset)
        is_valid = source.subscript.is_valid if source.subscript else self.true
        with self.branch(to.subscript.is_valid if to.subscript else self.true):
            with self.branch(is_valid):
                self._copy_bytes(to, source)
            if source.subscript:
                with self.branch(self.not_(is_valid)):
                    self._copy_bytes(to, Operand(zeros))

    def reset(self, place: Place) -> None:
        """Give a member of an instance its initial value."""
        if isinstance(place.type, Array | Structure) and place.type.size > thresholds.FEW_VALUES:
            initial = place._replace(offset=place.offset + self.program.initial_values())
            self.copy(Operand(place), Operand(initial))
            return
        for leaf, value in zip(place.leaves(), place.member.initials or (0,), strict=True):
            self.store(Operand(leaf), self.constant(value, leaf))

    def with_bits(self, word: int, on: int, mask: int) -> int:
        """Coils on several bits of a word often have the same power, and then make one node."""
        op, type, args, earlier = self.nodes[word]
        if op == "with_bits" and args[1] == on:
            word, mask = args[0], mask | int(earlier)
        return self.node("with_bits", type, word, on, value=mask)

    def memoised(self, op: str, type: Type, args: Sequence[int]) -> int:
        """Applies a slow function only if its arguments have changed since it was last applied."""
        is_known, result = (Operand(self.program.scratch(each)) for each in (Type.BOOL, type))
        last = {arg: Operand(self.program.scratch(type)) for arg in args}
        changes = [
            self.node("differs", Type.BOOL, arg, self.load(old)) for arg, old in last.items()
        ]
        with self.branch(self.or_(self.not_(self.load(is_known)), *changes)):
            for arg, old in last.items():
                self.store(old, arg)
            self.store(result, self.node(op, type, *args))
            self.store(is_known, self.true)
        return self.load(result)

    def set_flag(self, address: Address, condition: int) -> None:
        if (condition := self.and_(self.guard, condition)) != self.false:
            self._effect(program.SetFlag(address), condition)

    @contextmanager
    def branch(self, condition: int) -> Iterator[None]:
        if condition == self.true:
            yield
            return
        self._barrier(program.BeginIf(), condition)
        yield
        self._barrier(program.EndIf())
        self.forget()

    def call(self, callee: Summary, pointers: Sequence[Address]) -> None:
        self._barrier(program.Call(callee.name, tuple(pointers)))
        given = dict(zip(callee.pointers, pointers, strict=True))
        self._writes.update(
            WrittenBytes(given[base].base, given[base].offset + offset, size, is_compared)
            for base, offset, size, is_compared in callee.writes
        )

    def finish(self, name: str) -> Summary:
        nodes = self.nodes
        needed = {at for at in self._effects if nodes[at].op == "effect"}
        for at in range(len(nodes) - 1, -1, -1):
            if at in needed:
                needed.update(nodes[at].args)
        kind = self.pointers, self.lanes, self.is_relay_logic
        procedure = Procedure(name, *kind, nodes, self._effects, sorted(needed))
        return self.program.add(procedure, self._writes)

    def _load(self, operand: Operand) -> int:
        place, index = operand
        address, member = place.address, place.member
        if not index and address in self._contents:
            return self._contents[address]
        assert isinstance(place.type, Type | Age)
        at = len(self.nodes)
        self.nodes.append(Node("load", place.type, (index.offset,) if index else ()))
        self._effects[at] = program.Load(
            address, member.use is Use.TIME, member.limit, place.is_padded
        )
        if index:
            self._unread_stores.clear()
        else:
            self._contents[address] = at
            self._unread_stores.pop(address, None)
        return at

    def _is_wiring(self, operand: Operand) -> bool:
        """Whether it is one of the many adjacent BOOLs that go in and out of vector lanes."""
        place, is_scalar = operand.place, not (self.lanes or self.is_relay_logic)
        is_byte = place.type is Type.BOOL and not place.is_padded and place.base == program.STATE
        is_unread = not operand.subscript and place.address not in self._contents
        return self.program.has_lanes and is_scalar and is_byte and is_unread

    def _store_or_discard(self, place: Place, value: int, happens: int) -> None:
        """Loading the old value would stall, just after the store to its neighbour."""
        distance = self.program.discarded.offset - place.address.offset
        offset = self.select(happens, *(self.const(n, Type.LINT) for n in (0, distance)))
        self._effect(program.Store(place.address), value, offset)
        self._watch_value(place)

    def _copy_bytes(self, to: Operand, source: Operand) -> None:
        place, zero = to.place, self.const(0, Type.LINT)
        is_watched = self._watch(to.subscript.array if to.subscript else place)
        copy = program.Copy(
            place.address,
            source.place.address,
            size_of(place.type),
            None if is_watched else self.program.changed,
            self.program.forced if place.is_forceable else None,
        )
        self._barrier(
            copy, *(side.subscript.offset if side.subscript else zero for side in (to, source))
        )

    def _watch(self, place: Place) -> bool:
        """Have fast-forward compare it, unless it is too large. An in-out's copy is no state."""
        is_compared = place.lanes > 1 or place.span <= thresholds.COMPARED_BYTES
        self._writes.add(WrittenBytes(place.base, place.offset, place.span, is_compared))
        return is_compared or place.member.use is Use.SCRATCH

    def _watch_value(self, place: Place) -> None:
        size = place.span if place.lane is None else size_of(place.type)
        self._writes.add(WrittenBytes(place.base, place.address.offset, size))

    def _barrier(self, effect: Effect, *args: int) -> None:
        self._effect(effect, *args)
        self._contents.clear()
        self._unread_stores.clear()

    def _effect(self, effect: Effect, *args: int) -> int:
        self._effects[len(self.nodes)] = effect
        self.nodes.append(Node("effect", Type.BOOL, args))
        return len(self.nodes) - 1
