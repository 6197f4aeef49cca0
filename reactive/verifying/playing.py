"""Plays the verifier's runs on a real machine, with the user's own Python."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from reactive.compiler.kernel import data as d
from reactive.compiler.kernel.layout import describe_external
from reactive.compiler.pipeline import Compilation
from reactive.compiler.verification.runs import Called, Free, Instants, Played, Run, World
from reactive.instants import Given
from reactive.program import Program, compiled, import_provider
from reactive.runtime.machine import (
    MISSING,
    DataError,
    InputError,
    ReactionError,
    supplied,
)
from reactive.verifying.scripts import Step, Transcript
from reactive.verifying.values import Maker, kept_defaults

_MOST_CALLS = 200
_LONGEST_REPEATED = 10_000
_LONGEST_RUN = 2_000_000


class Player(World):
    """Nothing is imported until a constant or a run needs it."""

    def __init__(
        self,
        compilation: Compilation,
        data: Path | None,
        rate: Fraction | None = None,
        constants: Mapping[str, Any] | None = None,
    ) -> None:
        """`constants` are as `robot.toml` has them, and come before the data's."""
        self.compilation, self.data, self.rate = compilation, data, rate
        self.settings = constants or {}
        self._programs: dict[Compilation, Program] = {}
        self.unloaded: str | None = None
        """Why the data file is left out."""

    def program(self, compilation: Compilation) -> Program:
        if compilation not in self._programs:
            self._programs[compilation] = Program(compilation, "sequential")
        return self._programs[compilation]

    def load(self, compilation: Compilation) -> tuple[dict[str, Any], Maker]:
        """Anew, as for each case of a tick script."""
        from reactive.testing.subjects import Subject, loaded

        program = self.program(compilation)
        try:
            with redirect_stdout(io.StringIO()):
                entries, classes = Subject(program, partial(loaded, compilation, self.data)).data()
        except DataError as error:
            self.unloaded, self.data = str(error).partition("\n")[0], None
            return self.load(compilation)
        return entries, Maker(compiled(program).interface["types"], classes)

    @cached_property
    def loaded(self) -> tuple[dict[str, Any], Maker]:
        return self.load(self.compilation)

    def constant(self, external: d.External) -> Any:
        entries, maker = self.loaded
        if external.name in self.settings:
            return maker.as_a_robot.from_settings(self.settings[external.name], str(external.type))
        value = _own(external, entries)
        return Free if value is MISSING else value

    def defaults(self, constructor: d.External) -> Mapping[str, Any] | None:
        kind = _own(constructor, self.loaded[0])
        return kept_defaults(kind) if isinstance(kind, type) else None

    def play(self, compilation: Compilation, run: Run, goal: d.Signal | None) -> Played:
        length = f"a run of {len(run):,} instant{'s' * (len(run) > 1)}"
        if len(run) > _LONGEST_RUN:
            return Played(run, f"{length} would get there, too long to play")
        stand_ins: list[str] = []
        while True:
            stage, script, count, missed = self._once(compilation, run, goal, stand_ins)
            # Python may refuse an object that we made up. A run that needs no result can go on.
            if not (missed and (raiser := stage.raiser)) or raiser.constructs:
                break
            takes_objects = not {*raiser.references, *raiser.parameters} <= d.ZEROS.keys()
            if not takes_objects or raiser.name in (*run.rests_on, *stand_ins):
                break
            stand_ins.append(raiser.name)
        lacking = [name for name in run.rests_on if name in stage.results]
        unread = [each.name for each in run.constants if each.provider or self.unloaded]
        if lacking or unread:
            why = f" ({self.unloaded})" if self.unloaded else ""
            missed = (
                f"rests on {' and '.join(lacking or unread)}, which Python does not supply{why}"
            )
        # A function that reads a clock, say, gives the script's reader other values.
        may_vary = not missed and stage.calls and count <= _LONGEST_REPEATED
        if may_vary and self._once(compilation, run, goal, stand_ins)[1] != script:
            script = self._once(compilation, run, goal, stand_ins, values=False)[1]
        if not missed:
            run = replace(run, instants=list(_first(run, count)))
        return Played(
            run,
            missed and f"{length} that would get there {missed}",
            stage.calls,
            list(stage.results),
            raised=bool(stage.raiser),
            script=script,
        )

    def _once(
        self,
        compilation: Compilation,
        run: Run,
        goal: d.Signal | None,
        stand_ins: Sequence[str],
        values: bool = True,
    ) -> tuple[Stage, list[str], int, str | None]:
        from reactive.testing.running import seeded

        transcript = Transcript(self.compilation.layout, self.rate, values)
        with seeded(0), redirect_stdout(io.StringIO()):  # As a tick script is.
            stage = Stage(self, compilation, run, stand_ins)
            count, missed = self._watch(stage, transcript, compilation, goal)
        return stage, transcript.lines(stage.constants, stage.results), count, missed

    def _watch(
        self, stage: Stage, transcript: Transcript, compilation: Compilation, goal: d.Signal | None
    ) -> tuple[int, str | None]:
        """How many instants it took, and what went wrong."""
        wanted = [c.property for c in compilation.kernel.checks if c.broken is goal]
        keys = {(each.name, str(each.span)) for each in wanted}
        count, names = 0, " and ".join(stage.run.rests_on)
        for count, step in enumerate(stage.steps(), 1):
            if count == 1 and isinstance(step.result, DataError):
                return count, f"cannot start: {' '.join(str(step.result).split())}"
            transcript.note(step)
            if isinstance(result := step.result, Exception):
                return count, f"fails on the machine: {str(result).partition(chr(10))[0]}"
            if any(error.assumed for error in result.broken):
                break
            if any((error.name, error.place) in keys for error in result.broken):
                return count, None
        else:
            if goal is None:
                return count, None
        if names:
            return count, f"rests on {names}, which did not give the results that it needs"
        return count, "does not on the machine, where numbers are rounded and objects are real"


class Stage:
    """One playing of a run."""

    def __init__(
        self, player: Player, compilation: Compilation, run: Run, stand_ins: Sequence[str]
    ) -> None:
        self.run, self._rate, self._program = run, player.rate, player.program(compilation)
        self._data, self.maker = player.load(compilation)
        self.constants: dict[str, tuple[Any, str]] = {}
        """Those that the data file does not give, with their types. `results` has the same form."""
        self.results: dict[str, tuple[Any, str]] = {}
        self.calls: list[Called] = []
        self.raiser: d.External | None = None
        self._externals = {key: each for each, key in compilation.layout.externals.items()}
        found = {each.name: value for each, value in run.constants.items()}
        self._sensors = [each for each in compilation.layout.externals if each.kind == "sensor"]
        for external in compilation.layout.externals:
            name, kind = external.name, external.type or ""
            if external.kind in ("task", "sensor") or external.constructs or "." in name:
                continue
            own = _own(external, self._data)
            if external.kind == "constant":
                if name in player.settings:
                    value = self.maker.as_a_robot.from_settings(player.settings[name], kind)
                    self.constants[name] = value, kind
                elif own is MISSING:
                    self.constants[name] = self.maker.made(found.get(name, Free), kind), kind
            elif own is MISSING or name in stand_ins:
                self.results[name] = self._stand_in(external), kind
        self._data |= {name: value for name, (value, _) in self.constants.items()}

    def _stand_in(self, external: d.External) -> Any:
        kinds = [external.type] if external.type else external.references
        values = tuple(self.maker.made(Free, kind) for kind in kinds)
        return values if len(values) > 1 else next(iter(values), None)

    def _watched(self, key: str, own: Callable[..., Any]) -> Callable[..., Any]:
        external = self._externals[key]

        def call(*arguments: Any) -> Any:
            self.raiser = external
            result, self.raiser = own(*arguments), None
            if external.kind == "function" and len(self.calls) < _MOST_CALLS:
                self.calls.append(Called(external, arguments, result))
            return result

        return call

    def steps(self) -> Iterator[Step]:
        """An error is the last."""
        from reactive.testing.bench import Bench

        given = Given({}, {})
        try:
            bench = Bench(self._program, self._data, stood_in=self.results, around=self._watched)
            bench.results = {name: value for name, (value, _) in self.results.items()}
            for instants in self.run.instants:
                given = self._given(instants)
                for _ in range(instants.count):
                    running = bench.machine.tasks
                    yield Step(given, running, bench.react(given))
        except (ReactionError, DataError, InputError) as error:
            yield Step(given, {}, error)

    def _given(self, instants: Instants) -> Given:
        made = self.maker.made
        inputs = {
            s.name: made(value, s.type) if s.type else True for s, value in instants.inputs.items()
        }
        read = {sensor.name: value for sensor, value in instants.sensors.items()}
        readings = {s.name: made(read.get(s.name, Free), str(s.type)) for s in self._sensors}
        return Given(
            inputs, readings, float(1 / self._rate) if self._rate else instants.nanoseconds / 1e9
        )


def _own(external: d.External, entries: Mapping[str, Any]) -> Any:
    try:
        with redirect_stdout(io.StringIO()):
            return supplied(describe_external(external), entries, import_provider)
    except DataError:
        return MISSING


def _first(run: Run, count: int) -> Iterator[Instants]:
    for each in run.instants:
        if count > 0:
            yield replace(each, count=min(count, each.count))
        count -= each.count
