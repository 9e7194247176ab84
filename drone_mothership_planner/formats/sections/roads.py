"""Makes a mission's roads from a file's features: those that a van may drive, and their barriers."""

from collections import Counter
from collections.abc import Iterator

from drone_mothership_planner.formats import osm_tags, van_access
from drone_mothership_planner.formats.entry import keys_of
from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.gathering import is_wanted_shape
from drone_mothership_planner.formats.plausibility import note_doubtful_road_speeds, note_if_far
from drone_mothership_planner.formats.sections.common import (
    cut_to_surroundings,
    identifying_key,
    note_unused_properties,
    of_usable_shape,
    with_length,
)
from drone_mothership_planner.formats.sections.junctions import RoadLine
from drone_mothership_planner.formats.sections.road_map import Barrier, RoadMap
from drone_mothership_planner.model.wording import counted, some_of

_CONDITIONS = tuple(f"{key}_conditional" for key in (*van_access.ACCESS_KEYS, "oneway"))


class _Way:
    """What a set of tags means. A map has many ways, and few such sets."""

    def __init__(self, tags: van_access.Tags, source: Source, has_kinds: bool) -> None:
        self.why_closed = van_access.why_closed(tags, source.entry, has_kinds)
        self.kinds = set(osm_tags.kinds_of(tags))
        self.is_mapped = van_access.is_from_osm(tags)
        self.is_level = osm_tags.is_on_the_ground(tags)
        self.is_no_road = not has_kinds and van_access.is_other_line(tags)
        is_local = "destination" in van_access.access_of(tags)
        self.is_restricted = is_local or any(key in tags for key in _CONDITIONS)
        self.unknown_access = van_access.unknown_access(tags)
        self.oneway_values = {*osm_tags.values_of(tags, "oneway"), *["b"] * ("fclass" in tags)}
        self.tags = read = osm_tags.read_road_tags(tags)
        if len(directions := van_access.open_directions(tags, source.entry)) == 1:
            is_backward = directions == ["backward"]
            if read.settings.get("oneway") and read.is_reversed != is_backward:
                self.why_closed = self.why_closed or "access=no"
            read.settings["oneway"], read.is_reversed = True, is_backward


def roads_from(
    features: list[Feature], source: Source, road_map: RoadMap
) -> list[tuple[str, Item]]:
    """Returns the open roads, each with its place in the file, and enters them on the map."""
    for feature in features:
        # A converter takes a way that ends where it begins, such as a roundabout, for an area.
        if feature.shape == "polygon" and osm_tags.kinds_of(feature.properties):
            feature.shape = "lines"
    for key in ("avoid", "no_stopping"):
        patterns = getattr(source.entry, key)
        fitting = {own for f in features for own in van_access.fitted_by(f.properties, patterns)}
        source.note(f"nothing in it fits `{key}`", [own for own in patterns if own not in fitting])
    others = _without_barriers(features, source, road_map)
    wanted = [feature for feature in others if is_wanted_shape(feature, source)]
    lines = cut_to_surroundings(of_usable_shape(with_length(wanted, source), source), source)
    note_if_far(lines, source)
    is_mapped = any(van_access.is_from_osm(own.properties) for own in lines)
    if not is_mapped:
        used = [identifying_key(lines), *osm_tags.TAGS, *van_access.ACCESS_KEYS]
        kindless = (own.properties for own in lines if not osm_tags.kinds_of(own.properties))
        used += set(van_access.TAGS).difference(*kindless)
        used += {key for own in lines for key in osm_tags.vague_keys_read(own.properties)}
        note_unused_properties(lines, used, source)
    roads = _open_roads(lines, source, road_map)
    note_doubtful_road_speeds([feature for feature, _ in roads], source)
    _note_doubtful_roads(roads, source)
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


def _open_roads(
    lines: list[Feature], source: Source, road_map: RoadMap
) -> list[tuple[Feature, _Way]]:
    has_kinds = any(osm_tags.kinds_of(own.properties) for own in lines)
    unasked = {"id", "osm_id", "name", "ref"} - keys_of((*source.entry.allow, *source.entry.avoid))
    ways: dict[tuple[bool, str], _Way] = {}
    roads, reasons = [], Counter[str]()
    for feature in lines:
        tags = feature.properties
        key = (
            van_access.is_from_osm(tags),
            repr([own for own in tags.items() if own[0] not in unasked]),
        )
        if not (way := ways.get(key)):
            way = ways[key] = _Way(tags, source, has_kinds)
        if way.why_closed:
            reasons[way.why_closed] += 1
            road_map.closed += feature.parts
        else:
            roads.append((feature, way))
    if reasons and not roads:
        raise source.fault(
            "",
            f"holds no road that a van may drive, unless its entry has an `allow`: {_listed(reasons)}",
        )
    # What the entry itself avoids needs no word.
    if closed := Counter({why: n for why, n in reasons.items() if why not in source.entry.avoid}):
        source.note(
            f"left out as closed to a van, unless its entry has an `allow`: {_listed(closed)}"
        )
    return roads


def _listed(reasons: Counter[str]) -> str:
    return some_of([f"{own} ({count})" for own, count in reasons.most_common()], 12)


def _note_doubtful_roads(roads: list[tuple[Feature, _Way]], source: Source) -> None:
    kinds = Counter(kind for _, way in roads for kind in way.kinds)
    if kinds["track"]:
        source.note(
            f"the van may use {counted(kinds['track'], 'track')}, which may be rough, slow or closed; "
            "`avoid: highway=track` in its entry leaves them out"
        )
    source.note(
        "lines that are mapped as something other than a road are driven along",
        [own.where for own, way in roads if way.is_no_road],
    )
    source.note(
        "kinds of way that are not known, and are taken to be roads",
        sorted(kinds.keys() - van_access.ROADS - van_access.OTHER_WAYS),
    )
    source.note(
        "the van may use roads that are open only to local traffic, or only at times",
        [own.where for own, way in roads if way.is_restricted],
    )
    source.note(
        "the van may use roads whose `access` is not understood, unless its entry has an `avoid`",
        sorted({value for _, way in roads for value in way.unknown_access}),
    )
    oneways = {value for _, way in roads for value in way.oneway_values}
    if oneways & {"t", "f"} and "b" not in oneways:
        source.note(
            "`oneway` F is read as along the drawn line only, and T as against it, as Geofabrik "
            "writes them; if they mean false and true, write no and yes"
        )


def _items(
    roads: list[tuple[Feature, _Way]], source: Source, road_map: RoadMap
) -> Iterator[tuple[str, Item]]:
    for feature, way in roads:
        settings = {**source.defaults, **way.tags.settings, **source.settings_of(feature)}
        if is_busy := van_access.fitted_by(feature.properties, source.entry.no_stopping):
            settings["stopping"] = False
        # A map's own junctions are all there are: ways that only come close do not meet.
        is_drawn = not (feature.is_from_route or way.is_mapped)
        for line in feature.parts:
            road = {**settings, "path": line[::-1] if way.tags.is_reversed else line}
            road_map.lines.append(
                RoadLine(
                    road, source.path, feature.where, is_drawn, way.is_level, source.entry.join
                )
            )
            road_map.busy += [road] * bool(is_busy)
            yield feature.where, road
    unread = {tag for _, way in roads for tag in way.tags.unread}
    source.note("tags not understood, and left out", sorted(unread))
