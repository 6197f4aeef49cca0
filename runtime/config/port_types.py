"""Whether a port's class suits a signal's type, and how a value is made to suit the port.

| the signal's type | suits |
|---|---|
| built in, or a bare `type T;` | the class of that name |
| imported | that very class, told by where it comes from; or a subclass on the giving side |
| a declared record | any class that may have its fields |
| a declared enum | `str`, or an `Enum` with its members |
| `list of T` | a sequence or an array |
"""

from __future__ import annotations

import dataclasses
import enum
import math
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from reactive.runtime.loop.value_checks import BUILT_IN, type_name
from reactive.runtime.machine import conform

Adapter = Callable[[Any], Any]
_LIST = "list of "


class PortTypes:
    """`class_of` gives the class that a type's name and origin stand for, if it can be found."""

    def __init__(
        self,
        types: Mapping[str, Mapping[str, Any]],
        class_of: Callable[[str, str], type | None] = lambda name, origin: None,
    ) -> None:
        self._types, self._class_of = types, class_of

    def misfit(self, kind: type | None, carried: str | None, taking: bool = False) -> str | None:
        """None if it suits; otherwise what the port carries. An actuator or a task is `taking`."""
        name = type_name(kind)
        if kind is None or carried is None:
            return None if kind is None and carried is None else name or "nothing"
        is_list, defined = carried.startswith(_LIST), self._types.get(carried, {})
        if not (is_list or defined):
            return None if name == ("double" if carried == "float" else carried) else name
        if _takes_anything(kind):
            return None
        if is_list:
            is_sequence = hasattr(kind, "__getitem__") and hasattr(kind, "__len__")
            return None if is_sequence and not issubclass(kind, str | Mapping) else name
        if defined["origin"]:
            return self._other_class(kind, carried, taking)
        if "members" in defined:
            return _other_members(kind, defined["members"], taking)
        missing = _lacking(kind, defined["fields"])
        return f"{name}, which has no {missing[0]}" if missing else None

    def check(
        self, source: str, kind: type | None, carried: str | None, taking: bool = False
    ) -> None:
        if theirs := self.misfit(kind, carried, taking):
            ours = "is pure" if carried is None else f"carries {carried}"
            theirs = "is pure" if kind is None else f"carries {theirs}"
            raise LookupError(f"the signal {ours}, but {source} {theirs}")

    def _other_class(self, kind: type, carried: str, taking: bool) -> str | None:
        origin, path = self._types[carried]["origin"], f"{kind.__module__}.{kind.__qualname__}"
        if origin == path or not (wanted := self._class_of(carried, origin)):
            return None if kind.__name__ == _short(origin) else type_name(kind)
        if issubclass(wanted, kind) if taking else issubclass(kind, wanted):
            return None
        if kind.__name__ != wanted.__name__:
            return type_name(kind)
        # Released library modules took any class of the right name, so a user's twin still serves.
        is_twin = origin.startswith("reactive.") and not path.startswith("reactive.")
        if is_twin and (fields := _stored(wanted)) and not _lacking(kind, fields):
            return None
        return f"{path}, which is not {origin}"

    def adapter(self, kind: type | None, carried: str | None) -> Adapter | None:
        """What turns the program's value into one of the class that a port takes, if need be."""
        shaped = carried and (carried.startswith(_LIST) or carried in self._types)
        return partial(self._adapted, kind, carried) if kind and carried and shaped else None

    def _adapted(self, kind: Any, carried: str, value: Any) -> Any:
        if not isinstance(kind, type) or kind in BUILT_IN or isinstance(value, kind):
            return value
        if carried.startswith(_LIST):
            if kind.__name__ == "ndarray":
                import numpy as np

                return np.asarray(value)
            return kind(value)
        defined = self._types.get(carried, {})
        if issubclass(kind, enum.Enum) and "members" in defined:
            return kind[getattr(value, "name", value)]
        # An imported class is rebuilt only as its twin. Any other is a fault for the gate to name.
        if "fields" not in defined or (defined["origin"] and type(value).__name__ != kind.__name__):
            return value
        names = _stored(type(value)) if defined["origin"] else None
        parts = {
            name: self._adapted(_field_class(kind, name), of, getattr(value, name))
            for name, of in defined["fields"].items()
            if names is None or name in names
        }
        return kind(**parts)

    def from_settings(self, value: Any, carried: str, what: str = "the value") -> Any:
        """A constant as TOML can write it: a table for a record, and a name for a member."""
        if carried.startswith(_LIST) and isinstance(value, list | tuple):
            of = carried[len(_LIST) :]
            return [self.from_settings(each, of, f"{what}[{i}]") for i, each in enumerate(value)]
        defined = self._types.get(carried, {})
        kind: Any = defined.get("origin") and self._class_of(carried, defined["origin"])
        if kind and (members := defined.get("members")) and not isinstance(value, kind):
            if value not in members:
                raise TypeError(f"{what} must be one of {', '.join(members)}, not {value!r}")
            return kind[value]
        if not ((fields := defined.get("fields")) and isinstance(value, Mapping)):
            if isinstance(value, float) and not math.isfinite(value):
                raise TypeError(f"{what} must be a finite number, not {value}")
            if fields and kind and type(value) in (*BUILT_IN, list):
                raise TypeError(f"{what} must be a table for a {carried}, not {value!r}")
            return conform(value, carried, what, self._types)
        if unknown := [key for key in value if key not in fields]:
            raise TypeError(f"a {carried} has no {unknown[0]}; its fields are {', '.join(fields)}")
        parts = {
            key: self.from_settings(part, fields[key], f"{what}.{key}")
            for key, part in value.items()
        }
        try:
            return (kind or SimpleNamespace)(**parts)
        except Exception as error:
            raise TypeError(f"no {carried} can be made of this: {error}") from None


def _takes_anything(kind: type) -> bool:
    """As `object` does, and the class that a played recording puts for one that is not at hand."""
    with suppress(TypeError):  # A protocol may refuse the question.
        return isinstance(object(), kind)
    return False


def _short(origin: str) -> str:
    return origin.partition("[")[0].rpartition(".")[2]


def _other_members(kind: type, members: list[str], taking: bool) -> str | None:
    if not issubclass(kind, enum.Enum):
        return None if kind is str else type_name(kind)
    if taking and (missing := [name for name in members if name not in kind.__members__]):
        return f"{kind.__name__}, which has no {missing[0]}"
    if not taking and (extra := [each.name for each in kind if each.name not in members]):
        return f"{kind.__name__}, which also has {extra[0]}"
    return None


def _stored(kind: type) -> list[str] | None:
    """Its fields, if the class lists them all."""
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    if issubclass(kind, tuple):
        return list(getattr(kind, "_fields", ()))
    is_open = kind.__dictoffset__ or hasattr(kind, "__getattr__")
    return None if is_open else []


def _lacking(kind: type, fields: typing.Iterable[str]) -> list[str]:
    """What a class that does not list its fields lacks is found when a value comes."""
    if (stored := _stored(kind)) is None:
        return []
    return [name for name in fields if name not in stored and not hasattr(kind, name)]


@cache
def _field_class(kind: type, name: str) -> Any:
    """From its annotation, or else from a blank value, as a ROS message can give."""
    with suppress(Exception):
        hint = typing.get_type_hints(kind)[name]
        return typing.get_origin(hint) or hint
    with suppress(Exception):
        blank = getattr(kind(), name)
        return None if blank is None or hasattr(blank, "typecode") else type(blank)
    return None
