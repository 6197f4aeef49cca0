"""Writes a run, as it is played, as a tick script of what the program does, which passes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from reactive.compiler.kernel.data import ZEROS
from reactive.compiler.kernel.layout import Layout, describe
from reactive.compiler.kernel.statements import Program
from reactive.instants import Given, Reaction, Writer, write_value
from reactive.loading.editions import default_data
from reactive.runtime.machine import ReactionError, TaskRun

Typed = Mapping[str, tuple[Any, str]]
"""Values by name, each with its type."""


class Step(NamedTuple):
    given: Given
    running: Mapping[str, TaskRun]
    """Before the instant."""
    result: Reaction | Exception


def heading(
    main: Program, files: Sequence[Path], path: Sequence[Path], data: Path | None, folder: Path
) -> list[str]:
    """`folder` is where the script will be kept."""

    def relative(place: Path) -> str:
        return write_value(os.path.relpath(place, folder))

    lines = [f"! program {relative(file)}" for file in files]
    lines += [f"! path {relative(each)}" for each in path]
    lines += [f"! main {main.name}", *["! lenient"] * main.lenient]
    if data != default_data(files):
        lines.append(f"! data {relative(data) if data else None}")
    return lines


class Transcript:
    """It leaves out all that observers and the command line's properties have added."""

    def __init__(self, layout: Layout, rate: Fraction | None, values: bool) -> None:
        """Without `values`, an output may carry any."""
        self._interface, self._is_paced = describe(layout), bool(rate)
        written = (None, *ZEROS) if values else (None,)
        self._spelled = {n for n, type in self._interface["outputs"].items() if type in written}
        self._writer = Writer(self._interface, float(rate) if rate else None)
        self._files = tuple(f"{source.name}:" for source in layout.program.sources)
        self._used = {external.name for external in layout.externals}
        self._checks = {(c["name"], c["place"]) for c in self._interface["checks"].values()}
        self._readings: dict[str, str] = {}
        self._lines: list[str] = []
        self._counts: list[int] = []
        self._given: Given | None = None
        self._known: dict[object, str] = {}
        """The lines of the instants that have repeated what was last given."""

    def note(self, step: Step) -> None:
        given, running, result = step
        if isinstance(result, Exception):
            if not (isinstance(result, ReactionError) and str(result).startswith(self._files)):
                return
            line = self._line(step)
        elif given is self._given and not result.failure:
            # A wait repeats a few lines many thousands of times, and writing one is slow.
            values = [repr(x) for name, x in result.outputs.items() if name in self._spelled]
            key = (*running, None, *result.outputs, *values, *[e.place for e in result.broken])
            line = self._known[key] = self._known.get(key) or self._line(step)
        else:
            self._given, self._known, line = given, {}, self._line(step)
        if self._lines[-1:] == [line]:
            self._counts[-1] += 1
        else:
            self._lines.append(line)
            self._counts.append(1)

    def _line(self, step: Step) -> str:
        (given, running, result), writer, before = step, self._writer, self._readings
        seconds = given.seconds if self._lines and not self._is_paced else None
        own = (name for name in given.readings if name in self._used)
        self._readings = {name: writer.signals({name: given.readings[name]}) for name in own}
        words = [writer.given(given.inputs, seconds, running)]
        words += [text for name, text in self._readings.items() if text != before.get(name)]
        return " ".join(filter(None, [*words, "->", *self._expected(result)]))

    def _expected(self, result: Reaction | Exception) -> list[str]:
        if isinstance(result, Exception):
            return ["!fails"]
        writer = self._writer
        words = [
            writer.signals({name: value}) if name in self._spelled else f"{name}(_)"
            for name, value in result.outputs.items()
        ]
        broken = [error for error in result.broken if (error.name, error.place) in self._checks]
        return [*words, *[writer.ending(error) for error in (*broken, result.failure) if error]]

    def lines(self, constants: Typed, results: Typed) -> list[str]:
        if not self._lines:
            return []

        def directives(word: str, values: Typed) -> list[str]:
            own = (name for name in values if name in self._used)
            return [f"! {word} {name} = {self._writer.value(*values[name])}" for name in own]

        stand_ins = directives("function", results)
        body = directives("constant", constants)
        body += ["% These stand in for Python that could not be called."] * bool(stand_ins)
        pairs = zip(self._counts, self._lines, strict=True)
        body += [*stand_ins, *[f"{count} * " * (count > 1) + line for count, line in pairs]]
        lines = (*self._writer.head(), *body)
        return ["".join(c if c.isprintable() else " " for c in line) for line in lines]
