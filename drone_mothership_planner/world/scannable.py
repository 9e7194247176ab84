"""Which stretches of a target's lines can be flown at all."""

import shapely

from drone_mothership_planner.world.world import World
from drone_mothership_planner.world.zones import shares_of


def flyable_shares(world: World, index: int) -> list[list[tuple[float, float]]]:
    """Returns each edge's open stretches, as shares of its length."""
    zones, barred, found = world.airspace.zones, _barred_at_its_height(world, index), []
    for tail, head in zip(*world.edges[index], strict=True):
        shares = zones.flyable_shares(tail, head) if zones else [(0.0, 1.0)]
        if not barred.is_empty and barred.intersects(line := shapely.LineString([tail, head])):
            others = shares_of(line, line.difference(barred))
            overlaps = ((max(a, c), min(b, d)) for a, b in shares for c, d in others)
            shares = [(first, last) for first, last in overlaps if first < last]
        found.append(shares)
    return found


def _barred_at_its_height(world: World, index: int) -> shapely.Geometry:
    """Returns where a structure is too tall, or a floor too low, for a target's `altitude`."""
    shapes = world.closed_air.at_its_height(world.mission.targets[index])
    barred = shapely.union_all(list(shapes.values()))
    shapely.prepare(barred)
    return barred
