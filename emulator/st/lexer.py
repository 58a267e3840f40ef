"""Splits ST into tokens, and drops comments and pragmas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from sys import intern
from typing import NamedTuple

from emulator.st.dialects import Dialect
from ladder.source.diagnostics import InputError, error
from ladder.source.spans import Source, Span

_BLOCKS = "PROGRAM FUNCTION FUNCTION_BLOCK TYPE STRUCT CONFIGURATION IF CASE FOR WHILE REPEAT VAR"
_WORDS = """VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_GLOBAL VAR_EXTERNAL RETAIN NON_RETAIN
    CONSTANT AT ARRAY OF THEN ELSIF ELSE TO BY DO UNTIL EXIT CONTINUE RETURN AND OR XOR NOT MOD
    TRUE FALSE"""
KEYWORDS = frozenset([*_WORDS.split(), *(p + w for w in _BLOCKS.split() for p in ("", "END_"))])

_TOKEN = re.compile(
    r"""(?P<space>\s+)
    | (?P<comment>\(\*|/\*|//|\{)
    | (?P<time>(?:T|TIME)\#[+-]?[0-9A-Z_]*(?:\.[0-9][0-9A-Z_]*)?)
    | (?P<prefix>[A-Z_]\w*\#)
    | (?<!\.)(?P<real>[0-9][0-9_]*(?:\.[0-9][0-9_]*(?:E[+-]?[0-9]+)?|E[+-]?[0-9]+))
    | (?P<integer>[0-9][0-9_]*(?:\#\w*)?)
    | (?P<name>[A-Z_]\w*)
    | (?P<local>\#[A-Z_]\w*|\#?"[^"\n]*")
    | (?P<string>'(?:\$.|[^'$\n])*')
    | (?P<address>%[A-Z]+(?:[0-9]+(?:\.[0-9]+)*|\*))
    | (?P<symbol>:=|=>|<>|<=|>=|\*\*|\.\.|.)""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# Conditional compilation, initial values that are left out, and S7's other rules for RETAIN.
_ACTIVE_PRAGMA = re.compile(
    r"\{\s*(IF\b|attribute\s*'(no[-_]?init|TcRetain|TcPersistent)"
    r"|[^}]*S7_Optimized_Access\s*:=\s*'FALSE')",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"\(\*|\*\)")
_CLOSERS = {"(*": "*)", "/*": "*/", "{": "}", "//": "\n"}


class Token(NamedTuple):
    """`key` is the text in capitals. Keywords have the kind `symbol`."""

    kind: str
    text: str
    key: str
    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Bundle(Source):
    """Several files as one text, since TwinCAT keeps each block in its own."""

    parts: tuple[Source, ...] = ()


def in_own_file(span: Span) -> Span:
    line = span.line
    for part in span.source.parts if isinstance(span.source, Bundle) and line else ():
        if line <= len(part.lines):
            return span._replace(source=part, line=line)
        line -= len(part.lines)
    return span


def bad_st(span: Span, message: str, hint: str = "") -> InputError:
    return error("bad-st", in_own_file(span), message, hint)


def full_address(key: str) -> str:
    """An address in its standard spelling: `%I00.1` becomes `%IX0.1`."""
    return re.sub(r"\d+", lambda n: n[0].lstrip("0") or "0", re.sub(r"(?<=%.)(?=\d)", "X", key))


def tokens(source: Source, dialect: Dialect) -> Iterator[Token]:
    text, at, line, line_start = source.text, 0, 1, 0
    while match := _TOKEN.match(text, at):
        kind, word, end = str(match.lastgroup), intern(match[0]), match.end()
        if kind != "space":
            span, key = Span(source, line, at - line_start + 1, len(word)), intern(word.upper())
            if kind == "comment":
                end = _comment_end(text, word, end, dialect, span)
                if word == "{" and (not dialect.pragmas or _ACTIVE_PRAGMA.match(text, at, end)):
                    message = "this pragma can change what the program does, and is not supported"
                    raise bad_st(span, message, "remove it")
            elif dialect.scl and key in ("REGION", "END_REGION"):
                end = _comment_end(text, "//", end, dialect, span)  # the title is free text
            elif kind == "local":
                if not dialect.scl:
                    message = f"{word} is a name in the style of Siemens SCL"
                    raise bad_st(span, message, "use --target siemens")
                yield Token("name", word.strip('#"'), key.strip('#"'), span)
            elif word not in "\xa0\ufeff":
                yield Token("symbol" if key in KEYWORDS else kind, word, key, span)
        if breaks := text.count("\n", at, end):
            line, line_start = line + breaks, text.rindex("\n", at, end) + 1
        at = end
    yield Token("end", "", "", Span(source, text.rstrip().count("\n") + 1))


def _comment_end(text: str, opener: str, start: int, dialect: Dialect, span: Span) -> int:
    if opener[0] == "/" and not dialect.modern_comments:
        raise bad_st(span, f"{dialect.name} has no {opener} comments", "write (* like this *)")
    closer = _CLOSERS[opener]
    if opener == "(*" and dialect.modern_comments:
        depth = 1
        for bracket in _BRACKETS.finditer(text, start):
            depth += 1 if bracket[0] == opener else -1
            if not depth:
                return bracket.end()
    elif (end := text.find(closer, start)) >= 0:
        return end + len(closer)
    elif opener == "//":
        return len(text)
    raise bad_st(span, f"this {opener} is never closed", f"end it with {closer}")
