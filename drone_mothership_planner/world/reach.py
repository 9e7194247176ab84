"""What the mothership can serve, and lower bounds on what a drone needs to get somewhere."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.homing import beyond_saving
from drone_mothership_planner.world.wind import least_time_to_segments
from drone_mothership_planner.world.world import World


def flight_margins(world: World, points: Floats) -> Floats:
    """For each point, at most how much energy the best drone has left after flying there and back."""
    margins = np.full(len(points), -np.inf)
    for reach in reaches_of(world) if len(points) else ():
        needed = reach.energy_needed(points, np.zeros(len(points)))
        margins = np.maximum(margins, reach.drone.usable_energy - needed)
    return margins


def reaches_of(world: World) -> list["Reach"]:
    kinds = dict.fromkeys(
        world.drones[n].replace(id="drone", altitude=None)
        for n in world.flying_drones
        if n not in beyond_saving(world)
    )
    return [Reach(world, drone) for drone in kinds]


def mothership_can_serve(world: World, index: int) -> bool:
    mission, target = world.mission, world.mission.targets[index]
    if not mission.mothership.serves_targets or target.drone_only:
        return False
    if mission.movement == "course" and target.service_time > 0:
        return False
    return bool(world.target_places[index])


def needs_flight(world: World, index: int) -> bool:
    """Whether any length of a target's lines is asked for."""
    target = world.mission.targets[index]
    shares = np.array(target.edge_shares or target.coverage)
    return bool((shares * world.edges[index].metres).sum() > 0)


def dock_hop_times(world: World, drone: Drone, docks: Sequence[Place]) -> Floats:
    """Seconds of a sortie with no targets between two docks; infinite beyond one battery."""
    points = coordinates(docks)
    flights = world.airspace.times(drone.speed, points, points)
    return np.where(
        flights <= drone.flight_energy, drone.launch_time + flights + drone.recovery_time, np.inf
    )


class Reach:
    """What one kind of drone needs to get to a point and back."""

    def __init__(self, world: World, drone: Drone) -> None:
        self.world, self.drone = world, drone

    def energy_needed(self, points: Floats, service: Floats) -> Floats:
        """A lower bound, which is sharpened only where the battery is in doubt."""
        drone = self.drone
        service = service * drone.service_factor
        overhead = drone.launch_energy + drone.recovery_energy + service * drone.hover_drain
        spare = drone.usable_energy - overhead
        if self.world.mission.rendezvous == "anywhere":
            needed = overhead + self._flight_from_ground(points, spare)
        else:
            needed = overhead + self._flight_from_places(points, service, spare)
        if drone.airborne_at:
            origin = self.world.point(drone.airborne_at)[None]
            out = self.world.airspace.times(drone.speed, origin, points)[0]
            spent = (1 - drone.battery) * drone.endurance - drone.launch_energy
            needed = np.minimum(needed, overhead + spent + out + self._flight_home(points))
        return needed

    @cached_property
    def _places(self) -> list[Place]:
        world = self.world
        places = world.rendezvous_places
        if world.mission.movement != "stations" or self.drone.airborne_at:
            return places
        if world.first not in places:
            return []
        hops = csgraph.csgraph_from_dense(
            dock_hop_times(world, self.drone, places), null_value=np.inf
        )
        reached = csgraph.dijkstra(hops, indices=places.index(world.first))
        return [place for place, time in zip(places, reached, strict=True) if time < np.inf]

    def _flight_home(self, points: Floats) -> Floats:
        if self.world.mission.rendezvous == "anywhere" or not self._places:
            return np.zeros(len(points))
        homes = coordinates(self._places)
        return self.world.airspace.times(self.drone.speed, points, homes).min(axis=1)

    def _flight_from_ground(self, points: Floats, spare: Floats) -> Floats:
        roads, airspace, speed = self.world.roads, self.world.airspace, self.drone.speed
        if not roads:
            return np.zeros(len(points))
        if not (stops := roads.nearest_stops(points)):
            return np.full(len(points), np.inf)
        metres = lengths(coordinates(stops) - points)
        seconds = 2 * metres / (speed + airspace.wind_speed)
        if airspace.wind_speed:
            air = airspace.air(speed)
            reverse = air._replace(east=-air.east, north=-air.north)
            segments = roads.stoppable.tails, roads.stoppable.heads
            for index in np.flatnonzero(2 * metres / (speed - airspace.wind_speed) > spare):
                ways = (least_time_to_segments(a, points[index], *segments) for a in (air, reverse))
                seconds[index] = sum(ways)
        return seconds

    def _flight_from_places(self, points: Floats, service: Floats, spare: Floats) -> Floats:
        """Flight energy, with the hovering until the mothership gets to the recovery."""
        if not self._places:
            return np.full(len(points), np.inf)
        world, drone, stops = self.world, self.drone, coordinates(self._places)
        out = world.airspace.times(drone.speed, stops, points).T
        back = world.airspace.times(drone.speed, points, stops)
        seconds = out.min(axis=1) + back.min(axis=1)
        waits_free = drone.waiting == "land" or world.mission.mothership.end_is_base
        if waits_free or world.mission.movement in ("stations", "course"):
            return seconds
        rate = min(drone.hover_drain, 1.0)
        round_trip = (out + back).min(axis=1)
        for index in np.flatnonzero((round_trip > spare) & (seconds <= spare)):
            flights = out[index][:, None] + back[index][None, :]
            waits = np.maximum(np.minimum(self._drive_times, 1e12) - flights - service[index], 0)
            seconds[index] = (flights + rate * waits).min()
        return seconds

    @cached_property
    def _drive_times(self) -> Floats:
        return self.world.ground.travel_times(self._places)
