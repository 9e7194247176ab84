"""The time and the length of one flight along given points."""

import numpy as np

from drone_mothership_planner.arrays import Floats
from drone_mothership_planner.schedule.routing import Work
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.wind import leg_times
from drone_mothership_planner.world.world import World


def points_of(world: World, work: Work) -> Floats:
    return np.array(
        [point for visit in work for point in visit.scan or (world.target_points[visit.target],)]
    )


def path_tables(airspace: Airspace, speed: float, path: Floats) -> tuple[float, float]:
    """Seconds and metres, with detours round the zones."""
    path = np.ascontiguousarray(path)
    for leg, corners in sorted(airspace.detours(speed, path).items(), reverse=True):
        path = np.insert(path, leg + 1, corners, axis=0)
    steps = np.diff(path, axis=0)
    return float(leg_times(airspace.air(speed), steps).sum()), float(lengths(steps).sum())
