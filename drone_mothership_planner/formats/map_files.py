"""Picks the reader for a file that a mission names."""

from drone_mothership_planner.formats.documents import parse_json
from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.geojson import read_geojson
from drone_mothership_planner.formats.table import read_table
from drone_mothership_planner.formats.tsplib import read_tsplib

_TABLES = (".csv", ".tsv", ".txt")
_TSPLIB = (".tsp", ".oplib")
_JSON = (".geojson", ".json")


def read_features(source: Source) -> list[Feature]:
    suffix = source.path.suffix.lower()
    if suffix in _TABLES:
        return read_table(source.text(), source)
    if suffix in _JSON:
        return read_geojson(parse_json(source.text(), source.path), source)
    if suffix in _TSPLIB:
        return read_tsplib(source)
    known = ", ".join((*_TABLES, *_JSON, *_TSPLIB))
    raise source.fault("", f"cannot tell its format from its name; the known endings are {known}")
