"""Starts in which each drone flies the best split of an order of tasks, one sortie after another."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.numerics.sentinels import UNLIMITED
from drone_mothership_planner.planners.fleet.airborne_recovery import AirborneRecovery
from drone_mothership_planner.schedule.routing import Routing, Work
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.dock_hops import DockHops
from drone_mothership_planner.search.split.one_drone import one_drone_split
from drone_mothership_planner.world.world import World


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
