"""Ways between points of a region with holes in it: the shortest, or among very many, good ones."""

import math
from typing import Protocol

import numpy as np
import shapely

from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.world.airspace import Airspace
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.zones import Zones


class WayFinder(Protocol):
    def metres(self, points: Floats) -> Floats:
        """Returns the length of the way from each point to each other, or a little more."""

    def bends(self, origin: Floats, goal: Floats) -> Floats | None:
        """Returns where the way between two points turns, or None if there is no way."""


class ShortestWays:
    """The visibility graph, whose cost grows with the cube of the region's corners."""

    def __init__(self, region: Zones) -> None:
        self._still_air = Airspace(Wind(), region)

    def metres(self, points: Floats) -> Floats:
        return self._still_air.times(1.0, points, points)

    def bends(self, origin: Floats, goal: Floats) -> Floats | None:
        corners = self._still_air.detours(1.0, np.array([origin, goal])).get(0)
        return np.empty((0, 2)) if corners is None else corners if len(corners) else None


class HuggingWays:
    """Goes straight, and follows the rim of each obstacle in the way by its shorter side.

    `metres` are those of such ways. `bends` then cuts their corners, so a drive is never late.
    """

    def __init__(self, region: Zones) -> None:
        self._region, self._rims = region, region.rims
        self._along = [np.append(0.0, lengths(np.diff(r, axis=0)).cumsum()) for r in self._rims]
        # A row for each vertex: x, y and the metres along its rim. One for each rim: a circle round it.
        self._vertices = np.column_stack([np.concatenate(self._rims), np.concatenate(self._along)])
        self._firsts = np.cumsum([0, *map(len, self._rims)])
        middles = [(rim.min(axis=0) + rim.max(axis=0)) / 2 for rim in self._rims]
        radii = [lengths(rim - own).max() for rim, own in zip(self._rims, middles, strict=True)]
        self._circles = np.column_stack([middles, radii])

    def metres(self, points: Floats) -> Floats:
        points = np.ascontiguousarray(points)
        return _hugging_metres(self._vertices, self._firsts, self._circles, points)

    def bends(self, origin: Floats, goal: Floats) -> Floats | None:
        spans = _spans(self._vertices, self._firsts, np.array([origin, goal]))
        way, reached = [origin], 0.0
        for enters, leaves, first, last, rim in sorted(spans.tolist()):
            if leaves <= reached:
                continue
            if enters < reached:
                # Two obstacles that hook into each other: the rest is laid anew from between them.
                here = origin + (goal - origin) * (reached + 1e-9)
                rest = self.bends(here, goal)
                way += [here, *([] if rest is None else rest)]
                break
            way.append(origin + (goal - origin) * enters)
            way += [*self._between(int(rim), first, last), origin + (goal - origin) * leaves]
            reached = leaves
        return self._taut(self._taut([*way, goal])[::-1])[-2:0:-1].reshape(-1, 2)

    def _between(self, rim: int, first: float, last: float) -> Floats:
        """Returns the vertices on the shorter way between two distances along a rim."""
        along, around = self._along[rim][:-1], self._along[rim][-1]
        sign = 1 if (last - first) % around <= around / 2 else -1
        ahead = (sign * (along - first)) % around
        passed = np.flatnonzero(ahead < (sign * (last - first)) % around)
        return self._rims[rim][passed[ahead[passed].argsort()]]

    def _taut(self, way: list[Floats] | Floats) -> Floats:
        kept = [way[0]]
        for index in range(1, len(way) - 1):
            if not self._region.hold(shapely.linestrings([kept[-1], way[index + 1]])):
                kept.append(way[index])
        return np.array([*kept, way[-1]])


@inner
def _span(vertices: Floats, a: Floats, b: Floats) -> tuple[float, float, float, float]:
    """Returns the shares of a leg at which it first and last crosses a rim, and the metres along that."""
    east, north = b[0] - a[0], b[1] - a[1]
    enters, leaves, first, last = 2.0, -1.0, 0.0, 0.0
    for row in range(len(vertices) - 1):
        x, y = vertices[row, 0] - a[0], vertices[row, 1] - a[1]
        to_x, to_y = vertices[row + 1, 0] - a[0], vertices[row + 1, 1] - a[1]
        left, to_left = east * y - north * x, east * to_y - north * to_x
        if (left > 0) == (to_left > 0):
            continue
        part = left / (left - to_left)
        share = (x + (to_x - x) * part) * east + (y + (to_y - y) * part) * north
        share /= east * east + north * north
        along = vertices[row, 2] + (vertices[row + 1, 2] - vertices[row, 2]) * part
        if 0 <= share <= 1:
            enters, first = (share, along) if share < enters else (enters, first)
            leaves, last = (share, along) if share > leaves else (leaves, last)
    return enters, leaves, first, last


@kernel
def _spans(vertices: Floats, firsts: Ints, ends: Floats) -> Floats:
    """Returns the `_span` of each rim that a leg crosses, with that rim's number."""
    found, count = np.empty((len(firsts), 5)), 0
    for rim in range(len(firsts) - 1):
        span = _span(vertices[firsts[rim] : firsts[rim + 1]], ends[0], ends[1])
        if span[0] < span[1]:
            for column in range(4):
                found[count, column] = span[column]
            found[count, 4] = rim
            count += 1
    return found[:count]


@kernel
def _hugging_metres(vertices: Floats, firsts: Ints, circles: Floats, points: Floats) -> Floats:
    table = np.zeros((len(points), len(points)))
    for origin in range(len(points)):
        a = points[origin]
        for goal in range(origin):
            b = points[goal]
            x, y, east, north = a[0], a[1], b[0] - a[0], b[1] - a[1]
            metres = straight = math.sqrt(east * east + north * north)
            for rim in range(len(circles)):
                aside = east * (circles[rim, 1] - y) - north * (circles[rim, 0] - x)
                if abs(aside) >= circles[rim, 2] * straight:
                    continue
                enters, leaves, first, last = _span(vertices[firsts[rim] : firsts[rim + 1]], a, b)
                if enters < leaves:
                    arc, around = abs(last - first), vertices[firsts[rim + 1] - 1, 2]
                    metres += min(arc, around - arc) - (leaves - enters) * straight
            table[origin, goal] = table[goal, origin] = metres
    return table
