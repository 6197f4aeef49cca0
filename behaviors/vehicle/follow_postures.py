"""The data of `FollowPostures`. Its type `Postures` is any sequence of poses."""

from __future__ import annotations

import math
from typing import Any

from reactive.behaviors.mathematics.effort import Remaining
from reactive.behaviors.mathematics.estimation import Estimate
from reactive.behaviors.mathematics.frames import relative
from reactive.behaviors.vehicle import Order
from reactive.drivers.datatypes import Pose

POSTURE_SPEED = 0.5
POSTURE_ACCEL = 0.5
POSTURE_TURN_SPEED = math.radians(60)
POSTURE_TURN_ACCEL = math.radians(120)
POSTURE_CONE = 0.1
"""It advances only while the goal is this near to ahead."""
POSTURE_NEAR = 0.02
"""From here on it no longer steers."""
POSTURE_BLEND = 0.0
"""If over 0, it makes for the next posture from this far."""
POSTURE_PATIENCE = 50.0
"""Seconds without progress before it fails; 0 is for ever. It is less than `VEHICLE_PATIENCE`, so
that the vehicle outlives the failure."""


def checked_postures(postures: Any) -> tuple[Pose, ...]:
    """Checks them all, so that a bad one is found before the vehicle sets off."""
    for place, each in enumerate(postures, 1):
        if not (isinstance(each, Pose) and math.isfinite(each.x + each.y + each.heading)):
            raise ValueError(f"posture {place} must be a finite Pose, not {each!r}")
    return tuple(postures)


def is_within(estimate: Estimate, goal: Pose, distance: float) -> bool:
    if not distance > 0:
        raise ValueError(f"POSTURE_NEAR must be over 0, not {distance:g}")
    return math.hypot(goal.x - estimate.pose.x, goal.y - estimate.pose.y) <= distance


def bearing_to(estimate: Estimate, goal: Pose) -> float:
    seen = relative(estimate.pose, goal)
    return math.atan2(seen.y, seen.x)


def posture_remaining(estimate: Estimate, goal: Pose, near: float) -> Remaining:
    seen = relative(estimate.pose, goal)
    metres = math.hypot(seen.x, seen.y)
    turn = seen.heading if metres <= near else bearing_to(estimate, goal)
    return Remaining((goal.x, goal.y, goal.heading), metres, abs(turn), place=estimate.pose)


def advance(
    estimate: Estimate, goal: Pose, cone: float, speed: float, accel: float, turn_speed: float
) -> Order:
    seen = relative(estimate.pose, goal)
    if seen.x <= 0 or abs(math.atan2(seen.y, seen.x)) > cone:
        return Order(0.0, speed, accel)
    # Any faster, and the goal would be inside its turning circle, so that it would orbit.
    radius = (seen.x**2 + seen.y**2) / (2 * abs(seen.y)) if seen.y else math.inf
    return Order(seen.x, min(speed, turn_speed * radius), accel)
