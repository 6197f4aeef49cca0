"""The data of `GoTo`: when it has arrived, whether it is getting anywhere, and the way out."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from reactive.behaviors.mathematics.frames import composed
from reactive.behaviors.navigation._plane import Base, place, require_finite, seen_from
from reactive.behaviors.navigation._room import Room
from reactive.behaviors.navigation._routes import Route, points_of, route_through
from reactive.behaviors.navigation._routes import plan_route as plan_route
from reactive.behaviors.navigation.map_nearby import NearbyMap
from reactive.drivers.datatypes import Pose, Twist

GOTO_TOLERANCE = 0.25
"""Metres from the goal within which it has arrived."""
GOTO_REPLAN = 0.2
"""Seconds from one route to asking for the next."""
GOTO_PATIENCE = 1.2
"""Seconds. It recovers after half of this at a standstill, or after this much more than turning
round takes with no progress. A recovery lasts as long."""
GOTO_TRIES = 12
"""Tries at one goal, with a recovery between each two."""

_MOST_MARKS = 1000
_VISITS = 6
_RESTING = 0.05


@dataclass(frozen=True)
class Footprints:
    """Where it has been on the way to this goal, a stride apart."""

    places: tuple[tuple[float, float], ...] = ()
    fresh: bool = False
    """Whether it has just made a stride, on ground that it has not trodden again and again."""


def goal_in(frame: Pose, goal: Pose) -> Pose:
    require_finite("GOAL", goal)
    return composed(frame, goal)


def metres_apart(pose: Pose, goal: Pose) -> float:
    return abs(place(goal) - place(pose))


def at_rest(velocity: Twist) -> bool:
    return abs(velocity.forward) <= _RESTING and abs(velocity.turn) <= 2 * _RESTING


def seconds_for_a_stride(base: Base) -> float:
    """After turning round on the spot."""
    turning = math.pi / base.max_turn + base.max_turn / base.turn_acceleration
    return turning + _stride(base) / base.max_speed


def with_footprint(prints: Footprints, pose: Pose, base: Base) -> Footprints:
    here, stride = (pose.x, pose.y), _stride(base)
    if prints.places and math.dist(prints.places[-1], here) < stride:
        return Footprints(prints.places)
    visits = sum(math.dist(other, here) < stride for other in prints.places)
    return Footprints((*prints.places[1 - _MOST_MARKS :], here), visits < _VISITS)


def way_out(prints: Footprints, nearby: NearbyMap, pose: Pose, base: Base) -> Route:
    """About a length: back over its own track, or else straight to where it has more room.

    It may not see behind, so it backs only once it has driven, and has had that ground in view.
    """
    here, facing = place(pose), cmath.rect(1, pose.heading)
    room = Room(seen_from(pose, nearby.echoes), nearby.blind, base)
    track = [here]
    for point in reversed(prints.places[-3:]):
        if abs(step := (complex(*point) - track[-1]) / facing) > base.margin:
            if abs(cmath.phase(-step)) > math.pi / 4:
                break
            track.append(complex(*point))
    if len(track) > 1 and _free_run(room, -1, base) > base.margin:
        return route_through(np.array(track), backward=True)
    senses = (1, -1) if len(prints.places) > 2 else (1,)
    sense = max(senses, key=lambda sense: _free_run(room, sense, base))
    return route_through(np.array([here, here + sense * base.length * facing]), sense < 0)


def _free_run(room: Room, sense: int, base: Base) -> float:
    """How far it could go straight, up to its length."""
    ways = np.linspace(0, base.length, 21)
    clear = room.gaps(sense * ways.astype(complex), np.zeros(len(ways))) > 0.99 * base.margin
    return float(ways[np.logical_and.accumulate(clear)].max(initial=0))


def shunning(shunned: Route, route: Route, pose: Pose, base: Base) -> Route:
    """With the place on the route that it could not get to."""
    line = points_of(route)
    ahead = line[abs(line - place(pose)).argmin() :] if len(line) else line
    return route_through(
        np.append(points_of(shunned), ahead[abs(ahead - place(pose)) > base.radius][:1])
    )


def _stride(base: Base) -> float:
    return base.length / 2
