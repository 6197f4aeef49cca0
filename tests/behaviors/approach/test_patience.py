"""STUCK, timed against the simulator's truth."""

import math
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest

from reactive.drivers.datatypes import Twist
from reactive.drivers.simulation.planar.parts.drive import Drive
from reactive.runtime.driver import Sensor
from tests.behaviors.approach.tracing import Trace

PATIENCE, PROGRESS, GOAL = 20.0, 0.3, (10, 0)
DOUBT = 0.1
"""Metres by which the robot's reckoning of its gain may be out."""
SLOW = {"settings": {"base": {}}, "STEER_MAX_SPEED": 0.5, "STEER_BRAKING": 0.7}


def fence(*corners):
    return [
        {"corners": [a, b, [1.05 * b[0], 1.05 * b[1]], [1.05 * a[0], 1.05 * a[1]]]}
        for a, b in pairwise(corners)
    ]


def ring(radius, count):
    angles = [math.tau * (post + 0.5) / count for post in range(count)]
    return [
        {"centre": [radius * math.cos(a), radius * math.sin(a)], "radius": 0.075} for a in angles
    ]


TRAPS = {
    "pen": fence([-3, -2], [2, -2], [2, 2], [-3, 2], [-3, -2]),
    "cell": fence([-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5]),
    "wedge": fence([-3, -3], [5, 0.2], [-3, 3], [-3, -3]),
    "posts": ring(2.5, 32),
    "wall": [{"corners": [[4, -4.99], [4.2, -4.99], [4.2, 4.99], [4, 4.99]]}],
    "kerb": [{"corners": [[2, -4.9], [2.2, -4.9], [2.2, 4.9], [2, 4.9]], "height": "low"}],
}


class Trapped(Trace):
    def __init__(self, trap, seed, target=None, settings=None, **constants):
        self.places = []
        boundary = [[-6, -5], [14, -5], [14, 5], [-6, 5]]
        world = {"boundary": boundary, "start": {"x": 0, "y": 0}, "obstacles": TRAPS[trap]}
        targets = [{"name": "goal", "at": list(GOAL)} | (target or {})]
        settings = {"world": world, "targets": targets} | (settings or {})
        super().__init__(seed=seed, settings=settings, **constants)

    def instant(self, instant):
        super().instant(instant)
        self.places.append(self.robot.drivers["robot"]._body.centre)

    def stalled(self, progress):
        """When, in truth, a patience first brings it less than this nearer than it had been."""
        best = np.minimum.accumulate([math.dist(place, GOAL) for place in self.places])
        span = round(PATIENCE * 10)
        ends = np.flatnonzero(best[:-span] - best[span:] < progress)
        return PATIENCE + ends[0] / 10 if len(ends) else math.inf


class Spinning(Trapped):
    def __init__(self, *arguments, **named):
        self.sent = Twist()
        with mock.patch.object(Drive, "ports", self._lying(Drive.ports)):
            super().__init__(*arguments, **named)

    def _lying(self, ports):
        return lambda drive: {**ports(drive), "velocity": Sensor(Twist, lambda: self.sent)}

    def instant(self, instant):
        super().instant(instant)
        self.sent = instant.outputs.get("MOVE_CMD", Twist())


@pytest.mark.parametrize(
    ("trap", "seed", "robot"),
    [
        pytest.param(
            trap, seed, robot, marks=[pytest.mark.sweep] * bool(seed or robot or trap != "pen")
        )
        for trap in TRAPS
        for seed in range(10)
        for robot in ({}, SLOW)
    ],
)
def test_it_is_stuck_a_patience_after_its_last_progress(trap, seed, robot):
    run = Trapped(trap, seed, **robot)
    assert not run.times("ARRIVED")
    [stuck] = run.times("STUCK")
    # It reckons an instant behind, and speaks an instant later.
    assert run.stalled(PROGRESS + DOUBT) <= stuck <= run.stalled(PROGRESS - DOUBT) + 0.21


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(5))
def test_a_target_that_paces_outside_the_pen_does_not_keep_it_hoping(seed):
    path = [[6, 4.5 * (-1) ** leg] for leg in range(40)]
    run = Trapped("pen", seed, target={"at": [6, 0], "path": path, "speed": 1.0})
    assert run.times("STUCK") and not run.times("ARRIVED")


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(10))
def test_wheels_that_spin_against_a_kerb_gain_nothing(seed):
    """The velocity that it reads is whatever it last commanded."""
    run = Spinning("kerb", seed, **SLOW)
    assert run.instants[-2].readings["VELOCITY"].forward > 0.4
    [stuck] = run.times("STUCK")
    # At 8 m, the cameras cannot tell the last metre of the drive from noise.
    assert run.stalled(1.0) <= stuck <= run.stalled(0.01)


@pytest.mark.parametrize(
    ("speed", "constants"), [(1.2, {}), (2.0, {}), (1.0, {"STEER_BRAKING": 0.7})]
)
def test_it_follows_at_the_heels_of_a_walker_and_arrives_when_they_stop(speed, constants):
    world = {"boundary": [[-6, -5], [40, -5], [40, 5], [-6, 5]], "start": {"x": 0, "y": 0}}
    walker = {"name": "goal", "at": [3, 0], "path": [[3 + 14 * speed, 0]], "speed": speed}
    settings = {"world": world, "targets": [walker]}
    run = Trace(ticks=200, settings=settings, STUCK_PATIENCE=4.0, **constants)
    [arrived] = run.times("ARRIVED")
    assert (arrived > 14, run.times("STUCK")) == (True, [])


def test_chasing_a_target_that_runs_away_is_progress():
    world = {"boundary": [[-6, -5], [40, -5], [40, 5], [-6, 5]], "start": {"x": 0, "y": 0}}
    runner = {"name": "goal", "at": [3, 0], "path": [[39, 0]], "speed": 0.8}
    settings = {"world": world, "targets": [runner], "base": {}}
    run = Trace(ticks=80, settings=settings, STEER_MAX_SPEED=0.5, STUCK_PATIENCE=2.0)
    assert (run.outcome.ended, run.times("STUCK")) == ("time", [])
    assert run.world["target_range"] > 3.5
