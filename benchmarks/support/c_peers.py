"""The same plant as a C program: from matiec, or written out by hand.

Each program stays running beside the benchmark and plays a round when it is asked to, so that the
two sides can take short turns.
"""

import re
import shutil
import struct
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from benchmarks.support.relay_plants import SCAN_MS
from emitters.st.export import plant_listing
from emulator.signal_table import numpy_type, row_type
from ladder.model.signals import signals
from ladder.model.types import Type
from tests.support import matiec

_MAIN = r"""
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
%(plant)s

static double seconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static double play(const char *row, int64_t scans) {
    double began = seconds();
    for (int64_t scan = 0, due; scan < scans; scan++) {
        memcpy(&due, row, 8);
        if (due == scan) {
            write_inputs(row + 8);
            row += %(row_bytes)d;
        }
        scan_plant();
    }
    return seconds() - began;
}

int main(int argc, char **argv) {
    int64_t scans = atoll(argv[1]), count = atoll(argv[2]);
    char *rows = memset(malloc((count + 1) * %(row_bytes)d), -1, (count + 1) * %(row_bytes)d);
    if (fread(rows, %(row_bytes)d, count, stdin) != count) return 1;
    start_plant();
    for (int64_t place[2]; fread(place, sizeof place, 1, stdin) && place[1];)
        fread((char *)&plc + place[0], place[1], 1, stdin);
    void *power_up = memcpy(malloc(sizeof plc), &plc, sizeof plc);
    for (int rounds; (rounds = getchar()) != EOF; fflush(stdout)) {
        double best = 1e9;
        while (rounds--) {
            memcpy(&plc, power_up, sizeof plc);
            reset_clock();
            play(rows + count * %(row_bytes)d, 1);
            double took = play(rows, scans);
            if (took < best) best = took;
        }
        fwrite(&best, sizeof best, 1, stdout);
    }
    fwrite(&plc, sizeof plc, 1, stdout);
    return 0;
}
"""

_MATIEC_TYPES = """
#include "iec_std_lib.h"
#include "accessor.h"
TIME __CURRENT_TIME;
BOOL __DEBUG;
#include "POUS.h"
"""

_MATIEC = r"""
#include "POUS.c"
%(pou)s plc;
static void start_plant(void) { %(pou)s_init__(&plc, 0); }
static void reset_clock(void) { __CURRENT_TIME = (TIME){0, 0}; }
static void write_inputs(const char *row) { %(write)s }
static void scan_plant(void) {
    %(pou)s_body__(&plc);
    __CURRENT_TIME.tv_sec += %(scan_ms)d / 1000;
    __CURRENT_TIME.tv_nsec += %(scan_ms)d %% 1000 * 1000000L;
    if (__CURRENT_TIME.tv_nsec >= 1000000000) {
        __CURRENT_TIME.tv_nsec -= 1000000000;
        __CURRENT_TIME.tv_sec++;
    }
}
"""

_OFFSETS = r"""
#include <stddef.h>
static const int64_t offsets[] = {%s};
int main(void) { return !fwrite(offsets, sizeof offsets, 1, stdout); }
"""
_FORMATS = {type: struct.Struct(numpy_type(type).char) for type in Type}
_FORMATS[Type.TIME] = struct.Struct("ll")  # matiec's has seconds and nanoseconds
_PLACE = struct.Struct("qq")  # an offset and a size

# matiec refuses most of these, because it takes a member's type from the first member that is not
# before it in the alphabet. So they are taken out, and `Executable` stores the initial values.
_STRUCTURE_INITIALS = re.compile(r"^( +\w+ : \w+) := \([^;]*", re.MULTILINE)

_STRAIGHT = r"""
struct { uint8_t %(bytes)s; uint32_t %(counts)s; } plc;
static void start_plant(void) {}
static void reset_clock(void) {}
static void write_inputs(const char *row) { memcpy(&plc, row, %(inputs)d); }
__attribute__((noinline)) static void scan_plant(void) {
%(rungs)s
}
"""


@dataclass
class Executable:
    path: Path
    row: np.dtype
    variables: dict  # by signal: its type, and its offset in the program's memory
    build_seconds: float
    initials: bytes = b""  # each value after its _PLACE

    @contextmanager
    def started(self, rows, scans):
        """The running program, whose rounds are like those of `racing.Player`."""
        assert rows.dtype == self.row
        command, pipe = [self.path, str(scans), str(len(rows))], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe) as process:
            process.stdin.write(rows.tobytes() + self.initials + _PLACE.pack(0, 0))
            yield Peer(process, scans, self.variables)


@dataclass
class Peer:
    process: subprocess.Popen
    scans: int
    variables: dict

    def play(self, rounds):
        """The seconds for a scan, in the quickest round."""
        self.process.stdin.write(bytes([rounds]))
        self.process.stdin.flush()
        answer = self.process.stdout.read(8)
        assert answer, f"the program ended with {self.process.wait()}"
        return struct.unpack("d", answer)[0] / self.scans

    def final_state(self):
        """Ends the program, and gives the value of each signal."""
        self.process.stdin.close()
        memory = self.process.stdout.read()

        def value(type, offset):
            parts = _FORMATS[type].unpack_from(memory, offset)
            return parts[0] * 1000 + round(parts[1] / 1e6) if type is Type.TIME else parts[0]

        return {name: value(*variable) for name, variable in self.variables.items()}


def build_matiec(plant, inputs, folder):
    """Our ST through matiec and gcc -O2, as OpenPLC v3 and Beremiz build it.

    `inputs` names the signals in a row. The build's time leaves out the writing of the ST.
    """
    toolchain, listing, known = matiec.upstream(), plant_listing(plant), signals(plant)
    in_c = dict(matiec.c_variables(plant, plant.main, listing.variables, "", "plc"))
    pou, row = listing.pou.upper(), row_type(plant, inputs)

    def write(name):
        type, offset = row.fields[name]
        source = f"row + {offset - 8}, {type.itemsize}"
        if known[name].type is not Type.TIME:
            return f"memcpy(&{in_c[name]}, {source});"
        store = f"{in_c[name]} = (TIME){{ms / 1000, ms % 1000 * 1000000L}};"
        return f"{{ int32_t ms; memcpy(&ms, {source}); {store} }}"

    parts = {"pou": pou, "scan_ms": plant.scan, "write": "\n".join(map(write, inputs))}
    text = _STRUCTURE_INITIALS.sub(r"\1", listing.source.text)
    started = time.perf_counter()
    matiec.to_c(text, folder, toolchain)
    main = _MAIN % {"plant": _MATIEC_TYPES + _MATIEC % parts, "row_bytes": row.itemsize}
    path = _compile(main, folder / "plant", *toolchain.cc, "-O2")
    seconds = time.perf_counter() - started

    # A program of its own finds the variables, so that this adds nothing to the build's time.
    table = ",\n".join(f"offsetof({pou}, {each.removeprefix('plc.')})" for each in in_c.values())
    finder = _compile(_MATIEC_TYPES + _OFFSETS % table, folder / "offsets", *toolchain.cc)
    offsets = np.frombuffer(matiec.must_run(finder).stdout, np.int64).tolist()
    variables = {name: (known[name].type, at) for name, at in zip(in_c, offsets, strict=True)}
    initials = b"".join(_initial_value(known[name], at) for name, (_, at) in variables.items())
    return Executable(path, row, variables, seconds, initials)


def _initial_value(signal, offset):
    parts = [signal.initial]
    if signal.type is Type.TIME:
        parts = divmod(signal.initial * 10**6, 10**9)
    data = _FORMATS[signal.type].pack(*parts)
    return _PLACE.pack(offset, len(data)) + data


def build_straight_c(plant, logic, folder):
    """What one would write by hand for speed: a byte a tag, no branches, timers that count."""
    if not shutil.which("gcc"):
        pytest.skip("gcc is not on PATH")
    lines, counts = [], ["unused"]
    for rung in logic.rungs:
        power = rung.expression(
            lambda tag, closed: f"(plc.{tag} ^ 1)" if closed else f"plc.{tag}",
            lambda terms: f"({' & '.join(terms)})",
            lambda terms: f"({' | '.join(terms)})",
        )
        if rung.preset:
            counts.append(f"{rung.coil}_scans")
            count, scans = f"plc.{counts[-1]}", rung.preset // SCAN_MS
            lines.append(f"{count} = ({count} + ({count} <= {scans})) & -(uint32_t){power};")
            power = f"{count} > {scans}"
        lines.append(f"plc.{rung.coil} = {power};")
    tags, row = [*logic.inputs, *(rung.coil for rung in logic.rungs)], row_type(plant, logic.inputs)
    text = _STRAIGHT % {
        "bytes": ", ".join(tags),
        "counts": ", ".join(counts),
        "inputs": len(logic.inputs),
        "rungs": "\n".join(lines),
    }
    started = time.perf_counter()
    main = _MAIN % {"plant": text, "row_bytes": row.itemsize}
    path = _compile(main, folder / "plant", "gcc", "-O3", "-march=native")
    variables = {tag: (Type.BOOL, offset) for offset, tag in enumerate(tags)}
    return Executable(path, row, variables, time.perf_counter() - started)


def _compile(text, program, *compiler):
    source = program.with_suffix(".c")
    source.write_text(text, encoding="utf-8")
    matiec.must_run(*compiler, "-w", source, "-o", program, "-lm")
    return program
