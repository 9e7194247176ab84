"""Records a stack's topics as a rosbag2 in MCAP."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_typestore
from rosgraph_msgs.msg import Clock as Tick

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import name_of, register
from drone_mothership_planner.ros.inputs import SHARED_TOPICS, input_type

# Each topic is stored with the first QoS, and heard with all, so as to match every publisher.
_UNLATCHED = names.RELIABLE, names.BEST_EFFORT
_TOPICS = {
    **{topic: (kind, names.EVERY_QOS) for topic, kind in SHARED_TOPICS.items()},
    names.VEHICLE_STATES: (msg.VehicleState, _UNLATCHED),
    names.PLAN: (msg.Plan, (names.LATCHED, names.RELIABLE)),
    names.DECISIONS: (msg.Decision, (names.RELIABLE,)),
}
_LOOKOUT_PERIOD = 0.1
_REMEMBERED = 10_000


class Recorder:
    """Writes the planner's inputs, plans and decisions while a node spins.

    Topics are stored without the node's namespace.
    """

    def __init__(self, node: Node, folder: Path) -> None:
        self._node = node
        try:
            self._writer = Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (WriterError, OSError) as error:
            raise InvalidInputError(f"{folder}: cannot be written: {error}") from None
        self._subscriptions: dict[str, list[Any]] = {}
        self._connections: dict[str, Any] = {}
        self._written: dict[tuple[str, int | str, int], None] = {}
        for topic, (kind, profiles) in _TOPICS.items():
            self._record(topic, kind, profiles)
        self._look_for_sensors()
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(_LOOKOUT_PERIOD, self._look_for_sensors, clock=steady)

    def close(self) -> None:
        self._node.destroy_timer(self._timer)
        for subscription in chain(*self._subscriptions.values()):
            self._node.destroy_subscription(subscription)
        self._writer.close()

    def _look_for_sensors(self) -> None:
        prefix = f"{self._node.get_namespace().rstrip('/')}/"
        for name, types in self._node.get_topic_names_and_types():
            topic = name.removeprefix(prefix)
            if name == names.CLOCK and name not in self._subscriptions:
                self._record(name, Tick, (names.BEST_EFFORT,))
            elif name != topic and topic not in self._subscriptions:
                if (kind := input_type(topic)) and name_of(kind) in types:
                    self._record(topic, kind, _UNLATCHED)

    def _record(self, topic: str, kind: type, profiles: Sequence[Any]) -> None:
        def write(data: bytes, info: Any) -> None:
            # Each QoS brings a copy, and the planner may send a plan several times.
            is_plan = kind is msg.Plan
            mark = deserialize_message(data, kind).id if is_plan else info["source_timestamp"]
            if (key := (topic, mark, len(data))) in self._written and mark:
                return
            self._written[key] = None
            if len(self._written) > _REMEMBERED:
                del self._written[next(iter(self._written))]
            # A silent topic is left out, so that a replay does not wait for its listeners.
            if topic not in self._connections:
                store = get_typestore(Stores.EMPTY)
                register(store, kind)
                self._connections[topic] = self._writer.add_connection(
                    f"/{topic.lstrip('/')}",
                    name_of(kind),
                    typestore=store,
                    offered_qos_profiles=[_stored(profiles[0])],
                )
            now = self._node.get_clock().now().nanoseconds
            self._writer.write(self._connections[topic], now, data)

        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._subscriptions[topic] = [
            self._node.create_subscription(kind, topic, write, qos, raw=True, event_callbacks=quiet)
            for qos in profiles
        ]


def _stored(qos: Any) -> interfaces.Qos:
    never = interfaces.QosTime(9223372036, 854775807)
    return interfaces.Qos(
        interfaces.QosHistory.KEEP_LAST,
        qos.depth,
        interfaces.QosReliability[qos.reliability.name],
        interfaces.QosDurability[qos.durability.name],
        never,
        never,
        interfaces.QosLiveliness.AUTOMATIC,
        never,
        False,
    )
