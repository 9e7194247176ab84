"""The planner node's subscriptions. A message that cannot be used is logged and changes nothing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from geographic_msgs.msg import RouteNetwork
from nav_msgs.msg import Odometry
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState, NavSatFix

from drone_mothership_planner import msg
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.wording import counted, unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    now_of,
    plain_data,
    refuse_extras,
    state_from_message,
    to_seconds,
)
from drone_mothership_planner.ros.parameters import Parameters
from drone_mothership_planner.ros.route_network import roads_of
from drone_mothership_planner.ros.sensors import Sensors, altitude_in
from drone_mothership_planner.world.frames import MapFrame

# A message that was sent up to this long before the last one used is a late copy.
_COPY_WINDOW_NS = 2 * 10**9


class Inputs:
    def __init__(self, node: Node, situation: Situation, settings: Parameters) -> None:
        self._node, self._situation, self._settings = node, situation, settings
        self._subscriptions: list[Any] = []
        self._last_sent: dict[str, int] = {}
        self._complaints: dict[str, str] = {}
        self._fleet: tuple[Mission, list[str]] | None = None
        self._sensed: set[str] = set()
        self._hear_everyone(msg.TargetArray, names.TARGETS, partial(self._replace, "targets"))
        self._hear_everyone(msg.LocationArray, names.LOCATIONS, partial(self._replace, "locations"))
        self._hear_everyone(RouteNetwork, names.ROAD_NETWORK, self._on_roads)
        self._hear_everyone(msg.MissionStatus, names.MISSION_STATUS, self._on_status)
        self._subscribe(msg.VehicleState, names.VEHICLE_STATES, names.BEST_EFFORT, self._on_state)
        self.listen_to_fleet()

    def listen_to_fleet(self) -> None:
        """Subscribes to the sensors of each vehicle that is new."""
        for vehicle, space in names.vehicle_namespaces(self._vehicles()).items():
            if vehicle in self._sensed:
                continue
            self._sensed.add(vehicle)
            sensors = Sensors(vehicle)
            for kind, topic, read in (
                (NavSatFix, names.FIX, sensors.from_fix),
                (Odometry, names.ODOMETRY, sensors.from_odometry),
                (BatteryState, names.BATTERY, sensors.from_battery),
            ):
                self._subscribe(
                    kind, f"{space}/{topic}", names.BEST_EFFORT, partial(self._on_sensor, read)
                )

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def _hear_everyone(self, kind: type, topic: str, use: Callable[[Any], None]) -> None:
        """Subscribes with each QoS, as no one both matches every publisher and gets latched data."""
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
            except Exception as error:
                # Whatever a message holds, the node goes on. A sensor repeats its fault often.
                if skips_copies or self._complaints.get(topic) != str(error):
                    self._node.get_logger().error(f"a message on {topic} was not used: {error}")
                self._complaints[topic] = str(error)

        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._subscriptions.append(
            self._node.create_subscription(kind, topic, receive, qos, event_callbacks=quiet)
        )

    def _replace(self, section: str, message: Any) -> None:
        refuse_extras(message)
        items = [plain_data(item) for item in getattr(message, section)]
        self._situation.replace(**{section: items})
        self._node.get_logger().info(f"received {counted(len(items), section[:-1])}")

    def _on_roads(self, network: Any) -> None:
        log = self._node.get_logger()
        roads = roads_of(network, MapFrame(self._situation.mission), lambda text: log.warning(text))
        self._situation.replace(roads=roads)
        log.info(f"received {counted(len(roads), 'road segment')}")

    def _on_status(self, status: Any) -> None:
        if not (0 <= status.elapsed < 1e12 and 0 < status.time_scale < 1e12):
            raise InvalidInputError("`elapsed` should be 0 or more, and `time_scale` above 0")
        stamp = self._time_of(status)
        self._situation.note_status(
            status.plan_id, status.served, stamp, status.elapsed, status.time_scale
        )

    def _on_state(self, message: Any) -> None:
        self._add(state_from_message(message), self._time_of(message))

    def _on_sensor(self, read: Callable[..., VehicleState | None], message: Any) -> None:
        frame_id = self._settings["frame_id"]
        if isinstance(message, Odometry) and message.header.frame_id not in ("", frame_id):
            raise InvalidInputError(
                f"its frame is {message.header.frame_id!r}, and `frame_id` is {frame_id!r}"
            )
        time = self._time_of(message)
        if state := read(message, time, time - self._settings["state_timeout"]):
            mission, datum_height = self._situation.mission, self._settings["datum_height"]
            self._add(replace(state, altitude=altitude_in(message, mission, datum_height)), time)

    def _add(self, state: VehicleState, time: float) -> None:
        mission = self._situation.mission
        if state.id not in self._vehicles():
            raise InvalidInputError(unknown_name("vehicle", state.id, self._vehicles()))
        if state.is_lost and state.id == mission.mothership.id:
            raise InvalidInputError("only a drone can be lost")
        if state.position and type(state.position) is not type(mission.mothership.start):
            state = replace(state, position=MapFrame(mission).adopt(state.position))
        self._situation.sightings.add(state, time)

    def _vehicles(self) -> list[str]:
        if not self._situation.has_mission:
            return []
        mission = self._situation.mission
        if not self._fleet or self._fleet[0] is not mission:
            self._fleet = (
                mission,
                [mission.mothership.id, *(drone.id for drone in mission.aircraft)],
            )
        return self._fleet[1]

    def _time_of(self, message: Any) -> float:
        """Returns a message's time, but at most now: a later one would stay fresh and hide true ones."""
        self._situation.set_clock(now := now_of(self._node))
        return min(to_seconds(message.header.stamp) or now, now)
