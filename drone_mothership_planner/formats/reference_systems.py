"""Coordinate systems: their names, and the way from each to WGS84."""

import math
import re
from typing import Any

import numpy as np

from drone_mothership_planner.formats.features import Source
from drone_mothership_planner.numerics.arrays import Floats

# Datums that tables name in words, with the codes of their latitudes and longitudes.
DATUMS = {
    "wgs84": 4326,
    "etrs89": 4258,
    "nad83": 4269,
    "nad27": 4267,
    "ed50": 4230,
    "osgb36": 4277,
    "dhdn": 4314,
    "potsdam": 4314,
    "gda94": 4283,
    "gda2020": 7844,
    "agd66": 4202,
    "agd84": 4203,
    "tokyo": 4301,
    "pulkovo1942": 4284,
    "sad69": 4618,
}
_CODE = re.compile(r"(?:(?:.*[:/])?(epsg|esri)(?:[:/ ]+(?:[0-9.]*[:/])?|))?([0-9]{4,6})(?:\.0)?")
# A grid and a system of heights, as GDAL and people join them.
_WITH_HEIGHTS = re.compile(r"(?:urn:ogc:def:crs,crs:)?(epsg):(?:[0-9.]*:)?([0-9]{4,6})[+,][\w:.]+")
_CODE_IN_TEXT = re.compile(r"\(epsg: ?([0-9]{4,6})\)$")
_FULL_NAME = re.compile(r"[\w ()]{3,30} / [\w ()-]{3,60}")
_WKT = re.compile(r"\s*[A-Z_]+\s*\[")
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|PROJ4_GRIDS|(grids|init|file|model)=(?!@null\b)", re.I)
WGS84 = "EPSG:4326"
# Countries stretch one grid over several zones, so its stated area is only a guide.
_SLACK_DEGREES = (15.0, 5.0)
_GOOD_METRES = 5.0
GIVE_A_CRS = "give its entry a `crs`, such as `crs: EPSG:25832`"


def system_named(name: str, source: Source, is_entry: bool = False) -> Any:
    """Returns a system as pyproj has it, or None for one that is nowhere on Earth."""
    import pyproj

    def plain(words: str) -> str:
        return re.sub(r"[\W_]", "", words.lower()).replace("wgs1984", "wgs84")

    text = name.strip().lower()
    if found := _WITH_HEIGHTS.fullmatch(text) or _CODE.fullmatch(text):
        definition = f"{found[1] or 'epsg'}:{found[2]}"
    elif not _WKT.match(name) and (found := _CODE_IN_TEXT.search(text)):
        definition = f"epsg:{found[1]}"
    elif code := DATUMS.get(plain(name)):
        definition = f"epsg:{code}"
    elif text.endswith(("crs84", "crs84h", "crs:84")):
        definition = WGS84
    elif _FULL_NAME.fullmatch(name):
        definition = name
    else:
        # PROJ would open the files that a definition names.
        definition = name if _WKT.match(name) and not _NAMES_A_FILE.search(name) else ""
    try:
        crs = pyproj.CRS.from_user_input(definition)
        crs = (crs.sub_crs_list[0] if crs.is_compound else crs).to_2d()
    except (pyproj.exceptions.CRSError, UnicodeError):
        crs = None
    # PROJ also finds a system by a name that is only alike.
    if crs is not None and _FULL_NAME.fullmatch(definition) and plain(crs.name) != plain(name):
        crs = None
    is_local = crs is not None and (crs.is_engineering or crs.name.startswith("Undefined"))
    if crs is not None and (crs.is_geographic or crs.is_projected) and not is_local:
        return crs
    if is_entry:
        raise source.fault(
            "", f"its entry's `crs` {name[:60]!r} is no map's code, such as EPSG:25832"
        )
    if is_local or source.entry.crs or (source.entry.coordinates == "xy" and crs is None):
        if not is_local:
            source.left_out("its coordinate system, which is not understood", [repr(name[:60])])
        return None
    raise source.fault("", f"its coordinate system (`crs`) {name[:60]!r} is unknown; {GIVE_A_CRS}")


def label_of(crs: Any) -> str:
    code = crs.to_authority()
    return f"{':'.join(code)} ({crs.name})" if code else str(crs.name)


def _transformer(crs: Any, source: Source) -> Any:
    import pyproj

    # Datums on today's ellipsoids lie within 2 m of WGS84. Older ones lie hundreds of metres off.
    is_modern = crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre - 6378137) < 1
    try:
        return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True, allow_ballpark=is_modern)
    except pyproj.exceptions.ProjError:
        raise source.fault(
            "", f"no way from its {label_of(crs)} to WGS84 is known; export it as EPSG:4326"
        ) from None


def transformed(values: Floats, crs: Any, source: Source) -> Floats:
    return np.column_stack(_transformer(crs, source).transform(*values.T.tolist()))


def in_wgs84(values: Floats, crs: Any, source: Source) -> Floats:
    import pyproj

    if crs.equals(WGS84, ignore_axis_order=True):
        return values
    transformer = _transformer(crs, source)
    degrees = np.column_stack(transformer.transform(*values.T.tolist()))
    lon, lat = np.sort(degrees, axis=0)[len(degrees) // 2].tolist()
    if not math.isfinite(lon + lat) or not is_in_area(lon, lat, crs.area_of_use):
        raise source.fault(
            "",
            f"its coordinates lie outside the area of {label_of(crs)}; the `crs` is wrong, or "
            "east and north are swapped",
        )
    try:
        accuracy = transformer.get_last_used_operation().accuracy
    except pyproj.exceptions.ProjError:
        accuracy = transformer.accuracy
    if accuracy > _GOOD_METRES:
        source.note(f"the conversion from {label_of(crs)} to WGS84 may be off by {accuracy:g} m")
    return degrees


def is_in_area(lon: float, lat: float, area: Any) -> bool:
    if area is None:
        return True
    across, along = _SLACK_DEGREES
    width = (area.east - area.west) % 360 or 360
    is_between = (lon - area.west + across) % 360 <= width + 2 * across
    return bool(is_between and area.south - along <= lat <= area.north + along)
