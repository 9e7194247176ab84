"""The planner node's subscriptions. A message that cannot be used is logged and changes nothing."""

from collections.abc import Callable
from typing import Any

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile

from drone_mothership_planner import msg
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.errors import InvalidInputError, MothershipError
from drone_mothership_planner.model.wording import counted, unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    plain_data,
    refuse_extras,
    state_from_message,
    to_seconds,
)

# A message that was sent up to this long before the last one used is a late copy.
_COPY_WINDOW_NS = 2 * 10**9


class Inputs:
    def __init__(self, node: Node, situation: Situation) -> None:
        self._node, self._situation = node, situation
        self._subscriptions: list[Any] = []
        self._last_sent: dict[str, int] = {}
        self._hear_everyone(msg.TargetArray, names.TARGETS, lambda m: self._replace("targets", m))
        self._hear_everyone(
            msg.LocationArray, names.LOCATIONS, lambda m: self._replace("locations", m)
        )
        self._subscribe(msg.VehicleState, names.VEHICLE_STATES, names.BEST_EFFORT, self._on_state)

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def _hear_everyone(self, kind: type, topic: str, use: Callable[[Any], None]) -> None:
        """No one subscription both matches every publisher and gets a latched message."""
        for qos in names.EVERY_QOS:
            self._subscribe(kind, topic, qos, use, skips_copies=True)

    def _subscribe(
        self,
        kind: type,
        topic: str,
        qos: QoSProfile,
        use: Callable[[Any], None],
        skips_copies: bool = False,
    ) -> None:
        def receive(message: Any, info: Any) -> None:
            sent = info["source_timestamp"]
            if (
                skips_copies
                and sent
                and 0 <= self._last_sent.get(topic, 0) - sent < _COPY_WINDOW_NS
            ):
                return
            self._last_sent[topic] = sent
            try:
                use(message)
            except MothershipError as error:
                self._node.get_logger().error(f"a message on {topic} was not used: {error}")

        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._subscriptions.append(
            self._node.create_subscription(kind, topic, receive, qos, event_callbacks=quiet)
        )

    def _replace(self, section: str, message: Any) -> None:
        refuse_extras(message)
        items = [plain_data(item) for item in getattr(message, section)]
        self._situation.replace(**{section: items})
        self._node.get_logger().info(f"received {counted(len(items), section[:-1])}")

    def _on_state(self, message: Any) -> None:
        state, mission = state_from_message(message), self._situation.mission
        known = [mission.mothership.id, *(drone.id for drone in mission.aircraft)]
        if state.id not in known:
            raise InvalidInputError(unknown_name("vehicle", state.id, known))
        if state.position and type(state.position) is not type(mission.mothership.start):
            raise InvalidInputError(f"{state.id}: its kind of position is not the mission's")
        now = to_seconds(self._node.get_clock().now().to_msg())
        self._situation.sightings.add(state, to_seconds(message.header.stamp) or now)
