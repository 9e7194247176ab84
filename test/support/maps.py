"""Small map files round 52 N, 5 E, with their positions written in metres east and north of there."""

import io
import json
import struct
import warnings
import zipfile

import numpy as np
import pyproj
import pytest
import shapely

from drone_mothership_planner import load_mission
from support import flyable_plan

HOME = {"lat": 52.0, "lon": 5.0}
_PLANE = pyproj.Proj(proj="aeqd", lat_0=52, lon_0=5, ellps="WGS84")


def lonlat(east, north=0):
    return [round(own, 8) for own in _PLANE(east, north, inverse=True)]


def place(east, north=0):
    return dict(zip(("lon", "lat"), lonlat(east, north), strict=True))


def metres(position):
    """Returns a position as metres east and north, to the nearest metre."""
    return tuple(round(own) for own in _PLANE(position.lon, position.lat))


def on_grid(code, east, north=0):
    return list(
        pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(*lonlat(east, north))
    )


def feature(kind, coordinates, tags=None, **members):
    geometry = {"type": kind, "coordinates": coordinates, **members}
    return {"type": "Feature", "properties": tags or {}, "geometry": geometry}


def spot(east, north=0, **tags):
    return feature("Point", lonlat(east, north), tags)


def way(*points, **tags):
    return feature("LineString", [lonlat(*own) for own in points], tags)


def ring(west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return [lonlat(*own) for own in corners]


def area(*bounds, **tags):
    return feature("Polygon", [ring(*bounds)], tags)


def geojson(*features, crs=None):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": features})


def zipped(files):
    with zipfile.ZipFile(
        buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def write_layer(path, shapes, crs="EPSG:4326", fields=None, **options):
    """Writes a Shapefile or a layer of a GeoPackage with GDAL."""
    raw = pytest.importorskip("pyogrio.raw")
    columns = [
        np.array(own, object if isinstance(own[0], str) else None)
        for own in (fields or {}).values()
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        kind, packed = shapes[0].geom_type, shapely.to_wkb(shapes)
        raw.write(path, packed, columns, list(fields or {}), geometry_type=kind, crs=crs, **options)
    return path


def workbook(change=None, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def pbf_that_claims(size):
    """Returns a PBF block that says that it unpacks to a size from 2**21 to 2**28."""
    varint = bytes((size >> shift) & 127 | 128 * (shift < 21) for shift in (0, 7, 14, 21))
    blob = b"\x10" + varint + b"\x1a\x01x"
    header = b"\x0a\x07OSMData\x18" + bytes([len(blob)])
    return struct.pack(">I", len(header)) + header + blob


def load(folder, files, ship=None, drone=None, **sections):
    """Loads a mission for a van at 20 m/s and a drone at 15 m/s, among some files."""
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    data = {
        "mothership": {"id": "van", "start": HOME, "speed": 20, **(ship or {})},
        "drones": [{"id": "hawk", "speed": 15, "endurance": 1500, "altitude": 60, **(drone or {})}],
        **sections,
    }
    (folder / "job.json").write_text(json.dumps(data))
    return load_mission(folder / "job.json", on_notice=lambda _: None)


def planned(mission):
    return flyable_plan(mission, iterations=30)


def said(holder):
    """Returns the notices of a mission or a plan as one text."""
    return "\n".join(holder.notices)
