from itertools import permutations

import numpy as np
import pytest

from drone_mothership_planner import load_mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.search.acceptance import Solutions
from drone_mothership_planner.search.neighbours import nearest
from drone_mothership_planner.search.split import regrouping, reordering
from drone_mothership_planner.search.split.grouping import grouping_of, order_of
from drone_mothership_planner.search.split.split import new_labels, split
from support import box, flyable_plan, line, mission, point, shared_data, xy
from support.replenishment import brute_force, problem_of, random_mission


def planned(job, **settings):
    return flyable_plan(job, "vlsn", **{"iterations": 300, **settings})


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_optimum_of_a_small_mission(seed):
    job = random_mission(seed, 6)
    best = min(map(brute_force(job), permutations(range(6))))
    assert planned(job).summary.makespan == pytest.approx(best)


@pytest.mark.parametrize(("seed", "size"), [*((seed, 40) for seed in range(6)), (6, 400)])
def test_incremental_values_match_a_fresh_split(seed, size):
    network = problem_of(random_mission(seed, size)).network
    tour, near = split(network, np.arange(size)), nearest(network.hop, 10)
    orders = reordering.Orders(*(tour.order.copy() for _ in range(4)))
    start = tour.makespan
    best = reordering.anneal_order(
        network, near, orders, new_labels(network), new_rng(seed), 3000, 20.0, 50.0, start, start
    )
    assert start > best == pytest.approx(split(network, orders.best).makespan)

    groupings = [grouping_of(network, tour) for _ in range(3)]
    best = regrouping.anneal_groups(network, near, Solutions(*groupings), new_rng(seed), 500, 20.0)
    order = order_of(groupings[2])
    assert sorted(order) == list(range(size))
    assert start > best >= split(network, order).makespan - 1e-6


def test_the_drone_rides_a_recharging_leg_and_swaps_on_the_way():
    job = mission(
        {"speed": 20, "end": xy(20000)},
        {"endurance": 100, "swap_time": 300},
        targets=[point("a", 0, 500), point("b", 20000, 500)],
        locations=[point("far", 20000)],
    )
    assert planned(job).summary.makespan == pytest.approx(100 + 1000 + 100)


def test_at_stations_the_drone_hops_from_dock_to_dock():
    job = mission(
        {"movement": "stations", "end": xy(9000)},
        {"swap_time": 50},
        locations=[point("middle", 9000), point("last", 18000)],
        targets=[point("t", 22000)],
    )
    plan = planned(job)
    assert [sortie.waypoints[-1].position.x for sortie in plan.sorties] == [
        9000,
        18000,
        18000,
        9000,
    ]
    assert plan.summary.makespan == pytest.approx(3 * 900 + 800 + 3 * 50)


@pytest.mark.parametrize(
    "settings",
    [
        {"drone": {"waiting": "never", "endurance": 600}},
        {"drone": {"battery": 0.2, "swap_time": 40, "ready_at": 10}, "ship": {"at": xy(300)}},
        {"wind": {"east": 5}, "zones": [{"id": "z", "polygon": box(300, -200, 400, 900)}]},
        {"ship": {"rendezvous": "targets"}},
    ],
)
def test_settings_beyond_the_paper(settings):
    targets = [point(f"t{n}", 500 * n, 300 * (n % 3), service_time=20) for n in range(9)]
    assert not planned(mission(targets=targets, locations=[point("l", 2500)], **settings)).unserved


def test_vnd_ends_no_worse_than_the_split_that_it_starts_from():
    job = random_mission(1, 40)
    rts, local, variable = (
        planned(job, options={"preset": "paper", **options}).summary.makespan
        for options in ({"p": 1}, {"p": 2}, {"search": "vnd", "p": 6})
    )
    assert rts >= local >= variable
    assert rts > variable


def test_the_real_towers_are_planned_on_real_roads():
    plan = planned(load_mission(shared_data("real/towers.yaml")), iterations=50_000)
    assert plan.summary.makespan < 23_400


def test_targets_along_a_one_way_road_are_taken_in_its_order():
    road = {"path": line((0, 0), (3000, 0), (3000, 300), (0, 300), (0, 600)), "oneway": True}
    spots = [(1000, 0), (2000, 0), (2000, 300), (1000, 300)]
    job = mission(
        {"end": xy(0, 600)},
        {"endurance": 12},
        roads=[road],
        locations=[point(f"l{n}", *spot) for n, spot in enumerate(spots)],
        targets=[point(f"t{n}", x + 50, y) for n, (x, y) in enumerate(spots)],
    )
    assert [sortie.targets for sortie in planned(job).sorties] == [
        ("t0",),
        ("t1",),
        ("t2",),
        ("t3",),
    ]
