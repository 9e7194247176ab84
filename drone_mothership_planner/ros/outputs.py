"""What the planner node publishes."""

import uuid
from collections.abc import Mapping
from typing import Any

from geographic_msgs.msg import GeoPath
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.serialization import serialize_message
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from drone_mothership_planner import msg
from drone_mothership_planner.live.loop import IssuedPlan
from drone_mothership_planner.live.underway import Basis
from drone_mothership_planner.model.fleet import Fleet, VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import to_message, to_stamp
from drone_mothership_planner.ros.markers import plan_markers, vehicle_markers
from drone_mothership_planner.ros.paths import elevation_of, paths_of, tracks_of
from drone_mothership_planner.simulate.elevation import Elevation
from drone_mothership_planner.world.frames import MapFrame


class Outputs:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publishers: dict[str, Any] = {}
        self._elevation: Elevation | None = None
        self.plan_id, self.plan_bytes = "", 0
        self._plan: Any = None
        self._publisher(msg.Plan, names.PLAN)
        self._publisher(MarkerArray, names.MARKERS)
        # A publisher of its own, since each keeps only its last message for late listeners.
        self._vehicles = node.create_publisher(MarkerArray, names.MARKERS, names.LATCHED)

    def is_plan_acknowledged(self) -> bool:
        """Whether the middleware of every reliable subscriber has confirmed the last plan."""
        return bool(self._publishers[names.PLAN].wait_for_all_acked(Duration(nanoseconds=1)))

    def repeat_plan(self) -> None:
        self._publishers[names.PLAN].publish(self._plan)

    def message_of(self, basis: Basis, plan: Plan, frame_id: str) -> Any:
        """Returns a plan's message. Its fleet has the stated endurances, not the derated ones."""
        stated = {drone.id: drone.endurance for drone in basis.whole.aircraft}
        fleet = Fleet.of(basis.mission)
        drones = [drone.replace(endurance=stated[drone.id]) for drone in fleet.drones]
        message = to_message(plan)
        message.id = str(uuid.uuid4())
        message.fleet = to_message(fleet.replace(drones=drones))
        message.header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame_id)
        message.start_time = message.header.stamp
        return message

    def show_vehicles(
        self, mission: Mission, states: Mapping[str, VehicleState], frame_id: str
    ) -> None:
        if self._vehicles.get_subscription_count() and any(s.position for s in states.values()):
            # The terrain is that of the last plan. Before the first, the ground is drawn at 0.
            elevation, header = self._elevation or Elevation(mission, ()), Header(frame_id=frame_id)
            self._vehicles.publish(vehicle_markers(mission, states, elevation, header))

    def publish(self, issued: IssuedPlan, frame_id: str, datum_height: float) -> Any:
        """Publishes a plan with its markers and paths, and returns its message."""
        basis, plan, start = issued.basis, issued.plan, issued.start
        message = self.message_of(basis, plan, frame_id)
        message.id, message.replaces, message.start_time = (
            issued.id,
            issued.replaces,
            to_stamp(start),
        )
        self.plan_id, self._plan = issued.id, message
        self.repeat_plan()
        self.plan_bytes = len(serialize_message(message))
        self._elevation = elevation = elevation_of(basis.whole, plan)
        tracks, frame = tracks_of(basis.whole, plan, elevation), MapFrame(basis.whole)
        markers = plan_markers(basis.whole, plan, tracks, elevation, message.header)
        self._publishers[names.MARKERS].publish(markers)

        paths = {}
        for vehicle, space in names.vehicle_namespaces(tracks).items():
            both = paths_of(tracks[vehicle], frame, message.header, start, datum_height)
            paths[f"{space}/path"], paths[f"{space}/geo_path"] = both
        # A vehicle that has left the fleet must not keep its old path.
        for topic, publisher in self._publishers.items():
            if publisher.msg_type in (Path, GeoPath):
                paths.setdefault(topic, publisher.msg_type(header=message.header))
        for topic, path in paths.items():
            self._publisher(type(path), topic).publish(path)
        return message

    def close(self) -> None:
        for publisher in (self._vehicles, *self._publishers.values()):
            self._node.destroy_publisher(publisher)

    def _publisher(self, kind: type, topic: str) -> Any:
        if topic not in self._publishers:
            self._publishers[topic] = self._node.create_publisher(kind, topic, names.LATCHED)
        return self._publishers[topic]
