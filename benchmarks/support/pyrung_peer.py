"""The same relay logic in pyrung, another ladder tool in Python."""

import time

import pytest

from benchmarks.support.relay_plants import SCAN_MS
from emulator.signal_table import columns


def run_pyrung(logic, rows, rounds):
    """Plays `rows`, of which there is one for each scan, that many times over.

    Gives the seconds for a scan and the final coils, for its public API and for the compiled kernel
    that it uses inside.
    """
    pyrung = pytest.importorskip("pyrung")
    from pyrung.circuitpy.codegen.render_kernel import compile_kernel

    program, coils = _pyrung_program(pyrung, logic), [rung.coil for rung in logic.rungs]
    inputs = [dict(zip(columns(rows), row[1:], strict=True)) for row in rows.tolist()]
    plc, compiled = pyrung.PLC(program, dt=SCAN_MS / 1000), compile_kernel(program)
    kernel = compiled.create_kernel()

    def public(values):
        plc.patch(values)
        return plc.step().tags

    def inner(values):
        kernel.tags.update(values)
        compiled.step_fn(kernel.tags, kernel.blocks, kernel.memory, kernel.prev, SCAN_MS / 1000)
        return kernel.tags

    results = {}
    for name, step in {"pyrung": public, "pyrung's inner kernel": inner}.items():
        times = []
        for _ in range(rounds):
            started = time.perf_counter()
            for values in inputs:
                tags = step(values)
            times.append(time.perf_counter() - started)
        results[name] = min(times) / len(rows), {c: tags.get(c, False) for c in coils}
    return results


def _pyrung_program(pyrung, logic):
    tags = {name: pyrung.Bool(name) for name in (*logic.inputs, *(r.coil for r in logic.rungs))}
    with pyrung.Program(strict=False) as program:
        for rung in logic.rungs:
            power = rung.expression(
                lambda tag, closed: ~tags[tag] if closed else tags[tag],
                lambda terms: pyrung.And(*terms) if len(terms) > 1 else terms[0],
                lambda terms: pyrung.Or(*terms) if len(terms) > 1 else terms[0],
            )
            if rung.preset:
                timer = pyrung.Timer.clone(f"{rung.coil}_delay")
                with pyrung.rung(power):
                    # Its timers count the scan in which they start, and ours do not.
                    pyrung.on_delay(timer, rung.preset + SCAN_MS)
                power = timer.Done
            with pyrung.rung(power):
                pyrung.out(tags[rung.coil])
    return program
