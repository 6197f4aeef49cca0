"""Shows that no run reaches a goal, or finds one that does.

Bounded search takes turns with two ways to prove: k-induction, which knows functions and products
exactly, and z3's Horn-clause engine, which invents invariants, such as how two timers relate.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

import z3

from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone, ask, solver
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.unrolling import Unrolling

_FIRST_TURN_SECONDS = 0.5
_FIRST_DEPTH = 12


def decide(
    cone: Cone, goal: Term, timer: Timer, meanwhile: Callable[[int], bool] = lambda _: False
) -> Unrolling | None:
    """The search whose last instant meets the goal, or None if no run does. It may time out.

    `meanwhile` is given the number of each turn that does not decide. It gives True if it has
    an answer of its own, and then this gives None.
    """
    runs, steps = Search(cone, goal), Unrolling(cone, False)
    reaches: bool | None = None
    for turn in count():
        seconds = _FIRST_TURN_SECONDS * 2**turn
        timer.budget.progress(f"no run of {runs.cleared} steps gets there")
        part = timer.part(seconds)
        while part.left > 0 and runs.cleared < _FIRST_DEPTH << turn:
            if runs.deepen(min(seconds, timer.left)):
                return runs.unrolling
            if not turn and _inducts(steps, goal, runs.cleared, part):
                return None
        if not reaches and _inducts(steps, goal, runs.cleared, timer.part(seconds / 2)):
            return None
        timer.check()
        if reaches is None:
            reaches = _horn(cone, goal, timer.part(seconds), turn)
            if reaches is False:
                return None
        if meanwhile(turn):
            return None
    raise AssertionError


def _inducts(steps: Unrolling, goal: Term, cleared: int, timer: Timer) -> bool:
    """Whether `cleared` steps that miss the goal, from any state, are followed only by another."""
    while len(steps.frames) <= cleared:
        if steps.frames:
            steps.solver.add(t.negated(steps.at(goal)))
        steps.extend()
    return timer.left > 0 and steps.meets(goal, timer.left) is False


class Search:
    def __init__(self, cone: Cone, goal: Term) -> None:
        self.unrolling, self._goal = Unrolling(cone, True), goal
        self.cleared = 0
        """No run of this many steps, or fewer, gets there."""

    def deepen(self, seconds: float) -> bool:
        if len(self.unrolling.frames) == self.cleared:
            self.unrolling.extend()
        met = self.unrolling.meets(self._goal, seconds)
        self.cleared += met is False
        return bool(met)

    def find(self, timer: Timer) -> Unrolling:
        while not self.deepen(timer.left):
            timer.check()
        return self.unrolling


def holds_densely(cone: Cone, goal: Term, timer: Timer, turn: int) -> bool:
    """Whether no run gets there even if a leap may end between two instants.

    That is too coarse for a deadline that is exact to the instant. But the engine finds how delays
    add up far sooner in real numbers than in whole ones. The cone's time must be dense.
    """
    return _horn(cone, goal, timer, turn, dense=True) is False


def _horn(cone: Cone, goal: Term, timer: Timer, turn: int, dense: bool = False) -> bool | None:
    """Whether the goal can be reached if functions may change between instants."""
    nows = [cell.now for cell in cone.cells]
    afters = [t.fresh(now) for now in nows]
    if not nows:
        return None
    holds = z3.FreshFunction(*[now.sort() for now in nows], z3.BoolSort())
    instant = t.both(cone.invariant, cone.allowed, cone.congruence())
    # With leaps, a long wait is one step, and the engine need not count its way through it.
    can, values = cone.leaping(more := z3.FreshReal() if dense else z3.FreshInt())
    if not cone.can_leap:
        can, values = t.TRUE, [cell.next for cell in cone.cells]
    moves = t.both(can, *[after == value for after, value in zip(afters, values, strict=True)])

    def rule(body: Term, head: Term) -> Term:
        plain, unknowns = cone.without_functions(z3.Implies(body, head))
        return z3.ForAll([*nows, *afters, more, *cone.inputs, *unknowns], plain)

    engine = solver("HORN")
    # Each way of generalising diverges on some programs, so they take turns.
    engine.set("spacer.global", turn % 2 == 1, "spacer.random_seed", turn)
    engine.add(rule(cone.start, holds(*nows)))
    engine.add(rule(t.both(holds(*nows), instant, moves), holds(*afters)))
    engine.add(rule(t.both(holds(*nows), instant, goal), t.FALSE))
    solved = ask(engine, timer.left)
    if not solved:
        return None if solved is None else True
    return False if _is_proof(cone, engine.model().eval(holds(*nows)), goal, timer) else None


def _is_proof(cone: Cone, claim: Term, goal: Term, timer: Timer) -> bool:
    """The engine's invariant is checked by the plain solver, which is far simpler."""
    checker = solver()
    escapes = t.both(claim, cone.allowed, t.either(goal, t.negated(cone.following(claim))))
    checker.add(cone.invariant, t.either(t.both(cone.start, t.negated(claim)), escapes))
    return ask(checker, max(timer.left, _FIRST_TURN_SECONDS)) is False
