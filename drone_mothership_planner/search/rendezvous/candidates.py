"""A finite set of places to search over."""

from itertools import compress

import numpy as np
from scipy.spatial import KDTree

from drone_mothership_planner.numerics.arrays import Flags, Floats
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.ground import Place, coordinates
from drone_mothership_planner.world.world import World

_LEAST_PLACES, _PLACES_A_TASK, _MOST_PLACES = 100, 4, 800
# The shortest ways on a large network are found for at most this many places times junctions.
_ROAD_WORK = 3_000_000
# A place keeps so many times `separation` from the targets, if this share of them then remains.
_CLEARANCES, _LEAST_CLEAR = 1.5, 0.25
# A point needs a place within this share of the link's range, if there is one.
_COVERED, _FEW_POINTS, _MOST_FOR_THE_LINK = 0.8, 12, 2000


def candidate_places(world: World, points: Floats, tasks: int) -> list[Place]:
    """Returns the mission's own places or, for `anywhere`, some that serve the points of so many tasks."""
    if world.mission.rendezvous != "anywhere":
        return world.rendezvous_places
    count = min(_LEAST_PLACES + _PLACES_A_TASK * tasks, _MOST_PLACES)
    if world.roads:
        count = max(min(count, _ROAD_WORK // world.roads.links.junction_count), 30)
    points = np.concatenate([points, [world.first.xy, world.last.xy]])
    spread = (
        _along_roads(world, points, count) if world.roads else _over_the_plane(world, points, count)
    )
    nearest = world.ground.nearest_stops(_beside_obstacles(world, _standing_off(world, points)))
    nearest = _thinned(
        world.open_to_drones(nearest) if len(world.structures) or world.wires else nearest,
        count - min(len(spread), count // 3),
    )
    places = [
        *([world.first] * world.ground.allows_stop(world.first)),
        *nearest,
        *_thinned(spread, count - len(nearest)),
    ]
    places = world.open_to_drones([*world.rendezvous_places, *_clear_of_work(world, places)])
    return [*places, *_for_the_link(world, points, places)]


def _clear_of_work(world: World, places: list[Place]) -> list[Place]:
    """Leaves out the places at which a drone that serves a target would be in another's way."""
    separation, targets = world.mission.separation, world.mission.targets
    served = world.target_points[[bool(target.service_time) for target in targets]]
    if not (separation and len(world.drones) > 1 and len(served) and places):
        return places
    is_clear = KDTree(served).query(coordinates(places))[0] > _CLEARANCES * separation.horizontal
    is_clear |= [place == world.first for place in places]
    return list(compress(places, is_clear)) if is_clear.mean() > _LEAST_CLEAR else places


def _for_the_link(world: World, points: Floats, places: list[Place]) -> list[Place]:
    """Returns places at the limit of a short link, and for the points that have none in range."""
    radius = world.shortest_link
    if radius == np.inf or not places:
        return []
    found = []
    if not world.roads and len(points) <= _FEW_POINTS:
        steps = (points[None] - points[:, None]).reshape(-1, 2)
        shares = np.minimum(radius * (1 - 1e-9) / np.maximum(lengths(steps), 1e-9), 1)
        spots = points.repeat(len(points), axis=0) + steps * shares[:, None]
        found = world.open_to_drones(world.ground.nearest_stops(spots[shares < 1]))
    metres = KDTree(coordinates(places)).query(points)[0]
    far = points[metres > _COVERED * radius]
    stops = world.ground.nearest_stops(_beside_obstacles(world, far))
    is_open = world.allows_rendezvous(coordinates(stops))
    for stop in compress(stops, is_open):
        reaches = lengths(far - stop.xy)
        if len(far) and reaches.min() <= radius and len(found) < _MOST_FOR_THE_LINK:
            found.append(stop)
            far = far[reaches > max(_COVERED * radius, reaches.min())]
    return found


def _thinned(places: list[Place], count: int) -> list[Place]:
    """Picks some places, each the farthest from those already taken."""
    places = list(dict.fromkeys(places))
    if len(places) <= count:
        return places
    x, y = coordinates(places).T.copy()
    # Two passes of a path by one point are different places.
    z = np.array([place.offset * 1e-3 for place in places])
    gaps, taken = np.full(len(places), np.inf), []
    for _ in range(count):
        taken.append(last := int(gaps.argmax()))
        np.minimum(gaps, (x - x[last]) ** 2 + (y - y[last]) ** 2 + (z - z[last]) ** 2, out=gaps)
    return [places[index] for index in taken]


def _along_roads(world: World, points: Floats, count: int) -> list[Place]:
    """Spaces places evenly on the roads from which a drone can fly to some point."""
    assert world.roads
    parts = world.roads.stoppable
    reach = max((m.top_speed * m.drone.endurance for m in world.flight_models), default=0.0)
    away = KDTree(points).query((parts.tails + parts.heads) / 2)[0] - parts.metres / 2
    metres = np.where(away <= reach, parts.metres, 0.0)
    ends = np.cumsum(metres)
    if not metres.any():
        return []
    marks = np.linspace(0, ends[-1], count, endpoint=False)
    index = np.searchsorted(ends, marks, side="right")
    return parts.places(index, np.clip(1 - (ends[index] - marks) / metres[index], 0, 1))


def _over_the_plane(world: World, points: Floats, count: int) -> list[Place]:
    """Scatters places between the points and round them, where a mothership cuts its corners."""
    generator = np.random.default_rng(0)
    own = generator.integers(len(points), size=count)
    _, near = KDTree(points).query(points[own], k=list(range(1, min(len(points), 12) + 1)))
    others = points[near[np.arange(count), generator.integers(near.shape[1], size=count)]]
    inwards = points.mean(axis=0) - points[own]
    reach = min((model.flight_range / 2 for model in world.flight_models), default=0.0)
    reach = min([reach, *world.link_ranges])
    inwards *= np.minimum(reach / np.maximum(lengths(inwards), 1e-9), 1)[:, None]
    spread = (
        points[own]
        + (others - points[own]) * generator.uniform(0, 0.6, (count, 1))
        + inwards * generator.random((count, 1)) ** 2
    )
    zones = world.airspace.zones
    return world.ground.nearest_stops(np.concatenate([spread, zones.corners]) if zones else spread)


def _standing_off(world: World, points: Floats) -> Floats:
    """Replaces each point within the `stand_off` by some round it, as any side may be the best."""
    if not world.barriers.targets:
        return points
    return _surrounded(points, world.barriers.allow(points), world.barriers.radius / 2)


def _beside_obstacles(world: World, points: Floats) -> Floats:
    """Replaces each point under a wire or at a structure by some near it, where a drone may launch."""
    points = world.wires.beside(points)
    if not len(world.structures):
        return points
    radii = np.maximum(world.structure_radii_at(points), world.structures[:, 3].min())
    return _surrounded(points, world.allows_rendezvous(points), 1.5 * radii)


def _surrounded(points: Floats, is_open: Flags, metres: Floats | float) -> Floats:
    """Keeps the open points, and replaces each other by four that lie so far from it."""
    metres = np.broadcast_to(metres, len(points))[~is_open, None, None]
    around = metres * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    return np.concatenate([points[is_open], (points[~is_open, None] + around).reshape(-1, 2)])
