"""Each copy of a module is held to its properties, as a watcher inside that copy would hold it."""

from random import Random

import pytest
from click.testing import CliRunner

import reactive
from reactive.cli import main
from tests.compiler.backends.c.test_main import build, in_c, in_sim
from tests.language.test_properties import breaks

INPUTS = "A", "B", "C"
ATOMS = (
    *("A", "L", "K", "S", "T", "pre(L)", "pre(S)"),
    *("?V > 1", "?V = ?W", "?W > 2", "pre(?V) > 1", "pre(?W) = ?W", "N = 2"),
)


def statement(random, depth, leaves, scoped):
    def inner():
        return statement(random, depth - 1, leaves, scoped)

    if not depth:
        return random.choice(leaves).format(n=random.randint(1, 3), s=random.choice(INPUTS))
    test = random.choice(INPUTS)
    forms = [
        lambda: f"{inner()}; {inner()}",
        lambda: f"[{inner()} || {inner()}]",
        lambda: f"loop {inner()} each {test}",
        lambda: f"loop [{inner()} || pause] end",
        lambda: f"loop weak abort {inner()}; halt when {test} end",
        lambda: f"loop weak abort {inner()}; halt when {test} end",
        lambda: f"suspend {inner()} when {test}",
        lambda: f"signal {random.choice(scoped)} in {inner()} end",
    ]
    return random.choice(forms[: None if scoped else -1])()


def programs(seed):
    """One with an assertion, and one whose watcher emits BAD in its place."""
    random = Random(seed)
    scoped = "L", "K", "V := 1 : combine integer with +"
    run = "[run M(N = {n}) || emit K]", "run M(N = pre(?V))", "emit L; run M(N = ?I); emit V({n})"
    around = ("emit L", "emit V({n})", "pause; emit K", "await {s}; emit V({n}); emit L", *run)
    caller = f"signal {random.choice(scoped)} in {statement(random, 3, around, scoped)} end"
    caller = f"loop weak abort {caller}; halt when C end"
    own = "emit S", "emit W({n})", "pause; emit T", "await {s}; emit W({n})", "pause; emit S; pause"
    body = statement(random, 2, own, ())
    one, other, third = random.sample(ATOMS, 3)
    formula = random.choice([f"{one} and {other}", f"{one} and not {other} or {third} and B"])
    text = f"""module Main: input A, B, C, I := 2 : integer; output BAD; signal {", ".join(scoped)};
        {caller} || await B; run M(N = 1) end module
        module M: constant N : integer; input A, B, C, L, K, V : integer; output BAD;
        signal S, T, W := 0 : combine integer with +;"""
    watcher = f"loop present [{formula}] then emit BAD end each tick"
    return (
        f"{text} assert p : never {formula}; {body} end module",
        f"{text} trap DONE in {body}; exit DONE || {watcher} end end module",
    )


def instants_of(seed):
    random = Random(seed)
    return [" ".join(name for name in INPUTS if random.random() < 0.4) for _ in range(25)]


def compare(seed, engine):
    (stated, watched), instants = programs(seed), instants_of(seed)
    try:
        watcher = reactive.loads(watched, "Main", "reference").start()
    except reactive.CompileError:  # The watcher holds up what follows its module.
        return None
    expected = ["p" * ("BAD" in watcher.react(dict.fromkeys(i.split(), True))) for i in instants]
    assert breaks(reactive.loads(stated, "Main", engine).start(), *instants) == expected, stated
    return any(expected)


@pytest.mark.parametrize(
    "seeds",
    [
        range(16),
        *[pytest.param(range(n, n + 100), marks=pytest.mark.sweep) for n in range(100, 1100, 100)],
    ],
)
def test_a_property_breaks_when_a_watcher_in_its_module_would_say_so(seeds):
    outcomes = [compare(seed, ("sequential", "reference")[seed % 2]) for seed in seeds]
    assert outcomes.count(True) >= len(seeds) / 4


@pytest.mark.sweep
def test_c_and_the_verifier_see_the_same_copies(tmp_path):
    stopped = 0
    for seed in range(60):
        folder = build(tmp_path, programs(seed)[0], "--main", "Main")
        text = "".join(f"{each};" for each in instants_of(seed))
        status, printed, _ = in_c(folder, text)
        assert (status, printed) == in_sim(folder, text), seed
        verdict = CliRunner().invoke(main, ["verify", str(folder / "m.strl"), "--seconds", "5"])
        assert not (status and verdict.output.startswith("p: proved")), seed
        assert "has a value" not in verdict.output, seed
        stopped += bool(status)
    assert stopped
