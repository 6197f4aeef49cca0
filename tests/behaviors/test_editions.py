"""Released programs on the rewritten library, and the parting commands of its modules."""

import dataclasses
import importlib

import pytest
from click.testing import CliRunner

import reactive
from reactive.behaviors.wandering import turn_away
from reactive.behaviors.wandering.nearest_obstacle import Obstacle
from reactive.cli import main
from reactive.drivers.datatypes import Twist
from reactive.loading.editions import LIBRARY
from reactive.program import compiled

ENGINES = pytest.mark.parametrize("engine", ["automaton", "sequential", "reference"])
TURNER = (
    "module M: type Obstacle, Twist; {} input NEAREST : Obstacle; output MOVE_CMD : Twist; {} end"
)
CLOSE = Obstacle(0.3, -0.1)


def is_released(program):
    return compiled(program).compilation.released


def test_a_released_program_gets_todays_library_with_its_renamings():
    text = """module M: type Echo, Speed; input E : Echo; output GO : Speed;
    run TurnAway [type Echo / Obstacle, Speed / Twist; signal E / NEAREST, GO / MOVE_CMD;
                  constant 0.5 / TURN_AWAY_RATE] end"""
    program = reactive.loads(text)
    assert not is_released(program)
    assert program.start().react(E=CLOSE) == {"GO": Twist(turn=0.5)}


def test_renaming_a_retired_function_gets_the_released_library():
    run = "run TurnAway [function mine / spin_away]"
    program = reactive.loads(TURNER.format("function mine(Obstacle, double) : Twist;", run))
    machine = program.start({"mine": lambda obstacle, rate: Twist(forward=-rate)})
    assert machine.react(NEAREST=CLOSE) == {"MOVE_CMD": Twist(forward=-1.0)}


def test_a_fault_in_both_editions_is_reported_as_todays():
    with pytest.raises(reactive.CompileError, match=r"(?s)NEAREST.*behaviors/wandering/turn_away"):
        reactive.loads("module M: type Twist; output MOVE_CMD : Twist; run TurnAway end")


def test_a_library_file_given_by_name_takes_a_retired_function_from_the_data():
    program = reactive.load(LIBRARY.shelf()["turn_away.strl"])
    data = {name: getattr(turn_away, name) for name in dir(turn_away)}
    assert program.start(data).react(NEAREST=CLOSE) == {"MOVE_CMD": Twist(turn=1.0)}
    data["spin_away"] = lambda obstacle, rate: Twist(turn=7.0)
    assert program.start(data).react(NEAREST=CLOSE) == {"MOVE_CMD": Twist(turn=7.0)}


def test_a_snapshot_stays_with_its_edition():
    program = reactive.loads(TURNER.format("", "run TurnAway"))
    earlier = reactive.Program(compiled(program).compilation.earlier, "auto")
    for first in (program, earlier):
        machine = first.start()
        machine.react(NEAREST=CLOSE)
        again = program.restore(machine.snapshot())
        assert again.snapshot() == machine.snapshot()
        assert again.react() == {"MOVE_CMD": Twist(turn=1.0)}
    assert program.start().snapshot()["fingerprint"] != earlier.start().snapshot()["fingerprint"]


def test_retired_names_import_from_their_old_modules():
    names = {}
    exec(f"from {turn_away.__name__} import *", names)
    assert names["relaxed"](1.0, 0.25, 0.5) == 0.75
    assert dataclasses.is_dataclass(names["Obstacle"])
    assert not hasattr(importlib.import_module(turn_away.__name__), "never_there")


def commands(body, engine, instants=4):
    """What follows the first instant. HALT comes in the second."""
    text = f"""module M: type Twist; constant BACK : Twist; input HALT, MOVE_TIME;
    sensor SEED : integer; output MOVE_CMD : Twist, STOP; {body}; halt end"""
    program = reactive.loads(text, engine=engine)
    assert not is_released(program)
    machine = program.start({"SEED": lambda: 1, "BACK": Twist(forward=-1.0)})
    names = {machine.react()["MOVE_CMD"]: "own", Twist(): "still", Twist(forward=-1.0): "back"}
    rest = [machine.react(HALT=True), *(machine.react() for _ in range(instants - 2))]
    return [names.get(outputs.get("MOVE_CMD")) for outputs in rest]


@ENGINES
@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("abort run Wander when HALT", ["still", None, None]),
        ("abort run Wander when HALT; emit MOVE_CMD(BACK)", ["back", None, None]),
        ("abort run Wander when HALT; emit STOP", [None, None, None]),
        ("loop run Wander each HALT", ["own", "own", "own"]),
        ("weak abort run Wander when HALT", ["own", "still", None]),
        ("weak abort run Wander when HALT; pause; emit MOVE_CMD(BACK)", ["own", "back", None]),
        (
            "[abort run Wander when HALT || await HALT; emit MOVE_CMD(BACK)]",
            ["back", None, None],
        ),
        (
            """signal WISH : Twist in abort run Wander [signal WISH / MOVE_CMD] when HALT
            || every immediate WISH do emit MOVE_CMD(?WISH) end end""",
            ["still", None, None],
        ),
    ],
)
def test_an_aborted_module_stops_the_base_unless_its_caller_commands(body, expected, engine):
    assert commands(body, engine) == expected


@ENGINES
def test_finishing_stops_the_base(engine):
    machine = reactive.loads(TURNER.format("", "run TurnAway"), engine=engine).start()
    machine.react(NEAREST=CLOSE)
    assert machine.finish() == {"MOVE_CMD": Twist()}


def test_check_says_when_and_why_it_falls_back(tmp_path):
    run = "run TurnAway [function mine / spin_away]"
    file = tmp_path / "m.strl"
    file.write_text(TURNER.format("function mine(Obstacle, double) : Twist;", run))
    printed = CliRunner().invoke(main, ["check", str(file)]).output
    assert "library of release 0.1" in printed and "has no function `spin_away`" in printed
    file.write_text(TURNER.format("", "run TurnAway"))
    assert CliRunner().invoke(main, ["check", str(file)]).output == "M: ok\n"


TOUCH = """! let DOWN = ((1.0, 0.0, 0.0), (0.0, -1.0, 0.0), (0.0, 0.0, -1.0))
! let UP = (0.0, 0.0, 1.0)
! let FIRM = Contacts((ContactPoint("probe", UP, UP, (0.0, 0.0, 3.0)),))
SITES(Sites((Site("tool", UP, DOWN, ()),))) CONTACTS(FIRM) JOINTS(Joints((), (), ())) -> {}
"""
TOUCHER = """module M: type Joints, Sites, Contacts, PoseGoal;
sensor JOINTS : Joints, SITES : Sites, CONTACTS : Contacts;
output TOOL_GOAL : PoseGoal, ADVANCING, TOUCHED, MISSED; run GuardedMove end"""


@pytest.mark.parametrize(
    ("source", "script", "status", "is_noted"),
    [
        (TOUCHER, TOUCH.format("ADVANCING ..."), 0, False),
        (TOUCHER, TOUCH.format("TOUCHED"), 0, True),
        (TOUCHER, TOUCH.format("MISSED"), 1, False),
        (TOUCHER, "! format 2\n" + TOUCH.format("TOUCHED"), 1, False),
        (TOUCHER, TOUCH.format("TOUCHED") + "+1 s ->", 1, False),
        ("module M: extends GuardedMove; run GuardedMove end", TOUCH.format("TOUCHED"), 1, False),
    ],
)
def test_only_a_script_that_may_be_as_old_passes_on_the_released_library(
    source, script, status, is_noted, tmp_path
):
    (tmp_path / "m.strl").write_text(source)
    (tmp_path / "m.ticks").write_text(script)
    result = CliRunner().invoke(main, ["test", str(tmp_path / "m.ticks")])
    assert (result.exit_code, "could not run" in result.output) == (status, False), result.output
    assert ("note: this case passes only" in result.output) == is_noted
    assert ("TOUCHED is absent" in result.output) == ("TOUCHED" in script)


def test_our_own_scripts_can_pass_only_on_todays_library():
    frozen = [file for file in LIBRARY.shelf().values() if LIBRARY.frozen(file)]
    texts = {file.stem: file.with_suffix(".ticks").read_text() for file in frozen}
    assert len(texts) > 50
    assert [name for name, text in texts.items() if "! format 2" not in text] == []
