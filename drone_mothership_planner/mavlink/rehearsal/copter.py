"""A multirotor that moves by the items that it holds. It knows nothing of the plan."""

import math

from drone_mothership_planner.mavlink.rehearsal.storage import MISSION, Fields, Send, Storage
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.world.projection import Projection

_WAYPOINT, _HOLD, _LAND, _TAKEOFF, _DELAY, _SPEED, _LAND_START = 16, 17, 21, 22, 93, 178, 189
_SET_CURRENT, _SET_INTERVAL = 224, 511
_STREAMS = {
    33: "GLOBAL_POSITION_INT",
    1: "SYS_STATUS",
    245: "EXTENDED_SYS_STATE",
    42: "MISSION_CURRENT",
}
_USUAL_SPEED, _USUAL_CLIMB, _USUAL_DESCENT = 5.0, 3.0, 1.5
# The numbers of its mission mode and of its hold, for PX4 and for ArduPilot.
_MODES = {False: (0x04040000, 0x03040000), True: (3, 5)}


class Copter:
    """Flies straight legs at its rates, with no inertia and no wind. Only its pilot arms it.

    `point` is in metres on `earth`, and `height` above where it was armed. Its time runs `pace`
    times as fast as that of its messages. `heard` lists the name and any command of each message.
    """

    def __init__(
        self, drone: Drone, is_ardupilot: bool, earth: Projection, point: Point, pace: float = 1.0
    ) -> None:
        self.drone, self.is_ardupilot, self._earth, self._pace = drone, is_ardupilot, earth, pace
        self.send: Send = lambda *_: None
        self.storage = Storage(is_ardupilot, lambda *message: self.send(*message), pace)
        self.storage.on_new_mission = lambda seq: self._go_to(self.current if seq is None else seq)
        self.point, self.height, self.battery = point, 0.0, drone.battery
        self.is_armed = self.is_in_mission_mode = False
        self.current, self.time = 0, 0.0
        self.heard: set[tuple[str, int | None]] = set()
        self._speed, self._held, self._landing_height = _USUAL_SPEED, 0.0, 0.0
        self._streams = set() if is_ardupilot else set(_STREAMS.values())
        self._next_report = self._next_beat = -math.inf

    # What its pilot can do

    def launch(self) -> None:
        self.is_armed = self.is_in_mission_mode = True
        self.height, self.storage.home = 0.0, {**self._degrees(), "z": 0.0}
        self._go_to(max(self.current, self.is_ardupilot))

    def swap_battery(self) -> None:
        """Restarts the autopilot with a full battery. Its missions are kept."""
        self.battery, self.time = 1.0, 0.0
        self._streams = set() if self.is_ardupilot else self._streams
        self.storage.restart()

    def jump_to_landing(self) -> None:
        """Does what a failsafe may."""
        commands = [item["command"] for item in self.storage.lists[MISSION]]
        self._go_to(commands.index(_LAND_START))

    def touch_down(self) -> None:
        """Ends the flight where it is."""
        self.is_armed = self.is_in_mission_mode = False
        self.height = self._landing_height
        self._go_to(0 if self.is_ardupilot else self.current)

    # Its autopilot

    def receive(self, name: str, fields: Fields, now: float) -> None:
        command = fields["command"] if name.startswith("COMMAND") else None
        self.heard.add((name, command))
        if command == _SET_INTERVAL and int(fields["param1"]) in _STREAMS:
            self._streams.add(_STREAMS[int(fields["param1"])])
        elif name == "MISSION_SET_CURRENT" or command == _SET_CURRENT:
            seq = int(fields["param1" if command else "seq"])
            if seq < len(self.storage.lists[MISSION]):
                self._go_to(max(seq, self.is_ardupilot))
        elif name.startswith("MISSION"):
            self.storage.receive(name, fields, now)

    def advance(self, seconds: float, now: float) -> None:
        """Flies for some seconds of its own time, and reports."""
        self.time += seconds
        while self.is_armed and seconds > 1e-9:
            taken = self._fly(seconds) if self.is_in_mission_mode else seconds
            self.battery = max(self.battery - taken / self.drone.endurance, 0.0)
            seconds -= taken
        self.storage.pass_time(now)
        if now >= self._next_beat:
            self._next_beat = now + max(1 / self._pace, 0.1)
            self._report("HEARTBEAT")
        if now >= self._next_report:
            self._next_report = now + max(0.5 / self._pace, 0.05)
            for name in sorted(self._streams):
                self._report(name)

    def _fly(self, seconds: float) -> float:
        """Works at the current item, and returns the time that took."""
        items = self.storage.lists[MISSION]
        if self.current >= len(items):
            return seconds
        item, command = items[self.current], items[self.current]["command"]
        if command == _SPEED and item["param2"] > 0:
            self._speed = item["param2"]
        if command in (_WAYPOINT, _HOLD, _LAND, _TAKEOFF):
            if taken := self._move(item, seconds):
                return taken
        if command == _HOLD:
            return seconds
        if command in (_WAYPOINT, _DELAY) and (left := item["param1"] - self._held) > 1e-9:
            self._held += min(left, seconds)
            return min(left, seconds)
        if command in (_WAYPOINT, _LAND, _TAKEOFF, _DELAY):
            self.send("MISSION_ITEM_REACHED", {"seq": self.current})
        if command == _LAND:
            self._landing_height = item["z"]
            self.touch_down()
        else:
            self._go_to(self.current + 1)
        return 0.0

    def _move(self, item: Fields, seconds: float) -> float:
        x, y = self._earth.to_plane([LatLon(lat=item["x"] / 1e7, lon=item["y"] / 1e7)])[0].tolist()
        if item["command"] == _TAKEOFF:
            x, y = self.point
        rise = item["z"] - self.height
        rate = self.drone.climb_rate or _USUAL_CLIMB
        rate = rate if rise > 0 else self.drone.descent_rate or _USUAL_DESCENT
        needed = max(math.dist(self.point, (x, y)) / self._speed, abs(rise) / rate)
        if needed < 1e-6:
            return 0.0
        share = min(seconds / needed, 1.0)
        self.point = (
            self.point[0] + (x - self.point[0]) * share,
            self.point[1] + (y - self.point[1]) * share,
        )
        self.height += rise * share
        return needed * share

    def _go_to(self, seq: int) -> None:
        self.current, self._held = seq, 0.0
        self._report("MISSION_CURRENT")

    def _degrees(self) -> Fields:
        place = self._earth.to_positions([self.point])[0]
        assert isinstance(place, LatLon)
        return {"x": round(place.lat * 1e7), "y": round(place.lon * 1e7)}

    def _report(self, name: str) -> None:
        fields: Fields
        if name == "HEARTBEAT":
            fields = {
                "type": 2,
                "autopilot": 3 if self.is_ardupilot else 12,
                "base_mode": 1 + 128 * self.is_armed,
                "custom_mode": _MODES[self.is_ardupilot][not self.is_in_mission_mode],
                "system_status": 3 + self.is_armed,
                "mavlink_version": 3,
            }
        elif name == "GLOBAL_POSITION_INT":
            place, height = self._degrees(), round(self.height * 1e3)
            fields = {"lat": place["x"], "lon": place["y"], "alt": height, "relative_alt": height}
            fields["time_boot_ms"] = round(self.time * 1e3) % 2**32
        elif name == "SYS_STATUS":
            fields = {"battery_remaining": round(self.battery * 100)}
        elif name == "EXTENDED_SYS_STATE":
            fields = {"landed_state": 2 if self.is_armed and self.is_off_the_ground else 1}
        else:
            total = max(len(self.storage.lists[MISSION]) - self.is_ardupilot, 0)
            fields = {"seq": self.current, "total": total or 2**16 - 1}
        self.send(name, fields)

    @property
    def is_off_the_ground(self) -> bool:
        return self.is_armed and (self.height != 0 or self.current > self.is_ardupilot)
