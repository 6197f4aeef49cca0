"""Properties to an epilogue: code that ends every instant, and reports on hidden outputs.

The body reads nothing that the epilogue emits, so a property can close no causality cycle, and
cannot change what the program does. Machines and the verifier run this same code.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from reactive.compiler.diagnostics import Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.mirrors import Mirrors, when

_STEADY = (d.Literal, d.Constant, d.Builtin, d.Binary, d.Unary)


def with_checks(
    program: k.Program, properties: Sequence[k.Property], triggers: bool = False
) -> k.Program:
    """Copies of one property, in a module that is run twice, share a check. Use `stack_room`."""
    if not properties:
        return program
    epilogue = _Epilogue(program)
    checks: dict[tuple[Span, str], k.Check] = {}
    steps: list[k.Statement] = [k.Emit(program.span, epilogue.begun)]
    for each in properties:
        if (key := (span := each.span, each.name)) not in checks:
            number = len(checks) + 1
            broken = epilogue.signal(f"broken@{number}", span, "output")
            trigger = epilogue.signal(f"trigger@{number}", span, "output") if triggers else None
            checks[key] = k.Check(each, broken, trigger)
        steps.append(epilogue.check(each, checks[key]))
    return replace(
        program,
        signals=(*program.signals, *[(signal, None) for signal in epilogue.signals]),
        body=epilogue.mirrored(program.body),
        epilogue=k.Sequence(program.span, (*steps, *epilogue.upkeep)),
        kept=tuple(epilogue.variables),
        deadlines=tuple(epilogue.deadlines),
        checks=tuple(checks.values()),
        unchecked=program,
    )


class _Epilogue(Mirrors):
    def __init__(self, program: k.Program) -> None:
        super().__init__(program)
        self.deadlines: list[k.Deadline] = []

    def check(self, stated: k.Property, check: k.Check) -> k.Statement:
        """A copy of a module can end in the instant in which the next starts. Each is checked."""
        copies, span = self.copies(stated), stated.span
        broken, nothing = k.Emit(span, check.broken), k.Nothing(span)
        triggered = k.Emit(span, check.trigger) if check.trigger else nothing
        if stated.deadline:
            return self._within(stated.life, copies, broken, triggered)
        if stated.kind == "possible":
            met = d.AnyOf(tuple(d.AllOf((each.life.runs, each.test)) for each in copies))
            return when(span, stated.life.runs, when(span, met, triggered, broken))

        def always(each: k.Property) -> k.Statement:
            kept = k.Sequence(span, (triggered, when(span, each.test, nothing, broken)))
            return when(span, d.AllOf((each.life.runs, each.premise)), kept)

        return k.Sequence(span, tuple(map(always, copies)))

    def _within(
        self,
        life: k.Life,
        copies: Sequence[k.Property],
        broken: k.Statement,
        triggered: k.Statement,
    ) -> k.Statement:
        """Only the nearest deadline is kept, since whatever meets it meets the others too."""
        span, met, delay = copies[0].span, copies[0].test, copies[0].deadline
        assert delay
        nothing = k.Nothing(span)
        due, older = self.signal("deadline@open", span), self.signal("deadline@older", span)
        opened = when(span, life.ends, broken, k.Emit(span, due))
        carried = k.Sequence(span, (k.Emit(span, older), opened))
        waiting = when(span, life.starts, nothing, carried)
        occurred = broken
        first: k.Statement = nothing
        again: k.Statement = nothing
        if count := delay.count:
            counter, type = count.counter, count.counter.type
            self.deadlines.append(k.Deadline(counter, due, copies[0].assumed))
            left = d.Read(counter, type)
            spent = d.Holds(d.Binary("<=", left, d.Literal(0, type), "boolean"), delay.span)
            fewer = k.Assign(delay.span, counter, d.Binary("-", left, count.step, type))
            occurred = k.Sequence(span, (fewer, when(span, spent, broken, waiting)))
            first = k.Assign(delay.span, counter, count.times)
            if not all(isinstance(part, _STEADY) for part in d.subexpressions(count.times)):
                again = k.Assign(delay.span, counter, d.Builtin("min", (left, count.times), type))
        unmet = when(span, met, nothing, when(span, delay.test, occurred, waiting))
        frozen = when(span, life.starts, nothing, k.Emit(span, due))
        begin = when(span, d.Status(older), again, k.Sequence(span, (first, opened)))
        steps = [when(span, d.Pre(due), when(span, life.resumes, unmet, frozen))]
        for place, each in enumerate(copies, 1):
            # A copy that another replaces takes its deadline with it.
            replaced = d.AnyOf(tuple(later.life.starts for later in copies[place:]))
            opens = when(span, replaced, nothing, begin) if copies[place:] else begin
            if each.deadline and each.deadline.immediate:
                opens = when(span, each.deadline.test, broken, opens)
            fresh = k.Sequence(span, (triggered, when(span, each.test, nothing, opens)))
            steps.append(when(span, d.AllOf((each.life.runs, each.premise)), fresh))
        return k.Sequence(span, tuple(steps))
