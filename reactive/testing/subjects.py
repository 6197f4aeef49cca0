"""What a script tests: a compiled program and its data."""

from __future__ import annotations

import importlib
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from reactive.compiler.diagnostics import CompileError
from reactive.compiler.pipeline import Compilation
from reactive.compiler.semantics.lookup import file_names
from reactive.instants import Token, Vocabulary, fault, value_classes
from reactive.loading.editions import LIBRARY, default_data
from reactive.loading.importing import Imports, load_data
from reactive.program import Program, check_files, compiled
from reactive.runtime.errors import explained
from reactive.runtime.machine import DataError
from reactive.testing.errors import ScriptError, script_errors
from reactive.testing.script import Named, Script, is_trace


@dataclass(frozen=True)
class Subject:
    program: Program
    """On the sequential engine, which knows where each thread waits. An automaton does not,
    because it merges the states that behave alike."""
    load: Callable[[], object]
    """Gives the user's data. Files are imported anew each time, so that cases share no state."""
    released: Callable[[], Subject | None] = lambda: None
    """The same with the released library, if the script and the program may date from then."""

    def data(self) -> tuple[dict[str, Any], Mapping[str, type]]:
        """The entries that the program uses, and the classes that a value may name."""
        compilation, data = compiled(self.program).compilation, self.load()
        files = (Path(source.name) for source in compilation.kernel.sources)
        library = {file: module for file in files if (module := _library_module(file))}
        entries = dict(data if isinstance(data, Mapping) else getattr(data, "__dict__", {}))
        for name in compiled(self.program).interface["types"]:
            if not isinstance(data, Mapping) and hasattr(data, name):
                entries[name] = getattr(data, name)
        for external in compilation.layout.externals:
            name = external.name
            if data is not None and not isinstance(data, Mapping) and hasattr(data, name):
                entries[name] = getattr(data, name)
            # The compiler provides for a library module that is run, but not for one given by name.
            home = None if external.provider else library.get(Path(external.span.source.name))
            if hasattr(home, name) and (external.kind != "constant" or name not in entries):
                entries[name] = getattr(home, name)
        classes = value_classes()
        for members in map(vars, library.values()):
            classes |= {name: each for name, each in members.items() if isinstance(each, type)}
        return entries, Vocabulary(self.program, classes, entries)


@dataclass(frozen=True)
class Choices:
    """From the command line. A trace cannot name its program, so all but `lenient` are for it."""

    files: tuple[Path, ...] = ()
    main: str | None = None
    folders: tuple[Path, ...] = ()
    data: Path | None = None
    lenient: bool = False


def subject_of(script: Script, choices: Choices | None = None) -> Subject:
    choices = choices or Choices()
    main = script.main and script.main.text
    with script_errors(script.path):
        folders = [_existing(script, each, "folder", os.path.isdir) for each in script.folders]
        files = [_existing(script, each, "file", os.path.isfile) for each in script.programs]
        if is_trace(script.path):
            main, folders = choices.main, list(choices.folders)
            files = list(choices.files) or [_traced_program(script.path)]
        files = files or [_default_program(script, folders)]
        if is_trace(script.path) and choices.data:
            data: Path | None = choices.data
        elif script.data:
            data = (
                _existing(script, script.data, "file", os.path.isfile) if script.data.text else None
            )
        else:
            data = default_data(files)
    named = script.main or next(iter(script.programs), None)
    token = named.token if named else script.start
    try:
        compilation = check_files(files, main, folders, lenient=choices.lenient or script.lenient)
    except (CompileError, OSError) as error:
        raise _because(token, "the program does not compile", error) from None
    lines = (line.text for case in script.cases for line in case.lines if "constant" in line.text)
    constants = re.findall(r"!\s*constant\s+(\w+)", " ".join(lines))
    compilation = compilation.suited(dict.fromkeys(constants))

    def load() -> object:
        try:
            return loaded(compilation, data)
        except DataError as error:
            place = script.data.token if script.data else token
            raise _because(place, "the data file cannot be imported", error) from None

    @cache
    def released() -> Subject | None:
        earlier = compilation.as_released() if script.format == 1 and not script.lenient else None
        return Subject(Program(earlier, "sequential"), load) if earlier else None

    return Subject(Program(compilation, "sequential"), load, released)


def loaded(compilation: Compilation, data: Path | None) -> object:
    """The data file, with it and the program's own imports read anew."""
    for read in filter(None, compilation.kernel.imports.values()):
        if read.get("folder") and not LIBRARY.place(Path(read["folder"])):
            Imports(apart=True).enter(Path(read["folder"]))
    return data and load_data(data)


def _because(token: Token, message: str, error: Exception) -> ScriptError:
    line = token.line
    return ScriptError(
        f"{line.file}:{line.number}:{token.start + 1}: error: {message}\n{explained(error)}"
    )


def _existing(script: Script, named: Named, kind: str, exists: Callable[[Path], bool]) -> Path:
    path = script.path.parent / named.text
    if not exists(path):
        raise fault(named.token, f"there is no {kind} {path}", "a path starts from the script")
    return path


def _default_program(script: Script, folders: list[Path]) -> Path:
    beside = script.path.with_suffix(".strl")
    places = [beside]
    for name in file_names(script.main.text) if script.main else ():
        places += [folder / name for folder in (script.path.parent, *folders)]
    for name in file_names(script.main.text) if script.main else ():
        places += filter(None, [LIBRARY.shelf().get(name)])
    if found := next(filter(os.path.isfile, places), None):
        return found
    cause = f"there is no {beside.name} beside this script"
    if script.main:
        cause += f", and no file for {script.main.text} there or in the library"
    token = script.main.token if script.main else script.start
    raise fault(token, cause, 'name the source with `! program "FILE.strl"`')


def _traced_program(trace: Path) -> Path:
    """The source with the trace's name, or else the only one in its folder."""
    beside = [file for file in trace.parent.iterdir() if file.suffix.lower() == ".strl"]
    beside = [file for file in beside if file.is_file() and file.name[0] != "."]
    found = [file for file in beside if file.stem == trace.stem] or beside
    if len(found) != 1:
        raise ScriptError(
            f"{trace}: error: there is no {trace.stem}.strl beside this trace; "
            f"name its source, as in `reactive test {trace} FILE.strl`"
        )
    return found[0]


def _library_module(file: Path) -> object:
    # A rewritten module may have no Python of its own, but scripts name the classes that it had.
    provider = LIBRARY.provider(LIBRARY.frozen(file) or file)
    return importlib.import_module(provider) if provider and find_spec(provider) else None
