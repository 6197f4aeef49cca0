"""Shows that the world can always steer a program to a target, by finding a way to do so.

At each place it takes the move that is nearest the target, of those that some inputs force
whatever the data is. If no run of such moves can go on for ever, they all get there. Eliminating
quantifiers is exact where this is not, but too slow with more than a few delays.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

from reactive.compiler.graphs import components, postorder
from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data.moves import (
    KEPT,
    LESS,
    SEVERAL,
    UNREAD,
    Move,
    Moves,
    Place,
)
from reactive.compiler.verification.data.zones import Zones

UNMET, MET, USABLE = range(3)
"""The marks of the moves."""
_Graph = Mapping[Place, Sequence[Move]]


def can_steer(moves: Moves, reached: Zones, timer: Timer) -> bool:
    """Whether it can from every place that follows an instant in which the target is unmet.

    The places with the fewest delays under way go first. A run from one of them knows when each
    delay began, and one from elsewhere then need only get there.
    """
    lost = {m.target for each in reached.taken.values() for m in each if m.marks[UNMET]}
    order = sorted((place for place in reached.taken if place in lost), key=reached.running)
    groups = [list(group) for _, group in groupby(order, reached.running)]
    groups.sort(key=lambda group: sum(reached.running(group[0])))
    won: set[Place] = set()
    before = None
    while before != len(won):
        before = len(won)
        for group in groups:
            if starts := [place for place in group if place not in won]:
                steered = reached.only(starts)
                steered.spread(_Steering(moves, reached.taken, won, timer).leaving, timer)
                won |= set(starts) - _endless(steered.taken)
    return won.issuperset(order)


def doomed(reached: Zones) -> list[Place]:
    """The places from which no moves lead there, whatever the data."""
    edges = _edges(reached.taken)
    hopeful = _leading_to({place for place, move in edges if move.marks[MET]}, edges)
    return [place for place in reached.taken if place not in hopeful]


class _Steering:
    def __init__(self, moves: Moves, graph: _Graph, won: Collection[Place], timer: Timer) -> None:
        self._moves, self._graph, self._won, self._timer = moves, graph, won, timer
        self._chosen: dict[Place, list[Move]] = {}
        sources: dict[Place | None, list[Place]] = {}
        for place, leaving in graph.items():
            for move in leaving:
                sources.setdefault(self._onward(move), []).append(place)
        self._distances: dict[Place | None, int] = {None: 0}
        waiting = deque[Place | None]([None])
        while waiting:
            for source in sources.get(near := waiting.popleft(), ()):
                if source not in self._distances:
                    self._distances[source] = self._distances[near] + 1
                    waiting.append(source)

    def _onward(self, move: Move) -> Place | None:
        return None if move.marks[MET] or move.target in self._won else move.target

    def leaving(self, place: Place) -> list[Move]:
        """One move for each way that the delays can stand, but for those that get there."""

        def merit(move: Move) -> tuple[int, ...]:
            """Where no move is nearer, it waits, and lets as many delays run as it can."""
            distance, resets = self._distances[self._onward(move)], [e > 0 for e in move.effects]
            return distance, move.target != place, -move.effects.count(LESS), sum(resets)

        if place not in self._chosen:
            usable = (move for move in self._graph.get(place, ()) if all(move.marks[USABLE:]))
            ranked = sorted((m for m in usable if self._onward(m) in self._distances), key=merit)
            unread = (UNREAD,) * len(self._moves.delays)
            self._chosen[place] = list(self._best(place, ranked, unread))
        return self._chosen[place]

    def _best(self, place: Place, ranked: list[Move], needs: tuple[int, ...]) -> Iterator[Move]:
        ranked = [move for move in ranked if _agree(move.needs, needs)]
        best = next((move for move in ranked if self._moves.forces(move, self._timer)), None)
        if not best:  # As good as standing still for ever.
            yield Move(needs, (KEPT,) * len(needs), place, None)
            return
        undecided = (i for i, need in enumerate(best.needs) if need != needs[i] == UNREAD)
        if (index := next(undecided, None)) is not None:
            for need in range(SEVERAL + 1):
                yield from self._best(place, ranked, (*needs[:index], need, *needs[index + 1 :]))
        elif self._onward(best):
            yield best._replace(needs=needs)


def _agree(needs: Sequence[int], others: Sequence[int]) -> bool:
    return all(a == b or UNREAD in (a, b) for a, b in zip(needs, others, strict=True))


def _endless(graph: _Graph) -> set[Place]:
    """The places from which a run may never end.

    In a cycle that never sets some delay, the moves that count it down come only so often.
    """
    waiting, circling = [edges := _edges(graph)], set[Place]()
    while waiting:
        for cycle in _cycles(waiting.pop()):
            effects = zip(*[move.effects for _, move in cycle], strict=True)
            falling = [i for i, each in enumerate(effects) if set(each) <= {KEPT, LESS}]
            rest = [(p, m) for p, m in cycle if not any(m.effects[i] == LESS for i in falling)]
            if len(rest) < len(cycle):
                waiting.append(rest)
            else:
                circling.update(place for place, _ in cycle)
    return _leading_to(circling, edges)


def _edges(graph: _Graph) -> list[tuple[Place, Move]]:
    return [(place, move) for place, leaving in graph.items() for move in leaving]


def _leading_to(places: set[Place], edges: Sequence[tuple[Place, Move]]) -> set[Place]:
    sources: dict[Place | None, list[Place]] = {}
    for place, move in edges:
        sources.setdefault(move.target, []).append(place)
    return set(postorder(places, lambda place: sources.get(place, ())))


def _cycles(edges: Sequence[tuple[Place, Move]]) -> list[list[tuple[Place, Move]]]:
    """The edges within each strongly connected part."""
    targets: dict[Place | None, list[Place | None]] = {}
    for place, move in edges:
        targets.setdefault(place, []).append(move.target)
    parts = components(targets, lambda place: targets.get(place, ()))
    numbers = {place: number for number, part in enumerate(parts) for place in part}
    inner: dict[int, list[tuple[Place, Move]]] = {}
    for place, move in edges:
        if numbers[place] == numbers[move.target]:
            inner.setdefault(numbers[place], []).append((place, move))
    return list(inner.values())
