"""First solutions."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.rng import Dice
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import state_of
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.search.tsp import short_path


def ship_serving(problem: Problem, jobs: Ints) -> State:
    """The mothership serves these jobs, in their order."""
    places = problem.tables.jobs["place"]
    steps = (
        Step("serve", problem.work[job][0].target, problem.places[places[job]]) for job in jobs
    )
    return state_of(problem, Routing(tuple(steps)))


def ship_tour(problem: Problem, dice: Dice, budget: Budget) -> State:
    """A short tour through the required jobs that the mothership may serve."""
    t = problem.tables
    jobs = np.flatnonzero(t.jobs["is_for_ship"] & t.jobs["is_required"])
    places = np.append(t.jobs["place"][jobs], [t.rules["first"], t.rules["last"]])
    table = t.drive[np.ix_(places, places)]
    if problem.world.roads:
        table = np.minimum(table, table.T)
    return ship_serving(problem, jobs[short_path(table, dice, budget)])
