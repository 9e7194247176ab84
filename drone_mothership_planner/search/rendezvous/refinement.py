"""Moves a routing's points to their best positions, and keeps only what really is better."""

import math
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.rendezvous.placement import best_points
from drone_mothership_planner.search.valuation import Valued, valued
from drone_mothership_planner.world.world import World

# A mission of one drone with more sorties than this is solved over windows of so many.
_WINDOW = 100
_GAIN = 1e-6
# Seconds for each step of a routing.
_SOLVING, _TIMING = 7e-4, 5e-5


def refine(
    world: World,
    start: Valued,
    budget: Budget,
    generator: np.random.Generator,
    rounds: int = 1,
    held: Collection[int] = (),
) -> Valued:
    """Moves a routing's points. More rounds let a stop go round a bend, or a detour change its corner."""
    best, fruitless = start, 0
    for _ in range(rounds):
        routing = best.routing
        for window in _windows(world, best, generator):
            if can_refine(routing, budget, window):
                routing = (
                    best_points(world, routing, generator, budget.seconds_left, window, held)
                    or routing
                )
        found = best if routing is best.routing else valued(world, routing)
        has_gained = found.rank < best.rank and not math.isclose(
            found.rank[-1], best.rank[-1], rel_tol=_GAIN
        )
        best = min(best, found, key=lambda own: own.rank)
        fruitless = 0 if has_gained else fruitless + 1
        if fruitless >= (3 if world.roads else 1):
            break
    return best


def can_refine(routing: Routing, budget: Budget, window: range | None = None) -> bool:
    """Returns whether there is time to build and solve the programme, and to time the whole result."""
    size = len(routing.steps) + sum(len(flight.visits) for flight in routing.flights) / 5
    share = len(window) / len(routing.steps) if window else 1.0
    return not budget.is_cancelled and budget.seconds_left > size * (share * _SOLVING + _TIMING)


def _windows(world: World, current: Valued, generator: np.random.Generator) -> list[range | None]:
    steps = current.routing.steps
    is_chain = len(world.drones) == 1 and len(steps) == 2 * len(current.routing.flights)
    is_timeless = (
        not any(target.window for target in world.mission.targets)
        and world.mission.movement != "course"
    )
    if not (is_chain and is_timeless and len(steps) > 2 * _WINDOW):
        return [None] if steps else []
    # The cuts fall elsewhere each time, so that every point gets to move with its neighbours.
    cuts = [0, *range(2 * int(generator.integers(1, _WINDOW)), len(steps), 2 * _WINDOW), len(steps)]
    return [range(first, stop) for first, stop in pairwise(cuts)]
