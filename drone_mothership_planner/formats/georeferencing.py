"""Settles what a file's coordinates mean, and brings them into the mission's frame."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from drone_mothership_planner.formats.features import Axes, Feature, Source
from drone_mothership_planner.formats.reference_systems import (
    GIVE_A_CRS,
    WGS84,
    in_wgs84,
    is_in_area,
    label_of,
    system_named,
    transformed,
)
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.values import XY, LatLon
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection

_TRUE_SCALE, _NEAR_ZERO_DEGREES = 0.01, 6.0


class InMetresError(InvalidInputError):
    """A file whose format is in local metres was given to a mission in lat/lon."""


class UnknownSystemError(InvalidInputError):
    """A file does not say what its coordinates, the `values`, are."""

    def __init__(self, message: str, axes: Axes = "pair", values: Floats | None = None) -> None:
        super().__init__(message)
        self.axes, self.values = axes, np.empty((0, 2)) if values is None else values


def georeference(features: Sequence[Feature], source: Source) -> None:
    """Turns every position into one of the mission's kind, in place."""
    groups: dict[tuple[Axes, str | None, bool], list[Feature]] = defaultdict(list)
    for feature in features:
        if first := next((part[0] for part in feature.parts if part), None):
            groups[feature.axes, feature.crs, "lat" in first].append(feature)
    given = system_named(source.entry.crs, source, is_entry=True) if source.entry.crs else None
    for (axes, name, is_angle), group in groups.items():
        values = source.numbers_of(group)
        if axes == "format":
            _check_needless_settings(given, is_angle, source)
            degrees = values if is_angle else None
        else:
            crs = _agreed_system(
                system_named(name, source) if name else None, given, axes, values, source
            )
            degrees = _degrees(values, axes, crs, source)
        if degrees is not None:
            _place(group, degrees, source)
        elif source.is_geographic:
            raise InMetresError(f"{source.path}: is in metres, so the mission must be in x/y")
        elif np.abs(values).max() > 1e9:
            _refuse_bad_position(group, values, XY, source)
        elif source.context.origin and (far := _from_zero(values)) > limits.RADIUS_METRES:
            raise source.fault(
                "",
                f"lies {far / 1000:,.0f} km from `origin`, which is the point (0, 0). If it is on a "
                f"map grid such as UTM, {GIVE_A_CRS}, or export it as EPSG:4326; then write "
                "`mothership.start` in lat/lon",
            )


def look_like_degrees(values: Floats) -> bool:
    """Whether as metres the points would all lie within a step of each other, well away from 0."""
    span, size = np.ptp(values, axis=0).max(), np.abs(values).max()
    return bool(0 < span < 2 and 5 * span < size <= 180 and (values % 0.01 > 1e-6).any())


def _from_zero(values: Floats) -> float:
    """Returns the distance from (0, 0) to the box round some points."""
    return float(np.hypot(*np.clip(0, values.min(axis=0), values.max(axis=0))))


def _fit_degrees(values: Floats) -> bool:
    """Whether most could be degrees. A stray one is then named where it stands."""
    return bool(np.median(np.abs(values).max(axis=1)) <= 180)


def _agreed_system(stated: Any, given: Any, axes: Axes, values: Floats, source: Source) -> Any:
    """Returns the system, of the file and of its entry, and refuses two that differ."""
    if axes == "angles":
        if given is not None and given.is_projected:
            raise source.fault(
                "",
                f"has latitudes and longitudes, but its entry's `crs` is the grid {label_of(given)}",
            )
        # A grid that such a table names is that of some other columns.
        stated = stated if stated is not None and stated.is_geographic else None
    if stated is None or given is None:
        return stated if given is None else given
    if stated.is_geographic and not _fit_degrees(values):
        source.note(
            f"is labelled {label_of(stated)}, but is not in degrees; its entry's `crs` is used"
        )
    elif not stated.equals(given, ignore_axis_order=True):
        ours, theirs = (transformed(values[:1], own, source)[0] for own in (given, stated))
        if not (np.isfinite(ours).all() and np.abs(ours - theirs).max() < 2e-5):
            raise source.fault(
                "",
                f"says that it is in {label_of(stated)}, but its entry's `crs` is {label_of(given)}",
            )
    return given


def _degrees(values: Floats, axes: Axes, crs: Any, source: Source) -> Floats | None:
    """Returns longitudes and latitudes in WGS84, or None if the values are the mission's metres."""
    says, origin = source.entry.coordinates, source.context.origin
    if crs is not None and crs.is_projected:
        if says == "lonlat":
            raise source.fault(
                "", f"is in {label_of(crs)}, but its entry has `coordinates: lonlat`"
            )
        if look_like_degrees(values) and (source.is_geographic or not says):
            raise source.fault(
                "", f"should be in {label_of(crs)}, but its coordinates look like degrees"
            )
        if source.is_geographic or (origin and source.entry.crs):
            return in_wgs84(values, crs, source)
        if origin and not says and not _is_local_despite_label(values, crs, origin, source):
            return in_wgs84(values, crs, source)
        _check_grid(values, crs, source)
        return None
    is_in_degrees = axes == "angles" or says == "lonlat"
    if says == "xy" and not is_in_degrees and source.is_geographic:
        raise source.fault("", f"is in x/y, but the mission is in lat/lon; {GIVE_A_CRS}")
    if not is_in_degrees and says != "xy" and _fit_degrees(values):
        is_in_degrees = crs is not None or (source.is_geographic and axes != "columns")
        if is_in_degrees and crs is None and axes == "layer":
            source.note("names no coordinate system, and is taken to be in WGS84 degrees")
    if is_in_degrees:
        return values if crs is None else in_wgs84(values, crs, source)
    if source.is_geographic or source.entry.crs:
        raise UnknownSystemError(f"{source.path}: {_why_not_degrees(values, axes)}", axes, values)
    _check_metres(values, axes, source)
    return None


def _why_not_degrees(values: Floats, axes: Axes) -> str:
    if axes == "columns" and _fit_degrees(values):
        return (
            "has `x` and `y`, but the mission is in lat/lon; if they are longitude and latitude, "
            f"add `coordinates: lonlat` to the file's entry, and otherwise {GIVE_A_CRS}"
        )
    x, y = values[np.abs(values).max(axis=1).argmax()]
    return f"its coordinates, such as ({x:.10g}, {y:.10g}), are not degrees; {GIVE_A_CRS}"


def _check_metres(values: Floats, axes: Axes, source: Source) -> None:
    is_small = axes != "columns" and np.abs(values).max() <= 180
    if source.entry.coordinates is None and (is_small or look_like_degrees(values)):
        raise source.fault(
            "",
            "its coordinates look like degrees, but the mission is in x/y; add `coordinates: xy` "
            "to the file's entry if they are metres, and `coordinates: lonlat` if they are not",
        )
    if look_like_degrees(values):
        source.note(
            f"is read as metres, and so is {np.ptp(values, axis=0).max():.2g} m across; "
            "its coordinates look like degrees"
        )


def _is_local_despite_label(values: Floats, crs: Any, origin: LatLon, source: Source) -> bool:
    """Whether these are metres from `origin`, to which a GIS has given a grid for want of another."""
    point = Projection(origin).from_degrees(*transformed(values[:1], crs, source).T)
    if np.abs(values).max() < limits.RADIUS_METRES < np.abs(point).max():
        source.note(
            f"is read as metres from `origin`; in its {label_of(crs)} it would lie far away"
        )
        return True
    return False


def _check_grid(values: Floats, crs: Any, source: Source) -> None:
    """Refuses a grid as the mission's metres unless it is true to scale, and the only one."""
    import pyproj

    middle = np.median(values, axis=0)
    steps = np.array([[0, 0], [100, 0], [0, 100]])
    lon, lat = transformed(middle + steps, crs, source).T
    if np.abs(values).max() < limits.RADIUS_METRES and not is_in_area(
        lon[0], lat[0], crs.area_of_use
    ):
        source.note(
            f"is read as local metres, since it lies outside the area of its {label_of(crs)}"
        )
        return
    metres = pyproj.Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    cure = "write `mothership.start` in lat/lon, and the file is converted"
    if not np.abs(metres / 100 - 1).max() < _TRUE_SCALE:
        raise source.fault(
            "",
            f"a unit of its `crs` {label_of(crs)} is {metres[0] / 100:.2f} m on the ground, and the "
            f"mission is in x/y metres; {cure}",
        )
    for path, other in source.context.grids.items():
        if not crs.equals(other, ignore_axis_order=True):
            raise source.fault(
                "", f"is in {label_of(crs)}, and {path} in {label_of(other)}; {cure}"
            )
    source.context.grids[source.path] = crs


def _check_needless_settings(given: Any, is_angle: bool, source: Source) -> None:
    what = "WGS84 degrees" if is_angle else "local metres"
    if given is not None and not (is_angle and given.equals(WGS84, ignore_axis_order=True)):
        raise source.fault("", f"its format is always in {what}, so its entry can have no `crs`")
    if source.entry.coordinates == ("xy" if is_angle else "lonlat"):
        source.left_out(f"as its format is always in {what}", ["`coordinates`"])


def _place(features: Sequence[Feature], degrees: Floats, source: Source) -> None:
    keys = ("lon", "lat")
    is_sound = (np.abs(degrees) <= (180, 90)).all()
    # The model names a bad position of a point better than can be done here.
    if not is_sound and not (source.is_geographic and _are_plain_points(features, source)):
        _refuse_bad_position(features, degrees, LatLon, source)
    if (is_zero := ~degrees.any(axis=1)).any():
        around = source.context.surroundings()
        centre = around.frame.centre if around else None
        if np.abs([centre.lat, centre.lon] if centre else degrees).max() > _NEAR_ZERO_DEGREES:
            where = _holder(features, int(is_zero.argmax())).where
            raise source.fault(where, "has the position 0, 0, which stands for one that is missing")
    if not source.is_geographic:
        if not source.context.origin:
            raise source.fault("", "is in lat/lon, but the mission is in x/y and has no `origin`")
        keys, degrees = ("x", "y"), Projection(source.context.origin).from_degrees(*degrees.T)
    elif features[0].axes == "format":
        return
    rows = iter(degrees.tolist())
    for feature in features:
        feature.parts = [
            [dict(zip(keys, next(rows), strict=True)) for _ in p] for p in feature.parts
        ]


def _are_plain_points(features: Sequence[Feature], source: Source) -> bool:
    is_cut = source.entry.within or source.section in ("roads", "zones", "wires")
    return not is_cut and all(own.shape == "point" for own in features)


def _refuse_bad_position(
    features: Sequence[Feature], values: Floats, model: type[LatLon] | type[XY], source: Source
) -> None:
    keys, bounds = (("lon", "lat"), (180, 90)) if model is LatLon else (("x", "y"), (1e9, 1e9))
    row = int((np.abs(values) <= bounds).all(axis=1).argmin())
    position = dict(zip(keys, values[row].tolist(), strict=True))
    source.read_as(model, position, _holder(features, row).where)


def _holder(features: Sequence[Feature], row: int) -> Feature:
    """Returns the feature that has one of all their positions."""
    ends = np.cumsum([sum(map(len, own.parts)) for own in features])
    return features[int(ends.searchsorted(row, "right"))]
