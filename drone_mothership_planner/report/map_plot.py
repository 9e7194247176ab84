"""The map. Models with a `name` are those that the page's script changes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, WMTSTileSource
from bokeh.plotting import figure

from drone_mothership_planner.formats.plan_facts.events import Stop
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.colours import (
    NO_FLY,
    UNUSED,
    WIRE,
    vehicle_colours,
    zone_colour,
)
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.gaps import draw_areas, draw_lines
from drone_mothership_planner.report.relief import Relief, draw_relief
from drone_mothership_planner.report.tiles import OPEN_STREET_MAP
from drone_mothership_planner.world.areas.coverage import Coverage
from drone_mothership_planner.world.projection import Projection

_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_MOST_LABELS = 150


def map_plot(
    mission: Mission,
    plan: Plan,
    stops: Sequence[Stop],
    canvas: Canvas,
    tiles: str | None,
    relief: Relief | None,
    areas: Sequence[Coverage],
) -> Any:
    plot: Any = figure(
        name="map",
        sizing_mode="stretch_both",
        match_aspect=True,
        tools="pan,wheel_zoom,reset,save",
        active_scroll="wheel_zoom",
        toolbar_location="right",
        background_fill_color="#f7f8fa",
    )
    plot.toolbar.logo = None
    plot.toolbar.active_scroll.zoom_on_axis = False
    plot.axis.visible = plot.grid.visible = False
    if tiles and canvas.has_tiles:
        source = WMTSTileSource(
            url=tiles, attribution=_CREDIT * (tiles == OPEN_STREET_MAP), max_zoom=19
        )
        plot.add_tile(source, name="tiles", visible=False, alpha=0.55)
    if relief:
        draw_relief(plot, relief)
    drawing = _Drawing(plot, canvas)
    drawing.surroundings(mission)
    framed = [
        *drawing.areas(mission, areas),
        *drawing.targets(mission, plan),
        *drawing.routes(mission, plan),
    ]
    drawing.stops(mission, stops)
    drawing.vehicles(mission)
    plot.x_range.renderers = plot.y_range.renderers = framed
    return plot


class _Drawing:
    def __init__(self, plot: Any, canvas: Canvas) -> None:
        self._plot, self._canvas = plot, canvas

    def surroundings(self, mission: Mission) -> None:
        for zone in mission.zones:
            x, y = self._canvas.points(zone.polygon).T
            colour, fill = zone_colour(zone), 0.18 * (zone.kind == "no_fly")
            text = f"{zone.kind.replace('_', '-')} zone {zone.id}"
            if zone.applies_to == "mothership":
                side = "out of" if zone.kind == "no_fly" else "within"
                text = f"the mothership keeps {side} zone {zone.id}"
            elif zone.applies_to == "all":
                text += ", for the mothership too"
            if zone.floor:
                # Drones may pass under it, which must not look like a fault.
                fill, text = fill / 3, f"{text}, from {zone.floor:g} m above the ground"
            source = ColumnDataSource({"xs": [x], "ys": [y], "text": [text]})
            drawn = self._plot.patches(
                "xs",
                "ys",
                source=source,
                color=colour,
                fill_alpha=fill,
                line_dash="solid" if zone.applies_to == "mothership" else "dashed",
            )
            self._explain(*[drawn] * bool(fill))
        path = mission.mothership.path
        roads = self._canvas.lines(
            [*(road.path for road in mission.roads), *([path] if path else [])]
        )
        self._plot.line(*roads.T, color=UNUSED, alpha=0.55, width=1)
        if mission.wires:
            wires = self._canvas.lines([wire.path for wire in mission.wires])
            self._plot.line(*wires.T, color=WIRE, width=1.5, line_dash="dotted")
        places = [(own.position, f"location {own.id}") for own in mission.locations]
        self._marks(places, marker="square", size=7, fill_color="white", line_color=UNUSED)

    def areas(self, mission: Mission, areas: Sequence[Coverage]) -> list[Any]:
        drawn = draw_areas(self._plot, self._canvas, Projection.of(mission), areas)
        self._explain(*drawn)
        return drawn

    def targets(self, mission: Mission, plan: Plan) -> list[Any]:
        reasons = {own.target: own.reason for own in plan.unserved}
        colours = vehicle_colours(mission)
        served = {p.target: (mission.mothership.id, p.arrive) for p in plan.mothership}
        served |= {p.target: (s.drone, p.arrive) for s in plan.sorties for p in s.waypoints}
        drawn = draw_lines(self._plot, self._canvas, mission, plan)
        done = [
            (t.position, t.id, *served[t.id])
            for t in mission.targets
            if t.position and t.id in served
        ]
        clock = partial(clock_text, mission.start_time)
        marks = [(position, f"{name}: {by} at {clock(time)}") for position, name, by, time in done]
        size = 7 if len(marks) < 200 else 5
        drawn.append(
            self._marks(
                marks,
                [colours[by] for _, _, by, _ in done],
                size=size,
                fill_color="colour",
                line_color="white",
                line_width=0.5,
            )
        )
        missed: list[tuple[Position, str]] = []
        landmarks: list[tuple[Position, str]] = []
        for own in mission.targets:
            if own.position and own.id in reasons:
                mark = own.position, f"{own.id}: {reasons[own.id]}"
                (landmarks if own.is_landmark else missed).append(mark)
        drawn.append(self._marks(landmarks, size=5, color=UNUSED))
        return [*drawn, self._marks(missed, marker="x", size=7, color=NO_FLY, line_width=1.5)]

    def routes(self, mission: Mission, plan: Plan) -> list[Any]:
        colours = vehicle_colours(mission)
        paths = [self._canvas.points([p.position for p in s.waypoints]) for s in plan.sorties]
        columns = {
            "xs": [path[:, 0] for path in paths],
            "ys": [path[:, 1] for path in paths],
            "colour": [colours[sortie.drone] for sortie in plan.sorties],
            "alpha": [0.85] * len(paths),
            "width": [1.5] * len(paths),
        }
        track = self._canvas.points([point.position for point in plan.mothership])
        return [
            self._plot.multi_line(
                "xs",
                "ys",
                source=ColumnDataSource(columns, name="sorties"),
                line_color="colour",
                line_alpha="alpha",
                line_width="width",
            ),
            self._plot.line(
                *track.T, color=colours[mission.mothership.id], width=3, line_join="round"
            ),
        ]

    def stops(self, mission: Mission, stops: Sequence[Stop]) -> None:
        at: dict[Position, list[Stop]] = {}
        clock = partial(clock_text, mission.start_time)
        for stop in stops:
            at.setdefault(stop.position, []).append(stop)
        marks = [
            (place, "; ".join(f"stop {s.number} at {clock(s.begin)}: {s.work}" for s in own[:8]))
            for place, own in at.items()
        ]
        colour = vehicle_colours(mission)[mission.mothership.id]
        is_labelled = len(at) <= _MOST_LABELS
        self._marks(
            marks,
            size=16 if is_labelled else 5,
            fill_color="white",
            line_color=colour,
            line_width=1.5,
        )
        if is_labelled:
            numbers = [str(own[0].number) for own in at.values()]
            self._label(
                list(at),
                numbers,
                text_align="center",
                text_baseline="middle",
                text_font_size="10px",
            )
            again = {place: own[1:] for place, own in at.items() if own[1:]}
            later = ["also " + some_of([str(s.number) for s in own], 5) for own in again.values()]
            self._label(
                list(again),
                later,
                y_offset=23,
                text_align="center",
                text_font_size="10px",
                background_fill_color="white",
                background_fill_alpha=0.8,
            )
        ship = mission.mothership
        ends = {
            mission.end: "end",
            ship.start: "start and end" if ship.start == mission.end else "start",
        }
        self._label(
            list(ends),
            list(ends.values()),
            x_offset=12,
            y_offset=-8,
            text_font_size="12px",
            background_fill_color="white",
            background_fill_alpha=0.8,
        )

    def vehicles(self, mission: Mission) -> None:
        colours = vehicle_colours(mission)
        count = len(colours)
        columns = {
            "x": np.full(count, np.nan),
            "y": np.full(count, np.nan),
            "colour": list(colours.values()),
            "marker": ["square", *["triangle"] * (count - 1)],
        }
        source = ColumnDataSource(columns, name="vehicles")
        self._plot.scatter(
            "x",
            "y",
            source=source,
            marker="marker",
            size=17,
            fill_color="colour",
            line_color="white",
            line_width=2,
        )

    def _marks(
        self, marks: Sequence[tuple[Position, str]], colours: Sequence[str] = (), **style: Any
    ) -> Any:
        x, y = self._canvas.points([position for position, _ in marks]).T
        columns = {
            "x": x,
            "y": y,
            "text": [text for _, text in marks],
            "colour": list(colours) or [""] * len(x),
        }
        drawn = self._plot.scatter("x", "y", source=ColumnDataSource(columns), **style)
        self._explain(drawn)
        return drawn

    def _label(self, positions: Sequence[Position], words: list[str], **style: Any) -> None:
        self._plot.text(
            *self._canvas.points(positions).T,
            text=words,
            text_color="#1d2330",
            text_font_style="bold",
            **style,
        )

    def _explain(self, *drawn: Any) -> None:
        if not self._plot.select(HoverTool):
            self._plot.add_tools(HoverTool(renderers=[], tooltips="@text", visible=False))
        hover = self._plot.select_one({"type": HoverTool})
        hover.renderers = [*hover.renderers, *drawn]
