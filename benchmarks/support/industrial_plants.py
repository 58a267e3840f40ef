"""Seeded plants with the shapes of industrial programs, as YAML, at any size.

Most need no inputs, because a random number generator in the first rung keeps them busy. Each adds
its results into `checksum`, so that no compiler can leave any of the work out.
"""

import random
from textwrap import indent

from benchmarks.support.relay_plants import SCAN_MS, relay_logic

SCANS_IN_A_STEP = 100
RUNGS_IN_A_STEP = 40
STEP_TAGS = 64  # of each type

VALVE = """\
Valve:
  inputs: {open: , is_open: , is_shut: , ack: , flow_raw: {type: DINT}}
  outputs: {energise: , stuck: , flow_high: , flow: {type: REAL}}
  locals: {travelling: }
  rungs:
    - [open and not stuck, coil: energise]
    - [energise and not is_open or not energise and not is_shut, coil: travelling]
    - [travelling, ton: 30ms, set: stuck]
    - [ack, reset: stuck]
    - [energise, ctu: {name: cycles, preset: 1000, reset: ack and is_open and is_shut}]
    - [assign: {flow: flow * 0.9 + DINT_TO_REAL(flow_raw mod 1000) * 0.01}]
    - [flow > 20.0, tof: 50ms, coil: flow_high]"""

PARCEL = """\
Parcel:
  barcode: {type: DINT}
  weight: {type: REAL}
  chute: {type: INT}
  rejected:
  age: {type: TIME}
  sides: {type: "ARRAY[0..2] OF INT"}"""


def ring_buffer(size):
    """In each scan, one write and one read at a calculated index."""
    tags, rungs = _ring_buffer(size)
    return _plant(f"ring{size}", rungs, locals=tags)


def relays_and_ring_buffer(rungs, size):
    logic, (tags, buffer_rungs) = relay_logic(rungs), _ring_buffer(size)
    return _plant(
        f"relays{rungs}_ring{size}",
        [*(rung.text for rung in logic.rungs), *buffer_rungs],
        inputs=[f"{name}:" for name in logic.inputs],
        outputs=[f"{rung.coil}:" for rung in logic.rungs],
        locals=tags,
    )


def parcel_tracking(size):
    """An array of structures. Members are read and written by index, and whole elements copied."""
    tags = [f'belt: {{type: "ARRAY[0..{size - 1}] OF Parcel"}}']
    tags += [*_declared("Parcel", "arriving", "leaving"), *_declared("DINT", "at", "scale", "exit")]
    rungs = [
        _assign(at=f"(at + 1) mod {size}", scale=f"(at * 5 + 2) mod {size}"),
        _assign(exit=f"(at + {size // 2}) mod {size}"),
        "[assign: {arriving.barcode: dice, arriving.chute: DINT_TO_INT(dice mod 12)}]",
        '[assign: {"arriving.sides[at mod 3]": DINT_TO_INT(dice mod 900), "belt[at]": arriving}]',
        '[dice.20, assign: {"belt[scale].weight": DINT_TO_REAL(dice mod 5000) * 0.01}]',
        '[assign: {"belt[scale].age": "belt[scale].age + T#10ms"}]',
        '["belt[scale].weight > 30.0", set: "belt[scale].rejected"]',
        _assign(leaving="belt[exit]"),
        "[not leaving.rejected, assign: {checksum: checksum + leaving.barcode + leaving.chute}]",
    ]
    return _plant(f"parcels{size}", rungs, structures=[PARCEL], locals=tags)


def subroutine_sequence(steps):
    """Each step is a subroutine, and one of them runs in each scan."""
    rng = random.Random(steps)
    subroutines = [_section(f"step{n}", _listed(_step_rungs(rng))) for n in range(steps)]
    rungs = _sequence([f"subroutine: step{n}" for n in range(steps)])
    tags = [*_declared("DINT", "tick"), *_step_tags()]
    return _plant(f"subroutines{steps}", rungs, locals=tags, subroutines=subroutines)


def block_sequence(steps, kinds=5):
    """Each step is an instance of one of a few blocks, and one of them is called in each scan."""
    rng = random.Random(steps)

    def block(number):
        pins = ["inputs: {dice: {type: DINT}}", "outputs: {checksum: {type: DINT}}"]
        body = [_section("locals", _step_tags()), _section("rungs", _listed(_step_rungs(rng)))]
        return _section(f"Station{number}", [*pins, *body])

    def step(n):
        call = _call(f"Station{n % kinds}", f"station{n}", dice="dice")
        return f"{call}, assign: {{checksum: checksum + station{n}.checksum}}"

    rungs, blocks = _sequence([*map(step, range(steps))]), [*map(block, range(kinds))]
    return _plant(f"stations{steps}", rungs, blocks=blocks, locals=_declared("DINT", "tick"))


def valve_chain(count):
    """Each valve reads the one before it, so the calls can only run one after another."""
    rng, rungs = random.Random(count), []
    for n in range(count):
        pins = _random_valve_pins(rng, n)
        if n:
            pins["open"] += f" xor valve{n - 1}.energise"
        rungs += [f"[{_call('Valve', f'valve{n}', **pins)}]", _count_valve_alarm(n)]
    return _plant(f"chain{count}", rungs, blocks=[VALVE])


def valve_fleet(count):
    """Many instances of a block with timers, a counter and a filter."""
    rng, rungs = random.Random(count), []
    for n in range(count):
        call = _call("Valve", f"valve{n}", **_random_valve_pins(rng, n))
        rungs += [f"[{call}]", _count_valve_alarm(n)]
    return _plant(f"fleet{count}", rungs, blocks=[VALVE])


def wired_valve_fleet(count):
    """Each valve has its own inputs and outputs, and a rung before and after its call."""
    inputs, outputs, tags, rungs = ["permit:", "ack:"], [], [], []
    for n in range(count):
        inputs += [f"start{n}:", f"stop{n}:", f"open{n}:", f"shut{n}:", f"raw{n}: {{type: DINT}}"]
        outputs += [f"solenoid{n}:", f"lamp{n}:", f"flow{n}: {{type: REAL}}"]
        tags.append(f"run{n}:")
        wired_in = f"open: run{n}, is_open: open{n}, is_shut: shut{n}, ack: ack, flow_raw: raw{n}"
        wired_out = f"energise: solenoid{n}, flow: flow{n}"
        rungs += [
            f"[(start{n} or run{n}) and not stop{n} and permit, coil: run{n}]",
            f"[call: {{block: Valve, name: valve{n}, in: {{{wired_in}}}, out: {{{wired_out}}}}}]",
            f"[valve{n}.stuck or valve{n}.flow_high and run{n}, coil: lamp{n}]",
        ]
    return _plant(f"wired{count}", rungs, outputs, tags, blocks=[VALVE], inputs=inputs)


def _ring_buffer(size):
    tags = [f'samples: {{type: "ARRAY[0..{size - 1}] OF DINT"}}', *_declared("DINT", "newest")]
    write = f'[assign: {{"samples[newest]": dice, newest: (newest + 1) mod {size}}}]'
    return tags, [write, _assign(checksum=f"checksum + samples[(newest * 7 + 3) mod {size}]")]


def _sequence(steps):
    """Rungs that give power to each of the steps in turn."""
    clock = _assign(tick=f"(tick + 1) mod {len(steps) * SCANS_IN_A_STEP}")
    return [clock, *(f"[tick / {SCANS_IN_A_STEP} = {n}, {step}]" for n, step in enumerate(steps))]


def _step_tags():
    numbers = range(STEP_TAGS)
    return [*(f"flag{n}:" for n in numbers), *_declared("DINT", *(f"count{n}" for n in numbers))]


def _step_rungs(rng):
    for _ in range(RUNGS_IN_A_STEP // 2):
        a, b, c = rng.choices(range(STEP_TAGS), k=3)
        yield f"[{_random_bit(rng)} and not flag{a} or count{b} > count{c}, coil: flag{b}]"
        sums = f"count{a}: count{b} + {rng.randint(1, 99)}, checksum: checksum + count{a}"
        yield f"[flag{c}, assign: {{{sums}}}]"


def _random_valve_pins(rng, number):
    switches = {pin: _random_bit(rng) for pin in ("open", "is_open", "is_shut", "ack")}
    return switches | {"flow_raw": f"dice + {number}"}


def _count_valve_alarm(n):
    return f"[valve{n}.stuck xor valve{n}.flow_high, assign: {{checksum: checksum + {n + 1}}}]"


def _random_bit(rng):
    """The generator's lowest bits repeat too soon to be of use."""
    return f"dice.{rng.randint(8, 30)}"


def _plant(name, rungs, outputs=(), locals=(), **sections):
    sections["outputs"] = ["checksum: {type: DINT}", *outputs]
    sections["locals"] = ["dice: {type: DINT, initial: 1}", *locals]
    sections["rungs"] = _listed([_assign(dice="dice * 1664525 + 1013904223"), *rungs])
    head = ["ladder: 1", f"name: {name}", f"scan: {SCAN_MS}ms"]
    return "\n".join([*head, *(_section(key, lines) for key, lines in sections.items())]) + "\n"


def _section(key, lines):
    return f"{key}:\n" + indent("\n".join(lines), "  ")


def _listed(rungs):
    return [f"- {rung}" for rung in rungs]


def _declared(type, *names):
    return [f"{name}: {{type: {type}}}" for name in names]


def _assign(**values):
    stores = ", ".join(f'{tag}: "{value}"' for tag, value in values.items())
    return f"[assign: {{{stores}}}]"


def _call(block, name, **pins):
    inputs = ", ".join(f"{pin}: {value}" for pin, value in pins.items())
    return f"call: {{block: {block}, name: {name}, in: {{{inputs}}}}}"
