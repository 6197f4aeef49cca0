"""Answers questions about a program: by control alone where that is enough, and then with data.

Decision diagrams let every condition go either way. So their "no run" is a proof, and their run
is one only if its inputs decide it. What they leave open goes to z3, if that is installed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING

from oxidd.bcdd import BCDDFunction as Bdd

from reactive.compiler.causality.reach import Search
from reactive.compiler.causality.widening import is_deep, safe_states
from reactive.compiler.kernel import statements as k
from reactive.compiler.pipeline import Compilation
from reactive.compiler.verification import games
from reactive.compiler.verification.budget import SPENT, Budget, Timer
from reactive.compiler.verification.faults import may_fault
from reactive.compiler.verification.habits import guesses, vigils
from reactive.compiler.verification.model import Budgeted
from reactive.compiler.verification.monitors import Asked, Question, monitor
from reactive.compiler.verification.runs import INSTALL, Finding, Run, World, understands_data
from reactive.compiler.verification.storage import Storage
from reactive.compiler.verification.witness import (
    Witness,
    certain_witness,
    meaning,
    without_data,
    witness,
)

if TYPE_CHECKING:
    from reactive.compiler.verification.data.questions import Questions

_REFINING_SECONDS = 10.0
"""The most spent on a run that needs no data, once there is one that does."""
_ASIDE_SECONDS = 3.0
"""The most spent on a warning."""
_WALKED_COUNTS = 2_000
"""Diagrams walk a count instant by instant. Where the counts multiply to more, z3 is quicker."""
_OPENING_SECONDS = 0.5
_LASTING_STEPS = 8
_CONDITIONS_NAMED = 3
_FEWEST_TOGETHER = 4


class Prover:
    """Each question has the whole budget."""

    def __init__(
        self,
        program: k.Program,
        observers: Sequence[k.Program],
        asked: Sequence[Asked],
        budget: Budget,
        world: World,
    ) -> None:
        monitored = monitor(program, observers, asked)
        self.questions, self._budget, self._world = monitored.questions, budget, world
        self._compilation = Compilation(monitored.program)
        self._storage = Storage(self._compilation.circuit)
        self._assumes = any(check.property.assumed for check in monitored.program.checks)
        self._has_z3 = understands_data()
        self._questions: Questions | None = None
        self._together: set[k.Check] | None = None

    def answer(
        self, question: Question, progress: Callable[[str], None] = Budget.progress
    ) -> Finding:
        """A run that breaks the property, or that reaches what is asked to be `reachable`."""
        timer = Timer(
            replace(self._budget, progress=lambda stage: progress(f"{question.title}: {stage}"))
        )
        if question.kind == "possible":
            return self._find_dead_end(question.check, timer)
        finding = self._find(question.check, timer)
        if not (finding.is_proof and question.afterwards):
            return finding
        late = self._find(question.afterwards, timer)
        if late.played and not late.unknown:
            why = "it holds while the program runs, but the observer can still object after its end"
            return Finding(late.played, why)
        return finding if late.is_proof and not late.unmodelled else late

    def is_vacuous(self, question: Question) -> bool:
        """Whether it is shown that the premise never holds while the module runs.

        A caller need not use all that a library module can do, so that is not asked of one.
        """
        stated = question.check.property
        is_inner = stated.module != self._compilation.kernel.name
        if question.kind != "always" or stated.borrowed or not (question.has_premise or is_inner):
            return False
        trigger, timer = question.check.trigger, self._aside()
        assert trigger
        with suppress(*SPENT):
            for model in self._models(timer):
                goal = model.emitted(trigger)
                if not (run := (search := Search(model, [goal])).shortest(goal)):
                    return True
                if witness(model, search, goal, run, minimal=False).certain:
                    return False
            if self._has_z3:
                data = self._data(timer)
                return data.rules_out(data.emitted(trigger), timer)
        return False

    def lifetime(self) -> int | None:
        """A number of instants, or of steps, by which the assumptions have ended every run."""
        timer = self._aside()
        with suppress(*SPENT):
            if not self._assumes:
                return None
            if (instants := games.lifetime(self._model(timer))) is not None:
                return instants
            for steps in (1, _LASTING_STEPS) if self._has_z3 else ():
                if not self._data(timer).lasts(steps, timer):
                    return steps
        return None

    def impasse(self) -> int | None:
        """The length of a run after which nothing that the world does keeps the assumptions."""
        timer = self._aside()
        with suppress(*SPENT):
            if self._assumes and self._has_z3:
                return self._data(timer).impasse(timer)
        return None

    def _aside(self) -> Timer:
        return Timer(self._budget).part(_ASIDE_SECONDS)

    def _find(self, check: k.Check, timer: Timer) -> Finding:
        """Each attempt is dearer and more exact than the last, whose answer stands meanwhile."""
        if check in self._proved_together(timer):
            return Finding()
        finding, hint = self._by_control(check, timer, lambda model: model.emitted(check.broken))
        if not (finding.unknown and self._has_z3):
            return finding
        try:
            return self._data(timer).find(check, timer, partial(self._guess, check, hint, timer))
        except SPENT as error:
            return Finding(unknown=timer.shortage(error))

    def _find_dead_end(self, check: k.Check, timer: Timer) -> Finding:
        """For `possible`, which control proves only if it can get there whatever the data does."""
        doomed: tuple[Budgeted, Bdd] | None = None

        def dead_end(model: Budgeted) -> Bdd | None:
            nonlocal doomed
            assert check.trigger
            unmet = model.emitted(check.broken)
            game = games.Game(model, unmet, model.emitted(check.trigger))
            if game.is_won():
                return None
            doomed = model, game.doomed_threads()
            return unmet & game.following(game.doomed)

        finding, _ = self._by_control(check, timer, dead_end)
        if not (finding.unknown and self._has_z3):
            return finding
        try:
            return self._data(timer).find_dead_end(check, doomed, self._may_fault, timer)
        except SPENT as error:
            return Finding(unknown=timer.shortage(error))

    def _by_control(
        self, check: k.Check, timer: Timer, aim: Callable[[Budgeted], Bdd | None]
    ) -> tuple[Finding, Run]:
        """The answer, and the last run that control allowed. `aim` gives None for a proof."""
        finding, hint = None, Run(())
        part = timer.part(timer.left / (1 + self._has_z3))
        try:
            for model in self._models(part):
                if (goal := aim(model)) is None:
                    return Finding(), hint
                search = Search(model, [goal])
                is_safe = safe_states(search, goal) is not None
                if is_safe or not (run := search.shortest(goal)):
                    if check.property.kind != "possible":
                        return Finding(), hint
                    finding = Finding(unknown=f"it rests on data; {INSTALL}")
                    continue
                found = witness(model, search, goal, run, not self._has_z3)
                finding, hint = self._tried(found, check), found.run()
                if not finding.unknown:
                    return finding, hint
                part.shorten(_REFINING_SECONDS)
            if not self._has_z3 and goal is not None and (sure := _without_data(model, goal)):
                finding = self._tried(sure, check)
        except SPENT as error:
            finding = finding or Finding(unknown=part.shortage(error))
        assert finding
        return finding, hint

    def _proved_together(self, timer: Timer) -> set[k.Check]:
        """A program that uses the library has dozens of properties, and one search proves most."""
        if self._together is None:
            self._together = set()
            checks = [question.check for question in self.questions if question.kind == "always"]
            with suppress(*SPENT):
                if len(checks) >= _FEWEST_TOGETHER:
                    model = self._model(timer.part(timer.left / 10))
                    goals = {check: model.emitted(check.broken) for check in checks}
                    search = Search(model, goals.values())
                    if not is_deep(search.rings()):
                        lived = search.reached & search.allowed
                        self._together = {c for c in goals if not (goals[c] & lived).satisfiable()}
        return self._together

    def _guess(
        self, check: k.Check, hint: Run, timer: Timer, turn: int, given: Sequence[Run]
    ) -> Finding | None:
        layout, runs = self._compilation.layout, iter(list[Run]())
        if turn == 0:
            runs = guesses(layout, hint, self._world)
        elif turn == 1 and (wait := self._data(timer).longest_wait):
            opening = self._data(timer).opening(check, timer.part(_OPENING_SECONDS))
            runs = vigils(layout, opening or hint, wait, self._world)
        for run in chain(given, runs):
            timer.check()
            if not (played := self._world.play(self._compilation, run, check.broken)).missed:
                return Finding(played)
        return None

    def _tried(self, found: Witness, check: k.Check) -> Finding:
        if not found.certain and self._has_z3:
            return Finding(unknown="it rests on data")
        is_possible = check.property.kind == "possible"
        played = self._world.play(
            self._compilation, found.run(), None if is_possible else check.broken
        )
        if found.certain or not (played.missed or is_possible):
            return Finding(played, played.missed)
        outcomes = [
            f"{meaning(condition, holds)} (line {condition.span.line})"
            for tick in range(len(found.facts))
            for condition, holds in found.conditions(tick)
        ]
        named = ", and ".join(list(dict.fromkeys(outcomes))[:_CONDITIONS_NAMED])
        return Finding(
            played, f"a run that would get there rests on {named}; to decide that, {INSTALL}"
        )

    def _models(self, timer: Timer) -> Iterator[Budgeted]:
        yield self._model(timer)
        counts = self._storage.counts.values()
        if counts and not (self._has_z3 and math.prod(counts) > _WALKED_COUNTS):
            yield self._model(timer, counting=True)

    def _model(self, timer: Timer, counting: bool = False) -> Budgeted:
        model = Budgeted(self._compilation.dependencies, self._storage, timer, counting)
        model.trust_the_world()
        return model

    def _data(self, timer: Timer) -> Questions:
        from reactive.compiler.verification.data.questions import Questions

        if not self._questions:
            self._questions = Questions(self._compilation, self._world, timer, self._model)
        return self._questions

    @cached_property
    def _may_fault(self) -> bool:
        return may_fault(self._compilation.dependencies, self._storage, self._aside())


def _without_data(model: Budgeted, goal: Bdd) -> Witness | None:
    """The shortest run may rest on data where a longer one does not."""
    failing = model.any(fault.when for fault in model.faults if not fault.skippable)
    allowed = model.allowed & ~model.whatever_the_data(failing)
    return certain_witness(model, without_data(model, [goal], allowed), goal)
