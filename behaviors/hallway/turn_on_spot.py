"""The data of `TurnOnSpot`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from reactive.behaviors.mathematics.effort import Remaining
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.mathematics.limits import clipped, require_positive
from reactive.drivers.datatypes import Pose, Twist

SPOT_TURN_SPEED = 0.9
SPOT_TURN_RATE = 3.0
SPOT_TOLERANCE = 0.03
SPOT_PATIENCE = 60.0
"""Seconds without progress before it fails; 0 is for ever."""

_JUMP = 0.2
"""Radians that noise may add to a step."""


@dataclass(frozen=True, slots=True)
class Spin:
    left: float
    believed: Pose
    last: Pose
    is_sure: bool = False
    """Whether two headings have ever agreed."""


def spot_turn_left(left: float, before: Pose, after: Pose) -> float:
    return left - wrapped(after.heading - before.heading)


def spot_start(angle: float, pose: Pose) -> Spin:
    return Spin(angle, pose, pose)


def spot_turned(spin: Spin, pose: Pose, speed: float, seconds: float) -> Spin:
    """A heading that jumps counts only once the next bears it out, and then not from the first."""

    def follows(before: Pose, instants: int) -> bool:
        turn = abs(wrapped(pose.heading - before.heading))
        return not (seconds and turn > _JUMP + instants * 2 * speed * seconds)

    if follows(spin.believed, 1 if spin.believed == spin.last else 2):
        before = spin.believed
    elif follows(spin.last, 1):
        before = spin.believed if spin.is_sure else spin.last
    else:
        return replace(spin, last=pose)
    return Spin(spot_turn_left(spin.left, before, pose), pose, pose, True)


def spot_turn_is_done(left: float, tolerance: float) -> bool:
    require_positive(SPOT_TOLERANCE=tolerance)
    if not math.isfinite(left):
        raise ValueError(f"ANGLE and the heading must be finite, but {left} is left to turn")
    return abs(left) <= tolerance


def spot_remaining(left: float) -> Remaining:
    return Remaining((0.0,), radians=abs(left))


def spot_turn(left: float, rate: float, speed: float) -> Twist:
    require_positive(SPOT_TURN_RATE=rate, SPOT_TURN_SPEED=speed)
    return Twist(turn=clipped(left * rate, speed))
