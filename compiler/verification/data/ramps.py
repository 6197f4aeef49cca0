"""Bounds on the numbers that a program keeps, such as a speed that is clamped and slew-limited.

Each constant is tried as a bound, and as the slope of a ramp that an open deadline must cover.
Those that z3 refutes are dropped until the rest uphold each other. The Horn-clause engine finds
such bounds only by luck.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress

import z3

from reactive.compiler.verification.budget import OutOfTime, Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone, ask
from reactive.compiler.verification.data.terms import Term

_MOST_CONSTANTS = 12


def bounds(cone: Cone, timer: Timer) -> Term:
    """What is so in every state that a run reaches."""
    claims = list(_claims(cone))
    for given, is_step in ((cone.start, False), (cone.allowed, True)):
        asked = cone.solver()
        asked.add(cone.invariant, given)
        said = list(map(cone.following, claims)) if is_step else claims
        while claims:
            timer.check()
            before = t.every(claims) if is_step else t.TRUE
            broken = t.both(before, t.negated(t.every(said)))
            asked.add(t.implies(name := z3.FreshBool(), broken))
            if (is_refuted := ask(asked, timer.left, name)) is None:
                raise OutOfTime
            if not is_refuted:
                break
            model = asked.model()
            kept = [z3.is_true(model.eval(each, model_completion=True)) for each in said]
            claims, said = list(compress(claims, kept)), list(compress(said, kept))
    return t.every(claims)


def _claims(cone: Cone) -> Iterator[Term]:
    numbers = [c for c in cone.cells if c.step is None and z3.is_arith(c.now)]
    numbers = [cell for cell in numbers if cell.initial is not None]
    deadlines = [c for c in cone.cells if c.is_deadline and c.step is not None]
    for cell in numbers:
        sizes = _sizes(cell.next)
        for value in (z3.ToReal(x) if x.is_int() else x for x in (cell.now, -cell.now)):
            yield from (value <= z3.RealVal(size) for size in sizes)
            for deadline in deadlines:
                for size in sizes:
                    slope = z3.RealVal(size / (t.number(deadline.step) or 1))
                    yield t.implies(deadline.is_alive, value <= slope * deadline.now)


def _sizes(term: Term) -> list[Fraction]:
    found = (t.number(leaf) for leaf in t.ingredients(term))
    return sorted({Fraction(0), *[abs(number) for number in found if number]})[:_MOST_CONSTANTS]
