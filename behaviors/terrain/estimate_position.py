"""The data of `EstimatePosition`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reactive.behaviors.mathematics.estimation import Estimate, arc, chained, corrected, frozen
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.terrain.states import StateQueue as StateQueue
from reactive.behaviors.terrain.states import VehicleState as VehicleState
from reactive.drivers.datatypes import Pose
from reactive.drivers.datatypes.offroad import Chassis, MotionReading

POSITION_WHEELBASE: float = Chassis().wheelbase
POSITION_SLIP = 0.04
"""The deviation of the distance after a metre, in m."""
POSITION_TURN_DRIFT = 0.0015
"""And that of the heading, in rad."""
POSITION_HEADING_NOISE = math.radians(1)
"""The compass's deviation."""
POSITION_HISTORY = 1.5
"""Seconds that the queue spans."""
POSITION_PATIENCE = 3
"""Instants without a state that make it stale, at 20 Hz: see `silence_allowed`."""

_SPARE_SPEED, _SPARE_DISTANCE = 10.0, 0.1
"""In m/s and m: by how much the odometer may outrun the speed before it is doubted."""
_SPARE_RATE, _SPARE_ANGLE = 1.5, 0.12
"""In rad/s and rad: likewise for how far the heading, the pitch and the roll may change."""


@dataclass(frozen=True, slots=True)
class PositionModel:
    wheelbase: float
    slip: float
    turn_drift: float
    heading_noise: float
    history: float


def position_model(
    wheelbase: float, slip: float, drift: float, noise: float, history: float, patience: int
) -> PositionModel:
    require_positive(POSITION_WHEELBASE=wheelbase, POSITION_SLIP=slip, POSITION_TURN_DRIFT=drift)
    require_positive(POSITION_HEADING_NOISE=noise, POSITION_HISTORY=history)
    require_positive(POSITION_PATIENCE=patience)
    return PositionModel(wheelbase, slip, drift, noise, history)


def motion_is_sound(reading: MotionReading) -> bool:
    numbers = reading.time, reading.odometer, reading.speed, reading.curvature, reading.heading
    return all(map(math.isfinite, numbers)) and all(
        abs(angle) < math.pi / 2 for angle in (reading.pitch, reading.roll)
    )


def first_states(model: PositionModel, reading: MotionReading) -> StateQueue:
    """The origin is where the vehicle is, and the x axis is the compass's zero."""
    spread = frozen(np.diag([0.0, 0.0, model.heading_noise**2]))
    estimate = Estimate(Pose(heading=wrapped(reading.heading)), spread)
    return StateQueue((_state(reading, estimate, 0.0, 0.0),))


def is_news(
    model: PositionModel, used: MotionReading, previous: MotionReading, reading: MotionReading
) -> bool:
    """A reading that is repeated, late or wild is not, unless the one before it bears it out."""
    is_late = used.time - model.history <= reading.time <= used.time
    return _agrees(used, reading) or (_agrees(previous, reading) and not is_late)


def states_after(
    model: PositionModel,
    queue: StateQueue,
    used: MotionReading,
    previous: MotionReading,
    reading: MotionReading,
) -> StateQueue:
    """If the odometer or the clock has jumped for good, it goes on from where the jump landed."""
    if len(queue.states) == 1 and _has_lurched(used, previous) and _has_lurched(used, reading):
        # Nothing ever bore out the first reading.
        return next_states(model, first_states(model, previous), previous, reading)
    if reading.time <= used.time:
        earlier = [state for state in queue.states[:-1] if state.time < previous.time]
        queue = StateQueue((*earlier, replace(queue.states[-1], time=previous.time)))
    return next_states(model, queue, used if _agrees(used, reading) else previous, reading)


def _agrees(earlier: MotionReading, later: MotionReading) -> bool:
    seconds, speed = later.time - earlier.time, max(abs(earlier.speed), abs(later.speed))
    reach = (speed + _SPARE_SPEED) * seconds + _SPARE_DISTANCE
    is_near = abs(later.odometer - earlier.odometer) <= reach
    return seconds > 0 and is_near and not _has_lurched(earlier, later)


def _has_lurched(earlier: MotionReading, later: MotionReading) -> bool:
    turns = later.heading - earlier.heading, later.pitch - earlier.pitch, later.roll - earlier.roll
    most = _SPARE_ANGLE + _SPARE_RATE * (later.time - earlier.time)
    return max(abs(wrapped(turn)) for turn in turns) > most


def next_states(
    model: PositionModel, queue: StateQueue, last: MotionReading, reading: MotionReading
) -> StateQueue:
    """Predicts along the arc that the wheels rolled, and corrects by the compass."""
    was, rolled = queue.states[-1], reading.odometer - last.odometer
    pitch, roll = (last.pitch + reading.pitch) / 2, (last.roll + reading.roll) / 2
    turn = rolled * (last.curvature + reading.curvature) / 2 * math.cos(roll) / math.cos(pitch)
    drift = abs(rolled) * np.diag([model.slip, 0.0, model.turn_drift]) ** 2
    step = arc(rolled * math.cos(pitch), 0.0, turn, drift)
    estimate = chained(Estimate(was.pose, was.covariance), step)
    innovation = wrapped(reading.heading - estimate.pose.heading)
    estimate = corrected(estimate, innovation, (0, 0, 1), model.heading_noise**2)
    # The middle of the wheelbase moves along the pitch, and the rear axle rocks about it.
    rocked = model.wheelbase / 2 * (math.sin(reading.pitch) - math.sin(last.pitch))
    z = was.z + rolled * math.sin(pitch) - rocked
    state = _state(reading, estimate, z, was.travelled + abs(rolled))
    expired = sum(old.time <= state.time - model.history for old in queue.states[1:])
    return StateQueue((*queue.states[expired:], state))


def _state(reading: MotionReading, estimate: Estimate, z: float, travelled: float) -> VehicleState:
    return VehicleState(
        time=reading.time,
        x=estimate.pose.x,
        y=estimate.pose.y,
        z=z,
        heading=estimate.pose.heading,
        pitch=reading.pitch,
        roll=reading.roll,
        speed=reading.speed,
        curvature=reading.curvature,
        travelled=travelled,
        head=reading.head,
        covariance=estimate.covariance,
    )
