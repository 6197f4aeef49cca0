"""How long a behaviour has tried without getting nearer to what it was asked for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from reactive.behaviors.mathematics.frames import relative
from reactive.drivers.datatypes import Pose

_TURN = 0.05
"""The radians that count as a gain."""
_MOVED, _TURNED = 0.1, 0.2
"""The metres and the radians that count as having moved."""


@dataclass(frozen=True, slots=True)
class Remaining:
    errand: tuple[float, ...] = ()
    """What tells one errand from another. One that is only repeated buys no more time."""
    metres: float = 0.0
    radians: float = 0.0
    step: float = 0.02
    """The metres that count as a gain."""
    place: Pose = field(default_factory=Pose)
    """Where the robot is."""


@dataclass(frozen=True, slots=True)
class Effort:
    last: Remaining = Remaining()
    mark: Remaining = Remaining()
    """What remained at the last gain."""
    turning: bool = False
    """Whether a turn has gained since the distance did. Until then, the turn may still grow."""
    seconds: float = 0.0
    """Since the last gain."""
    place: Pose | None = None
    """Of the robot, at the last gain."""


def tried(effort: Effort, left: Remaining, seconds: float) -> Effort:
    """Only a new low is a gain, so circling and swinging are none.

    It takes two readings, so that a false one cannot put the mark out of reach. A new errand buys
    time only for a robot that has moved, or one that keeps changing would never be given up.
    """
    last, mark = effort.last, effort.mark
    later = replace(effort, last=left, seconds=round(effort.seconds + seconds, 9))
    if left.errand != last.errand:
        is_done = left.metres < _MOVED and left.radians < _TURNED
        if is_done or not effort.place or has_moved(effort.place, left.place):
            return Effort(left, place=left.place)
        return replace(later, mark=Remaining(), turning=False)
    sure = Remaining(left.errand, max(left.metres, last.metres), max(left.radians, last.radians))
    if mark.errand != left.errand:
        mark = sure
    if sure.metres <= mark.metres - left.step:
        return Effort(left, sure, place=left.place)
    if sure.radians <= mark.radians - _TURN:
        return Effort(left, replace(mark, radians=sure.radians), turning=True, place=left.place)
    if not effort.turning:
        mark = replace(mark, radians=max(mark.radians, min(left.radians, last.radians)))
    return replace(later, mark=mark)


def has_moved(before: Pose, after: Pose) -> bool:
    step = relative(before, after)
    return math.hypot(step.x, step.y) >= _MOVED or abs(step.heading) >= _TURNED


def has_patience(name: str, patience: float) -> bool:
    """Whether the constant of that name sets a limit, as 0 does not."""
    if not 0 <= patience < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, not {patience:g}")
    return patience > 0


def is_in_vain(effort: Effort, name: str, patience: float) -> bool:
    return has_patience(name, patience) and effort.seconds >= patience
