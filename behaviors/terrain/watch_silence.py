"""The data of `WatchSilence`."""

from __future__ import annotations

from dataclasses import dataclass

from reactive.behaviors.mathematics.limits import require_positive

NO_SECONDS = 0.0
NO_INSTANTS = 0
"""The defaults of a `_TIMEOUT` and a `_PATIENCE`, which tell that they were not set."""

_USUAL_RATE = 20


@dataclass(frozen=True, slots=True)
class Silence:
    """It must last both."""

    seconds: float
    instants: int


def silence_allowed(prefix: str, timeout: float, patience: int, usual: int) -> Silence:
    """With neither set: the usual instants, and at a high rate as long as they take at 20 Hz."""
    given = {f"{prefix}_TIMEOUT": timeout, f"{prefix}_PATIENCE": patience}
    require_positive(**{name: value for name, value in given.items() if value})
    return Silence(timeout, patience or 1) if timeout or patience else _usual(usual)


def _usual(instants: int) -> Silence:
    return Silence(instants / _USUAL_RATE, instants)
