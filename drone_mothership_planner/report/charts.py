"""Each vehicle's timeline, and the batteries against their reserve."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.models import (
    AdaptiveTicker,
    ColumnDataSource,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    NumeralTickFormatter,
    Range1d,
    Span,
)
from bokeh.plotting import figure

from drone_mothership_planner.formats.plan_facts.events import Event
from drone_mothership_planner.model.clock import clock_text, seconds_of_day
from drone_mothership_planner.model.colours import NO_FLY, SERVED, UNUSED, vehicle_colours
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import counted

_CLOCK = """const s = Math.round(tick), two = (n) => String(n).padStart(2, "0");
const hours = isClock ? two(Math.floor(s / 3600) % 24) : Math.floor(s / 3600);
return `${hours}:${two(Math.floor(s / 60) % 60)}` + (s % 60 ? `:${two(s % 60)}` : "")"""
_HANDLING, _WAITING = "#1d2330", "#ffffff"
_SIDE_WORK = (0.25, UNUSED)
_STYLES = {"launch": (0.6, _HANDLING), "recover": (0.6, _HANDLING), "break": (0.6, "#c9b896")}
_STYLES["charge"] = (0.45, SERVED)
# A bar: vehicle, begin, end, thickness, colour and words.
_Bar = tuple[str, float, float, float, str, str]


def time_charts(mission: Mission, plan: Plan, events: Sequence[Event]) -> tuple[Any, Any]:
    """Returns the timeline and the battery chart, which share a time axis and so zoom together."""
    begin = axis_offset(mission)
    end = begin + 1.01 * max(plan.summary.makespan, 1.0)
    times = Range1d(begin, end, bounds=(begin, end))
    return _timeline(mission, plan, events, times), _batteries(mission, plan, times)


def axis_offset(mission: Mission) -> float:
    """Returns where time 0 lies on the axis. It counts from midnight, so that ticks fall on the hours."""
    return seconds_of_day(mission.start_time) if mission.start_time else 0.0


def _chart(name: str, mission: Mission, times: Any, **settings: Any) -> Any:
    plot: Any = figure(
        x_range=times,
        sizing_mode="stretch_width",
        tools="xpan,xwheel_zoom,reset",
        toolbar_location="right",
        min_border_left=78,
        **settings,
    )
    plot.toolbar.logo = None
    ticker = AdaptiveTicker(
        mantissas=[1, 2, 5, 10, 15, 30],
        base=60,
        min_interval=1,
        num_minor_ticks=0,
        desired_num_ticks=5,
    )
    plot.xaxis.ticker = plot.xgrid.ticker = ticker
    plot.xaxis.formatter = CustomJSTickFormatter(
        args={"isClock": bool(mission.start_time)}, code=_CLOCK
    )
    plot.axis.minor_tick_line_color = None
    plot.add_layout(
        Span(
            name=f"{name} cursor",
            location=times.start,
            dimension="height",
            line_color=_HANDLING,
            line_width=1.5,
        )
    )
    return plot


def _timeline(mission: Mission, plan: Plan, events: Sequence[Event], times: Any) -> Any:
    names = [mission.mothership.id] * bool(plan.mothership) + [
        drone.id for drone in mission.aircraft
    ]
    # A charger is keyed apart from the vehicles, one of which may have its name.
    chargers = sorted({own.charger for own in events if own.charger}, key=lambda c: (len(c), c))
    rows = {name: row for row, name in enumerate([*names, *(f"\n{own}" for own in chargers)])}
    names += chargers
    plot = _chart(
        "timeline", mission, times, y_range=(len(names) - 0.4, -0.6), height=40 + 28 * len(names)
    )
    plot.yaxis.ticker = FixedTicker(ticks=list(range(len(names))))
    plot.yaxis.formatter = CustomJSTickFormatter(
        args={"names": [name[:24] for name in names]}, code="return names[tick]"
    )
    plot.ygrid.visible = False
    clock, zero = partial(clock_text, mission.start_time), times.start
    bars = [
        (
            rows[name],
            zero + begin,
            zero + end,
            thickness,
            colour,
            f"{words}, {clock(begin)} to {clock(end)}",
        )
        for name, begin, end, thickness, colour, words in _bars(mission, plan, events)
    ]
    keys = ("row", "begin", "end", "thickness", "colour", "text")
    source = ColumnDataSource({key: [bar[at] for bar in bars] for at, key in enumerate(keys)})
    # Charges follow each other with no gap.
    source.data["edge"] = [
        _WAITING if bar[0] >= len(names) - len(chargers) else None for bar in bars
    ]
    plot.hbar(
        "row", "thickness", "begin", "end", source=source, fill_color="colour", line_color="edge"
    )
    plot.add_tools(HoverTool(tooltips="@text", visible=False))
    return plot


def _bars(mission: Mission, plan: Plan, events: Sequence[Event]) -> Iterator[_Bar]:
    colours, ship = vehicle_colours(mission), mission.mothership.id
    moves: list[list[float]] = []
    for before, point in pairwise(plan.mothership):
        if moves and before.depart - moves[-1][1] < 0.01:
            moves[-1][1] = point.arrive
        elif point.arrive > before.depart:
            moves.append([before.depart, point.arrive])
    yield from ((ship, begin, end, 0.6, colours[ship], "under way") for begin, end in moves)
    for number, sortie in zip(plan.sortie_numbers, plan.sorties, strict=True):
        words = f"sortie {number}, {counted(len(sortie.targets), 'target')}"
        words += f", pack {sortie.pack}" * bool(sortie.pack)
        yield sortie.drone, sortie.start, sortie.end, 0.6, colours[sortie.drone], words
        waits = (point for point in sortie.waypoints if point.action == "wait")
        yield from ((sortie.drone, p.arrive, p.depart, 0.25, _WAITING, "waits") for p in waits)
    for event in events:
        row = f"\n{event.charger}" if event.charger else event.vehicle
        yield row, event.begin, event.end, *_STYLES.get(event.kind, _SIDE_WORK), str(event)


def _batteries(mission: Mission, plan: Plan, times: Any) -> Any:
    plot = _chart("batteries", mission, times, y_range=(0, 1.04), height=190)
    colours = vehicle_colours(mission)
    plot.yaxis.formatter = NumeralTickFormatter(format="0%")
    for drone in mission.aircraft:
        own = [sortie.battery_curve(drone) for sortie in plan.sorties if sortie.drone == drone.id]
        curve = np.array(
            [point for sortie in own for point in (*sortie, (np.nan, np.nan))]
        ).reshape(-1, 2)
        plot.line(times.start + curve[:, 0], curve[:, 1], color=colours[drone.id], width=2)
    for reserve in {drone.reserve for drone in mission.drones}:
        plot.add_layout(
            Span(location=reserve, dimension="width", line_color=NO_FLY, line_dash="dashed")
        )
    return plot
