"""Imported classes, records, enums and lists, between a program and its ports."""

import pytest

from reactive import DataError, DriverError, Robot, RobotError

NAV = """
import enum
from dataclasses import dataclass
from reactive import current_task

class Gear(enum.Enum):
    LOW = 1
    HIGH = 2

@dataclass
class Pose:
    x: float
    y: float = 0.0

class Marked(Pose):
    pass

@dataclass
class Leg:
    goal: Pose
    gear: Gear

async def plan(goal: Pose, *, steps: int) -> list[Pose]:
    return [Pose(goal.x * n / steps) for n in range(1, steps + 1)]
"""
BASE = """
from dataclasses import dataclass
import nav
from reactive import current_task
from reactive.runtime.driver import Actuator, Driver, Event, Failure, Sensor, Task

@dataclass
class Pose:
    x: float
    y: float = 0.0

@dataclass
class Twist:
    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0

class Other:
    @dataclass
    class Twist:
        linear: float

class Base(Driver):
    simulated = True

    def __init__(self, setup):
        self.kind, self.value = eval(setup.settings.text("port"))
        self.got = []

    def go(self, value):
        current_task().report(value)
        raise Failure(type(value).__name__)

    def ports(self):
        return {
            "sense": Sensor(self.kind, lambda: self.value),
            "event": Event(self.kind, lambda: self.value),
            "act": Actuator(self.kind, self.got.append, safe=None),
            "go": Task((self.kind,), self.go),
        }
"""
POINT = "type Point = { x : double, y : double };"
GEARS = "type Mode = enum { LOW, HIGH };"


def robot_of(folder, body, port, **keys):
    for name, text in {
        "nav.py": NAV,
        "base.py": BASE,
        "m.strl": f"module M: {body} end module",
    }.items():
        (folder / name).write_text(text)
    base = {"use": f"{folder / 'base.py'}:Base", "settings": {"port": port}}
    return Robot({"program": folder / "m.strl", "rate": 10, "drivers": {"b": base}, **keys})


def echo(folder, declared, carried, port):
    body = f"{declared} sensor S : {carried}; output O : {carried}; emit O(?S)"
    return robot_of(folder, body, port, sensors={"S": "b.sense"}, outputs={"O": "b.act"})


@pytest.mark.parametrize(
    ("declared", "carried", "port"),
    [
        ("from nav import Pose;", "Pose", "nav.Pose, nav.Marked(1.0)"),
        ("from nav import Gear;", "Gear", "nav.Gear, nav.Gear.HIGH"),
        ("from nav import Pose;", "list of Pose", "tuple, (nav.Pose(1.0),)"),
        ("from reactive.drivers.datatypes import Twist;", "Twist", "Twist, Twist(1.0)"),
        ("type Pose;", "Pose", "Pose, Pose(1.0)"),
        (POINT, "Point", "Pose, Pose(1.0)"),
        (GEARS, "Mode", "str, 'LOW'"),
        (GEARS, "Mode", "nav.Gear, nav.Gear.HIGH"),
    ],
)
def test_what_suits_passes_both_ways(tmp_path, declared, carried, port):
    robot = echo(tmp_path, declared, carried, port)
    robot.run(fast=True)
    assert robot.drivers["b"].got == [robot.drivers["b"].value]


@pytest.mark.parametrize(
    ("declared", "carried", "port", "cause"),
    [
        ("from nav import Pose;", "Pose", "Pose, None", "base.Pose, which is not nav.Pose"),
        ("from nav import Pose;", "Pose", "nav.Marked, None", "outputs.O: .* carries Marked"),
        (
            "from reactive.drivers.datatypes import Twist;",
            "Twist",
            "Other.Twist, None",
            "is not reac",
        ),
        (POINT, "Point", "Twist, None", "Twist, which has no x"),
        (POINT, "Point", "float, None", "double, which has no x"),
        ("type Mode = enum { LOW };", "Mode", "nav.Gear, None", "Gear, which also has HIGH"),
        ("type Mode = enum { LOW, HIGH, OFF };", "Mode", "nav.Gear, None", "which has no OFF"),
        ("", "list of double", "str, None", "list of double, but b.sense carries string"),
    ],
)
def test_what_does_not_is_refused_before_the_run(tmp_path, declared, carried, port, cause):
    with pytest.raises(RobotError, match=cause):
        echo(tmp_path, declared, carried, port)


@pytest.mark.parametrize(
    ("declared", "carried", "value", "port"),
    [
        (
            POINT,
            "Point",
            "Point(x = 1.0, y = 2.0)",
            "Pose, Pose(1.0, 2.0)",
        ),
        (
            f"{POINT} {GEARS} type Step = {{ goal : Point, gear : Mode }};",
            "Step",
            "Step(goal = Point(x = 1.0, y = 0.0), gear = Mode.LOW)",
            "nav.Leg, nav.Leg(nav.Pose(1.0), nav.Gear.LOW)",
        ),
        (
            "from reactive.drivers.datatypes import Twist;",
            "Twist",
            "Twist(forward = 1.0)",
            "Twist, Twist(1.0)",
        ),
    ],
)
def test_an_actuator_gets_its_own_class(tmp_path, declared, carried, value, port):
    body = f"{declared} output O : {carried}; emit O({value})"
    robot = robot_of(tmp_path, body, port, outputs={"O": "b.act"})
    robot.run(fast=True)
    assert robot.drivers["b"].got == [robot.drivers["b"].value]


def test_an_imported_coroutine_shares_its_classes_with_the_drivers(tmp_path):
    body = """from nav import Pose, plan; constant HOME : Pose; output O : Pose;
    var path : list of Pose; exec path := plan(HOME, steps = 2);
    for p in path do emit O(p); pause end"""
    for keys in ({}, {"data": tmp_path / "nav.py"}):
        keys |= {"outputs": {"O": "b.act"}, "constants": {"HOME": {"x": 4}}}
        robot = robot_of(tmp_path, body, "nav.Pose, None", **keys)
        robot.run(fast=True)
        assert [pose.x for pose in robot.drivers["b"].got] == [2.0, 4.0]


def test_a_drivers_task_takes_its_own_class_reports_and_fails(tmp_path):
    body = f"""{POINT} task go(Point); output O : Point, POSE;
    try exec go(Point(x = 1.0, y = 0.0)) feedback O
    else if ??failure = "Pose" then emit POSE end end"""
    keys = {"outputs": {"O": "b.act", "POSE": False}, "tasks": {"go": "b.go"}}
    robot = robot_of(tmp_path, body, "Pose, Pose(1.0)", **keys)
    assert robot.run(fast=True).emitted == {"O": 1, "POSE": 1}
    assert robot.drivers["b"].got == [robot.drivers["b"].value]


@pytest.mark.parametrize(
    ("carried", "value", "cause"),
    [
        ("Gear", "FAST", "must be one of LOW, HIGH"),
        ("Pose", {"z": 1}, "a Pose has no z; its fields are x, y"),
        ("Pose", {"y": 1}, "no Pose can be made of this"),
        ("Pose", {"x": True}, "the value.x must be a double, not True"),
        ("Pose", {"x": float("nan")}, "the value.x must be a finite number"),
        ("Pose", 3, "the value must be a table for a Pose, not 3"),
        ("list of Pose", [{"x": 1}, {"x": "2"}], r"the value\[1\].x must be a double"),
        ("list of double", [float("inf")], r"the value\[0\] must be a finite number"),
        ("list of double", [1, "a"], r"the value\[1\] must be a double"),
    ],
)
def test_a_constant_that_does_not_fit(tmp_path, carried, value, cause):
    body = f"from nav import Pose, Gear; constant C : {carried}; output O : {carried}; emit O(C)"
    with pytest.raises(RobotError, match=f"constants.C: .*{cause}"):
        robot_of(tmp_path, body, "int, 0", outputs={"O": False}, constants={"C": value})


def test_a_port_takes_by_place_what_python_takes_by_keyword(tmp_path):
    (tmp_path / "moves.py").write_text("def go(*, speed: float) -> None: ...")
    body = "from moves import go; output O : double;"
    body += "try exec go(speed = 2.0) feedback O else nothing end"
    robot = robot_of(tmp_path, body, "float, 0", outputs={"O": "b.act"}, tasks={"go": "b.go"})
    robot.run(fast=True)
    assert robot.drivers["b"].got == [2.0]


def test_an_event_that_lacks_a_field_is_the_drivers_fault(tmp_path):
    body = f"{POINT} input I : Point; halt"
    robot = robot_of(tmp_path, body, "Other, Other()", inputs={"I": "b.event"})
    with pytest.raises(DriverError, match=r"the event from b\.event must be a Point, .* has no x"):
        robot.run(fast=True)


def test_a_missing_constant_is_told_where_it_goes(tmp_path):
    body = "constant C : integer; output O : integer; emit O(C)"
    with pytest.raises(DataError, match=r"C is missing\n.*under \[constants\] in robot.toml"):
        robot_of(tmp_path, body, "int, 0", outputs={"O": False})
