"""A mission turned into numbers, once."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from drone_mothership_planner.model.errors import InfeasibleError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.packs import Pool
from drone_mothership_planner.model.places import Zone
from drone_mothership_planner.model.plan import Sortie
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.sentinels import UNLIMITED
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.areas.closed_air import ClosedAir
from drone_mothership_planner.world.areas.fitting import with_fitted_lanes
from drone_mothership_planner.world.barred_ground import BarredGround
from drone_mothership_planner.world.barriers import Barriers
from drone_mothership_planner.world.dock_cover import dock_cover
from drone_mothership_planner.world.fleet_models import spatial_models
from drone_mothership_planner.world.flight_model import OWN_HEIGHT, FlightModel
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Ground, OpenGround, Place, coordinates
from drone_mothership_planner.world.landscape import structures_of
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.snapping import road_network, snap_reach, start_on
from drone_mothership_planner.world.spatial_model import may_pass_under
from drone_mothership_planner.world.terrain import Terrain
from drone_mothership_planner.world.wires import Wires
from drone_mothership_planner.world.zones import Zones

# Terrain is read this many metres round the work, and up to so far for roads and detours beside it.
_TERRAIN_MARGIN, _LONGEST_DETOUR = 200.0, 5000.0


class Edges(NamedTuple):
    """The edges of a target's lines, in the mission's order."""

    tails: Floats
    heads: Floats

    @property
    def metres(self) -> Floats:
        return lengths(self.heads - self.tails)


class World:
    """The mission as numbers.

    Targets and drones are known by their index in `mission.targets` and in `drones`.

    The mothership is at `first` at time 0 and finishes at `last`. `start` is the mission's own
    start, or None where the mothership can no longer get there. `zones` holds the drones' zones, and
    `airspace` only those that no drone may pass under. `ground` keeps to the mothership's
    `barriers`; `bare_ground`, on which places snap, lacks all but the closed roads.
    """

    def __init__(self, mission: Mission, traffic: Sequence[Sortie] = ()) -> None:
        self.traffic = traffic  # other crews' sorties, from which to keep `separation` too
        self.projection = Projection.of(mission)
        self.mission = mission = with_fitted_lanes(mission)
        self.drones = mission.aircraft
        # Kept here, as the mission's own property looks at every target.
        self.is_three_dimensional = mission.is_three_dimensional
        # A line's first vertex stands in for its position.
        anchors = [t.lines[0][0] if t.lines else t.position for t in mission.targets]
        self.target_points = self.projection.to_plane(anchors)
        self.location_points = self.projection.to_plane([p.position for p in mission.locations])
        # Stops that are this near each other may pass for one, given the rounding in a plan.
        self.same_place = 1.1 if mission.is_geographic else 0.05
        # Airborne drones for which the planner has found no way back within their `link_range`.
        self.beyond_link: set[int] = set()
        # Whether a target may be in range of the mothership only as that drives by.
        self.counts_on_passing = True
        self._airspaces: dict[object, Airspace] = {}
        self.zones = self._airspace_of(mission.air_zones).zones
        walls = tuple(
            z
            for z in mission.air_zones
            if not (z.floor and any(may_pass_under(d, z, not mission.terrain) for d in self.drones))
        )
        self.airspace = self._airspace_of(walls, self.drones)
        ship = mission.mothership
        self.barriers = Barriers(mission, self.projection)
        self._refuse_barred_ends(self.projection.to_plane([ship.start, mission.end]))
        self.wires = Wires(mission, self.projection)
        roads = road_network(mission, self.barriers, self.location_points, self.target_points)
        self.bare_ground: Ground = roads or OpenGround(ship.speed)
        self.roads = roads and roads.keeping_off(self.barriers, self.wires)
        self.ground: Ground = self.roads or self.bare_ground
        self.start: Place | None
        if self.roads:
            self.first, self.last = self.roads.first, self.roads.last
            self.start = start_on(self.roads, mission, self.projection) if ship.at else self.first
            self._refuse_barred_ends(coordinates([self.first, self.last]), "the road at ")
            if ship.path:
                self.barriers.refuse_to_follow(self.roads.usable)
        else:
            ends = self.projection.to_plane([ship.at or ship.start, mission.end, ship.start])
            self.first, self.last, self.start = self.ground.nearest_stops(ends)
            if self.barriers:
                self.ground = self._barred_ground()
        self.terrain = self._read_terrain()
        self.structures = structures_of(mission, self.terrain, self.target_points)
        self.flight_models = (
            spatial_models(
                mission,
                self.terrain,
                self.structures,
                self.zones,
                self._airspace_of,
                self._may_meet_in,
            )
            if mission.is_three_dimensional
            else [FlightModel(drone, self._airspace_of(walls, [drone])) for drone in self.drones]
        )

    def point(self, position: Position) -> Floats:
        return self.projection.to_plane([position])[0]

    @cached_property
    def edges(self) -> dict[int, Edges]:
        """The edges of each target that has lines."""
        found = {}
        for index, target in enumerate(self.mission.targets):
            if target.lines:
                lines = [self.projection.to_plane(line) for line in target.lines]
                found[index] = Edges(
                    np.concatenate([line[:-1] for line in lines]),
                    np.concatenate([line[1:] for line in lines]),
                )
        return found

    def wanted_metres(self, target: int) -> Floats:
        """Returns each edge's length times the share of it that is asked for."""
        own = self.mission.targets[target]
        return self.edges[target].metres * np.array(own.edge_shares or own.coverage)

    @cached_property
    def pools(self) -> tuple[Pool, ...]:
        return self.mission.pools

    @cached_property
    def link_ranges(self) -> list[float]:
        """How far from the mothership each drone may be. Between docks its airspace sees to that."""
        is_docked = self.mission.movement == "stations"
        return [
            math.inf if is_docked else self.within(d.link_range or math.inf) for d in self.drones
        ]

    @property
    def shortest_link(self) -> float:
        """The least of the `link_ranges`; infinite if no drone has one."""
        return min(self.link_ranges, default=math.inf)

    def within(self, metres: float) -> float:
        """Returns a distance that is no more than this in a checker's flat frame too."""
        return max(metres * 0.9999 - 0.2, 0.0) if self.mission.is_geographic else metres

    @cached_property
    def closed_air(self) -> ClosedAir:
        return ClosedAir(self.mission, self.projection)

    @cached_property
    def location_places(self) -> list[list[Place]]:
        """Where the mothership stands at each location: nowhere, or on a path maybe twice."""
        return self._snapped(self.location_points)

    @cached_property
    def target_places(self) -> list[list[Place]]:
        """The same for each target; a target with lines has none."""
        places = self._snapped(self.target_points)
        return [[] if index in self.edges else own for index, own in enumerate(places)]

    @cached_property
    def rendezvous_places(self) -> list[Place]:
        """The fixed places for launches and recoveries. With `anywhere`, only the two ends."""
        places = [p for p in (self.start, self.last) if p and self.ground.allows_stop(p)]
        if self.mission.rendezvous == "locations":
            places += [place for own in self.location_places for place in own]
        elif self.mission.rendezvous == "targets":
            places += [place for own in self.target_places for place in own]
        return self.open_to_drones(places)

    @cached_property
    def target_heights(self) -> Floats:
        """The height above the ground at which each target is flown, or OWN_HEIGHT."""
        asks = self.is_three_dimensional
        return np.array([(asks and t.altitude) or OWN_HEIGHT for t in self.mission.targets], float)

    @property
    def pads(self) -> int:
        """How many launches and recoveries may overlap. Under `separation` that is one."""
        return 1 if self.mission.separation else self.mission.mothership.pads or UNLIMITED

    def earlier_recoveries(self, points: Floats) -> Ints:
        """Counts, for each point, the recoveries there that came before time 0."""
        counts = np.zeros(len(points), np.int64)
        for earlier in self.projection.to_plane(self.mission.so_far.recoveries):
            counts += np.hypot(*(points.reshape(-1, 2) - earlier).T) <= self.same_place
        return counts

    def allows_rendezvous(self, points: Floats) -> Flags:
        """Returns whether zones, barriers, structures, wires and terrain allow a launch at each point."""
        allowed = self.airspace.allow(points) & ~np.isnan(self.terrain.heights(points))
        allowed &= self.wires.allow(points)
        if self.barriers:
            allowed &= self.allows_standing(points)
        return allowed & ~self.structure_radii_at(points).astype(bool)

    def structure_radii_at(self, points: Floats) -> Floats:
        """Returns the radius of the widest structure whose circle holds each point, or 0."""
        found = np.zeros(len(points))
        for radius, centres in self._structures_by_radius if len(points) else ():
            found[centres.query(points, distance_upper_bound=2 * radius)[0] <= radius] = radius
        return found

    def allows_standing(self, points: Floats) -> Flags:
        """Returns whether the barriers let the mothership stand at each point, serving nothing."""
        return (self.ground if isinstance(self.ground, BarredGround) else self.barriers).allow(
            points
        )

    def allows_serving(self, target: int) -> bool:
        """Returns whether the mothership can get to a target, and stand there to serve it."""
        points = coordinates(self.target_places[target][:1])
        if not (self.barriers and len(points)):
            return len(points) > 0
        is_closed = isinstance(self.ground, BarredGround) and not len(self.ground.gates(points[0]))
        return not is_closed and bool(self.barriers.allow(points, target)[0])

    def open_to_drones(self, places: Sequence[Place]) -> list[Place]:
        """Returns the places that allow a rendezvous, each once."""
        allowed = self.allows_rendezvous(coordinates(places))
        return list(dict.fromkeys(p for p, ok in zip(places, allowed, strict=True) if ok))

    @property
    def flying_drones(self) -> list[int]:
        """The drones that are faster than the wind, and that `max_wind` does not keep aboard."""
        return [number for number, model in enumerate(self.flight_models) if model.can_fly]

    def course_place(self, time: float) -> Place:
        assert self.roads
        return self.roads.links.place(0, self.first.offset + time * self.mission.mothership.speed)

    def course_time(self, place: Place) -> float:
        """Returns when a mothership on a course passes a place."""
        return (place.offset - self.first.offset) / self.mission.mothership.speed

    def _may_meet_in(self, shape: shapely.Polygon) -> bool:
        """Returns whether a launch or a recovery may lie within a shape, or at its edge."""
        if self.mission.rendezvous != "anywhere":
            places = shapely.multipoints(coordinates(self.rendezvous_places))
        elif self.roads:
            links = self.roads.stoppable
            places = shapely.multilinestrings(np.stack([links.tails, links.heads], axis=1))
        else:
            return True
        return bool(shape.buffer(1.0, join_style="mitre").intersects(places))

    def _snapped(self, points: Floats) -> list[list[Place]]:
        reach = snap_reach(self.mission)
        stops = self.bare_ground.nearest_stops(points)
        if not stops:
            return [[] for _ in points]
        near = lengths(coordinates(stops) - points) <= reach
        if (roads := self.roads) and self.mission.mothership.path:
            return [
                roads.passes(p, reach) if ok else [] for p, ok in zip(points, near, strict=True)
            ]
        return [[stop] if ok else [] for stop, ok in zip(stops, near, strict=True)]

    def _refuse_barred_ends(self, points: Floats, where: str = "") -> None:
        # In a replan the start is behind it, and it may have strayed from where it should be.
        if not self.mission.mothership.at:
            self.barriers.refuse_to_stand(points[0], f"{where}`mothership.start`")
        self.barriers.refuse_to_stand(points[1], f"{where}`mothership.end`")

    def _barred_ground(self) -> BarredGround:
        ship = self.mission.mothership
        ground = BarredGround(self.barriers, ship.speed, self.first if ship.at else None, self.last)
        ends = coordinates([self.first, self.last])
        if self.first != self.last and not all(len(ground.gates(point)) for point in ends):
            raise InfeasibleError(
                f"no plan exists (proven): its zones or its `stand_off` leave no way from "
                f"`mothership.{'at' if ship.at else 'start'}` to `mothership.end`"
            )
        return ground

    @cached_property
    def _structures_by_radius(self) -> list[tuple[float, KDTree]]:
        centres, radii = self.structures[:, :2], self.structures[:, 3]
        return [(own, KDTree(centres[radii == own])) for own in np.unique(radii).tolist()]

    def _airspace_of(self, walls: tuple[Zone, ...], drones: Sequence[Drone] = ()) -> Airspace:
        """Returns the air in which some zones are walls and, between docks, these drones have a link."""
        mission, radius = self.mission, math.inf
        if mission.movement == "stations":
            radius = max((drone.link_range or math.inf for drone in drones), default=math.inf)
        if (walls, radius) not in self._airspaces:
            clearance = self.projection.clearance
            airborne = [drone.airborne_at for drone in self.drones if drone.airborne_at]
            zones, cover = None, None
            if radius < math.inf:
                to_plane = self.projection.to_plane
                ends = to_plane([mission.mothership.start, mission.end])
                docks = np.concatenate([self.location_points, ends])
                cover = dock_cover(
                    docks, self.within(radius), self.target_points, to_plane(airborne)
                )
            if walls or cover:
                zones = Zones(walls, self.projection, clearance, airborne, link_cover=cover)
            self._airspaces[walls, radius] = Airspace(mission.wind, zones)
        return self._airspaces[walls, radius]

    def _read_terrain(self) -> Terrain:
        """Reads the ground wherever a drone may fly, and refuses work that lies over no data."""
        mission = self.mission
        if not mission.terrain:
            return Terrain(mission, self.projection, self.target_points)
        named = [(name, p) for name, own in mission.work_positions() for p in own]
        points = self.projection.to_plane([position for _, position in named])
        beyond = [coordinates(self.ground.nearest_stops(points))]
        margin = _TERRAIN_MARGIN + 2 * (mission.separation.horizontal if mission.separation else 0)
        reach = min(
            max((FlightModel(drone).flight_range for drone in self.drones), default=0.0),
            _LONGEST_DETOUR,
        )
        if self.roads and mission.rendezvous == "anywhere":
            beyond.append(self.roads.stoppable.tails)
        if self.zones:
            beyond += [shapely.get_coordinates(shape) for _, shape in self.zones.shapes]
        near = np.clip(
            np.concatenate(beyond), points.min(axis=0) - reach, points.max(axis=0) + reach
        )
        terrain = Terrain(
            mission, self.projection, np.concatenate([points, beyond[0], near]), margin
        )
        for index in np.flatnonzero(np.isnan(terrain.heights(points))):
            if named[index][0].startswith(("target", "drone")):
                raise terrain.no_data_error(points[index], named[index][0])
        return terrain
