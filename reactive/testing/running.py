"""Runs one case of a script, and judges each instant."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from reactive.instants import NotRunning, Reaction, Token, fault, users_methods
from reactive.program import compiled
from reactive.runtime.errors import explained
from reactive.runtime.machine import MISSING, DataError, ReactionError, SnapshotError, unlocated
from reactive.runtime.recording import chance
from reactive.testing.bench import Bench, Lacking
from reactive.testing.coverage import Coverage
from reactive.testing.errors import ScriptError, TickFailure, script_errors
from reactive.testing.patterns import difference
from reactive.testing.plans import Claim, Plan, Step, plan_of
from reactive.testing.reports import History
from reactive.testing.script import Case
from reactive.testing.subjects import Subject
from reactive.testing.traces import plan_of_trace

_Fault = tuple[Token, str]


def run_case(
    case: Case,
    subject: Subject,
    coverage: Coverage | None = None,
    note: Callable[[str], object] = warnings.warn,
) -> Plan:
    """Raises `TickFailure` or `ScriptError`, unless the case passes.

    A stored case may expect what the library has since corrected, such as a verdict on one reading.
    It passes, with a note, if the library that it was written for does as it says.
    """
    with script_errors(case.token.line.file), seeded(case.seed):
        plan, data = _planned(case, subject)
        try:
            _play(case, plan, subject, data, coverage)
        except TickFailure as failure:
            if not _passes_as_released(case, plan, subject):
                raise
            place, _, cause = str(failure).splitlines()[0].partition(": error: ")
            note(
                f"{place}: note: this case passes only with the library of release 0.1. A robot "
                f"gets today's, and then {cause}. Mend the case, and add `! format 2`"
            )
        return plan


def _passes_as_released(case: Case, plan: Plan, subject: Subject) -> bool:
    is_newer = any(s.given.seconds or s.given.finishes or s.results for s in plan.steps)
    if is_newer or not (released := subject.released()):
        return False
    try:
        with script_errors(case.token.line.file), seeded(case.seed):
            plan, data = _planned(case, released)
            _play(case, plan, released, data, None)
    except (TickFailure, ScriptError):
        return False
    return True


def _planned(case: Case, subject: Subject) -> tuple[Plan, Mapping[str, Any]]:
    data, classes = subject.data()
    interface = compiled(subject.program).interface
    if case.is_trace:
        return plan_of_trace(case, interface, classes, data), data
    return plan_of(case, interface, classes), data


def _play(
    case: Case, plan: Plan, subject: Subject, data: Mapping[str, Any], coverage: Coverage | None
) -> None:
    bench = started(case, plan, subject, data, coverage)
    history = History(case, subject.program)
    for step in plan.steps:
        if step.resets:
            bench.reset()
            history = History(case, subject.program)
        with users_methods(step.first):
            for repeat in range(step.count):
                _instant(bench, step, repeat, history)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seeds the global generators as `reactive run` does, and puts them back afterwards."""
    import numpy  # noqa: F401  Its state is saved only once it is imported.

    with chance.kept():
        chance.seed_all(seed)
        yield


def started(
    case: Case, plan: Plan, subject: Subject, data: Mapping[str, Any], coverage: Coverage | None
) -> Bench:
    token, snapshot = plan.snapshot or (case.token, MISSING)
    stood_in = plan.steps[-1].results
    try:
        return Bench(subject.program, {**data, **plan.constants}, coverage, snapshot, stood_in)
    except SnapshotError as error:
        repair = "put in its place the instants that lead to that state"
        raise fault(token, str(error), repair) from None
    except DataError as error:
        repair = "mend the data file, or give a constant as `! constant NAME = VALUE`"
        raise fault(case.token, str(error).replace("`data`", "the data", 1), repair) from None
    except ReactionError as error:
        raise fault(case.token, f"the program cannot start: {_cause(error)}") from None


def _instant(bench: Bench, step: Step, repeat: int, history: History) -> None:
    before, expected = bench.state, step.error
    result: Reaction | Exception
    bench.results = step.results
    try:
        result = bench.react(step.given)
        if result.errors and expected:
            raise result.errors[0]
    except NotRunning as error:
        result = Exception("the instant was not run")
        faults = [(error.event.token or step.first, str(error))]
    except ReactionError as error:
        if isinstance(error.__cause__, Lacking):
            raise fault(step.first, f"in tick {before['ticks']}, {_cause(error)}") from None
        result, faults = error, [(step.arrow, "the reaction fails")]
        if expected:
            if _is_expected(error, expected, before["ticks"]):
                return
            faults = [(expected.token, "the reaction fails for another cause")]
    else:
        faults = list(_faults(step, result))
    if faults:
        raise history.failure(step, repeat, before, result, faults)
    assert isinstance(result, Reaction)
    history.add(before["ticks"], step, result)


def _is_expected(error: ReactionError, claim: Claim, tick: int) -> bool:
    # The place is left out, or a file's name could pass for the cause.
    return claim.name in unlocated(str(error)).partition(f"error in tick {tick}: ")[2]


def _cause(error: ReactionError) -> str:
    if isinstance(error.__cause__, Lacking):
        return f"{error.__cause__} ({str(error).rpartition(': error in tick ')[0]})"
    return explained(error)


def _faults(step: Step, reaction: Reaction) -> Iterator[_Fault]:
    if reaction.failure and not any(claim.kind == "failure" for claim in step.claims):
        yield step.arrow, f"the program fails at {reaction.failure.place}"
    foreseen = {claim.name for claim in step.claims if claim.kind == "violates"}
    for error in reaction.broken:
        if error.name not in foreseen:
            kind = "the world breaks the assumption" if error.assumed else "it breaks the assertion"
            yield step.arrow, f"{kind} `{error.name}` at {error.place}"
    for claim in step.claims:
        if text := _unmet(claim, step, reaction):
            yield claim.token, text
    if not step.is_open and not step.error:
        named = {claim.name for claim in step.claims if claim.kind == "output"}
        for name in reaction.outputs:
            if name not in named:
                yield step.arrow, f"{name} is present, and is not expected"


def _unmet(claim: Claim, step: Step, reaction: Reaction) -> str | None:
    name = claim.name
    if claim.kind == "fails":
        return "the reaction does not fail"
    if claim.kind == "violates":
        return None if any(error.name == name for error in reaction.broken) else f"{name} holds"
    if claim.kind == "failure":
        if not reaction.failure:
            return "the program does not fail"
        return difference(claim.value, reaction.failure.reason, step.tolerance, "the reason")
    if claim.kind == "terminates":
        if reaction.terminates == claim.holds:
            return None
        return f"the program {'does not terminate now' if claim.holds else 'terminates'}"
    if claim.kind == "output":
        if name not in reaction.outputs:
            return f"{name} is absent" if claim.holds else None
        if not claim.holds:
            return f"{name} is present, and must be absent"
        return difference(claim.value, reaction.outputs[name], step.tolerance, name)
    runs, verb = (
        (reaction.starts, "started") if claim.kind == "starts" else (reaction.kills, "killed")
    )
    differences = [
        difference(claim.value, run.arguments, step.tolerance, "arguments")
        for returned, run in runs.items()
        if name in (returned, run.name)
    ]
    if (None in differences) == claim.holds:
        return None
    if claim.holds and differences:
        return f"{name} is {verb}, but {differences[0]}"
    return f"{name} is {'not ' * claim.holds}{verb}"
