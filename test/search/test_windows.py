"""Windows of a solution, and the search that anneals them."""

import numpy as np
import pytest

from drone_mothership_planner import Mission, solve
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.schedule.timetable import timetable
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns import windowed
from drone_mothership_planner.search.lns.iterations import reevaluate, run_iterations
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.search import LnsSearcher
from drone_mothership_planner.search.lns.state import empty_state, is_valid, new_search
from drone_mothership_planner.search.lns.windows import drones_window, put_back, stretch_window
from drone_mothership_planner.world.world import World
from support import assert_flyable, xy

TARGETS = 90


def corridor(seed, movement="free", count=TARGETS):
    generator = np.random.default_rng(seed)
    spots = generator.uniform((0, -600), (150 * count, 600), (count, 2))
    spots = spots[np.argsort(spots[:, 0])].tolist()
    ship = {"id": "van", "start": xy(0), "end": xy(150 * count), "speed": 9, "movement": movement}
    ship |= {"pads": [1, 2, None][seed % 3]}
    if movement == "free":
        ship |= {"serves_targets": seed % 2 == 0, "recoveries_per_stop": [None, 3][seed % 4 == 3]}
    drone = {"launch_time": 20, "recovery_time": 35, "swap_time": 80, "hover_drain": 1.2}
    drone |= {"endurance": 900, "max_targets": 4 if movement == "free" else None}
    return Mission(
        mothership=ship,
        drones=[
            {"id": "hawk", "speed": 15, "count": 2, "battery": 0.8, **drone},
            {"id": "kite", "speed": 12, "ready_at": 100, **drone},
        ],
        locations=[{"id": f"l{x}", "position": xy(x)} for x in range(400, 150 * count, 400)],
        targets=[
            {"id": f"t{n}", "position": xy(*spot), "service_time": 15 * (n % 4)}
            | ({"window": [100, 1e5]} if seed % 5 == 1 and n % 20 == 0 else {})
            for n, spot in enumerate(spots)
        ],
    )


def solved(job):
    world = World(job)
    problem = Problem.of(world, [(Visit(n),) for n in range(TARGETS)], world.rendezvous_places)
    searcher = LnsSearcher(problem, empty_state(problem.data), 0, 0, heat=0.1)
    searcher.fill(np.arange(TARGETS), Budget(iterations=1))
    search = new_search(searcher.repaired(5000), 0)
    reevaluate(searcher.data, search)
    assert is_valid(search.current)
    return problem, searcher.data, search


def middle_window(problem, data, state):
    ends = np.flatnonzero(np.diff(state.steps["place"][: state.totals["steps"]]))
    stretch = int(ends[len(ends) // 4]), int(ends[3 * len(ends) // 4]) + 1
    window = stretch_window(data, state, problem.centres, stretch, 1.0)
    own = new_search(window.state, 0)
    reevaluate(window.data, own)
    return window, own


@pytest.mark.parametrize("seed", range(8))
def test_a_window_is_timed_as_its_steps_are_in_the_whole(seed):
    problem, data, search = solved(corridor(seed))
    whole, before = search.current, routing_of(problem, search.current)
    window, own = middle_window(problem, data, whole)
    low, high = window.stretch
    assert is_valid(own.current)
    assert own.current.totals["makespan"] == pytest.approx(
        whole.steps["arrive"][high] - whole.steps["leave"][low]
    )
    assert put_back(data, whole, window, own.current)
    reevaluate(data, search)
    assert routing_of(problem, whole) == before


def test_what_a_window_gains_is_no_loss_to_the_whole_and_mostly_a_gain():
    gains, crossing = [], np.zeros(2)
    for seed in range(8):
        problem, data, search = solved(corridor(seed))
        window, own = middle_window(problem, data, search.current)
        before, own_before = search.current.totals["makespan"], own.current.totals["makespan"]
        run_iterations(window.data, own, 200, 0.0)
        assert put_back(data, search.current, window, own.best)
        reevaluate(data, search)
        table = timetable(problem.world, routing_of(problem, search.current))
        # What lies beyond a window may not follow it forwards, and the search then drops its result.
        assert bool(table) == is_valid(search.current)
        if not table:
            continue
        assert table.makespan == pytest.approx(search.current.totals["makespan"])
        assert table.makespan <= before + 1e-6
        gains.append((before - table.makespan, own_before - own.best.totals["makespan"]))
        crossing += window.data.rules["outbound"], window.state.sorties["is_airborne"].sum()
    assert len(gains) >= 7
    assert crossing.min() >= 4
    whole, own = np.sum(gains, axis=0)
    assert whole > 0.8 * own > 0


def test_a_window_of_drones_leaves_the_others_as_they_were():
    problem, data, search = solved(corridor(2, "stations"))
    before = routing_of(problem, search.current)
    window = drones_window(data, search.current, problem.centres, np.array([True, False, True]))
    own = new_search(window.state, 0)
    run_iterations(window.data, own, 50, 0.0)
    assert put_back(data, search.current, window, own.best)
    reevaluate(data, search)
    after = routing_of(problem, search.current)
    assert is_valid(search.current)
    assert after != before
    assert [f for f in after.flights if f.drone == 1] == [f for f in before.flights if f.drone == 1]


@pytest.mark.parametrize("movement", ["free", "stations"])
def test_windows_on_two_threads_give_the_same_valid_plan_every_time(movement, monkeypatch):
    job, taken = corridor(0, movement, 420), []
    monkeypatch.setattr(windowed, "put_back", lambda *given: taken.append(1) or put_back(*given))
    first, second = (solve(job, "fleet", iterations=600, threads=2) for _ in range(2))
    assert len(taken) > 8
    assert_flyable(job, first)
    assert (first.sorties, first.mothership) == (second.sorties, second.mothership)
