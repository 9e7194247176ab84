"""The genetic and memetic operators of sections 4.1.1 to 4.1.6. They leave the repairs to the caller."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, randint, shuffle, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.numerics.sequences import copy_range, exchange_blocks, reverse
from drone_mothership_planner.planners.eosrp.chromosome import (
    Scratch,
    added_between,
    gene_at,
    insert_gene,
    mark_owners,
    measure,
    remove_gene,
)
from drone_mothership_planner.search.orienteering.team import Team, hop

_INBREED_SUBSET, _INSERTION_SUBSET = 6, 16
# The paper's own two mutations take this share each; the four classical ones share the rest.
_OWN_MUTATION = 0.25
_DISPLACEMENT, _INVERSION, _INSERTION, _EXCHANGE = range(4)


@inner
def assign_at_random(team: Team, scratch: Scratch, allowed: Ints, rng: Rng) -> None:
    for route in scratch.routes:
        route.size = 0
    shuffle(rng, allowed, len(allowed))
    for target in allowed:
        drone = randint(rng, len(scratch.routes))
        insert_gene(scratch, drone, scratch.routes[drone].size, target)
        if not measure(team, scratch, drone):
            scratch.routes[drone].size -= 1
            measure(team, scratch, drone)


@inner
def closest_pair(team: Team, ours: Ints, theirs: Ints) -> tuple[int, int]:
    """Returns the positions at which two subtours come closest, which may be a shared target."""
    least, best = np.inf, (0, 0)
    for i in range(len(ours)):
        for j in range(len(theirs)):
            seconds = hop(team, 0, ours[i], theirs[j])
            if seconds < least:
                least, best = seconds, (i, j)
    return best


@inner
def merge(scratch: Scratch, drone: int, kept: int, tail: Ints) -> None:
    """Keeps a subtour's first genes, and continues it with some from elsewhere."""
    for index in range(len(tail)):
        scratch.tours[drone, kept + index] = tail[index]
    scratch.routes[drone].size = kept + len(tail)


@inner
def mutate(team: Team, scratch: Scratch, rng: Rng) -> None:
    drones, pick = len(scratch.routes), uniform(rng)
    drone = randint(rng, drones)
    other = (drone + 1 + randint(rng, drones - 1)) % drones
    tour, size = scratch.tours[drone], scratch.routes[drone].size
    if pick < 2 * _OWN_MUTATION and other != drone and size and scratch.routes[other].size:
        if pick < _OWN_MUTATION:
            _inbreed_crossover(team, scratch, drone, other, rng)
        else:
            _cost_aware_swap(team, scratch, drone, other, rng)
    elif size > 1:
        i, j, k = randint(rng, size), randint(rng, size), randint(rng, size)
        first = min(i, j, k)
        middle = i + j + k - min(i, j, k) - max(i, j, k)
        last = max(i, j, k)
        kind = randint(rng, 4)
        if kind == _DISPLACEMENT:
            exchange_blocks(tour, first, middle, last)
        elif kind == _INVERSION:
            reverse(tour, min(i, j), max(i, j))
        elif kind == _INSERTION:
            insert_gene(scratch, drone, j, remove_gene(scratch, drone, i))
        elif kind == _EXCHANGE:
            tour[i], tour[j] = tour[j], tour[i]


@inner
def _inbreed_crossover(team: Team, scratch: Scratch, drone: int, other: int, rng: Rng) -> None:
    """Exchanges the tails of two subtours, where random sets of their targets come closest."""
    ours, theirs = scratch.tours[drone], scratch.tours[other]
    size = scratch.routes[drone].size
    other_size = scratch.routes[other].size
    least = np.inf
    cut = 0
    other_cut = 0
    for _ in range(_INBREED_SUBSET):
        i = randint(rng, size)
        for _ in range(_INBREED_SUBSET):
            j = randint(rng, other_size)
            if hop(team, 0, ours[i], theirs[j]) < least:
                least, cut, other_cut = hop(team, 0, ours[i], theirs[j]), i + 1, j
    copy_range(ours, scratch.spare, cut, size)
    merge(scratch, drone, cut, theirs[other_cut:other_size])
    merge(scratch, other, other_cut, scratch.spare[cut:size])


@inner
def _cost_aware_swap(team: Team, scratch: Scratch, receiver: int, sender: int, rng: Rng) -> None:
    position = 1 + randint(rng, scratch.routes[receiver].size)
    before = gene_at(scratch, receiver, position - 1)
    after = gene_at(scratch, receiver, position)
    least, best = np.inf, 0
    for index in range(scratch.routes[sender].size):
        added = added_between(team, receiver, before, scratch.tours[sender, index], after)
        if added < least:
            least, best = added, index
    insert_gene(scratch, receiver, position, remove_gene(scratch, sender, best))


@inner
def insert_nearest(team: Team, scratch: Scratch, allowed: Ints, rng: Rng) -> None:
    """Inserts, of a random few remaining targets, the one that adds least at a random locus."""
    mark_owners(scratch)
    drone = randint(rng, len(scratch.routes))
    position = randint(rng, scratch.routes[drone].size + 1)
    before = gene_at(scratch, drone, position - 1)
    after = gene_at(scratch, drone, position)
    remaining = 0
    for target in allowed:
        if scratch.owner[target] == NONE:
            scratch.spare[remaining], remaining = target, remaining + 1
    if not remaining:
        return
    least, best = np.inf, NONE
    for _ in range(_INSERTION_SUBSET):
        target = scratch.spare[randint(rng, remaining)]
        added = added_between(team, drone, before, target, after) / team.stops[target].prize
        if added < least:
            least, best = added, target
    if best != NONE:
        insert_gene(scratch, drone, position, best)


@inner
def two_opt(team: Team, scratch: Scratch, drone: int) -> None:
    """Shortens a subtour by 2-opt. Its first and last target stay, since they fix the rendezvous."""
    tour = scratch.tours[drone]
    size = scratch.routes[drone].size
    has_gained = True
    while has_gained:
        has_gained = False
        for i in range(1, size - 2):
            for j in range(i + 1, size - 1):
                a, b, c, d = tour[i - 1], tour[i], tour[j], tour[j + 1]
                # In a wind the reversed stretch changes by as much as its own chord does.
                new = hop(team, drone, a, c) + hop(team, drone, b, d) + hop(team, drone, c, b)
                old = hop(team, drone, a, b) + hop(team, drone, c, d) + hop(team, drone, b, c)
                if new < old - 1e-9:
                    reverse(tour, i, j)
                    has_gained = True
