"""A single step reports a change exactly where a trace of the reference interpreter has one."""

import pytest

from emulator.kernel.engine import KernelEngine
from emulator.reference import ReferenceEngine
from emulator.signal_table import SCAN
from ladder.reader.plant import parse_plant

PLANT = parse_plant("""
    outputs: {n: {type: LINT}, third: {type: INT}, late: , odd: {type: REAL}}
    rungs:
      - [assign: {n: n + 1, third: LINT_TO_INT(n / 3)}]
      - [n > 2, ton: {name: t, preset: 25ms}, coil: late]
      - [n > 7, assign: {odd: SQRT(-1.0 - LINT_TO_REAL(n))}]
    """)


@pytest.mark.parametrize("names", [("late",), ("odd",), ("late", "third"), ("t.ET", "odd")])
def test_a_step_says_whether_a_signal_changed(names):
    changes = ReferenceEngine(PLANT).run(12, record=names)[SCAN].tolist()[1:]
    engine = KernelEngine(PLANT)
    assert [scan for scan in range(12) if engine.step(names)] == changes != []
