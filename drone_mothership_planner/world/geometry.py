"""Plane geometry on arrays of points."""

import math

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.numerics.jit import kernel


def lengths(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def share_along(points: Floats, tails: Floats, heads: Floats) -> Floats:
    """Returns how far along each segment, from 0 to 1, it comes nearest to its point."""
    steps = heads - tails
    squared = np.maximum((steps * steps).sum(axis=-1), 1e-300)
    return np.clip(((points - tails) * steps).sum(axis=-1) / squared, 0.0, 1.0)


def between(tails: Floats, heads: Floats, shares: Floats) -> Floats:
    return tails + (heads - tails) * shares[..., None]


def distance_to_segments(points: Floats, tails: Floats, heads: Floats) -> Floats:
    return lengths(between(tails, heads, share_along(points, tails, heads)) - points)


@kernel
def distance_table(points: Floats) -> Floats:
    count = len(points)
    table = np.empty((count, count))
    for a in range(count):
        for b in range(count):
            east, north = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
            table[a, b] = math.sqrt(east * east + north * north)
    return table
