"""Flights through the wind and round the zones."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.arrays import Flags, Floats, Ints
from drone_mothership_planner.jit import kernel
from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.world.wind import Air, flight_times
from drone_mothership_planner.world.zones import Zones

_STILL = Air(1.0, 0.0, 0.0)


class _Legs(NamedTuple):
    """Tables of legs; `seconds` is infinite where there is none."""

    seconds: Floats
    metres: Floats


class Airspace:
    """Detours follow the visibility graph of the zones' corners."""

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
        """Seconds from each origin to each goal; infinite where there is no way."""
        if self.zones and self.holds_against_wind(speed):
            return self.tables(speed, origins, goals)[0]
        if not self.holds_against_wind(speed):
            return np.full((len(origins), len(goals)), np.inf)
        return flight_times(self.air(speed), *map(np.ascontiguousarray, (origins, goals)))

    def tables(self, speed: float, origins: Floats, goals: Floats) -> tuple[Floats, Floats]:
        """Those seconds, and the metres over the ground of the same flights."""
        direct = self._straight(speed, origins, goals)
        if self.zones and len(self.zones.corners) and self.holds_against_wind(speed):
            to_corner = self._to_corners(speed, origins)
            _mend_by_relay(to_corner, _copy(to_corner), self._between_corners(speed)[0])
            # The relay skips what is missing from its first table, so the sparse one goes first.
            direct = _turned(direct)
            _mend_by_relay(
                direct, self._to_corners(speed, goals, is_reversed=True), _turned(to_corner)
            )
            direct = _turned(direct)
        return direct.seconds, direct.metres

    def detours(self, speed: float, path: Floats) -> dict[int, Floats]:
        """For each leg of a path that cannot be flown straight, the corners on its fastest way."""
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

    def _straight(self, speed: float, origins: Floats, goals: Floats) -> _Legs:
        origins, goals = np.ascontiguousarray(origins), np.ascontiguousarray(goals)
        metres = flight_times(_STILL, origins, goals)
        if not self.holds_against_wind(speed):
            return _Legs(np.full_like(metres, np.inf), metres)
        seconds = flight_times(self.air(speed), origins, goals)
        if self.zones:
            seconds[~self.zones.clear_legs(origins, goals)] = np.inf
        return _Legs(seconds, metres)

    def _to_corners(self, speed: float, points: Floats | None, is_reversed: bool = False) -> _Legs:
        """A row for each point, or each corner. Reversed, the times are for flying from the corners."""
        assert self.zones
        corners, air = self.zones.corners, self.air(speed)
        origins = corners if points is None else np.ascontiguousarray(points)
        air = air._replace(east=-air.east, north=-air.north) if is_reversed else air
        seconds = flight_times(air, origins, corners)
        seconds[~self.zones.ways_to_corners(points)] = np.inf
        return _Legs(seconds, flight_times(_STILL, origins, corners))

    def _between_corners(self, speed: float) -> tuple[_Legs, Ints]:
        if speed not in self._corner_ways:
            assert self.zones
            legs = self._to_corners(speed, None)
            graph = csgraph.csgraph_from_dense(legs.seconds, null_value=np.inf)
            seconds, before = csgraph.dijkstra(graph, return_predecessors=True)
            metres = np.zeros_like(seconds)
            rows = np.arange(len(seconds))
            for goal in np.argsort(seconds, axis=1).T[1:]:
                previous = np.maximum(before[rows, goal], 0)
                metres[rows, goal] = metres[rows, previous] + legs.metres[previous, goal]
            self._corner_ways[speed] = _Legs(np.ascontiguousarray(seconds), metres), before
        return self._corner_ways[speed]


def _copy(legs: _Legs) -> _Legs:
    return _Legs(legs.seconds.copy(), legs.metres.copy())


def _turned(legs: _Legs) -> _Legs:
    return _Legs(np.ascontiguousarray(legs.seconds.T), np.ascontiguousarray(legs.metres.T))


@kernel
def _mend_by_relay(legs: _Legs, out: _Legs, onward: _Legs) -> None:
    """Fills each missing leg with the best `out` leg to a corner and `onward` leg from there."""
    missing = np.empty(legs.seconds.shape[1], np.int64)
    for origin in range(len(legs.seconds)):
        count = 0
        for goal in range(len(missing)):
            if legs.seconds[origin, goal] == np.inf:
                missing[count] = goal
                count += 1
        for corner in range(len(onward.seconds)):
            so_far = out.seconds[origin, corner]
            for goal in missing[: count if so_far < np.inf else 0]:
                if so_far + onward.seconds[corner, goal] < legs.seconds[origin, goal]:
                    legs.seconds[origin, goal] = so_far + onward.seconds[corner, goal]
                    legs.metres[origin, goal] = (
                        out.metres[origin, corner] + onward.metres[corner, goal]
                    )
