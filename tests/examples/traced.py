"""A run of a robot in simulated time that keeps every instant."""

import itertools
from contextlib import contextmanager
from unittest import mock

from reactive import Robot
from reactive.robot import assembly_of
from reactive.runtime.sensors.reader import Sensing


@contextmanager
def false_reading(sensor, number, changed):
    """In a robot that is made inside, the reading with that number, from 0, is changed."""
    functions, count = Sensing.functions, itertools.count()

    def falsified(sensing):
        true = functions(sensing)
        read = true[sensor]
        return true | {sensor: lambda: changed(read()) if next(count) == number else read()}

    with mock.patch.object(Sensing, "functions", falsified):
        yield
    assert next(count) > number, "the run ended before that reading"


class Traced:
    def __init__(self, description, *, seed=0, ticks=None):
        self.instants = []
        self.robot = Robot(description, seed=seed, engine="sequential")
        assembly_of(self.robot).observe(self)
        self.outcome = self.robot.run(fast=True, ticks=ticks)
        self.world = self.robot.world()

    def begin(self, snapshot):
        pass

    def instant(self, instant):
        self.instants.append(instant)

    def end(self, ended, error):
        pass

    def times(self, output):
        return [instant.time for instant in self.instants if output in instant.outputs]
