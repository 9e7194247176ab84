"""The ground's height in a flat frame."""

from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.numerics.arrays import Floats, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.projection import Projection

# Kernels are promised that there is no NaN, so this stands for no data.
NO_DATA = -UNREACHABLE
_LAYER = record_type(first=int, columns=int, rows=int)
# Between lattice points this far apart, a raster's grid is straight to within millimetres.
_LATTICE_METRES, _MOST_LATTICE_POINTS = 400.0, 500


class Surface(NamedTuple):
    """The terrain as kernels read it. With no layers it is flat, at 0."""

    cells: Any  # every layer's heights, row after row
    layers: Records
    pixels: Floats  # [layer, north, east, axis]: the column and row at each point of a lattice
    west: float
    south: float
    spacing: float  # of the lattice
    cell_metres: float  # the least of any layer


class Terrain:
    """A mission's ground within the box round some points, and `margin` metres beyond it.

    `frame` is any projection that holds the mission's positions, such as `World.projection`.
    """

    def __init__(
        self, mission: Mission, frame: Projection, points: Floats, margin: float = 100.0
    ) -> None:
        self._frame, self.is_flat, self.filled_voids = frame, not mission.terrain, 0
        self.doubts: list[str] = []
        self.surface = Surface(
            np.zeros(0, np.float32),
            np.zeros(0, _LAYER),
            np.zeros((0, 2, 2, 2)),
            0.0,
            0.0,
            1.0,
            UNREACHABLE,
        )
        if self.is_flat:
            return
        from drone_mothership_planner.world.rasters import read_layers  # slow to import

        low, high = points.min(axis=0) - margin - 1, points.max(axis=0) + margin + 1
        spacing = float(
            np.clip(
                _LATTICE_METRES, (high - low).max() / _MOST_LATTICE_POINTS, (high - low).max() / 8
            )
        )
        axes = (
            low[axis] + spacing * np.arange((high - low)[axis] // spacing + 2) for axis in (0, 1)
        )
        earth = frame if mission.is_geographic else Projection(mission.origin)
        layers = read_layers(
            mission.terrain, earth, np.stack(np.meshgrid(*axes), axis=-1), mission.is_geographic
        )
        if not layers:
            raise self.no_data_error((low + high) / 2, "the mission")
        records = np.zeros(len(layers), _LAYER)
        records["rows"], records["columns"] = np.array([layer.heights.shape for layer in layers]).T
        records["first"][1:] = np.cumsum(records["rows"] * records["columns"])[:-1]
        cells = np.concatenate([layer.heights.ravel() for layer in layers])
        self.doubts = [doubt for layer in layers for doubt in layer.doubts]
        self.filled_voids = sum(layer.filled for layer in layers)
        self.surface = Surface(
            np.nan_to_num(cells, copy=False, nan=2 * NO_DATA),
            records,
            np.stack([layer.pixels for layer in layers]),
            float(low[0]),
            float(low[1]),
            spacing,
            float(min(layer.cell_metres for layer in layers)),
        )

    def heights(self, points: Floats) -> Floats:
        """Returns the ground's height above the datum at each point; NaN where there is no data."""
        if self.is_flat:
            return np.zeros(len(points))
        found = heights_at(self.surface, np.ascontiguousarray(points[:, :2], float))
        return np.where(found > NO_DATA, found, np.nan)

    def no_data_error(self, point: Floats, what: str) -> InvalidInputError:
        where = self._frame.name_of(point)
        return InvalidInputError(
            f"`terrain` has no data for {what}, at {where}; add a raster that covers it"
        )


@inner
def _between(a: float, b: float, c: float, d: float, across: float, down: float) -> float:
    return (a + (b - a) * across) * (1 - down) + (c + (d - c) * across) * down


@inner
def height_at(surface: Surface, x: float, y: float) -> float:
    """Interpolates the first layer that has data at a point, or returns NO_DATA."""
    if not len(surface.layers):
        return 0.0
    pixels, cells = surface.pixels, surface.cells
    east, north = (x - surface.west) / surface.spacing, (y - surface.south) / surface.spacing
    if not (0 <= east < pixels.shape[2] - 1 and 0 <= north < pixels.shape[1] - 1):
        return NO_DATA
    i, j = int(north), int(east)
    for number in range(len(surface.layers)):
        layer, p = surface.layers[number], pixels[number]
        column = _between(
            p[i, j, 0], p[i, j + 1, 0], p[i + 1, j, 0], p[i + 1, j + 1, 0], east - j, north - i
        )
        row = _between(
            p[i, j, 1], p[i, j + 1, 1], p[i + 1, j, 1], p[i + 1, j + 1, 1], east - j, north - i
        )
        if -1e-3 <= column <= layer.columns - 0.999 and -1e-3 <= row <= layer.rows - 0.999:
            left, top = min(int(column), layer.columns - 2), min(int(row), layer.rows - 2)
            at = layer.first + top * layer.columns + left
            a, b = cells[at], cells[at + 1]
            c, d = cells[at + layer.columns], cells[at + layer.columns + 1]
            if min(a, b, c, d) > NO_DATA:
                return _between(a, b, c, d, column - left, row - top)
    return NO_DATA


@kernel
def heights_at(surface: Surface, points: Floats) -> Floats:
    surface, found = by_reference(surface), np.empty(len(points))
    for index in range(len(points)):
        found[index] = height_at(surface, points[index, 0], points[index, 1])
    return found
