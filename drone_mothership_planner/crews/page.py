"""One HTML page that shows all the crews of a job. Each crew is briefed from its own report."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.embed import components
from bokeh.models import ColumnDataSource, HoverTool
from bokeh.palettes import Category10

from drone_mothership_planner.crews.checking import require_valid_sharing
from drone_mothership_planner.crews.facts import CrewFacts, JobFacts, facts_of
from drone_mothership_planner.formats.files import AnyPath, write_atomically
from drone_mothership_planner.formats.plan_facts.events import events_of
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.crews import CrewJob, Sharing
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import clock
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.charts import time_charts
from drone_mothership_planner.report.map_plot import map_plot
from drone_mothership_planner.report.relief import relief_of
from drone_mothership_planner.report.templates import template
from drone_mothership_planner.report.tiles import tile_url
from drone_mothership_planner.world.areas.coverage import coverages
from drone_mothership_planner.world.projection import Projection

# Red is for what is left out, and grey for roads.
_COLOURS = [Category10[10][number] for number in (0, 1, 4, 2, 5, 6, 9, 8)]


def write_job_report(
    job: CrewJob, sharing: Sharing, path: AnyPath, *, title: str = "Job", tiles: str | None = None
) -> None:
    """Writes one HTML file that needs no network. `tiles` is as for `write_report`."""
    tiles = tile_url(tiles)
    require_valid_sharing(job, sharing)
    mission, facts = job.missions[0], facts_of(job, sharing)
    colours = dict(zip((share.name for share in sharing.shares), cycle(_COLOURS)))
    timelines = [
        time_charts(own.mission, own.plan, events_of(own.mission, own.plan))[0]
        for own in sharing.shares
    ]
    longest = max(timelines, key=lambda chart: chart.x_range.end).x_range
    for chart in timelines:
        chart.x_range = longest
    script, (chart, *charts) = components([_map(job, sharing, facts, colours, tiles), *timelines])
    page = template("crews.html", mission.start_time).render(
        title=title,
        mission=mission,
        figures=_figures(job, sharing, facts),
        facts=facts,
        colours=colours,
        map=chart,
        timelines=charts,
        script=script,
    )
    write_atomically(Path(path), page)


def _figures(job: CrewJob, sharing: Sharing, facts: JobFacts) -> dict[str, str]:
    mission, totals, count = job.missions[0], sharing.summary, facts.targets
    figures = (
        {"finish": clock_text(mission.start_time, totals.makespan)} if mission.start_time else {}
    )
    figures |= {
        "duration": clock(totals.makespan),
        "crews": str(len(sharing.shares)),
        "targets served": f"{count - len(facts.unserved):,} of {count:,}",
        "sorties": f"{sum(len(share.plan.sorties) for share in sharing.shares):,}",
    }
    if mission.objective != "makespan":
        value = getattr(totals, mission.objective)
        figures[mission.objective] = f"{value:,.2f}".removesuffix(".00")
    return figures


def _map(
    job: CrewJob, sharing: Sharing, facts: JobFacts, colours: dict[str, str], tiles: str | None
) -> Any:
    """Draws the job with no one at work, and then each crew on top."""
    mission = job.missions[0]
    canvas = Canvas(mission)
    sorties = tuple(sortie for share in sharing.shares for sortie in share.plan.sorties)
    idle = Plan(summary=sharing.summary, unserved=tuple(facts.unserved))
    drives = tuple(point for share in sharing.shares for point in share.plan.mothership)
    every = idle.model_copy(update={"sorties": sorties, "mothership": drives})
    relief = relief_of(mission, every, canvas)
    areas = list(coverages(mission, sorties, Projection.of(mission)))
    plot = map_plot(mission, idle, [], canvas, tiles, relief, areas)
    framed = list(plot.x_range.renderers)
    for crew in facts.crews:
        framed += _draw_crew(plot, canvas, crew, colours[crew.share.name])
    plot.x_range.renderers = plot.y_range.renderers = framed
    _label_starts(plot, canvas, facts.crews)
    return plot


def _draw_crew(plot: Any, canvas: Canvas, crew: CrewFacts, colour: str) -> list[Any]:
    name, mission, plan = crew.share.name, crew.share.mission, crew.share.plan
    flights = canvas.lines([own.position for own in sortie.waypoints] for sortie in plan.sorties)
    track = canvas.points([own.position for own in plan.mothership])
    served = [
        (
            point,
            f"{point.target}: crew {name}, {by} at {clock_text(mission.start_time, point.arrive)}",
        )
        for by, points in ((name, plan.mothership), *((s.drone, s.waypoints) for s in plan.sorties))
        for point in points
        if point.action == "serve"
    ]
    x, y = canvas.points([point.position for point, _ in served]).T
    source = ColumnDataSource(
        {"x": x, "y": y, "text": [text for _, text in served]}, name=f"of {name}"
    )
    drawn = [
        plot.line(*flights.T, color=colour, width=1.2, alpha=0.8),
        plot.line(*track.T, color=colour, width=4, alpha=0.75, line_join="round"),
        plot.scatter("x", "y", source=source, size=6, fill_color=colour, line_color="white"),
    ]
    hover = plot.select_one({"type": HoverTool})
    hover.renderers = [*hover.renderers, drawn[-1]]
    return drawn


def _label_starts(plot: Any, canvas: Canvas, crews: Sequence[CrewFacts]) -> None:
    names: dict[Any, list[str]] = {}
    for crew in crews:
        ship = crew.share.mission.mothership
        names.setdefault(ship.at or ship.start, []).append(ship.id)
    x, y = np.transpose(canvas.points(list(names)))
    plot.scatter(x, y, marker="square", size=11, fill_color="#1d2330", line_color="white")
    plot.text(
        x,
        y,
        text=[", ".join(own) for own in names.values()],
        x_offset=12,
        y_offset=18,
        text_font_size="12px",
        text_font_style="bold",
        background_fill_color="white",
        background_fill_alpha=0.8,
    )
