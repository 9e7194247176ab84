"""Annealing by ruin and recreate. The value is the reward, less a price for the energy used."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.numerics.rng import (
    Rng,
    randint,
    skewed_randint,
    tolerated_rise,
    uniform,
)
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.search.orienteering.insertion import insert_target
from drone_mothership_planner.search.orienteering.route_times import time_route
from drone_mothership_planner.search.orienteering.routes import (
    Routes,
    add_target,
    copy_routes,
    drop_target,
    reverse_targets,
)
from drone_mothership_planner.search.orienteering.team import NONE, Team

_LEFT_OUT_TRIED, _LARGEST_LEAP = 6, 40


class Search(NamedTuple):
    current: Routes
    trial: Routes
    best: Routes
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
    team: Team, search: Search, iterations: int, heat: AnnealingParams
) -> tuple[float, float]:
    """Returns the value of the current routes and the score of the best; lower is better."""
    team, search = by_reference(team), by_reference(search)
    current, trial, rng = search.current, search.trial, search.rng
    prize, best_prize = _prize(team, current), _prize(team, search.best)
    value = heat.price * _energy(current) - prize
    best = _tie_break(search.best) - best_prize
    for _ in range(iterations):
        copy_routes(current, trial)
        allowed = value + tolerated_rise(rng, heat.temperature)
        gain = _rework(team, search, heat)
        found = heat.price * _energy(trial) - prize - gain
        if _tie_break(trial) - prize - gain < best:
            best = _tie_break(trial) - prize - gain
            copy_routes(trial, search.best)
        if found <= allowed:
            value, prize = found, prize + gain
            copy_routes(trial, current)
    return value, best


@inner
def _prize(team: Team, solution: Routes) -> float:
    total = 0.0
    for target in range(len(team.stops)):
        total += 0.0 if solution.links[target].vehicle == NONE else team.stops[target].prize
    return total


@inner
def _energy(solution: Routes) -> float:
    total = 0.0
    for route in solution.routes:
        total += route.energy
    return total


@inner
def _tie_break(solution: Routes) -> float:
    makespan = 0.0
    for route in solution.routes:
        makespan = max(makespan, route.lands, route.energy)
    return 1e-9 * makespan


@inner
def _rework(team: Team, search: Search, heat: AnnealingParams) -> float:
    """Changes the trial, and returns the reward gained."""
    solution, rng, waiting = search.trial, search.rng, search.waiting
    centre, count, gain = randint(rng, len(team.stops)), 0, 0.0
    if solution.links[centre].vehicle == NONE and uniform(rng) < heat.leap:
        # A far cluster pays only as a whole, so it goes in first and room is made afterwards.
        listed = _list_left_out(
            team, solution, centre, waiting, 0, 1 + skewed_randint(rng, _LARGEST_LEAP)
        )
        for target in waiting[:listed]:
            if insert_target(team, solution, target, 0.0, target == centre, True, rng):
                gain += team.stops[target].prize
    else:
        if uniform(rng) < 0.25:
            _reconnect(team, solution, centre, waiting, rng)
        # Room is made where the targets are wanted, and often elsewhere too.
        for _ in range(1 + (uniform(rng) < 0.5)):
            listed = _list_left_out(team, solution, centre, waiting, count, _LEFT_OUT_TRIED)
            count = _remove_strings(
                team,
                solution,
                centre,
                1 + skewed_randint(rng, heat.most_removed),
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
    threshold = 2 * uniform(rng) * heat.threshold
    for target in waiting[:count]:
        if solution.links[target].vehicle == NONE and insert_target(
            team, solution, target, threshold, False, False, rng
        ):
            gain += team.stops[target].prize
    return gain


@inner
def _list_left_out(
    team: Team, solution: Routes, centre: int, waiting: Ints, count: int, most: int
) -> int:
    stop = count + most
    for rank in range(-1, min(team.neighbours.shape[1], 3 * most)):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if solution.links[target].vehicle == NONE and count < stop:
            waiting[count], count = target, count + 1
    return count


@inner
def _remove_strings(
    team: Team, solution: Routes, centre: int, wanted: int, waiting: Ints, count: int, rng: Rng
) -> int:
    links, stop = solution.links, count + wanted
    for rank in range(-1, team.neighbours.shape[1]):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if count >= stop:
            break
        if links[target].vehicle == NONE:
            continue
        length = 1 + randint(rng, stop - count)
        for _ in range(randint(rng, length)):
            target = target if links[target].before == NONE else links[target].before
        while length > 0 and target != NONE:
            waiting[count] = target
            count += 1
            length -= 1
            following = links[target].after
            drop_target(team, solution, target)
            target = following
    return count


@inner
def _shed_string(
    team: Team, solution: Routes, vehicle: int, waiting: Ints, count: int, rng: Rng
) -> int:
    """From a route that is too long, drops the run of targets that costs most for its reward."""
    links, route, own = solution.links, solution.routes[vehicle], team.vehicles[vehicle]
    hop, stops = team.hop[own.table], team.stops
    surplus = (
        route.energy - own.energy if own.energy < route.energy < np.inf else own.energy / route.size
    )
    worst = route.first if uniform(rng) < 0.5 else route.last
    length = 1
    most = 0.0
    first = route.first
    while first != NONE:
        before, last, prize, size = links[first].before, first, 0.0, 0
        spent = stops[first].lead if before == NONE else hop[before, first] * own.pace
        saved, noise = 0.0, 1 + 0.3 * uniform(rng)
        while last != NONE and saved < surplus and prize * most < surplus * noise:
            after = links[last].after
            spent += stops[last].service + (
                stops[last].tail if after == NONE else hop[last, after] * own.pace
            )
            prize, size = prize + stops[last].prize, size + 1
            if after == NONE:
                saved = spent - (0.0 if before == NONE else stops[before].tail)
            else:
                saved = spent - (
                    stops[after].lead if before == NONE else hop[before, after] * own.pace
                )
            if min(saved, surplus) * noise > most * prize:
                worst = first
                length = size
                most = min(saved, surplus) * noise / prize
            last = after
        first = links[first].after
    for _ in range(length):
        waiting[count], count, following = worst, count + 1, links[worst].after
        drop_target(team, solution, worst)
        worst = following
    return count


@inner
def _reconnect(team: Team, solution: Routes, a: int, buffer: Ints, rng: Rng) -> None:
    """Makes a neighbour follow a target: by 2-opt within a route, or by exchanging the tails of two."""
    if not team.neighbours.size:
        return
    links = solution.links
    b = team.neighbours[a, skewed_randint(rng, min(team.neighbours.shape[1], 12))]
    own, other = links[a].vehicle, links[b].vehicle
    if own == NONE or other == NONE:
        return
    if own == other:
        if uniform(rng) < 0.1:
            first, last = (
                (solution.routes[own].first, a)
                if uniform(rng) < 0.5
                else (a, solution.routes[own].last)
            )
            reverse_targets(team, solution, first, last)
            return
        target = a
        while target != NONE and target != b:
            target = links[target].after
        a, b = (a, b) if target == b else (b, a)
        first, last = (links[a].after, b) if uniform(rng) < 0.5 else (a, links[b].before)
        reverse_targets(team, solution, first, last)
        return
    if uniform(rng) < 0.5:
        reverse_targets(team, solution, solution.routes[other].first, solution.routes[other].last)
    count, target = 0, links[a].after
    while target != NONE:
        buffer[count], count, target = target, count + 1, links[target].after
    own_count, target = count, b
    while target != NONE:
        buffer[count], count, target = target, count + 1, links[target].after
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
