"""One wild reading ends no drive, and a goal that wavers keeps none going."""

import itertools
from dataclasses import replace

import pytest

from reactive.drivers.datatypes import Pose
from tests.behaviors.offroad.driving import Steered, plain

WILD = {
    "near": ("IMAGE", lambda image: replace(image, counts=bytes([30]) * len(image.counts))),
    "wall": ("IMAGE", lambda image: replace(image, counts=bytes([60]) * len(image.counts))),
    "pitch": ("MOTION", lambda motion: replace(motion, pitch=0.6)),
    "heading": ("MOTION", lambda motion: replace(motion, heading=motion.heading + 2)),
}


class Misled(Steered):
    def __init__(self, name, number, changed):
        super().__init__(plain())
        react, count = self._machine.react, itertools.count()
        self._machine.react = lambda inputs: react(
            inputs | {name: changed(inputs[name])}
            if name in inputs and next(count) == number
            else inputs
        )


@pytest.mark.sweep
@pytest.mark.parametrize("number", [0, 1, 25])
@pytest.mark.parametrize("fault", WILD)
def test_it_arrives_after_one_wild_reading(fault, number):
    name, changed = WILD[fault]
    run = Misled(name, number, changed)
    run.until("ARRIVED", 40, GOAL_POINT=Pose(45, 0))
    assert run.places[-1] == pytest.approx((45, 0), abs=3.5)


@pytest.mark.sweep
def test_in_a_pen_it_gives_up_a_goal_that_changes_in_every_instant():
    walls = (
        *({"x": x, "radius": 26, "half_length": 2} for x in (-24, 24)),
        *({"x": 0, "y": y, "half_length": 26} for y in (-24, 24)),
    )
    settings = plain(*({"kind": "rock", "height": 2} | wall for wall in walls))
    run = Steered(settings, RECOVERY_LOOK=1.0, HEADWAY_PATIENCE=8.0)
    for tick in range(500):
        run.step(GOAL_POINT=Pose(60 + tick % 2, tick % 3))
    stuck = ["STUCK" in outputs for outputs in run.outputs]
    ranges = [abs(complex(*place) - (60.5 + 1j)) for place in run.places]
    first = stuck.index(True)
    assert all(stuck[first:])
    assert first <= ranges.index(min(ranges[:first])) + 8 * 20
