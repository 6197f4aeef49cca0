import json
import math

import pytest

import reactive
from tests.language.playing import play, strikes


@pytest.mark.parametrize(
    ("delay", "step", "instant"),
    [
        ("1 s", 0.1, 10),
        ("1000 ms", 0.1, 10),
        ("0.3 s", 0.1, 3),
        ("0.25 s", 0.1, 3),
        ("0.05 min", 0.25, 12),
        ("1 s", 1 / 30, 30),
        ("0 s", 0.1, 1),
        ("-2 s", 0.0, 1),
        ("(2 * 0.2) s", 0.1, 4),
        ("3 * 100 ms", 0.1, 3),
    ],
)
def test_a_delay_elapses_in_the_first_instant_by_which_its_time_has_passed(
    start, delay, step, instant
):
    assert strikes(start(f"output O; await {delay}; emit O"), [step] * 40) == [instant]


def test_no_time_passes_before_the_first_instant_or_without_advance(start):
    machine = start("output T : double; sustain T(?tick)")
    machine.advance(5)
    assert machine.react() == {"T": 0.0}
    machine.advance(0.25)
    machine.advance(0.5)
    assert [machine.react(), machine.react()] == [{"T": 0.75}, {"T": 0.0}]


def test_the_length_is_evaluated_once(start):
    machine = start(
        "output O; var n := 2 : integer; abort loop n := 99; pause end when n s; emit O"
    )
    assert strikes(machine, [1] * 5) == [2]


def test_suspended_instants_do_not_count(start):
    machine = start("input HOLD; output O; suspend await 2 s when HOLD; emit O")
    seen = []
    for instant in ["", "", "HOLD", "HOLD", ""]:
        machine.advance(1)
        seen += play(machine, instant)
    assert seen == ["", "", "", "", "O"]


@pytest.mark.parametrize(
    ("body", "first"), [("every 250 ms do emit O end", []), ("loop emit O each 250 ms", [0])]
)
def test_periods_do_not_drift(start, body, first):
    assert strikes(start(f"output O; {body}"), [0.1] * 15) == [*first, 3, 5, 8, 10, 13, 15]


def test_a_long_gap_strikes_once_and_keeps_the_phase(start):
    machine = start("output O; every 1 s do emit O end")
    assert strikes(machine, [3.5, 0.25, 0.25, 0.5, 0.5]) == [1, 3, 5]


def test_a_period_starts_afresh_with_its_statement(start):
    machine = start("output O; loop every 1 s do emit O end each 3 tick")
    assert strikes(machine, [0.75] * 6) == [2, 5]


def test_a_weak_timeout_lets_the_body_run(start):
    machine = start("output O; weak abort sustain O when 0.2 s")
    assert strikes(machine, [0.1] * 4) == [0, 1, 2]


def test_a_signal_named_like_a_unit_is_counted(start):
    machine = start("input s, ms, min; output O; await 2 s; await 1ms; await 1 min; emit O")
    machine.advance(1e3)
    assert play(machine, "", "s", "s", "ms", "min") == ["", "", "", "", "O"]


def test_the_deadline_is_that_of_the_nearest_running_delay(start):
    machine = start("input GO; abort await GO; await 1 s; halt when 1 min")
    assert machine.deadline is None
    machine.react()
    assert machine.deadline == 60
    machine.react(GO=True)
    machine.advance(0.25)
    assert machine.deadline == 0.75
    machine.advance(1)
    machine.react()
    assert machine.deadline == 58.75


def test_a_snapshot_holds_the_time(start):
    machine = start("output O; await 1 s; emit O")
    strikes(machine, [0.25])
    machine.advance(0.5)
    twin = start.program.restore(json.loads(json.dumps(machine.snapshot())))
    assert strikes(twin, [0.125, 0.125]) == [2]


@pytest.mark.parametrize("seconds", [-1, math.nan, math.inf, "1", True])
def test_the_clock_only_goes_forward(start, seconds):
    with pytest.raises(reactive.InputError, match="seconds"):
        start("halt").advance(seconds)


def test_a_delay_of_infinity_never_elapses_and_one_of_nan_is_an_error(start):
    source = "constant N : double; output O; await N s; emit O"
    assert strikes(start(source, {"N": math.inf}), [1e6] * 3) == []
    with pytest.raises(reactive.ReactionError, match="length of this delay is NaN"):
        start(source, {"N": math.nan}).react()


@pytest.mark.parametrize(
    ("body", "repair"),
    [
        ("await 500ms", "write `500 ms`"),
        ("await 5 seconds", "write `s`"),
        ("await 200 MS", "write `ms`"),
        ("await immediate 5 s", "remove `immediate`"),
        ("await true s", "write as in `5 s`"),
        ("await 0.5", "as in `0.5 s`"),
        ("suspend halt when 2 s", "remove the count"),
    ],
)
def test_a_wrong_delay_gets_its_repair(refusal, body, repair):
    assert repair in refusal(body)
