"""The polygons, without holes, that make up a circle, a corridor or an area."""

from collections.abc import Iterator

import numpy as np
import shapely

from drone_mothership_planner.formats.circles import circle
from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.properties import is_number, unit_key
from drone_mothership_planner.formats.surroundings import Surroundings
from drone_mothership_planner.numerics.arrays import Floats

# A radius below this, with no unit, may be in kilometres or nautical miles.
_LEAST_PLAIN_RADIUS = 10.0


def radius_of(feature: Feature, source: Source) -> float | None:
    """Returns the metres round a point or a line that are the zone, if it has any."""
    own = source.settings_of(feature).get("radius")
    stated = (feature.volume or {}).get("radius")
    radius = next((r for r in (stated, own, source.entry.radius) if r is not None), None)
    if radius is None or feature.shape == "polygon":
        return None
    if not is_number(radius) or not 0 < radius < 1e6:
        raise source.fault(
            feature.where, f"its radius should be metres above 0, not {radius!r:.40}"
        )
    is_plain = "radius" in feature.properties and not unit_key("radius", feature.properties)
    if stated is None and is_plain and source.is_geographic and radius < _LEAST_PLAIN_RADIUS:
        raise source.fault(
            feature.where,
            f"a `radius` of {radius:g} may not be metres; name it `radius_m`, `radius_km` or `radius_nm`",
        )
    return float(radius)


def outlines_of(feature: Feature, kind: str, source: Source) -> list[list[RawPosition]]:
    """Returns the rings that make up a zone, which have no holes."""
    radius, first = radius_of(feature, source), feature.parts[0][0]
    if radius and feature.shape == "point":
        return circle("", feature.where, first, radius, kind, source).parts
    if not radius and len(feature.parts) == 1:
        return feature.parts
    around = source.context.surroundings() or Surroundings.about(first)
    if radius:
        # Square ends and mitred bends hold all that is within the radius, with few vertices.
        style = (
            {"cap_style": "square", "join_style": "mitre", "mitre_limit": 2}
            if kind == "no_fly"
            else {"quad_segs": 4}
        )
        area = (
            shapely.LineString(around.plane(feature.parts[0]))
            .buffer(radius, **style)
            .simplify(1e-3)
        )
        outer, holes = (
            np.array(area.exterior.coords),
            [np.array(own.coords) for own in area.interiors],
        )
    else:
        outer, *holes = map(around.plane, feature.parts)
    if holes and kind == "keep_in":
        raise source.fault(
            feature.where, "a keep-in zone cannot have a hole; add a no-fly zone there"
        )
    work = shapely.multipoints(around.points)
    used = [own for own in holes if len(own) > 3 and shapely.Polygon(own).intersects(work)]
    if len(used) < len(holes):
        source.notify(
            f"{source.path}, {feature.where}: holes in which the mission has nothing to do count as "
            "part of the no-fly zone"
        )
    if not used:
        return [around.positions(outer)] if radius else feature.parts[:1]
    return [around.positions(own) for own in _without_holes(outer, used, feature.where, source)]


def _without_holes(
    outer: Floats, holes: list[Floats], where: str, source: Source
) -> Iterator[Floats]:
    """Cuts a polygon into strips through its holes. They overlap, so that no crack lies between them."""
    if len(outer) < 4 or not (area := shapely.Polygon(outer, holes)).is_valid:
        raise source.fault(where, "its polygon crosses itself or has no area")
    west, south, east, north = area.bounds
    cuts = sorted({float(own[:, 0].min() + own[:, 0].max()) / 2 for own in holes})
    overlap = min(1.0, *(float(np.ptp(own[:, 0])) / 4 for own in holes))
    for left, right in zip([west, *cuts], [*cuts, east], strict=True):
        strip = area & shapely.box(left - overlap, south - 1, right + overlap, north + 1)
        yield from (
            np.array(own.exterior.coords) for own in shapely.get_parts(strip) if own.area > 0
        )
