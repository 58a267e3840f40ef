"""Checks that other devices can write the same things in edited ST as in the plant.

No run shows these differences, because a run writes only the plant's inputs and settings.
"""

from collections.abc import Iterator

from emitters.address_assignment import share_memory
from emitters.settings import declared_settable
from emulator.st import tree
from emulator.st.compiler import addresses_in
from emulator.st.context import Access, Lvalue
from emulator.st.datatypes import Field, Record
from emulator.st.engine import StEngine
from emulator.st.lexer import Token, in_own_file
from emulator.st.parser import Parser
from ladder.model.expressions import enclosing
from ladder.model.plant import Section
from ladder.model.settings import settings
from ladder.source.spans import Span

# The sections whose variables another program can write.
_PUBLIC = {"VAR_INPUT": "an input", "VAR_IN_OUT": "an in-out", "VAR_GLOBAL": "a global"}

Faults = Iterator[tuple[Span, str]]


class InterfaceCheck:
    """Fields are kept by `id`, since those of two blocks can be equal."""

    def __init__(self, engine: StEngine, target: str) -> None:
        self._engine, self._target, self._plant = engine, target, engine.plant
        self._program = program = engine.controller.program
        tags, self._reachable = self._plant.main.tags, program.names_in_reach()
        self._reads = [use for use in program.reads if use.scope.name.upper() in self._reachable]
        self._writes = [use for use in program.writes if use.scope.name.upper() in self._reachable]
        self._written = {id(field) for use in self._writes for field in use.place.fields}
        self._located = {tag.at: tag for tag in tags.values() if tag.at}
        self._owners = {variable.address: name for name, variable in engine.variables.items()}
        inputs = {tag.name for tag in self._plant.main.section(Section.INPUT)}
        free = [name for name in engine.variables if enclosing(name)[0] in inputs]
        free += settings(self._plant).signals
        # The declarations that hold one of the plant's inputs or settings.
        self._free = {id(field) for name in free for field in self._fields(name)}
        exported = engine.controller.listing.exported
        assert exported
        self._exported_inputs = set(_inputs(Parser(exported, program.dialect).file()))

    def faults(self) -> Faults:
        """The place and the cause of each difference."""
        for use in self._reads:
            if what := self._added_input(use):
                yield in_own_file(use.place.at.span), f"the ST reads {what}"
        yield from self._left_out_reads()
        for address, at in self._writes_elsewhere():
            for own, tag in self._located.items():
                if share_memory(address, own, self._target):
                    cause = f"the ST writes {address}, which overlaps {tag.name} at {own}"
                    yield in_own_file(at.span), cause
        yield from self._hidden_settings()

    def unchecked(self) -> set[str]:
        """The addresses that the ST uses and the plant lacks. A mere declaration is no use."""
        found = {address for address, _ in self._writes_elsewhere()}
        found |= addresses_in(self._program.left_out).keys()
        fields = (field for each in self._engine.variables.values() for field in each.fields)
        found |= {field.located for field in fields if field.located}
        return found - self._located.keys()

    def _fields(self, signal: str) -> tuple[Field, ...]:
        variable = self._engine.variables.get(signal)
        return variable.fields if variable else ()

    def _address(self, place: Lvalue) -> str:
        located = (field.located for field in place.fields if field.located)
        return next(located, "") or next(iter(addresses_in(place.at)), "")

    def _is_top_level(self, field: Field) -> bool:
        records = (self._program.main, self._program.globals)
        return any(record.fields.get(field.name.upper()) is field for record in records)

    def _added_input(self, use: Access) -> str:
        """Describes what is read, if others can write it in the ST and not in the plant."""
        place, program = use.place, self._program
        address = self._address(place)
        if not place.fields:
            is_new = address and address not in self._located
            return f"{address}, an address that the plant does not have" if is_new else ""
        root, name = place.fields[0], ".".join(field.name for field in place.fields)
        is_top = self._is_top_level(root)
        holders = [None if is_top else use.scope, *(field.type for field in place.fields)]
        for holder, field in zip(holders, place.fields, strict=False):
            if isinstance(holder, Record) and self._is_unconnected_input(holder, field):
                return f"{field.name}, which is an input of {holder} that the rungs do not have"
        if is_top and address in self._located:
            return ""
        if "CONSTANT" in root.qualifiers and root.section != "VAR_INPUT" and not address:
            return ""
        if not (kind := f"a variable at {address}" if address else _PUBLIC.get(root.section)):
            return ""
        if not is_top:
            return f"{name}, which is {kind} that the rungs do not have" if address else ""
        # An instance's address is `b`, and a computed index counts as the array's first.
        start = place.offset + program.main_address * (place.terms[:1] == ("b",))
        slots = range(start, start + place.type.size)
        if not all(slot in self._owners for slot in slots):
            return f"{name}, which is {kind} that the rungs do not have"
        # The ST may publish one of the plant's tags, as long as the ST itself writes it.
        is_given = root.section == "VAR_INPUT" or address[:2] == "%I"
        if id(root) not in self._free and (is_given or id(root) not in self._written):
            return f"{name}, which is {kind} here, but not an input or a setting of the plant"
        return ""

    def _is_unconnected_input(self, pou: Record, field: Field) -> bool:
        """Whether it is a new input of a block that no call passes, which makes it a setting."""
        if (pou.kind, field.section) != ("FUNCTION_BLOCK", "VAR_INPUT"):
            return False
        is_known = id(field) in self._free or id(field) in self._written
        return not is_known and (pou.name.upper(), field.name.upper()) not in self._exported_inputs

    def _left_out_reads(self) -> Faults:
        """A statement that the executor leaves out may write only what a run writes instead."""
        program = self._program
        routines = {program.data_block, *(pou.at.key for pou in program.file.wiring)}
        for statement in program.left_out:
            calls = {call.at.key for call in tree.parts_of(statement, tree.Call)}
            changes_flow = any(tree.parts_of(statement, tree.Leave)) or calls & routines
            stores = tree.parts_of(statement, tree.Assignment)
            if changes_flow or any(self._affects_logic(store.target) for store in stores):
                address, at = next(iter(addresses_in(statement).items()))
                cause = f"the ST uses {address}, an address that the plant does not have"
                yield in_own_file(at.span), cause

    def _affects_logic(self, target: tree.Expr) -> bool:
        """Whether a store could change what the plant does, other than by wiring an input."""
        name = ""
        while isinstance(target, tree.Member | tree.Index):
            name, target = target.at.key, target.base
        if target.at.kind == "address":
            return False
        field = self._program.main.fields.get(name)
        if not field or target.at.key != self._program.data_block:
            return True
        for signal, variable in self._engine.variables.items():
            if variable.fields[0] is field:
                tag = self._plant.main.tags.get(signal)
                return id(field) not in self._free or bool(tag and tag.at)
        return any(use.place.fields[:1] == (field,) for use in self._reads)

    def _writes_elsewhere(self) -> Iterator[tuple[str, Token]]:
        """The addresses that are written, or given an initial value, apart from the plant's own."""
        program = self._program
        for _, place in self._writes:
            is_top = not place.fields or self._is_top_level(place.fields[0])
            if (address := self._address(place)) and not (is_top and address in self._located):
                yield address, place.at
        for store in tree.parts_of(program.left_out, tree.Assignment):
            yield from addresses_in(store.target).items()
        used = [each for each in program.file.definitions if each.at.key in self._reachable]
        for each in tree.parts_of([*used, *program.file.globals], tree.Declaration):
            if each.located and each.initial and each.located not in self._located:
                yield each.located, each.at

    def _hidden_settings(self) -> Faults:
        """Finds settings that the export put under VAR_INPUT and the edit has made private."""
        main, declared = self._plant.main, declared_settable(self._plant.main)
        for setting in settings(self._plant).values():
            root, holder = enclosing(setting.signal)[0], self._program.main.name
            if root in main.tags and root not in declared:
                continue
            for field in self._fields(setting.signal):
                was_input = (holder.upper(), field.name.upper()) in self._exported_inputs
                if was_input and field.section not in _PUBLIC and not field.located:
                    cause = f"{setting.name} is a setting, but in the ST it is not under VAR_INPUT"
                    yield self._engine.controller.declaration(setting.signal), cause
                holder = str(field.type)


def _inputs(file: tree.File) -> Iterator[tuple[str, str]]:
    """Each input of each POU, with both names in capitals."""
    for pou in file.definitions:
        for variable in pou.variables if isinstance(pou, tree.Pou) else ():
            if variable.section == "VAR_INPUT":
                yield pou.at.key, variable.at.key
