"""Reads CSV and other tables, as people and spreadsheets save them."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice
from typing import Any

from drone_mothership_planner.formats import osm_tags, van_access
from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.numbers import SheetNumber, decimal_mark, parse_number
from drone_mothership_planner.formats.properties import (
    NUMBER_KEYS,
    holds_clock_time,
    is_unit_of,
    key_of,
)
from drone_mothership_planner.formats.readers.table_layout import (
    Row,
    Table,
    column_key,
    table_in_text,
)
from drone_mothership_planner.formats.readers.table_places import Places, Record
from drone_mothership_planner.formats.readers.table_summaries import NAME_KEYS, without_summaries
from drone_mothership_planner.model import limits

# The first rows show the decimal mark, and what the columns hold.
_SAMPLED = limits.TARGETS + 1


def read_table(text: str, source: Source) -> Iterable[Feature]:
    return features_of_table(table_in_text(text, source), source)


def features_of_table(table: Table, source: Source) -> Iterable[Feature]:
    columns = _columns(table, source)
    source.shapes_left_out(
        "rows of numbers above the header",
        [table.where(row) for row in table.titles if _count_numbers(row) > 1],
    )
    records = _records(table, columns, source)
    first = list(islice(records, _SAMPLED))
    sample = [record for _, record in first]
    places = Places.of(table, columns, sample, source)
    numeric = [name for name in columns if key_of(name) in NUMBER_KEYS or name in ("x", "y")]
    mark = decimal_mark(own.get(name, "") for own in sample for name in (*numeric, *places.keys))
    # An angle has no thousands, so a comma in one settles the matter.
    if not mark and "lat" in places.keys and any("," in own.get("lat", "") for own in sample):
        mark = ","
    data = without_summaries(chain(first, records), places, source)
    features = _features(data, places, mark, source)
    has_radii = source.section == "zones" and (
        source.entry.radius or "radius" in map(key_of, columns)
    )
    if places.keys == ("wkt",) or source.section not in ("roads", "zones", "wires"):
        return features
    return _joined(features, bool(has_radii), source)


def _columns(table: Table, source: Source) -> list[str]:
    cells = table.header.cells
    columns = [column_key(cell) for cell in cells]
    first_of: dict[str, int] = {}
    for number, name in enumerate(columns):
        if name and (first := first_of.setdefault(name, number)) != number:
            raise source.fault(
                table.where(table.header),
                f"{cells[first]!r} and {cells[number]!r} are both `{name}`",
            )
    return [name or f"column {number}" for number, name in enumerate(columns, 1)]


def _count_numbers(row: Row) -> int:
    return sum(bool(re.match(r"[-+]?[0-9]", cell)) for cell in row.cells)


def _records(table: Table, columns: list[str], source: Source) -> Iterator[tuple[str, Record]]:
    cells = 0
    for count, row in enumerate(table.rows, 1):
        cells += len(row.cells)
        if count > limits.ROAD_VERTICES:
            raise source.over_limit(limits.ROAD_VERTICES, "rows")
        if cells > limits.VALUES:
            raise source.over_limit(limits.VALUES, "values")
        # Only text can have a cell split in two. In a sheet, these are remarks beside the table.
        if table.unit == "line" and any(row.cells[len(columns) :]):
            raise source.fault(
                table.where(row),
                f"has {len(row.cells)} cells under {len(columns)} headings; a decimal comma or "
                "a separator inside a name needs quotes round its cell",
            )
        names = chain(columns, (f"column {n + 1}" for n in range(len(columns), len(row.cells))))
        yield table.where(row), dict(zip(names, row.cells, strict=False))


def _features(
    records: Iterable[tuple[str, Record]], places: Places, mark: str | None, source: Source
) -> Iterator[Feature]:
    place_columns = places.columns
    for where, record in records:
        features = places.features(record, mark, where)
        properties: dict[str, Any] = {}
        for name, cell in record.items():
            if not cell or name in place_columns:
                continue
            key = key_of(name)
            try:
                is_number = key in NUMBER_KEYS and key in source.known_keys
                is_number = is_number and not holds_clock_time(key, cell)
                properties[name] = parse_number(cell, mark) if is_number else str(cell)
            except ValueError as error:
                raise source.fault(where, f"`{name}` {error}") from None
            if is_number and isinstance(cell, SheetNumber) and is_unit_of(name, cell.label):
                properties.setdefault(f"{name}_unit", cell.label)
        for feature in features:
            feature.properties = properties
            yield feature


def _joined(points: Iterable[Feature], has_radii: bool, source: Source) -> Iterator[Feature]:
    """Joins rows that follow each other with one id, or with none, into one shape.

    A row with a radius stays a point: the middle of a circle.
    """

    def is_circle(point: Feature) -> bool:
        return has_radii and bool(source.entry.radius or "radius" in map(key_of, point.properties))

    shared = (*source.known_keys, *osm_tags.TAGS, *van_access.ACCESS_KEYS)
    ended: dict[tuple[Any, ...], str] = {}
    for (names, are_circles), group in groupby(
        points, lambda own: (tuple(map(own.properties.get, NAME_KEYS)), is_circle(own))
    ):
        rows = iter(group)
        if are_circles:
            yield from rows
            continue
        first = next(rows)
        if (
            source.section == "zones"
            and any(names)
            and ended.setdefault(names, first.where) != first.where
        ):
            raise source.fault(
                first.where, f"goes on with the zone from {ended[names]}; sort the rows"
            )
        for point in rows:
            differing = [
                key
                for key, value in point.properties.items()
                if key_of(key) in shared and value != first.properties.get(key)
            ]
            if differing or point.crs not in (None, first.crs):
                key = differing[0] if differing else "crs"
                raise source.fault(point.where, f"`{key}` differs from that on {first.where}")
            first.parts[0].append(point.parts[0][0])
            if source.section == "zones" and not source.entry.within:
                limits.refuse_above(limits.ZONE_VERTICES, len(first.parts[0]), "zone vertices")
        if source.section != "zones":
            first.shape = "lines"
        elif len(first.parts[0]) > 1:
            first.shape = "polygon"
        yield first
