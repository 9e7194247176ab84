"""First solutions in which the mothership serves the targets itself."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.rng import Rng
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import state_of
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.search.tsp import short_path


def ship_serving(problem: Problem, tasks: Ints) -> State:
    """Builds a solution in which the mothership serves these tasks in their order."""
    places = problem.data.tasks["place"]
    steps = (
        Step("serve", problem.work[task][0].target, problem.places[places[task]]) for task in tasks
    )
    return state_of(problem, Routing(tuple(steps)))


def ship_tour(problem: Problem, rng: Rng, budget: Budget) -> State:
    return ship_serving(problem, ship_order(problem, rng, budget))


def ship_order(problem: Problem, rng: Rng, budget: Budget) -> Ints:
    """Returns a short tour through the required tasks that the mothership may serve."""
    data = problem.data
    tasks = np.flatnonzero(data.tasks["is_for_ship"] & data.tasks["is_required"])
    places = np.append(data.tasks["place"][tasks], [data.rules["first"], data.rules["last"]])
    table = data.drive[np.ix_(places, places)]
    if problem.world.roads:
        table = np.minimum(table, table.T)
    return tasks[short_path(table, rng, budget)]
