"""What the mothership keeps out of: its zones, and the `stand_off` round each point target."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Road
from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.world.geometry import between, distance_to_segments, lengths
from drone_mothership_planner.world.links import Segments
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.zones import Zones

# A point may be this many metres within a stand-off, and still count as on its edge.
_GRAZE = 0.01


class Barriers:
    """The mothership's `zones`, and circles of one `radius` round the `centres` of some `targets`.

    Ways and stops that are laid out here keep a further `clearance`, for the rounding in a plan.
    """

    def __init__(self, mission: Mission, projection: Projection) -> None:
        self._mission, self.projection = mission, projection
        self.clearance = projection.clearance
        zones = mission.ground_zones
        self.zones = Zones(zones, projection, self.clearance) if zones else None
        self.radius = mission.mothership.stand_off
        is_kept_off = self.radius and not _serves_them_all(mission)
        self.targets = [n for n, t in enumerate(mission.targets) if is_kept_off and t.position]
        self.centres = projection.to_plane([mission.targets[n].position for n in self.targets])
        self._indexes = np.array(self.targets, np.int64)
        self._tree = KDTree(self.centres.reshape(-1, 2))

    def __bool__(self) -> bool:
        return bool(self.zones or self.targets)

    def allow(self, points: Floats, served: int = NONE) -> Flags:
        """Returns whether it may stand at each point, where it may be serving a target."""
        allowed = self.zones.allow(points) if self.zones else np.ones(len(points), bool)
        if self.targets and len(points):
            metres, nearest = self._tree.query(points, k=2)
            is_own = self._indexes[nearest[:, 0]] == served
            allowed &= np.where(is_own, metres[:, 1], metres[:, 0]) >= self.radius - _GRAZE
        return allowed

    def allow_way(self, tail: Floats, head: Floats, served: int = NONE) -> bool:
        """Returns whether it may go straight from one point to another."""
        if self.zones and self.zones.flyable_shares(tail, head) != [(0.0, 1.0)]:
            return False
        near = self._tree.query_ball_point(tail, self.radius + float(lengths(head - tail)))
        others = self.centres[[n for n in near if self.targets[n] != served]]
        return bool((distance_to_segments(others, tail, head) >= self.radius - _GRAZE).all())

    def barring(self, point: Floats) -> str:
        """Says why it may not stand at a point."""
        if self.zones and not self.zones.allow(point[None])[0]:
            return f"{self.zones.barring(point)}, which applies to the mothership"
        metres, nearest = self._tree.query(point)
        name = self._mission.targets[self.targets[nearest]].id
        return f"{metres:.1f} m from target {name}, within the `stand_off` of {self.radius:g} m"

    def refuse_to_stand(self, point: Floats, name: str) -> None:
        if not self.allow(point[None])[0]:
            raise InvalidInputError(f"{name} is {self.barring(point)}")

    def refuse_to_follow(self, path: Segments) -> None:
        """Raises if a path that it cannot leave breaks a zone."""
        for tail, head in zip(path.tails, path.heads, strict=True) if self.zones else ():
            assert self.zones
            if (shares := self.zones.flyable_shares(tail, head)) != [(0.0, 1.0)]:
                gaps = np.array([0.0, *np.ravel(shares), 1.0]).reshape(-1, 2)
                point = between(tail, head, gaps[np.diff(gaps).argmax()].mean())
                raise InvalidInputError(f"`mothership.path` runs {self.barring(point)}")

    def open_roads(self, roads: Sequence[Road]) -> list[tuple[Road, Floats]]:
        """Returns each run of road that the zones leave open, with the road that it is part of."""
        points = self.projection.to_plane([position for road in roads for position in road.path])
        counts = [len(road.path) for road in roads]
        paths = np.split(points, np.cumsum(counts)[:-1])
        if not self.zones:
            return list(zip(roads, paths, strict=True))
        lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(roads)), counts))
        is_open, is_touched = self.zones.hold(lines), self.zones.meet(lines)
        return [
            (roads[n], run)
            for n in np.flatnonzero(is_touched).tolist()
            for run in ([paths[n]] if is_open[n] else _open_runs(self.zones, paths[n]))
        ]

    def beyond_stand_off(self, parts: Segments) -> Segments:
        """Returns the stretches of some segments that lie within no circle."""
        if not self.targets or not len(parts.link):
            return parts
        radius = self.radius + self.clearance
        near = self._tree.query_ball_point(
            (parts.tails + parts.heads) / 2, radius + parts.metres / 2
        )
        return parts.without(
            {
                index: _inside(parts.tails[index], parts.heads[index], self.centres[own], radius)
                for index, own in enumerate(near)
                if own
            }
        )


def _serves_them_all(mission: Mission) -> bool:
    """Whether the mothership is sure to serve every point target, and so keeps off none."""
    is_alone = mission.mothership.serves_targets and not mission.drones
    is_unhindered = mission.movement == "free" and not (
        mission.ground_zones or mission.max_duration
    )
    points = (target for target in mission.targets if target.position)
    return (
        is_alone
        and is_unhindered
        and all(mission.requires(t) and not (t.drone_only or t.window) for t in points)
    )


def _open_runs(zones: Zones, path: Floats) -> list[Floats]:
    """Cuts a path at the zones. Its own vertices stay exact, as they may be junctions."""
    runs: list[list[Floats]] = []
    goes_on = False
    for tail, head in pairwise(path):
        if (tail == head).all():
            continue
        last = 0.0
        for first, last in zones.flyable_shares(tail, head):
            if not (goes_on and first < 1e-9):
                runs.append([tail if first < 1e-9 else tail + (head - tail) * first])
            runs[-1].append(head if last > 1 - 1e-9 else tail + (head - tail) * last)
        goes_on = last > 1 - 1e-9
    return [np.array(run) for run in runs]


def _inside(
    tail: Floats, head: Floats, centres: Floats, radius: float
) -> list[tuple[float, float]]:
    """Returns the shares of a segment between which its line lies within each circle that it cuts."""
    step, offsets = head - tail, centres - tail
    if (squared := float(step @ step)) == 0:
        return [(0.0, 1.0)]
    middles = offsets @ step / squared
    halves = middles**2 - ((offsets**2).sum(axis=1) - radius**2) / squared
    middles, halves = middles[halves > 0], np.sqrt(halves[halves > 0])
    return list(zip(middles - halves, middles + halves, strict=True))
