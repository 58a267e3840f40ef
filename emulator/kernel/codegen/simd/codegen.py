"""Generates the LLVM IR of a SIMD scan, in which each vector lane evaluates one LUT.

A scratch area, the pool, holds one bit for each BOOL, in pages that one shuffle can reach. The scan
packs the cells that it reads into the pool, adds a word for each group of LUTs, and finally unpacks
the cells' new values. A vector has a byte for each lane, and a word has a bit for each.
"""

import struct
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping

from emulator.kernel.aligned_memory import BLOCK
from emulator.kernel.codegen.relay_netlist import RelayNetlist
from emulator.kernel.codegen.relay_scalar import RelayIr, ScanStep, ScanWriter
from emulator.kernel.codegen.simd.lut_mapping import LutMapping
from emulator.kernel.codegen.simd.scheduling import Stage, order_inputs, schedule

_ROWS_WITH = (0xAA, 0xCC, 0xF0)  # in a byte of a truth table, for each of three inputs


class SimdScan(ScanWriter, ABC):
    """It needs a packed layout. `avx` has a subclass for each instruction set."""

    lanes: int
    page_bytes: int
    stage_cycles: int
    shuffle_cycles: float

    def __init__(self, logic: RelayNetlist) -> None:
        self.luts = luts = LutMapping(logic)
        self.stages = schedule(luts, self.lanes)
        self.shuffles = 0
        self._word_bytes = self.lanes // 8
        self._timers = self.lanes // 4  # whose ages fill a vector
        self._page_words = self.page_bytes // self._word_bytes
        # The types in IR.
        self.bytes, self.mask = f"<{self.lanes} x i8>", f"<{self.lanes} x i1>"
        self._word, self._ages = f"i{self.lanes}", f"<{self._timers} x i32>"
        self._flags = f"<{self._timers} x i1>"
        self.page = f"<{self._page_words} x {self._word}>"

        stores: dict[int, list[ScanStep]] = defaultdict(list)
        for cell, at in logic.netlist.updates.items():
            if cell not in luts.bit_updates:
                stores[at].append(ScanStep(at, cell))
        steps = [
            [step for at in stage.scalars for step in (ScanStep(at), *stores.pop(at, ()))]
            for stage in self.stages
        ]
        steps.append([step for copies in stores.values() for step in copies])
        super().__init__(logic, (step for some in steps for step in some))
        self._steps = steps
        self._as_bits = {*luts.bit_updates.values()}
        self._as_bits.update(*(lut.inputs for lut in luts.tables.values()))
        self._bits: dict[int, int] = {}  # node: its place in the pool
        self._words = 0
        self._open_page: dict[int, str] = {}  # the one being filled, while it is in a register
        self._tables = bytearray()
        self._bases: dict[str, str] = {}
        self.masks: list[int] = []
        words = sum(len(s.groups) + -(-len(s.scalars) // self.lanes) for s in self.stages)
        blocks = len({offset // self.lanes for offset in logic.offsets}) + len(luts.timers)
        self._pool = self.scratch(self._word_bytes * (blocks + words) + 2 * BLOCK)

    @property
    def cycles(self) -> float:
        """Estimated CPU cycles for a scan, once `source` has run."""
        lookups = max(self.stage_cycles * len(self.stages), self.shuffle_cycles * self.shuffles)
        return lookups + 1.2 * len(self.luts.scalars)

    @abstractmethod
    def pick_bytes(self, places: bytearray, pages: Mapping[int, int]) -> str:
        """In each lane, the byte at its place in its page. `pages` gives the lanes of each."""

    @abstractmethod
    def lane_mask(self, lanes: int) -> str:
        """A mask with ones in those lanes."""

    def source(self) -> RelayIr:
        self._pack_cells()
        for stage, steps in zip(self.stages, self._steps, strict=False):
            self._run(stage, steps)
        for step in self._steps[-1]:
            self.take(step)
        self._unpack_cells()
        masks = struct.pack(f"<{len(self.masks)}Q", *self.masks)
        tables = {"tables": bytes(self._tables), "masks": masks}
        return self.finish("".join(_global(f"{self.logic.name}.{k}", v) for k, v in tables.items()))

    def cut(self) -> None:
        super().cut()
        self._open_page, self._bases = {}, {}

    def fetch(self, at: int) -> str:
        if at not in self.luts.tables:
            return super().fetch(at)
        byte = self._load("i8", self._pool + self._bits[at] // 8)
        shifted = self.code.emit(f"lshr i8 {byte}, {self._bits[at] % 8}")
        return self.code.emit(f"and i8 {shifted}, 1")

    def _pack_cells(self) -> None:
        timers = self.luts.timers
        cells = {
            int(self.nodes[at].value): at for at in self._as_bits if self.nodes[at].op == "cell"
        }
        relays = {cell: at for cell, at in cells.items() if cell not in timers}
        for block, lanes in self._by_block(relays).items():
            self.cut_if_long()
            self._store(self._word, self._pack(block), self._pool + self._word_bytes * self._words)
            self._bits |= {at: self.lanes * self._words + lane for lane, at in lanes.items()}
            self._words += 1
        start = self.lanes * self._words
        for block, lanes in self._by_block(timers).items():
            self.cut_if_long()
            ages, last = self._load(self._ages, block), self._limits(lanes, less=1)
            due = self.code.emit(f"icmp uge {self._ages} {ages}, {last}")
            self._store(self._flags, due, self._pool + start // 8)
            self._bits |= {at: start + offset // 4 for offset, at in lanes.items()}
            start += self._timers
        self._words = -(-start // (8 * self.page_bytes)) * self._page_words

    def _run(self, stage: Stage, steps: list[ScanStep]) -> None:
        results = [at for at in stage.scalars if at in self._as_bits]
        start = self.scratch(len(results)) if results else 0
        places = {at: start + n for n, at in enumerate(results)}
        for step in steps:
            self.take(step)
            if step.cell is None and step.node in places:
                self.store(step.node, places[step.node])
        for first in range(0, len(results), self.lanes):
            self._add_word(self._pack(start + first), results[first : first + self.lanes])
        # A stage's words are added last, so that no group waits for the page that another changed.
        words: list[tuple[str, list[int]]] = []
        for group in stage.groups:
            words.append((self._look_up(group), group))
            if len(words) == 4 or group is stage.groups[-1]:
                for word, nodes in words:
                    self._add_word(word, nodes)
                words.clear()
                self.cut_if_long()

    def _look_up(self, group: list[int]) -> str:
        """Three inputs pick a bit of a byte of the truth table, and the others pick the byte."""
        emit, luts = self.code.emit, self.luts
        unordered = [sorted(luts.tables[at].inputs) for at in group]
        pages = {at: self._bits[at] // (8 * self.page_bytes) for some in unordered for at in some}
        inputs = order_inputs(unordered, pages)
        tables = [luts.truth_table(at, some) for at, some in zip(group, inputs, strict=True)]
        masks = [
            self._gather({lane: at for lane, at in enumerate(column) if at is not None})
            for column in zip(*inputs, strict=True)
        ]
        choices = [
            self.table(self.bytes, bytes(table >> 8 * n & 0xFF for table in tables))
            for n in range(2 ** max(len(masks) - 3, 0))
        ]
        for mask in masks[3:]:
            pairs = zip(choices[1::2], choices[::2], strict=True)
            choices = [self.blend(mask, on, off) for on, off in pairs]
        row = "splat (i8 -1)"
        for mask, rows in zip(masks, _ROWS_WITH, strict=False):
            half = self.blend(mask, f"splat (i8 {rows})", f"splat (i8 {rows ^ 0xFF})")
            row = emit(f"and {self.bytes} {row}, {half}")
        return emit(f"bitcast {self.mask} {self._test(choices[0], row)} to {self._word}")

    def _gather(self, lanes: Mapping[int, int]) -> str:
        """A mask with those nodes' bits in those lanes, and 0 in the others."""
        places, bits = bytearray(self.lanes), bytearray(self.lanes)
        pages: dict[int, int] = defaultdict(int)
        for lane, at in lanes.items():
            page, bit = divmod(self._bits[at], 8 * self.page_bytes)
            places[lane], bits[lane] = bit // 8, 1 << bit % 8
            pages[page] |= 1 << lane
        self.shuffles += len(pages)
        return self._test(self.pick_bytes(places, pages), self.table(self.bytes, bits))

    def read_page(self, page: int) -> str:
        offset = self._pool + self.page_bytes * page
        return self._open_page.get(page) or self._load(self.page, offset)

    def _add_word(self, word: str, nodes: list[int]) -> None:
        page, place = divmod(self._words, self._page_words)
        so_far = f"{self.page} {self.read_page(page) if place else 'zeroinitializer'}"
        whole = self.code.emit(f"insertelement {so_far}, {self._word} {word}, i32 {place}")
        self._store(self.page, whole, self._pool + self.page_bytes * page)
        self._open_page = {page: whole}
        self._bits |= {at: self.lanes * self._words + lane for lane, at in enumerate(nodes)}
        self._words += 1

    def _unpack_cells(self) -> None:
        timers, updates = self.luts.timers, self.luts.bit_updates
        relays = {cell: at for cell, at in updates.items() if cell not in timers}
        for block, lanes in self._by_block(relays).items():
            self.cut_if_long()
            new = self.code.emit(f"zext {self.mask} {self._gather(lanes)} to {self.bytes}")
            if len(lanes) < self.lanes:
                new = self.blend(self.lane_mask(_ones(lanes)), new, self._load(self.bytes, block))
            self._store(self.bytes, new, block)
        blocks = list(self._by_block(timers).items())
        for first in range(0, len(blocks), 4):
            self.cut_if_long()
            self._tick(blocks[first : first + 4])

    def _tick(self, blocks: list[tuple[int, dict[int, int]]]) -> None:
        emit, updates = self.code.emit, self.luts.bit_updates
        size, type, flags = self._timers, self._ages, self._flags
        running = self._gather(
            {
                size * n + offset // 4: updates[int(self.nodes[at].value)]
                for n, (_, lanes) in enumerate(blocks)
                for offset, at in lanes.items()
            }
        )
        for n, (block, lanes) in enumerate(blocks):
            part = ", ".join(f"i32 {size * n + lane}" for lane in range(size))
            runs = emit(f"shufflevector {self.mask} {running}, {self.mask} poison, {type} <{part}>")
            ages = self._load(type, block)
            older = emit(f"add {type} {ages}, splat (i32 1)")
            older = self.code.intrinsic("umin", type, older, self._limits(lanes))
            new = emit(f"select {flags} {runs}, {type} {older}, {type} zeroinitializer")
            if len(lanes) < size:
                plain = emit(f"bitcast i{size} {_ones(offset // 4 for offset in lanes)} to {flags}")
                new = emit(f"select {flags} {plain}, {type} {new}, {type} {ages}")
            self._store(type, new, block)

    def _by_block(self, nodes: Mapping[int, int]) -> dict[int, dict[int, int]]:
        """From nodes by cell, to nodes by the cell's block and its offset in that."""
        blocks: dict[int, dict[int, int]] = defaultdict(dict)
        for cell in sorted(nodes):
            offset = self.offsets[cell]
            blocks[offset - offset % self.lanes][offset % self.lanes] = nodes[cell]
        return blocks

    def _limits(self, lanes: Mapping[int, int], less: int = 0) -> str:
        limits = [0] * self._timers
        for offset, at in lanes.items():
            limits[offset // 4] = self.netlist.cells[int(self.nodes[at].value)].limit - less
        return self.table(self._ages, struct.pack(f"<{len(limits)}I", *limits))

    def _pack(self, offset: int) -> str:
        ones = self._test(self._load(self.bytes, offset), "splat (i8 1)")
        return self.code.emit(f"bitcast {self.mask} {ones} to {self._word}")

    def _test(self, a: str, b: str) -> str:
        both = self.code.emit(f"and {self.bytes} {a}, {b}")
        return self.code.emit(f"icmp ne {self.bytes} {both}, zeroinitializer")

    def blend(self, mask: str, if_set: str, if_clear: str) -> str:
        return self.code.emit(
            f"select {self.mask} {mask}, {self.bytes} {if_set}, {self.bytes} {if_clear}"
        )

    def table_address(self, table: str, offset: int) -> str:
        """Relative to a register. LLVM would write out a known address in all its 64 bits."""
        if table not in self._bases:
            self._bases[table] = self.code.opaque(f"@{self.logic.name}.{table}")
        return self.code.emit(f"getelementptr i8, ptr {self._bases[table]}, i32 {offset}")

    def table(self, type: str, content: bytes | bytearray) -> str:
        address = self.table_address("tables", len(self._tables))
        self._tables += content.ljust(self.lanes, b"\0")
        return self.code.emit(f"load {type}, ptr {address}, align {self.lanes}")

    def _load(self, type: str, offset: int) -> str:
        return self.code.emit(f"load {type}, ptr {self.address(offset)}, align 1")

    def _store(self, type: str, value: str, offset: int) -> None:
        address = self.address(offset)
        self.code.lines.append(f"store {type} {value}, ptr {address}, align 1")


def _ones(lanes: Iterable[int]) -> int:
    return sum(1 << lane for lane in lanes)


def _global(name: str, content: bytes | bytearray) -> str:
    """Not a constant, or LLVM would take it apart and address each piece on its own."""
    text = "\\" + content.hex("\\") if content else ""
    return f'@{name} = dso_local global [{len(content)} x i8] c"{text}", align 64\n'
