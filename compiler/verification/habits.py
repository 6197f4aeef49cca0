"""Long runs that are simple to guess, such as one in which every task fails each time.

A solver needs minutes for the thirty steps that use up a mission's retries. A machine plays them
at once.
"""

from __future__ import annotations

from collections.abc import Iterator

from reactive.compiler.kernel.layout import Layout
from reactive.compiler.verification.runs import Free, Instants, Run, World

_INSTANTS = 5_000
_LONGEST_VIGIL = 400_000
_GAP = 10**9
"""Nanoseconds, where there is no rate."""


def guesses(layout: Layout, hint: Run, world: World) -> Iterator[Run]:
    """They begin as the `hint` does, which control alone allows. After that only tasks act."""
    sites = [site for site in layout.execs if site.returned.is_hidden]
    failures = {site.failed for site in sites if site.failed}
    returns = {site.returned for site in sites}
    used = {signal for each in hint.instants for signal in each.inputs}
    news = failures | returns
    last = max((n for n, each in enumerate(hint.instants) if each.inputs.keys() - news), default=0)
    for habit in dict.fromkeys(map(frozenset, (used & news, failures, returns, ()))):
        inputs = {s: Free if s.type else True for s, _ in layout.program.signals if s in habit}
        rest = Instants(inputs, nanoseconds=_GAP, count=_INSTANTS)
        yield _run(layout, [*hint.instants[: last + 1], rest], world)


def vigils(layout: Layout, opening: Run, wait: int, world: World) -> Iterator[Run]:
    """Nothing more happens for `wait` instants. A solver cannot leap over a timer that strikes."""
    if _INSTANTS < wait < _LONGEST_VIGIL and opening.instants:
        rest = Instants({}, opening.instants[-1].sensors, count=wait + 1)
        yield _run(layout, [*opening.instants, rest], world)


def _run(layout: Layout, instants: list[Instants], world: World) -> Run:
    functions = [e.name for e in layout.externals if e.kind in ("function", "procedure")]
    unknown = {
        e: Free for e in layout.externals if e.kind == "constant" and world.constant(e) is Free
    }
    return Run(instants, unknown, functions)
