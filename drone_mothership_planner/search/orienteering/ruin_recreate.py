"""Annealing by ruin and recreate. The value is the reward, less a price for the energy used."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.numerics.rng import (
    Dice,
    below,
    skewed_below,
    tolerated_rise,
    uniform,
)
from drone_mothership_planner.numerics.sequences import sort_by
from drone_mothership_planner.search.orienteering.insertion import insert_target
from drone_mothership_planner.search.orienteering.route_times import time_trip
from drone_mothership_planner.search.orienteering.routes import (
    Trips,
    add_target,
    copy_trips,
    drop_target,
    reverse_targets,
)
from drone_mothership_planner.search.orienteering.team import NONE, Team

_LEFT_OUT_TRIED, _LARGEST_LEAP = 6, 40


class Workshop(NamedTuple):
    current: Trips
    trial: Trips
    best: Trips
    dice: Dice
    waiting: Ints
    keys: Floats


class Heat(NamedTuple):
    temperature: float
    price: float  # of a second of energy, in reward
    most_removed: int
    leap: float
    threshold: float


@kernel
def anneal_trips(team: Team, shop: Workshop, iterations: int, heat: Heat) -> tuple[float, float]:
    """Returns the value of the current trips and the score of the best; lower is better."""
    team, shop = by_reference(team), by_reference(shop)
    current, trial, dice = shop.current, shop.trial, shop.dice
    prize, best_prize = _prize(team, current), _prize(team, shop.best)
    value = heat.price * _energy(current) - prize
    best = _tie_break(shop.best) - best_prize
    for _ in range(iterations):
        copy_trips(current, trial)
        allowed = value + tolerated_rise(dice, heat.temperature)
        gain = _rework(team, shop, heat)
        found = heat.price * _energy(trial) - prize - gain
        if _tie_break(trial) - prize - gain < best:
            best = _tie_break(trial) - prize - gain
            copy_trips(trial, shop.best)
        if found <= allowed:
            value, prize = found, prize + gain
            copy_trips(trial, current)
    return value, best


@inner
def _prize(team: Team, solution: Trips) -> float:
    total = 0.0
    for target in range(len(team.stops)):
        total += 0.0 if solution.links[target].vehicle == NONE else team.stops[target].prize
    return total


@inner
def _energy(solution: Trips) -> float:
    total = 0.0
    for trip in solution.trips:
        total += trip.energy
    return total


@inner
def _tie_break(solution: Trips) -> float:
    makespan = 0.0
    for trip in solution.trips:
        makespan = max(makespan, trip.lands, trip.energy)
    return 1e-9 * makespan


@inner
def _rework(team: Team, shop: Workshop, heat: Heat) -> float:
    """Changes the trial, and returns the reward gained."""
    solution, dice, waiting = shop.trial, shop.dice, shop.waiting
    centre, count, gain = below(dice, len(team.stops)), 0, 0.0
    if solution.links[centre].vehicle == NONE and uniform(dice) < heat.leap:
        # A far cluster pays only as a whole, so it goes in first and room is made afterwards.
        listed = _list_left_out(
            team, solution, centre, waiting, 0, 1 + skewed_below(dice, _LARGEST_LEAP)
        )
        for target in waiting[:listed]:
            if insert_target(team, solution, target, 0.0, target == centre, True, dice):
                gain += team.stops[target].prize
    else:
        if uniform(dice) < 0.25:
            _reconnect(team, solution, centre, waiting, dice)
        # Room is made where the targets are wanted, and often elsewhere too.
        for _ in range(1 + (uniform(dice) < 0.5)):
            listed = _list_left_out(team, solution, centre, waiting, count, _LEFT_OUT_TRIED)
            count = _remove_strings(
                team,
                solution,
                centre,
                1 + skewed_below(dice, heat.most_removed),
                waiting,
                listed,
                dice,
            )
            for target in waiting[listed:count]:
                gain -= team.stops[target].prize
            centre = below(dice, len(team.stops))
    listed = count
    for vehicle in range(len(solution.trips)):
        while not time_trip(team, solution.trips, vehicle):
            count = _shed_string(team, solution, vehicle, waiting, count, dice)
    for target in waiting[listed:count]:
        gain -= team.stops[target].prize

    bias = 2 * uniform(dice)
    for index in range(count):
        prize = team.stops[waiting[index]].prize
        shop.keys[index] = (
            -uniform(dice) * (prize if bias > 0.7 else 1.0) * (prize if bias > 1.4 else 1.0)
        )
    sort_by(waiting, shop.keys, count)
    threshold = 2 * uniform(dice) * heat.threshold
    for target in waiting[:count]:
        if solution.links[target].vehicle == NONE and insert_target(
            team, solution, target, threshold, False, False, dice
        ):
            gain += team.stops[target].prize
    return gain


@inner
def _list_left_out(
    team: Team, solution: Trips, centre: int, waiting: Ints, count: int, most: int
) -> int:
    stop = count + most
    for rank in range(-1, min(team.neighbours.shape[1], 3 * most)):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if solution.links[target].vehicle == NONE and count < stop:
            waiting[count], count = target, count + 1
    return count


@inner
def _remove_strings(
    team: Team, solution: Trips, centre: int, wanted: int, waiting: Ints, count: int, dice: Dice
) -> int:
    links, stop = solution.links, count + wanted
    for rank in range(-1, team.neighbours.shape[1]):
        target = centre if rank < 0 else team.neighbours[centre, rank]
        if count >= stop:
            break
        if links[target].vehicle == NONE:
            continue
        length = 1 + below(dice, stop - count)
        for _ in range(below(dice, length)):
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
    team: Team, solution: Trips, vehicle: int, waiting: Ints, count: int, dice: Dice
) -> int:
    """From a trip that is too long, drops the run of targets that costs most for its reward."""
    links, trip, own = solution.links, solution.trips[vehicle], team.vehicles[vehicle]
    hop, stops = team.hop[own.table], team.stops
    surplus = (
        trip.energy - own.energy if own.energy < trip.energy < np.inf else own.energy / trip.size
    )
    worst = trip.first if uniform(dice) < 0.5 else trip.last
    length = 1
    most = 0.0
    first = trip.first
    while first != NONE:
        before, last, prize, size = links[first].before, first, 0.0, 0
        spent = stops[first].lead if before == NONE else hop[before, first] * own.pace
        saved, noise = 0.0, 1 + 0.3 * uniform(dice)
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
def _reconnect(team: Team, solution: Trips, a: int, buffer: Ints, dice: Dice) -> None:
    """Makes a neighbour follow a target: by 2-opt within a trip, or by exchanging the tails of two."""
    if not team.neighbours.size:
        return
    links = solution.links
    b = team.neighbours[a, skewed_below(dice, min(team.neighbours.shape[1], 12))]
    own, other = links[a].vehicle, links[b].vehicle
    if own == NONE or other == NONE:
        return
    if own == other:
        if uniform(dice) < 0.1:
            first, last = (
                (solution.trips[own].first, a)
                if uniform(dice) < 0.5
                else (a, solution.trips[own].last)
            )
            reverse_targets(team, solution, first, last)
            return
        target = a
        while target != NONE and target != b:
            target = links[target].after
        a, b = (a, b) if target == b else (b, a)
        first, last = (links[a].after, b) if uniform(dice) < 0.5 else (a, links[b].before)
        reverse_targets(team, solution, first, last)
        return
    if uniform(dice) < 0.5:
        reverse_targets(team, solution, solution.trips[other].first, solution.trips[other].last)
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
        add_target(team, solution, buffer[index], vehicle, solution.trips[vehicle].last)


@kernel
def fill_trips(team: Team, shop: Workshop, order: Ints) -> None:
    """Inserts, in their order, the targets that fit."""
    team, shop = by_reference(team), by_reference(shop)
    for target in order:
        if shop.current.links[target].vehicle == NONE:
            insert_target(team, shop.current, target, 0.0, False, False, shop.dice)
    if _prize(team, shop.current) > _prize(team, shop.best):
        copy_trips(shop.current, shop.best)
