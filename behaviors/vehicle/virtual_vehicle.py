"""The data of `VirtualVehicle`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.vehicle import Displacement
from reactive.drivers.datatypes import Twist
from reactive.drivers.datatypes.wheels import Encoders, Linkage, WheelSpeeds

VEHICLE_BASE = "differential"
VEHICLE_WHEEL_RADIUS = 0.1
VEHICLE_WHEEL_OFFSET = 0.2
VEHICLE_ENCODER_COUNTS = 4096.0
VEHICLE_ENCODER_WRAP = 65536
VEHICLE_SLIP = 0.0015
VEHICLE_TOP_SPEED = 10.0
"""m/s that no wheel can reach. A reading that says more is false."""


@dataclass(frozen=True, slots=True)
class Chassis:
    linkage: Linkage
    radius: float
    metres_a_count: float
    wrap: int
    slip: float


def chassis_of(
    base: str, radius: float, offset: float, counts: float, wrap: int, slip: float
) -> Chassis:
    sizes = {"WHEEL_RADIUS": radius, "WHEEL_OFFSET": offset}
    for name, size in {**sizes, "ENCODER_COUNTS": counts, "ENCODER_WRAP": wrap}.items():
        if not 0 < size < math.inf:
            raise ValueError(f"VEHICLE_{name} must be over 0, not {size:g}")
    if not 0 <= slip < math.inf:
        raise ValueError(f"VEHICLE_SLIP must be 0 or more, not {slip:g}")
    try:
        linkage = Linkage.of(base, offset)
    except ValueError as error:
        raise ValueError(f"VEHICLE_BASE {error}") from None
    return Chassis(linkage, radius, math.tau * radius / counts, wrap, slip)


def displacement(chassis: Chassis, before: Encoders, after: Encoders) -> Displacement:
    """Each wheel's variance grows as its travel, so the total does not depend on the rate."""
    shares, half = chassis.linkage.shares, chassis.wrap // 2
    if len(after.counts) != len(shares):
        raise ValueError(f"VEHICLE_BASE has {len(shares)} wheels, but ENCODERS is {after}")
    if not 0 <= after.time - before.time < math.inf:
        raise ValueError(f"the encoders' time went from {before.time:g} to {after.time:g} s")
    rims = [
        ((new - old + half) % chassis.wrap - half) * chassis.metres_a_count
        for old, new in zip(before.counts, after.counts, strict=True)
    ]
    forward, left, turn = chassis.linkage.motion(rims)
    wheels = [(chassis.slip**2 * abs(rim), share) for rim, share in zip(rims, shares, strict=True)]
    covariance = tuple(
        tuple(sum(variance * share[i] * share[j] for variance, share in wheels) for j in range(3))
        for i in range(3)
    )
    seconds = float(after.time - before.time)
    return Displacement(
        forward=forward, left=left, turn=turn, seconds=seconds, covariance=covariance
    )


def can_roll(chassis: Chassis, before: Encoders, after: Encoders, top: float) -> bool:
    require_positive(VEHICLE_TOP_SPEED=top)
    step = displacement(chassis, before, after)
    rims = chassis.linkage.rims(step.forward, step.left, step.turn)
    return not step.seconds or max(map(abs, rims)) <= top * step.seconds + chassis.radius


def wheel_speeds(chassis: Chassis, drive: Twist, last: Displacement) -> WheelSpeeds:
    if drive.left and not any(row[1] for row in chassis.linkage.rows):
        raise ValueError(f"a differential base cannot move sideways, as {drive} asks")
    rims = chassis.linkage.rims(drive.forward, drive.left, drive.turn)
    # Half a wrap forwards reads the same as half a wrap backwards.
    if (counts := max(map(abs, rims)) * last.seconds / chassis.metres_a_count) >= chassis.wrap / 2:
        raise ValueError(
            f"a wheel would make {counts:.0f} counts in an instant, and VEHICLE_ENCODER_WRAP "
            f"allows under {chassis.wrap / 2:g}; raise the rate or lower the speed"
        )
    return WheelSpeeds(tuple(rim / chassis.radius for rim in rims))


def wheels_still(chassis: Chassis) -> WheelSpeeds:
    return WheelSpeeds((0.0,) * len(chassis.linkage.rows))
