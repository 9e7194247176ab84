"""Picks the reader for a file that a mission names."""

from drone_mothership_planner.formats.documents import parse_json
from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.geojson import read_geojson
from drone_mothership_planner.formats.gpx import read_gpx
from drone_mothership_planner.formats.kml import read_kml
from drone_mothership_planner.formats.nav2_graph import is_nav2_graph, read_nav2_graph
from drone_mothership_planner.formats.qgc_plan import read_qgc_plan
from drone_mothership_planner.formats.table import read_table
from drone_mothership_planner.formats.tsplib import read_tsplib
from drone_mothership_planner.formats.waypoint_list import MARK, read_waypoint_list


def read_features(source: Source) -> list[Feature]:
    if reader := _READERS.get(source.path.suffix.lower()):
        return reader(source)
    raise source.fault(
        "", f"cannot tell its format from its name; the known endings are {', '.join(_READERS)}"
    )


def _read_text(source: Source) -> list[Feature]:
    text = source.text()
    is_list = text.lstrip().startswith(MARK) or source.path.suffix.lower() == ".waypoints"
    return (read_waypoint_list if is_list else read_table)(text, source)


def _read_json(source: Source) -> list[Feature]:
    document = parse_json(source.text(), source.path)
    if source.path.suffix.lower() == ".plan" or (
        isinstance(document, dict) and "fileType" in document
    ):
        return read_qgc_plan(document, source)
    return (read_nav2_graph if is_nav2_graph(document) else read_geojson)(document, source)


_READERS = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".waypoints"), _read_text),
    **dict.fromkeys((".geojson", ".json", ".plan"), _read_json),
    **dict.fromkeys((".kml", ".kmz", ".wpml"), read_kml),
    ".gpx": read_gpx,
    **dict.fromkeys((".tsp", ".oplib"), read_tsplib),
}
