"""The nearest columns in each row of a table."""

import numpy as np

from drone_mothership_planner.arrays import Floats, Ints
from drone_mothership_planner.jit import kernel


def nearest(table: Floats, count: int, skip_self: bool = True) -> Ints:
    """For each row, the `count` columns with the least values, least first."""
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
