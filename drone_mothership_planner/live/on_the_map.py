"""Moves stray vehicles onto the roads and out of the zones and structures, where a plan must begin."""

import math

import numpy as np
import shapely
from shapely.ops import nearest_points

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.landscape import structures_above
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.spatial_model import may_pass_under
from drone_mothership_planner.world.zones import Zones

_CLEAR_METRES = 2.0


def onto_the_roads(mission: Mission, position: Position) -> Position:
    ship = mission.mothership
    paths = (
        [ship.path]
        if ship.path
        else [road.path for road in mission.roads] * (mission.movement == "roads")
    )
    if not paths:
        return position
    frame = Projection.about(position)
    points = frame.to_plane([point for path in paths for point in path])
    owners = [number for number, path in enumerate(paths) for _ in path]
    roads = shapely.multilinestrings(shapely.linestrings(points, indices=owners))
    if mission.ground_zones and not ship.path:
        still_open = roads & Zones(mission.ground_zones, frame, _CLEAR_METRES).region
        roads = still_open if still_open.length else roads
    here = shapely.Point(frame.to_plane([position])[0])
    nearest = nearest_points(roads, here)[0]
    is_near = nearest.distance(here) < ship.snap_distance / 2
    return position if is_near else frame.to_positions(nearest.coords[:])[0]


def out_of_the_zones(mission: Mission, drone: Drone) -> Drone:
    """Moves an airborne drone out of the zones by the shortest path, which its battery pays for.

    It stays where it is in a zone that it may pass under; a plan takes it down if it is too high.
    """
    walls = [
        zone for zone in mission.air_zones if not may_pass_under(drone, zone, not mission.terrain)
    ]
    if not (drone.airborne_at and walls):
        return drone
    frame = Projection.about(drone.airborne_at)
    zones = Zones(walls, frame, _CLEAR_METRES)
    point = frame.to_plane([drone.airborne_at])
    allowed = zones.region.buffer(-_CLEAR_METRES)
    if zones.allow(point)[0] or allowed.is_empty:
        return drone
    return _flown_to(mission, drone, frame, allowed)


def out_of_the_structures(mission: Mission, drone: Drone) -> Drone:
    """Moves a drone that is below a structure's top level out of its circle, as it must not climb there."""
    taller = structures_above(mission, drone)
    if not (drone.airborne_at and taller):
        return drone
    frame = Projection.about(drone.airborne_at)
    centres = frame.to_plane([own.position for own in taller])
    radii = np.array([own.structure_radius for own in taller])
    if (lengths(centres - frame.to_plane([drone.airborne_at])) >= radii).all():
        return drone
    circles = shapely.buffer(shapely.points(centres), radii + _CLEAR_METRES, quad_segs=32)
    return _flown_to(mission, drone, frame, shapely.union_all(circles).boundary)


def _flown_to(mission: Mission, drone: Drone, frame: Projection, goal: shapely.Geometry) -> Drone:
    (point,) = frame.to_plane([drone.airborne_at])
    way_out = nearest_points(goal, shapely.Point(point))[0].coords[0]
    against_wind = max(drone.speed - math.hypot(mission.wind.east, mission.wind.north), 1e-3)
    used = math.dist(point, way_out) / against_wind / drone.endurance
    return drone.replace(
        airborne_at=frame.to_positions([way_out])[0], battery=max(drone.battery - used, 0.0)
    )
