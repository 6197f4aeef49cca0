"""The data of `GraspObject`."""

from __future__ import annotations

from dataclasses import replace

from reactive.behaviors.grasp._postures import GRASP_OPENING as GRASP_OPENING
from reactive.behaviors.grasp._postures import posture
from reactive.behaviors.grasp.move_hand import wrist_has_jumped
from reactive.behaviors.grasp.plan_grasp import GraspPlan
from reactive.behaviors.impedance.goals import JointGoal
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes.arms import Joints
from reactive.drivers.datatypes.hands import WRIST_JOINTS, HandGeometry

HAND_WRIST_STIFFNESS = 2000.0
"""N/m; a radian of yaw counts as 10 cm."""
HAND_FINGER_STIFFNESS = 4.0
"""N m/rad"""
GRIP_STIFFNESS = 1500.0
"""Of the held object, in N/m."""
GRIP_TURN_STIFFNESS = 3.0
"""N m/rad"""

_HEADROOM = 0.02


def believed_joints(older: Joints, last: Joints, now: Joints, seconds: float) -> Joints:
    """The last reading, if this one jumps away from two that agree."""
    is_false = wrist_has_jumped(last, now, seconds) and not wrist_has_jumped(older, last, seconds)
    return last if is_false else now


def wrist_raised(plan: GraspPlan, joints: Joints) -> JointGoal:
    x, y, z, *others = joints.positions
    return JointGoal((x, y, max(z, _clear_height(plan)), *others))


def open_around(plan: GraspPlan, hand: HandGeometry, opening: float) -> JointGoal:
    require_positive(GRASP_OPENING=opening)
    return JointGoal(tuple(posture(plan, hand, opening).tolist()))


def open_over(plan: GraspPlan, hand: HandGeometry, opening: float) -> JointGoal:
    x, y, _, *others = open_around(plan, hand, opening).positions
    return JointGoal((x, y, _clear_height(plan), *others))


def open_here(plan: GraspPlan, hand: HandGeometry, opening: float, joints: Joints) -> JointGoal:
    fingers = open_around(plan, hand, opening).positions[WRIST_JOINTS:]
    return JointGoal(joints.positions[:WRIST_JOINTS] + fingers)


def is_aloft(plan: GraspPlan, hand: HandGeometry, joints: Joints) -> bool:
    """Whether the object would fall, were the fingers to open."""
    return bool(joints.positions[2] > posture(plan, hand, 0.0)[2] + _HEADROOM)


def hand_stiffened(goal: JointGoal, wrist: float, finger: float) -> JointGoal:
    require_positive(HAND_WRIST_STIFFNESS=wrist, HAND_FINGER_STIFFNESS=finger)
    fingers = (finger,) * (len(goal.positions) - WRIST_JOINTS)
    return replace(goal, stiffness=(wrist, wrist, wrist, wrist * 0.1**2, *fingers))


def _clear_height(plan: GraspPlan) -> float:
    """Of the palm, for even a straight finger to pass over the object."""
    solid, hand = plan.problem.solid, plan.problem.hand
    longest = max(sum(finger.links) for finger in hand.fingers) + hand.tip_radius
    return solid.centre[2] + solid.half_size[2] + longest + _HEADROOM
