"""Makes a mission's zones from a file's features. Each becomes a zone, or the file is refused."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from drone_mothership_planner.formats.circles import CIRCLE_CORNERS
from drone_mothership_planner.formats.entry import matching
from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.gathering import USE_WITHIN, is_wanted_shape
from drone_mothership_planner.formats.plausibility import note_if_far
from drone_mothership_planner.formats.properties import as_name, is_number, plain_name, unit_key
from drone_mothership_planner.formats.readers import geo_zones
from drone_mothership_planner.formats.sections.common import (
    identifying_key,
    ids_of,
    note_unused_properties,
    with_length,
)
from drone_mothership_planner.formats.sections.zone_shapes import outlines_of, radius_of
from drone_mothership_planner.formats.surroundings import MAP_METRES
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.vehicles import USUAL_CEILING
from drone_mothership_planner.model.wording import counted

_KIND_KEYS = ("inclusion", "type", "zone_type", "fence_type")
# A Shapefile has no true or false, so a GIS writes them as 1 and 0, or T and F.
_INCLUSION = {
    **dict.fromkeys(("true", "yes", "1", "1_0", "t", "y"), "keep_in"),
    **dict.fromkeys(("false", "no", "0", "0_0", "f", "n"), "no_fly"),
}
_SAYS_KEEP_IN = re.compile(r"keep_?in|stay_in|inclusion|flight_geography|operating_area")
_SAYS_SIZE = re.compile(r"radi(us|o)|rayon|raggio|straal|buffer|diamet|distance|^rad$|^r$")
_KINDS = {
    **dict.fromkeys(("keep_in", "keepin", "inclusion"), "keep_in"),
    **dict.fromkeys(("no_fly", "nofly", "keep_out", "exclusion"), "no_fly"),
}


def zones_from(features: list[Feature], source: Source) -> list[tuple[str, Item]]:
    """Returns the zones, each with its place in the file."""
    if not features:
        raise source.fault("", "holds no zones")
    for feature in features:
        if feature.shape == "polygon" and min(map(len, feature.parts)) < 3:
            raise source.fault(feature.where, "a polygon needs at least 3 corners")
    is_official = any(map(geo_zones.restriction_of, features))
    source.note(
        "a `radius` is taken as metres, as in ED-318, although the zone's heights are in feet; if "
        "it is in feet too, name it `radius_ft`",
        [own.where for own in features if geo_zones.keep_radius_in_metres(own)],
    )
    features = [own for feature in with_length(features, source) for own in _rings(feature, source)]
    features = _without_labels([own for own in features if _is_wanted(own, source)], source)
    if not features:
        raise source.fault("", f"holds no zones among its {source.entry.only or 'features'}")
    note_if_far(features, source)
    for feature in features:
        if is_official and (name := as_name(feature.properties.get("identifier"))):
            feature.properties = {**feature.properties, "id": name}
    id_key = identifying_key(features)
    names = _distinct(list(ids_of(features, id_key, source)), is_official)
    _note_unused(features, id_key, source)
    zones = _in_force(list(zip(features, names, strict=True)), source)
    zones, bounds = _in_surroundings(zones, is_official, source)
    vertices = sum(
        CIRCLE_CORNERS if own.shape == "point" else len(own.parts[0]) for own, _ in zones
    )
    if vertices > limits.ZONE_VERTICES:
        raise source.over_limit(limits.ZONE_VERTICES, "zone vertices", USE_WITHIN)
    _note_official_zones(zones, source)
    _check_keep_ins(zones, source)
    return [(own.where, item) for own, name in zones for item in _items(own, name, source)] + bounds


def _rings(feature: Feature, source: Source) -> Iterator[Feature]:
    """Takes each closed line for a polygon."""
    if feature.shape != "lines":
        yield feature
        return
    for line in feature.parts:
        yield replace(feature, shape="polygon" if line[0] == line[-1] else "lines", parts=[line])


def _is_wanted(feature: Feature, source: Source) -> bool:
    is_area = feature.shape == "polygon" or (feature.volume or {}).get("radius") is not None
    is_area = is_area or "radius" in source.settings_of(feature)
    return (source.entry.only == "polygons" and is_area) or is_wanted_shape(feature, source)


def _without_labels(features: list[Feature], source: Source) -> list[Feature]:
    """Drops a pin that lies in a no-fly zone, and refuses any other shape that encloses nothing."""
    is_zone = [own.shape == "polygon" or radius_of(own, source) is not None for own in features]
    if all(is_zone):
        return features
    rings = [own for own in features if own.shape == "polygon" and len(own.parts[0]) > 3]
    areas = shapely.STRtree(
        [shapely.Polygon(source.numbers_of([replace(own, parts=own.parts[:1])])) for own in rings]
    )
    labels = []
    for feature in (own for own, is_kept in zip(features, is_zone, strict=True) if not is_kept):
        pin = shapely.Point(source.numbers_of([feature])[0])
        holders = [rings[n] for n in areas.query(pin, "intersects")] * (feature.shape == "point")
        is_label = any(
            own.where == feature.where or _kind(own, source) == "no_fly" for own in holders
        )
        if size := next(filter(_SAYS_SIZE.search, feature.properties), None):
            raise source.fault(
                feature.where,
                f"encloses no zone, as `{size}` is not read as a radius; name it `radius_m`, "
                "`radius_km` or `radius_nm`, or add `only: polygons` to the entry if it is no zone",
            )
        if not is_label or geo_zones.restriction_of(feature):
            what = "a point" if feature.shape == "point" else "a line that is not closed"
            raise source.fault(
                feature.where,
                f"is {what}, and so encloses no zone; give it or its entry a `radius`, or add "
                "`only: polygons` to the entry if it is no zone",
            )
        labels.append(feature.where)
    source.left_out("points that lie in a zone, and are taken for its labels", labels)
    return [own for own, is_kept in zip(features, is_zone, strict=True) if is_kept]


def _distinct(names: list[str], is_official: bool) -> list[str]:
    """Numbers the identifiers that an official file repeats, as it does for a zone's parts."""
    counts, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} ({seen[name]})" if is_official and counts[name] > 1 else name)
    return distinct


def _kind(feature: Feature, source: Source) -> object:
    given = feature.properties
    if "kind" in given:
        return _kind_in("kind", given["kind"]) or given["kind"]
    for key in _KIND_KEYS:
        if kind := _kind_in(key, given.get(key)):
            return kind
    default = source.defaults.get("kind", "no_fly")
    if default != "no_fly" and geo_zones.restriction_of(feature):
        raise source.fault(feature.where, "is a geo-zone, so its entry can have no other `kind`")
    return default


def _kind_in(key: str, value: object) -> str | None:
    word = plain_name(str(value))
    if key == "inclusion":
        return _INCLUSION.get(word)
    return _KINDS.get(re.sub("_(zone|area|fence)$", "", word))


def _keys_that_give_the_kind(feature: Feature) -> list[str]:
    """Returns the properties, besides the known ones, that say what kind of zone a feature is."""
    keys = [key for key in _KIND_KEYS if _kind_in(key, feature.properties.get(key))]
    return keys + ["type", "restriction"] * bool(geo_zones.restriction_of(feature))


def _note_unused(features: list[Feature], id_key: str | None, source: Source) -> None:
    if any("floor" in own.properties for own in features):
        # It may be in feet, above the sea, or a storey, and a wrong one would open the zone.
        source.note(
            "`floor` is not read from a column or a property, as its unit and datum are unknown; "
            "the zones reach the ground unless their entry has a `floor`"
        )
    # The members of an official zone are for people to read.
    plain = [own for own in features if not own.volume and "identifier" not in own.properties]
    telling = (key for own in plain for key in _keys_that_give_the_kind(own))
    note_unused_properties(plain, [id_key, "floor", *telling], source)
    source.left_out(
        "a `radius`, which only a point or a line has; a polygon takes a `margin`",
        [own.where for own in features if own.shape == "polygon" and "radius" in own.properties]
        or ["its entry's"]
        * bool(source.entry.radius and all(f.shape == "polygon" for f in features)),
    )
    source.note(
        "its `radius` is taken as metres",
        [
            own.where
            for own in features
            if own.shape != "polygon"
            and "radius" in own.properties
            and not unit_key("radius", own.properties)
        ],
    )


def _in_force(zones: list[tuple[Feature, str]], source: Source) -> list[tuple[Feature, str]]:
    kept, informative, allowed = [], [], []
    for feature, name in zones:
        if geo_zones.restriction_of(feature) == geo_zones.INFORMATIVE:
            informative.append(name)
        elif matching(source.entry.allow, feature.properties):
            allowed.append(name)
        else:
            kept.append((feature, name))
    source.note("flights may enter the zones that only inform (NO_RESTRICTION)", informative)
    source.note("flights may enter the zones that its entry has under `allow`", allowed)
    return kept


def _in_surroundings(
    zones: list[tuple[Feature, str]], is_official: bool, source: Source
) -> tuple[list[tuple[Feature, str]], list[tuple[str, Item]]]:
    """Cuts a country's zones to those near the work. A keep-in zone then holds flights to that area."""
    vertices = sum(
        max(len(own.parts[0]), CIRCLE_CORNERS * (own.shape == "point")) for own, _ in zones
    )
    is_too_many = is_official and vertices > limits.ZONE_VERTICES
    metres = source.entry.within or MAP_METRES * is_too_many
    if not metres or not (around := source.context.surroundings()):
        return zones, []
    area = around.hull.envelope.buffer(metres, cap_style="square", join_style="mitre").envelope
    kept = []
    for feature, name in zones:
        points = around.plane(feature.parts[0])
        shape = (
            shapely.Polygon(points)
            if len(points) > 3 and feature.shape == "polygon"
            else shapely.multipoints(points).convex_hull
        )
        margin = source.settings_of(feature).get("margin", source.defaults.get("margin"))
        # At a corner, a margin reaches out up to twice as far.
        reach = 1.01 * (radius_of(feature, source) or 0) + 2 * (margin if is_number(margin) else 0)
        if _kind(feature, source) != "no_fly" or area.distance(shape) <= reach:
            kept.append((feature, name))
    if len(kept) == len(zones):
        return zones, []
    name = f"the area read from {source.path.name}" + f" ({source.entry.layer})" * bool(
        source.entry.layer
    )
    source.note(
        f"is read only within {metres / 1000:g} km of the mission (`within`), which leaves out "
        f"{counted(len(zones) - len(kept), 'zone')}; flights stay in that area"
    )
    corners = around.positions(np.array(area.exterior.coords)[:-1])
    # Whoever a zone that was left out applies to must stay where the zones are known.
    default = source.defaults.get("applies_to", "drones")
    bound = {str(source.settings_of(own).get("applies_to", default)) for own, _ in zones}
    item = {"id": name, "kind": "keep_in", "polygon": corners}
    return kept, [
        ("its surroundings", item | {"applies_to": "all" if len(bound) > 1 else min(bound)})
    ]


def _note_official_zones(zones: list[tuple[Feature, str]], source: Source) -> None:
    conditional, temporary, grounded, flat, low = [], [], [], [], []
    for feature, name in zones:
        if not (restriction := geo_zones.restriction_of(feature)):
            continue
        bounds = geo_zones.limits_of(feature)
        floor, top = (
            geo_zones.height_above_ground(bounds, own, feature.where, source)
            for own in ("lower", "upper")
        )
        conditional += [name] * (restriction != geo_zones.PROHIBITED)
        temporary += [name] * geo_zones.is_temporary(feature)
        grounded += [name] * (floor is None and bounds.get("lower") not in (None, 0, "0"))
        flat += [name] * bool(floor and not source.context.has_flying_heights)
        low += [name] * (top is not None and top < USUAL_CEILING)
    source.note(
        "zones that need an authorisation or set conditions are kept out of; name those that you "
        "may enter in its entry, as in `allow: identifier=...`",
        conditional,
    )
    source.note("zones that hold only at times are taken to hold always", temporary)
    source.note(
        "zones whose floor is not given above the ground are taken to reach the ground", grounded
    )
    source.note(
        "zones with a floor are taken to reach the ground, as a drone has no `altitude`", flat
    )
    source.note("zones with a low ceiling are flown round, and not over", low)


def _check_keep_ins(zones: list[tuple[Feature, str]], source: Source) -> None:
    source.note(
        "zones that are described as ones to stay in are kept out of, unless they or their entry "
        "have `kind: keep_in`",
        [
            name
            for own, name in zones
            if _seems_keep_in(own)
            and "kind" not in source.defaults
            and _kind(own, source) == "no_fly"
        ],
    )
    places = Counter(own.where for own, _ in zones if _kind(own, source) == "keep_in")
    for where, count in places.items():
        if count > 1:
            raise source.fault(
                where, "a keep-in zone cannot have several parts; keep the one to fly in"
            )
    if len(places) > 1:
        source.note("has several keep-in zones; drones will stay inside all of them")


def _seems_keep_in(feature: Feature) -> bool:
    if "kind" in feature.properties or _keys_that_give_the_kind(feature):
        return False
    texts = (own[:80] for own in feature.properties.values() if isinstance(own, str))
    return any(_SAYS_KEEP_IN.search(plain_name(text)) for text in texts)


def _items(feature: Feature, name: str, source: Source) -> Iterator[Item]:
    item = {**source.defaults, **source.settings_of(feature), "kind": _kind(feature, source)}
    item.pop("radius", None)
    if geo_zones.restriction_of(feature) and (bounds := geo_zones.limits_of(feature)):
        floor = geo_zones.height_above_ground(bounds, "lower", feature.where, source)
        item["floor"] = max(floor or 0.0, 0.0) if source.context.has_flying_heights else 0.0
    rings = outlines_of(feature, str(item["kind"]), source)
    for number, ring in enumerate(rings, 1):
        yield {**item, "id": f"{name}-{number}" if rings[1:] else name, "polygon": ring}
