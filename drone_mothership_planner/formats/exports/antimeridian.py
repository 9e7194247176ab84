"""Cuts shapes at 180 degrees, as GeoJSON asks, so that a flat map does not draw them round the world."""

from itertools import pairwise

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.polygon import orient

from drone_mothership_planner.numerics.arrays import Floats


def cut_line(rows: Floats) -> list[Floats]:
    """Returns a line's parts. A row begins with its longitude, and the rest is interpolated."""
    if not (abs(np.diff(rows[:, 0])) > 180).any():
        return [rows]
    parts = [[rows[0]]]
    for tail, head in pairwise(rows):
        if abs(head[0] - tail[0]) > 180:
            edge = np.copysign(180.0, tail[0])
            width = head[0] + 2 * edge - tail[0]
            middle = (tail + (head - tail) * ((edge - tail[0]) / width if width else 0.0))[1:]
            parts[-1].append(np.append(edge, middle))
            parts.append([np.append(-edge, middle)])
        parts[-1].append(head)
    return [np.array(part) for part in parts]


def cut_ring(rows: Floats) -> list[Floats]:
    """Returns the parts of an anticlockwise ring of longitudes and latitudes."""
    if not (abs(np.diff(rows[:, 0])) > 180).any():
        return [rows]
    whole = shapely.make_valid(shapely.Polygon(np.column_stack([rows[:, 0] % 360, rows[:, 1]])))
    west, east = (whole & shapely.box(start, -90, start + 180, 90) for start in (0, 180))
    parts = shapely.get_parts([west, translate(east, -360)])
    return [np.array(orient(part).exterior.coords) for part in parts if part.area]
