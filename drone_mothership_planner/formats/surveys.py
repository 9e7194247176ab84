"""Covers an area with parallel lines."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.values import Model, Number, Position, Positive, Ring
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection


class Survey(Model):
    """An area to cover with lines `spacing` metres apart.

    `bearing` is their direction in degrees from north; by default, the one that needs the fewest.
    """

    polygon: Ring
    holes: tuple[Ring, ...] = ()
    spacing: Positive
    bearing: Number | None = None

    def lines(self) -> list[tuple[Position, Position]]:
        """Returns lines that run back and forth, and leave half a spacing at most at each side."""
        if len({type(point) for ring in (self.polygon, *self.holes) for point in ring}) > 1:
            raise InvalidInputError("its positions are of two kinds")
        frame = Projection.about(self.polygon[0], self.polygon)
        area = shapely.Polygon(
            frame.to_plane(self.polygon), [frame.to_plane(h) for h in self.holes]
        )
        if not area.is_valid or not 0 < area.area < math.inf:
            raise InvalidInputError("its polygon crosses itself or has no area")
        along = self._direction(area)
        across = np.array([-along[1], along[0]])
        corners = np.array(area.exterior.coords)
        (low, high), (first, last) = (
            (own.min(), own.max()) for own in (corners @ across, corners @ along)
        )
        count = math.ceil(min((high - low) / self.spacing - 1e-9, 1e15))
        limits.refuse_above(limits.LINE_EDGES, count, "survey lines")
        found = []
        for row in range(count):
            offset = (low + high) / 2 + (row - (count - 1) / 2) * self.spacing
            ruler = shapely.LineString(
                [offset * across + end * along for end in (first - 1, last + 1)]
            )
            parts = [
                np.array(p.coords) @ along
                for p in shapely.get_parts(ruler & area)
                if p.length > 1e-3
            ]
            spans = sorted((own.min(), own.max()) for own in parts)
            found += [
                offset * across + np.outer(s[:: (-1) ** row], along) for s in spans[:: (-1) ** row]
            ]
        ends: Sequence[Position] = frame.to_positions(np.array(found))
        return list(zip(ends[::2], ends[1::2], strict=True))

    def _direction(self, area: shapely.Polygon) -> Floats:
        if self.bearing is not None:
            return np.array(
                [math.sin(math.radians(self.bearing)), math.cos(math.radians(self.bearing))]
            )
        hull = np.array(area.convex_hull.exterior.coords)
        hull = hull[:: len(hull) // 500 + 1]
        sides = np.diff(hull, axis=0)
        sides /= lengths(sides)[:, None]
        return sides[np.ptp(hull @ np.array([-sides[:, 1], sides[:, 0]]), axis=0).argmin()]
