"""Random plants with large arrays, in-outs, and timers in code that runs twice.

Most of their writes happen on an edge or repeat a value, so fast-forward has scans to skip.
"""

import random

from ladder.reader.plant import parse_plant

_DECLARATIONS = """
structures:
  Part: {kind: {type: SINT}, good: , weight: {type: REAL}, sizes: {type: "ARRAY[1..18] OF INT"}}
inputs: {a: , b: , c: , i: {type: SINT, range: [-2, 42]}, j: {type: SINT, range: [-2, 42]}}
outputs: {x: , y: , n: {type: DINT}, m: {type: DINT}}
locals:
  log: {type: "ARRAY[-1..300] OF DINT", initial: [5, 6, 7]}
  parts: {type: "ARRAY[0..40] OF Part", retain: true}
  spares: {type: "ARRAY[0..40] OF Part"}
  part: {type: Part}
  limit: {type: TIME}
blocks:
  Swap:
    inputs: {go: }
    in_outs: {first: {type: DINT}, second: {type: DINT}}
    locals: {held: {type: DINT}}
    rungs:
      - [rising(go), assign: {held: first, first: second + 1}, assign: {second: held - first}]
  Queue:
    inputs: {push: , at: {type: SINT}, wait: {type: TIME}}
    in_outs: {items: {type: "ARRAY[0..40] OF Part"}, item: {type: Part}}
    outputs: {late: , count: {type: DINT}}
    locals: {own: {type: "ARRAY[0..40] OF DINT", initial: [1, 2]}}
    rungs:
      - [rising(push), assign: {"items[at]": item, "own[at]": "own[at] + 1"}]
      - [falling(push), assign: {item.kind: at, "item.sizes[at]": "own[1]"}]
      - [push, ton: {name: t, preset: wait}]
      - [t.Q or t.ET > T#700ms, coil: late]
      - [assign: {count: "own[at] + items[at].kind"}]
subroutines:
  watch:
    - [a, KIND: {name: slow, preset: 2s}]
    - [slow.ET > limit, ctu: {name: passed, preset: 2}]
    - [slow.ET < limit and b, set: y]
"""
_SWAP = '"spares[j]": "parts[j]", "parts[j]": "parts[i]", "parts[i]": "spares[j]"'


def random_machine(seed, rungs=9):
    rng = random.Random(seed)

    def contact():
        return rng.choice(["a", "b", "c", "not a", "not b", "x", "not y", "true"])

    def edge():
        return f"{rng.choice(['rising', 'falling'])}({rng.choice('abc')})"

    def index():
        return rng.choice(["i", "j", "i", "n mod 50", "3", "log[j] mod 41"])

    def number():
        return rng.choice(["n", "m", f"log[{index()}]", "log[3]"])

    def part():
        return rng.choice(["part", f"parts[{index()}]", f"spares[{index()}]"])

    def time():
        return f"T#{rng.choice([0, 30, 250, 900, 1500])}ms"

    def swap(name):
        pins = 'first: "{}", second: "{}"'.format(*rng.sample(["n", "m", "log[3]", "log[4]"], 2))
        return f"call: {{block: Swap, name: {name}, in: {{go: {contact()}}}, in_out: {{{pins}}}}}"

    def queue(name):
        queues.append(name)
        pins = f"in: {{push: {contact()}, at: {rng.choice('ij')}, wait: {time()}}}"
        items, others = rng.sample(["parts", "spares"], 2)
        pins += f', in_out: {{items: {items}, item: "{rng.choice(["part", f"{others}[3]"])}"}}'
        return f"call: {{block: Queue, name: {name}, {pins}, out: {{late: x, count: m}}}}"

    queues = []
    kinds = [
        lambda name: f'{edge()}, assign: {{"{number()}": "{number()} + i"}}',
        lambda name: f'{contact()}, assign: {{"log[{index()}]": "{rng.choice("ijn")}"}}',
        lambda name: f'{rng.choice([edge(), contact()])}, assign: {{"{part()}": "{part()}"}}',
        lambda name: f'{edge()}, assign: {{"{part()}.sizes[{index()} + 1]": "j"}}',
        lambda name: f'{contact()}, coil: "{rng.choice([f"{part()}.good", f"{number()}.9"])}"',
        lambda name: f"{rng.choice([edge(), contact()])}, assign: {{spares: parts}}",
        # These two change nothing but a large array, in every scan.
        lambda name: f"a, assign: {{{_SWAP}}}",
        lambda name: 'a and b and c, assign: {"log[j]": "log[j] + 1"}',
        lambda name: f"{contact()}, assign: {{limit: {time()}}}, subroutine: watch",
        lambda name: f"{contact()}, assign: {{limit: {time()}}}, subroutine: watch",
        lambda name: f"{contact()}, {swap(name)}",
        lambda name: f"{contact()}, {queue(name)}",
        lambda name: f"{contact()}, {queue(name)}",
        lambda name: f"{edge()}, reset: {rng.choice([*queues, 'slow'])}",
        lambda name: f"{contact()} and {contact()}, reset: y",
    ]
    lines = [f"  - [{rng.choice(kinds)(f'call{n}')}]" for n in range(rungs)]
    lines.append('  - [rising(b), assign: {"parts[i].kind": j}]')
    timer = rng.choice(["ton", "tof", "tp", "rto"])
    return parse_plant(_DECLARATIONS.replace("KIND", timer) + "rungs:\n" + "\n".join(lines))
