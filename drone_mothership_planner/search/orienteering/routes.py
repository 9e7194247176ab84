"""Trips as linked lists, and the edits to them. An edit leaves a trip's energy stale."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sequences import copy_range, join
from drone_mothership_planner.search.orienteering.team import NONE, TRIP, Team

LINK = record_type(before=int, after=int, vehicle=int)


class Trips(NamedTuple):
    links: Records
    trips: Records


def no_trips(team: Team) -> Trips:
    links = np.zeros(len(team.stops), LINK)
    trips = np.zeros(len(team.vehicles), TRIP)
    links["vehicle"] = trips["first"] = trips["last"] = NONE
    return Trips(links, trips)


def orders_of(solution: Trips) -> list[list[int]]:
    orders: list[list[int]] = []
    after = solution.links["after"].tolist()
    for target in solution.trips["first"].tolist():
        orders.append([])
        while target != NONE:
            orders[-1].append(target)
            target = after[target]
    return orders


@inner
def copy_trips(source: Trips, target: Trips) -> None:
    copy_range(source.links, target.links, 0, len(source.links))
    copy_range(source.trips, target.trips, 0, len(source.trips))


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
def add_target(team: Team, solution: Trips, target: int, vehicle: int, before: int) -> None:
    trip = solution.trips[vehicle]
    after = trip.first if before == NONE else solution.links[before].after
    trip.hops += added_hops(team, vehicle, before, target, after)
    trip.service += team.stops[target].service * team.vehicles[vehicle].service_factor
    trip.size += 1
    solution.links[target].vehicle = vehicle
    join(solution.trips[vehicle], solution.links, before, target)
    join(solution.trips[vehicle], solution.links, target, after)


@inner
def drop_target(team: Team, solution: Trips, target: int) -> None:
    link = solution.links[target]
    trip = solution.trips[link.vehicle]
    trip.hops -= added_hops(team, link.vehicle, link.before, target, link.after)
    trip.service -= team.stops[target].service * team.vehicles[link.vehicle].service_factor
    trip.size -= 1
    join(solution.trips[link.vehicle], solution.links, link.before, link.after)
    link.vehicle = NONE


@inner
def reverse_targets(team: Team, solution: Trips, first: int, last: int) -> None:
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
    solution.trips[vehicle].hops += added * own.pace
    join(solution.trips[vehicle], solution.links, before, last)
    join(solution.trips[vehicle], solution.links, first, after)
