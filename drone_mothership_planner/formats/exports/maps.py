"""Everything as GeoJSON or KML, and the mothership's path as GPX."""

import html
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely
from gpxpy import gpx

from drone_mothership_planner.formats.events import events_of, stops_of
from drone_mothership_planner.model.colours import NO_FLY, SERVED, UNUSED, vehicle_colours
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.wording import clock
from drone_mothership_planner.world.frames import MapFrame

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class _Shape:
    """A feature of the map. `kind` is GeoJSON's name for one of its `parts`."""

    layer: str
    name: str
    kind: str
    parts: Sequence[Sequence[Position]]
    colour: str
    facts: dict[str, Any] = field(default_factory=dict)


def geojson_text(mission: Mission, plan: Plan) -> str:
    frame, features = MapFrame(mission), []
    for shape in _shapes(mission, plan):
        parts: list[Any] = [
            [[p.lon, p.lat] for p in frame.to_degrees(part)] for part in shape.parts
        ]
        coordinates = {"Point": parts[0][0], "Polygon": parts}.get(
            shape.kind, parts if parts[1:] else parts[0]
        )
        kind = "MultiLineString" if parts[1:] else shape.kind
        style = {"marker-color" if kind == "Point" else "stroke": shape.colour}
        properties = {"layer": shape.layer, "name": shape.name, **shape.facts, **style}
        geometry = {"type": kind, "coordinates": coordinates}
        features.append(
            json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
        )
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def kml_text(mission: Mission, plan: Plan) -> str:
    """Returns the plan as KML. Users' text stays out of descriptions, which viewers read as HTML."""
    frame = MapFrame(mission)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for layer, shapes in groupby(_shapes(mission, plan), lambda shape: shape.layer):
        folder = SubElement(document, "Folder")
        SubElement(folder, "name").text = layer
        folder.extend([_placemark(shape, frame) for shape in shapes])
    indent(root, " ")
    return _NOT_XML.sub("\ufffd", tostring(root, "unicode", xml_declaration=True)) + "\n"


def gpx_text(mission: Mission, plan: Plan) -> str:
    """Returns GPX with the stops as waypoints and as a route, and the exact path as a track."""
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
        label = f"{stop.number} at {clock(stop.begin)} {stop.events[0].place}".strip()
        work = f"{stop.work}; until {clock(stop.end)}"
        document.waypoints.append(
            gpx.GPXWaypoint(place.lat, place.lon, name=label, description=work)
        )
        route.points.append(gpx.GPXRoutePoint(place.lat, place.lon, name=label, description=work))
    route.points.append(gpx.GPXRoutePoint(path[-1].lat, path[-1].lon, name="end"))
    document.routes.append(route)
    document.tracks.append(track := gpx.GPXTrack(name))
    track.segments.append(gpx.GPXTrackSegment([gpx.GPXTrackPoint(p.lat, p.lon) for p in path]))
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
            times,
        )
    for number, sortie in enumerate(plan.sorties, 1):
        facts = {"drone": sortie.drone, "sortie": number, "begin": sortie.start, "end": sortie.end}
        facts |= {"targets": sortie.targets, "times": [point.arrive for point in sortie.waypoints]}
        path = [point.position for point in sortie.waypoints]
        yield _Shape(
            "sorties",
            f"{number} {sortie.drone}",
            "LineString",
            [path],
            colours[sortie.drone],
            facts,
        )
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
        }
        parts = [[target.position]] if target.position else target.lines or ()
        colour = NO_FLY if target.id in reasons else SERVED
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
            NO_FLY if zone.kind == "no_fly" else SERVED,
            {"kind": zone.kind},
        )
    if mission.roads:
        yield _Shape("roads", "roads", "LineString", [road.path for road in mission.roads], UNUSED)


def _placemark(shape: _Shape, frame: MapFrame) -> Element:
    placemark = Element("Placemark")
    SubElement(placemark, "name").text = shape.name
    style = SubElement(placemark, "Style")
    reversed_colour = shape.colour[5:] + shape.colour[3:5] + shape.colour[1:3]
    for tag, opacity in (("IconStyle", "ff"), ("LineStyle", "ff"), ("PolyStyle", "40")):
        SubElement(SubElement(style, tag), "color").text = opacity + reversed_colour
    data = SubElement(placemark, "ExtendedData")
    for name, value in shape.facts.items():
        if name != "times":
            text = (
                ", ".join(value)
                if isinstance(value, tuple)
                else clock(value)
                if isinstance(value, float)
                else str(value)
            )
            # A viewer's balloon shows data as HTML too.
            SubElement(SubElement(data, "Data", name=name), "value").text = html.escape(
                text, quote=False
            )
    parent = SubElement(placemark, "MultiGeometry") if shape.parts[1:] else placemark
    for part in shape.parts:
        element = SubElement(parent, shape.kind)
        if shape.kind == "Polygon":
            element = SubElement(SubElement(element, "outerBoundaryIs"), "LinearRing")
        if shape.kind != "Point":
            SubElement(element, "tessellate").text = "1"
        SubElement(element, "coordinates").text = " ".join(
            f"{p.lon:.9f},{p.lat:.9f}" for p in frame.to_degrees(part)
        )
    return placemark
