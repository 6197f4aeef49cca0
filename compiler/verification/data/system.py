"""One instant as formulas: each cell's next value, each output and each fault.

They come from the sequential code, which is what machines run. Its graph has no cycle, so a node
has a condition under which it runs, and a place holds what the last store that ran put there.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import z3

from reactive.compiler.decisions import graph as g
from reactive.compiler.decisions.control import Extent
from reactive.compiler.diagnostics import Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.layout import Layout, initialised
from reactive.compiler.limits import stack_room
from reactive.compiler.pipeline import Compilation
from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.expressions import NAN, ROUNDING, Evaluator
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.values import LENGTH, REALS, Value
from reactive.compiler.verification.runs import Free, World


@dataclass(eq=False)
class Cell:
    """A leaf of the state."""

    now: Term
    bit: int
    initial: Term | None
    invariant: Term = t.TRUE
    next: Term = None
    register: g.Register | None = None
    step: Term | None = None
    """What a counter loses at a time, if that is fixed."""
    is_reset: Term = t.FALSE
    is_read: Term = t.FALSE
    """Of a counter, before it is reset."""
    is_alive: Term = t.TRUE
    """False where the state is outside its scope."""
    rounds: int = 0
    """The most that a counter of a `repeat` or a `retry` starts with, if that is fixed."""
    is_timer: bool = False
    is_deadline: bool = False


class Fault(NamedTuple):
    what: object
    """A variable that is read unset, a signal that is emitted twice, or some words."""
    span: Span
    when: Term


class _Store(NamedTuple):
    node: int
    when: Term
    value: Any


class System(Evaluator):
    def __init__(
        self,
        compilation: Compilation,
        world: World,
        timer: Timer,
        finishing: bool,
        calculates: bool,
    ) -> None:
        """Unless it is `finishing`, the host never aborts the whole program."""
        super().__init__(program := compilation.kernel, world, calculates)
        self.program, self._circuit = program, compilation.circuit
        self.cells: list[Cell] = []
        self.inputs: list[tuple[Term, int]] = []
        self.received: dict[d.Signal, tuple[Term, Value]] = {}
        self.sensors: dict[d.External, Value] = {}
        self.constants: dict[d.External, Value] = {}
        """Those that the world does not know."""
        self.outputs: dict[d.Signal, Term] = {}
        self.faults: list[Fault] = []
        self.ghosts: list[Cell] = []
        """Each holds what a function gives for the state, which a proof may then speak of."""
        self.gap: Term | None = None
        self.registers = {r: self._register(r) for r in self._circuit.control.registers}
        self._first = self._was(self._circuit.control.root, 0, 1)
        self._never = None if finishing else program.finish
        self._safe = initialised(program)
        self._given: dict[object, Value] = {}
        self._before: dict[object, Value] = {}
        self._kept: dict[object, list[Cell]] = {}
        self._stores: dict[object, list[_Store]] = {}
        self._merged: dict[tuple[int, int, int], tuple[Value, Value]] = {}
        """What each store makes of a value, and that value, whose identity is in the key."""
        self._calls: dict[d.Apply, None] = {}
        self._looks: dict[d.Variable, list[Term]] = {}
        self._counting: set[d.Variable] = set()
        self._span, self._ancestors, self._dominators = program.span, [0], [0]
        self._node = 0
        with stack_room():
            self._begin(compilation.layout)
            self._run(compilation.unoptimised, timer)
            self._end()

    # The state and the inputs.

    def _cell(self, now: Term, initial: Term | None) -> Cell:
        self.cells.append(Cell(now, bit := self.reads.bit(), initial))
        self.reads.mark(now, bit)
        return self.cells[-1]

    def _register(self, register: g.Register) -> list[Cell]:
        """A cell for each value but 0."""
        cells = [self._cell(z3.FreshBool(), t.FALSE) for _ in range(1, register.size)]
        for cell in cells:
            cell.register = register
        cells[0].invariant = t.at_most_one([cell.now for cell in cells])
        return cells

    def _cells(self, type: str, known: bool) -> list[Cell]:
        shapes, cells = self.shapes, []
        for leaf, now, zero in zip(
            shapes.leaves(type), shapes.fresh(type), shapes.zero(type), strict=True
        ):
            cells.append(cell := self._cell(now, zero if known else None))
            cell.next, cell.invariant = now, shapes.domain(leaf, now)
        return cells

    def _input(self, type: str) -> Value:
        value = self.shapes.fresh(type)
        for leaf, term in zip(self.shapes.leaves(type), value, strict=True):
            self.inputs.append((term, bit := self.reads.bit()))
            self.reads.mark(term, bit)
            self.facts.append((bit, self.shapes.domain(leaf, term)))
        return value

    def _begin(self, layout: Layout) -> None:
        for variable in layout.variables:
            self._kept[variable] = self._cells(variable.type, True)
            if variable not in self._safe and not self.program.lenient:
                self._kept[variable, "set"] = self._cells("boolean", True)
        self._meet_constants(layout)
        self._before = {key: tuple(c.now for c in cells) for key, cells in self._kept.items()}
        for signal, initial in self.program.signals:
            value = self.value(initial, self._first) if initial else None
            for place in (signal.value, signal.previous):
                if value and place in self._before:
                    self._before[place] = _either(self._first, value, self._before[place])
            if signal.is_input:
                self._receive(signal)
        for relation in self.program.relations:
            if isinstance(relation, k.Exclusion):
                present = [self.received[signal][0] for signal in relation.signals]
                self._promise(t.some(present), t.at_most_one(present))
            else:
                one, other = (self.received[s][0] for s in (relation.premise, relation.consequence))
                self._promise(one, t.implies(one, other))
        for site in self._circuit.layout.execs:
            self._task(site)

    def _meet_constants(self, layout: Layout) -> None:
        """Constant lists must be known before any element is read, as a variable may hold one."""
        for each in layout.externals:
            if each.kind == "constant" and LENGTH in self.shapes.leaves(str(each.type)):
                self.given(d.Constant(each, str(each.type)))

    def _receive(self, signal: d.Signal) -> None:
        (present,), value = self._input("boolean"), self._input(signal.type) if signal.type else ()
        self.received[signal] = t.FALSE if signal is self._never else present, value
        for key, new in ((signal.value, value), ((signal.value, "set"), (t.TRUE,))):
            if key in self._before:
                self._before[key] = _either(present, new, self._before[key])

    def _task(self, site: k.Exec) -> None:
        """Only a task that runs has news, and it brings its references back when it returns."""
        runs = self._rests_in(site)
        for signal in filter(None, (site.returned, site.failed, site.feedback)):
            self._promise(self.received[signal][0], t.implies(self.received[signal][0], runs))
        returned = self.received[site.returned][0]
        for signal, (present, _) in self.received.items():
            if signal.name.rpartition(".")[0] == site.returned.name:
                self._promise(t.either(present, returned), present == returned)

    def _promise(self, about: Term, fact: Term) -> None:
        self.facts.append((self.reads.of(about), fact))

    def given(self, expr: d.Constant | d.Sensor | d.Elapsed) -> Value:
        # An observer declares its own, which are the program's if they have the same names.
        key = expr if isinstance(expr, d.Elapsed) else _named(expr.external)
        if key not in self._given:
            if isinstance(expr, d.Elapsed):
                self._given[key] = (self._elapsed(),)
            elif isinstance(expr, d.Sensor):
                self._given[key] = self.sensors[expr.external] = self._input(expr.type)
            else:
                self._given[key] = self._constant(expr.external, expr.type)
        return self._given[key]

    def _elapsed(self) -> Term:
        if (step := self.clock.period) is None:
            (step,) = self._input(d.NANOSECONDS)
            self.gap = step
            self._promise(step, step >= 0)
        elapsed = t.choice(self._first, self.clock.length(0), step)
        return self.reads.mark(elapsed, self.unmodelled[ROUNDING] * self.clock.rounds)

    def _constant(self, external: d.External, type: str) -> Value:
        # Python knows if two members of an enum are one. Without it, the name must do.
        if (value := self.world.constant(external)) is Free and "." in external.name:
            value = external.name.partition(".")[2]
        cells = self._cells(type, False)
        if value is Free:
            self.constants[external] = tuple(cell.now for cell in cells)
        elif type in REALS and self.shapes.simple(value, type) is None:
            # Infinity compares as some real number would, except with itself.
            self.reads.mark(cells[0].now, self.unmodelled[NAN])
        known = self.shapes.known(None if value is Free else value, type, keep=True)
        return tuple(c.now if leaf is None else leaf for c, leaf in zip(cells, known, strict=True))

    # The graph.

    def _run(self, root: g.Node, timer: Timer) -> None:
        order = g.nodes(root)[::-1]
        number = {node: index for index, node in enumerate(order)}
        followers = [0] * len(order)
        """Of each node, those on every path from it."""
        for index in reversed(range(len(order))):
            onward = -1 if order[index].targets else 0
            for target in order[index].targets:
                onward &= followers[number[target]]
            followers[index] = onward | 1 << index
        entering: list[list[Term]] = [[t.TRUE], *[[] for _ in order[1:]]]
        self._ancestors, self._dominators = [0] * len(order), [0, *[-1] * len(order[1:])]
        whens: list[Term] = []
        for index, node in enumerate(order):
            timer.check()
            above = self._dominators[index].bit_length() - 1
            # Where paths meet again, the tests between them no longer matter.
            meets = index and followers[above] >> index & 1
            whens.append(when := whens[above] if meets else t.some(entering[index]))
            self._node = index
            for target, test in zip(node.targets, self._step(node, when), strict=True):
                entering[number[target]].append(t.both(when, test))
                self._ancestors[number[target]] |= self._ancestors[index] | 1 << index
                self._dominators[number[target]] &= self._dominators[index] | 1 << index

    def _step(self, node: g.Node, when: Term) -> list[Term]:
        """The test on each edge."""
        if when is t.FALSE:
            return [t.FALSE] * len(node.targets)
        if isinstance(node, g.Switch):
            cases = zip(node.starts, node.stops, strict=True)
            return self._holds(node.register, list(cases))
        if isinstance(node, g.Branch):
            if isinstance(node.test, g.Received):
                test = self.received[node.test.signal][0]
            else:
                (test,) = self._evaluate(node.test.value, node.test.span, when)
            return [test, t.negated(test)]
        if isinstance(node, g.Act):
            self._act(node.action, when)
        return [t.TRUE] * len(node.targets)

    def _act(self, action: g.Action, when: Term) -> None:
        match action:
            case g.Set():
                self._store(action.register, when, action.value)
            case g.Assign(variable=variable):
                value = self._evaluate(action.value, action.span, when)
                self._assign(variable, when, value)
                if _counts_down(action):
                    self._counting.add(variable)
                else:
                    self._store((variable, "reset"), when, value)
            case g.Unset():
                self._store((action.variable, "set"), when, (t.FALSE,))
            case g.Copy(target=target, source=source):
                self._store(target, when, self._read(source))
                is_set = self._read((source, "set")) if (source, "set") in self._kept else (t.TRUE,)
                self._store((target, "set"), when, is_set)
            case g.Call():
                for argument in action.arguments:
                    self._evaluate(argument, action.span, when)
                for variable in action.references:
                    result, name = self.shapes.fresh(variable.type), action.procedure.name
                    self._assign(variable, when, self.unknown(result, variable.type, name, True))
            case g.StartTask(site=site):
                for argument in site.arguments:
                    self._evaluate(argument, site.span, when)
            case g.Output(signal=signal):
                self.outputs[signal] = t.either(self.outputs.get(signal, t.FALSE), when)
            case g.EmittedTwice():
                self.faults.append(Fault(action.signal, action.span, when))

    def _evaluate(self, expr: d.Expr, span: Span, when: Term) -> Value:
        self._span = span
        self._calls |= dict.fromkeys(e for e in d.subexpressions(expr) if isinstance(e, d.Apply))
        return self.value(expr, when)

    def fault(self, what: object, when: Term) -> None:
        if when is not t.FALSE:
            self.faults.append(Fault(what, self._span, when))

    # Places.

    def _assign(self, variable: d.Variable, when: Term, value: Value) -> None:
        self._store(variable, when, value)
        self._store((variable, "set"), when, (t.TRUE,))

    def _store(self, place: object, when: Term, value: Any) -> None:
        self._stores.setdefault(place, []).append(_Store(self._node, when, value))

    def _earlier(self, place: object) -> list[_Store]:
        """The stores that can be the last before this node."""
        ancestors, dominators = self._ancestors[self._node], self._dominators[self._node]
        found: list[_Store] = []
        for store in reversed(self._stores.get(place, ())):
            if dominators >> store.node & 1:
                return [store._replace(when=t.TRUE), *found[::-1]]
            if ancestors >> store.node & 1:
                found.append(store)
        return found[::-1]

    def stored(self, variable: d.Variable, when: Term) -> Value:
        if (variable, "set") in self._kept:
            self.fault(variable, t.both(when, t.negated(self._read((variable, "set"))[0])))
        if variable.kind == "counter":
            resets = t.some(store.when for store in self._earlier((variable, "reset")))
            self._looks.setdefault(variable, []).append(t.both(when, t.negated(resets)))
        return self._read(variable)

    def _read(self, place: Any) -> Value:
        value = self._before.get(place) or self.shapes.zero(place.type)
        for store in self._earlier(place):
            if (key := (id(store.when), id(store.value), id(value))) not in self._merged:
                self._merged[key] = _either(store.when, store.value, value), value
            value = self._merged[key][0]
        return value

    def _was(self, register: g.Register, start: int, stop: int) -> Term:
        values = [cell.now for cell in self.registers.get(register, ())]
        if not start:
            return t.negated(t.some(values[stop - 1 :]))
        return t.some(values[start - 1 : stop - 1])

    def _holds(self, register: g.Register, ranges: list[tuple[int, int]]) -> list[Term]:
        stores = self._earlier(register)
        last: dict[int, list[Term]] = {}
        for place, store in enumerate(stores):
            later = (
                s.when for s in stores[place + 1 :] if self._ancestors[s.node] >> store.node & 1
            )
            last.setdefault(store.value, []).append(t.both(store.when, t.negated(t.some(later))))
        kept = t.negated(t.some(store.when for store in stores))
        return [
            t.either(
                *[when for value in range(start, stop) for when in last.get(value, ())],
                t.both(kept, self._was(register, start, stop)),
            )
            for start, stop in ranges
        ]

    # The next state.

    def final(self, variable: d.Variable) -> Value:
        return self._read(variable)

    def _end(self) -> None:
        owners = self._circuit.control.owners

        def lasts(extent: Extent | None) -> Term:
            if extent is None:
                return t.TRUE
            (inside,) = self._holds(extent.register, [(extent.start, extent.stop)])
            return t.both(inside, lasts(owners.get(extent.register)))

        for register, cells in self.registers.items():
            # As in the decision diagrams, a register that means nothing holds 0.
            meaningful = lasts(owners.get(register))
            values = self._holds(register, [(v, v + 1) for v in range(1, register.size)])
            for cell, value in zip(cells, values, strict=True):
                cell.next = t.both(meaningful, value)
        for place, cells in self._kept.items():
            for cell, value in zip(cells, self._read(place), strict=True):
                cell.next = value
            if isinstance(place, d.Variable) and place.kind == "counter":
                self._counter(cells[0], place)
        self._find_scopes()
        self._add_ghosts()

    def _counter(self, cell: Cell, counter: d.Variable) -> None:
        resets = self._stores.get((counter, "reset"), [])
        if counter in self._counting:
            cell.is_timer = counter.type == d.NANOSECONDS
            cell.step = self.clock.period if cell.is_timer else z3.IntVal(1)
        cell.is_read = t.some(self._looks.get(counter, ()))
        cell.is_reset = t.some(reset.when for reset in resets)
        lengths = [t.number(reset.value[0]) for reset in resets]
        if None not in lengths:
            longest = max([Fraction(0), *filter(None, lengths)])
            cell.invariant = cell.now <= cell.now.sort().cast(longest)
            cell.rounds = int(longest)

    def _find_scopes(self) -> None:
        def mark(variable: d.Variable | None, is_alive: Term, is_delay: bool = False) -> None:
            for cell in (*self._kept.get(variable, ()), *self._kept.get((variable, "set"), ())):
                cell.is_alive, cell.rounds = is_alive, 0 if is_delay else cell.rounds

        for statement in k.walk(self.program.body):
            if isinstance(statement, k.VariableScope):
                for variable, _ in statement.variables:
                    mark(variable, self._rests_in(statement))
            for case in statement.cases if isinstance(statement, k.Abort) else ():
                if case.count:
                    mark(case.count.counter, self._rests_in(k.children(statement)[0]), True)
        for deadline in self.program.deadlines:
            (cell,) = self.registers[self._circuit.control.remembered[deadline.is_open]]
            mark(deadline.counter, cell.now, True)
            self._kept[deadline.counter][0].is_deadline = not deadline.assumed

    def _rests_in(self, statement: k.Statement) -> Term:
        extents = self._circuit.enclosing(self._circuit.extents.get(statement))
        return (
            t.every(self._was(e.register, e.start, e.stop) for e in extents) if extents else t.FALSE
        )

    def _add_ghosts(self) -> None:
        calls = [call for call in self._calls if self._is_of_the_state(call)]
        after = list(self._applied(calls))
        state = {place: tuple(cell.now for cell in cells) for place, cells in self._kept.items()}
        ending, self._before, self._node = (self._before, self._node), state, 0
        for now, then in zip(list(self._applied(calls)), after, strict=True):
            if now.get_id() in self.unknowns:
                self.ghosts.append(ghost := self._cell(t.fresh(now), None))
                ghost.next, ghost.invariant = then, ghost.now == now
        self._before, self._node = ending

    def _applied(self, calls: list[d.Apply]) -> Iterator[Term]:
        return (leaf for call in calls for leaf in self.value(call, t.FALSE))

    def _is_of_the_state(self, call: d.Apply) -> bool:
        return not any(
            isinstance(part, d.Sensor | d.Elapsed)
            or (isinstance(part, d.Read) and part.variable not in self._kept)
            for part in d.subexpressions(call)
        )


def _either(test: Term, then: Value, otherwise: Value) -> Value:
    return tuple(t.choice(test, one, other) for one, other in zip(then, otherwise, strict=True))


def _named(external: d.External) -> tuple[object, ...]:
    return external.kind, external.provider, external.name, external.imported, external.type


def _counts_down(action: g.Assign) -> bool:
    value = action.value
    is_less = isinstance(value, d.Binary) and value.operator == "-"
    return is_less and d.operands(value)[0] == d.Read(action.variable, action.variable.type)
