"""Reads CSV and other tables, as people and spreadsheets save them."""

from itertools import groupby
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.formats import osm_tags
from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.geojson import features_of_geometry, refuse_degrees_as_metres
from drone_mothership_planner.formats.numbers import decimal_mark, parse_degrees, parse_number
from drone_mothership_planner.formats.properties import NUMBER_KEYS
from drone_mothership_planner.formats.table_layout import Row, column_key, header_and_rows
from drone_mothership_planner.model import limits


def read_table(text: str, source: Source) -> list[Feature]:
    header, rows = header_and_rows(text, source)
    columns = [column_key(cell) for cell in header.cells]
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


def _place_columns(columns: list[str], header: Row, source: Source) -> tuple[str, ...]:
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
    """Joins rows that follow each other with one id, or with none, into one shape."""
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
