"""Everything as GeoJSON or KML, and the mothership's path as GPX."""

import html
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import shapely
from gpxpy import gpx

from drone_mothership_planner.formats.exports.antimeridian import cut_line, cut_ring
from drone_mothership_planner.formats.exports.sortie_heights import SortieHeights, ground_beneath
from drone_mothership_planner.formats.plan_facts.events import events_of, stops_of
from drone_mothership_planner.formats.plan_facts.link_words import hidden_seconds
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.colours import (
    NO_FLY,
    SERVED,
    UNUSED,
    WIRE,
    vehicle_colours,
    zone_colour,
)
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.world.frames import MapFrame
from drone_mothership_planner.world.link_figures import link_figures

_TIMES = ("begin", "end")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class _Shape:
    """A feature of the map. `kind` is GeoJSON's name for one of its `parts`.

    A path has `series` of values for its points, and may have their `altitudes` above the datum.
    """

    layer: str
    name: str
    kind: str
    parts: Sequence[Sequence[Position]]
    colour: str
    facts: dict[str, Any] = field(default_factory=dict)
    series: dict[str, list[float]] = field(default_factory=dict)
    altitudes: Sequence[float] = ()


def geojson_text(mission: Mission, plan: Plan) -> str:
    frame, features = MapFrame(mission), []
    for shape in _shapes(mission, plan):
        parts = [np.array([[p.lon, p.lat] for p in frame.to_degrees(own)]) for own in shape.parts]
        # A third coordinate is never above the ground, so a flat plan has only `heights`.
        if shape.altitudes and mission.is_three_dimensional:
            parts = [np.column_stack([parts[0], shape.altitudes])]
        width = parts[0].shape[1]
        if shape.series:
            parts = [np.column_stack([parts[0], *shape.series.values()])]
        cut = cut_ring if shape.kind == "Polygon" else cut_line
        parts = [piece for part in parts for piece in cut(part)]
        series = dict(zip(shape.series, np.concatenate(parts)[:, width:].T.tolist(), strict=True))
        pieces = [part[:, :width].tolist() for part in parts]
        pieces = [{"Point": own[0], "Polygon": [own]}.get(shape.kind, own) for own in pieces]
        geometry = {"type": shape.kind, "coordinates": pieces[0]}
        if pieces[1:]:
            geometry = {"type": f"Multi{shape.kind}", "coordinates": pieces}
        style = {"marker-color" if shape.kind == "Point" else "stroke": shape.colour}
        properties = {"layer": shape.layer, "name": shape.name, **shape.facts, **series, **style}
        for key in _TIMES if mission.start_time and _TIMES[0] in shape.facts else ():
            properties[f"{key}_clock"] = clock_text(mission.start_time, shape.facts[key])
        features.append(
            json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
        )
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def kml_text(mission: Mission, plan: Plan) -> str:
    """Returns the plan as KML. Users' text stays out of descriptions, which viewers read as HTML."""
    frame, mode = MapFrame(mission), "absolute" if mission.terrain else "relativeToGround"
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for layer, shapes in groupby(_shapes(mission, plan), lambda shape: shape.layer):
        folder = SubElement(document, "Folder")
        SubElement(folder, "name").text = layer
        folder.extend([_placemark(shape, frame, mode, mission.start_time) for shape in shapes])
    indent(root, " ")
    return _NOT_XML.sub("\ufffd", tostring(root, "unicode", xml_declaration=True)) + "\n"


def gpx_text(mission: Mission, plan: Plan) -> str:
    """Returns GPX with the stops as waypoints and as a route, and the exact path as a track.

    An elevation is above the sea, so only a plan in three dimensions adds its sorties as tracks.
    """
    if not plan.mothership:
        raise InvalidInputError(
            "GPX is for the mothership's driver, and `movement: stations` has none"
        )
    frame, document, name = MapFrame(mission), gpx.GPX(), mission.mothership.id
    document.creator = "drone_mothership_planner"
    stops = stops_of(mission, events_of(mission, plan))
    path = frame.to_degrees([point.position for point in plan.mothership])
    route = gpx.GPXRoute(name)
    route.points.append(gpx.GPXRoutePoint(path[0].lat, path[0].lon, name="start"))
    for stop, place in zip(stops, frame.to_degrees([stop.position for stop in stops]), strict=True):
        begin, end = (clock_text(mission.start_time, own) for own in (stop.begin, stop.end))
        label = f"{stop.number} at {begin} {stop.events[0].place}".strip()
        work = f"{stop.work}; until {end}"
        document.waypoints.append(
            gpx.GPXWaypoint(place.lat, place.lon, name=label, description=work)
        )
        route.points.append(gpx.GPXRoutePoint(place.lat, place.lon, name=label, description=work))
    route.points.append(gpx.GPXRoutePoint(path[-1].lat, path[-1].lon, name="end"))
    document.routes.append(route)
    document.tracks.append(track := gpx.GPXTrack(name))
    track.segments.append(gpx.GPXTrackSegment([gpx.GPXTrackPoint(p.lat, p.lon) for p in path]))
    for shape in _sorties(mission, plan) if mission.is_three_dimensional else ():
        flown = zip(frame.to_degrees(shape.parts[0]), shape.altitudes, strict=True)
        document.tracks.append(track := gpx.GPXTrack(shape.name))
        track.segments.append(
            gpx.GPXTrackSegment([gpx.GPXTrackPoint(p.lat, p.lon, own) for p, own in flown])
        )
    return _NOT_XML.sub("\ufffd", document.to_xml()) + "\n"


def _shapes(mission: Mission, plan: Plan) -> Iterator[_Shape]:
    colours = vehicle_colours(mission)
    frame = MapFrame(mission)
    ship = mission.mothership.id
    if len(plan.mothership) > 1:
        times = {"times": [point.arrive for point in plan.mothership]}
        yield _Shape(
            "mothership",
            ship,
            "LineString",
            [[p.position for p in plan.mothership]],
            colours[ship],
            series=times,
        )
    links = link_figures(mission, plan)
    for shape, sortie, link in zip(_sorties(mission, plan), plan.sorties, links, strict=True):
        facts = _given(sortie, "pack") | {"farthest": round(link.farthest, 1)}
        facts |= {"hidden": hidden_seconds(link)} if mission.terrain else {}
        yield replace(shape, facts=shape.facts | facts)
    for stop in stops_of(mission, events_of(mission, plan)):
        facts = {"begin": stop.begin, "end": stop.end, "work": stop.work}
        yield _Shape(
            "stops", f"stop {stop.number}", "Point", [[stop.position]], colours[ship], facts
        )
    reasons = {entry.target: entry.reason for entry in plan.unserved}
    for target in mission.targets:
        facts = {
            "served": target.id not in reasons,
            **({"reason": reasons[target.id]} if target.id in reasons else {}),
            **_given(target, "altitude", "structure_height", "photo_spacing"),
            **_given(
                target, *["structure_radius"] * target.differs_from_default("structure_radius")
            ),
        }
        parts = [[target.position]] if target.position else target.lines or ()
        colour = SERVED if target.id not in reasons else UNUSED if target.is_landmark else NO_FLY
        yield _Shape(
            "targets", target.id, "Point" if target.position else "LineString", parts, colour, facts
        )
    yield from (
        _Shape("locations", own.id, "Point", [[own.position]], UNUSED) for own in mission.locations
    )
    for zone in mission.zones:
        ring = [*zone.polygon, *zone.polygon[: zone.polygon[0] != zone.polygon[-1]]]
        ring = ring if shapely.LinearRing(frame.to_metres(ring)).is_ccw else ring[::-1]
        yield _Shape(
            "zones",
            zone.id,
            "Polygon",
            [ring],
            zone_colour(zone),
            _given(zone, "kind", "floor", *["applies_to"] * (zone.applies_to != "drones")),
        )
    if mission.roads:
        yield _Shape("roads", "roads", "LineString", [road.path for road in mission.roads], UNUSED)
    if mission.wires:
        yield _Shape("wires", "wires", "LineString", [wire.path for wire in mission.wires], WIRE)


def _sorties(mission: Mission, plan: Plan) -> Iterator[_Shape]:
    colours, frame, heights = vehicle_colours(mission), MapFrame(mission), SortieHeights(mission)
    grounds = ground_beneath(mission, plan)
    for number, sortie, ground in zip(plan.sortie_numbers, plan.sorties, grounds, strict=True):
        facts = {"drone": sortie.drone, "sortie": number, "begin": sortie.start, "end": sortie.end}
        levels = heights.levels(sortie, frame.to_metres([own.position for own in sortie.waypoints]))
        points = [sortie.waypoints[level.waypoint] for level in levels] or list(sortie.waypoints)
        series = {"times": [point.arrive for point in points]}
        if levels:
            series["heights"] = [round(own.altitude - ground[own.waypoint], 2) for own in levels]
        yield _Shape(
            "sorties",
            f"{number} {sortie.drone}",
            "LineString",
            [[point.position for point in points]],
            colours[sortie.drone],
            facts | {"targets": sortie.targets},
            series,
            [round(level.altitude, 2) for level in levels],
        )


def _given(item: object, *keys: str) -> dict[str, Any]:
    return {key: getattr(item, key) for key in keys if getattr(item, key)}


def _placemark(
    shape: _Shape, frame: MapFrame, altitude_mode: str, start_time: str | None
) -> Element:
    placemark = Element("Placemark")
    SubElement(placemark, "name").text = shape.name
    style = SubElement(placemark, "Style")
    reversed_colour = shape.colour[5:] + shape.colour[3:5] + shape.colour[1:3]
    for tag, opacity in (("IconStyle", "ff"), ("LineStyle", "ff"), ("PolyStyle", "40")):
        SubElement(SubElement(style, tag), "color").text = opacity + reversed_colour
    data = SubElement(placemark, "ExtendedData")
    for name, value in shape.facts.items():
        text = ", ".join(value) if isinstance(value, tuple) else str(value)
        text = clock_text(start_time, value) if name in _TIMES else text
        # A viewer's balloon shows data as HTML too.
        cell = SubElement(SubElement(data, "Data", name=name), "value")
        cell.text = html.escape(text, quote=False)
    parent = SubElement(placemark, "MultiGeometry") if shape.parts[1:] else placemark
    for part in shape.parts:
        element = SubElement(parent, shape.kind)
        if shape.kind == "Polygon":
            element = SubElement(SubElement(element, "outerBoundaryIs"), "LinearRing")
        if shape.altitudes:
            SubElement(element, "altitudeMode").text = altitude_mode
        elif shape.kind != "Point":
            SubElement(element, "tessellate").text = "1"
        thirds = [f",{own:.2f}" for own in shape.altitudes] or [""] * len(part)
        SubElement(element, "coordinates").text = " ".join(
            f"{p.lon:.9f},{p.lat:.9f}{third}"
            for p, third in zip(frame.to_degrees(part), thirds, strict=True)
        )
    return placemark
