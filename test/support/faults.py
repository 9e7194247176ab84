"""A mission that goes wrong in three ways at once."""

import numpy as np

from drone_mothership_planner.live.rehearsal import ClosedLoop
from drone_mothership_planner.simulate.faults import Faults
from support import line, mission, point

SURVEY = mission(
    {"speed": 10, "pads": 1},
    {
        "count": 3,
        "speed": 15,
        "endurance": 600,
        "reserve": 0.2,
        "launch_time": 10,
        "recovery_time": 20,
        "swap_time": 40,
    },
    roads=[{"path": line((0, 0), (6000, 0))}],
    locations=[point(f"l{x}", x) for x in range(1000, 6001, 1000)],
    targets=[
        point(f"t{x},{y}", x, y, service_time=30)
        for x in range(500, 6001, 700)
        for y in (-1400, -500, 800, 1500)
    ],
)


def troubled_run(job, plan, seed):
    """At times drawn by chance a drone is lost, a target is added, and 20% more drain sets in."""
    rng = np.random.default_rng(seed)
    lost_at, added_at, drains_from = rng.uniform(0.1, 0.8, 3) * plan.summary.makespan
    faults = Faults(drain=1.2, lost={job.aircraft[seed % 3].id: lost_at}, since=drains_from)
    extra = point("extra", rng.uniform(0, 6000), rng.uniform(-1500, 1500), service_time=30)

    def add_target(loop):
        if loop.flight.time >= added_at and loop.situation.mission is job:
            loop.situation.replace(targets=[*job.targets, extra])

    return ClosedLoop(job, plan, faults).run(add_target)
