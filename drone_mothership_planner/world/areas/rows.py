"""Parallel lanes over one piece of ground."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from drone_mothership_planner.model import limits
from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.world.geometry import lengths

# What the turn into a lane costs, in metres of flight, besides the step of one spacing across.
_TURN_METRES = 80.0
# Ground that reaches less than this many metres into a row is left to the next.
_GRAZE = 2e-4


class Outline(NamedTuple):
    """The sides of all the rings of some ground."""

    tails: Floats
    heads: Floats

    @classmethod
    def of(cls, ground: shapely.Geometry) -> "Outline":
        rings = shapely.get_rings(shapely.get_parts(ground))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        is_side = ring[1:] == ring[:-1]
        return cls(corners[:-1][is_side], corners[1:][is_side])


def flying_cost(metres: float, lanes: float, spacing: float) -> float:
    """Estimates the flight over some lanes, in metres."""
    return metres + lanes * (spacing + _TURN_METRES)


def cost_of(lanes: Floats, spacing: float) -> float:
    return flying_cost(float(lengths(lanes[:, 1] - lanes[:, 0]).sum()), len(lanes), spacing)


def lay_rows(outline: Outline, along: Floats, spacing: float, shift: float = 0.0) -> Floats:
    """Returns lanes by [lane, end, axis], running back and forth.

    A lane is as long as the ground in its row, which is one spacing wide, so at a slanting side it
    runs a little over the edge. The rows are centred on the ground, or with a `shift` of -1 or 1
    flush with one side.
    """
    across = np.array([-along[1], along[0]])
    sides = np.stack(outline, axis=1)
    u, v = sides @ along, sides @ across
    low, width = v.min(), np.ptp(v)
    count = max(math.ceil(min((width - 2 * _GRAZE) / spacing, 1e15)), 1)
    limits.refuse_above(limits.LINE_EDGES, count, "survey lines")
    base = low - (count * spacing - width) * (1 - shift) / 2
    v = (v - base) / spacing
    graze = min(_GRAZE, width / 4) / spacing

    row, side_u, side_v = _sides_by_row(u, v, count, graze)
    crossed_row, spans = _middle_spans(row, side_u, side_v)
    middle = np.repeat(crossed_row[:, None] + 0.5, 2, axis=1)
    row, first, last, least, most = _merged(
        np.concatenate([row, crossed_row]),
        np.concatenate([side_u, spans]),
        np.concatenate([side_v, middle]),
        spacing,
    )
    # Where the middle of a row misses the ground, the lane moves over to it.
    offset = np.where((least <= row + 0.5) & (row + 0.5 <= most), row + 0.5, (least + most) / 2)
    is_back = row % 2 == 1
    ends = np.column_stack([np.where(is_back, last, first), np.where(is_back, first, last)])
    lanes = ends[..., None] * along + (base + offset * spacing)[:, None, None] * across
    order = np.lexsort((np.where(is_back, -first, first), row))
    return np.asarray(lanes[order][(last - first)[order] > 1e-3])


def _sides_by_row(u: Floats, v: Floats, count: int, graze: float) -> tuple[Ints, Floats, Floats]:
    """Cuts the sides at the borders of the rows. `v` is in rows, and `u` along them."""
    first = np.maximum(np.floor(v.min(axis=1) + graze), 0).astype(np.int64)
    last = np.minimum(np.ceil(v.max(axis=1) - graze), count).astype(np.int64)
    rows = np.maximum(last - first, 0)
    limits.refuse_above(50 * limits.LINE_EDGES, int(rows.sum() - len(rows)) // 2, "survey lines")
    side = np.repeat(np.arange(len(rows)), rows)
    row = first[side] + np.arange(len(side)) - (np.cumsum(rows) - rows)[side]
    u, v = u[side], v[side]
    inside = np.clip(v, row[:, None], row[:, None] + 1)
    rise = v[:, 1:] - v[:, :1]
    slope = np.divide(u[:, 1:] - u[:, :1], rise, out=np.zeros_like(rise), where=rise != 0)
    return row, u + (inside - v) * slope, inside


def _middle_spans(row: Ints, u: Floats, v: Floats) -> tuple[Ints, Floats]:
    """Returns the stretches in which the middle line of a row is over the ground."""
    above = v > row[:, None] + 0.5
    crosses = above[:, 0] != above[:, 1]
    row, u, v = row[crosses], u[crosses], v[crosses]
    at = u[:, 0] + (u[:, 1] - u[:, 0]) * (row + 0.5 - v[:, 0]) / (v[:, 1] - v[:, 0])
    order = np.lexsort((at, row))
    return row[order][::2], at[order].reshape(-1, 2)


def _merged(
    row: Ints, u: Floats, v: Floats, gap: float
) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """Joins the spans of a row that are under `gap` apart. Returns the row and bounds of each."""
    first, last = u.min(axis=1), u.max(axis=1)
    order = np.lexsort((first, row))
    row, first, last, v = row[order], first[order], last[order], v[order]
    # Laid end to end, the rows need only one running maximum.
    ahead = row * (np.ptp(u) + 2 * gap)
    reached = np.maximum.accumulate(last + ahead)
    begins = np.flatnonzero(np.append(True, (first + ahead)[1:] >= reached[:-1] + gap))
    return (
        row[begins],
        first[begins],
        np.maximum.reduceat(last, begins),
        np.minimum.reduceat(v.min(axis=1), begins),
        np.maximum.reduceat(v.max(axis=1), begins),
    )
