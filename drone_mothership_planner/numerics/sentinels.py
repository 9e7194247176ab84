"""The values that stand for "none", "no limit" and "no way" in the kernels' arrays."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats

NONE = -1
UNLIMITED = 1 << 30
# Finite, since infinity gives NaN in a difference and when multiplied by zero.
UNREACHABLE = 1e12


def capped(table: Floats) -> Floats:
    """Replaces a table's infinities by UNREACHABLE, in place."""
    return np.minimum(table, UNREACHABLE, out=table)
