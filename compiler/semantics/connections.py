"""Connects a module to the `run` that copies it: its renamings, and its signals."""

from __future__ import annotations

from typing import Any

from reactive.compiler.diagnostics import Edit, Label, Repair
from reactive.compiler.kernel import data as d
from reactive.compiler.semantics import echoes, expressions, types
from reactive.compiler.semantics.declarations import (
    PORTS,
    declare_data,
    declared,
    initial_value,
    is_constant,
    names_of,
    new_signal,
    sensor,
)
from reactive.compiler.semantics.linking import EXPORTED, ROUTINES, Linked
from reactive.compiler.semantics.scope import Operator, Origin, Port, Scope
from reactive.compiler.semantics.types import INVALID
from reactive.compiler.syntax import tree as t
from reactive.compiler.syntax.spelling import did_you_mean

_KINDS = ("signal", "constant", *ROUTINES, "type")


def enter_run(caller: Scope, run: t.Run, module: Linked) -> Scope:
    scope = Scope(module, caller.shared, caller, run.span)
    scope.by_keyword = run.by_keyword
    scope.report.mention(caller, run.module, scope)
    for renaming in run.renamings:
        if kind := renaming.kind or _kind(caller, scope, renaming):
            _rename(caller, scope, kind, renaming)
    declare_data(scope)
    for declaration in declared(scope, *PORTS):
        port = scope.signals.meanings[declaration.name.text] = _connect(scope, run, declaration)
        if not (isinstance(port, d.Signal) and scope.shared.expand):
            continue
        echoes.connect(scope, declaration, port)
        if declaration.value:
            value = initial_value(scope, declaration, port.type) or INVALID
            if not any(isinstance(part, d.Read) for part in d.subexpressions(value)):
                scope.shared.offered.setdefault(port, set()).add(value)
    return scope


def _kind(caller: Scope, scope: Scope, renaming: t.Renaming) -> str | None:
    """What a keyword names. If the module has several things of that name, the value tells."""
    new, old, module = renaming.new, renaming.old, scope.module
    kinds = [kind for kind in _KINDS if old.text in module.renamable(kind)]
    named = [kind for kind in kinds if kind != "constant" and isinstance(new, t.Name)]
    fitting = [
        k for k in named if isinstance(new, t.Name) and new.text in names_of(caller, k).meanings
    ]
    if choices := fitting or [kind for kind in kinds if kind == "constant"] or named:
        return choices[0]
    scope.misnamed = True
    if kinds:
        message = f"`{old.text}` is a {kinds[0]}, so it takes a name"
        scope.report.error(new.span, message, f"write the name of a {kinds[0]} alone")
        return None
    known = [name for kind in _KINDS for name in module.renamable(kind)]
    repair = did_you_mean(old, known) or f"remove it, or declare `{old.text}` there"
    if isinstance(new, t.Name) and new.text in known:
        words = f"the module's name comes first: did you mean `{new.text} = {old.text}`?"
        repair = Repair(words, Edit(new.span, old.text), Edit(old.span, new.text))
    scope.report.error(old.span, f"module `{module.unit.name}` has no `{old.text}`", repair)
    return None


def _argument(caller: Scope, scope: Scope, renaming: t.Renaming) -> d.Expr:
    """A constant's value, which is held in a variable unless it can never change."""
    value = expressions.data(caller, renaming.new)
    if isinstance(value, d.Literal | d.Constant):
        return value
    held = d.Variable(renaming.old.text, value.type, renaming.new.span)
    scope.arguments.append((held, value))
    return d.Read(held, held.type)


def _rename(caller: Scope, scope: Scope, kind: str, renaming: t.Renaming) -> None:
    new, old = renaming.new, renaming.old
    meaning: Any
    if kind == "constant" and scope.by_keyword:
        meaning = _argument(caller, scope, renaming)
    elif kind == "constant" or not isinstance(new, t.Name):
        meaning = expressions.data(caller, new) if is_constant(caller, new) else INVALID
    elif kind == "function" and new.text in types.OPERAND_TYPES:
        meaning = Operator(new.text)
    else:
        meaning = caller.find(names_of(caller, kind), new)
    if first := scope.origins[kind].get(old.text):
        message = f"`{old.text}` is renamed twice"
        scope.report.error(old.span, message, "remove one", Label(first.span, "the first is here"))
        return
    scope.origins[kind][old.text] = Origin(meaning, new.span, renamed=True, written=new)
    known = scope.module.renamable(kind)
    if old.text not in known:
        repair = did_you_mean(old, known) or f"remove it, or declare `{old.text}` there"
        if isinstance(new, t.Name) and new.text in known:
            words = f"the caller's name comes first: did you mean `{old.text} / {new.text}`?"
            repair = Repair(words, Edit(new.span, old.text), Edit(old.span, new.text))
        message = f"module `{scope.module.unit.name}` has no {kind} `{old.text}`"
        scope.report.error(old.span, message, repair)
        scope.misnamed = True


def _connect(scope: Scope, run: t.Run, declaration: t.Declaration) -> Port | None:
    """The caller's signal or sensor that a declared one stands for."""
    kind, name, module = declaration.kind, declaration.name.text, scope.module.unit.name
    origin = _port_origin(scope, name, exported=kind in EXPORTED)
    if origin is None and kind == "sensor":
        return sensor(scope, declaration)
    declared_here = Label(declaration.name.span, "it is declared here")
    if origin is None and kind == "output" and scope.by_keyword:
        signal = new_signal(scope, declaration, "local")
        scope.unconnected.append((signal, initial_value(scope, declaration, signal.type)))
        return signal
    if origin is None:
        how = f"({name} = Other)" if scope.by_keyword else f" [signal Other / {name}]"
        if not scope.misnamed:
            scope.report.error(
                run.module.span,
                f"`{module}` needs a signal `{name}`, and there is none here",
                f"declare `{name}`, or connect another: `run {module}{how}`",
                declared_here,
            )
        return None
    port: Port | None = origin.meaning
    type = scope.type(declaration.type) if declaration.type else None
    if port is None or (kind == "sensor" and type is None):
        return None
    found = None if isinstance(port, d.Tick) else port.type
    if isinstance(port, d.External) and kind != "sensor":
        fault = "is a sensor"
    elif isinstance(port, d.Tick) and kind != "input":
        fault = "is `tick`, which can only be an input"
    elif kind == "return" and not (isinstance(port, d.Signal) and port.role == "return"):
        fault = "is not a return signal"
    elif not types.fits(found, type):
        fault = f"is {found or 'pure'}, not {type or 'pure'}"
    elif classes := _other_class(scope, type):
        fault = f"is a {classes[0]}, not a {classes[1]}"
    else:
        return port
    span, outer = (origin.span, origin.span.text) if origin.renamed else (run.module.span, name)
    scope.report.error(
        span,
        f"`{outer}` cannot stand for {kind} `{name}` of `{module}`: it {fault}",
        "make the declarations agree, or connect another signal",
        declared_here,
    )
    return None


def _other_class(scope: Scope, type: str | None) -> tuple[str, str] | None:
    """The caller's class and the module's, if they share only their short name."""
    name = (type or "").rpartition(d.LIST)[2]
    sides = [each.definitions.get(name) for each in (scope.caller or scope, scope)]
    theirs, ours = [side and side.origin for side in sides]
    return (theirs, ours) if theirs and ours and theirs != ours else None


def _port_origin(scope: Scope, name: str, exported: bool) -> Origin | None:
    for inner in scope.callers():
        if origin := inner.origins["signal"].get(name):
            return origin
        if inner.caller and name in inner.caller.signals.meanings:
            return Origin(inner.caller.signals.meanings[name], inner.module.tree.name.span)
        if not exported:
            break
    return None
