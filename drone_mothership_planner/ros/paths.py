"""Each vehicle's part of a plan, as the standard path messages."""

import math
from typing import Any

from geographic_msgs.msg import GeoPath, GeoPoseStamped
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Waypoint
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.ros.conversions import to_stamp
from drone_mothership_planner.world.frames import MapFrame


def tracks_of(mission: Mission, plan: Plan) -> dict[str, list[tuple[Waypoint, float]]]:
    """Returns each vehicle's waypoints, with their height above the launch point."""
    heights = {target.id: target.altitude for target in mission.targets}
    tracks = {mission.mothership.id: [(point, 0.0) for point in plan.mothership]}
    for drone in mission.aircraft:
        tracks[drone.id] = [
            (
                point,
                0.0
                if point.action in ("launch", "recover")
                else heights.get(point.target or "") or drone.altitude or 0.0,
            )
            for sortie in plan.sorties
            if sortie.drone == drone.id
            for point in sortie.waypoints
        ]
    return tracks


def paths_of(
    track: list[tuple[Waypoint, float]], frame: MapFrame, header: Header, start_time: float
) -> tuple[Any, Any]:
    """Returns a track's `Path`, and its `GeoPath`, which is empty if the frame has no origin."""
    positions = [point.position for point, _ in track]
    points = frame.to_metres(positions).tolist()
    places = frame.to_degrees(positions)
    path = Path(header=header)
    geo_path = GeoPath(header=Header(stamp=header.stamp, frame_id="wgs84"))
    heading = 0.0
    for index, (point, height) in enumerate(track):
        x, y = points[index]
        next_x, next_y = points[min(index + 1, len(points) - 1)]
        if (x, y) != (next_x, next_y):
            heading = math.atan2(next_y - y, next_x - x)
        stamp = to_stamp(start_time + point.arrive)
        pose = PoseStamped(header=Header(stamp=stamp, frame_id=header.frame_id))
        pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = x, y, height
        pose.pose.orientation.z = math.sin(heading / 2)
        pose.pose.orientation.w = math.cos(heading / 2)
        path.poses.append(pose)
        if places:
            geo_path.poses.append(_geo_pose(places[index], pose))
    return path, geo_path


def _geo_pose(place: LatLon, pose: Any) -> Any:
    geo = GeoPoseStamped(header=Header(stamp=pose.header.stamp, frame_id="wgs84"))
    geo.pose.position.latitude, geo.pose.position.longitude = place.lat, place.lon
    # The message wants a height above the ellipsoid, which a flat plan does not have.
    geo.pose.position.altitude = math.nan
    geo.pose.orientation = pose.pose.orientation
    return geo
