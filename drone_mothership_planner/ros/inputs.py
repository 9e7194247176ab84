"""The planner node's subscriptions. A message that cannot be used is logged and changes nothing."""

from collections import deque
from typing import Any

from geographic_msgs.msg import RouteNetwork
from nav_msgs.msg import Odometry
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState, NavSatFix

from drone_mothership_planner import msg
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.intake import Intake

# Heard with each QoS, as no one both matches every publisher and gets latched data.
SHARED_TOPICS = {
    names.TARGETS: msg.TargetArray,
    names.LOCATIONS: msg.LocationArray,
    names.ROAD_NETWORK: RouteNetwork,
    names.MISSION_STATUS: msg.MissionStatus,
}
SENSORS = {names.FIX: NavSatFix, names.ODOMETRY: Odometry, names.BATTERY: BatteryState}
# A message that was sent up to this long before the last one used is a late copy.
_COPY_WINDOW_NS = 2 * 10**9
# Under packet loss, a reliable copy of a status may trail the best-effort one by far longer.
_STATUS_COPY_WINDOW_NS = 60 * 10**9
_MOST_COMPLAINTS = 100


def input_type(topic: str) -> type | None:
    """Returns the type of the message that the planner hears on a relative name, if any."""
    if topic.count("/") == 1:
        return SENSORS.get(topic.partition("/")[2])
    return {**SHARED_TOPICS, names.VEHICLE_STATES: msg.VehicleState}.get(topic)


class Inputs:
    def __init__(self, node: Node, intake: Intake) -> None:
        self._node, self._intake = node, intake
        self._subscriptions: list[Any] = []
        self._last_sent: dict[str, int] = {}
        self._complaints: deque[tuple[str, str]] = deque(maxlen=_MOST_COMPLAINTS)
        self._sensed: set[str] = set()
        for topic, kind in SHARED_TOPICS.items():
            for qos in names.EVERY_QOS:
                self._subscribe(kind, topic, qos)
        self._subscribe(msg.VehicleState, names.VEHICLE_STATES, names.BEST_EFFORT)
        self.listen_to_fleet()

    def listen_to_fleet(self) -> None:
        """Subscribes to the sensors of each vehicle that is new."""
        for space in self._intake.vehicle_spaces.keys() - self._sensed:
            self._sensed.add(space)
            for sensor, kind in SENSORS.items():
                self._subscribe(kind, f"{space}/{sensor}", names.BEST_EFFORT)

    def use(self, topic: str, message: Any) -> None:
        try:
            self._intake.take(topic, message)
        except Exception as error:
            # Whatever a message holds, the node goes on. A sensor repeats its fault often.
            is_rare = topic in SHARED_TOPICS and topic != names.MISSION_STATUS
            if is_rare or (topic, str(error)) not in self._complaints:
                self._node.get_logger().error(f"a message on {topic} was not used: {error}")
                self._complaints.append((topic, str(error)))

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def _subscribe(self, kind: type, topic: str, qos: QoSProfile) -> None:
        window = _STATUS_COPY_WINDOW_NS if topic == names.MISSION_STATUS else _COPY_WINDOW_NS

        def receive(message: Any, info: Any) -> None:
            sent = info["source_timestamp"]
            if topic in SHARED_TOPICS and sent:
                if 0 <= self._last_sent.get(topic, 0) - sent < window:
                    return
                self._last_sent[topic] = sent
            self.use(topic, message)

        def receive_all(message: Any, info: Any) -> None:
            # rclpy takes one message a round, and on a busy computer the rest would grow stale.
            receive(message, info)
            for _ in range(qos.depth):
                with subscription.handle:
                    taken = subscription.handle.take_message(kind, False)
                if not taken:
                    break
                receive(*taken)

        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        subscription = self._node.create_subscription(
            kind, topic, receive_all, qos, event_callbacks=quiet
        )
        self._subscriptions.append(subscription)
