"""What each name means at one place in one copy of a module."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from reactive.compiler.diagnostics import Edit, Label, Repair, Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.semantics.linking import Linked
from reactive.compiler.semantics.report import Report
from reactive.compiler.semantics.types import UNKNOWN
from reactive.compiler.syntax import tree as t
from reactive.compiler.syntax.spelling import did_you_mean, instead

_T = TypeVar("_T")

Port = d.Signal | d.External | d.Tick
"""What a signal's name can stand for. The `External` is a sensor."""


@dataclass(frozen=True, slots=True)
class Operator:
    """A function that a `run` has replaced with an operator."""

    text: str
    parameters: tuple[str, ...] = ()


class Parameter(NamedTuple):
    name: str
    type: str | None
    optional: bool = False
    keyword_only: bool = False


@dataclass(frozen=True, slots=True)
class Routine:
    """A Python function or class. How it is used makes it a function, a procedure or a task."""

    name: t.Name
    provider: str
    imported: d.Imported
    parameters: tuple[Parameter, ...]
    result: str | None
    """None without an annotation, and `NOTHING` for `-> None`."""
    place: str = ""
    coroutine: bool = False
    constructs: bool = False
    file: str | None = None


NOTHING = "None"


@dataclass(eq=False, slots=True)
class Catcher:
    """Where a failure goes: a `try`, a `retry`, or the end of the program."""

    reason: d.Signal
    place: d.Signal | None
    """There is one if the failure may yet end the program."""
    label: k.TrapLabel = field(default_factory=lambda: k.TrapLabel("failure"))
    is_last: bool = False
    used: bool = False


@dataclass(frozen=True, slots=True)
class TrapName:
    label: k.TrapLabel
    signal: d.Signal | None
    """It carries the value, and tells the handlers which traps were exited."""
    span: Span | None = None


@dataclass(frozen=True, slots=True)
class Origin:
    """A meaning that a module hands to the modules that it runs."""

    meaning: Any
    span: Span
    renamed: bool = False
    written: t.Expr | None = None


@dataclass(eq=False)
class Globals:
    """What all the modules of one expansion share."""

    report: Report
    expand: bool
    """False while a module is checked alone: a `run` is then bound but not entered."""
    catcher: Catcher
    """That of the statement being lowered."""
    failures: dict[Span, int] = field(default_factory=dict)
    """The places from which a failure may end the program, numbered."""
    imported: dict[tuple[object, ...], d.External] = field(default_factory=dict)
    definitions: dict[d.Definition, None] = field(default_factory=dict)
    starts: Counter[str] = field(default_factory=Counter)
    """How many `exec`s with no return signal each task has."""
    externals: dict[tuple[str, str | None, str], d.External] = field(default_factory=dict)
    execs: dict[d.Signal, tuple[Span, ...]] = field(default_factory=dict)
    """Where each return signal is used, and the `run`s that lead there, outwards."""
    results: list[d.Signal] = field(default_factory=list)
    """The outermost signals that the source does not declare. By most, tasks end and report."""
    properties: list[k.Property] = field(default_factory=list)
    offered: dict[d.Signal, set[d.Expr]] = field(default_factory=dict)
    """The initial values that sub-modules give to their callers' signals."""
    tick: d.Signal | None = None
    """Stands for `tick` under a `pre`, which needs a signal to remember."""


class Names(Generic[_T]):
    """One name space. A name whose declaration has an error means None."""

    def __init__(self, noun: str, repair: str) -> None:
        self.noun = noun
        self.repair = repair
        self.meanings: dict[str, _T | None] = {}

    @contextmanager
    def block(self) -> Iterator[dict[str, _T | None]]:
        """Undoes every `shadow` that was given the yielded record."""
        hidden: dict[str, _T | None] = {}
        size = len(self.meanings)
        yield hidden
        while len(self.meanings) > size:
            hidden.pop(self.meanings.popitem()[0], None)
        self.meanings.update(hidden)

    def shadow(self, hidden: dict[str, _T | None], name: str, meaning: _T | None) -> None:
        hidden.setdefault(name, self.meanings.get(name))
        self.meanings[name] = meaning


class Scope:
    def __init__(
        self, module: Linked, shared: Globals, caller: Scope | None = None, site: Span | None = None
    ) -> None:
        self.module = module
        self.shared = shared
        self.report = shared.report
        self.caller = caller
        self.site = site
        """The `run` that made this copy."""
        self.origins: dict[str, dict[str, Origin]] = defaultdict(dict)
        """By kind, then by name."""
        self.misnamed = False
        """A renaming named nothing, which explains why a signal may be left unconnected."""
        self.by_keyword = False
        self.arguments: list[tuple[d.Variable, d.Expr | None]] = []
        """What holds the constants that are evaluated when the `run` starts."""
        self.unconnected: list[tuple[d.Signal, d.Expr | None]] = []
        self.echoes: dict[tuple[str, d.Signal], tuple[d.Signal, ...]] = {}
        """What is emitted along with a port, by its name and its meaning."""
        self.own_echoes: dict[str, tuple[d.Signal, d.Signal]] = {}
        """This copy's own echoes, each with its port."""
        self.definitions: dict[str, d.Definition] = {}
        """By type. Fields and members are those that this module knows of."""
        self.constructors: dict[str, Routine] = {}
        self.enums: dict[str, Routine] = {}
        """Where each imported enum is, by the name that it has here."""
        self.elapsed: d.Expr = d.Elapsed()
        self.types = Names[str]("type", "import it, or declare it: `type {};`")
        self.values = Names[d.Variable | d.Expr](
            "variable or constant", "declare it with `var {0} : ...;` or `constant {0} : ...;`"
        )
        self.functions = Names[d.External | Operator | Routine](
            "function", "import it, or declare it: `function {}(...) : ...;`"
        )
        self.procedures = Names[d.External | Routine](
            "procedure", "import it, or declare it: `procedure {}(...)(...);`"
        )
        self.tasks = Names[d.External | Routine](
            "task", "import it, or declare it: `task {}(...);`"
        )
        self.signals = Names[Port]("signal", "declare it with `input`, `output` or `signal {} in`")
        self.traps = Names[TrapName]("trap", "put the `exit` inside `trap {} in ... end trap`")
        self.handled = Names[TrapName]("trap", "only a handler of `trap {}` can refer to it")
        self.types.meanings.update({name: name for name in d.BUILT_IN_TYPES})
        self.signals.meanings["tick"] = d.Tick()
        self._unknown: set[tuple[Names[Any], str]] = set()

    def find(self, names: Names[_T], name: t.Name) -> _T | None:
        self.report.mention(self, name, names)
        if name.text in names.meanings:
            return names.meanings[name.text]
        self.unknown(names, name)
        return None

    def unknown(self, names: Names[_T], name: t.Name, repair: str | None = None) -> None:
        """A name is reported at its first use only."""
        if (names, name.text) not in self._unknown:
            self._unknown.add((names, name.text))
            message = f"unknown {names.noun} `{name.text}`"
            self.report.error(name.span, message, repair or self._repair(names, name))

    def type(self, name: t.Name) -> str:
        lists, _, base = name.text.rpartition(" ")
        if not lists:
            return self.find(self.types, name) or UNKNOWN
        span = Span(name.span.source, name.span.end - len(base), name.span.end)
        element = self.find(self.types, t.Name(span, base))
        return f"{lists} {element}" if element and element != UNKNOWN else UNKNOWN

    def define(self, definition: d.Definition) -> None:
        self.definitions[definition.name] = definition
        self.shared.definitions[definition] = None

    def origin(self, kind: str, name: str) -> Origin | None:
        """The nearest renaming of the name, or the nearest meaning that a caller hands down."""
        for outer in self.callers():
            if origin := outer.origins[kind].get(name):
                return origin
        return None

    def callers(self) -> Iterator[Scope]:
        """This scope, then those that run it, outwards."""
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.caller

    def distinct(self, declarations: Iterable[t.Declaration]) -> Iterator[t.Declaration]:
        """Reports and skips those that repeat a name."""
        seen: dict[str, t.Name] = {}
        for declaration in declarations:
            name = declaration.name
            if (first := seen.setdefault(name.text, name)) is name:
                yield declaration
            else:
                self.report.error(
                    name.span,
                    f"`{name.text}` is declared twice",
                    "rename or remove one of them",
                    Label(first.span, "it is first declared here"),
                )

    def declaring(self, declaration: str) -> Edit:
        """Adds a declaration, under the module's first line."""
        name = self.module.tree.name.span
        colon = _HEADING_END.match(name.source.text, name.end)
        place = colon.end() if colon else name.end
        return Edit(Span(name.source, place, place), f"\n{declaration}")

    def _repair(self, names: Names[Any], written: t.Name) -> str:
        name, span = written.text, written.span
        if repair := self._other_kind(names, written):
            return repair
        if names is self.types and name in _TYPE_NAMES:
            return instead(span, _TYPE_NAMES[name])
        if names is self.values:
            for type, kind in self.definitions.items():
                if isinstance(kind, d.Enumeration) and name in kind.members:
                    return instead(span, f"{type}.{name}")
        if names in (self.types, self.values, self.functions, self.procedures, self.tasks):
            for module, others in self.module.heading.offers.items():
                if name in others:
                    last = [i for i in self.module.tree.imports if i.module.text == module][-1]
                    edit = Edit(last.alias.span.after, f", {name}")
                    return Repair(f"import it from `{module}`", edit)
        if foreign := _FOREIGN_NAMES.get((names.noun, name)):
            return foreign
        words = ["true", "false"] if names is self.values else []
        words += [*self.constructors, *BUILTINS] if names is self.functions else []
        return did_you_mean(written, [*names.meanings, *words]) or names.repair.format(name)

    def _other_kind(self, names: Names[Any], written: t.Name) -> str | None:
        """For a name that is declared, but as something else."""
        name, span = written.text, written.span
        before = span.source.text[max(0, span.start - 2) : span.start]
        queried = Span(span.source, span.start - len(before) + len(before.rstrip("?")), span.end)

        def rewritten(words: str, text: str) -> Repair:
            return Repair(words, Edit(queried, text))

        if names in (self.values, self.signals) and name in self.handled.meanings:
            what = "the reason for a failure" if name == "failure" else "a trap"
            return rewritten(f"`{name}` is {what}: write `??{name}` for its value", f"??{name}")
        if names is self.values and name in self.signals.meanings:
            port = self.signals.meanings[name]
            if isinstance(port, d.External):
                return rewritten(f"`{name}` is a sensor: write `?{name}` for its value", f"?{name}")
            if not isinstance(port, d.Signal) or not port.type:
                return f"`{name}` is a pure signal: test it with `present {name}`"
            words = (
                f"`{name}` is a signal: write `?{name}` for its value, or test it with `present`"
            )
            return rewritten(words, f"?{name}")
        if names is self.signals and name in self.traps.meanings:
            return f"`{name}` is a trap: leave it with `exit {name}`"
        if names is self.signals and name in self.values.meanings:
            words = f"`{name}` is a variable or constant: use it without `?`, or test `[{name}]`"
            if queried != span:
                return rewritten(words, name)
            is_test = getattr(self.values.meanings[name], "type", None) == "boolean"
            is_emitted = span.source.text[: span.start].rstrip().endswith(("emit", "sustain"))
            return rewritten(words, f"[{name}]") if is_test and not is_emitted else words
        if names is self.values and name in self.functions.meanings:
            return f"`{name}` is a function: call it with `{name}(...)`"
        routines: tuple[Names[Any], ...] = (self.functions, self.procedures, self.tasks)
        uses = ("in an expression", "with `call`", "with `exec`")
        for other, use in zip(routines, uses, strict=True) if names in routines else ():
            if name in other.meanings:
                return f"`{name}` is a {other.noun}: use it {use}"
        imported = (item for item in self.module.heading.bindings if item.name.text == name)
        if item := next(imported, None):
            return f"Python's `{name}` is a {item.kind}, which cannot stand here"
        return None


BUILTINS = ("abs", "min", "max", "len")
_HEADING_END = re.compile(r"(?:\s|%\{(?s:.*?)\}%|%.*)*:(?:[ \t]*%(?!\{).*)?")
_TYPE_NAMES = {"int": "integer", "bool": "boolean", "str": "string", "real": "double"}
_FOREIGN_NAMES = {
    ("type", "list"): "say what it holds, as in `list of double`",
    ("variable or constant", "None"): "there is no `None`: use a signal's absence, or a boolean",
    ("trap", "failure"): "`??failure` is read after the `else` of a `try`, or a `between`",
    **dict.fromkeys(
        [("function", name) for name in ("int", "float", "str", "bool", "round", "sum", "sqrt")],
        "only `abs`, `min`, `max` and `len` are built in: import an annotated function of your own",
    ),
}
