"""The data of `CarryObject`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reactive.behaviors.grasp._surfaces import lengths, points_of, turned
from reactive.behaviors.grasp.move_hand import wrist_has_jumped
from reactive.behaviors.grasp.plan_grasp import GraspPlan
from reactive.behaviors.impedance.goals import JointGoal, PoseGoal
from reactive.behaviors.impedance.object_impedance import Grip, grip_of, gripped_pose
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes.arms import Joints, Sites, Vector

_TIP_NOISE, _TIP_SPEED = 0.002, 0.5
"""In metres, and metres a second."""

GRASP_LIFT = 0.12
"""Metres."""
GRIP_SETTLING = 0.15
"""Seconds of squeeze before the lift."""


@dataclass(frozen=True, slots=True)
class Carriage:
    """The hand and the object, as they were when the fingers had closed."""

    joints: Vector
    grip: Grip
    position: Vector
    lift: float


def carriage_of(plan: GraspPlan, joints: Joints, sites: Sites, lift: float) -> Carriage:
    """A unit of squeeze is a newton at the finger that pushes hardest."""
    require_positive(GRASP_LIFT=lift)
    pushes = turned(np.array(plan.squeeze), plan.problem.solid.yaw)
    names = [finger.name for finger in plan.problem.hand.fingers]
    grip = grip_of(sites, names, 0.0, points_of(pushes / lengths(pushes).max()))
    return Carriage(joints.positions, grip, gripped_pose(sites, grip).position, lift)


def hand_has_jumped(
    joints: Joints, sites: Sites, later_joints: Joints, later_sites: Sites, seconds: float
) -> bool:
    """Whether two readings are further apart than a hand that has just gripped can move."""
    places = {site.name: site.position for site in sites.sites}
    steps = (math.dist(places.get(s.name, s.position), s.position) for s in later_sites.sites)
    is_near = all(step <= _TIP_NOISE + _TIP_SPEED * seconds for step in steps)
    return not is_near or wrist_has_jumped(joints, later_joints, seconds)


def carriage_posture(carriage: Carriage, lifted: bool) -> JointGoal:
    x, y, z, *others = carriage.joints
    return JointGoal((x, y, z + lifted * carriage.lift, *others))


def carried_goal(carriage: Carriage, posture: JointGoal) -> PoseGoal:
    """The object goes up and down with the wrist's reference."""
    x, y, z = carriage.position
    speed, gain = (
        (0.0, 0.0, rates[2], 0.0, 0.0, 0.0) if rates else ()
        for rates in (posture.velocities, posture.accelerations)
    )
    position = x, y, z + posture.positions[2] - carriage.joints[2]
    return PoseGoal(position, velocity=speed, acceleration=gain, posture=posture)


def carried_grip(carriage: Carriage, squeeze: float) -> Grip:
    return replace(carriage.grip, squeeze=squeeze)
