"""Groups the work into sorties, and then improves their chain."""

import numpy as np

from drone_mothership_planner.numerics.rng import new_rng
from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.search.arc_routing.lane_tasks import weigh_blocks, without_connectors
from drone_mothership_planner.search.arc_routing.pieces import tasks_for
from drone_mothership_planner.search.inspection.search import improve_sorties
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.routings import routing_of
from drone_mothership_planner.search.lns.search import improve
from drone_mothership_planner.search.lns.state import empty_state
from drone_mothership_planner.search.orders import first_order
from drone_mothership_planner.search.rendezvous.candidates import candidate_places
from drone_mothership_planner.search.valuation import Valued, valued

_GROUPING_SHARE = 0.7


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
    state = improve(problem, empty_state(problem.data), job.part(_GROUPING_SHARE), np.array(order))
    if state.totals["missing"]:
        return None
    grouped = without_connectors(routing_of(problem, state))
    return improve_sorties(
        job, [flight.visits for flight in grouped.flights], places, valued(world, grouped)
    )
