"""Puts a target into the route where it adds least."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import LinkedRoutes
from drone_mothership_planner.numerics.rng import (
    Rng,
    uniform,
)
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.orienteering.route_times import route_energy, time_route
from drone_mothership_planner.search.orienteering.routes import add_target, added_hops, drop_target
from drone_mothership_planner.search.orienteering.team import Team
from drone_mothership_planner.world.battery import energy_used

_NEIGHBOURS_TRIED, _BLINK = 5, 0.02
# On a course an estimate may be too high by this share, as the ship comes to meet the drone.
_ESTIMATE = 0.1


@inner
def _added_energy(
    team: Team,
    solution: LinkedRoutes,
    target: int,
    vehicle: int,
    before: int,
    after: int,
    overfills: bool,
) -> float:
    """Prices an insertion, as infinite if it does not fit. Between two targets the ends are kept."""
    route, own = solution.routes[vehicle], team.vehicles[vehicle]
    hops = added_hops(team, vehicle, before, target, after)
    service = team.stops[target].service * own.service_factor
    added = energy_used(own, hops, service, 0.0)
    if before == NONE or after == NONE:
        first = target if before == NONE else route.first
        last = target if after == NONE else route.last
        added = (
            route_energy(team, vehicle, first, last, route.hops + hops, route.service + service)[0]
            - route.energy
        )
    if overfills:
        return added
    return (
        added
        if route.energy + added <= own.flight_energy + _ESTIMATE * added * (len(team.legs) > 0)
        and route.size < own.max_targets
        else np.inf
    )


@inner
def insert_target(
    team: Team,
    solution: LinkedRoutes,
    target: int,
    threshold: float,
    looks_everywhere: bool,
    overfills: bool,
    rng: Rng,
) -> bool:
    links, routes = solution.links, solution.routes
    least, best_vehicle, best_before, tried = np.inf, NONE, NONE, 0
    for other in team.neighbours[target]:
        link = links[other]
        if link.vehicle == NONE or uniform(rng) < _BLINK:
            continue
        for before, after in ((link.before, other), (other, link.after)):
            added = _added_energy(team, solution, target, link.vehicle, before, after, overfills)
            if added < least:
                least, best_vehicle, best_before = added, link.vehicle, before
        tried += 1
        if tried >= _NEIGHBOURS_TRIED:
            break
    for vehicle in range(len(routes)):
        before, after = NONE, routes[vehicle].first
        is_short = routes[vehicle].size < 3
        while is_short or looks_everywhere or not len(team.legs):
            added = _added_energy(team, solution, target, vehicle, before, after, overfills)
            if added < least:
                least, best_vehicle, best_before = added, vehicle, before
            if after == NONE:
                break
            before = after if is_short or looks_everywhere else routes[vehicle].last
            after = links[before].after
    if best_vehicle == NONE or least * threshold > team.stops[target].prize:
        return False
    route = routes[best_vehicle]
    energy, leaves, lands = route.energy, route.leaves, route.lands
    add_target(team, solution, target, best_vehicle, best_before)
    if time_route(team, routes, best_vehicle) or overfills:
        return True
    drop_target(team, solution, target)
    route.energy, route.leaves, route.lands = energy, leaves, lands
    return False
