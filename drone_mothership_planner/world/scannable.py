"""Which stretches of a target's lines can be flown at all."""

import numpy as np
import shapely

from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE
from drone_mothership_planner.world.flight_model import OWN_HEIGHT
from drone_mothership_planner.world.landscape import AVOIDED_RADIUS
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
    height = world.target_heights[index]
    if height == OWN_HEIGHT:
        return shapely.Polygon()
    tolerance = max((drone.height_tolerance for drone in world.drones), default=0.0)
    tops = np.array([target.structure_height for target in world.mission.targets])
    is_too_tall = (tops > 0) & (tops + STRUCTURE_CLEARANCE > height + tolerance)
    shapes = [
        *shapely.buffer(shapely.points(world.target_points[is_too_tall]), AVOIDED_RADIUS + 0.5)
    ]
    for zone, shape in world.zones.shapes if world.zones else ():
        if 0 < zone.floor < height - tolerance:
            shapes.append(shape.buffer(0.5, join_style="mitre"))
    barred = shapely.union_all(shapes)
    shapely.prepare(barred)
    return barred
