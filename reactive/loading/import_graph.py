"""Which modules a Python file imports, found without running it."""

from __future__ import annotations

import ast
import hashlib
import os
import sys
from collections.abc import Iterator
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from reactive.runtime.recording.names import is_users

LARGEST_SOURCE = 16 << 20


def source_of(file: Path) -> bytes:
    if not file.is_file():
        raise OSError(f"{file} is not a file")
    if file.stat().st_size > LARGEST_SOURCE:
        raise OSError(f"{file} is over {LARGEST_SOURCE >> 20} MB, the limit for Python source")
    return file.read_bytes()


def digest(file: Path) -> str:
    try:
        return hashlib.sha256(source_of(file)).hexdigest()
    except OSError:
        return ""


def file_of(module: object) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    if not isinstance(file, str):
        return None
    return resolved(file) if os.path.isabs(file) else Path(file).resolve()


@lru_cache(maxsize=8192)
def resolved(absolute: str) -> Path:
    return Path(absolute).resolve()


def is_stale(module: ModuleType, file: Path) -> bool:
    """Whether one of the module's functions is not what the file now defines."""
    try:
        codes = [compile(source_of(file), file, "exec", dont_inherit=True)]
    except (OSError, SyntaxError, ValueError):
        return True
    for code in codes:
        codes += [each for each in code.co_consts if type(each) is CodeType]
    held = [each.__code__ for each in vars(module).values() if type(each) is FunctionType]
    return any(code.co_filename == module.__file__ and code not in codes for code in held)


def users_imports(name: str, file: Path) -> dict[str, Path]:
    """The user's modules that this one imports, even in a function that has not yet run."""
    names = set(names_written(name, file))
    if file_of(module := sys.modules.get(name)) == file:
        names.update(names_held(module))
    files = {each: _located(each) for each in sorted(names - {"__main__"})}
    return {each: Path(path).resolve() for each, path in files.items() if path and is_users(path)}


def names_written(name: str, file: Path) -> frozenset[str]:
    """Whatever its `import` statements may take for a module."""
    package = name if file.name == "__init__.py" else name.rpartition(".")[0]
    try:
        return _statements(source_of(file), package)
    except (OSError, SyntaxError, ValueError, RecursionError):
        return frozenset()


def names_held(module: object) -> Iterator[str]:
    """The homes of its values, which shows what it got from `import_module`."""
    for value in list(vars(module).values()):
        if type(value) is ModuleType:
            yield value.__name__
        elif issubclass(type(value), type | FunctionType):
            yield str(value.__module__)


def reached(roots: dict[str, Path]) -> dict[str, Path]:
    """These modules, and the user's modules that they import, directly or not."""
    found, pending = dict(roots), list(roots.items())
    while pending:
        for name, file in users_imports(*pending.pop()).items():
            if file not in found.values():
                found[name] = file
                pending.append((name, file))
    return found


@lru_cache(maxsize=64)
def _statements(source: bytes, package: str) -> frozenset[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            above = package.rsplit(".", node.level - 1)[0] if node.level else ""
            base = ".".join(filter(None, [above, node.module]))
            names += [f"{base}.{alias.name}" for alias in node.names if base]
    return frozenset(name.rsplit(".", up)[0] for name in names for up in range(name.count(".") + 1))


def _located(name: str) -> str | None:
    if name in sys.modules:
        return getattr(sys.modules[name], "__dict__", {}).get("__file__")
    top, *inner = name.split(".")
    if top in sys.stdlib_module_names or top == "reactive":
        return None
    if top in sys.modules:
        folders = getattr(sys.modules[top], "__dict__", {}).get("__path__")
    else:
        finders = [each for each in sys.meta_path if hasattr(each, "find_spec")]
        spec = next(filter(None, (each.find_spec(top, None) for each in finders)), None)
        if not (spec and inner):
            return spec.origin if spec else None
        folders = spec.submodule_search_locations
    for part in inner:
        if not (spec := PathFinder.find_spec(part, list(folders or ()))):
            return None
        folders = spec.submodule_search_locations
    return spec.origin if spec else None
