"""Where OpenStreetMap's tags let a van drive. It follows OSRM's car profile, and adds tracks."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from drone_mothership_planner.formats.entry import FileEntry, VehicleSize, keys_of, matching
from drone_mothership_planner.formats.osm_tags import (
    VEHICLES,
    is_crossing,
    is_set,
    kinds_of,
    values_of,
)

Tags = Mapping[str, Any]
# A key and the value of it that shuts a van out.
Reason = tuple[str, str]

ACCESS_KEYS = (*VEHICLES, "access")
_SIZES = {
    "height": ("maxheight", "maxheight_physical"),
    "width": ("maxwidth", "maxwidth_physical", "width"),
    "length": ("maxlength",),
    "weight": ("maxweight",),
}
_CLOSING_VALUES = {
    "area": ("yes",),
    "oneway": ("reversible",),
    "impassable": ("yes",),
    "status": ("impassable",),
    "smoothness": ("impassable",),
    "service": ("emergency_access",),
    "disused": ("yes",),
    "abandoned": ("yes",),
}
TAGS = (
    *ACCESS_KEYS,
    *_CLOSING_VALUES,
    *(key for keys in _SIZES.values() for key in keys),
    *("construction", "proposed", "route", "barrier"),
)

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROADS = {
    *_MAIN_ROADS,
    *(f"{kind}_link" for kind in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "service", "track"),
}
_NEVER_OPEN = {
    *("steps", "construction", "proposed", "planned", "abandoned", "disused", "razed", "no"),
    *("elevator", "corridor", "platform", "via_ferrata", "ladder", "bus_stop", "raceway"),
}
OTHER_WAYS = _NEVER_OPEN | {
    *("footway", "path", "cycleway", "bridleway", "pedestrian", "sidewalk", "crossing", "road"),
    *("busway", "bus_guideway", "escape", "emergency_bay", "rest_area", "services", "unknown"),
}
# A line with one of these and no `highway` is no road.
_OTHER_LINES = (
    *("waterway", "railway", "power", "barrier", "building", "natural", "boundary", "landuse"),
    *("aerialway", "aeroway", "man_made", "leisure", "amenity", "route", "piste_type"),
)
_OPEN = {"yes", "permissive", "designated", "official", "public", "destination", *VEHICLES}
_SHUT = {
    *("no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "taxi", "foot"),
    *("customers", "delivery", "permit", "military", "residents", "employees", "restricted"),
}
_PASSABLE = {
    *("no", "gate", "lift_gate", "entrance", "cattle_grid", "toll_booth", "border_control"),
    *("sally_port", "height_restrictor", "arch"),
}
_NAMING_KEYS = {"id", "osm_id", "name", "ref"}
_OVERPASS_ID = re.compile(r"(node|way|relation)/[0-9]+")
_SIZE = re.compile(r"""([0-9]+(?:[.,][0-9]+)?)(?![0-9]) ?(m|t|kg|lbs|st|ft|'|"|)(?: ?([0-9]+)")?""")
_SIZE_UNITS = {
    "kg": 0.001,
    "lbs": 0.000453592,
    "st": 0.907185,
    "ft": 0.3048,
    "'": 0.3048,
    '"': 0.0254,
}


def is_from_osm(tags: Tags) -> bool:
    if "osm_id" in tags or "osm_way_id" in tags or "osmid" in tags:
        return True
    return isinstance(name := tags.get("id"), str) and bool(_OVERPASS_ID.fullmatch(name))


def is_other_line(tags: Tags) -> bool:
    return is_from_osm(tags) and not tags.keys().isdisjoint(_OTHER_LINES)


def access_of(tags: Tags, direction: str = "") -> list[str]:
    """Returns the values of the most specific tag on access, for `forward`, `backward` or both."""
    keys = (name for key in ACCESS_KEYS for name in (f"{key}_{direction}", key))
    return next((values_of(tags, key) for key in keys if key in tags), [])


def unknown_access(tags: Tags) -> list[str]:
    """Returns the values on access that neither open nor shut a way. As in OSRM, it stays open."""
    values = access_of(tags)
    return values if (_OPEN | _SHUT).isdisjoint(values) else []


def open_directions(tags: Tags, entry: FileEntry) -> list[str]:
    return [
        direction
        for direction in ("forward", "backward")
        if not _first_not_allowed(_shut_by(access_of(tags, direction)), tags, entry)
    ]


def fitted_by(tags: Tags, patterns: tuple[str, ...]) -> list[str]:
    """Returns those of an entry's patterns that a way's tags fit."""
    return matching(patterns, _as_matched(tags)) if patterns else []


def why_closed(tags: Tags, entry: FileEntry, has_kinds: bool) -> str | None:
    """Returns the tag that keeps a van off a line, or None. `has_kinds` if its file uses `highway`."""
    if avoided := fitted_by(tags, entry.avoid):
        return avoided[0]
    if not open_directions(tags, entry):
        return _first_not_allowed(_shut_by(access_of(tags, "forward")), tags, entry)
    return _first_not_allowed(_against_way(tags, entry.vehicle, has_kinds), tags, entry)


def why_blocked(tags: Tags, entry: FileEntry) -> str | None:
    """Returns the tag that keeps a van from passing a point, or None."""
    if avoided := fitted_by(tags, entry.avoid):
        return avoided[0]
    return _first_not_allowed(_against_point(tags, entry.vehicle), tags, entry)


def _against_way(tags: Tags, size: VehicleSize, has_kinds: bool) -> Iterator[Reason]:
    kinds, is_mapped = kinds_of(tags), is_from_osm(tags)
    if not kinds:
        # A ferry keeps a timetable, and a drone in the air cannot wait for it.
        other = "route" if is_crossing(tags) else next((k for k in _OTHER_LINES if k in tags), None)
        if has_kinds and (other or is_mapped):
            yield (other, ";".join(values_of(tags, other))) if other else ("highway", "none")
        # In a layer of another make, a `width` or a `construction` may mean anything.
        return
    # `access=yes` is often put on a path to mean walkers, so only a tag for vehicles opens one.
    admits_cars = any(key in tags for key in VEHICLES) and _OPEN.intersection(access_of(tags))
    for kind in kinds:
        is_other = kind in OTHER_WAYS or (is_mapped and kind not in ROADS)
        if kind in _NEVER_OPEN or (is_other and not admits_cars):
            yield "highway", kind
    for key, closing in _CLOSING_VALUES.items():
        yield from ((key, own) for own in values_of(tags, key) if own in closing)
    for key in ("construction", "proposed"):
        if key not in kinds and is_set(tags, key):
            yield from (
                (key, own) for own in values_of(tags, key) if own not in ("widening", "minor")
            )
    yield from _too_small(tags, size)


def _against_point(tags: Tags, size: VehicleSize) -> Iterator[Reason]:
    if access := access_of(tags):
        yield from _shut_by(access)
    elif is_set(tags, "locked"):
        yield "access", "private"
    else:
        is_flat = {"lowered", "flush"}.intersection(values_of(tags, "kerb"))
        for kind in values_of(tags, "barrier"):
            is_crossed = kind == "kerb" and (is_flat or "crossing" in kinds_of(tags))
            if not (kind in _PASSABLE or is_crossed or "rising" in values_of(tags, "bollard")):
                yield "barrier", kind
    if "barrier" in tags:
        yield from _too_small(tags, size)


def _shut_by(access: list[str]) -> Iterator[Reason]:
    if _OPEN.isdisjoint(access) and (shut := [own for own in access if own in _SHUT]):
        yield "access", ";".join(shut)


def _too_small(tags: Tags, size: VehicleSize) -> Iterator[Reason]:
    for measure, keys in _SIZES.items():
        for key, text in ((k, own) for k in keys if k in tags for own in values_of(tags, k)):
            if found := _SIZE.fullmatch(text):
                room = float(found[1].replace(",", ".")) * _SIZE_UNITS.get(found[2], 1)
                if 0 < room + float(found[3] or 0) * 0.0254 < getattr(size, measure):
                    yield key, text


def _as_matched(tags: Tags) -> Tags:
    """Lets `highway` and `access` in a pattern stand for the other spellings of them."""
    spelt = {"highway": kinds_of(tags), "access": access_of(tags)}
    return {**tags, **{key: values for key, values in spelt.items() if values}}


def _first_not_allowed(reasons: Iterator[Reason], tags: Tags, entry: FileEntry) -> str | None:
    """Returns the first reason that the entry does not `allow`: by that tag, or by the way's name."""
    for key, value in reasons:
        spellings = {"access": {*ACCESS_KEYS, "locked"}, "highway": {"highway", "fclass"}}
        lifting = spellings.get(key, {key}) | _NAMING_KEYS
        allowing = matching(entry.allow, {**_as_matched(tags), key: value})
        if lifting.isdisjoint(keys_of(allowing)):
            return f"{key}={value}"
    return None
