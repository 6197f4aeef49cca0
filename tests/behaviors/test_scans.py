"""Every reader of a `Scan`, fed from every source, on a lidar that drops beams."""

import math
from dataclasses import replace
from random import Random
from types import SimpleNamespace

import pytest

from reactive.behaviors.approach import steer_by_sonar as steering
from reactive.behaviors.approach._room import SonarRoom
from reactive.behaviors.hallway.routes import Route
from reactive.behaviors.hallway.travel_route import route_is_obstructed, route_scan_is_blind
from reactive.behaviors.mathematics.cones import longest_ranges
from reactive.behaviors.mathematics.frames import wrapped
from reactive.behaviors.sonar_lines import fitting
from reactive.behaviors.wandering.nearest_obstacle import OBSTACLE_FIELD, nearest_in_field
from reactive.drivers.datatypes import Pose, Scan, Twist
from reactive.drivers.datatypes.scans import vouched_ranges
from reactive.drivers.ros2.geometry import scan_from
from reactive.drivers.serial.forms import FORMS

DEGREE = math.radians(1)
ROUND, HALF = range(-180, 180), range(-90, 91)
AHEAD = steering.SteerGoal(10, 0)


def plain(readings, fan=ROUND):
    return Scan(
        bearings=tuple(map(math.radians, fan)),
        ranges=tuple(readings.get(degrees, 3.0) for degrees in fan),
        beam_width=DEGREE,
        max_range=8.0,
    )


def ros(readings, fan=ROUND, ahead=0.0):
    angles = {"angle_min": math.radians(fan.start), "angle_increment": DEGREE}
    ranges = plain(readings, fan).ranges
    message = SimpleNamespace(ranges=ranges, range_min=0.12, range_max=8.0, **angles)
    return scan_from(message, Pose(x=ahead))


def serial(readings, fan=ROUND):
    scan = plain(readings, fan)
    beams = [repr(part) for beam in zip(scan.bearings, scan.ranges, strict=True) for part in beam]
    return FORMS["Scan"].read([repr(DEGREE), "8", *beams])


def room_of(scan):
    return steering.sonar_room(scan, Twist(), 0.25, 0.15, 0.8)


def verdicts(scan):
    """Whether each reader would drive straight on."""
    room = room_of(scan)
    return {
        nearest_in_field(scan, OBSTACLE_FIELD).range > 0.55,
        steering.base_speed(room, AHEAD, 0.5, 0.5, 0.7, 0.1) > 0,
        not route_scan_is_blind(scan),
        not route_is_obstructed(Route(((0, 0), (3, 0))), scan, Pose(), 0.85, 0.36),
    }


DROPPED = [
    *[(source, math.nan) for source in (plain, ros, serial)],
    *[(ros, 0.0), (ros, 0.1), (ros, 65.5), (serial, 0.0)],
]


@pytest.mark.parametrize(("source", "reading"), DROPPED)
@pytest.mark.parametrize("gap", [range(-30, 31), range(20, 24), ROUND])
def test_a_wide_gap_is_not_free(source, reading, gap):
    assert verdicts(source(dict.fromkeys(gap, reading))) == {False}


@pytest.mark.parametrize(("source", "reading"), DROPPED)
@pytest.mark.parametrize("fan", [ROUND, HALF])
def test_scattered_dropped_beams_hold_nothing_up(source, reading, fan):
    scattered = dict.fromkeys([-180, -90, -40, -1, 0, 1, 17, 89, 90, 179], reading)
    assert verdicts(source(scattered, fan)) == {True}


@pytest.mark.parametrize("source", [plain, ros, serial])
def test_infinity_is_free_minus_infinity_is_near_and_an_empty_scan_is_blind(source):
    assert verdicts(source(dict.fromkeys(ROUND, math.inf))) == {True}
    assert verdicts(source({5: -math.inf})) == {False}
    empty = source({}, range(0))
    assert verdicts(empty) == {False}
    assert steering.nearest_open_sector(room_of(empty), AHEAD, 1).range == 0
    assert fitting.fit_scan(empty) == fitting.SonarFeatures()


@pytest.mark.parametrize("ahead", [0.3, 0.6])
@pytest.mark.parametrize("gap", [dict.fromkeys(range(40, 44), math.nan), {40: -math.inf}])
def test_the_echoes_of_a_scanner_off_the_centre_do_not_cover_a_gap(ahead, gap):
    assert verdicts(ros({}, ahead=ahead)) == {True}
    assert verdicts(ros(gap, ahead=ahead)) == {False}


def test_a_lidar_that_leaves_out_all_that_is_ahead_is_blind():
    assert verdicts(plain({}, [*range(-170, -100), *range(100, 170)])) == {False}


def test_a_gap_takes_the_nearer_side_also_where_the_bearings_wrap():
    ranges = vouched_ranges(plain({-180: math.nan, 179: math.nan, 178: 1.0, 0: math.nan, -1: 2.0}))
    assert (ranges[0], ranges[-1], ranges[180]) == (1, 1, 2)
    behind = dict.fromkeys([178, 179, -180, -179], math.nan)
    assert vouched_ranges(plain(behind)).count(0) == 4


@pytest.mark.parametrize("reading", [math.nan, 0.0, -math.inf, math.inf])
def test_no_feature_is_made_of_a_beam_without_an_echo(reading):
    wall = {degrees: 2 / math.cos(math.radians(degrees)) for degrees in range(-40, 41)}
    features = fitting.fit_scan(plain(dict.fromkeys(ROUND, reading) | wall))
    assert features == fitting.fit_scan(plain(wall, range(-40, 41)))
    assert [line.distance for line in features.lines] == pytest.approx([2], abs=fitting.SONAR_NOISE)


def random_scan(random):
    count, first = random.choice([7, 24, 72]), random.uniform(-4, 4)
    return Scan(
        bearings=tuple(wrapped(first + math.tau * beam / count) for beam in range(count)),
        ranges=tuple(random.choice([5, 5, 5, random.uniform(0.2, 2)]) for _ in range(count)),
        beam_width=math.tau / count * random.choice([0.6, 1, 1, 2.5]),
        max_range=5,
    )


def test_one_pass_round_the_circle_agrees_with_trying_every_beam():
    random = Random(0)
    for scan in (random_scan(random) for _ in range(40)):
        directions = sorted(random.uniform(-math.pi, 3 * math.pi) for _ in range(30))
        beams, reach = list(zip(scan.bearings, scan.ranges, strict=True)), scan.beam_width / 2
        assert list(longest_ranges(scan, directions, reach)) == [
            max((free for axis, free in beams if abs(wrapped(axis - to)) < reach), default=None)
            for to in directions
        ]


def test_the_quick_test_for_a_shut_way_agrees_with_the_free_run():
    random, seen = Random(0), set()
    for _ in range(60):
        room, run = room_of(random_scan(random)), random.uniform(-0.1, 1.5)
        shut = room.surely_shut(run)
        for bearing in (random.uniform(-7, 7) for _ in range(20)):
            assert shut(bearing) == (room.free_run(bearing, room.margin) < run)
            seen.add(shut(bearing))
    assert seen == {True, False}


def counted(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


@pytest.mark.parametrize("distance", [0.0, 0.6, 1.2])
def test_a_robot_that_is_shut_in_does_not_try_every_arc_for_every_sector(monkeypatch, distance):
    calls = counted(monkeypatch, SonarRoom, "free_run")
    steering.side_to_take(room_of(plain(dict.fromkeys(ROUND, distance))), AHEAD)
    assert len(calls) <= 2


def test_the_searches_for_a_wall_do_not_grow_with_the_beams(monkeypatch):
    calls = counted(monkeypatch, fitting._Sweep, "take_line")
    dense = replace(plain({}, [beam / 4 for beam in range(400)]), beam_width=DEGREE / 4)
    assert fitting.fit_scan(dense).lines == ()
    assert len(calls) == 41


@pytest.mark.parametrize("count", [24, 72])
@pytest.mark.parametrize("reading", [0.4, 0.0, -math.inf])
def test_an_echo_that_one_of_several_overlapping_beams_hears_is_kept(count, reading):
    bearings = tuple(wrapped(math.tau * beam / count) for beam in range(count))
    ranges = (reading, *[5.0] * (count - 1))
    scan = Scan(bearings=bearings, ranges=ranges, beam_width=30 * DEGREE, max_range=5.0)
    assert room_of(scan).free_run(0.0, 0.0) == pytest.approx(max(reading - 0.25, 0))
    assert route_is_obstructed(Route(((0, 0), (3, 0))), scan, Pose(), 0.85, 0.36)


def test_steering_takes_its_margins_from_the_body_and_keeps_those_that_are_given():
    def sizes(distance, radius, margin=0.0):
        scan = plain(dict.fromkeys(ROUND, distance))
        room = steering.room_toward(AHEAD, scan, Twist(), radius, margin, 0.0)
        return room.margin, room.lookahead

    assert sizes(5.0, 0.25) == pytest.approx((steering.STEER_MARGIN, steering.STEER_LOOKAHEAD))
    assert sizes(5.0, 0.1) == pytest.approx((0.06, 0.32))
    assert sizes(0.3, 0.1) == pytest.approx((0.02, 0.09))
    assert sizes(0.3, 0.1, margin=0.07) == pytest.approx((0.07, 0.09))
