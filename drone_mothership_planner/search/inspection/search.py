"""Anneals a chain of sorties by estimates, and places the best with the cone programme."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from drone_mothership_planner.numerics.arrays import Records
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.routing import Work
from drone_mothership_planner.search.acceptance import Solutions
from drone_mothership_planner.search.annealing import anneal, cooled, in_parallel
from drone_mothership_planner.search.arc_routing.scan_paths import ScanPaths
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.inspection.chain_search import anneal_chain
from drone_mothership_planner.search.inspection.sorties import Sorties
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.orders import cluster_order
from drone_mothership_planner.search.rendezvous.refinement import can_refine, refine
from drone_mothership_planner.search.valuation import Valued, valued
from drone_mothership_planner.world.ground import Place, coordinates

# Temperatures, in units of the value of a typical drive.
_FIRST_HEAT, _LAST_HEAT = 0.3, 0.005
_MOVES_A_SCAN, _MOVES_A_PLACEMENT = 60, 100
_STRAY, _LOOK_BEYOND = 0.5, 0.4
_SEARCH_SHARE = 0.95
_SECONDS_A_SORTIE = 3e-4  # kept back to time the result
_LAST_ROUNDS = 8
# With more sorties than this, annealing is too slow to change the shape of the mothership's path.
_MANY_SORTIES, _MOST_SWEPT = 30, 500
_SWEEP_SHARE, _SWEEP_MOVES, _SWEEP_HEAT = 0.4, 15, 0.03
_SORTIES_A_CLUSTER = (3, 2, 4, 6, 1.5, 3, 4, 10, 2, 3, 4, 5)


def improve_sorties(
    job: Job, works: Sequence[Work], places: Sequence[Place], known: Valued | None
) -> Valued:
    """Anneals the chain of `works`, which are the sorties in a first order, to beat `known`."""
    searchers = [
        _ChainSearcher(job, Sorties(job.world, works, places), stream)
        for stream in range(job.threads)
    ]
    job.report(known.objective if known else None)
    if _MANY_SORTIES < len(works) <= _MOST_SWEPT and not job.world.roads:
        with in_parallel(len(searchers)) as run_all:
            run_all(
                [
                    partial(own.try_cluster_orders, job.budget.twin(_SWEEP_SHARE))
                    for own in searchers
                ]
            )
    leader = anneal(
        searchers,
        job.budget.part(
            max(
                _SEARCH_SHARE - _SECONDS_A_SORTIE * len(works) / (job.budget.seconds_left + 1e-3),
                0.1,
            )
        ),
        3 * (len(works) + 3) ** 2,
        lambda own: job.report(own.placed.objective),
    )
    if can_refine(leader.placed.routing, job.budget, range(1)):
        leader.place_best()
    best = min(filter(None, (leader.placed, known)), key=lambda found: found.rank)
    return refine(job.world, best, job.budget, leader.generator, _LAST_ROUNDS)


class _ChainSearcher:
    def __init__(self, job: Job, sorties: Sorties, stream: int) -> None:
        self._job, self._sorties = job, sorties
        self._rng = new_rng(job.seed, 1 + stream)
        self.generator = np.random.default_rng([job.seed, stream])
        self._chain = sorties.chain(range(len(sorties.pools)))
        self._best, self._trial = self._chain.copy(), self._chain.copy()
        # Only a sortie that scans a whole target, and nothing else, is free to scan it another way.
        firsts = [pool[0][0].target for pool in sorties.pools]
        owners = np.bincount(
            [t for pool in sorties.pools for t in {visit.target for visit in pool[0]}]
        )
        self._scans: dict[int, ScanPaths | None] = {
            sortie: None
            for sortie, (pool, target) in enumerate(zip(sorties.pools, firsts, strict=True))
            if pool[0][0].scan
            and owners[target] == 1
            and all(visit.target == target for visit in pool[0])
        }
        self._moves = self._scanned = self._placed_at = 0
        self._heat = _FIRST_HEAT
        terms = sorties.setting.terms
        by_air = terms.per_flight * terms.ship_speed / terms.air.speed
        self._unit = terms.typical * (terms.per_second + terms.per_drive + by_air)
        self.value = self.best_value = self._placed_value = np.inf
        self.placed = valued(job.world, sorties.routing(self._chain))
        self._anneal(0, 0.0)
        if can_refine(self.placed.routing, job.budget.twin(0.2)):
            self.place_best()

    def try_cluster_orders(self, budget: Budget) -> None:
        """Goes on from the best of several orders, each along a smoother or a finer path."""
        sorties, world = self._sorties, self._job.world
        count, ends = len(sorties.pools), coordinates([world.first, world.last])
        for size in (1, *_SORTIES_A_CLUSTER):
            if budget.is_spent:
                break
            if size > 1:
                order = cluster_order(
                    sorties.centres, ends, int(count / size), self.generator, budget
                )
                self._chain[:] = sorties.chain(order.tolist())
                for _ in range(2):
                    self._anneal(0, 0.0)
            for turn in range(_SWEEP_MOVES):
                if not budget.is_spent:
                    heat = cooled(_SWEEP_HEAT, _LAST_HEAT, turn / _SWEEP_MOVES)
                    self._anneal(min(count, 300), self._unit * heat)
                    budget.spend(min(count, 300))
        self._chain[:], self._heat = self._best, _FIRST_HEAT * _MANY_SORTIES / count

    def follow(self, leader: "_ChainSearcher") -> None:
        self._chain[:] = leader._chain
        in_use = dict(self._best[["sortie", "variant"]].tolist())
        for link in self._chain[1:-1] if self._scans else ():
            sortie, variant = int(link["sortie"]), int(link["variant"])
            link["variant"] = self._sorties.add_variant(
                sortie, leader._sorties.pools[sortie][variant >> 1], [in_use[sortie]]
            ) ^ (variant & 1)

    def advance(self, iterations: int, progress: float) -> None:
        self._anneal(iterations, self._unit * cooled(self._heat, _LAST_HEAT, progress))
        self._moves += iterations
        while (
            self._scans
            and self._scanned * _MOVES_A_SCAN < self._moves
            and not self._job.budget.is_out_of_time
        ):
            self._scanned += 1
            self._scan_afresh(list(self._scans)[self._scanned % len(self._scans)])
        # With no scans to slide, a placement only keeps a valid plan at hand.
        period = _MOVES_A_PLACEMENT * len(self._chain) * (1 if self._scans else 3)
        if self._moves > self._placed_at + period:
            self.place_best()

    def place_best(self) -> None:
        """Places the best chain's points exactly, and adds the scans that result to the pools."""
        if self.best_value >= self._placed_value:
            return
        job, sorties = self._job, self._sorties
        self._placed_at, self._placed_value = self._moves, self.best_value
        found = refine(
            job.world, valued(job.world, sorties.routing(self._best)), job.budget, self.generator
        )
        self.placed = min(self.placed, found, key=lambda own: own.rank)
        for link, flight in zip(self._best[1:-1], found.routing.flights, strict=True):
            if link["sortie"] in self._scans:
                sorties.add_variant(
                    link["sortie"], flight.visits, self._variants_in_use(link["sortie"])
                )

    def _anneal(self, moves: int, temperature: float) -> None:
        self.value, self.best_value = anneal_chain(
            self._sorties.setting,
            Solutions(self._chain, self._trial, self._best),
            self._rng,
            moves,
            float(temperature),
            _STRAY,
        )

    def _variants_in_use(self, sortie: int) -> list[int]:
        chains: tuple[Records, Records] = self._chain, self._best
        return [int(chain["variant"][chain["sortie"] == sortie][0]) for chain in chains]

    def _scan_afresh(self, sortie: int) -> None:
        """Adds a variant that suits the sortie's own two points, or those beyond them."""
        target = self._sorties.pools[sortie][0][0].target
        paths = self._scans[sortie] = self._scans[sortie] or ScanPaths(
            self._job.world, target, self._rng
        )
        index = int(np.flatnonzero(self._chain["sortie"] == sortie)[0])
        before, link, after = self._chain[index - 1 : index + 2]
        looks_beyond = self.generator.random() < _LOOK_BEYOND
        origin = (
            (before["x"], before["y"]) if looks_beyond and index > 1 else (link["x"], link["y"])
        )
        goal = (
            (after["to_x"], after["to_y"])
            if looks_beyond and after["sortie"] >= 0
            else (link["to_x"], link["to_y"])
        )
        self._sorties.add_variant(
            sortie, paths.search((origin, goal)), self._variants_in_use(sortie)
        )
