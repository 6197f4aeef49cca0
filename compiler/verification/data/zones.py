"""Guesses an invariant, for z3 to check: at each place, how far apart any two delays can be.

That is how a deadline covers the timeouts beneath it. The Horn-clause engine finds such bounds one
at a time, and needs minutes for a mission's.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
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


def invariant(moves: Moves, timer: Timer) -> Term | None:
    """One that keeps every run from the goal, if this finds one."""
    zones = {moves.start: np.zeros((len(moves.delays) + 1,) * 2)}
    latest, waiting = {moves.start: _Growth(moves.start, None, None)}, deque([moves.start])
    while waiting:
        timer.check()
        timer.budget.progress(f"bounding the delays at {len(zones):,} places")
        cause, zone = latest.pop(place := waiting.popleft()), _tightened(zones[place].copy())
        for move in moves.leaving(place, timer):
            if (allowed := _allowing(move, zone)) is None:
                continue
            if not (target := move.target):
                return None
            reached, grown = _after(move, allowed), None
            if target in zones:
                if not (grown := reached > zones[target]).any():
                    continue
                # A delay that is under way has an instant left, however it is bounded.
                creeps = grown & (sum(_laps(target, cause)) >= _LAPS)
                reached = np.where(
                    creeps, np.where(reached <= 0, reached.clip(-1), np.inf), reached
                )
                reached = np.maximum(zones[target], reached)
            if target not in latest:
                waiting.append(target)
            zones[target], latest[target] = reached, _Growth(target, grown, cause)
    lefts = [moves.left(cell) for cell in moves.delays]
    places = (t.both(moves.being(place), *_bounds(zone, lefts)) for place, zone in zones.items())
    return t.both(moves.given, t.some(places))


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
