"""Starts in which each drone flies the best split of an order of tasks, one sortie after another."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import UNLIMITED
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Routing, Work, reversed_work
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.split.network import Problem, narrowed
from drone_mothership_planner.search.split.split import split
from drone_mothership_planner.search.tsp import short_path_through
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

_PLACES_NEAR, _HALVINGS = 10, 16


def one_drone_split(
    world: World, works: Sequence[Work], places: Sequence[Place], drone: int
) -> Routing | None:
    problem = Problem.of_works(world, _facing_forwards(world, works), places, drone)
    order = np.arange(len(works))
    tour = split(narrowed(problem.network, _PLACES_NEAR), order) or split(problem.network, order)
    return problem.routing(tour) if tour else None


def even_stretches(world: World, works: Sequence[Work], drones: Sequence[int]) -> list[list[Work]]:
    """Cuts an order into a stretch for each drone, so that the last is back soonest, swaps aside."""
    centres, own_metres, service = _measures(world, works)
    out, back = (lengths(centres - place.xy) for place in (world.first, world.last))
    metres = np.cumsum(own_metres + lengths(np.diff(centres, axis=0, prepend=centres[:1])))
    service = np.concatenate([[0.0], np.cumsum(service)])

    def cuts_within(seconds: float) -> list[int]:
        cuts = [0]
        for number in drones:
            drone, first = world.drones[number], min(cuts[-1], len(works) - 1)
            flown = out[first] + own_metres[first] + metres[first:] - metres[first] + back[first:]
            served = (service[first + 1 :] - service[first]) * drone.service_factor
            ends = drone.ready_at + flown / world.flight_models[number].speed + served
            cuts.append(max(first + int(np.searchsorted(ends, seconds)), cuts[-1]))
        return cuts

    low, high = 0.0, 1.0
    while cuts_within(high)[-1] < len(works):
        low, high = high, 2 * high
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if cuts_within(middle)[-1] < len(works) else (low, middle)
    return [list(works[first:stop]) for first, stop in pairwise(cuts_within(high))]


def sectors(job: Job, works: Sequence[Work], drones: Sequence[int]) -> list[list[Work]]:
    """Gives each drone a sector round the start, with an even share of a tour's work, in order."""
    world = job.world
    centres, own_metres, service = _measures(world, works)
    speeds = np.array([world.flight_models[number].speed for number in drones])
    hops = lengths(np.diff(centres, axis=0, prepend=centres[:1]))
    seconds = (own_metres + hops) / speeds.mean() + service + 1e-9
    east, north = (centres - world.first.xy).T
    bearings = np.arctan2(north, east)
    order = np.argsort(bearings, kind="stable")
    widest_gap = np.diff(bearings[order], prepend=bearings.max() - 2 * np.pi).argmax()
    order = np.roll(order, -widest_gap)
    shares = np.cumsum(speeds)[:-1] / speeds.sum()
    cuts = np.searchsorted(np.cumsum(seconds[order]), shares * seconds.sum())
    ends, rng = coordinates([world.first, world.last]), new_rng(job.seed)
    return [
        [works[i] for i in own[short_path_through(centres[own], ends, rng, job.budget.twin(0.002))]]
        for own in np.split(order, cuts)
    ]


def _measures(world: World, works: Sequence[Work]) -> tuple[Floats, Floats, Floats]:
    """Returns the centre of each piece of work, the metres of its path and its service time."""
    metres = [sum(math.dist(*visit.scan) for visit in work if visit.scan) for work in works]
    service = [world.mission.targets[work[0].target].service_time for work in works]
    return ends_of(world, works).mean(axis=1), np.array(metres, float), np.array(service, float)


def shared_between_docks(
    world: World, shares: Sequence[list[Work]], drones: Sequence[int], recovery: AirborneRecovery
) -> Routing:
    """Has each drone fly its share in order, with hops there from the start and on to the end."""
    docks, routing = world.rendezvous_places, recovery.routing
    for drone, works in zip(drones, shares, strict=True):
        own = one_drone_split(world, works, docks, drone) if works else None
        if own and world.drones[drone].airborne_at:
            dock_hops = DockHops(world, drone, docks)
            routing = routing.then(Routing.in_sequence(dock_hops.hops(world.last, world.first)))
        routing = routing.then(own or Routing())
    return _side_by_side(world, routing)


def _facing_forwards(world: World, works: Sequence[Work]) -> list[Work]:
    """Turns each path the way that leaves the shortest gaps to those before and after it."""
    ends = ends_of(world, works)
    metres, came_from = np.zeros(2), []
    for before, own in pairwise(ends):
        options = metres[:, None] + lengths(before[::-1, None] - own[None])
        came_from.append(options.argmin(axis=0))
        metres = options.min(axis=0)
    ways = [int(metres.argmin())]
    for choices in reversed(came_from):
        ways.append(int(choices[ways[-1]]))
    return [reversed_work(w) if way else w for w, way in zip(works, ways[::-1], strict=True)]


def _side_by_side(world: World, routing: Routing) -> Routing:
    """Gives the drones the pads in the order in which they would want them if there were plenty."""
    ship = world.mission.mothership
    if world.pads == UNLIMITED:
        return routing
    roomy = world.mission.replace(mothership=ship.replace(pads=None), separation=None)
    table = timetable(World(roomy), routing)
    if not table:
        return routing
    order = np.argsort(table.steps["begin"][:-1], kind="stable")
    return Routing(tuple(routing.steps[index] for index in order), routing.flights)
