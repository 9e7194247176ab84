"""Keeps the lanes of a mission's areas in step with its zones and structures."""

import functools

import shapely

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Area, Target
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.closed_air import ClosedAir
from drone_mothership_planner.world.areas.ground import LAID_REACH, frame_of, ground_of, uncovered
from drone_mothership_planner.world.areas.lanes import (
    OPENED_REACH,
    Lines,
    as_lines,
    lanes_of,
    lanes_round,
)
from drone_mothership_planner.world.areas.released import released_lanes
from drone_mothership_planner.world.projection import Projection

# A replan builds its world anew, and mostly from the same areas and zones.
_REMEMBERED = 4096


def with_fitted_lanes(mission: Mission, keeps_coverage: bool = False) -> Mission:
    """Lays new lanes for each area whose own enter closed air, or miss ground that is open.

    Where closed air leaves less than a `coverage`, all the rest is asked for instead. With
    `keeps_coverage`, as on opening a file, such a target stays as it is, and so does a sliver.
    """
    if not any(target.area for target in mission.targets):
        return mission
    frame = Projection.of(mission)
    air = ClosedAir(mission, frame)
    targets, edges = [], 0
    reach = OPENED_REACH if keeps_coverage else LAID_REACH + 1e-3
    for target in mission.targets:
        try:
            fitted = _fitted(target, air, frame, reach) if target.area else target
        except InvalidInputError as error:
            raise type(error)(f"target {target.id}: {error}") from None
        targets.append(target if keeps_coverage and fitted.coverage != target.coverage else fitted)
        edges += targets[-1].edge_count
        limits.refuse_above(limits.LINE_EDGES, edges, "edges of lines")
    return mission if tuple(targets) == mission.targets else mission.replace(targets=targets)


def with_released_lanes(mission: Mission) -> Mission:
    """Returns the mission as release 1.0 read it: with plain lines for each area."""
    targets = []
    for target in mission.targets:
        lines = target.area and released_lines(target.area)
        targets.append(target.replace(lines=lines, area=None) if lines else target)
    return mission.replace(targets=targets)


def released_lines(area: Area) -> Lines:
    frame = frame_of(area)
    lanes = released_lanes(area, frame)
    return as_lines(lanes, frame) if lanes else ()


def closed_to(target: Target, air: ClosedAir, frame: Projection) -> shapely.Geometry:
    """Returns the closed air in and round an area, with the clearance that its lanes keep."""
    assert target.area
    around = ground_of(target.area, frame).envelope.buffer(
        4 * target.area.spacing + 10, quad_segs=1
    )
    closed = shapely.union_all([shapely.Polygon(), *air.causes(target, around).values()])
    return closed.buffer(_clearance(frame), join_style="mitre", mitre_limit=2)


def _clearance(frame: Projection) -> float:
    return 0.5 if frame.centre else 0.05


def _fitted(target: Target, air: ClosedAir, frame: Projection, reach: float) -> Target:
    assert target.area
    assert target.lines
    closed = closed_to(target, air, frame)
    if frame.centre and not closed.is_empty:
        own = frame_of(target.area)

        def moved(points: Floats) -> Floats:
            return own.to_plane(frame.to_positions(points))

        closed = shapely.make_valid(shapely.transform(closed, moved))
    lines, is_share_kept = _fitted_lines(target.area, target.lines, target.coverage, closed, reach)
    if lines == target.lines:
        return target
    coverage = target.coverage if is_share_kept else 1.0
    return target.replace(lines=lines, area=target.area, coverage=coverage)


@functools.lru_cache(_REMEMBERED)
def _fitted_lines(
    area: Area, lines: Lines, coverage: float, closed: shapely.Geometry, reach: float
) -> tuple[Lines, bool]:
    """Returns the lanes, and whether there is still room to choose a `coverage` among them."""
    frame = frame_of(area)
    paths = [frame.to_plane(line) for line in lines]
    lanes = shapely.MultiLineString(paths)
    barred = (lanes & closed.buffer(-_clearance(frame) / 2, join_style="mitre")).length
    is_flyable = barred <= (1 - coverage) * lanes.length * (1 - 1e-3)
    missed = uncovered(ground_of(area, frame) - closed, paths, area.spacing, reach)
    if is_flyable and missed.is_empty:
        return lines, True
    if closed.is_empty:
        return lanes_of(area, LAID_REACH), True
    laid = lanes_round(area, frame, closed)
    # An area with no open ground keeps its lanes, and is then out of reach like any other line.
    return (as_lines(laid, frame), is_flyable) if laid else (lines, True)
