"""Annealing by ruin and recreate. The value is the reward, less a price for the energy used."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.linked_lists import (
    LinkedRoutes,
    copy_routes,
    list_onward,
    list_string,
    two_opt_stretch,
)
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.search.acceptance import accept, tolerated_rise
from drone_mothership_planner.search.orienteering.insertion import insert_target
from drone_mothership_planner.search.orienteering.route_times import time_route
from drone_mothership_planner.search.orienteering.routes import (
    add_target,
    drop_target,
    reverse_targets,
)
from drone_mothership_planner.search.orienteering.team import Team, hop

_LEFT_OUT_TRIED, _LARGEST_LEAP = 6, 40
# The chance that a ruin begins with a 2-opt, and that this reverses an end of its route.
_RECONNECTION, _END_REVERSAL = 0.25, 0.1


class Search(NamedTuple):
    current: LinkedRoutes
    trial: LinkedRoutes
    best: LinkedRoutes
    rng: Rng
    waiting: Ints
    keys: Floats


class AnnealingParams(NamedTuple):
    temperature: float
    price: float  # of a second of energy, in reward
    most_removed: int
    leap: float
    threshold: float


@kernel
def anneal_routes(
    team: Team, search: Search, iterations: int, params: AnnealingParams
) -> tuple[float, float]:
    """Returns the value of the current routes and the rank of the best; lower is better."""
    team, search = by_reference(team), by_reference(search)
    current, trial, rng = search.current, search.trial, search.rng
    prize, best_prize = _prize(team, current), _prize(team, search.best)
    value = params.price * _energy(current) - prize
    best = _tie_break(search.best) - best_prize
    for _ in range(iterations):
        copy_routes(current, trial)
        tolerated = tolerated_rise(rng, params.temperature)
        gain = _rework(team, search, params)
        found = params.price * _energy(trial) - prize - gain
        rank = _tie_break(trial) - prize - gain
        if accept(copy_routes, search, found - value, tolerated, rank < best):
            value, prize = found, prize + gain
        best = min(best, rank)
    return value, best


@inner
def _prize(team: Team, solution: LinkedRoutes) -> float:
    total = 0.0
    for target in range(len(team.stops)):
        total += 0.0 if solution.links[target].vehicle == NONE else team.stops[target].prize
    return total


@inner
def _energy(solution: LinkedRoutes) -> float:
    total = 0.0
    for route in solution.routes:
        total += route.energy
    return total


@inner
def _tie_break(solution: LinkedRoutes) -> float:
    makespan = 0.0
    for route in solution.routes:
        makespan = max(makespan, route.lands, route.energy)
    return 1e-9 * makespan


@inner
def _rework(team: Team, search: Search, params: AnnealingParams) -> float:
    """Changes the trial, and returns the reward gained."""
    solution, rng, waiting = search.trial, search.rng, search.waiting
    centre, count, gain = randint(rng, len(team.stops)), 0, 0.0
    if solution.links[centre].vehicle == NONE and uniform(rng) < params.leap:
        # A far cluster pays only as a whole, so it goes in first and room is made afterwards.
        listed = _list_left_out(
            team, solution, centre, waiting, 0, 1 + skewed_randint(rng, _LARGEST_LEAP)
        )
        for target in waiting[:listed]:
            if insert_target(team, solution, target, 0.0, target == centre, True, rng):
                gain += team.stops[target].prize
    else:
        if uniform(rng) < _RECONNECTION:
            _reconnect(team, solution, centre, waiting, rng)
        # Room is made where the targets are wanted, and often elsewhere too.
        for _ in range(1 + (uniform(rng) < 0.5)):
            listed = _list_left_out(team, solution, centre, waiting, count, _LEFT_OUT_TRIED)
            count = _remove_strings(
                team,
                solution,
                centre,
                1 + skewed_randint(rng, params.most_removed),
                waiting,
                listed,
                rng,
            )
            for target in waiting[listed:count]:
                gain -= team.stops[target].prize
            centre = randint(rng, len(team.stops))
    listed = count
    for vehicle in range(len(solution.routes)):
        while not time_route(team, solution.routes, vehicle):
            count = _shed_string(team, solution, vehicle, waiting, count, rng)
    for target in waiting[listed:count]:
        gain -= team.stops[target].prize

    bias = 2 * uniform(rng)
    for index in range(count):
        prize = team.stops[waiting[index]].prize
        search.keys[index] = (
            -uniform(rng) * (prize if bias > 0.7 else 1.0) * (prize if bias > 1.4 else 1.0)
        )
    sort_by(waiting, search.keys, count)
    threshold = 2 * uniform(rng) * params.threshold
    for target in waiting[:count]:
        if solution.links[target].vehicle == NONE and insert_target(
            team, solution, target, threshold, False, False, rng
        ):
            gain += team.stops[target].prize
    return gain


@inner
def _list_left_out(
    team: Team, solution: LinkedRoutes, centre: int, waiting: Ints, count: int, most: int
) -> int:
    stop = count + most
    for rank in range(-1, min(team.neighbours.shape[1], 3 * most)):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if solution.links[target].vehicle == NONE and count < stop:
            waiting[count], count = target, count + 1
    return count


@inner
def _remove_strings(
    team: Team,
    solution: LinkedRoutes,
    centre: int,
    wanted: int,
    waiting: Ints,
    count: int,
    rng: Rng,
) -> int:
    links, stop = solution.links, count + wanted
    for rank in range(-1, team.neighbours.shape[1]):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if count >= stop:
            break
        if links[target].vehicle == NONE:
            continue
        first, count = count, list_string(links, target, stop - count, waiting, count, rng)
        for removed in waiting[first:count]:
            drop_target(team, solution, removed)
    return count


@inner
def _shed_string(
    team: Team, solution: LinkedRoutes, vehicle: int, waiting: Ints, count: int, rng: Rng
) -> int:
    """Drops the string that costs most for its reward from a route that is too long."""
    links, route, own = solution.links, solution.routes[vehicle], team.vehicles[vehicle]
    stops = team.stops
    surplus = (
        route.energy - own.flight_energy
        if own.flight_energy < route.energy < np.inf
        else own.flight_energy / route.size
    )
    worst = route.first if uniform(rng) < 0.5 else route.last
    length = 1
    most = 0.0
    first = route.first
    while first != NONE:
        before, last, prize, size = links[first].before, first, 0.0, 0
        spent = stops[first].lead if before == NONE else hop(team, vehicle, before, first)
        saved, noise = 0.0, 1 + 0.3 * uniform(rng)
        while last != NONE and saved < surplus and prize * most < surplus * noise:
            after = links[last].after
            spent += stops[last].service + (
                stops[last].tail if after == NONE else hop(team, vehicle, last, after)
            )
            prize, size = prize + stops[last].prize, size + 1
            if after == NONE:
                saved = spent - (0.0 if before == NONE else stops[before].tail)
            else:
                saved = spent - (
                    stops[after].lead if before == NONE else hop(team, vehicle, before, after)
                )
            if min(saved, surplus) * noise > most * prize:
                worst = first
                length = size
                most = min(saved, surplus) * noise / prize
            last = after
        first = links[first].after
    first, count = count, list_onward(links, worst, length, waiting, count)
    for removed in waiting[first:count]:
        drop_target(team, solution, removed)
    return count


@inner
def _reconnect(team: Team, solution: LinkedRoutes, a: int, buffer: Ints, rng: Rng) -> None:
    """Makes a neighbour follow a target: by 2-opt within a route, or by exchanging the tails of two."""
    if not team.neighbours.size:
        return
    links = solution.links
    b = team.neighbours[a, skewed_randint(rng, min(team.neighbours.shape[1], 12))]
    own, other = links[a].vehicle, links[b].vehicle
    if own == NONE or other == NONE:
        return
    if own == other:
        route = solution.routes[own]
        if uniform(rng) < _END_REVERSAL:
            first, last = (route.first, a) if uniform(rng) < 0.5 else (a, route.last)
        else:
            first, last = two_opt_stretch(links, a, b, uniform(rng) < 0.5)
        reverse_targets(team, solution, first, last)
        return
    if uniform(rng) < 0.5:
        reverse_targets(team, solution, solution.routes[other].first, solution.routes[other].last)
    own_count = list_onward(links, links[a].after, UNLIMITED, buffer, 0)
    count = list_onward(links, b, UNLIMITED, buffer, own_count)
    for target in buffer[:count]:
        drop_target(team, solution, target)
    for index in range(count):
        vehicle = other if index < own_count else own
        add_target(team, solution, buffer[index], vehicle, solution.routes[vehicle].last)


@kernel
def fill_routes(team: Team, search: Search, order: Ints) -> None:
    """Inserts, in their order, the targets that fit."""
    team, search = by_reference(team), by_reference(search)
    for target in order:
        if search.current.links[target].vehicle == NONE:
            insert_target(team, search.current, target, 0.0, False, False, search.rng)
    if _prize(team, search.current) > _prize(team, search.best):
        copy_routes(search.current, search.best)
