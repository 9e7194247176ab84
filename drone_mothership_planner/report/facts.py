"""The figures and rows that the page shows, and the tracks that its script follows."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from drone_mothership_planner.formats.plan_facts.events import Stop
from drone_mothership_planner.formats.plan_facts.link_words import (
    HIDDEN_MEANS,
    antenna_of,
    hidden_seconds,
)
from drone_mothership_planner.formats.plan_facts.pack_log import pack_log
from drone_mothership_planner.formats.plan_facts.tally import kilometres_scanned, tally_of
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Waypoint
from drone_mothership_planner.model.wording import clock, counted
from drone_mothership_planner.report.canvas import Canvas
from drone_mothership_planner.report.profiles import Profile
from drone_mothership_planner.world.areas.coverage import Coverage
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.link_figures import LinkFigures
from drone_mothership_planner.world.projection import Projection

_DOING = {
    "launch": "launching",
    "recover": "landing",
    "wait": "waiting",
    "pass": "holding",
    "scan": "scanning",
    "break": "on a break",
}


def headline_figures(
    mission: Mission, plan: Plan, profiles: Sequence[Profile], areas: Sequence[Coverage]
) -> dict[str, str]:
    totals, wind, tally = plan.summary, mission.wind, tally_of(mission, plan)
    figures = {
        "duration": clock(totals.makespan),
        "targets served": f"{tally.served:,} of {tally.targets:,}",
        "sorties": f"{len(plan.sorties):,}",
    }
    if mission.start_time:
        figures = {"finish": clock_text(mission.start_time, totals.makespan), **figures}
    if scanned := kilometres_scanned(mission, plan):
        figures["of line flown"] = scanned
    if areas:
        missed = sum(own.missed.area for own in areas) / sum(own.ground.area for own in areas)
        # Rounded down, so that 100% means all.
        figures["of the ground covered"] = f"{math.floor(max(1 - missed, 0) * 1000) / 10:g}%"
    if mission.objective != "makespan":
        figures[mission.objective] = f"{getattr(totals, mission.objective):,.2f}".removesuffix(
            ".00"
        )
    if plan.mothership:
        figures["by the mothership"] = (
            f"{_kilometres(Projection.of(mission), plan.mothership):,.1f} km"
        )
    if plan.sorties:
        figures["lowest battery"] = f"{min(s.waypoints[-1].battery or 0 for s in plan.sorties):.0%}"
    if profiles:
        figures["above the ground"] = _height_range(profiles)
    if wind.east or wind.north:
        bearing = math.degrees(math.atan2(-wind.east, -wind.north)) % 360
        figures[f"wind from {bearing:03.0f}°"] = f"{math.hypot(wind.east, wind.north):.1f} m/s"
    return figures


def link_headlines(mission: Mission, links: Sequence[LinkFigures]) -> dict[str, str]:
    figures = {}
    if links:
        figures["farthest away"] = f"{max(own.farthest for own in links):,.0f} m"
    if links and mission.terrain:
        figures["hidden by hills"] = clock(sum(map(hidden_seconds, links)))
    return figures


def briefing(mission: Mission, plan: Plan, links: Sequence[LinkFigures]) -> Iterator[str]:
    """Yields what a crew should know before it sets out: its kit, and the limits that the plan keeps."""
    flown = {sortie.drone for sortie in plan.sorties}
    if drones := [drone.id for drone in mission.aircraft if drone.id in flown]:
        yield f"{counted(len(plan.sorties), 'sortie')} by {', '.join(drones)}"
    firsts = [uses[0] for uses in pack_log(mission, plan).values()]
    for pool in mission.pools:
        packs = (own for own in firsts if own.pool == pool.id)
        if labels := [own.pack + f" ({own.before:.0%})" * (own.before < 1) for own in packs]:
            chargers = f"; {counted(pool.chargers, 'charger')}" * bool(pool.chargers)
            yield f"Packs, to be labelled: {', '.join(labels)}{chargers}"
    for drone in mission.drones:
        if drone.link_range:
            yield f"Link range of {drone.id}: {drone.link_range:,.10g} m from {antenna_of(mission)}"
    if any(map(hidden_seconds, links)):
        yield f"Hidden by hills: {HIDDEN_MEANS}"


def sortie_rows(
    mission: Mission, plan: Plan, stops: Sequence[Stop], profiles: Sequence[Profile]
) -> list[dict[str, Any]]:
    frame = Projection.of(mission)
    heights = {own.id: f"{own.altitude:g} m" if own.altitude else "" for own in mission.aircraft}
    stop_of = {(event.sortie, event.kind): stop for stop in stops for event in stop.events}
    return [
        {
            "number": number,
            "sortie": sortie,
            "launch": stop_of.get((number, "launch")),
            "recovery": stop_of[number, "recover"],
            "kilometres": _kilometres(frame, sortie.waypoints),
            "height": _height_range([profiles[index]]) if profiles else heights[sortie.drone],
            "battery": sortie.waypoints[-1].battery or 0.0,
        }
        for index, (number, sortie) in enumerate(
            zip(plan.sortie_numbers, plan.sorties, strict=True)
        )
    ]


def tracks(mission: Mission, plan: Plan, canvas: Canvas) -> list[dict[str, Any]]:
    """Lists where each vehicle is and what it does over time, the mothership first."""
    ship = _track(canvas, [plan.mothership], "under way", "at the end")
    ship["doing"] = ["stopped" if word == "waiting" else word for word in ship["doing"]]
    found = [ship]
    for drone in mission.aircraft:
        own = [sortie for sortie in plan.sorties if sortie.drone == drone.id]
        idle = (
            "stranded" if drone.id in plan.stranded else "aboard" if plan.mothership else "docked"
        )
        track = _track(canvas, [sortie.waypoints for sortie in own], "flying", idle)
        track["battery"] = [
            round(share, 4) for sortie in own for _, share in sortie.battery_curve(drone)
        ]
        found.append(track | {"idle": idle})
    return found


def _track(
    canvas: Canvas, parts: Sequence[Sequence[Waypoint]], moving: str, idle: str
) -> dict[str, Any]:
    points = [point for part in parts for point in part]
    doing = []
    for part in parts:
        for point, after in zip(part, (*part[1:], None), strict=False):
            doing.append(_DOING.get(point.action) or f"serving {point.target}")
            doing.append(
                idle
                if not after
                else f"scanning {after.target}"
                if after.action == "scan"
                else moving
            )
    x, y = (
        np.repeat(canvas.points([point.position for point in points]), 2, axis=0)
        .round(2)
        .T.tolist()
    )
    times = [round(time, 2) for point in points for time in (point.arrive, point.depart)]
    return {"times": times, "x": x, "y": y, "doing": doing, "idle": ""}


def _height_range(profiles: Sequence[Profile]) -> str:
    low = round(min(own.least_height for own in profiles))
    high = round(max(own.greatest_height for own in profiles))
    return f"{low} m" if low == high else f"{low} to {high} m"


def _kilometres(frame: Projection, track: Sequence[Waypoint]) -> float:
    return float(lengths(np.diff(frame.to_plane([p.position for p in track]), axis=0)).sum()) / 1000
