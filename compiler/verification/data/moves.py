"""A cone as a graph: the places where a program can be, and what each move does to its delays.

A place is the threads, the flags, the rounds left to each `retry` and `repeat`, and whatever else
takes few values. z3 lists the moves. It lets all other data have any value, so every real instant
is one of them. A delay is counted in the instants that it has left, and is 0 when not under way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3

from reactive.compiler.verification.budget import OutOfTime, Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone, ask
from reactive.compiler.verification.data.system import Cell
from reactive.compiler.verification.data.terms import Term

UNREAD, SEVERAL = -1, 2
"""A move needs a count to be 0, 1 or `SEVERAL`, since a program tests one for nothing else."""
KEPT, LESS, ANY = -1, -2, -3
"""What a move does to a count, unless it sets it to a number."""

_MOST_VALUES = 24
_MOST_ROUNDS = 200
_PACE = 1_000_000
"""In nanoseconds."""


class Place(NamedTuple):
    values: tuple[Any, ...]
    rounds: tuple[int, ...] = ()


class Move(NamedTuple):
    needs: tuple[int, ...]
    effects: tuple[int, ...]
    target: Place | None
    """None if it meets the goal."""
    term: Term
    marks: tuple[bool, ...] = ()
    sample: _Sample | None = None


@dataclass(eq=False)
class _Sample:
    """The instant in which z3 found a move."""

    having: Term
    needs: tuple[int, ...]
    named: Term
    model: z3.ModelRef
    forces: bool | None = None


class Unruly(Exception):
    """Something takes too many values, and is now left out. What was listed no longer holds."""


def allows(needs: Sequence[int], counts: Sequence[int]) -> bool:
    return all(n in (UNREAD, min(c, SEVERAL)) for n, c in zip(needs, counts, strict=True))


def after(effects: Sequence[int], counts: Sequence[int], times: int = 1) -> tuple[int, ...]:
    pairs = zip(effects, counts, strict=False)
    return tuple([e if e >= 0 else count - times * (e == LESS) for e, count in pairs])


class _Watched:
    """A term whose value in a model is read, and then ruled out, many times."""

    def __init__(self, term: Term) -> None:
        self._term, self._name = term, t.fresh(term)
        self._declaration = self._name.decl()
        self.seen: dict[int, _Reading] = {}
        self.definition = self._name == term

    def read(self, model: z3.ModelRef) -> _Reading:
        # z3's own wrappers would take longer than its search. Equal values have one address.
        found = z3.Z3_model_get_const_interp(model.ctx.ref(), model.model, self._declaration.ast)
        if (key := found.value) not in self.seen:
            value = model.eval(self._name, model_completion=True)
            self.seen[key := value.ast.value] = _Reading(
                _plain(value), self._name == value, self._term == value
            )
        return self.seen[key]


class _Reading(NamedTuple):
    value: Any
    named: Term
    said: Term


class Moves:
    def __init__(self, cone: Cone, goal: Term, marks: Sequence[Term] = ()) -> None:
        """Numbers other than counts are left out until `refine` is called.

        Each move says which of the `marks` hold, and then whether it keeps the pace. Where there
        are marks and no rate, a pace is made up, and an instant that is off it loses every timer.
        """
        self.cone, self.goal, gap = cone, goal, cone.system.gap
        self._steps = {c: c.step for c in cone.cells if c.step is not None and c.now.is_int()}
        self._paced = t.TRUE
        if marks and gap is not None and gap.is_int():
            self._steps |= {cell: z3.IntVal(_PACE) for cell in cone.cells if cell.is_timer}
            self._paced = gap == _PACE if any(c.is_timer for c in cone.cells) else t.TRUE
        self._marks = list(map(_Watched, (*marks, self._paced) if marks else ()))
        counts = list(self._steps)
        self._rounds = [c for c in counts if 0 < c.rounds <= _MOST_ROUNDS]
        self.delays = [cell for cell in counts if cell not in self._rounds]
        self._unruly = {cell for cell in _countable(cone.cells) if not z3.is_bool(cell.now)}
        self.is_coarse = bool(self._unruly)
        # A count that is under way is never below 0. It is guessed here, and checked with the rest.
        self.given = t.every(t.implies(self._alive(cell), cell.now >= 0) for cell in counts)
        self._begin()

    def refine(self) -> None:
        self._unruly, self.is_coarse = self._unruly.intersection(self.delays), False
        self._begin()

    def _begin(self) -> None:
        cone, counts = self.cone, [*self._rounds, *self.delays]
        self._cells = _countable([c for c in cone.cells if c not in self._unruly])
        self._kept = [self._while_alive(cell, cell.now) for cell in self._cells]
        self._equal: dict[tuple[int, Any], Term] = {}
        self._listed: dict[tuple[Any, ...], list[Move]] = {}
        self._leaving: dict[Place, list[Move]] = {}
        self._meets = _Watched(self.goal)
        self._needs = [_Watched(self._need(cell)) for cell in counts]
        self._results = {cell: _Watched(self._effect(cell)) for cell in counts}
        for cell, kept in zip(self._cells, self._kept, strict=True):
            self._results[cell] = _Watched(cone.following(kept))
        watched = self._meets, *self._marks, *self._needs, *self._results.values()
        self._known = t.both(cone.invariant, self.given, *[each.definition for each in watched])
        self._forcing: tuple[z3.Solver, Term, list[list[Term]]] | None = None
        values = tuple(_plain(z3.simplify(cell.initial)) for cell in self._cells)
        self.start = Place(values, (0,) * len(self._rounds))

    def _alive(self, cell: Cell) -> Term:
        is_known = not self.cone.system.reads.of(cell.is_alive) & ~self.cone.bits
        return cell.is_alive if is_known else t.TRUE

    def _while_alive(self, cell: Cell, value: Term) -> Term:
        return t.choice(self._alive(cell), value, cell.initial)

    def left(self, cell: Cell) -> Term:
        step = self._steps[cell]
        whole = cell.now if t.number(step) == 1 else (cell.now + step - 1) / step
        return self._while_alive(cell, t.choice(cell.now > 0, whole, z3.IntVal(0)))

    def _need(self, cell: Cell) -> Term:
        left = self.left(cell)
        several = t.choice(left < SEVERAL, left, z3.IntVal(SEVERAL))
        is_read = t.both(cell.is_read, self._paced) if cell.is_timer else cell.is_read
        return t.choice(is_read, several, z3.IntVal(UNREAD))

    def _effect(self, cell: Cell) -> Term:
        left, lasts = self.left(cell), self.cone.following(self._alive(cell))
        then = self.cone.following(left)
        lost = t.choice(lasts, z3.IntVal(ANY), z3.IntVal(0))
        effect = lost if cell in self._unruly else then
        for code, value in ((LESS, left - 1), (KEPT, left)):
            is_so = t.both(lasts, t.negated(cell.is_reset), then == value)
            effect = t.choice(is_so, z3.IntVal(code), effect)
        return t.choice(self._paced, effect, lost) if cell.is_timer else effect

    def being(self, place: Place) -> Term:
        rounds = [self.left(c) == n for c, n in zip(self._rounds, place.rounds, strict=True)]
        return t.both(self._having(place.values), *rounds)

    def _having(self, values: tuple[Any, ...]) -> Term:
        for index, value in set(enumerate(values)) - self._equal.keys():
            kept = self._kept[index]
            self._equal[index, value] = kept == kept.sort().cast(value)
        return t.every(self._equal[key] for key in enumerate(values))

    def leaving(self, place: Place, timer: Timer) -> list[Move]:
        """Their needs and effects are those of the delays."""
        if place not in self._leaving:
            if place.values not in self._listed:
                self._listed[place.values] = list(self._list(place.values, timer))
            first = len(self._rounds)
            self._leaving[place] = [
                move._replace(
                    needs=move.needs[first:],
                    effects=move.effects[first:],
                    target=move.target
                    and Place(move.target.values, after(move.effects, place.rounds)),
                )
                for move in self._listed[place.values]
                if allows(move.needs[:first], place.rounds)
            ]
        return self._leaving[place]

    def _list(self, values: tuple[Any, ...], timer: Timer) -> Iterator[Move]:
        asked, first, having = self.cone.solver(), len(self._needs), self._having(values)
        # Once the threads are put in, little of the instant is left.
        pairs = zip(self._cells, values, strict=True)
        threads = [(cell.now, t.truth(value)) for cell, value in pairs if cell.register]
        asked.add(z3.simplify(t.replaced(t.both(having, self._known, self.cone.allowed), threads)))
        while goes_on := ask(asked, timer.left):
            timer.check()
            model = asked.model()
            meets, needs = self._meets.read(model), [each.read(model) for each in self._needs]
            results = [] if meets.value else [each.read(model) for each in self._results.values()]
            marks = [each.read(model) for each in self._marks]
            read = meets, *marks, *needs, *results
            asked.add(t.negated(named := t.every(each.named for each in read)))
            self._leave_out_the_unruly()
            plain = tuple(each.value for each in results)
            yield Move(
                counts := tuple(each.value for each in needs),
                plain[:first],
                None if meets.value else Place(plain[first:]),
                t.both(having, *[each.said for each in read]),
                tuple(each.value for each in marks),
                _Sample(having, counts, named, model),
            )
        if goes_on is None:
            raise OutOfTime

    def forces(self, move: Move, timer: Timer) -> bool:
        """Whether the inputs with which it was found make it, whatever else the state holds."""
        sample, cone = move.sample, self.cone
        assert sample
        if sample.forces is None:
            self._forcing = self._forcing or self._forcer()
            asked, allowed, classes = self._forcing
            pairs = zip(classes, sample.needs, strict=True)
            counts = [each[need] for each, need in pairs if need != UNREAD]
            inputs = [each == sample.model.eval(each, True) for each in cone.inputs]
            asked.push()
            asked.add(t.both(sample.having, *counts, *inputs))
            asked.add(t.negated(t.both(allowed, sample.named)))
            may_fail = ask(asked, timer.left)
            asked.pop()
            timer.check()
            sample.forces = may_fail is False
        return sample.forces

    def _forcer(self) -> tuple[z3.Solver, Term, list[list[Term]]]:
        asked, allowed = self.cone.solver(), z3.FreshBool()
        asked.add(self._known, self.cone.typed, allowed == self.cone.allowed)
        lefts = map(self.left, (*self._rounds, *self.delays))
        return asked, allowed, [[left == 0, left == 1, left >= SEVERAL] for left in lefts]

    def _leave_out_the_unruly(self) -> None:
        for cell, watched in self._results.items():
            if len(watched.seen) > _MOST_VALUES and cell not in self._rounds:
                self._unruly.add(cell)
                self._begin()
                raise Unruly


def _countable(cells: Sequence[Cell]) -> list[Cell]:
    """The flags, and the numbers that are made of constants and of each other alone."""
    known = [cell for cell in cells if cell.initial is not None and cell.step is None]
    sources = {c.now.get_id(): _sources(c.next) for c in known if not z3.is_bool(c.now)}
    while foreign := [key for key, own in sources.items() if not own <= sources.keys()]:
        for key in foreign:
            del sources[key]
    return [cell for cell in known if z3.is_bool(cell.now) or cell.now.get_id() in sources]


def _sources(number: Term) -> set[int]:
    parts = t.ingredients(number)
    return {part.get_id() for part in parts if part.decl().kind() == z3.Z3_OP_UNINTERPRETED}


def _plain(value: Term) -> Any:
    if z3.is_bool(value):
        return z3.is_true(value)
    return value.as_long() if z3.is_int_value(value) else t.number(value)
