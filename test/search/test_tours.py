from itertools import permutations

import numpy as np
import pytest

from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.tsp import short_path, short_path_through
from drone_mothership_planner.world.geometry import distance_table


def length(table, order):
    path = [len(table) - 2, *order, len(table) - 1]
    return table[path[:-1], path[1:]].sum()


@pytest.mark.parametrize("size", range(8))
@pytest.mark.parametrize("seed", range(3))
def test_a_small_path_is_the_shortest(size, seed):
    table = distance_table(np.random.default_rng(seed).uniform(0, 99, (size + 2, 2)))
    order = short_path(table, new_rng(seed), Budget())
    assert sorted(order) == list(range(size))
    assert length(table, order) == pytest.approx(
        min(length(table, p) for p in permutations(range(size)))
    )


def test_a_shuffled_grid_is_toured_almost_without_diagonals():
    grid = np.random.default_rng(0).permutation([(x, y) for x in range(16) for y in range(16)][1:])
    table = distance_table(np.vstack([grid, [(0, 0), (0, 0)]]).astype(float))
    assert length(table, short_path(table, new_rng(0), Budget())) < 256 * 1.01


@pytest.mark.parametrize("seed", range(3))
def test_a_first_descent_alone_comes_near_a_long_search(seed):
    points = np.random.default_rng(seed).uniform(0, 99, (502, 2))
    table = distance_table(points)
    quick = short_path(table, new_rng(0), Budget(), kicks_per_node=0)
    thorough = short_path_through(points[:-2], points[-2:], new_rng(0), Budget())
    assert sorted(quick) == sorted(thorough) == list(range(500))
    # 2-opt and Or-opt end about 5% above.
    assert length(table, thorough) < length(table, quick) < 1.035 * length(table, thorough)


def test_a_path_is_found_where_the_ends_are_unreachable():
    for seed in range(89, 400, 6):
        generator = np.random.default_rng(seed)
        size = int(generator.integers(2, 50))
        points = generator.uniform(0, 100, (size, 2))[generator.integers(size // 2, size=size)]
        table = np.hypot(*(points[:, None] - points).T)
        table[-2:] += UNREACHABLE
        table[:, -2:] += UNREACHABLE
        assert sorted(short_path(table, new_rng(seed), Budget())) == list(range(size - 2))
