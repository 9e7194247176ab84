"""An area's ground, and the part of it that some lines leave uncovered."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Area
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection

# In half spacings, how far from a lane ground may be: when lanes are laid, and when they are judged,
# perhaps in another projection. Both allow only for rounding.
LAID_REACH, REACH = 1.001, 1.01
# Of the square of the spacing: a patch under this size is rounding.
_SPECK = 1e-5


def frame_of(area: Area) -> Projection:
    if len({type(point) for ring in (area.polygon, *area.holes) for point in ring}) > 1:
        raise InvalidInputError("its positions are of two kinds")
    return Projection.about(area.polygon[0], area.polygon)


def holes_of(area: Area, frame: Projection) -> shapely.Geometry:
    holes = [shapely.Polygon(frame.to_plane(hole)) for hole in area.holes]
    for number, hole in enumerate(holes):
        if not hole.is_valid:
            raise InvalidInputError(f"`holes[{number}]` crosses itself or has no area")
    return shapely.union_all(holes) if holes else shapely.Polygon()


def ground_of(area: Area, frame: Projection) -> shapely.Geometry:
    """Returns the polygon less its holes, which may overlap each other and its edge."""
    outline = shapely.Polygon(frame.to_plane(area.polygon))
    if not outline.is_valid or not 0 < outline.area < math.inf:
        raise InvalidInputError("its polygon crosses itself or has no area")
    ground = outline.difference(holes_of(area, frame)) if area.holes else outline
    if not ground.area:
        raise InvalidInputError("its holes leave nothing of its polygon")
    return ground


def patches_of(shape: shapely.Geometry, spacing: float) -> list[shapely.Polygon]:
    """Returns the polygons of a shape, but for specks."""
    least = min(_SPECK * spacing**2, shape.area / 1000)
    return [part for part in shapely.get_parts(shape) if part.area > least]


def uncovered(
    ground: shapely.Geometry, lines: Sequence[Floats], spacing: float, reach: float = REACH
) -> shapely.Geometry:
    """Returns the ground that is further than `reach` half spacings from every line."""
    if not len(lines):
        return ground
    owners = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    paths = shapely.linestrings(np.concatenate(lines), indices=owners)
    swaths = shapely.union_all(shapely.buffer(paths, reach * spacing / 2, quad_segs=16))
    least = min(_SPECK * spacing**2, ground.area / 1000)
    gaps = shapely.get_parts(ground.difference(swaths))
    return shapely.MultiPolygon([gap for gap in gaps if gap.area > least])
