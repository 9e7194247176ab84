"""Anneals an order of targets with cheap moves."""

import math
from collections.abc import Callable

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.rng import Rng, new_rng
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.acceptance import Solutions
from drone_mothership_planner.search.annealing import anneal, cooled
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.neighbours import nearest
from drone_mothership_planner.search.split.grouping import copy_of, grouping_of, order_of
from drone_mothership_planner.search.split.network import Network, Tour, narrowed
from drone_mothership_planner.search.split.regrouping import anneal_groups
from drone_mothership_planner.search.split.reordering import Orders, anneal_order
from drone_mothership_planner.search.split.split import new_labels, split
from drone_mothership_planner.search.tsp import short_path

_PLACES_NEAR, PLACES_NEAR_AT_LAST = 10, 16
_NEIGHBOURS, _CLOSEST = 40, 10
_ANNEALING_SHARE = 0.93
# Each slice ends with a split of the whole order, which on a large mission must not be most of it.
_LARGE, _LONGEST_SLICE = 300, 3000
# Temperatures, in units of the mean time from one target to the next.
_FIRST_HEAT, _LAST_HEAT, _REGROUPING_HEAT, _DETOUR = 0.7, 0.04, 2.0, 0.5
# The split takes time in the square of a sortie's length, so long sorties are only regrouped.
_MOVES_PER_REGROUPING, _SHORT_SORTIE, _LONG_SORTIE = 20, 5, 14


def first_tour(network: Network, rng: Rng, budget: Budget, is_quick: bool = True) -> Tour | None:
    """Returns the best split of a short flight through all targets, in either direction.

    A quick one looks beyond each target's nearest places only if those give no tour.
    """
    size, depot = len(network.hop), len(network.drive)
    if not depot:
        return split(network, np.arange(size)) if not size else None
    table = np.zeros((size + 2, size + 2))
    np.add(network.hop, network.hop.T, out=table[:size, :size])
    # An end is as far from a target as the place nearest to that end is.
    for node, place in (
        (size, network.leg[depot, :depot].argmin()),
        (size + 1, network.leg[:depot, depot].argmin()),
    ):
        table[node, :size] = table[:size, node] = network.out[:, place] + network.back[:, place]
    order = short_path(table, rng, budget)
    for choice in (narrowed(network, _PLACES_NEAR), network)[not is_quick :]:
        if tours := [tour for way in (order, order[::-1].copy()) if (tour := split(choice, way))]:
            return min(tours, key=lambda tour: tour.makespan)
    # On one-way roads, targets come in the order in which the mothership leaves their places behind.
    onward = (network.leg[:depot, :depot] < UNREACHABLE).sum(axis=1)[network.near[order, 0]]
    return split(network, order[np.argsort(-onward, kind="stable")])


def improve(
    network: Network,
    tour: Tour,
    budget: Budget,
    seed: int,
    threads: int,
    report: Callable[[float], None],
) -> Tour:
    size = len(tour.order)
    if size < 2:
        return tour
    narrow = narrowed(network, _PLACES_NEAR)
    neighbours = nearest(network.hop, _NEIGHBOURS)
    searchers = [
        _OrderSearcher(narrow, neighbours, tour, new_rng(seed, 1 + t)) for t in range(threads)
    ]
    leader = anneal(
        searchers,
        budget.part(_ANNEALING_SHARE),
        size * size // 2,
        lambda searcher: report(searcher.best_value),
        min(size, _LONGEST_SLICE) if size > _LARGE else 1,
    )
    wider = narrowed(network, PLACES_NEAR_AT_LAST)
    return min(tour, split(wider, leader.best_order) or tour, key=lambda found: found.makespan)


class _OrderSearcher:
    def __init__(self, network: Network, neighbours: Ints, tour: Tour, rng: Rng) -> None:
        self._network, self._neighbours, self._rng = network, neighbours, rng
        self._closest = np.ascontiguousarray(neighbours[:, :_CLOSEST])
        self._labels = new_labels(network)
        self._tour = tour
        self.best_order, self.best_value = tour.order, tour.makespan
        size = len(tour.order)
        self._scale = (
            tour.makespan - network.service.sum() - network.drone.handling * len(tour.launches)
        ) / size

    @property
    def value(self) -> float:
        return self._tour.makespan

    def follow(self, leader: "_OrderSearcher") -> None:
        self._tour = leader._tour

    def advance(self, iterations: int, progress: float) -> None:
        temperature = self._scale * cooled(_FIRST_HEAT, _LAST_HEAT, progress)
        self._regroup(iterations, temperature * _REGROUPING_HEAT)
        length = len(self._tour.order) / len(self._tour.launches)
        if length < _LONG_SORTIE or len(self._tour.launches) <= 3:
            share = min(_SHORT_SORTIE / length, 1) ** 2
            self._reorder(math.ceil(iterations * _MOVES_PER_REGROUPING * share), temperature)

    def _regroup(self, iterations: int, temperature: float) -> None:
        current = grouping_of(self._network, self._tour)
        best = copy_of(current)
        least = anneal_groups(
            self._network,
            self._neighbours,
            Solutions(current, copy_of(current), best),
            self._rng,
            iterations,
            temperature,
        )
        self._settle(order_of(current), order_of(best), least)

    def _reorder(self, moves: int, temperature: float) -> None:
        orders = Orders(*(self._tour.order.copy() for _ in Orders._fields))
        least = anneal_order(
            self._network,
            self._closest,
            orders,
            self._labels,
            self._rng,
            moves,
            temperature,
            self._scale * _DETOUR,
            self.value,
            self.best_value,
        )
        self._settle(orders.current, orders.best, least)

    def _settle(self, order: Ints, best_order: Ints, least: float) -> None:
        self._tour = split(self._network, order) or self._tour
        if least < self.best_value:
            self.best_order, self.best_value = best_order, least
        if self.value < self.best_value:
            self.best_order, self.best_value = self._tour.order, self.value
