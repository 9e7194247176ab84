"""The programme by itself, with no heuristic to lean on, against every routing there is."""

import math
from itertools import combinations, permutations, product

import numpy as np
import pytest

from drone_mothership_planner import UnsupportedMissionError, solve
from drone_mothership_planner.planners.at_targets import problem_at_targets
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.exact.single_visits import SingleVisits
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.world.world import World
from support import assert_flyable, mission, point, xy


def small(seed, size=3, **ship):
    rng = np.random.default_rng(seed)
    rules = {
        "serves_targets": True,
        "rendezvous": "targets",
        "single_visit": True,
        "end_is_base": bool(seed % 2),
    }
    targets = [
        point(
            f"t{n}",
            *rng.uniform(-600, 600, 2),
            reward=int(rng.integers(1, 9)),
            service_time=int(rng.integers(60)),
        )
        for n in range(size)
    ]
    drone = {
        "endurance": int(rng.integers(120, 300)),
        "launch_time": 5,
        "recovery_time": 8,
        "swap_time": 20,
    }
    return mission(
        {**rules, "end": xy(200), **ship},
        drone,
        targets=targets,
        objective="reward",
        max_duration=int(rng.integers(200, 420)),
    )


def every_routing(world):
    """For one drone: each route, each set of sorties along it, and each way to share the targets."""
    everything = range(len(world.mission.targets))
    for route in (r for size in range(4) for r in permutations(everything, size)):
        places = [world.first, *(world.target_places[t][0] for t in route), world.last]
        spans = list(combinations(range(len(places)), 2))
        for sorties in (s for count in range(4) for s in combinations(spans, count)):
            if any(a[1] > b[0] for a, b in combinations(sorties, 2)):
                continue
            choices = [
                ["ship", *(n for n, s in enumerate(sorties) if s[1] == route.index(t) + 1)]
                if t in route
                else [None, *range(len(sorties))]
                for t in everything
            ]
            for owners in product(*choices):
                shares = [[t for t in everything if owners[t] == n] for n in range(len(sorties))]
                steps = []
                for stop, place in enumerate(places):
                    steps += [
                        Step("recover", n, place) for n, s in enumerate(sorties) if s[1] == stop
                    ]
                    steps += [
                        Step("serve", t, place)
                        for t in route[stop - 1 : stop]
                        if stop and owners[t] == "ship"
                    ]
                    steps += [
                        Step("launch", n, place) for n, s in enumerate(sorties) if s[0] == stop
                    ]
                for orders in product(*map(permutations, shares)) if all(shares) else ():
                    flights = tuple(Flight(0, tuple(map(Visit, order))) for order in orders)
                    yield (
                        sum(
                            world.mission.targets[t].reward
                            for t in everything
                            if owners[t] is not None
                        ),
                        Routing(tuple(steps), flights),
                    )


@pytest.mark.parametrize("seed", range(10))
def test_the_programme_matches_enumeration(seed):
    world = World(small(seed))
    data = ((reward, timetable(world, routing)) for reward, routing in every_routing(world))
    best = max(
        (reward, -table.makespan)
        for reward, table in data
        if table and table.makespan <= world.mission.max_duration
    )
    model = SingleVisits(
        problem_at_targets(Job(world, (0, 1, 2), Budget())), world.mission.max_duration, Budget()
    )
    found = model.programme.minimise_in_turn(model.uncollected_reward, model.makespan, math.inf)
    assert (-found.value, -timetable(world, model.routing(found.chosen)).makespan) == pytest.approx(
        best, rel=1e-5
    )


def test_optimal_is_claimed_only_under_the_papers_rules():
    strict, loose = small(1, 4), small(1, 4, single_visit=False)
    plans = [solve(job, "exact", time_limit=600) for job in (strict, loose)]
    assert_flyable(strict, plans[0])
    assert (plans[0].status, plans[0].summary.bound) == (
        "optimal",
        pytest.approx(plans[0].summary.reward),
    )
    assert (plans[1].status, plans[1].summary.bound) == ("feasible", None)
    assert "single_visit: false" in plans[1].notices[0]


def test_too_many_targets_are_refused():
    with pytest.raises(UnsupportedMissionError, match="11 targets"):
        solve(small(0, 11), "exact")


@pytest.mark.parametrize("single_visit", [True, False])
def test_targets_with_no_reward_are_still_stops(single_visit):
    ship = {"serves_targets": True, "rendezvous": "targets", "single_visit": single_visit}
    stops = [point("a", 5000, reward=0), point("b", 5000, 200, reward=0)]
    job = mission(
        {**ship, "speed": 10},
        {"speed": 30, "endurance": 200},
        targets=[*stops, point("far", 7500, 100, reward=10)],
        objective="reward",
        max_duration=1250,
    )
    plan = solve(job, "exact", time_limit=600)
    assert_flyable(job, plan)
    assert plan.summary.reward == 10


def test_building_the_programme_stops_when_the_time_is_up():
    problem = problem_at_targets(Job(World(small(0)), (0, 1, 2), Budget()))
    with pytest.raises(TimeoutError):
        SingleVisits(problem, 1e4, Budget(0))
