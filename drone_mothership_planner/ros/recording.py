"""Records a stack's topics as a rosbag2 in MCAP."""

from pathlib import Path
from typing import Any

from rclpy.node import Node
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_typestore

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import name_of, register

_TOPICS = {
    names.TARGETS: (msg.TargetArray, names.LATCHED),
    names.LOCATIONS: (msg.LocationArray, names.LATCHED),
    names.VEHICLE_STATES: (msg.VehicleState, names.RELIABLE),
    names.MISSION_STATUS: (msg.MissionStatus, names.LATCHED),
    names.PLAN: (msg.Plan, names.LATCHED),
}


class Recorder:
    """Writes what a node hears while it spins. Topics are stored without the node's namespace."""

    def __init__(self, node: Node, folder: Path) -> None:
        self._node = node
        try:
            self._writer = Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (WriterError, OSError) as error:
            raise InvalidInputError(f"{folder}: cannot be written: {error}") from None
        self._subscriptions = [self._record(topic, *own) for topic, own in _TOPICS.items()]

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
        self._writer.close()

    def _record(self, topic: str, kind: type, qos: Any) -> Any:
        store = get_typestore(Stores.EMPTY)
        register(store, kind)
        connection = self._writer.add_connection(
            f"/{topic}", name_of(kind), typestore=store, offered_qos_profiles=[_stored(qos)]
        )

        def write(data: bytes) -> None:
            self._writer.write(connection, self._node.get_clock().now().nanoseconds, data)

        return self._node.create_subscription(kind, topic, write, qos, raw=True)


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
