"""The flat frame in which all planning is done."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import LimitExceededError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import XY, LatLon, Position
from drone_mothership_planner.numerics.arrays import Floats


class Projection:
    """Metres east and north of a centre (azimuthal equidistant); with no centre, x/y as they are."""

    def __init__(self, centre: LatLon | None) -> None:
        self.centre = centre
        # Metres that are kept from every edge, since a plan's positions are rounded.
        self.clearance = 1.0 if centre else 0.05
        if centre:
            import pyproj  # slow to import, and local missions do without it

            self._proj = pyproj.Proj(proj="aeqd", lat_0=centre.lat, lon_0=centre.lon, ellps="WGS84")

    @classmethod
    def about(cls, start: Position, others: Iterable[Position] = ()) -> "Projection":
        """Centres a projection on the box round the positions, wherever on Earth that is."""
        if not isinstance(start, LatLon):
            return cls(None)
        first_guess = cls(start)
        points = first_guess.to_plane([start, *others])
        middle = first_guess.to_positions((points.min(axis=0) + points.max(axis=0)) / 2)[0]
        assert isinstance(middle, LatLon)
        return cls(middle)

    @classmethod
    def of(cls, mission: Mission) -> "Projection":
        """Centres a projection on the work. Refuses a mission that one flat frame cannot hold."""
        if not mission.is_geographic:
            return cls(None)
        named = [(name, p) for name, positions in mission.work_positions() for p in positions]
        positions = [position for _, position in named]
        projection = cls.about(mission.mothership.start, positions)
        points = projection.to_plane(positions)
        if np.hypot(*points.T).max() > limits.RADIUS_METRES:
            from_start = np.hypot(*(points - points[0]).T)
            farthest = int(from_start.argmax())
            raise LimitExceededError(
                f"the mission is too wide for one flat projection: {named[farthest][0]} is "
                f"{from_start[farthest] / 1000:,.0f} km from the start, and everything must lie "
                f"within {limits.RADIUS_METRES / 1000:.0f} km of one centre"
                + _hint_at_swap(positions[0], positions[farthest])
            )
        return projection

    def to_plane(self, positions: Sequence[Any]) -> Floats:
        if not self.centre:
            return np.array([[p.x for p in positions], [p.y for p in positions]], float).T.copy()
        lon = np.array([p.lon for p in positions], float)
        lat = np.array([p.lat for p in positions], float)
        return self.from_degrees(lon, lat)

    def from_degrees(self, lon: Floats, lat: Floats) -> Floats:
        """Returns the points at many longitudes and latitudes. The frame must have a centre."""
        # pyproj takes an array of one element for a scalar, and NumPy warns of that.
        pair = (lon.tolist(), lat.tolist()) if len(lon) == 1 else (lon, lat)
        return np.column_stack(self._proj(*pair))

    def to_positions(self, points: Floats | Sequence[Sequence[float]]) -> list[Position]:
        east, north = np.asarray(points, float).reshape(-1, 2).T.tolist()
        if not self.centre:
            return [XY(x=x, y=y) for x, y in zip(east, north, strict=True)]
        lons, lats = self._proj(east, north, inverse=True)
        return [LatLon(lat=lat, lon=lon) for lon, lat in zip(lons, lats, strict=True)]

    def name_of(self, point: Floats) -> str:
        """Names a point in the mission's own coordinates."""
        position = self.to_positions(point[:2])[0]
        if isinstance(position, LatLon):
            return f"{position.lat:.5f}, {position.lon:.5f}"
        return f"x {position.x:.0f}, y {position.y:.0f}"

    def to_degrees(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """Returns the longitudes and latitudes of many points. The frame must have a centre."""
        return self._proj(east, north, inverse=True)


def _hint_at_swap(start: Any, farthest: Any) -> str:
    if abs(farthest.lon - start.lat) < 3 and abs(farthest.lat - start.lon) < 3:
        return "; latitude and longitude look swapped in one of the two"
    return ""
