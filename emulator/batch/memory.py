"""Holds the memory of a batch, and runs a program on it through the compiled driver."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emulator.batch.driver_codegen import driver_source, ticks_source
from emulator.batch.instruction_codegen import gates_source, routine_source
from emulator.batch.instructions import LANES, OPERANDS, ROW, ZEROS, BatchProgram, WordOp, size_of
from emulator.batch.netlist_builder import Countdown, SkipCells
from emulator.kernel import cache as disk
from emulator.kernel import jit
from emulator.kernel.aligned_memory import Bytes, aligned_zeros
from emulator.signal_table import numpy_type
from ladder.model.types import Type

_LONGEST_SEGMENT = 250  # gates in one function: LLVM's time grows faster than their number
_SHORTEST_SEGMENT = 12  # fewer are as quick from the table
# ctypes lets go of the GIL for the call.
_CALLABLE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, *[ctypes.c_int64] * OPERANDS)
_loading = threading.Lock()


def packed(values: ArrayLike, type: Type) -> Bytes:
    """Values as the bytes of rows. The last axis must be a whole number of blocks long."""
    array = np.ascontiguousarray(values, numpy_type(type))
    return np.packbits(array, -1, "little") if type is Type.BOOL else array.view(np.uint8)


def unpacked(rows: Bytes, type: Type) -> NDArray[Any]:
    if type is Type.BOOL:
        return np.unpackbits(rows, -1, bitorder="little").view(np.bool_)
    return np.array(rows, order="C").view(numpy_type(type))


class Copy(NamedTuple):
    """Rows to copy between a block and `outside`, whose axes are block, scan and byte."""

    place: int
    outside: Bytes


class BlockMemory:
    """The memory of some blocks. Cells have the numbers that the program gives them."""

    def __init__(self, program: BatchProgram, blocks: int = 1) -> None:
        self.program = program
        # The extra row takes the driver's results that nothing reads.
        self.bytes = aligned_zeros(blocks, program.size + ROW)

    def power_up(self) -> BlockMemory:
        for place, type, value in self.program.constants:
            self.bytes[:, place : place + size_of(type)] = packed(np.full(LANES, value), type)
        cells = self.program.cells.items()
        self.restart(at for at, cell in cells if cell.initial or cell.type is not Type.BOOL)
        self.restart(countdown.due for countdown in self.program.countdowns)
        return self

    def power_cycle(self) -> None:
        self.restart(at for at, cell in self.program.cells.items() if not cell.kept)

    def copy(self) -> BlockMemory:
        other = BlockMemory(self.program, len(self.bytes))
        other.bytes[:] = self.bytes
        return other

    def restart(self, cells: Iterable[int]) -> None:
        """Give these cells their initial values. Resetting a `due` resets its countdown."""
        chosen = set(cells)
        for cell in chosen:
            self.write(cell, self.program.cells[cell].initial)
        for countdown, place in self.program.countdowns.items():
            for bit in range(countdown.bits if countdown.due in chosen else 0):
                on = (countdown.scans - 2) >> bit & 1
                self.bytes[:, place + bit * ROW :][:, :ROW] = 255 * on

    def rows(self, cell: int) -> Bytes:
        place = self.program.places[cell]
        return self.bytes[:, place : place + size_of(self.program.type_of(cell))]

    def anywhere(self, cell: int) -> bool:
        """Whether a BOOL is true in any lane."""
        return self.rows(cell).tobytes() != bytes(len(self.bytes) * ROW)

    def read(self, cell: int) -> NDArray[Any]:
        return unpacked(self.rows(cell), self.program.type_of(cell)).reshape(-1)

    def write(self, cell: int, values: ArrayLike) -> None:
        """One value for all lanes, or one for each."""
        lanes = np.reshape(values, (-1, LANES)) if np.ndim(values) else np.full(LANES, values)
        self.rows(cell)[:] = packed(lanes, self.program.type_of(cell))

    def age(self, countdown: Countdown) -> NDArray[np.int64]:
        """The scans counted in each lane, up to one short of its length."""
        place = self.program.countdowns[countdown]
        left = np.zeros(len(self.bytes) * LANES, np.int64)
        for bit in range(countdown.bits):
            row = self.bytes[:, place + bit * ROW :][:, :ROW]
            left |= unpacked(row, Type.BOOL).reshape(-1).astype(np.int64) << bit
        return countdown.scans - 2 - np.where(self.read(countdown.due), -1, left)


class Runner:
    """Runs one program. Calls on different blocks may be made from different threads."""

    def __init__(
        self, program: BatchProgram, compiled: bool, skip: SkipCells | None = None
    ) -> None:
        self.program = program
        self.compiled = compiled
        self._cpu = jit.host()
        # The last four operands of `driver_codegen._skip`.
        self._skip = (*(program.places[c] for c in skip.cells[:3]), len(skip.bits)) if skip else ()
        self._driver = _Driver(self._cpu)
        self._tables: list[NDArray[Any]] = []  # the calls hold only their addresses
        segments = list(self._segments())
        if compiled:
            worthwhile = [segment for segment in segments if len(segment) >= _SHORTEST_SEGMENT]
            self._gates = _load(gates_source(program, worthwhile, self._cpu), self._cpu)
        calls = [*map(self._step_call, segments), *self._timer_calls(skip)]
        self._calls = self._keep([(*call, *[0] * OPERANDS)[: 1 + OPERANDS] for call in calls])

    @staticmethod
    def repays_compiling(block_scans: int) -> bool:
        """The program's size cancels out: both the cost and the saving grow with it."""
        return block_scans > 80_000

    def run(
        self,
        memory: BlockMemory,
        picks: NDArray[np.int64],
        feeds: NDArray[np.int64],
        taps: NDArray[np.int64],
        blocks: range = range(1),
    ) -> None:
        """A scan for each of `picks`, which are indices into the feeds. See `copy_table`."""
        whole = memory.bytes
        args = np.array([blocks.start, len(blocks), whole.shape[1], len(picks), picks.ctypes.data])
        tables = (table.ctypes.data for table in (feeds, taps, args))
        self._driver.run(whole.ctypes.data, self._calls, *tables, 0)

    def run_one(
        self, memory: BlockMemory, scans: int, most: int, watched: NDArray[np.int64]
    ) -> tuple[int, bool]:
        """Run a block whose lanes are all equal, skipping idle scans. See `driver_codegen`.

        Returns how many of the scans are left, and whether it stopped for `watched`.
        """
        assert self._skip
        args = np.array([scans, 0, most, *self._skip], np.int64)
        tables = self._calls, watched.ctypes.data, args.ctypes.data
        self._driver.run_one(memory.bytes.ctypes.data, *tables, 0, 0)
        return int(args[0]), bool(args[1])

    def _segments(self) -> Iterator[range]:
        """Runs of consecutive gates, and each word operator on its own."""
        steps = self.program.steps
        for is_gate, group in groupby(range(len(steps)), lambda at: not steps[at].routine):
            run = list(group)
            most = 1 if not is_gate else _LONGEST_SEGMENT if self.compiled else len(run)
            for start in run[::most]:
                yield range(start, min(start + most, run[-1] + 1))

    def _step_call(self, segment: range) -> tuple[int, ...]:
        steps = self.program.steps[segment.start : segment.stop]
        if routine := steps[0].routine:
            address = _word_operator(routine, self._cpu).address("routine")
            return address, steps[0].target, *steps[0].args
        if self.compiled and len(segment) >= _SHORTEST_SEGMENT:
            return (self._gates.address(f"gates{segment.start}"),)
        return self._driver.gates, self._keep([(s.target, *s.args) for s in steps], np.int32)

    def _timer_calls(self, skip: SkipCells | None) -> Iterator[tuple[int, ...]]:
        program, places = self.program, self.program.places

        def countdowns(only: int | None = None) -> int:
            records = [
                (place, c.bits, c.scans - 2, places[c.due], places[c.keep], places[c.tick])
                for c, place in program.countdowns.items()
                if only in (None, c.scans)
            ]
            return self._keep(records, np.int32)

        came_due = places[skip.came_due] if skip else program.size
        if self.compiled:
            lengths = sorted({countdown.scans for countdown in program.countdowns})
            self._ticks = _load(ticks_source(lengths), self._cpu)  # kept, to stay loaded
            for number, scans in enumerate(lengths):
                so_far = came_due if number else ZEROS
                yield self._ticks.address(f"tick{scans}"), countdowns(scans), came_due, so_far
        else:
            yield self._driver.tick, countdowns(), came_due, ZEROS
        if skip:
            yield self._driver.skip, countdowns(), *self._skip

    def _keep(self, records: Sequence[Sequence[int]], type: Any = np.int64) -> int:
        self._tables.append(table(records, type))
        return self._tables[-1].ctypes.data


def copy_table(each: Iterable[Copy] = ()) -> NDArray[np.int64]:
    """The table for `Runner.run`. The caller keeps the arrays alive."""
    return table(
        [(p, rows.shape[2] // ROW, rows.ctypes.data, *rows.strides[:2]) for p, rows in each]
    )


def table(records: Sequence[Sequence[int]], type: Any = np.int64) -> NDArray[Any]:
    """The count, then the records, as `VectorFunction.records` reads them."""
    return np.array([len(records), *(field for record in records for field in record)], type)


def _load(text: str, target: jit.Target, optimise: bool = False) -> jit.Library:
    """Compiles that IR, unless the disk cache has its code."""
    with _loading:
        key = disk.key_for(target, text)
        return jit.Library(disk.fetch(key, lambda: jit.object_code(text, target, 2, optimise)))


@cache
class _Driver:
    """Python calls `run` and `run_one`. The others are addresses, for their table of calls."""

    def __init__(self, target: jit.Target) -> None:
        self._library = library = _load(driver_source(), target)
        self.run, self.run_one = (_CALLABLE(library.address(name)) for name in ("run", "run_one"))
        self.gates, self.tick, self.skip = map(library.address, ("gates", "tick", "skip"))


@cache
def _word_operator(op: WordOp, target: jit.Target) -> jit.Library:
    return _load(routine_source(op), target, optimise=True)
