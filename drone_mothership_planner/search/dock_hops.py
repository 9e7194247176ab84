"""Between stations a drone gets further than one battery by hopping from dock to dock."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.schedule.routing import Flight
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.reach import dock_hop_times
from drone_mothership_planner.world.world import World


class DockHops:
    """`seconds[a, b]` is for the fastest chain of hops between two docks, with a swap for each."""

    def __init__(self, world: World, drone: int, docks: Sequence[Place]) -> None:
        self._drone, self._docks = drone, docks
        hops = dock_hop_times(world, world.drones[drone], docks) + world.drones[drone].swap_time
        self.seconds, self._before = hops, np.empty((0, 0), np.int64)
        if docks:
            graph = csgraph.csgraph_from_dense(hops, null_value=np.inf)
            self.seconds, self._before = csgraph.shortest_path(graph, return_predecessors=True)

    def hops(self, origin: Place, goal: Place) -> list[tuple[Place, Flight, Place]]:
        """For docks that a chain joins."""
        if origin == goal:
            return []
        first, way = self._docks.index(origin), [self._docks.index(goal)]
        while way[-1] != first:
            way.append(self._before[first, way[-1]])
        docks = [self._docks[index] for index in reversed(way)]
        return [(a, Flight(self._drone, ()), b) for a, b in pairwise(docks)]
