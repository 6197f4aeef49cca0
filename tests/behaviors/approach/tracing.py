"""Runs `examples/approach` with changes, and keeps every instant. The manual's plots use it too."""

import tomllib
from pathlib import Path

import numpy as np

from tests.examples.traced import Traced

APPROACH = Path(__file__).parents[3] / "examples" / "approach"
GOAL = {"name": "goal", "at": [10, 7]}


class Trace(Traced):
    def __init__(self, profile=None, *, seed=0, ticks=None, rate=10, settings=None, **constants):
        description = tomllib.loads((APPROACH / "robot.toml").read_text())
        chosen = description.pop("profiles").get(profile, {})
        description.update(program=APPROACH / chosen.get("program", "seeker.strl"), rate=rate)
        description["constants"] |= {**chosen.get("constants", {}), **constants}
        field = description["drivers"]["robot"]["settings"]
        field |= chosen["drivers"]["robot"]["settings"] if profile else {}
        field |= settings or {}
        if isinstance(field.get("world"), str):
            field["world"] = APPROACH / field["world"]
        super().__init__(description, seed=seed, ticks=ticks)

    def degrees(self, joint):
        """The times, and the joint's angle at each."""
        read = [instant for instant in self.instants if "HEAD" in instant.readings]
        angles = [getattr(instant.readings["HEAD"], joint) for instant in read]
        return np.array([instant.time for instant in read]), np.degrees(angles)

    def settled(self, within=2.0, cameras_only=False):
        """From when the cameras' mean pan, and the head's, stay within these degrees of zero."""
        times, pan = self.degrees("pan")
        off = abs(self.degrees("left")[1] + self.degrees("right")[1]) / 2
        return times[(off if cameras_only else np.maximum(off, abs(pan))) > within][-1] + times[1]

    def swings(self, over=0.5):
        """How often the head's pan goes from over these degrees on one side to the other."""
        pan = self.degrees("pan")[1]
        return int(np.count_nonzero(np.diff(np.sign(pan[abs(pan) > over]))))


def step_response(camera, pan, base, *, rate=10, seconds=10):
    """The paper's step, on open ground, and slowly enough to watch it for a while."""
    return Trace(
        settings={"world": "open.toml", "targets": [GOAL]},
        rate=rate,
        ticks=seconds * rate,
        GAZE_CAMERA_RATE=camera,
        GAZE_PAN_RATE=pan,
        STEER_RATE=base,
        STEER_MAX_SPEED=0.5,
        PURSUIT_PERIOD=1 / rate,  # for the first instant, which has no ?tick
    )
