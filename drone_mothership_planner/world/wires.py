"""The ground under overhead wires, from which no drone climbs and to which none descends."""

import numpy as np
import shapely

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.world.geometry import between, lengths, share_along
from drone_mothership_planner.world.links import Segments
from drone_mothership_planner.world.projection import Projection

# A stop that is being moved keeps to its side of so many of the nearest spans.
_SPANS_MINDED = 12
# The polygon that stands for a span's margin has so many sides in each quarter of a circle.
_SIDES = 4


class Wires:
    """The straight spans of a mission's `wires`, each with its margin.

    Places that are laid out here keep a further clearance, for the rounding in a plan.
    """

    def __init__(self, mission: Mission, projection: Projection) -> None:
        counts = np.array([len(wire.path) for wire in mission.wires], np.int64)
        points = projection.to_plane([at for wire in mission.wires for at in wire.path])
        firsts = np.delete(np.arange(len(points)), counts.cumsum() - 1)
        self._tails, self._heads = points[firsts], points[firsts + 1]
        self._margins = np.repeat([wire.margin for wire in mission.wires], counts - 1)
        self._clearance = projection.clearance
        spans = shapely.linestrings(np.stack([self._tails, self._heads], axis=1))
        self._tree = shapely.STRtree(
            np.where(shapely.length(spans) > 0, spans, shapely.points(self._tails))
        )

    def __bool__(self) -> bool:
        return bool(len(self._margins))

    def allow(self, points: Floats) -> Flags:
        """Returns whether a drone may be launched or recovered at each point."""
        allowed = np.ones(len(points), bool)
        if self and len(points):
            own, span = self._near(shapely.points(points))
            metres = lengths(points[own] - self._nearest_on(span, points[own]))
            allowed[own[metres < self._margins[span] + self._clearance / 2]] = False
        return allowed

    def beside(self, points: Floats) -> Floats:
        """Replaces each point that is under a wire by one on either side of it."""
        is_open = self.allow(points)
        if is_open.all():
            return points
        under = points[~is_open]
        span = self._tree.query_nearest(shapely.points(under), all_matches=False)[1]
        along = self._heads[span] - self._tails[span]
        along[lengths(along) == 0] = 1.0, 0.0
        metres = self._margins[span] + self._clearance
        aside = along[:, ::-1] * [-1.0, 1.0] * (metres / lengths(along))[:, None]
        middles = self._nearest_on(span, under)
        return np.concatenate([points[is_open], middles + aside, middles - aside])

    def sides(self, point: Floats) -> Floats:
        """Returns half planes round an open point that are clear of the nearest spans.

        Each is a row `a, b, c` for a x + b y >= c.
        """
        nearest = self._nearest_on(np.arange(len(self._margins)), point)
        metres = lengths(point - nearest)
        span = np.argsort(metres - self._margins)[:_SPANS_MINDED]
        normals = (point - nearest[span]) / np.maximum(metres[span], 1e-9)[:, None]
        kept = np.minimum(self._margins[span] + self._clearance, metres[span])
        return np.column_stack([normals, (normals * nearest[span]).sum(axis=1) + kept])

    def clear_of(self, parts: Segments) -> Segments:
        """Returns the stretches of some segments that are outside every margin."""
        if not (self and len(parts.link)):
            return parts
        lines = shapely.linestrings(np.stack([parts.tails, parts.heads], axis=1))
        own, span = self._near(lines)
        radii = (self._margins[span] + self._clearance) / np.cos(np.pi / 4 / _SIDES)
        under = shapely.intersection(
            lines[own], shapely.buffer(self._tree.geometries[span], radii, quad_segs=_SIDES)
        )
        closed: dict[int, list[tuple[float, float]]] = {}
        for index, piece in zip(own.tolist(), under, strict=True):
            if not piece.is_empty:
                ends = shapely.get_coordinates(piece)
                shares = share_along(ends, parts.tails[index], parts.heads[index])
                closed.setdefault(index, []).append((shares.min(), shares.max()))
        return parts.without(closed)

    def _near(self, shapes: Floats) -> Ints:
        """Returns the pairs of a shape and a span whose margin may reach it."""
        reach = 1.1 * (self._margins.max() + self._clearance)
        return self._tree.query(shapes, "dwithin", reach)

    def _nearest_on(self, span: Ints, points: Floats) -> Floats:
        tails, heads = self._tails[span], self._heads[span]
        return between(tails, heads, share_along(points, tails, heads))
