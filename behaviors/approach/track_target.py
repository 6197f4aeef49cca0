"""The data of `TrackTarget`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reactive.behaviors.approach._response import PURSUIT_PERIOD as PURSUIT_PERIOD
from reactive.behaviors.approach._response import response
from reactive.behaviors.mathematics.frames import inward, outward, wrapped
from reactive.behaviors.mathematics.limits import above_zero as above_zero
from reactive.behaviors.mathematics.limits import clipped, require_positive
from reactive.drivers.datatypes import Pose, Twist
from reactive.drivers.datatypes.gaze import HeadAngles, Sighting, StereoView

GAZE_MEMORY = 20.0
GAZE_MAX_RANGE = 50.0
GAZE_CAMERA_RATE = 50.0
GAZE_CAMERA_SPEED = math.radians(90)
GAZE_CAMERA_REACH = math.radians(90)
GAZE_PAN_RATE = 10.0
GAZE_PAN_SPEED = math.radians(60)
GAZE_PAN_REACH = math.radians(170)
GAZE_TILT_RATE = 10.0
GAZE_TILT_SPEED = math.radians(60)
GAZE_TILT_REACH = math.radians(60)

_TRUSTED_BASELINES = 12.0
"""Beyond this many baselines, a range from vergence is noisy enough to need averaging."""
_LEAST_BASELINE = 0.3
"""Cameras that look along their own baseline, so that less than this share of it is across the
view, give a direction and no range: a pixel of noise would bring a far target within reach."""
_AT_END_STOP = math.radians(2)


@dataclass(frozen=True, slots=True)
class TargetFix:
    """Metres along the floor from the robot's centre, radians to the left, and metres above the
    cameras."""

    range: float
    bearing: float
    height: float = 0.0


@dataclass(frozen=True, slots=True)
class GazeJoint:
    rate: float
    speed: float
    reach: float
    period: float = PURSUIT_PERIOD
    """Only the released edition reads it."""


def in_both_images(view: StereoView, target: str) -> bool:
    return bool(_find(view.left, target) and _find(view.right, target))


def gives_range(view: StereoView, target: str, head: HeadAngles) -> bool:
    right = _find(view.right, target)
    return bool(_find(view.left, target) and right and _can_range(head, right))


def vergence_fix(view: StereoView, target: str, head: HeadAngles, max_range: float) -> TargetFix:
    """Where the lines of sight cross. Each is its camera's pan plus the offset in its image."""
    require_positive(GAZE_MAX_RANGE=max_range, baseline=view.baseline)
    left, right = _find(view.left, target), _find(view.right, target)
    if not (left and right):
        raise ValueError(f"{target!r} is not in both images")
    from_left, from_right = head.left + left.across, head.right + right.across
    across, vergence = view.baseline * math.cos(from_right), math.sin(from_right - from_left)
    # Noise can make the lines to a far target parallel, or part them.
    length = (
        across / vergence
        if _can_range(head, right) and across < vergence * max_range
        else max_range
    )
    return _along(head, view.baseline / 2, from_left, left.up, length)


def carried_fix(fix: TargetFix, velocity: Twist, period: float) -> TargetFix:
    """Where a target that stood still is after the robot's own motion."""
    turn = velocity.turn * period
    step = outward(Pose(heading=turn / 2), (velocity.forward * period, velocity.left * period))
    x, y = inward(Pose(*step, turn), outward(Pose(heading=fix.bearing), (fix.range, 0.0)))
    return TargetFix(math.hypot(x, y), math.atan2(y, x), fix.height)


def corrected_fix(
    fix: TargetFix, view: StereoView, target: str, head: HeadAngles, max_range: float
) -> TargetFix:
    """Two images give a place, one a direction, and none leaves the fix as it was."""
    left, right = _find(view.left, target), _find(view.right, target)
    if left and right and _can_range(head, right):
        seen = vergence_fix(view, target, head, max_range)
        trust = min(1.0, _TRUSTED_BASELINES * view.baseline / min(fix.range, seen.range))
        # The noise is even in the vergence angle, and so in the inverse of the range.
        distance = 1 / (trust / seen.range + (1 - trust) / fix.range)
        return TargetFix(distance, seen.bearing, seen.height * distance / seen.range)
    for sighting, side, pan in ((left, 1, head.left), (right, -1, head.right)):
        if sighting:
            offset = side * view.baseline / 2
            seen = _along(head, offset, pan + sighting.across, sighting.up, fix.range)
            return TargetFix(fix.range, seen.bearing, seen.height)
    return fix


def gaze_at(fix: TargetFix, view: StereoView, head: HeadAngles) -> HeadAngles:
    """The camera pans and the tilt that would centre the target, with the head's pan as it is."""
    x, y = outward(Pose(heading=fix.bearing - head.pan), (fix.range, 0.0))
    depth, _ = inward(Pose(heading=head.tilt), (x, fix.height))
    return HeadAngles(
        left=math.atan2(y - view.baseline / 2, depth),
        right=math.atan2(y + view.baseline / 2, depth),
        pan=head.pan,
        tilt=math.atan2(fix.height, fix.range),
    )


def sweep_through_ahead(head: HeadAngles) -> float:
    """A sweep is an error of half a turn, which keeps the head at its top speed."""
    return -math.pi if head.pan > 0 else math.pi


def sweep_toward(fix: TargetFix) -> float:
    return math.copysign(math.pi, fix.bearing)


def sweep_is_over(head: HeadAngles, side: float, reach: float) -> bool:
    return math.copysign(1, side) * head.pan >= reach - _AT_END_STOP


def can_turn(joint: GazeJoint, angle: float, seconds: float) -> bool:
    """With room to spare. A reading that says more is false, and must not cut a search short."""
    return abs(angle) <= 2 * (joint.speed * seconds + _AT_END_STOP)


def sweep_seconds(joint: GazeJoint) -> float:
    """Twice the time that the head should take from end to end."""
    return 4 * joint.reach / min(joint.speed, 2 * joint.rate)


def joint_step(joint: GazeJoint, angle: float, error: float, period: float) -> float:
    """The angle to have by the next instant."""
    return clipped(angle + response(error, joint.rate, joint.speed, period), joint.reach)


def gaze_joint(
    name: str, rate: float, speed: float, reach: float, period: float = PURSUIT_PERIOD
) -> GazeJoint:
    require_positive(**{f"GAZE_{name}_RATE": rate, f"GAZE_{name}_SPEED": speed})
    require_positive(**{f"GAZE_{name}_REACH": reach}, PURSUIT_PERIOD=period)
    return GazeJoint(rate, speed, reach, period)


def _can_range(head: HeadAngles, right: Sighting) -> bool:
    return math.cos(head.right + right.across) >= _LEAST_BASELINE


def _find(image: tuple[Sighting, ...], target: str) -> Sighting | None:
    return next((sighting for sighting in image if sighting.target == target), None)


def _along(head: HeadAngles, offset: float, across: float, up: float, length: float) -> TargetFix:
    """A point on the line of sight of the camera that is `offset` to the left."""
    depth, y = outward(Pose(0.0, offset, across), (length, 0.0))
    x, height = outward(Pose(heading=head.tilt), (depth, length * math.tan(up)))
    return TargetFix(math.hypot(x, y), wrapped(head.pan + math.atan2(y, x)), height)
