"""The mission as the tables that the kernels read.

A split keeps one label for each state, so it takes a leg's energy to equal its time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import UNLIMITED, UNREACHABLE, capped
from drone_mothership_planner.schedule.legs import measure_work, points_of
from drone_mothership_planner.schedule.routing import Flight, Routing, Visit, Work
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.search.neighbours import nearest
from drone_mothership_planner.world.battery import energy_used, spare_energy
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

_ROUNDING = 1e-8
_MOST_NEAR = 128


class SortieLimits(NamedTuple):
    """A `Battery`'s fields, and what else the split needs of its drone."""

    flight_energy: float
    hover_drain: float
    wait_drain: float
    handling: float  # seconds of one launch and one recovery
    max_targets: int


class Network(NamedTuple):
    """The split's tables. In `leg`, one more place stands for the start and the end."""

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
    drone: SortieLimits


class Tour(NamedTuple):
    """Sortie `i` flies `order[cuts[i]:cuts[i + 1]]` from `launches[i]` to `recoveries[i]`."""

    order: Ints
    cuts: Ints
    launches: Ints
    recoveries: Ints
    makespan: float


@inner
def sortie_time(drone: SortieLimits, flight: float, service: float, drive: float) -> float:
    """Returns the seconds from launch to the end of recovery; UNREACHABLE beyond one battery."""
    wait = max(drive - flight - service, 0.0)
    if energy_used(drone, flight, service, wait) > drone.flight_energy:
        return UNREACHABLE
    return drone.handling + flight + service + wait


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
        """Builds the tables, in which a path counts as a target that is flown forwards."""
        model, stops = world.flight_models[drone], coordinates(places)
        paths = [points_of(world, work) for work in works]
        entries, exits = (np.array([p[end] for p in paths]).reshape(-1, 2) for end in (0, -1))
        heights = [world.target_heights[work[0].target] for work in works]
        entries, exits = (np.column_stack([own, heights]) for own in (entries, exits))
        hop = model.matrices(exits, entries).seconds
        out = model.matrices(stops, entries).seconds.T
        for index, path in enumerate(paths):
            if len(path) > 1:
                along = measure_work(world, drone, works[index])[0].seconds
                hop[:, index] += along
                out[index] += along
        service = np.array(
            [model.service_time(world.mission.targets[w[0].target]) for w in works], float
        )
        dock_hops = None
        if world.mission.movement == "stations":
            dock_hops = DockHops(world, drone, places)
            drive = np.zeros_like(dock_hops.seconds)
            leg = _dock_hop_legs(world, model.drone, places, dock_hops)
        else:
            drive, leg = _driven_legs(world, model.drone, places)
        back = model.matrices(exits, stops).seconds
        network = network_of(hop, out, back, service, drive, leg, _limits_of(model))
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


def _limits_of(model: FlightModel) -> SortieLimits:
    battery = model.battery._replace(flight_energy=model.flight_energy + _ROUNDING)
    return SortieLimits(*battery, model.handling_time, model.drone.max_targets or UNLIMITED)


def network_of(
    hop: Floats,
    out: Floats,
    back: Floats,
    service: Floats,
    drive: Floats,
    leg: Floats,
    drone: SortieLimits,
) -> Network:
    hop, out, back, drive, leg = (
        capped(np.ascontiguousarray(table)) for table in (hop, out, back, drive, leg)
    )
    least_out = out.min(axis=1, initial=UNREACHABLE)
    least_back = back.min(axis=1, initial=UNREACHABLE)
    # The least flight through a target that begins or ends at a place.
    shortest = np.minimum(out + least_back[:, None], back + least_out[:, None])
    in_reach = spare_energy(drone, shortest, service[:, None]) >= 0
    near_count = np.minimum(in_reach.sum(axis=1), _MOST_NEAR)
    rank = np.where(in_reach, out + back, np.inf)
    # In a wind the best launch and the best recovery differ, and a far target needs both.
    for table in (out, back) if out.size else ():
        rows, best = np.arange(len(table)), table.argmin(axis=1)
        rank[rows, best] -= UNREACHABLE / 1e3
    near = nearest(rank, int(near_count.max(initial=1)), skip_self=False)
    return Network(
        hop, out, back, service, drive, leg, near, near_count, least_out, least_back, drone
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
