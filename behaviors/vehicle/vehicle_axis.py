"""The data of `VehicleAxis`. `gap` is the signed distance to go, and `speed` the last command."""

from __future__ import annotations

import math

from reactive.behaviors.mathematics.effort import Remaining
from reactive.behaviors.vehicle import Order
from reactive.drivers.datatypes import Pose

AXIS_MAX_SPEED = 1.0
AXIS_MAX_ACCEL = 1.0
AXIS_HOLD_SPEED = 0.2
"""The most at which a push is undone."""
AXIS_TOLERANCE = 0.001
AXIS_RESPONSE = 0.2
"""Seconds: the time constant of the last approach."""
AXIS_PATIENCE = 60.0
"""Seconds for which an order may make no progress before it fails; 0 is for ever."""


def limited(order: Order, max_speed: float, max_acceleration: float) -> Order:
    _require_positive(speed=max_speed, acceleration=max_acceleration)
    if not (math.isfinite(order.distance) and order.speed > 0 and order.acceleration > 0):
        raise ValueError(f"{order} needs a finite distance, and a speed and acceleration over 0")
    return Order(
        float(order.distance),
        float(min(order.speed, max_speed)),
        float(min(order.acceleration, max_acceleration)),
    )


def axis_remaining(order: int, gap: float, travelled: float, tolerance: float) -> Remaining:
    return Remaining((order,), abs(gap), step=tolerance, place=Pose(travelled))


def cruise(order: Order, gap: float) -> float:
    return math.copysign(order.speed, gap)


def ramped(order: Order, gap: float, speed: float, period: float) -> float:
    return _toward(speed, cruise(order, gap), order.acceleration * period)


def must_brake(order: Order, gap: float, speed: float, period: float, response: float) -> bool:
    onward = ramped(order, gap, speed, period) * math.copysign(1.0, gap)
    return not gap or onward >= _stoppable(gap, order.acceleration, period, response)


def braked(order: Order, gap: float, speed: float, period: float, response: float) -> float:
    wanted = min(order.speed, _stoppable(gap, order.acceleration, period, response))
    return _toward(speed, math.copysign(wanted, gap), order.acceleration * period)


def slowed(speed: float, acceleration: float, period: float) -> float:
    return _toward(speed, 0.0, acceleration * period)


def held(
    gap: float,
    speed: float,
    period: float,
    response: float,
    tolerance: float,
    top_speed: float,
    acceleration: float,
) -> float:
    _require_positive(tolerance=tolerance, hold_speed=top_speed, acceleration=acceleration)
    # Without a dead band the wheels would hunt for ever between two counts of their encoders.
    if abs(gap) <= tolerance / 2:
        return slowed(speed, acceleration, period)
    return braked(Order(gap, top_speed, acceleration), gap, speed, period, response)


def has_settled(gap: float, speed: float, period: float, response: float, tolerance: float) -> bool:
    return abs(gap) <= tolerance and abs(speed) * _lead(period, response) <= 2 * tolerance


def _stoppable(gap: float, acceleration: float, period: float, response: float) -> float:
    """The speed from which it could coast for the lead time, then brake, and end at the goal.

    Far off this is a steady deceleration. Close in it is proportional control, which a slow
    motor does not set ringing.
    """
    slack = acceleration * _lead(period, response)
    return math.sqrt(slack**2 + 2 * acceleration * abs(gap)) - slack


def _lead(period: float, response: float) -> float:
    """A loop cannot respond faster than it is sampled."""
    _require_positive(response=response)
    return max(response, 2 * period)


def _toward(value: float, goal: float, step: float) -> float:
    return min(max(goal, value - step), value + step) + 0.0


def _require_positive(**limits: float) -> None:
    for name, limit in limits.items():
        if not limit > 0:
            raise ValueError(f"the axis's {name.replace('_', ' ')} must be over 0, not {limit:g}")
