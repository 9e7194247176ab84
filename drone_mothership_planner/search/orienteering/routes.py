"""Routes as linked lists, and the edits to them. An edit leaves a route's energy stale."""

import numpy as np

from drone_mothership_planner.numerics.arrays import record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import (
    LinkedRoutes,
    insert_after,
    join,
    reverse_stretch,
    successor,
)
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.orienteering.team import ROUTE, Team, hop
from drone_mothership_planner.world.leg_tables import added_seconds

LINK = record_type(before=int, after=int, vehicle=int)


def no_routes(team: Team) -> LinkedRoutes:
    links = np.zeros(len(team.stops), LINK)
    routes = np.zeros(len(team.vehicles), ROUTE)
    links["vehicle"] = routes["first"] = routes["last"] = NONE
    return LinkedRoutes(links, routes)


def orders_of(solution: LinkedRoutes) -> list[list[int]]:
    orders: list[list[int]] = []
    after = solution.links["after"].tolist()
    for target in solution.routes["first"].tolist():
        orders.append([])
        while target != NONE:
            orders[-1].append(target)
            target = after[target]
    return orders


@inner
def added_hops(team: Team, vehicle: int, before: int, target: int, after: int) -> float:
    return added_seconds(team.hops, team.vehicles[vehicle], before, target, after)


@inner
def add_target(team: Team, solution: LinkedRoutes, target: int, vehicle: int, before: int) -> None:
    route = solution.routes[vehicle]
    after = successor(route, solution.links, before)
    route.hops += added_hops(team, vehicle, before, target, after)
    route.service += team.stops[target].service * team.vehicles[vehicle].service_factor
    route.size += 1
    solution.links[target].vehicle = vehicle
    insert_after(route, solution.links, before, target)


@inner
def drop_target(team: Team, solution: LinkedRoutes, target: int) -> None:
    link = solution.links[target]
    route = solution.routes[link.vehicle]
    route.hops -= added_hops(team, link.vehicle, link.before, target, link.after)
    route.service -= team.stops[target].service * team.vehicles[link.vehicle].service_factor
    route.size -= 1
    join(route, solution.links, link.before, link.after)
    link.vehicle = NONE


@inner
def reverse_targets(team: Team, solution: LinkedRoutes, first: int, last: int) -> None:
    links, vehicle = solution.links, solution.links[first].vehicle
    before, after, added, target = links[first].before, links[last].after, 0.0, first
    while target != last:
        following = links[target].after
        added += hop(team, vehicle, following, target) - hop(team, vehicle, target, following)
        target = following
    if before != NONE:
        added += hop(team, vehicle, before, last) - hop(team, vehicle, before, first)
    if after != NONE:
        added += hop(team, vehicle, first, after) - hop(team, vehicle, last, after)
    solution.routes[vehicle].hops += added
    reverse_stretch(solution.routes[vehicle], links, first, last)
