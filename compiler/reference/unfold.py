"""What each kernel statement does in the instant that it starts, and in those that it resumes.

Unfolding has no effect on the machine: code that only can run is unfolded too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import assert_never

from reactive.compiler.diagnostics import Span
from reactive.compiler.engine import Host
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.mirrors import when
from reactive.compiler.reference import steps
from reactive.compiler.reference.control import PAUSED, TERMINATED, Completion, Outline, Selection
from reactive.compiler.reference.guards import CountedGuard, DataGuard, Killed, guard
from reactive.compiler.reference.memory import Memory
from reactive.compiler.reference.signals import Fork, Incarnation, Scope
from reactive.compiler.reference.steps import Branch, Guard, Step

_Unfold = Callable[[k.Statement, Scope], Step]


@dataclass(eq=False)
class Unfolder:
    """Makes the steps of one instant."""

    outline: Outline
    selection: Selection
    previously_present: Set[d.Signal]
    memory: Memory
    host: Host
    instant: steps.Instant
    latest: dict[d.Signal, Incarnation] = field(default_factory=dict)
    """Of each signal whose scope has run, the last incarnation. Only that one can live on."""

    def scope(self, signals: Iterable[d.Signal], outer: Scope | None, *, fresh: bool) -> Scope:
        own = {
            signal: Incarnation(
                signal,
                was_present=not fresh and signal in self.previously_present,
                settled=signal not in self.outline.emitted,
            )
            for signal in signals
        }
        self.instant.unsettled += [signal for signal in own.values() if not signal.settled]
        return Scope(own, outer, outer.forks if outer else ())

    def start(self, statement: k.Statement, scope: Scope) -> Step:
        match statement:
            case k.Emit(signal=signal, value=value):
                emitted = scope[signal]
                if value is None:
                    return steps.Action(self.instant, statement.span, [], None, emitted)
                store = partial(self.memory.emit, emitted, value, self.instant)
                reads = scope.values_read(value)
                return steps.Action(self.instant, statement.span, reads, store, emitted)
            case k.Nothing():
                return _complete(TERMINATED)
            case k.Pause() | k.Halt():
                return _complete(PAUSED, statement)
            case k.Exit():
                depth = self.outline.depth[self.outline.trap_of[statement.label]]
                left = [fork.leaves for fork in scope.forks if fork.depth > depth]
                news = [steps.Action(self.instant, statement.span, [], None, each) for each in left]
                return steps.Sequence([*news, _complete(self.outline.exit_code[statement.label])])
            case k.Sequence():
                return steps.Sequence(self.start(step, scope) for step in statement.steps)
            case k.Parallel():
                return self._parallel(statement, statement.branches, self.start, scope)
            case k.Finalize():
                cleanup = self._starting(statement.cleanup, scope)
                return steps.Finalized(self.start(statement.body, scope), Killed(scope), cleanup)
            case k.Present():
                return steps.Choice(
                    [self._arm(arm, scope) for arm in statement.arms],
                    self._starting(statement.otherwise, scope),
                )
            case k.If():
                return steps.Choice(
                    [self._data_arm(arm, scope) for arm in statement.arms],
                    self._starting(statement.otherwise, scope),
                )
            case k.Loop() | k.Suspend():
                return self.start(statement.body, scope)
            case k.Trap():
                code = self.outline.exit_code[statement.label]
                return steps.Trap(code, self.start(statement.body, scope))
            case k.Abort():
                return self._start_abort(statement, scope)
            case k.SignalScope():
                return self._start_signals(statement, scope)
            case k.VariableScope():
                settings = [
                    self._assign(statement.span, variable, initial, scope)
                    for variable, initial in statement.variables
                ]
                return steps.Sequence([*settings, self.start(statement.body, scope)])
            case k.Assign():
                return self._assign(statement.span, statement.variable, statement.value, scope)
            case k.Call():
                call = partial(self.memory.call, statement)
                return self._action(statement.span, call, scope, *statement.arguments)
            case k.Exec():
                launch = partial(self._launch, statement)
                action = self._action(statement.span, launch, scope, *statement.arguments)
                return steps.Sequence([action, _complete(PAUSED, statement)])
        assert_never(statement)

    def resume(self, statement: k.Statement, scope: Scope) -> Step:
        """The statement is selected: control rests somewhere in it."""
        selected = self.selection.children(statement)
        match statement:
            case k.Pause():
                return _complete(TERMINATED)
            case k.Halt():
                return _complete(PAUSED, statement)
            case k.Exec():
                step = partial(self.host.step_task, statement.returned.name)
                action = self._action(statement.span, step, scope)
                return steps.Sequence([action, _complete(PAUSED, statement)])
            case k.Sequence():
                later = range(self.outline.position[selected[0]] + 1, len(statement.steps))
                rest = (self.start(statement.steps[position], scope) for position in later)
                return steps.Sequence(chain([self.resume(selected[0], scope)], rest))
            case k.Parallel():
                return self._parallel(statement, selected, self.resume, scope)
            case k.Finalize():
                cleanup = self._starting(statement.cleanup, scope)
                return steps.Finalized(self.resume(statement.body, scope), Killed(scope), cleanup)
            case k.Loop():
                # The new pass cannot end in the instant that it starts, so one is enough.
                passes = (unfold(statement.body, scope) for unfold in (self.resume, self.start))
                return steps.Sequence(passes)
            case k.Trap():
                code = self.outline.exit_code[statement.label]
                return steps.Trap(code, self.resume(statement.body, scope))
            case k.Suspend():
                test = guard(self.instant, statement.span, scope, self.memory, statement.test)
                frozen = Branch(partial(self._frozen, statement, scope))
                return steps.Choice([(test, frozen)], self._resuming(statement.body, scope))
            case k.Abort() if selected[0] is statement.body:
                cases = [self._case(case, scope, statement.body) for case in statement.cases]
                return steps.Choice(cases, self._resuming(statement.body, scope))
            case k.SignalScope():
                return self._resume_signals(statement, scope, partial(self._noticing, statement))
        # An arm, a handler or a variable's scope: whatever led there is not done again.
        return self.resume(selected[0], scope)

    def kill(self, statement: k.Statement, scope: Scope) -> Step:
        """The statement is selected, and ends without its instant. Inner finalizers run first."""
        if statement not in self.outline.finalizing:
            return _complete(TERMINATED)
        if isinstance(statement, k.SignalScope):
            return self._resume_signals(statement, scope, self.kill)
        inner = [self.kill(child, scope) for child in self.selection.children(statement)]
        if isinstance(statement, k.Finalize):
            return steps.Sequence([*inner, self.start(statement.cleanup, scope)])
        return steps.Parallel(self.instant, inner)

    def _noticing(self, statement: k.SignalScope, body: k.Statement, scope: Scope) -> Step:
        span = statement.span
        notices = [when(span, test, k.Emit(span, signal)) for test, signal in statement.notices]
        return steps.Sequence([*[self.start(n, scope) for n in notices], self.resume(body, scope)])

    def _frozen(self, statement: k.Suspend, scope: Scope) -> Step:
        paused = _complete(PAUSED, *self.selection.waits_in(statement))
        if statement not in self.outline.finalizing:
            return paused
        return steps.Finalized(paused, Killed(scope), Branch(partial(self.kill, statement, scope)))

    def _parallel(
        self, parallel: k.Parallel, branches: Sequence[k.Statement], unfold: _Unfold, scope: Scope
    ) -> Step:
        if parallel not in self.outline.finalizing:
            return steps.Parallel(self.instant, [unfold(branch, scope) for branch in branches])
        signal = d.new_signal("an exit", "local", parallel.span)
        leaving = [Incarnation(signal, was_present=False, settled=False) for _ in branches]
        self.instant.unsettled += leaving
        running = []
        for branch, own in zip(branches, leaving, strict=True):
            others = tuple(other for other in leaving if other is not own)
            fork = Fork(self.outline.depth[parallel], own, others)
            running.append(unfold(branch, Scope({}, scope, (*scope.forks, fork))))
        return steps.Parallel(self.instant, running)

    def _start_abort(self, abort: k.Abort, scope: Scope) -> Step:
        def begin() -> Step:
            counters = [
                self._assign(case.span, case.count.counter, case.count.times, scope)
                for case in abort.cases
                if case.count
            ]
            return steps.Sequence([*counters, self.start(abort.body, scope)])

        immediate = [self._case(case, scope) for case in abort.cases if case.immediate]
        return steps.Choice(immediate, Branch(begin))

    def _start_signals(self, statement: k.SignalScope, outer: Scope) -> Step:
        scope = self.scope((signal for signal, _ in statement.signals), outer, fresh=True)
        entry = [self._action(statement.span, partial(self.latest.update, scope.own), scope)]
        for signal, initial in statement.signals:
            if signal.value:
                reset = partial(self.memory.initialise, signal, initial)
                entry.append(self._action(statement.span, reset, scope, initial))
        return steps.Sequence([*entry, self.start(statement.body, scope)])

    def _resume_signals(self, statement: k.SignalScope, outer: Scope, unfold: _Unfold) -> Step:
        scope = self.scope((signal for signal, _ in statement.signals), outer, fresh=False)

        def enter() -> None:
            self.latest.update(scope.own)
            for signal in scope.own:
                self.memory.remember(signal)

        entry = self._action(statement.span, enter, scope)
        return steps.Sequence([entry, unfold(statement.body, scope)])

    def _launch(self, site: k.Exec) -> None:
        self.host.start_task(site.returned.name, self.memory.arguments(site))

    def _action(
        self, span: Span, effect: Callable[[], object], scope: Scope, *evaluated: d.Expr | None
    ) -> Step:
        reads = scope.values_read(*[expr for expr in evaluated if expr])
        return steps.Action(self.instant, span, reads, effect)

    def _assign(self, span: Span, variable: d.Variable, value: d.Expr | None, scope: Scope) -> Step:
        return self._action(span, partial(self.memory.assign, variable, value), scope, value)

    def _arm(self, arm: k.PresentArm, scope: Scope) -> tuple[Guard, Branch]:
        test = guard(self.instant, arm.span, scope, self.memory, arm.test)
        return test, self._starting(arm.body, scope)

    def _data_arm(self, arm: k.IfArm, scope: Scope) -> tuple[Guard, Branch]:
        reads = scope.values_read(arm.test)
        test = DataGuard(self.instant, arm.span, reads, self.memory, arm.test)
        return test, self._starting(arm.body, scope)

    def _case(
        self, case: k.AbortCase, scope: Scope, aborted: k.Statement | None = None
    ) -> tuple[Guard, Branch]:
        def fired() -> Step:
            killing = [self.kill(aborted, scope)] if aborted else []
            return steps.Sequence([*killing, self.start(case.handler, scope)])

        test = guard(self.instant, case.span, scope, self.memory, case.test)
        return CountedGuard(test, self.memory, case.count) if case.count else test, Branch(fired)

    def _starting(self, statement: k.Statement, scope: Scope) -> Branch:
        return Branch(partial(self.start, statement, scope))

    def _resuming(self, statement: k.Statement, scope: Scope) -> Branch:
        return Branch(partial(self.resume, statement, scope))


def _complete(code: int, *waits: k.Wait) -> Step:
    return steps.Complete(Completion(code, waits))
