"""Makes a mission's roads from a file's features: those that a van may drive, and their barriers."""

from collections import Counter
from collections.abc import Iterator

from drone_mothership_planner.formats import osm_tags, van_access
from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.gathering import is_wanted_shape
from drone_mothership_planner.formats.items import (
    cut_to_surroundings,
    identifying_key,
    name_unused_properties,
    of_usable_shape,
    with_length,
)
from drone_mothership_planner.formats.junctions import Barrier, Line, RoadMap
from drone_mothership_planner.formats.plausibility import mind_distance, mind_road_speeds
from drone_mothership_planner.model.wording import counted, some_of


def roads_from(
    features: list[Feature], source: Source, road_map: RoadMap
) -> list[tuple[str, Item]]:
    """Returns the open roads, each with its place in the file, and enters them on the map."""
    for feature in features:
        # A converter takes a way that ends where it begins, such as a roundabout, for an area.
        if feature.shape == "polygon" and osm_tags.kinds_of(feature.properties):
            feature.shape = "lines"
    others = _without_barriers(features, source, road_map)
    wanted = [feature for feature in others if is_wanted_shape(feature, source)]
    lines = cut_to_surroundings(of_usable_shape(with_length(wanted, source), source), source)
    mind_distance(lines, source)
    is_mapped = any(van_access.is_from_osm(own.properties) for own in lines)
    if not is_mapped:
        used = [identifying_key(lines), *osm_tags.TAGS, *van_access.ACCESS_KEYS]
        kindless = (own.properties for own in lines if not osm_tags.kinds_of(own.properties))
        used += set(van_access.TAGS).difference(*kindless)
        name_unused_properties(lines, used, source)
    roads = _open_roads(lines, source, road_map)
    mind_road_speeds(roads, source)
    _mind_doubtful_roads(roads, source)
    return list(_items(roads, source, road_map))


def _without_barriers(features: list[Feature], source: Source, road_map: RoadMap) -> list[Feature]:
    others = []
    for feature in features:
        tags = feature.properties
        if feature.shape != "point" or tags.keys().isdisjoint(("barrier", *van_access.ACCESS_KEYS)):
            others.append(feature)
        elif reason := van_access.why_blocked(tags, source.entry):
            is_exact = van_access.is_from_osm(tags) or "barrier" not in tags
            road_map.barriers.append(Barrier(feature.parts[0][0], reason, is_exact, source.path))
    return others


def _open_roads(lines: list[Feature], source: Source, road_map: RoadMap) -> list[Feature]:
    has_kinds = any(osm_tags.kinds_of(own.properties) for own in lines)
    roads, reasons = [], Counter[str]()
    for feature in lines:
        if reason := van_access.why_closed(feature.properties, source.entry, has_kinds):
            reasons[reason] += 1
            road_map.closed += feature.parts
        else:
            roads.append(feature)
    if reasons:
        listed = some_of([f"{own} ({count})" for own, count in reasons.most_common()], 12)
        if not roads:
            raise source.fault(
                "", f"holds no road that a van may drive, unless its entry has an `allow`: {listed}"
            )
        source.note(f"left out as closed to a van, unless its entry has an `allow`: {listed}")
    return roads


def _mind_doubtful_roads(roads: list[Feature], source: Source) -> None:
    tags = [road.properties for road in roads]
    kinds = Counter(kind for own in tags for kind in set(osm_tags.kinds_of(own)))
    if kinds["track"]:
        source.note(
            f"the van may use {counted(kinds['track'], 'track')}, which may be rough, slow or closed; "
            "`avoid: highway=track` in its entry leaves them out"
        )
    source.note(
        "lines that are mapped as something other than a road are driven along",
        [own.where for own in roads if not kinds and van_access.is_other_line(own.properties)],
    )
    source.note(
        "kinds of way that are not known, and are taken to be roads",
        sorted(kinds.keys() - van_access.ROADS - van_access.OTHER_WAYS),
    )
    source.note(
        "the van may use roads that are open only to local traffic, or only at times",
        [
            road.where
            for road in roads
            if "destination" in van_access.access_of(road.properties)
            or any(
                f"{key}_conditional" in road.properties
                for key in (*van_access.ACCESS_KEYS, "oneway")
            )
        ],
    )
    oneways = {value for own in tags for value in osm_tags.values_of(own, "oneway")}
    if oneways & {"t", "f"} and "b" not in oneways and not any("fclass" in own for own in tags):
        source.note(
            "`oneway` F is read as along the drawn line only, and T as against it, as Geofabrik "
            "writes them; if they mean false and true, write no and yes"
        )


def _items(roads: list[Feature], source: Source, road_map: RoadMap) -> Iterator[tuple[str, Item]]:
    unread: set[str] = set()
    for feature in roads:
        tags = osm_tags.read_road_tags(feature.properties)
        unread.update(tags.unread)
        settings, is_reversed = {**source.defaults, **tags.settings}, tags.is_reversed
        directions = van_access.open_directions(feature.properties, source.entry)
        if len(directions) == 1:
            if settings.get("oneway") and is_reversed != (directions == ["backward"]):
                continue
            settings["oneway"], is_reversed = True, directions == ["backward"]
        settings |= source.settings_of(feature)
        # A map's own junctions are all there are: ways that only come close do not meet.
        is_drawn = not (feature.is_from_route or van_access.is_from_osm(feature.properties))
        is_level = osm_tags.is_on_the_ground(feature.properties)
        for line in feature.parts:
            road = {**settings, "path": line[::-1] if is_reversed else line}
            road_map.lines.append(
                Line(road, source.path, feature.where, is_drawn, is_level, source.entry.join)
            )
            yield feature.where, road
    source.note("tags not understood, and left out", sorted(unread))
