"""On random programs, the engines agree, and the causality proof agrees with the semantics."""

import re
import sys
from collections import Counter
from functools import lru_cache
from itertools import cycle
from types import ModuleType
from unittest.mock import patch

import pytest
from hypothesis import given

import reactive
from reactive.cli.standalone import python_module
from reactive.compiler.frontend import source_from_text
from reactive.program import check_sources, compiled
from tests.compiler.reference.harness import Bare, explore
from tests.random_programs import (
    ANY,
    FINITE,
    FINITE_MISSIONS,
    MISSIONS,
    PURE,
    SAFE,
    Options,
    World,
    cases,
    check,
    examples,
)

ENGINES = ("reference", "automaton", "sequential")
LARGE = Options(failures=False, size=70, ticks=25)
FAILED = "failed"


@lru_cache(maxsize=1)
def checked(source):
    """All engines begin from this."""
    return check_sources([source_from_text(source)], "Main", [])


def load(case, engine):
    """The program, or `None` if it is refused."""
    try:
        return reactive.Program(checked(case.source), engine)
    except reactive.CompileError:
        return None


def errors(machine):
    """A standalone module has error classes of its own."""
    return reactive if isinstance(machine, reactive.Machine) else sys.modules["generated"]


def instant(case, machine, tick):
    """The outputs, and the failure that ends the program, if one does. `finish` comes last."""
    machine.advance(case.seconds(tick))
    try:
        if tick == len(case.inputs):
            return machine.finish(), None
        return machine.react(case.given(tick, machine.tasks)), None
    except errors(machine).ProgramFailure as failure:
        return failure.outputs, str(failure)


def trace(case, programs, calls=Counter):
    """Each instant's outputs and calls. The programs take turns, handing over a snapshot."""
    world, seen = World(), []
    machine = programs[0].start(data=world)
    for world.tick, heir in zip(range(len(case.inputs) + 1), cycle(programs[1:] or [None])):
        world.calls = []
        try:
            outputs, failure = instant(case, machine, world.tick)
        except errors(machine).ReactionError:
            # What ran before the failure depends on the order of parallel branches.
            return [*seen, FAILED]
        state = machine.terminated, failure, machine.deadline, sorted(machine.tasks)
        seen.append((repr(sorted(outputs.items())), calls(world.calls), state))
        if heir:
            machine = heir.restore(machine.snapshot(), data=world)
    return seen


def cleans_up_once_and_from_the_inside(case):
    """This oracle knows only the text: which `finalize` stands inside which."""
    inside, open_ = {}, []
    for word, number in re.findall(r"call (opened|closed)\((\d+)\)", case.source):
        if word == "opened":
            inside[int(number)] = set(open_)
            open_.append(int(number))
        else:
            open_.pop()
    for program in filter(None, [load(case, "reference"), load(case, "sequential")]):
        seen, running = trace(case, [program], calls=list), set()
        for word, number, *_ in (c for each in seen if each != FAILED for c in each[1] if c[1:]):
            if word == "opened":
                assert number not in running and inside[number] <= running
                running.add(number)
            elif word == "closed":
                running.remove(number)
                assert not any(number in inside[other] for other in running)
        assert not running or seen[-1] == FAILED


def engines_agree(case):
    programs = {engine: load(case, engine) for engine in ENGINES}
    refusing = [engine for engine in ENGINES if programs[engine] is None]
    assert refusing in ([], list(ENGINES))
    if refusing:
        return
    reference, automaton, sequential = programs.values()
    expected = trace(case, [reference])
    assert trace(case, [automaton]) == expected
    assert trace(case, [sequential]) == expected
    # Every engine restores from each of the others.
    relay = [reference, automaton, sequential, reference, sequential, automaton, reference]
    assert trace(case, relay) == expected


def standalone_agrees(case):
    """The generated module, run from its own text, takes snapshots from the library too."""
    if not (reference := load(case, "reference")):
        return
    engine = ("automaton", "sequential")[case.seed % 2]
    module = ModuleType("generated")
    with patch.dict(sys.modules, generated=module):
        exec(python_module(compiled(reference).compilation.choose(engine).code), vars(module))
        expected = trace(case, [reference])
        assert trace(case, [module]) == expected
        assert trace(case, [module, reference, module]) == expected


def verdict_is_right(case, exact):
    try:
        machine = Bare(case.source, World(), main="Main")
    except reactive.CompileError:
        return
    accepted = load(case, "reference") is not None
    if accepted:
        stuck, _ = explore(machine, 150)
        assert stuck is None, "accepted, but these inputs reach an instant that is not constructive"
    elif exact:
        stuck, certain = explore(machine, 200_000)
        assert stuck or not certain, "refused, but every reachable instant is constructive"


def sound(case):
    verdict_is_right(case, exact=False)


def sound_and_complete(case):
    verdict_is_right(case, exact=True)


def runs(**counts):
    """A short run of each kind of program, and a long one for `make sweep`."""
    kinds = {"any": ANY, "safe": SAFE, "pure": PURE, "finite": FINITE, "large": LARGE}
    kinds |= {"missions": MISSIONS, "finite_missions": FINITE_MISSIONS}
    return pytest.mark.parametrize(
        ("options", "count"),
        [
            pytest.param(kinds[kind], count * times, id=f"{kind}-{count * times}", marks=marks)
            for kind, count in counts.items()
            for times, marks in [(1, ()), (25, pytest.mark.sweep)]
        ],
    )


def holds_for_all(holds, options, count):
    @examples(count)
    @given(cases(options))
    def run(case):
        check(holds, case)

    run()


@runs(any=80, pure=60, large=10, missions=60, finite_missions=30)
def test_engines_agree(options, count):
    holds_for_all(engines_agree, options, count)


@runs(missions=20)
def test_a_standalone_module_agrees(options, count):
    holds_for_all(standalone_agrees, options, count)


@runs(missions=60)
def test_each_finalize_is_cleaned_up_once(options, count):
    holds_for_all(cleans_up_once_and_from_the_inside, options, count)


@runs(safe=60, missions=20)
def test_an_accepted_program_is_never_stuck(options, count):
    holds_for_all(sound, options, count)


@runs(finite=120, finite_missions=40)
def test_a_finite_program_is_refused_only_if_it_can_be_stuck(options, count):
    holds_for_all(sound_and_complete, options, count)
