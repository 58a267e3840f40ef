"""The AVX2 and AVX-512 shuffles of the SIMD code generator."""

from collections.abc import Mapping

from emulator.kernel.codegen.simd.codegen import SimdScan
from emulator.kernel.jit import Target


class Avx512Scan(SimdScan):
    """`vpermb` reaches 64 bytes, and a mask register merges the pages."""

    lanes = page_bytes = 64
    stage_cycles, shuffle_cycles = 40, 2

    def pick_bytes(self, places: bytearray, pages: Mapping[int, int]) -> str:
        index, found = self.table(self.bytes, places), ""
        for page in sorted(pages):  # the newest is the last to be ready
            source = self.code.emit(f"bitcast {self.page} {self.read_page(page)} to {self.bytes}")
            shuffled = self.code.intrinsic("x86.avx512.permvar.qi.512", self.bytes, source, index)
            found = self.blend(self.lane_mask(pages[page]), shuffled, found) if found else shuffled
        return found

    def lane_mask(self, lanes: int) -> str:
        address = self.table_address("masks", 8 * len(self.masks))
        self.masks.append(lanes)
        return self.code.emit(f"load {self.mask}, ptr {address}, align 8")


class Avx2Scan(SimdScan):
    """`vpshufb` reaches 16 bytes, and gives 0 where the top bit of its index is set."""

    lanes, page_bytes = 32, 16
    stage_cycles, shuffle_cycles = 33, 1.8
    _TWICE = "<8 x i32> <" + ", ".join(f"i32 {n % 4}" for n in range(8)) + ">"

    def pick_bytes(self, places: bytearray, pages: Mapping[int, int]) -> str:
        order, found = sorted(pages), ""
        for first in range(0, len(order), 8):
            some = self._from_eight(places, {n: pages[n] for n in order[first : first + 8]})
            found = self.code.emit(f"or {self.bytes} {found}, {some}") if found else some
        return found

    def _from_eight(self, places: bytearray, pages: Mapping[int, int]) -> str:
        """The index has three spare bits, which say whose shuffle to keep.

        An index for each page would save an instruction, but the tables would outgrow the cache.
        """
        content = bytearray(b"\x80" * self.lanes)
        for number, lanes in enumerate(pages.values()):
            spare = sum(0x40 >> n for n in range(3) if number >> n & 1)
            for lane in range(self.lanes):
                if lanes >> lane & 1:
                    content[lane] = spare | places[lane]
        index = self.table(self.bytes, content)
        found = [self._shuffle(page, index) for page in pages]
        while len(found) > 1:
            index = self.code.emit(f"add {self.bytes} {index}, {index}")
            odd, pairs = self._signs(index), zip(found[1::2], found[::2], strict=False)
            found = [self.blend(odd, *pair) for pair in pairs] + found[len(found) // 2 * 2 :]
        return found[0]

    def _shuffle(self, page: int, index: str) -> str:
        halves = f"shufflevector {self.page} {self.read_page(page)}, {self.page} poison"
        twice = self.code.emit(f"{halves}, {self._TWICE}")
        source = self.code.emit(f"bitcast <8 x i32> {twice} to {self.bytes}")
        return self.code.intrinsic("x86.avx2.pshuf.b", self.bytes, source, index)

    def _signs(self, vector: str) -> str:
        return self.code.emit(f"icmp slt {self.bytes} {vector}, zeroinitializer")

    def lane_mask(self, lanes: int) -> str:
        signs = self.table(self.bytes, bytes(0x80 * (lanes >> n & 1) for n in range(self.lanes)))
        return self._signs(signs)


def writer_for(target: Target) -> type[SimdScan] | None:
    return Avx512Scan if target.has("avx512vbmi") else Avx2Scan if target.has("avx2") else None
