"""Every assertion of the library and of the examples is proved, and none for want of a premise."""

import re
import tomllib

import pytest
from click.testing import CliRunner

from reactive.cli import main
from reactive.compiler.kernel.data import BUILT_IN_TYPES
from reactive.compiler.verification.budget import Budget
from reactive.compiler.verification.prover import Prover
from reactive.loading.editions import LIBRARY
from reactive.program import check_files
from reactive.verifying.playing import Player
from tests.examples.running import EXAMPLES

pytestmark = pytest.mark.proof

STATED = {
    file: names
    for file in (*sorted(LIBRARY.shelf().values()), *sorted(EXAMPLES.glob("*/*.strl")))
    if (names := re.findall(r"(?m)^assert (\w+) :", file.read_text()))
}


@pytest.mark.parametrize("file", STATED, ids=lambda file: file.stem)
def test_it_is_proved(file):
    robot = file.with_name("robot.toml")
    is_its = robot.exists() and tomllib.loads(robot.read_text()).get("program") == file.name
    subject = file.parent if is_its else file
    result = CliRunner().invoke(main, ["verify", str(subject)])
    assert result.exit_code == 0, result.output
    assert set(re.findall(r"(?m)^(\w+): proved", result.output)) >= set(STATED[file])
    assert "only because" not in result.output


def meddler(file):
    """A caller that may emit any of the module's signals, and suspend, restart or abort it.

    Its own STOP takes the place of any last command.
    """
    program = check_files(file).kernel
    signals = [signal for signal, _ in program.signals if not signal.is_hidden]
    types = {signal.type.removeprefix("list of ") for signal in signals if signal.type}
    ports = [f"ITS_{s.name}" if s.name == "STOP" else s.name for s in signals]
    typed = [
        f"{port} : {s.type}" if s.type else port for port, s in zip(ports, signals, strict=True)
    ]
    run = f"run {program.name}" + " [signal ITS_STOP / STOP]" * ("ITS_STOP" in ports)
    return f"""module Meddler:
        {"".join(f"type {name};" for name in types.difference(BUILT_IN_TYPES))}
        input {", ".join(typed)}, FREEZE, AFRESH, ENOUGH, BRAKE;
        output STOP;
        loop
          weak abort
            loop suspend try {run} else nothing end when FREEZE each AFRESH
          when immediate ENOUGH;
          pause
        end loop
        || every immediate BRAKE do emit STOP end
        end module"""


@pytest.mark.parametrize("file", [f for f in STATED if LIBRARY.place(f)], ids=lambda f: f.stem)
def test_no_caller_can_break_it(file, tmp_path, request):
    """It is checked as robots run, so a released one would stop if it could."""
    if LIBRARY.frozen(file):  # A released program was verified with no z3.
        request.getfixturevalue("without_z3")
    (caller := tmp_path / "meddler.strl").write_text(meddler(file))
    compilation = check_files(caller)
    prover = Prover(compilation.kernel, [], [], Budget(), Player(compilation, None, None))
    assert {q.check.property.name for q in prover.questions} >= set(STATED[file])
    assert [q.title for q in prover.questions if not prover.answer(q).is_proof] == []
