"""The part of a road network, or of a fixed path, that the mothership can use."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csgraph

from drone_mothership_planner.model.errors import InfeasibleError, InvalidInputError
from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.world.barriers import Barriers
from drone_mothership_planner.world.geometry import distance_to_segments, share_along
from drone_mothership_planner.world.ground import Drive, Place
from drone_mothership_planner.world.links import SAME_SPOT, Links, Segments
from drone_mothership_planner.world.road_graph import RoadGraph
from drone_mothership_planner.world.wires import Wires

# How many of the links round the start and the end are tried for a way between the two.
_LINKS_TRIED = 12
_FRAGMENT_METRES = 1000.0


class RoadNetwork:
    """The links that can be reached from `first` and that lead on to `last`."""

    def __init__(self, links: Links, first: Place, last: Place) -> None:
        self.links, self.first, self.last = links, first, last
        self._barriers: Barriers | None = None
        graph = RoadGraph(links, [first, last])
        ahead = _reached(graph.arcs, graph.node_of_place[0])
        behind = _reached(graph.arcs.T.tocsr(), graph.node_of_place[1])
        self.is_connected = bool(ahead[graph.node_of_place[1]])

        low = np.where(ahead[links.tail], 0.0, np.inf)
        high = np.where(behind[links.head], links.metres, -np.inf)
        low[first.link] = min(low[first.link], first.offset)
        high[last.link] = max(high[last.link], last.offset)
        self.usable = links.segments.clipped(low, high)
        self.stoppable = links.segments.clipped(np.where(links.stopping, low, np.inf), high)

    @classmethod
    def joining(
        cls, links: Links, ends: Floats, names: Sequence[str], reach: float, wanted: Floats
    ) -> "RoadNetwork":
        """Snaps the two `ends` onto the links.

        Maps hold fragments that lead nowhere, so the nearest link may be the wrong one. It
        is passed over if its part of the network is tiny, or lacks most of the `wanted` points.
        """
        firsts, lasts = (
            _places_near(links, point, name, reach) for point, name in zip(ends, names, strict=True)
        )
        graph = RoadGraph(links, firsts + lasts)
        _, part = csgraph.connected_components(graph.arcs, connection="strong")
        part_of = dict(zip(firsts + lasts, part[graph.node_of_place].tolist(), strict=True))
        pairs: dict[tuple[int, int], tuple[Place, Place]] = {}
        for first in firsts:
            for last in [first] if firsts == lasts else lasts:
                pairs.setdefault((part_of[first], part_of[last]), (first, last))
        networks = [n for pair in pairs.values() if (n := cls(links, *pair)).is_connected]
        if not networks:
            raise InfeasibleError(
                f"no plan exists (proven): no road leads from {names[0]} to {names[1]}"
            )
        if len(networks) == 1:
            return networks[0]
        served = np.array([network._count_near(wanted, reach) for network in networks])
        length = np.array([network.stoppable.metres.sum() for network in networks])
        is_useful = served >= served.max() / 2
        is_useful &= length >= min(_FRAGMENT_METRES, length[is_useful].max() / 10)
        moved = [math.dist(n.first.xy, ends[0]) + math.dist(n.last.xy, ends[1]) for n in networks]
        return networks[int(np.where(is_useful, moved, np.inf).argmin())]

    def keeping_off(self, barriers: Barriers, wires: Wires) -> "RoadNetwork":
        """Returns the same roads, with no stops within the `stand_off` or under wires."""
        if not (barriers.targets or wires):
            return self
        network = copy.copy(self)
        network._barriers = barriers if barriers.targets else None
        network.stoppable = wires.clear_of(barriers.beyond_stand_off(self.stoppable))
        vars(network).pop("_stoppable_tree", None)
        return network

    def travel_times(self, places: Sequence[Place]) -> Floats:
        if self.is_one_path:
            return self._along_path(places) / self.links.speed[0]
        return RoadGraph(self.links, places).travel_times()

    def travel_tables(self, places: Sequence[Place]) -> tuple[Floats, Floats]:
        if self.is_one_path or np.ptp(self.links.speed) == 0:
            seconds = self.travel_times(places)
            return seconds, seconds * self.links.speed[0]
        return RoadGraph(self.links, places).travel_tables()

    def drives(self, places: Sequence[Place]) -> list[Drive]:
        return RoadGraph(self.links, places).drives(places)

    def nearest_stops(self, points: Floats) -> list[Place]:
        segments = self.stoppable
        if not len(segments.link) or not len(points):
            return []
        _, index = self._stoppable_tree.query_nearest(shapely.points(points), all_matches=False)
        return segments.places(
            index, share_along(points, segments.tails[index], segments.heads[index])
        )

    def nearest_place(self, point: Floats) -> Place:
        """Returns the nearest usable place, whether or not the mothership may stop there."""
        tails, heads = self.usable.tails, self.usable.heads
        index = distance_to_segments(point, tails, heads).argmin(axis=0, keepdims=True)
        return self.usable.places(index, share_along(point, tails[index], heads[index]))[0]

    def piece_near(self, place: Place, nudge: Floats) -> tuple[Place, Place]:
        """Returns the ends of the straight piece that a stop lies on; on a bend, that towards `nudge`."""
        parts = self.stoppable
        if self.is_one_path:
            index = np.maximum(parts.offset.searchsorted([place.offset + nudge[0]]) - 1, 0)
        else:
            index = self._stoppable_tree.query_nearest(
                shapely.Point(place.xy + nudge), all_matches=False
            )
        tail, head = parts.places(index.repeat(2), np.array([0.0, 1.0]))
        return tail, head

    def passes(self, point: Floats, reach: float) -> list[Place]:
        """Returns the nearest place on each pass that a path makes by a point, within `reach`."""
        tails, heads = self.usable.tails, self.usable.heads
        metres = distance_to_segments(point, tails, heads)
        index = np.flatnonzero(metres <= min(reach, metres.min() + 1e-3))
        places = self.usable.places(index, share_along(point, tails[index], heads[index]))
        return list({round(place.offset, 2): place for place in places}.values())

    def allows_stop(self, place: Place) -> bool:
        if self._barriers and not self._barriers.allow(np.array([place.xy]))[0]:
            return False
        if self.links.stopping[place.link]:
            return True
        # The junction with a road that allows stopping is part of that road too.
        return any(
            math.dist(stop.xy, place.xy) < SAME_SPOT
            for stop in self.nearest_stops(np.array([place.xy]))
        )

    @property
    def is_one_path(self) -> bool:
        links = self.links
        return len(links.metres) == 1 and bool(links.oneway[0] and links.tail[0] != links.head[0])

    @cached_property
    def _stoppable_tree(self) -> shapely.STRtree:
        ends = np.stack([self.stoppable.tails, self.stoppable.heads], axis=1)
        return shapely.STRtree(shapely.linestrings(ends))

    def _along_path(self, places: Sequence[Place]) -> Floats:
        offsets = np.array([place.offset for place in places])
        ahead = offsets[None, :] - offsets[:, None]
        return np.where(ahead >= -SAME_SPOT, np.maximum(ahead, 0.0), np.inf)

    def _count_near(self, points: Floats, reach: float) -> int:
        stops = self.nearest_stops(points)
        return sum(
            np.hypot(*(p - stop.xy)) <= reach for p, stop in zip(points, stops, strict=False)
        )


def _reached(arcs: object, node: int) -> Flags:
    return np.isfinite(csgraph.dijkstra(arcs, indices=node, unweighted=True))


def _places_near(links: Links, point: Floats, name: str, reach: float) -> list[Place]:
    """Returns the nearest place on each link within reach, nearest first."""
    segments: Segments = links.segments
    metres = distance_to_segments(point, segments.tails, segments.heads)
    near = np.flatnonzero(metres <= reach)
    if not len(near):
        raise InvalidInputError(
            f"{name} is {metres.min():,.0f} m from the nearest road, "
            f"and `snap_distance` allows {reach:.0f} m"
        )
    near = near[np.argsort(metres[near], kind="stable")]
    index = near[np.sort(np.unique(segments.link[near], return_index=True)[1])][:_LINKS_TRIED]
    return segments.places(index, share_along(point, segments.tails[index], segments.heads[index]))
