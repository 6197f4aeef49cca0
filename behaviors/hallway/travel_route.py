"""The data of `TravelRoute`."""

from __future__ import annotations

import math

import numpy as np

from reactive.behaviors.contact.read_bumpers import Contact as Contact
from reactive.behaviors.hallway.routes import Route
from reactive.behaviors.mathematics.cones import free_ranges
from reactive.behaviors.mathematics.estimation import Estimate as Estimate
from reactive.behaviors.mathematics.frames import Point, wrapped
from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.paths.curves import Path, rounded_path
from reactive.drivers.datatypes import Pose, Scan
from reactive.drivers.datatypes.scans import may_have_lost_beams

ROUTE_ROUNDING = 0.8
ROUTE_CLEARANCE = 0.85
ROUTE_HALF_WIDTH = 0.36
ROUTE_LISTEN_TICKS = 3

_SHORTEST_LEG = 0.05
_SIDE = 0.3
_INSIDE = 0.45
"""In beam widths, how far from its axis a beam surely covers."""


def route_has_legs(route: Route) -> bool:
    return len(_corners(route)) > 1


def route_listen_ticks(ticks: int) -> int:
    require_positive(ROUTE_LISTEN_TICKS=ticks)
    return ticks


def route_path(route: Route, rounding: float) -> Path:
    require_positive(ROUTE_ROUNDING=rounding)
    return rounded_path(_corners(route), rounding)


def route_scan_is_blind(scan: Scan) -> bool:
    """Whether it vouches for no room on some bearing in the half that faces forward."""
    return _is_blind(scan, heard_ranges(scan))


def route_is_obstructed(
    route: Route, scan: Scan, pose: Pose, clearance: float, half_width: float
) -> bool:
    """Something well past the route's end, such as the door that it leads to, is not in the way."""
    require_positive(ROUTE_CLEARANCE=clearance, ROUTE_HALF_WIDTH=half_width)
    left = math.dist((pose.x, pose.y), route.places[-1])
    if _is_blind(scan, beams := heard_ranges(scan)):
        return True
    bearings, free = np.array(beams).T
    ahead, aside = free * np.cos(bearings), free * np.sin(bearings)
    swept = np.hypot(np.maximum(ahead - left, 0.0), aside) < half_width
    return bool((swept & (ahead > 0) & (ahead < clearance)).any())


def hears_both_sides(scan: Scan) -> bool:
    bearings = [wrapped(bearing) for bearing in scan.bearings]
    return min(bearings, default=0.0) < -_SIDE and max(bearings) > _SIDE


def route_last_turn(route: Route, pose: Pose) -> float:
    return 0.0 if route.facing is None else wrapped(route.facing - pose.heading)


def heard_ranges(scan: Scan) -> list[tuple[float, float]]:
    """Wide beams smear an echo sideways. A direction is free as far as any beam over it says."""
    bearings = sorted(map(wrapped, scan.bearings))
    ranges = free_ranges(scan, bearings, max(_INSIDE * scan.beam_width, 1e-9))
    return [(bearing, free or 0.0) for bearing, free in zip(bearings, ranges, strict=True)]


def _is_blind(scan: Scan, beams: list[tuple[float, float]]) -> bool:
    ahead = [free for bearing, free in beams if abs(bearing) < math.pi / 2]
    return min(ahead) == 0 if ahead else may_have_lost_beams(scan)


def _corners(route: Route) -> list[Point]:
    if not route.places:
        raise ValueError("ROUTE has no places: the planner found no way")
    corners = [route.places[0]]
    for place in route.places[1:]:
        if math.dist(place, corners[-1]) >= _SHORTEST_LEG:
            corners.append(place)
    return corners
