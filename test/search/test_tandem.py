from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.sets.truck_and_drone import truck_mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.tandem.annealing import anneal_order, new_orders
from drone_mothership_planner.search.tandem.search import best_tandem, is_tandem, tandem_of
from drone_mothership_planner.search.tandem.split import REACH
from drone_mothership_planner.world.world import World


def problem_of(points, endurance):
    world = World(truck_mission(points, 1.0, 0.5, endurance))
    work = [(Visit(n),) for n in range(len(points) - 1)]
    return Problem.of(world, work, world.rendezvous_places)


def by_trying_every_sortie(path, endurance):
    def driven(stops):
        return sum(np.hypot(*(a - b)) for a, b in pairwise(stops))

    @cache
    def soonest(last):
        if last == 0:
            return 0.0
        options = [soonest(last - 1) + driven(path[last - 1 : last + 1])]
        for launch in range(max(last - REACH, 0), last):
            for flown in range(launch + 1, last):
                flying = driven(path[[launch, flown, last]]) / 2
                driving = driven(np.delete(path[launch : last + 1], flown - launch, axis=0))
                if flying <= endurance:
                    options.append(soonest(launch) + max(flying, driving))
        return min(options)

    return soonest(len(path) - 1)


@pytest.mark.parametrize("endurance", [15, 1e6])
@pytest.mark.parametrize("seed", range(5))
def test_the_annealing_knows_the_best_split_of_its_orders(seed, endurance):
    points = np.random.default_rng(seed).uniform(0, 100, (41, 2))
    orders = new_orders(np.array([40, *range(40), 41]), new_rng(seed))
    values = anneal_order(tandem_of(problem_of(points, endurance)), orders, 20_000, 3.0, np.inf)
    stops = np.vstack([points[1:], points[0], points[0]])
    for order, value in zip((orders.current, orders.best), values, strict=True):
        assert sorted(order) == list(range(42))
        assert value == pytest.approx(by_trying_every_sortie(stops[order], endurance))


def test_its_routing_serves_all_and_is_far_faster_than_the_truck_alone():
    points = np.random.default_rng(0).uniform(0, 100, (61, 2))
    makespans = []
    for endurance in (1e6, 1e-3):
        problem = problem_of(points, endurance)
        assert is_tandem(problem)
        routing = best_tandem(problem, Job(problem.world, tuple(range(60)), Budget(None, 2000)))
        assert routing.targets == set(range(60))
        makespans.append(timetable(problem.world, routing).makespan)
    assert makespans[0] < 0.72 * makespans[1]
