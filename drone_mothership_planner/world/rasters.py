"""Reads the part of some terrain rasters that a mission needs."""

import math
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError, LimitExceededError
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection

_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".hgt": "SRTMHGT"}
_METRES_IN = {
    **dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("us survey foot", "ftus", "us-ft"), 1200 / 3937),
}
# A value outside these is a marker for no data that the file does not declare.
_LOWEST, _HIGHEST = -500.0, 9000.0
# A void is filled if it is no wider than the larger of these.
_VOID_METRES, _VOID_CELLS = 300.0, 3
# Beyond this, a float no longer tells one cell from the next.
_FARTHEST_CELL = 1e15


@dataclass(frozen=True)
class Layer:
    """Rasters that share a grid, joined. `heights` is NaN where there is no data.

    `pixels` holds the column and the row of each point that was asked for, with whole numbers at
    the cells' centres. `filled` counts the voids that were filled, and `doubts` says what may
    have been misread.
    """

    heights: Any
    pixels: Floats
    cell_metres: float
    filled: int
    doubts: tuple[str, ...]


def read_layers(
    paths: Sequence[str], earth: Projection, lattice: Floats, is_geographic: bool
) -> list[Layer]:
    """Reads the cells under a lattice of points, by [row, column, axis] in the frame of `earth`."""
    with ExitStack() as stack:
        groups: list[list[Any]] = []
        for raster in (stack.enter_context(_opened(path)) for path in paths):
            group = next((own for own in groups if _offset(own[0], raster)), None)
            if group is None:
                groups.append(group := [])
            group.append(raster)
        layers = (_layer(group, earth, lattice, is_geographic) for group in groups)
        return [layer for layer in layers if layer]


@contextmanager
def _opened(path: str) -> Iterator[Any]:
    """Opens a local file, with a driver that cannot be pointed at any other."""
    try:
        import rasterio
    except ImportError:
        raise InvalidInputError(
            f"{path}: `terrain` needs rasterio: install drone_mothership_planner[gis]"
        ) from None
    if not os.path.isfile(path):
        raise InvalidInputError(f"`terrain`: there is no file {path}")
    try:
        name = os.path.abspath(path)
        if zipfile.is_zipfile(name):
            name = f"/vsizip/{{{name}}}/{_only_raster_in(path)}"
        driver = _DRIVERS.get(os.path.splitext(name)[1].lower(), "GTiff")
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GTIFF_REPORT_COMPD_CS=True):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                raster = rasterio.open(name, driver=driver)
            with raster:
                if raster.count != 1:
                    raise InvalidInputError(
                        f"{path}: has {raster.count} bands, and terrain has one"
                    )
                if raster.transform.is_identity or raster.transform.is_degenerate:
                    raise InvalidInputError(
                        f"{path}: does not say where it lies; a world file beside it is not read, "
                        "so export it as a GeoTIFF"
                    )
                yield raster
    except (
        rasterio.errors.RasterioError,
        rasterio.errors.CRSError,
        zipfile.BadZipFile,
        OSError,
    ) as error:
        raise InvalidInputError(
            f"{path}: cannot be read as a GeoTIFF, or as an SRTM tile with a name like N49E011.hgt: {error}"
        ) from None


def _only_raster_in(path: str) -> str:
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if n.lower().endswith(tuple(_DRIVERS))]
    names = [name for name in names if not name.startswith("__MACOSX/")]
    if len(names) != 1:
        raise InvalidInputError(f"{path}: should hold one .tif or .hgt file, and has {len(names)}")
    # Some zip programs on Windows write backslashes, which GDAL takes for slashes.
    return names[0].replace("\\", "/")


def _offset(first: Any, other: Any) -> tuple[int, int] | None:
    """Returns the column and row at which a raster begins in another's grid, if it fits that."""
    a, b = first.transform, other.transform
    if first.crs != other.crs or not np.allclose(
        (a.a, a.b, a.d, a.e), (b.a, b.b, b.d, b.e), 1e-7, 0
    ):
        return None
    column, row = _in_grid(first, np.array([b.c]), np.array([b.f]))[0]
    fits = max(abs(column - round(column)), abs(row - round(row))) < 1e-3
    return (round(column), round(row)) if fits else None


def _in_grid(raster: Any, east: Floats, north: Floats) -> Floats:
    if raster.crs and raster.crs.is_geographic:
        middle = (raster.bounds.left + raster.bounds.right) / 2
        east = (east - middle + 180) % 360 - 180 + middle
    inverse = ~raster.transform
    columns = inverse.a * east + inverse.b * north + inverse.c
    return np.stack([columns, inverse.d * east + inverse.e * north + inverse.f], axis=-1)


def _crs_of(raster: Any) -> Any:
    """Returns a raster's system as pyproj has it, or None for one in local metres."""
    import pyproj

    crs = pyproj.CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
    return None if crs is None or crs.is_engineering else crs


def _pixels(raster: Any, earth: Projection, lattice: Floats, is_geographic: bool) -> Floats:
    import pyproj

    east, north = lattice.reshape(-1, 2).T
    crs = _crs_of(raster)
    if crs is None and is_geographic:
        raise InvalidInputError(
            f"{raster.name}: has no coordinate system, and the mission is in lat/lon"
        )
    if crs is not None:
        if not earth.centre:
            raise InvalidInputError(
                f"{raster.name}: lies on the Earth, so a mission in x/y needs an `origin`"
            )
        try:
            to_raster = pyproj.Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise InvalidInputError(
                f"{raster.name}: its coordinate system is unusable: {error}"
            ) from None
        east, north = to_raster.transform(*earth.to_degrees(east, north))
    return _in_grid(raster, east, north).reshape(lattice.shape) - 0.5


def _metres_in_unit(raster: Any) -> float:
    unit, crs = (raster.units[0] or "").strip().lower(), _crs_of(raster)
    if not unit and crs is not None and len(crs.axis_info) == 3:
        return float(crs.axis_info[2].unit_conversion_factor)
    if unit not in _METRES_IN:
        raise InvalidInputError(
            f"{raster.name}: its heights are in {unit!r}, not in metres or feet"
        )
    return _METRES_IN[unit]


def _layer(
    rasters: list[Any], earth: Projection, lattice: Floats, is_geographic: bool
) -> Layer | None:
    with np.errstate(over="ignore", invalid="ignore"):
        pixels = _pixels(rasters[0], earth, lattice, is_geographic)
    if not (np.abs(pixels) < _FARTHEST_CELL).all():
        return None
    per_metre = (
        np.hypot(*(pixels[at] - pixels[0, 0])) / math.dist(lattice[at], lattice[0, 0])
        for at in ((0, 1), (1, 0))
    )
    # Far enough from a raster, rounding puts all the points in one place.
    if not (most_per_metre := max(per_metre)) > 0:
        return None
    cell_metres = 1 / most_per_metre
    widest_void = max(int(_VOID_METRES / cell_metres), _VOID_CELLS)
    starts = np.array([_offset(rasters[0], raster) for raster in rasters])
    stops = starts + [(raster.width, raster.height) for raster in rasters]
    # With this rim, a void is filled in the same way whatever the window.
    ends = np.floor(pixels.min(axis=(0, 1))) - 1, np.ceil(pixels.max(axis=(0, 1))) + 2
    wanted = ends[0] - widest_void, ends[1] + widest_void
    low, high = np.clip(wanted, starts.min(axis=0), stops.max(axis=0)).astype(int)
    if (high - low < 2).any():
        return None
    if (cells := math.prod((high - low).tolist())) > limits.TERRAIN_CELLS:
        raise LimitExceededError(
            f"{rasters[0].name}: the mission covers {cells:,} of its cells, and the limit is "
            f"{limits.TERRAIN_CELLS:,}; resample it to larger cells"
        )
    heights = np.full((high - low)[::-1], np.nan, np.float32)
    for raster, start, stop in zip(rasters, starts, stops, strict=True):
        (left, top), (right, bottom) = np.maximum(low, start), np.minimum(high, stop)
        if left < right and top < bottom:
            window = (top - start[1], bottom - start[1]), (left - start[0], right - start[0])
            part = heights[top - low[1] : bottom - low[1], left - low[0] : right - low[0]]
            np.copyto(part, _read(raster, window), where=np.isnan(part))
    doubts = tuple(doubt for raster in rasters for doubt in _doubts(raster))
    return Layer(heights, pixels - low, cell_metres, _fill_voids(heights, widest_void), doubts)


def _doubts(raster: Any) -> Iterator[str]:
    name, crs = os.path.basename(raster.name), _crs_of(raster)
    has_unit = raster.units[0] or (crs is not None and len(crs.axis_info) == 3)
    if not has_unit and crs is not None and "f" in crs.axis_info[0].unit_name.lower():
        yield f"{name} has its grid in feet and names no unit for its heights, which are taken as metres"
    if raster.dtypes[0] == "uint8" and raster.scales[0] == 1:
        yield f"{name} holds only 0 to 255, as a shaded picture does, and is taken as heights"
    # A GIS keeps there what a user corrects, such as the system or the value for no data.
    if os.path.isfile(beside := f"{raster.name}.aux.xml"):
        with open(beside, "rb") as file:
            if found := re.search(
                rb"<(GeoTransform|NoDataValue|Scale|Offset|UnitType|SRS)\b", file.read(10**6)
            ):
                yield f"{name}.aux.xml is not read, and has a {found[1].decode()}; export the raster anew"


def _read(raster: Any, window: tuple[tuple[int, int], tuple[int, int]]) -> Any:
    values = raster.read(1, window=window, masked=True, out_dtype=np.float32).filled(np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        values = (values * raster.scales[0] + raster.offsets[0]) * _metres_in_unit(raster)
    return np.where((values >= _LOWEST) & (values <= _HIGHEST), values, np.nan)


def _fill_voids(heights: Any, widest: int) -> int:
    """Fills each small void from its rim, by inverse distance. Returns their number."""
    if not np.isnan(heights).any():
        return 0
    filled, (labels, _) = 0, ndimage.label(np.isnan(heights), np.ones((3, 3)))
    for number, box in enumerate(ndimage.find_objects(labels), 1):
        sides = zip(box, heights.shape, strict=True)
        if any(s.stop - s.start > widest or s.start == 0 or s.stop == size for s, size in sides):
            continue
        around = tuple(slice(side.start - 1, side.stop + 1) for side in box)
        is_void = labels[around] == number
        void, rim = np.argwhere(is_void), np.argwhere(ndimage.binary_dilation(is_void) & ~is_void)
        rim = rim[:: len(rim) // 64 + 1]
        weights = 1.0 / ((void[:, None] - rim[None]) ** 2).sum(axis=2) ** 2
        heights[around][is_void] = weights @ heights[around][tuple(rim.T)] / weights.sum(axis=1)
        filled += 1
    return filled
