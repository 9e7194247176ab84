"""Neighbour lists."""

import numpy as np
from scipy.spatial import KDTree

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import kernel


def nearest(table: Floats, count: int, skip_self: bool = True) -> Ints:
    """Returns each row's `count` columns with the least values, least first."""
    count = max(min(count, table.shape[1] - skip_self), 0)
    found = np.empty((len(table), count), np.int64)
    if count:
        _fill_nearest(np.ascontiguousarray(table), found, skip_self)
    return found


@kernel
def _fill_nearest(table: Floats, found: Ints, skip_self: bool) -> None:
    count = found.shape[1]
    values = np.empty(count)
    for row in range(len(table)):
        filled = 0
        for column in range(table.shape[1]):
            value = table[row, column]
            if (filled == count and value >= values[count - 1]) or (skip_self and column == row):
                continue
            filled = min(filled + 1, count)
            slot = filled - 1
            while slot > 0 and values[slot - 1] > value:
                values[slot], found[row, slot] = values[slot - 1], found[row, slot - 1]
                slot -= 1
            values[slot], found[row, slot] = value, column


def nearest_points(points: Floats, among: Floats | None, count: int) -> Ints:
    """Returns each point's nearest of some others or, with None, of the other points."""
    others = points if among is None else among
    count = max(min(count, len(others) - (among is None)), 0)
    if not count or not len(points):
        return np.empty((len(points), count), np.int64)
    _, found = KDTree(others).query(points, k=list(range(1, count + 1 + (among is None))))
    if among is None:
        # Where points coincide, a point need not be its own first neighbour.
        is_self = found == np.arange(len(points))[:, None]
        found = np.take_along_axis(found, np.argsort(is_self, axis=1, kind="stable"), axis=1)
    return np.ascontiguousarray(found[:, :count], np.int64)
