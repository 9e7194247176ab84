"""The wind triangle."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.numerics.jit import inner, kernel


class Air(NamedTuple):
    """A drone's airspeed in a wind that is slower than it."""

    speed: float
    east: float
    north: float


@inner
def flight_time(air: Air, east: float, north: float) -> float:
    """Returns the seconds to move this far over the ground: the root of |step - wind * t| = speed * t."""
    along = air.east * east + air.north * north
    margin = air.speed * air.speed - air.east * air.east - air.north * air.north
    return (math.sqrt(along * along + margin * (east * east + north * north)) - along) / margin


@kernel
def flight_times(air: Air, origins: Floats, goals: Floats) -> Floats:
    """Returns the seconds in a straight line from each origin to each goal."""
    table = np.empty((len(origins), len(goals)))
    for a in range(len(origins)):
        for b in range(len(goals)):
            table[a, b] = flight_time(air, goals[b, 0] - origins[a, 0], goals[b, 1] - origins[a, 1])
    return table


def least_time_to_segments(air: Air, point: Floats, tails: Floats, heads: Floats) -> float:
    """Returns the seconds from a point to the segment that is quickest to reach.

    Stretched along the wind, a flight's time is its length less a term that is linear in its
    end, so the best end on each segment has a closed form.
    """
    wind = np.array([air.east, air.north])
    margin = air.speed**2 - wind @ wind
    metric = margin * np.eye(2) + np.outer(wind, wind)
    offsets, steps = tails - point, heads - tails
    step_size = np.maximum(np.einsum("ij,jk,ik->i", steps, metric, steps), 1e-30)
    foot = -np.einsum("ij,jk,ik->i", offsets, metric, steps) / step_size
    nearest = offsets + steps * foot[:, None]
    gap = np.einsum("ij,jk,ik->i", nearest, metric, nearest)
    drift = steps @ wind
    best = foot + drift * np.sqrt(gap / step_size / np.maximum(step_size - drift**2, 1e-30))
    ends = offsets + steps * np.clip(best, 0, 1)[:, None]
    return float(flight_times(air, np.zeros((1, 2)), ends).min())
