"""The user's modules that a later import has replaced, and the values that still use them."""

from __future__ import annotations

import copy
import enum
import sys
from collections.abc import Iterable
from types import FunctionType, ModuleType
from typing import Any

from reactive.loading.import_graph import file_of

_retired: list[ModuleType] = []


def retire(module: ModuleType) -> None:
    """pickle finds a class by its module's name, which is about to mean another module."""
    _retired.append(module)
    private = f"_reactive_data_old_{len(_retired)}"
    vars(module).setdefault("__recorded_as__", module.__name__)
    sys.modules[private] = module
    for member in _definitions(module).values():
        member.__module__ = private


def carried(value: Any, modules: Iterable[ModuleType]) -> Any:
    """A copy of the value that uses these modules' classes in place of their forerunners'."""
    files = set(map(file_of, _retired))
    present = {file: _definitions(each) for each in modules if (file := file_of(each)) in files}
    successors: dict[int, Any] = {}
    for module in _retired:
        if not (defined := present.get(file_of(module))):
            continue
        for name, old in _definitions(module).items():
            if (new := defined.get(name)) is None:
                continue
            successors[id(old)] = new
            if isinstance(old, enum.EnumType) and isinstance(new, enum.EnumType):
                was: Any = old.__members__
                now: Any = new.__members__
                successors |= {id(was[key]): now[key] for key in was if key in now}
    try:
        return copy.deepcopy(value, successors) if successors else value
    except (TypeError, copy.Error):  # It holds such a thing as a lock.
        return value


def _definitions(module: ModuleType) -> dict[str, Any]:
    found: dict[int, Any] = {}
    members = list(vars(module).values())
    for member in members:
        fresh = issubclass(type(member), type | FunctionType) and id(member) not in found
        if fresh and sys.modules.get(member.__module__) is module:
            found[id(member)] = member
            members += vars(member).values()
    return {member.__qualname__: member for member in found.values()}
