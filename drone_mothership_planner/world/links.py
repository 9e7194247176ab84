"""Roads as links: runs of vertices from one junction to the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Road
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.projection import Projection

# Offsets that differ by less than this many metres are one point.
SAME_SPOT = 1e-6


@dataclass(frozen=True)
class Segments:
    """Straight pieces of links. Each begins `offset` metres along its link."""

    tails: Floats
    heads: Floats
    link: Ints
    offset: Floats

    @cached_property
    def metres(self) -> Floats:
        return lengths(self.heads - self.tails)

    def places(self, index: Ints, shares: Floats) -> list[Place]:
        tails, heads = self.tails[index], self.heads[index]
        points = np.where(shares[:, None] < 1, tails + (heads - tails) * shares[:, None], heads)
        offsets = self.offset[index] + shares * self.metres[index]
        columns = (*points.T.tolist(), self.link[index].tolist(), offsets.tolist())
        return [Place(*row) for row in zip(*columns, strict=True)]

    def clipped(self, low: Floats, high: Floats) -> "Segments":
        """Returns the parts between the offsets `low` and `high` of each link."""
        first = np.maximum((low[self.link] - self.offset) / self.metres, 0.0)
        last = np.minimum((high[self.link] - self.offset) / self.metres, 1.0)
        kept = first <= last + SAME_SPOT / self.metres
        first = np.minimum(first, 1.0)
        last = np.maximum(last, first)
        return self.stretches(np.flatnonzero(kept), first[kept], last[kept])

    def without(self, closed: Mapping[int, Iterable[tuple[float, float]]]) -> "Segments":
        """Returns what is left if some segments lose the stretches between pairs of shares."""
        rows = []
        for index in range(len(self.link)):
            reached = 0.0
            for first, last in [*sorted(closed.get(index, ())), (1.0, 1.0)]:
                if min(first, 1.0) > reached:
                    rows.append((index, reached, min(first, 1.0)))
                reached = max(reached, last)
        kept, firsts, lasts = np.array(rows).reshape(-1, 3).T
        return self.stretches(kept.astype(np.int64), firsts, lasts)

    def stretches(self, kept: Ints, first: Floats, last: Floats) -> "Segments":
        """Returns the part of each of some segments between two shares of its length."""
        first, last = first[:, None], last[:, None]
        tails, heads = self.tails[kept], self.heads[kept]
        return Segments(
            tails + (heads - tails) * first,
            np.where(last < 1, tails + (heads - tails) * last, heads),
            self.link[kept],
            self.offset[kept] + first[:, 0] * self.metres[kept],
        )


@dataclass(frozen=True)
class Links:
    """Link `i` runs from junction `tail[i]` to `head[i]` over `segments[first[i]:first[i + 1]]`."""

    segments: Segments
    first: Ints
    tail: Ints
    head: Ints
    metres: Floats
    speed: Floats
    oneway: Flags
    stopping: Flags

    @property
    def junction_count(self) -> int:
        return int(max(self.tail.max(), self.head.max())) + 1

    @classmethod
    def of_roads(cls, roads: Sequence[Road], projection: Projection, top_speed: float) -> "Links":
        points = projection.to_plane([position for road in roads for position in road.path])
        return cls._of_points(roads, points, [len(road.path) for road in roads], top_speed)

    @classmethod
    def of_runs(cls, runs: Sequence[tuple[Road, Floats]], top_speed: float) -> "Links":
        """Joins paths in the flat frame, each with the settings of the road that it is part of."""
        roads, paths = zip(*runs, strict=True)
        return cls._of_points(roads, np.concatenate(paths), list(map(len, paths)), top_speed)

    @classmethod
    def _of_points(
        cls, roads: Sequence[Road], points: Floats, counts: list[int], top_speed: float
    ) -> "Links":
        road_of = np.repeat(np.arange(len(roads)), counts)
        _, vertex_of = np.unique(_spots(points), return_inverse=True)
        return cls._of_vertices(roads, points, road_of, vertex_of, top_speed)

    @classmethod
    def of_path(cls, road: Road, projection: Projection, top_speed: float) -> "Links":
        """Makes one link of a path, however often it crosses itself."""
        points = projection.to_plane(road.path)
        moved = np.concatenate([[False], np.diff(_spots(points)) != 0])
        road_of = np.zeros(len(points), np.int64)
        return cls._of_vertices([road], points, road_of, np.cumsum(moved), top_speed)

    @classmethod
    def _of_vertices(
        cls, roads: Sequence[Road], points: Floats, road_of: Ints, vertex_of: Ints, top_speed: float
    ) -> "Links":
        steps = np.flatnonzero((road_of[1:] == road_of[:-1]) & (vertex_of[1:] != vertex_of[:-1]))
        if not len(steps):
            raise InvalidInputError("the mothership's roads, or its `path`, have no length")
        speeds = np.array([min(road.speed or top_speed, top_speed) for road in roads])
        stopping = np.array([road.stopping for road in roads])
        oneway = np.array([road.oneway for road in roads])[road_of[steps]]
        kinds = np.unique(np.where(stopping, speeds, -speeds), return_inverse=True)[1][
            road_of[steps]
        ]
        is_kept, oneway = _merge_opposites(vertex_of[steps], vertex_of[steps + 1], kinds, oneway)
        steps, oneway = steps[is_kept], oneway[is_kept]
        tail_vertex, head_vertex = vertex_of[steps], vertex_of[steps + 1]
        degree = np.bincount(np.concatenate([tail_vertex, head_vertex]))
        begins_link = (np.diff(road_of[steps], prepend=-1) != 0) | (degree[tail_vertex] != 2)
        begins_link[1:] |= (tail_vertex[1:] != head_vertex[:-1]) | (oneway[1:] != oneway[:-1])
        first = np.append(np.flatnonzero(begins_link), len(steps))
        link_of = np.cumsum(begins_link) - 1

        metres = lengths(points[steps + 1] - points[steps])
        travelled = np.concatenate([[0.0], np.cumsum(metres)])
        offset = travelled[:-1] - travelled[first[link_of]]
        ends = np.concatenate([tail_vertex[first[:-1]], head_vertex[first[1:] - 1]])
        tail, head = np.unique(ends, return_inverse=True)[1].reshape(2, -1)
        road = road_of[steps[first[:-1]]]
        return cls(
            segments=Segments(points[steps], points[steps + 1], link_of, offset),
            first=first,
            tail=tail,
            head=head,
            metres=offset[first[1:] - 1] + metres[first[1:] - 1],
            speed=speeds[road],
            oneway=oneway[first[:-1]],
            stopping=stopping[road],
        )

    def point(self, link: int, offset: float) -> Floats:
        low, high = self.first[link], self.first[link + 1]
        index = low + max(self.segments.offset[low:high].searchsorted(offset, "right") - 1, 0)
        share = min(max((offset - self.segments.offset[index]) / self.segments.metres[index], 0), 1)
        return self.segments.tails[index] * (1 - share) + self.segments.heads[index] * share

    def points(self, links: Ints, offsets: Floats) -> Floats:
        """Returns what `point` does, for many at once."""
        own, starts = self.segments, np.append(0.0, np.cumsum(self.metres))
        index = (starts[own.link] + own.offset).searchsorted(starts[links] + offsets, "right") - 1
        index = index.clip(self.first[links], self.first[links + 1] - 1)
        shares = ((offsets - own.offset[index]) / own.metres[index]).clip(0, 1)[:, None]
        return own.tails[index] * (1 - shares) + own.heads[index] * shares

    def place(self, link: int, offset: float) -> Place:
        x, y = self.point(link, offset).tolist()
        return Place(x, y, int(link), float(offset))

    def bends(self, link: int, leave: float, reach: float) -> tuple[Floats, Floats]:
        """Returns the vertices strictly between two offsets of a link, and their metres from `leave`."""
        low, high = self.first[link], self.first[link + 1]
        offsets, points = self.segments.offset[low:high], self.segments.tails[low:high]
        inside = (offsets > min(leave, reach) + SAME_SPOT) & (
            offsets < max(leave, reach) - SAME_SPOT
        )
        order = slice(None, None, 1 if reach >= leave else -1)
        return points[inside][order], np.abs(offsets[inside] - leave)[order]


def _spots(points: Floats) -> Floats:
    """Returns a complex number for each point, the same for those too near each other to divide by."""
    rounded = points.round(9)
    return rounded[:, 0] + 1j * rounded[:, 1]


def _merge_opposites(tails: Ints, heads: Ints, kinds: Ints, oneway: Flags) -> tuple[Flags, Flags]:
    """Returns which segments to keep, and which of them are one-way.

    Some formats give a two-way road as two one-way ones. A place on it must be on both.
    """
    ends = np.minimum(tails, heads) * (max(tails.max(), heads.max()) + 1) + np.maximum(tails, heads)
    _, first, twins = np.unique(
        np.unique(ends, return_inverse=True)[1] * (kinds.max() + 1) + kinds,
        return_index=True,
        return_inverse=True,
    )
    upwards = np.bincount(twins, (tails < heads) | ~oneway) > 0
    downwards = np.bincount(twins, (tails > heads) | ~oneway) > 0
    return first[twins] == np.arange(len(twins)), ~(upwards & downwards)[twins]
