"""A script's outline: its directives and its cases. Reading one runs none of the user's code.

A trace of Esterel v5 is a script with no directives and one case.
"""

from __future__ import annotations

import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from reactive.instants import Line, Token, fault, read_lines, script_tokens
from reactive.runtime.config.files import read_limited
from reactive.runtime.machine import suggestion
from reactive.testing.errors import ScriptError, script_errors
from reactive.testing.values import ValueReader

FORMAT = 2
"""Format 1 has no time, `T.returns`, `!finish`, `! function`, `! lenient`, records or enums."""
LARGEST = 64_000_000
"""In bytes."""
MOST_LINES = 1_000_000
TRACE_SUFFIXES = (".esi", ".eso")
_OF_THE_FILE = ("format", "program", "main", "path", "data", "lenient")
_OF_THE_START = ("constant", "seed", "snapshot")
_DIRECTIVES = (*_OF_THE_FILE, *_OF_THE_START, "case", "function", "let", "rate", "tolerance")


class Named(NamedTuple):
    """A file or a module, and where the script names it."""

    text: str
    token: Token


@dataclass
class Case:
    name: str | None
    token: Token
    lines: list[Line]
    """Its instants and directives, after those that all cases share. Tokens are far larger."""
    seed: int
    is_trace: bool = False


@dataclass
class Script:
    path: Path
    start: Token
    programs: list[Named] = field(default_factory=list)
    folders: list[Named] = field(default_factory=list)
    main: Named | None = None
    data: Named | None = None
    """Empty text says that there is no data file."""
    lenient: bool = False
    format: int = 1
    """The one that it declares."""
    cases: list[Case] = field(default_factory=list)


def read_script(path: Path) -> Script:
    try:
        content = read_limited(path, LARGEST)
    except OSError as error:
        raise ScriptError(f"{path}: error: {error.strerror}") from None
    return parse_script(content, path)


def is_trace(path: Path) -> bool:
    return path.suffix.lower() in TRACE_SUFFIXES


def parse_script(content: bytes, path: Path) -> Script:
    with script_errors(path):
        lines: list[Line] = []
        for line in read_lines(io.BytesIO(content), str(path)):
            if line.number > MOST_LINES:
                cause = f"it is longer than the limit of {MOST_LINES:,} lines"
                raise ScriptError(f"{path}: error: {cause}")
            lines += [line] * bool(line.text)
        start = Token("end", "", Line(str(path), 1, ""), 0)
        if is_trace(path):
            return Script(path, start, cases=[Case(None, start, lines, 0, is_trace=True)])
        return _outline(lines, Script(path, start))


def is_instant(tokens: list[Token]) -> bool:
    return tokens[0].text != "!" or tokens[1].text == "finish"


def _outline(lines: Iterable[Line], script: Script) -> Script:
    rows = (tokens for tokens in map(script_tokens, [*_up_to_format(lines)]) if len(tokens) > 1)
    shared: list[Line] = []
    current, instant, seed = shared, None, 0
    for tokens in rows:
        if script.start.kind == "end":
            script.start = tokens[0]
        if is_instant(tokens):
            instant = instant or tokens[0]
            current.append(tokens[0].line)
            continue
        reader = ValueReader(tokens[1:])
        word = reader.name("a directive")
        if word.text not in _DIRECTIVES:
            hint = suggestion(word.text, _DIRECTIVES, "there are")
            raise fault(word, f"there is no directive {word.text}{hint}")
        if word.text == "case":
            if instant and not script.cases:
                raise fault(instant, "this instant is in no case", 'put `! case "name"` above it')
            current, instant = list(shared), None
            script.cases.append(Case(_case_name(script, reader), word, current, seed))
        elif word.text in _OF_THE_FILE:
            if instant or script.cases:
                raise fault(word, f"`! {word.text}` must come before all cases and instants")
            _file_directive(script, word, reader)
        elif instant and word.text in _OF_THE_START:
            raise fault(word, f"`! {word.text}` must come before the instants of its case")
        elif word.text == "seed" and script.cases:
            script.cases[-1].seed = _seed(reader)
        elif word.text == "seed":
            seed = _seed(reader)
        else:
            current.append(word.line)
    script.cases = script.cases or [Case(None, script.start, shared, seed)]
    return script


def _up_to_format(lines: Iterable[Line]) -> Iterable[Line]:
    """Refuses a later format before any syntax that it brings can be met."""
    for line in lines:
        if "format" in line.text and [t.text for t in script_tokens(line)[:2]] == ["!", "format"]:
            reader = ValueReader(script_tokens(line)[2:])
            token, number = reader.next, reader.whole_number("the format", 1)
            if number > FORMAT:
                cause = f"this script has format {number}, and this release reads up to {FORMAT}"
                raise fault(token, cause, "upgrade reactive")
        yield line


def _seed(reader: ValueReader) -> int:
    token, seed = reader.next, reader.value()
    if type(seed) is not int:
        raise fault(token, "a seed is a whole number")
    reader.finish()
    return seed


def _case_name(script: Script, reader: ValueReader) -> str:
    token, name = reader.next, " ".join(reader.string("the case's name").split())
    reader.finish()
    if not name or not name.isprintable():
        raise fault(token, "a case's name must be printable text, and not blank")
    for case in script.cases:
        if case.name == name:
            raise fault(token, f"the case on line {case.token.line.number} has this name too")
    return name


def _file_directive(script: Script, word: Token, reader: ValueReader) -> None:
    token = reader.next
    if word.text in ("main", "data") and getattr(script, word.text):
        raise fault(word, f"`! {word.text}` is given twice")
    if word.text == "format":
        script.format = reader.whole_number("the format", 1)
    elif word.text == "lenient":
        script.lenient = True
    elif word.text == "main":
        script.main = Named(reader.name("a module's name").text, token)
    elif word.text == "data" and reader.skip("None"):
        script.data = Named("", token)
    else:
        named = Named(reader.string("a path"), token)
        if not named.text or "\0" in named.text:
            raise fault(token, "this is not a path")
        if word.text == "data":
            script.data = named
        else:
            (script.programs if word.text == "program" else script.folders).append(named)
    reader.finish()
