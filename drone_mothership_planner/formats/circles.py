"""A zone's circle as a polygon."""

import math

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.world.projection import Projection

CIRCLE_CORNERS = 32


def circle(
    name: str, where: str, centre: RawPosition, radius: float, kind: str, source: Source
) -> Feature:
    """Returns a polygon that errs on the safe side: round a no-fly circle, inside a keep-in one."""
    is_angle = "lat" in centre
    frame = Projection(source.read_as(LatLon, centre, where) if is_angle else None)
    x, y = (0.0, 0.0) if is_angle else (centre["x"], centre["y"])
    if not 0 < radius < 1e6:
        raise source.fault(
            where, f"a circle's radius should be above 0 and under 1,000 km, not {radius}"
        )
    radius /= math.cos(math.pi / CIRCLE_CORNERS) if kind == "no_fly" else 1
    angles = (2 * math.pi * corner / CIRCLE_CORNERS for corner in range(CIRCLE_CORNERS))
    ring = frame.to_positions(
        [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
    )
    return Feature(where, "polygon", [[dict(point) for point in ring]], {"id": name, "kind": kind})
