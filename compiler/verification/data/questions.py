"""What the verifier asks of z3, in the program's own terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import z3
from oxidd.bcdd import BCDDFunction as Bdd

from reactive.compiler.causality.reach import Search as ControlSearch
from reactive.compiler.decisions.graph import Register
from reactive.compiler.diagnostics import Span
from reactive.compiler.graphs import postorder
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.pipeline import Compilation
from reactive.compiler.verification.budget import SPENT, OutOfTime, Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone
from reactive.compiler.verification.data.expressions import ROUNDING
from reactive.compiler.verification.data.moves import Moves
from reactive.compiler.verification.data.proofs import Search, dead_ends, decide
from reactive.compiler.verification.data.regions import eliminated, leading_to
from reactive.compiler.verification.data.system import System
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.unrolling import Unrolling
from reactive.compiler.verification.model import Budgeted
from reactive.compiler.verification.runs import Finding, Played, Run, World

_CONTROL_SECONDS = 2.0
_MOST_CONTROL_NODES = 3_000
_RETRYING_SECONDS = 4.0
"""The most spent on another run, once one has failed on the machine."""
_MOST_PLAYS = 16
_IDLE_STEPS = 4
_SIMPLIFYING_SECONDS = 1.5
_Key = TypeVar("_Key", bound=Hashable)
Guess = Callable[[int, Sequence[Run]], Finding | None]
"""Plays the runs that it is given, and its own for that turn of the search."""


class Questions:
    def __init__(
        self,
        compilation: Compilation,
        world: World,
        timer: Timer,
        control: Callable[[Timer], Budgeted],
        finishing: bool = False,
        calculates: bool = True,
    ) -> None:
        self._compilation, self._world, self._control = compilation, world, control
        self.system = System(compilation, world, timer, finishing, calculates)
        assumed = (check for check in compilation.kernel.checks if check.property.assumed)
        self._allowed = t.every(t.negated(self.emitted(check.broken)) for check in assumed)
        self._sound = t.negated(t.some(fault.when for fault in self.system.faults))
        self._plain: Questions | None = None
        self._reachable: dict[frozenset[Register], Term] = {}

    def emitted(self, *signals: d.Signal) -> Term:
        return t.some(self.system.outputs.get(signal, t.FALSE) for signal in signals)

    def failing(self, failure: k.Failure, place: Span) -> Term:
        """When the program ends with the failure at this place."""
        assert failure.place.value
        (number,) = self.system.final(failure.place.value)
        return t.both(self.emitted(failure.place), number == failure.places.index(place))

    def faulting(self, wanted: Callable[[object, Span], bool]) -> Term:
        return t.some(when for what, span, when in self.system.faults if wanted(what, span))

    def find(self, check: k.Check, timer: Timer, guess: Guess) -> Finding:
        """A run that breaks the property, or in which it cannot even be evaluated."""
        broken, whole = self.emitted(check.broken), check.property.span
        within = self.faulting(
            lambda _, s: s.source is whole.source and whole.start <= s.start < whole.end
        )
        cone, guessed = self.cone([broken, within], timer), None

        def is_guessed(turn: int, runs: Sequence[Run]) -> bool:
            nonlocal guessed
            return bool(guessed := guess(turn, runs))

        found = decide(cone, t.either(broken, within), timer, is_guessed)
        if guessed:
            return guessed
        if not found:
            is_plain = cone.unmodelled and self._needs_no_arithmetic(check.broken, timer)
            return Finding(unmodelled=() if is_plain else cone.unmodelled)
        finding = self._played(found, t.either(broken, within), broken, check.broken, timer)
        if finding.unknown and finding.played and finding.played.run.rests_on:
            with suppress(OutOfTime):
                return guess(0, ()) or finding
        return finding

    def _needs_no_arithmetic(self, broken: d.Signal, timer: Timer) -> bool:
        timer = timer.part(_SIMPLIFYING_SECONDS)
        with suppress(*SPENT):
            given = self._compilation, self._world, timer, self._control
            self._plain = plain = self._plain or Questions(*given, calculates=False)
            cone = plain.cone([goal := plain.emitted(broken)], timer)
            return not (cone.unmodelled or decide(cone, goal, timer))
        return False

    def _played(
        self, found: Unrolling, met: Term, goal: Term, signal: d.Signal | None, timer: Timer
    ) -> Finding:
        """Plays the run. If it fails, looks for one with no fault, and by what Python has done."""
        first = played = self._play(found, met, signal, timer)
        timer, tried = timer.part(_RETRYING_SECONDS), list[Run]()
        search = None
        with suppress(OutOfTime):
            while played.missed and not played.raised and played.run not in tried[1:]:
                if len(tried) == _MOST_PLAYS:
                    break
                tried.append(played.run)
                sound = t.both(self._allowed, self._sound)
                search = search or Search(Cone(self.system, [goal], sound), goal)
                if not search.unrolling.learn(played.calls) and (played.run.rests_on or tried[1:]):
                    break
                played = self._play(search.find(timer), goal, signal, timer)
        return Finding(first, first.missed) if played.missed else Finding(played)

    def _play(self, found: Unrolling, goal: Term, signal: d.Signal | None, timer: Timer) -> Played:
        run = found.run(goal, timer)
        timer.budget.progress(f"playing a run of {len(run):,} instants")
        played = self._world.play(self._compilation, run, signal)
        if signal or played.missed:
            return played
        # The machine gives no sign of being where the search meant, so nothing may be in doubt.
        found.learn(played.calls)
        if ROUNDING in found.cone.unmodelled:
            return replace(played, missed="rounding may take the machine elsewhere")
        if run.rests_on and (names := found.still_rests_on(goal, timer)):
            return replace(played, missed=f"it rests on what {' and '.join(names)} would give")
        return played

    def find_dead_end(
        self, check: k.Check, doomed: tuple[Budgeted, Bdd] | None, faulty: bool, timer: Timer
    ) -> Finding:
        """For `possible`. From the `doomed` states, control alone shows that there is no way."""
        assert check.trigger
        unmet, target = self.emitted(check.broken), self.emitted(check.trigger)
        usable = t.negated(self.faulting(lambda what, _: faulty or isinstance(what, str)))
        lost = self._term(*doomed) if doomed else t.FALSE
        cone = self.cone([unmet, target, usable, lost], timer)

        def dead_end(outside: Term, seconds: float) -> Finding | None:
            goal = t.both(unmet, cone.following(outside))
            if found := decide(cone, goal, timer.part(seconds)):
                return self._played(found, goal, goal, None, timer)
            return None

        def shown(stuck: Term) -> Finding | None:
            with suppress(OutOfTime):
                finding = None if stuck is t.FALSE else dead_end(stuck, timer.left / 4)
                return finding if finding and not finding.unknown else None
            return None

        if finding := shown(lost):
            return finding
        with suppress(OutOfTime):
            if cone.can_leap or any(cell.is_timer for cell in cone.cells):
                moves = Moves(cone, t.FALSE, [unmet, target, usable])
                if (stuck := dead_ends(moves, timer.part(timer.left / 4))) is None:
                    return Finding(unmodelled=cone.unmodelled)
                if finding := shown(stuck):
                    return finding
        sure = t.FALSE
        for steps, sure in enumerate(leading_to(cone, target, usable, timer, True), 1):
            timer.budget.progress(f"{steps} steps back from it")
            with suppress(OutOfTime):
                goal = t.both(unmet, t.negated(cone.following(sure)))
                if steps.bit_count() == 1 and not decide(cone, goal, timer.part(steps / 8)):
                    return Finding(unmodelled=cone.unmodelled)
        if not decide(cone, t.both(unmet, t.negated(cone.following(sure))), timer):
            return Finding(unmodelled=cone.unmodelled)
        perhaps = sure
        if cone.unknowns or usable is not t.TRUE:
            perhaps = [t.FALSE, *leading_to(cone, target, usable, timer, False)][-1]
        names = " and ".join(cone.functions) or "arithmetic that may fail, or is not linear"
        return dead_end(t.negated(perhaps), timer.left) or Finding(unknown=f"it rests on {names}")

    def rules_out(self, goal: Term, timer: Timer) -> bool:
        return not decide(self.cone([goal], timer), goal, timer)

    def lasts(self, instants: int, timer: Timer) -> bool:
        """Whether some run keeps the assumptions for so many steps."""
        search = Unrolling(Cone(self.system, [], self._allowed), True, brisk=False)
        for _ in range(instants):
            search.extend()
        return search.meets(t.TRUE, timer.left) is not False

    def impasse(self, timer: Timer) -> int | None:
        """The length of a run from which no instant keeps the assumptions."""
        cone = self.cone([], timer)
        allowed, unknowns = cone.without_functions(cone.allowed)
        free = [*cone.inputs, *unknowns]
        goes_on = eliminated(z3.Exists(free, allowed), timer) if free else allowed
        found = decide(cone, goal := t.negated(cone.following(goes_on)), timer)
        return len(found.run(goal, timer)) if found else None

    @property
    def longest_wait(self) -> int:
        """The instants of the longest delay in time, or 0 if there is no rate."""
        return math.ceil(max([0, *self.system.clock.lengths]) * (self._world.rate or 0) / 10**9)

    def opening(self, check: k.Check, timer: Timer) -> Run | None:
        """A short run in whose last instant the premise of a deadline holds."""
        with suppress(OutOfTime):
            if check.property.deadline and check.trigger:
                goal = self.emitted(check.trigger)
                return Search(self.cone([goal], timer), goal).find(timer).run(goal, timer)
        return None

    def survey(
        self, goals: Mapping[_Key, Term], timer: Timer, tidy: bool
    ) -> dict[_Key, Run | Sequence[str]]:
        """For each goal that is decided in time, a run that is not played, or what the proof that
        there is none leaves out."""
        answers: dict[_Key, Run | Sequence[str]] = {}

        def note(found: Unrolling, met: Mapping[_Key, Term]) -> None:
            run = found.run(t.every(met.values()), timer, tidy)
            for key, goal in met.items():
                cone = Cone(self.system, [goal], self._allowed)
                doubts = [name for name in run.rests_on if name in cone.functions]
                doubts += [ROUNDING] * (ROUNDING in cone.unmodelled)
                answers[key] = replace(run, rests_on=doubts)

        # Most goals are met by short runs, and one run meets many.
        found, idle = Unrolling(Cone(self.system, goals.values(), self._allowed), True), 0
        part = timer.part(timer.left * 2 / 3)
        while len(answers) < len(goals) and idle < _IDLE_STEPS and part.left > 0:
            found.extend()
            idle += 1
            left = {key: goal for key, goal in goals.items() if key not in answers}
            while left and found.meets(t.some(left.values()), part.left):
                note(found, {key: left.pop(key) for key in found.met(left)})
                idle = 0
        left = {key: goal for key, goal in goals.items() if key not in answers}
        for done, (key, goal) in enumerate(left.items()):
            with suppress(OutOfTime):
                timer.check()
                cone = self.cone([goal], timer)
                if far := decide(cone, goal, timer.part(timer.left / min(len(left) - done, 3))):
                    note(far, {key: goal})
                else:
                    answers[key] = cone.unmodelled
        return answers

    def cone(self, roots: Iterable[Term], timer: Timer) -> Cone:
        cone = Cone(self.system, roots, self._allowed)
        cone.learn(lambda registers: self._control_states(registers, timer))
        return cone

    def _control_states(self, registers: Sequence[Register], timer: Timer) -> Term:
        if (key := frozenset(registers)) not in self._reachable:
            self._reachable[key] = t.TRUE
            with suppress(*SPENT):
                model = self._control(timer.part(min(_CONTROL_SECONDS, timer.left / 4)))
                bits = {bit for register in registers for bit in model.bits[register]}
                search = ControlSearch(model, map(model.manager.var, sorted(bits)))
                for _ in search.rings():
                    model.tidy()
                others = model.all(map(model.manager.var, sorted(search.variables - bits)))
                if (states := search.reached.exists(others)).node_count() <= _MOST_CONTROL_NODES:
                    self._reachable[key] = self._term(model, states)
        return self._reachable[key]

    def _term(self, model: Budgeted, states: Bdd) -> Term:
        bits = {
            bit: t.some(c.now for value, c in enumerate(cells, 1) if value >> power & 1)
            for register, cells in self.system.registers.items()
            for power, bit in enumerate(reversed(model.bits[register]))
        }
        terms: dict[Bdd, Term] = {}
        for node in postorder([states], lambda each: each.cofactors() or ()):
            if (variable := node.node_var()) is None:
                terms[node] = t.truth(node.satisfiable())
            else:
                high, low = node.cofactors() or (node, node)
                terms[node] = t.choice(bits[variable], terms[high], terms[low])
        return terms[states]
