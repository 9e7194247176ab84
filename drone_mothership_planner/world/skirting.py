"""Ways round the structures that a drone could only pass over by leaving its band.

`circles` are rows of x, y and a radius, from west to east.
"""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.world.geometry import distance_to_segments, lengths

# A way turns at the corners of a polygon that lies a metre outside a structure's circle.
_ANGLES = np.linspace(0, 2 * math.pi, 12, endpoint=False)
_OUTLINE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.cos(math.pi / len(_ANGLES))
# A way that keeps meeting further structures is given up after this many tries.
_WIDENINGS = 6
# It strays at most so many radii from its leg.
_WIDEST = 2.2 * (_WIDENINGS + 1)


def crossing_legs(circles: Floats, way: Floats) -> list[int]:
    """Returns the legs of a way that pass right over a structure."""
    widest = circles[:, 2].max()
    low, high = way.min(axis=0) - widest, way.max(axis=0) + widest
    near = circles[slice(*circles[:, 0].searchsorted([low[0], high[0]]))]
    near = near[(near[:, 1] >= low[1]) & (near[:, 1] <= high[1])]
    centres, radii = near[:, None, :2], near[:, 2:]
    is_outside = lengths(centres - way) > radii
    is_met = distance_to_segments(centres, way[:-1], way[1:]) <= radii
    return np.flatnonzero((is_met & is_outside[:, :-1] & is_outside[:, 1:]).any(axis=0)).tolist()


def corners_round(circles: Floats, leg: Floats, is_open: Callable[[Floats], bool]) -> Floats:
    """Returns the corners of a short way round the structures that a leg would cross.

    A structure at either end has to be flown over. So have all if neither side `is_open`, and there
    are then no corners.
    """
    aside = distance_to_segments(circles[:, :2], leg[0], leg[1])
    circles = circles[aside < _WIDEST * circles[:, 2].max()]
    circles = circles[lengths(circles[:, None, :2] - leg).min(axis=1) > circles[:, 2]]
    crossed = _crossed(circles, leg)
    ways = (_way_on(1, circles, crossed, leg), _way_on(-1, circles, crossed, leg))
    usable = (way for way in ways if way is not None and is_open(way))
    return min(usable, key=lambda way: lengths(np.diff(way, axis=0)).sum(), default=leg)[1:-1]


def _crossed(circles: Floats, way: Floats) -> Flags:
    metres = distance_to_segments(circles[:, None, :2], way[:-1], way[1:])
    return np.asarray(metres.min(axis=1) <= circles[:, 2])


def _way_on(side: Literal[1, -1], circles: Floats, crossed: Flags, leg: Floats) -> Floats | None:
    """Returns the taut way, with its ends, that passes to the left (1) or the right of structures."""
    metres = math.dist(*leg)
    east, north = (leg[1] - leg[0]) / metres
    axes = np.array([[east, north], [-north * side, east * side]])
    for _ in range(_WIDENINGS):
        outlines = (circles[crossed, 2, None, None] + 1.0) * _OUTLINE
        points = (((circles[crossed, :2] - leg[0]) @ axes.T)[:, None] + outlines).reshape(-1, 2)
        points = points[(points[:, 0] > 0) & (points[:, 0] < metres) & (points[:, 1] > 0)]
        way = _upper_hull([[0.0, 0.0], *sorted(points.tolist()), [metres, 0.0]]) @ axes + leg[0]
        if not (met := _crossed(circles, way)).any():
            return np.asarray(way)
        crossed = crossed | met
    return None


def _upper_hull(points: list[list[float]]) -> Floats:
    hull: list[list[float]] = []
    for x, y in points:
        while len(hull) > 1:
            (ax, ay), (bx, by) = hull[-2:]
            if (bx - ax) * (y - ay) < (by - ay) * (x - ax) - 1e-6:
                break
            hull.pop()
        hull.append([x, y])
    return np.array(hull)
