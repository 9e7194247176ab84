"""Passes along the edge of a hole or a zone, for the ground that lanes which stop there miss."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.ground import LAID_REACH, uncovered

# In spacings: the step between samples, how far a pass may straighten a curve, and the longest
# stretch that it flies for nothing rather than break off.
_STEP, _STRAIGHTENING, _BRIDGED = 0.1, 0.06, 3.0


def edge_passes(
    ground: shapely.Geometry, air: shapely.Geometry, lanes: list[Floats], spacing: float
) -> list[Floats]:
    """Returns paths within `air` that cover the ground which the lanes do not.

    Lanes that were laid over all the ground and then clipped to the air miss only points within
    half a spacing of its edge.
    """
    gaps = uncovered(ground, lanes, spacing, LAID_REACH)
    if gaps.is_empty:
        return []
    slack = _STRAIGHTENING * spacing
    straightened = air.buffer(-1.1 * slack, join_style="mitre").simplify(slack) & air
    passes: list[Floats] = []
    for edge in (straightened, air):
        if not gaps.is_empty and edge.area:
            found = _passes_by(gaps, edge, spacing)
            gaps, passes = uncovered(gaps, found, spacing, LAID_REACH), passes + found
    return passes


def _passes_by(gaps: shapely.Geometry, air: shapely.Geometry, spacing: float) -> list[Floats]:
    """Returns the stretches of the air's edge that are nearest to the gaps."""
    step = _STEP * spacing
    beside = air.boundary & gaps.buffer(_BRIDGED * spacing / 2, quad_segs=2)
    edges = [own for own in shapely.get_parts(beside) if own.length > 0]
    if not edges:
        return []
    edges = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(edges)))
    samples, owner = shapely.get_coordinates(shapely.segmentize(edges, step), return_index=True)
    rim = shapely.get_coordinates(shapely.segmentize(gaps, step))
    away, nearest = KDTree(samples).query(rim)
    nearest = np.unique(nearest[away < 0.6 * spacing])
    passes = []
    for number in np.unique(owner[nearest]):
        edge, own = edges[number], samples[nearest[owner[nearest] == number]]
        marks = np.sort(shapely.line_locate_point(edge, shapely.points(own)))
        for run in np.split(marks, np.flatnonzero(np.diff(marks) > _BRIDGED * spacing) + 1):
            path = substring(edge, max(run[0] - step, 0.0), min(run[-1] + step, edge.length))
            passes.append(shapely.get_coordinates(path.simplify(1e-4)))
    return passes
