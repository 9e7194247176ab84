"""Reads GPX: waypoints as points, and routes and tracks as lines."""

from typing import Any

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.gathering import most_items_in
from drone_mothership_planner.formats.readers.xml_documents import parse_xml, xml_text


def read_gpx(source: Source) -> list[Feature]:
    import gpxpy.gpx  # slow to import, and most missions do without it

    text = xml_text(source.content, source)
    # This also keeps entities from gpxpy, which would expand them.
    if (root := parse_xml(text, source)).tag != "gpx":
        raise source.fault("", f"is not GPX: it begins with <{root.tag}>")
    if (most := most_items_in(source)) and len(root.findall("wpt")) > most:
        raise source.over_limit(most, source.section)
    del root
    try:
        document = gpxpy.parse(text.strip())
    except (gpxpy.gpx.GPXException, ValueError, OverflowError) as error:
        raise source.fault("", f"is not valid GPX: {error}") from None
    features = [
        Feature(f"waypoint {number}", "point", [[_position(point)]], _properties(point))
        for number, point in enumerate(document.waypoints, 1)
    ]
    for number, route in enumerate(document.routes, 1):
        parts = [list(map(_position, route.points))]
        features.append(Feature(f"route {number}", "lines", parts, _properties(route)))
    for number, track in enumerate(document.tracks, 1):
        parts = [list(map(_position, segment.points)) for segment in track.segments]
        features.append(Feature(f"track {number}", "lines", parts, _properties(track)))
    return features


def _position(point: Any) -> RawPosition:
    return {"lat": point.latitude, "lon": point.longitude}


def _properties(item: Any) -> dict[str, Any]:
    names = ("name", "description", "comment", "elevation", "symbol", "type")
    found = {name: getattr(item, name, None) for name in names}
    return {name: own.strip() if isinstance(own, str) else own for name, own in found.items()}
