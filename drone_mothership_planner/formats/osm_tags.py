"""What OpenStreetMap's tags mean for a road."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from drone_mothership_planner.formats.numbers import normalise
from drone_mothership_planner.formats.properties import tag_values

# From the most specific to the least.
VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
_ONEWAY_KEYS = (*(f"oneway_{own}" for own in VEHICLES), "oneway")
_SPEED_KEYS = ("maxspeed", "maxspeed_forward", "maxspeed_backward")
# No drone takes off under a roof, and no van stands on a bridge or in a ford.
_UNFIT_KEYS = ("tunnel", "covered", "bridge", "motorroad", "ford", "indoor")
TAGS = (*_ONEWAY_KEYS, *_SPEED_KEYS, *_UNFIT_KEYS, "highway", "fclass", "junction", "layer")
# BBBike's extracts give a way's `highway` as its `type`, and Overture as its `class`.
_KIND_KEYS = ("type", "class", "subclass")
_FOR_WALKERS = {"footway", "steps", "cycleway", "bridleway", "pedestrian", "sidewalk"}
_MAPPED_KINDS = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street"
    r"|service|track|path|construction|proposed|platform|corridor|elevator|raceway|busway"
)

_UNDER_A_ROOF = {"level": "-[1-9]", "location": "underground|indoor"}
_NO_STOPPING = {"motorway", "motorway_link", "trunk", "trunk_link"}
# F, T and B are Geofabrik's spellings, and FT and TF are Esri's.
_FORWARD, _BACKWARD = ("yes", "true", "1", "y", "f", "ft"), ("-1", "reverse", "t", "tf")
_BOTH_WAYS = ("no", "false", "0", "n", "b", "alternating", "reversible")
_NOT_SO = {"no", "false", "0", "f", "n"}
_CROSSING_KMH = 5
_NO_LIMIT = ("none", "signals", "variable", "0")
_METRES_AN_HOUR = {"": 1000, "km/h": 1000, "kmh": 1000, "kph": 1000, "mph": 1609.344, "knots": 1852}
# Limits that a tag only implies, such as `DE:urban`, at the low end of their national values.
_IMPLIED_KMH = {
    "walk": 7,
    "living_street": 7,
    "urban": 50,
    "rural": 80,
    "trunk": 80,
    "motorway": 100,
}


@dataclass
class RoadTags:
    """What a road's tags say: `settings` are keys of a road, and `unread` the tags not understood."""

    settings: dict[str, Any] = field(default_factory=dict)
    is_reversed: bool = False
    unread: list[str] = field(default_factory=list)


def values_of(tags: Mapping[str, Any], key: str) -> list[str]:
    return [] if tags.get(key) in (None, "") else [own for own in tag_values(tags[key]) if own]


def kinds_of(tags: Mapping[str, Any]) -> list[str]:
    """Returns a way's `highway`, also from Geofabrik's `fclass`. Merged ways may have several."""
    kinds = values_of(tags, "highway") or values_of(tags, "fclass") or _unlabelled_kinds(tags)
    return [re.sub(r"^track_grade[1-5]$", "track", own) for own in kinds]


def _unlabelled_kinds(tags: Mapping[str, Any]) -> list[str]:
    """Returns the kinds that a vaguer name gives. In a drawn layer, `path` may be the van's own."""
    words = [own for key in _KIND_KEYS if key in tags for own in values_of(tags, key)]
    if "osm_id" in tags:
        return [own for own in words if own in _FOR_WALKERS or _MAPPED_KINDS.fullmatch(own)]
    is_overture = tags.get("subtype") == "road"
    return [own for own in words if own in _FOR_WALKERS or (is_overture and own == "path")]


def _keys_of_a_roof(tags: Mapping[str, Any]) -> list[str]:
    return [
        key
        for key, pattern in _UNDER_A_ROOF.items()
        if any(re.fullmatch(pattern, own) for own in values_of(tags, key))
    ]


def vague_keys_read(tags: Mapping[str, Any]) -> list[str]:
    """Returns the keys that count here, and that with other values would mean nothing to us."""
    return [*_keys_of_a_roof(tags), *_KIND_KEYS * bool(_unlabelled_kinds(tags))]


def is_set(tags: Mapping[str, Any], key: str) -> bool:
    return not _NOT_SO.issuperset(values_of(tags, key))


def is_on_the_ground(tags: Mapping[str, Any]) -> bool:
    return not (is_set(tags, "tunnel") or is_set(tags, "bridge") or _level(tags))


def _level(tags: Mapping[str, Any]) -> int:
    # To a GIS, `layer` is the name of the layer that a feature came from.
    return next((int(own) for own in values_of(tags, "layer") if re.fullmatch("-?[0-9]", own)), 0)


def read_road_tags(tags: Mapping[str, Any]) -> RoadTags:
    found, kinds = RoadTags(), kinds_of(tags)
    is_unfit = (
        _level(tags) < 0 or _keys_of_a_roof(tags) or any(is_set(tags, key) for key in _UNFIT_KEYS)
    )
    if is_unfit or _NO_STOPPING.intersection(kinds) or is_crossing(tags):
        found.settings["stopping"] = False
    if is_crossing(tags):
        found.settings["speed"] = _CROSSING_KMH / 3.6
    if "motorway" in kinds or {"roundabout", "circular"}.intersection(values_of(tags, "junction")):
        found.settings["oneway"] = True
    if values := next(filter(None, (values_of(tags, key) for key in _ONEWAY_KEYS)), None):
        # Of ways that were merged into one, a single one-way stretch decides.
        oneway = min(values, key=lambda own: own in _BOTH_WAYS).removesuffix(".0")
        if oneway in (*_FORWARD, *_BACKWARD, *_BOTH_WAYS):
            found.settings["oneway"] = oneway not in _BOTH_WAYS
            found.is_reversed = oneway in _BACKWARD
        else:
            found.unread.append(f"oneway={oneway}")
    given = "|".join(own for key in _SPEED_KEYS for own in values_of(tags, key))
    for limit in filter(None, map(normalise, given.split("|"))):
        if speed := _speed(limit):
            found.settings["speed"] = min(speed, found.settings.get("speed", speed))
        elif limit.removesuffix(".0") not in _NO_LIMIT:
            found.unread.append(f"maxspeed={limit}")
    return found


def is_crossing(tags: Mapping[str, Any]) -> bool:
    """Whether the van would be carried, on a ferry or a train."""
    return not {"ferry", "shuttle_train"}.isdisjoint(values_of(tags, "route"))


def _speed(limit: str) -> float | None:
    if found := re.fullmatch(
        r"(?:\w\w:zone:?)?([0-9]{1,9}(?:[.,][0-9]+)?(?:e\+?0?[0-2])?) ?(km/h|kmh|kph|mph|knots|)",
        limit,
    ):
        return float(found[1].replace(",", ".")) * _METRES_AN_HOUR[found[2]] / 3600
    return _IMPLIED_KMH.get(limit.rpartition(":")[2], 0) / 3.6 or None
