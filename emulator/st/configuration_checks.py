"""Checks that an ST file sets up its task, its variables and their addresses as the plant does.

A variable is either declared at its address, or copied to and from it by statements. Those are run:
a value from outside is put at the address alone, and after a scan the address must hold the tag.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from emulator.engine import same_value
from emulator.st.datatypes import Field, Scalar
from emulator.st.lexer import bad_st
from emulator.st.operators import wrapper
from emulator.st.runtime import NAMES, SCANNED, bits_of_real, real_from_bits
from emulator.st.virtual_plc import PlcVariable, Stopped, VirtualPlc
from ladder.model.literals import show_duration
from ladder.model.plant import Plant, Section, Tag
from ladder.model.settings import settings
from ladder.model.signals import signals
from ladder.source.spans import Span

_INDEX = re.compile(r"\[-?\d+\]")
_PINS = {Section.INPUT: "VAR_INPUT", Section.OUTPUT: "VAR_OUTPUT"}


def check_task(plant: Plant, plc: VirtualPlc) -> None:
    """A configuration has to run the plant's program alone, once in each of its scan times."""
    program = plc.program
    file, tasks = program.file, program.file.tasks
    if file.configuration and program.main.kind == "PROGRAM":
        if [instance.at.key for instance in file.instances] != [program.main.name.upper()]:
            message = f"the configuration must run {program.main} once, and no other program"
            hint = "the plant can only be compared with that one program"
            raise bad_st(file.configuration.span, message, hint)
        tasks = [task for task in tasks if task.at.key == file.instances[0].task]
    elif not tasks:
        return
    if not any(task.interval and task.interval.value == plant.scan for task in tasks):
        span = (tasks[0].interval or tasks[0]).at.span if tasks else file.instances[0].at.span
        message = f"the task's interval is not the plant's scan time, {show_duration(plant.scan)}"
        raise bad_st(span, message, "change INTERVAL, or the plant's `scan`")


def wrong_declarations(
    plant: Plant, plc: VirtualPlc, variables: Mapping[str, PlcVariable]
) -> Iterator[tuple[Span, str]]:
    """Differences that a run may never show. `variables` are by the name of their signal."""
    known, settable = signals(plant), settings(plant).signals
    is_block, retained = plc.program.main.kind == "FUNCTION_BLOCK", plc.retained
    for name, (address, _, fields) in variables.items():
        tag, top = plant.main.tags.get(name.partition(".")[0].partition("[")[0]), fields[0]
        section, cause, kept = tag.section if tag else Section.LOCAL, "", known[name].kept
        pins = (_PINS.get(section, top.section), "VAR_IN_OUT", "VAR_GLOBAL")
        if (name in settable or section.is_pin) and any(map(_is_fixed, fields)):
            cause = "is CONSTANT or under VAR_TEMP"
        elif is_block and top.section not in pins:
            cause = f"is not under {pins[0]}"
        elif section is not Section.INPUT and kept != retained[address]:
            cause = "is not retained" if kept else "is retained"
        if cause:
            yield plc.declaration(name), f"{name} {cause} in the ST, unlike in the plant"


def shortened_arrays(
    plc: VirtualPlc, variables: Iterable[str], missing: Iterable[str]
) -> Iterator[tuple[Span, str]]:
    """A local array may be removed. If only some elements are, an index can pass its end."""
    lacking = {_INDEX.sub("[]", name): name for name in missing if "[" in name}
    for name in variables if lacking else ():
        if absent := lacking.pop(_INDEX.sub("[]", name), None):
            yield plc.declaration(name), f"the array in the ST has no {absent}, unlike in the plant"


def _is_fixed(field: Field) -> bool:
    return "CONSTANT" in field.qualifiers or field.section == "VAR_TEMP"


class Miswired(Stopped):
    """After a scan, an address does not hold its tag's value."""


class _Copied(NamedTuple):
    tag: Tag
    variable: PlcVariable
    terminal: PlcVariable  # what is at the address
    is_read: bool  # something outside may write it


class IoMapping:
    """`variables` holds those of the plant's tags, by name.

    `faults` says where the declarations are wrong, and `unchecked` lists the plant's addresses
    that the text leaves to the PLC tool.
    """

    def __init__(self, plant: Plant, plc: VirtualPlc, variables: Mapping[str, PlcVariable]) -> None:
        self._plc, program = plc, plc.program
        self._copied: list[_Copied] = []
        self.faults: list[tuple[Span, str]] = []
        self.unchecked: list[str] = []
        terminals = self._terminals()
        if not (terminals or program.dialect.wires_program):
            return
        settable = settings(plant).signals
        owners = {variable.address: name for name, variable in variables.items()}
        for tag in (tag for tag in plant.main.tags.values() if tag.at):
            variable, terminal = variables.get(tag.name), terminals.get(tag.at)
            own = variable.fields[0].located if variable else ""
            if own.endswith("*") or (program.dialect.scl and not _is_s7_address(tag.at)):
                self.unchecked.append(tag.at)
            elif own == tag.at:
                continue
            elif not (variable and terminal) or own or terminal.address in owners:
                cause = f"it is at {own}" if own else "nothing connects it to that address"
                self._fault(tag, cause)
            elif terminal.type.bits != variable.type.bits:
                self._fault(tag, f"the variable there is {terminal.type}")
            else:
                is_read = tag.section is Section.INPUT or tag.name in settable
                self._copied.append(_Copied(tag, variable, terminal, is_read))

    def _fault(self, tag: Tag, cause: str) -> None:
        span = self._plc.declaration(tag.name)
        self.faults.append((span, f"the plant has {tag.name} at {tag.at}, but in the ST {cause}"))

    def _terminals(self) -> dict[str, PlcVariable]:
        """What is at each direct address in the text."""
        program, found = self._plc.program, {}
        for field in (*program.globals.fields.values(), *program.main.fields.values()):
            variable = self._plc.find(field.name)
            if variable and field.located and not field.located.endswith("*"):
                if field.located in found:
                    message = f"two variables are at {field.located}"
                    raise bad_st(program.span, message, "keep one of them")
                found[field.located] = variable
        for address, place in program.direct.items():
            assert isinstance(place.type, Scalar)
            found[address] = PlcVariable(place.offset, place.type, ())
        return found

    def before_scan(self) -> None:
        """Move what has been written since the last scan from each variable to its address."""
        memory, is_running = self._plc.memory, self._plc.memory[SCANNED]
        for tag, variable, terminal, is_read in self._copied:
            # An operator panel cannot write to a controller before its first scan.
            if is_read and (is_running or tag.section is Section.INPUT):
                new, old = memory[variable.address], memory[terminal.address]
                memory[terminal.address] = _reinterpret(new, variable.type, terminal.type)
                memory[variable.address] = _reinterpret(old, terminal.type, variable.type)

    def after_scan(self) -> None:
        memory = self._plc.memory
        for tag, variable, terminal, _ in self._copied:
            value = memory[variable.address]
            there = _reinterpret(memory[terminal.address], terminal.type, variable.type)
            if not same_value(value, there):
                span = self._plc.declaration(tag.name)
                raise Miswired(span, f"{tag.at} holds {there}, and {tag.name} is {value}", None)


def _is_s7_address(address: str) -> bool:
    return address[2] != "L" and address.count(".") == (address[2] == "X")


def _reinterpret(value: Any, have: Scalar, want: Scalar) -> Any:
    """The same bits, in another type of that width."""
    if have == want:
        return value
    bits = bits_of_real(value, have.bits) if have.family == "real" else value % (1 << have.bits)
    return real_from_bits(bits, want.bits) if want.family == "real" else NAMES[wrapper(want)](bits)
