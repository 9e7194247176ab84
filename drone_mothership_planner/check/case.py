"""A plan laid out in the flat frame, with the format's tolerances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from drone_mothership_planner.model.clock import moment
from drone_mothership_planner.model.places import Zone
from drone_mothership_planner.model.plan import Plan, Sortie, Waypoint
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.terrain import Terrain
from drone_mothership_planner.world.world import World

# The metres by which a height above the ground may be off.
HEIGHT_ROUNDING = 0.5


@dataclass(frozen=True)
class Violation:
    """A broken rule. `rule` is a short, stable name, most often that of the mission's setting."""

    rule: str
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message} [{self.rule}]"


Violations = Iterator[Violation]


class Track:
    """The waypoints of the mothership or of one sortie."""

    def __init__(self, name: str, waypoints: Sequence[Waypoint], world: World) -> None:
        self.name, self.waypoints = name, waypoints
        self.points = world.projection.to_plane([point.position for point in waypoints])
        self.arrive = np.array([point.arrive for point in waypoints])
        self.depart = np.array([point.depart for point in waypoints])
        self.steps = np.diff(self.points, axis=0)
        self.metres = np.hypot(*self.steps.T)
        self.seconds = self.arrive[1:] - self.depart[:-1]

    def broken(self, rule: str, index: int, message: str) -> Violation:
        return Violation(rule, f"{self.name}, waypoint {index % len(self.waypoints)}", message)

    def point_at(self, time: float | Floats) -> Floats:
        times, east, north = self.timeline
        return np.array([np.interp(time, times, east), np.interp(time, times, north)])

    def points_during(self, begin: float, end: float) -> Floats:
        times, east, north = self.timeline
        inside = slice(*times.searchsorted([begin, end]))
        ends = [self.point_at(begin), self.point_at(end)]
        return np.concatenate([ends, np.column_stack([east[inside], north[inside]])])

    @cached_property
    def timeline(self) -> tuple[Floats, Floats, Floats]:
        times = np.maximum.accumulate(np.column_stack([self.arrive, self.depart]).ravel())
        return times, np.repeat(self.points[:, 0], 2), np.repeat(self.points[:, 1], 2)


class SortieTrack(Track):
    """One sortie. In two dimensions its `altitudes`, and the `ground` beneath them, are all 0."""

    def __init__(self, number: int, sortie: Sortie, drone: Drone, world: World) -> None:
        super().__init__(f"sortie {number} ({sortie.drone})", sortie.waypoints, world)
        self.sortie, self.drone = sortie, drone
        self.is_launched = sortie.waypoints[0].action == "launch"
        self.altitudes = self.ground = np.zeros(len(self.points))

    @property
    def climb_seconds(self) -> Floats:
        """The least time for the climb to each waypoint; to the first, that is the launch's."""
        below = self.ground[0] if self.is_launched else self.altitudes[0]
        rises = np.fmax(np.diff(self.altitudes, prepend=below), 0.0)
        return rises / (self.drone.climb_rate or np.inf)

    @property
    def descent_seconds(self) -> Floats:
        """The least time for the descent from each waypoint; from the last, that is the recovery's."""
        drops = np.fmax(-np.diff(self.altitudes, append=self.ground[-1]), 0.0)
        return drops / (self.drone.descent_rate or np.inf)


class Case:
    def __init__(self, world: World, plan: Plan) -> None:
        self.world, self.mission, self.plan = world, world.mission, plan
        self.ship = world.mission.mothership
        self.near = 0.5 if self.mission.is_geographic else 0.02
        self.relative = 1e-3 if self.mission.is_geographic else 1e-5
        self.track = Track("the mothership", plan.mothership, world)
        drones = {drone.id: drone for drone in world.drones}
        self.sorties = [
            SortieTrack(number, sortie, drones[sortie.drone], world)
            for number, sortie in enumerate(plan.sorties)
        ]
        self.sorties_of: dict[str, list[SortieTrack]] = {drone: [] for drone in drones}
        for sortie in sorted(
            self.sorties, key=lambda s: (s.is_launched, s.arrive[0], s.depart[-1])
        ):
            self.sorties_of[sortie.drone.id].append(sortie)
        self.index_of = {target.id: index for index, target in enumerate(self.mission.targets)}
        self.is_three_dimensional = self.mission.is_three_dimensional
        for sortie in self.sorties if self.is_three_dimensional else ():
            sortie.altitudes = np.array([point.altitude for point in sortie.waypoints])
            sortie.ground = self.terrain.heights(sortie.points)

    @cached_property
    def terrain(self) -> Terrain:
        """The world's terrain, unless the plan flies beyond the part of it that was read."""
        points = np.concatenate([sortie.points for sortie in self.sorties])
        if not np.isnan(self.world.terrain.heights(points)).any():
            return self.world.terrain
        return Terrain(self.mission, self.world.projection, points)

    @cached_property
    def zones(self) -> list[tuple[Zone, shapely.Geometry]]:
        """Each zone and its shape, eased by the rounding of a position."""
        zones, found = self.world.zones, []
        for zone, shape in zones.shapes if zones else ():
            eased = shape.buffer(-self.near if zone.kind == "no_fly" else self.near)
            shapely.prepare(eased)
            found.append((zone, eased))
        return found

    def place(self, point: Floats) -> str:
        return self.world.projection.name_of(point)

    def moment(self, seconds: float, spec: str = "g") -> str:
        """Names a time in seconds, and by the clock if the mission has one."""
        return moment(self.mission.start_time, seconds, spec)

    def leeway(self, seconds: float) -> float:
        """Returns the error that the format allows on a span of time this long."""
        return 0.01 + self.relative * abs(seconds)

    def is_near(self, a: Floats | Sequence[float], b: Floats | Sequence[float]) -> bool:
        return bool(np.hypot(a[0] - b[0], a[1] - b[1]) <= self.near)

    @staticmethod
    def obstacles(world: World, plan: Plan) -> list[Violation]:
        """Lists the faults that leave nothing to measure."""
        mission, found = world.mission, []
        waypoints = [*plan.mothership, *(p for sortie in plan.sorties for p in sortie.waypoints)]
        if any(type(p.position) is not type(mission.mothership.start) for p in waypoints):
            found.append(
                Violation("frame", "the plan", "its kind of position is not the mission's")
            )
        if bool(plan.mothership) == (mission.movement == "stations"):
            fault = "has waypoints, but does not exist" if plan.mothership else "has no waypoints"
            found.append(Violation("movement", "the mothership", fault))
        for kind, named, known in (
            ("drone", [*(s.drone for s in plan.sorties), *plan.stranded], world.drones),
            (
                "target",
                [*(p.target for p in waypoints), *(u.target for u in plan.unserved)],
                mission.targets,
            ),
        ):
            unknown = set(named) - {item.id for item in known} - {None}
            found += [
                Violation(f"unknown_{kind}", f"{kind} {name}", "is not in the mission")
                for name in sorted(map(str, unknown))
            ]
        for number, sortie in enumerate(plan.sorties if mission.is_three_dimensional else ()):
            if lacking := [n for n, p in enumerate(sortie.waypoints) if p.altitude is None]:
                where = f"sortie {number} ({sortie.drone}), waypoint {lacking[0]}"
                fault = "has no `altitude`, but the mission is three-dimensional"
                found.append(Violation("altitude", where, fault))
        return found


def common_violations(track: Track) -> Violations:
    """Checks the rules that hold for the waypoints of every vehicle."""
    for index in np.flatnonzero(track.depart < track.arrive - 0.01):
        yield track.broken("time", int(index), "departs before it arrives")
    for index in np.flatnonzero(track.seconds < -0.01):
        yield track.broken("time", int(index) + 1, "arrives before it left the waypoint before")
    if track.arrive[0] < -0.01:
        yield track.broken("time", 0, "is before time 0")
    for number, point in enumerate(track.waypoints):
        if (point.target is None) == (point.action in ("serve", "scan")):
            yield track.broken(
                "action", number, "`serve` and `scan`, and no others, carry a `target`"
            )
