"""The mothership's own tour for the most reward, as if it had no drones."""

import numpy as np

from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.search.neighbours import nearest
from drone_mothership_planner.planners.subtours.search import NEIGHBOURS, best_trips, prizes
from drone_mothership_planner.planners.subtours.team import STOP, VEHICLE, Team
from drone_mothership_planner.planners.subtours.trips import orders_of
from drone_mothership_planner.schedule.routing import Routing, Step
from drone_mothership_planner.world.course import LEG
from drone_mothership_planner.world.reach import mothership_can_serve

_FAR = 1e12


def own_tour(job: Job) -> Routing:
    """For a mission with `max_duration` and no windows. It may leave out a required target."""
    world, mission = job.world, job.mission
    indexes = [index for index in job.targets if mothership_can_serve(world, index)]
    targets = [mission.targets[index] for index in indexes]
    places = [world.target_places[index][0] for index in indexes]
    seconds = np.minimum(world.ground.travel_times([*places, world.first, world.last]), _FAR)
    rewards = np.array([target.reward for target in targets])

    stops, vehicle = np.zeros(len(targets), STOP), np.zeros(1, VEHICLE)
    stops["prize"] = prizes(rewards, np.array([mission.requires(target) for target in targets]))
    stops["service"] = [target.service_time for target in targets]
    stops["lead"], stops["tail"] = seconds[-2, :-2], seconds[:-2, -1]
    vehicle["pace"] = vehicle["service_factor"] = vehicle["hover_drain"] = 1.0
    vehicle["energy"] = mission.max_duration or _FAR / 2
    vehicle["max_targets"] = len(targets)
    hop = np.ascontiguousarray(seconds[None, :-2, :-2])
    team = Team(
        hop, stops, vehicle, nearest(hop[0], NEIGHBOURS), np.zeros(0, LEG), (0.0, 0.0), 1, False
    )
    (order,) = orders_of(best_trips(team, rewards, job.budget, job.seed, job.threads, job.report))
    return Routing(tuple(Step("serve", indexes[stop], places[stop]) for stop in order))
