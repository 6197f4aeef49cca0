"""Files as people save them, to text whose lines end in `\\n`."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from reactive.compiler import limits
from reactive.compiler.diagnostics import CompileError, Diagnostic, Source, Span
from reactive.compiler.syntax.tokens import string_literals

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}
_SAVE_AS_UTF_8 = "save the file as UTF-8"


def decode_text(data: bytes) -> str:
    """Reads UTF-8, UTF-16 or UTF-32. Bytes that are not UTF-8 are taken as Latin-1.

    Raises `UnicodeDecodeError` for UTF-16 or UTF-32 that is damaged.
    """
    return _decode(data).translate(_AS_LATIN_1)


def read_source(path: Path) -> Source:
    with open(path, "rb", opener=_without_waiting) as file:
        data = file.read(limits.SOURCE_BYTES + 1)
    name = str(path)
    _check_size(name, len(data))
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        message = f"the file is damaged {error.encoding.upper()} text, at byte {error.start}"
        raise _refusal(name, message, _SAVE_AS_UTF_8) from None
    return _source(name, text)


def _without_waiting(path: str, flags: int) -> int:
    """Opening a pipe would wait for ever for a writer. With none, it now reads as empty."""
    if not hasattr(os, "O_NONBLOCK"):
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def source_from_text(text: str, name: str = "<string>") -> Source:
    _check_size(name, len(text))
    return _source(name, normalise(text))


def _decode(data: bytes) -> str:
    """Bytes that are not UTF-8 come back as lone surrogates, so that they can be found."""
    encoding = wide_encoding(data)
    return normalise(data.decode(encoding or "utf-8", "strict" if encoding else "surrogateescape"))


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def normalise(text: str) -> str:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    content = text.rstrip("\x1a\n")
    return content + text[len(content) :].replace("\x1a", "")


def _source(name: str, text: str) -> Source:
    if (zero := text.find("\0")) >= 0:
        # One in a binary file has no line worth showing.
        is_text = text.count("\0") * 20 < len(text) and not _STRAY_BYTE.search(text)
        span = Span(Source(name, text), zero, zero + 1) if is_text else Span(Source(name, ""), 0, 0)
        message = "this is not a text file: it holds zero bytes"
        raise CompileError([Diagnostic(span, message, _SAVE_AS_UTF_8)])
    if not _STRAY_BYTE.search(text):
        return Source(name, text)
    source = Source(name, text.translate(_AS_LATIN_1))
    # A wrong guess at the code page is harmless in a comment, but would change a string.
    for start, end in string_literals(text):
        if stray := _STRAY_BYTE.search(text, start, end):
            message = "this string is not UTF-8, and the file does not say which code page it uses"
            raise CompileError([Diagnostic(Span(source, *stray.span()), message, _SAVE_AS_UTF_8)])
    return source


def _check_size(name: str, size: int) -> None:
    if size > limits.SOURCE_BYTES:
        message = f"the source is larger than the limit of {limits.SOURCE_BYTES:,} bytes"
        raise _refusal(name, message, "put its modules in several files")


def _refusal(name: str, message: str, repair: str) -> CompileError:
    return CompileError([Diagnostic(Span(Source(name, ""), 0, 0), message, repair)])
