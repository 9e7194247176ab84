"""The lanes that cover an area."""

from collections.abc import Sequence

import numpy as np
import shapely

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.places import Area
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.edge_passes import edge_passes
from drone_mothership_planner.world.areas.ground import (
    LAID_REACH,
    frame_of,
    ground_of,
    holes_of,
    uncovered,
)
from drone_mothership_planner.world.areas.parts import Layout
from drone_mothership_planner.world.areas.released import direction_of, released_lanes
from drone_mothership_planner.world.areas.rows import Outline, flying_cost
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

Lines = tuple[tuple[Position, ...], ...]
# Lanes that do the job stay, so that flights can be compared, unless others save this share of the
# flight: those of release 1.0, and those that a zone only shortens.
_WORTH_A_CHANGE, _WORTH_LAYING_ANEW = 0.05, 0.12
# A clipped lane shorter than this many spacings is left to a pass along the edge.
_STUB = 0.1
# A mission opens with the lanes of release 1.0 if they miss only a sliver. Planning lays those anew.
OPENED_REACH = 1.04


def lanes_of(area: Area, reach: float = OPENED_REACH) -> Lines:
    """Returns lines that have every point of the area within `reach` half spacings."""
    frame = frame_of(area)
    if not (laid := _open_lanes(area, frame, reach)):
        raise InvalidInputError("it is too small for a lane; give a `position` instead")
    return as_lines(laid, frame)


def lanes_round(area: Area, frame: Projection, closed: shapely.Geometry) -> list[Floats]:
    """Returns lines that cover the area's ground outside `closed`, and keep out of that and the holes."""
    ground, barred = ground_of(area, frame) - closed, closed | holes_of(area, frame)
    if not ground.area:
        return []
    straight = [lane for lane in _open_lanes(area, frame, LAID_REACH) if len(lane) == 2]
    clipped = _kept_out(straight, ground, barred, area.spacing)
    anew = _laid(area, ground, barred)
    return anew if _cost(anew, area) < (1 - _WORTH_LAYING_ANEW) * _cost(clipped, area) else clipped


def _open_lanes(area: Area, frame: Projection, reach: float) -> list[Floats]:
    ground = ground_of(area, frame)
    laid, released = _laid(area, ground, holes_of(area, frame)), released_lanes(area, frame)
    is_as_good = released and (1 - _WORTH_A_CHANGE) * _cost(released, area) <= _cost(laid, area)
    is_kept = is_as_good and uncovered(ground, released, area.spacing, reach).is_empty
    return released if is_kept else laid


def _laid(area: Area, ground: shapely.Geometry, barred: shapely.Geometry) -> list[Floats]:
    def towards(along: Floats | None) -> list[Floats]:
        lanes = Layout(area.spacing, along).lanes(ground)
        limits.refuse_above(limits.LINE_EDGES, len(lanes), "survey lines")
        return _kept_out(list(lanes), ground, barred, area.spacing)

    if area.bearing is not None:
        return towards(direction_of(area.bearing))
    options = [towards(None)]
    # Lanes that run along a barred edge, or square to it, need no pass there.
    sides = Outline.of(barred & ground.buffer(area.spacing / 100, quad_segs=1))
    if len(steps := sides.heads - sides.tails) and lengths(steps).max() > 3 * area.spacing:
        east, north = steps[lengths(steps).argmax()] / lengths(steps).max()
        options += [towards(np.array(along)) for along in ((east, north), (-north, east))]
    return min(options, key=lambda lanes: round(_cost(lanes, area), 3))


def _kept_out(
    lanes: list[Floats], ground: shapely.Geometry, barred: shapely.Geometry, spacing: float
) -> list[Floats]:
    """Clips the lanes, and adds passes for the ground that they then miss."""
    if barred.is_empty:
        return lanes
    lanes = _clipped(lanes, barred, _STUB * spacing)
    air = ground.envelope.buffer(3 * spacing, join_style="mitre").difference(barred)
    return lanes + edge_passes(ground, air, lanes, spacing)


def as_lines(paths: Sequence[Floats], frame: Projection) -> Lines:
    positions = iter(frame.to_positions(np.concatenate(paths)))
    return tuple(tuple(next(positions) for _ in path) for path in paths)


def _clipped(lanes: list[Floats], barred: shapely.Geometry, shortest: float) -> list[Floats]:
    shapely.prepare(barred)
    kept = []
    for lane in lanes:
        if not barred.intersects(line := shapely.LineString(lane)):
            kept.append(lane)
            continue
        parts = [p for p in shapely.get_parts(line.difference(barred)) if p.length > shortest]
        kept += [shapely.get_coordinates(part)[[0, -1]] for part in parts]
    return kept


def _cost(lines: Sequence[Floats], area: Area) -> float:
    metres = sum(float(lengths(np.diff(line, axis=0)).sum()) for line in lines)
    return flying_cost(metres, len(lines), area.spacing)
