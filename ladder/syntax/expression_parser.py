"""Parses the text of an expression in the plant language into syntax nodes."""

import re
from functools import cache

from ladder.model.expressions import COMPARISONS, LOGIC
from ladder.model.literals import duration_meant
from ladder.model.unparse import BINDING
from ladder.source import limits
from ladder.source.diagnostics import InputError, error
from ladder.source.spans import Span, Text
from ladder.syntax.expressions import (
    Expression,
    FunctionCall,
    Literal,
    MemberAccess,
    Name,
    Operation,
    Subscript,
    Unparsed,
    height,
)
from ladder.syntax.names import NON_ASCII_LETTERS, RESERVED, check_letters
from ladder.syntax.vendor_word_hints import instruction_hint, operator_hint

_SYMBOLS = {"==": "=", "!=": "<>", **{word: word for word in RESERVED}}
_INFIX = {operator: BINDING[operator] for operator in BINDING.keys() - {"not", "neg"}}


@cache
def _token_pattern(is_ascii: bool) -> re.Pattern[str]:
    """The pattern for other letters is slow to compile, and is needed only to report them."""
    letter = "A-Z" if is_ascii else f"A-Z{NON_ASCII_LETTERS}"
    return re.compile(
        rf"""\s*(?:
          (?P<punctuation>[][().,])
        | (?P<time>(?:T|TIME)\#-?[A-Z0-9_.]*)
        | (?P<typed>(?:S5)?[A-Z]++\#[+-]?(?:[0-9]+\.[0-9]+E[+-][0-9]+|[A-Z0-9_.\#]+))
        | (?P<based>[0-9]+\#[A-Z0-9_]*)
        | (?<!\.)(?P<real>[0-9][0-9_]*\.[0-9][0-9_]*(?:E[+-]?[0-9]+)?)
        | (?=(?:[0-9_]+[&-])*[0-9_]*[{letter}])(?P<name>[{letter}0-9_]+(?:[&-][{letter}0-9_]+)*)
        | (?P<integer>[0-9][0-9_]*)
        | (?P<symbol><>|<=|>=|===?|!=|&&|\|\||\*\*|<<|>>|=[<>]|[:+]=|\+\+|\S)
        )""",
        re.VERBOSE | re.IGNORECASE | re.ASCII,
    )


def parse_expression(text: Text | str) -> Expression:
    """The nodes of a plain str have no spans."""
    parser = _Parser(text)
    tree = parser.expression(0)
    if parser.kinds[parser.at] != "end":
        raise parser.unexpected("an operator")
    if parser.at > limits.EXPRESSION_DEPTH // 2 and height(tree) > limits.EXPRESSION_DEPTH:
        raise _too_deep(tree.span)  # `a + b + c` is parsed in a loop, but walked by recursion
    return tree


def parse_or_keep(text: str) -> Expression:
    """Text that is not an expression is kept, so that the analysis reports its errors."""
    try:
        return parse_expression(text)
    except InputError as failure:
        return Unparsed(text, failure.diagnostics)


class _Parser:
    """A token is a position in `kinds` and `words`. Its span is made only if a node needs it."""

    def __init__(self, text: Text | str) -> None:
        self.text = text if isinstance(text, Text) else None
        value = (text if isinstance(text, str) else text.value).replace("\xa0", " ").rstrip()
        matches = [*_token_pattern(value.isascii()).finditer(value)]
        self.kinds = [match.lastgroup for match in matches] + ["end"]
        self.words = [match[match.lastindex or 0] for match in matches] + [""]
        self.extents = [match.span(match.lastindex or 0) for match in matches]
        self.extents.append((len(value), len(value) + 1))
        for at, word in enumerate(self.words):
            if not word.isascii():
                check_letters(word, self.span(at))
            elif symbol := _SYMBOLS.get(word.lower()):
                self.kinds[at], self.words[at] = "symbol", symbol
        self.at = 0  # the next token
        self.depth = 0

    def span(self, at: int) -> Span | None:
        start, end = self.extents[at]
        return self.text.locate(start, end - start) if self.text else None

    def up_to_here(self, first: Span | None) -> Span | None:
        """From `first` to the last token that was taken."""
        return _through(first, self.span(self.at - 1))

    def close(self, symbol: str) -> None:
        if self.words[self.at] != symbol:
            raise self.unexpected(f"`{symbol}`")
        self.at += 1

    def unexpected(self, wanted: str) -> InputError:
        word = self.words[self.at]
        message = f"expected {wanted}, found {f'`{word}`' if word else 'the end'}"
        return error("bad-expression", self.span(self.at), message, self.likely_cause())

    def likely_cause(self) -> str:
        at, kind, (word, *rest) = self.at, self.kinds[self.at], self.words[self.at :]
        last_kind, last_word = (self.kinds[at - 1], self.words[at - 1]) if at else ("", "")
        if last_kind in ("integer", "real", "time", "name"):
            if meant := duration_meant(f"{last_word} {word}"):
                return f"a duration has no spaces: write T#{meant}"
            is_percent = word == "%" and len(rest) == 1
            is_unit = kind == "name" or word == "°" or is_percent
            if is_unit and last_kind in ("integer", "real"):
                return operator_hint(word.strip("%")) or "write the number without a unit"
        if word == "not" and rest[0].lower() == "in":
            return operator_hint("in")
        if hint := operator_hint(word):
            return hint
        if last_kind == "name" and at == 1 and (hint := instruction_hint(last_word)):
            return hint
        if kind == "name" or word == "not":
            return "join contacts with `and` or `or`; a name cannot hold a space"
        return ""

    def expression(self, loosest: int) -> Expression:
        """Precedence climbing, over the operators that bind at least as tightly as `loosest`."""
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise _too_deep(self.span(self.at))
        left, words = self.operand(loosest), self.words
        while (binding := _INFIX.get(operator := words[self.at], -1)) >= loosest:
            self.at += 1
            parts = [left, self.expression(binding + 1)]
            while words[self.at] == operator and operator in LOGIC:
                self.at += 1
                parts.append(self.expression(binding + 1))
            if operator in COMPARISONS and words[self.at] in COMPARISONS:
                hint = "write `a < b and b < c`"
                raise error("bad-expression", self.span(self.at), "comparisons do not chain", hint)
            left = Operation(operator, tuple(parts), span=_through(left.span, parts[-1].span))
        self.depth -= 1
        return left

    def operand(self, loosest: int) -> Expression:
        first = self.at
        kind, word = self.kinds[first], self.words[first]
        self.at += 1
        if kind == "name":
            if self.words[self.at] != "(":
                return self.path(Name(word, span=self.span(first)))
            arguments = self.bracketed(")")
            return FunctionCall(word, arguments, span=self.up_to_here(self.span(first)))
        if kind not in ("symbol", "punctuation", "end") or word in ("true", "false"):
            return Literal(word, span=self.span(first))
        if word == "(":
            inner = self.expression(0)
            self.close(")")
            return inner
        if word in ("not", "-"):
            operator = "not" if word == "not" else "neg"
            inner = self.expression(max(BINDING[operator], loosest))
            return Operation(operator, (inner,), span=_through(self.span(first), inner.span))
        if word == "first_scan":
            return Name(word, span=self.span(first))
        self.at = first
        raise self.unexpected("a tag or a value")

    def path(self, base: Expression) -> Expression:
        while (word := self.words[self.at]) in (".", "["):
            if word == "[":
                for index in self.bracketed("]"):
                    base = Subscript(base, index, span=self.up_to_here(base.span))
                continue
            self.at += 1
            if self.kinds[self.at] not in ("name", "integer"):
                raise self.unexpected("a member or a bit number")
            self.at += 1
            base = MemberAccess(base, self.words[self.at - 1], span=self.up_to_here(base.span))
        return base

    def bracketed(self, closer: str) -> tuple[Expression, ...]:
        self.at += 1
        found = [self.expression(0)]
        while self.words[self.at] == ",":
            self.at += 1
            found.append(self.expression(0))
        self.close(closer)
        return tuple(found)


def _through(first: Span | None, last: Span | None) -> Span | None:
    return first and last and first.through(last)


def _too_deep(span: Span | None) -> InputError:
    message = f"the expression is nested more than {limits.EXPRESSION_DEPTH} deep"
    return error("too-large", span, message, "split it over several rungs")
