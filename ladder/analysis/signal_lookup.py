"""Finds the signal that a scenario, an inputs file, a command or the API names."""

from __future__ import annotations

from functools import lru_cache

from ladder.analysis.expressions import ExpressionAnalyser
from ladder.analysis.symbol_table import Scope
from ladder.model.expressions import Bit, word_of
from ladder.model.plant import Plant
from ladder.model.settings import settings
from ladder.model.signals import Role, Signal, SignalPart, signals
from ladder.model.types import Type
from ladder.source.diagnostics import error
from ladder.source.spans import Source, Span, Text
from ladder.syntax.expression_parser import parse_expression


def typed_in(text: str, where: str = "<argument>") -> Text:
    """Text that comes from no file, with itself as its source."""
    return Text(text, Span(Source(where, text), 1, 1, len(text)))


class Names:
    """Names ignore case and may be aliases. Each lookup raises InputError with a hint."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.expressions = ExpressionAnalyser(Scope.of_plant(plant), stateful=frozenset())

    @staticmethod
    @lru_cache(maxsize=8)
    def of(plant: Plant) -> Names:
        return Names(plant)

    def signal(self, text: Text) -> Signal:
        return _whole(self.part(text), text)

    def part(self, text: Text) -> SignalPart:
        ref = word_of(place := self.expressions.place(parse_expression(text)))
        if not (isinstance(ref.type, Type) and ref.fixed_name):
            hint = "name one element or member"
            raise error("type-mismatch", text.span, f"{text.value} is not a single tag", hint)
        bit = place.index if isinstance(place, Bit) else None
        return SignalPart(signals(self.plant)[ref.fixed_name], bit)

    def forceable(self, text: Text) -> Signal:
        signal = self.signal(text)
        if not signal.is_tag:
            hint = "force the tag that it drives"
            raise error("not-writable", text.span, f"{signal.name} is inside a box", hint)
        return signal

    def settable(self, text: Text) -> Signal:
        return _whole(self.settable_part(text), text)

    def settable_part(self, text: Text, can_force: bool = True) -> SignalPart:
        """The hints offer forcing only to a caller that `can_force`."""
        signal = (part := self.part(text)).signal
        if signal.role is Role.DRIVEN:
            hint = ("force it, or " if can_force else "") + "run with --open-loop"
            raise error("not-writable", text.span, f"the field writes {signal.name}", hint)
        known = settings(self.plant)
        if not (signal.role is Role.INPUT or signal.name in known or part.name in known):
            forcing = "; other tags can be forced" if can_force else ""
            hint = f"only inputs and settings are set{forcing}"
            if bits := [setting.name for setting in known.of_signal(signal.name)]:
                hint = f"of its bits, only {', '.join(bits)} can be set"
            message = f"{part.name} is not an input or a setting"
            raise error("not-writable", text.span, message, hint)
        if signal.range and part.bit is not None and part.name not in known:
            hint = f"set the whole of {signal.name}, to a value from {signal.shown_range}"
            raise error("not-writable", text.span, f"{signal.name} has a range", hint)
        return part


def _whole(part: SignalPart, text: Text) -> Signal:
    if part.bit is not None:
        hint = f"name the whole word here: {part.signal.name}"
        raise error("type-mismatch", text.span, f"{text.value} is not a single tag", hint)
    return part.signal
