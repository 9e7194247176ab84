"""Official drone geo-zones: EUROCAE's ED-269 files, and what its and ED-318's members mean."""

from collections.abc import Iterator, Mapping
from typing import Any

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.numbers import parse_number
from drone_mothership_planner.formats.properties import METRES_IN, is_number, plain_name, unit_key
from drone_mothership_planner.formats.readers.geojson import features_of_geometry

INFORMATIVE, PROHIBITED = "no_restriction", "prohibited"
_RESTRICTIONS = (PROHIBITED, "req_authorisation", "req_authorization", "conditional", "uspace")
# ED-318's name for each of ED-269's limits. A GIS keeps either as properties.
_LIMITS = {
    "lower_limit": "lower",
    "lower_vertical_reference": "lower_reference",
    "upper_limit": "upper",
    "upper_vertical_reference": "upper_reference",
    "uom_dimensions": "uom",
}
_ZONE_LISTS = ("features", "UASZoneList", "UASZones")


def is_ed269(document: Any) -> bool:
    return any(
        isinstance(zone, dict) and (isinstance(zone.get("geometry"), list) or "restriction" in zone)
        for zone in _zones_in(document)
    )


def read_ed269(document: Any, source: Source) -> Iterator[Feature]:
    if source.section != "zones":
        raise source.fault("", "holds geo-zones, which belong under `zones`")
    for number, zone in enumerate(_zones_in(document), 1):
        where = f"zone {number}"
        volumes = zone.get("geometry") if isinstance(zone, dict) else None
        volumes = [volumes] if isinstance(volumes, dict) else volumes
        if not isinstance(volumes, list) or not volumes:
            raise source.fault(where, "has no `geometry`")
        if isinstance(zone.get("properties"), dict):
            zone = {**zone["properties"], **zone}
        # Its `type` is ED-318's `variant`, and its `restriction` is ED-318's `type`.
        properties = {key: own for key, own in zone.items() if key not in ("geometry", "type")}
        properties["type"] = properties.setdefault("restriction", "PROHIBITED")
        for volume in volumes:
            shape = volume.get("horizontalProjection") if isinstance(volume, dict) else None
            if not isinstance(shape, dict):
                raise source.fault(where, "has a volume without a `horizontalProjection`")
            layer = {_LIMITS.get(plain_name(key), key): own for key, own in volume.items()}
            del layer["horizontalProjection"]
            if shape.get("type") == "Circle":
                # Here the radius is in the unit of the heights. In ED-318 it is in metres.
                radius = _number(shape.get("radius"))
                layer["radius"] = radius and radius * _metres_in(layer, where, source)
                shape = {"type": "Point", "coordinates": shape.get("center")}
            if not (features := list(features_of_geometry(shape, where, source))):
                raise source.fault(where, "has a volume with no shape")
            for feature in features:
                feature.properties, feature.volume = properties, layer
                feature.axes, feature.crs = "pair", "EPSG:4326"
                yield feature


def restriction_of(feature: Feature) -> str | None:
    """Returns what an official zone restricts, and None for any other feature."""
    stated = [plain_name(str(feature.properties.get(key))) for key in ("restriction", "type")]
    known = (own for own in (*_RESTRICTIONS, INFORMATIVE) if own in stated)
    return next(known, None) or (PROHIBITED if feature.volume else None)


def limits_of(feature: Feature) -> dict[str, Any]:
    """Returns a zone's vertical limits under ED-318's names."""
    flat = {_LIMITS.get(key, key): own for key, own in feature.properties.items()}
    own = {plain_name(key): value for key, value in (feature.volume or {}).items()}
    if "lower" in own or "upper" in own:
        return own
    layer = flat.get("layer")
    if isinstance(layer, dict):
        return {plain_name(key): value for key, value in layer.items()}
    # A plain column says too little: only the standard's full set is trusted.
    names = set(_LIMITS.values())
    return (
        {key: flat[key] for key in names & flat.keys()}
        if {"uom", "lower_reference"} <= flat.keys()
        else {}
    )


def keep_radius_in_metres(feature: Feature) -> bool:
    """Keeps the `uom` of a zone's heights from shrinking its circle, and returns whether it would."""
    given = feature.properties
    is_in_feet = str(given.get("uom")).lower() == "ft" and unit_key("radius", given) == "uom"
    if not (is_in_feet and "radius" in given and restriction_of(feature)):
        return False
    feature.properties = {**given, "radius_unit": "m"}
    return True


def height_above_ground(
    limits: Mapping[str, Any], side: str, where: str, source: Source
) -> float | None:
    """Returns the `lower` or `upper` limit in metres, or None if it is not given above the ground."""
    if limits.get(side) is None or str(limits.get(f"{side}_reference")).upper() != "AGL":
        return None
    if (value := _number(limits[side])) is None:
        raise source.fault(where, f"its {side} limit {limits[side]!r:.40} is not a number")
    return value * _metres_in(limits, where, source)


def is_temporary(feature: Feature) -> bool:
    periods = feature.properties.get("limited_applicability") or feature.properties.get(
        "applicability"
    )
    return any(
        not isinstance(own, dict) or str(own.get("permanent")).upper() != "YES"
        for own in (periods if isinstance(periods, list) else [periods] * bool(periods))
    )


def _zones_in(document: Any) -> list[Any]:
    if isinstance(document, dict):
        is_one = "identifier" in document
        return next(
            (document[k] for k in _ZONE_LISTS if isinstance(document.get(k), list)),
            [document] * is_one,
        )
    return document if isinstance(document, list) else []


def _number(value: Any) -> float | None:
    try:
        return (
            parse_number(value) if isinstance(value, str) else value if is_number(value) else None
        )
    except ValueError:
        return None


def _metres_in(limits: Mapping[str, Any], where: str, source: Source) -> float:
    if (unit := str(limits.get("uom") or "m").lower()) not in ("m", "ft"):
        raise source.fault(where, f"its unit {unit[:20]!r} is neither M nor FT")
    return METRES_IN[unit]
