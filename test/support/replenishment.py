"""Random missions for one drone with battery swaps, and their best makespans by brute force."""

import functools
import math
from itertools import pairwise

import numpy as np

from drone_mothership_planner.search.split.network import Problem
from drone_mothership_planner.world.world import World
from support import mission, point, xy


def random_mission(seed, size):
    rng = np.random.default_rng(seed)
    drone = {
        "endurance": int(rng.integers(420, 700)),
        "reserve": 0.1,
        "launch_time": 10,
        "recovery_time": 15,
        "swap_time": int(rng.choice([0, 60, 300])),
        "hover_drain": float(rng.choice([0.6, 1])),
        "launch_drain": 2,
        "waiting": str(rng.choice(["hover", "land"])),
        "max_targets": [None, 2][seed % 3 == 0],
    }
    return mission(
        {"speed": int(rng.choice([3, 8, 20])), "end": xy(*rng.integers(0, 2, 2) * 900)},
        drone,
        locations=[
            point(f"l{x}{y}", 500 + 1500 * x, 500 + 1500 * y) for x in (0, 1) for y in (0, 1)
        ],
        targets=[
            point(f"t{n}", *rng.uniform(0, 2500, 2), service_time=int(rng.integers(0, 40)))
            for n in range(size)
        ],
    )


def problem_of(job):
    world = World(job)
    return Problem.of(world, range(len(job.targets)), world.rendezvous_places)


def brute_force(job):
    """Gives a function from an order of the targets to its least makespan."""
    ship, drone = job.mothership, job.drones[0]
    places = {ship.start, job.end, *(location.position for location in job.locations)}

    def metres(*path):
        return sum(math.dist((a.x, a.y), (b.x, b.y)) for a, b in pairwise(path))

    @functools.cache
    def sortie(launch, visits, recovery):
        flight = metres(launch, *(job.targets[t].position for t in visits), recovery) / drone.speed
        service = sum(job.targets[t].service_time for t in visits)
        wait = max(metres(launch, recovery) / ship.speed - flight - service, 0)
        energy = flight + drone.hover_drain * (service + wait * (drone.waiting == "hover"))
        energy += (
            drone.launch_time * drone.launch_drain + drone.recovery_time * drone.recovery_drain
        )
        if energy > drone.endurance * (1 - drone.reserve) or len(visits) > (
            drone.max_targets or 99
        ):
            return math.inf
        return drone.launch_time + flight + service + wait + drone.recovery_time

    @functools.cache
    def from_launch(order, launch):
        return min(
            sortie(launch, order[:cut], recovery) + rest(order[cut:], recovery, drone.swap_time)
            for cut in range(1, len(order) + 1)
            for recovery in places
        )

    @functools.cache
    def rest(order, here, swap):
        if not order:
            return metres(here, job.end) / ship.speed
        return min(
            max(metres(here, launch) / ship.speed, swap) + from_launch(order, launch)
            for launch in places
        )

    return lambda order: rest(tuple(order), ship.start, 0)
