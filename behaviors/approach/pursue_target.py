"""The data of `PursueTarget`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import median

from reactive.behaviors.approach._response import PURSUIT_PERIOD as PURSUIT_PERIOD
from reactive.behaviors.approach.steer_by_sonar import STEER_BRAKING as STEER_BRAKING
from reactive.behaviors.approach.steer_by_sonar import SteerGoal
from reactive.behaviors.approach.track_target import GAZE_PAN_REACH as GAZE_PAN_REACH
from reactive.behaviors.approach.track_target import GAZE_PAN_SPEED as GAZE_PAN_SPEED
from reactive.behaviors.approach.track_target import TargetFix
from reactive.behaviors.approach.track_target import gives_range as gives_range
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes import Twist

_SIDES = {"approach": 0, "pass left of": 1, "pass right of": -1}
_PAST = math.radians(105)
"""How far round the target a pass goes: abreast of it, and a little more."""
_HEEL = 1.5
"""Stopping distances, with room for the delay and the noise."""
_STANDING = 0.02
_STEADY, _ASIDE = 0.1, 0.3
"""The share of its range by which noise and a target's own motion may move a fix: along the line
of sight, and across it."""


@dataclass(frozen=True, slots=True)
class TargetOrder:
    action: str
    """`approach`, `pass left of` or `pass right of`."""
    target: str
    distance: float = 1.0

    def __post_init__(self) -> None:
        if self.action not in _SIDES:
            raise ValueError(f"the action must be one of {', '.join(_SIDES)}, not {self.action!r}")
        name = "PASS_DISTANCE" if _SIDES[self.action] else "APPROACH_DISTANCE"
        require_positive(**{name: self.distance})


@dataclass(frozen=True, slots=True)
class Sightings:
    """Bearings here are in the world's frame, which a spin cannot change."""

    steady: bool = False
    known: bool = False
    """Whether a fix has been steady since the last search."""
    swept: float = 0.0
    """How far the line of sight has turned, from one steady fix to the next."""
    last: TargetFix | None = None
    believed: TargetFix | None = None
    heading: float = 0.0
    turns: tuple[float, ...] = (0.0, 0.0)
    travel: float = 0.0


def goal_before(order: TargetOrder, fix: TargetFix, pan: float, pan_speed: float) -> SteerGoal:
    return SteerGoal(fix.range - order.distance, pan, _followable(fix, pan_speed))


def followed_pan(fix: TargetFix, pan: float, reach: float) -> float:
    """A head at its stop may point into a wall that the target is well clear of."""
    return fix.bearing if abs(pan) >= reach else pan


def goal_beside(order: TargetOrder, fix: TargetFix, pan_speed: float) -> SteerGoal:
    """Along the tangent to a circle about the target, or outwards if already inside it."""
    ratio = fix.range / order.distance
    offset = math.asin(1 / ratio) if ratio > 1 else math.pi / 2 * (2 - ratio)
    bearing = wrapped(fix.bearing + _SIDES[order.action] * offset)
    return SteerGoal(fix.range, bearing, _followable(fix, pan_speed))


def pursued(before: Sightings, velocity: Twist, seconds: float) -> Sightings:
    """An instant later. Of three readings of the turn, the middle one counts."""
    turns = *before.turns, velocity.turn
    return replace(
        before,
        turns=turns[1:],
        heading=before.heading + median(turns) * seconds,
        travel=math.hypot(velocity.forward, velocity.left) * seconds,
    )


def sighted(before: Sightings, fix: TargetFix, is_ranged: bool) -> Sightings:
    """Any one fix may be false. It is steady once a second range agrees with it, until it jumps."""
    last, line = before.last, replace(fix, bearing=fix.bearing + before.heading)
    if not (last and (is_ranged or before.steady) and _follows(last, line, before.travel)):
        return replace(before, last=line, steady=False)
    swept = before.swept + swept_round(before.believed or last, line)
    return replace(before, last=line, steady=True, known=True, believed=line, swept=swept)


def unsighted(before: Sightings) -> Sightings:
    return replace(before, last=None, steady=False, known=False)


def no_sightings() -> Sightings:
    return Sightings()


def swept_round(before: TargetFix, after: TargetFix) -> float:
    return wrapped(after.bearing - before.bearing)


def is_past(order: TargetOrder, fix: TargetFix, swept: float) -> bool:
    return -_SIDES[order.action] * swept >= _PAST and fix.range <= 2 * order.distance


def as_measured(course: SteerGoal, is_ranged: bool) -> SteerGoal:
    """A range that is only remembered is no evidence."""
    return course if is_ranged else replace(course, range=math.inf)


def is_at_heel(order: TargetOrder, fix: TargetFix, velocity: Twist, braking: float) -> bool:
    """Whether it is already braking for the target, and so keeps its range to one that walks on."""
    stopping = velocity.forward**2 / (2 * braking) if braking > 0 else 0.0
    return order.action == "approach" and fix.range - order.distance <= _HEEL * stopping


def is_standing(velocity: Twist) -> bool:
    return max(map(abs, (velocity.forward, velocity.left, velocity.turn))) < _STANDING


def _follows(before: TargetFix, after: TargetFix, travel: float) -> bool:
    return (
        abs(after.range - before.range) <= _STEADY * after.range + travel
        and abs(swept_round(before, after)) * after.range <= _ASIDE * after.range + travel
    )


def _followable(fix: TargetFix, pan_speed: float) -> float | None:
    """The speed at which the target would cross the view as fast as the head can turn."""
    aside = abs(math.sin(fix.bearing))
    return pan_speed * fix.range / aside if aside > 1e-9 else None
