"""Makes a mission's targets, locations, roads and zones from a file's features."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from drone_mothership_planner.formats import osm_tags
from drone_mothership_planner.formats.features import Feature, Source, plain_name
from drone_mothership_planner.formats.properties import settings_from
from drone_mothership_planner.model.places import LINE_SETTINGS, POINT_SETTINGS
from drone_mothership_planner.model.wording import some_of

Item = dict[str, Any]

_SHAPES = {
    "targets": ("point", "lines", "polygon"),
    "locations": ("point",),
    "roads": ("lines",),
    "zones": ("polygon",),
}
_ID_KEYS = ("id", "osm_id")
_NAME_KEYS = ("name", "ref", "label")
_AREA_SETTINGS = ("spacing", "bearing")
_MISFITS = {
    "point": (*LINE_SETTINGS, *_AREA_SETTINGS),
    "lines": (*POINT_SETTINGS, *_AREA_SETTINGS),
    "polygon": POINT_SETTINGS,
}
_WORDS = {"point": "points", "lines": "lines", "polygon": "polygons"}


def items_from(
    features: list[Feature], defaults: Mapping[str, Any], source: Source
) -> list[tuple[str, Item]]:
    """Turns features into a mission's items, each with its place in the file."""
    names = {name: plain_name(name) for name in {key for f in features for key in f.properties}}
    for feature in features:
        given = feature.properties.items()
        feature.properties = {names[key]: value for key, value in given if value not in (None, "")}
    usable = _usable(_shaped(features, "spacing" in defaults, source), source)
    id_key = _id_key(usable)
    _name_unused_properties(usable, id_key, source)
    if source.section == "roads":
        return list(_roads(usable, defaults, source))

    shapes = {feature.shape for feature in features}
    items = []
    for feature, name in zip(usable, _ids(usable, id_key, source), strict=True):
        # In a file of points and lines, each default goes to the shapes that it fits.
        misfits = _MISFITS.get(feature.shape, ()) if len(shapes) > 1 else ()
        item = {key: value for key, value in defaults.items() if key not in misfits}
        item |= {**settings_from(feature.properties, source.section), "id": name}
        items.append((feature.where, item | _geometry(feature, item.get("kind"), source)))
    return items


def _shaped(features: list[Feature], has_spacing: bool, source: Source) -> list[Feature]:
    """Drops what the entry does not ask for, lines of no length, and areas that are no targets."""
    kept, too_short, unspaced, fences = [], [], [], []
    for feature in features:
        if feature.shape == "lines":
            lines = [line for line in feature.parts if any(point != line[0] for point in line)]
            too_short += [feature.where] * (len(lines) < max(len(feature.parts), 1))
            feature.parts = lines
            if source.section == "zones" and len(lines) == 1 and lines[0][0] == lines[0][-1]:
                feature.shape = "polygon"
        if not feature.parts or source.only not in (None, _WORDS[feature.shape]):
            continue
        is_area = feature.shape == "polygon" and source.section == "targets"
        if is_area and plain_name(feature.properties.get("kind")) in ("no_fly", "keep_in"):
            fences.append(feature.where)
        elif is_area and not (has_spacing or "spacing" in feature.properties):
            unspaced.append(feature.where)
        else:
            kept.append(feature)
    if unspaced and not kept:
        raise source.fault(
            "", "holds only areas; give its entry a `spacing` for the lines that cover them"
        )
    source.left_out("lines of no length", too_short)
    source.left_out("zones, which belong under `zones`", fences)
    source.left_out("areas, for want of a `spacing`", unspaced)
    return kept


def _usable(features: list[Feature], source: Source) -> list[Feature]:
    shapes = _SHAPES[source.section]
    usable = [feature for feature in features if feature.shape in shapes]
    left_out = [
        f"{_WORDS[shape]} ({some_of(places)})"
        for shape in _WORDS
        if shape not in shapes and (places := [f.where for f in features if f.shape == shape])
    ]
    wanted = " or ".join(_WORDS[shape] for shape in shapes)
    if not usable:
        fault = f"{source.section} are {wanted}, but it holds only {' and '.join(left_out)}"
        raise source.fault("", fault if left_out else f"holds no {source.section}")
    if left_out:
        source.notify(
            f"{source.path}: not used, as {source.section} are {wanted}: {'; '.join(left_out)}"
        )
    return usable


def _geometry(feature: Feature, kind: object, source: Source) -> Item:
    if feature.shape == "point":
        return {"position": feature.parts[0][0]}
    if feature.shape == "lines":
        return {"lines": feature.parts}
    if source.section == "targets":
        return {"polygon": feature.parts[0], "holes": feature.parts[1:]}
    if len(feature.parts) > 1:
        if kind == "keep_in":
            raise source.fault(
                feature.where, "a keep-in zone cannot have a hole; add a no-fly zone there"
            )
        source.notify(f"{source.path}, {feature.where}: its holes count as part of the no-fly zone")
    return {"polygon": feature.parts[0]}


def _id_key(features: list[Feature]) -> str | None:
    """Returns the property that identifies the features. A name does only if no two share one."""
    for key in (*_ID_KEYS, *_NAME_KEYS):
        values = {f.where: str(f.properties[key]) for f in features if key in f.properties}
        if values and (key == "id" or len(set(values.values())) == len(values)):
            return key
    return None


def _ids(features: list[Feature], id_key: str | None, source: Source) -> Iterator[object]:
    """Yields each feature's id. One without is named by its shape, so that other rows may change."""
    siblings = Counter(feature.where for feature in features)
    seen: Counter[str] = Counter()
    for feature in features:
        name = feature.properties.get(id_key or "")
        if isinstance(name, float):
            name = str(name).removesuffix(".0")
        if name is None:
            shape = [
                [[str(p[key]).removesuffix(".0") for key in sorted(p)] for p in part]
                for part in feature.parts
            ]
            name = f"{source.section[:-1]}-{hashlib.sha256(repr(shape).encode()).hexdigest()[:8]}"
            seen[name] += 1
            yield name if seen[name] == 1 else f"{name}-{seen[name]}"
        elif siblings[feature.where] > 1:
            seen[feature.where] += 1
            yield f"{name}-{seen[feature.where]}"
        else:
            yield name


def _name_unused_properties(features: list[Feature], id_key: str | None, source: Source) -> None:
    used = {id_key, *source.known_keys, *(osm_tags.TAGS if source.section == "roads" else ())}
    given = {key for feature in features for key in feature.properties}
    if source.section == "zones" and "floor" in given:
        # It may be in feet, above the sea, or a storey, and a wrong one would open the zone.
        used.add("floor")
        source.notify(
            f"{source.path}: `floor` is not read from a column or a property, as its unit and "
            "datum are unknown; the zones reach the ground unless their entry has a `floor`"
        )
    if unused := sorted(given - used):
        source.notify(f"{source.path}: columns or properties not used: {some_of(unused, 30)}")


def _roads(
    features: list[Feature], defaults: Mapping[str, Any], source: Source
) -> Iterator[tuple[str, Item]]:
    unread: Counter[str] = Counter()
    for feature in features:
        tags = osm_tags.read_road_tags(feature.properties)
        unread.update(tags.unread)
        settings = {**defaults, **tags.settings, **settings_from(feature.properties, "roads")}
        for line in feature.parts:
            yield feature.where, {**settings, "path": line[::-1] if tags.is_reversed else line}
    if unread:
        source.notify(
            f"{source.path}: tags not understood, and left out: {some_of(sorted(unread))}"
        )
