"""What the planner node publishes."""

import uuid
from typing import Any

from geographic_msgs.msg import GeoPath
from nav_msgs.msg import Path
from rclpy.node import Node

from drone_mothership_planner import msg
from drone_mothership_planner.model.fleet import Fleet
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import to_message, to_seconds, to_stamp
from drone_mothership_planner.ros.paths import paths_of, tracks_of
from drone_mothership_planner.world.frames import MapFrame


class Outputs:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publishers: dict[str, Any] = {}
        self._publisher(msg.Plan, names.PLAN)

    def publish(
        self,
        mission: Mission,
        plan: Plan,
        frame: MapFrame,
        frame_id: str,
        start_time: float | None = None,
        replaces: str = "",
    ) -> Any:
        """Returns the plan's message. Without a `start_time`, the plan starts now."""
        message = to_message(plan)
        message.id, message.replaces = str(uuid.uuid4()), replaces
        message.fleet = to_message(Fleet.of(mission))
        message.header.frame_id = frame_id
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.start_time = message.header.stamp if start_time is None else to_stamp(start_time)
        self._publishers[names.PLAN].publish(message)

        tracks = tracks_of(mission, plan)
        paths = {}
        for vehicle, space in names.vehicle_namespaces(tracks).items():
            both = paths_of(tracks[vehicle], frame, message.header, to_seconds(message.start_time))
            paths[f"{space}/path"], paths[f"{space}/geo_path"] = both
        # A vehicle that has left the fleet must not keep its old path.
        for topic, publisher in self._publishers.items():
            if publisher.msg_type in (Path, GeoPath):
                paths.setdefault(topic, publisher.msg_type(header=message.header))
        for topic, path in paths.items():
            self._publisher(type(path), topic).publish(path)
        return message

    def close(self) -> None:
        for publisher in self._publishers.values():
            self._node.destroy_publisher(publisher)

    def _publisher(self, kind: type, topic: str) -> Any:
        if topic not in self._publishers:
            self._publishers[topic] = self._node.create_publisher(kind, topic, names.LATCHED)
        return self._publishers[topic]
