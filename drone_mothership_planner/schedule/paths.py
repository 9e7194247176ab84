"""The time and the length of one flight along given points."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.schedule.routing import Work
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.wind import leg_times
from drone_mothership_planner.world.world import World

_NO_WAY = 1e12


def points_of(world: World, work: Work) -> Floats:
    return np.array(
        [point for visit in work for point in visit.scan or (world.target_points[visit.target],)]
    )


def ends_of(world: World, works: Sequence[Work]) -> Floats:
    """Where each begins and where it ends, by [work, end, axis]."""
    ends = [points_of(world, (work[0], work[-1]))[[0, -1]] for work in works]
    return np.array(ends).reshape(-1, 2, 2)


def path_tables(airspace: Airspace, speed: float, path: Floats) -> tuple[float, float]:
    """Seconds and metres, with detours round the zones."""
    path = np.ascontiguousarray(path)
    for leg, corners in sorted(airspace.detours(speed, path).items(), reverse=True):
        if not len(corners):
            return _NO_WAY, _NO_WAY
        path = np.insert(path, leg + 1, corners, axis=0)
    steps = np.diff(path, axis=0)
    return float(leg_times(airspace.air(speed), steps).sum()), float(lengths(steps).sum())
