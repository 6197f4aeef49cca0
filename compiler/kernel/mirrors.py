"""How the epilogue sees the signals and variables of modules, whose scopes it is outside.

Loops can run a scope several times in one instant. A *generation* tells these apart: it is the
outermost loop around the scope whose body has just started, or None if none has. None runs first,
then the loops from the inside outwards. Each generation emits and writes to mirrors of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from reactive.compiler.diagnostics import Span
from reactive.compiler.kernel import data as d
from reactive.compiler.kernel import statements as k
from reactive.compiler.kernel.rewrite import rewritten

BEGUN = "epilogue@begun"
"""The epilogue's first act is to emit a signal of this name."""
NEW = "loop@new"
"""A signal of this name is emitted as its scope starts, and at no other time."""
NEVER = d.Not(d.Tick())

_Generation = k.Loop | None
_Loops = tuple[k.Loop, ...]
"""Those around something, from the outermost."""


class _Round(NamedTuple):
    """Two signals that a loop's body emits as it starts."""

    inside: d.Signal
    outside: d.Signal


class Mirrors:
    def __init__(self, program: k.Program) -> None:
        self.signals: list[d.Signal] = []
        self.variables: list[d.Variable] = []
        self.upkeep: list[k.Statement] = []
        """What the epilogue must end with."""
        self.begun = self.signal(BEGUN, program.span)
        self._outermost = {signal for signal, _ in program.signals}
        starts = {each.life.mark for each in program.properties if each.life.mark}
        self._homes = _homes(program.body, starts)
        self._rounds: dict[k.Loop, _Round] = {}
        self._merged: dict[d.Signal, d.Signal] = {}
        """For a local signal, one that is present whenever any of its generations is."""
        self._split: dict[d.Signal | d.Variable, dict[_Generation, d.Signal]] = {}
        """For each generation, a signal that says that it has emitted, or written."""
        self._kept: dict[d.Variable, dict[_Generation, d.Variable]] = {}
        self._was: dict[d.Signal, d.Signal] = {}
        """For a local signal, its `pre` in the generation that resumes."""

    def signal(self, name: str, span: Span, role: d.Role = "local") -> d.Signal:
        self.signals.append(d.new_signal(name, role, span))
        return self.signals[-1]

    def copies(self, stated: k.Property) -> list[k.Property]:
        """The property as the epilogue says it of each copy that an instant can have, in the order
        in which they run. The one that resumes is first. Those that see the same are one."""
        if not (mark := stated.life.mark):
            return [rewritten(stated, self._from_outside)]
        loops = self._homes.get(mark, ())
        seen = {each: self._seen(stated, mark, each) for each in (None, *reversed(loops))}
        alike: dict[object, list[_Generation]] = {}
        for generation, each in seen.items():
            tests = each.premise, each.test, each.deadline and each.deadline.test
            alike.setdefault(tests, []).append(generation)
        if len(alike) == 1:
            return [seen[None]]
        started, life = self._splitting(mark), stated.life

        def living(generations: list[_Generation]) -> k.Life:
            starts = d.AllOf((life.starts, _any([started[each] for each in generations])))
            return replace(life, starts=starts, resumes=NEVER if generations[0] else life.resumes)

        return [replace(seen[group[0]], life=living(group)) for group in alike.values()]

    def _from_outside(self, part: Any, _: object = None) -> Any:
        if not isinstance(part, d.Status | d.Pre | d.ValueOf) or part.signal in self._outermost:
            return part
        signal = part.signal
        if isinstance(part, d.ValueOf):
            assert signal.value
            return d.Read(signal.value, part.type)
        if signal.name == "tick":
            return type(part)(self.begun)
        if signal not in self._merged:
            self._merged[signal] = self.signal(f"{signal.name}@seen", signal.span)
        return type(part)(self._merged[signal])

    def _seen(self, stated: k.Property, mark: d.Signal, generation: _Generation) -> k.Property:
        later = _later(generation, self._homes.get(mark, ()))

        def change(part: Any, _: object) -> Any:
            match part:
                case d.Status() if home := self._homes.get(part.signal):
                    own = generation if generation in home else None
                    return d.Status(self._splitting(part.signal)[own])
                case d.Pre() if part.signal in self._homes:
                    is_new = generation in self._homes[part.signal]
                    return NEVER if is_new else d.Status(self._noting(part.signal))
                case d.Holds(value=d.Running()) if later:
                    started = self._splitting(mark)
                    return d.AllOf((d.Not(_any([started[each] for each in later])), part))
                case d.Holds():
                    return self._condition(part, generation)
            return self._from_outside(part)

        return replace(rewritten(replace(stated, life=k.Life()), change), life=stated.life)

    def _condition(self, held: d.Holds, generation: _Generation) -> d.SignalExpr:
        """A place itself is read, which may have no value, unless a later generation has it."""
        places = [place for part in d.subexpressions(held.value) if (place := _place(part))]
        home = max((self._homes.get(place, ()) for place in places), key=len, default=())
        if not (later := _later(generation, home)):
            return held

        def kept(part: Any, _: object) -> Any:
            if not (place := _place(part)) or not (own := self._homes.get(place)):
                return part
            if isinstance(part, d.PreviousValue):
                self._keeping_previous(part.signal)
            return d.Read(
                self._keeping(place)[generation if generation in own else None], part.type
            )

        lost = self._restarted(later)
        return d.AnyOf((d.AllOf((lost, rewritten(held, kept))), d.AllOf((d.Not(lost), held))))

    def _restarted(self, loops: Sequence[k.Loop]) -> d.SignalExpr:
        return _any([self._round(loop).outside for loop in loops])

    def _round(self, loop: k.Loop) -> _Round:
        if loop not in self._rounds:
            inside = d.new_signal(NEW, "local", loop.span)
            self._rounds[loop] = _Round(inside, self.signal("loop@again", loop.span))
        return self._rounds[loop]

    def _splitting(self, named: d.Signal | d.Variable) -> dict[_Generation, d.Signal]:
        if named not in self._split:
            self._split[named] = {
                each: self.signal(f"{named.name}@{number}", named.span)
                for number, each in enumerate((None, *reversed(self._homes[named])))
            }
            for loop in self._homes[named]:
                self._round(loop)
        return self._split[named]

    def _noting(self, signal: d.Signal) -> d.Signal:
        if signal not in self._was:
            self._was[signal] = self.signal(f"{signal.name}@was", signal.span)
        return self._was[signal]

    def _keeping(self, place: d.Variable) -> dict[_Generation, d.Variable]:
        """The generation that lives on hands its value to None, for the next instant."""
        if place not in self._kept:
            span, written = place.span, self._splitting(place)
            self._kept[place] = kept = {
                each: d.Variable(signal.name, place.type, span) for each, signal in written.items()
            }
            self.variables += kept.values()
            self.upkeep += [
                when(span, d.Status(written[each]), _copy(span, kept[each], kept[None]))
                for each in reversed(self._homes[place])
            ]
        return self._kept[place]

    def _keeping_previous(self, signal: d.Signal) -> None:
        assert signal.value and signal.previous
        if signal.previous not in self._kept:
            value, previous = (self._keeping(x)[None] for x in (signal.value, signal.previous))
            written = _any(list(self._split[signal.value].values()))
            self.upkeep.append(when(signal.span, written, _copy(signal.span, value, previous)))

    def mirrored(self, body: k.Statement) -> k.Statement:
        """The body, with what feeds the mirrors that have been asked for."""

        def entered(scope: k.SignalScope | k.VariableScope) -> k.Statement:
            saved = self._saved(scope)
            return k.Sequence(scope.span, (*saved, scope.body)) if saved else scope.body

        def change(copy: Any, original: Any) -> Any:
            match copy:
                case k.Loop(span=span) if signals := self._rounds.get(original):
                    steps = (*[k.Emit(span, signal) for signal in signals], copy.body)
                    scope = k.SignalScope(span, ((signals.inside, None),), k.Sequence(span, steps))
                    return replace(copy, body=scope)
                case k.SignalScope():
                    noted = [(d.Pre(s), self._was[s]) for s, _ in copy.signals if s in self._was]
                    return replace(copy, body=entered(copy), notices=(*copy.notices, *noted))
                case k.VariableScope():
                    return replace(copy, body=entered(copy))
                case k.Emit() | k.Assign() | k.Call():
                    steps = (*self._announced(copy), copy, *self._saved(copy))
                    return k.Sequence(copy.span, steps) if steps[1:] else copy
            return copy

        return rewritten(body, change) if self._merged or self._split or self._was else body

    def _announced(self, statement: k.Statement) -> Iterator[k.Statement]:
        if isinstance(statement, k.Emit):
            span, signal = statement.span, statement.signal
            if merged := self._merged.get(signal):
                yield k.Emit(span, merged)
            if split := self._split.get(signal):
                yield self._by_generation(span, {g: k.Emit(span, s) for g, s in split.items()})

    def _saved(self, statement: k.Statement) -> list[k.Statement]:
        span = statement.span

        def saving(place: d.Variable, generation: _Generation) -> k.Statement:
            told = k.Emit(span, self._split[place][generation])
            return k.Sequence(span, (told, _copy(span, place, self._kept[place][generation])))

        return [
            self._by_generation(span, {each: saving(place, each) for each in self._kept[place]})
            for place in _given_a_value(statement)
            if place in self._kept
        ]

    def _by_generation(self, span: Span, steps: dict[_Generation, k.Statement]) -> k.Statement:
        arms = [
            k.PresentArm(span, d.Status(self._rounds[loop].inside), step)
            for loop, step in reversed(steps.items())
            if loop
        ]
        return k.Present(span, tuple(arms), steps[None]) if arms else steps[None]


def _homes(body: k.Statement, starts: set[d.Signal]) -> dict[object, _Loops]:
    """The loops around each local signal and variable, and around the emission of each start."""
    homes: dict[object, _Loops] = {}
    stack: list[tuple[k.Statement, _Loops]] = [(body, ())]
    while stack:
        statement, loops = stack.pop()
        match statement:
            case k.Loop():
                loops += (statement,)
            case k.SignalScope():
                parts = (x for s, _ in statement.signals for x in (s, s.value, s.previous) if x)
                homes |= dict.fromkeys(parts, loops)
            case k.VariableScope():
                homes |= {variable: loops for variable, _ in statement.variables}
            case k.Emit() if statement.signal in starts:
                homes[statement.signal] = loops
        stack += [(child, loops) for child in k.children(statement)]
    return homes


def _later(generation: _Generation, loops: _Loops) -> _Loops:
    return loops[: loops.index(generation)] if generation in loops else loops


def _place(part: object) -> d.Variable | None:
    if isinstance(part, d.PreviousValue):
        return part.signal.previous
    return part.variable if isinstance(part, d.Read) else None


def _given_a_value(statement: k.Statement) -> Sequence[d.Variable | None]:
    match statement:
        case k.Emit():
            return [statement.signal.value]
        case k.SignalScope():
            return [x for s, initial in statement.signals if initial for x in (s.value, s.previous)]
        case k.VariableScope():
            return [variable for variable, initial in statement.variables if initial]
    return k.written(statement)


def _any(signals: Sequence[d.Signal]) -> d.SignalExpr:
    return d.AnyOf(tuple(map(d.Status, signals)))


def _copy(span: Span, source: d.Variable, target: d.Variable) -> k.Statement:
    return k.Assign(span, target, d.Read(source, source.type))


def when(
    span: Span, test: d.SignalExpr, then: k.Statement, otherwise: k.Statement | None = None
) -> k.Statement:
    return k.Present(span, (k.PresentArm(span, test, then),), otherwise or k.Nothing(span))
