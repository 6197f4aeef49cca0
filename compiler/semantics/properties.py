"""`assert` and `assume`: their formulas, and when each copy of their module runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeGuard

from reactive.compiler.diagnostics import Label, Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.semantics import derived, echoes, expressions
from reactive.compiler.semantics.scope import Routine, Scope
from reactive.compiler.syntax import tree as t

ENDED = "terminated"
"""In a formula, true after the instant in which the program ends."""

Timer = Callable[[t.Delay, Span], k.AbortCase]
Names = Callable[[t.Expr], d.SignalExpr | None]
"""Gives a meaning to an operand before the module is asked for one."""


def stated(scope: Scope, body: k.Statement, delay: Timer) -> k.Statement:
    """Notes the properties of this copy of the module."""
    if not (written := scope.module.tree.properties):
        return body
    _check_names(scope, written)
    body, life = _watched(scope, scope.site, body) if scope.site else (body, k.Life())
    formulas = Formulas(scope, body, delay, lambda _: None)
    with scope.signals.block() as hidden:
        for name, (echo, _) in scope.own_echoes.items():
            scope.signals.shadow(hidden, name, echo)
        read = [formulas.property(each, life) for each in written]
    scope.shared.properties += [echoes.lenient(each, scope) for each in read]
    return body


def _check_names(scope: Scope, properties: Sequence[t.Property]) -> None:
    seen: dict[str, t.Name] = {}
    for each in properties:
        if each.name and (first := seen.setdefault(each.name.text, each.name)) is not each.name:
            message = f"two properties are named `{first.text}`"
            label = Label(first.span, "the first is here")
            scope.report.error(each.name.span, message, "rename one of them", label)
        if each.assumed and each.kind == "possible":
            repair = "write `assert possible`, or `assume always`"
            scope.report.error(each.span, "only what always holds can be assumed", repair)
        if each.deadline and each.kind != "always":
            message, repair = "`within` belongs to `always`", "write `always e => f within d`"
            scope.report.error(each.deadline.span, message, repair)


def _watched(scope: Scope, span: Span, body: k.Statement) -> tuple[k.Statement, k.Life]:
    starts, resumes = (d.new_signal(f"run@{when}", "local", span) for when in ("start", "later"))
    scope.shared.results += [starts, resumes]
    own = tuple((echo, None) for echo, _ in scope.own_echoes.values())
    body = derived.sequence(span, k.Emit(span, starts), body)
    life = k.Life(d.Status(starts), d.Status(resumes), mark=starts)
    return k.SignalScope(span, own, body, ((d.Tick(), resumes),)), life


def in_whole(properties: Sequence[k.Property], program: k.Program) -> k.Program:
    """The program with its properties. They see its end, but not the instant of `finish`."""
    body, signals, span = program.body, program.signals, program.span
    ends: d.SignalExpr = d.Not(d.Tick())
    if any(each.deadline for each in properties):
        signals += ((ended := d.new_signal("program@end", "local", span), None),)
        body, ends = derived.sequence(span, body, k.Emit(span, ended)), d.Status(ended)
    going: d.SignalExpr = d.Not(d.Status(program.finish)) if program.finish else d.Tick()
    whole = tuple(replace(each, life=each.life.inside(going, ends)) for each in properties)
    return replace(program, body=body, signals=signals, properties=whole)


class Formulas:
    """A signal expression with `=>`, `#`, tasks' names, and conditions that need no brackets."""

    def __init__(self, scope: Scope, body: k.Statement, delay: Timer, names: Names) -> None:
        self._scope, self._delay, self._names = scope, delay, names
        self._sites = [part for part in k.walk(body) if isinstance(part, k.Exec)]

    def property(self, written: t.Property, life: k.Life) -> k.Property:
        formula, kind = _bare(written.formula), written.kind
        premises: list[d.SignalExpr] = []
        while kind == "always" and _is_implication(formula) and not (written.deadline and premises):
            premises.append(self._formula(formula.operands[0]))
            formula = _bare(formula.operands[1])
        premise = d.AllOf(tuple(premises)) if premises[1:] else next(iter(premises), d.Tick())
        test = self._formula(formula)
        text = " ".join(written.claim.text.split())
        return k.Property(
            written.name.text if written.name else text,
            written.span,
            self._scope.module.unit.name,
            "possible" if kind == "possible" else "always",
            written.assumed,
            premise,
            d.Not(test) if kind == "never" else test,
            self._delay(written.deadline, written.deadline.span) if written.deadline else None,
            life,
            bool(self._scope.site and self._scope.module.unit.file.in_library),
        )

    def _formula(self, expr: t.Expr) -> d.SignalExpr:
        expr = _bare(expr)
        if isinstance(expr, t.Prefix) and expr.operator == "not":
            operand = self._formula(expr.operand)
            return operand.operand if isinstance(operand, d.Not) else d.Not(operand)
        operator = expr.operators[0].text if isinstance(expr, t.Chain) else None
        if not isinstance(expr, t.Chain) or operator not in ("and", "or", "=>", "#"):
            return self._names(expr) or self._operand(expr)
        parts = tuple([self._formula(operand) for operand in expr.operands])
        if operator == "=>":
            return d.AnyOf((d.Not(parts[0]), parts[1]))
        if operator == "#":
            return d.Not(_several(parts))
        return d.AllOf(parts) if operator == "and" else d.AnyOf(parts)

    def _operand(self, expr: t.Expr) -> d.SignalExpr:
        scope = self._scope
        is_pre = isinstance(expr, t.Query) and expr.operator == "pre"
        if is_pre and isinstance(expr, t.Query):
            if isinstance(scope.signals.meanings.get(expr.name.text), d.Tick):
                return d.Pre(d.new_signal("tick", "local", expr.span))
        elif isinstance(expr, t.Name) and not self._is_signal_or_value(expr.text):
            if (running := self.running(expr)) is not None:
                return running
            if expr.text == ENDED:
                return d.Not(d.Tick())
        return expressions.signal_test(scope, t.Group(expr.span, expr))

    def _is_signal_or_value(self, name: str) -> bool:
        return name in self._scope.signals.meanings or name in self._scope.values.meanings

    def running(self, name: t.Name) -> d.SignalExpr | None:
        """Whether any `exec` of this task, in the module or beneath it, outlives the instant."""
        task = self._scope.tasks.meanings.get(name.text)
        called = task.name.text if isinstance(task, Routine) else task.name if task else name.text
        sites = [site for site in self._sites if site.task.name == called]
        if name.text not in self._scope.tasks.meanings and not sites:
            return None
        return d.AnyOf(tuple(d.Holds(d.Running(site.returned), name.span) for site in sites))


def _bare(expr: t.Expr) -> t.Expr:
    while isinstance(expr, t.Group):
        expr = expr.inner
    return expr


def _is_implication(expr: t.Expr) -> TypeGuard[t.Chain]:
    return isinstance(expr, t.Chain) and expr.operators[0].text == "=>"


def _several(parts: Sequence[d.SignalExpr]) -> d.SignalExpr:
    """Two or more hold. Halving keeps it far smaller than all the pairs."""
    left, right = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    across = d.AllOf((d.AnyOf(tuple(left)), d.AnyOf(tuple(right))))
    return d.AnyOf((across, *[_several(half) for half in (left, right) if len(half) > 1]))
