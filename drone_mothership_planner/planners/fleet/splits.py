"""Starts in which each drone flies the best split of an order of tasks, one sortie after another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from drone_mothership_planner.numerics.sentinels import UNLIMITED
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Routing, Work, reversed_work
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.search.split.network import Problem, narrowed
from drone_mothership_planner.search.split.split import split
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.world import World

_PLACES_NEAR = 10


def one_drone_split(
    world: World, works: Sequence[Work], places: Sequence[Place], drone: int
) -> Routing | None:
    problem = Problem.of_works(world, _facing_forwards(world, works), places, drone)
    order = np.arange(len(works))
    tour = split(narrowed(problem.network, _PLACES_NEAR), order) or split(problem.network, order)
    return problem.routing(tour) if tour else None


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
