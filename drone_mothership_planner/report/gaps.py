"""Draws each area, and what a plan leaves uncovered of areas and of lines."""

from collections.abc import Sequence
from typing import Any

import shapely
from bokeh.models import ColumnDataSource

from drone_mothership_planner.model.colours import NO_FLY, SERVED
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.world.areas.coverage import Coverage, scanned_paths, unflown
from drone_mothership_planner.world.projection import Projection


def draw_areas(
    plot: Any, canvas: Canvas, frame: Projection, areas: Sequence[Coverage]
) -> list[Any]:
    """Returns the renderers of the areas' ground, and of what is not covered."""

    def source(name: str, shapes: list[tuple[shapely.Geometry, str]]) -> ColumnDataSource:
        rings = [
            [
                [canvas.points(frame.to_positions(ring.coords)) for ring in shapely.get_rings(part)]
                for part in shapely.get_parts(shape)
                if part.area
            ]
            for shape, _ in shapes
        ]
        columns: dict[str, Any] = {
            key: [[[ring[:, axis] for ring in part] for part in shape] for shape in rings]
            for axis, key in enumerate(("xs", "ys"))
        }
        return ColumnDataSource(columns | {"text": [text for _, text in shapes]}, name=name)

    if not areas:
        return []
    ground = [(own.ground, f"area {own.target.id}: {own.share:.1%} covered") for own in areas]
    missed = [
        (own.missed, f"not covered: {own.missed.area:,.0f} m² of {own.target.id}")
        for own in areas
        if own.missed.area
    ]
    return [
        plot.multi_polygons(
            "xs", "ys", source=source("areas", ground), color=SERVED, fill_alpha=0.12
        ),
        plot.multi_polygons(
            "xs",
            "ys",
            source=source("not covered", missed),
            color=NO_FLY,
            fill_alpha=0.25,
            hatch_pattern="x",
            hatch_color=NO_FLY,
            hatch_alpha=0.6,
        ),
    ]


def draw_lines(plot: Any, canvas: Canvas, mission: Mission, plan: Plan) -> list[Any]:
    """Draws the targets' lines, with the stretches that are not flown of those unserved in red."""
    unserved, frame = {entry.target for entry in plan.unserved}, Projection.of(mission)
    scans = scanned_paths(plan.sorties, frame)
    flown: list[Any] = []
    missed: list[Any] = []
    for target in (own for own in mission.targets if own.lines and not own.area):
        if target.id in unserved:
            flown += map(frame.to_positions, scans.get(target.id, []))
            missed += unflown(target, scans.get(target.id, []), frame)
        else:
            flown += target.lines or ()
    return [
        plot.line(*canvas.lines(lines).T, name=name, color=colour, width=7, alpha=0.22)
        for lines, name, colour in ((flown, "lines", SERVED), (missed, "lines not flown", NO_FLY))
    ]
