import ast
import importlib
import os
import pickle
import subprocess
import sys

import pytest

from reactive import Robot, replay
from reactive.loading.importing import Imports, load_data
from reactive.runtime.machine import DataError
from tests.reactive.replaying.rig import cli, edit

PROGRAM = """module Cart: type Cmd; function ahead() : Cmd; output MOVE : Cmd;
var c := ahead() : Cmd in sustain MOVE(c) end var end module"""
CART = """import enum
from dataclasses import dataclass
from limits import TOP
open(__file__ + ".log", "a").write("x")

class Gear(enum.Enum):
    LOW = 1

@dataclass(frozen=True)
class Cmd:
    speed: int
    gear: Gear = Gear.LOW

def ahead():
    import motors
    return motors.Cmd(TOP)
"""
MOTORS = """
from reactive.runtime.driver import Actuator, Driver

class Motors(Driver):
    simulated = True

    def ports(self):
        self.got = []
        return {"move": Actuator(Cmd, self.got.append, safe=Cmd(0))}
"""


@pytest.fixture(autouse=True)
def own_process(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    for name in ("cart", "motors", "limits"):
        sys.modules.pop(name, None)


def cart(folder, use="motors.py:Motors", top=5):
    folder.mkdir(exist_ok=True)
    (folder / "cart.strl").write_text(PROGRAM)
    (folder / "cart.py").write_text(CART + MOTORS)
    (folder / "limits.py").write_text(f"TOP = {top}\n")
    (folder / "motors.py").write_text(f"from cart import Cmd\n{MOTORS}")
    (folder / "robot.toml").write_text(
        f'program = "cart.strl"\nrate = 10\noutputs.MOVE = "base.move"\ndrivers.base.use = "{use}"'
    )
    return folder


def command(robot):
    robot.run(fast=True, ticks=1)
    return robot.drivers["base"].got[0]


def imports(folder):
    return len((folder / "cart.py.log").read_text())


@pytest.mark.parametrize("use", ["motors.py", "motors", "cart.py", "cart"])
def test_each_load_imports_the_file_once(tmp_path, use):
    robot = Robot(cart(tmp_path, f"{use}:Motors"))
    robot.record(tmp_path / "run.mcap")
    assert (command(robot).speed, imports(tmp_path)) == (5, 1)
    assert (replay(tmp_path / "run.mcap").ticks, imports(tmp_path)) == (1, 2)
    (tmp_path / "cart.ticks").write_text("-> MOVE(Cmd(5))\n")
    assert (cli("test", tmp_path / "cart.ticks").exit_code, imports(tmp_path)) == (0, 3)
    assert (command(Robot(tmp_path)).speed, imports(tmp_path)) == (5, 4)


@pytest.mark.parametrize("use", ["motors.py", "motors"])
def test_an_edit_counts_in_the_next_robot(tmp_path, use):
    assert command(Robot(cart(tmp_path, f"{use}:Motors"))).speed == 5
    edit(tmp_path / "limits.py", "5", "3")
    assert command(Robot(tmp_path)).speed == 3
    edit(tmp_path / "cart.py", "Cmd(TOP)", "Cmd(-TOP)")
    assert command(Robot(tmp_path)).speed == -3


def test_two_robots_keep_their_files_of_one_name(tmp_path):
    for name, top in (("a", 1), ("b", 2)):
        edit(
            cart(tmp_path / name, top=top) / "cart.py",
            "import motors\n    return motors.",
            "return ",
        )
    sys.path.insert(0, str(tmp_path / "a"))
    robots = [Robot(tmp_path / name) for name in "bab"]
    assert [command(robot).speed for robot in robots] == [2, 1, 2]
    for robot in robots:
        assert pickle.loads(pickle.dumps(robot.snapshot())) == robot.snapshot()


def test_a_robot_shares_the_callers_import_until_it_is_edited(tmp_path):
    sys.path.insert(0, str(cart(tmp_path)))
    mine = importlib.import_module("cart")
    assert command(Robot(tmp_path)) == command(Robot(tmp_path)) == mine.Cmd(5)
    assert imports(tmp_path) == 1
    edit(tmp_path / "limits.py", "5", "3")
    assert command(Robot(tmp_path)).speed == 3


def test_an_edit_between_the_callers_import_and_the_first_robot_counts(tmp_path):
    sys.path.insert(0, str(cart(tmp_path)))
    importlib.import_module("cart")
    edit(tmp_path / "cart.py", "Cmd(TOP)", "Cmd(-TOP)")
    assert command(Robot(tmp_path)).speed == -5


def test_a_snapshot_takes_the_classes_of_a_later_load(tmp_path):
    command(first := Robot(cart(tmp_path)))
    state = pickle.loads(pickle.dumps(first.snapshot()))
    later = command(Robot(tmp_path, snapshot=state))
    assert (later.speed, later.gear) == (5, sys.modules["cart"].Gear.LOW)


def test_a_pickled_snapshot_goes_on_in_another_process(tmp_path):
    command(robot := Robot(cart(tmp_path)))
    code = (
        "import pickle, sys, reactive\n"
        "robot = reactive.Robot('.', snapshot=pickle.load(sys.stdin.buffer))\n"
        "robot.run(fast=True, ticks=1); print(robot.drivers['base'].got[0].speed)"
    )
    state = pickle.dumps(robot.snapshot())
    assert (
        subprocess.check_output([sys.executable, "-c", code], input=state, cwd=tmp_path) == b"5\n"
    )


def test_a_data_file_does_not_hide_a_standard_module(tmp_path):
    (tmp_path / "colorsys.py").write_text("from colorsys import ONE_THIRD")
    assert load_data(tmp_path / "colorsys.py").ONE_THIRD == 1 / 3


def test_a_huge_data_file_is_refused(tmp_path):
    (file := tmp_path / "huge.py").touch()
    os.truncate(file, 4 << 30)
    with pytest.raises(DataError, match=r"huge\.py is over 16 MB"):
        load_data(file)


def test_a_load_does_not_parse_again_what_other_robots_imported(tmp_path, monkeypatch):
    for number in range(80):
        (tmp_path / f"part_{number}.py").write_text(f"N = {number}\n")
    (tmp_path / "whole.py").write_text("".join(f"import part_{n}\n" for n in range(80)))
    Imports().module_at(tmp_path / "whole.py")
    (tmp_path / "lone.py").write_text("N = 1\n")
    loads = [Imports().module_at(tmp_path / "lone.py") for _ in range(2)]
    parsed, parse = [], ast.parse
    monkeypatch.setattr(ast, "parse", lambda source: parsed.append(source) or parse(source))
    assert Imports().module_at(tmp_path / "lone.py") not in loads
    monkeypatch.undo()
    assert parsed == []
