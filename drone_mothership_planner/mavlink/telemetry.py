"""The latest that an autopilot has said of itself. Each fact goes stale by itself."""

import math
from typing import Any, NamedTuple

from drone_mothership_planner.formats.exports.autopilots import Autopilot
from drone_mothership_planner.mavlink.dialect import mav
from drone_mothership_planner.model.values import LatLon

STREAMS = ("GLOBAL_POSITION_INT", "SYS_STATUS", "EXTENDED_SYS_STATE", "MISSION_CURRENT")
_ARDUPILOT_MISSION_MODES = (3, 27)  # Auto, and its landing sequence
_MULTIROTORS = {
    getattr(mav, f"MAV_TYPE_{name}")
    for name in (
        *("GENERIC", "QUADROTOR", "COAXIAL", "HELICOPTER", "HEXAROTOR", "OCTOROTOR"),
        *("TRICOPTER", "DODECAROTOR", "DECAROTOR"),
    )
} | {43}  # any multirotor, which older dialects have no name for
# With no word on whether it has landed, an armed drone this far above or below home is flying.
_CLEAR_OF_THE_GROUND = 2.0


class Fix(NamedTuple):
    """`height` is above home. `time` is on the autopilot's own clock, which no delay disturbs."""

    place: LatLon
    height: float
    time: float


class Telemetry:
    """Facts that are older than `timeout` read as None. The caller keeps `now` up to date."""

    def __init__(self, timeout: float) -> None:
        self.timeout, self.now, self.heard_at = timeout, 0.0, -math.inf
        self._latest: dict[str, tuple[float, Any]] = {}
        self._packs: dict[object, tuple[float, float]] = {}

    def note(self, message: Any) -> None:
        kind, self.heard_at = message.get_type(), self.now
        if kind == "GLOBAL_POSITION_INT":
            lat, lon = message.lat / 1e7, message.lon / 1e7
            # An autopilot with no position yet reports (0, 0).
            if (lat or lon) and abs(lat) <= 90 and abs(lon) <= 180:
                height, time = message.relative_alt / 1e3, message.time_boot_ms / 1e3
                self._latest["fix"] = self.now, Fix(LatLon(lat=lat, lon=lon), height, time)
        elif kind in ("SYS_STATUS", "BATTERY_STATUS") and 0 <= message.battery_remaining <= 100:
            self._packs[getattr(message, "id", None) if kind != "SYS_STATUS" else kind] = (
                self.now,
                message.battery_remaining / 100,
            )
        if kind == "HEARTBEAT" or kind in STREAMS:
            self._latest[kind] = self.now, message

    def fresh(self, kind: str) -> Any:
        time, value = self._latest.get(kind, (-math.inf, None))
        return value if time >= self.now - self.timeout else None

    def age(self, kind: str) -> float:
        return self.now - self._latest.get(kind, (-math.inf,))[0]

    @property
    def is_connected(self) -> bool:
        return "HEARTBEAT" in self._latest and self.heard_at >= self.now - self.timeout

    @property
    def names_its_item(self) -> bool:
        """Whether it has ever said which item is current."""
        return "MISSION_CURRENT" in self._latest

    @property
    def fix(self) -> Fix | None:
        return self.fresh("fix")

    @property
    def battery(self) -> float | None:
        """The share left in the emptiest pack."""
        since = self.now - self.timeout
        return min((share for time, share in self._packs.values() if time >= since), default=None)

    @property
    def is_armed(self) -> bool | None:
        if self.is_in_the_air:
            return True
        beat = self.fresh("HEARTBEAT")
        return bool(beat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED) if beat else None

    @property
    def is_in_the_air(self) -> bool:
        state = self.fresh("EXTENDED_SYS_STATE")
        beat, fix = self.fresh("HEARTBEAT"), self.fix
        is_armed = bool(beat and beat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        if state and state.landed_state != mav.MAV_LANDED_STATE_UNDEFINED:
            # Of two messages that disagree, the later one is right.
            is_later = self.age("EXTENDED_SYS_STATE") <= self.age("HEARTBEAT")
            return state.landed_state != mav.MAV_LANDED_STATE_ON_GROUND and (is_armed or is_later)
        return bool(is_armed and fix and abs(fix.height) > _CLEAR_OF_THE_GROUND)

    @property
    def autopilot(self) -> Autopilot:
        """Any but ArduPilot is taken to number its items as the protocol says, as PX4 does."""
        return "ardupilot" if self._beat.autopilot == mav.MAV_AUTOPILOT_ARDUPILOTMEGA else "px4"

    @property
    def is_known_autopilot(self) -> bool:
        return self._beat.autopilot in (mav.MAV_AUTOPILOT_ARDUPILOTMEGA, mav.MAV_AUTOPILOT_PX4)

    @property
    def is_multirotor(self) -> bool:
        return self._beat.type in _MULTIROTORS

    @property
    def is_in_ardupilot_auto(self) -> bool:
        return self.autopilot == "ardupilot" and self._beat.custom_mode in _ARDUPILOT_MISSION_MODES

    @property
    def _beat(self) -> Any:
        return self._latest["HEARTBEAT"][1]
