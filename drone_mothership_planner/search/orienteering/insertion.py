"""Puts a target into the trip where it adds least."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import (
    Dice,
    uniform,
)
from drone_mothership_planner.search.orienteering.route_times import time_trip, trip_energy
from drone_mothership_planner.search.orienteering.routes import (
    Trips,
    add_target,
    added_hops,
    drop_target,
)
from drone_mothership_planner.search.orienteering.team import NONE, Team

_NEIGHBOURS_TRIED, _BLINK = 5, 0.02
# On a course an estimate may be too high by this share, as the ship comes to meet the drone.
_ESTIMATE = 0.1


@inner
def _added_energy(
    team: Team, solution: Trips, target: int, vehicle: int, before: int, after: int, overfills: bool
) -> float:
    """Infinite if it does not fit. Between two targets the way back is taken not to change."""
    trip, own = solution.trips[vehicle], team.vehicles[vehicle]
    hops = added_hops(team, vehicle, before, target, after)
    service = team.stops[target].service * own.service_factor
    added = hops + service * own.hover_drain
    if before == NONE or after == NONE:
        first = target if before == NONE else trip.first
        last = target if after == NONE else trip.last
        added = (
            trip_energy(team, vehicle, first, last, trip.hops + hops, trip.service + service)[0]
            - trip.energy
        )
    if overfills:
        return added
    return (
        added
        if trip.energy + added <= own.energy + _ESTIMATE * added * (len(team.legs) > 0)
        and trip.size < own.max_targets
        else np.inf
    )


@inner
def insert_target(
    team: Team,
    solution: Trips,
    target: int,
    threshold: float,
    looks_everywhere: bool,
    overfills: bool,
    dice: Dice,
) -> bool:
    links, trips = solution.links, solution.trips
    least, best_vehicle, best_before, tried = np.inf, NONE, NONE, 0
    for other in team.neighbours[target]:
        link = links[other]
        if link.vehicle == NONE or uniform(dice) < _BLINK:
            continue
        for before, after in ((link.before, other), (other, link.after)):
            added = _added_energy(team, solution, target, link.vehicle, before, after, overfills)
            if added < least:
                least, best_vehicle, best_before = added, link.vehicle, before
        tried += 1
        if tried >= _NEIGHBOURS_TRIED:
            break
    for vehicle in range(len(trips)):
        before, after = NONE, trips[vehicle].first
        is_short = trips[vehicle].size < 3
        while is_short or looks_everywhere or not len(team.legs):
            added = _added_energy(team, solution, target, vehicle, before, after, overfills)
            if added < least:
                least, best_vehicle, best_before = added, vehicle, before
            if after == NONE:
                break
            before = after if is_short or looks_everywhere else trips[vehicle].last
            after = links[before].after
    if best_vehicle == NONE or least * threshold > team.stops[target].prize:
        return False
    trip = trips[best_vehicle]
    energy, leaves, lands = trip.energy, trip.leaves, trip.lands
    add_target(team, solution, target, best_vehicle, best_before)
    if time_trip(team, trips, best_vehicle) or overfills:
        return True
    drop_target(team, solution, target)
    trip.energy, trip.leaves, trip.lands = energy, leaves, lands
    return False
