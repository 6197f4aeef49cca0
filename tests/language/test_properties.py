import pytest

import reactive

HEAD = "input A, B, V : integer; output O, P, N : integer;"


def breaks(machine, *instants):
    """For each instant, the names of the properties that it breaks. A number is seconds."""
    found = []
    machine.tolerate = lambda error: found[-1].append(error.name) is None
    for given in instants:
        if isinstance(given, float):
            machine.advance(given)
            given = ""
        found.append([])
        machine.react(dict.fromkeys(given.split(), True) if isinstance(given, str) else given)
    return [" ".join(names) for names in found]


def test_a_broken_assertion_names_its_line_and_leaves_the_machine_sound(start):
    machine = start(f"{HEAD}\nassert apart : never O and A;\nsustain O")
    assert machine.react() == {"O": True}
    with pytest.raises(reactive.PropertyError, match=r":2:1: .*tick 1: .*`apart`") as caught:
        machine.react(A=True)
    assert (caught.value.name, caught.value.assumed) == ("apart", False)
    assert caught.value.outputs == machine.react() == {"O": True}


def test_a_broken_assumption_is_the_worlds_fault_and_comes_first(start):
    machine = start(f"{HEAD} assert never A; assume always A # B; halt")
    with pytest.raises(reactive.PropertyError, match=r"the world broke .*`always A # B`"):
        machine.react(A=True, B=True)


def test_the_new_words_are_not_reserved(start):
    text = """input always, within, assert; output never; var assume : integer;
        assert possible : always always => within within 1 assert;
        assume := 1; halt"""
    assert breaks(start(text), "always", "", "assert") == ["", "", "possible"]


def test_a_property_closes_no_cycle_through_what_follows_its_module(start):
    text = f"{HEAD} run M; emit O end module module M: output O; assert late : never O; pause"
    assert breaks(start(text), "", "") == ["", "late"]


def test_variables_and_local_values_are_read_as_the_instant_ends(start):
    text = f"""{HEAD} var n := 0 : integer; signal L : integer;
        assert few : always n < 2; assert small : always L => [?L < 5];
        every V do n := 9; n := ?V; emit L(?V * 2) end"""
    assert breaks(start(text), "", {"V": 1}, {"V": 2}, {"V": 3}) == ["", "", "few", "few small"]


def test_pre_of_an_input_a_local_and_tick(start):
    text = f"""{HEAD} signal L; assert a : never pre(A); assert l : never pre(L);
        assert t : always pre(tick); every B do emit L end"""
    assert breaks(start(text), "A", "B", "", "") == ["t", "a", "l", ""]


def test_a_task_is_true_in_an_instant_that_ends_with_it_running(start):
    text = f"""{HEAD} task go(); assert going : never go;
        loop await A; weak abort exec go() || halt when immediate B end"""
    assert breaks(start(text, {"go": print}), "", "A", "", "B", "A B", "") == [
        *("", "going", "going", "", "", "")
    ]


@pytest.mark.parametrize(
    ("instants", "expected"),
    [
        (("A", 0.5, 0.4, 0.1), ["", "", "", "p"]),
        (("A B", 2.0), ["", ""]),
        (("A", 0.9, "B", 2.0), ["", "", "", ""]),
        (("A", 0.6, "A", 0.4), ["", "", "", "p"]),
    ],
)
def test_a_deadline_in_time(start, instants, expected):
    assert breaks(start(f"{HEAD} assert p : always A => B within 1 s; halt"), *instants) == expected


def test_the_instant_in_which_the_delay_elapses_is_still_in_time(start):
    text = f"{HEAD} assert p : always A => B within 2 tick; halt"
    assert breaks(start(text), "A", "", "B", "A", "", "") == [*[""] * 5, "p"]


def test_a_later_and_shorter_deadline_counts(start):
    text = f"{HEAD} assert p : always V => B within ?V tick; halt"
    assert breaks(start(text), {"V": 9}, {"V": 1}, "") == ["", "", "p"]


def test_a_deadline_open_at_the_programs_end_is_missed_but_not_at_finish(start):
    text = f"{HEAD} assert p : always A => O within 9 tick; finalize await B with emit P end"
    assert breaks(start(text), "A", "B", "A") == ["", "p", ""]
    machine = start(text)
    machine.react(A=True)
    assert machine.finish() == {"P": True}


def test_a_property_holds_only_while_its_module_runs(start):
    text = f"""{HEAD} input GO, HOLD, END;
        every GO do abort suspend run M when HOLD when END end end module
        module M: input A, B; assert b : never B; assert p : always A => B within 2 tick; halt"""
    run = (
        "B",
        "GO B",
        "HOLD B",
        "A",
        "HOLD",
        "HOLD",
        "",
        "",
        "A",
        "END B",
        "",
        "GO A",
        "GO",
        "",
        "",
    )
    assert breaks(start(text), *run) == ["", "b", *[""] * 5, "p", *[""] * 7]


def test_a_new_copy_has_no_past(start):
    text = f"""{HEAD} loop run M each A end module
        module M: signal L; assert p : never pre(L); sustain L"""
    assert breaks(start(text), "", "", "A", "") == ["", "p", "", "p"]


def test_an_open_deadline_is_in_the_snapshot(start):
    machine = start(f"{HEAD} assert p : always A => B within 1 s; halt")
    breaks(machine, "A", 0.7)
    assert breaks(start.program.restore(machine.snapshot()), 0.2, 0.1) == ["", "p"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("assert never OO; halt", "unknown signal `OO` | did you mean `O`?"),
        ("assert a : never A; assert a : never B; halt", "two properties are named `a`"),
        ("assume possible A; halt", "only what always holds can be assumed"),
        ("assert never A within 1 s; halt", "`within` belongs to `always`"),
        ("assert always ?V; halt", "a condition must be boolean"),
        ("if (1 => 2) then halt end", "`=>` stands only in a property | did you mean `>=`?"),
    ],
)
def test_refusals(refusal, text, expected):
    assert refusal(f"{HEAD} {text}").startswith(expected)


def copies(caller, module):
    return f"{HEAD} {caller} end module module M: input A; output O; {module}"


@pytest.mark.parametrize(
    ("module", "broken"),
    [
        ("signal S, T; assert p : never S and T; emit S; pause; emit T", ["", "", ""]),
        ("signal S; assert p : never pre(S); emit S; pause", ["", "p", "p"]),
        ("var n := 0 : integer; assert p : always n = 0; pause; n := 1", ["", "p", "p"]),
        ("var n : integer; assert p : always n < 2; n := 1; pause; n := n + 1", ["", "p", "p"]),
        (
            "signal S; var n : integer; assert p : always S => n = 1; pause; n := 1; emit S",
            ["", "", ""],
        ),
        ("signal S : integer; assert p : always S => ?S = 1; pause; emit S(1)", ["", "", ""]),
        ("signal S : integer; assert p : always S => ?S = 1; pause; emit S(2)", ["", "p", "p"]),
        (
            "signal S := 0 : integer; assert p : always pre(?S) = 0; emit S(2); pause",
            ["", "p", "p"],
        ),
        ("signal S, T; assert p : always S => T within tick; emit S; pause; emit T", ["", "", ""]),
        (
            "var n := 0 : integer; assert p : always n = 0 => n = 1 within tick; pause; n := 1",
            ["", "", ""],
        ),
    ],
)
def test_a_copy_and_the_one_that_replaces_it_are_checked_apart(start, module, broken):
    assert breaks(start(copies("loop run M end", module)), "", "", "") == broken


def test_pre_of_a_modules_own_signal_waits_while_it_is_suspended(start):
    module = "signal S; assert p : always O => pre(S); emit S; pause; emit O; pause; emit O"
    machine = start(copies("suspend run M when B", module))
    assert breaks(machine, "", "B", "", "") == ["", "", "", "p"]


def test_a_copy_sees_only_its_own_round_of_its_callers_signal(start):
    caller = "loop signal A, O in emit A; run M; emit O end end"
    machine = start(copies(caller, "assert p : never A and O; pause"))
    assert breaks(machine, "", "", "") == ["", "", ""]


def test_a_copy_that_starts_and_ends_between_two_others_is_checked_alone(start):
    caller = "loop signal A in weak abort loop run M each V || await V; emit A when B end end"
    module = "signal S, T; assert p : always S # T; assert q : never S;"
    machine = start(copies(caller, f"{module} present A then emit S else emit T end; halt"))
    assert breaks(machine, "", {"V": 0, "B": True}, "") == ["", "q", ""]


def test_only_the_newest_copy_keeps_a_deadline_open(start):
    caller = "loop weak abort run M when B end"
    module = "signal S; assert p : always S => O within 2 tick; await A; emit S; halt"
    machine = start(copies(caller, module))
    assert breaks(machine, "", "A B", "", "", "A", "", "") == [*[""] * 6, "p"]
