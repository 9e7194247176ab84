"""Puts the page together."""

from pathlib import Path
from typing import Any

from bokeh.embed import components

from drone_mothership_planner.check import require_valid
from drone_mothership_planner.formats.files import AnyPath, write_atomically
from drone_mothership_planner.formats.plan_facts.events import events_of, stops_of
from drone_mothership_planner.formats.plan_facts.link_words import HIDDEN_MEANS, antenna_of
from drone_mothership_planner.formats.plan_facts.pack_log import pack_log
from drone_mothership_planner.formats.plan_facts.tally import tally_of
from drone_mothership_planner.model.colours import vehicle_colours
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.charts import axis_offset, time_charts
from drone_mothership_planner.report.facts import (
    briefing,
    headline_figures,
    link_headlines,
    sortie_rows,
    tracks,
)
from drone_mothership_planner.report.map_plot import map_plot
from drone_mothership_planner.report.profile_plot import profile_data, profile_plot
from drone_mothership_planner.report.profiles import profiles_of
from drone_mothership_planner.report.relief import relief_of
from drone_mothership_planner.report.sheet import sheet_lines
from drone_mothership_planner.report.sketch import sketch_of
from drone_mothership_planner.report.templates import template
from drone_mothership_planner.report.tiles import tile_url
from drone_mothership_planner.world.areas.coverage import coverages
from drone_mothership_planner.world.link_figures import link_figures
from drone_mothership_planner.world.projection import Projection


def write_report(
    mission: Mission, plan: Plan, path: AnyPath, *, title: str = "Mission", tiles: str | None = None
) -> None:
    """Writes one HTML file that needs no network. `tiles` is a URL with {z}, {x} and {y}, or `none`."""
    tiles = tile_url(tiles)
    require_valid(mission, plan)
    canvas, events = Canvas(mission), events_of(mission, plan)
    stops = stops_of(mission, events)
    timeline, batteries = time_charts(mission, plan, events)
    profiles, relief = profiles_of(mission, plan), relief_of(mission, plan, canvas)
    colours = vehicle_colours(mission)
    charts = {"timeline": timeline, "batteries": batteries}
    areas = list(coverages(mission, plan.sorties, Projection.of(mission)))
    charts["map"] = map_plot(mission, plan, stops, canvas, tiles, relief, areas)
    if profiles:
        charts["profile"] = profile_plot()
    script, plots = components(charts)
    links = link_figures(mission, plan)
    motion: dict[str, Any] = {"tracks": tracks(mission, plan, canvas), "stretch": canvas.stretch}
    motion["sorties"] = [[sortie.start, sortie.end] for sortie in plan.sorties]
    motion["profiles"] = [
        profile_data(own, colours[own.sortie.drone], mission.start_time) for own in profiles
    ]
    motion |= {"isClock": bool(mission.start_time), "offset": axis_offset(mission)}
    page = template("page.html", mission.start_time).render(
        title=title,
        mission=mission,
        plan=plan,
        unserved=tally_of(mission, plan).unserved,
        colours=colours,
        figures=headline_figures(mission, plan, profiles, areas) | link_headlines(mission, links),
        areas=areas,
        sorties=sortie_rows(mission, plan, stops, profiles),
        profiles=profiles,
        relief=relief,
        stops=stops,
        links=links,
        antenna=antenna_of(mission),
        hidden_means=HIDDEN_MEANS,
        packs=pack_log(mission, plan),
        briefing=list(briefing(mission, plan, links)),
        sheet=sheet_lines(mission, plan, events, stops, links),
        sketch=sketch_of(mission, plan, stops, canvas),
        motion=motion,
        script=script,
        plots=plots,
    )
    write_atomically(Path(path), page)
