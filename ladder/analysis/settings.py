"""Analyses ranges, and the settings that are a part of a tag instead of a whole one."""

from dataclasses import replace
from itertools import islice

from ladder.analysis.expressions import ExpressionAnalyser
from ladder.analysis.symbol_table import BoxRef, Scope
from ladder.model.expressions import word_of
from ladder.model.literals import parse_value, show, show_range
from ladder.model.plant import Plant, Section, SettablePart, Tag
from ladder.model.settings import settings
from ladder.model.types import Array, DataType, Range, Type, leaves
from ladder.source.diagnostics import Problems, error
from ladder.syntax.expressions import Expression, Name, spell
from ladder.syntax.plant import SettablePartNode, TagNode


def checked_range(node: TagNode | SettablePartNode, type: DataType) -> Range:
    """An array's range holds for each of its elements."""
    assert node.range
    span = node.span_of("range")
    while isinstance(type, Array):
        type = type.element
    if not isinstance(type, Type) or type is Type.BOOL:
        member = "give a member its range under `settings:`, like recipe.heat: {range: [0, 250]}"
        hint = "only numbers and times have one" if type is Type.BOOL else member
        raise error("type-mismatch", span, f"{type} cannot have a range", hint)
    low, high = (parse_value(node.range[n], type, node.span_of("range", n)) for n in (0, 1))
    if not low <= high:
        message = f"the range {show_range((low, high), type)} is empty"
        raise error("bad-value", span, message, "give the lowest value first")
    return low, high


def settable_part(target: Expression, node: SettablePartNode, scope: Scope) -> SettablePart:
    """The circuit's tags and boxes are declared in `scope` already."""
    if isinstance(target, Name):  # under `settings:` it would declare a second tag of that name
        raise error("bad-value", node.span, f"{target.text} is a whole tag, not a part of one")
    scope = replace(scope, sees_inside=True)
    place = ExpressionAnalyser(scope, within=node.span).place(target)
    word = word_of(place)
    if not word.fixed_name:
        hint = "name the whole array under `settings:`, or one element"
        raise error("bad-value", node.span, "a setting needs literal indices", hint)
    entry = scope.entries[word.name.lower()]
    if isinstance(entry, Tag) and entry.section is Section.IN_OUT:
        hint = "make a setting of the tag that the caller passes"
        raise error("not-writable", node.span, f"{entry.name} is an in-out pin", hint)
    if isinstance(entry, BoxRef) and scope.is_box_output(word):
        hint = "give the box a setting as its preset"
        raise error("not-writable", node.span, f"only its own box writes {spell(target)}", hint)
    if not node.range:
        return SettablePart(place, None, node.unit, node.doc.strip())
    low, high = range = checked_range(node, place.type)
    initials = scope.initials(word)
    for value in dict.fromkeys(initials):
        if not low <= value <= high:
            name, type = next(
                islice(leaves(word.type, word.fixed_name), initials.index(value), None)
            )
            start, limits = show(value, type), show_range(range, type)
            message = f"{name} starts at {start}, outside its range of {limits}"
            raise error("out-of-range", place.span, message, "give its tag an `initial` value")
    return SettablePart(place, range, node.unit, node.doc.strip())


def check_ranges(plant: Plant) -> None:
    """A range limits writes from outside, so it would promise nothing on any other tag."""
    problems = Problems()
    for circuit in plant.circuits:
        for tag in circuit.tags.values():
            if not tag.range or tag.section is Section.SETTING:
                continue
            is_input = tag.section is Section.INPUT
            if not (circuit is plant.main and (is_input or tag.name in settings(plant))):
                why = "it is not a setting or one of the plant's inputs"
                hint = "move it under `settings:`, or state the range as an `always` property"
                problems.add("bad-value", tag.span, f"{tag.name} has a range, but {why}", hint)
    problems.raise_any()
