"""Routes as linked lists, and the edits to them. An edit leaves a route's energy stale."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sequences import copy_range, join
from drone_mothership_planner.search.orienteering.team import NONE, ROUTE, Team

LINK = record_type(before=int, after=int, vehicle=int)


class Routes(NamedTuple):
    links: Records
    routes: Records


def no_routes(team: Team) -> Routes:
    links = np.zeros(len(team.stops), LINK)
    routes = np.zeros(len(team.vehicles), ROUTE)
    links["vehicle"] = routes["first"] = routes["last"] = NONE
    return Routes(links, routes)


def orders_of(solution: Routes) -> list[list[int]]:
    orders: list[list[int]] = []
    after = solution.links["after"].tolist()
    for target in solution.routes["first"].tolist():
        orders.append([])
        while target != NONE:
            orders[-1].append(target)
            target = after[target]
    return orders


@inner
def copy_routes(source: Routes, target: Routes) -> None:
    copy_range(source.links, target.links, 0, len(source.links))
    copy_range(source.routes, target.routes, 0, len(source.routes))


@inner
def added_hops(team: Team, vehicle: int, before: int, target: int, after: int) -> float:
    own = team.vehicles[vehicle]
    hop = team.hop[own.table]
    if before == NONE:
        return 0.0 if after == NONE else hop[target, after] * own.pace
    if after == NONE:
        return hop[before, target] * own.pace
    return (hop[before, target] + hop[target, after] - hop[before, after]) * own.pace


@inner
def add_target(team: Team, solution: Routes, target: int, vehicle: int, before: int) -> None:
    route = solution.routes[vehicle]
    after = route.first if before == NONE else solution.links[before].after
    route.hops += added_hops(team, vehicle, before, target, after)
    route.service += team.stops[target].service * team.vehicles[vehicle].service_factor
    route.size += 1
    solution.links[target].vehicle = vehicle
    join(solution.routes[vehicle], solution.links, before, target)
    join(solution.routes[vehicle], solution.links, target, after)


@inner
def drop_target(team: Team, solution: Routes, target: int) -> None:
    link = solution.links[target]
    route = solution.routes[link.vehicle]
    route.hops -= added_hops(team, link.vehicle, link.before, target, link.after)
    route.service -= team.stops[target].service * team.vehicles[link.vehicle].service_factor
    route.size -= 1
    join(solution.routes[link.vehicle], solution.links, link.before, link.after)
    link.vehicle = NONE


@inner
def reverse_targets(team: Team, solution: Routes, first: int, last: int) -> None:
    links, vehicle = solution.links, solution.links[first].vehicle
    own = team.vehicles[vehicle]
    hop, before, after = team.hop[own.table], links[first].before, links[last].after
    added, target = 0.0, first
    while target != after:
        link = links[target]
        added += 0.0 if target == last else hop[link.after, target] - hop[target, link.after]
        target, link.before, link.after = link.after, link.after, link.before
    added += 0.0 if before == NONE else hop[before, last] - hop[before, first]
    added += 0.0 if after == NONE else hop[first, after] - hop[last, after]
    solution.routes[vehicle].hops += added * own.pace
    join(solution.routes[vehicle], solution.links, before, last)
    join(solution.routes[vehicle], solution.links, first, after)
