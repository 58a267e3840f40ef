"""Simulates a controller: holds the memory of one compiled ST program and runs its scans."""

import re
import traceback
from collections.abc import Callable, Collection
from functools import cache, cached_property
from typing import Any, NamedTuple

from emulator.st.compiler import CompiledProgram
from emulator.st.context import Hooks, Line
from emulator.st.datatypes import Array, DataType, Field, Record, Scalar, retained
from emulator.st.dialects import IEC, Dialect
from emulator.st.lexer import bad_st, in_own_file
from emulator.st.runtime import BUDGET, CLOCK, FIRST_SLOT, SCANNED, WATCHDOG, Trap
from emulator.st.tracked_memory import TrackedMemory
from ladder.model.plant import Alarm, Rung
from ladder.model.st_listing import Listing
from ladder.source.diagnostics import Diagnostic, InputError
from ladder.source.spans import Span

_FILE = "<structured text>"
_STEP = re.compile(r"-?[0-9]+|[^.,\[\]\s\"#]+")


class Stopped(InputError):
    """The text did something that stops a controller, like dividing by zero."""

    def __init__(self, span: Span, cause: str, rung: Rung | None) -> None:
        hint = "a controller would stop here; add a condition that prevents it"
        super().__init__(Diagnostic("bad-st", span, cause, hint))
        self.span, self.cause, self.rung = span, cause, rung


class PlcVariable(NamedTuple):
    address: int
    type: Scalar
    fields: tuple[Field, ...]  # the declarations on the way to it, outermost first


class VirtualPlc:
    """`addresses` are the direct addresses, like %IX0.1, that the plant gives its tags."""

    def __init__(
        self,
        listing: Listing,
        dialect: Dialect = IEC,
        addresses: Collection[str] = (),
        tracked: bool = False,
    ) -> None:
        self.listing = listing
        self.program = CompiledProgram(listing, dialect, addresses)
        self.memory = (TrackedMemory if tracked else list)(self.program.initial)
        self.forced: dict[int, Any] = {}  # by address
        self.alarms: set[Alarm] = set()
        self.tracer: Callable[[int], None] | None = None  # told each line that is about to run
        self._declarations: dict[tuple[int, ...], tuple[Field, ...]] = {}
        self._linked = cache(self._link)
        self._run(self.program.start_up, Hooks.NONE)

    def find(self, path: str) -> PlcVariable | None:
        """A variable like `m1.buf[1,2].speed`."""
        program, steps, fields = self.program, _STEP.findall(path.upper()), []
        type: DataType = program.main
        address = program.main_address
        if steps[0] not in program.main.fields:
            type, address = program.globals, FIRST_SLOT
        for step in steps:
            if isinstance(type, Record) and step in type.fields:
                fields.append(type.fields[step])
                address, type = address + fields[-1].offset, fields[-1].type
            elif isinstance(type, Array) and step.lstrip("-").isdecimal():
                if not type.low <= int(step) <= type.high:
                    return None
                address, type = address + (int(step) - type.low) * type.element.size, type.element
            else:
                return None
        if not isinstance(type, Scalar):
            return None
        # The elements of an array have the same declarations, so they share one tuple.
        shared = self._declarations.setdefault(tuple(map(id, fields)), tuple(fields))
        return PlcVariable(address, type, shared)

    def declaration(self, signal: str) -> Span:
        """Where the variable is declared that holds the signal, or else where the program is."""
        key = _STEP.findall(self.listing.variables.get(signal, signal).upper())[0]
        declared = (*self.program.pou.variables, *self.program.file.globals)
        spans = (each.at.span for each in declared if each.at.key == key)
        return in_own_file(next(spans, self.program.span))

    def scan(self, now: int) -> None:
        hooks = Hooks.TRACING if self.tracer else Hooks.FORCING if self.forced else Hooks.NONE
        self.memory[CLOCK], self.memory[SCANNED] = now * self.program.dialect.time_ticks, True
        self._run(self.program.entry, hooks)

    def _run(self, routine: str, hooks: Hooks) -> None:
        memory, (routines, lines) = self.memory, self._linked(hooks)
        memory[BUDGET] = WATCHDOG
        try:
            routines[routine](memory, self.program.main_address)
        except (Trap, OverflowError, RecursionError) as trap:
            frames = traceback.walk_tb(trap.__traceback__)
            spans = [lines[n - 1].span for frame, n in frames if frame.f_code.co_filename == _FILE]
            rungs = [rung for span in spans if (rung := self.listing.rungs.get(span.line))]
            raise Stopped(in_own_file(spans[-1]), str(trap), rungs[-1] if rungs else None) from None

    def power_cycle(self) -> None:
        slots = zip(self.memory, self.program.initial, self.retained, strict=True)
        self.memory[:] = [value if kept else initial for value, initial, kept in slots]
        self._run(self.program.start_up, Hooks.NONE)

    @cached_property
    def retained(self) -> list[bool]:
        """By address, whether it survives a loss of power."""
        program, flags = self.program, [False] * len(self.memory)
        for start, record in ((FIRST_SLOT, program.globals), (program.main_address, program.main)):
            flags[start : start + record.size] = retained(record)
        return flags

    def _link(self, hooks: Hooks) -> tuple[dict[str, Any], list[Line]]:
        lines = [line for line in self.program.code.lines if line.hook <= hooks]
        names: dict[str, Any] = self.program.names | {
            "keep_forced": self._keep_forced,
            "alarm_if_zero": self._alarm_if_zero,
            "trace": lambda line: self.tracer and self.tracer(line),
        }
        try:
            exec(compile("\n".join(line.text for line in lines), _FILE, "exec"), names)
        except (SyntaxError, RecursionError, MemoryError) as failure:
            number = getattr(failure, "lineno", None)
            span = lines[number - 1].span if number else self.program.span
            raise bad_st(span, "these statements are nested too deeply", "split them up") from None
        return names, lines

    def _keep_forced(self) -> None:
        for address, value in self.forced.items():
            self.memory[address] = value

    def _alarm_if_zero(self, value: Any, code: str, line: int) -> Any:
        if not value and (rung := self.listing.rungs.get(line)):
            self.alarms.add(Alarm(code, rung))
        return value
