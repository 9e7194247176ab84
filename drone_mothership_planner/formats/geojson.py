"""Reads GeoJSON (RFC 7946)."""

from collections.abc import Callable, Iterator
from typing import Any

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.model import limits

_WGS84_NAMES = ("CRS84", "4326", "4979")


def read_geojson(document: Any, source: Source) -> list[Feature]:
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise source.fault("", "is not GeoJSON: it has no `type`")
    members = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(members, list):
        raise source.fault("", "a FeatureCollection needs a list of `features`")
    keys = ("x", "y") if _is_in_metres(document, source) else ("lon", "lat")

    features, without_shape = [], []
    for number, member in enumerate(members, 1):
        where = f"feature {number}"
        if not isinstance(member, dict):
            raise source.fault(where, "should be an object")
        geometry = member.get("geometry") if member.get("type", "Feature") == "Feature" else member
        properties = member.get("properties") or {}
        if not isinstance(properties, dict):
            raise source.fault(where, "`properties` should be an object")
        if member.get("id") is not None:
            properties = {"id": member["id"], **properties}
        found = list(features_of_geometry(geometry, keys, where, source))
        for feature in found:
            feature.properties = properties
        features += found
        without_shape += [] if found else [str(number)]
    if without_shape:
        source.notify(f"{source.path}: features with no geometry: {', '.join(without_shape[:20])}")
    refuse_degrees_as_metres(features, source)
    return features


def features_of_geometry(
    geometry: Any, keys: tuple[str, str], where: str, source: Source, depth: int = 0
) -> Iterator[Feature]:
    def listed(value: Any, read: Callable[[Any], Any]) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise source.fault(where, f"the coordinates do not have the form of a {kind}")
        return [read(item) for item in value]

    def position(pair: Any) -> RawPosition:
        if not isinstance(pair, list | tuple) or len(pair) < 2:
            raise source.fault(where, f"the coordinates do not have the form of a {kind}")
        return {keys[0]: pair[0], keys[1]: pair[1]}

    def line(value: Any) -> list[RawPosition]:
        return listed(value, position)

    if geometry is None:
        return
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and depth < limits.NESTING:
        for member in listed(geometry.get("geometries"), lambda member: member):
            yield from features_of_geometry(member, keys, where, source, depth + 1)
        return
    if not isinstance(kind, str) or kind.removeprefix("Multi") not in (
        "Point",
        "LineString",
        "Polygon",
    ):
        raise source.fault(where, f"unknown geometry type {kind!r}")
    coordinates = geometry.get("coordinates")
    if coordinates in ([], ()):
        return
    members = coordinates if kind.startswith("Multi") else [coordinates]
    if kind.endswith("Point"):
        yield from (Feature(where, "point", [[point]]) for point in line(members))
    elif kind.endswith("LineString"):
        yield Feature(where, "lines", listed(members, line))
    else:
        polygons = listed(members, lambda rings: listed(rings, line))
        yield from (Feature(where, "polygon", rings) for rings in polygons if rings)


def _is_in_metres(document: dict[str, Any], source: Source) -> bool:
    if source.coordinates:
        return source.coordinates == "xy"
    crs = document.get("crs")
    if source.is_geographic and crs and not any(name in str(crs) for name in _WGS84_NAMES):
        raise source.fault("", f"its `crs` is not WGS84; export it as EPSG:4326 (it is {crs})")
    return not source.is_geographic


def refuse_degrees_as_metres(features: list[Feature], source: Source) -> None:
    if source.is_geographic or source.coordinates or not features:
        return
    values = (v for feature in features for part in feature.parts for p in part for v in p.values())
    if all(isinstance(value, int | float) and abs(value) <= 180 for value in values):
        raise source.fault(
            "",
            "its coordinates look like degrees, but the mission is in x/y; if these are metres, "
            "add `coordinates: xy` to the file's entry",
        )
