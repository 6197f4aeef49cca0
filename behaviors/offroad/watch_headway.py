"""The data of `WatchHeadway`."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reactive.behaviors.mathematics.estimation import Array
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.offroad import _pursuit
from reactive.behaviors.offroad._pursuit import Trail
from reactive.behaviors.offroad.seek_goal import SEEK_LOOKAHEAD as SEEK_LOOKAHEAD
from reactive.behaviors.terrain.states import VehicleState
from reactive.drivers.datatypes import Pose

HEADWAY_PATIENCE = 90.0
"""Seconds. `StopAndRecover` needs most of that for all its tries."""
HEADWAY_STEP = 1.0
"""Metres nearer than ever before that count as progress."""

_SAME_PLACE, _SAME_HEADING, _SAME_CURVATURE = 3.0, 0.2, 0.02


@dataclass(frozen=True, slots=True)
class Errand:
    """A goal of any kind. A point is a trail with no length."""

    trail: Trail | None = None
    heading: float | None = None
    curvature: float = 0.0


@dataclass(frozen=True, slots=True)
class Headway:
    errand: Errand
    state: VehicleState
    reached: float = 0.0
    """Metres along the trail."""
    gain: float = 0.0
    """Metres made good, each towards the goal of its time."""


def path_errand(path: Trail) -> Errand:
    return Errand(Trail(tuple((x, y) for x, y in path.points)))


def point_errand(goal: Pose) -> Errand:
    return Errand(Trail(((goal.x, goal.y),)))


def made_good(before: Headway, errand: Errand, state: VehicleState, lookahead: float) -> Headway:
    """Both places are measured against the latest goal, so that its changes are no gain."""
    reached = before.reached if errand == before.errand else 0.0
    reached, was_left = _way(errand, before.state, reached, lookahead)
    reached, left = _way(errand, state, reached, lookahead)
    return Headway(errand, state, reached, before.gain + was_left - left)


def is_another(errand: Errand, given_up: Errand) -> bool:
    """A goal that only wavers is the same one."""
    if errand.trail and given_up.trail:
        apart = _samples(errand.trail) - _samples(given_up.trail)
        return bool(np.hypot(*apart).max() > _SAME_PLACE)
    if errand.trail or given_up.trail or (errand.heading is None) != (given_up.heading is None):
        return True
    return (
        abs(wrapped((errand.heading or 0.0) - (given_up.heading or 0.0))) > _SAME_HEADING
        or abs(errand.curvature - given_up.curvature) > _SAME_CURVATURE
    )


def _samples(trail: Trail) -> Array:
    points, marks = _pursuit.stations(trail)
    return np.array([np.interp(np.linspace(0, marks[-1], 32), marks, part) for part in points.T])


def _way(
    errand: Errand, state: VehicleState, reached: float, lookahead: float
) -> tuple[float, float]:
    """Metres along the trail, and to go. For a goal with no end, only changes mean anything."""
    if errand.trail:
        reached = _pursuit.progress(errand.trail, (state.x, state.y), reached, lookahead)
        return reached, _pursuit.way_left(errand.trail, (state.x, state.y), reached)
    if errand.heading is None:
        return 0.0, -state.travelled
    return 0.0, -state.x * math.cos(errand.heading) - state.y * math.sin(errand.heading)
