"""The terrain as shading and contours under the map."""

from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator
from scipy import ndimage

from drone_mothership_planner.model.errors import LimitExceededError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain

# The picture has this many cells each way, whatever the raster, which bounds the page's size.
_CELLS, _LATTICE, _MOST_CONTOURS = 420, 17, 10
# Its side, as a multiple of the longer side of what is drawn. The map may be far from square.
_MAP_WIDTH, _LEAST_WIDTH = 2.0, 1.2
_SHADES = [f"#3a2f1c{alpha:02x}" for alpha in range(0, 96, 2)]


class Relief(NamedTuple):
    """Heights by [north, east] on a square grid of the map, NaN where there is no data."""

    x: Floats
    y: Floats
    heights: Floats
    interval: float  # between contours, in metres


def relief_of(mission: Mission, plan: Plan, canvas: Canvas) -> Relief | None:
    """Samples the ground that the map shows. None if there is no terrain, or too much to read."""
    if not mission.terrain or not plan.sorties:
        return None
    flown = [point.position for sortie in plan.sorties for point in sortie.waypoints]
    shown = [*flown, *(point.position for point in plan.mothership)]
    for target in mission.targets:
        shown += [target.position] if target.position else chain(*target.lines or ())
    for positions, width in ((shown, _MAP_WIDTH), (flown, _LEAST_WIDTH)):
        with suppress(LimitExceededError):
            return _relief_round(mission, canvas, canvas.points(positions), width)
    return None


def _relief_round(mission: Mission, canvas: Canvas, points: Floats, width: float) -> Relief | None:
    low, high = points.min(axis=0), points.max(axis=0)
    reach = width / 2 * max((high - low).max(), 100.0)
    x, y = (np.linspace(at - reach, at + reach, _CELLS) for at in (low + high) / 2)
    # Projecting every cell would be slow, and between these points both frames are straight.
    lattice = np.meshgrid(*(np.linspace(own[0], own[-1], _LATTICE) for own in (x, y)))
    frame = Projection.of(mission)
    known = frame.to_plane(canvas.positions(np.stack(lattice, axis=-1).reshape(-1, 2)))
    zoom = _CELLS / _LATTICE
    axes = [
        ndimage.zoom(own.reshape(_LATTICE, -1), zoom, order=1, mode="nearest") for own in known.T
    ]
    terrain = Terrain(mission, frame, known)
    heights = terrain.heights(np.stack(axes, axis=-1).reshape(-1, 2)).reshape(_CELLS, _CELLS)
    if np.isnan(heights).all():
        return None
    least = (np.nanmax(heights) - np.nanmin(heights)) / _MOST_CONTOURS
    intervals = (step * 10.0**power for power in range(40) for step in (1, 2, 5))
    return Relief(x, y, heights, next(own for own in intervals if own >= least))


def draw_relief(plot: Any, relief: Relief) -> None:
    x, y, heights, interval = relief
    cell = x[1] - x[0]
    plot.image(
        image=[_shading(heights)],
        x=x[0] - cell / 2,
        y=y[0] - cell / 2,
        dw=cell * _CELLS,
        dh=cell * _CELLS,
        palette=_SHADES,
        name="relief",
    )
    tracer = contour_generator(x, y, np.ma.masked_invalid(heights), line_type="Separate")
    levels = np.arange(np.nanmin(heights) // interval + 1, np.nanmax(heights) / interval) * interval
    pieces: list[Any] = [piece for level in levels for piece in tracer.lines(level)]
    gap = np.full((1, 2), np.nan)
    # Every third vertex is plenty at this scale; the last closes a ring.
    parts = (part for piece in pieces for part in (piece[:-1:3], piece[-1:], gap))
    line = np.concatenate([gap, *parts])
    plot.line(*line.T, color="#8a7550", alpha=0.4, width=0.7, name="contours")


def _shading(heights: Floats) -> np.ndarray:
    """Darkens the slopes that face away from a light in the north-west."""
    north, east = np.gradient(heights)
    lit = east - north
    if np.isnan(lit).all():
        return np.zeros(heights.shape, np.uint8)
    lit /= max(float(np.nanpercentile(abs(lit), 98)), 1e-6)
    return np.nan_to_num(255 * np.clip(0.3 - 0.6 * lit, 0, 1)).astype(np.uint8)
