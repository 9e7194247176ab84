"""Ranks routings as a crew would: by the objective, and then by what makes one simple to fly."""

from itertools import groupby

from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.search.arc_routing.blocks import count_blocks_and_cuts
from drone_mothership_planner.search.arc_routing.lanes import lanes_in
from drone_mothership_planner.search.valuation import Valued
from drone_mothership_planner.world.world import World

# Cutting a lane must save the first share of the objective or, if that is less, the second share of
# a sortie. With no lanes, simplicity only breaks ties.
_CUT_OF_OBJECTIVE, _CUT_OF_SORTIE, _TIE = 0.03, 0.36, 1e-9
# Counted in cuts: a block, a stop, a sortie, and driving or flying for as long as the mission lasts.
_BLOCK, _STOP, _SORTIE, _DRIVING, _FLYING = 0.075, 0.075, 0.05, 0.75, 0.025


def tidy_rank(world: World, found: Valued) -> tuple[float, ...]:
    """Returns a rank like the routing's own, with a charge for all that complicates it."""
    if found.objective is None:
        return found.rank
    routing, (overtime, reward, spent) = found.routing, found.rank
    blocks, cuts = count_blocks_and_cuts(world, routing)
    if not (is_laned := bool(lanes_in(world))):
        cuts = sum(len(flight.visits) for flight in routing.flights)
    clutter = cuts + _BLOCK * blocks + _STOP * count_stops(world, routing)
    clutter += _SORTIE * len(routing.flights) + _DRIVING * found.driving + _FLYING * found.flying
    # By the work and not by the routing, so that all routings of a mission pay alike.
    weight = min(_CUT_OF_OBJECTIVE, _CUT_OF_SORTIE / _least_sorties(world)) if is_laned else _TIE
    return overtime, reward, spent * (1 + weight * clutter), clutter


def count_stops(world: World, routing: Routing) -> int:
    places = [world.first, *(step.place for step in routing.steps), world.last]
    return sum(1 for _ in groupby(place.xy for place in places))


def _least_sorties(world: World) -> float:
    metres = sum(float(world.edges[target].metres.sum()) for target in lanes_in(world))
    reach = max((model.flight_range for model in world.flight_models), default=0.0)
    return max(metres / max(reach, 1.0), 1.0)
