"""The part of a system on which some terms depend, however indirectly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_

import z3

from reactive.compiler.decisions.graph import Register
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.system import Cell, System
from reactive.compiler.verification.data.terms import Term

LONGEST_WAIT = 10**6
"""In seconds. z3 counts milliseconds in 32 bits."""
Pairs = Sequence[tuple[Term, Term]]
Reachable = Callable[[Sequence[Register]], Term]
"""What control alone shows of these registers in every state."""


class Cone:
    def __init__(self, system: System, roots: Iterable[Term], allowed: Term) -> None:
        """Only `allowed` instants are taken."""
        self.system, reads = system, system.reads
        self.bits = reduce(or_, map(reads.of, roots), reads.of(allowed))
        cells = [cell for cell in system.cells if cell not in system.ghosts]
        self.cells: list[Cell] = []
        facts, kept, seen = list(system.facts), [allowed], 0
        while seen != self.bits:
            new, seen = self.bits & ~seen, self.bits
            for cell in [cell for cell in cells if cell.bit & new]:
                self.cells.append(cell)
                self.bits |= reads.of(cell.next) | reads.of(cell.is_reset)
                if cell.register:
                    self.bits |= reads.of(system.registers[cell.register][0].invariant)
            for bits, fact in facts:
                if bits & new and not bits & seen & ~new:
                    kept.append(fact)
                    self.bits |= reads.of(fact)
        self.unmodelled = [name for name, bit in system.unmodelled.items() if self.bits & bit]
        self._add_ghosts()
        self.allowed = t.every(kept)
        self.inputs = [term for term, bit in system.inputs if bit & self.bits]
        self.unknowns = [each for each in system.unknowns.values() if each.bit & self.bits]
        self.varying = [*self.inputs, *[each.term for each in self.unknowns if each.varies]]
        """All that is new in each instant."""
        self.start = t.every(c.now == c.initial for c in self.cells if c.initial is not None)
        self.invariant = t.every(cell.invariant for cell in self.cells)
        self.is_bounded = False
        """Whether bounds on its numbers have been sought for the invariant."""

    def _add_ghosts(self) -> None:
        system = self.system
        called = {u.term.decl().get_id() for u in system.unknowns.values() if u.bit & self.bits}
        outside = sum(c.bit for c in system.cells) + sum(bit for _, bit in system.inputs)
        outside &= ~self.bits
        for ghost in system.ghosts:
            bits = system.reads.of(ghost.next) | system.reads.of(ghost.invariant)
            if ghost.next.decl().get_id() in called and not bits & outside & ~ghost.bit:
                self.cells.append(ghost)
                self.bits |= bits

    def learn(self, reachable: Reachable) -> None:
        registers = dict.fromkeys(cell.register for cell in self.cells if cell.register)
        self.invariant = t.both(self.invariant, reachable(list(registers)))

    @property
    def functions(self) -> list[str]:
        return list(dict.fromkeys(each.name for each in self.unknowns if each.name))

    @property
    def typed(self) -> Term:
        """That functions keep to their types, which is no condition on a run."""
        own = {each.bit for each in self.unknowns}
        return t.every(fact for bits, fact in self.system.facts if bits in own)

    def following(self, term: Term) -> Term:
        """A term about the state, said of the next one."""
        return t.replaced(term, [(cell.now, cell.next) for cell in self.cells])

    def leaping(self, more: Term) -> tuple[Term, list[Term]]:
        """When this instant can happen `more` times again, and the cells after the last.

        That is so if it only counts down, and no count runs out meanwhile. A count is tested for
        nothing else, so each of those instants goes the same way.
        """
        alike, after = self._alike(more)
        return t.both(more >= 0, t.implies(more > 0, alike)), after

    def waiting(self) -> tuple[Term, list[Term]]:
        """When this instant only counts down, and for each count, whether it stands still."""
        still = [cell.next == cell.now for cell in self.cells if cell.step is not None]
        return self._alike(z3.IntVal(0))[0], still

    def _alike(self, more: Term) -> tuple[Term, list[Term]]:
        alike, after = [], []
        for cell in self.cells:
            same = cell.next == cell.now
            if cell.step is None:
                alike.append(same)
                after.append(cell.next)
                continue
            last = cell.next - more * cell.step
            counts = t.both(t.negated(cell.is_reset), cell.next == cell.now - cell.step, last > 0)
            alike.append(t.either(same, counts))
            after.append(t.choice(counts, last, cell.next))
        return t.every(alike), after

    def solver(self) -> z3.Solver:
        made = solver()
        if all(each.name or each.varies for each in self.unknowns):
            # The older arithmetic is twice as quick here, but poor at products.
            made.set("arith.solver", 2, "relevancy", 0)
        return made

    @property
    def can_leap(self) -> bool:
        return any(cell.step is not None for cell in self.cells)

    def without_functions(self, term: Term) -> tuple[Term, list[Term]]:
        """The term with a variable for each unknown, and those variables."""
        unknowns = [each.term for each in self.unknowns]
        variables = [t.fresh(each) for each in unknowns]
        return t.replaced(term, list(zip(unknowns, variables, strict=True))), variables

    def congruence(self) -> Term:
        """Equal arguments give equal results. `without_functions` would forget that."""
        groups: dict[int, list[Term]] = {}
        for each in self.unknowns:
            groups.setdefault(each.term.decl().get_id(), []).append(each.term)
        return t.every(
            t.implies(
                t.every(a == b for a, b in zip(one.children(), other.children(), strict=True)),
                one == other,
            )
            for group in groups.values()
            for place, one in enumerate(group)
            for other in group[:place]
        )


def solver(logic: str | None = None) -> z3.Solver:
    made = z3.SolverFor(logic) if logic else z3.SimpleSolver()
    # z3 would take Ctrl-C for itself, and answer "unknown".
    made.set("ctrl_c", False)
    return made


def ask(asked: z3.Solver, seconds: float, *assumptions: Term) -> bool | None:
    """Whether it has a model, if z3 can tell in time."""
    asked.set("timeout", max(1, round(min(seconds, LONGEST_WAIT) * 1000)))
    try:
        answer = asked.check(*assumptions)
    except z3.Z3Exception:
        return None
    return None if answer == z3.unknown else bool(answer == z3.sat)
