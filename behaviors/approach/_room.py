"""What a sonar scan says about the room for a round body to drive in."""

from __future__ import annotations

import itertools
import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reactive.behaviors.mathematics.cones import free_ranges
from reactive.behaviors.mathematics.frames import wrapped
from reactive.drivers.datatypes import Scan
from reactive.drivers.datatypes.scans import may_have_lost_beams

Arcs = tuple[tuple[float, float, float], ...]

_BLIND = ((0.0, math.pi, 0.0),)
_AHEAD = 0.06
"""Radians from straight ahead within which even the narrowest beam counts as pointing there."""


@dataclass(frozen=True, slots=True)
class SonarRoom:
    sectors: tuple[float, ...]
    """The bearings in which the robot may steer."""
    arcs: Arcs
    """Bearing, half width and range: something may stand anywhere on such an arc."""
    radius: float
    margin: float
    lookahead: float
    velocity_turn: float

    def free_run(self, bearing: float, margin: float) -> float:
        """How far the body, grown by the margin, can go straight on this bearing."""
        radius, least = self.radius + margin, math.inf
        for middle, half, distance in self.arcs:
            off = max(0.0, abs(wrapped(middle - bearing)) - half)
            if off < math.pi / 2 and (aside := distance * math.sin(off)) < radius:
                least = min(least, distance * math.cos(off) - math.sqrt(radius**2 - aside**2))
        return max(least, 0.0)

    def gaps(self, bearings: Sequence[float], run: float) -> list[float]:
        """The room round the body, once it has gone this far on each bearing."""
        middle, half, distance = np.array(self.arcs).T
        off = abs((np.array(bearings)[:, None] - middle + math.pi) % math.tau - math.pi) - half
        squares = run**2 + distance**2 - 2 * run * distance * np.cos(off.clip(0))
        return list(np.sqrt(squares.min(axis=1).clip(0)) - self.radius)

    def surely_shut(self, run: float) -> Callable[[float], bool]:
        """A quick test for the bearings whose free run, with the margin, is less than `run`.

        It passes a bearing that is within rounding of open, so `free_run` has the last word.
        """
        radius, spans = self.radius + self.margin, []
        for middle, half, distance in self.arcs:
            if max(distance - radius, 0.0) < run:
                reach = half + max(_shadow(distance, radius, run) - 1e-6, 1e-12)
                start, end = wrapped(middle) - reach, wrapped(middle) + reach
                spans.append((start, end))
                if start <= -math.pi:
                    spans.append((start + math.tau, end + math.tau))
                if end >= math.pi:
                    spans.append((start - math.tau, end - math.tau))
        spans.sort()
        starts = [start for start, _ in spans]
        ends = [-math.inf, *itertools.accumulate((end for _, end in spans), max)]
        return lambda bearing: wrapped(bearing) < ends[bisect_right(starts, wrapped(bearing))]


def _shadow(distance: float, radius: float, run: float) -> float:
    """How far to the side of a point a disc must head, to go this far without meeting it."""
    if distance <= radius:
        return math.pi / 2
    if distance <= math.hypot(run, radius):
        return math.asin(radius / distance)
    return math.acos(min((distance**2 + run**2 - radius**2) / (2 * distance * run), 1.0))


def arcs_of(scan: Scan) -> Arcs:
    """The circle, cut at every cone's edges.

    A beam's cone is empty up to its range, so where cones overlap the longer range holds.
    """
    width = scan.beam_width
    if len(scan.bearings) and not width > 0:
        raise ValueError(f"the scan's beam_width must be more than 0, not {width:g}")
    if all(abs(wrapped(axis)) > max(width, _AHEAD) for axis in scan.bearings):
        if may_have_lost_beams(scan):
            return _BLIND
        raise ValueError("no beam of the scan points ahead, where the robot drives")
    cuts = sorted(wrapped(axis + side * width / 2) for axis in scan.bearings for side in (-1, 1))
    wedges = [
        ((start + end) / 2, (end - start) / 2)
        for start, end in itertools.pairwise([*cuts, cuts[0] + math.tau])
        if end - start > 1e-9
    ]
    ranges = free_ranges(scan, [middle for middle, _ in wedges], width / 2)
    return tuple(
        (*wedge, free) for wedge, free in zip(wedges, ranges, strict=True) if free is not None
    )
