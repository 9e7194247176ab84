"""The one-pass start, on missions too large for a short search to make up for a poor one."""

import numpy as np
import pytest

from drone_mothership_planner import solve
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.sweep_starts import best_sweep
from drone_mothership_planner.search.rendezvous.candidates import candidate_places
from drone_mothership_planner.search.valuation import valued
from drone_mothership_planner.world.world import World
from support import assert_flyable, line, mission, point

COUNT, SERVICE = 400, 30
DRONE = {"count": 4, "speed": 15, "launch_time": 20, "recovery_time": 30, "swap_time": 60}
DOCKS = [point(f"l{x},{y}", x, y) for x in range(0, 6001, 2000) for y in range(0, 6001, 2000)]
LANES = line((0, 0), (0, 1500), (6000, 1500), (6000, 4500), (0, 4500))
AT_TARGETS = {"rendezvous": "targets", "serves_targets": True}


def field(ship, drone=None, **settings):
    places = np.random.default_rng(0).uniform(0, 6000, (COUNT, 2))
    targets = [point(f"t{n}", *place, service_time=SERVICE) for n, place in enumerate(places)]
    return mission(
        {"speed": 10, "pads": 1, **ship}, DRONE | (drone or {}), targets=targets, **settings
    )


def swept(job):
    world, targets = World(job), tuple(range(COUNT))
    places = candidate_places(world, world.target_points, COUNT)
    problem = Problem.of(world, [(Visit(target),) for target in targets], places)
    state = best_sweep(problem, Job(world, targets, Budget(iterations=300)))
    return valued(world, routing_of(problem, state))


@pytest.mark.parametrize(
    ("ship", "settings"),
    [
        ({}, {}),
        ({"pads": None}, {"locations": DOCKS, "wind": {"east": 4}}),
        ({"movement": "route", "path": LANES}, {}),
        (AT_TARGETS, {}),
        ({**AT_TARGETS, "single_visit": True, "recoveries_per_stop": 1}, {}),
    ],
)
def test_a_sweep_serves_everything_and_keeps_the_drones_busy(ship, settings):
    found = swept(field(ship, **settings))
    assert len(found.routing.targets) == COUNT
    # One drone would need 12,000 s for the services and about 6,000 s between them.
    assert found.objective < 18_000 / 2


@pytest.mark.parametrize(
    "drone",
    [
        {"waiting": "never"},
        {"hover_drain": 1.5},
        {"max_targets": 3},
        {"max_sorties": 2},
        {"battery": 0.1},
    ],
)
def test_a_sweep_keeps_each_limit_of_a_drone(drone):
    found = swept(field({}, drone))
    assert found.objective is not None
    assert len(found.routing.targets) > 100
    assert max(len(flight.visits) for flight in found.routing.flights) <= drone.get(
        "max_targets", COUNT
    )
    assert len(found.routing.flights) <= 4 * drone.get("max_sorties", COUNT)


@pytest.mark.parametrize(
    ("ship", "settings"),
    [({}, {"max_duration": 3000}), ({"movement": "course", "path": LANES, "speed": 5.5}, {})],
)
def test_in_a_limited_time_each_drone_flies_again_and_again(ship, settings):
    found = swept(field(ship, objective="reward", **settings))
    # Four drones have 12,000 s between them, and a target takes about 50.
    assert found.objective > 150


def test_a_mothership_that_could_serve_everything_still_uses_its_drones():
    job = field({"serves_targets": True}, locations=DOCKS)
    plan = solve(job, iterations=200, threads=1)
    assert_flyable(job, plan)
    # Alone, it would take longer than this for the services.
    assert plan.summary.makespan < COUNT * SERVICE


def test_a_few_windows_among_many_targets_are_kept():
    job = field({}, locations=DOCKS)
    targets = [t.replace(window=(0, 2500)) if n % 40 == 0 else t for n, t in enumerate(job.targets)]
    job = job.replace(targets=targets)
    assert_flyable(job, solve(job, iterations=1000, threads=1))


def test_drones_between_docks_choose_what_fits_the_time():
    job = field({"movement": "stations"}, locations=DOCKS, objective="reward", max_duration=2500)
    plan = solve(job, iterations=500, threads=1)
    assert_flyable(job, plan)
    assert plan.summary.reward > 100


def test_the_plan_is_no_worse_than_any_that_was_reported():
    heard = []
    plan = solve(field({}, {"count": 30}), iterations=50, threads=1, on_progress=heard.append)
    assert plan.summary.makespan <= min(news.best for news in heard if news.best) + 1e-6
