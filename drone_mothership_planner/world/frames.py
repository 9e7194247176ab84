"""The user's own frame in metres, as opposed to the one in which we plan."""

from collections.abc import Sequence
from typing import cast

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.values import LatLon, Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection


class MapFrame:
    """Metres east and north of `origin`: the one given, the mission's, or a start in WGS84."""

    def __init__(self, mission: Mission, origin: LatLon | None = None) -> None:
        start = mission.mothership.start
        self.origin = mission.origin or origin or (start if isinstance(start, LatLon) else None)
        self._is_geographic = mission.is_geographic
        self._earth = Projection(self.origin)
        self._own = self._earth if mission.is_geographic else Projection(None)

    def to_metres(self, positions: Sequence[Position]) -> Floats:
        return self._own.to_plane(positions)

    def at(self, point: Sequence[float]) -> Position:
        """Returns the position, of the mission's kind, at some metres east and north."""
        return self._own.to_positions([point])[0]

    def to_degrees(self, positions: Sequence[Position]) -> list[LatLon]:
        """Converts positions to WGS84. The result is empty if the frame has no origin."""
        if not self.origin:
            return []
        places = (
            positions
            if self._is_geographic
            else self._earth.to_positions(self.to_metres(positions))
        )
        return cast(list[LatLon], list(places))

    def adopt(self, position: Position) -> Position:
        """Converts a position of either kind to the mission's kind."""
        if isinstance(position, LatLon) == self._is_geographic:
            return position
        if not self.origin:
            raise InvalidInputError(
                "a position in lat/lon needs an `origin`, as the mission is in x/y"
            )
        source = self._earth if isinstance(position, LatLon) else Projection(None)
        return self._own.to_positions(source.to_plane([position]))[0]
