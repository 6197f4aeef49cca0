"""Importing the user's Python: the data file, the files of drivers, and their neighbours.

Within one load, such as a robot, a replay or a script's case, a file is one module, whether it is
asked for by path or by name. The next load imports anew the files that were given by path, those
that were edited, and whatever imports either.

A file that the application has itself imported is shared, until it is edited. Two robots with files
of one name each get their own, but an `import` that first runs after both are made gets the later
robot's. A snapshot with the user's classes can be pickled only until a later load replaces them.
"""

from __future__ import annotations

import hashlib
import importlib.util
import itertools
import os
import sys
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from reactive.loading.import_graph import (
    digest,
    file_of,
    is_stale,
    names_held,
    names_written,
    reached,
    resolved,
    source_of,
    users_imports,
)
from reactive.loading.retired_modules import carried, retire
from reactive.runtime.machine import DataError
from reactive.runtime.recording.names import is_users


@dataclass
class _Imported:
    module: ModuleType
    digest: str
    ours: bool
    """False if the calling program imported it, or a module that uses it."""
    by_path: bool = False
    written: frozenset[str] | None = None
    """The last parts of the names in its `import` statements, once they have been needed."""


_imported: dict[Path, _Imported] = {}
_folders: list[Path] = []
"""Those that files have come from, the present load's first."""
_searched: set[Path] = set()
"""`sys.path` as the present load found it. What is put there later is meant to come first."""
_numbers = itertools.count(1)


class Imports:
    """One load. It shares what the calling program has imported itself, unless it is `apart`."""

    def __init__(self, apart: bool = False) -> None:
        self._apart = apart
        self._folders: list[Path] = []

    def enter(self, folder: Path) -> None:
        """Lets the folder's modules be imported by name, as a script's neighbours can be."""
        if (folder := folder.resolve()) in self._folders:
            return
        first = not self._folders
        self._folders.append(folder)
        _folders[:] = dict.fromkeys([*self._folders, *_folders])
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
        _searched.clear()
        _searched.update(map(resolved, map(os.path.abspath, sys.path)))
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)
        PathFinder.invalidate_caches()
        _note_callers(folder)
        _retire({file for file in _imported if self._outdated(file, first)})

    def _outdated(self, file: Path, first: bool) -> bool:
        entry = _imported[file]
        if not any(map(file.is_relative_to, self._folders)):
            top = entry.module.__name__.partition(".")[0]
            rival = PathFinder.find_spec(top, [str(self._folders[-1])])
            if rival and rival.origin:
                return True  # Another robot's file of the same name.
        if sys.modules.get(entry.module.__name__) is not entry.module:
            return True
        renewed = entry.ours and (entry.by_path or self._apart)
        return (first or not entry.ours) and (renewed or digest(file) != entry.digest)

    def module_at(self, path: Path) -> ModuleType:
        if not path.is_file():
            raise DataError(f"{path}: there is no such data file")
        file = path.resolve()
        self.enter(file.parent)
        entry = _imported.get(file)
        if entry and not entry.ours and self._apart:
            return _executed(path, None)
        if not entry:
            _executed(path, file.stem if _is_free(file) else None)
        _imported[file].by_path = True
        return _imported[file].module

    def carried(self, snapshot: Any) -> Any:
        """The snapshot with this load's classes, if it came from an earlier load of its files."""
        return carried(snapshot, [entry.module for entry in _imported.values()])


def load_data(path: Path) -> ModuleType:
    """A new module from the file, which shares no state with an earlier one."""
    return Imports(apart=True).module_at(path)


def entries_of(data: object) -> Mapping[str, Any]:
    """The names that a mapping, a module or an object supplies."""
    if data is None or isinstance(data, Mapping):
        return data or {}
    return {name: getattr(data, name) for name in dir(data) if not name.startswith("_")}


def digest_as_imported(file: Path) -> str:
    entry = _imported.get(file.resolve())
    return entry.digest if entry and entry.ours else digest(file)


class _Loader(SourceFileLoader):
    def path_stats(self, path: str) -> dict[str, float]:
        # No byte-code cache: it misses an edit made within the same second, and litters.
        raise OSError

    def exec_module(self, module: ModuleType) -> None:
        file = Path(self.path).resolve()
        entry = _imported.get(file)
        if entry and entry.module is not module and not hasattr(module, "__recorded_as__"):
            sys.modules[self.name] = entry.module  # Another name for a file that is imported.
            return
        source = source_of(file)
        if not entry or entry.module is module:
            _imported[file] = _Imported(module, hashlib.sha256(source).hexdigest(), ours=True)
        try:
            exec(compile(source, self.path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            if not entry:
                _imported.pop(file, None)
            raise


class _Finder:
    """Finds what Python would, but prefers this robot's file to another robot's of that name."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if not (spec and spec.origin and is_users(spec.origin)):
            return spec
        root = _root(name, Path(spec.origin))
        if path is None and root in _searched and _is_a_robots(root):
            own = PathFinder.find_spec(name, list(map(str, _folders)))
            spec = own if own and is_users(own.origin) else spec
        file = Path(str(spec.origin))
        if _root(name, file) in _folders or file.resolve() in _imported:
            spec.loader = _Loader(name, str(file))
        return spec


def _root(name: str, file: Path) -> Path | None:
    """The folder from which this name leads to this file."""
    depth = name.count(".") + (file.name == "__init__.py")
    return file.parents[depth].resolve() if depth < len(file.parents) else None


def _is_a_robots(folder: Path | None) -> bool:
    return folder is not None and (folder in _folders or (folder / "robot.toml").is_file())


def _is_free(file: Path) -> bool:
    """Whether `import` gives this file for its name. A `random.py` must not hide Python's."""
    if not file.stem.isidentifier() or file.stem in sys.modules:
        return False
    spec = importlib.util.find_spec(file.stem)
    return bool(spec and spec.origin and Path(spec.origin).resolve() == file)


def _executed(path: Path, name: str | None) -> ModuleType:
    private, location = f"_reactive_data_{next(_numbers)}", str(path.resolve())
    loader = _Loader(name or private, location)
    spec = importlib.util.spec_from_file_location(loader.name, location, loader=loader)
    assert spec
    # Snapshots that an earlier release pickled name their classes by the private name.
    module = sys.modules[loader.name] = sys.modules[private] = importlib.util.module_from_spec(spec)
    vars(module)["__recorded_as__"] = path.resolve().stem
    try:
        loader.exec_module(module)
    except (Exception, SystemExit) as error:
        for each in {loader.name, private}:
            sys.modules.pop(each, None)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == location]
        cause = f"{type(error).__name__}: {error}"
        if isinstance(error, SyntaxError) and error.filename == location:
            lines, cause = [error.lineno], f"{type(error).__name__}: {error.msg}"
        place = f"{path}:{lines[-1]}" if lines else str(path)
        raise DataError(f"{place}: error: {cause}") from error
    return module


def _note_callers(folder: Path) -> None:
    """Takes in the modules that the calling program imported from here, or under such a name."""
    try:
        stems = {each.name.removesuffix(".py") for each in folder.iterdir()}
    except OSError:
        return
    for name, module in list(sys.modules.items()):
        parts = name.split(".")
        if stems.isdisjoint((parts[0], parts[-1])) or {"__main__", "reactive"} & {parts[0]}:
            continue
        if (file := file_of(module)) and file not in _imported and is_users(file):
            root = _root(name, file)
            if folder in (file.parent, root) or (name in stems and _is_a_robots(root)):
                # Another loader, such as pytest's, may rewrite the code.
                stale = type(module.__loader__) is SourceFileLoader and is_stale(module, file)
                _imported[file] = _Imported(module, "" if stale else digest(file), ours=False)
    callers = {
        e.module.__name__: f for f, e in _imported.items() if not e.ours and folder in f.parents
    }
    for file in _imported.keys() & reached(callers).values():
        _imported[file].ours = False


def _retire(files: set[Path]) -> None:
    """Forgets these modules, and those that import them."""
    if not files:
        return
    more = files
    while more := _importers(more, _imported.keys() - files):
        files |= more
    gone = {id(_imported[file].module): _imported.pop(file).module for file in files}
    for module in gone.values():
        retire(module)
    for name, module in list(sys.modules.items()):
        if id(module) in gone and not name.startswith("_reactive_data_"):
            del sys.modules[name]
            package, _, last = name.rpartition(".")
            if id(parent := sys.modules.get(package)) not in gone and package and parent:
                vars(parent).pop(last, None)


def _importers(files: set[Path], others: set[Path]) -> set[Path]:
    """A process may hold hundreds of others, so only those that name such a module are traced."""
    modules = {id(_imported[file].module) for file in files}
    names = {name for name, module in list(sys.modules.items()) if id(module) in modules}
    names |= {_imported[file].module.__name__ for file in files}
    packages = {file.parent for file in files if file.name == "__init__.py"}
    words = {*map(_last, names), *(each.stem for each in files), *(each.name for each in packages)}
    found = {file for file in others if packages and file.parent in packages}
    for file in others - found:
        entry = _imported[file]
        name = entry.module.__name__
        if entry.written is None:
            entry.written = frozenset(map(_last, names_written(name, file)))
        may = words & entry.written or names.intersection(names_held(entry.module))
        if may and files.intersection(users_imports(name, file).values()):
            found.add(file)
    return found


def _last(name: str) -> str:
    return name.rpartition(".")[2]
