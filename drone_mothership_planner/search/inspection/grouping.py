"""Groups the work into sorties, and then improves their chain."""

import numpy as np

from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.search.arc_routing.lane_tasks import weigh_blocks, without_connectors
from drone_mothership_planner.search.arc_routing.pieces import tasks_for
from drone_mothership_planner.search.inspection.search import improve_sorties
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of, state_of
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.state import State, empty_state
from drone_mothership_planner.search.lns.sweep_starts import SWEEP_SHARE, best_sweep
from drone_mothership_planner.search.orders import first_order
from drone_mothership_planner.search.rendezvous.candidates import candidate_places
from drone_mothership_planner.search.split.one_drone import one_drone_split
from drone_mothership_planner.search.valuation import Valued, valued

_GROUPING_SHARE = 0.7
# With more tasks, the search has no time to mend a start that was made by inserting them.
_FEW_TASKS = 500
# A split needs a table of all pairs of tasks, so it is for a budget of so many seconds a pair.
_SPLIT_SECONDS_A_PAIR = 1e-7


def best_inspection(job: Job) -> Valued | None:
    world = job.world
    works = tasks_for(world, job.targets, new_rng(job.seed))
    if not works:
        return None
    ends = ends_of(world, works)
    order = first_order(job, ends.mean(axis=1))
    places = candidate_places(world, ends.reshape(-1, 2), len(works))
    if not places:
        return None
    if world.drones[0].max_targets == 1 and len(works) == len(job.targets):
        return improve_sorties(job, [works[index] for index in order], places, None)

    # Which tasks share a sortie is decided first, over the candidate places.
    problem = Problem.of(world, works, places)
    weigh_blocks(problem)
    start = _start(problem, job, order) or empty_state(problem.data)
    state = improve(problem, start, job.part(_GROUPING_SHARE), np.array(order))
    if state.totals["missing"]:
        return None
    grouped = without_connectors(routing_of(problem, state))
    return improve_sorties(
        job, [flight.visits for flight in grouped.flights], places, valued(world, grouped)
    )


def _start(problem: Problem, job: Job, order: list[int]) -> State | None:
    if len(order) <= _FEW_TASKS:
        return None
    if job.budget.seconds_left > _SPLIT_SECONDS_A_PAIR * len(order) ** 2:
        works = [problem.work[index] for index in order]
        if routing := one_drone_split(job.world, works, problem.rendezvous_places, 0):
            return state_of(problem, routing)
    return best_sweep(problem, job.part(SWEEP_SHARE))
