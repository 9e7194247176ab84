"""Puts the page together."""

from pathlib import Path
from typing import Any

import jinja2
from bokeh.embed import components
from bokeh.resources import Resources

from drone_mothership_planner.check import require_valid
from drone_mothership_planner.formats.events import events_of, stops_of
from drone_mothership_planner.formats.files import AnyPath, write_atomically
from drone_mothership_planner.model.colours import vehicle_colours
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import LatLon, Position
from drone_mothership_planner.model.wording import clock, counted, some_of
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.charts import time_charts
from drone_mothership_planner.report.facts import headline_figures, sortie_rows, tracks
from drone_mothership_planner.report.map_plot import OPEN_STREET_MAP, map_plot
from drone_mothership_planner.report.profile_plot import profile_data, profile_plot
from drone_mothership_planner.report.profiles import profiles_of
from drone_mothership_planner.report.relief import relief_of
from drone_mothership_planner.report.tiles import check_tiles
from drone_mothership_planner.world.areas.coverage import coverages
from drone_mothership_planner.world.projection import Projection


def write_report(
    mission: Mission, plan: Plan, path: AnyPath, *, title: str = "Mission", tiles: str | None = None
) -> None:
    """Writes one HTML file that needs no network. `tiles` is a URL with {z}, {x} and {y}, or `none`."""
    check_tiles(tiles)
    require_valid(mission, plan)
    canvas, events = Canvas(mission), events_of(mission, plan)
    stops = stops_of(mission, events)
    timeline, batteries = time_charts(mission, plan, events)
    profiles, relief = profiles_of(mission, plan), relief_of(mission, plan, canvas)
    colours = vehicle_colours(mission)
    tiles = None if tiles == "none" else tiles or OPEN_STREET_MAP
    charts = {"timeline": timeline, "batteries": batteries}
    areas = list(coverages(mission, plan.sorties, Projection.of(mission)))
    charts["map"] = map_plot(mission, plan, stops, canvas, tiles, relief, areas)
    if profiles:
        charts["profile"] = profile_plot()
    script, plots = components(charts)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters |= {
        "clock": clock,
        "counted": counted,
        "some_of": some_of,
        "spelled": _spelled,
    }
    motion: dict[str, Any] = {"tracks": tracks(mission, plan, canvas), "stretch": canvas.stretch}
    motion["sorties"] = [[sortie.start, sortie.end] for sortie in plan.sorties]
    motion["profiles"] = [profile_data(own, colours[own.sortie.drone]) for own in profiles]
    page = templates.get_template("page.html").render(
        title=title,
        mission=mission,
        plan=plan,
        colours=colours,
        figures=headline_figures(mission, plan, profiles, areas),
        areas=areas,
        sorties=sortie_rows(mission, plan, stops, profiles),
        profiles=profiles,
        relief=relief,
        stops=stops,
        motion=motion,
        bokeh=Resources(mode="inline", components=["bokeh"], log_level="warn").render_js(),
        script=script,
        plots=plots,
    )
    write_atomically(Path(path), page)


def _spelled(position: Position) -> str:
    if isinstance(position, LatLon):
        return f"{position.lat:.5f}, {position.lon:.5f}"
    return f"x {position.x:.0f}, y {position.y:.0f}"
