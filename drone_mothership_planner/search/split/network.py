"""The mission as the tables that the kernels read."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.paths import path_tables, points_of
from drone_mothership_planner.schedule.routing import Flight, Routing, Visit, Work
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.search.neighbours import nearest
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

# Stands for infinity in tables, where a true one would give NaN when multiplied by zero.
FAR = 1e15
_ROUNDING = 1e-8
_MOST_NEAR = 128


class Battery(NamedTuple):
    energy: float  # for the time between a launch and a recovery
    hover_drain: float
    wait_drain: float
    handling: float  # seconds of one launch and one recovery
    max_targets: int


class Network(NamedTuple):
    """Targets and places are numbered from 0. In `leg`, one more place stands for start and end."""

    hop: Floats  # [target, target]
    out: Floats  # [target, place]: from the place to the target
    back: Floats  # [target, place]
    service: Floats
    drive: Floats  # [place, place]: the mothership, during a sortie
    leg: Floats  # [place, place]: from the end of a recovery to the start of a launch
    near: Ints  # [target, rank]: the places within its reach, nearest first
    near_count: Ints
    least_out: Floats
    least_back: Floats
    battery: Battery


class Tour(NamedTuple):
    """Sortie `i` flies `order[cuts[i]:cuts[i + 1]]` from `launches[i]` to `recoveries[i]`."""

    order: Ints
    cuts: Ints
    launches: Ints
    recoveries: Ints
    makespan: float


@inner
def sortie_time(battery: Battery, flight: float, service: float, drive: float) -> float:
    """From the start of a launch to the end of its recovery; `FAR` beyond one battery."""
    wait = max(drive - flight - service, 0.0)
    if flight + battery.hover_drain * service + battery.wait_drain * wait > battery.energy:
        return FAR
    return battery.handling + flight + service + wait


@dataclass(frozen=True)
class Problem:
    """A network, and what its numbers stand for."""

    network: Network
    works: Sequence[Work]
    places: Sequence[Place]
    drone: int
    ends: tuple[Place, Place]
    dock_hops: DockHops | None

    @classmethod
    def of(
        cls, world: World, targets: Sequence[int], places: Sequence[Place], drone: int = 0
    ) -> "Problem":
        return cls.of_works(world, [(Visit(target),) for target in targets], places, drone)

    @classmethod
    def of_works(
        cls, world: World, works: Sequence[Work], places: Sequence[Place], drone: int
    ) -> "Problem":
        """A path counts as a target that is flown forwards. `near` holds up to 128 places."""
        model = world.drones[drone]
        airspace = world.airspace
        stops = coordinates(places)
        paths = [points_of(world, work) for work in works]
        entries, exits = (np.array([p[end] for p in paths]).reshape(-1, 2) for end in (0, -1))
        hop = airspace.times(model.speed, exits, entries)
        out = airspace.times(model.speed, stops, entries).T
        for index, path in enumerate(paths):
            if len(path) > 1:
                along = path_tables(airspace, model.speed, path)[0]
                hop[:, index] += along
                out[index] += along
        service = np.array([world.mission.targets[w[0].target].service_time for w in works], float)
        dock_hops = None
        if world.mission.movement == "stations":
            dock_hops = DockHops(world, drone, places)
            drive = np.zeros_like(dock_hops.seconds)
            leg = _dock_hop_legs(world, model, places, dock_hops)
        else:
            drive, leg = _driven_legs(world, model, places)
        back = airspace.times(model.speed, exits, stops)
        service *= model.service_factor
        network = network_of(hop, out, back, service, drive, leg, battery_of(model))
        return cls(network, works, places, drone, (world.first, world.last), dock_hops)

    def routing(self, tour: Tour) -> Routing:
        sorties = []
        here = self.ends[0]
        for index, (first, stop) in enumerate(pairwise(tour.cuts.tolist())):
            launch = self.places[tour.launches[index]]
            recovery = self.places[tour.recoveries[index]]
            visits = tuple(visit for task in tour.order[first:stop] for visit in self.works[task])
            sorties += [*self._hops(here, launch), (launch, Flight(self.drone, visits), recovery)]
            here = recovery
        return Routing.in_sequence([*sorties, *self._hops(here, self.ends[1])])

    def _hops(self, origin: Place, goal: Place) -> list[tuple[Place, Flight, Place]]:
        return self.dock_hops.hops(origin, goal) if self.dock_hops else []


def battery_of(drone: Drone) -> Battery:
    return Battery(
        drone.flight_energy + _ROUNDING,
        drone.hover_drain,
        {"hover": drone.hover_drain, "land": 0.0, "never": 1e12}[drone.waiting],
        drone.launch_time + drone.recovery_time,
        drone.max_targets or 1 << 30,
    )


def network_of(
    hop: Floats,
    out: Floats,
    back: Floats,
    service: Floats,
    drive: Floats,
    leg: Floats,
    battery: Battery,
) -> Network:
    hop, out, back, drive, leg = (
        np.minimum(table, FAR, out=table)
        for table in map(np.ascontiguousarray, (hop, out, back, drive, leg))
    )
    least_out = out.min(axis=1, initial=FAR)
    least_back = back.min(axis=1, initial=FAR)
    # The least flight through a target that begins or ends at a place.
    shortest = np.minimum(out + least_back[:, None], back + least_out[:, None])
    in_reach = shortest + battery.hover_drain * service[:, None] <= battery.energy
    near_count = np.minimum(in_reach.sum(axis=1), _MOST_NEAR)
    rank = np.where(in_reach, out + back, np.inf)
    # In a wind the best launch and the best recovery differ, and a far target needs both.
    for table in (out, back) if out.size else ():
        rows, best = np.arange(len(table)), table.argmin(axis=1)
        rank[rows, best] -= FAR / 1e6
    near = nearest(rank, int(near_count.max(initial=1)), skip_self=False)
    return Network(
        hop, out, back, service, drive, leg, near, near_count, least_out, least_back, battery
    )


def narrowed(network: Network, most_near: int) -> Network:
    near = np.ascontiguousarray(network.near[:, :most_near])
    return network._replace(near=near, near_count=np.minimum(network.near_count, most_near))


def _driven_legs(world: World, drone: Drone, places: Sequence[Place]) -> tuple[Floats, Floats]:
    count = len(places)
    times = world.ground.travel_times([*places, world.first, world.last])
    leg = np.maximum(times[:-1, :-1], drone.swap_time)
    leg[count] = np.maximum(times[count, :-1], drone.ready_with_full_battery)
    leg[:, count] = times[:-1, -1]
    return times[:count, :count], leg


def _dock_hop_legs(
    world: World, drone: Drone, docks: Sequence[Place], dock_hops: DockHops
) -> Floats:
    count, times = len(docks), dock_hops.seconds
    leg = np.full((count + 1, count + 1), np.inf)
    leg[:count, :count] = times + drone.swap_time
    if world.first in docks and world.last in docks:
        first, last = docks.index(world.first), docks.index(world.last)
        leg[count, :count] = times[first] + drone.ready_with_full_battery
        leg[:count, count] = times[:, last]
        leg[count, count] = times[first, last] + drone.ready_with_full_battery - drone.swap_time
    if world.first == world.last:
        leg[count, count] = 0.0
    return leg
