"""The genetic and memetic operators of sections 4.1.1 to 4.1.6. They leave the repairs to the caller."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below, shuffle, uniform
from drone_mothership_planner.numerics.sequences import copy_range, exchange_blocks, reverse
from drone_mothership_planner.planners.eosrp.chromosome import (
    Bench,
    added_between,
    gene_at,
    insert_gene,
    mark_owners,
    measure,
    remove_gene,
)
from drone_mothership_planner.search.orienteering.team import NONE, Team

_INBREED_SUBSET, _INSERTION_SUBSET = 6, 16
# The paper's own two mutations take this share each; the four classical ones share the rest.
_OWN_MUTATION = 0.25


@inner
def assign_at_random(team: Team, bench: Bench, allowed: Ints, dice: Dice) -> None:
    for trip in bench.trips:
        trip.size = 0
    shuffle(dice, allowed, len(allowed))
    for target in allowed:
        drone = below(dice, len(bench.trips))
        insert_gene(bench, drone, bench.trips[drone].size, target)
        if not measure(team, bench, drone):
            bench.trips[drone].size -= 1
            measure(team, bench, drone)


@inner
def closest_pair(team: Team, ours: Ints, theirs: Ints) -> tuple[int, int]:
    """Positions; at a target that both hold they are no distance apart."""
    hop, least, best = team.hop[0], np.inf, (0, 0)
    for i in range(len(ours)):
        row = hop[ours[i]]
        for j in range(len(theirs)):
            if row[theirs[j]] < least:
                least, best = row[theirs[j]], (i, j)
    return best


@inner
def merge(bench: Bench, drone: int, kept: int, tail: Ints) -> None:
    """A subtour keeps its first genes, and goes on with some from elsewhere."""
    for index in range(len(tail)):
        bench.tours[drone, kept + index] = tail[index]
    bench.trips[drone].size = kept + len(tail)


@inner
def mutate(team: Team, bench: Bench, dice: Dice) -> None:
    drones, pick = len(bench.trips), uniform(dice)
    drone = below(dice, drones)
    other = (drone + 1 + below(dice, drones - 1)) % drones
    tour, size = bench.tours[drone], bench.trips[drone].size
    if pick < 2 * _OWN_MUTATION and other != drone and size and bench.trips[other].size:
        if pick < _OWN_MUTATION:
            _inbreed_crossover(team, bench, drone, other, dice)
        else:
            _cost_aware_swap(team, bench, drone, other, dice)
    elif size > 1:
        i, j, k = below(dice, size), below(dice, size), below(dice, size)
        first = min(i, j, k)
        middle = i + j + k - min(i, j, k) - max(i, j, k)
        last = max(i, j, k)
        kind = below(dice, 4)
        if kind == 0:  # displacement
            exchange_blocks(tour, first, middle, last)
        elif kind == 1:  # inversion
            reverse(tour, min(i, j), max(i, j))
        elif kind == 2:  # insertion
            insert_gene(bench, drone, j, remove_gene(bench, drone, i))
        else:  # exchange
            tour[i], tour[j] = tour[j], tour[i]


@inner
def _inbreed_crossover(team: Team, bench: Bench, drone: int, other: int, dice: Dice) -> None:
    """Two subtours exchange their tails, where random sets of their targets come closest."""
    ours, theirs = bench.tours[drone], bench.tours[other]
    size = bench.trips[drone].size
    other_size = bench.trips[other].size
    least = np.inf
    cut = 0
    other_cut = 0
    for _ in range(_INBREED_SUBSET):
        i = below(dice, size)
        for _ in range(_INBREED_SUBSET):
            j = below(dice, other_size)
            if team.hop[0, ours[i], theirs[j]] < least:
                least, cut, other_cut = team.hop[0, ours[i], theirs[j]], i + 1, j
    copy_range(ours, bench.spare, cut, size)
    merge(bench, drone, cut, theirs[other_cut:other_size])
    merge(bench, other, other_cut, bench.spare[cut:size])


@inner
def _cost_aware_swap(team: Team, bench: Bench, receiver: int, sender: int, dice: Dice) -> None:
    position = 1 + below(dice, bench.trips[receiver].size)
    before = gene_at(bench, receiver, position - 1)
    after = gene_at(bench, receiver, position)
    least, best = np.inf, 0
    for index in range(bench.trips[sender].size):
        added = added_between(team, receiver, before, bench.tours[sender, index], after)
        if added < least:
            least, best = added, index
    insert_gene(bench, receiver, position, remove_gene(bench, sender, best))


@inner
def insert_nearest(team: Team, bench: Bench, allowed: Ints, dice: Dice) -> None:
    """Of a random few remaining targets, the one that adds least at a random locus."""
    mark_owners(bench)
    drone = below(dice, len(bench.trips))
    position = below(dice, bench.trips[drone].size + 1)
    before = gene_at(bench, drone, position - 1)
    after = gene_at(bench, drone, position)
    remaining = 0
    for target in allowed:
        if bench.owner[target] == NONE:
            bench.spare[remaining], remaining = target, remaining + 1
    least, best = np.inf, NONE
    for _ in range(_INSERTION_SUBSET if remaining else 0):
        target = bench.spare[below(dice, remaining)]
        added = added_between(team, drone, before, target, after) / team.stops[target].prize
        if added < least:
            least, best = added, target
    if best != NONE:
        insert_gene(bench, drone, position, best)


@inner
def two_opt(team: Team, bench: Bench, drone: int) -> None:
    """The first and the last target stay, since they fix the launch and the recovery."""
    tour = bench.tours[drone]
    size = bench.trips[drone].size
    hop = team.hop[team.vehicles[drone].table]
    has_gained = True
    while has_gained:
        has_gained = False
        for i in range(1, size - 2):
            for j in range(i + 1, size - 1):
                a, b, c, d = tour[i - 1], tour[i], tour[j], tour[j + 1]
                # In a wind the reversed stretch changes by as much as its own chord does.
                if hop[a, c] + hop[b, d] + hop[c, b] < hop[a, b] + hop[c, d] + hop[b, c] - 1e-9:
                    reverse(tour, i, j)
                    has_gained = True
