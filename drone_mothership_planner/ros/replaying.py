"""Publishes a rosbag2 recording, with `/clock`."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock

from drone_mothership_planner import msg
from drone_mothership_planner.model.errors import InvalidInputError, MothershipError
from drone_mothership_planner.model.wording import some_of, unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.bag_types import installed_type, name_of, reader_for
from drone_mothership_planner.ros.conversions import to_stamp

_CLOCK_PERIOD, _DISCOVERY_SECONDS, _TIMEOUT = 0.02, 1.0, 60.0


@dataclass(frozen=True)
class Playback:
    """How to replay a bag. With no `topics`, all but the `excluded` are published."""

    rate: float = 1.0
    topics: Collection[str] = ()
    excluded: Collection[str] = ()
    waits_for_listeners: bool = False


def replay(node: Node, path: Path, playback: Playback, notify: Callable[[str], None]) -> int:
    """Publishes a bag in the node's namespace, and returns the number of messages."""
    dropped: set[str] = set()
    with reading(path) as bag:
        connections = _chosen(bag.connections, playback, notify)
        publishers, readers = {}, {}
        for own in connections:
            kind = installed_type(own.msgtype)
            readers[own.id] = reader_for(own, kind, dropped)
            publishers[own.id] = node.create_publisher(kind, own.topic.lstrip("/"), _offered(own))
        clock = node.create_publisher(Clock, names.CLOCK, names.RELIABLE)
        # Only tests read the decisions, so they are not waited for.
        awaited = [
            publishers[own.id] for own in connections if own.msgtype != name_of(msg.Decision)
        ]
        live_ids = {
            own.id: _LiveIds(node, own, connections) for own in connections if _is_status(own)
        }
        _await_listeners(awaited * playback.waits_for_listeners)

        began, count, ticked = time.monotonic(), 0, -_CLOCK_PERIOD
        for own, nanoseconds, data in bag.messages(connections) if connections else ():
            message = readers[own.id](data)
            due = (nanoseconds - bag.start_time) / 1e9
            while (now := (time.monotonic() - began) * playback.rate) < due or not count:
                if now - ticked >= _CLOCK_PERIOD * playback.rate or not count:
                    clock.publish(
                        Clock(clock=to_stamp(bag.start_time / 1e9 + min(ticked := now, due)))
                    )
                if now >= due:
                    break
                time.sleep(min((due - now) / playback.rate, _CLOCK_PERIOD))
            clock.publish(Clock(clock=to_stamp(nanoseconds / 1e9)))
            publishers[own.id].publish(live_ids[own.id].of(message) if _is_status(own) else message)
            count += 1
    for publisher in (clock, *publishers.values()):
        publisher.wait_for_all_acked(Duration(seconds=5))
    if dropped:
        notify(f"recorded fields that no longer exist: {some_of(sorted(dropped))}")
    return count


class _LiveIds:
    """Where the plans come from a live planner and not from the bag, puts their ids in each status."""

    def __init__(self, node: Node, status: Connection, replayed: list[Connection]) -> None:
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._ids: dict[str, str] = {}
        self._latest = ""
        topic = f"{status.topic.rpartition('/')[0]}/{names.PLAN}"
        if all(own.topic != topic for own in replayed):
            node.create_subscription(msg.Plan, topic.lstrip("/"), self._on_plan, names.LATCHED)

    def of(self, status: Any) -> Any:
        self._executor.spin_once(timeout_sec=0)
        if self._latest and status.plan_id:
            if status.plan_id not in self._ids and self._latest not in self._ids.values():
                self._ids[status.plan_id] = self._latest
            # Until the planner has caught up, the time in a later plan says nothing of its own.
            status.elapsed *= status.plan_id in self._ids
            status.plan_id = self._ids.get(status.plan_id, self._latest)
        return status

    def _on_plan(self, plan: Any) -> None:
        self._latest = plan.id


def _is_status(connection: Connection) -> bool:
    return bool(connection.msgtype == name_of(msg.MissionStatus))


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    try:
        with Reader(path) as bag:
            yield bag
    except MothershipError:
        raise
    except Exception as error:
        # A damaged bag fails in as many ways as its storage and its decoders have errors.
        raise InvalidInputError(
            f"{path}: cannot be replayed: {error or type(error).__name__}"
        ) from None


def _chosen(
    connections: list[Connection], playback: Playback, notify: Callable[[str], None]
) -> list[Connection]:
    recorded = dict.fromkeys(own.topic.lstrip("/") for own in connections)
    wanted, excluded = (
        {name.lstrip("/") for name in own} for own in (playback.topics, playback.excluded)
    )
    for name in (wanted | excluded) - recorded.keys():
        raise InvalidInputError(unknown_name("topic", name, recorded))
    chosen = []
    for own in connections:
        name = own.topic.lstrip("/")
        if name in excluded or (wanted and name not in wanted) or own.topic == names.CLOCK:
            continue
        if installed_type(own.msgtype):
            chosen.append(own)
        else:
            notify(f"{own.topic} is left out, as {own.msgtype} is not installed")
    return chosen


def _offered(connection: Connection) -> QoSProfile:
    """Returns the recorded QoS where the publishers agreed, and otherwise reliable and volatile."""
    profiles = getattr(connection.ext, "offered_qos_profiles", ())
    qos = QoSProfile(depth=1000)
    if {own.reliability.name for own in profiles} == {"BEST_EFFORT"}:
        qos.reliability = ReliabilityPolicy.BEST_EFFORT
    if {own.durability.name for own in profiles} == {"TRANSIENT_LOCAL"}:
        qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        qos.depth = max(own.depth for own in profiles) or 1
    return qos


def _await_listeners(publishers: list[Any]) -> None:
    deadline = time.monotonic() + _TIMEOUT
    while unheard := [own.topic_name for own in publishers if not own.get_subscription_count()]:
        if time.monotonic() > deadline:
            raise MothershipError(f"no one listens to {some_of(unheard)}")
        time.sleep(0.05)
    time.sleep(_DISCOVERY_SECONDS)
