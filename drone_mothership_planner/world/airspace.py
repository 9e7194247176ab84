"""Flights through the wind and round the zones."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.jit import kernel
from drone_mothership_planner.world.wind import Air, flight_times
from drone_mothership_planner.world.zones import Zones

_STILL = Air(1.0, 0.0, 0.0)
_BLOCK = 64


class _Legs(NamedTuple):
    """Tables of legs; `seconds` is infinite where there is none."""

    seconds: Floats
    metres: Floats


class Airspace:
    """The air with its wind and zones. Detours follow the visibility graph of the zones' corners."""

    def __init__(self, wind: Wind, zones: Zones | None) -> None:
        self.wind, self.zones = wind, zones
        self.wind_speed = float(np.hypot(wind.east, wind.north))
        self._corner_ways: dict[float, tuple[_Legs, Ints]] = {}

    def air(self, speed: float) -> Air:
        return Air(float(speed), float(self.wind.east), float(self.wind.north))

    def holds_against_wind(self, speed: float) -> bool:
        return speed > self.wind_speed * (1 + 1e-6)

    def allow(self, points: Floats) -> Flags:
        return self.zones.allow(points) if self.zones else np.ones(len(points), bool)

    def times(self, speed: float, origins: Floats, goals: Floats) -> Floats:
        """Returns the seconds from each origin to each goal; infinite where there is no way."""
        return self._fastest(speed, origins, goals, np.empty((0, 0)))

    def tables(self, speed: float, origins: Floats, goals: Floats) -> tuple[Floats, Floats]:
        """Returns the seconds of `times`, and the metres over the ground of the same flights."""
        metres = flight_times(_STILL, *map(np.ascontiguousarray, (origins, goals)))
        return self._fastest(speed, origins, goals, metres), metres

    def detours(self, speed: float, path: Floats) -> dict[int, Floats]:
        """Returns the corners on the fastest way round, for each leg that cannot be flown straight.

        A leg with no corners has no way.
        """
        legs = self.zones.blocked_legs(path).tolist() if self.zones else []
        return {leg: self._turns(speed, path[leg], path[leg + 1]) for leg in legs}

    def _turns(self, speed: float, origin: Floats, goal: Floats) -> Floats:
        assert self.zones
        corners = self.zones.corners
        if not len(corners):
            return corners
        among, before = self._between_corners(speed)
        out = self._to_corners(speed, origin[None]).seconds[0]
        back = self._to_corners(speed, goal[None], is_reversed=True).seconds[0]
        firsts, lasts = np.flatnonzero(out < np.inf), np.flatnonzero(back < np.inf)
        total = out[firsts, None] + among.seconds[np.ix_(firsts, lasts)] + back[None, lasts]
        if total.min(initial=np.inf) == np.inf:
            return corners[:0]
        row, column = np.unravel_index(total.argmin(), total.shape)
        first, corner = firsts[row], lasts[column]
        way = [corner]
        while way[-1] != first:
            way.append(before[first, way[-1]])
        return corners[way[::-1]]

    def _fastest(self, speed: float, origins: Floats, goals: Floats, metres: Floats) -> Floats:
        """Returns the fastest times, and corrects `metres` for the detours unless that is empty."""
        if not self.holds_against_wind(speed):
            return np.full((len(origins), len(goals)), np.inf)
        origins, goals = np.ascontiguousarray(origins), np.ascontiguousarray(goals)
        seconds = flight_times(self.air(speed), origins, goals)
        if not self.zones:
            return seconds
        first = self._to_corners(speed, origins)
        last = self._to_corners(speed, goals, is_reversed=True)
        # Found for the flights back from the corners, so that the sparse table is the last leg.
        to_corners = _turned(first)
        _join_at_corners(
            to_corners,
            np.isfinite(to_corners.seconds),
            _turned(self._between_corners(speed)[0]),
            first,
        )
        _join_at_corners(
            _Legs(seconds, metres), self.zones.clear_legs(origins, goals), _turned(to_corners), last
        )
        return seconds

    def _to_corners(self, speed: float, points: Floats | None, is_reversed: bool = False) -> _Legs:
        """Returns a row for each point, or each corner.

        Reversed, the times are for flying from the corners.
        """
        assert self.zones
        corners, air = self.zones.corners, self.air(speed)
        origins = corners if points is None else np.ascontiguousarray(points)
        air = air._replace(east=-air.east, north=-air.north) if is_reversed else air
        seconds = flight_times(air, origins, corners)
        seconds[~self.zones.ways_to_corners(points)] = np.inf
        return _Legs(seconds, flight_times(_STILL, origins, corners))

    def _between_corners(self, speed: float) -> tuple[_Legs, Ints]:
        if speed not in self._corner_ways:
            legs = self._to_corners(speed, None)
            if not legs.seconds.size:
                return legs, np.empty((0, 0), np.int64)
            graph = csgraph.csgraph_from_dense(legs.seconds, null_value=np.inf)
            seconds, before = csgraph.dijkstra(graph, return_predecessors=True)
            metres = np.zeros_like(seconds)
            rows = np.arange(len(seconds))
            for goal in np.argsort(seconds, axis=1).T[1:]:
                previous = np.maximum(before[rows, goal], 0)
                metres[rows, goal] = metres[rows, previous] + legs.metres[previous, goal]
            self._corner_ways[speed] = _Legs(np.ascontiguousarray(seconds), metres), before
        return self._corner_ways[speed]


def _turned(legs: _Legs) -> _Legs:
    return _Legs(np.ascontiguousarray(legs.seconds.T), np.ascontiguousarray(legs.metres.T))


@kernel
def _join_at_corners(legs: _Legs, is_clear: Flags, out: _Legs, last: _Legs) -> None:
    """Sets each leg that is not clear to the best of `out[origin]` plus `last[goal]`, by corner."""
    corners, counts = np.empty(last.seconds.shape, np.int32), np.zeros(len(last.seconds), np.int64)
    for goal in range(len(counts)):
        for corner in range(len(corners[goal])):
            if last.seconds[goal, corner] < np.inf:
                corners[goal, counts[goal]] = corner
                counts[goal] += 1
    # A block of goals keeps its lists in the processor's cache.
    for block in range(0, len(counts), _BLOCK):
        for origin in range(len(is_clear)):
            so_far = out.seconds[origin]
            for goal in range(block, min(block + _BLOCK, len(counts))):
                if is_clear[origin, goal]:
                    continue
                least, best = np.inf, -1
                for slot in range(counts[goal]):
                    corner = corners[goal, slot]
                    seconds = so_far[corner] + last.seconds[goal, corner]
                    least, best = (seconds, corner) if seconds < least else (least, best)
                legs.seconds[origin, goal] = least
                if len(legs.metres) and best >= 0:
                    legs.metres[origin, goal] = out.metres[origin, best] + last.metres[goal, best]
