"""The data of `FollowPath`."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass, replace

from reactive.behaviors.mathematics.effort import Remaining
from reactive.behaviors.mathematics.estimation import Estimate
from reactive.behaviors.mathematics.frames import inward, wrapped
from reactive.behaviors.mathematics.limits import clipped, require_positive
from reactive.behaviors.paths.curves import Path as Path
from reactive.drivers.datatypes import Pose, Twist

PATH_PERIOD = 0.1
"""Stands in for `?tick` when no time has passed."""
PATH_SPEED = 0.5
PATH_ACCEL = 0.5
PATH_SIDE_ACCEL = 0.3
PATH_TURN_SPEED = 1.0
PATH_LOOKAHEAD = 0.4
PATH_CONE = 0.8
PATH_TOLERANCE = 0.03
PATH_HEADING_TOLERANCE = 0.05
PATH_PATIENCE = 60.0
"""Seconds without progress before it fails; 0 is for ever."""


@dataclass(frozen=True, slots=True)
class PathLimits:
    period: float
    speed: float
    accel: float
    side_accel: float
    turn_speed: float
    lookahead: float
    cone: float
    tolerance: float
    heading_tolerance: float

    def speed_on(self, curvature: float) -> float:
        bend = max(abs(curvature), 1e-12)
        return min(self.speed, math.sqrt(self.side_accel / bend), self.turn_speed / bend)


@dataclass(frozen=True, slots=True)
class PathProgress:
    path: Path
    limits: PathLimits
    speeds: tuple[float, ...]
    """The most at each sample from which it can still slow down for every later bend."""
    pose: Pose
    nearest: int = 0
    aim: int = 0
    """The sample that it steers for."""


def path_started(path: Path, limits: PathLimits) -> PathProgress:
    if not isinstance(path, Path):
        raise ValueError(f"PATH must be a Path, as `b_spline` gives, not a {type(path).__name__}")
    names = PathLimits.__slots__
    require_positive(**{f"PATH_{name.upper()}": getattr(limits, name) for name in names})
    if limits.cone > math.pi / 2:
        raise ValueError(f"PATH_CONE must be at most a right angle, not {limits.cone:g}")
    speeds = [limits.speed_on(curvature) for curvature in path.curvatures]
    for index in reversed(range(len(speeds) - 1)):
        gap = path.distances[index + 1] - path.distances[index]
        braked = math.sqrt(speeds[index + 1] ** 2 + 2 * limits.accel * gap)
        speeds[index] = min(speeds[index], braked)
    return PathProgress(path, limits, tuple(speeds), path.poses[0])


def path_located(place: PathProgress, estimate: Estimate, period: float = 0.0) -> PathProgress:
    """It looks only a little way on, so a path that crosses or closes itself is driven whole."""
    pose, path, limits = estimate.pose, place.path, place.limits
    if period and period != limits.period:
        limits = replace(limits, period=period)
    if not all(map(math.isfinite, (pose.x, pose.y, pose.heading))):
        raise ValueError(f"the estimate is not finite: {pose}")
    reach = _beyond(path, place.nearest, limits.lookahead + limits.speed * limits.period)
    nearest = min(range(place.nearest, reach + 1), key=lambda n: _apart(pose, path.poses[n]))
    # On a tight bend it aims less far, so that the bend alone never puts the aim outside the cone.
    heading, last = path.poses[nearest].heading, _beyond(path, nearest, limits.lookahead)
    turned = (
        n
        for n in range(nearest + 1, last)
        if abs(wrapped(path.poses[n].heading - heading)) > limits.cone
        and _apart(pose, path.poses[n]) > limits.tolerance
    )
    return replace(place, limits=limits, pose=pose, nearest=nearest, aim=next(turned, last))


def path_is_covered(place: PathProgress) -> bool:
    last = place.aim == len(place.speeds) - 1
    return last and _apart(place.pose, place.path.poses[-1]) <= place.limits.tolerance


def path_is_left(place: PathProgress) -> bool:
    """Whether the end is further off than noise and braking explain, once it has been reached."""
    return _apart(place.pose, place.path.poses[-1]) > 4 * place.limits.tolerance


def path_bearing(place: PathProgress) -> float:
    """The turn after which it sees the aim as the path does: on the path, to its tangent."""
    poses = place.path.poses
    bend = _bearing_of(poses[place.nearest], poses[place.aim]) if _is_smooth(place) else 0
    return wrapped(_bearing_of(place.pose, poses[place.aim]) - clipped(bend, place.limits.cone / 2))


def path_last_turn(place: PathProgress) -> float:
    return wrapped(place.path.poses[-1].heading - place.pose.heading)


def path_remaining(place: PathProgress) -> Remaining:
    end = place.path.poses[-1]
    turn = path_last_turn(place) if path_is_covered(place) else path_bearing(place)
    errand = end.x, end.y, end.heading, place.path.length
    return Remaining(errand, _metres_left(place), abs(turn), place=place.pose)


def path_is_ahead(place: PathProgress) -> bool:
    return abs(_bearing_of(place.pose, place.path.poses[place.aim])) <= place.limits.cone


def path_spin(place: PathProgress, angle: float) -> Twist:
    return Twist(turn=clipped(angle * _rate(place.limits), place.limits.turn_speed))


def path_drive(place: PathProgress, speed: float) -> Twist:
    """The path's own curvature, plus pure pursuit of the error alone, so that no bend is cut."""
    path, limits, nearest = place.path, place.limits, place.nearest
    aim, halfway = path.poses[place.aim], _beyond(path, nearest, speed * limits.period / 2)
    curvature = _arc_to(place.pose, aim)
    if _is_smooth(place):
        curvature += path.curvatures[halfway] - _arc_to(path.poses[nearest], aim)
    left = _metres_left(place)
    speed = min(
        speed + limits.accel * limits.period,
        place.speeds[halfway],
        limits.speed_on(curvature),
        math.sqrt(2 * limits.accel * max(left - limits.tolerance / 2, limits.tolerance / 8)),
        left * _rate(limits),
    )
    # Pursuit mends a heading only as it travels, which after a sharp corner would swing it wide.
    lacking = _rate(limits) / speed - 2 / max(_apart(place.pose, aim), limits.tolerance)
    curvature += max(lacking, 0.0) * path_bearing(place)
    speed = min(speed, limits.speed_on(curvature))
    return Twist(forward=speed, turn=speed * curvature)


def _metres_left(place: PathProgress) -> float:
    path = place.path
    return _apart(place.pose, path.poses[place.aim]) + path.length - path.distances[place.aim]


def _is_smooth(place: PathProgress) -> bool:
    """Whether the path leads to the aim. A bend finer than the tolerance is only a corner."""
    here, aim = place.path.poses[place.nearest], place.path.poses[place.aim]
    return place.aim > place.nearest and abs(_bearing_of(here, aim)) <= place.limits.cone


def _rate(limits: PathLimits) -> float:
    """The share of an error to close in a second; never over half of it in one instant."""
    return min(3.0, 0.5 / limits.period)


def _beyond(path: Path, index: int, distance: float) -> int:
    further = bisect.bisect_left(path.distances, path.distances[index] + distance)
    return min(further, len(path.distances) - 1)


def _apart(a: Pose, b: Pose) -> float:
    return math.hypot(a.x - b.x, a.y - b.y)


def _bearing_of(pose: Pose, aim: Pose) -> float:
    x, y = inward(pose, (aim.x, aim.y))
    return math.atan2(y, x)


def _arc_to(pose: Pose, aim: Pose) -> float:
    x, y = inward(pose, (aim.x, aim.y))
    return 2 * y / max(x * x + y * y, 1e-12)
