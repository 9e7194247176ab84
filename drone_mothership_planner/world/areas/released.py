"""The lanes of release 1.0, which its stored plans follow. They must never change."""

import math

import numpy as np
import shapely

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.places import Area
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection


def released_lanes(area: Area, frame: Projection) -> list[Floats]:
    """Returns lanes at one bearing that end at the polygon's edge; none if 1.0 refused the area."""
    shape = shapely.Polygon(frame.to_plane(area.polygon), [frame.to_plane(h) for h in area.holes])
    if not shape.is_valid:
        return []
    along = _narrowest(shape) if area.bearing is None else direction_of(area.bearing)
    across = np.array([-along[1], along[0]])
    corners = np.array(shape.exterior.coords)
    (low, high), (first, last) = (
        (own.min(), own.max()) for own in (corners @ across, corners @ along)
    )
    count = math.ceil(min((high - low) / area.spacing - 1e-9, 1e15))
    limits.refuse_above(limits.LINE_EDGES, count, "survey lines")
    offsets = (low + high) / 2 + (np.arange(count) - (count - 1) / 2) * area.spacing
    rulers = offsets[:, None, None] * across + np.outer((first - 1, last + 1), along)
    found = []
    for row, crossing in enumerate(shapely.intersection(shapely.linestrings(rulers), shape)):
        parts = [np.array(p.coords) @ along for p in shapely.get_parts(crossing) if p.length > 1e-3]
        spans, way = sorted((own.min(), own.max()) for own in parts), (-1) ** row
        found += [offsets[row] * across + np.outer(span[::way], along) for span in spans[::way]]
    return found


def direction_of(bearing: float) -> Floats:
    return np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])


def _narrowest(shape: shapely.Polygon) -> Floats:
    hull = np.array(shape.convex_hull.exterior.coords)
    hull = hull[:: len(hull) // 500 + 1]
    sides = np.diff(hull, axis=0)
    sides /= lengths(sides)[:, None]
    return sides[np.ptp(hull @ np.array([-sides[:, 1], sides[:, 0]]), axis=0).argmin()]
