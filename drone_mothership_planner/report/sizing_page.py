"""A sizing as a page with plots, or as a table for a spreadsheet."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bokeh.embed import components
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool
from bokeh.plotting import figure

from drone_mothership_planner.formats.files import AnyPath, write_atomically
from drone_mothership_planner.model.colours import UNUSED, series_colours
from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.report.templates import template
from drone_mothership_planner.sizing import table
from drone_mothership_planner.sizing.kits import Item
from drone_mothership_planner.sizing.trials import Sizing, Trial

_INK = "#1d2330"


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".csv"):
        raise InvalidOptionError(f"{path}: should end in .html for the page, or .csv for the table")


def write_sizing(sizing: Sizing, path: AnyPath, *, title: str = "Mission") -> None:
    """Writes one HTML file that needs no network, or the table if `path` ends in `.csv`."""
    check_ending(path := Path(path))
    if path.suffix.lower() == ".csv":
        write_atomically(path, table.csv_text(sizing))
        return
    best = sizing.best
    # A kit that does less of the job would seem quick.
    trials = [own for own in sizing.trials if best and not own.does_less_than(best)]
    colours = series_colours(sorted({own.kit.bulk[0] for own in trials}))
    items = [
        item
        for item in table.shown_items(sizing)
        if len({getattr(own.kit, item.what)[item.owner] for own in sizing.trials}) > 1
    ]
    charts = [_plot(sizing, trials, item, colours) for item in items or sizing.own.items[:1]]
    for chart in charts[1:]:
        chart.y_range = charts[0].y_range
    script, plots = components(charts) if trials else ("", ())
    page = template("sizing.html").render(
        title=f"{title}: what to bring",
        sizing=sizing,
        advice=table.advice(sizing),
        headings=table.headings(sizing),
        rows=table.rows(sizing),
        reasons=table.reasons(sizing),
        colours=colours,
        plots=zip((table.heading_of(sizing, i) for i in items or sizing.own.items), plots),  # noqa: B905
        script=script,
    )
    write_atomically(path, page)


def _plot(sizing: Sizing, trials: list[Trial], item: Item, colours: dict[float, str]) -> Any:
    """Draws each kit as a dot, and a line through the best at each number of an item."""
    is_timed = sizing.objective == "makespan"
    plot: Any = figure(
        name=f"{item.what} plot",
        height=280,
        sizing_mode="stretch_width",
        tools="",
        toolbar_location=None,
        y_axis_label="makespan, minutes" if is_timed else sizing.objective,
    )
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.minor_tick_line_color = None
    plot.y_range.start = 0
    amounts = sorted({own.kit.amount(item) for own in sizing.trials})
    finite = [amount for amount in amounts if amount < float("inf")]
    beyond = round(max(finite, default=0) * 1.25) + 1
    plot.xaxis.ticker = plot.xgrid.ticker = FixedTicker(ticks=[min(a, beyond) for a in amounts])
    plot.xaxis.major_label_overrides = {beyond: "any" if item.what == "packs" else "any packs"}

    def source(own: list[Trial]) -> ColumnDataSource:
        return ColumnDataSource(
            {
                "x": [min(trial.kit.amount(item), beyond) for trial in own],
                "y": [table.objective_of(sizing, trial) / (60 if is_timed else 1) for trial in own],
                "colour": [colours[trial.kit.bulk[0]] for trial in own],
                "text": [
                    f"{table.kit_words(sizing, trial.kit)}: {table.figure_of(sizing, trial)}"
                    for trial in own
                ],
            }
        )

    for drones, line in _best_lines(trials, item):
        plot.line("x", "y", source=source(line), color=colours.get(drones, UNUSED), width=2)
    dots = plot.scatter("x", "y", source=source(trials), size=7, color="colour", alpha=0.7)
    chosen = source([sizing.recommended] if sizing.recommended else [])
    plot.scatter("x", "y", source=chosen, size=17, fill_color=None, line_color=_INK, line_width=2)
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@text"))
    return plot


def _best_lines(trials: list[Trial], item: Item) -> Iterator[tuple[float, list[Trial]]]:
    """Yields a line for each number of drones, or one alone if that number is the axis."""
    lines: dict[float, dict[float, Trial]] = {}
    for trial in sorted(trials, key=lambda own: own.rank):
        drones = -1 if item.what == "drones" else trial.kit.bulk[0]
        lines.setdefault(drones, {}).setdefault(trial.kit.amount(item), trial)
    for drones, by_amount in lines.items():
        # More of an item is never worse, so a number that was tried with less of the rest is skipped.
        line: list[Trial] = []
        for _, trial in sorted(by_amount.items()):
            line += [trial] * (not line or trial.rank <= line[-1].rank)
        yield drones, line
