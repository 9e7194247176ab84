"""Reads a layer of a GeoPackage."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.readers.layers import (
    chosen_layer,
    features_of_layer,
    private_copy,
)

_MARK = b"SQLite format 3\0"
_INDEX = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\([\w, ]*\)', re.IGNORECASE)


def read_geopackage(source: Source) -> Iterator[Feature]:
    if not source.content.startswith(_MARK):
        raise source.fault("", "is not a GeoPackage")
    log = source.path.with_name(f"{source.path.name}-wal")
    if log.is_file() and log.stat().st_size:
        raise source.fault(
            "",
            f"has changes that are still in {log.name}; close it in the program that has it open",
        )
    with private_copy({"layers.gpkg": source.content}) as path:
        yield from features_of_layer(path, source, _stored_layer(path, source))


def _stored_layer(path: Path, source: Source) -> str:
    """Returns the chosen layer, once it is known that nothing in the file points outside it."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            made = database.execute(
                "SELECT type, name, rootpage, sql FROM sqlite_master"
            ).fetchall()
            views = {str(name).lower() for kind, name, _, _ in made if kind == "view"}
            # A virtual table has no pages of its own.
            unstored = [
                name
                for kind, name, page, sql in made
                if kind == "table" and not page and not _INDEX.fullmatch(str(sql))
            ]
            if unstored := unstored + [name for name in views if name.startswith("gpkg_")]:
                raise source.fault("", f"its table {unstored[0]!r} is virtual, and is not followed")
            listed = database.execute("SELECT table_name FROM gpkg_geometry_columns ORDER BY 1")
            layer = chosen_layer([str(name) for (name,) in listed], source)
    except (sqlite3.Error, UnicodeError) as error:
        raise source.fault("", f"is not a GeoPackage of shapes that can be read: {error}") from None
    if layer.lower() in views:
        raise source.fault("", f"its layer {layer!r} is a view, which is not followed; export it")
    return layer
