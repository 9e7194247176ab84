"""A vehicle's state from the standard sensor messages. What a message does not know is dropped."""

import math
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Location
from drone_mothership_planner.model.validation import validated
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.ros.conversions import battery_share


def altitude_in(message: Any, mission: Mission, datum_height: float) -> float | None:
    """Returns the altitude above the terrain's datum, if a sensor's message can be tied to that.

    A fix is above the ellipsoid. Odometry counts from where the drone was switched on, which is the
    datum only on flat ground. A sensor that measures no height gives 0.
    """
    altitude = math.nan
    if isinstance(message, NavSatFix) and message.altitude:
        altitude = message.altitude - datum_height
    elif isinstance(message, Odometry) and not mission.terrain:
        altitude = message.pose.pose.position.z or math.nan
    return altitude if math.isfinite(altitude) else None


def position_of_fix(fix: Any) -> Position | None:
    # A receiver that has no fix yet reports (0, 0), whatever its status says.
    is_known = fix.status.status >= 0 and (fix.latitude or fix.longitude)
    return position_in(lat=fix.latitude, lon=fix.longitude) if is_known else None


def position_in(**coordinates: float) -> Position | None:
    if any(map(math.isnan, coordinates.values())):
        return None
    return validated(Location, {"id": "sensor", "position": coordinates}).position


class BatteryReadings:
    """One vehicle's battery packs, several of which may share a topic."""

    def __init__(self) -> None:
        self._packs: dict[str, tuple[float, float]] = {}
        self._tells_presence = False

    def emptiest(self, battery: Any, time: float, since: float) -> float | None:
        """Takes a reading, and returns the lowest charge since a time, if the reading had one."""
        if battery.present and not self._tells_presence:
            self._packs, self._tells_presence = {}, True
        # `present` is false by default, and some drivers never set it. Their charges still count.
        if not battery.present and (self._tells_presence or not battery.percentage):
            self._packs.pop(battery.location, None)
            return None
        if (share := battery_share(battery.percentage)) is None:
            return None
        self._packs[battery.location] = time, share
        self._packs = {
            name: own for name, own in self._packs.items() if min(since, time) <= own[0] <= time + 1
        }
        return min(share for _, share in self._packs.values())
