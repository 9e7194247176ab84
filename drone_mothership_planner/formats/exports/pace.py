"""How long a multirotor takes over a path, for setting its speeds and for estimating a file."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.world.geometry import lengths

# A leg that is shorter than this over the ground is vertical, and has no speed of its own.
VERTICAL = 0.05


class Pace(NamedTuple):
    climb_rate: float = math.inf
    descent_rate: float = math.inf
    acceleration: float = math.inf

    def of(self, drone: Drone) -> "Pace":
        """Returns the drone's own figures, and these where it has none."""
        return Pace(*(getattr(drone, name) or getattr(self, name) for name in self._fields))

    def vertical_seconds(self, rises: Floats) -> Floats:
        return np.maximum(rises / self.climb_rate, -rises / self.descent_rate)

    def leg_seconds(self, points: Floats, speeds: Floats, at_rest: Flags) -> Floats:
        """Returns each leg's time. A bend of θ is passed at cos θ of the speed at most."""
        steps = np.diff(points, axis=0)
        metres, vertical = lengths(steps[:, :2]), self.vertical_seconds(steps[:, 2])
        is_level = metres >= VERTICAL
        metres = metres * is_level
        steady = np.maximum(metres / np.maximum(speeds, 1e-3), vertical)
        if math.isinf(rate := self.acceleration) or not len(steps):
            return steady
        tops = metres / np.maximum(steady, 1e-9)
        headings = steps[:, :2] / np.where(is_level, metres, np.inf)[:, None]
        bends = np.maximum((headings[:-1] * headings[1:]).sum(axis=1), 0.0)
        passing = np.concatenate([tops[:1], np.minimum(tops[:-1], tops[1:]) * bends, [0.0]])
        squares, gains = (np.where(at_rest, 0.0, passing) ** 2).tolist(), 2 * rate * metres
        for leg in range(len(steps)):
            squares[leg + 1] = min(squares[leg + 1], squares[leg] + gains[leg])
        for leg in reversed(range(len(steps))):
            squares[leg] = min(squares[leg], squares[leg + 1] + gains[leg])
        entering, leaving = np.sqrt(squares[:-1]), np.sqrt(squares[1:])
        peaks = np.minimum(tops, np.sqrt((gains + entering**2 + leaving**2) / 2))
        lost = ((peaks - entering) ** 2 + (peaks - leaving) ** 2) / (2 * rate)
        return np.maximum((metres + lost) / np.maximum(peaks, 1e-9), vertical)

    def slowed(self, points: Floats, speeds: Floats, at_rest: Flags, planned: Floats) -> Floats:
        """Lowers the speeds where a plan gives more time than this pace explains.

        The mean speed of a leg would count its acceleration and its slope twice.
        """
        is_steady = math.isinf(self.acceleration)
        starts = np.ones(len(speeds), bool) if is_steady else at_rest[:-1]
        runs = np.concatenate([[0], np.cumsum(starts[1:])])
        allowed = np.bincount(runs, planned)

        def taken(shares: Floats) -> Floats:
            seconds = self.leg_seconds(points, speeds * shares[runs], at_rest)
            return np.asarray(np.bincount(runs, seconds), float)

        low, high = np.zeros(len(allowed)), np.ones(len(allowed))
        is_early = taken(high) * (1.005 if is_steady else 1.02) + 0.1 < allowed
        if not is_early.any():
            return speeds
        for _ in range(14):
            middle = (low + high) / 2
            is_late = taken(middle) > allowed
            low, high = np.where(is_late, middle, low), np.where(is_late, high, middle)
        return np.maximum(speeds * np.where(is_early, high, 1.0)[runs], np.minimum(speeds, 0.1))
