"""The data of `WatchProgress`."""

from __future__ import annotations

from reactive.behaviors.mathematics.effort import has_moved as has_moved
from reactive.behaviors.mathematics.limits import above_zero as above_zero
from reactive.drivers.datatypes import Pose as Pose

ROUTE_PATIENCE = 20.0
"""Seconds."""
