"""The data of `MapTerrain`."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from reactive.behaviors.mathematics.limits import require_positive
from reactive.behaviors.terrain import grid, images
from reactive.behaviors.terrain.echoes import with_near_echoes
from reactive.behaviors.terrain.grid import TerrainMap as TerrainMap
from reactive.behaviors.terrain.images import RangeWindow as RangeWindow
from reactive.behaviors.terrain.states import StateQueue as StateQueue
from reactive.behaviors.terrain.states import VehicleState as VehicleState
from reactive.behaviors.terrain.states import poses_at
from reactive.drivers.datatypes.offroad import MapCells as MapCells
from reactive.drivers.datatypes.offroad import RangeImage, rotations

MAP_CELL = 0.75
"""Metres."""
MAP_SIZE = 128
"""Cells along a side."""
MAP_MAX_AGE = 60.0
"""Metres driven, after which a cell is unknown again."""
MAP_START_RADIUS = 10.0
"""Metres around the start that are taken to be flat."""
MAP_IMAGING_DENSITY = 8
"""Images of a cell, after which it is not new ground."""
MAP_MEDIAN = True
MAP_ROW_POSES = True
MAP_REGISTRATION = True
MAP_PATIENCE = 10
"""Instants without an image that make the map stale, at 20 Hz: see `silence_allowed`."""
WIDEST_WINDOW = RangeWindow(0.0, math.inf)

_TILTED = 0.15
"""Radians."""
_MOVED, _MANY, _MUCH = 0.15, 20, 0.3
"""An image upsets the map if it moves by so many metres that number, and share, of known cells."""


@dataclass(frozen=True, slots=True)
class MapStages:
    density: int
    median: bool
    row_poses: bool
    registration: bool


def map_stages(density: int, median: bool, rows: bool, register: bool, patience: int) -> MapStages:
    require_positive(MAP_IMAGING_DENSITY=density, MAP_PATIENCE=patience)
    return MapStages(density, median, rows, register)


def first_map(
    cell: float, size: int, max_age: float, radius: float, queue: StateQueue
) -> TerrainMap:
    """The sensor cannot see the ground near the start, so that is taken for the wheels' plane."""
    require_positive(MAP_CELL=cell, MAP_SIZE=size, MAP_MAX_AGE=max_age)
    if not 0 <= radius <= size * cell / 2:
        most = f"half the map's side, {size * cell / 2:g}"
        raise ValueError(f"MAP_START_RADIUS must be from 0 to {most}, not {radius:g}")
    state = queue.states[-1]
    x, y = np.mgrid[-radius : radius : cell / 4, -radius : radius : cell / 4]
    inside = np.hypot(x, y) < radius
    plane = rotations(state.heading, state.pitch, state.roll)[:, :2] @ [x[inside], y[inside]]
    terrain = aged_map(grid.blank(cell, size, max_age), queue)
    return grid.assumed(terrain, plane + np.array([[state.x], [state.y], [state.z]]))


def is_tilted_from(first: StateQueue, queue: StateQueue) -> bool:
    was, now = first.states[-1], queue.states[-1]
    return max(abs(now.pitch - was.pitch), abs(now.roll - was.roll)) > _TILTED


def is_upset(before: TerrainMap, after: TerrainMap) -> bool:
    i, j = after.changed.unpacked()[:2]
    x, y = (i + 0.5) * after.cell, (j + 0.5) * after.cell
    moves = abs(grid.cells_at(after, x, y)[0] - grid.cells_at(before, x, y)[0])
    return bool((moves > _MOVED).sum() >= max(_MANY, _MUCH * np.isfinite(moves).sum()))


def aged_map(terrain: TerrainMap, queue: StateQueue) -> TerrainMap:
    return replace(terrain, travelled=queue.states[-1].travelled)


def scan_is_forgotten(image: RangeImage, queue: StateQueue) -> bool:
    return not queue.starts_by(image.time)


def scan_is_covered(image: RangeImage, queue: StateQueue) -> bool:
    return queue.reaches(image.time + image.optics.scan_time)


def mapped_image(
    terrain: TerrainMap, image: RangeImage, queue: StateQueue, window: RangeWindow, use: MapStages
) -> TerrainMap:
    optics, ranges = image.optics, images.decoded(image)
    if use.median:
        # One wild pixel would shift the rest of its column by an interval, so they go first.
        ranges = images.median_filtered(ranges, optics.ambiguity)
    ranges = images.unwrapped(ranges, optics)
    if use.median:
        ranges = images.without_lone_pixels(images.median_filtered(ranges))
    times = optics.row_times(image.time) if use.row_poses else np.full(optics.rows, image.time)
    poses, now = poses_at(queue, times), queue.states[-1]
    chosen = images.in_window(ranges, window, optics, math.dist(poses[:2, 0], (now.x, now.y)))
    samples = grid.gathered(terrain, images.located(image, ranges, chosen, poses))
    if use.registration:
        terrain = grid.registered(terrain, samples)
    return grid.written(terrain, samples, use.density)


def with_image(
    terrain: TerrainMap,
    image: RangeImage,
    queue: StateQueue,
    window: RangeWindow,
    use: MapStages,
    echo_range: float,
) -> TerrainMap:
    mapped = mapped_image(aged_map(terrain, queue), image, queue, window, use)
    return with_near_echoes(mapped, image, queue, echo_range)
