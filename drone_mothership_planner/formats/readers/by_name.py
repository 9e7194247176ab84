"""Picks the reader for a file that a mission names."""

from collections.abc import Callable, Iterable

from drone_mothership_planner.formats.documents import parse_json
from drone_mothership_planner.formats.features import Feature, Source, of_route
from drone_mothership_planner.formats.gathering import gathered
from drone_mothership_planner.formats.georeferencing import georeference
from drone_mothership_planner.formats.readers.geo_zones import is_ed269, read_ed269
from drone_mothership_planner.formats.readers.geojson import read_geojson
from drone_mothership_planner.formats.readers.geopackage import read_geopackage
from drone_mothership_planner.formats.readers.gpx import read_gpx
from drone_mothership_planner.formats.readers.kml import read_kml
from drone_mothership_planner.formats.readers.mavlink_items import fences_only
from drone_mothership_planner.formats.readers.nav2_graph import is_nav2_graph, read_nav2_graph
from drone_mothership_planner.formats.readers.osm import OSM_ENDINGS, read_osm
from drone_mothership_planner.formats.readers.qgc_plan import read_qgc_plan
from drone_mothership_planner.formats.readers.shapefile import read_shapefile, read_zipped_shapefile
from drone_mothership_planner.formats.readers.spreadsheet import read_spreadsheet
from drone_mothership_planner.formats.readers.table import read_table
from drone_mothership_planner.formats.readers.tsplib import read_tsplib
from drone_mothership_planner.formats.readers.waypoint_list import MARK, read_waypoint_list


def read_features(source: Source) -> list[Feature]:
    """Returns the features that the entry asks for, with positions of the mission's kind."""
    name = source.path.name.lower()
    reader = next((own for ending, own in _READERS.items() if name.endswith(ending)), None)
    if reader is None:
        raise source.fault(
            "", f"cannot tell its format from its name; the known endings are {', '.join(_READERS)}"
        )
    if not source.content:
        raise source.fault("", "the file is empty")
    if source.entry.layer and reader not in _WITH_LAYERS:
        raise source.fault("", "its format has no layers, so its entry can have no `layer`")
    if source.entry.encoding and (reader in _UNICODE or name.endswith(".pbf")):
        source.left_out("as its format is always in Unicode", ["`encoding`"])
    features = gathered(reader(source), source)
    georeference(features, source)
    return features


def _read_text(source: Source) -> Iterable[Feature]:
    text = source.text()
    if text.lstrip().startswith(MARK) or source.path.suffix.lower() == ".waypoints":
        return of_route(fences_only(read_waypoint_list(text, source), source))
    return read_table(text, source)


def _read_json(source: Source) -> Iterable[Feature]:
    document = parse_json(source.text(), source.path)
    if source.path.suffix.lower() == ".plan" or (
        isinstance(document, dict) and "fileType" in document
    ):
        return of_route(fences_only(read_qgc_plan(document, source), source))
    if is_ed269(document):
        return read_ed269(document, source)
    if is_nav2_graph(document):
        return of_route(read_nav2_graph(document, source))
    return read_geojson(document, source)


_READERS: dict[str, Callable[[Source], Iterable[Feature]]] = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".waypoints"), _read_text),
    **dict.fromkeys((".xlsx", ".xlsm"), read_spreadsheet),
    **dict.fromkeys((".geojson", ".json", ".plan"), _read_json),
    ".shp": read_shapefile,
    ".zip": read_zipped_shapefile,
    ".gpkg": read_geopackage,
    **dict.fromkeys(OSM_ENDINGS, read_osm),
    **dict.fromkeys((".kml", ".kmz", ".wpml"), read_kml),
    ".gpx": read_gpx,
    **dict.fromkeys((".tsp", ".oplib"), read_tsplib),
}
_UNICODE = (read_spreadsheet, read_geopackage)
_WITH_LAYERS = (*_UNICODE, read_zipped_shapefile)
