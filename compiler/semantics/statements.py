"""Checks a module's statements and lowers them to the kernel.

A statement with an error is replaced by one that takes as much time, or more, so that the
checks of the statements around it go on and find nothing new.
"""

from __future__ import annotations

from typing import NamedTuple

from reactive.compiler.diagnostics import Edit, Repair, Span, brief
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.semantics import (
    advice,
    calls,
    connections,
    declarations,
    derived,
    echoes,
    expressions,
    failures,
    properties,
    records,
    types,
)
from reactive.compiler.semantics.instants import FirstInstant
from reactive.compiler.semantics.scope import Names, Port, Scope, TrapName
from reactive.compiler.semantics.types import UNKNOWN
from reactive.compiler.syntax import tree as t

_BASIC: dict[str, type[k.Nothing | k.Pause | k.Halt]] = {
    "nothing": k.Nothing,
    "pause": k.Pause,
    "halt": k.Halt,
}
_UNIT_NAMES = {
    **dict.fromkeys(("msec", "millis", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("m", "mins", "minute", "minutes"), "min"),
}


class Spanning(NamedTuple):
    signals: dict[str, Port | None]
    values: dict[str, d.Variable | d.Expr | None]


class Lowering:
    """Of one copy of one module."""

    def __init__(self, scope: Scope, first_instant: FirstInstant) -> None:
        self.scope = scope
        self.error = scope.report.error
        self.first_instant = first_instant
        self.spanning: Spanning | None = None
        """What the names mean inside the `var`s and `signal`s that span the module's body."""
        self._innermost: t.Statement | None = scope.module.tree.body
        while isinstance(self._innermost, t.Local):
            self._innermost = self._innermost.body

    def _module(self, statement: t.Statement) -> k.Statement:
        scope, self._innermost = self.scope, None
        self.spanning = Spanning(dict(scope.signals.meanings), dict(scope.values.meanings))
        return properties.stated(scope, self.lower(statement), self.delay)

    def lower(self, statement: t.Statement) -> k.Statement:
        if statement is self._innermost:
            return self._module(statement)
        span = statement.span
        match statement:
            case t.Emit():
                return self.emit(statement)
            case t.Sequence():
                return derived.sequence(span, *[self.lower(step) for step in statement.steps])
            case t.Basic():
                return _BASIC[statement.keyword](span)
            case t.Assign() if advice.misassigned(self.scope, statement):
                return k.Halt(span)
            case t.Assign():
                return self.assign(statement)
            case t.Choice():
                return self.choice(statement)
            case t.Abort() if advice.awaits_task(self.scope, statement):
                return k.Halt(span)
            case t.Abort():
                return self.abort(statement)
            case t.Parallel():
                return derived.parallel(span, *[self.lower(part) for part in statement.branches])
            case t.Bracket():
                return self.lower(statement.body)
            case t.Loop():
                return k.Loop(span, self.loop_body(span, "loop", statement.body))
            case t.Delayed():
                return self.delayed(statement)
            case t.Repeat():
                times = expressions.typed(self.scope, statement.count, "integer", "a count")
                body = self.loop_body(span, "repeat", statement.body)
                positive = statement.positive or times.type == UNKNOWN
                return derived.repeat(span, times, body, positive)
            case t.Trap():
                return self.trap(statement)
            case t.Exit():
                return self.exit(statement)
            case t.Local():
                return (self.variables if statement.keyword == "var" else self.signals)(statement)
            case t.Call():
                return calls.call(self.scope, statement)
            case t.Verbless():
                advice.verbless(self.scope, statement.call)
                return k.Halt(span)
            case t.Exec():
                return calls.execute(self.scope, statement, self.optional)
            case t.Run():
                return self.run(statement)
            case t.Finalize():
                return failures.finalize(self.scope, statement, self.lower)
            case t.Fail(reason=reason):
                text = reason and expressions.typed(self.scope, reason, "string", "a reason")
                return failures.fail(self.scope, span, text or d.Literal("", "string"))
            case t.Try():
                return failures.attempt(self.scope, statement, self.lower)
            case t.Retry():
                return failures.retry(self.scope, statement, self.lower)
            case t.For():
                return self.for_each(statement)

    def optional(self, span: Span, statement: t.Statement | None) -> k.Statement:
        return self.lower(statement) if statement else k.Nothing(span)

    def emit(self, statement: t.Emit) -> k.Statement:
        span, name = statement.span, statement.signal
        port = self.scope.find(self.scope.signals, name)
        if isinstance(port, d.Signal) and port.role != "return":
            verb = "sustain" if statement.sustained else "emit"
            emit = k.Emit(span, port, self.value(verb, name, port.type, statement.value))
            whole = echoes.echoed(self.scope, name.text, emit)
            return derived.sustain(whole) if statement.sustained else whole
        if port:
            what = "a sensor" if isinstance(port, d.External) else "a return signal"
            if isinstance(port, d.Tick):
                what = "the clock" if name.text == "tick" else "renamed to `tick`"
            message = f"`{name.text}` is {what}, so it cannot be emitted"
            self.error(name.span, message, "emit an output or a local signal")
        if statement.value:
            expressions.data(self.scope, statement.value)
        return k.Halt(span) if statement.sustained else k.Nothing(span)

    def value(
        self, verb: str, name: t.Name, type: str | None, value: t.Expr | None
    ) -> d.Expr | None:
        """What an `emit`, a `sustain` or an `exit` carries."""
        if value and type:
            return expressions.typed(self.scope, value, type, f"the value of `{name.text}`")
        if value:
            expressions.data(self.scope, value)
            repair = f"write `{verb} {name.text}`, or declare it with a type"
            self.error(value.span, f"`{name.text}` is pure, so it takes no value", repair)
        elif type and type != UNKNOWN:
            message = f"`{name.text}` needs a value of type {type}"
            self.error(name.span, message, f"write `{verb} {name.text}(...)`")
        return None

    def assign(self, statement: t.Assign) -> k.Statement:
        variable = calls.variable(self.scope, statement.variable)
        what = f"the value of `{statement.variable.text}`"
        type = variable.type if variable else UNKNOWN
        value = expressions.typed(self.scope, statement.value, type, what)
        return k.Assign(statement.span, variable, value) if variable else k.Nothing(statement.span)

    def choice(self, statement: t.Choice) -> k.Statement:
        span, scope = statement.span, self.scope
        # An arm is marked with its keyword where it is the only one, as in `present S`.
        first = statement.arms[0].test.span
        alone = len(statement.arms) == 1 and "\n" not in span.source.text[span.end : first.start]
        head = Span(span.source, span.start, first.end) if alone else None
        if advice.tests_signals(scope, statement):
            arm = k.PresentArm(span, d.Tick(), self.optional(span, statement.arms[0].body))
            return k.Present(span, (arm,), self.optional(span, statement.otherwise))
        if statement.keyword == "present":
            tests = [
                k.PresentArm(
                    head or arm.test.span,
                    expressions.signal_test(scope, arm.test),
                    self.optional(span, arm.body),
                )
                for arm in statement.arms
            ]
            return k.Present(head or span, tuple(tests), self.optional(span, statement.otherwise))
        conditions = [
            k.IfArm(
                head or arm.test.span,
                expressions.typed(scope, arm.test, "boolean", "a condition"),
                self.optional(span, arm.body),
            )
            for arm in statement.arms
        ]
        return k.If(head or span, tuple(conditions), self.optional(span, statement.otherwise))

    def loop_body(self, span: Span, keyword: str, body: t.Statement) -> k.Statement:
        lowered = self.lower(body)
        if not self.first_instant.can_end(lowered):
            return lowered
        repair = (
            "put a `pause`, or an `await` that is not immediate, on every path through the body"
        )
        if any(isinstance(part, t.For) for part in (body, *t.children(body))):
            repair += "; a `for` over an empty list ends at once"
        message = (
            f"instantaneous loop: the body of this `{keyword}` can end in the instant it starts"
        )
        self.error(span, message, repair)
        return derived.sequence(span, lowered, k.Pause(span))

    def delay(self, delay: t.Delay, span: Span, handler: t.Statement | None = None) -> k.AbortCase:
        count = None
        if timer := self.timer(delay, span):
            return k.AbortCase(span, d.Tick(), self.optional(span, handler), False, timer)
        if delay.count:
            times = expressions.typed(self.scope, delay.count, "integer", "a count")
            count = derived.count(span, times)
            if delay.immediate:
                message = "a delay cannot be both immediate and counted"
                self.error(delay.span, message, "remove `immediate` or the count")
        test = expressions.signal_test(self.scope, delay.test)
        immediate = delay.immediate and not delay.count
        return k.AbortCase(span, test, self.optional(span, handler), immediate, count)

    def timer(self, delay: t.Delay, span: Span) -> k.Count | None:
        """The count of a time delay. A signal that is named like a unit is still that signal."""
        unit, length, scope = delay.test, delay.count, self.scope
        if not (length and isinstance(unit, t.Name)) or unit.text in scope.signals.meanings:
            return None
        word = unit.text.lower() if len(unit.text) > 1 else unit.text
        meant = _UNIT_NAMES.get(word, word)
        if word in ("h", "hour", "hours"):
            text = f"60 * ({length.span.text}) min"
            repair = Repair(f"write `{brief(text)}`", Edit(length.span.to(unit.span), text))
            self.error(unit.span, "the units are `ms`, `s` and `min`", repair)
            return derived.timer(span, types.INVALID, "min", scope.elapsed)
        if meant not in derived.UNITS:
            return None
        value = expressions.data(scope, length)
        if meant != unit.text:
            repair = Repair(f"write `{meant}`", Edit(length.span.after.to(unit.span), f" {meant}"))
            self.error(unit.span, f"`{unit.text}` is neither a signal nor a unit", repair)
        elif isinstance(length, t.Literal) and length.span.end == unit.span.start:
            message = "a space must stand between a number and its unit"
            repair = Repair(f"write `{length.span.text} {meant}`", Edit(unit.span.before, " "))
            self.error(delay.span, message, repair)
        elif value.type not in (*types.NUMBERS, UNKNOWN):
            message = f"a length of time must be a number, but this is {value.type}"
            self.error(length.span, message, f"write as in `5 {meant}`")
        elif delay.immediate:
            message = "a time delay never elapses in the instant that it starts"
            words = "remove `immediate`; `loop ... each` starts at once"
            self.error(
                delay.span, message, Repair(words, Edit(delay.span.to(length.span.before), ""))
            )
        return derived.timer(span, value, meant, scope.elapsed)

    def abort(self, statement: t.Abort) -> k.Statement:
        span = statement.span
        body = self.lower(statement.body) if statement.body else None
        plain_await = body is None and len(statement.cases) == 1
        cases = [
            self.delay(case.delay, span if plain_await else case.delay.span, case.body)
            for case in statement.cases
        ]
        if body is None:
            return derived.wait(span, cases)
        if statement.weak:
            return derived.weak_abort(span, body, cases)
        return k.Abort(span, body, tuple(cases))

    def delayed(self, statement: t.Delayed) -> k.Statement:
        span, written = statement.span, statement.delay
        body, delay = self.lower(statement.body), self.delay(written, span)
        if statement.keyword == "every":
            return derived.every(span, body, delay)
        if statement.keyword == "upto":
            return derived.upto(span, body, delay)
        if statement.keyword == "suspend":
            if written.count:
                self.error(written.count.span, "`suspend` takes no count", "remove the count")
            return derived.suspend(span, body, delay.test, delay.immediate)
        if delay.immediate:
            message = "instantaneous loop: `each immediate` would restart the body for ever"
            self.error(written.span, message, "remove `immediate`, or use `every immediate`")
        return derived.loop_each(span, body, delay)

    def trap(self, statement: t.Trap) -> k.Statement:
        scope, span = self.scope, statement.span
        label = k.TrapLabel(", ".join(trap.name.text for trap in statement.traps[:3]))
        # With one trap and only plain handlers, leaving the trap says all that a signal would.
        tested = len(statement.traps) > 1 or any(
            not isinstance(handler.test, t.Name) for handler in statement.handlers
        )
        traps: dict[str, TrapName | None] = {}
        signals = []
        for declaration in scope.distinct(statement.traps):
            signal = None
            if declaration.type or (tested and statement.handlers):
                signal = declarations.new_signal(scope, declaration, "local")
                signals.append(
                    (signal, declarations.initial_value(scope, declaration, signal.type))
                )
            traps[declaration.name.text] = TrapName(label, signal, declaration.name.span)
        with scope.traps.block() as hidden:
            for name, trap in traps.items():
                scope.traps.shadow(hidden, name, trap)
            body = self.lower(statement.body)
        own = Names[TrapName]("trap", "a handler names only the traps of its own statement")
        own.meanings = traps
        handlers = []
        with scope.handled.block() as hidden:
            for name, trap in traps.items():
                scope.handled.shadow(hidden, name, trap)
            for arm in statement.handlers:
                test = expressions.trap_test(scope, own, arm.test)
                handler = self.optional(span, arm.body)
                handlers.append(
                    derived.present(arm.test.span, test, handler) if tested else handler
                )
        return derived.trap(span, label, signals, body, handlers)

    def exit(self, statement: t.Exit) -> k.Statement:
        trap = self.scope.find(self.scope.traps, statement.trap)
        if trap is None:
            return k.Halt(statement.span)
        type = trap.signal.type if trap.signal else None
        value = self.value("exit", statement.trap, type, statement.value)
        return derived.exit(statement.span, trap.label, trap.signal, value)

    def signals(self, statement: t.Local) -> k.Statement:
        scope, signals = self.scope, []
        with scope.signals.block() as hidden:
            for declaration in scope.distinct(statement.declarations):
                signal = declarations.new_signal(scope, declaration, "local")
                signals.append(
                    (signal, declarations.initial_value(scope, declaration, signal.type))
                )
                scope.signals.shadow(hidden, signal.name, signal)
            return k.SignalScope(statement.span, tuple(signals), self.lower(statement.body))

    def variables(self, statement: t.Local) -> k.Statement:
        scope, variables = self.scope, []
        with scope.values.block() as hidden:
            for declaration in scope.distinct(statement.declarations):
                name = declaration.name
                type = scope.type(declaration.type) if declaration.type else UNKNOWN
                variable = d.Variable(name.text, type, name.span)
                variables.append((variable, declarations.initial_value(scope, declaration, type)))
                scope.values.shadow(hidden, name.text, variable)
            return k.VariableScope(statement.span, tuple(variables), self.lower(statement.body))

    def for_each(self, statement: t.For) -> k.Statement:
        scope, name = self.scope, statement.variable
        is_range = advice.counts_range(scope, statement)
        items = types.INVALID if is_range else expressions.data(scope, statement.sequence)
        type = records.element_type(scope, statement.sequence, items)
        variable = d.Variable(name.text, type, name.span)
        with scope.values.block() as hidden:
            scope.values.shadow(hidden, name.text, variable)
            body = self.loop_body(statement.span, "for", statement.body)
        return derived.for_each(statement.span, variable, items, body)

    def run(self, statement: t.Run) -> k.Statement:
        module = self.scope.module.callees.get(statement)
        if module is None:
            return k.Halt(statement.span)
        span, inner = statement.span, connections.enter_run(self.scope, statement, module)
        if self.scope.shared.expand:
            body = Lowering(inner, self.first_instant).lower(module.tree.body)
        else:
            body = k.Nothing(span) if module.instantaneous else k.Pause(span)
        if inner.unconnected:
            body = k.SignalScope(span, tuple(inner.unconnected), body)
        return k.VariableScope(span, tuple(inner.arguments), body) if inner.arguments else body
