"""Shows that no run reaches a goal, or finds one that does.

Bounded search takes turns with two ways to prove: k-induction, which knows functions and products
exactly, and z3's Horn-clause engine, which invents invariants. Where delays and retries count, a
graph of the moves suggests an invariant, or a long run, and z3 checks either.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

import z3

from reactive.compiler.verification.budget import OutOfTime, Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone, ask, solver
from reactive.compiler.verification.data.moves import Moves, Unruly
from reactive.compiler.verification.data.ramps import bounds
from reactive.compiler.verification.data.stalling import stalled
from reactive.compiler.verification.data.steering import can_steer, doomed
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.unrolling import Unrolling
from reactive.compiler.verification.data.zones import Zones
from reactive.compiler.verification.runs import Run

_FIRST_TURN_SECONDS = 0.5
_FIRST_DEPTH = 12
_MOVES_SECONDS, _DEADLINE_SECONDS = 2.0, 7.0
"""For the graph in each turn. It often ends early, and nothing else adds up a mission's delays."""

Meanwhile = Callable[[int, Sequence[Run]], bool]
"""It is given the number of each turn that does not decide, and runs that may meet the goal. If it
has an answer of its own it gives True, and `decide` gives None."""


def decide(
    cone: Cone, goal: Term, timer: Timer, meanwhile: Meanwhile = lambda *_: False
) -> Unrolling | None:
    """The search whose last instant meets the goal, or None if no run does. It may time out."""
    runs, steps = Search(cone, goal), Unrolling(cone, False)
    reaches: bool | None = None
    moves: Moves | None = None
    has_counts = cone.can_leap
    share = _DEADLINE_SECONDS if any(cell.is_deadline for cell in cone.cells) else _MOVES_SECONDS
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
        if _bound(cone, timer.part(2 * seconds)):
            steps = Unrolling(cone, False)
            if _inducts(steps, goal, 0, timer.part(seconds)):
                return None
        timer.check()
        if reaches is None:
            reaches = _horn(cone, goal, timer.part(seconds), turn)
            if reaches is False:
                return None
        found: Unrolling | Run | bool = False
        with suppress(OutOfTime):
            if has_counts:
                moves = moves or Moves(cone, goal)
                found, has_counts = _by_moves(moves, timer.part(max(share, seconds))), False
        if isinstance(found, Unrolling):
            return found
        if found is True or meanwhile(turn, [found] if isinstance(found, Run) else []):
            return None
    raise AssertionError


def _bound(cone: Cone, timer: Timer) -> bool:
    """Whether the cone has just learned bounds on its numbers."""
    with suppress(OutOfTime):
        if not cone.is_bounded:
            known, cone.is_bounded = bounds(cone, timer), True
            if known is not t.TRUE and _is_proof(cone, known, t.FALSE, timer):
                cone.invariant = t.both(cone.invariant, known)
                return True
    return False


def _by_moves(moves: Moves, timer: Timer) -> Unrolling | Run | bool:
    """A run, a guess at one, or whether it is proved that there is none."""
    while True:
        with suppress(Unruly):
            if _reached(moves, timer):
                return True
            found = None
            with suppress(OutOfTime):
                found = stalled(moves, timer.part(timer.left / 4) if moves.is_coarse else timer)
            if isinstance(found, Unrolling) or (found and not moves.is_coarse):
                return found
            timer.check()
            if not moves.is_coarse:
                return False
            moves.refine()


def dead_ends(moves: Moves, timer: Timer) -> Term | None:
    """Some states from which no run leads to a target, or None if it is proved that there are none.

    The moves have the marks that `steering` names.
    """
    while True:
        with suppress(Unruly):
            if (reached := _reached(moves, timer)) and can_steer(moves, reached, timer):
                return None
            if not moves.is_coarse:
                return t.some(map(moves.being, doomed(reached))) if reached else t.FALSE
            moves.refine()


def _reached(moves: Moves, timer: Timer) -> Zones | None:
    """Bounds that no run leaves, if they keep it from the goal."""
    zones = Zones(moves)
    is_apart = zones.spread(partial(moves.leaving, timer=timer), timer)
    return zones if is_apart and _is_proof(moves.cone, zones.claim(), moves.goal, timer) else None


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


def _horn(cone: Cone, goal: Term, timer: Timer, turn: int) -> bool | None:
    """Whether the goal can be reached if functions may change between instants."""
    nows = [cell.now for cell in cone.cells]
    afters = [t.fresh(now) for now in nows]
    if not nows:
        return None
    holds = z3.FreshFunction(*[now.sort() for now in nows], z3.BoolSort())
    instant = t.both(cone.invariant, cone.allowed, cone.congruence())
    # With leaps, a long wait is one step, and the engine need not count its way through it.
    can, values = cone.leaping(more := z3.FreshInt())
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
    """A guessed invariant is checked by the plain solver, which is far simpler."""
    checker = solver()
    escapes = t.both(claim, cone.allowed, t.either(goal, t.negated(cone.following(claim))))
    checker.add(cone.invariant, t.either(t.both(cone.start, t.negated(claim)), escapes))
    return ask(checker, max(timer.left, _FIRST_TURN_SECONDS)) is False
