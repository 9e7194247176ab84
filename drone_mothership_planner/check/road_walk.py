"""Follows a track over the roads, to see that each leg keeps to them."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.world.geometry import distance_to_segments
from drone_mothership_planner.world.links import Links


@dataclass(frozen=True)
class Walk:
    """A leg along roads. `seconds` is the least that the limits allow; `segments` hold its end."""

    seconds: float
    segments: frozenset[int]


class RoadWalker:
    """Follows a vehicle by the segments that it may be on, so that it cannot turn off a bridge."""

    def __init__(self, links: Links, near: float) -> None:
        self._links, self._near = links, near
        segments = links.segments
        inner = links.junction_count + np.arange(len(segments.link) + 1)
        self._tail, self._head = inner[:-1].copy(), inner[1:].copy()
        self._tail[links.first[:-1]], self._head[links.first[1:] - 1] = links.tail, links.head
        vertices = np.concatenate([self._tail, self._head])
        order = np.argsort(vertices, kind="stable")
        self._meeting = order % len(segments.link)
        self._first_meeting = np.searchsorted(vertices[order], np.arange(inner[-1] + 2))

    def segments_at(self, point: Point) -> frozenset[int]:
        segments = self._links.segments
        metres = distance_to_segments(np.array(point), segments.tails, segments.heads)
        return frozenset(np.flatnonzero(metres <= self._near).tolist())

    def walk(self, on: frozenset[int], a: Point, b: Point, obey_oneway: bool = True) -> Walk | None:
        """Follows the straight leg from `a`, on one of some segments, to `b`; None if no road does."""
        links, near = self._links, self._near
        queue = [(0.0, segment, a) for segment in sorted(on)]
        passed: set[int] = set()
        arrivals: dict[int, float] = {}
        while queue:
            seconds, segment, entry = heapq.heappop(queue)
            link = links.segments.link[segment]
            tail = tuple(links.segments.tails[segment].tolist())
            head = tuple(links.segments.heads[segment].tolist())
            speed = float(links.speed[link])
            oneway = obey_oneway and links.oneway[link]
            to_head = math.dist(entry, head)
            if _off_segment(b, tail, head) <= near and not (
                oneway and math.dist(b, head) > to_head + near
            ):
                arrivals.setdefault(segment, seconds + math.dist(entry, b) / speed)
            for vertex, point in ((self._tail[segment], tail), (self._head[segment], head)):
                if vertex in passed or _off_segment(point, a, b) > near:
                    continue
                if oneway and math.dist(point, head) > to_head + near:
                    continue
                passed.add(vertex)
                reached = seconds + math.dist(entry, point) / speed
                for onward in self._meeting[
                    self._first_meeting[vertex] : self._first_meeting[vertex + 1]
                ]:
                    heapq.heappush(queue, (reached, int(onward), point))
        return Walk(min(arrivals.values()), frozenset(arrivals)) if arrivals else None


def _off_segment(point: Point, tail: Point, head: Point) -> float:
    east, north = head[0] - tail[0], head[1] - tail[1]
    x, y = point[0] - tail[0], point[1] - tail[1]
    squared = east * east + north * north
    share = min(max((x * east + y * north) / squared, 0.0), 1.0) if squared else 0.0
    return math.hypot(x - share * east, y - share * north)
