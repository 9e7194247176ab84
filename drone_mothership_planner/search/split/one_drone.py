"""The best split of an order of tasks into one drone's sorties, as a routing."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from drone_mothership_planner.schedule.legs import ends_of
from drone_mothership_planner.schedule.routing import Routing, Work, reversed_work
from drone_mothership_planner.search.split.network import Problem, narrowed
from drone_mothership_planner.search.split.split import split
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place
from drone_mothership_planner.world.world import World

_PLACES_NEAR = 10


def one_drone_split(
    world: World, works: Sequence[Work], places: Sequence[Place], drone: int
) -> Routing | None:
    problem = Problem.of_works(world, _facing_forwards(world, works), places, drone)
    order = np.arange(len(works))
    tour = split(narrowed(problem.network, _PLACES_NEAR), order) or split(problem.network, order)
    return problem.routing(tour) if tour else None


def _facing_forwards(world: World, works: Sequence[Work]) -> list[Work]:
    """Turns each path the way that leaves the shortest gaps to those before and after it."""
    ends = ends_of(world, works)
    metres, came_from = np.zeros(2), []
    for before, own in pairwise(ends):
        options = metres[:, None] + lengths(before[::-1, None] - own[None])
        came_from.append(options.argmin(axis=0))
        metres = options.min(axis=0)
    ways = [int(metres.argmin())]
    for choices in reversed(came_from):
        ways.append(int(choices[ways[-1]]))
    return [reversed_work(w) if way else w for w, way in zip(works, ways[::-1], strict=True)]
