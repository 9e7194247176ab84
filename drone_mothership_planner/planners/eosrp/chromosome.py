"""A chromosome laid out for editing, and the two repairs of section 4.1.7."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below
from drone_mothership_planner.search.orienteering.route_times import time_trip
from drone_mothership_planner.search.orienteering.routes import added_hops
from drone_mothership_planner.search.orienteering.team import NONE, Team

FITNESS = record_type(prize=float, energy=float, squares=float)
_DROP_SUBSET = 8


class Pool(NamedTuple):
    """A member's subtours lie end to end in its row of `genes`; the rest are the remaining targets."""

    genes: Ints
    trips: Records  # [member, drone]
    fitness: Records


class Bench(NamedTuple):
    tours: Ints  # [drone, position]
    trips: Records
    owner: Ints  # [target]: its drone, or NONE
    spare: Ints


@inner
def load(pool: Pool, member: int, bench: Bench) -> None:
    gene = 0
    for drone in range(len(bench.trips)):
        bench.trips[drone] = pool.trips[member, drone]
        for position in range(bench.trips[drone].size):
            bench.tours[drone, position], gene = pool.genes[member, gene], gene + 1


@inner
def store(team: Team, bench: Bench, pool: Pool, member: int) -> None:
    fitness, gene = pool.fitness[member], 0
    fitness.prize = fitness.energy = fitness.squares = 0.0
    for drone in range(len(bench.trips)):
        pool.trips[member, drone], prize = bench.trips[drone], 0.0
        for target in bench.tours[drone, : bench.trips[drone].size]:
            pool.genes[member, gene] = target
            gene += 1
            prize = prize + team.stops[target].prize
        fitness.prize, fitness.squares = fitness.prize + prize, fitness.squares + prize * prize
        fitness.energy += bench.trips[drone].energy


@inner
def first_gene(pool: Pool, member: int, drone: int) -> int:
    gene = 0
    for earlier in range(drone):
        gene += pool.trips[member, earlier].size
    return gene


@inner
def gene_at(bench: Bench, drone: int, position: int) -> int:
    return bench.tours[drone, position] if 0 <= position < bench.trips[drone].size else NONE


@inner
def added_by(team: Team, bench: Bench, drone: int, position: int) -> float:
    """The seconds that a target adds to its subtour."""
    before = gene_at(bench, drone, position - 1)
    after = gene_at(bench, drone, position + 1)
    return added_between(team, drone, before, bench.tours[drone, position], after)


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
def insert_gene(bench: Bench, drone: int, position: int, target: int) -> None:
    tour, trip = bench.tours[drone], bench.trips[drone]
    for index in range(trip.size, position, -1):
        tour[index] = tour[index - 1]
    tour[position], trip.size = target, trip.size + 1


@inner
def remove_gene(bench: Bench, drone: int, position: int) -> int:
    tour, trip = bench.tours[drone], bench.trips[drone]
    target, trip.size = tour[position], trip.size - 1
    for index in range(position, trip.size):
        tour[index] = tour[index + 1]
    return target


@inner
def measure(team: Team, bench: Bench, drone: int) -> bool:
    """Whether a subtour is within range."""
    tour, trip, own = bench.tours[drone], bench.trips[drone], team.vehicles[drone]
    hop, hops, service = team.hop[own.table], 0.0, 0.0
    for position in range(trip.size):
        hops += hop[tour[position - 1], tour[position]] if position else 0.0
        service += team.stops[tour[position]].service
    trip.hops, trip.service = hops * own.pace, service * own.service_factor
    trip.first, trip.last = gene_at(bench, drone, 0), gene_at(bench, drone, trip.size - 1)
    return time_trip(team, bench.trips, drone)


@inner
def mark_owners(bench: Bench) -> None:
    for target in range(len(bench.owner)):
        bench.owner[target] = NONE
    for drone in range(len(bench.trips)):
        for target in bench.tours[drone, : bench.trips[drone].size]:
            bench.owner[target] = drone


@inner
def repair_repeats(team: Team, bench: Bench) -> None:
    """A target that appears twice stays where it adds less."""
    for target in range(len(bench.owner)):
        bench.owner[target] = NONE
    for drone in range(len(bench.trips)):
        position = 0
        while position < bench.trips[drone].size:
            target = bench.tours[drone, position]
            other = bench.owner[target]
            if other != NONE:
                there = 0
                while bench.tours[other, there] != target:
                    there += 1
                if added_by(team, bench, drone, position) >= added_by(team, bench, other, there):
                    remove_gene(bench, drone, position)
                    continue
                remove_gene(bench, other, there)
                position -= other == drone
            bench.owner[target], position = drone, position + 1


@inner
def repair_ranges(team: Team, bench: Bench, dice: Dice) -> None:
    """Of a random few, the target that adds most for its reward goes, until the subtour fits."""
    for drone in range(len(bench.trips)):
        while not measure(team, bench, drone):
            worst, most = 0, -np.inf
            for _ in range(_DROP_SUBSET):
                position = below(dice, bench.trips[drone].size)
                ratio = (
                    added_by(team, bench, drone, position)
                    / team.stops[bench.tours[drone, position]].prize
                )
                if ratio > most:
                    worst, most = position, ratio
            remove_gene(bench, drone, worst)
