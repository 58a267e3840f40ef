"""Turns the elements of one rung into the typed model, and checks what they read and write."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
from typing import assert_never

from ladder import model, syntax
from ladder.analysis.definition_order import Definitions
from ladder.analysis.expressions import ExpressionAnalyser
from ladder.analysis.symbol_table import BoxRef, Scope
from ladder.analysis.typing_rules import stored
from ladder.model.elements import END
from ladder.model.expressions import root, word_of
from ladder.model.literals import duration, duration_meant
from ladder.model.plant import Circuit, Rung, Section, Tag
from ladder.model.types import Type
from ladder.source.diagnostics import InputError, Problems, did_you_mean, error
from ladder.source.spans import Span
from ladder.syntax.elements import walk_nodes
from ladder.syntax.expressions import spell
from ladder.syntax.names import check_letters, checked_name


@dataclass
class CircuitContext:
    """What the rungs of one circuit share."""

    owner: str  # as in `Rung.owner`
    scope: Scope
    blocks: Definitions[syntax.CircuitNode, Circuit]
    unnamed_boxes: Counter[str] = field(default_factory=Counter)  # how many so far, by kind
    is_field: bool = False

    def block(self, call: syntax.CallNode, within: Span) -> Circuit:
        if not call.block:  # the front end has reported that
            raise InputError
        return self.blocks.use(call.block, call.span_of("block") or within)[1]


@dataclass
class RungAnalyser:
    _context: CircuitContext
    _subroutines: Definitions[syntax.SubroutineNode, tuple[Rung, ...]]
    _labels: dict[str, Rung]  # by name in lower case
    _rung: Rung  # still without its elements

    def __post_init__(self) -> None:
        self._problems = Problems()
        self._span = self._rung.span
        self._expressions = ExpressionAnalyser(self._context.scope, within=self._span)

    def analyse(self, nodes: list[syntax.ElementNode]) -> Rung:
        """Raises InputError with the errors of all its elements."""
        jumps = [node for node in walk_nodes(nodes) if isinstance(node, syntax.JumpNode)]
        if len(jumps) > 1:
            span, hint = jumps[1].span or self._span, "give each jump a rung of its own"
            self._problems.add("bad-jump", span, "this rung already has a jump", hint)
        elements = self._series(nodes)
        self._problems.raise_any()
        return replace(self._rung, elements=elements)

    def _series(self, nodes: list[syntax.ElementNode]) -> model.Series:
        found = []
        for node in nodes:
            with self._problems:
                found.append(self._element(node, node.span or self._span))
        return tuple(found)

    def _element(self, node: syntax.ElementNode, span: Span) -> model.Element:
        match node:
            case syntax.ContactsNode():
                return model.Contacts(self._expressions.as_type(node.condition, Type.BOOL), span)
            case syntax.BranchNode():
                if not node.legs:
                    hint = "a plain wire is the leg []"
                    raise error("bad-shape", span, "`any` has no legs", hint)
                return model.Branch(tuple(map(self._series, node.legs)), span)
            case syntax.CoilNode():
                return self._coil(node, span)
            case syntax.AssignNode():
                return self._assign(node, span)
            case syntax.PulseNode():
                return model.Pulse(node.rising, span)
            case syntax.BoxNode():
                return self._box(node, span)
            case syntax.CallNode():
                return self._call(node, span)
            case syntax.SubroutineCallNode():
                name, _ = self._subroutines.use(node.name, node.span_of("name") or span)
                return model.SubroutineCall(name, span)
            case syntax.JumpNode():
                return model.Jump(self._jump_label(node.label, span), span)
            case syntax.GapNode():
                return self._gap(node, span)
        assert_never(node)

    def _jump_label(self, word: str, span: Span) -> str:
        """The label as it is declared, if the jump goes forward."""
        if word.lower() == END:
            return END
        if not (target := self._labels.get(word.lower())):
            hint = did_you_mean(word, [other.label for other in self._labels.values()])
            raise error("bad-jump", span, f"no rung is labelled {word}", hint)
        if target.number <= self._rung.number:
            raise error("bad-jump", span, f"this jumps back, to {target}")
        return target.label

    def _coil(self, node: syntax.CoilNode, span: Span) -> model.Coil | model.Clear:
        if node.kind is model.CoilKind.RESET:
            found = self._expressions.place_or_box(node.target)
            if isinstance(found, BoxRef):
                return model.Clear(found.name, span)
        target = self._writable(node.target)
        if target.type is not Type.BOOL:
            message = f"a coil needs a BOOL, and this is {target.type}"
            raise error("type-mismatch", target.span, message, "store into it with `assign`")
        return model.Coil(node.kind, target, span)

    def _writable(self, node: syntax.Expression) -> model.Place:
        place = self._expressions.place(node)
        tag, is_field = self._context.scope.entries[root(place).lower()], self._context.is_field
        if not isinstance(tag, Tag):
            hint = f"only its own box writes it; clear it with `reset: {tag.name}`"
            raise error(
                "not-writable", place.span, f"a rung cannot write an output of {tag.name}", hint
            )
        if tag.section is Section.INPUT and not is_field:
            raise error("write-to-input", place.span, f"{tag.name} is an input")
        if tag.section in (Section.OUTPUT, Section.SETTING) and is_field:
            hint = "the field writes the plant's inputs and its own locals"
            what = "output" if tag.section is Section.OUTPUT else "setting"
            raise error("not-writable", place.span, f"{tag.name} is the plant's {what}", hint)
        return place

    def _assign(self, node: syntax.AssignNode, span: Span) -> model.Execute:
        if not node.stores:
            hint = "write `assign: {tag: value}`"
            raise error("bad-shape", span, "`assign` stores nothing", hint)
        stores = []
        for place, value in node.stores:
            target = None
            with self._problems:
                target = self._writable(place)
            with self._problems:
                typed = self._expressions.typed(value)  # even without a target, for its errors
                stores += [model.Store(target, stored(typed, target.type))] if target else []
        return model.Execute(tuple(stores), span)

    def _gap(self, node: syntax.GapNode, span: Span) -> model.Untranslated:
        places, boxes = [], []
        for written in node.writes or ():
            with self._problems:
                found = self._expressions.place_or_box(written)
                if isinstance(found, BoxRef):
                    boxes.append(found.name)
                elif not isinstance(self._context.scope.entries[root(found).lower()], Tag):
                    boxes.append(root(found))
                elif word_of(found).fixed_name:
                    places.append(found)
                else:
                    hint = "name the whole array"
                    raise error("bad-value", found.span, "`writes` needs literal indices", hint)
        writes = None if node.writes is None else tuple(places)
        return model.Untranslated(node.text, span, writes, tuple(boxes), node.passes_power)

    def _box(self, node: syntax.BoxNode, span: Span) -> model.Box:
        kind, pins = node.kind, {}
        for pin in node.pins.keys() - kind.pins.keys():
            self._problems.add("unknown-key", span, f"{kind.value} has no pin {pin}")
        for pin, type in kind.pins.items():
            with self._problems:
                if pin == "preset" and pin not in node.pins:
                    raise error("missing-key", span, f"{kind.value} needs `preset`")
                if type is Type.TIME:
                    pins[pin] = self._timer_preset(node.pins[pin], node.span_of(pin) or span)
                elif pin in node.pins:
                    pins[pin] = self._expressions.as_type(node.pins[pin], type)
        return model.Box(kind, self._name(node, kind.value), pins, node.retain, span)

    def _timer_preset(self, node: syntax.Expression, span: Span) -> model.Expr:
        try:
            return self._expressions.as_type(node, Type.TIME)
        except InputError as failure:
            text = spell(node)
            meant = duration_meant(text) or duration_meant(f"{text}s")
            if not meant or not failure.diagnostics or duration(text) is not None:
                raise
            hint = f"write {meant}, without spaces"
            if not duration_meant(text):
                hint = f"give it a unit, like {meant} or {text}ms"
            code = failure.diagnostics[0].code
            raise error(code, span, f"{text} is not a duration", hint) from None

    def _name(self, node: syntax.BoxNode | syntax.CallNode, kind: str) -> str:
        if node.name is not None:
            return checked_name(node.name, "a box's name", node.span_of("name") or self._span)
        self._context.unnamed_boxes[kind] += 1
        return f"#{kind}{self._context.unnamed_boxes[kind]}"

    def _call(self, node: syntax.CallNode, span: Span) -> model.Call:
        block = self._context.block(node, span)
        needs_name = node.name is None and _has_settings(block, self._context.blocks.done)
        name = self._name_after(block, span) if needs_name else self._name(node, "call")
        inputs, outputs = {}, []
        for pin, value in self._pins(node, node.inputs, block, Section.INPUT):
            with self._problems:
                inputs[pin.name] = self._expressions.as_type(value, pin.type)
        for pin, place in self._pins(node, node.outputs, block, Section.OUTPUT):
            with self._problems:
                target = self._writable(place)
                output = model.Ref(name, pin.type, (pin.name,), target.span)
                outputs.append(model.Store(target, stored(output, target.type)))
        in_outs = self._in_outs(node, block)
        return model.Call(block.name, name, inputs, in_outs, tuple(outputs), node.retain, span)

    def _name_after(self, block: Circuit, span: Span) -> str:
        """An instance with settings needs a name that a scenario can write, like `Motor_1`."""
        scope, names = self._context.scope, (f"{block.name}_{number}" for number in count(1))
        name = next(name for name in names if name.lower() not in scope.entries)
        scope.declare(BoxRef(name, block, span))
        return name

    def _pins(
        self,
        call: syntax.CallNode,
        given: dict[str, syntax.Expression],
        block: Circuit,
        side: Section,
    ) -> Iterator[tuple[Tag, syntax.Expression]]:
        pins = {tag.name.lower(): tag for tag in block.section(side)} if given else {}
        for word, value in given.items():
            if pin := pins.get(word.lower()):
                yield pin, value
                continue
            span = call.span_of(side.value, word) or self._span
            check_letters(word, span)
            names = [tag.name for tag in pins.values()]
            hint = did_you_mean(word, names) or f"they are: {', '.join(names) or 'none'}"
            message = f"{word} is not one of the {side.value} of {block.name}"
            self._problems.add("unknown-key", span, message, hint)

    def _in_outs(self, call: syntax.CallNode, block: Circuit) -> dict[str, model.Ref]:
        given = {pin.name: e for pin, e in self._pins(call, call.in_outs, block, Section.IN_OUT)}
        found: dict[str, model.Ref] = {}
        for pin in block.section(Section.IN_OUT):
            if pin.name not in given:
                message = f"in-out pin {pin.name} of {block.name} needs a tag"
                hint = f"add `in_out: {{{pin.name}: tag}}`"
                raise error("missing-key", call.span_of() or self._span, message, hint)
            ref = self._writable(given[pin.name])
            if not isinstance(ref, model.Ref) or ref.type != pin.type or not ref.fixed_name:
                hint = "pass a tag of exactly that type, with no bit number and no variable index"
                raise error("type-mismatch", ref.span, f"pin {pin.name} is {pin.type}", hint)
            # Runtimes differ here: some pass by reference and some copy in and out.
            if any(_overlap(ref, other) for other in found.values()):
                message = f"{ref.name} is passed to two in-out pins"
                raise error("duplicate-name", ref.span, message, "give each a tag of its own")
            found[pin.name] = ref
        return found


def _has_settings(block: Circuit, blocks: dict[str, Circuit]) -> bool:
    """In itself, or in a block that it calls."""
    return any(each.has_settings for each in block.with_blocks_called(blocks))


def _overlap(a: model.Ref, b: model.Ref) -> bool:
    return a.name == b.name and all(x == y for x, y in zip(a.path, b.path, strict=False))
