"""Finds a table's separator, header and rows, and what each heading means."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from drone_mothership_planner.formats.features import Source
from drone_mothership_planner.formats.properties import plain_name
from drone_mothership_planner.model import limits

NO_HEADER = "no row names the position's columns (`lat` and `lon`, `x` and `y`, or `wkt`)"
_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_SEARCHED = 50
_SPELLINGS = {
    "lat": ("lat", "latitude", "breite", "breitengrad", "latitud"),
    "lon": ("lon", "lng", "long", "longitude", "länge", "längengrad", "longitud"),
    "x": ("x", "east", "easting", "rechtswert", "ostwert"),
    "y": ("y", "north", "northing", "hochwert", "nordwert"),
    "wkt": ("wkt", "geometry", "geom", "wkt_geom"),
}
_COLUMN = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_ADDED_BY_A_GIS = {
    name.format(axis): axis for name in ("point_{}", "{}coord", "{}_coord") for axis in "xy"
}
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


@dataclass
class Table:
    """`rows` are read as they are asked for. `unit` is what messages call one: a line, or a sheet's row."""

    titles: list[Row]
    header: Row
    rows: Iterator[Row]
    unit: str = "line"

    def where(self, row: Row) -> str:
        return f"{self.unit} {row.line}"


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


def table_in(rows: Iterator[Row], unit: str = "line") -> Table | None:
    """Returns the table under the first row that names a position, if one does."""
    titles: list[Row] = []
    for header in islice(rows, _HEADER_SEARCHED):
        # What a GIS has added counts only where nothing else gives the position.
        added = [_ADDED_BY_A_GIS.get(plain_name(cell), cell) for cell in header.cells]
        if headings := next(filter(_name_a_position, (header.cells, added)), None):
            body = (row for row in rows if row.cells != header.cells and not _is_comment(row))
            return Table(titles, Row(header.line, headings), body, unit)
        titles.append(header)
    return None


def _name_a_position(headings: list[str]) -> bool:
    columns = set(map(column_key, headings))
    return {"lat", "lon"} <= columns or {"x", "y"} <= columns or "wkt" in columns


def table_in_text(text: str, source: Source) -> Table:
    """Splits text under the first separator that gives it a header."""
    for delimiter in _DELIMITERS:
        if table := table_in(_rows(text, delimiter, source)):
            table.rows = _refusing_open_quotes(table.rows, table.header, delimiter, text, source)
            return table
    first_line = text.strip().partition("\n")[0][:80]
    raise source.fault(
        "",
        f"{NO_HEADER}; " + (f"the first is {first_line!r}" if first_line else "the file is empty"),
    )


def _refusing_open_quotes(
    rows: Iterable[Row], header: Row, delimiter: str, text: str, source: Source
) -> Iterator[Row]:
    """Yields the rows, and raises if an open quote has made one cell of several of them."""
    columns = list(map(column_key, header.cells))
    places = [number for number, name in enumerate(columns) if name in _SPELLINGS]
    ending = text.rstrip()

    def is_row(line: str) -> bool:
        cells = line.split(delimiter)
        return len(cells) > max(*places, 1) and all(re.search("[0-9]", cells[n]) for n in places)

    for row in rows:
        for name, cell in zip(columns, row.cells, strict=False):
            if "\n" not in cell:
                continue
            if ending.endswith(cell) or (name != "wkt" and any(map(is_row, cell.split("\n")[1:]))):
                raise source.fault(
                    f"line {row.line}", "a quote opens here and swallows the rows after it"
                )
        yield row


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(re.search(r"[0-9]", c) for c in row.cells[1:])


def column_key(heading: str) -> str:
    """Returns a heading's key. Only our own units are dropped, so feet never pass as metres."""
    name = plain_name(heading)
    if name in _COLUMN:
        return _COLUMN[name]
    for stem in (*_COLUMN, *_UNIT_OF):
        # A receiver's altitude is above the sea, and ours is above the launch point.
        key, gps = _COLUMN.get(stem, stem), "(gps_?)?" * (stem in _COLUMN)
        if key in _UNIT_OF and re.fullmatch(rf"{gps}{stem}(_({_UNITS[_UNIT_OF[key]]}))*", name):
            return key
    return name
