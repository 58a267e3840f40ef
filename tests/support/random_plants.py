"""Valid random plants. The same seed and options always give the same text.

random_plant(7)                                    # everything
random_plant(7, rungs=3, without={"field", "maths"}, types=["BOOL", "INT"])
random_plant_text(7, only={"timers", "edges"}, types=["BOOL"])
@given(plants(without={"jumps"}))                  # or plant_texts(...)
"""

import random
from dataclasses import replace

import yaml
from hypothesis import strategies

from ladder.analysis.addresses import SIZES
from ladder.model.elements import BoxKind
from ladder.model.types import Type
from ladder.reader.plant import parse_plant
from ladder.source.diagnostics import InputError
from tests.support.random_expressions import Expressions, Place

# Contacts and plain coils are always there. `timers` is TON, TOF and TP; `latches` is SR and RS;
# `clears` is `reset:` on a box; `indexing` is an index that is worked out; `limits` is literals at
# the ends of their types.
FEATURES = frozenset(
    """branches set_reset assign edges pulses first_scan timers rto counters latches clears
    variable_presets comparisons arithmetic division bitwise bits functions maths conversions limits
    arrays indexing structures aliases blocks in_outs subroutines jumps retain initials addresses
    field properties assumptions awkward_names nasty_docs""".split()  # noqa: SIM905
)
AWKWARD_NAMES = """5S 1&2R 1_2R 1-2R UP-HR UP_HR UP&HR ON NO off null time TON tof if then end_if
    R S Q ET IN PT EN ENO step min limit abs sel INT real_to_int _x x_ x__y x_y _5S n5S t5S 1E3 2m
    self class def None EOF NAN Config0 Res0 program var region void power1 last1 rise1 ton1 skip1
    scan A_name_that_goes_on_for_more_than_forty_characters_1
    A_name_that_goes_on_for_more_than_forty_characters_2""".split()  # noqa: SIM905
NASTY_DOCS = [
    "closes *) and opens (* a comment",
    "]]> <b>&amp; \"quotes\" 'too' --> <!--",
    "{attribute 'hide'} // and /* more */",
    "Größe, 温度, 5 µs 🚂",
    "two\nlines END_IF; x := TRUE;",
    "=cmd|' /C calc'!A0",
    "$N $' \\ %s {0} (*",
    "DBG: ends in a star *",
]
BOXES = {"timers": "ton ton tof tp", "rto": "rto", "counters": "ctu ctd ctud", "latches": "sr rs"}


def random_plant_text(seed, rungs=8, only=FEATURES, without=(), types=tuple(Type.__members__)):
    """`rungs` counts the plant's own; the number of tags follows from it."""
    return _generate(seed, rungs, only, without, types)[0]


def random_plant(seed, rungs=8, only=FEATURES, without=(), types=tuple(Type.__members__)):
    """The text is `plant.span.source.text`."""
    return _generate(seed, rungs, only, without, types)[1]


def plants(rungs=8, **options):
    """A hypothesis strategy, which shrinks towards fewer rungs."""
    draws = strategies.tuples(strategies.integers(1, rungs), strategies.integers(0, 2**32))
    return draws.map(lambda drawn: random_plant(drawn[1], drawn[0], **options))


def plant_texts(rungs=8, **options):
    return plants(rungs, **options).map(lambda plant: plant.span.source.text)


def random_fleet(seed, rungs=24, without=(), types=("BOOL", "INT", "DINT", "REAL", "TIME")):
    """Most of its rungs call one of a few blocks. Some of the calls depend on each other."""
    return _generate(
        seed, rungs, FEATURES, {"awkward_names", "maths", *without}, types, _FleetMaker
    )[1]


def _generate(seed, rungs, only, without, types, maker=None):
    assert {*only, *without} <= FEATURES, f"unknown features: {({*only, *without}) - FEATURES}"
    rng, features = random.Random(seed), frozenset(only) - set(without)
    while True:
        body = (maker or _PlantMaker)(rng, features, [Type[str(t)] for t in types]).plant(rungs)
        text = yaml.dump(
            body,
            Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=200,
        )
        try:
            return text, parse_plant(text)
        except InputError as refusal:
            # A literal can land where it does not fit. Any other error is this generator's fault.
            if any(found.code != "out-of-range" for found in refusal.diagnostics):
                raise
            if rungs > 30:  # or a large plant might never come out valid
                features -= {"limits"}


class _PlantMaker:
    def __init__(self, rng, features, types):
        self.rng = rng
        self.blank = Expressions(rng, features, types)
        self.has = self.blank.has
        self.structures = {}  # name: its members' declarations and types
        self.blocks = {}  # name: its body, and its pins' types by section
        self.kinds = set()  # the names of structures and blocks
        self.addresses = 0

    def plant(self, rungs):
        body = {"ladder": 1, "name": self.name(set(), "plant"), **self.doc()}
        body["scan"] = self.rng.choice(["10ms", "10ms", "10ms", "1ms", "7ms", "20ms"])
        while len(self.structures) < 2 and self.has("structures", 0.4):
            self.structure()
        while len(self.blocks) < 3 and self.has("blocks", 0.5):
            self.block()
        main = self.main_circuit()
        sizes = {"inputs": 3 + rungs // 2, "outputs": 2 + rungs // 2, "locals": 1 + rungs // 2}
        for section, count in sizes.items():
            body[section] = main.declare(section, count, located=True)
        wired = [p for section in ("inputs", "outputs") for p in main.by_section[section]]
        body |= main.logic(rungs)
        seen = main.expressions.places
        if self.has("field", 0.3):
            field = _CircuitMaker(self, main.taken)
            driven = tuple(list(body["inputs"])[1::2])
            field.expressions.places += [replace(p, writable=_root(p) in driven) for p in wired]
            body["field"] = {"locals": field.declare("locals", 2), **field.logic(2, plain=True)}
            seen = seen + field.by_section["locals"]
        if self.has("properties", 0.7):
            body["properties"] = self.properties(seen)
        for key, made in (("structures", self.structures), ("blocks", self.blocks)):
            body |= {key: {name: parts[0] for name, parts in made.items()}} if made else {}
        return body

    def main_circuit(self):
        return _CircuitMaker(self, set())

    def properties(self, places):
        expressions = replace(self.blank, places=places, memory=(*self.blank.memory, "held"))
        claims = self.rng.choices(["always", "never", "reachable"], k=self.rng.randint(1, 3))
        claims += ["assume"] * self.has("assumptions", 0.2)
        return [{"name": f"claim {n}", c: expressions.boolean(3)} for n, c in enumerate(claims)]

    def name(self, taken, stem):
        name = self.rng.choice(AWKWARD_NAMES) if self.has("awkward_names", 0.4) else ""
        if not name or name.lower() in taken or (stem == "kind" and name in ("INT", "time")):
            name = f"{stem}{len(taken)}"
        taken.add(name.lower())
        return name

    def doc(self):
        return {"doc": self.rng.choice(NASTY_DOCS)} if self.has("nasty_docs", 0.25) else {}

    def declaration(self, plain_bool=False):
        """A tag's or a member's keys, and its type."""
        rng = self.rng
        type = Type.BOOL if plain_bool or rng.random() < 0.35 else rng.choice(self.blank.types)
        if not plain_bool and self.structures and rng.random() < 0.15:
            type = rng.choice(list(self.structures))
        scalar, dimensions = type, 0
        while not plain_bool and dimensions < 2 and self.has("arrays", 0.15):
            low, dimensions = rng.choice([0, 0, 1, -1]), dimensions + 1
            type = f"ARRAY[{low}..{low + rng.randint(1, 2)}] OF {type}"
        keys = {"type": str(type), **self.doc()}
        if isinstance(scalar, Type) and dimensions < 2 and self.has("initials", 0.3):
            value = self.blank.literal(scalar)
            keys["initial"] = [value] if dimensions else value
        return keys, type

    def parts(self, text, type, writable):
        """The place, and every place inside it."""
        yield Place(text, type, writable)
        if type in self.structures:
            for member, inner in self.structures[type][1].items():
                yield from self.parts(f"{text}.{member}", inner, writable)
        elif isinstance(type, str):
            bounds, _, element = type.removeprefix("ARRAY[").partition("] OF ")
            inner = Type.__members__.get(element, element)
            yield from self.parts(f"{text}[?{bounds.replace('..', ':')}]", inner, writable)

    def structure(self):
        taken = set()
        made = {self.name(taken, "m"): self.declaration() for _ in range(self.rng.randint(1, 3))}
        members = ({name: both[side] for name, both in made.items()} for side in (0, 1))
        self.structures[self.name(self.kinds, "kind")] = tuple(members)

    def block(self):
        circuit, rng = _CircuitMaker(self, set()), self.rng
        sizes = {"inputs": rng.randint(1, 3), "outputs": rng.randint(1, 2), "locals": 1}
        sizes |= {"in_outs": 1} if self.has("in_outs", 0.4) else {}
        body = {section: circuit.declare(section, count) for section, count in sizes.items()}
        body |= self.doc() | circuit.logic(rng.randint(1, 3))
        self.blocks[self.name(self.kinds, "kind")] = body, circuit.tags


class _CircuitMaker:
    def __init__(self, plant, taken):
        self.plant, self.rng, self.has, self.taken = plant, plant.rng, plant.has, taken
        self.expressions = replace(plant.blank, places=[])
        self.tags, self.by_section, self.locals = {}, {}, {}
        self.unplaced, self.boxes, self.subroutines = [], [], {}

    def declare(self, section, count, located=False):
        declared, self.tags[section], self.by_section[section] = {}, {}, []
        for number in range(count):
            name = self.plant.name(self.taken, section[0])
            keys, type = self.plant.declaration(plain_bool=number == 0 and section != "in_outs")
            if section == "in_outs":
                keys.pop("initial", None)
            if section in ("outputs", "locals") and self.has("retain", 0.2):
                keys["retain"] = True
            locatable = located and isinstance(type, Type) and type is not Type.TIME
            if locatable and section != "locals" and self.has("addresses", 0.2):
                keys["at"] = self.address("I" if section == "inputs" else "Q", type)
            declared[name], self.tags[section][name] = keys, type
            self.by_section[section] += self.plant.parts(name, type, section != "inputs")
        self.expressions.places += self.by_section[section]
        if section == "locals":
            self.locals = declared
        return declared

    def address(self, area, type):
        self.plant.addresses = number = self.plant.addresses + 1
        place = f"{number // 8}.{number % 8}" if type is Type.BOOL else number
        return f"%{area}{SIZES[type.bits]}{place}"

    def logic(self, rungs, plain=False):
        body = {}
        if not plain and self.has("aliases", 0.3):
            place = self.rng.choice(self.expressions.of(lambda type: True))
            name, target = self.plant.name(self.taken, "a"), self.expressions.spell(place, True)
            body["aliases"] = {name: target}
            self.expressions.places.append(replace(place, text=name))
        for _ in range(self.rng.randint(0, 1 + rungs // 2)):
            self.plan_named_box()
        taken = set()
        while not plain and len(self.subroutines) < 2 and self.has("subroutines", 0.25):
            self.subroutines[self.plant.name(taken, "sub")] = self.rungs(self.rng.randint(1, 3))
        body["rungs"] = self.rungs(rungs)
        while self.unplaced:
            body["rungs"].append([self.expressions.boolean(1), self.box(*self.unplaced.pop())])
        return body | ({"subroutines": self.subroutines} if self.subroutines else {})

    def box_kinds(self):
        kinds = [k for feature, words in BOXES.items() if self.has(feature) for k in words.split()]
        return [*map(BoxKind, kinds), *list(self.plant.blocks) * 2]

    def plan_named_box(self):
        """Ahead of the rungs, so that those above its own can read it too."""
        if kinds := self.box_kinds():
            kind, name = self.rng.choice(kinds), self.plant.name(self.taken, "b")
            is_box = isinstance(kind, BoxKind)
            outputs = kind.outputs if is_box else self.plant.blocks[kind][1]["outputs"]
            for output, type in outputs.items():
                if type is Type.BOOL or type in self.expressions.types or not is_box:
                    self.expressions.places += self.plant.parts(f"{name}.{output}", type, False)
            self.unplaced.append((kind, name))
            self.boxes.append(name)

    def rungs(self, count):
        made, taken = [], set()
        labels = {n: self.plant.name(taken, "l") for n in range(count) if self.has("jumps", 0.2)}
        for number in range(count):
            elements = [*self.series(2), self.output()]
            if self.has("jumps", 0.12):
                ahead = [label for at, label in labels.items() if at > number]
                jump = {"jump": self.rng.choice(["end", *ahead])}
                elements.insert(self.rng.randint(1, len(elements)), jump)
            keys = self.plant.doc() | ({"label": labels[number]} if number in labels else {})
            made.append(keys | {"rung": elements} if keys else elements)
        return made

    def series(self, depth):
        return [self.element(depth) for _ in range(self.rng.choice([0, 1, 1, 1, 2, 2, 3]))]

    def element(self, depth):
        rng, roll = self.rng, self.rng.random()
        if roll < 0.14 and depth and self.has("branches"):
            return {"any": [self.series(depth - 1) for _ in range(rng.randint(1, 3))]}
        if 0.14 <= roll < 0.19 and self.has("pulses"):
            return {"pulse": rng.choice(["rising", "falling"])}
        if 0.19 <= roll < 0.4 and (kinds := self.box_kinds()):
            if self.unplaced and rng.random() < 0.7:
                return self.box(*self.unplaced.pop())
            return self.box(rng.choice(kinds), None)
        return self.output() if 0.4 <= roll < 0.55 else self.expressions.boolean()

    def output(self):
        rng, roll = self.rng, self.rng.random()
        if roll < 0.4 and self.has("assign"):
            places = [p for p in self.expressions.places if p.writable]
            numbers = [p for p in places if p.type is not Type.BOOL]
            chosen = rng.choices(places + numbers * 2, k=rng.randint(1, 3))
            stores = {_root(p): (self.expressions.spell(p), self.value(p.type, 3)) for p in chosen}
            return {"assign": dict(stores.values())}
        if 0.4 <= roll < 0.47 and self.boxes and self.has("clears"):
            return {"reset": rng.choice(self.boxes)}
        if 0.47 <= roll < 0.62 and self.subroutines:
            return {"subroutine": rng.choice(list(self.subroutines))}
        kinds = ["coil", "coil", "coil", "negated", *["set", "reset"] * self.has("set_reset")]
        return {rng.choice(kinds): self.expressions.bit(writable=True)}

    def value(self, type, depth=1):
        if isinstance(type, Type):
            return self.expressions.value(type, depth)
        return self.place(type)

    def place(self, type, writable=False, fixed=False):
        found = [p for p in self.expressions.places if p.type == type and p.writable >= writable]
        return self.expressions.spell(self.rng.choice(found), fixed) if found else None

    def box(self, kind, name):
        keys = {"name": name} if name else {}
        keys |= {"retain": True} if name and self.has("retain", 0.25) else {}
        if not isinstance(kind, BoxKind):
            return {"call": {"block": kind, **keys, **self.pins(self.plant.blocks[kind][1])}}
        for pin, type in kind.pins.items():
            if pin != "preset":
                keys |= {pin: self.expressions.boolean(1)} if self.rng.random() < 0.7 else {}
            elif self.has("variable_presets", 0.25):
                keys[pin] = f"({self.value(type)})"
            else:
                keys[pin] = self.expressions.literal(type).removeprefix("T#")
        return {kind.value: keys["preset"] if list(keys) == ["preset"] else keys}

    def pins(self, tags):
        given = {
            "in": {pin: self.value(type) for pin, type in tags["inputs"].items()},
            "out": {pin: self.place(type, writable=True) for pin, type in tags["outputs"].items()},
        }
        keys = {
            side: {pin: text for pin, text in pins.items() if text and self.rng.random() < 0.8}
            for side, pins in given.items()
        }
        for pin, type in tags.get("in_outs", {}).items():
            keys["in_out"] = {pin: self.place(type, True, fixed=True) or self.extra_local(type)}
        return {side: pins for side, pins in keys.items() if pins}

    def extra_local(self, type):
        name = self.plant.name(self.taken, "x")
        self.locals[name] = {"type": str(type)}
        self.expressions.places += self.plant.parts(name, type, True)
        return name


class _FleetMaker(_PlantMaker):
    def main_circuit(self):
        self.block()
        return _CallsMaker(self, set())


class _CallsMaker(_CircuitMaker):
    def box_kinds(self):
        return list(self.plant.blocks)[-2:]

    def rungs(self, count):
        made = []
        for rung in super().rungs(1 + count // 4):
            made += [*(self.call_rung() for _ in range(3 if count > 3 else 0)), rung]
        return made

    def call_rung(self):
        rng = self.rng
        named = self.unplaced and rng.random() < 0.7
        call = self.box(*(self.unplaced.pop() if named else (rng.choice(self.box_kinds()), None)))
        before = [self.expressions.boolean(1)] if rng.random() < 0.4 else []
        return [*before, call, *([self.output()] if rng.random() < 0.3 else [])]


def _root(place):
    return place.text.replace("[", ".").partition(".")[0]
