"""Compiles a program with the edition of the library that it needs: see `behaviors/released`."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from reactive import behaviors
from reactive.behaviors.released import PERIODS
from reactive.compiler.diagnostics import CompileError, Source
from reactive.compiler.frontend import Library, elaborate, read_source
from reactive.compiler.limits import stack_room
from reactive.compiler.pipeline import Compilation
from reactive.compiler.syntax.parser import parse

LIBRARY = Library(Path(behaviors.__file__).parent, behaviors.__name__, PERIODS)
_MISSING = object()
_T = TypeVar("_T")


@dataclass(frozen=True)
class Request:
    sources: Sequence[Source]
    main: str | None
    folders: Sequence[Path]
    progress: Callable[[str], None] | None
    lenient: bool


class Edition(Compilation):
    """A checked program, which can be had again with the released library."""

    why_released = "it names a constant that today's has retired"

    def __init__(self, request: Request, released: bool) -> None:
        self._request, self.released = request, released
        library = replace(LIBRARY, released=released)
        sources = [_edition(source, library) for source in request.sources]
        kernel = elaborate(sources, request.main, request.folders, library)
        super().__init__(replace(kernel, lenient=request.lenient), request.progress)

    @cached_property
    def earlier(self) -> Edition | None:
        """The program with the released library, if that is another and it compiles."""
        return _released(self._request) if self._frozen else None

    @cached_property
    def _frozen(self) -> dict[Path, str]:
        """The released text of each library file in the program that has been rewritten."""
        texts = {
            twin: text
            for source in self.kernel.sources
            if not self.released and (twin := LIBRARY.frozen(Path(source.name)))
            if (text := read_source(twin).text) != source.text
        }
        return {twin: _code(text) for twin, text in texts.items()}

    @cached_property
    def _own(self) -> list[Source]:
        return [source for source in self.kernel.sources if not LIBRARY.place(Path(source.name))]

    def names_a_retired_constant(self) -> bool:
        """A caller's constant is handed down by name, and would be dropped without a word."""
        retired = _declared("constant", self._frozen.values()) - {n for _, n in PERIODS.values()}
        if not retired:
            return False
        ours = _words(source for source in self.kernel.sources if source not in self._own)
        return not (retired - ours).isdisjoint(_words(self._own))

    def suited(self, data: object = None, snapshot: object = None) -> Edition:
        """The edition that took the snapshot, or else the one that has a use for the data."""
        if isinstance(snapshot, Mapping):
            stored = snapshot.get("fingerprint")
            earlier = self.earlier if stored != self.kernel.fingerprint else None
            return earlier if earlier and stored == earlier.kernel.fingerprint else self
        is_ours = isinstance(data, ModuleType) and data.__name__.startswith(LIBRARY.package)
        if data is None or is_ours or not self._frozen:
            return self
        given = {
            name for name in self._retired if _entry(data, name) is not _MISSING
        } | self._replaced(data)
        earlier = self.earlier if given else None
        return earlier if earlier and given & _externals(earlier) else self

    @cached_property
    def _retired(self) -> set[str]:
        return _declared("constant", self._frozen.values()) - _externals(self)

    def _replaced(self, data: object) -> set[str]:
        """A library file that is given by name takes its functions from the data too."""
        names = set()
        for source in self._request.sources:
            if (twin := LIBRARY.frozen(Path(source.name))) in self._frozen:
                for name in _declared("function", [self._frozen[twin]]) - _externals(self):
                    if (theirs := _entry(data, name)) is not _MISSING:
                        ours = _entry(importlib.import_module(str(LIBRARY.provider(twin))), name)
                        names |= {name} if theirs is not ours else set()
        return names

    def as_released(self) -> Edition | None:
        """`earlier`, if the program may date from then: it defines no data of its own."""
        with stack_room():
            trees = [each.tree for source in self._own for each in parse(source) if each.tree]
        defines = any(
            tree.imports or tree.extends or any(d.fields or d.members for d in tree.declarations)
            for tree in trees
        )
        return None if defines else self.earlier

    def in_c(self, generate: Callable[[Edition], _T]) -> _T:
        """The host of a program that defines no data of its own has the released functions."""
        if self.earlier is None:
            return generate(self)
        if released := self.as_released():
            return generate(released)
        try:
            return generate(self)
        except CompileError:
            with suppress(CompileError):
                return generate(self.earlier)
            raise


def checked(request: Request) -> Edition:
    """If neither edition compiles, the errors are today's."""
    try:
        today = Edition(request, False)
    except CompileError as error:
        # A program that runs nothing, and is not itself a library file, has but one edition.
        could_differ = any(
            re.search(r"\b(?:run|copymodule)\b", source.text) or LIBRARY.place(Path(source.name))
            for source in request.sources
        )
        if could_differ and (released := _released(request)):
            released.why_released = f"with today's, {str(error).splitlines()[0]}"
            return released
        raise
    return (today.names_a_retired_constant() and today.earlier) or today


def default_data(files: Iterable[Path]) -> Path | None:
    """The first `.py` beside a source. A library file's is not data, but its own functions."""
    beside = (file.with_suffix(".py") for file in files if not LIBRARY.place(file))
    return next(filter(Path.is_file, beside), None)


def _released(request: Request) -> Edition | None:
    try:
        return Edition(request, True)
    except CompileError:
        return None


def _edition(source: Source, library: Library) -> Source:
    file = Path(source.name)
    return source if (other := library.edition(file)) is file else read_source(other)


def _code(text: str) -> str:
    return re.sub(r"%.*", "", text)


def _words(sources: Iterable[Source]) -> set[str]:
    return {word for source in sources for word in re.findall(r"\w+", _code(source.text))}


def _declared(kind: str, frozen: Iterable[str]) -> set[str]:
    """The frozen files are plain enough for a pattern, which is far quicker than the parser."""
    lists = (each for text in frozen for each in re.findall(rf"(?m)^{kind} ([^;]*);", text))
    return {name for each in lists for name in re.findall(r"(\w+)(?:\(| :)", each)}


def _externals(compilation: Compilation) -> set[str]:
    return {external.name for external in compilation.layout.externals}


def _entry(data: object, name: str) -> object:
    return data.get(name, _MISSING) if isinstance(data, Mapping) else getattr(data, name, _MISSING)
