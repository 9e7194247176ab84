"""A vehicle's state from the standard sensor messages. What a message does not know is dropped."""

import math
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from drone_mothership_planner.model.fleet import VehicleState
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


class Sensors:
    """Turns one vehicle's sensor messages into states. A reading from before `since` is stale."""

    def __init__(self, vehicle: str) -> None:
        self._vehicle = vehicle
        self._packs: dict[str, tuple[float, float]] = {}
        self._fixed_at = -math.inf

    def from_fix(self, fix: Any, time: float, since: float) -> VehicleState | None:
        # A receiver that has no fix yet reports (0, 0), whatever its status says.
        if fix.status.status < 0 or not (fix.latitude or fix.longitude):
            return None
        state = self._at(lat=fix.latitude, lon=fix.longitude)
        self._fixed_at = time if state else self._fixed_at
        return state

    def from_odometry(self, odometry: Any, time: float, since: float) -> VehicleState | None:
        """Returns the position, unless a fix is fresh: odometry drifts and may have its own origin."""
        point = odometry.pose.pose.position
        return None if since <= self._fixed_at <= time + 1 else self._at(x=point.x, y=point.y)

    def from_battery(self, battery: Any, time: float, since: float) -> VehicleState | None:
        """Returns the charge of the emptiest pack, as several may share the topic."""
        if (share := battery_share(battery.percentage)) is None:
            return None
        self._packs[battery.location] = time, share
        self._packs = {
            name: own for name, own in self._packs.items() if min(since, time) <= own[0] <= time + 1
        }
        return VehicleState(self._vehicle, battery=min(share for _, share in self._packs.values()))

    def _at(self, **coordinates: float) -> VehicleState | None:
        if any(map(math.isnan, coordinates.values())):
            return None
        position: Position = validated(
            Location, {"id": self._vehicle, "position": coordinates}
        ).position
        return VehicleState(self._vehicle, position)
