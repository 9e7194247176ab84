"""Reads GeoJSON (RFC 7946)."""

from collections.abc import Callable, Iterator
from typing import Any

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.model import limits


def read_geojson(document: Any, source: Source) -> Iterator[Feature]:
    _refuse_other_json(document, source)
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise source.fault("", "is not GeoJSON: it has no `type`")
    members = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(members, list):
        raise source.fault("", "a FeatureCollection needs a list of `features`")
    if document.get("exceededTransferLimit") or _member(document, "properties").get(
        "exceededTransferLimit"
    ):
        source.shapes_left_out("what its server held back", ["`exceededTransferLimit`"])
    shared_crs = _crs_of(document, "", source)

    without_shape = []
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
        crs = _crs_of(geometry, where, source) or _crs_of(member, where, source) or shared_crs
        is_empty = True
        for feature in features_of_geometry(geometry, where, source):
            feature.properties, feature.crs, is_empty = properties, crs, False
            yield feature
        without_shape += [str(number)] * is_empty
    source.shapes_left_out("features with no geometry", without_shape)


def _refuse_other_json(document: Any, source: Source) -> None:
    """Names what map services send when they are not asked for GeoJSON, or when they fail."""
    if not isinstance(document, dict):
        return
    if document.get("type") == "Topology":
        raise source.fault("", "is TopoJSON; export it as GeoJSON")
    if "type" in document:
        return
    if "elements" in document:
        raise source.fault("", "is Overpass's JSON; export it as GeoJSON, or ask with `[out:xml]`")
    if "geometryType" in document or "spatialReference" in document:
        raise source.fault("", "is Esri's JSON; export it as GeoJSON, or ask with `f=geojson`")
    if message := _member(document, "error").get("message"):
        raise source.fault("", f"holds a server's error, and no map: {message!r:.200}")


def _member(holder: Any, key: str) -> dict[str, Any]:
    found = holder.get(key) if isinstance(holder, dict) else None
    return found if isinstance(found, dict) else {}


def _crs_of(holder: Any, where: str, source: Source) -> str | None:
    """Returns the name in a `crs` member, which GeoJSON had until 2016 and many programs still write."""
    if not isinstance(holder, dict) or not (crs := holder.get("crs")):
        return None
    named = _member(crs, "properties")
    name = crs if isinstance(crs, str | int) else named.get("name") or named.get("code")
    if not name and not source.entry.crs:
        raise source.fault(
            where,
            "its `crs` has no name, and links are not followed; give its entry one, such as "
            "`crs: EPSG:25832`",
        )
    return str(name) if name else None


def features_of_geometry(
    geometry: Any, where: str, source: Source, depth: int = 0
) -> Iterator[Feature]:
    """Yields a geometry's shapes, with each pair as `x` and `y`, whatever those turn out to be."""

    def shape(kind: Any, parts: list[list[RawPosition]]) -> Feature:
        return Feature(where, kind, parts, axes="pair", volume=volume or None)

    def listed(value: Any, read: Callable[[Any], Any]) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise source.fault(where, f"the coordinates do not have the form of a {kind}")
        return [read(item) for item in value]

    def position(pair: Any) -> RawPosition:
        if not isinstance(pair, list | tuple) or len(pair) < 2:
            raise source.fault(where, f"the coordinates do not have the form of a {kind}")
        return {"x": pair[0], "y": pair[1]}

    def line(value: Any) -> list[RawPosition]:
        return listed(value, position)

    if geometry is None:
        return
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    volume = _member(geometry, "layer")
    if extent := _member(geometry, "extent"):
        volume = {**volume, "radius": extent.get("radius")}
    if kind == "GeometryCollection" and depth < limits.NESTING:
        for member in listed(geometry.get("geometries"), lambda member: member):
            for feature in features_of_geometry(member, where, source, depth + 1):
                if volume and not _member(member, "layer"):
                    feature.volume = {**volume, **(feature.volume or {})}
                yield feature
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
        yield from (shape("point", [[point]]) for point in line(members))
    elif kind.endswith("LineString"):
        yield shape("lines", listed(members, line))
    else:
        polygons = listed(members, lambda rings: listed(rings, line))
        yield from (shape("polygon", rings) for rings in polygons if rings)
