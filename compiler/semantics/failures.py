"""`fail`, `try`, `retry` and `finalize`. A failure is an exit that carries its reason."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from reactive.compiler.diagnostics import Edit, Label, Repair, Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.semantics import derived, expressions
from reactive.compiler.semantics.scope import Catcher, Scope, TrapName
from reactive.compiler.syntax import tree as t

Lower = Callable[[t.Statement], k.Statement]


def last_catcher(span: Span) -> Catcher:
    """Where a failure goes when nothing catches it: out of the program."""
    reason = d.new_signal("failure@reason", "output", span, "string", d.FIRST)
    place = d.new_signal("failure@place", "output", span, "integer", d.FIRST)
    return Catcher(reason, place, is_last=True)


def fail(scope: Scope, span: Span, reason: d.Expr, place: d.Expr | None = None) -> k.Statement:
    """emit REASON(reason); exit FAILURE. Parallel emissions combine from the left."""
    catcher, places = scope.shared.catcher, scope.shared.failures
    catcher.used = True
    steps = [k.Emit(span, catcher.reason, reason)]
    if catcher.place:
        place = place or d.Literal(places.setdefault(span, len(places)), "integer")
        steps.append(k.Emit(span, catcher.place, place))
    return derived.sequence(span, *steps, k.Exit(span, catcher.label))


def attempt(scope: Scope, statement: t.Try, lower: Lower) -> k.Statement:
    catcher, body = _caught(scope, statement, lower, passes_on=False)
    with _handling(scope, catcher):
        handler = lower(statement.handler)
    return derived.trap(statement.span, catcher.label, [(catcher.reason, None)], body, [handler])


def retry(scope: Scope, statement: t.Retry, lower: Lower) -> k.Statement:
    span = statement.span
    times = expressions.typed(scope, statement.count, "integer", "a count")
    catcher, body = _caught(scope, statement, lower, passes_on=True)
    give_up: k.Statement = k.Halt(span)
    if catcher.used or not scope.shared.expand:
        place = d.ValueOf(catcher.place, "integer") if catcher.place else None
        give_up = fail(scope, span, d.ValueOf(catcher.reason, "string"), place)
    with _handling(scope, catcher):
        between = lower(statement.between) if statement.between else k.Nothing(span)
    signals = tuple((signal, None) for signal in (catcher.reason, catcher.place) if signal)
    tries = derived.retry(span, times, catcher.label, body, give_up, between)
    return k.SignalScope(span, signals, tries)


def _caught(
    scope: Scope, statement: t.Try | t.Retry, lower: Lower, passes_on: bool
) -> tuple[Catcher, k.Statement]:
    span, outer = statement.span, scope.shared.catcher
    reason = d.new_signal("failure", "local", span, "string", d.FIRST)
    place = d.new_signal("place", "local", span, "integer", d.FIRST)
    catcher = scope.shared.catcher = Catcher(reason, place if passes_on and outer.place else None)
    body = lower(statement.body)
    scope.shared.catcher = outer
    return catcher, body


@contextmanager
def _handling(scope: Scope, catcher: Catcher) -> Iterator[None]:
    with scope.handled.block() as hidden:
        scope.handled.shadow(hidden, "failure", TrapName(catcher.label, catcher.reason))
        yield


def _moved_out(statement: t.Finalize, wait: Span) -> Repair:
    words = (
        "emit or `call` here; put what takes time after `end finalize`, "
        "or in the handler of the `abort` or `try` around it"
    )
    cleanup = statement.cleanup
    steps = cleanup.steps if isinstance(cleanup, t.Sequence) else (cleanup,)
    step = next((step for step in steps if step.span == wait), None)
    if step is None or isinstance(step, t.Delayed):
        return Repair(words)
    ending = f"{'nothing ' * (step is steps[0])}end finalize; "
    return Repair(words, Edit(wait.before, ending), Edit(statement.closing, ""))


def finalize(scope: Scope, statement: t.Finalize, lower: Lower) -> k.Statement:
    body = lower(statement.body)
    echoes, scope.echoes = scope.echoes, {}
    cleanup, scope.echoes = lower(statement.cleanup), echoes
    parts = list(k.walk(cleanup))
    own = {part.label for part in parts if isinstance(part, k.Trap)}
    for part in parts:
        if isinstance(part, k.Wait):
            message = "the clean-up of a `finalize` cannot wait: it runs in the instant of the end"
            repair: str = _moved_out(statement, part.span)
        elif isinstance(part, k.Exit) and part.label not in own:
            fails = part.label is scope.shared.catcher.label
            message = (
                f"the clean-up of a `finalize` cannot {'fail' if fails else 'exit'} out of itself"
            )
            repair = "catch the failure here, with `try`" if fails else "put the `exit` after it"
        else:
            continue
        scope.report.error(part.span, message, repair, Label(statement.span, "it belongs to this"))
        return body
    return k.Finalize(statement.span, body, cleanup)
