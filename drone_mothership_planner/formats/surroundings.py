"""Where a mission's work lies, so that a large map can be cut to what matters."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.formats.properties import is_number
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection

# How far round the work a map of roads or of geo-zones is read.
MAP_METRES = 10_000.0
# More than any degree is long.
_DEGREE_METRES = 115_000.0


class Surroundings:
    """The mission's positions so far, in a plane round `centre`: its start, or its `origin`."""

    def __init__(self, centre: LatLon | None, work: Sequence[Mapping[str, Any]]) -> None:
        self.frame = Projection(centre)
        self.is_geographic = "lat" in work[0]
        self.points = self.plane([own for own in work if ("lat" in own) == self.is_geographic])
        self.hull = shapely.convex_hull(shapely.multipoints(self.points))
        self._cell_metres: dict[tuple[float, float], float] = {}

    @classmethod
    def about(cls, position: Mapping[str, Any]) -> "Surroundings":
        return cls(LatLon(**position) if "lat" in position else None, [position])

    def plane(self, positions: Sequence[Mapping[str, Any]]) -> Floats:
        if positions and "lat" in positions[0]:
            degrees = np.array([(own["lon"], own["lat"]) for own in positions], float)
            return self.frame.from_degrees(*degrees.T)
        return np.array([(own["x"], own["y"]) for own in positions], float).reshape(-1, 2)

    def positions(self, points: Floats) -> list[dict[str, Any]]:
        """Returns points as positions of the mission's kind."""
        frame = self.frame if self.is_geographic else Projection(None)
        return [dict(own) for own in frame.to_positions(points)]

    def has_area_within(self, metres: float, ring: Sequence[Mapping[str, Any]]) -> bool:
        # A ring that is too short is kept, for the model to name.
        return len(ring) < 3 or self.hull.distance(shapely.Polygon(self.plane(ring))) <= metres

    def runs_of_degrees_within(self, metres: float, degrees: Floats) -> list[slice]:
        """The same as `runs_within`, and quick for the many lines that are well inside or outside."""
        lons, lats = degrees.T.tolist()
        cell = round(lons[0], 2), round(lats[0], 2)
        if cell not in self._cell_metres:
            middle = self.frame.from_degrees(*np.array([cell]).T)[0]
            self._cell_metres[cell] = self.hull.distance(shapely.Point(middle))
        slack = _DEGREE_METRES * (0.01 + max(lons) - min(lons) + max(lats) - min(lats))
        if abs(self._cell_metres[cell] - metres) > slack:
            return [slice(0, len(degrees))] * (self._cell_metres[cell] < metres)
        return self.runs_within(metres, self.frame.from_degrees(*degrees.T))

    def runs_within(self, metres: float, points: Floats) -> list[slice]:
        """Returns the stretches of a line whose edges come that near the work, or a point if it does."""
        if len(points) == 1:
            return [slice(0, 1)] * bool(self.hull.distance(shapely.Point(points[0])) <= metres)
        edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
        runs, first = [], 0
        for is_near, run in groupby((shapely.distance(self.hull, edges) <= metres).tolist()):
            last = first + len(list(run))
            runs += [slice(first, last + 1)] * is_near
            first = last
        return runs


def positions_in(value: object) -> Iterator[dict[str, Any]]:
    """Yields the sound positions anywhere in a part of a mission that is not yet validated."""
    pending = [value]
    while pending:
        own = pending.pop()
        if isinstance(own, list):
            pending += own[::-1]
        elif isinstance(own, dict):
            if is_number(own.get("lat")) and is_number(own.get("lon")):
                if abs(own["lat"]) <= 90 and abs(own["lon"]) <= 180:
                    yield own
            elif is_number(own.get("x")) and is_number(own.get("y")) and "lat" not in own:
                if max(abs(own["x"]), abs(own["y"])) <= 1e9:
                    yield own
            else:
                pending += list(own.values())[::-1]
