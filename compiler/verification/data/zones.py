"""Guesses an invariant, for z3 to check: at each place, how far apart any two delays can be.

That is how a deadline covers the timeouts beneath it. The Horn-clause engine finds such bounds one
at a time, and needs minutes for a mission's.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reactive.compiler.verification.budget import Timer
from reactive.compiler.verification.data import terms as t
from reactive.compiler.verification.data.moves import ANY, LESS, SEVERAL, UNREAD, Move, Moves, Place
from reactive.compiler.verification.data.terms import Term

_Zone = NDArray[np.float64]
"""Entry `i, j` is the most by which delay `i` exceeds delay `j`. Number 0 is always 0."""

_LAPS = 2
"""A bound that has grown on this many laps through its place is given up."""


class _Growth(NamedTuple):
    place: Place
    grown: NDArray[np.bool_] | None
    cause: _Growth | None


class Zones:
    def __init__(self, moves: Moves, zones: dict[Place, _Zone] | None = None) -> None:
        self._moves = moves
        self._zones = zones or {moves.start: np.zeros((len(moves.delays) + 1,) * 2)}
        self.taken: dict[Place, list[Move]] = {}
        """The moves that the bounds allow."""

    def only(self, places: Iterable[Place]) -> Zones:
        return Zones(self._moves, {place: self._zones[place] for place in places})

    def running(self, place: Place) -> tuple[bool, ...]:
        return tuple(self._zones[place][1:, 0] > 0)

    def spread(self, leaving: Callable[[Place], Iterable[Move]], timer: Timer) -> bool:
        """Takes in all that the moves lead to. It stops, with False, if one may meet the goal."""
        zones, waiting = self._zones, deque(self._zones)
        latest = {place: _Growth(place, None, None) for place in waiting}
        while waiting:
            timer.check()
            timer.budget.progress(f"bounding the delays at {len(zones):,} places")
            cause, zone = latest.pop(place := waiting.popleft()), _tightened(zones[place].copy())
            self.taken[place] = []
            for move in leaving(place):
                if (allowed := _allowing(move, zone)) is None:
                    continue
                if not (target := move.target):
                    return False
                self.taken[place].append(move)
                reached, grown = _after(move, allowed), None
                if target in zones:
                    if not (grown := reached > zones[target]).any():
                        continue
                    creeps = grown & (sum(_laps(target, cause)) >= _LAPS)
                    reached = np.maximum(zones[target], np.where(creeps, _loose(reached), reached))
                if target not in latest:
                    waiting.append(target)
                zones[target], latest[target] = reached, _Growth(target, grown, cause)
        return True

    def claim(self) -> Term:
        moves = self._moves
        lefts = [moves.left(cell) for cell in moves.delays]
        places = (t.both(moves.being(p), *_bounds(zone, lefts)) for p, zone in self._zones.items())
        return t.both(moves.given, t.some(places))


def _loose(zone: _Zone) -> _Zone:
    """It keeps only which delays are under way, and their order."""
    return np.where(zone <= 0, zone.clip(-1), np.inf)


def _laps(place: Place, growth: _Growth | None) -> Iterator[NDArray[np.bool_]]:
    while growth:
        if growth.grown is not None and growth.place == place:
            yield growth.grown
        growth = growth.cause


def _tightened(zone: _Zone) -> _Zone:
    for middle in range(len(zone)):
        np.minimum(zone, zone[:, middle, None] + zone[middle], out=zone)
    return zone


def _allowing(move: Move, zone: _Zone) -> _Zone | None:
    for i, need in enumerate(move.needs, 1):
        if need == UNREAD:
            continue
        if need > zone[i, 0] or (need < SEVERAL and need < -zone[0, i]):
            return None
        zone = np.minimum(zone, zone[:, 0, None] - need + zone[i])
        if need < SEVERAL:
            zone = np.minimum(zone, zone[:, i, None] + need + zone[0])
    return zone


def _after(move: Move, zone: _Zone) -> _Zone:
    sources = [0, *[i if effect < 0 else 0 for i, effect in enumerate(move.effects, 1)]]
    added = np.array([0, *[-1 if effect == LESS else max(effect, 0) for effect in move.effects]])
    moved: _Zone = zone[sources][:, sources] + added[:, None] - added
    for i, effect in enumerate(move.effects, 1):
        if effect == ANY:
            moved[i], moved[:, i], moved[i, i] = np.inf, moved[:, 0], 0
    return moved


def _bounds(zone: _Zone, lefts: list[Term]) -> Iterator[Term]:
    """A delay that has one value needs no bound but that."""
    zone = _tightened(zone.copy())
    moving = {i: left for i, left in enumerate(lefts, 1) if zone[i, 0] != -zone[0, i]}
    for i, left in enumerate(lefts, 1):
        yield left >= -int(zone[0, i]) if np.isfinite(zone[0, i]) else t.TRUE
        yield left <= int(zone[i, 0]) if np.isfinite(zone[i, 0]) else t.TRUE
    for i, one in moving.items():
        for j, other in moving.items():
            if i != j and zone[i, j] < zone[i, 0] + zone[0, j]:
                yield one - other <= int(zone[i, j])
