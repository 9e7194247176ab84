"""What OpenStreetMap's tags mean for a road."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

TAGS = ("oneway", "maxspeed", "highway", "junction")

_NO_STOPPING = ("motorway", "motorway_link", "trunk", "trunk_link")
_FORWARD, _BACKWARD = ("yes", "true", "1"), ("-1", "reverse")
_BOTH_WAYS = ("no", "false", "0", "alternating")
_NO_LIMIT = ("none", "signals", "variable")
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


def read_road_tags(tags: Mapping[str, Any]) -> RoadTags:
    text = {tag: str(tags[tag]).strip().lower() for tag in TAGS if tags.get(tag) not in (None, "")}
    found = RoadTags()
    if text.get("highway") in _NO_STOPPING:
        found.settings["stopping"] = False
    if text.get("highway") == "motorway" or text.get("junction") in ("roundabout", "circular"):
        found.settings["oneway"] = True
    if oneway := text.get("oneway", "").removesuffix(".0"):
        if oneway in (*_FORWARD, *_BACKWARD, *_BOTH_WAYS):
            found.settings["oneway"] = oneway not in _BOTH_WAYS
            found.is_reversed = oneway in _BACKWARD
        else:
            found.unread.append(f"oneway={oneway}")
    for limit in filter(None, map(str.strip, re.split("[;|]", text.get("maxspeed", "")))):
        if speed := _speed(limit):
            found.settings["speed"] = min(speed, found.settings.get("speed", speed))
        elif limit not in _NO_LIMIT:
            found.unread.append(f"maxspeed={limit}")
    return found


def _speed(limit: str) -> float | None:
    if found := re.fullmatch(
        r"(?:\w\w:zone:?)?([0-9]+(?:\.[0-9]+)?) ?(km/h|kmh|kph|mph|knots|)", limit
    ):
        return float(found[1]) * _METRES_AN_HOUR[found[2]] / 3600
    return _IMPLIED_KMH.get(limit.rpartition(":")[2], 0) / 3.6 or None
