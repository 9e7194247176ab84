"""Finds a table's separator, header and rows, and what each heading means."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from drone_mothership_planner.formats.features import Source, plain_name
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
class Row:
    line: int
    cells: list[str]


def _rows(text: str, delimiter: str, source: Source) -> Iterator[Row]:
    # The csv module's own limit is too small for a road in WKT.
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\u200b") for cell in cells]
            if any(trimmed):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.fault(f"line {line}", f"is not a table: {error}") from None


def header_and_rows(text: str, source: Source) -> tuple[Row, list[Row]]:
    """Splits a table. The header is the first row that names a position, under any separator."""
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter, source)
        above: list[str] = []
        for header in islice(rows, _HEADER_SEARCHED):
            columns = set(map(column_key, header.cells))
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


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(re.search(r"[0-9]", c) for c in row.cells[1:])


def column_key(heading: str) -> str:
    """Returns a heading's key. Only our own units are dropped, so feet never pass as metres."""
    name = plain_name(heading)
    if name in _COLUMN:
        return _COLUMN[name]
    for stem in (*_COLUMN, *_UNIT_OF):
        # A receiver's altitude is above the sea, and ours is above the launch point.
        key, gps = _COLUMN.get(stem, stem), "(gps_)?" * (stem in _COLUMN)
        if key in _UNIT_OF and re.fullmatch(rf"{gps}{stem}(_({_UNITS[_UNIT_OF[key]]}))*", name):
            return key
    return name
