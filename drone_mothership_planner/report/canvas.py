"""The map's own coordinates: Web Mercator where the mission is tied to the Earth, else metres."""

from collections.abc import Iterable, Sequence

import numpy as np

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import LatLon, Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.projection import Projection

_RADIUS = 6_378_137.0
_MERCATOR_LIMIT = 84.0


class Canvas:
    """The map's coordinate system. `stretch` is how many of its units a metre takes."""

    def __init__(self, mission: Mission) -> None:
        self._frame = MapFrame(mission)
        origin = self._frame.origin
        self._origin = origin if origin and abs(origin.lat) < _MERCATOR_LIMIT else None
        self._flat = Projection(origin if mission.is_geographic else None)
        self.has_tiles = self._origin is not None
        self.stretch = 1 / float(np.cos(np.radians(self._origin.lat))) if self._origin else 1.0

    def points(self, positions: Sequence[Position]) -> Floats:
        if not self._origin:
            return self._frame.to_metres(positions)
        places = self._frame.to_degrees(positions)
        lat, lon = np.array([[p.lat for p in places], [p.lon for p in places]], float)
        # Longitudes run on past 180, so that a mission across it stays in one piece.
        lon = self._origin.lon + (lon - self._origin.lon + 180) % 360 - 180
        north = np.arcsinh(np.tan(np.radians(np.clip(lat, -89, 89))))
        return _RADIUS * np.column_stack([np.radians(lon), north])

    def positions(self, points: Floats) -> list[Position]:
        """Converts points of the map back to the mission's kind of position."""
        if not self._origin:
            return self._flat.to_positions(points)
        lon = (np.degrees(points[:, 0] / _RADIUS) + 180) % 360 - 180
        lat = np.degrees(np.arctan(np.sinh(points[:, 1] / _RADIUS)))
        pairs = zip(lat.tolist(), lon.tolist(), strict=True)
        return [self._frame.adopt(LatLon(lat=lat, lon=lon)) for lat, lon in pairs]

    def lines(self, paths: Iterable[Sequence[Position]]) -> Floats:
        """Joins paths into one line with gaps, which draws much faster than many."""
        own = list(paths)
        points = self.points([position for path in own for position in path])
        return np.insert(points, np.cumsum([len(path) for path in own], dtype=int), np.nan, axis=0)
