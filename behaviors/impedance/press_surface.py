"""The data of `PressSurface`."""

from __future__ import annotations

import math
from dataclasses import replace

from reactive.behaviors.impedance.goals import PoseGoal
from reactive.behaviors.impedance.guarded_move import Stroke, along
from reactive.behaviors.mathematics.limits import require_positive

PRESS_FORCE = 10.0
"""Newtons, as is the limit."""
PRESS_FORCE_LIMIT = 20.0
PRESS_RISE_SECONDS = 0.3
"""For the force to build up."""
PRESS_SECONDS = 0.5
"""For which it then stays."""
PRESS_RETREAT_SECONDS = 0.8
PRESS_PATIENCE = 2.0
"""Seconds that it waits for an arm that has not followed the retreat; 0 is for ever."""

_HOME = 0.02


def has_lasted(elapsed: float, seconds: float) -> bool:
    return not elapsed < seconds - 1e-9


def is_back(now: Stroke, left: Stroke, home: Stroke) -> bool:
    """Half way will do, since a soft arm lags."""
    away = math.dist(now.position, home.position)
    return away <= max(_HOME, math.dist(left.position, home.position) / 2)


def goal_pressing(stroke: Stroke, elapsed: float, force: float, rise: float) -> PoseGoal:
    require_positive(PRESS_FORCE=force, PRESS_RISE_SECONDS=rise)
    share = min(1.0, elapsed / rise)
    return PoseGoal(stroke.position, stroke.rotation, wrench=along(stroke.axis, share * force))


def goal_retreating(stroke: Stroke, home: Stroke, elapsed: float, seconds: float) -> PoseGoal:
    """A cubic in time, which begins and ends at rest, and pulls away from the first instant."""
    require_positive(PRESS_RETREAT_SECONDS=seconds)
    way = tuple(end - start for start, end in zip(stroke.position, home.position, strict=True))
    t = min(1.0, elapsed / seconds)
    acceleration = (6 - 12 * t) / seconds**2 if t < 1 else 0.0
    goal = stroke.goal(way, t * t * (3 - 2 * t), 6 * t * (1 - t) / seconds, acceleration)
    return replace(goal, rotation=home.rotation)
