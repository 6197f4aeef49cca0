"""Explains the syntax errors of a module that the parser has refused.

The module is run through the parser's tables again. An error may be a known habit of another
language. If not, small changes are tried: a missing token, a misspelt keyword. The one that lets
the parse go furthest is the repair. If none helps, the message tells what was expected and which
block is open. The search goes on as if each repair had been made. Where a repair has no edits, it
goes on at the next line if this one opens and closes no block; otherwise the report ends there.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from reactive.compiler.diagnostics import Diagnostic, Edit, Label, Repair, Source, Span
from reactive.compiler.syntax import soft_words
from reactive.compiler.syntax.blocks import foreign_block
from reactive.compiler.syntax.faults import describe, explain_fault
from reactive.compiler.syntax.habits import habit
from reactive.compiler.syntax.spelling import closest, instead
from reactive.compiler.syntax.stepping import OPENERS, Stack, feed_text, nearest, start, steps
from reactive.compiler.syntax.tables import terminals
from reactive.compiler.syntax.tokens import END, FAULT, Token, scan, starts_line

_MOST_ERRORS = 10
_LOOK_BACK = 3
_LOOK_AHEAD = 12
_CONVINCING = 3
"""The tokens, from the refused one on, that an edit must let through."""

_INSERTIONS = (";", ",", "then", "do", "in", "times", ":", ")", "]")
_STRAYS = (";", ",", ":", ")", "]", "do", "then", "+")
_REPLACEMENTS = {
    "=": (":=",),
    ":=": ("=",),
    "==": ("=",),
    "!=": ("<>",),
    "!": ("not",),
    "&": ("and",),
    "&&": ("and",),
    "|": ("||", "or"),
    "||": ("or",),
    ",": (";",),
    ":": ("then", "do"),
    ";": (",", ":"),
    "do": ("then", "in", "times", "with"),
    "else": ("between",),
    "finally": ("with",),
    "is": ("=",),
    "after": ("when",),
    "then": ("do",),
    "elif": ("elsif",),
    "until": ("when", "each", "upto"),
    "\u2212": ("-",),
    "\u2013": ("-",),
}
_END_ONLY_AFTER_DO = ("abort", "weak", "await", "exec")
_SOFT = [text for text in soft_words.SOFT if text.isalpha()]
_MOST_CHOICES = 6
_AFTER_BLOCK = (*OPENERS, "else", "elsif", "case", "each", "handle", "upto", ";", ".", "")
_STRUCTURE = {
    *(word for openers in OPENERS.values() for word in openers),
    *_AFTER_BLOCK,
    *("then", "in", "times", "||", "{", "}"),
} - {"(", ")", ";", "await"}
"""A line without these can be left out, and the blocks around it stay as they are."""
_DECLARING = (
    *("input", "output", "inputoutput", "sensor", "relation"),
    *("type", "constant", "function", "procedure", "task"),
)
_DECLARATIONS_FIRST = "move the declaration above the module's first statement"
_WANTED = (
    ("nothing", "a statement", "write `nothing` where there is nothing to do"),
    ("INTEGER", "an expression", "write a name, a literal or an expression in brackets"),
)


@dataclass(frozen=True)
class _Change:
    """Puts `text`, which may be empty, before the token at `index` or in its place."""

    index: int
    text: str
    replaces: bool


def diagnose(tokens: list[Token]) -> Iterator[Diagnostic]:
    return _Search(tokens).errors()


class _Search:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.stacks = [start()]
        """The stack that each token met, up to the refused one."""
        self.floor = 0
        """Earlier tokens belong to an error that has been reported."""

    @property
    def refused(self) -> int:
        return len(self.stacks) - 1

    def errors(self) -> Iterator[Diagnostic]:
        for attempt in range(_MOST_ERRORS):
            self.stacks += steps(self.stacks[-1], self.tokens, self.refused)
            # A repair can leave nothing, if all before the first module was meant as a comment.
            if self.refused == len(self.tokens) or (attempt and len(self.tokens) == 1):
                return
            error = self.wrong_end() or foreign_block(self.tokens, self.refused, self.stacks[-1])
            error = error or habit(self.tokens, self.refused)
            if not error and (change := self.best_change()):
                yield self.explain(change)
                self.make(change)
                continue
            error = error or self.unexpected()
            if error.edits and self.repair(error.edits):
                yield error
                continue
            yield replace(error, repair=str(error.repair))
            if not self.skip_line():
                return

    def make(self, change: _Change) -> None:
        stack, index = self.changed(change), change.index + change.replaces
        assert stack
        self.resume(stack, index)

    def resume(self, stack: Stack, index: int) -> None:
        self.stacks = self.stacks[:index] + [stack] * (1 + max(0, index - len(self.stacks)))
        self.floor = index

    def repair(self, edits: Sequence[Edit]) -> bool:
        """Goes on with the edits made, unless the parser refuses what they put in."""
        tokens, new, first = list(self.tokens), set[Token](), self.refused
        earliest = min(edit.span.start for edit in edits)
        for edit in sorted(edits, key=lambda edit: -edit.span.start):
            low = sum(token.span.start < edit.span.start for token in tokens)
            high = sum(token.span.start < edit.span.end for token in tokens)
            words = scan(Source("", edit.text), terminals())
            tokens[low:high] = made = [Token(w.type, w.text, edit.span.before) for w in words]
            # A later edit's first word may meet another mistake, in the text between the edits.
            new.update(made[edit.span.start > earliest :])
            first = min(first, low)
        # A word's meaning may rest on the token after it.
        first = max(min(first, self.floor), first - 1)
        stacks = [*self.stacks[: first + 1], *steps(self.stacks[first], tokens, first)]
        if len(stacks) <= len(tokens) and tokens[len(stacks) - 1] in new:
            return False
        self.tokens, self.stacks = tokens, stacks
        return True

    def skip_line(self) -> bool:
        """Goes on after the refused line, if it is whole statements or declarations."""
        first, stop = self.refused, self.refused + 1
        while first > self.floor and not self.starts_line(first):
            first -= 1
        if first == self.refused or not self.starts_line(first):
            return False
        while stop < len(self.tokens) - 1 and not self.starts_line(stop):
            stop += 1
        words = [token.text for token in self.tokens[first:stop]]
        stack = feed_text(self.stacks[first], "nothing")
        if words[-1] == ";":
            declares = words[0] in (*_DECLARING, "return", "import", *soft_words.DECLARATIONS)
            stack = stack and (self.stacks[first] if declares else feed_text(stack, ";"))
        elif stop >= len(self.tokens) or self.tokens[stop].text not in (*_AFTER_BLOCK, "||"):
            return False
        if not stack or _STRUCTURE.intersection(words):
            return False
        self.resume(stack, stop)
        return True

    def changed(self, change: _Change) -> Stack | None:
        stack, span = self.stacks[change.index], self.tokens[change.index].span
        return feed_text(stack, change.text, span=span) if change.text else stack

    def advance(self, stack: Stack | None, index: int, stop: int) -> int:
        """The index of the first token that is refused, or `stop`."""
        taken = islice(steps(stack, self.tokens, index), max(0, stop - index))
        return index + sum(1 for _ in taken) if stack else index - 1

    def changes(self) -> Iterator[_Change]:
        """The likeliest first."""
        refused, earliest = self.refused, max(self.floor, self.refused - _LOOK_BACK)
        words = [text for text in terminals() if text.isalpha()]
        for index in range(refused, earliest - 1, -1):
            token = self.tokens[index]
            if index and self.starts_line(index):
                yield _Change(index, ";", replaces=False)
            if token.type == "NAME" and (word := closest(token.text, [*words, *_SOFT])):
                yield _Change(index, word, replaces=True)
            if index == refused or token.type == "NAME":
                for text in _REPLACEMENTS.get(token.text, ()):
                    yield _Change(index, text, replaces=True)
        if refused:
            yield from (_Change(refused, text, replaces=False) for text in _INSERTIONS)
        if self.tokens[refused].text in _STRAYS:
            yield _Change(refused, "", replaces=True)
        if refused > earliest and self.tokens[refused - 1].text == ",":
            yield _Change(refused - 1, "", replaces=True)
        for index in (refused, refused - 1):
            if index >= earliest and self.tokens[index].text in words:
                yield _Change(index, "NAME", replaces=True)

    def best_change(self) -> _Change | None:
        refused = self.refused
        stop = min(len(self.tokens), refused + _LOOK_AHEAD)

        def reach(change: _Change) -> int:
            return self.advance(self.changed(change), change.index + change.replaces, stop)

        best = max(self.changes(), key=reach, default=None)
        if best is None or (reached := reach(best)) <= refused:
            return None
        # Lines that all lack their `;` may each be shorter than a convincing stretch.
        enough = reached >= min(stop, refused + _CONVINCING)
        enough |= best.replaces and self.tokens[best.index].type == FAULT
        return best if enough or (best.text == ";" and self.starts_line(reached)) else None

    def starts_line(self, index: int) -> bool:
        return starts_line(self.tokens, index)

    def explain(self, change: _Change) -> Diagnostic:
        token, text = self.tokens[change.index], change.text
        if text == "NAME":
            message = f"`{token.text}` is a reserved word, so it cannot be a name"
            return Diagnostic(token.span, message, "choose another name")
        if change.replaces:
            edit = Edit(token.span, _apart(token.span, text))
            repair = Repair(f"did you mean `{text}`?" if text else "remove it", edit)
            return Diagnostic(token.span, f"unexpected {describe(token)}", repair)
        previous = self.tokens[change.index - 1]
        place = "here" if token.type == END else f"before {describe(token)}"
        edit = Edit(previous.span.after, f" {text}" if text.isalpha() else text)
        return Diagnostic(
            token.span,
            f"expected `{text}` {place}",
            Repair(f"is {'' if text.isalpha() else 'a '}`{text}` missing?", edit),
            (Label(previous.span, "it belongs after this"),)
            if self.starts_line(change.index)
            else (),
        )

    def wrong_end(self) -> Diagnostic | None:
        """For an `end loop`, say, that meets a block of another kind."""
        index, stack = self.refused, self.stacks[-1]
        word, end = self.tokens[index], stack.token
        if not end or end.text != "end" or word.text not in (*OPENERS["end"], "weak", "suspend"):
            return None
        if self.starts_line(index) or not (opener := nearest(stack, "end")):
            return None
        span = end.span.to(word.span)
        notes: tuple[str, ...] = ()
        if word.text in _END_ONLY_AFTER_DO:
            notes = (
                f"`{word.text.replace('weak', 'abort')}` has an `end` only after `do` or `case`",
            )
        elif word.text == "suspend":
            notes = ("`suspend` has no `end`",)
        last = len(self.tokens)
        spare = self.advance(self.stacks[-2], index + 1, last) == last
        if spare or opener.text == "module":
            message = f"`end {word.text}` has no open block to close"
            return Diagnostic(span, message, _remove(span), notes=notes)
        misnamed = self.advance(feed_text(stack, opener.text), index + 1, last) == last
        closer = f"end {opener.text}"
        return Diagnostic(
            span,
            f"found `end {word.text}`, but the `{opener.text}` of line {opener.span.line} is open",
            instead(span, closer)
            if misnamed and word.text != "module"
            else Repair(f"is `{closer}` missing before this?", _closing(opener, closer, span)),
            (Label(opener.span, "it opens here"),),
            notes,
        )

    def unexpected(self) -> Diagnostic:
        index, stack = self.refused, self.stacks[-1]
        token = self.tokens[index]
        if token.type == FAULT:
            return explain_fault(token)
        found = describe(token)
        if index == 0:
            repair = "begin each module with `module Name:` and close it with `end module`"
            return Diagnostic(token.span, f"expected `module`, found {found}", repair)
        if feed_text(stack, END):
            repair = "remove it, or look for an `end` too many above"
            return Diagnostic(token.span, f"found {found} after the end of the module", repair)
        for sample, wanted, repair in _WANTED:
            if feed_text(stack, sample) and not feed_text(stack, "||"):
                if token.text in _DECLARING and sample == "nothing":
                    repair = _DECLARATIONS_FIRST
                elif sample == "nothing" and token.text in ("end", "else", "when", "]"):
                    repair = Repair(repair, _closing(token, "nothing", token.span))
                return Diagnostic(token.span, f"expected {wanted}, found {found}", repair)
        if token.text in _DECLARING:
            return Diagnostic(token.span, f"found {found} among statements", _DECLARATIONS_FIRST)
        if token.text == "elsif" and _text(nearest(stack, "end")) == "present":
            repair = "write `present case A do ... case B do ... end present`"
            return Diagnostic(token.span, "`elsif` belongs to `if`, not to `present`", repair)
        for closer in OPENERS if token.text in _AFTER_BLOCK else ():
            closed = feed_text(stack, closer)
            opener = nearest(closed, closer)
            if opener and (opener.text != "module" or token.type == END):
                return _unclosed(token, opener, closer)
        return self.expected(token, stack)

    def expected(self, token: Token, stack: Stack) -> Diagnostic:
        found = describe(token)
        accepted = [text for text in terminals() if feed_text(stack, text)]
        if (
            sorted(accepted) == ["(", ":="]
            and self.tokens[self.refused - 2].text != "exec"
            and (name := stack.token)
        ):
            repair = f"assign with `{name.text} := ...`, or put `emit` or `run` before it"
            return Diagnostic(name.span, f"`{name.text}` is not a statement", repair)
        if "||" in accepted:
            repair = "remove it, or put `;` before it if it starts another statement"
            return Diagnostic(token.span, f"unexpected {found} after a complete statement", repair)
        choices = [f"`{text}`" for text in sorted(accepted)]
        if feed_text(stack, "NAME"):
            choices.insert(0, "a name")
        if len(choices) <= _MOST_CHOICES:
            repair = f"write {choices[0] if len(choices) == 1 else 'one of them'} here"
            return Diagnostic(token.span, f"expected {_either(choices)}, found {found}", repair)
        likely = [f"`{text}`" for text in _INSERTIONS if text in accepted]
        repair = f"remove it, or put {_either(likely)} before it" if likely else "remove it"
        return Diagnostic(token.span, f"unexpected {found}", repair)


def _remove(span: Span) -> Repair:
    return Repair("remove it", Edit(span, ""))


def _apart(span: Span, text: str) -> str:
    """A word that takes the place of a mark must not run into its neighbours."""
    left, right = (
        span.source.text[span.start - 1 : span.start],
        span.source.text[span.end : span.end + 1],
    )
    if not text.isalpha():
        return text
    return " " * bool(left.strip(" \t\n([")) + text + " " * bool(right.strip(" \t\n"))


def _closing(opener: Token, closer: str, before: Span) -> Edit:
    """On a line of its own, under the opener, if what follows starts a line."""
    margin = before.line_text[: before.column - 1]
    if margin.strip() or not before.text:
        return Edit(before.before, f"{closer} " if before.text else f"\n{closer}")
    line, place = opener.span.line_text, before.start - len(margin)
    indent = line[: len(line) - len(line.lstrip())]
    return Edit(Span(before.source, place, place), f"{indent}{closer}\n")


def _text(token: Token | None) -> str:
    return token.text if token else ""


def _unclosed(token: Token, opener: Token, closer: str) -> Diagnostic:
    closer = f"end {opener.text}" if closer == "end" else closer
    found = "the text ends" if token.type == END else f"found {describe(token)}"
    place = "here" if token.type == END else "before this"
    # The other closers need more after them, which only the writer knows.
    edits = (
        [_closing(opener, closer, token.span)] if closer.startswith(("end", "]", ")", "}")) else []
    )
    return Diagnostic(
        token.span,
        f"{found}, but the `{opener.text}` of line {opener.span.line} is open",
        Repair(f"is `{closer}` missing {place}?", *edits),
        (Label(opener.span, "it opens here"),),
    )


def _either(choices: list[str]) -> str:
    return " or ".join([", ".join(choices[:-1]), choices[-1]] if len(choices) > 1 else choices)
