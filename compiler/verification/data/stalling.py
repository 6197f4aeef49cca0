"""Looks for a long run in which the world acts either at once, or as late as a delay allows.

A deadline is missed when each task takes all its time, and bounded search gives up long before the
dozens of steps that this takes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from itertools import chain, count
from typing import NamedTuple

from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.moves import (
    ANY,
    LESS,
    SEVERAL,
    Move,
    Moves,
    Place,
    after,
    allows,
)
from reactive.compiler.verification.data.unrolling import Unrolling
from reactive.compiler.verification.runs import Instants, Run

_MOST_SOLVED_STEPS = 150


class _Step(NamedTuple):
    place: Place
    delays: tuple[int, ...]
    move: Move | None = None
    times: int = 0
    before: _Step | None = None


def stalled(moves: Moves, timer: Timer) -> Unrolling | Run | None:
    """A search whose last instant meets the goal or, if that is too long for z3, a guess."""
    last, steps = _Search(moves, timer).last_step(), deque[tuple[Move, int]]()
    while last and last.move:
        steps.appendleft((last.move, last.times))
        last = last.before
    if len(steps) > _MOST_SOLVED_STEPS:
        return _pieced_together(moves, steps, timer)
    found = Unrolling(moves.cone, True, brisk=False)
    for move, times in steps:
        timer.check()
        found.follow(move.term, times)
    return found if steps and found.meets(moves.goal, timer.left) else None


def _pieced_together(moves: Moves, steps: Sequence[tuple[Move, int]], timer: Timer) -> Run | None:
    """Each move gets its inputs alone, as if no data were kept from one to the next."""
    runs: dict[int, Run] = {}
    instants: list[Instants] = []
    for move, times in steps:
        if id(move.term) not in runs:
            timer.check()
            alone = Unrolling(moves.cone, False, brisk=False)
            alone.follow(t.both(moves.given, move.term), 1)
            if not alone.meets(t.TRUE, timer.left):
                return None
            runs[id(move.term)] = alone.run(t.TRUE, timer)
        instants.append(replace(runs[id(move.term)].instants[0], count=times))
    return Run(instants, next(iter(runs.values())).constants, moves.cone.functions)


class _Search:
    def __init__(self, moves: Moves, timer: Timer) -> None:
        self._moves, self._timer = moves, timer
        self._allowed: dict[object, list[Move]] = {}

    def last_step(self) -> _Step | None:
        """Two searches take turns. Either finds all that the other would, in its own time."""
        turns = zip(self._steps(by_place=False), self._steps(by_place=True), strict=False)
        return next(filter(None, chain.from_iterable(turns)), None)

    def _steps(self, by_place: bool) -> Iterator[_Step | None]:
        """Of two steps that differ only in their deadlines, it follows that with less time left.

        It goes breadth first, or else `by_place`, in the order in which they are met: one try of a
        `retry` is then searched to its end before the next is, however often a timer strikes in it.
        """
        ranks, numbers = {self._moves.start: 0}, count(1)
        waiting = [(0, 0, _Step(self._moves.start, (0,) * len(self._moves.delays)))]
        least: dict[object, int] = {}
        others = [i for i, cell in enumerate(self._moves.delays) if not cell.is_deadline]

        def parted(place: Place, delays: tuple[int, ...]) -> tuple[object, int]:
            rest = tuple([delays[i] for i in others])
            return (place, rest), sum(delays) - sum(rest)

        while waiting:
            self._timer.check()
            step = heappop(waiting)[-1]
            key, left = parted(step.place, step.delays)
            if left > least.get(key, left):
                continue
            for move, times in self._choices(step):
                if not move.target:
                    yield _Step(step.place, step.delays, move, times, step)
                    return
                delays = after(move.effects, step.delays, times)
                key, left = parted(move.target, delays)
                if left < least.get(key, left + 1):
                    least[key], rank = left, ranks.setdefault(move.target, len(ranks))
                    following = _Step(move.target, delays, move, times, step)
                    heappush(waiting, (rank * by_place, next(numbers), following))
            yield None

    def _choices(self, step: _Step) -> Iterator[tuple[Move, int]]:
        place, delays = step.place, step.delays
        if (key := (place, *[min(left, SEVERAL) for left in delays])) not in self._allowed:
            self._allowed[key] = [
                move
                for move in self._moves.leaving(place, self._timer)
                if ANY not in move.effects and allows(move.needs, delays)
            ]
        for move in self._allowed[key]:
            if (wait := _wait(move, delays) if move.target == place else 0) < SEVERAL:
                yield move, 1
            else:  # To the instant in which a delay elapses, and to the one before.
                yield from ((move, wait - early) for early in (1, 2) if wait > early)


def _wait(move: Move, delays: Sequence[int]) -> int:
    """The least of the delays that it counts down, if it does nothing else."""
    pairs = list(zip(move.effects, delays, strict=True))
    if any(effect > 0 or (effect == 0 and left) for effect, left in pairs):
        return 0
    return min((left for effect, left in pairs if effect == LESS), default=0)
