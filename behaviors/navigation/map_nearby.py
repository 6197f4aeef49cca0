"""The data of `MapNearby`: the echoes of past scans, kept until a later scan sees their place."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.navigation._beams import NARROW, repeats, sight_of
from reactive.behaviors.navigation._plane import Array, Points, place, require_finite, seen_from
from reactive.drivers.datatypes import Pose as Pose
from reactive.drivers.datatypes import Scan as Scan
from reactive.drivers.datatypes.scans import vouched_ranges

NEARBY_CELL = 0.04
"""Metres. One echo is kept in each square of this side."""
NEARBY_RADIUS = 15.0
"""Metres. Echoes further than this from the robot are forgotten."""

_MOST_ECHOES = 20_000
_AHEAD = np.radians(np.arange(-30, 31, 5))
"""The bearings that must be covered, for the robot to drive."""


def _none() -> Points:
    return np.empty(0, complex)


@dataclass(frozen=True, eq=False)
class NearbyMap:
    echoes: Points = field(default_factory=_none)
    """In the frame of `SEEN_FROM`, the newest first."""
    blind: Points = field(default_factory=_none)
    """Unit vectors from the robot, in its own frame, along which the last scan knew no room."""
    sight: float = 0.0
    """How far the last scan could see."""
    scan: Scan | None = None


def only_within(old: NearbyMap, pose: Pose, metres: float) -> NearbyMap:
    return NearbyMap(old.echoes[abs(old.echoes - place(pose)) <= metres])


def unsighted(nearby: NearbyMap) -> NearbyMap:
    return replace(nearby, sight=0.0)


def with_scan(old: NearbyMap, scan: Scan, pose: Pose, cell: float, radius: float) -> NearbyMap:
    require_positive(NEARBY_CELL=cell, NEARBY_RADIUS=radius)
    require_finite("SEEN_FROM", pose)
    if repeats(scan, old.scan):
        return old
    bearings, ranges = _beams(scan)
    sight = min(sight_of(scan), radius)
    heard = (ranges > 0) & (ranges < sight)
    new = _means(place(pose) + ranges[heard] * np.exp(1j * (bearings[heard] + pose.heading)), cell)
    seen = seen_from(pose, old.echoes)
    free = _free_along(np.angle(seen), bearings, np.minimum(ranges, sight - 2 * cell))
    kept = ((free == 0) | (abs(seen) > free + cell)) & (abs(seen) < radius)
    echoes = np.concatenate([new, old.echoes[kept]])
    firsts = np.sort(np.unique(_cells(echoes, cell), return_index=True)[1])
    blind = np.concatenate(
        [bearings[ranges == 0], _AHEAD[_free_along(_AHEAD, bearings, ranges) == 0]]
    )
    return NearbyMap(echoes[firsts[:_MOST_ECHOES]], np.exp(1j * blind), sight, scan)


def _beams(scan: Scan) -> tuple[Array, Array]:
    """In order from -pi to pi. A wide one is cut up, since its echo came from anywhere in it."""
    ranges, bearings = np.array(vouched_ranges(scan), float), np.array(scan.bearings, float)
    if (parts := math.ceil(min(scan.beam_width, math.tau) / NARROW)) > 1:
        shares = (np.arange(2 * parts) + 0.5) / (2 * parts) - 0.5
        bearings = np.add.outer(bearings, scan.beam_width * shares).ravel()
        ranges = np.repeat(ranges, 2 * parts)
    bearings = (bearings + math.pi) % math.tau - math.pi
    order = np.argsort(bearings, kind="stable")
    return bearings[order], ranges[order]


def _free_along(angles: Array, bearings: Array, ranges: Array) -> Array:
    """The nearer of the beams on either side of each angle, or 0 where the scan has none."""
    if not len(bearings):
        return np.zeros(len(angles))
    after = np.searchsorted(bearings, angles) % len(bearings)
    apart = (bearings[after] - bearings[after - 1]) % math.tau
    covered = (apart <= 2 * NARROW) & (len(bearings) > 1)
    return np.where(covered, np.minimum(ranges[after], ranges[after - 1]), 0.0)


def _cells(points: Points, cell: float) -> NDArray[np.int64]:
    columns, rows = (np.floor(part / cell).astype(np.int64) for part in (points.real, points.imag))
    return (columns << 24) + rows


def _means(points: Points, cell: float) -> Points:
    """One for each cell, which takes most of the noise out of a dense scan."""
    _, which, counts = np.unique(_cells(points, cell), return_inverse=True, return_counts=True)
    sums = np.bincount(which, points.real) + 1j * np.bincount(which, points.imag)
    return np.asarray(sums / counts, complex)
