"""A population, its two-tier selection, and the migration between mainland and island."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.linked_lists import LinkedRoutes
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.planners.eosrp.chromosome import (
    FITNESS,
    Pool,
    Scratch,
    first_gene,
    load,
    repair_ranges,
    repair_repeats,
    store,
)
from drone_mothership_planner.planners.eosrp.operators import (
    assign_at_random,
    closest_pair,
    insert_nearest,
    merge,
    mutate,
    two_opt,
)
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.orienteering.routes import no_routes
from drone_mothership_planner.search.orienteering.team import ROUTE, Team

_PRIMARY_SHARE, _ISLAND_SHARE, _MIGRATION_PERIOD = 0.75, 0.25, 100
# Table 3: up to this many targets, the generations and the population.
_SIZES = (
    (105, 600, 800),
    (130, 700, 1200),
    (150, 700, 1600),
    (200, 1000, 1600),
    (280, 1200, 1600),
    (np.inf, 1300, 2000),
)
_FOUNDING, _BREEDING, _MIGRATING, _POLISHING = range(4)
# The children that one turn of breeding may give.
_CROSS, _MIRRORED_CROSS, _MUTANT, _EXTENDED = range(4)
# One call of the kernel handles about this many genes, so that a deadline is kept.
_GENES_A_SLICE = 200_000


class Rates(NamedTuple):
    crossover: float
    mutation: float
    insertion: float


def published_sizes(targets: int) -> tuple[int, int]:
    """Returns the generations and the population."""
    return next((generations, size) for most, generations, size in _SIZES if targets <= most)


class Population:
    """The chromosomes. `members` lists the rows of the pool that are alive, fittest first."""

    def __init__(
        self, team: Team, allowed: Ints, size: int, rates: Rates, rng: Rng, budget: Budget
    ) -> None:
        targets, drones = len(team.stops), len(team.vehicles)
        self._team = team
        self._allowed = allowed.copy()
        self._size = size
        self._rates = rates
        self._rng, self._budget = rng, budget
        rows = 5 * size + 1
        self.pool = Pool(
            np.zeros((rows, targets), np.int64),
            np.zeros((rows, drones), ROUTE),
            np.zeros(rows, FITNESS),
        )
        self._scratch = Scratch(
            np.zeros((drones, 2 * targets + 1), np.int64),
            np.zeros(drones, ROUTE),
            np.zeros(targets, np.int64),
            np.zeros(2 * targets + 1, np.int64),
        )
        self.members = np.zeros(1, np.int64)
        self._grow(_FOUNDING, size, self)

    def breed(self) -> None:
        """Runs one generation."""
        self._grow(_BREEDING, self._size, self)
        self._grow(_POLISHING, 1, self)

    def take_migrants(self, island: "Population") -> None:
        self._grow(_MIGRATING, len(island.members), island)

    def orders(self) -> list[list[int]]:
        """Returns the subtours of the fittest."""
        best = self.members[0]
        cuts = np.cumsum(self.pool.routes["size"][best])
        return [part.tolist() for part in np.split(self.pool.genes[best], cuts)[:-1]]

    def best_routes(self) -> LinkedRoutes:
        solution = no_routes(self._team)
        solution.routes[:] = self.pool.routes[self.members[0]]
        for drone, order in enumerate(self.orders()):
            solution.routes["first"][drone] = order[0] if order else NONE
            solution.links["vehicle"][order] = drone
            solution.links["after"][order] = [*order, NONE][1:]
        return solution

    def _grow(self, stage: int, turns: int, donors: "Population") -> None:
        is_free = np.ones(len(self.pool.genes), bool)
        is_free[self.members] = False
        rows, born = np.flatnonzero(is_free), 0
        step = max(
            _GENES_A_SLICE // (len(self._team.stops) * (1 + 20 * (stage == _FOUNDING)) + 1), 1
        )
        for done in range(0, turns, step):
            born += _give_birth(
                self._team,
                self.pool,
                self.members,
                donors.pool,
                donors.members,
                self._scratch,
                self._allowed,
                rows[born:],
                stage,
                min(step, turns - done),
                self._rates,
                self._rng,
            )
            if self._budget.is_out_of_time:
                break
        self._select(np.concatenate([self.members, rows[:born]]))

    def _select(self, rows: Ints) -> None:
        """Selects as in Figure 4: most by coverage and then length, the rest by their squared subtours."""
        fitness = self.pool.fitness[rows]
        ranked = np.lexsort((fitness["energy"], -fitness["prize"]))
        # Copies of one chromosome would crowd out all others.
        is_new = np.append(True, np.diff(fitness["energy"][ranked]) != 0)
        primary, rest = np.split(ranked[is_new], [int(np.ceil(_PRIMARY_SHARE * self._size))])
        secondary = rest[np.argsort(-fitness["squares"][rest], kind="stable")][
            : self._size - len(primary)
        ]
        self.members = rows[np.concatenate([primary, secondary])]


def evolve(
    team: Team, rates: Rates, rng: Rng, budget: Budget, report: Callable[[LinkedRoutes], None]
) -> LinkedRoutes:
    """Runs the evolution of Figure 16."""
    everything = np.arange(len(team.stops))
    generations, size = published_sizes(len(everything))
    mainland, island = Population(team, everything, size, rates, rng, budget), None
    for generation in range(generations):
        if budget.is_spent:
            break
        budget.spend(1)
        if generation and generation % _MIGRATION_PERIOD == 0:
            orders = mainland.orders()
            remaining = np.setdiff1d(everything, [target for order in orders for target in order])
            weakest = int(np.argmin([len(order) for order in orders]))
            alone = team._replace(vehicles=team.vehicles[[weakest]])
            island = Population(alone, remaining, int(_ISLAND_SHARE * size), rates, rng, budget)
        mainland.breed()
        if island:
            island.breed()
            if generation % _MIGRATION_PERIOD == _MIGRATION_PERIOD - 1:
                mainland.take_migrants(island)
        if generation % 10 == 0:
            report(mainland.best_routes())
    return mainland.best_routes()


@kernel
def _give_birth(
    team: Team,
    pool: Pool,
    members: Ints,
    donors: Pool,
    donor_members: Ints,
    scratch: Scratch,
    allowed: Ints,
    rows: Ints,
    stage: int,
    turns: int,
    rates: Rates,
    rng: Rng,
) -> int:
    """Writes offspring into the free `rows`, and returns how many."""
    team = by_reference(team)
    pool = by_reference(pool)
    donors = by_reference(donors)
    scratch = by_reference(scratch)
    born, drones = 0, len(team.vehicles)
    for _ in range(turns):
        parent = members[randint(rng, len(members))]
        mate = donor_members[randint(rng, len(donor_members))]
        drone, mate_drone = randint(rng, drones), randint(rng, donors.routes.shape[1])
        crosses = uniform(rng) < rates.crossover
        for child in range(_CROSS, (_EXTENDED if stage == _BREEDING else _CROSS) + 1):
            if stage == _BREEDING and not (
                crosses
                if child <= _MIRRORED_CROSS
                else uniform(rng) < (rates.mutation if child == _MUTANT else rates.insertion)
            ):
                continue
            if child == _MIRRORED_CROSS:
                parent, mate, drone, mate_drone = mate, parent, mate_drone, drone
            load(pool, members[0] if stage == _POLISHING else parent, scratch)
            if stage == _FOUNDING:
                assign_at_random(team, scratch, allowed, rng)
            elif stage == _POLISHING:
                for own in range(drones):
                    two_opt(team, scratch, own)
            elif child <= _MIRRORED_CROSS:
                first = first_gene(donors, mate, mate_drone)
                theirs = donors.genes[mate, first : first + donors.routes[mate, mate_drone].size]
                _cross(team, scratch, drone, theirs, stage == _MIGRATING)
            elif child == _MUTANT:
                mutate(team, scratch, rng)
            else:
                insert_nearest(team, scratch, allowed, rng)
            repair_ranges(team, scratch, rng)
            store(team, scratch, pool, rows[born])
            born += 1
    return born


@inner
def _cross(team: Team, scratch: Scratch, drone: int, theirs: Ints, is_migrant: bool) -> None:
    """Merges two subtours where they come closest. A migrant replaces the smallest subtour."""
    if is_migrant:
        for other in range(len(scratch.routes)):
            drone = other if scratch.routes[other].size < scratch.routes[drone].size else drone
        merge(scratch, drone, 0, theirs)
    else:
        ours, their = closest_pair(team, scratch.tours[drone, : scratch.routes[drone].size], theirs)
        merge(scratch, drone, min(ours + 1, scratch.routes[drone].size), theirs[their:])
    repair_repeats(team, scratch)
