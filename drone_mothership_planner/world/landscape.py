"""What bounds a drone's height: the ground, structures, and the floors of zones."""

from typing import NamedTuple

import numpy as np
import shapely

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import STRUCTURE_CLEARANCE, Target, Zone
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.terrain import NO_DATA, Surface, Terrain

# Flights keep this many metres further from a structure or a floor than they must, for rounding.
_ASIDE, ABOVE, FLOOR_CLEARANCE = 0.2, 0.05, 0.5


class Landscape(NamedTuple):
    surface: Surface
    structures: Floats  # rows of x, y, the lowest altitude over it and its radius, west to east
    widest: float  # the greatest of those radii
    is_tall: Flags  # [structure]: whether passing over it would take this drone beyond its limits
    walls: Floats  # rows of x, y, x, y round the zones that may be flown under
    first_walls: Ints  # [zone], and one more
    ceilings: Floats  # [zone]: the greatest height above the ground within it


def avoided_radius(structure: Target) -> float:
    return structure.structure_radius + _ASIDE


def structures_above(mission: Mission, drone: Drone) -> list[Target]:
    """Returns the structures that are taller than an airborne drone is high."""
    height = drone.altitude if drone.airborne_altitude is None else drone.airborne_altitude
    if height is None or not drone.airborne_at:
        return []
    return [target for target in mission.targets if target.structure_height > height]


def structures_of(mission: Mission, terrain: Terrain, points: Floats) -> Floats:
    heights = np.array([target.structure_height for target in mission.targets], float)
    radii = [avoided_radius(target) for target in mission.targets if target.structure_height]
    points, heights = points[heights > 0], heights[heights > 0]
    lowest = terrain.heights(points) + heights + STRUCTURE_CLEARANCE + ABOVE
    return np.column_stack([points, lowest, radii])[np.argsort(points[:, 0])]


def landscape_of(
    terrain: Terrain,
    structures: Floats,
    roofs: list[tuple[Zone, shapely.Polygon]],
    max_height: float,
) -> Landscape:
    rings = [shapely.get_rings(shape.buffer(_ASIDE, join_style="mitre")) for _, shape in roofs]
    corners = ([np.array(ring.coords) for ring in own] for own in rings)
    walls = [np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in own]) for own in corners]
    return Landscape(
        terrain.surface,
        structures,
        float(structures[:, 3].max(initial=0.0)),
        _are_tall(terrain, structures, roofs, max_height),
        np.concatenate([np.empty((0, 4)), *walls]),
        np.cumsum([0, *map(len, walls)]),
        np.array([zone.floor - FLOOR_CLEARANCE for zone, _ in roofs], float),
    )


def _are_tall(
    terrain: Terrain,
    structures: Floats,
    roofs: list[tuple[Zone, shapely.Polygon]],
    max_height: float,
) -> Flags:
    angles = np.arange(8) * np.pi / 4
    rims = structures[:, None, 3:] * np.column_stack([np.cos(angles), np.sin(angles)])
    ground = terrain.heights((structures[:, None, :2] + rims).reshape(-1, 2)).reshape(
        -1, len(angles)
    )
    ceilings, centres = np.full(len(structures), max_height), shapely.points(structures[:, :2])
    for zone, shape in roofs:
        is_under_it = shapely.distance(shape, centres) <= structures[:, 3] + _ASIDE
        # A leg needs a little room between the structure and the floor.
        ceilings[is_under_it] = np.minimum(ceilings[is_under_it], zone.floor - 2 * FLOOR_CLEARANCE)
    return np.asarray(structures[:, 2] - ABOVE > np.fmin.reduce(ground, axis=1) + ceilings + 1e-6)


@inner
def first_structure_from(structures: Floats, x: float) -> int:
    """Returns the first structure whose centre is not west of `x`."""
    low, high = 0, len(structures)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if structures[middle, 0] < x else (low, middle)
    return low


@inner
def lowest_altitude(land: Landscape, x: float, y: float) -> float:
    """Returns the altitude that the structures near a point call for, or NO_DATA for none."""
    structures, lowest = land.structures, NO_DATA
    for index in range(first_structure_from(structures, x - land.widest), len(structures)):
        east, north = structures[index, 0] - x, structures[index, 1] - y
        if east > land.widest:
            break
        if east * east + north * north <= structures[index, 3] ** 2:
            lowest = max(lowest, structures[index, 2])
    return lowest


@inner
def is_under(land: Landscape, zone: int, x: float, y: float) -> bool:
    is_inside = False
    for wall in land.walls[land.first_walls[zone] : land.first_walls[zone + 1]]:
        if (wall[1] > y) != (wall[3] > y):
            is_inside ^= x < wall[0] + (y - wall[1]) / (wall[3] - wall[1]) * (wall[2] - wall[0])
    return is_inside


@inner
def greatest_height(land: Landscape, x: float, y: float) -> float:
    """Returns the height above the ground that the floors over a point allow."""
    height = UNREACHABLE
    for zone in range(len(land.ceilings)):
        if land.ceilings[zone] < height and is_under(land, zone, x, y):
            height = land.ceilings[zone]
    return height
