"""Each mission ends as it should, though one reading of one sensor is wild."""

from dataclasses import replace

import pytest

import reactive
from reactive.drivers.datatypes import Twist
from reactive.drivers.datatypes.arms import ContactPoint, Contacts
from tests.behaviors.approach.tracing import Trace
from tests.behaviors.grasp.picking import Pick
from tests.behaviors.hallway.mission import Mission
from tests.examples.running import EXAMPLES
from tests.examples.traced import false_reading


def pursuit(profile):
    run = Trace(profile)
    said = len(run.times("ARRIVED") + run.times("PASSED"))
    return run.world["reached"] and said == run.world["goals_met"] and not run.world["collisions"]


def hallway():
    run = Mission(settings={"building": {"halls": 1}})
    return run.world["reached"] and run.times("SATISFIED") and not run.world["collisions"]


def example(name):
    robot = reactive.Robot(EXAMPLES / name, seed=100, engine="sequential")
    return robot.run(fast=True).emitted, robot.world()


def square():
    emitted, world = example("square")
    return emitted["REACHED"] == 4 and world["error"] < 0.15


def press():
    emitted, world = example("impedance")
    return emitted.get("PRESSED") and world["peak_force"] == pytest.approx(10, rel=0.1)


def grasp():
    run = Pick(seed=100)
    return run.world["held"] and run.world["released"] and run.times("RELEASED")


def close(view):
    left = tuple(replace(each, across=each.across - 0.2) for each in view.left)
    right = tuple(replace(each, across=each.across + 0.2) for each in view.right)
    return replace(view, left=left, right=right)


def shut(scan):
    return replace(scan, ranges=(0.3,) * len(scan.ranges))


def lower_wrist(joints):
    x, y, z, *others = joints.positions
    return replace(joints, positions=(x, y, z - 0.15, *others))


def lower_tool(sites):
    tool = sites.named("tool")
    x, y, z = tool.position
    return replace(sites, sites=(replace(tool, position=(x, y, z - 0.15)),))


BLOW = Contacts((ContactPoint("probe", (0, 0, 1), (0, 0, 1), (0, 0, 50)),))
PURSUIT = {
    "VIEW": close,
    "HEAD": lambda head: replace(head, pan=head.pan - 2),
    "SONAR": shut,
    "VELOCITY": lambda _: Twist(forward=-60, turn=-20),
}
# The mission, the numbers of readings at its start, middle and end, and what goes wrong.
MISSIONS = {
    "approach": (lambda: pursuit("paper"), (0, 1, 20, 42), PURSUIT),
    "slalom": (lambda: pursuit("slalom"), (0, 1, 40, 80), PURSUIT),
    "hallway": (
        hallway,
        (0, 1, 60),
        {"ODOMETRY": lambda pose: replace(pose, x=pose.x + 3), "BUMPERS": lambda _: 65},
    ),
    "square": (
        square,
        (0, 1, 320, 635),
        {"ENCODERS": lambda read: replace(read, counts=tuple(n + 30000 for n in read.counts))},
    ),
    "press": (press, (0, 1, 1000, 2000), {"SITES": lower_tool, "CONTACTS": lambda _: BLOW}),
    "grasp": (
        grasp,
        (0, 1, 700),
        {"JOINTS": lower_wrist, "SKIN": lambda skin: replace(skin, pressure=(0.0,) * 4)},
    ),
}


@pytest.mark.parametrize(
    ("mission", "sensor", "number"),
    [
        pytest.param(
            mission,
            sensor,
            number,
            marks=[pytest.mark.sweep] * ((mission, sensor, number) != ("approach", "VIEW", 0)),
        )
        for mission, (_, numbers, faults) in MISSIONS.items()
        for sensor in faults
        for number in numbers
    ],
)
def test_it_succeeds(mission, sensor, number):
    succeeds, _, faults = MISSIONS[mission]
    with false_reading(sensor, number, faults[sensor]):
        assert succeeds()


@pytest.mark.sweep
@pytest.mark.parametrize("late", [-1, 0, 1])
def test_the_grip_outlasts_wild_fingertips_as_it_is_taken(late):
    read = [each for each in Pick(seed=100).instants if "SITES" in each.readings]
    number = next(n for n, each in enumerate(read) if "SQUEEZE" in each.outputs)

    def aside(sites):
        moved = [replace(s, position=(s.position[0] + 0.15, *s.position[1:])) for s in sites.sites]
        return replace(sites, sites=(moved[0], *sites.sites[1:]))

    with false_reading("SITES", number + late, aside):
        assert grasp()
