"""The general search's prices and slack, against a full evaluation of random solutions.

The kernels' inner functions run here as plain Python, on NumPy's record arrays.
"""

import numpy as np
import pytest

from drone_mothership_planner import Mission
from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.routing import Visit
from drone_mothership_planner.schedule.steps import link_steps
from drone_mothership_planner.schedule.timetable import cost_of, timetable
from drone_mothership_planner.schedule.timing import time_steps
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.data import own_copy
from drone_mothership_planner.search.lns.edits import take_out
from drone_mothership_planner.search.lns.evaluation import evaluate
from drone_mothership_planner.search.lns.insertion import InsertionParams, insert_chosen, price_task
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.ruin import remove_empty_sorties
from drone_mothership_planner.search.lns.search import LnsSearcher
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import NEW, SHIP, empty_state
from drone_mothership_planner.world.world import World
from support import mission, point, xy
from support.plain_kernels import with_attributes

SEEDS = range(40)
pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered in scalar multiply")


def random_mission(seed, endurance):
    generator = np.random.default_rng(seed)

    def spots(count):
        return [xy(*point) for point in generator.uniform(-2000, 2000, (count, 2)).tolist()]

    ship = {"id": "van", "start": xy(0), "speed": 9, "pads": [1, 2, None][seed % 3]}
    ship |= {"serves_targets": seed % 4 == 0, "cost_per_second": 0.05, "cost_per_metre": 0.002}
    drone = {"launch_time": 20, "recovery_time": 35, "swap_time": 80, "cost_per_metre": 0.001}
    drone |= {"endurance": endurance, "hover_drain": 1.2, "max_targets": 4}
    return Mission(
        objective="cost" if seed % 5 == 0 else "makespan",
        wind={"east": 4 * (seed % 2), "north": -2 * (seed % 2)},
        mothership=ship,
        drones=[
            {"id": "hawk", "speed": 15, "count": 2, **drone},
            {"id": "kite", "speed": 11, **drone},
        ],
        locations=[{"id": f"l{n}", "position": spot} for n, spot in enumerate(spots(6))],
        targets=[
            {"id": f"t{n}", "position": spot, "service_time": 15 * (n % 4)}
            for n, spot in enumerate(spots(16))
        ],
    )


def random_solution(seed, endurance=10_000):
    """An evaluated solution from a hot annealing, which leaves the last four tasks out."""
    world = World(random_mission(seed, endurance))
    problem = Problem.of(world, [(Visit(n),) for n in range(16)], world.rendezvous_places)
    searcher = LnsSearcher(problem, empty_state(problem.data), seed, 0, heat=20.0)
    searcher.fill(np.arange(16), Budget(iterations=1))
    searcher.advance(seed, 0.0)
    data, state = with_attributes(own_copy(problem.data)), with_attributes(searcher.search.current)
    for task in range(12, 16):
        take_out(data.tasks, state, task)
    remove_empty_sorties(data, state, new_rng(seed))
    assert evaluate(data, state)
    find_slack(data, state)
    return problem, data, state


def makespan_with_release(data, state, index, release):
    steps, count = state.steps.copy(), state.totals.steps
    assert link_steps(steps, count, state.sorties, data.drones, data.deck)
    steps[index].release = release
    return time_steps(steps, count, state.sorties, data.drones, data.deck)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_step_may_slip_to_its_latest_start_and_no_further(seed):
    _, data, state = random_solution(seed)
    for index in range(1, state.totals.steps - 1):
        latest, makespan = state.steps[index].latest_start, state.totals.makespan
        assert makespan_with_release(data, state, index, latest) == pytest.approx(makespan)
        assert makespan_with_release(data, state, index, latest + 7) == pytest.approx(makespan + 7)


def test_a_drive_may_take_its_forward_slack_longer_before_a_battery_gives_out():
    """With a pad for every drone. The slack ignores a queue for pads, and is then only an estimate."""
    tried = 0
    for seed in range(2, 120, 3):
        _, data, state = random_solution(seed, endurance=1100)
        count = state.totals.steps
        for index in np.flatnonzero(state.steps.drive[:count] * (state.totals.violation == 0)):
            slack, steps = state.steps[index].forward_slack, state.steps.copy()
            if 0 < slack < np.inf:
                steps[index].drive += slack
                assert link_steps(steps, count, state.sorties, data.drones, data.deck)
                time_steps(steps, count, state.sorties, data.drones, data.deck)
                assert steps.violation[:count].max() < 1e-6
                tried += 1
    assert tried > 30


def test_an_insertion_costs_what_it_was_priced_at():
    errors = {"joining": [], SHIP: [], NEW: []}
    with_two_pads = []
    for seed in range(90):
        _, data, state = random_solution(seed)
        for task in range(12, 16):
            find_slack(data, state)
            price_task(data, state, task, InsertionParams(0.0, 3, True, 0.0), new_rng(seed))
            price, kind, before = data.choice.cost, data.choice.sortie, state.totals.guided_cost
            insert_chosen(data, state)
            assert evaluate(data, state)
            assert state.totals.violation == 0
            rise = state.totals.guided_cost - before
            is_queued = kind == NEW and data.deck.pads == 2
            own = with_two_pads if is_queued else errors["joining" if kind >= 0 else kind]
            own.append((price - rise) / before)
    assert min(map(len, errors.values())) > 10
    assert np.abs(errors["joining"]).max() < 1e-9
    assert np.abs(errors[NEW]).max() < 1e-4
    # A new sortie's price leaves out the queue for a second pad, so it may be too low.
    assert -0.03 < min(with_two_pads) <= max(with_two_pads) < 1e-4
    # The mothership's own service is also charged a little for its time, which steers it to the drones.
    assert -1e-9 < min(errors[SHIP]) <= max(errors[SHIP]) < 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_and_the_schedule_time_a_solution_alike(seed):
    problem, _, state = random_solution(seed, endurance=1100)
    table = timetable(problem.world, routing_of(problem, state))
    assert bool(table) == (state.totals.violation < 1e-6)
    if table:
        found = cost_of(problem.world, table) if seed % 5 == 0 else table.makespan
        assert found == pytest.approx(state.totals.objective)


def test_no_sortie_is_offered_once_hops_between_docks_fill_the_arrays():
    job = mission(
        {"movement": "stations"}, targets=[point("mast", 900)], locations=[point("dock", 300)]
    )
    world = World(job)
    problem = Problem.of(world, [(Visit(0),)], world.rendezvous_places)
    data, state = (
        with_attributes(own_copy(problem.data)),
        with_attributes(empty_state(problem.data)),
    )
    for _ in range(2 * len(state.sorties)):
        assert evaluate(data, state)
        find_slack(data, state)
        price_task(data, state, 0, InsertionParams(0.0, 3, True, 0.0), new_rng(0))
        if data.choice.cost < np.inf:
            insert_chosen(data, state)
            take_out(data.tasks, state, 0)
            # No task may join such a sortie, so the next offer is a new one.
            state.sorties.on_reserve[:] = True
    assert len(state.sorties) - 2 <= state.totals.slots <= len(state.sorties)
    assert data.choice.cost == np.inf
