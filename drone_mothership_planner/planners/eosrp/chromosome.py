"""A chromosome laid out for editing, and the two repairs of section 4.1.7.

Every edit keeps a subtour's sums true and marks it stale, so that only what changed is timed again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drone_mothership_planner.numerics.arrays import Floats, Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, randint
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.orienteering.route_times import time_route
from drone_mothership_planner.search.orienteering.routes import added_hops
from drone_mothership_planner.search.orienteering.team import ROUTE, Team, hop

FITNESS = record_type(prize=float, energy=float, squares=float)
# Copying genes is most of the work, and an unsigned index needs no test for a negative one.
Genes = NDArray[np.uint32]
_DROP_SUBSET = 8


class Pool(NamedTuple):
    """A member's subtours lie end to end in its row of `genes`; the rest are the remaining targets."""

    genes: Genes
    routes: Records  # [member, drone]
    prizes: Floats  # [member, drone]
    fitness: Records


class Scratch(NamedTuple):
    tours: Genes  # [drone, position]
    routes: Records
    prizes: Floats
    is_stale: NDArray[np.bool_]
    owner: Ints  # [target]: its drone, or NONE
    spare: Genes


class Floor(NamedTuple):
    """A chromosome with less of both than these is behind every member of both tiers."""

    prize: float
    squares: float


NO_FLOOR = Floor(-1.0, -1.0)


def new_pool(team: Team, rows: int) -> Pool:
    shape = rows, len(team.vehicles)
    genes = np.zeros((rows, len(team.stops)), np.uint32)
    return Pool(genes, np.zeros(shape, ROUTE), np.zeros(shape), np.zeros(rows, FITNESS))


def new_scratch(team: Team) -> Scratch:
    targets, drones = len(team.stops), len(team.vehicles)
    # Before its repair, a subtour may hold each target twice.
    length = 2 * targets + 1
    return Scratch(
        np.zeros((drones, length), np.uint32),
        np.zeros(drones, ROUTE),
        np.zeros(drones),
        np.zeros(drones, bool),
        np.zeros(targets, np.int64),
        np.zeros(length, np.uint32),
    )


@inner
def copy_genes(source: Genes, target: Genes) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def subtour_bounds(pool: Pool, member: int, drone: int) -> tuple[int, int]:
    first = 0
    for earlier in range(drone):
        first += pool.routes[member, earlier].size
    return first, first + pool.routes[member, drone].size


@inner
def load(pool: Pool, member: int, scratch: Scratch) -> None:
    for drone in range(len(scratch.routes)):
        scratch.routes[drone] = pool.routes[member, drone]
        scratch.prizes[drone], scratch.is_stale[drone] = pool.prizes[member, drone], False
        first, stop = subtour_bounds(pool, member, drone)
        copy_genes(pool.genes[member, first:stop], scratch.tours[drone])


@inner
def store(scratch: Scratch, pool: Pool, member: int) -> None:
    fitness, gene = pool.fitness[member], 0
    fitness.prize = fitness.energy = fitness.squares = 0.0
    for drone in range(len(scratch.routes)):
        route, prize = scratch.routes[drone], scratch.prizes[drone]
        pool.routes[member, drone], pool.prizes[member, drone] = route, prize
        copy_genes(scratch.tours[drone, : route.size], pool.genes[member, gene:])
        gene += route.size
        fitness.prize += prize
        fitness.squares += prize * prize
        fitness.energy += route.energy


@inner
def gene_at(scratch: Scratch, drone: int, position: int) -> int:
    is_inside = 0 <= position < scratch.routes[drone].size
    return int(scratch.tours[drone, position]) if is_inside else NONE


@inner
def added_by(team: Team, scratch: Scratch, drone: int, position: int) -> float:
    """Returns the seconds that a target adds to its subtour."""
    before = gene_at(scratch, drone, position - 1)
    after = gene_at(scratch, drone, position + 1)
    return added_between(team, drone, before, gene_at(scratch, drone, position), after)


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
def _account(team: Team, scratch: Scratch, drone: int, position: int, sign: float) -> None:
    route, target = scratch.routes[drone], gene_at(scratch, drone, position)
    before = gene_at(scratch, drone, position - 1)
    after = gene_at(scratch, drone, position + 1)
    route.hops += sign * added_hops(team, drone, before, target, after)
    route.service += sign * team.stops[target].service * team.vehicles[drone].service_factor
    scratch.prizes[drone] += sign * team.stops[target].prize
    scratch.is_stale[drone] = True


@inner
def insert_gene(team: Team, scratch: Scratch, drone: int, position: int, target: int) -> None:
    route = scratch.routes[drone]
    route.size += 1
    rest = scratch.tours[drone, position : route.size]
    for index in range(len(rest) - 1, 0, -1):
        rest[index] = rest[index - 1]
    rest[0] = target
    _account(team, scratch, drone, position, 1.0)


@inner
def remove_gene(team: Team, scratch: Scratch, drone: int, position: int) -> int:
    route, target = scratch.routes[drone], gene_at(scratch, drone, position)
    _account(team, scratch, drone, position, -1.0)
    rest = scratch.tours[drone, position : route.size]
    for index in range(len(rest) - 1):
        rest[index] = rest[index + 1]
    route.size -= 1
    return target


@inner
def add_up(team: Team, scratch: Scratch, drone: int) -> None:
    """Finds a subtour's sums afresh, after an edit of more than one gene."""
    route, hops, service, prize = scratch.routes[drone], 0.0, 0.0, 0.0
    tour = scratch.tours[drone, : route.size]
    for position in range(1, len(tour)):
        hops += hop(team, drone, tour[position - 1], tour[position])
    for target in tour:
        service += team.stops[target].service
        prize += team.stops[target].prize
    route.hops, route.service = hops, service * team.vehicles[drone].service_factor
    scratch.prizes[drone], scratch.is_stale[drone] = prize, True


@inner
def is_in_range(team: Team, scratch: Scratch, drone: int) -> bool:
    """Times a subtour, and returns whether the drone can fly it."""
    route = scratch.routes[drone]
    route.first, route.last = gene_at(scratch, drone, 0), gene_at(scratch, drone, route.size - 1)
    return time_route(team, scratch.routes, drone)


@inner
def mark_owners(scratch: Scratch, except_for: int) -> None:
    """Notes each target's drone, but for the targets of one drone."""
    owner = scratch.owner
    for target in range(len(owner)):
        owner[target] = NONE
    for drone in range(len(scratch.routes)):
        if drone != except_for:
            for gene in scratch.tours[drone, : scratch.routes[drone].size]:
                owner[gene] = drone


@inner
def position_of(genes: Genes, target: int) -> int:
    """Returns where a target first appears; it must."""
    position = 0
    while genes[position] != target:
        position += 1
    return position


@inner
def repair_repeats(team: Team, scratch: Scratch, drone: int) -> None:
    """Keeps a target that appears twice where it adds less. Only this drone's subtour has changed."""
    mark_owners(scratch, drone)
    position = 0
    while position < scratch.routes[drone].size:
        target = gene_at(scratch, drone, position)
        other = scratch.owner[target]
        if other != NONE:
            there = position_of(scratch.tours[other], target)
            if added_by(team, scratch, drone, position) >= added_by(team, scratch, other, there):
                remove_gene(team, scratch, drone, position)
                continue
            remove_gene(team, scratch, other, there)
            position -= other == drone
        scratch.owner[target], position = drone, position + 1


@inner
def _is_below(scratch: Scratch, floor: Floor) -> bool:
    prize = squares = 0.0
    for own in scratch.prizes:
        prize, squares = prize + own, squares + own * own
    return prize < floor.prize and squares < floor.squares


@inner
def repair_ranges(team: Team, scratch: Scratch, floor: Floor, rng: Rng) -> bool:
    """Drops the worst of a random few targets for its reward, until each subtour fits.

    Gives up, and returns False, once the chromosome is below the floor: it can only fall further.
    """
    for drone in range(len(scratch.routes)):
        while scratch.is_stale[drone] and not is_in_range(team, scratch, drone):
            worst, most = 0, -np.inf
            for _ in range(_DROP_SUBSET):
                position = randint(rng, scratch.routes[drone].size)
                prize = team.stops[scratch.tours[drone, position]].prize
                ratio = added_by(team, scratch, drone, position) / prize
                if ratio > most:
                    worst, most = position, ratio
            remove_gene(team, scratch, drone, worst)
            if _is_below(scratch, floor):
                return False
        scratch.is_stale[drone] = False
    return True
