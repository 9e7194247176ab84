"""Which tasks are worth doing where there is no time for all."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.orienteering.own_tour import Errands, richest_order
from drone_mothership_planner.world.geometry import distance_table

# The share of a fleet's time in the air that goes to the tasks and the ways between them.
_EFFICIENCY = 0.85


def worth_flying(problem: Problem, job: Job, tasks: Ints) -> Ints:
    """Returns the best tour of one drone that had the whole fleet's time."""
    world, data = job.world, problem.data
    drones = [world.drones[number] for number in problem.drones]
    seconds = 0.0
    for model in (world.flight_models[number] for number in problem.drones):
        drone = model.drone
        cycle = model.flight_energy + model.handling_time + drone.swap_time
        sorties = min((job.mission.max_duration or np.inf) / cycle, drone.max_sorties or np.inf)
        seconds += _EFFICIENCY * sorties * model.flight_energy
    if not 0 < seconds < np.inf:
        return tasks
    speed, own = data.drones["speed"].mean(), data.tasks[tasks]
    table = distance_table(
        np.concatenate([problem.centres[tasks], [world.first.xy, world.last.xy]]) / speed
    )
    service = own["service"] * np.mean([d.service_factor for d in drones]) + own["metres"] / speed
    errands = Errands(own["reward"].copy(), own["is_required"].copy(), service)
    return tasks[richest_order(job.quietly(), errands, table, seconds)]
