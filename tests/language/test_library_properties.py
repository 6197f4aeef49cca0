"""A library module answers to its caller for what it emits itself."""

import pytest
from click.testing import CliRunner

from reactive.cli import main
from reactive.compiler.frontend import Library
from tests.language.test_properties import breaks

SHELF = {
    "mover": """module Mover: input GO, RUSH, HALT; output SPEED : integer, STOP;
        assert apart : never SPEED and STOP;
        assert slow : always SPEED => ?SPEED < 5;
        assert answers : always HALT => STOP;
        finalize
          every immediate GO do emit SPEED(1) end || every immediate RUSH do emit SPEED(9) end
          || every HALT do emit STOP end
        with emit SPEED(0) end end module""",
    "wrapper": """module Wrapper: input GO, RUSH, HALT; output SPEED : integer, BRAKE;
        assert no_brake : never BRAKE; run Mover(STOP = BRAKE) end module""",
}
HEAD = "input GO, RUSH, HALT, MINE; output SPEED : combine integer with +, STOP;"


@pytest.fixture(autouse=True)
def shelf(tmp_path, monkeypatch):
    (folder := tmp_path / "shelf" / "moving").mkdir(parents=True)
    for name, text in SHELF.items():
        (folder / f"{name}.strl").write_text(text)
    monkeypatch.setattr("reactive.loading.editions.LIBRARY", Library(folder.parent, "shelf"))


def test_its_own_faults_are_reported(start):
    machine = start(f"{HEAD} run Mover")
    assert breaks(machine, "HALT", "GO", "GO HALT", "RUSH") == ["answers", "", "apart", "slow"]


def test_its_callers_emissions_are_not_held_against_it(start):
    machine = start(f"{HEAD} run Mover || every immediate MINE do emit STOP; emit SPEED(70) end")
    assert breaks(machine, "HALT MINE", "GO MINE", "RUSH MINE") == ["", "", "slow"]
    assert machine.react(GO=True, MINE=True) == {"SPEED": 71, "STOP": True}


def test_its_last_command_is_not_held_against_it(start):
    machine = start(f"{HEAD} weak abort run Mover when HALT; halt")
    assert breaks(machine, "", "HALT", "") == ["", "", ""]


def test_it_answers_for_the_modules_that_it_runs(start):
    machine = start(f"{HEAD} run Wrapper(BRAKE = STOP) || every MINE do emit STOP end")
    assert breaks(machine, "", "MINE", "HALT") == ["", "", "no_brake"]


def test_verify_answers_for_them_in_this_program(tmp_path):
    (file := tmp_path / "main.strl").write_text(
        """module Main: input GO; output SPEED : integer, STOP; signal RUSH, HALT;
        run Mover || sustain STOP || await GO; sustain HALT end module"""
    )
    result = CliRunner().invoke(main, ["verify", str(file)])
    verdicts = [line for line in result.output.splitlines() if line[0].isalpha()]
    assert verdicts[:3] == ["apart: violated in 2 instants", "slow: proved", "answers: proved"]
    assert result.exit_code == 1
