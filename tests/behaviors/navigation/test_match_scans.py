import math

import numpy as np
import pytest

from reactive.behaviors.navigation._trail import AGES
from reactive.behaviors.navigation.match_scans import corrected, first_matching, matched, viewpoint
from reactive.drivers.datatypes import Pose, Scan
from tests.behaviors.navigation.stranger import BEARINGS, ranges_from


def scan_of(ranges):
    ranges = tuple(np.minimum(ranges, 10).tolist())
    return Scan(bearings=tuple(BEARINGS.tolist()), ranges=ranges, beam_width=0.0, max_range=10.0)


def after(readings, doubt=0.1):
    matching = first_matching(*readings[0])
    for scan, pose in readings:
        matching = matched(matching, scan, pose, 0.1, doubt)
    return matching


@pytest.mark.parametrize("doubt", [0.0, 0.1])
@pytest.mark.parametrize("late", [0, 1, 3])
def test_it_finds_how_old_scans_are_and_where_each_was_taken(late, doubt):
    headings = [1 - math.cos(instant / 5) for instant in range(24)]
    taken = [0.0] * late + headings
    scans = [scan_of(ranges_from(0j, heading)) for heading in taken]
    matching = after([(scans[i], Pose(heading=now)) for i, now in enumerate(headings)], doubt)
    assert AGES[matching.age] == pytest.approx(late / 10)
    assert viewpoint(matching).heading == pytest.approx(taken[23], abs=0.01)
    assert corrected(matching).heading == pytest.approx(headings[23], abs=0.01)


@pytest.mark.parametrize("grip", [0.0, 0.4, 0.7, 1.0])
def test_it_follows_the_scans_when_the_wheels_slip(grip):
    ways = [0.4 - 0.4 * math.cos(math.pi * min(instant / 16, 1)) for instant in range(21)]
    noise = np.random.default_rng(0)
    scans = [scan_of(ranges_from(grip * way, 0) + noise.normal(0, 0.01, 360)) for way in ways]
    matching = after(list(zip(scans, map(Pose, ways), strict=True)))
    assert corrected(matching).x == pytest.approx(0.8 * grip, abs=0.1)


@pytest.mark.parametrize("half_width", [0.4, 1.5, 4.0])
@pytest.mark.parametrize("pace", [0.03, 0.2, 0.4])
def test_a_bare_corridor_is_no_sign_of_slip(half_width, pace):
    noise, walls = np.random.default_rng(0), half_width / abs(np.sin(BEARINGS))
    places = np.cumsum(np.minimum(0.02 * np.arange(40), pace)).tolist()
    matching = after([(scan_of(walls + noise.normal(0, 0.01, 360)), Pose(x)) for x in places])
    assert corrected(matching).x == pytest.approx(places[-1], rel=0.02)


@pytest.mark.parametrize(
    ("ranges", "pace", "frozen"),
    [
        (ranges_from(0j, 0), 0.1, True),
        (ranges_from(0j, 0), 0.0, False),
        (1.5 / abs(np.sin(BEARINGS)), 0.1, False),
        (np.full(360, np.inf), 0.1, False),
    ],
    ids=["among posts", "at rest", "along a corridor", "in the open"],
)
def test_a_scan_is_frozen_only_if_it_should_have_changed(ranges, pace, frozen):
    assert after([(scan_of(ranges), Pose(pace * n)) for n in range(30)]).frozen == frozen
