"""The same job without the rules of the crew's day, which the papers' planners refuse."""

import copy
import math
from dataclasses import replace

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.planners.contract import Job
from drone_mothership_planner.planners.features import CREWS_DAY, FEATURES
from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.valuation import valued

_OF_DRONES = ("link_range", "spare_batteries", "chargers", "charge_time", "pool", "pack", "spares")


def relaxed(job: Job) -> Job:
    """Returns the job itself if it has none of those rules."""
    mission = job.mission
    if not any(FEATURES[name](mission) for name in CREWS_DAY):
        return job
    free = {name: Drone.model_fields[name].default for name in _OF_DRONES}
    changes = {
        "mothership": mission.mothership.replace(stop_time=0.0, set_up_at=None, breaks=()),
        "drones": tuple(drone.replace(**free) for drone in mission.drones),
    }
    # A copy keeps the frame, the roads and the air, so a routing in it holds in the whole.
    world = copy.copy(job.world)
    world.mission = mission.model_copy(update=changes)
    world.drones, world.pools = world.mission.aircraft, ()
    world.link_ranges = [math.inf] * len(world.drones)
    return replace(job.quietly(), world=world)


def is_unaffected(job: Job, free: Job, routing: Routing) -> bool:
    """Returns whether the rules that `free` lacks cost a routing nothing."""
    with_rules, without = (valued(own.world, routing).objective for own in (job, free))
    return with_rules is not None and without is not None and math.isclose(with_rules, without)
