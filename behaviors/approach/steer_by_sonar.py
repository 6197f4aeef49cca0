"""The data of `SteerBySonar`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from reactive.behaviors.approach._response import PURSUIT_PERIOD as PURSUIT_PERIOD
from reactive.behaviors.approach._response import response
from reactive.behaviors.approach._room import Arcs, arcs_of
from reactive.behaviors.approach._room import SonarRoom as SonarRoom
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.mathematics.limits import require_positive
from reactive.drivers.datatypes import Scan, Twist

STEER_RATE = 5.0
STEER_TURN_SPEED = math.radians(30)
STEER_MAX_SPEED = 0.5
STEER_BRAKING = 0.7
STEER_RADIUS = 0.25
STEER_MARGIN = 0.15
STEER_LOOKAHEAD = 0.8
FROM_SIZE = 0.0
"""The default of the two above, which are what it gives in the open, at the default radius."""

_WIDE, _TIGHT = (0.6, 3.2), (0.04, 0.9)
"""A margin and a lookahead, in radii: for open ground, and for a squeeze."""
_FINE, _FINE_BEAM = (0.2, 0.9), math.radians(15)
"""The squeeze for beams narrower than this. Wide ones widen every echo, which is a margin too."""
_AMONG = 4.0
"""With an echo within this many radii, it is among obstacles, and squeezes rather than swerves."""
_SWERVE = math.radians(61)
"""It would rather squeeze through than turn further than this from its goal."""
_ACROSS, _AHEAD = math.radians(45), math.radians(100)
"""A detour may cross over for a gap that is this near to the goal, and this near to ahead."""
_NUDGES = tuple(math.radians(5 * step) for step in range(-6, 7))
_PROBE, _NUDGE_COST = 2.0, 0.1
"""In radii: how far on it weighs the room, and the room that a radian of nudge must gain."""

_FORESIGHT = 0.8
"""Seconds of travel that lengthen the lookahead."""
_HEADWAY = 0.25
"""Seconds of travel to keep between the body and the nearest echo, on any side."""
_OVERRUN = 0.25
"""Braking aims this many metres past the goal, or a target that walks away is never caught."""


@dataclass(frozen=True, slots=True)
class SteerGoal:
    """Metres to go, radians to the left, and a limit on the speed."""

    range: float
    bearing: float
    max_speed: float | None = None


def sonar_room(
    scan: Scan, velocity: Twist, radius: float, margin: float, lookahead: float
) -> SonarRoom:
    return _room(scan, arcs_of(scan), velocity, radius, margin, lookahead)


def _room(
    scan: Scan, arcs: Arcs, velocity: Twist, radius: float, margin: float, lookahead: float
) -> SonarRoom:
    require_positive(STEER_RADIUS=radius, STEER_MARGIN=margin, STEER_LOOKAHEAD=lookahead)
    # No more can be asked for than a silent sonar vouches for.
    ahead = min(
        lookahead + _FORESIGHT * abs(velocity.forward), scan.max_range - radius - 2 * margin
    )
    return SonarRoom(tuple(scan.bearings), arcs, radius, margin, ahead, velocity.turn)


def room_toward(
    goal: SteerGoal, scan: Scan, velocity: Twist, radius: float, margin: float, lookahead: float
) -> SonarRoom:
    """With wide margins or tight ones. A margin or a lookahead that is given serves for both."""
    arcs, fine = arcs_of(scan), scan.beam_width < _FINE_BEAM
    wide, tight = (
        _room(scan, arcs, velocity, radius, margin or beside * radius, lookahead or before * radius)
        for beside, before in (_WIDE, _FINE if fine else _TIGHT)
    )
    if way_is_open(wide, goal):
        return wide
    if not fine:
        # The middle of a gap that is one wedge wide lies between two beams' axes.
        tight = replace(tight, sectors=(*tight.sectors, *(middle for middle, _, _ in arcs)))
    if min(distance for _, _, distance in arcs) < _AMONG * radius:
        return tight
    swings = (swing_to_open(wide, goal, side) for side in (1, -1))
    return wide if any(swing is not None and swing <= _SWERVE for swing in swings) else tight


def way_is_open(room: SonarRoom, goal: SteerGoal) -> bool:
    return room.free_run(goal.bearing, room.margin) >= min(room.lookahead, goal.range)


def side_to_take(room: SonarRoom, goal: SteerGoal) -> int:
    """1 for the left of the goal, or -1.

    Even in a squeeze it chooses by the long view, in which fewer pockets pass for ways through.
    """
    far = replace(room, lookahead=max(room.lookahead, _WIDE[1] * room.radius))
    for view in (far, room):
        left, right = swing_to_open(view, goal, 1), swing_to_open(view, goal, -1)
        if left is not None and right is not None:
            return 1 if left <= right else -1
    return 1


def nearest_open_sector(room: SonarRoom, goal: SteerGoal, side: int) -> SteerGoal:
    """With none open, a turn on the spot, which moves the cones and may find a gap."""
    swing = swing_to_open(room, goal, side)
    if swing is None:
        return SteerGoal(0.0, side * math.pi / 2)
    return SteerGoal(goal.range, wrapped(goal.bearing + side * swing), goal.max_speed)


def way_round(room: SonarRoom, goal: SteerGoal, side: int) -> SteerGoal:
    """On the chosen side, unless a gap that is ahead and much nearer opens on the other."""
    kept, other = (nearest_open_sector(room, goal, each) for each in (side, -side))
    swing = side * (kept.bearing - goal.bearing) % math.tau
    back = side * (goal.bearing - other.bearing) % math.tau
    crosses = other.range > 0 and back < min(_ACROSS, swing / 2) and abs(other.bearing) < _AHEAD
    return other if crosses else kept


def eased(room: SonarRoom, way: SteerGoal) -> SteerGoal:
    """In a squeeze it bears away from the nearer side, to win back as much margin as it can."""
    wanted = _WIDE[0] * room.radius
    if way.range <= 0 or room.margin >= wanted:
        return way
    run = min(_PROBE * room.radius, way.range, room.free_run(way.bearing, room.margin))
    gaps = room.gaps([way.bearing + nudge for nudge in _NUDGES], run)
    merits = (
        (min(gap, wanted) - _NUDGE_COST * room.radius * abs(nudge), nudge)
        for gap, nudge in zip(gaps, _NUDGES, strict=True)
    )
    ways = (replace(way, bearing=wrapped(way.bearing + n)) for _, n in sorted(merits, reverse=True))
    return next((each for each in ways if way_is_open(room, each)), way)


def base_turn(way: SteerGoal, rate: float, speed: float, period: float) -> float:
    require_positive(STEER_RATE=rate, STEER_TURN_SPEED=speed, PURSUIT_PERIOD=period)
    return response(wrapped(way.bearing), rate, speed, period) / period


def base_speed(
    room: SonarRoom, way: SteerGoal, top: float, turn_speed: float, braking: float, period: float
) -> float:
    require_positive(STEER_MAX_SPEED=top, STEER_BRAKING=braking, PURSUIT_PERIOD=period)
    if way.range <= 0:
        return 0.0

    def stopping_within(distance: float) -> float:
        """The speed that can be held for a period, and then lost, in this distance."""
        return math.sqrt((braking * period) ** 2 + 2 * braking * distance) - braking * period

    # Half the margin: a sector that counts as open must never be one that forbids moving.
    run = min(
        room.free_run(bearing, room.margin / 2) for bearing in (0.0, room.velocity_turn * _HEADWAY)
    )
    nearest = min(distance for _, _, distance in room.arcs)
    limits = [
        top * max(0.0, math.cos(way.bearing)),
        stopping_within(min(run, way.range + _OVERRUN)),
        max(nearest - room.radius, room.margin / 2) / _HEADWAY,
    ]
    if aside := abs(math.sin(way.bearing)):
        # Any faster, and the tightest turn would circle the goal, or end against what is ahead.
        limits.append(turn_speed * min(way.range + _OVERRUN, run) / (2 * aside))
    if way.max_speed is not None:
        limits.append(way.max_speed)
    return min(limits)


def swing_to_open(room: SonarRoom, goal: SteerGoal, side: int) -> float | None:
    """The angle from the goal, going round on this side, to the first open sector."""
    shut = room.surely_shut(min(room.lookahead, goal.range))
    for swing in sorted(side * (sector - goal.bearing) % math.tau for sector in room.sectors):
        bearing = goal.bearing + side * swing
        if not shut(bearing) and way_is_open(room, SteerGoal(goal.range, bearing)):
            return swing
    return None
