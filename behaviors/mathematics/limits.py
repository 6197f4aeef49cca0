"""Holding a value within a limit, and checking the constants that set limits."""

from __future__ import annotations

import math
from collections.abc import Sequence

_NOISE, _FASTEST = 0.02, 1.0
"""In metres, and in m/s."""


def clipped(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


def require_positive(**constants: float) -> None:
    for name, value in constants.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be finite and more than 0, not {value:g}")


def above_zero(name: str, value: float) -> float:
    """The value of the constant of that name, once it is checked."""
    require_positive(**{name: value})
    return value


def is_a_jump(before: Sequence[float], after: Sequence[float], seconds: float) -> bool:
    """Whether no arm could go from one place to the other in that time, so that one is false."""
    return math.dist(before, after) > _NOISE + _FASTEST * seconds
