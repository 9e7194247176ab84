"""Each vehicle's part of a plan, as the standard path messages."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from geographic_msgs.msg import GeoPath, GeoPoseStamped
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.model.values import LatLon, Position
from drone_mothership_planner.ros.conversions import to_stamp
from drone_mothership_planner.simulate.elevation import Elevation
from drone_mothership_planner.world.frames import MapFrame

_VERTICAL_METRES = 0.05


class Pose(NamedTuple):
    """Where a vehicle is at a time of the plan. `altitude` is above the terrain's datum."""

    position: Position
    time: float
    altitude: float


# One line of poses for the mothership, and one for each of a drone's sorties.
Tracks = dict[str, list[list[Pose]]]


def elevation_of(mission: Mission, plan: Plan) -> Elevation:
    ways = (plan.mothership, *(sortie.waypoints for sortie in plan.sorties))
    positions = [position for _, own in mission.work_positions() for position in own]
    return Elevation(mission, [*positions, *(point.position for way in ways for point in way)])


def tracks_of(mission: Mission, plan: Plan, elevation: Elevation) -> Tracks:
    """Returns each vehicle's poses. A drone goes vertically up and down at its stops."""
    ground = elevation.at([point.position for point in plan.mothership])
    # Only flights need terrain, so the mothership may cross a gap in it.
    known = np.flatnonzero(~np.isnan(ground))
    ground = np.interp(np.arange(len(ground)), known, ground[known]) if len(known) else ground
    ship = [
        Pose(point.position, point.arrive, altitude)
        for point, altitude in zip(plan.mothership, np.nan_to_num(ground).tolist(), strict=True)
    ]
    tracks = {mission.mothership.id: [ship]}
    asked = {target.id: target.altitude for target in mission.targets}
    for drone in mission.aircraft:
        tracks[drone.id] = []
        for sortie in (own for own in plan.sorties if own.drone == drone.id):
            first, last = sortie.waypoints[0], sortie.waypoints[-1]
            if sortie.has_altitudes:
                poses = list(_as_planned(sortie))
            else:
                poses = list(_at_given_heights(sortie, drone.altitude or 0.0, asked))
            begins_on, ends_on = elevation.at([first.position, last.position]).tolist()
            if first.action == "launch":
                poses.insert(0, Pose(first.position, first.arrive, begins_on))
            poses.append(Pose(last.position, last.depart, ends_on))
            tracks[drone.id].append([poses[0], *(b for a, b in pairwise(poses) if a != b)])
    return tracks


def _as_planned(sortie: Sortie) -> Iterator[Pose]:
    for point in sortie.waypoints:
        time = point.depart if point.action == "launch" else point.arrive
        yield Pose(point.position, time, point.altitude or 0.0)


def _at_given_heights(
    sortie: Sortie, cruise: float, asked: Mapping[str, float | None]
) -> Iterator[Pose]:
    """Gives a sortie in two dimensions level legs, at the drone's height or that of a scan."""
    first = sortie.waypoints[0]
    height = cruise
    yield Pose(first.position, first.depart if first.action == "launch" else first.arrive, height)
    for before, point in pairwise(sortie.waypoints):
        wanted = asked.get(point.target or "") or cruise
        if point.position != before.position:
            level = wanted if point.action == "scan" else cruise
            if level != height:
                yield Pose(before.position, before.depart, height)
                yield Pose(before.position, before.depart, height := level)
        yield Pose(point.position, point.arrive, height)
        if point.action == "serve" and wanted != height:
            yield Pose(point.position, point.arrive, height := wanted)


def paths_of(
    track: list[list[Pose]], frame: MapFrame, header: Header, start_time: float, datum_height: float
) -> tuple[Any, Any]:
    """Returns a track's `Path`, and its `GeoPath`, which is empty if the frame has no origin.

    A `GeoPath` is above the ellipsoid, so its altitudes are NaN if `datum_height` is.
    """
    poses = [pose for line in track for pose in line]
    positions = [pose.position for pose in poses]
    points = frame.to_metres(positions)
    places = frame.to_degrees(positions)
    path = Path(header=header)
    geo_path = GeoPath(header=Header(stamp=header.stamp, frame_id="wgs84"))
    heading = 0.0
    steps = np.diff(points, axis=0, append=points[-1:]).tolist()
    for index, ((x, y), (east, north)) in enumerate(zip(points.tolist(), steps, strict=True)):
        if math.hypot(east, north) > _VERTICAL_METRES:
            heading = math.atan2(north, east)
        stamp = to_stamp(start_time + poses[index].time)
        pose = PoseStamped(header=Header(stamp=stamp, frame_id=header.frame_id))
        pose.pose.position.x, pose.pose.position.y = x, y
        pose.pose.position.z = poses[index].altitude
        pose.pose.orientation.z = math.sin(heading / 2)
        pose.pose.orientation.w = math.cos(heading / 2)
        path.poses.append(pose)
        if places:
            geo_path.poses.append(_geo_pose(places[index], pose, datum_height))
    return path, geo_path


def _geo_pose(place: LatLon, pose: Any, datum_height: float) -> Any:
    geo = GeoPoseStamped(header=Header(stamp=pose.header.stamp, frame_id="wgs84"))
    geo.pose.position.latitude, geo.pose.position.longitude = place.lat, place.lon
    geo.pose.position.altitude = pose.pose.position.z + datum_height
    geo.pose.orientation = pose.pose.orientation
    return geo
