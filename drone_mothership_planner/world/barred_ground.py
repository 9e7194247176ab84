"""Open ground with barriers on it, round which the mothership finds its way."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from drone_mothership_planner.model.errors import InfeasibleError
from drone_mothership_planner.numerics.arrays import Flags, Floats, Point
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.world.barriers import Barriers
from drone_mothership_planner.world.geometry import between, lengths, share_along
from drone_mothership_planner.world.ground import Drive, Place, coordinates
from drone_mothership_planner.world.ways_round import HuggingWays, ShortestWays, WayFinder
from drone_mothership_planner.world.zones import EVERYWHERE, Zones

# The polygons that stand for the circles have about so many corners in all, within these bounds each.
_CORNERS, _LEAST_SIDES, _MOST_SIDES = 640, 8, 32
_MOST_CORNERS_FOR_SHORTEST = 1400
# Metres by which a bend, or a stop that has been moved, is clear of the region's edge.
_HAIR = 0.005
_MOST_KEPT_DRIVES = 50_000


class BarredGround:
    """WayFinder lie in the `region` that the barriers leave open round the mothership's end.

    That keeps their clearance, and has polygons round their circles. A place outside it has *gates*
    on its edge, if a straight way to them is allowed: so has a target that the mothership serves.
    From `at`, where it may have strayed, the shortest way out is always allowed.
    """

    def __init__(self, barriers: Barriers, speed: float, at: Place | None, end: Place) -> None:
        self._barriers, self._speed, self._at = barriers, speed, at
        count = len(barriers.targets)
        sides = min(max(_CORNERS // max(count, 1) // 4 * 4, _LEAST_SIDES), _MOST_SIDES)
        self._outer_radius = (barriers.radius + barriers.clearance) / math.cos(math.pi / sides)
        # The most metres by which the region keeps further from a barrier than it must.
        self.overreach = (self._outer_radius - barriers.radius) * bool(
            count
        ) + 5 * barriers.clearance
        circles = shapely.buffer(
            shapely.points(barriers.centres), self._outer_radius, quad_segs=sides // 4
        )
        ground = barriers.zones.inset if barriers.zones else EVERYWHERE
        parts = shapely.get_parts(ground.difference(shapely.union_all(circles)))
        if not shapely.area(parts).any():
            raise InfeasibleError("no plan exists (proven): the zones leave the mothership no room")
        part = parts[shapely.distance(parts, shapely.Point(end.xy)).argmin()]
        self.region = Zones((), barriers.projection, _HAIR, within=part)
        self._is_dense = bool(count) and len(self.region.corners) > _MOST_CORNERS_FOR_SHORTEST
        self._target_at = dict(
            zip(map(tuple, barriers.centres.tolist()), barriers.targets, strict=True)
        )
        self._gates: dict[Point, Floats] = {}
        self._drives: dict[tuple[Point, Point], Drive] = {}

    def travel_times(self, places: Sequence[Place]) -> Floats:
        return self.travel_tables(places)[0]

    def travel_tables(self, places: Sequence[Place]) -> tuple[Floats, Floats]:
        points = coordinates(places)
        if (is_open := self.region.allow(points)).all():
            metres = self._ways.metres(points)
            return metres / self._speed, metres
        gates = [p[None] if ok else self.gates(p) for p, ok in zip(points, is_open, strict=True)]
        has_gates = np.flatnonzero([len(own) for own in gates])
        metres = np.full((len(points), len(points)), np.inf)
        if len(has_gates):
            owners = np.repeat(np.arange(len(points)), [len(own) for own in gates])
            table = self._through(points[owners], np.concatenate(gates))
            firsts = owners.searchsorted(has_gates)
            table = np.minimum.reduceat(np.minimum.reduceat(table, firsts, 0), firsts, 1)
            metres[np.ix_(has_gates, has_gates)] = table
        metres[(points[:, None] == points[None]).all(axis=2)] = 0.0
        return metres / self._speed, metres

    def drives(self, places: Sequence[Place]) -> list[Drive]:
        if len(self._drives) > _MOST_KEPT_DRIVES:
            self._drives = {}
        known = self._drives
        for ends in pairwise(place.xy for place in places):
            if ends not in known:
                known[ends] = self._drive(*np.array(ends))
        return [known[ends] for ends in pairwise(place.xy for place in places)]

    def nearest_stops(self, points: Floats) -> list[Place]:
        points = np.array(points, float)
        is_closed = ~self.allow(points)
        points[is_closed] = self._nearest_open(points[is_closed])
        return [Place(x, y) for x, y in points.tolist()]

    def allows_stop(self, place: Place) -> bool:
        return bool(self.allow(np.array([place.xy]))[0])

    def allow(self, points: Floats) -> Flags:
        """Returns whether it can get to each point and stand there, serving nothing."""
        allowed = self.region.allow(points)
        for index in np.flatnonzero(~allowed & self._barriers.allow(points)):
            allowed[index] = len(self.gates(points[index])) > 0
        return allowed

    def gates(self, point: Floats) -> Floats:
        """Returns the points of the region by which a point is reached and left."""
        key = (float(point[0]), float(point[1]))
        if self.region.allow(point[None])[0]:
            return point[None]
        if key not in self._gates:
            gates, target = self._nearest_open(point[None]), self._target_at.get(key, NONE)
            is_stray = self._at and key == self._at.xy and not self._barriers.allow(point[None])[0]
            if target != NONE and not is_stray:
                count = min(max(_CORNERS // len(self._target_at), 2), _LEAST_SIDES)
                turns = np.arange(count) * (2 * math.pi / count)
                around = np.column_stack([np.cos(turns), np.sin(turns)])
                around = point + around * (self._outer_radius + _HAIR)
                around = around[self.region.allow(around)]
                gates = around if len(around) == count else np.concatenate([gates, around])
            allowed = [is_stray or self._barriers.allow_way(point, own, target) for own in gates]
            self._gates[key] = gates[np.array(allowed, bool)]
        return self._gates[key]

    def corridor(self, tail: Floats, head: Floats) -> Floats:
        """Returns a convex part of the region round a leg, as rows `a, b, c` for a x + b y >= c."""
        walls, rows = self.region.walls, []
        if self._is_dense:
            low = np.minimum(tail, head) - 4 * self._outer_radius
            high = np.maximum(tail, head) + 4 * self._outer_radius
            rows = [
                (1.0, 0.0, low[0]),
                (0.0, 1.0, low[1]),
                (-1.0, 0.0, -high[0]),
                (0.0, -1.0, -high[1]),
            ]
            walls = walls[self._wall_tree.query(shapely.box(*low, *high))]
        a, b = walls[:, :2], walls[:, 2:]
        # Two segments that do not cross are nearest at an end of one of them.
        on_walls = np.stack([*(between(a, b, share_along(p, a, b)) for p in (tail, head)), a, b])
        gaps = between(tail, head, share_along(on_walls, tail, head)) - on_walls
        best = lengths(gaps).argmin(axis=0), np.arange(len(walls))
        on_walls, gaps = on_walls[best], gaps[best]
        metres = lengths(gaps)
        left = metres.argsort()
        while len(left):
            nearest, left = left[0], left[1:]
            normal = gaps[nearest] / max(metres[nearest], 1e-12)
            edge = float(normal @ on_walls[nearest])
            rows.append((normal[0], normal[1], edge + min(metres[nearest], _HAIR)))
            left = left[np.maximum(a[left] @ normal, b[left] @ normal) > edge + 1e-6]
        return np.array(rows).reshape(-1, 3)

    @cached_property
    def _ways(self) -> WayFinder:
        return (HuggingWays if self._is_dense else ShortestWays)(self.region)

    @cached_property
    def _wall_tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.region.walls.reshape(-1, 2, 2)))

    def _nearest_open(self, points: Floats) -> Floats:
        if not len(points):
            return points
        _, index = self._wall_tree.query_nearest(shapely.points(points), all_matches=False)
        tails, heads = self.region.walls[index, :2], self.region.walls[index, 2:]
        steps = heads - tails
        # The region is on a wall's left. Keeping off the wall's ends keeps off the next wall too.
        ends = np.minimum(0.1 / lengths(steps), 0.5)
        shares = np.clip(share_along(points, tails, heads), ends, 1 - ends)
        inwards = steps[:, ::-1] * [-1.0, 1.0] / lengths(steps)[:, None]
        found = between(tails, heads, shares) + inwards * _HAIR
        for row in np.flatnonzero(~self.region.allow(found)):
            way = shapely.shortest_line(self.region.inset, shapely.Point(points[row]))
            found[row] = shapely.get_coordinates(way)[0]
        return found

    def _through(self, points: Floats, gates: Floats) -> Floats:
        """Returns the metres between points, each of which is passed into the region at its gate."""
        to_gates = lengths(gates - points)
        return self._ways.metres(gates) + to_gates[:, None] + to_gates[None]

    def _drive(self, origin: Floats, goal: Floats) -> Drive:
        if (origin == goal).all():
            return Drive(np.empty((0, 2)), np.empty(0), 0.0)
        outs, ins = self.gates(origin), self.gates(goal)
        if len(outs) * len(ins) > 1:
            owners = np.repeat([origin, goal], [len(outs), len(ins)], axis=0)
            table = self._through(owners, np.concatenate([outs, ins]))[: len(outs), len(outs) :]
            row, column = np.unravel_index(table.argmin(), table.shape)
            outs, ins = outs[row, None], ins[column, None]
        bends = self._ways.bends(outs[0], ins[0]) if len(outs) and len(ins) else None
        if bends is None:
            return Drive(np.empty((0, 2)), np.empty(0), math.inf)
        way = np.concatenate([origin[None], outs, bends, ins, goal[None]])
        way = way[np.append(True, np.diff(way, axis=0).any(axis=1))]
        times = lengths(np.diff(way, axis=0)).cumsum() / self._speed
        return Drive(way[1:-1], times[:-1], float(times[-1]))
