"""The dynamic programmes against brute force, which reads only the mission."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

from drone_mothership_planner.planners.vlsn.descent import _depot_shifts
from drone_mothership_planner.planners.vlsn.neighbourhood import best_neighbour
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.split.split import split
from support.replenishment import brute_force, problem_of, random_mission


def neighbours(order, p):
    """Equation 1: positions that are p or more apart keep their order."""
    for shuffled in permutations(range(len(order))):
        if all(earlier < later + p for earlier, later in combinations(shuffled, 2)):
            yield tuple(order[i] for i in shuffled)


@pytest.mark.parametrize("seed", range(12))
def test_one_search_returns_the_best_tour_in_the_neighbourhood_for_each_p(seed):
    job = random_mission(seed, 6)
    network, makespan_of = problem_of(job).network, brute_force(job)
    order = np.random.default_rng(seed).permutation(6)
    for p in range(1, 8):
        orders = list(neighbours(order.tolist(), p))
        found = best_neighbour(network, order, p, Budget())
        assert tuple(found) in orders
        best = min(map(makespan_of, orders))
        assert best < math.inf
        assert makespan_of(tuple(found)) == pytest.approx(best)
        assert split(network, found).makespan == pytest.approx(best)


def test_the_neighbourhood_of_table_1_has_eight_orders():
    assert len(list(neighbours(range(5), 2))) == 8


@pytest.mark.parametrize("p", [1, 2, 4])
def test_there_are_p_times_p_minus_1_depot_shifts(p):
    shifts = {tuple(order) for order in _depot_shifts(np.arange(12), p)}
    assert len(shifts) == p * (p - 1)
    assert ((*range(1, 12), 0) in shifts) == (p > 1)
