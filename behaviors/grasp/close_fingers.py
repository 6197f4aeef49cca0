"""The data of `CloseFingers`."""

from __future__ import annotations

from dataclasses import dataclass

from reactive.behaviors.grasp._postures import GRASP_OPENING as GRASP_OPENING
from reactive.behaviors.grasp._postures import fingers_used, posture
from reactive.behaviors.grasp.plan_grasp import GraspPlan
from reactive.behaviors.impedance.goals import JointGoal
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes.hands import HandGeometry, Skin

GRASP_CLOSING_SPEED = 0.04
"""Metres a second."""
GRASP_TOUCH_FORCE = 0.2
"""Newtons that count as a touch."""
GRASP_TOUCH_TIME = 0.01
"""Seconds that the touch must outlast."""


@dataclass(frozen=True, slots=True)
class FingerGaps:
    metres: tuple[float, ...]
    step: float


def open_gaps(plan: GraspPlan, opening: float, speed: float, period: float) -> FingerGaps:
    require_positive(GRASP_OPENING=opening, GRASP_CLOSING_SPEED=speed, GRASP_PERIOD=period)
    return FingerGaps((opening,) * len(plan.contacts), speed * period)


def gaps_narrowed(
    gaps: FingerGaps, plan: GraspPlan, hand: HandGeometry, skin: Skin, touch: float
) -> FingerGaps:
    require_positive(GRASP_TOUCH_FORCE=touch)
    fingers = zip(gaps.metres, fingers_used(plan, hand), strict=True)
    metres = (gap - gaps.step * (skin.pressure[finger] <= touch) for gap, finger in fingers)
    return FingerGaps(tuple(metres), gaps.step)


def is_closed_on_nothing(gaps: FingerGaps, opening: float) -> bool:
    return min(gaps.metres) < -opening


def closing_posture(gaps: FingerGaps, plan: GraspPlan, hand: HandGeometry) -> JointGoal:
    return JointGoal(tuple(posture(plan, hand, gaps.metres).tolist()))
