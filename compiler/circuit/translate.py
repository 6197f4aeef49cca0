"""Kernel to circuit.

Each statement has two translations: `start`, for the instant in which it begins, and `resume`,
for later ones. One with a `finalize` in it also has `kill`. All are built backwards, from where
control goes for each completion code.
Starting a scope makes new incarnations and starting a parallel makes new threads, so a loop
that ends its body and begins it again in one instant never mixes the two.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby

from reactive.compiler import limits
from reactive.compiler.circuit import nodes as n
from reactive.compiler.circuit.allocate import Allocation
from reactive.compiler.circuit.completion import (
    PAUSE,
    TERMINATE,
    Codes,
    Completions,
    largest,
    resume_codes,
)
from reactive.compiler.circuit.finalizers import Finalizers
from reactive.compiler.decisions import graph as g
from reactive.compiler.diagnostics import CompileError, Diagnostic, Span
from reactive.compiler.graphs import postorder
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.layout import Layout
from reactive.compiler.kernel.mirrors import NEW

Exits = Mapping[int, n.Node]
"""Where control goes for each completion code."""

_Declared = Sequence[tuple[d.Signal, d.Expr | None]]
_Branch = tuple[k.Statement, Codes]


def translate(layout: Layout) -> n.Circuit:
    return _Translator(layout).circuit()


class _Translator:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.completions = Completions(layout.program.body)
        self.finalizers = Finalizers(layout.program.body)
        allocation = Allocation(layout, self.completions)
        self.control, self.extents = allocation.control, allocation.extents
        self.thread = n.Thread(0)
        self.bindings: dict[d.Signal, n.Incarnation] = {}
        self.resumed: set[n.Incarnation] = set()
        self.scope = object()
        self.started: dict[tuple[object, ...], n.Node] = {}
        program = layout.program
        emits = Counter(s.signal for s in k.walk(program.body) if isinstance(s, k.Emit))
        self.ordered = {s for s, count in emits.items() if count > 1 and program.minds_order(s)}

    def circuit(self) -> n.Circuit:
        program = self.layout.program
        self.bind(program.signals, resumed=True)
        end = n.Finish(self.thread, (), PAUSE)
        entry = self.fork([(program.body, frozenset([PAUSE]))], self.module, {PAUSE: end})
        order = postorder([entry], lambda node: reversed(n.successors(node)))
        interface = {signal: self.bindings[signal] for signal, _ in program.signals}
        return n.Circuit(self.layout, self.control, tuple(order[::-1]), interface, self.extents)

    def module(self, body: k.Statement, finish: Exits) -> n.Node:
        signals, root = self.layout.program.signals, self.control.root
        self.thread.register = root
        done = self.settle(signals, self.keep_values(signals, finish[PAUSE]))
        exits = {PAUSE: self.keep_statuses(signals, done)}
        if epilogue := self.layout.program.epilogue:
            self.completions.add(epilogue)
            exits[PAUSE] = self.start(epilogue, {TERMINATE: exits[PAUSE]})
        ended = self.control.ended
        if ended is not None:
            exits[TERMINATE] = self.mark(root, ended, exits[PAUSE] if epilogue else done)
        cases = [(0, self.start(body, exits))]
        if body in self.extents:
            cases.append((self.extents[body].start, self.resume(body, exits)))
        if ended is not None:
            cases.append((ended, done))
        return self.select(root, cases)

    # The first instant.

    def start(self, statement: k.Statement, exits: Exits) -> n.Node:
        codes = self.completions.of[statement].start
        key = (statement, self.thread, self.scope, *[exits[code] for code in codes])
        if key not in self.started:
            if len(self.started) > limits.CIRCUIT_NODES:
                raise _too_large(self.layout.program)
            self.started[key] = self.build_start(statement, exits)
        return self.started[key]

    def build_start(self, statement: k.Statement, exits: Exits) -> n.Node:
        span = statement.span
        match statement:
            case k.Nothing():
                return exits[TERMINATE]
            case k.Exit():
                node = exits[self.completions.traps[statement.label]]
                for signal in self.finalizers.emitted.get(statement, ()):
                    node = n.Emit(self.thread, (node,), self.bindings[signal], span)
                return node
            case k.Pause() | k.Halt():
                return self.rest(statement, exits[PAUSE])
            case k.Exec():
                then = self.rest(statement, exits[PAUSE])
                return self.step(g.StartTask(statement), span, then, statement.arguments)
            case k.Emit(value=value):
                incarnation, then = self.bindings[statement.signal], exits[TERMINATE]
                if value:
                    reads = self.reads([value])
                    then = n.Write(self.thread, (then,), reads, span, incarnation, value)
                return n.Emit(self.thread, (then,), incarnation, span)
            case k.Assign():
                return self.assign(statement.variable, statement.value, span, exits[TERMINATE])
            case k.Call():
                call = g.Call(statement.procedure, statement.references, statement.arguments, span)
                return self.step(call, span, exits[TERMINATE], statement.arguments)
            case k.Present() | k.If():
                return self.start_choice(statement, exits)
            case k.Sequence():
                return self.start_steps(statement.steps, 0, exits, {})
            case k.Parallel():
                if PAUSE in self.completions.of[statement].start:
                    exits = {**exits, PAUSE: self.rest(statement, exits[PAUSE])}
                branches = [(b, self.completions.of[b].start) for b in statement.branches]
                return self.parallel(statement, branches, self.start_branch, exits)
            case k.Finalize():
                codes = self.completions.of[statement].start
                return self.start(statement.body, self.cleaning(statement, codes, exits))
            case k.Trap():
                return self.start(statement.body, self.trapping(statement, exits))
            case k.Loop() | k.Suspend():
                return self.start(statement.body, exits)
            case k.Abort():
                return self.start_abort(statement, exits)
            case k.SignalScope():
                return self.signal_scope(statement, exits, None)
            case k.VariableScope():
                node = self.start(statement.body, exits)
                for variable, initial in reversed(statement.variables):
                    node = self.assign(variable, initial, variable.span, node)
                return node

    def start_choice(self, choice: k.Present | k.If, exits: Exits) -> n.Node:
        arms: Sequence[k.PresentArm | k.IfArm] = choice.arms
        known = [self.is_new(arm.test) for arm in arms]
        if None not in known:
            taken = (arm.body for arm, holds in zip(arms, known, strict=True) if holds)
            return self.start(next(taken, choice.otherwise), exits)
        node = self.start(choice.otherwise, exits)
        for arm in reversed(arms):
            then = self.start(arm.body, exits)
            if isinstance(arm, k.PresentArm):
                node = self.test(arm.test, arm.span, then, node)
            else:
                node = self.decide(arm.test, arm.span, then, node)
        return node

    def is_new(self, test: d.SignalExpr | d.Expr) -> bool | None:
        """The outcome of a test that only asks whether a scope has just started."""
        if isinstance(test, d.Status) and test.signal.name == NEW:
            return self.bindings[test.signal] not in self.resumed
        return None

    def start_steps(
        self, steps: Sequence[k.Statement], first: int, exits: Exits, built: dict[int, n.Node]
    ) -> n.Node:
        """Starts `steps[first:]`. What is `built` is kept by index, so long lists stay linear."""
        stop = first
        while stop < len(steps) and stop not in built:
            stop += 1
            if TERMINATE not in self.completions.of[steps[stop - 1]].start:
                break
        node = built.get(stop) or exits.get(TERMINATE)
        for index in reversed(range(first, stop)):
            node = self.start(steps[index], {**exits, TERMINATE: node} if node else exits)
            built[index] = node
        assert node
        return node

    def start_branch(self, branch: k.Statement, finish: Exits) -> n.Node:
        return self.start(branch, self.ending(branch, finish))

    def start_abort(self, statement: k.Abort, exits: Exits) -> n.Node:
        node = self.start(statement.body, exits)
        for case in reversed(statement.cases):
            if case.count:
                node = self.assign(case.count.counter, case.count.times, case.span, node)
        for case in reversed(statement.cases):
            if case.immediate:
                node = self.test(case.test, case.span, self.start(case.handler, exits), node)
        return node

    # Later instants.

    def resume(self, statement: k.Statement, exits: Exits) -> n.Node:
        match statement:
            case k.Pause():
                return exits[TERMINATE]
            case k.Halt():
                return exits[PAUSE]
            case k.Exec():
                return self.step(g.StepTask(statement), statement.span, exits[PAUSE])
            case k.Parallel():
                resting = [branch for branch in statement.branches if branch in self.extents]
                branches = [(b, resume_codes(self.completions.of[b])) for b in resting]
                return self.parallel(statement, branches, self.resume_branch, exits)
            case k.Finalize():
                codes = self.completions.of[statement].resume
                return self.resume(statement.body, self.cleaning(statement, codes, exits))
            case k.Loop(body=body):
                if TERMINATE in self.completions.of[body].resume:
                    exits = {**exits, TERMINATE: self.start(body, exits)}
                return self.resume(body, exits)
            case k.Trap():
                return self.resume(statement.body, self.trapping(statement, exits))
            case k.Suspend():
                body_node, frozen = self.resume(statement.body, exits), exits[PAUSE]
                if statement in self.finalizers.holding:
                    frozen = self.if_killed(statement, partial(self.kill, statement.body), frozen)
                return self.test(statement.test, statement.span, frozen, body_node)
            case k.SignalScope():
                return self.signal_scope(statement, exits, partial(self.noticing, statement))
        cases = []
        built: dict[int, n.Node] = {}
        for index, child in enumerate(k.children(statement)):
            if child not in self.extents:
                continue
            onward = exits
            if isinstance(statement, k.Sequence) and TERMINATE in self.completions.of[child].resume:
                rest = self.start_steps(statement.steps, index + 1, exits, built)
                onward = {**exits, TERMINATE: rest}
            node = self.resume(child, onward)
            if isinstance(statement, k.Abort) and child is statement.body:
                node = self.watch(statement, node, exits)
            cases.append((self.extents[child].start, node))
        return self.select(self.extents[statement].register, cases)

    def noticing(self, scope: k.SignalScope, body: k.Statement, exits: Exits) -> n.Node:
        node = self.resume(body, exits)
        for test, signal in scope.notices:
            told = n.Emit(self.thread, (node,), self.bindings[signal], scope.span)
            node = told if test == d.Tick() else self.test(test, scope.span, told, node)
        return node

    def resume_branch(self, branch: k.Statement, finish: Exits) -> n.Node:
        return self.unless_ended(branch, self.resume(branch, self.ending(branch, finish)), finish)

    def unless_ended(self, branch: k.Statement, node: n.Node, finish: Exits) -> n.Node:
        extent = self.extents[branch]
        if not extent.start:
            return node
        return self.select(extent.register, [(0, finish[TERMINATE]), (extent.start, node)])

    def watch(self, statement: k.Abort, node: n.Node, exits: Exits) -> n.Node:
        for case in reversed(statement.cases):
            fired = self.kill(statement.body, self.start(case.handler, exits))
            if case.count:
                counter = d.Read(case.count.counter, case.count.counter.type)
                spent = d.Binary("<=", counter, d.Literal(0, counter.type), "boolean")
                fewer = d.Binary("-", counter, case.count.step, counter.type)
                fired = self.decide(spent, case.span, fired, node)
                fired = self.assign(counter.variable, fewer, case.span, fired)
            node = self.test(case.test, case.span, fired, node)
        return node

    # Finalizers.

    def cleaning(self, statement: k.Finalize, codes: Codes, exits: Exits) -> Exits:
        def clean(then: n.Node) -> n.Node:
            return self.start(statement.cleanup, {TERMINATE: then})

        cleaned = {code: clean(exits[code]) for code in codes - {PAUSE}}
        if PAUSE in codes:
            cleaned[PAUSE] = self.if_killed(statement, clean, exits[PAUSE])
        return {**exits, **cleaned}

    def if_killed(
        self, statement: k.Finalize | k.Suspend, clean: Callable[[n.Node], n.Node], then: n.Node
    ) -> n.Node:
        killed = self.finalizers.killed(statement)
        return self.test(killed, statement.span, clean(then), then) if killed else then

    def kill(self, statement: k.Statement, then: n.Node) -> n.Node:
        """Runs the finalizers of a statement in which control rests, and which has not resumed."""
        if not self.needs_killing(statement):
            return then
        match statement:
            case k.Finalize():
                return self.kill(statement.body, self.start(statement.cleanup, {TERMINATE: then}))
            case k.Parallel():
                ending = frozenset([TERMINATE])
                branches = [(b, ending) for b in statement.branches if self.needs_killing(b)]
                return (
                    self.fork(branches, self.kill_branch, {TERMINATE: then}) if branches else then
                )
            case k.SignalScope():
                return self.signal_scope(
                    statement, {TERMINATE: then}, lambda body, to: self.kill(body, to[TERMINATE])
                )
        resting = [child for child in k.children(statement) if child in self.extents]
        cases = [(self.extents[child].start, self.kill(child, then)) for child in resting]
        return self.select(self.extents[statement].register, cases)

    def needs_killing(self, statement: k.Statement) -> bool:
        return statement in self.finalizers.holding and statement in self.extents

    def kill_branch(self, branch: k.Statement, finish: Exits) -> n.Node:
        return self.unless_ended(branch, self.kill(branch, finish[TERMINATE]), finish)

    # What all share.

    def parallel(
        self,
        statement: k.Parallel,
        branches: Sequence[_Branch],
        build: Callable[[k.Statement, Exits], n.Node],
        exits: Exits,
    ) -> n.Node:
        signals = self.finalizers.signals.get(statement, {}).values()
        outer = {signal: self.bindings[signal] for signal in signals if signal in self.bindings}
        self.bindings.update({signal: n.Incarnation(signal, None) for signal in signals})
        node = self.fork(branches, build, exits)
        self.bindings.update(outer)
        return node

    def trapping(self, trap: k.Trap, exits: Exits) -> Exits:
        if TERMINATE not in exits:
            return exits
        return {**exits, self.completions.traps[trap.label]: exits[TERMINATE]}

    def ending(self, branch: k.Statement, finish: Exits) -> Exits:
        """A branch that terminates says so in its register, for its siblings may go on."""
        if TERMINATE not in finish or branch not in self.extents:
            return finish
        return {**finish, TERMINATE: self.mark(self.extents[branch].register, 0, finish[TERMINATE])}

    def fork(
        self,
        branches: Sequence[_Branch],
        build: Callable[[k.Statement, Exits], n.Node],
        exits: Exits,
    ) -> n.Node:
        parent, threads, entries, finishes = self.thread, [], [], []
        for branch, codes in branches:
            extent = self.extents.get(branch)
            self.thread = n.Thread(parent.depth + 1, extent.register if extent else parent.register)
            finish = {code: n.Finish(self.thread, (), code) for code in sorted(codes)}
            threads.append(self.thread)
            finishes.append(tuple(finish.values()))
            entries.append(build(branch, finish))
        self.thread = parent
        joined = tuple(sorted(largest(codes for _, codes in branches)))
        join = n.Join(parent, tuple(exits[code] for code in joined), joined, tuple(finishes))
        fork = n.Fork(parent, tuple(entries), join)
        for thread in threads:
            thread.fork = fork
        return fork

    def signal_scope(
        self,
        statement: k.SignalScope,
        exits: Exits,
        resume: Callable[[k.Statement, Exits], n.Node] | None,
    ) -> n.Node:
        signals = statement.signals
        outer = self.scope, {s: self.bindings[s] for s, _ in signals if s in self.bindings}
        self.bind(signals, resumed=resume is not None)
        if any(signal in self.ordered for signal, _ in signals):
            exits = {code: self.settle(signals, target) for code, target in exits.items()}
        if PAUSE in exits:
            exits = {**exits, PAUSE: self.keep_statuses(signals, exits[PAUSE])}
        if resume:
            node = self.keep_values(signals, resume(statement.body, exits))
        else:
            node = self.start(statement.body, exits)
            for signal, initial in reversed(signals):
                if signal.previous in self.layout.variables and signal.previous:
                    if initial or self.layout.program.lenient:
                        node = self.keep_values([(signal, initial)], node)
                    else:
                        node = self.assign(signal.previous, None, signal.span, node)
                if signal.value:
                    node = self.assign(signal.value, initial, signal.span, node)
        self.scope = outer[0]
        self.bindings.update(outer[1])
        return node

    def bind(self, signals: _Declared, resumed: bool) -> None:
        self.scope = object()
        for signal, _ in signals:
            pre = self.control.remembered.get(signal) if resumed else None
            self.bindings[signal] = n.Incarnation(signal, pre)
            if resumed:
                self.resumed.add(self.bindings[signal])

    def keep_statuses(self, signals: _Declared, node: n.Node) -> n.Node:
        for signal, _ in reversed(signals):
            if register := self.control.remembered.get(signal):
                present, absent = self.mark(register, 1, node), self.mark(register, 0, node)
                node = self.test(d.Status(signal), signal.span, present, absent)
        return node

    def keep_values(self, signals: _Declared, node: n.Node) -> n.Node:
        for signal, _ in reversed(signals):
            if signal.value and signal.previous and signal.previous in self.layout.variables:
                node = self.step(g.Copy(signal.previous, signal.value), signal.span, node)
        return node

    def settle(self, signals: _Declared, node: n.Node) -> n.Node:
        for signal, _ in reversed(signals):
            if signal in self.ordered:
                node = n.Settle(self.thread, (node,), (), signal.span, self.bindings[signal])
        return node

    # Single nodes.

    def rest(self, statement: k.Statement, then: n.Node) -> n.Node:
        extent = self.extents[statement]
        return self.mark(extent.register, extent.start, then)

    def mark(self, register: g.Register, value: int, then: n.Node) -> n.Node:
        return n.Mark(self.thread, (then,), g.Set(register, value)) if register.size > 1 else then

    def select(self, register: g.Register, cases: Sequence[tuple[int, n.Node]]) -> n.Node:
        if len(cases) == 1:
            return cases[0][1]
        flat: list[tuple[int, n.Node]] = []
        for start, node in cases:
            if isinstance(node, n.Select) and node.register is register:
                flat += zip((start, *node.starts[1:]), node.targets, strict=True)
            else:
                flat.append((start, node))
        starts = (0, *[start for start, _ in flat[1:]])
        return n.Select(self.thread, tuple(node for _, node in flat), register, starts)

    def test(self, test: d.SignalExpr, span: Span, then: n.Node, otherwise: n.Node) -> n.Node:
        if d.conditions(test):
            return self.mixed_test(test, span, then, otherwise)
        bindings = {atom.signal: self.bindings[atom.signal] for atom in d.signal_atoms(test)}
        return n.Test(self.thread, (then, otherwise), test, bindings, span)

    def mixed_test(self, test: d.SignalExpr, span: Span, then: n.Node, otherwise: n.Node) -> n.Node:
        if isinstance(test, d.Holds):
            return self.decide(test.value, test.span, then, otherwise)
        if isinstance(test, d.Not):
            return self.test(test.operand, span, otherwise, then)
        assert isinstance(test, d.AllOf | d.AnyOf)
        parts: list[d.SignalExpr] = []
        for mixed, group in groupby(test.operands, lambda operand: bool(d.conditions(operand))):
            operands = tuple(group)
            parts += operands if mixed else [type(test)(operands)]
        for part in reversed(parts):
            if isinstance(test, d.AllOf):
                node = then = self.test(part, span, then, otherwise)
            else:
                node = otherwise = self.test(part, span, then, otherwise)
        return node

    def decide(self, test: d.Expr, span: Span, then: n.Node, otherwise: n.Node) -> n.Node:
        if isinstance(test, d.Literal):
            return self.test(d.Tick() if test.value else d.Not(d.Tick()), span, then, otherwise)
        reads = self.reads([test])
        return n.Decide(self.thread, (then, otherwise), reads, span, g.Condition(test, span))

    def assign(self, target: d.Variable, value: d.Expr | None, span: Span, then: n.Node) -> n.Node:
        if value is None:
            return then if self.layout.program.lenient else self.step(g.Unset(target), span, then)
        return self.step(g.Assign(target, value, span), span, then, [value])

    def step(
        self, action: g.Action, span: Span, then: n.Node, values: Iterable[d.Expr] = ()
    ) -> n.Node:
        return n.Step(self.thread, (then,), self.reads(values), span, action)

    def reads(self, values: Iterable[d.Expr]) -> tuple[n.Incarnation, ...]:
        signals = (e.signal for e in d.subexpressions(*values) if isinstance(e, d.ValueOf))
        return tuple(self.bindings[signal] for signal in dict.fromkeys(signals))


def _too_large(program: k.Program) -> CompileError:
    message = f"{program.name} needs more than {limits.CIRCUIT_NODES:,} circuit nodes"
    repair = "nest fewer loops around large parallels, or split the program"
    return CompileError([Diagnostic(program.span, message, repair)])
