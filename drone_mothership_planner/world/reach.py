"""Proofs that a target cannot be served, in words for the user.

Every estimate here is a lower bound, so a target with no reason may still prove too hard.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.arrays import Floats
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.world.geometry import between, distance_to_segments, lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.homing import beyond_saving
from drone_mothership_planner.world.wind import least_time_to_segments
from drone_mothership_planner.world.world import World

_ROUNDING = 1e-7
# Lines are judged at about this many points in all, and at least at two on each edge.
_LINE_SAMPLES = 4000


def unreachable_targets(world: World) -> dict[int, str]:
    """The reason for each target that no plan can serve."""
    reasons = _too_late(world)
    open_points = [
        index
        for index, target in enumerate(world.mission.targets)
        if target.position and not mothership_can_serve(world, index)
    ]
    reaches = _reaches(world)
    if not reaches:
        needed = [index for index in world.edges if needs_flight(world, index)]
        return reasons | dict.fromkeys(open_points + needed, _why_no_drone_flies(world))
    reasons |= _far_points(world, reaches, open_points) | _beyond_the_course(world, open_points)
    for index in world.edges:
        if reason := _why_not_scanned(world, reaches, index):
            reasons[index] = reason
    return reasons


def flight_margins(world: World, points: Floats) -> Floats:
    """For each point, at most how much energy the best drone has left after flying there and back."""
    margins = np.full(len(points), -np.inf)
    for reach in _reaches(world) if len(points) else ():
        needed = reach.energy_needed(points, np.zeros(len(points)))
        margins = np.maximum(margins, reach.drone.usable_energy - needed)
    return margins


def _reaches(world: World) -> list["_Reach"]:
    kinds = dict.fromkeys(
        world.drones[n].replace(id="drone", altitude=None)
        for n in world.flying_drones
        if n not in beyond_saving(world)
    )
    return [_Reach(world, drone) for drone in kinds]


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


def ferry_times(world: World, drone: Drone, docks: Sequence[Place]) -> Floats:
    """Seconds of a sortie with no targets between two docks; infinite beyond one battery."""
    points = coordinates(docks)
    flights = world.airspace.times(drone.speed, points, points)
    return np.where(
        flights <= drone.flight_energy, drone.launch_time + flights + drone.recovery_time, np.inf
    )


class _Reach:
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
        hops = csgraph.csgraph_from_dense(ferry_times(world, self.drone, places), null_value=np.inf)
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


def _why_no_drone_flies(world: World) -> str:
    if not world.drones:
        return "the mission has no drones, and the mothership cannot serve it"
    if world.flying_drones:
        return "every drone that could fly to it is stranded"
    return (
        f"the wind of {world.airspace.wind_speed:.3g} m/s is too strong for every drone; "
        f"the highest airspeed is {max(drone.speed for drone in world.drones):g} m/s"
    )


def _far_points(world: World, reaches: list[_Reach], indexes: list[int]) -> dict[int, str]:
    points = world.target_points[indexes]
    service = np.array([world.mission.targets[index].service_time for index in indexes])
    needed = np.array([reach.energy_needed(points, service) for reach in reaches])
    usable = np.array([reach.drone.usable_energy for reach in reaches])
    shortfall = needed - usable[:, None]
    allowed = world.airspace.allow(points)
    reasons = {}
    for column in np.flatnonzero((shortfall.min(axis=0) > _ROUNDING) | ~allowed):
        best = shortfall[:, column].argmin()
        if world.airspace.zones and not allowed[column]:
            reasons[indexes[column]] = f"lies {world.airspace.zones.barring(points[column])}"
        else:
            reasons[indexes[column]] = _short_of_battery(world, needed[best, column], usable[best])
    return reasons


def _beyond_the_course(world: World, indexes: list[int]) -> dict[int, str]:
    """Where a mothership that never stops leaves no time for a sortie, or outruns it."""
    mission, ship, drones = world.mission, world.mission.mothership, world.drones
    if mission.movement != "course" or ship.end_is_base or any(d.airborne_at for d in drones):
        return {}
    lasts = world.course_time(world.last)
    if (handling := min(d.launch_time + d.recovery_time for d in drones)) > lasts + _ROUNDING:
        return dict.fromkeys(
            indexes,
            f"a launch and a recovery take {handling:g} s, and the course ends at {lasts:.0f} s",
        )
    first, last = np.array([world.first.xy, world.last.xy])
    is_straight = lasts * ship.speed <= lengths(last - first) + _ROUNDING
    if not is_straight or max(d.speed for d in drones) + world.airspace.wind_speed > ship.speed:
        return {}
    aside = distance_to_segments(world.target_points[indexes], first, last)
    return dict.fromkeys(
        (index for index, metres in zip(indexes, aside, strict=True) if metres > 1),
        f"the mothership keeps a straight course at {ship.speed:g} m/s and no drone is faster, "
        "so one that flies there cannot catch it up again",
    )


def _short_of_battery(world: World, needed: float, usable: float) -> str:
    if needed == np.inf:
        return "no flight leads to it from a place where a drone can be launched and recovered"
    origin = {
        "locations": " from the nearest location",
        "targets": " from the nearest stop",
        "anywhere": " from the nearest road" if world.mission.movement == "roads" else "",
    }[world.mission.rendezvous]
    return (
        f"needs {needed:.0f} s of flight{origin}; a battery gives {usable:.0f} s, "
        f"which is {max(needed - usable, 0.1):.{int(needed - usable < 10)}f} s short"
    )


def _why_not_scanned(world: World, reaches: list[_Reach], index: int) -> str | None:
    if not needs_flight(world, index):
        return None
    target, edges = world.mission.targets[index], world.edges[index]
    metres = edges.metres
    wanted = metres * np.array(target.edge_shares or target.coverage)

    def falls_short(available: Floats) -> bool:
        lack = wanted - available
        return bool((lack.max() if target.edge_shares else lack.sum()) > 0.01)

    if zones := world.airspace.zones:
        shares = [sum(b - a for a, b in zones.flyable_shares(*e)) for e in zip(*edges, strict=True)]
        if falls_short(open_metres := metres * np.array(shares)):
            return (
                f"zones keep drones from {(metres - open_metres).sum():.0f} m of its lines, "
                "which leaves too little for its coverage"
            )

    count = max(2, _LINE_SAMPLES // sum(len(own.tails) for own in world.edges.values()))
    samples = between(edges.tails[:, None], edges.heads[:, None], np.linspace(0, 1, count))
    points = samples.reshape(-1, 2)
    in_reach = np.zeros((len(metres), count), bool)
    near_reach = in_reach.copy()
    shortfalls = []
    for reach in reaches:
        drone, wind = reach.drone, world.airspace.wind_speed
        needed = reach.energy_needed(points, np.zeros(len(points))).reshape(-1, count)
        in_reach |= needed <= drone.usable_energy + _ROUNDING
        # Between two samples the need can dip by this much at most.
        dip = 2 * metres[:, None] / (count - 1) / (drone.speed - wind)
        near_reach |= needed - dip <= drone.usable_energy
        whole = drone.launch_energy + drone.recovery_energy + wanted.sum() / (drone.speed + wind)
        shortfalls.append((whole - drone.usable_energy, whole, drone.usable_energy))
    barred = ~world.airspace.allow(points).reshape(-1, count)
    possible = (near_reach | barred)[:, 1:] | (near_reach | barred)[:, :-1]
    is_whole = wanted >= metres
    if falls_short(metres * possible.mean(axis=1)) or not (in_reach | barred)[is_whole].all():
        return (
            f"about {(metres * (~in_reach).mean(axis=1)).sum():.0f} m of its lines are beyond "
            "one battery from any place where a drone can be launched and recovered"
        )
    lack, whole, usable = min(shortfalls)
    if target.one_sortie and lack > _ROUNDING:
        return (
            f"needs at least {whole:.0f} s of flight in one sortie; a battery gives {usable:.0f} s"
        )
    return None


def _too_late(world: World) -> dict[int, str]:
    """Point targets that even the fastest vehicle, going straight, misses."""
    mission, ship = world.mission, world.mission.mothership
    speeds = [drone.speed + world.airspace.wind_speed for drone in world.drones]
    top_speed = max([*speeds, 0.0 if mission.movement == "stations" else ship.speed, 1e-3])
    origins: list[Any] = [
        world.first.xy,
        *(world.point(d.airborne_at) for d in world.drones if d.airborne_at),
    ]
    slack = ship.snap_distance if world.roads and ship.serves_targets else 0.0
    out = np.min([lengths(world.target_points - origin) for origin in origins], axis=0)
    back, course_ends = lengths(world.target_points - world.last.xy), np.inf
    if mission.movement == "course":
        course_ends = world.course_time(world.last)
        back = lengths(
            world.target_points - coordinates(world.ground.nearest_stops(world.target_points))
        )
    out, back = (np.maximum(metres - slack, 0) / top_speed for metres in (out, back))
    factor = min([1.0, *(drone.service_factor for drone in world.drones)])
    reasons = {}
    for index, target in enumerate(mission.targets):
        if not target.position:
            continue
        opens, closes = target.window or (0.0, np.inf)
        finish = max(out[index], opens) + target.service_time * factor + back[index]
        if out[index] > closes + _ROUNDING:
            reasons[index] = (
                f"its window closes at {closes:.0f} s, "
                f"and no vehicle gets there before {out[index]:.0f} s"
            )
        elif finish > course_ends + _ROUNDING:
            reasons[index] = (
                f"serving it takes until at least {finish:.0f} s, and the course ends at {course_ends:.0f} s"
            )
        elif mission.max_duration and finish > mission.max_duration + _ROUNDING:
            reasons[index] = (
                f"serving it takes the mission at least {finish:.0f} s, "
                f"and `max_duration` is {mission.max_duration:g} s"
            )
    return reasons
