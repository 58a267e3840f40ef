import io

from emulator import run_slicing
from emulator.kernel.engine import KernelEngine
from emulator.property_checker import PropertyChecker
from emulator.traces import CsvTrace
from ladder.reader.plant import parse_plant

# After an hour without a change, it counts in each of 300 scans.
LATE = """
outputs: {n: {type: INT}, counting: }
rungs: [["true", ton: 1h, tp: 3s, coil: counting, assign: {n: n + 1}]]
"""


def test_a_trace_crosses_idle_time_in_few_slices_and_none_holds_too_many_rows(monkeypatch):
    monkeypatch.setattr(run_slicing, "_BYTES_AT_ONCE", 50 * 11)
    monkeypatch.setattr(run_slicing, "_SECONDS_AT_ONCE", float("inf"))
    engine, file, slices = KernelEngine(plant := parse_plant(LATE)), io.StringIO(), []
    trace = CsvTrace(file, plant, ["n", "counting"], every_scan=False)
    monkeypatch.setattr(trace, "add", lambda *a, add=trace.add: slices.append(a[0]) or add(*a))
    run_slicing.run(engine, 10**6, PropertyChecker(engine), trace=trace)
    lines = file.getvalue().splitlines()
    assert lines[:4] == ["time,n,counting", "0,0,0", "3600,1,1", "3600.01,2,1"]
    assert lines[-1] == "3603,300,0" and len(lines) == 303
    assert len(slices) < 40 and max(map(len, slices)) == 50
