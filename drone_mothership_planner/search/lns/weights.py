"""The weights of the guided cost: the objective, plus terms that reward slack where the objective is flat."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.leg_tables import leg
from drone_mothership_planner.world.world import World

# Weights of a second's work, against one of makespan. With several drones the makespan is that of
# the last one alone, and the mean of their work must guide the search.
_LONE_DRONE, _DRIVING = 0.1, 0.03
# Between docks the soft makespan guides by itself. With much weight on the mean too, it pays to
# leave a drone idle.
_DOCKED = 0.15
# Under the reward objective, the weight of time against the reward that it would earn.
_TIME_FOR_REWARD = 0.1
# What it costs to begin a new stretch of scanning, in seconds of makespan.
_STRETCH_SECONDS = 2.0


def set_weights(world: World, data: ProblemData, drones: Sequence[Drone], points: Floats) -> None:
    mission, ship = world.mission, world.mission.mothership
    rules, records, tasks = data.rules, data.drones, data.tasks
    speeds = records["speed"].tolist() or [ship.speed]
    # No sensible plan spends longer than this on one task.
    longest = 4 * (np.ptp(points, axis=0).sum() + 1) / min(ship.speed, *speeds) + tasks[
        "service"
    ].max(initial=0)
    longest += (
        tasks["opens"].max(initial=0)
        + data.work["seconds"].max(initial=0)
        + (4 * records["swap_time"] + records["ready_at"]).sum()
        + (records["launch_time"] + records["recovery_time"]).sum()
    )
    if mission.objective == "cost":
        rules["cost_per_second"] = ship.cost_per_second
        rules["cost_per_metre"] = ship.cost_per_metre
        if mission.movement == "course":
            rules["cost_per_second"] += ship.cost_per_metre * ship.speed
            rules["cost_per_metre"] = 0.0
        records["cost_per_metre"] = records["per_metre"] = [
            drone.cost_per_metre for drone in drones
        ]
        rules["per_drive_metre"] = rules["cost_per_metre"]
        rates = [
            ship.cost_per_second + ship.cost_per_metre * ship.speed,
            *(records["cost_per_metre"] * records["speed"]),
        ]
        second = max(rates) or 1.0
        rules["per_makespan"] = max(rules["cost_per_second"], 1e-3 * second)
        busy = rules["cost_per_second"]
    elif mission.objective == "reward":
        # The way to the first task must not seem dearer than its reward, however far off it is.
        away = lengths(points[tasks["entry"]] - world.first.xy) / ship.speed
        seconds = max(typical_seconds(world, data), 2 * away.min() if len(away) else 0.0)
        second = tasks["reward"].mean() / seconds if tasks["reward"].any() else 1.0
        busy = rules["per_makespan"] = _TIME_FOR_REWARD * second
    else:
        second = busy = rules["per_makespan"] = 1.0
    records["per_second"] = busy * (_LONE_DRONE if len(drones) < 2 else 1 / len(drones))
    if mission.movement == "stations" and mission.objective == "makespan" and len(drones) > 1:
        records["per_second"] *= _DOCKED
    rules["per_drive_second"] = busy * _DRIVING
    rules["per_stretch"] = rules["per_makespan"] * _STRETCH_SECONDS
    rules["least_per_violation"] = rules["per_violation"] = second
    rules["forfeit"] = 10 * (len(tasks) + 1) * (second * longest + tasks["reward"].max(initial=0))
    tasks["prize"] = np.where(tasks["is_required"], 1e5 * second * longest, tasks["reward"])


def typical_seconds(world: World, data: ProblemData) -> float:
    """Estimates how long one task takes, with the way to it from a near one."""
    tasks, drive = data.tasks, data.drive
    if not data.neighbours.size:
        return 1.0 + tasks["service"].sum()
    near = tasks[data.neighbours[:, min(2, data.neighbours.shape[1] - 1)]]
    if len(data.drones):
        drone = data.drones.view(np.recarray)[0]
        hops = (
            leg(data.legs, drone, tasks["exit"], near["entry"]).seconds
            + data.work["seconds"][0, ::2]
        )
    else:
        hops = drive[tasks["place"], near["place"]]
    return float(np.median(np.minimum(hops, 1e6)) + tasks["service"].mean()) + 1e-3
