"""What each input message means for the planner's situation, whether it is live or from a bag."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from drone_mothership_planner import msg
from drone_mothership_planner.live.execution import State
from drone_mothership_planner.live.situation import Situation
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import XY
from drone_mothership_planner.model.wording import counted, unknown_name
from drone_mothership_planner.ros import names
from drone_mothership_planner.ros.conversions import (
    packs_in,
    plain_data,
    refuse_extras,
    state_from_message,
    to_seconds,
)
from drone_mothership_planner.ros.odometry import Circumstances, Odometer
from drone_mothership_planner.ros.parameters import Settings
from drone_mothership_planner.ros.route_network import roads_of
from drone_mothership_planner.ros.sensors import (
    BatteryReadings,
    altitude_in,
    position_in,
    position_of_fix,
)
from drone_mothership_planner.ros.slips import slips_in
from drone_mothership_planner.world.frames import MapFrame

_SECTIONS = {names.TARGETS: "targets", names.LOCATIONS: "locations", names.ROAD_NETWORK: "roads"}
_OFFERED = "offered_plan"
_STATES: dict[int, State] = {
    0: "running",
    msg.MissionStatus.RUNNING: "running",
    msg.MissionStatus.COMPLETED: "completed",
    msg.MissionStatus.FAILED: "failed",
}


def source_of(topic: str, message: Any) -> str:
    """Names the series of messages that one belongs to."""
    return f"{topic} {message.id}" if topic == names.VEHICLE_STATES else topic


class Intake:
    """Applies messages to a situation. One that cannot be used raises, and changes nothing.

    `heard` has the stamp of each source's last message, or its time of arrival if it had none.
    `digests` identifies the last set of targets, of locations and of roads.
    """

    def __init__(
        self, situation: Situation, settings: Settings, clock: Callable[[], float], log: Any
    ) -> None:
        self._situation, self._settings, self._clock, self._log = situation, settings, clock, log
        self.heard: dict[str, float] = {}
        self.digests: dict[str, str] = {}
        self._sets: dict[str, Any] = {}
        self._used_before: dict[str, str] = {}
        self._saved_at = math.inf
        self._mission: Mission | None = None
        self._frame: MapFrame | None = None
        self._speeds: dict[str, float] = {}
        self._spaces: dict[str, str] = {}
        self._strangers: set[str] = set()
        self._odometers: dict[str, Odometer] = {}
        self._packs: dict[str, BatteryReadings] = {}
        self._by_odometry: set[str] = set()

    @property
    def vehicle_spaces(self) -> Mapping[str, str]:
        """Each vehicle of the mission, by the namespace of its sensors."""
        self._keep_up()
        return self._spaces

    def take(self, topic: str, message: Any) -> None:
        self._situation.set_clock(now := self._clock())
        self._keep_up()
        stamp = to_seconds(message.header.stamp) or now
        # A later stamp would stay fresh, and hide true ones.
        time, (space, _, sensor) = min(stamp, now), topic.rpartition("/")
        if topic in _SECTIONS:
            self._on_set(topic, message)
        elif topic == names.MISSION_STATUS:
            # After a restart it may come before the first tick of a simulation's clock.
            self._on_status(message, time if now else stamp)
        elif topic == names.VEHICLE_STATES:
            self._on_state(state_from_message(message), time)
        elif vehicle := self._spaces.get(space):
            read = {names.FIX: self._on_fix, names.ODOMETRY: self._on_odometry}
            read.get(sensor, self._on_battery)(vehicle, message, time)
        self.heard[source_of(topic, message)] = stamp

    def carry_on(self, digests: Mapping[str, str], saved_at: float) -> list[tuple[str, Any]]:
        """Notes the sets that a restored mission has had, and returns the messages that are news.

        A latched one arrives again after a restart, and must not undo what has come since.
        One that is stamped after `saved_at` was sent anew, and counts whatever it holds.
        """
        known = {topic: digests[topic] for topic in _SECTIONS if topic in digests}
        self._used_before = {t: own for t, own in known.items() if t not in self._sets}
        self.digests |= known
        self._saved_at = saved_at
        return [
            (topic, own)
            for topic, own in self._sets.items()
            if digest_of(topic, own) != known.get(topic) or self._is_sent_anew(own)
        ]

    def _is_sent_anew(self, message: Any) -> bool:
        return to_seconds(message.header.stamp) > self._saved_at

    def _keep_up(self) -> None:
        situation = self._situation
        if not situation.has_mission or (mission := situation.mission) is self._mission:
            return
        frame = MapFrame(mission)
        if self._frame and self._mission:
            if (frame.origin, mission.is_geographic) != (
                self._frame.origin,
                self._mission.is_geographic,
            ):
                self._odometers = {}
        wind = math.hypot(mission.wind.east, mission.wind.north)
        ship = mission.mothership
        self._speeds = {ship.id: ship.speed}
        self._speeds |= {
            drone.id: max(drone.speed + wind, ship.speed) for drone in mission.aircraft
        }
        self._spaces = {own: name for name, own in names.vehicle_namespaces(self._speeds).items()}
        self._mission, self._frame = mission, frame

    def _on_set(self, topic: str, message: Any) -> None:
        section, digest = _SECTIONS[topic], digest_of(topic, message)
        if self._used_before.pop(topic, None) == digest and not self._is_sent_anew(message):
            return
        if not self._situation.has_mission:
            self._sets[topic] = message
        mission = self._situation.mission
        if topic == names.ROAD_NETWORK:
            items: list[Any] = list(
                roads_of(message, MapFrame(mission), lambda text: self._log.warning(text))
            )
        else:
            refuse_extras(message)
            for slip in slips_in(message, mission.objective, mission.is_geographic):
                self._log.warning(slip)
            items = [plain_data(item) for item in getattr(message, section)]
        self._situation.replace(**{section: items})
        self._sets[topic], self.digests[topic] = message, digest
        noun = "road segment" if section == "roads" else section[:-1]
        self._log.info(f"received {counted(len(items), noun)}")

    def _on_status(self, status: Any, time: float) -> None:
        if not (0 <= status.elapsed < 1e12 and 0 < status.time_scale < 1e12):
            raise InvalidInputError("`elapsed` should be 0 or more, and `time_scale` above 0")
        if status.state not in _STATES:
            raise InvalidInputError(f"state: {status.state} is none of its constants")
        self._situation.note_status(
            status.plan_id,
            status.served,
            time,
            status.elapsed,
            status.time_scale,
            _STATES[status.state],
            status.message,
            next((pair.value.strip('"') for pair in status.extras if pair.key == _OFFERED), ""),
            packs_in(status),
        )

    def _on_state(self, state: VehicleState, time: float) -> None:
        if state.id in self._speeds:
            self._add(state, time, is_fix=True)
            return
        # A request may yet bring a mission that has this vehicle.
        if state.id in self._strangers or len(self._strangers) <= limits.DRONES:
            self._strangers.add(state.id)
            self._situation.sightings.add(state, time)
        if self._mission:
            raise InvalidInputError(unknown_name("vehicle", state.id, self._speeds))

    def _on_fix(self, vehicle: str, fix: Any, time: float) -> None:
        if position := position_of_fix(fix):
            state = VehicleState(vehicle, position, altitude=self._altitude_in(fix))
            self._add(state, time, is_fix=True)

    def _on_odometry(self, vehicle: str, odometry: Any, time: float) -> None:
        frame_id, timeout = self._settings["frame_id"], self._settings["state_timeout"]
        if odometry.header.frame_id not in ("", frame_id):
            raise InvalidInputError(
                f"its frame is {odometry.header.frame_id!r}, and `frame_id` is {frame_id!r}"
            )
        point = odometry.pose.pose.position
        if not position_in(x=point.x, y=point.y):
            return
        situation, odometer = self._situation, self._odometers.setdefault(vehicle, Odometer())
        assert self._frame
        given = Circumstances(
            self._frame,
            self._settings["odometry_origin"],
            timeout,
            self._speeds[vehicle] * situation.time_scale,
            bool(situation.underway and situation.underway.has_begun),
            lambda: situation.view(timeout).expected_position(vehicle),
        )
        placed = odometer.place(np.array([point.x, point.y]), time, given)
        if odometer.has_fix(time, timeout):
            return
        if placed is None:
            if vehicle in self._by_odometry:
                situation.sightings.forget_position(vehicle)
            raise InvalidInputError(
                f"it counts from an origin of its own, and no fix of {vehicle} ties that to the "
                "map; set `odometry_origin` to `map` if it is the map's"
            )
        position = XY(x=float(placed[0]), y=float(placed[1]))
        self._add(VehicleState(vehicle, position, altitude=self._altitude_in(odometry)), time)
        self._by_odometry.add(vehicle)

    def _on_battery(self, vehicle: str, battery: Any, time: float) -> None:
        packs = self._packs.setdefault(vehicle, BatteryReadings())
        share = packs.emptiest(battery, time, time - self._settings["state_timeout"])
        if share is not None:
            self._add(VehicleState(vehicle, battery=share), time)

    def _altitude_in(self, message: Any) -> float | None:
        return altitude_in(message, self._situation.mission, self._settings["datum_height"])

    def _add(self, state: VehicleState, time: float, is_fix: bool = False) -> None:
        assert self._frame
        if state.is_lost and state.id == self._situation.mission.mothership.id:
            raise InvalidInputError("only a drone can be lost")
        if state.position:
            position = self._frame.adopt(state.position)
            state = replace(state, position=position)
            if is_fix:
                self._odometers.setdefault(state.id, Odometer()).note_fix(position, time)
                self._by_odometry.discard(state.id)
        self._situation.sightings.add(state, time)


def digest_of(topic: str, message: Any) -> str:
    """Identifies the content of a message of targets, locations or roads."""
    is_roads = topic == names.ROAD_NETWORK
    content = (message.points, message.segments) if is_roads else getattr(message, _SECTIONS[topic])
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]
