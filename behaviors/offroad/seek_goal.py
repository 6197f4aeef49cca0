"""The data of `SeekGoal`."""

from __future__ import annotations

import math

from reactive.behaviors.mathematics.frames import inward, wrapped
from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.offroad import _pursuit
from reactive.behaviors.offroad._pursuit import Trail as Trail
from reactive.behaviors.offroad._vehicle import OFFROAD_CHASSIS as OFFROAD_CHASSIS
from reactive.behaviors.terrain.states import VehicleState
from reactive.drivers.datatypes import Pose
from reactive.drivers.datatypes.offroad import Chassis

SEEK_LOOKAHEAD = 15.0
"""Metres."""
SEEK_GAIN = 5.0
"""A radian of heading error asks for a curvature of this over the lookahead."""
SEEK_RADIUS = 3.0
"""Metres from the end that count as there."""


def finite_goal(name: str, value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return value


def curvature_to_heading(
    state: VehicleState, heading: float, lookahead: float, gain: float
) -> float:
    require_positive(SEEK_LOOKAHEAD=lookahead, SEEK_GAIN=gain)
    return gain / lookahead * wrapped(heading - state.heading)


def curvature_to_point(
    state: VehicleState, goal: Pose, chassis: Chassis, lookahead: float, gain: float, radius: float
) -> float:
    """It would circle a point deep inside its tightest turn, so then it goes straight on."""
    ahead, left = inward(state.pose, (goal.x, goal.y))
    turn = 1 / chassis.max_curvature
    if math.hypot(ahead, abs(left) - turn) < turn - radius / 2:
        return 0.0
    return curvature_to_heading(state, state.heading + math.atan2(left, ahead), lookahead, gain)


def is_at_point(state: VehicleState, goal: Pose, radius: float) -> bool:
    require_positive(SEEK_RADIUS=radius)
    place = finite_goal("GOAL_POINT's x", goal.x), finite_goal("GOAL_POINT's y", goal.y)
    return math.dist((state.x, state.y), place) <= radius


def follows_from(before: VehicleState, state: VehicleState, radius: float) -> bool:
    """Whether the vehicle can have got there, give or take the radius."""
    travel = max(abs(before.speed), abs(state.speed)) * abs(state.time - before.time)
    return math.hypot(state.x - before.x, state.y - before.y) <= travel + radius


def trail_progress(state: VehicleState, trail: Trail, reached: float, lookahead: float) -> float:
    require_positive(SEEK_LOOKAHEAD=lookahead)
    return _pursuit.progress(trail, (state.x, state.y), reached, lookahead)


def trail_goal_point(state: VehicleState, trail: Trail, reached: float, lookahead: float) -> Pose:
    return Pose(*_pursuit.goal_point(trail, (state.x, state.y), reached, lookahead))


def is_at_trail_end(
    state: VehicleState, trail: Trail, reached: float, lookahead: float, radius: float
) -> bool:
    """Passing the end on the way, as at the start of a circuit, does not count."""
    is_last = reached + lookahead >= _pursuit.stations(trail)[1][-1]
    return is_at_point(state, Pose(*trail.points[-1]), radius) and bool(is_last)
