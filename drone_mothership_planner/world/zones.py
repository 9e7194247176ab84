"""No-fly and keep-in zones, as a region and as the edges that a leg must not cross."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from drone_mothership_planner.arrays import Flags, Floats, Ints
from drone_mothership_planner.jit import inner, kernel
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Zone
from drone_mothership_planner.world.projection import Projection

# A leg may touch a boundary, so it is tested against one that lies this much further in.
_GRAZE = 1e-3
_EVERYWHERE = shapely.box(-2e9, -2e9, 2e9, 2e9)


class Walls(NamedTuple):
    """Ring `r` has the edges from `first[r]` up to `first[r + 1]`, inside `boxes[r]`."""

    tails: Floats
    heads: Floats
    first: Ints
    boxes: Floats


class Zones:
    """`corners` are where a detour may turn: `clearance` metres clear of each jutting vertex."""

    def __init__(self, zones: Sequence[Zone], projection: Projection, clearance: float) -> None:
        self.shapes = [(zone, _shape(zone, projection)) for zone in zones]
        keep_in = [shape for zone, shape in self.shapes if zone.kind == "keep_in"]
        no_fly = shapely.union_all([shape for zone, shape in self.shapes if zone.kind == "no_fly"])
        self.region = shapely.intersection_all([_EVERYWHERE, *keep_in]).difference(no_fly)
        self._allowed = self.region.buffer(_GRAZE, join_style="mitre")
        shapely.prepare(self._allowed)
        self.walls = _walls(_rings(self._allowed))
        self._inset = self.region.buffer(-clearance, join_style="mitre")
        shapely.prepare(self._inset)
        self._bends = np.concatenate(
            [np.empty((0, 3, 2)), *map(_jutting_vertices, _rings(self._inset))]
        )
        self.corners = np.ascontiguousarray(self._bends[:, 1])

    def allow(self, points: Floats) -> Flags:
        return np.asarray(shapely.contains_xy(self._allowed, points[:, 0], points[:, 1]))

    def barring(self, point: Floats) -> str:
        """Words for the zone that keeps drones from a point."""
        for zone, shape in self.shapes:
            if shape.intersects(shapely.Point(point)) == (zone.kind == "no_fly"):
                side = "inside the no-fly" if zone.kind == "no_fly" else "outside the keep-in"
                return f"{side} zone {zone.id}"
        return "on the edge of a zone"

    def clear_legs(self, origins: Floats, goals: Floats) -> Flags:
        """Whether the straight line from each origin to each goal keeps to the zones."""
        clear = _crosses_no_wall(self.walls, origins, goals)
        return clear & self.allow(origins)[:, None] & self.allow(goals)[None, :]

    def ways_to_corners(self, points: Floats | None = None) -> Flags:
        """The clear legs from each point, or each corner, that a shortest detour could use.

        Such a leg grazes its corner, unless it begins within the clearance of a zone.
        """
        if points is None:
            ways = _grazing_legs(
                self.walls, self.corners, np.zeros(len(self.corners), bool), self._bends
            )
            return ways & ways.T
        is_close = ~shapely.contains_xy(self._inset, points[:, 0], points[:, 1])
        ways = _grazing_legs(self.walls, np.ascontiguousarray(points), is_close, self._bends)
        return ways & self.allow(points)[:, None]

    def blocked_legs(self, path: Floats) -> Ints:
        """Which legs of a path of allowed points cross a zone's boundary."""
        return np.flatnonzero(_legs_cross_wall(self.walls, path))

    def flyable_shares(self, tail: Floats, head: Floats) -> list[tuple[float, float]]:
        """The stretches of a segment that drones may fly, as shares of its length."""
        line = shapely.LineString([tail, head])
        if self._allowed.contains(line):
            return [(0.0, 1.0)]
        parts = [p for p in shapely.get_parts(line.intersection(self.region)) if p.length > 0]
        ends = [line.project(shapely.points(np.array(p.coords)), normalized=True) for p in parts]
        return sorted((float(shares.min()), float(shares.max())) for shares in ends)


def _shape(zone: Zone, projection: Projection) -> shapely.Polygon:
    shape = shapely.Polygon(projection.to_plane(zone.polygon))
    if not shape.is_valid or shape.area == 0:
        raise InvalidInputError(f"zone {zone.id}: its polygon crosses itself or has no area")
    margin = zone.margin if zone.kind == "no_fly" else -zone.margin
    return shape.buffer(margin, join_style="mitre", mitre_limit=2) if margin else shape


def _rings(region: shapely.Geometry) -> list[Floats]:
    """Closed rings, each with the region on its left."""
    polygons = [orient(p) for p in shapely.get_parts(region) if p.area > 0]
    return [np.array(ring.coords) for p in polygons for ring in (p.exterior, *p.interiors)]


def _jutting_vertices(ring: Floats) -> Floats:
    """Each between the vertices before and after it."""
    leaving = np.diff(ring, axis=0)
    coming = np.roll(leaving, 1, axis=0)
    bends = np.stack([ring[:-1] - coming, ring[:-1], ring[1:]], axis=1)
    return bends[coming[:, 0] * leaving[:, 1] < coming[:, 1] * leaving[:, 0]]


def _walls(rings: list[Floats]) -> Walls:
    rings = [ring for ring in rings if np.abs(ring).min() < 1.5e9]
    return Walls(
        np.concatenate([np.empty((0, 2)), *(ring[:-1] for ring in rings)]),
        np.concatenate([np.empty((0, 2)), *(ring[1:] for ring in rings)]),
        np.cumsum([0, *(len(ring) - 1 for ring in rings)]),
        np.array([[*ring.min(axis=0), *ring.max(axis=0)] for ring in rings]).reshape(-1, 4),
    )


@inner
def crosses_wall(walls: Walls, ax: float, ay: float, bx: float, by: float) -> bool:
    for ring in range(len(walls.boxes)):
        box = walls.boxes[ring]
        if max(ax, bx) < box[0] or max(ay, by) < box[1]:
            continue
        if min(ax, bx) > box[2] or min(ay, by) > box[3]:
            continue
        # The box lies wholly on one side of the line.
        aside = (bx - ax) * (box[1] + box[3] - 2 * ay) - (by - ay) * (box[0] + box[2] - 2 * ax)
        if abs(aside) > abs(bx - ax) * (box[3] - box[1]) + abs(by - ay) * (box[2] - box[0]):
            continue
        for edge in range(walls.first[ring], walls.first[ring + 1]):
            cx, cy = walls.tails[edge, 0], walls.tails[edge, 1]
            dx, dy = walls.heads[edge, 0], walls.heads[edge, 1]
            if _is_left(ax, ay, bx, by, cx, cy) == _is_left(ax, ay, bx, by, dx, dy):
                continue
            if _is_left(cx, cy, dx, dy, ax, ay) != _is_left(cx, cy, dx, dy, bx, by):
                return True
    return False


@inner
def _is_left(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> bool:
    return (bx - ax) * (y - ay) > (by - ay) * (x - ax)


@kernel
def _crosses_no_wall(walls: Walls, origins: Floats, goals: Floats) -> Flags:
    clear = np.empty((len(origins), len(goals)), np.bool_)
    for a in range(len(origins)):
        for b in range(len(goals)):
            ax, ay = origins[a, 0], origins[a, 1]
            clear[a, b] = not crosses_wall(walls, ax, ay, goals[b, 0], goals[b, 1])
    return clear


@kernel
def _grazing_legs(walls: Walls, points: Floats, is_close: Flags, bends: Floats) -> Flags:
    ways = np.empty((len(points), len(bends)), np.bool_)
    for a in range(len(points)):
        for b in range(len(bends)):
            ax, ay, bx, by = points[a, 0], points[a, 1], bends[b, 1, 0], bends[b, 1, 1]
            before = (bx - ax) * (bends[b, 0, 1] - by) - (by - ay) * (bends[b, 0, 0] - bx)
            after = (bx - ax) * (bends[b, 2, 1] - by) - (by - ay) * (bends[b, 2, 0] - bx)
            rounding = 1e-7 * (abs(bx - ax) + abs(by - ay))
            grazes = (
                is_close[a] or min(before, after) >= -rounding or max(before, after) <= rounding
            )
            ways[a, b] = grazes and not crosses_wall(walls, ax, ay, bx, by)
    return ways


@kernel
def _legs_cross_wall(walls: Walls, path: Floats) -> Flags:
    crosses = np.empty(len(path) - 1, np.bool_)
    for leg in range(len(crosses)):
        ax, ay = path[leg, 0], path[leg, 1]
        crosses[leg] = crosses_wall(walls, ax, ay, path[leg + 1, 0], path[leg + 1, 1])
    return crosses
