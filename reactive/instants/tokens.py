"""Lines to tokens, tokens to statements, and errors that point at a token."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from reactive.compiler.diagnostics import Diagnostic, Source, Span
from reactive.instants.lines import LONGEST_LINE, Line
from reactive.runtime.machine import InputError

INSTANT_LINES = 100_000
"""From one `;` to the next. The characters between them are limited as those of a line are."""

_TOKEN = re.compile(
    r"""(?P<blank>[\s\ufeff\u200b\udca0]+|\x1a+$)
      | (?P<comment>%.*)
      | (?P<number>[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[fF]?)(?![\w.])
            |[-+]inf\b)
      | (?P<name>[^\W\d]\w*(?:@[0-9]+)?(?:\.[^\W\d]\w*)?)
      | (?P<string>"(?:[^"]|"")*+"|'(?:[^'\\]|\\.)*+')
      | (?P<mark>[;,=!()\[\]])
      | (?P<bad>["'].*|[-+]?[\w.]+|.)""",
    re.VERBOSE,
)
_SCRIPT_TOKEN = re.compile(r"(?P<sign>->|\.\.\.|[*~{}:]) | " + _TOKEN.pattern, re.VERBOSE)
_SIMULATOR_TOKEN = re.compile(
    r"(?P<block>%\{) | (?P<quit>\.(?=[\s\x1a]*(?:%|$))) | " + _TOKEN.pattern,
    re.VERBOSE,
)
_SIGNS = {"\u2013": "-", "\u2014": "-", "\u2212": "-", "\u2192": "->", "\u00d7": "*"}
STRAY_BYTE = re.compile("[\udc80-\udcff]")


class Token(NamedTuple):
    kind: str
    text: str
    line: Line
    start: int


@dataclass(frozen=True, slots=True)
class _InLine(Span):
    """Its source is one line, since a stream's earlier lines are gone."""

    number: int

    @property
    def line(self) -> int:
        return self.number

    @property
    def column(self) -> int:
        return self.start + 1


def fault(token: Token, message: str, repair: str | None = None) -> InputError:
    """An error that shows the token in its line, as a compile error does."""
    file, number, text = token.line
    span = _InLine(Source(file, text), token.start, token.start + len(token.text), number)
    return InputError(str(Diagnostic(span, message, repair)))


def statements(
    lines: Iterable[Line],
    pending: list[Token] | None = None,
    comment: Callable[[Token], None] = lambda _: None,
) -> Iterator[list[Token]]:
    """The tokens up to each `;`. Those still waiting for theirs are in `pending`."""
    pending = [] if pending is None else pending

    def closed(token: Token) -> list[Token]:
        whole, pending[:] = [*pending, token._replace(kind="mark", text=";")], []
        return whole

    def in_command() -> bool:
        return len(pending) > 1 and pending[0].text == "!"

    for token in _simulator_tokens(lines):
        # Without this, a command that lacks its `;` would take the next instant for its words.
        goes_on = token.kind == "comment" or token.text == ";"
        if in_command() and token.line.number > pending[-1].line.number and not goes_on:
            yield closed(pending[-1])
        if token.kind == "comment":
            comment(token)
        elif token.kind == "quit" and not pending:
            return
        elif token.text == ";":
            yield closed(token)
        elif token.kind == "quit":
            raise fault(
                token, "`.` ends the input in the middle of an instant", "is a `;` missing?"
            )
        else:
            pending.append(token)
    if in_command():
        yield closed(pending[-1])
    if pending:
        raise fault(pending[-1], "the input ends in the middle of an instant", "is a `;` missing?")


def _simulator_tokens(lines: Iterable[Line]) -> Iterator[Token]:
    """A stream may be endless, so the limits are on what lies between one `;` and the next."""
    block: Token | None = None
    spanned = characters = 0
    for line in lines:
        spanned, characters, start = spanned + 1, characters + len(line.text), 0
        if spanned > INSTANT_LINES or characters > LONGEST_LINE:
            limit = f"{INSTANT_LINES:,} lines or {LONGEST_LINE:,} characters"
            cause = f"this instant is longer than the limit of {limit}; is a `;` missing?"
            raise InputError(f"{line.file}:{line.number - spanned + 1}: error: {cause}")
        while True:
            if block:
                if (end := line.text.find("}%", start)) < 0:
                    break
                block, start = None, end + 2
            for token in line_tokens(line, start, _SIMULATOR_TOKEN):
                if token.kind == "block":
                    block, start = token, token.start + 2
                    break
                if token.text == ";":
                    spanned = characters = 0
                yield token
            else:
                break
    if block:
        raise fault(block, "this comment is never closed", "end it with `}%`")


def script_tokens(line: Line) -> list[Token]:
    """A line of a tick script, which has more signs. The last token stands for its end."""
    return ended(line, line_tokens(line, 0, _SCRIPT_TOKEN))


def ended(line: Line, found: Iterable[Token]) -> list[Token]:
    """A line's tokens without its comment, and one more for its end."""
    tokens = [token for token in found if token.kind != "comment"]
    stop = tokens[-1].start + len(tokens[-1].text) if tokens else 0
    return [*tokens, Token("end", "", line, stop)]


def line_tokens(line: Line, start: int, pattern: re.Pattern[str] = _TOKEN) -> Iterator[Token]:
    for match in pattern.finditer(line.text, start):
        if (kind := match.lastgroup) and kind != "blank":
            token = Token(kind, match[0], line, match.start())
            if kind == "bad":
                raise _unreadable(token)
            yield token


def _unreadable(token: Token) -> InputError:
    if token.text[0] in "\"'":
        return fault(token, "this string is not closed on its line")
    if token.text == "\0":
        return fault(token, "this is not text: it holds a zero byte", "save the input as UTF-8")
    if token.text in "\u2018\u2019\u201c\u201d":
        return fault(token, "this is a curly quote", 'use straight quotes (")')
    if STRAY_BYTE.match(token.text):
        return fault(token, "this byte is not UTF-8", "save the input as UTF-8")
    if token.text == "\x1b":
        return fault(token, "this is a terminal's colour code", "copy the text again without them")
    plain = _SIGNS.get(token.text) or unicodedata.normalize("NFKC", token.text)
    if plain != token.text and plain.isascii():
        return fault(token, f"{token.text[:40]!r} is a typographic sign", f"write `{plain[:40]}`")
    if token.line.text[: token.start + 1].endswith(("=>", "- >")) and token.text == ">":
        return fault(token, "this is no arrow", "a script's arrow is `->`")
    if spaced := re.match(r"([-+]) +([0-9.]+)", token.line.text[token.start :]):
        return fault(token, "a sign stands against its number", f"write {spaced[1]}{spaced[2]}")
    if time := re.fullmatch(r"\+?([0-9.]+)(ms|s|min)", token.text):
        return fault(token, "a time has a space before its unit", f"write +{time[1]} {time[2]}")
    repair = "a comment begins with `%`" if token.text in "#/" else None
    return fault(token, f"{token.text[:40]!r} is not a name, a number or a string", repair)
