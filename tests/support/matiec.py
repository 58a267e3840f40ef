"""Structured Text compiled by matiec and a C compiler, and driven with input rows.

plc = build(plant, plant_listing(plant), tmp_path)            # needs iec2c on PATH
plc = build(plant, listing, tmp_path, openplc_fork())         # needs OPENPLC_V3
trace = plc.run(scans, rows)                                  # as `Engine.run` gives it
plc.seconds                                                   # processor time of that run's scans

For ST from elsewhere, make a `Listing(Source(name, text), pou, variables)`. If the text has a
configuration, that is what runs, and tags with an address are reached through it.
"""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emulator.signal_table import SCAN, columns, row_type
from ladder.model.elements import Box
from ladder.model.expressions import enclosing
from ladder.model.plant import Section
from ladder.model.signals import free_inputs, signals, write_ports
from ladder.model.types import Array, Structure, Type

_DRIVER = r"""
#include <stdio.h>
#include <time.h>
#define tm iec_tm /* the library has a type of that name too */
#include "iec_std_lib.h"
#include "accessor.h"
TIME __CURRENT_TIME;
BOOL __DEBUG;
#define __LOCATED_VAR(type, name, ...) type at##name; type *name = &at##name;
#include "LOCATED_VARIABLES.h"
%(program)s

static int32_t as_ms(TIME t) { return llround(t.tv_sec * 1e3 + t.tv_nsec / 1e6); }
static TIME as_time(int32_t ms) { TIME t = {ms / 1000, ms %% 1000 * 1000000L}; return t; }
typedef struct __attribute__((packed)) { int64_t scan; %(input_fields)s } Inputs;
typedef struct __attribute__((packed)) { int64_t scan; %(output_fields)s } Outputs;

int main(int argc, char **argv) {
    int64_t scans = atoll(argv[1]), count = atoll(argv[2]), next = 0;
    Inputs *row = NULL, *rows = (Inputs *)malloc(count * sizeof(Inputs) + 1);
    Outputs now = {0}, before = {0};
    if (fread(rows, sizeof(Inputs), count, stdin) != count) return 1;
    %(start)s;
    clock_t began = clock();
    for (int64_t scan = 0; scan < scans; scan++) {
        if (next < count && rows[next].scan == scan) { row = &rows[next++]; %(write)s }
        if (row) { %(write_ports)s }
        %(scan)s;
        %(read)s
        size_t size = sizeof now - sizeof now.scan;
        if (size && (!scan || memcmp(&now.scan + 1, &before.scan + 1, size))) {
            now.scan = scan;
            fwrite(&now, sizeof now, 1, stdout);
            before = now;
        }
        __CURRENT_TIME.tv_sec += %(tick)s / 1000000000;
        __CURRENT_TIME.tv_nsec += %(tick)s %% 1000000000;
        if (__CURRENT_TIME.tv_nsec >= 1000000000) {
            __CURRENT_TIME.tv_nsec -= 1000000000;
            __CURRENT_TIME.tv_sec++;
        }
    }
    fprintf(stderr, "%%f", (double)(clock() - began) / CLOCKS_PER_SEC);
    return 0;
}
"""


class MissingCompiler(Exception):
    """Tests that need one have the marker `compilers`, and run only if that is asked for."""


@dataclass(frozen=True)
class Toolchain:
    iec2c: tuple  # the command, with its flags
    cc: tuple


def upstream():
    """matiec itself. Its lib folder is beside iec2c, unless MATIEC_LIB names it."""
    iec2c = shutil.which("iec2c")
    if not iec2c or not shutil.which("gcc"):
        raise MissingCompiler("matiec's iec2c and gcc are not both on PATH")
    lib = Path(os.environ.get("MATIEC_LIB") or Path(iec2c).resolve().parent / "lib")
    return Toolchain((iec2c, "-I", lib), ("gcc", "-I", lib / "C"))


def openplc_fork():
    """OpenPLC v3's matiec, with the flags of its scripts/compile_program.sh."""
    home = Path(os.environ.get("OPENPLC_V3", "no such folder")).resolve()
    iec2c, web = home / "utils" / "matiec_src" / "iec2c", home / "webserver"
    if not iec2c.is_file() or not shutil.which("g++"):
        raise MissingCompiler("OPENPLC_V3 names no checkout in which utils/matiec_src is built")
    # Its library calls into the runtime, from blocks that no export uses.
    unused = ("-ffunction-sections", "-Wl,--gc-sections")
    cc = ("g++", "-std=gnu++11", "-I", web / "core" / "lib", *unused, "-x", "c++")
    return Toolchain((iec2c, "-f", "-l", "-p", "-r", "-R", "-a", "-I", web / "lib"), cc)


def must_run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, timeout=600, **options)
    said = (done.stdout[-2000:] + done.stderr[:4000]).decode(errors="replace")
    assert done.returncode == 0, f"{command[0]} ended with {done.returncode}:\n{said}"
    return done


def to_c(text, folder, toolchain):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "plant.st").write_text(text, encoding="utf-8")
    must_run(*toolchain.iec2c, "-T", folder, folder / "plant.st")


@dataclass
class Plc:
    program: Path
    inputs: np.dtype
    outputs: np.dtype
    initial: dict
    seconds: float = 0.0

    def run(self, scans, rows):
        """From power-up. An input that `rows` lacks is held at its initial value."""
        given = np.zeros(len(rows), self.inputs)
        for name in self.inputs.names:
            given[name] = rows[name] if name in (SCAN, *columns(rows)) else self.initial[name]
        done = must_run(self.program, scans, len(given), input=given.tobytes())
        self.seconds = float(done.stderr)
        return np.frombuffer(done.stdout, self.outputs)


def build(plant, listing, folder, toolchain=None, record=None, optimise="-O0"):
    """`record` names the signals in a trace: by default all that the listing has."""
    toolchain = toolchain or upstream()
    to_c(listing.source.text, folder, toolchain)
    parts, instance = _program(listing.pou.upper(), plant, folder)
    places = dict(c_variables(plant, plant.main, listing.variables, "", instance))
    located = folder / "LOCATED_VARIABLES.h"  # matiec spills the names of some globals into it
    declared = "".join(re.findall(r"__LOCATED_VAR.*\n", located.read_text(encoding="utf-8")))
    located.write_text(declared, encoding="utf-8")
    for name, tag in plant.main.tags.items():
        if tag.at and f",{(pointer := '__' + tag.at[1:].replace('.', '_'))}," in declared:
            places[name] = f"(*{pointer})"
    known = signals(plant)
    sections = {name: tag.section for name, tag in plant.main.tags.items()}
    free = {signal.name for signal in free_inputs(plant)}
    direct = [n for n in places if n in free or sections.get(enclosing(n)[0]) is Section.INPUT]
    ports = [port for port in write_ports(plant) if port.part.signal.name in places]
    inputs = direct + [signal.name for port in ports for signal in (port.enable, port.data)]
    record = list(places if record is None else record)

    def fields(names):
        types = (known[name].type for name in names)
        return " ".join(f"{'DINT' if t is Type.TIME else t} v{n};" for n, t in enumerate(types))

    def converted(name, function, value):
        return f"{function}({value})" if known[name].type is Type.TIME else value

    def given(name):
        return converted(name, "as_time", f"row->v{inputs.index(name)}")

    def through(port):
        place, value, bit = places[port.part.signal.name], given(port.data.name), port.part.bit
        if bit is not None:
            value = f"({place} & ~(1ULL << {bit})) | (uint64_t){value} << {bit}"
        return f"if ({given(port.enable.name)}) {place} = {value};"

    writes = (f"{places[name]} = {given(name)};" for name in direct)
    parts["write_ports"] = "\n".join(map(through, ports))
    reads = (f"now.v{n} = {converted(x, 'as_ms', places[x])};" for n, x in enumerate(record))
    parts |= {"input_fields": fields(inputs), "output_fields": fields(record)}
    parts |= {"write": "\n".join(writes), "read": "\n".join(reads)}
    (folder / "main.c").write_text(_DRIVER % parts, encoding="utf-8")
    must_run(*toolchain.cc, optimise, "-w", folder / "main.c", "-o", folder / "plc", "-lm")
    initial = {name: known[name].initial for name in inputs}
    return Plc(folder / "plc", row_type(plant, inputs), row_type(plant, record), initial)


def _program(pou, plant, folder):
    """The driver's parts that start and scan it, and the C name of its instance."""
    for resource in sorted(folder.glob("*.c")):
        text = resource.read_text(encoding="utf-8")
        if found := re.search(rf"^{pou} (\w+__\w+);", text, re.M):
            (config,) = re.findall(r'#include "(?!iec_std_lib|accessor|POUS)(\w+)\.h"', text)
            program = f'#include "{config}.c"\n#include "{resource.name}"'
            parts = {"start": "config_init__()", "scan": "config_run__(scan)"}
            return parts | {"program": program, "tick": "common_ticktime__"}, found[1]
    program = f'#include "POUS.h"\n#include "POUS.c"\n{pou} plc;'
    parts = {"start": f"{pou}_init__(&plc, 0)", "scan": f"{pou}_body__(&plc)"}
    return parts | {"program": program, "tick": f"{plant.scan * 10**6}LL"}, "plc"


def c_variables(plant, circuit, variables, prefix, instance):
    """Each signal that has a variable, and that variable in C."""

    def in_c(signal, offsets=()):
        path, offsets = variables[signal].upper().split("."), iter(offsets)
        depth = prefix.count(".")
        path[depth] = re.sub(r"^\w+", r"\g<0>.value", path[depth])
        return re.sub(
            r"\[.*?]", lambda m: subscripts(m[0], next(offsets)), ".".join([instance, *path])
        )

    def subscripts(written, offsets):
        if len(offsets) > written.count(",") + 1:  # a flattened table, which starts at 0
            return f".table{written}"
        return ".table" + "".join(f"[{offset}]" for offset in offsets)

    for tag in circuit.tags.values():
        for signal, offsets in _leaves(tag.type, prefix + tag.name, ()):
            if signal in variables:
                yield signal, in_c(signal, offsets)
    for name, box in circuit.boxes.items():
        inside = f"{prefix}{name}."
        if not isinstance(box, Box):
            yield from c_variables(plant, plant.blocks[box.block], variables, inside, instance)
            continue
        for signal in (inside + output for output in box.kind.outputs):
            if signal in variables:
                yield signal, f"{instance}.{variables[signal].upper()}.value"


def _leaves(type, name, offsets):
    """As `ladder.model.types.leaves`, with each array's indices counted from 0 as C does."""
    if isinstance(type, Array):
        for offset, index in enumerate(type.indices):
            *outer, row = offsets if name.endswith("]") else (*offsets, ())
            yield from _leaves(type.element, f"{name}[{index}]", (*outer, (*row, offset)))
    elif isinstance(type, Structure):
        for member in type.members:
            yield from _leaves(member.type, f"{name}.{member.name}", offsets)
    else:
        yield name, offsets


def first_difference(found, expected, scans):
    """None if two traces agree in each scan, or else words for where they first do not."""
    at = np.union1d(found[SCAN], expected[SCAN])
    at = at[at < scans]
    found, expected = (t[np.searchsorted(t[SCAN], at, side="right") - 1] for t in (found, expected))
    wrong = []
    for name in columns(expected):
        a, b = found[name], expected[name]
        if len(rows := np.flatnonzero((a != b) & ((a == a) | (b == b)))):
            wrong.append((int(at[rows[0]]), f"{name} is {a[rows[0]]}, not {b[rows[0]]}"))
    first = min(wrong, default=None)
    return first and f"scan {first[0]}: {'; '.join(w for s, w in wrong if s == first[0])}"
