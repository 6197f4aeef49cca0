"""The data of `GuardedMove`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reactive.behaviors.impedance.cartesian_impedance import TOOL_SITE as TOOL_SITE
from reactive.behaviors.impedance.goals import PoseGoal
from reactive.behaviors.mathematics.limits import is_a_jump, require_positive
from reactive.drivers.datatypes.arms import (
    Contacts,
    Joints,
    Matrix,
    Sites,
    Vector,
)

GUARDED_SPEED = 0.03
"""m/s"""
GUARDED_REACH = 0.2
"""Metres."""
GUARDED_TOUCH = 2.0
"""Newtons."""

_RUN_UP = 0.05
"""The time constant, in seconds, with which the goal gathers speed."""


@dataclass(frozen=True, slots=True)
class Stroke:
    """Where the tool was, and when, as a motion began."""

    position: Vector
    rotation: Matrix
    time: float

    @property
    def axis(self) -> Vector:
        return tuple(row[2] for row in self.rotation)

    def goal(self, way: Vector, gone: float, speed: float, acceleration: float) -> PoseGoal:
        position = tuple(start + gone * w for start, w in zip(self.position, way, strict=True))
        return PoseGoal(position, self.rotation, along(way, speed), along(way, acceleration))


def along(way: Vector, size: float) -> Vector:
    """A six-vector with no angular part."""
    return (*(size * part for part in way), 0.0, 0.0, 0.0)


def stroke_from(joints: Joints, sites: Sites, name: str) -> Stroke:
    site = sites.named(name)
    return Stroke(site.position, site.rotation, joints.time)


def has_jumped(before: Stroke, after: Stroke, seconds: float) -> bool:
    return is_a_jump(before.position, after.position, seconds or after.time - before.time)


def stroke_time(stroke: Stroke, joints: Joints, before: float, tick: float) -> float:
    """Seconds into the stroke: by the program's clock, or if that stands, by the joints'."""
    return before + tick if tick else max(before, joints.time - stroke.time)


def goal_ahead(stroke: Stroke, seconds: float, speed: float) -> PoseGoal:
    return stroke.goal(stroke.axis, *_progress(seconds, speed))


def is_spent(seconds: float, speed: float, reach: float) -> bool:
    require_positive(GUARDED_SPEED=speed, GUARDED_REACH=reach)
    return _progress(seconds, speed)[0] >= reach


def feels_more_than(contacts: Contacts, newtons: float) -> bool:
    """Whether the net force on any one body does. A force that is not a number counts."""
    if not 0 < newtons < math.inf:
        raise ValueError(f"a force to watch for must be finite and more than 0, not {newtons:g}")
    totals: dict[str, Vector] = {}
    for contact in contacts.contacts:
        pairs = zip(totals.get(contact.body, (0.0, 0.0, 0.0)), contact.force, strict=True)
        totals[contact.body] = tuple(map(sum, pairs))
    return not all(math.hypot(*total) <= newtons for total in totals.values())


def _progress(seconds: float, speed: float) -> tuple[float, float, float]:
    lag = math.exp(-seconds / _RUN_UP)
    return speed * (seconds - _RUN_UP * (1 - lag)), speed * (1 - lag), speed * lag / _RUN_UP
