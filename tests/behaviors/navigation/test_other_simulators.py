"""`GoTo` through its interface alone, with the conventions and faults of other people's robots."""

import math
from dataclasses import replace

import pytest

from reactive.drivers.datatypes import Pose, Twist
from tests.behaviors.navigation.stranger import GOAL, errand

CONVENTIONS = {
    "late scans": {"scan_age": 0.1, "no_echo": math.inf, "order": -1, "error": -0.02},
    "very late scans": {"scan_age": 0.3, "repeat_goal": True, "origin": (40 - 7j, 3.0)},
    "late poses": {"pose_age": 0.05, "rate": 20},
    "commanded velocity": {"commanded": True, "rate": 5},
}


@pytest.mark.parametrize("name", CONVENTIONS)
def test_it_arrives_in_truth(name):
    outcome = errand(**CONVENTIONS[name])
    assert outcome.said == "ARRIVED"
    assert outcome.miss < 0.15
    assert outcome.speed < 0.1


def test_nan_is_no_sign_of_room_so_it_gives_up_unharmed():
    assert errand(no_echo=math.nan, GOTO_TRIES=1).said == "STUCK"


def test_no_single_reading_ends_the_errand_or_moves_the_goal():
    def spoil(seconds, readings):
        if seconds in (0.0, 0.4, 2.0):
            readings.update(POSE=Pose(GOAL), VELOCITY=Twist())
        if seconds == 1.0:
            readings["SCAN"] = replace(readings["SCAN"], ranges=(0.5,) * 360)

    outcome = errand(spoil=spoil, GOTO_TRIES=1)
    assert outcome.said == "ARRIVED"
    assert outcome.miss < 0.15


@pytest.mark.parametrize(("place", "by"), [(0.3, 8), (GOAL - 0.5, 14)])
def test_wheels_that_spin_in_place_bring_it_nowhere(place, by):
    outcome = errand(blocked_at=place, GOTO_TRIES=1)
    assert outcome.said == "STUCK"
    assert outcome.seconds < by


def test_it_does_not_drive_on_by_a_scan_that_has_frozen():
    scans = []

    def spoil(seconds, readings):
        scans.append(readings["SCAN"])
        readings["SCAN"] = scans[:6][-1]

    outcome = errand(spoil=spoil, GOTO_TRIES=2)
    assert outcome.said == "STUCK"
    assert outcome.miss > GOAL - 1
