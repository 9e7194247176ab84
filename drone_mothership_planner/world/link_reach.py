"""How far points are from the mothership, for `link_range`."""

import copy

import numpy as np
import shapely
from scipy.spatial import KDTree

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

# A link is short if it is under this share of a battery's range, and of the work's width.
_SHORT_OF_RANGE, _SHORT_OF_WIDTH = 0.4, 0.7
# A place to drive by lies this share of the range from its point.
_LOOKOUT_SHARE = 0.99


def metres_from_stops(world: World, points: Floats) -> Floats:
    """Returns how far each point is from the nearest place at which drones are launched."""
    if world.mission.rendezvous == "anywhere":
        stops = coordinates(world.ground.nearest_stops(points))
        return lengths(stops - points) if len(stops) else np.full(len(points), np.inf)
    if not (world.rendezvous_places and len(points)):
        return np.full(len(points), np.inf)
    return np.asarray(KDTree(coordinates(world.rendezvous_places)).query(points)[0])


def metres_from_the_way(world: World, points: Floats) -> Floats:
    """Returns how far each point is from anywhere that the mothership can be."""
    if world.mission.movement == "stations" or not len(points):
        return metres_from_stops(world, points)
    if not world.roads:
        return lengths(coordinates(world.ground.nearest_stops(points)) - points)
    ends = np.stack([world.roads.usable.tails, world.roads.usable.heads], axis=1)
    tree = shapely.STRtree(shapely.linestrings(ends))
    return tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)[1]


def beyond_range(world: World, radius: float | None, points: Floats) -> Floats:
    """Returns the metres by which each point is out of a link's range; 0 or less if it is not."""
    if not radius:
        return np.zeros(len(points))
    metres = metres_from_stops(world, points) - world.within(radius)
    if world.counts_on_passing and (is_far := metres > 0).any():
        metres[is_far] = metres_from_the_way(world, points[is_far]) - world.within(radius)
    return metres


def from_stops(world: World) -> World:
    """Returns the world in which a point that no stop has in range is out of reach."""
    if not any(drone.link_range for drone in world.drones):
        return world
    strict = copy.copy(world)
    strict.counts_on_passing = False
    return strict


def has_short_link(world: World) -> bool:
    """Returns whether the link, more than the battery, decides where the mothership must be."""
    drones = world.flying_drones
    longest = max((world.link_ranges[number] for number in drones), default=np.inf)
    if longest == np.inf:
        return False
    ends = [own for edges in world.edges.values() for own in edges]
    points = np.concatenate([world.target_points, [world.first.xy], *ends])
    reach = max(world.flight_models[number].flight_range for number in drones)
    return bool(
        longest
        < min(_SHORT_OF_RANGE * reach, _SHORT_OF_WIDTH * float(lengths(np.ptp(points, axis=0))))
    )


def lookouts(world: World, points: Floats) -> list[Place]:
    """Returns places to drive by, for the points that are out of range of every fixed stop."""
    radius, stops = world.shortest_link, coordinates(world.rendezvous_places)
    is_free = world.mission.rendezvous == "anywhere" or world.mission.movement == "course"
    if is_free or radius == np.inf or not (len(stops) and len(points)):
        return []
    metres, nearest = KDTree(stops).query(points)
    is_far = metres > radius
    inwards = (stops[nearest] - points)[is_far] * (radius / metres[is_far])[:, None]
    spots = points[is_far] + (0.0 if world.roads else _LOOKOUT_SHARE) * inwards
    return list(dict.fromkeys(world.ground.nearest_stops(spots)))
