"""A mission turned into numbers, once."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Road
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Ground, OpenGround, Place, coordinates
from drone_mothership_planner.world.links import Links
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.roads import RoadNetwork
from drone_mothership_planner.world.zones import Zones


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
    start, or None where the mothership can no longer get there.
    """

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.drones = mission.aircraft
        self.projection = Projection.of(mission)
        # A line's first vertex stands in for its position.
        anchors = [t.lines[0][0] if t.lines else t.position for t in mission.targets]
        self.target_points = self.projection.to_plane(anchors)
        self.location_points = self.projection.to_plane([p.position for p in mission.locations])
        clearance = 1.0 if mission.is_geographic else 0.05
        airborne = [drone.airborne_at for drone in self.drones if drone.airborne_at]
        zones = (
            Zones(mission.zones, self.projection, clearance, airborne) if mission.zones else None
        )
        # Stops that are this near each other may pass for one, given the rounding in a plan.
        self.same_place = 1.1 if mission.is_geographic else 0.05
        self.airspace = Airspace(mission.wind, zones)
        self.flight_models = [FlightModel(drone, self.airspace) for drone in self.drones]

        ship = mission.mothership
        self.roads = self._road_network()
        self.ground: Ground = self.roads or OpenGround(ship.speed)
        self.start: Place | None
        if self.roads:
            self.first, self.last = self.roads.first, self.roads.last
            self.start = self._start_on(self.roads) if ship.at else self.first
        else:
            ends = self.projection.to_plane([ship.at or ship.start, mission.end, ship.start])
            self.first, self.last, self.start = self.ground.nearest_stops(ends)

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

    def open_to_drones(self, places: Sequence[Place]) -> list[Place]:
        """Returns the places that the zones allow, each once."""
        allowed = self.airspace.allow(coordinates(places))
        return list(dict.fromkeys(p for p, ok in zip(places, allowed, strict=True) if ok))

    @property
    def flying_drones(self) -> list[int]:
        """The drones that are faster than the wind."""
        return [number for number, model in enumerate(self.flight_models) if model.can_fly]

    def course_place(self, time: float) -> Place:
        assert self.roads
        return self.roads.links.place(0, self.first.offset + time * self.mission.mothership.speed)

    def course_time(self, place: Place) -> float:
        """Returns when a mothership on a course passes a place."""
        return (place.offset - self.first.offset) / self.mission.mothership.speed

    def _snapped(self, points: Floats) -> list[list[Place]]:
        reach = self._snap_reach
        stops = self.ground.nearest_stops(points)
        if not stops:
            return [[] for _ in points]
        near = lengths(coordinates(stops) - points) <= reach
        if (roads := self.roads) and self.mission.mothership.path:
            return [
                roads.passes(p, reach) if ok else [] for p, ok in zip(points, near, strict=True)
            ]
        return [[stop] if ok else [] for stop, ok in zip(stops, near, strict=True)]

    @property
    def _snap_reach(self) -> float:
        # A point on a road stays on it after rounding, even where nothing may move.
        return max(
            self.mission.mothership.snap_distance, 0.2 if self.mission.is_geographic else 0.01
        )

    def _road_network(self) -> RoadNetwork | None:
        mission, ship = self.mission, self.mission.mothership
        if ship.path:
            links = Links.of_path(Road(path=ship.path, oneway=True), self.projection, ship.speed)
            whole = RoadNetwork(links, links.place(0, 0.0), links.place(0, links.metres[0]))
            if not ship.at:
                return whole
            if not (passes := whole.passes(self.point(ship.at), self._snap_reach)):
                raise InvalidInputError("`mothership.at` is not on `mothership.path`")
            return RoadNetwork(links, passes[0], whole.last)
        if mission.movement != "roads":
            return None
        names = ("`mothership.at`" if ship.at else "`mothership.start`", "`mothership.end`")
        wanted = self.location_points if mission.rendezvous == "locations" else np.empty((0, 2))
        if mission.rendezvous == "targets" or ship.serves_targets:
            wanted = np.concatenate([wanted, self.target_points])
        return RoadNetwork.joining(
            Links.of_roads(mission.roads, self.projection, ship.speed),
            self.projection.to_plane([ship.at or ship.start, mission.end]),
            names,
            self._snap_reach,
            wanted,
        )

    def _start_on(self, roads: RoadNetwork) -> Place | None:
        if self.mission.mothership.path:
            return self.first if self.first.offset == 0 else None
        point = self.point(self.mission.mothership.start)
        place = roads.nearest_place(point)
        return place if math.dist(place.xy, point) <= self._snap_reach else None
