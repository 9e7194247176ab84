"""What the mothership can serve, and lower bounds on what a drone needs to get somewhere."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.numerics.sentinels import capped
from drone_mothership_planner.world.barred_ground import BarredGround
from drone_mothership_planner.world.docks import dock_hop_times
from drone_mothership_planner.world.flight_model import OWN_HEIGHT, FlightModel
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.homing import beyond_saving, only_lands
from drone_mothership_planner.world.link_reach import beyond_range, metres_from_stops
from drone_mothership_planner.world.world import World


def flight_margins(world: World, points: Floats, link_share: float = 1.0) -> Floats:
    """Bounds the energy that the best drone has left after flying to each point and back.

    There is none beyond `link_share` of its `link_range`.
    """
    margins = np.full(len(points), -np.inf)
    for reach in reaches_of(world) if len(points) else ():
        needed = reach.energy_needed(points, np.zeros(len(points)))
        if link_share < 1 and reach.drone.link_range:
            needed[beyond_range(world, link_share * reach.drone.link_range, points) > 0] = np.inf
        margins = np.maximum(margins, reach.model.usable_energy - needed)
    return margins


def reaches_of(world: World) -> list["Reach"]:
    """Returns a `Reach` for each kind of drone that can work."""
    kinds = {
        (
            world.drones[n].replace(id="drone", altitude=None),
            world.flight_models[n].kind,
        ): world.flight_models[n]
        for n in world.flying_drones
        if n not in beyond_saving(world) and not only_lands(world, n)
    }
    return [Reach(world, model) for model in kinds.values()]


def mothership_can_serve(world: World, index: int) -> bool:
    mission, target = world.mission, world.mission.targets[index]
    if not mission.mothership.serves_targets or target.drone_only:
        return False
    if mission.movement == "course" and target.service_time > 0:
        return False
    return world.allows_serving(index)


def needs_flight(world: World, index: int) -> bool:
    """Returns whether any length of a target's lines is asked for."""
    return bool(world.wanted_metres(index).sum() > 0)


def why_beyond_the_link(
    world: World, reaches: list["Reach"], points: Floats, subject: str
) -> str | None:
    """Gives the greatest shortfall, if some of these points are out of every drone's range."""
    radius = max(reach.drone.link_range or math.inf for reach in reaches)
    if radius == math.inf or not 1e-9 < beyond_range(world, radius, points).max() < math.inf:
        return None
    if (metres := metres_from_stops(world, points).max()) == math.inf:
        return None
    place = {"stations": "dock", "course": "point of the course"}.get(
        world.mission.movement, "stop"
    )
    short = max(math.ceil(metres - radius - 1e-6), 1)
    return (
        f"{subject} {radius + short:,.0f} m from the nearest {place}; "
        f"`link_range` is {radius:,g} m, which is {short:,} m short"
    )


class Reach:
    """What one kind of drone needs, at least, to get to a point and back."""

    def __init__(self, world: World, model: FlightModel) -> None:
        self.world, self.model, self.drone = world, model, model.drone

    def energy_needed(
        self, points: Floats, service: Floats, heights: Floats | float = OWN_HEIGHT
    ) -> Floats:
        """Returns a lower bound, which is sharpened only where the battery is in doubt."""
        model, service = self.model, service * self.drone.service_factor
        rows = np.column_stack([points, np.broadcast_to(heights, len(points))])
        overhead = (
            model.least_launch.energy
            + model.least_recovery.energy
            + model.least_at_targets(rows, service)
        )
        spare = model.usable_energy - overhead
        if self.world.mission.rendezvous == "anywhere":
            needed = overhead + self._flight_from_ground(points, spare)
        else:
            needed = overhead + self._flight_from_places(points, service, spare)
        if self.drone.airborne_at:
            out = model.least(self.world.point(self.drone.airborne_at)[None], points).energy[0]
            spent = model.spent_energy - model.least_launch.energy
            needed = np.minimum(needed, overhead + spent + out + self._flight_home(points))
        return np.where(
            beyond_range(self.world, self.drone.link_range, points) > 1e-9, np.inf, needed
        )

    @cached_property
    def _places(self) -> list[Place]:
        world = self.world
        places = world.rendezvous_places
        if world.mission.movement != "stations" or self.drone.airborne_at:
            return places
        if world.first not in places:
            return []
        docks = coordinates(places)
        hops = dock_hop_times(self.model, self.model.least(docks, docks))
        graph = csgraph.csgraph_from_dense(hops, null_value=np.inf)
        reached = csgraph.dijkstra(graph, indices=places.index(world.first))
        return [place for place, time in zip(places, reached, strict=True) if time < np.inf]

    def _flight_home(self, points: Floats) -> Floats:
        if self.world.mission.rendezvous == "anywhere" or not self._places:
            return np.zeros(len(points))
        return self.model.least(points, coordinates(self._places)).energy.min(axis=1)

    def _flight_from_ground(self, points: Floats, spare: Floats) -> Floats:
        roads, model = self.world.roads, self.model
        if isinstance(ground := self.world.ground, BarredGround):
            return self._flight_over_barriers(ground, points, spare)
        if not roads:
            return np.zeros(len(points))
        if not (stops := roads.nearest_stops(points)):
            return np.full(len(points), np.inf)
        metres = 2 * lengths(coordinates(stops) - points)
        energy = model.least_over(metres).energy
        if self.world.airspace.wind_speed:
            segments = roads.stoppable.tails, roads.stoppable.heads
            is_in_doubt = metres / model.upwind_speed > spare
            is_in_doubt &= metres / 2 <= (self.drone.link_range or np.inf)
            energy[is_in_doubt] = model.least_round_trips(points[is_in_doubt], *segments)
        return energy

    def _flight_over_barriers(self, ground: BarredGround, points: Floats, spare: Floats) -> Floats:
        model, walls = self.model, ground.region.walls
        away = lengths(coordinates(ground.nearest_stops(points)) - points)
        energy = model.least_over(2 * np.maximum(away - ground.overreach, 0.0)).energy
        is_in_doubt = (away > 0) & (2 * away / model.upwind_speed > spare)
        if self.world.airspace.wind_speed and is_in_doubt.any():
            whole = model.least_round_trips(points[is_in_doubt], walls[:, :2], walls[:, 2:])
            whole -= 2 * ground.overreach / model.upwind_speed
            energy[is_in_doubt] = np.maximum(energy[is_in_doubt], whole)
        return energy

    def _flight_from_places(self, points: Floats, service: Floats, spare: Floats) -> Floats:
        """Returns the flight's energy, with the hovering until the mothership gets to the recovery."""
        if not self._places:
            return np.full(len(points), np.inf)
        world, model, stops = self.world, self.model, coordinates(self._places)
        out, back = model.least(stops, points).energy.T, model.least(points, stops).energy
        energy = out.min(axis=1) + back.min(axis=1)
        if world.mission.mothership.end_is_base or world.mission.movement in ("stations", "course"):
            return energy
        # A drone may pass the time by flying a longer way, or by hovering at its target.
        rate = 0.0 if self.drone.waiting == "land" else min(model.battery.hover_drain, 1.0)
        is_in_doubt = ((out + back).min(axis=1) > spare) & (energy <= spare) & (rate > 0)
        for index in np.flatnonzero(is_in_doubt):
            flights = out[index][:, None] + back[index][None, :]
            waits = np.maximum(self._drive_times - flights - service[index], 0)
            energy[index] = (flights + rate * waits).min()
        return energy

    @cached_property
    def _drive_times(self) -> Floats:
        return capped(self.world.ground.travel_times(self._places))
