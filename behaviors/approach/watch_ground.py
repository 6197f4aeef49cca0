"""The data of `WatchGround`."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import takewhile
from statistics import median
from typing import NamedTuple

from reactive.behaviors.approach.steer_by_sonar import SteerGoal
from reactive.behaviors.approach.watch_detours import STUCK_PATIENCE as STUCK_PATIENCE
from reactive.behaviors.approach.watch_detours import STUCK_PROGRESS as STUCK_PROGRESS
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes import Twist

_NEARER, _LATELY = 0.75, 0.5
"""A range under this share of the reckoned one, for so many seconds, is more than noise: the goal
has come nearer."""
_SETTLING = 1.0
"""Seconds in which a shorter range only mends the first ones."""
_WILD = 0.1
"""Metres in an instant, by which a speed must stand out from its neighbours to be false."""
_PARTS, _NOISE, _FAR = 10, 0.008, 20.0
"""The middle ranges of that many parts of a patience differ by up to this times their square, from
noise alone. Beyond so many metres they say too little."""


class Sample(NamedTuple):
    time: float
    range: float
    gain: float
    """Metres made good by then, by the robot's own motion. A far range is too noisy to tell."""
    best: float
    """The most that the gain has been."""


@dataclass(frozen=True, slots=True)
class Ground:
    samples: tuple[Sample, ...]
    """They span a patience, once it has passed."""
    speeds: tuple[float, ...]
    """The last two, towards the goal."""
    reckoned: float = math.inf
    """The range, by the first readings and the gain since."""


def first_ground(goal: SteerGoal, velocity: Twist) -> Ground:
    return Ground((Sample(0.0, goal.range, 0.0, 0.0),), (0.0, _closing(goal, velocity)))


def ground_after(
    ground: Ground, goal: SteerGoal, velocity: Twist, seconds: float, patience: float
) -> Ground:
    """It reckons an instant behind, so that each reading has a later one to be judged by."""
    before = ground.samples[-1]
    speeds = older, last, newest = *ground.speeds, _closing(goal, velocity)
    if abs(last - median(speeds)) * seconds > _WILD:
        last = median(speeds)
    travel = (older + last) / 2 * seconds if before.time else 0.0
    reckoned, gain = ground.reckoned - travel, before.gain + travel
    lately = takewhile(lambda each: each.time >= before.time - _LATELY, reversed(ground.samples))
    seen = max(goal.range, *(each.range for each in lately))
    if before.time < _SETTLING or reckoned == math.inf:
        reckoned = min(reckoned, seen)
    elif seen < _NEARER * reckoned:
        reckoned, gain = seen, gain + reckoned - seen
    now = Sample(round(before.time + seconds, 9), goal.range, gain, max(before.best, gain))
    past = bisect_right(ground.samples, now.time - patience + 1e-9, key=lambda each: each.time)
    return Ground((*ground.samples[max(past - 1, 0) :], now), (last, newest), reckoned)


def has_stalled(ground: Ground, patience: float, progress: float) -> bool:
    require_positive(STUCK_PATIENCE=patience, STUCK_PROGRESS=progress)
    first, now = ground.samples[0], ground.samples[-1]
    if now.time - first.time < patience - 1e-9:
        return False
    return now.best - first.best < progress or _is_in_vain(ground.samples, progress)


def _is_in_vain(samples: tuple[Sample, ...], progress: float) -> bool:
    """Whether the range belies the gain, by staying as it was. So it does when the wheels spin."""
    ranges, size = [each.range for each in samples], max(len(samples) // _PARTS, 1)
    parts = [median(ranges[end - size : end]) for end in range(len(ranges), size - 1, -size)]
    noise = _NOISE * min(parts) ** 2
    # A part's middle range hides what was gained at its start.
    claimed = samples[-1].best - samples[size - 1].best
    is_flat = min(parts) <= _FAR and max(parts) - min(parts) < max(progress, noise)
    return is_flat and claimed >= max(progress, 2 * noise)


def _closing(goal: SteerGoal, velocity: Twist) -> float:
    return velocity.forward * math.cos(goal.bearing) + velocity.left * math.sin(goal.bearing)
