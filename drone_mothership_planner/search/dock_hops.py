"""Between stations a drone gets further than one battery by hopping from dock to dock."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from drone_mothership_planner.schedule.routing import Flight
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.reach import dock_hop_times
from drone_mothership_planner.world.world import World


class DockHops:
    """The fastest chains of hops between docks. `seconds[a, b]` includes a swap for each hop."""

    def __init__(self, world: World, drone: int, docks: Sequence[Place]) -> None:
        self._drone, self._docks = drone, docks
        model, points = world.flight_models[drone], coordinates(docks)
        hops = dock_hop_times(model, model.matrices(points, points)) + model.drone.swap_time
        self.seconds, self._before = hops, np.empty((0, 0), np.int64)
        if docks:
            graph = csgraph.csgraph_from_dense(hops, null_value=np.inf)
            self.seconds, self._before = csgraph.shortest_path(graph, return_predecessors=True)

    def hops(self, origin: Place, goal: Place) -> list[tuple[Place, Flight, Place]]:
        """Returns the sorties from one dock to another, which a chain must join."""
        if origin == goal:
            return []
        first, way = self._docks.index(origin), [self._docks.index(goal)]
        while way[-1] != first:
            way.append(self._before[first, way[-1]])
        docks = [self._docks[index] for index in reversed(way)]
        return [(a, Flight(self._drone, ()), b) for a, b in pairwise(docks)]
