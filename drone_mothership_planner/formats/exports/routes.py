"""A sortie as any autopilot is to fly it: corners with heights above its launch point.

Such heights need no agreement between the terrain's datum and the aircraft's idea of sea level.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from drone_mothership_planner.check.case import Case, SortieTrack
from drone_mothership_planner.check.clearance import profile, within_circles
from drone_mothership_planner.check.drones import waits_for_recovery
from drone_mothership_planner.formats.exports.pace import VERTICAL, Pace
from drone_mothership_planner.formats.exports.sortie_heights import SAME_POINT, SortieHeights
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain

_MOST_RETURN_LINES, _RETURN_LINE_SPACING = 150, 30.0


@dataclass(frozen=True)
class Corner:
    """A point of a route. `speed`, over the ground, and `photo_spacing` are for the leg to it."""

    place: LatLon
    height: float
    speed: float = 0.0
    hold: float = 0.0
    photo_spacing: float = 0.0
    stops: bool = False


@dataclass(frozen=True)
class Route:
    """`landing` is the height of the ground at the end, or None to hold for the pilot."""

    corners: tuple[Corner, ...]
    takes_off: bool
    landing: float | None

    def points(self, earth: Projection | None = None) -> Floats:
        """Returns x, y and the height of each corner, by default in metres from the first."""
        places = [corner.place for corner in self.corners]
        plane = (earth or Projection(places[0])).to_plane(places)
        return np.column_stack([plane, [corner.height for corner in self.corners]])

    @property
    def speeds(self) -> Floats:
        return np.array([corner.speed for corner in self.corners[1:]])

    @property
    def holds(self) -> Floats:
        return np.array([corner.hold for corner in self.corners])

    @property
    def at_rest(self) -> Flags:
        resting = np.array([corner.stops or corner.hold > 0 for corner in self.corners])
        resting[0] |= self.takes_off
        return resting

    @cached_property
    def is_level(self) -> Flags:
        """Whether each leg moves over the ground."""
        return lengths(np.diff(self.points()[:, :2], axis=0)) >= VERTICAL

    def with_speeds(self, speeds: Floats) -> "Route":
        pairs = zip(self.corners[1:], speeds.tolist(), strict=True)
        rest = (replace(corner, speed=speed) for corner, speed in pairs)
        return replace(self, corners=(self.corners[0], *rest))


@dataclass(frozen=True)
class Flight:
    """A sortie of the plan, counted from 1, and its route.

    `home_altitude` is the ground above the datum where it took off, from which heights count.
    From anywhere on the route, a straight line to the rendezvous is clear at `return_height`.
    If `may_be_scanning`, it is in the air, and its last mission may have left the camera running.
    """

    number: int
    track: SortieTrack
    route: Route
    corner_of: Ints  # for each waypoint
    home_altitude: float
    return_height: float
    may_be_scanning: bool = False

    @property
    def name(self) -> str:
        return f"sortie {self.number} ({self.track.drone.id})"

    @property
    def rendezvous_ground(self) -> float:
        return round(float(self.track.ground[-1]) - self.home_altitude, 2)


def earth_of(case: Case) -> Projection:
    """Returns the projection between degrees and the plane in which a plan is judged."""
    mission = case.mission
    return case.world.projection if mission.is_geographic else Projection(mission.origin)


def flights_of(case: Case, home_altitudes: Mapping[str, float] | None = None) -> list[Flight]:
    """Returns the route of each sortie of a valid plan.

    On terrain, `home_altitudes` gives the ground's height where each airborne drone took off,
    in place of that at the launch which `so_far` remembers.
    """
    maker = _RouteMaker(case, home_altitudes or {})
    numbered = zip(case.plan.sortie_numbers, case.sorties, strict=True)
    return [maker.flight(number, track) for number, track in numbered]


class _RouteMaker:
    def __init__(self, case: Case, home_altitudes: Mapping[str, float]) -> None:
        self._case, self._home_altitudes, mission = case, home_altitudes, case.mission
        self._frame, self._heights = MapFrame(mission), SortieHeights(mission)
        self._spacings = {target.id: target.photo_spacing for target in mission.targets}

    def flight(self, number: int, track: SortieTrack) -> Flight:
        case, home = self._case, self._home_altitude(track)
        corners, corner_of, points, seconds = self._corners(track, home)
        landing = round(float(track.ground[-1]) - home, 2)
        route = Route(
            tuple(corners), track.is_launched, None if case.mission.ends_in_hold else landing
        )
        speeds = ground_speeds(points, track.drone.speed, case.mission.wind)
        if case.is_three_dimensional and len(speeds):
            speeds = Pace().of(track.drone).slowed(points, speeds, route.at_rest, seconds)
        clear = math.ceil(self._return_altitude(track, points) - home)
        may_be_scanning = not track.is_launched and any(self._spacings.values())
        route = route.with_speeds(speeds)
        return Flight(number, track, route, corner_of, home, clear, may_be_scanning)

    def _home_altitude(self, track: SortieTrack) -> float:
        if track.is_launched or not self._case.mission.terrain:
            return float(track.ground[0])
        if (name := track.drone.id) in self._home_altitudes:
            return self._home_altitudes[name]
        mission, frame = self._case.mission, self._case.world.projection
        if (begun := mission.so_far.sortie_of(name)) and begun.launched_from:
            # The terrain that was read for the remaining mission need not reach back to the launch.
            launch = frame.to_plane([begun.launched_from])
            if math.isfinite(ground := Terrain(mission, frame, launch).heights(launch)[0]):
                return float(ground)
        raise InvalidInputError(
            f"{name} is already in the air, and counts its heights from where it took off; give "
            f"the `terrain`'s height there, with --home-altitude {name}=METRES or `home_altitudes`"
        )

    def _corners(
        self, track: SortieTrack, home: float
    ) -> tuple[list[Corner], Ints, Floats, Floats]:
        """Returns the corners, each waypoint's corner, their points, and the legs' planned seconds.

        Waypoints in a row at one point in space are merged, and their holds add up.
        """
        case, waypoints = self._case, track.waypoints
        if not (levels := self._heights.levels(track.sortie, track.points)):
            raise InvalidInputError(
                f"{track.drone.id} has no `altitude`, and an autopilot needs one: add it to the mission"
            )
        places = self._frame.to_degrees([waypoint.position for waypoint in waypoints])
        holds = track.depart - track.arrive
        holds[-1], holds[0] = 0.0, 0.0 if track.is_launched else holds[0]
        if track.drone.waiting == "land" and not case.is_three_dimensional:
            holds[waits_for_recovery(case, track)] = 0.0
        corners: list[Corner] = []
        points: list[tuple[float, ...]] = []
        corner_of, seconds, before = np.zeros(len(waypoints), int), [], 0
        for index, altitude, is_own in levels:
            point, hold = (*track.points[index], altitude), max(float(holds[index]), 0.0) * is_own
            taken = float(track.seconds[before:index].sum())
            if points and math.dist(points[-1], point) < SAME_POINT:
                # Time that a plan spends on a leg of no length is a wait.
                hold += taken * (taken > 0.05)
                corners[-1] = replace(corners[-1], hold=corners[-1].hold + hold)
            else:
                waypoint = waypoints[index]
                is_scan = waypoint.action == "scan" and index > before
                is_scan = is_scan and math.dist(points[-1][:2], point[:2]) >= VERTICAL
                spacing = self._spacings[waypoint.target or ""] if is_scan else None
                corners.append(Corner(places[index], altitude - home, 0.0, hold, spacing or 0.0))
                points.append(point)
                seconds.append(taken)
            before = index
            if is_own:
                corner_of[index] = len(corners) - 1
        return corners, corner_of, np.array(points), np.array(seconds[1:])

    def _return_altitude(self, track: SortieTrack, points: Floats) -> float:
        """Returns an altitude that clears the ground and the structures on every straight way back."""
        case, highest = self._case, float(points[-1, 2])
        along = np.concatenate([[0.0], np.cumsum(lengths(np.diff(points[:, :2], axis=0)))])
        count = min(int(along[-1] / _RETURN_LINE_SPACING) + 2, _MOST_RETURN_LINES)
        marks = np.linspace(0, along[-1], count)
        tails = np.column_stack(
            [*(np.interp(marks, along, points[:, n]) for n in (0, 1)), marks * 0]
        )
        heads = np.tile([*points[-1, :2], 0.0], (count, 1))
        if case.mission.terrain:
            ground = -profile(case.terrain, tails, heads).heights
            highest = max(highest, np.nanmax(ground) + track.drone.band[0])
        tall = [n for n, target in enumerate(case.mission.targets) if target.structure_height]
        if tall:
            centres = case.world.target_points[tall]
            radii = np.array([case.mission.targets[n].structure_radius for n in tall])
            reach = radii + along[-1] / (count - 1) / 2
            passed = np.unique(within_circles(tails, heads, centres, reach).things)
            tops = np.array([case.mission.targets[tall[n]].structure_height for n in passed])
            tops = tops + case.terrain.heights(centres[passed]) + STRUCTURE_CLEARANCE
            highest = np.nanmax([highest, *tops])
        return float(highest)


def ground_speeds(points: Floats, airspeed: float, wind: Wind) -> Floats:
    """Returns each leg's speed over the ground, which is what an autopilot holds in a wind."""
    steps = np.diff(points[:, :2], axis=0)
    east, north = (steps / np.maximum(lengths(steps), 1e-9)[:, None]).T
    crosswind = wind.east * north - wind.north * east
    speeds = wind.east * east + wind.north * north
    return np.maximum(speeds + np.sqrt(np.maximum(airspeed**2 - crosswind**2, 0)), 0.1)
