"""What a robot engineer asks first: time, counts, numbers, tasks and "can it still dock?"."""

from pathlib import Path

import pytest

from tests.reactive.cli.test_verify import run

ROUNDED, WRAPPED = "; rounding and NaN are not modelled", "; overflow in C is not modelled"
TIMEOUT = "input GO; output OUT; {} loop await immediate GO; await {}; emit OUT; pause end"
TRIES = """input GO; task go(); var n := 0 : integer; {}
    every GO do n := 0; try retry 3 times n := n + 1; abort exec go() when 30 s do fail end
    between await 5 s end else nothing end end"""
CLAMP = "sensor V : double; output S : double; {} sustain S(max(-1.0, min(1.0, 3 * ?V)))"
DOCKING = """input GO, RESET; sensor LEVEL : double; output DOCKED; task dock(); {}
    loop await GO;
      try retry 3 times abort exec dock() when 1 min do fail end between await 10 s end;
        await [?LEVEL > 0.9]; emit DOCKED
      else {} end
    end"""
TYPED = """type Mode = enum {{ IDLE, BUSY }}; type Cell = {{ level : integer, mode : Mode }};
    input C : Cell, WAY : list of integer; output O, P; {}
    every C do if ?C.mode = Mode.IDLE then emit O elsif ?C.mode <> Mode.BUSY then emit P end end"""
CALLS = """function f(integer) : integer; input N : integer; output O; {}
    every N do var x := ?N : integer, y := f(?N) : integer in
      loop pause; if f(x) <> y then emit O end end end end"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def verdicts_only(monkeypatch):
    monkeypatch.setattr("reactive.cli.verify._ASIDE_SECONDS", 0)


def verify(source, *words, python=None):
    Path("p.strl").write_text(f"module P: {source} end module")
    if python:
        Path("p.py").write_text(python)
    return run("verify", "p.strl", *words)


def timeout(claim, delay):
    return TIMEOUT.format(f"assert p : always GO => OUT within {claim};", delay)


@pytest.mark.parametrize(
    ("source", "rate", "verdict"),
    [
        (timeout("50 tick", "50 tick"), None, "proved"),
        (timeout("49 tick", "50 tick"), None, "violated in 50 instants"),
        (timeout("60000 tick", "60000 tick"), None, "proved"),
        (timeout("10 min", "10 min"), 100, "proved"),
        (timeout("10 min", "10 min"), None, "proved"),
        (timeout("1 min", "10 min"), 100, "violated in 6001 instants"),
        (timeout("5 s", "2 s; await 3 s"), 30, "proved"),
        (timeout("5 s", "2 s; await 3 s"), None, "violated in 2 instants"),
        (timeout("5 s", "2010 ms; await 2990 ms"), 10, "violated in 51 instants"),
        (TRIES.format("assert p : always n <= 3;"), 10, "proved" + WRAPPED),
        (TRIES.format("assert p : always n <= 2;"), 10, "violated in 104 instants"),
        (TRIES.format("assert p : always go => n >= 1;"), 10, "proved" + WRAPPED),
        (CLAMP.format("assert p : always abs(?S) <= 1;"), None, "proved" + ROUNDED),
        (CLAMP.format("assert p : always ?S < 1;"), None, "violated in 1 instant"),
        (CLAMP.format("assume always ?V < 0.3; assert p : always ?S < 1;"), 5, "proved" + ROUNDED),
        (
            "sensor V : double; output X, Y; var b : boolean; assert p : never X and Y;"
            "loop b := ?V > 1; if b then emit X end; if not b then emit Y end each tick",
            None,
            "proved",
        ),
        (TYPED.format("assert p : never P;"), None, "proved"),
        (TYPED.format("assert p : never O and ?C.level = -7;"), None, "violated in 2 instants"),
        (
            TYPED.format("assert p : never WAY and len(?WAY) > 1 and ?WAY[-1] = 4;"),
            1,
            "violated in 1 instant",
        ),
        (CALLS.format("assert p : never O;"), None, "proved"),
        (
            DOCKING.format("assert p : possible DOCKED;", "await RESET"),
            50,
            "proved; NaN is not modelled",
        ),
        (
            DOCKING.format("assert p : possible DOCKED;", "halt"),
            1,
            "violated in 25 instants, after which no run leads to it",
        ),
        (
            "input A; output O; var n := 0 : integer; assert p : possible O;"
            "every A do if n < 3 then n := n + 1; emit O end end",
            None,
            "violated in 5 instants, after which no run leads to it",
        ),
    ],
)
def test_verdicts_and_their_saved_runs(source, rate, verdict, verdicts_only):
    status, output = verify(source, "-o", "it.ticks", *["--rate", rate] * bool(rate))
    assert (output.splitlines()[0], status) == (f"p: {verdict}", int("violated" in verdict))
    if status:
        assert run("test", "it.ticks")[0] == 0
        assert ("!violates p" in Path("it.ticks").read_text()) == ("possible" not in source)


def test_a_run_through_many_retries_is_found(verdicts_only):
    source = """input GO; output UP; task go(), mend(); var turn := 0 : integer;
        every GO do try retry 30 times exec go() between turn := turn mod 3 + 1;
        if turn < 3 then await 1 s else try exec mend() else pause end end;
        await 200 ms end else emit UP end end"""
    status, output = verify(source, "--never", "UP", "--rate", 10, "-o", "it.ticks")
    assert (status, output.startswith("never UP: violated")) == (1, True)
    assert run("test", "it.ticks")[0] == 0


def test_delays_add_up_through_a_retry(verdicts_only):
    source = TIMEOUT.format("assert p : always GO => OUT within {};", "tick").replace(
        "await tick", "try retry 2 times await 1 min; fail between await 5 s end else nothing end"
    )
    assert verify(source.format("125 s"), "--rate", 100)[0] == 0
    assert "violated in 12500 instants" in verify(source.format("124990 ms"), "--rate", 100)[1]


ERRAND = """input GO; output BEGUN, OVER; task plan(), follow(); {}
    loop await GO; emit BEGUN;
      try repeat 3 times retry 4 times
        abort exec plan() when 10 s do fail end; abort exec follow() when 20 s do fail end
      between await 5 s end end else nothing end;
      emit OVER
    end"""
REPLANNING = """input GO; task plan(), follow(); {}
    loop await GO;
      try abort exec follow() || loop abort exec plan() when 500 ms do fail end each 1 s
        when 3 min
      else nothing end
    end"""
BRAKING = """input BUMP; sensor WISH : double; output STILL; var v := 0.0 : double; signal SLOW; {}
    every immediate BUMP do weak abort sustain SLOW when immediate STILL end
    || loop
      present SLOW then v := max(0.0, v - 0.0078125) else v := max(0.0, min(1.5, ?WISH)) end;
      if v = 0 then emit STILL end
    each tick"""


@pytest.mark.proof
@pytest.mark.parametrize(
    ("source", "claim", "enough", "too_little"),
    [
        # A try takes 29.9 s if it fails, and 29.8 if not, as two of the twelve must not.
        (ERRAND, "BEGUN => OVER", "403600 ms", "403500 ms"),
        (REPLANNING, "follow => not follow", "3 min", "179900 ms"),
        (BRAKING, "BUMP => STILL", "19200 ms", None),
    ],
    ids=["errand", "replanning", "braking"],
)
def test_a_deadline_is_held_to_the_slowest_run(verdicts_only, source, claim, enough, too_little):
    text = source.format(f"assert p : always {claim} within {{}};")
    status, output = verify(text.format(enough), "--rate", 10)
    assert (status, output.startswith("p: proved")) == (0, True), output
    if too_little:
        status, output = verify(text.format(too_little), "--rate", 10, "-o", "it.ticks")
        assert (status, output.startswith("p: violated")) == (1, True), output
        assert run("test", "it.ticks")[0] == 0


def test_a_saved_run_opens_in_the_viewer(verdicts_only):
    verify(timeout("1 s", "2 s"), "--rate", 10, "-o", "it.ticks")
    assert run("view", "it.ticks", "-o", "it.html")[0] == 0
    assert Path("it.html").read_text().startswith("<!DOCTYPE html>")
    assert "GO" in run("view", "it.ticks")[1]


@pytest.mark.parametrize(
    ("python", "status", "verdict"),
    [
        ("def f(n): return n > 1", 1, "violated in 1 instant"),
        ("def f(n): return False", 3, "rests on f, which did not give the results that it needs"),
        ("def f(n): raise KeyError(7)", 3, "fails on the machine: p.strl:2:"),
        (None, 3, "rests on f, which Python does not supply"),
        ("import no_such_robot", 3, "No module named 'no_such_robot'"),
    ],
)
def test_a_run_counts_only_if_python_obliges(python, status, verdict, verdicts_only):
    source = """function f(integer) : boolean; sensor N : integer; assume always abs(?N) < 3;
        assert p : never f(?N); halt"""
    got, output = verify(source, "-o", "it.ticks", python=python)
    assert (got, verdict in output.splitlines()[0]) == (status, True), output
    assert run("test", "it.ticks")[0] == 0


def test_python_that_a_run_does_not_need_has_a_stand_in(verdicts_only):
    source = "type T; function f(T) : T; input A : T; output O : T; await A; emit O(f(?A))"
    status, output = verify(source, "--never", "O", "-o", "it.ticks", python="def f(t): return t.x")
    assert (status, output.splitlines()[0]) == (
        1,
        "never O: violated in 2 instants, with a stand-in for f",
    )
    assert run("test", "it.ticks")[0] == 0


def test_a_class_that_changes_its_fields_is_not_taken_at_its_word(verdicts_only):
    source = (
        "from p import Speed; output S : Speed; assert p : always ?S.v = 1; sustain S(Speed(1.0))"
    )
    plain = "import dataclasses\n@dataclasses.dataclass\nclass Speed:\n    v: float\n"
    assert verify(source, python=plain)[0] == 0
    assert verify(source, python=plain + "    def __post_init__(self): self.v *= 2\n")[0] == 1


def test_rounding_that_saves_the_program_is_no_violation(verdicts_only):
    status, output = verify("var x := 0.1 : double; assert p : never x * 3 = 0.3; halt")
    assert (status, "where numbers are rounded" in output) == (3, True)


def test_a_robots_folder_gives_the_rate_and_the_constants(verdicts_only):
    Path("p.strl").write_text(
        "module P: constant WAIT : double; " + timeout("1 s", "WAIT s; pause") + " end module"
    )
    Path("p.py").write_text("WAIT = 5.0")
    toml = 'program = "p.strl"\nrate = 10\nconstants.WAIT = 0.9\n[profiles.slow]\nrate = 4\n'
    Path("robot.toml").write_text(toml)
    assert run("verify", ".")[0] == 0
    assert run("verify", ".", "--profile", "slow", "-o", "it.ticks")[0] == 1
    assert run("test", "it.ticks")[0] == 0
    assert run("verify", "p.strl", "--rate", 10)[0] == 1


def test_each_copy_of_a_module_is_proved_while_it_runs(verdicts_only):
    source = """input A; output O : integer; abort run M(K = 1) when A; pause; run M(K = {})
        end module module M: constant K : integer; output O : integer;
        assert small : always O and ?O < 3; sustain O(K)"""
    assert verify(source.format(2))[1].startswith("small: proved\n")
    assert verify(source.format(3))[1].startswith("small: violated in 3 instants\n")


def test_an_observer_reads_values_sensors_and_time(verdicts_only):
    watcher = """end module module W: input OUT; sensor V : integer; output BAD;
        abort await 2 s; emit BAD when OUT || every OUT do if ?V <= 0 then emit BAD end end"""
    source = "sensor V : integer; output OUT; loop await 1 s; if ?V > 0 then emit OUT end end "
    words = ("--main", "P", "--observer", "W", "--rate", 10)
    assert verify(source + watcher, *words)[1].startswith("never BAD: violated in 21 instants")
    assert verify(source + watcher, *words, "--assume", "?V > 0")[0] == 0


@pytest.mark.parametrize(
    ("stated", "warning"),
    [
        (
            "assert p : always ?V > 1 and ?V < 0 => A;",
            "`p` holds only because its premise never does",
        ),
        ("assume always ?V > 1; assume always ?V < 0; assert never A;", "exclude every run"),
        ("assume always ?V > 1; assert always A => ?V > 0;", None),
        ("assume never pre(tick); assert never pre(A);", "exclude every run"),
    ],
)
def test_a_proof_of_nothing_gets_a_warning(stated, warning, verdicts_only):
    status, output = verify(f"input A; sensor V : integer; {stated} halt")
    assert (status, "only because" in output) == (0, bool(warning))
    assert not warning or warning in output


def test_data_shows_dead_statements_and_failures_that_nothing_catches():
    status, output = verify(
        """sensor V : integer; output O, X;
        if ?V < 20 then emit O elsif ?V < 5 then emit X; fail("dead") end;
        try fail else nothing end; await 1 min; if ?V = 77 then fail("live") end""",
        "--rate",
        100,
    )
    assert status == 0
    assert [line.partition("warning: ")[2] for line in output.splitlines()] == [
        "the output X is never emitted",
        "dead statement: emit X",
        'dead statement: fail("dead")',
        'a failure that nothing catches can end the program: fail("live")',
    ]


def test_without_z3_control_is_proved_and_the_rest_says_how_to_get_it(without_z3):
    status, output = verify(
        """input A; output O; task one(), two();
        assert apart : always one # two; assert soon : always A => O within 2 tick;
        assert back : possible one; assert timed : never ?tick < 0;
        loop try exec one(); exec two() else pause end end
        || loop present pre(A) then emit O end each tick"""
    )
    assert (status, output.splitlines()[:3]) == (
        3,
        ["apart: proved", "soon: proved", "back: proved"],
    )
    assert 'pip install ".[verify]"' in output.splitlines()[3]


FETCHING = """input GO, HOLD; output DONE; task go(), lift(); var held := false : boolean;
    assert p : possible DONE;
    suspend loop await [GO and not held];
      try abort
        retry 3 times abort exec go() when 1 min do fail end between await 5 s end;
        held := true; await 2 s; abort exec lift() when 20 s do fail end; held := false; emit DONE
      when {} do fail end else {} end
    end when HOLD"""


@pytest.mark.proof
@pytest.mark.parametrize(
    ("limit", "mending", "verdict"),
    [
        ("10 min", "held := false", "proved"),
        ("10 min", "nothing", "violated"),
        ("3 s", "held := false", "proved"),
        ("2 s", "held := false", "violated"),
    ],
)
@pytest.mark.parametrize("rate", [("--rate", 10), ()])
def test_possible_beneath_several_timeouts(verdicts_only, limit, mending, verdict, rate):
    assert verify(FETCHING.format(limit, mending), *rate)[1].startswith(f"p: {verdict}")
