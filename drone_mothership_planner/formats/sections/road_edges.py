"""The edges of roads as they are read, for finding what lies near a point."""

from collections.abc import Sequence

import numpy as np
import shapely

from drone_mothership_planner.formats.features import RawPosition
from drone_mothership_planner.formats.surroundings import Surroundings
from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.world.geometry import lengths

# What rounding in a file may part a point from a line by.
SAME_SPOT_METRES = 0.05


class Edges:
    """The straight edges of some lines. Edge `i` leaves vertex `index[i]` of line `line[i]`."""

    def __init__(self, paths: Sequence[list[RawPosition]], plane: Surroundings) -> None:
        self.points = plane.plane([position for path in paths for position in path])
        sizes = np.array([len(path) for path in paths])
        self.starts = np.cumsum(sizes) - sizes
        line_of = np.repeat(np.arange(len(paths)), sizes)
        self.tail: Ints = np.flatnonzero(line_of[1:] == line_of[:-1])
        self.line: Ints = line_of[self.tail]
        self.index: Ints = self.tail - self.starts[self.line]
        self.shapes = shapely.linestrings(
            np.stack([self.points[self.tail], self.points[self.tail + 1]], 1)
        )
        self.tree = shapely.STRtree(self.shapes)
        self._travelled = np.append(0, np.cumsum(lengths(np.diff(self.points, axis=0))))

    def near(self, point: Floats, metres: float) -> list[int]:
        """Returns the edges within a distance of a point, nearest first."""
        found = self.tree.query(shapely.box(*(point - metres), *(point + metres)))
        apart = shapely.distance(self.shapes[found], shapely.Point(point))
        return [
            edge
            for own, edge in sorted(zip(apart.tolist(), found.tolist(), strict=True))
            if own <= metres
        ]

    def foot(self, edge: int, point: Floats) -> tuple[float, Floats]:
        """Returns the share of an edge at which it is nearest to a point, and that spot."""
        tail, head = self.points[self.tail[edge] : self.tail[edge] + 2]
        step = head - tail
        share = min(max(float((point - tail) @ step / max(step @ step, 1e-18)), 0.0), 1.0)
        return share, tail + share * step

    def straddles(self, edges: Ints, others: Ints) -> Flags:
        """Returns whether each edge has an end on either side of the line through the other."""
        tails = self.points[self.tail[others]]
        ahead = self.points[self.tail[others] + 1] - tails
        ends = (self.points[self.tail[edges] + end] - tails for end in (0, 1))
        first, last = (ahead[:, 0] * own[:, 1] - ahead[:, 1] * own[:, 0] for own in ends)
        return np.asarray(first * last < 0)

    def along(self, edge: int, share: float) -> float:
        """Returns the metres from the start of an edge's line."""
        before, after = self._travelled[self.tail[edge] : self.tail[edge] + 2]
        return float(
            before + share * (after - before) - self._travelled[self.starts[self.line[edge]]]
        )


def position_text(position: RawPosition) -> str:
    if "lat" in position:
        return f"{position['lat']:.5f} {position['lon']:.5f}"
    return f"{position['x']:.6g} {position['y']:.6g}"
