"""Compiles an ST file: lays its variables out in memory, and turns each POU into Python."""

import sys
from collections.abc import Collection, Iterator
from itertools import chain, repeat, takewhile
from typing import Any, NamedTuple, assert_never

from emulator.st import runtime, tree
from emulator.st.context import CompilerContext
from emulator.st.datatypes import INT, LINT, Array, DataType, Field, Record, Scalar
from emulator.st.dialects import Dialect
from emulator.st.expression_parser import DEEPEST
from emulator.st.expressions import Scope
from emulator.st.lexer import Token, bad_st, full_address, in_own_file
from emulator.st.operators import constant
from emulator.st.parser import Parser
from emulator.st.standard_blocks import standard_block
from emulator.st.statements import StatementWriter
from ladder.model.st_listing import Listing
from ladder.source.diagnostics import did_you_mean
from ladder.source.spans import Span

MOST_VALUES = 20_000_000  # laid out in the whole file: its types, its blocks and their instances


class Typed(NamedTuple):
    type: DataType
    initial: list[Any]


class CompiledProgram(CompilerContext):
    """Memory holds the runtime's slots, the globals, each function's variables, and then `main`.

    In SCL a function may copy between `main`'s data block and direct addresses, which then follow.
    Its statements are left out where they use an address other than those in `addresses`.
    """

    def __init__(self, listing: Listing, dialect: Dialect, addresses: Collection[str]) -> None:
        super().__init__(listing, dialect)
        self._done: dict[str, Typed | None] = {}  # None while it is being compiled
        self._values = 0
        # Room for the deepest nesting that the parser lets through.
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 12 * DEEPEST))
        try:
            self.file = Parser(listing.source, dialect).file()
            self._read(self.file)
            self.main, self.pou = self._find_main(listing)
            self.span, self.main_address = self.pou.at.span, len(self.initial)
            self.initial += self.main.initial
            self.start_up = self._start_up(listing)
            self.entry = self._wiring(addresses) or self.main.routine
        except RecursionError:
            raise bad_st(Span(listing.source), "types or calls are nested too deeply") from None
        if not (listing.exported or listing.edited):
            self._forget_statements()

    def _forget_statements(self) -> None:
        """Only the checks of an edited file look at them again, and they take much memory."""
        self.writes.clear()
        for pou in self.file.definitions:
            if isinstance(pou, tree.Pou):
                pou.body.clear()

    def _find_main(self, listing: Listing) -> tuple[Record, tree.Pou]:
        pou = self._definitions.get(listing.pou.upper())
        if not isinstance(pou, tree.Pou) or pou.kind == "FUNCTION":
            message = f"no PROGRAM or FUNCTION_BLOCK is called {listing.pou}"
            hint = "name it as the export does, or give the --target that it was written for"
            raise bad_st(Span(listing.source), message, hint)
        return self._compiled(pou.at), pou

    def _start_up(self, listing: Listing) -> str:
        """Compiles the leading statements that an export uses in place of initial values."""
        flags = [flag.upper() for flag in listing.start_up]

        def is_start_up(statement: tree.Statement) -> bool:
            match statement:
                case tree.If(branches=[(tree.Unary(operand=tree.Name(flag)), body)], otherwise=[]):
                    values = [s.value if isinstance(s, tree.Assignment) else s for s in body]
                    used = (token.key for token in tree.parts_of(values, Token))
                    return flag.key in flags and self.main.fields.keys().isdisjoint(used)
            return False

        with self.code.routine(name := self.code.fresh("start"), self.span):
            StatementWriter(self, self.main).body(list(takewhile(is_start_up, self.pou.body)))
        return name

    def _wiring(self, addresses: Collection[str]) -> str:
        """The routine of the last function that uses the data block, if there is one."""
        blocks, name = self.file.data_blocks, self.main.name.upper()
        for data_block, block in blocks.items():
            if self.file.wiring and (block != name or len(blocks) > 1):
                message = f"the data block {data_block} is not supported"
                raise bad_st(self.span, message, f"keep only one, an instance of {self.main}")
            self.data_block = data_block

        def is_kept(statement: tree.Statement) -> bool:
            used = addresses_in(statement)
            if isinstance(statement, tree.Call) or not used or set(used) & set(addresses):
                return True
            self.left_out.append(statement)
            return False

        routine = ""
        for pou in self.file.wiring:
            if pou.kind != "FUNCTION" or any(v.section != "VAR_TEMP" for v in pou.variables):
                message = f"using the data block in {pou.at.text} is not supported"
                raise bad_st(pou.at.span, message, "use it only in functions without parameters")
            self._definitions[pou.at.key] = pou._replace(body=list(filter(is_kept, pou.body)))
            routine = self._compiled(pou.at).routine
        return routine

    def names_in_reach(self) -> set[str]:
        """The names, in capitals, that a scan could use. The file may hold other programs too."""
        known = {each.at.key: each for each in self.file.globals} | self._definitions
        pending, found = [pou.at.key for pou in (self.pou, *self.file.wiring)], set[str]()
        while pending:
            if (key := pending.pop()) in known and key not in found:
                found.add(key)
                pending += (token.key for token in tree.parts_of(known[key], Token))
        return found

    def _read(self, file: tree.File) -> None:
        for definition in file.definitions:
            first = self._definitions.setdefault(definition.at.key, definition).at
            if first is not definition.at:
                there, here = in_own_file(first.span), in_own_file(definition.at.span)
                where = "" if there.source is here.source else f" of {there.source.name}"
                message = f"{definition.at.text} is already declared on line {there.line}{where}"
                raise bad_st(definition.at.span, message, "names ignore case")
        for definition in file.definitions:  # enumerations first: any routine may use their values
            match definition:
                case tree.Declaration(type=tree.Enumeration()):
                    self._defined(definition.at)
        scope = Scope(self, self.globals, runtime.FIRST_SLOT)
        scope.constants = self.constants
        self._declare(scope, file.globals)
        if len(self.initial) > runtime.FIRST_SLOT:
            message = "calling this file's functions from a global's declaration is not supported"
            raise bad_st(file.globals[0].at.span, message)
        self.initial += self.globals.initial
        for definition in file.definitions:
            self._defined(definition.at)

    def function(self, name: Token) -> Record | None:
        pou = self._definitions.get(name.key)
        is_function = isinstance(pou, tree.Pou) and pou.kind == "FUNCTION"
        return self._compiled(name) if is_function else None

    def _compiled(self, pou: Token) -> Record:
        record = self._defined(pou).type
        assert isinstance(record, Record)
        return record

    def _defined(self, name: Token) -> Typed:
        """A type or a POU by its name. Each is compiled at its first use."""
        key = name.key
        if key not in self._done:
            self._done[key] = None
            self._done[key] = self._define(name)
        if not (done := self._done[key]):
            raise bad_st(name.span, f"{name.text} uses itself", "ST has no recursion")
        return done

    def _define(self, name: Token) -> Typed:
        definition, types = self._definitions.get(name.key), self.operators.types
        if isinstance(definition, tree.Pou):
            record = self._routine(definition)
        elif definition:
            return self._typed(Scope(self, Record("")), definition)
        elif name.key in types:
            return Typed(types[name.key], types[name.key].initial)
        elif standard := standard_block(name.key, self.dialect):
            record, self.names[standard[0].routine] = standard
        else:
            known = [*types, "TON", "TOF", *(d.at.text for d in self._definitions.values())]
            hint = did_you_mean(name.text, known)
            raise bad_st(name.span, f"no type is called {name.text}", hint)
        return Typed(record, record.initial)

    # Declarations

    def _declare(self, scope: Scope, declarations: list[tree.Declaration]) -> None:
        record = scope.record
        # Constants first, because they may size the arrays above them.
        for declaration in sorted(declarations, key=lambda d: "CONSTANT" not in d.qualifiers):
            name, section, qualifiers = declaration.at, declaration.section, declaration.qualifiers
            if name.key in record.fields:
                message = f"{name.text} is already declared in {record}"
                raise bad_st(name.span, message, "names ignore case")
            if section == "VAR_EXTERNAL":
                if name.key not in self.globals.fields:
                    raise bad_st(name.span, f"{name.text} is not declared under VAR_GLOBAL")
                continue
            type, initial = self._typed(scope, declaration)
            field = Field(name.text, type, record.size, section, qualifiers, declaration.located)
            record.add(field, initial)
            fixed = "CONSTANT" in qualifiers and section != "VAR_INPUT"
            if fixed and isinstance(type, Scalar):
                scope.constants[name.key] = constant(initial[0], type, name)

    def _typed(self, scope: Scope, declaration: tree.Declaration) -> Typed:
        type, initial = self._type(scope, declaration.type, declaration.at)
        self._count_values(type.size, declaration.at)
        if declaration.initial:
            initial = _initial(scope, declaration.initial, type, initial)
        return Typed(type, initial)

    def _count_values(self, values: int, at: Token) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise bad_st(at.span, f"the variables hold more than {MOST_VALUES:,} values")

    def _type(self, scope: Scope, spec: tree.TypeSpec, name: Token) -> Typed:
        match spec:
            case tree.ArrayOf():
                low, high = scope.known(spec.low, LINT), scope.known(spec.high, LINT)
                element, initial = self._type(scope, spec.element, name)
                if low > high:
                    raise bad_st(spec.at.span, f"the array range {low}..{high} is empty")
                self._count_values((high - low + 1) * max(element.size, 1), spec.at)
                return Typed(Array(element, low, high), initial * (high - low + 1))
            case tree.Struct():
                self._declare(Scope(self, record := Record(name.text)), spec.members)
                return Typed(record, record.initial)
            case tree.Enumeration():
                numbers: list[int] = []
                for word, given in spec.values:
                    following = numbers[-1] + 1 if numbers else 0
                    numbers.append(scope.known(given, INT) if given else following)
                    for key in (word.key, f"{name.key}.{word.key}"):
                        self.constants[key] = constant(numbers[-1], INT, word)
                return Typed(INT, numbers[:1])
            case tree.Name():
                found = self._defined(spec.at)
                if isinstance(found.type, Record) and found.type.kind == "FUNCTION":
                    raise bad_st(spec.at.span, f"{spec.at.text} is a function, not a type")
                return found
        assert_never(spec)

    # Routines

    def _routine(self, pou: tree.Pou) -> Record:
        code, span = self.code, pou.at.span
        record = Record(pou.at.text, pou.kind, routine=code.fresh("routine"))
        record.ignores_retain = not self.dialect.retains_instances
        scope = StatementWriter(self, record)
        self._declare(scope, pou.variables)
        parameters, fresh = "b", record.section("VAR_TEMP")
        callers_cost, code.cost = code.cost, 1
        pins = record.section("VAR_INPUT", "VAR_IN_OUT") if pou.kind == "FUNCTION" else []
        if pou.kind == "FUNCTION":
            scope.start = record.address = len(self.initial)
            self.initial += record.initial
            parameters = "".join(f"p{pin.offset}_{n}, " for n, pin in enumerate(pins)) + "b=0"
            fresh = record.section("VAR", "VAR_TEMP", "VAR_OUTPUT", "RESULT")
            for result in record.section("RESULT"):
                scope.returns += " " + scope.own(result, pou.at).slots

        def slots(variable: Field) -> str:
            place = scope.own(variable, pou.at)
            code.cost += place.type.size // 16
            return place.slots

        with code.routine(record.routine, span, parameters):
            for number, pin in enumerate(pins):
                code.emit(f"{slots(pin)} = p{pin.offset}_{number}", span)
            for variable in fresh:
                name = code.fresh("initial")
                self.names[name] = record.initial_of(variable)
                code.emit(f"{slots(variable)} = {name}", span)
            scope.body(pou.body)
            code.emit(scope.returns, span)
        record.cost, code.cost = code.cost, callers_cost
        if record.cost > runtime.WATCHDOG:
            raise bad_st(span, f"one call of {record} runs over {runtime.WATCHDOG:,} statements")
        return record


def addresses_in(node: object) -> dict[str, Token]:
    """The direct addresses in a part of the tree, in full."""
    tokens = tree.parts_of(node, Token)
    return {full_address(token.key): token for token in tokens if token.kind == "address"}


def _initial(scope: Scope, given: tree.Initial, type: DataType, usual: list[Any]) -> list[Any]:
    if not isinstance(given, tree.Elements | tree.Members):
        if not isinstance(type, Scalar):
            raise bad_st(given.at.span, f"{type} needs a list of initial values, not one value")
        return [scope.known(given, type)]
    values = list(usual)
    for offset, part, item in _parts(given, type):
        end = offset + part.size
        values[offset:end] = _initial(scope, item, part, usual[offset:end])
    return values


def _parts(
    given: tree.Elements | tree.Members, type: DataType
) -> Iterator[tuple[int, DataType, tree.Initial]]:
    """Where each item of an initial value goes."""
    if isinstance(given, tree.Members):
        for name, item in given.items:
            if not isinstance(type, Record) or name.key not in type.fields:
                raise bad_st(name.span, f"{type} has no {name.text}")
            yield type.fields[name.key].offset, type.fields[name.key].type, item
        return
    places: list[tuple[int, DataType]] = []
    if isinstance(type, Record):
        places = [(part.offset, part.type) for part in type.fields.values()]
    elif isinstance(type, Array):
        element = type.element
        while isinstance(element, Array) and given.items[0][1].at.key != "[":  # one flat list
            element = element.element
        places = [(offset, element) for offset in range(0, type.size, max(element.size, 1))]
    if sum(count for count, _ in given.items) > len(places):
        raise bad_st(given.at.span, f"there are more initial values than {type} has room for")
    items = chain.from_iterable(repeat(item, count) for count, item in given.items)
    yield from ((*place, item) for place, item in zip(places, items, strict=False))
