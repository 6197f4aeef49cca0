"""The kernel's statements, and the program that holds them.

The body is a tree: no statement object stands in two places. A span is the part of the source
that a message should mark, such as `emit S(x)` or `await 3 A`, never a whole compound statement.

A statement that evaluates data waits, and holds up what follows it, until every `?S` written
in its expressions is settled.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from reactive.compiler.diagnostics import Source, Span
from reactive.compiler.kernel.data import (
    FIRST,
    AllOf,
    AnyOf,
    Definition,
    Expr,
    External,
    Literal,
    Not,
    Signal,
    SignalExpr,
    Tick,
    Variable,
    conditions,
)


@dataclass(frozen=True, eq=False, slots=True)
class Nothing:
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Pause:
    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Halt:
    """Pauses for ever. Under an `await`, its span is the `await`'s."""

    span: Span


@dataclass(frozen=True, eq=False, slots=True)
class Emit:
    """The signal is present as soon as control arrives; the value is computed afterwards."""

    span: Span
    signal: Signal
    value: Expr | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Assign:
    span: Span
    variable: Variable
    value: Expr


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    span: Span
    procedure: External
    references: tuple[Variable, ...]
    arguments: tuple[Expr, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Exec:
    """Starts a task, then halts. An `Abort` around it waits for the signal `returned`.

    Each return signal serves one `Exec`. The task gets the references' values, then the
    arguments. The new value of reference `x` arrives as an extra input named `R.x`.
    Where the source names none, the return signal of a task `T` is `T@1`, `T@2` and so on.
    """

    span: Span
    task: External
    references: tuple[Variable, ...]
    arguments: tuple[Expr, ...]
    returned: Signal
    failed: Signal | None = None
    """The input that carries the reason, if the task's failure is taken up."""
    feedback: Signal | None = None


@dataclass(frozen=True, eq=False, slots=True)
class PresentArm:
    span: Span
    test: SignalExpr
    body: Statement


@dataclass(frozen=True, eq=False, slots=True)
class Present:
    """Tries the arms in order."""

    span: Span
    arms: tuple[PresentArm, ...]
    otherwise: Statement


@dataclass(frozen=True, eq=False, slots=True)
class IfArm:
    span: Span
    test: Expr
    body: Statement


@dataclass(frozen=True, eq=False, slots=True)
class If:
    """Tries the arms in order. The causality check takes every test but a `Literal` as free."""

    span: Span
    arms: tuple[IfArm, ...]
    otherwise: Statement


@dataclass(frozen=True, eq=False, slots=True)
class Sequence:
    span: Span
    steps: tuple[Statement, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Parallel:
    span: Span
    branches: tuple[Statement, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    """No path through the body ends in the instant that it starts, whatever the tests give."""

    span: Span
    body: Statement


@dataclass(frozen=True, eq=False, slots=True)
class TrapLabel:
    name: str


@dataclass(frozen=True, eq=False, slots=True)
class Trap:
    span: Span
    label: TrapLabel
    body: Statement


@dataclass(frozen=True, eq=False, slots=True)
class Exit:
    """Of the traps exited in one instant, the outermost wins."""

    span: Span
    label: TrapLabel


@dataclass(frozen=True, eq=False, slots=True)
class Suspend:
    """Freezes the body in each instant after the first in which the test holds."""

    span: Span
    test: SignalExpr
    body: Statement


@dataclass(frozen=True, eq=False, slots=True)
class Count:
    """`counter := times` at the start. Each occurrence takes a step off, and fires at 0 or less.

    A time delay counts nanoseconds: it occurs in every instant, and its step is the time elapsed.
    """

    counter: Variable
    times: Expr
    step: Expr = field(default=Literal(1, "integer"))


@dataclass(frozen=True, eq=False, slots=True)
class AbortCase:
    span: Span
    test: SignalExpr
    handler: Statement
    immediate: bool = False
    count: Count | None = None


@dataclass(frozen=True, eq=False, slots=True)
class Abort:
    """Strong abortion: the first case that fires runs its handler in place of the body.

    At the start, the immediate cases are tried in order, then the counters are set, then the
    body starts. In later instants all cases are tried in order before the body resumes.
    """

    span: Span
    body: Statement
    cases: tuple[AbortCase, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Finalize:
    """Runs `cleanup` in the instant that the body ends, exits or is killed, before what follows.

    The clean-up neither waits nor exits. It runs in the body's own thread, as soon as the body has
    had its instant and its end is certain: an `exit` beside it need not wait for other branches.
    """

    span: Span
    body: Statement
    cleanup: Statement


@dataclass(frozen=True, eq=False, slots=True)
class SignalScope:
    """Each entry makes new signals. They get their initial values, in order, or are unset."""

    span: Span
    signals: tuple[tuple[Signal, Expr | None], ...]
    body: Statement
    notices: tuple[tuple[SignalExpr, Signal], ...] = ()
    """Before the body resumes, each of these pure signals is emitted if its test holds. The tests
    never wait. A thread beside the body could do the same, but its join would make cycles."""


@dataclass(frozen=True, eq=False, slots=True)
class VariableScope:
    """At each entry the variables get their initial values, in order, or are unset."""

    span: Span
    variables: tuple[tuple[Variable, Expr | None], ...]
    body: Statement


Statement = (
    Nothing
    | Pause
    | Halt
    | Emit
    | Assign
    | Call
    | Exec
    | Present
    | If
    | Sequence
    | Parallel
    | Loop
    | Trap
    | Exit
    | Suspend
    | Abort
    | Finalize
    | SignalScope
    | VariableScope
)

Wait = Pause | Halt | Exec
"""The statements at which control rests between instants."""


@dataclass(frozen=True, slots=True)
class Exclusion:
    """`A # B # C`: the host gives at most one of them in an instant."""

    signals: tuple[Signal, ...]


@dataclass(frozen=True, slots=True)
class Implication:
    """`A => B`: the host never gives A without B."""

    premise: Signal
    consequence: Signal


Relation = Exclusion | Implication


@dataclass(frozen=True, slots=True)
class Failure:
    """The outputs with which a program ends when nothing catches a failure."""

    reason: Signal
    place: Signal
    places: tuple[Span, ...]
    """The value of `place` is an index into these."""


@dataclass(frozen=True, slots=True)
class Life:
    """When a copy of a module runs. The main one counts as resuming from the first instant."""

    starts: SignalExpr = field(default=Not(Tick()))
    resumes: SignalExpr = field(default=Tick())
    ends: SignalExpr = field(default=Not(Tick()))
    """The whole program does."""
    mark: Signal | None = None
    """What a `run` emits when it starts."""

    @property
    def runs(self) -> SignalExpr:
        return AnyOf((self.starts, self.resumes))

    def inside(self, going: SignalExpr, ends: SignalExpr) -> Life:
        starts, resumes = AllOf((going, self.starts)), AllOf((going, self.resumes))
        return Life(starts, resumes, AnyOf((self.ends, ends)), self.mark)


@dataclass(frozen=True, eq=False, slots=True)
class Property:
    """`always premise => test within deadline`, or `possible test`, for one copy of a module."""

    name: str
    span: Span
    module: str
    kind: str
    assumed: bool
    premise: SignalExpr
    test: SignalExpr
    deadline: AbortCase | None
    life: Life
    borrowed: bool = False
    """It is a library module's, under a caller."""


@dataclass(frozen=True, eq=False, slots=True)
class Check:
    """The outputs on which the epilogue reports of a property."""

    property: Property
    broken: Signal
    """For `possible`: the module runs, and the test does not hold."""
    trigger: Signal | None
    """The module runs, and the premise holds; for `possible`, the test."""


@dataclass(frozen=True, slots=True)
class Deadline:
    """What the epilogue keeps of a `within` that counts."""

    counter: Variable
    is_open: Signal
    """Its `pre` is true while the counter matters."""
    assumed: bool


@dataclass(frozen=True, eq=False, slots=True)
class Program:
    """The main module with every `run` expanded.

    An input may also be emitted. A received value then counts as the instant's first emission.
    """

    name: str
    span: Span
    signals: tuple[tuple[Signal, Expr | None], ...]
    """The interface in declaration order. Initial values read no variable, signal or sensor."""
    sensors: tuple[External, ...]
    """All that the main module declares, read or not."""
    relations: tuple[Relation, ...]
    body: Statement
    sources: tuple[Source, ...]
    """Every file that holds a module of the program."""
    fingerprint: str
    """A digest of the user's modules that comments, layout and file names do not change."""
    types: tuple[Definition, ...] = ()
    """The main module's come first. Modules that share no signal may differ on a name."""
    opaque: frozenset[str] = frozenset()
    """The types that the main module declares by name alone. In C they are the host's."""
    imports: Mapping[str, Any] = field(default_factory=dict)
    """All that was read of Python, as plain data from which the program compiles again."""
    finish: Signal | None = None
    """An input that aborts the whole body, if that has a `Finalize`."""
    failure: Failure | None = None
    properties: tuple[Property, ...] = ()
    understand: Callable[..., Property] | None = None
    """Reads one more property in the main module's terms: see `semantics.program`."""
    epilogue: Statement | None = None
    """It runs when the body has had its instant, and neither waits nor exits. See `checks`."""
    kept: tuple[Variable, ...] = ()
    """The epilogue's copies of variables and values."""
    deadlines: tuple[Deadline, ...] = ()
    checks: tuple[Check, ...] = ()
    unchecked: Program | None = None
    """What the program was before it got its epilogue."""
    lenient: bool = False
    """As in v5's C: the last emission of a single signal wins, storage starts as zero, and a
    scope's entry leaves alone what has no initial value."""

    def minds_order(self, signal: Signal) -> bool:
        """Whether the signal's value may depend on the order of an instant's emissions.

        That order is the order of control, and of the text between parallel branches.
        """
        if signal.combine is None:
            return self.lenient and signal.value is not None
        rounds = signal.type in ("float", "double")
        return rounds or signal.combine == FIRST or isinstance(signal.combine, External)


def children(statement: Statement) -> tuple[Statement, ...]:
    match statement:
        case Sequence():
            return statement.steps
        case Parallel():
            return statement.branches
        case Present() | If():
            return (*[arm.body for arm in statement.arms], statement.otherwise)
        case Abort():
            return (statement.body, *[case.handler for case in statement.cases])
        case Finalize():
            return (statement.body, statement.cleanup)
        case Loop() | Trap() | Suspend() | SignalScope() | VariableScope():
            return (statement.body,)
    return ()


def walk(root: Statement) -> Iterator[Statement]:
    """Every statement, parents first, in source order."""
    stack = [root]
    while stack:
        statement = stack.pop()
        yield statement
        stack += reversed(children(statement))


def expressions(statement: Statement) -> tuple[Expr, ...]:
    """The data expressions that the statement itself evaluates."""
    match statement:
        case Emit() | Assign():
            return (statement.value,) if statement.value else ()
        case Call() | Exec():
            return statement.arguments
        case If():
            return tuple(arm.test for arm in statement.arms)
        case Present() | Abort() | Suspend():
            tested = [held.value for test in signal_tests(statement) for held in conditions(test)]
            counts = [case.count for case in getattr(statement, "cases", ()) if case.count]
            return (*tested, *[part for count in counts for part in (count.times, count.step)])
        case SignalScope():
            return tuple(initial for _, initial in statement.signals if initial)
        case VariableScope():
            return tuple(initial for _, initial in statement.variables if initial)
    return ()


def written(statement: Statement) -> tuple[Variable, ...]:
    """The variables that the statement itself changes."""
    if isinstance(statement, Assign):
        return (statement.variable,)
    return statement.references if isinstance(statement, Call) else ()


def signal_tests(statement: Statement) -> tuple[SignalExpr, ...]:
    """The signal expressions that the statement itself tests."""
    match statement:
        case Present():
            return tuple(arm.test for arm in statement.arms)
        case Abort():
            return tuple(case.test for case in statement.cases)
        case Suspend():
            return (statement.test,)
        case SignalScope():
            return tuple(test for test, _ in statement.notices)
    return ()
