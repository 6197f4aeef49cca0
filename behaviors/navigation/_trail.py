"""What odometry has said of late, so that a scan can be laid where it was taken."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.navigation._plane import Array, place
from reactive.drivers.datatypes import Pose

AGES: Array = np.arange(-4, 17, dtype=np.float64) * 0.025
"""Seconds by which a scan may be older than the pose of its instant."""

_PACE = 0.1
"""Seconds over which it takes its speed."""
_LEAP = 0.1
"""Metres, or radians, by which a reading may miss what was expected, even in no time."""
_ACCELERATION, _SPEED = 10.0, 4.0
"""More than a base can do, in metres or radians."""


@dataclass(frozen=True, eq=False)
class Trail:
    rows: Array
    """Seconds from now, x, y and a heading that does not wrap. The oldest is first."""
    doubted: bool = False
    """Whether the last row is a guess, in place of a reading that leapt."""

    @property
    def pose(self) -> Pose:
        return pose_of(self.rows[-1, 1:])

    def before(self, ages: Array) -> Array:
        """A row of x, y and heading for each. Beyond now, it goes on as it was going."""
        times, *parts = self.rows.T
        past = np.column_stack([np.interp(-ages, times, part) for part in parts])
        return np.asarray(past + np.outer(np.maximum(-ages, 0), self.rates))

    @property
    def rates(self) -> Array:
        times, *parts = self.rows.T
        seconds = min(_PACE, -times[0])
        change = [part[-1] - np.interp(-seconds, times, part) for part in parts]
        return np.array(np.divide(change, seconds or 1))


def pose_of(row: Array) -> Pose:
    x, y, heading = row.tolist()
    return Pose(x, y, wrapped(heading))


def trail_from(pose: Pose) -> Trail:
    return Trail(np.array([[0.0, pose.x, pose.y, pose.heading]]))


def extended(trail: Trail, pose: Pose, period: float) -> Trail | None:
    """One reading that leaps is taken for noise. With a second, odometry has begun anew: None."""
    expected = trail.before(np.array([-period]))[0]
    turn = wrapped(pose.heading - expected[2])
    allowed = _LEAP + (_ACCELERATION * period / 2 if len(trail.rows) > 1 else _SPEED) * period
    leapt = max(abs(place(pose) - complex(*expected[:2])), abs(turn) / 2) > allowed
    if leapt and (trail.doubted or not period):
        return None
    row = expected if leapt else (pose.x, pose.y, expected[2] + turn)
    earlier = trail.rows - (period, 0, 0, 0) if period else trail.rows[:-1]
    first = max(int(np.searchsorted(earlier[:, 0], -AGES[-1])) - 1, 0)
    return Trail(np.vstack([earlier[first:], (0, *row)]), leapt)
