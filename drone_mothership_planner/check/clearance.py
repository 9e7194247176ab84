"""Measures straight legs in space against the ground, structures and zones' floors.

A leg is a row of `tails` and of `heads`: x and y in a flat frame, and the altitude above the datum.
Nothing here knows of plans, so any path can be judged.
"""

from typing import NamedTuple

import numpy as np
import shapely

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.world.geometry import between, lengths, share_along
from drone_mothership_planner.world.terrain import Terrain

_SAMPLES_PER_CELL, _WIDEST_SPACING, _MOST_SAMPLES = 4, 3.0, 2_000_000


class Profile(NamedTuple):
    """Samples along legs, in order, with both ends of each. `heights` are NaN over no data."""

    legs: Ints
    firsts: Ints  # each leg's first sample
    points: Floats
    heights: Floats  # above the ground

    def extremes(self) -> tuple[Floats, Floats]:
        """Returns each leg's least and greatest height above the ground."""
        return (
            np.minimum.reduceat(self.heights, self.firsts),
            np.maximum.reduceat(self.heights, self.firsts),
        )


class Stretches(NamedTuple):
    """Parts of legs, each with the leg that it is from and the thing that it passes."""

    legs: Ints
    things: Ints
    tails: Floats
    heads: Floats


def profile(terrain: Terrain, tails: Floats, heads: Floats) -> Profile:
    """Samples the height above the ground every few metres, or on flat ground at the legs' ends."""
    steps = heads - tails
    counts = np.full(len(tails), 2)
    if not terrain.is_flat:
        metres = lengths(steps)
        spacing = min(terrain.surface.cell_metres / _SAMPLES_PER_CELL, _WIDEST_SPACING)
        counts += (metres / max(spacing, metres.sum() / _MOST_SAMPLES)).astype(int)
    firsts = np.cumsum(counts) - counts
    legs = np.repeat(np.arange(len(tails)), counts)
    points = np.repeat(steps / (counts - 1)[:, None], counts, axis=0)
    points *= (np.arange(len(legs)) - firsts[legs])[:, None]
    points += np.repeat(tails, counts, axis=0)
    return Profile(legs, firsts, points, points[:, 2] - terrain.heights(points))


def within_circles(tails: Floats, heads: Floats, centres: Floats, radii: Floats) -> Stretches:
    """Returns the stretches of the legs that lie within each circle."""
    boxes = shapely.box(*(centres.T - radii), *(centres.T + radii))
    legs, circles = shapely.STRtree(boxes).query(_lines(tails, heads))
    steps, offsets = (heads - tails)[legs, :2], tails[legs, :2] - centres[circles]
    enter, leave = shares_within(offsets, steps, radii[circles])
    inside = enter <= leave
    legs, circles = legs[inside], circles[inside]
    ends = (between(tails[legs], heads[legs], shares[inside]) for shares in (enter, leave))
    return Stretches(legs, circles, *ends)


def shares_within(offsets: Floats, steps: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    """Returns the shares of each step, from 0 to 1, at which it enters and leaves a circle.

    `offsets` are the steps' beginnings less the centre. One that stays outside leaves before it enters.
    """
    squared = (steps * steps).sum(axis=1)
    is_still = squared < 1e-12
    squared[is_still] = 1.0
    nearest = np.where(is_still, 0.0, -(offsets * steps).sum(axis=1) / squared)
    spare = radius**2 - lengths(offsets + steps * nearest[:, None]) ** 2
    half = np.where(is_still, 1.0, np.sqrt(np.maximum(spare, 0) / squared))
    leave = np.where(spare > 0, np.minimum(nearest + half, 1.0), -1.0)
    return np.maximum(nearest - half, 0.0), leave


def within_shape(tails: Floats, heads: Floats, shape: shapely.Geometry) -> Stretches:
    """Returns the stretches of the legs that lie over a polygon."""
    shapely.prepare(shape)
    is_vertical = lengths(heads - tails) < 1e-6
    upright = np.flatnonzero(is_vertical & shapely.intersects_xy(shape, *tails[:, :2].T))
    low, high = np.reshape(shape.bounds, (2, 2))
    is_near = (np.maximum(tails, heads)[:, :2] >= low) & (np.minimum(tails, heads)[:, :2] <= high)
    crossing = np.flatnonzero(~is_vertical & is_near.all(axis=1))
    lines = _lines(tails[crossing], heads[crossing])
    parts, owners = shapely.get_parts(shapely.intersection(lines, shape), return_index=True)
    is_line = shapely.length(parts) > 0
    parts, cut = parts[is_line], crossing[owners[is_line]]
    ends = []
    for index, whole in ((0, tails), (-1, heads)):
        points = shapely.get_coordinates(shapely.get_point(parts, index))
        shares = share_along(points, tails[cut, :2], heads[cut, :2])
        ends.append(np.concatenate([whole[upright], between(tails[cut], heads[cut], shares)]))
    legs = np.concatenate([upright, cut])
    return Stretches(legs, np.zeros_like(legs), *ends)


def _lines(tails: Floats, heads: Floats) -> np.ndarray:
    return np.asarray(shapely.linestrings(np.stack([tails[:, :2], heads[:, :2]], axis=1)))
