"""Reads a layer of a GIS through GDAL, which is shown only a checked copy of the file."""

import math
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.gathering import most_items_in
from drone_mothership_planner.formats.readers.geojson import features_of_geometry
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.wording import some_of


def chosen_layer(names: Sequence[str], source: Source, kinds: str = "layers") -> str:
    """Returns the entry's `layer`, or the only one."""
    wanted, listed = source.entry.layer, some_of([repr(name) for name in names], 30)
    if not names:
        raise source.fault("", f"holds no {kinds}")
    if wanted is None:
        if len(names) > 1:
            raise source.fault(
                "", f"has the {kinds} {listed}; choose one with `layer` in its entry or in `init`"
            )
        return names[0]
    alike = [name for name in names if name.lower() == wanted.lower()]
    if wanted not in names and len(alike) != 1:
        raise source.fault("", f"has no `layer` {wanted!r}; its {kinds} are {listed}")
    return wanted if wanted in names else alike[0]


@contextmanager
def private_copy(files: Mapping[str, bytes]) -> Iterator[Path]:
    """Yields the first of some files, in a folder where GDAL finds nothing else."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            (Path(folder) / name).write_bytes(content)
        yield Path(folder) / next(iter(files))


def features_of_layer(
    path: Path, source: Source, layer: str | None = None, encoding: str | None = None
) -> Iterator[Feature]:
    pyogrio = source.library("pyogrio")
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings():
            # They are about heights, measures and the file's name. A lost shape shows below.
            warnings.simplefilter("ignore")
            about = pyogrio.read_info(path, layer=layer, encoding=encoding)
            most = _most_features(about, source)
            meta, numbers, shapes, columns = pyogrio.raw.read(
                path,
                layer=layer,
                encoding=encoding,
                force_2d=True,
                max_features=most + 1,
                return_fids=True,
                datetime_as_string=True,
            )
        if shapes is None:
            raise source.fault("", "its layer has no shapes that can be read")
        if len(numbers) > most:
            raise source.over_limit(most, "features")
        geometries = shapely.from_wkb(shapes, on_invalid="raise")
    except (
        *(errors.DataSourceError, errors.DataLayerError, shapely.errors.ShapelyError),
        *(UnicodeError, NotImplementedError, TypeError),
    ) as error:
        cause = str(error).replace(str(path), source.path.name)
        raise source.fault("", f"cannot be read: {cause}") from None
    if shapely.get_num_coordinates(geometries).sum() > limits.ROAD_VERTICES:
        raise source.over_limit(limits.ROAD_VERTICES, "vertices in a file")

    # A Shapefile counts from 0, and people from 1. A GeoPackage's numbers are shown in a GIS.
    first, without_shape = int(layer is None), []
    key = about.get("fid_column")
    for row, (number, geometry) in enumerate(zip(numbers.tolist(), geometries, strict=True)):
        where = f"feature {number + first}"
        properties = {
            name: _plain(own[row]) for name, own in zip(meta["fields"], columns, strict=True)
        }
        if key and key.lower() != "fid":
            properties[key] = number
        shape = None if geometry is None else geometry.__geo_interface__
        features = list(features_of_geometry(shape, where, source))
        without_shape += [str(number + first)] * (not features)
        for feature in features:
            feature.properties, feature.axes, feature.crs = properties, "layer", meta["crs"]
            yield feature
    source.shapes_left_out("features with no geometry", without_shape)


def _most_features(about: Mapping[str, Any], source: Source) -> int:
    """Returns how many features may be read, and refuses at once a layer that says it has more."""
    most, things = limits.ROAD_VERTICES, "features"
    if items := most_items_in(source):
        most, things = items, source.section
    if about["features"] > most:
        raise source.over_limit(most, things)
    if about["features"] * len(about["fields"]) > limits.VALUES:
        raise source.over_limit(limits.VALUES, "values")
    return min(most, limits.VALUES // max(len(about["fields"]), 1))


def _plain(value: Any) -> Any:
    if isinstance(value, np.float32):
        value = float(str(value))
    elif isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    is_missing = isinstance(value, bytes) or (isinstance(value, float) and math.isnan(value))
    return None if is_missing else value.strip() if isinstance(value, str) else value
