"""A chromosome laid out for editing, and the two repairs of section 4.1.7."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, randint
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.orienteering.route_times import time_route
from drone_mothership_planner.search.orienteering.routes import added_hops
from drone_mothership_planner.search.orienteering.team import Team, hop

FITNESS = record_type(prize=float, energy=float, squares=float)
_DROP_SUBSET = 8


class Pool(NamedTuple):
    """A member's subtours lie end to end in its row of `genes`; the rest are the remaining targets."""

    genes: Ints
    routes: Records  # [member, drone]
    fitness: Records


class Scratch(NamedTuple):
    tours: Ints  # [drone, position]
    routes: Records
    owner: Ints  # [target]: its drone, or NONE
    spare: Ints


@inner
def load(pool: Pool, member: int, scratch: Scratch) -> None:
    gene = 0
    for drone in range(len(scratch.routes)):
        scratch.routes[drone] = pool.routes[member, drone]
        for position in range(scratch.routes[drone].size):
            scratch.tours[drone, position], gene = pool.genes[member, gene], gene + 1


@inner
def store(team: Team, scratch: Scratch, pool: Pool, member: int) -> None:
    fitness, gene = pool.fitness[member], 0
    fitness.prize = fitness.energy = fitness.squares = 0.0
    for drone in range(len(scratch.routes)):
        pool.routes[member, drone], prize = scratch.routes[drone], 0.0
        for target in scratch.tours[drone, : scratch.routes[drone].size]:
            pool.genes[member, gene] = target
            gene += 1
            prize = prize + team.stops[target].prize
        fitness.prize, fitness.squares = fitness.prize + prize, fitness.squares + prize * prize
        fitness.energy += scratch.routes[drone].energy


@inner
def first_gene(pool: Pool, member: int, drone: int) -> int:
    gene = 0
    for earlier in range(drone):
        gene += pool.routes[member, earlier].size
    return gene


@inner
def gene_at(scratch: Scratch, drone: int, position: int) -> int:
    return scratch.tours[drone, position] if 0 <= position < scratch.routes[drone].size else NONE


@inner
def added_by(team: Team, scratch: Scratch, drone: int, position: int) -> float:
    """Returns the seconds that a target adds to its subtour."""
    before = gene_at(scratch, drone, position - 1)
    after = gene_at(scratch, drone, position + 1)
    return added_between(team, drone, before, scratch.tours[drone, position], after)


@inner
def added_between(team: Team, drone: int, before: int, target: int, after: int) -> float:
    stops = team.stops
    added = added_hops(team, drone, before, target, after) + stops[target].service
    if before == NONE:
        added += stops[target].lead - (0.0 if after == NONE else stops[after].lead)
    if after == NONE:
        added += stops[target].tail - (0.0 if before == NONE else stops[before].tail)
    return added


@inner
def insert_gene(scratch: Scratch, drone: int, position: int, target: int) -> None:
    tour, route = scratch.tours[drone], scratch.routes[drone]
    for index in range(route.size, position, -1):
        tour[index] = tour[index - 1]
    tour[position], route.size = target, route.size + 1


@inner
def remove_gene(scratch: Scratch, drone: int, position: int) -> int:
    tour, route = scratch.tours[drone], scratch.routes[drone]
    target, route.size = tour[position], route.size - 1
    for index in range(position, route.size):
        tour[index] = tour[index + 1]
    return target


@inner
def measure(team: Team, scratch: Scratch, drone: int) -> bool:
    """Times a subtour, and returns whether it is within range."""
    tour, route, own = scratch.tours[drone], scratch.routes[drone], team.vehicles[drone]
    hops, service = 0.0, 0.0
    for position in range(route.size):
        hops += hop(team, drone, tour[position - 1], tour[position]) if position else 0.0
        service += team.stops[tour[position]].service
    route.hops, route.service = hops, service * own.service_factor
    route.first, route.last = gene_at(scratch, drone, 0), gene_at(scratch, drone, route.size - 1)
    return time_route(team, scratch.routes, drone)


@inner
def mark_owners(scratch: Scratch) -> None:
    for target in range(len(scratch.owner)):
        scratch.owner[target] = NONE
    for drone in range(len(scratch.routes)):
        for target in scratch.tours[drone, : scratch.routes[drone].size]:
            scratch.owner[target] = drone


@inner
def repair_repeats(team: Team, scratch: Scratch) -> None:
    """Keeps a target that appears twice where it adds less."""
    for target in range(len(scratch.owner)):
        scratch.owner[target] = NONE
    for drone in range(len(scratch.routes)):
        position = 0
        while position < scratch.routes[drone].size:
            target = scratch.tours[drone, position]
            other = scratch.owner[target]
            if other != NONE:
                there = 0
                while scratch.tours[other, there] != target:
                    there += 1
                if added_by(team, scratch, drone, position) >= added_by(
                    team, scratch, other, there
                ):
                    remove_gene(scratch, drone, position)
                    continue
                remove_gene(scratch, other, there)
                position -= other == drone
            scratch.owner[target], position = drone, position + 1


@inner
def repair_ranges(team: Team, scratch: Scratch, rng: Rng) -> None:
    """Drops the worst of a random few targets for its reward, until each subtour fits."""
    for drone in range(len(scratch.routes)):
        while not measure(team, scratch, drone):
            worst, most = 0, -np.inf
            for _ in range(_DROP_SUBSET):
                position = randint(rng, scratch.routes[drone].size)
                ratio = (
                    added_by(team, scratch, drone, position)
                    / team.stops[scratch.tours[drone, position]].prize
                )
                if ratio > most:
                    worst, most = position, ratio
            remove_gene(scratch, drone, worst)
