"""The paper's searches: VLSN-LS and VLSN-VND."""

from collections.abc import Callable, Iterator

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.planners.vlsn.neighbourhood import best_neighbour, fits_in_memory
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.split.network import Network, Tour
from drone_mothership_planner.search.split.split import split


def descend(
    network: Network,
    tour: Tour,
    widths: range,
    has_one_depot: bool,
    budget: Budget,
    report: Callable[[float], None],
) -> Tour:
    """Searches with each p in turn, and goes back to the first after every gain."""
    p = widths.start
    while (
        p in widths and len(tour.order) > 1 and fits_in_memory(network, p) and not budget.is_spent
    ):
        found = search_once(network, tour, p, has_one_depot, budget)
        budget.spend(1)
        p = widths.start if found is not tour else p + 1
        tour = found
        report(tour.makespan)
    return tour


def search_once(network: Network, tour: Tour, p: int, has_one_depot: bool, budget: Budget) -> Tour:
    """Takes one VLSN step. Returns the same tour if no neighbour is better."""
    best = tour
    orders = [
        best_neighbour(network, tour.order, p, budget),
        *(_depot_shifts(tour.order, p) if has_one_depot else ()),
    ]
    for order in orders:
        if order is not None and (order is orders[0] or not budget.is_out_of_time):
            found = split(network, order)
            if found and found.makespan < best.makespan * (1 - 1e-10):
                best = found
    return best


def _depot_shifts(order: Ints, p: int) -> Iterator[Ints]:
    """Moves one target from one end to the other, fewer than p positions round (section 3.4)."""
    last = len(order) - 1
    for from_front in range(min(p - 1, last)):
        for from_back in range(min(p - 1 - from_front, last)):
            for origin, goal in ((from_front, last - from_back), (last - from_back, from_front)):
                yield np.insert(np.delete(order, origin), goal, order[origin])
