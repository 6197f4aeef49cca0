"""Mistakes that come from other languages' habits, each with the Esterel way to write it.

The tokens around a refused one are spelt as a line of text: a name as `$name`, any literal as
`0`, and a `@` just before the refused token. A habit is a pattern on that line. Patterns are
tried only where the parser has already failed, so they cannot change what is accepted.

In a message and a repair, `{0}`, `{1}` and so on are the source text under the pattern's groups.
Where there is one sure repair, a fourth text replaces what the pattern has between `«` and `»`.
"""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from reactive.compiler.diagnostics import Diagnostic, Edit, Repair, Span, brief
from reactive.compiler.syntax.tokens import END, FAULT, Token, starts_line

_REACH = 40
_NAME = r"\$(\w+)"
_START = (
    r"(?:;|:|\[|\|\||then|else|do|in|loop|times|abort|suspend|with|\$try|\$finalize|\$between) "
)
"""What may stand just before a statement."""
_LIST = r"(?:(?!; |in )\S+ )*?"
"""The earlier part of one declaration."""
_ROUND = r"\( (?:[^()]|\((?:[^()]|\([^()]*\))*\))*\) "
_OPERAND = (
    rf"(?:- |not )*(?:(?:\?\?? )?(?:\$\w+|0|pre) |{_ROUND})(?:{_ROUND}|\. \$\w+ |\[ [^]]*\] )*"
)
_EXPR = rf"((?>{_OPERAND}(?:(?:[-+*/<>]|mod|and|or|<>|<=|>=) {_OPERAND})*))(?=\S)"
_TYPE = r"((?:\$list \$of )*\$\w+) "
_SIGNALS = "(?:input|output|inputoutput|return|signal|trap|sensor)"
_BASIC = r"\$(integer|boolean|float|double|string|int|bool)"
_CLAIM = r"\$(?:always|never|possible) "
_COMMENT = "this is not how a comment is written", "a comment starts with `%`"
_VALUE_FIRST = "the value comes before the type"
_IN_PYTHON = "write it in a Python file, and take it in with `from file import {0};`"
_REMAINDER = re.compile(r" *(%) *\w+ *(?:(?:==?|<>) *\w+ *)?(\)|then\b|; *$)", re.MULTILINE)

_HABITS: tuple[tuple[str, ...], ...] = (
    (
        rf"(emit|sustain|exit) «{_NAME} @ (?:= |:= |(?=0|\?))(?:{_EXPR})»",
        "the value of `{1}` goes in round brackets",
        "write `{0} {1}(...)`",
        "{1}({2})",
    ),
    (
        rf"(emit|sustain|exit) {_NAME} «\( @ \) »",
        "there is no value between the brackets",
        "give one, or write `{0} {1}` if it is pure",
        "",
    ),
    (
        rf"emit «{_NAME} @ (?:,|and) (?:emit )?{_NAME} »(?!:= )",
        "`emit` takes one signal",
        "write `emit {0}; emit {1}`",
        "{0}; emit {1}",
    ),
    (
        rf"await {_NAME} @ , {_NAME} (?!:= )",
        "`await` takes one signal expression",
        "write `await [{0} or {1}]` for either, or `[await {0} || await {1}]` for both",
    ),
    (r"exit @ (?!\$)", "`exit` needs the name of a trap", "write `exit T` inside `trap T in`"),
    (
        r"«(?:pause @|\$sleep @) (0 \$(?:ms|s|min)) »",
        "time passes in an `await`",
        "write `await {0}`",
        "await {0}",
    ),
    (r"pause @ (?:\(|0) ", "`pause` lasts one instant", "for more, write as in `await 3 tick`"),
    (
        rf"«(?:await )?\$(?:time|asyncio) (?:@ )?\. \$sleep (?:@ )?\( {_EXPR}\) »",
        "time passes in an `await`",
        "write `await {0} s`",
        "await {0} s",
    ),
    (r"abort @ when ", "the body comes before `when`", "write `abort ... when S`"),
    (
        rf"{_START}«{_NAME} @ ([-+*/]) = ({_OPERAND})»(?![-+*/] |mod )",
        "there is no `{1}=`",
        "write `{0} := {0} {1} ...`",
        "{0} := {0} {1} {2}",
    ),
    (
        rf"{_START}«{_NAME} @ ([-+*/]) = {_EXPR}»",
        "there is no `{1}=`",
        "write `{0} := {0} {1} ...`",
        "{0} := {0} {1} ({2})",
    ),
    (
        rf"{_START}«{_NAME} @ ([-+]) (?:\+|-) »",
        "there is no `{1}{1}`",
        "write `{0} := {0} {1} 1`",
        "{0} := {0} {1} 1",
    ),
    (
        rf"{_START}«{_NAME} (?::= @|@ =) (?:await|exec) {_NAME} »\( ",
        "a task gives its result in a statement of its own",
        "write `exec {0} := {1}(...)`",
        "exec {0} := {1}",
    ),
    (
        rf"{_START}«{_NAME} := {_EXPR}@ if {_EXPR}else {_EXPR}»(?!:= )",
        "`if` is a statement, not an expression",
        "write `if ... then {0} := ... else {0} := ... end if`",
        "if {2} then {0} := {1} else {0} := {3} end if",
    ),
    (
        rf"{_START}(?:@ \? \$\w+ |\$\w+ @ )(?:\. \$\w+ |\[ [^]]*\] )+:?= ",
        "a part of a value cannot be assigned",
        "make a new value, as in `pose := Pose(x = 1, y = pose.y)`",
    ),
    (
        rf"«\$math (?:@ )?\. {_NAME} »(?:@ )?\( ",
        "Python's modules are not values here",
        "wrap `{0}` in an annotated function of your own, and import that",
    ),
    (
        rf"\$\w+ (?:@ \. {_NAME}|\. {_NAME} @) \( ",
        "a value has no methods here",
        "do this in an annotated Python function, and import that",
    ),
    (
        r"(?::=|\(|,|in) \[ (?:@ \]|[^]]*@ ,) ",
        "a list cannot be written out here",
        "make it in Python, as a constant or in a function, and import that",
    ),
    (
        r"\$f @ 0 ",
        "there are no f-strings",
        "make the text in an annotated Python function, and import that",
    ),
    (
        rf"«\$fail @ {_EXPR}»",
        "the reason goes in round brackets",
        "write `fail(...)`",
        "fail({0})",
    ),
    (
        rf"{_START}«\$(raise|throw) @ (?:(?:\$\w+ \. )?\$\w+ \( {_EXPR}\) |(0) )»",
        "there is no `{0}` statement",
        'write `fail("reason")`',
        "fail({1}{2})",
    ),
    (rf"{_START}«\$pass »@ ", "there is no `pass` statement", "write `nothing`", "nothing"),
    (
        rf"{_START}\$(break|continue) @ ",
        "there is no `{0}` statement",
        "put what it should leave inside `trap T in ... end trap`, and write `exit T`",
    ),
    (
        rf"{_START}(?:@ return (?!\$\w+ [;,:] )|return @ )",
        "a module returns nothing: it ends when its body does",
        "`emit` a result; to end early, write `exit T` inside `trap T in ... end trap`",
    ),
    (
        rf"{_START}(?:\$async @ \$def|\$(?:def|class) @) {_NAME} ",
        "functions and classes are not defined here",
        _IN_PYTHON,
    ),
    (
        rf"{_START}\$import @ {_NAME} ",
        "names are imported one by one",
        "write `from {0} import a, b;`",
    ),
    (
        rf"{_START}\$(from|extends|assert|assume) @ (?:\$\w+ (?:\$import|[.;,:])|{_CLAIM})",
        "found `{0}` among statements",
        "move the declaration above the module's first statement",
    ),
    (
        rf"{_START}(?:\$assert|\$assume) @ (?!: |{_CLAIM})",
        "a property says when it holds, and stands among the declarations",
        "write `assert always ...;` or `assert never ...;` above the module's first statement",
    ),
    (r"\$import @ \* ", "there is no `import *`", "list the names that the module uses"),
    (
        r"\$from «@ \. »\$\w+ ",
        "there are no relative imports",
        "remove the `.`: the module is sought beside this file first",
        "",
    ),
    (
        rf"{_START}«\$enum @ {_NAME} »\{{ ",
        "an enum is declared as a type",
        "write `type {0} = enum {{ ... }};`",
        "type {0} = enum",
    ),
    (
        rf"\{{ (?:\S+ )*?{_NAME} @ \}} ",
        "field `{0}` needs a type",
        "write as in `{0} : double`, or put `enum` before the `{{`",
    ),
    (
        rf"«\$(?:list|List|Sequence) @ (?:\[ {_TYPE}\] |\$of {_TYPE})»",
        "this is not how a list's type is written",
        "write `list of {0}{1}`",
        "list of {0}{1}",
    ),
    (r"\) «@ - > »", "a result's type follows `:`", "write `:` for `->`", ":"),
    (
        rf"[(,] «{_NAME} @ : »(?!\$\w+ [,)] )",
        "an argument is named with `=`",
        "write `{0} = ...`",
        "{0} =",
    ),
    (
        rf"(run|copymodule) {_NAME} \( (?:\$\w+ @ [,)]|@ (?:0|\?)) ",
        "a module's arguments are given by name",
        "write `{0} {1}(NAME = value)`; for a task, write `exec {1}(...)`",
    ),
    (
        rf"exec «{_NAME} »@ (?:;|end|when|\|\||\]|else|with|\$feedback) ",
        "a task is started with brackets",
        "write `exec {0}()`, or `run {0}` for a module",
        "{0}()",
    ),
    (
        rf"^module {_NAME} @ \( ",
        "a module takes no parameters",
        "write `module {0}:`, then declare its signals with `input` and `output`",
    ),
    (
        rf"(procedure) {_NAME} «\( ((?:\$\w+ |, )*)\) »@ [;,] ",
        "a {0} has two lists of types: references, then values",
        "write `{0} {1}(...)(...)`; either list may be empty",
        "()({2})",
    ),
    (
        rf"function {_NAME} \( (?:\$\w+ |, )*\) @ [;,] ",
        "function `{0}` needs the type of its result",
        "write as in `function {0}(...) : integer`",
    ),
    (
        rf"(?:function|procedure|task) {_LIST}(?:\(|,) «{_NAME} @ : {_NAME} »",
        "parameters have types but no names",
        "write only `{1}`",
        "{1}",
    ),
    (
        rf"constant {_LIST}«{_NAME} : {_TYPE}@ :?= {_EXPR}»",
        _VALUE_FIRST,
        "write `{0} = ... : {1}`",
        "{0} = {2} : {1}",
    ),
    (
        rf"(?:var|{_SIGNALS}) {_LIST}«{_NAME} : {_TYPE}@ :?= {_EXPR}»",
        _VALUE_FIRST,
        "write `{0} := ... : {1}`",
        "{0} := {2} : {1}",
    ),
    (
        rf"{_START}«{_NAME} @ : {_TYPE}:?= {_EXPR}»",
        "a variable is declared with `var`",
        "write `var {0} := ... : {1};` among the declarations",
        "var {0} := {2} : {1}",
    ),
    (
        rf"(?:var|constant|{_SIGNALS}) «{_BASIC} @ {_NAME} »",
        "the type comes after the name",
        "write `{1} : {0}`",
        "{1} : {0}",
    ),
    (
        rf"(?:var|constant) {_NAME} (?::?= {_EXPR})?@ (?:in|;) ",
        "`{0}` needs a type",
        "put one here, as in `: integer`",
    ),
    (
        rf"(?<!\[ )(var|signal) {_NAME} (?:(?!/ |in |; )\S+ )*@ ; (?!\$\w+ :=? (?:\S+ )*?in )",
        "among statements, `{0}` opens a block, and `{1}` exists only in that",
        "move it above the module's first statement, or write `{0} ... in ... end {0}`",
    ),
    (
        rf"«\? @ pre \( {_NAME} \) »",
        "the `?` goes inside `pre`",
        "write `pre(?{0})`",
        "pre(?{0})",
    ),
    (r"\* @ \* ", "there is no `**`", "multiply, or import a function"),
    (
        rf"end (?:module )?@ «{_NAME} »<end> ",
        "unexpected `{0}` at the end of the module",
        "close it with just `end module`",
        "",
    ),
    (rf"{_CLAIM}{_LIST}«- @ > »", "there is no `->`", "write `=>`", "=>"),
    (rf"(?:^|{_START})@ \( \* ", *_COMMENT),
    (rf"{_START}@ \( ", "round brackets are for expressions", "group statements with `[` and `]`"),
)
_OTHER_COMMENT = re.compile(r'(?:#|//|--)(.*)|/\*((?s:.*?))\*/|"""((?s:.*?))"""')
_SIGNS = {
    **{"\u2264": "<=", "\u2265": ">=", "\u2260": "<>", "\u21d2": "=>", "\u2192": "=>"},
    **{"\u00d7": "*", "\u00b7": "*", "\u00f7": "/", "\u2212": "-", "\u2013": "-"},
}
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),[0-9]")
_OTHER_STRING = re.compile("['\u2018\u201c]([^\n]*?)['\u2019\u201d]")


def habit(tokens: Sequence[Token], index: int) -> Diagnostic | None:
    """What the writer of the refused token at `index` was probably used to."""
    token, before = tokens[index], tokens[max(0, index - _REACH) : index]
    if found := _quoted(tokens, index) or (before and _remainder(before)):
        return found
    if found := _typeset(token) or (before and _decimal_comma(before[-1], token)):
        return found
    near = [*before, None, *tokens[index : index + _REACH]]
    words = ["@" if each is None else _spelt(each) for each in near]
    line, ends = " ".join(words) + " ", list(accumulate(len(word) + 1 for word in words))

    def place(start: int, stop: int) -> Span | None:
        under = near[bisect_right(ends, start) : bisect_right(ends, stop - 1) + 1]
        spans = [each.span for each in under if each]
        return spans[0].to(spans[-1]) if start < stop and spans else None

    for pattern, message, advice, *rewriting in _HABITS:
        marked = pattern.replace("«", "(?P<old>").replace("»", ")")
        match = re.search(rf"(?<!\S)(?=.*@){marked}", line)
        if not match or "@" not in match[0]:
            continue
        groups = [n for n in range(1, match.re.groups + 1) if n != match.re.groupindex.get("old")]
        parts = [span.text if (span := place(*match.span(n))) else "" for n in groups]
        old = place(*match.span("old")) if rewriting else None
        edits = [Edit(old, rewriting[0].format(*parts))] if old else []
        # A repair must not take a comment with it.
        edits = [edit for edit in edits if edit.span.text.count("%") <= edit.text.count("%")]
        is_word = message.endswith("` statement") and before
        span = before[-1].span if is_word else token.span
        shown = [brief(part) for part in parts]
        return Diagnostic(span, message.format(*shown), Repair(advice.format(*shown), *edits))
    return _glued(before[-1], token) if before else None


def _spelt(token: Token) -> str:
    if token.type == "NAME":
        return f"${token.text}"
    if token.type in ("INTEGER", "FLOAT", "DOUBLE", "STRING") or token.text in ("true", "false"):
        return "0"
    if token.text in ("{", "}"):
        return token.text
    return {END: "<end>", FAULT: "~"}.get(token.type, token.text)


def _quoted(tokens: Sequence[Token], index: int) -> Diagnostic | None:
    """Another language's comment or string, which is not made of tokens."""
    token = tokens[index]
    source, start = token.span.source, token.span.start
    if found := _OTHER_STRING.match(source.text, start):
        text = found[1].replace('"', '""')
        edit = Edit(Span(source, *found.span()), f'"{text}"')
        repair = Repair('write it between straight double quotes, as in `"text"`', edit)
        return Diagnostic(token.span, "this is not how a string is written", repair)
    if not (found := _OTHER_COMMENT.match(source.text, start)):
        return None
    before = tokens[index - 1]
    follows_value = index and not starts_line(tokens, index) and before.text not in (";", ":")
    if token.text == "//" and follows_value and re.match(r" *[\w(?.]+ *($|[-+*/;)])", found[1]):
        repair = Repair("write `/`, which on integers rounds towards zero", Edit(token.span, "/"))
        return Diagnostic(token.span, "there is no `//`", repair)
    if token.text == "-" and follows_value:
        return None
    block = found[2] or found[3] or ""
    comment = f"% {found[1].strip()}" if found[1] is not None else f"%{{{block}}}%"
    edit = Edit(Span(source, *found.span()), comment)
    return Diagnostic(token.span, _COMMENT[0], Repair(_COMMENT[1], edit))


def _typeset(token: Token) -> Diagnostic | None:
    """A sign as a word processor or a full-width keyboard gives it."""
    plain = _SIGNS.get(token.text) or unicodedata.normalize("NFKC", token.text)
    if token.text.isascii() or not re.fullmatch(r"[-+*/<>=()\[\]{}:;,.?|]{1,2}", plain):
        return None
    repair = Repair(f"write `{plain}`", Edit(token.span, plain))
    return Diagnostic(token.span, f"`{token.text}` is a typographic sign", repair)


def _decimal_comma(previous: Token, token: Token) -> Diagnostic | None:
    found = _DECIMAL_COMMA.match(token.span.source.text, token.span.start)
    if not found or previous.type != "INTEGER":
        return None
    repair = "write a fraction with `.`, and thousands with nothing between them"
    return Diagnostic(token.span, "a number holds no comma", repair)


def _glued(previous: Token, token: Token) -> Diagnostic | None:
    """As in `0x10` and `1_000`."""
    if previous.type != "INTEGER" or token.type != "NAME" or previous.span.end != token.span.start:
        return None
    span = previous.span.to(token.span)
    try:
        edits = [Edit(span, str(int(span.text, 0)))]
    except ValueError:
        edits = []
    repair = Repair("write it with decimal digits only", *edits)
    return Diagnostic(span, "this is not a number", repair)


def _remainder(before: Sequence[Token]) -> Diagnostic | None:
    """As in `f(n % 2)`, where the comment takes the rest of the expression with it."""
    last = before[-1].span
    found = _REMAINDER.match(last.source.text, last.end)
    words = [token.text for token in before if token.span.line == last.line]
    if not found or (found[2] == ")" and words.count("(") <= words.count(")")):
        return None
    if found[2][0] == ";" and ":=" not in words:
        return None
    span = Span(last.source, *found.span(1))
    # The rest of the line is part of the edit, since its tokens come to life.
    rest = Span(last.source, span.start, last.start - last.column + 1 + len(last.line_text))
    repair = Repair("for a remainder, write `mod`", Edit(rest, f"mod{rest.text[1:]}"))
    return Diagnostic(span, "`%` starts a comment", repair)
