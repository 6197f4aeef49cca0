import enum
import random
from dataclasses import dataclass, field

import numpy as np
import pytest

import reactive
from reactive.program import compiled
from reactive.testing import ScriptError, TickFailure, check, trace

ECHO = reactive.loads("""module Echo:
type T;
constant K : integer;
function f(integer) : integer;
input A, B, X : T, N : integer;
relation A # B;
sensor S : integer;
output O, P, Y : T, V : integer;
loop
  present A then emit O; emit P end;
  present B then emit V(?S + K) end;
  present X then emit Y(?X) end;
  present N then emit V(f(?N)) end;
  pause
end
end module""")
TASKS = reactive.loads("""module Tasks:
task Plan(integer)(double);
input AGAIN, HOLD;
return R;
output DONE : integer;
var x := 1 : integer in
  trap T in
    loop
      suspend exec Plan(x)(0.5) return R when HOLD; emit DONE(x); exit T
    each AGAIN
  end
end
end module""")


@dataclass
class Route:
    name: str
    stops: list = field(default_factory=list)


class Plain:
    def __init__(self, size):
        self.size = size


class Gear(enum.Enum):
    LOW = 1
    HIGH = 2


DATA = {"K": 1, "f": lambda n: 6 // n, "Route": Route, "Plain": Plain, "Gear": Gear}


@pytest.mark.parametrize(
    ("given", "right", "wrong", "cause"),
    [
        ("0.30000000000000004", "0.3", "0.3001", "Y is 0.30000000000000004, not 0.3001"),
        ("1.1", "1 ~ 0.1", "1 ~ 0.09", "Y is 1.1, not 1 within 0.09"),
        ("nan", "nan", "0 ~ 1e300", "Y is nan, not 0 within 1e+300"),
        ("1.0", "1", "nan", "Y is 1.0, not nan"),
        ("inf", "inf ~ 1", "-inf ~ 1", "Y is inf, not -inf within 1"),
        ("10000000001", "10000000000 ~ 1", "10000000000", "not 10000000000"),
        ("true", "true", "1", "Y is true, not 1"),
        ("None", "None", "0", "Y is None, not 0"),
        ('"a % -> b"', "'a % -> b'", '"a"', 'not "a"'),
        ("(1, 2.0)", "[1, 2.1] ~ 0.2", "[1, 2, _]", "Y has length 2, not 3"),
        ("[1, 2]", "[1, ...]", "[1]", "Y has length 2, not 1"),
        ("array([[1, nan]])", "[[1.01, nan]] ~ 0.1", "array([[2, nan]])", "Y[0][0] is 1.0"),
        ('{"a": 1.0}', '{"a": 1.1 ~ 0.2}', '{"b": _}', 'not a mapping with the keys ["b"]'),
        ("Twist(left=1, turn=2)", "Twist(turn=2, ...)", "Twist(turn=_)", "Y.left is 1, not 0.0"),
        ("Pose(1.0)", "Pose(1.1) ~ 0.2", "Twist(...)", "not a Twist"),
        ('Route("a")', "Route(_)", "Route(_, [1])", "Y.stops has length 0, not 1"),
        ("Plain(2)", "Plain(2)", "Plain(size=3 ~ 0.5)", "Y.size is 2, not 3 within 0.5"),
        ("Gear(1)", "Gear(1)", "Gear(2)", "Y is Gear(1), not Gear(2)"),
        ("set([1, 2])", "set([2, 1])", "set([1])", "Y is {1, 2}, not {1}"),
    ],
)
def test_a_value_matches_or_differs(given, right, wrong, cause):
    check(ECHO, f"X({given}) -> Y({right})", DATA)
    with pytest.raises(TickFailure) as failure:
        check(ECHO, f"X({given}) -> Y({wrong})", DATA)
    assert cause in str(failure.value).splitlines()[0]


@pytest.mark.parametrize(
    ("program", "right", "wrong", "cause"),
    [
        (ECHO, "A -> P, O", "A -> O", "P is present, and is not expected"),
        (ECHO, "->", "-> O", "O is absent"),
        (ECHO, "A -> O ...", "A -> not O ...", "O is present, and must be absent"),
        (ECHO, "A -> not V ...", "A -> V(_) ...", "V is absent"),
        (ECHO, "S(1) ->\nB -> V(2)\nS(4) B -> V(5)", "S(1) ->\nB -> V(1)", "V is 2, not 1"),
        (ECHO, "! constant K = 5\nS(1) B -> V(6)", "S(1) B -> V(6)", "V is 2, not 6"),
        (ECHO, "! let Z = 3\nN(Z) -> V(2)", "! let Z = 3\nN(Z) -> V(Z)", "V is 2, not 3"),
        (ECHO, "! tolerance 1\nX(1.5) -> Y(1)", "! tolerance 1\nN(3) -> V(3)", "V is 2, not 3"),
        (ECHO, 'N(0) -> !fails "ZeroDiv"', 'N(0) -> !fails "tick"', "fails for another cause"),
        (ECHO, "N(0) -> !fails", "N(1) -> !fails", "does not fail"),
        (ECHO, "N(1) -> ...\n->", "N(0) -> ...\n->", "the reaction fails"),
        (TASKS, "-> !starts Plan(1, 0.5)", "-> !starts Plan(2, _)", "arguments[0] is 1, not 2"),
        (TASKS, "-> !starts R", "2 * -> !starts R", "(repeat 2 of 2), R is not started"),
        (TASKS, "->\nAGAIN -> !kills Plan !starts Plan", "->\nHOLD -> !kills R", "not killed"),
        (TASKS, "->\nR R.x(7) -> DONE(7) not !kills R", "->\nAGAIN -> not !kills R", "is killed"),
        (TASKS, "->\nR R.x(7) -> ... !terminates", "-> !terminates", "does not terminate"),
        (TASKS, "-> not !terminates", "->\nR R.x(7) -> ... not !terminates", "program terminates"),
    ],
)
def test_an_expectation_holds_or_fails(program, right, wrong, cause):
    check(program, right, DATA)
    with pytest.raises(TickFailure) as failure:
        check(program, wrong, DATA)
    assert cause in str(failure.value).splitlines()[0]


@pytest.mark.parametrize(
    ("script", "place", "cause"),
    [
        ("% nothing", "1:1", "this script checks nothing"),
        ("5 * A -> ...", "1:1", "this script checks nothing"),
        ('! case "a"\n->\n! case "b"', "3:3", "this case checks nothing"),
        ('->\n! case "a"\n->', "1:1", "this instant is in no case"),
        ('! case "a"\n->\n! case "a"\n->', "3:8", "the case on line 1 has this name too"),
        ("A;", "1:2", "this instant has no `->`"),
        ("A \u2192 O", "1:3", "typographic"),
        ("3 \u00d7 A -> O", "1:3", "typographic"),
        ("-> V\uff081)", "1:5", "typographic"),
        ("A => O", "1:4", "this is no arrow"),
        ("+ 2 s ->", "1:1", "a sign stands against its number"),
        ("\x1b[32mA -> O", "1:1", "a terminal's colour code"),
        ("0 * ->", "1:1", "a whole number from 1 up"),
        ("5 A ->", "1:3", "expected `*`"),
        ("A B ->", "1:1", "break the relation A # B"),
        ("O ->", "1:1", "O is an output"),
        ("-> A", "1:4", "A is not an output"),
        ("-> OO", "1:4", "Echo has no output OO"),
        ("-> O not O", "1:10", "O is named twice"),
        ("-> O(1)", "1:4", "O is pure"),
        ("-> V", "1:4", "V has a value of type integer"),
        ('-> V("a")', "1:4", "must be an integer"),
        ("-> not V(1)", "1:8", "an absent output has no value"),
        ("-> V(1", "1:7", "expected `)`, not the end of the line"),
        ("-> V(1 ~ -1)", "1:10", "expected a tolerance"),
        ("-> Y([..., 1])", "1:6", "`...` must come last"),
        ("-> Y(Twist(trun=1, ...))", "1:6", "did you mean turn?"),
        ("-> Y(Scan(ranges=_))", "1:6", "missing a required argument"),
        ("X(_) ->", "1:3", "belongs after `->`"),
        ("X({[]: 1}) ->", "1:4", "a list cannot be a key"),
        ('X(open("f")) ->', "1:3", "there is no class open"),
        ("X(" + "{1:" * 999, "1:154", "nested more than 50 deep"),
        ("-> !O", "1:5", "there is no event O"),
        ("-> !starts Plan", "1:12", "Echo runs no task Plan"),
        ("-> O !fails", "1:7", "`!fails` stands alone"),
        ("-> !fails\n->", "2:1", "no instant can follow"),
        ("! constnt K = 1", "1:3", "did you mean constant?"),
        ("! constant J = 1\n->", "1:12", "takes no constant J"),
        ("! constant K = 1.5\n->", "1:12", "must be an integer"),
        ("->\n! constant K = 1", "2:3", "must come before the instants"),
        ("! format 3\n@", "1:10", "this script has format 3"),
        ("! snapshot {}\n->", "1:3", "this is not a snapshot"),
        ("! main Echo\n->", "1:8", "as arguments"),
        ("->\nB -> !fails", "2:1", "in tick 1, the sensor S is read, and has no value"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_script_names_the_place_and_the_cause(script, place, cause):
    with pytest.raises(ScriptError) as error:
        check(ECHO, script, DATA)
    first = str(error.value).splitlines()[0]
    assert first.startswith(f"<script>:{place}: error: ") and cause in first


def test_a_missing_function_matters_only_when_called():
    check(ECHO, "A -> O P", {"K": 1})
    with pytest.raises(ScriptError, match="the function f is called, and the data lacks it"):
        check(ECHO, "N(1) -> !fails", {"K": 1})


def test_cases_share_only_what_is_above_them():
    script = """
        ! constant K = 10
        ! case "one"
        ! constant K = 20
        S(1) B -> V(21)
        ! case "two"
        B -> V(12)
    """
    check(ECHO, script, {"S": lambda: 2})


def test_random_data_repeats_and_leaves_the_callers_generators_alone():
    before, data = (random.getstate(), np.random.get_state()[2]), {"K": 1}
    data["f"] = lambda n: random.randrange(n) + int(np.random.randint(n))
    drawn = random.Random(7).randrange(1000) + np.random.RandomState(7).randint(1000)
    check(ECHO, f"! seed 7\nN(1000) -> V({drawn})", data)
    assert (random.getstate(), np.random.get_state()[2]) == before


def test_a_failure_shows_true_places_where_the_automaton_merges_states():
    text = "module M:\ninput A; output O;\nloop\nawait A; emit O;\nawait A; emit O\nend\nend module"
    program = reactive.loads(text, engine="automaton")
    assert max(len(s.configurations) for s in compiled(program).compilation.automaton.states) == 2
    for lead, line in (("->", 4), ("->\nA -> O", 5)):
        with pytest.raises(TickFailure) as failure:
            check(program, f"{lead}\nA ->")
        assert str(failure.value).endswith(f":{line}:1: await A")


def test_trace_keeps_sensors_and_names_a_bad_instant():
    assert trace(ECHO, [{"S": 2}, {"B": True}], DATA) == [{}, {"V": 3}]
    with pytest.raises(reactive.InputError, match="tick 1: the sensor S must be an integer"):
        trace(ECHO, [{}, {"S": "2"}], DATA)
