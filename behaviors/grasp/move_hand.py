"""The data of `MoveHand`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reactive.behaviors.impedance.goals import JointGoal
from reactive.behaviors.mathematics.limits import is_a_jump, require_positive
from reactive.drivers.datatypes.arms import Joints, Vector

HAND_SPEED = 0.35
"""Metres a second at the most; a radian counts as 10 cm."""
HAND_LAG = 0.02
"""Metres by which the wrist may fall behind, before the posture waits for it."""
HAND_PATIENCE = 2.0
"""Seconds that it waits, before it fails; 0 is for ever."""

_METRES_A_RADIAN = 0.1
_SHORTEST = 0.2
"""Seconds. A short move at full speed would be a jolt."""


@dataclass(frozen=True, slots=True)
class HandMove:
    start: Vector
    change: Vector
    ticks: int
    seconds: float


def hand_move(joints: Joints, target: JointGoal, speed: float, period: float) -> HandMove:
    require_positive(HAND_SPEED=speed, GRASP_PERIOD=period)
    start, end = joints.positions, target.positions
    if len(end) != len(start) or not all(map(math.isfinite, end)):
        raise ValueError(f"HAND_TARGET needs {len(start)} finite positions, not {end}")
    change = tuple(to - at for at, to in zip(start, end, strict=True))
    distance = max(math.hypot(*change[:3]), _METRES_A_RADIAN * max(map(abs, change[3:])))
    ticks = math.ceil(max(15 / 8 * distance / speed, _SHORTEST) / period)
    return HandMove(start, change, ticks, ticks * period)


def wrist_has_jumped(before: Joints, after: Joints, seconds: float) -> bool:
    return is_a_jump(before.positions[:3], after.positions[:3], seconds)


def wrist_lags(move: HandMove, s: float, joints: Joints, lag: float) -> bool:
    """Only along its way, since a load makes it sag."""
    require_positive(HAND_LAG=lag)
    scales = (1.0, 1.0, 1.0, _METRES_A_RADIAN)
    wrist = zip(scales, move.change, posture_along(move, s).positions, joints.positions)  # noqa: B905
    parts = [(scale * way, scale * (wanted - at)) for scale, way, wanted, at in wrist]
    length = math.hypot(*(way for way, _ in parts))
    return length > lag and sum(way * behind for way, behind in parts) > lag * length


def posture_along(move: HandMove, s: float) -> JointGoal:
    """At `s` of its time, on the curve of least jerk: the top speed is 15/8 of the mean."""
    share = s**3 * (10 - 15 * s + 6 * s * s)
    rate = 30 * (s * (1 - s)) ** 2 / move.seconds
    gain = 60 * s * (1 - s) * (1 - 2 * s) / move.seconds**2
    return JointGoal(
        tuple(at + share * by for at, by in zip(move.start, move.change, strict=True)),
        tuple(rate * by for by in move.change),
        tuple(gain * by for by in move.change),
    )
