"""The states that lead to a target, found backwards by eliminating quantifiers."""

from __future__ import annotations

from collections.abc import Iterator

import z3

from reactive.compiler.verification.budget import OutOfTime, Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import LONGEST_WAIT, Cone, ask, solver
from reactive.compiler.verification.data.terms import Term


def leading_to(cone: Cone, target: Term, usable: Term, timer: Timer, sure: bool) -> Iterator[Term]:
    """Growing sets of states. If it ends, the last has them all, within the cone's invariant.

    A `sure` run takes only `usable` instants, and gets there whatever the unknowns are.
    """
    more, nows = z3.FreshInt(), [cell.now for cell in cone.cells]
    can, afters = cone.leaping(more)
    found = t.FALSE
    while True:
        timer.check()
        onward = t.both(can, t.replaced(found, list(zip(nows, afters, strict=True))))
        step = t.both(cone.allowed, t.either(target, onward))
        step, unknowns = cone.without_functions(
            t.implies(cone.typed, t.both(usable, step)) if sure else step
        )
        if unknowns:
            step = (z3.ForAll if sure else z3.Exists)(unknowns, step)
        known, hidden = cone.without_functions(cone.invariant)
        new = eliminated(
            z3.Exists([more, *cone.inputs, *hidden], t.both(known, t.negated(found), step)), timer
        )
        is_new = solver()
        is_new.add(cone.invariant, t.negated(found), new)
        if (grows := ask(is_new, timer.left)) is None:
            raise OutOfTime
        if not grows:
            return
        found = t.either(found, new)
        yield found


def eliminated(formula: Term, timer: Timer) -> Term:
    milliseconds = max(1, round(min(timer.left, LONGEST_WAIT) * 1000))
    tactic = z3.TryFor(z3.Then("simplify", "qe2", "simplify"), milliseconds)
    try:
        return tactic(formula).as_expr()
    except z3.Z3Exception:
        raise OutOfTime from None
