"""What the crew does, and when, as CSV."""

import csv
import io

from drone_mothership_planner.formats.exports.sortie_heights import SortieHeights, ground_beneath
from drone_mothership_planner.formats.plan_facts.events import events_of
from drone_mothership_planner.formats.plan_facts.link_words import hidden_seconds
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.link_figures import link_figures


def schedule_text(mission: Mission, plan: Plan) -> str:
    """Returns the events as CSV, with positions in degrees if the mission is tied to the Earth."""
    events, frame, text = events_of(mission, plan), MapFrame(mission), io.StringIO()
    positions = [event.position for event in events]
    places = frame.to_degrees(positions) or positions
    table = csv.writer(text, lineterminator="\n")
    axes, digits = (("lat", "lon"), 9) if frame.origin else (("x", "y"), 3)
    table.writerow(
        [
            "time",
            "begin_s",
            "end_s",
            "event",
            "vehicle",
            "sortie",
            "place",
            *axes,
            "battery",
            "targets",
            "height",
            "altitude",
            "target_heights",
            "until",
            "pack",
            "battery_before",
            "charger",
            "farthest_m",
            "hidden_s",
        ]
    )
    heights = _heights(mission, plan)
    links = {
        (number, "recover"): (f"{own.farthest:.1f}", hidden_seconds(own) if mission.terrain else "")
        for number, own in zip(plan.sortie_numbers, link_figures(mission, plan), strict=True)
    }
    links |= {(number, "launch"): cells for (number, _), cells in links.items()}
    for event, place in zip(events, places, strict=True):
        begin, end = (clock_text(mission.start_time, own) for own in (event.begin, event.end))
        table.writerow(
            [
                *(begin, f"{event.begin:.2f}", f"{event.end:.2f}", event.kind),
                *(_as_text(event.vehicle), event.sortie or "", _as_text(event.place)),
                *(f"{getattr(place, axis):.{digits}f}" for axis in axes),
                "" if event.battery is None else f"{event.battery:.3f}",
                _as_text(" | ".join(event.targets)),
                *heights.get((event.sortie, event.kind), ("", "", "")),
                *(end, _as_text(event.pack or "")),
                "" if event.battery_before is None else f"{event.battery_before:.3f}",
                _as_text(event.charger),
                *links.get((event.sortie, event.kind), ("", "")),
            ]
        )
    return text.getvalue()


def _heights(mission: Mission, plan: Plan) -> dict[tuple[int, str], tuple[str, str, str]]:
    """Returns the cells for each sortie's launch and recovery.

    They hold the height at the top of the climb or descent, above the ground and above the datum,
    and the height at each of the sortie's targets.
    """
    frame, heights, cells = MapFrame(mission), SortieHeights(mission), {}
    grounds = ground_beneath(mission, plan)
    for number, sortie, ground in zip(plan.sortie_numbers, plan.sorties, grounds, strict=True):
        points = frame.to_metres([point.position for point in sortie.waypoints])
        if not (
            altitudes := [own.altitude for own in heights.levels(sortie, points) if own.is_own]
        ):
            continue
        above = [f"{own:.1f}" for own in altitudes - ground]
        at_target = {point.target: own for point, own in zip(sortie.waypoints, above, strict=True)}
        for kind, end, targets in (("launch", 0, sortie.targets), ("recover", -1, ())):
            datum = f"{altitudes[end]:.1f}" if mission.is_three_dimensional else ""
            cells[number, kind] = above[end], datum, " | ".join(at_target[own] for own in targets)
    return cells


def _as_text(cell: str) -> str:
    """Escapes what a spreadsheet would run as a formula, even after a separator of its own."""
    parts = (
        f"'{part}" if part.lstrip(' "').startswith(tuple("=+-@")) else part
        for part in cell.split(";")
    )
    return ";".join(parts)
