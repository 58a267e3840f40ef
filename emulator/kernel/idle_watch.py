"""Builds the tables that fast-forward needs: what to compare, and which timers to advance."""

import numpy as np

from emulator.kernel.aligned_memory import BLOCK
from emulator.kernel.loop_context import LoopContext, Table, WatchMask
from emulator.kernel.planning.frames import CLOCK, Use
from emulator.kernel.planning.memory_layout import MemoryLayout
from emulator.kernel.translation.program_builder import GAP_BYTES
from emulator.kernel.translation.to_program import Translation
from ladder.lowering.netlist import AGE
from ladder.model.types import Type


class IdleWatch:
    """What fast-forward compares and advances. None of it grows with the size of an array."""

    def __init__(self, layout: MemoryLayout, translation: Translation) -> None:
        program, self._facts, scan = translation
        places = [
            place for name, place, _ in layout.members if name != CLOCK or self._facts.uses_clock
        ]
        ages = [place for place in places if place.type is AGE]
        times = [place for place in places if place.member.use is Use.TIME]
        self.ages = Table([place.address.offset for place in ages])
        self._limits = Table([place.member.limit for place in ages])
        self._times = Table([place.address.offset for place in times if place.type is Type.TIME])
        self._stamps = Table([place.address.offset for place in times if place.type is Type.LINT])
        gaps = {program.gaps + GAP_BYTES * n: is_guard for n, is_guard in enumerate(scan.gaps)}
        self._gaps = Table([offset for offset, is_guard in gaps.items() if not is_guard])
        guards = [(offset, GAP_BYTES) for offset, is_guard in gaps.items() if is_guard]
        writes = [(offset, size) for _, offset, size, is_compared in scan.writes if is_compared]
        self._steady = WatchMask(program.size, [*writes, *guards])
        tables = self._steady.blocks, self.ages, self._times, self._stamps, self._gaps
        self._saved = Table(np.unique(np.concatenate([t.rows for t in tables]) // BLOCK * BLOCK))
        # Whether a scan depends on time only through which timers are about to expire.
        self.all_plain = self._facts.only_plain_ages and not (self._facts.two_scans or times)

    def fill(self, ctx: LoopContext) -> None:
        ctx.two_scans, ctx.changed = self._facts.two_scans, self._facts.changed.offset
        ctx.saved_blocks, ctx.saved_block_count = self._saved.fields
        ctx.steady_mask, ctx.steady_blocks, ctx.steady_block_count = self._steady.fields
        (ctx.ages, ctx.age_count), (ctx.limits, _) = self.ages.fields, self._limits.fields
        ctx.times, ctx.time_count = self._times.fields
        ctx.stamps, ctx.stamp_count = self._stamps.fields
        ctx.gaps, ctx.gap_count = self._gaps.fields
