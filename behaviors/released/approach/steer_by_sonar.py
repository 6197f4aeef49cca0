import math

from reactive.behaviors.approach.steer_by_sonar import SonarRoom, SteerGoal, swing_to_open
from reactive.behaviors.mathematics.frames import wrapped
from reactive.drivers.datatypes import Twist


def base_move(forward: float, turn: float) -> Twist:
    return Twist(forward=forward, turn=turn)


def nearer_open_side(room: SonarRoom, goal: SteerGoal) -> int:
    """1 for the left of the goal, or -1. Of sectors nearly as near, the one with less turning."""

    def cost(side: int) -> float:
        swing = swing_to_open(room, goal, side)
        if swing is None:
            return math.inf
        return swing + 0.5 * abs(wrapped(goal.bearing + side * swing))

    return min((1, -1), key=cost)
