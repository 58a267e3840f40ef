"""Reads text files in any common encoding, and writes files atomically."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ladder.source import limits
from ladder.source.diagnostics import error
from ladder.source.spans import Source, Span

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# An editor that saves XML in another encoding leaves its declaration as it was, so only one that
# names a code page is believed. Files that claim Latin-1 are Windows-1252 in practice.
_XML_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["'](?!u|iso-8859-1["']|latin|puny)([\w-]+)""", re.I
)
_FALLBACK = "cp1252"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_source(path: Path, limit: int = limits.FILE_BYTES) -> Source:
    """A text file in UTF-8, UTF-16, UTF-32 or Windows-1252, with its line ends as LF."""
    whole_file = Span(Source(str(path)))
    try:
        with path.open("rb") as file:
            data = b"" if (large := path.stat().st_size > limit) else file.read(limit + 1)
    except (OSError, ValueError) as failure:
        cause = "it is a folder" if path.is_dir() else getattr(failure, "strerror", failure)
        raise error("bad-file", whole_file, f"cannot read this file: {cause}") from None
    if large or len(data) > limit:
        raise error("too-large", whole_file, f"the file is larger than {limit // 2**20} MiB")
    text, encoding = _decode(data, whole_file)
    # Old Windows tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    text = re.sub(r"\r+\n|\r", "\n", text)
    if control := _CONTROL.search(text):
        place = whole_file._replace(line=text.count("\n", 0, control.start()) + 1)
        raise error("bad-file", place, f"this is not a text file: it holds {control[0]!r}")
    if not text.strip():
        raise error("bad-file", whole_file, "the file is empty")
    return Source(str(path), text, is_encoding_guessed=encoding == _FALLBACK)


def _decode(data: bytes, whole_file: Span) -> tuple[str, str]:
    """The text, and the encoding that gave it."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    declared = [match[1].decode()] if (match := _XML_CODE_PAGE.match(data)) else []
    for encoding in encodings or ["utf-8", *declared, _FALLBACK]:
        try:
            return data.decode(encoding), encoding
        except (UnicodeError, LookupError):
            continue
    if encodings or _CONTROL.search(data[:1000].decode("latin-1")):
        raise error("bad-file", whole_file, "this is not a text file")
    message = "this is not a text file in UTF-8, UTF-16 or Windows-1252"
    raise error("bad-file", whole_file, message, "save it with the encoding UTF-8")


@contextmanager
def atomic_output(path: Path, encoding: str | None = "utf-8") -> Iterator[IO[Any]]:
    """A file that takes the place of `path` only if the block finishes.

    Missing folders are made. Line ends are written as given; `encoding=None` means bytes.
    """
    mode, newline = ("w", "") if encoding else ("wb", None)
    scratch = None
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open(mode, encoding=encoding, newline=newline) as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        opened = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
        with opened.open(mode, encoding=encoding, newline=newline) as file:
            scratch = opened
            yield file
        scratch.replace(target)
    except OSError as failure:
        message = f"cannot write this file: {failure.strerror}"
        raise error("cannot-write", Span(Source(str(path))), message) from None
    finally:
        if scratch:
            scratch.unlink(missing_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_output(path, "utf-8" if isinstance(content, str) else None) as file:
        file.write(content)
