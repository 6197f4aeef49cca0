"""The data of `MatchScans`: where each scan was taken, and how far odometry has drifted.

A scan is laid on an earlier one, the key. Odometry's step between them is the first guess, so what
the scans leave open, such as the way along a corridor, stays as it was counted. That step depends
on how old scans are when they come, so each match tries every age, and the best so far is used.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reactive.behaviors.mathematics.frames import composed, relative, wrapped
from reactive.behaviors.navigation._beams import NARROW, repeats, sight_of
from reactive.behaviors.navigation._outline import Outline, witnesses
from reactive.behaviors.navigation._plane import Array, Points, require_finite
from reactive.behaviors.navigation._trail import AGES, Trail, extended, pose_of, trail_from
from reactive.drivers.datatypes import Pose as Pose
from reactive.drivers.datatypes import Scan as Scan

MATCH_DOUBT = 0.1
"""The most that odometry is wrong by, as a share of its motion, unless the wheels plainly slip.
At 0, `POSE` is trusted."""

_STRIDE, _SWING = 0.4, 0.4
"""Metres and radians, after either of which a scan becomes the key."""
_OFTEN = 0.19
"""Seconds from one match to the next, while it moves."""
_SLOWEST = 0.55
"""Seconds. A scan that repeats for longer should still fit the place that it has come to."""
_FEWEST, _MOST = 30, 1000
_JITTER = 0.03
"""Seconds by which one scan's age may differ from the usual."""
_HEED = 0.35
"""The share of a turn that one match makes. Drift is slow, and the rest may be that jitter."""
_LEAST = 0.01
"""Metres and radians by which any pose may be wrong."""
_MEMORY, _RELUCTANCE = 0.98, 0.3
"""What an age's misfits keep of their weight at each match, and what each second of age adds."""
_PLAIN, _HOPELESS = 0.06, 0.7
"""Misfits: one that is more than noise, and one of scans that have nothing in common."""
_GRIPS = np.array([(way, way, turn) for way in (0, 0.25, 0.5, 0.75, 1) for turn in (0, 0.5, 1)])
"""The shares of a step that slipping wheels may have made good."""


@dataclass(frozen=True, eq=False)
class Sighting:
    scan: Scan
    counted: Array
    """What odometry said when it was taken: a row for each age that it may have had."""


@dataclass(frozen=True, eq=False)
class Matching:
    trail: Trail
    latest: Sighting
    key: Sighting
    key_pose: Pose
    frame: Pose
    """With drift taken out: where the key was taken, and where odometry's origin lies."""
    misfits: Array
    """For each age, of the matches so far."""
    frozen: bool = False
    """Whether the scan has stayed the same through a motion that should have changed it."""
    unmatched: float = 0.0
    unchanged: float = 0.0
    """Seconds since the last match, and since the last new scan."""

    @property
    def age(self) -> int:
        """The place in `AGES` of the likeliest."""
        return int((self.misfits + _RELUCTANCE * abs(AGES)).argmin())


def first_matching(scan: Scan, pose: Pose) -> Matching:
    require_finite("POSE", pose)
    trail = trail_from(pose)
    first = Sighting(scan, trail.before(AGES))
    return Matching(trail, first, first, pose, Pose(), np.zeros(len(AGES)))


def corrected(matching: Matching) -> Pose:
    """As of the pose or the scan, whichever is newer."""
    ahead = np.minimum(AGES[[matching.age]], 0)
    return composed(matching.frame, pose_of(matching.trail.before(ahead)[0]))


def viewpoint(matching: Matching) -> Pose:
    return composed(matching.frame, pose_of(matching.latest.counted[matching.age]))


def matched(last: Matching, scan: Scan, pose: Pose, period: float, doubt: float) -> Matching:
    require_finite("POSE", pose)
    if not 0 <= doubt <= 1:
        raise ValueError(f"MATCH_DOUBT must be from 0 to 1, not {doubt:g}")
    if (trail := extended(last.trail, pose, period)) is None:
        anew = replace(first_matching(scan, pose), frame=last.frame, misfits=last.misfits)
        return replace(anew, key_pose=viewpoint(anew))
    now = replace(last, trail=trail, unmatched=last.unmatched + period)
    sighting = Sighting(scan, trail.before(AGES))
    if repeats(scan, last.latest.scan):
        now = replace(now, unchanged=last.unchanged + period)
        overdue = not now.frozen and now.unchanged > _SLOWEST
        return replace(now, frozen=True) if overdue and _contradicted(now, sighting) else now
    now = replace(now, latest=sighting, frozen=False, unchanged=0.0)
    step = _steps(now.key, sighting)[now.age]
    if _is_far(step) or (now.unmatched > _OFTEN and abs(step).max() > _LEAST):
        return _laid_on_key(replace(now, unmatched=0.0), doubt)
    return now


def _contradicted(now: Matching, sighting: Sighting) -> bool:
    """An exact sensor rightly repeats itself at rest, in the open, and along a bare corridor."""
    step = _steps(now.latest, sighting)[now.age]
    if abs(step).max() <= _LEAST or len(echoes := _echoes(sighting.scan)) < _FEWEST:
        return False
    stride = step / max(abs(step).max() / _STRIDE, 1)
    return bool(Outline(echoes).misfits(witnesses(echoes), stride[None])[0] > _PLAIN)


def _laid_on_key(now: Matching, doubt: float) -> Matching:
    old, new, steps = _echoes(now.key.scan), _echoes(now.latest.scan), _steps(now.key, now.latest)
    seen, slipped = viewpoint(now), False
    if min(len(old), len(new)) >= _FEWEST:
        outline, sample = Outline(old), witnesses(new)
        tried = replace(now, misfits=_MEMORY * now.misfits + outline.misfits(sample, steps))
        step = outline.fitted(new, steps[tried.age], _leeway(tried, doubt))
        (misfit,) = outline.misfits(sample, step[None])
        if doubt and misfit > _PLAIN:
            guesses = _GRIPS * steps[now.age]
            guess = guesses[outline.misfits(sample, guesses).argmin()]
            if (guess != steps[now.age]).any():
                other = outline.fitted(new, guess, _leeway(now, max(doubt, 0.15)))
                (less,) = outline.misfits(sample, other[None])
                if slipped := less < (misfit - _PLAIN) / 3:
                    # Slip that begins looks like lateness, so the ages are judged afresh.
                    tried, step, misfit = replace(now, misfits=0 * AGES), other, less
        if misfit < _HOPELESS:
            now = tried
            if doubt:
                seen = composed(now.key_pose, pose_of(step))
                now = replace(now, frame=_frame(now, seen, 1 if slipped else _HEED))
    if slipped or _is_far(steps[now.age]):
        return replace(now, key=now.latest, key_pose=seen)
    return now


def _leeway(now: Matching, doubt: float) -> Array:
    """How far the step from the key may be from what odometry counted."""
    x, y, turn = abs(_steps(now.key, now.latest)[now.age])
    way = math.hypot(x, y)
    most: Array = _LEAST + doubt * np.array([way + turn / 4, way + turn / 4, turn + way / 2])
    for sighting in (now.key, now.latest):
        x, y, turn = abs(np.gradient(sighting.counted, AGES, axis=0)[now.age])
        most += _JITTER * np.array([math.hypot(x, y), 0, turn])
    return most


def _frame(now: Matching, seen: Pose, heed: float) -> Pose:
    """The one that puts the latest scan there, and turns it by that share of what is wanted."""
    heading = seen.heading - (1 - heed) * wrapped(seen.heading - viewpoint(now).heading)
    origin = relative(pose_of(now.latest.counted[now.age]), Pose())
    return composed(replace(seen, heading=heading), origin)


def _steps(first: Sighting, second: Sighting) -> Array:
    """By odometry, for each age."""
    x, y, turn = (second.counted - first.counted).T
    way = (x + 1j * y) * np.exp(-1j * first.counted[:, 2])
    return np.column_stack([way.real, way.imag, turn])


def _is_far(step: Array) -> bool:
    return bool(math.hypot(*step[:2]) >= _STRIDE or abs(step[2]) >= _SWING)


def _echoes(scan: Scan) -> Points:
    if scan.beam_width > NARROW or len(scan.ranges) != len(scan.bearings):
        return np.empty(0, complex)
    ranges, bearings = np.array(scan.ranges, float), np.array(scan.bearings, float)
    heard = (ranges > 0) & (ranges < sight_of(scan)) & np.isfinite(bearings)
    echoes: Points = ranges[heard] * np.exp(1j * bearings[heard])
    return echoes[:: 1 + len(echoes) // _MOST]
