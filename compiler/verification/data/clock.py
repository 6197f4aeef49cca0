"""Time as numbers. At a fixed rate the unit is as large as it can be, so that a timer counts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import z3

from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.runs import World


class Clock:
    def __init__(self, program: k.Program, world: World) -> None:
        self._world = world
        roots = [program.body, *filter(None, [program.epilogue])]
        statements = [statement for root in roots for statement in k.walk(root)]
        parts = list(d.subexpressions(*[e for each in statements for e in k.expressions(each)]))
        lengths = list(self._lengths(parts))
        self.lengths = sorted(set(filter(None, lengths)))
        period = 10**9 / world.rate if world.rate else None
        self.unit = Fraction(1)
        """In nanoseconds."""
        if period:
            scale = period.denominator
            wholes = [int(length * scale) for length in (period, *lengths) if length]
            self.unit = Fraction(math.gcd(*wholes), scale)
        reads_seconds = any(isinstance(p, d.Builtin) and p.name == "seconds" for p in parts)
        is_whole = None not in lengths and bool(period or not reads_seconds)
        self.sort = z3.IntSort() if is_whole else z3.RealSort()
        self.period = self.length(period) if period else None
        # A machine's clock is rounded to nanoseconds, which can move a deadline by an instant.
        suspends = any(isinstance(statement, k.Suspend) for statement in statements)
        self.is_uneven = bool(period and period.denominator > 1)
        self.rounds = self.is_uneven and (self.unit < 1 or suspends)

    def _lengths(self, parts: list[d.Expr]) -> Iterator[int | None]:
        """Each delay is a multiple of one of these nanoseconds, unless one is None."""
        units = set()
        for part in parts:
            if isinstance(part, d.Builtin) and part.name == "nanoseconds":
                length, unit = part.arguments
                assert isinstance(unit, d.Literal)
                units.add(id(unit))
                known = self.fixed(part)
                yield int(unit.value) if known is None and length.type == "integer" else known
            elif isinstance(part, d.Literal) and part.type == d.NANOSECONDS:
                yield from [] if id(part) in units else [int(part.value)]

    def fixed(self, delay: d.Builtin) -> int | None:
        """The nanoseconds of a delay whose length is a constant that the world knows."""
        length, unit = delay.arguments
        value: Any = (
            self._world.constant(length.external) if isinstance(length, d.Constant) else None
        )
        if not isinstance(value, int | float) or math.isnan(value):
            return None
        assert isinstance(unit, d.Literal)
        return round(min(max(value * int(unit.value), 0), d.LONGEST))

    def length(self, nanoseconds: Fraction | int) -> Term:
        units = nanoseconds / self.unit
        return z3.IntVal(int(units)) if self.sort == z3.IntSort() else z3.RealVal(units)

    def seconds(self, time: Term) -> Term:
        scale = self.unit / 10**9
        known = t.by_cases(time, lambda units: z3.RealVal(units * scale))
        return time * z3.RealVal(scale) if known is None else known
