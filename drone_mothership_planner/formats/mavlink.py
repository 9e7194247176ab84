"""MAVLink mission items, and the numbers of their commands and frames."""

import math
from typing import NamedTuple

from drone_mothership_planner.formats.features import RawPosition

WAYPOINT, LOITER, RETURN, LAND, TAKEOFF, SPLINE, DELAY, SPEED = 16, 19, 20, 21, 22, 82, 93, 178
HOLD, LAND_START, CAMERA_DISTANCE = 17, 189, 206
FENCE_IN, FENCE_OUT, RALLY = 5001, 5002, 5100
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3
_GLOBAL_FRAMES, _RELATIVE_FRAMES = (0, 3, 5, 6, 10, 11), (3, 6)
FIRST_FENCE = 5000


class Item(NamedTuple):
    """A mission item. `params` are p1 to p4, latitude, longitude and altitude; NaN is not set."""

    command: int
    frame: int
    params: tuple[float, ...]

    @property
    def position(self) -> RawPosition | None:
        lat, lon = self.params[4:6]
        is_set = self.frame in _GLOBAL_FRAMES and (lat or lon) and not math.isnan(lat + lon)
        return {"lat": lat, "lon": lon} if is_set else None

    @property
    def height(self) -> float | None:
        """The height above the launch point, or None if it is not given that way."""
        return self.params[6] if self.frame in _RELATIVE_FRAMES and self.params[6] > 0 else None
