"""Takes from a reader the features that an entry asks for, and stops it at the first limit."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from drone_mothership_planner.formats.entry import keys_of, matching
from drone_mothership_planner.formats.features import SHAPE_WORDS, Feature, Source
from drone_mothership_planner.formats.properties import key_of, plain_name
from drone_mothership_planner.formats.readers.geo_zones import restriction_of
from drone_mothership_planner.model import limits

MOST_ITEMS = {"targets": limits.TARGETS, "locations": limits.LOCATIONS}
USE_WITHIN = "a `within` in its entry reads only what is that many metres from the mission"
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def most_items_in(source: Source) -> int | None:
    """Returns how many targets or locations a file may hold, or None if only part of it is taken."""
    is_selective = source.entry.tags or source.entry.only or source.entry.within
    return None if is_selective else MOST_ITEMS.get(source.section)


def gathered(features: Iterable[Feature], source: Source) -> list[Feature]:
    """Returns the wanted features, with their properties spelt as the mission's keys are."""
    kept, sizes, is_any_tagged = [], _SizeCounter(source), False
    standing = []
    for feature in features:
        feature.properties = _plain(feature.properties, feature.where, source)
        sizes.see(feature)
        # A barrier counts whichever roads are picked.
        if not (source.section == "roads" and feature.shape == "point"):
            if source.entry.tags and not matching(source.entry.tags, feature.properties):
                standing += [feature.where] * (
                    "structure_height" in map(key_of, feature.properties)
                )
                continue
            is_any_tagged = True
            # Among zones and roads, a feature may yet change its shape.
            if source.section in MOST_ITEMS and not is_wanted_shape(feature, source):
                continue
        sizes.keep(feature)
        kept.append(feature)
    if source.entry.tags and not is_any_tagged:
        raise source.fault("", f"nothing in it fits `tags`: {', '.join(source.entry.tags)}")
    if source.section == "targets" and not source.context.is_read_twice:
        source.note(
            "drones do not keep clear of the structures that `tags` leaves out, unless a second "
            "entry gives them with `required: false` and `reward: 0`",
            standing,
        )
    return kept


def is_wanted_shape(feature: Feature, source: Source) -> bool:
    return source.entry.only in (None, SHAPE_WORDS[feature.shape])


class _SizeCounter:
    """Raises as soon as the features that were seen, or those that were kept, pass a limit."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._vertices = self._items = self._edges = 0

    def see(self, feature: Feature) -> None:
        self._vertices += sum(map(len, feature.parts))
        if self._vertices > limits.ROAD_VERTICES:
            things = "road vertices" if self._source.section == "roads" else "vertices in a file"
            raise self._source.over_limit(limits.ROAD_VERTICES, things)

    def keep(self, feature: Feature) -> None:
        source = self._source
        if source.entry.within or source.section in ("roads", "wires"):
            return
        if source.section == "zones":
            # A country's official zones are cut to the mission's surroundings first.
            if feature.shape == "polygon" and not (source.entry.allow or restriction_of(feature)):
                self._edges += len(feature.parts[0])
            if self._edges > limits.ZONE_VERTICES:
                raise source.over_limit(limits.ZONE_VERTICES, "zone vertices", USE_WITHIN)
            return
        is_line = feature.shape == "lines" and source.section == "targets"
        is_area = feature.shape == "polygon" and source.has_spacing
        self._items += feature.shape == "point" or is_line or is_area
        self._edges += sum(len(part) - 1 for part in feature.parts) if is_line else 0
        if self._items > MOST_ITEMS[source.section]:
            raise source.over_limit(MOST_ITEMS[source.section], source.section, USE_WITHIN)
        if self._edges > limits.LINE_EDGES:
            raise source.over_limit(limits.LINE_EDGES, "edges of lines")


def _plain(properties: Mapping[str, Any], where: str, source: Source) -> dict[str, Any]:
    """Respells the names, drops empty values, and unpacks tags that a converter has put in one value."""
    plain: dict[str, Any] = {}
    for name, value in properties.items():
        if value is None or value == "":
            continue
        key = plain_name(name)
        if key in plain and key in source.known_keys and plain[key] != value:
            raise source.fault(where, f"two of its properties are `{key}`, and they differ")
        plain[key] = value
    packed = plain.get("tags") or plain.get("other_tags")
    if isinstance(packed, str):
        packed = dict(_HSTORE.findall(packed))
    if not packed or not isinstance(packed, dict):
        return plain
    tags = {plain_name(name): value for name, value in packed.items() if value not in (None, "")}
    # They are OpenStreetMap's, so one that is named like a key of ours means something else.
    tags = {key: value for key, value in tags.items() if key not in source.known_keys}
    if source.section != "roads":
        return plain | {k: v for k, v in tags.items() if k in keys_of(source.entry.tags)}
    return tags | {k: v for k, v in plain.items() if k not in ("tags", "other_tags")}
