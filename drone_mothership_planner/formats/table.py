"""Reads CSV and other tables, as people and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.formats import osm_tags
from drone_mothership_planner.formats.features import Feature, RawPosition, Source, plain_name
from drone_mothership_planner.formats.geojson import features_of_geometry, refuse_degrees_as_metres
from drone_mothership_planner.formats.numbers import decimal_mark, parse_degrees, parse_number
from drone_mothership_planner.formats.properties import NUMBER_KEYS
from drone_mothership_planner.model import limits

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_SEARCHED = 50
_SPELLINGS = {
    "lat": ("lat", "latitude", "breite", "breitengrad", "latitud"),
    "lon": ("lon", "lng", "long", "longitude", "länge", "längengrad", "longitud"),
    "x": ("x", "east", "easting"),
    "y": ("y", "north", "northing"),
    "wkt": ("wkt", "geometry", "geom", "wkt_geom"),
}
_COLUMN = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_UNITS = {
    "degrees": r"deg|degrees?|dd|dms|wgs_?84|decimal",
    "m": r"m|metres|meters",
    "s": r"s|sec|seconds",
}
_UNIT_OF = {
    "lat": "degrees",
    "lon": "degrees",
    "x": "m",
    "y": "m",
    "altitude": "m",
    "service_time": "s",
}


@dataclass
class _Row:
    line: int
    cells: list[str]


def read_table(text: str, source: Source) -> list[Feature]:
    header, rows = _header_and_rows(text, source)
    columns = [_column(cell) for cell in header.cells]
    for number, name in enumerate(columns):
        if name and name in columns[:number]:
            first, second = header.cells[columns.index(name)], header.cells[number]
            raise source.fault(f"line {header.line}", f"{first!r} and {second!r} are both `{name}`")
    place = _place_columns(columns, header, source)

    records = []
    for row in rows:
        if row.cells == header.cells:
            continue
        if any(row.cells[len(columns) :]):
            raise source.fault(
                f"line {row.line}",
                f"has {len(row.cells)} cells under {len(columns)} headings; a decimal comma or "
                "a separator inside a name needs quotes round its cell",
            )
        names = (name or f"column {number}" for number, name in enumerate(columns, 1))
        records.append((f"line {row.line}", dict(zip(names, row.cells, strict=False))))
    numeric = [name for name in columns if name in NUMBER_KEYS or name in ("x", "y")]
    mark = decimal_mark(
        record.get(name, "") for _, record in records for name in (*numeric, *place)
    )
    # An angle has no thousands, so a comma in one settles the matter.
    if (
        not mark
        and place == ("lat", "lon")
        and any("," in own.get("lat", "") for _, own in records)
    ):
        mark = ","
    features = [
        f for where, record in records for f in _features(record, place, mark, where, source)
    ]
    if place == ("wkt",):
        refuse_degrees_as_metres(features, source)
    elif source.section in ("roads", "zones"):
        return _joined(features, source)
    return features


def _rows(text: str, delimiter: str, source: Source) -> Iterator[_Row]:
    # The csv module's own limit is too small for a road in WKT.
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\u200b") for cell in cells]
            if any(trimmed):
                yield _Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.fault(f"line {line}", f"is not a table: {error}") from None


def _header_and_rows(text: str, source: Source) -> tuple[_Row, list[_Row]]:
    """The header is the first row that names a position, whichever separator shows it."""
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter, source)
        above: list[str] = []
        for header in islice(rows, _HEADER_SEARCHED):
            columns = set(map(_column, header.cells))
            if {"lat", "lon"} <= columns or {"x", "y"} <= columns or "wkt" in columns:
                body = list(islice(rows, limits.ROAD_VERTICES + 1))
                limits.refuse_above(limits.ROAD_VERTICES, len(body), f"rows in {source.path}")
                source.left_out("rows of numbers above the header", above)
                is_unclosed = text.count('"') % 2
                for row in body:
                    if any(
                        "\n" in cell and (is_unclosed or cell.count(delimiter) >= len(columns))
                        for cell in row.cells
                    ):
                        raise source.fault(
                            f"line {row.line}", "a quote opens here and swallows the rows after it"
                        )
                return header, [row for row in body if not _is_comment(row)]
            if sum(bool(re.match(r"[-+]?[0-9]", cell)) for cell in header.cells) > 1:
                above.append(f"line {header.line}")
    first_line = text.strip().partition("\n")[0][:80]
    raise source.fault(
        "",
        "no row names the position's columns (`lat` and `lon`, `x` and `y`, or `wkt`); "
        + (f"the first is {first_line!r}" if first_line else "the file is empty"),
    )


def _is_comment(row: _Row) -> bool:
    return row.cells[0].startswith("#") and not any(re.search(r"[0-9]", c) for c in row.cells[1:])


def _column(heading: str) -> str:
    """A heading's key. A unit in it is dropped only if it is ours, so feet never pass as metres."""
    name = plain_name(heading)
    if name in _COLUMN:
        return _COLUMN[name]
    for stem in (*_COLUMN, *_UNIT_OF):
        # A receiver's altitude is above the sea, and ours is above the launch point.
        key, gps = _COLUMN.get(stem, stem), "(gps_)?" * (stem in _COLUMN)
        if key in _UNIT_OF and re.fullmatch(rf"{gps}{stem}(_({_UNITS[_UNIT_OF[key]]}))*", name):
            return key
    return name


def _place_columns(columns: list[str], header: _Row, source: Source) -> tuple[str, ...]:
    choices: list[tuple[str, ...]] = [("lat", "lon"), ("wkt",), ("x", "y")]
    for choice in choices if source.is_geographic else reversed(choices):
        if set(choice) <= set(columns):
            if choice == ("x", "y") and source.is_geographic and source.coordinates != "lonlat":
                raise source.fault(
                    f"line {header.line}",
                    "has `x` and `y`, but the mission is in lat/lon; if they are longitude and "
                    "latitude, add `coordinates: lonlat` to the file's entry",
                )
            return choice
    raise AssertionError("the header was found by these columns")


def _features(
    record: dict[str, str], place: tuple[str, ...], mark: str | None, where: str, source: Source
) -> list[Feature]:
    def value(name: str, hemispheres: str = "") -> float:
        try:
            cell = record.get(name, "")
            return parse_degrees(cell, hemispheres) if hemispheres else parse_number(cell, mark)
        except ValueError as error:
            raise source.fault(where, f"`{name}` {error}") from None

    properties: dict[str, Any] = {
        name: value(name) if name in NUMBER_KEYS and name in source.known_keys else cell
        for name, cell in record.items()
        if cell and name not in place
    }
    if place == ("wkt",):
        return [
            Feature(where, f.shape, f.parts, properties) for f in _from_wkt(record, where, source)
        ]
    position: RawPosition
    if place == ("lat", "lon"):
        position = {"lat": value("lat", "NS"), "lon": value("lon", "EW")}
    elif source.is_geographic:
        position = {"lat": value("y", "NS"), "lon": value("x", "EW")}
    else:
        position = {"x": value("x"), "y": value("y")}
    return [Feature(where, "point", [[position]], properties)]


def _from_wkt(record: dict[str, str], where: str, source: Source) -> list[Feature]:
    text = record.get("wkt", "")
    # GEOS reads nested collections by recursion.
    is_shallow = text.upper().count("GEOMETRYCOLLECTION") < limits.NESTING
    try:
        with np.errstate(all="ignore"):
            geometry = shapely.from_wkt(text if is_shallow else "").__geo_interface__
    except (shapely.errors.ShapelyError, ValueError, NotImplementedError):
        raise source.fault(where, f"{text[:40]!r} is not a shape in WKT") from None
    keys = (
        ("lon", "lat")
        if (source.coordinates or ("xy", "lonlat")[source.is_geographic]) == "lonlat"
        else ("x", "y")
    )
    if not (features := list(features_of_geometry(geometry, keys, where, source))):
        raise source.fault(where, "its shape is empty")
    return features


def _joined(points: list[Feature], source: Source) -> list[Feature]:
    """Rows that follow each other with one id, or with none, are the vertices of one shape."""
    joined = []
    for _, group in groupby(
        points,
        lambda f: [f.properties.get(key) for key in ("id", "osm_id", "name", "ref", "label")],
    ):
        first, *rest = group
        for point in rest:
            for key in (*source.known_keys, *osm_tags.TAGS):
                if point.properties.get(key, first.properties.get(key)) != first.properties.get(
                    key
                ):
                    raise source.fault(point.where, f"`{key}` differs from that on {first.where}")
        part = [point.parts[0][0] for point in (first, *rest)]
        shape: Any = "lines" if source.section == "roads" else "polygon"
        joined.append(Feature(first.where, shape, [part], first.properties))
    return joined
