"""Bounded search: the instants of a run, written out one after another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

import z3

from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.cone import Cone, ask, solver
from reactive.compiler.verification.data.expressions import identity
from reactive.compiler.verification.data.terms import Term
from reactive.compiler.verification.data.values import IDENTITY, LENGTH, LONGEST_LIST, Value
from reactive.compiler.verification.runs import Called, Instants, Run

_TIDYING_SECONDS = 1.0
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class _Frame:
    renamed: Callable[[Term], Term]
    """From the cone's own terms to this instant's."""
    more: Term
    """How many times it happens again."""
    after: list[Term]


class Unrolling:
    def __init__(self, cone: Cone, from_start: bool, brisk: bool = True) -> None:
        """Runs that are not `from_start` begin anywhere, and serve induction.

        Before its last step, a `brisk` run has none that changes nothing, and takes each wait in
        one leap. Every run has a brisk one with the same last instant.
        """
        self.cone, self._from_start, self.solver = cone, from_start, cone.solver()
        self.frames: list[_Frame] = []
        self._more, self._after = z3.FreshInt(), [t.fresh(cell.now) for cell in cone.cells]
        can, values = self._more == 0, [cell.next for cell in cone.cells]
        self._brisk, (self._waits, self._still) = brisk, cone.waiting()
        if cone.can_leap:
            can, values = cone.leaping(self._more)
        self._moves = t.every(a == b for a, b in zip(self._after, values, strict=True))
        self._needs = t.both(cone.allowed, can)
        self._model: z3.ModelRef = None
        self._given: list[Term] = []
        """What is so by definition, whatever a run needs."""

    def at(self, term: Term, frame: int = -1) -> Term:
        return self.frames[frame].renamed(term)

    def extend(self) -> None:
        cone, first = self.cone, not self.frames
        nows = [cell.now for cell in cone.cells]
        state = [t.fresh(now) for now in nows] if first else self.frames[-1].after
        more, after = z3.FreshInt(), [t.fresh(now) for now in nows]
        pairs = [*zip(nows, state, strict=True), *zip(self._after, after, strict=True)]
        pairs += [(self._more, more), *[(term, t.fresh(term)) for term in cone.varying]]
        if self._brisk and not first:
            idles = self.at(t.both(self._waits, *self._still))
            self.solver.add(t.negated(t.either(idles, self._repeats())))
        self.frames.append(_Frame(t.replacing(pairs), more, after))
        known = [self._moves]
        known += [cone.invariant] if first or not self._from_start else []
        known += [cone.start] if first and self._from_start else []
        self._give(self.at(t.every(known)))
        self.solver.add(self.at(self._needs))

    def follow(self, instant: Term, times: int) -> None:
        """Adds a step of so many instants of this kind."""
        self.extend()
        self.solver.add(self.at(instant), self.frames[-1].more == times - 1)

    def _repeats(self) -> Term:
        """Whether the last step goes on with a wait that the one before could have finished."""
        if len(self.frames) < 2:
            return t.FALSE
        same = (self.at(each) == self.at(each, -2) for each in self._still)
        counts = t.both(self._waits, t.negated(t.every(self._still)))
        return t.both(self.at(counts), self.at(self._waits, -2), *same)

    def _give(self, fact: Term) -> None:
        self._given.append(fact)
        self.solver.add(fact)

    def meets(self, goal: Term, seconds: float) -> bool | None:
        """Whether the last instant can be one of this kind."""
        return ask(self.solver, seconds, self._named(self.at(goal)))

    def _named(self, term: Term) -> Term:
        self.solver.add(z3.Implies(name := z3.FreshBool(), term))
        return name

    def learn(self, calls: Iterable[Called]) -> bool:
        """Takes in what Python's functions really gave. False if none of that can be used."""
        shapes, known = self.cone.system.shapes, len(self._given)
        for function, arguments, result in calls:
            pairs = zip(arguments, function.parameters, strict=True)
            leaves = tuple(leaf for value, type in pairs for leaf in shapes.known(value, type))
            if (
                function.name in self.cone.functions
                and function.type
                and all(leaf is not None for leaf in leaves)
            ):
                terms = shapes.applied(identity(function), leaves, function.type)
                for term, real in zip(terms, shapes.known(result, function.type), strict=True):
                    self._give(t.TRUE if real is None else term == real)
        return len(self._given) > known

    def met(self, goals: Mapping[_Key, Term]) -> list[_Key]:
        """After `meets` has said yes, as for `run`."""
        model = self.solver.model()
        return [key for key, goal in goals.items() if z3.is_true(model.eval(self.at(goal), True))]

    def run(self, goal: Term, timer: Timer, tidy: bool = True) -> Run:
        if not tidy:
            self._model = self.solver.model()
            return Run((), {}, self.still_rests_on(goal, timer))
        model = self._model = self._tidied(self.at(goal), timer.part(_TIDYING_SECONDS))
        system, instants = self.cone.system, []

        def plain(value: Value, type: str, frame: int) -> Any:
            return system.shapes.plain(tuple(self.at(leaf, frame) for leaf in value), type, model)

        for frame, each in enumerate(self.frames):
            inputs = {
                signal: plain(value, signal.type, frame) if signal.type else True
                for signal, (present, value) in system.received.items()
                if plain((present,), "boolean", frame)
            }
            sensors = {s: plain(value, str(s.type), frame) for s, value in system.sensors.items()}
            gap = 0 if system.gap is None else round(plain((system.gap,), "double", frame))
            instants.append(Instants(inputs, sensors, gap, 1 + plain((each.more,), "integer", 0)))
        constants = {c: plain(value, str(c.type), 0) for c, value in system.constants.items()}
        return Run(instants, constants, self.still_rests_on(goal, timer))

    def still_rests_on(self, goal: Term, timer: Timer) -> list[str]:
        """Nothing, if the last run's inputs lead there whatever is not yet known of functions."""
        if not self.cone.functions:
            return []
        other, frames, model = solver(), range(len(self.frames)), self._model
        chosen = [*self.cone.inputs, self._more]
        fixed = [self.at(term, frame) for frame in frames for term in chosen]
        fixed += [
            self.at(leaf, 0) for value in self.cone.system.constants.values() for leaf in value
        ]
        other.add(
            *self._given, *[term == model.eval(term, model_completion=True) for term in fixed]
        )
        other.add(*[self.at(self.cone.typed, frame) for frame in frames])
        needed = t.both(self.at(goal), *[self.at(self._needs, frame) for frame in frames])
        return [] if ask(other, timer.left, t.negated(needed)) is False else self.cone.functions

    def _tidied(self, goal: Term, timer: Timer) -> z3.ModelRef:
        """Short waits, short lists, few inputs, round times and zeros, as far as time allows."""
        model, kept = self.solver.model(), [self._named(goal)]

        def prefer(wish: Term) -> bool:
            nonlocal model
            kept.append(self._named(wish))
            if z3.is_true(model.eval(wish, model_completion=True)):
                return True
            if timer.left > 0 and ask(self.solver, timer.left, *kept):
                model = self.solver.model()
                return True
            kept.pop()
            return False

        total, least = z3.Sum([frame.more for frame in self.frames]), 0
        prefer(self.frames[-1].more == 0)
        while least < (most := model.eval(total, model_completion=True).as_long()):
            middle = (least + most) // 2 if least else 0
            least = least if prefer(total <= middle) else middle + 1
        prefer(total <= most)
        system, frames = self.cone.system, range(len(self.frames))
        leaves = [(self.at(term, frame), kind) for frame in frames for term, kind in self._chosen()]
        for longest in (1, 3, 30, LONGEST_LIST):
            if prefer(t.every(term <= longest for term, kind in leaves if kind == LENGTH)):
                break
        for frame in frames:
            for present, _ in system.received.values():
                prefer(t.negated(self.at(present, frame)))
        for frame in frames if system.gap is not None else ():
            gap = self.at(system.gap, frame)
            whole = gap if gap.is_int() else z3.ToInt(gap)
            wishes = (t.both(gap == whole, whole % 10**digits == 0) for digits in (9, 8, 6, 0))
            usual = (gap == system.clock.length(each) for each in (0, *system.clock.lengths))
            any(map(prefer, chain(usual, wishes)))
        zeros = [term == 0 for term, kind in leaves if kind not in (IDENTITY, "boolean")]
        if not prefer(t.every(zeros)):
            for wish in zeros:
                prefer(wish)
        return model

    def _chosen(self) -> list[tuple[Term, str]]:
        """The leaves of the values that the question reads and a run gives, with their kinds."""
        system = self.cone.system
        values = [(value, s.type) for s, (_, value) in system.received.items()]
        values += [(value, e.type) for e, value in (system.sensors | system.constants).items()]
        return [
            (term, kind)
            for value, type in values
            for term, kind in zip(value, system.shapes.leaves(type) if type else (), strict=True)
            if system.reads.of(term) & self.cone.bits
        ]
