"""A simulator that shares no code with ours, and knows only `GoTo`'s interface."""

import cmath
import functools
import math
from dataclasses import dataclass

import numpy as np

import reactive
from benchmarks.navigation.trials import example
from reactive.behaviors.navigation.go_to import plan_route
from reactive.drivers.datatypes import Pose, Scan, Twist

BEARINGS = np.radians(np.linspace(-135, 135, 360))
RADIUS, STEP = 0.1, 0.025
SLALOM = np.concatenate(
    [
        np.arange(-1, 6.1, 0.5) + 1.6j,
        np.arange(-1, 6.1, 0.5) - 1.6j,
        1.2 + 1j * np.arange(-1.4, 0.4, 0.4),
        3.0 - 1j * np.arange(-1.4, 0.4, 0.4),
        6.0 + 1j * np.arange(-1.2, 1.3, 0.4),
    ]
)
GOAL = 4.5


@functools.cache
def program():
    return reactive.loads("module Go: extends GoTo; run GoTo end module", engine="sequential")


@dataclass
class Outcome:
    said: str
    miss: float
    speed: float
    seconds: float


def ranges_from(place, heading):
    posts = (SLALOM - place) * np.exp(-1j * (heading + BEARINGS[:, None]))
    hit = (abs(posts.imag) < RADIUS) & (posts.real > 0)
    inside = np.sqrt(np.maximum(RADIUS**2 - posts.imag**2, 0))
    return np.where(hit, posts.real - inside, np.inf).min(axis=1)


def errand(
    rate=10,
    scan_age=0.0,
    pose_age=0.0,
    error=0.02,
    origin=(0j, 0.0),
    no_echo=10.0,
    order=1,
    commanded=False,
    repeat_goal=False,
    blocked_at=math.inf,
    spoil=lambda seconds, readings: None,
    **constants,
):
    """Runs until it answers or strikes a post. `spoil` may change an instant's readings."""
    noise, readings = np.random.default_rng(0), {}
    sensors = {name: functools.partial(readings.get, name) for name in ("SCAN", "POSE", "VELOCITY")}
    machine = program().start(example()["constants"] | constants | sensors)
    place, heading, speed, turn, (counted, counted_heading) = 0j, 0.0, 0.0, 0.0, origin
    goal = counted + cmath.rect(GOAL, counted_heading)
    past, acting, sent = [(place, heading, counted, counted_heading)], Twist(), Twist()
    for instant in range(60 * rate):
        scanned, posed = (past[-1 - round(age / STEP) :][0] for age in (scan_age, pose_age))
        ranges = ranges_from(*scanned[:2]) + noise.normal(0, 0.01, len(BEARINGS))
        readings["SCAN"] = Scan(
            bearings=tuple(BEARINGS[::order].tolist()),
            ranges=tuple(np.where(ranges < 10, ranges, no_echo)[::order].tolist()),
            beam_width=0.0,
            max_range=10.0,
        )
        readings["POSE"] = Pose(posed[2].real, posed[2].imag, posed[3])
        readings["VELOCITY"] = sent if commanded else Twist(forward=speed, turn=turn)
        spoil(instant / rate, readings)
        inputs = {"GOAL": Pose(goal.real, goal.imag)} if repeat_goal or not instant else {}
        for task in machine.tasks.values():
            inputs |= task.returns(plan_route(*task.arguments))
        machine.advance(1 / rate)
        outputs = machine.react(inputs)
        for said in {"ARRIVED", "STUCK"} & outputs.keys():
            return Outcome(said, abs(place - GOAL), abs(speed), instant / rate)
        acting, sent = sent, outputs.get("MOVE_CMD", sent)
        for _ in range(round(1 / rate / STEP)):
            speed += min(max(acting.forward - speed, -2 * STEP), 2 * STEP)
            turn += min(max(acting.turn - turn, -4 * STEP), 4 * STEP)
            way = cmath.rect(speed * STEP, heading + turn * STEP / 2)
            place += way if (place + way).real < blocked_at else 0
            counted += (1 + error) * way * cmath.rect(1, counted_heading - heading)
            heading += turn * STEP
            counted_heading += (1 + error) * turn * STEP
            past.append((place, heading, counted, counted_heading))
            posts = (SLALOM - place) * cmath.rect(1, -heading)
            beyond = np.maximum([abs(posts.real) - 0.255, abs(posts.imag) - 0.215], 0)
            if np.hypot(*beyond).min() <= RADIUS:
                return Outcome("struck", abs(place - GOAL), abs(speed), instant / rate)
    return Outcome("nothing", abs(place - GOAL), abs(speed), 60)
