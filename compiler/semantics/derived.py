"""Each derived statement, defined once in terms of the kernel.

Nothing here checks anything, and nothing copies a body.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from reactive.compiler.diagnostics import Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.rewrite import rewritten

UNITS = {"ms": 10**6, "s": 10**9, "min": 60 * 10**9}
_TRUE = d.Literal(True, "boolean")
_ZERO, _ONE = d.Literal(0, "integer"), d.Literal(1, "integer")


def sequence(span: Span, *steps: k.Statement) -> k.Statement:
    flat: list[k.Statement] = []
    for step in steps:
        if isinstance(step, k.Sequence):
            flat += step.steps
        elif not isinstance(step, k.Nothing):
            flat.append(step)
    return k.Sequence(span, tuple(flat)) if len(flat) > 1 else _only(span, flat)


def parallel(span: Span, *branches: k.Statement) -> k.Statement:
    flat: list[k.Statement] = []
    for branch in branches:
        if isinstance(branch, k.Parallel):
            flat += branch.branches
        elif not isinstance(branch, k.Nothing):
            flat.append(branch)
    return k.Parallel(span, tuple(flat)) if len(flat) > 1 else _only(span, flat)


def _only(span: Span, statements: list[k.Statement]) -> k.Statement:
    return statements[0] if statements else k.Nothing(span)


def present(span: Span, test: d.SignalExpr, body: k.Statement) -> k.Statement:
    return k.Present(span, (k.PresentArm(span, test, body),), k.Nothing(span))


def _then_halt(span: Span, body: k.Statement) -> k.Statement:
    last = body.steps[-1] if isinstance(body, k.Sequence) else body
    return body if isinstance(last, k.Loop | k.Halt) else sequence(span, body, k.Halt(span))


def _then_exit(span: Span, body: k.Statement, label: k.TrapLabel) -> k.Statement:
    return sequence(span, body, k.Exit(span, label))


def _counter(span: Span, type: str = "integer", name: str = "count") -> d.Variable:
    return d.Variable(name, type, span, "counter")


def _when(span: Span, test: d.Expr, body: k.Statement) -> k.Statement:
    return k.If(span, (k.IfArm(span, test, body),), k.Nothing(span))


def _read(variable: d.Variable) -> d.Expr:
    return d.Read(variable, variable.type)


def _literal(times: d.Expr) -> int | None:
    return times.value if isinstance(times, d.Literal) and isinstance(times.value, int) else None


def count(span: Span, times: d.Expr) -> k.Count | None:
    """A count of 1 or less fires at the first occurrence, as no count does."""
    literal = _literal(times)
    return None if literal is not None and literal <= 1 else k.Count(_counter(span), times)


def nanoseconds(length: d.Expr, unit: str) -> d.Expr:
    if isinstance(length, d.Literal) and not isinstance(length.value, str):
        return d.Literal(round(min(max(length.value * UNITS[unit], 0), d.LONGEST)), d.NANOSECONDS)
    return d.Builtin("nanoseconds", (length, d.Literal(UNITS[unit], d.NANOSECONDS)), d.NANOSECONDS)


def timer(span: Span, length: d.Expr, unit: str, elapsed: d.Expr) -> k.Count:
    return k.Count(_counter(span, d.NANOSECONDS, "timer"), nanoseconds(length, unit), elapsed)


def sustain(emit: k.Statement) -> k.Statement:
    """loop emit S; pause end"""
    return k.Loop(emit.span, sequence(emit.span, emit, k.Pause(emit.span)))


def wait(span: Span, cases: Sequence[k.AbortCase]) -> k.Statement:
    """abort halt when cases"""
    first = cases[0]
    if len(cases) == 1 and first.test == d.Tick() and not first.count:
        pause = k.Nothing(span) if first.immediate else k.Pause(span)
        return sequence(span, pause, first.handler)
    return k.Abort(span, k.Halt(span), tuple(cases))


def upto(span: Span, body: k.Statement, delay: k.AbortCase) -> k.Statement:
    """abort body; halt when delay"""
    return k.Abort(span, _then_halt(span, body), (delay,))


def loop_each(span: Span, body: k.Statement, delay: k.AbortCase) -> k.Statement:
    """loop do body upto delay end"""
    return _periodic(span, delay, lambda case: k.Loop(span, upto(span, body, case)))


def every(span: Span, body: k.Statement, delay: k.AbortCase) -> k.Statement:
    """await delay; loop body each delay, where only the first can be immediate"""

    def both(first: k.AbortCase) -> k.Statement:
        counted = first.count
        if counted and counted.counter.type != d.NANOSECONDS:
            counted = count(first.span, counted.times)
        again = k.AbortCase(first.span, first.test, k.Nothing(span), False, counted)
        return sequence(span, wait(span, [first]), k.Loop(span, upto(span, body, again)))

    return _periodic(span, delay, both)


def _periodic(
    span: Span, delay: k.AbortCase, build: Callable[[k.AbortCase], k.Statement]
) -> k.Statement:
    """A timer outlives each period, so that the next one can make up for its overshoot."""
    if not delay.count or (timer := delay.count.counter).type != d.NANOSECONDS:
        return build(delay)
    period = d.Builtin("carried", (_read(timer), delay.count.times), timer.type)
    body = build(replace(delay, count=replace(delay.count, times=period)))
    return k.VariableScope(span, ((timer, d.Literal(0, timer.type)),), body)


def suspend(span: Span, body: k.Statement, test: d.SignalExpr, immediate: bool) -> k.Statement:
    """With `immediate`: suspend present test then pause end; body when test"""
    if immediate:
        body = sequence(span, present(span, test, k.Pause(span)), body)
    return k.Suspend(span, test, body)


def repeat(span: Span, times: d.Expr, body: k.Statement, positive: bool) -> k.Statement:
    """A loop around the body that counts down, and tests after the body only if it is positive."""
    literal = _literal(times)
    if literal == 1:
        return body
    counter, done = _counter(span), k.TrapLabel("repeat")
    left = d.Read(counter, "integer")
    step = k.Assign(span, counter, d.Binary("-", left, _ONE, "integer"))
    test = _when(span, d.Binary("<=", left, _ZERO, "boolean"), k.Exit(span, done))
    if positive or (literal is not None and literal > 0):
        turn = sequence(span, body, step, test)
    else:
        turn = sequence(span, test, step, body)
    return k.VariableScope(span, ((counter, times),), k.Trap(span, done, k.Loop(span, turn)))


def for_each(span: Span, variable: d.Variable, items: d.Expr, body: k.Statement) -> k.Statement:
    """A loop that counts up through a copy of the list."""
    held, index = _counter(span, items.type, "list"), _counter(span, name="index")
    done = k.TrapLabel("for")
    past = d.Binary(">=", _read(index), d.Builtin("len", (_read(held),), "integer"), "boolean")
    element = d.Builtin("element", (_read(held), _read(index)), variable.type)
    step = k.Assign(span, index, d.Binary("+", _read(index), _ONE, "integer"))
    inner = k.VariableScope(span, ((variable, element),), sequence(span, step, body))
    turn = sequence(span, _when(span, past, k.Exit(span, done)), inner)
    start = ((held, d.Builtin("copy", (items,), items.type)), (index, _ZERO))
    return k.VariableScope(span, start, k.Trap(span, done, k.Loop(span, turn)))


def retry(
    span: Span,
    times: d.Expr,
    label: k.TrapLabel,
    body: k.Statement,
    give_up: k.Statement,
    between: k.Statement,
) -> k.Statement:
    """loop trap FAILURE in body; exit DONE end; give up or go on; between || pause end"""
    tries, done = _counter(span, name="tries"), k.TrapLabel("retry")
    turn = sequence(
        span,
        k.Trap(span, label, _then_exit(span, body, done)),
        k.Assign(span, tries, d.Binary("-", _read(tries), _ONE, "integer")),
        _when(span, d.Binary("<=", _read(tries), _ZERO, "boolean"), give_up),
        between,
    )
    loop = k.Loop(span, parallel(span, turn, k.Pause(span)))
    return k.VariableScope(span, ((tries, times),), k.Trap(span, done, loop))


def weak_abort(span: Span, body: k.Statement, cases: Sequence[k.AbortCase]) -> k.Statement:
    """trap T in body; exit T || await cases; exit T end, and then the handler of the case.

    A handled case exits a trap outside T, so it wins over a body that ends in the same instant.
    Immediate and delayed cases have a trap each, which lets the check for instantaneous loops
    see which handlers can start at once. Cases that share a trap are told apart by signals.
    """
    body, cases, written = _conditions_last(span, body, cases)
    ended, done = k.TrapLabel("abort"), k.TrapLabel("abort")
    groups: dict[bool, list[k.AbortCase]] = {}
    for case in cases:
        if not isinstance(case.handler, k.Nothing):
            groups.setdefault(case.immediate, []).append(case)
    labels = {immediate: k.TrapLabel("abort") for immediate in groups}
    flags = {
        case: d.new_signal("case", "local", case.span)
        for group in groups.values()
        for case in group
        if len(group) > 1
    }

    def leave(case: k.AbortCase) -> k.AbortCase:
        label = ended if isinstance(case.handler, k.Nothing) else labels[case.immediate]
        mark = k.Emit(case.span, flags[case]) if case in flags else k.Nothing(span)
        return replace(case, handler=_then_exit(case.span, mark, label))

    watched, copies = _read_counts_first(map(leave, cases))
    result: k.Statement = k.Trap(
        span, ended, parallel(span, _then_exit(span, body, ended), wait(span, watched))
    )
    for immediate, group in groups.items():
        handler = group[0].handler
        if len(group) > 1:
            arms = tuple(k.PresentArm(c.span, d.Status(flags[c]), c.handler) for c in group)
            # One arm is always taken. Halting keeps the other way from seeming instantaneous.
            handler = k.Present(span, arms, k.Halt(span) if immediate else k.Nothing(span))
        fired = k.Trap(span, labels[immediate], _then_exit(span, result, done))
        result = sequence(span, fired, handler)
    if groups:
        result = k.Trap(span, done, result)
    if signals := (*[(flag, None) for flag in flags.values()], *written):
        result = k.SignalScope(span, signals, result)
    return k.VariableScope(span, tuple(copies), result) if copies else result


def _conditions_last(
    span: Span, body: k.Statement, cases: Sequence[k.AbortCase]
) -> tuple[k.Statement, Sequence[k.AbortCase], list[tuple[d.Signal, d.Expr | None]]]:
    """The conditions of a weak abort see the variables as the body's instant leaves them.

    Each write emits a signal, and the conditions wait for its value.
    """
    tested = [held.value for case in cases for held in d.conditions(case.test)]
    read = {e.variable for e in d.subexpressions(*tested) if isinstance(e, d.Read)}
    shared = tuple(
        v for each in (k.walk(body) if read else ()) for v in k.written(each) if v in read
    )
    if not shared:
        return body, cases, []
    signal = d.new_signal("written", "local", span, "boolean", "or")
    settled = d.Binary("or", _TRUE, d.ValueOf(signal, "boolean"), "boolean")

    def telling(part: Any, _: object) -> Any:
        if isinstance(part, k.Assign | k.Call) and not read.isdisjoint(k.written(part)):
            return k.Sequence(part.span, (part, k.Emit(part.span, signal, _TRUE)))
        return part

    def waiting(part: Any, _: object) -> Any:
        if isinstance(part, d.Holds):
            return d.Holds(d.Binary("and", settled, part.value, "boolean"), part.span, shared)
        return part

    cases = [replace(case, test=rewritten(case.test, waiting)) for case in cases]
    return rewritten(body, telling), cases, [(signal, _TRUE)]


def _read_counts_first(
    cases: Iterable[k.AbortCase],
) -> tuple[list[k.AbortCase], list[tuple[d.Variable, d.Expr | None]]]:
    """The delays of a weak abort run beside its body, which may write what their counts read."""
    watched, copies = [], list[tuple[d.Variable, d.Expr | None]]()
    for case in cases:
        if case.count and any(isinstance(e, d.Read) for e in d.subexpressions(case.count.times)):
            copy = _counter(case.span, case.count.counter.type)
            copies.append((copy, case.count.times))
            case = replace(case, count=replace(case.count, times=_read(copy)))
        watched.append(case)
    return watched, copies


def exit(
    span: Span, label: k.TrapLabel, signal: d.Signal | None, value: d.Expr | None
) -> k.Statement:
    """emit T(value); exit T"""
    return _then_exit(span, k.Emit(span, signal, value) if signal else k.Nothing(span), label)


def trap(
    span: Span,
    label: k.TrapLabel,
    signals: Sequence[tuple[d.Signal, d.Expr | None]],
    body: k.Statement,
    handlers: Sequence[k.Statement],
) -> k.Statement:
    """trap DONE in trap T in body; exit DONE end; [handlers in parallel] end

    All the traps of one statement share the label, and differ by their signals.
    """
    result: k.Statement = k.Trap(span, label, body)
    if handlers:
        done = k.TrapLabel(label.name)
        exited = k.Trap(span, label, _then_exit(span, body, done))
        result = k.Trap(span, done, sequence(span, exited, parallel(span, *handlers)))
    return k.SignalScope(span, tuple(signals), result) if signals else result


class Launch(NamedTuple):
    """One case of an `exec`."""

    task: k.Exec
    results: Sequence[tuple[d.Variable, d.Signal]]
    """The variables that it sets when it returns, each with the input that carries the value."""
    handler: k.Statement
    on_failure: k.Statement | None
    report: d.Signal | None


def execute(span: Span, launches: Sequence[Launch]) -> k.Statement:
    """abort [the tasks, and their reports] when case FAILED do fail case R do results; handler"""
    branches: list[k.Statement] = []
    cases = []
    for launch in launches:
        task, at = launch.task, launch.task.span
        branches.append(task)
        if task.feedback:
            branches.append(k.Loop(at, sequence(at, k.Pause(at), _reporting(launch))))
        if task.failed and launch.on_failure:
            failing = sequence(at, _reporting(launch), launch.on_failure)
            cases.append(k.AbortCase(at, d.Status(task.failed), failing))
        updates = [
            present(at, d.Status(new), k.Assign(at, old, d.ValueOf(new, old.type)))
            if new is not task.returned
            else k.Assign(at, old, d.ValueOf(new, old.type))
            for old, new in launch.results
        ]
        handler = sequence(at, _reporting(launch), *updates, launch.handler)
        cases.append(k.AbortCase(at, d.Status(task.returned), handler))
    return k.Abort(span, parallel(span, *branches), tuple(cases))


def _reporting(launch: Launch) -> k.Statement:
    span, feedback = launch.task.span, launch.task.feedback
    if not (feedback and launch.report):
        return k.Nothing(span)
    value = d.ValueOf(feedback, feedback.type) if feedback.type else None
    return present(span, d.Status(feedback), k.Emit(span, launch.report, value))


def with_tick(span: Span, tick: d.Signal, body: k.Statement) -> k.Statement:
    """signal tick in trap T in body; exit T || sustain tick end end"""
    done = k.TrapLabel("tick")
    both = parallel(span, _then_exit(span, body, done), sustain(k.Emit(tick.span, tick)))
    return k.SignalScope(span, ((tick, None),), k.Trap(span, done, both))
