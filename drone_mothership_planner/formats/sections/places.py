"""Makes a mission's targets and locations from a file's features."""

from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.plausibility import note_doubtful_target_values, note_if_far
from drone_mothership_planner.formats.properties import (
    key_of,
    plain_name,
)
from drone_mothership_planner.formats.sections.common import (
    cut_to_surroundings,
    identifying_key,
    ids_of,
    note_unused_properties,
    of_usable_shape,
    with_length,
)
from drone_mothership_planner.model.places import LINE_SETTINGS, POINT_SETTINGS

_AREA_SETTINGS = ("spacing", "bearing")
_SETTINGS_OF_OTHER_SHAPES = {
    "point": (*LINE_SETTINGS, *_AREA_SETTINGS),
    "lines": (*POINT_SETTINGS, *_AREA_SETTINGS),
    "polygon": POINT_SETTINGS,
}


def places_from(features: list[Feature], source: Source) -> list[tuple[str, Item]]:
    """Turns features into targets or locations, each with its place in the file."""
    usable = of_usable_shape(_without_unusable_areas(with_length(features, source), source), source)
    usable = cut_to_surroundings(usable, source)
    note_if_far(usable, source)
    id_key = identifying_key(usable)
    note_unused_properties(usable, [id_key], source)
    own_settings = [source.settings_of(feature) for feature in usable]
    if source.section == "targets":
        note_doubtful_target_values(usable, own_settings, source)

    # In a file of points and lines, each default goes to the shapes that it fits.
    is_mixed = len({feature.shape for feature in features}) > 1
    items = []
    if is_mixed or source.entry.only:
        idle = set(source.defaults).intersection(
            *(_SETTINGS_OF_OTHER_SHAPES[own.shape] for own in usable)
        )
        source.left_out(
            "defaults that fit none of its shapes", [f"`{key}`" for key in sorted(idle)]
        )
    for feature, own, name in zip(
        usable, own_settings, ids_of(usable, id_key, source), strict=True
    ):
        misfits = _SETTINGS_OF_OTHER_SHAPES[feature.shape] if is_mixed or source.entry.only else ()
        item = {key: value for key, value in source.defaults.items() if key not in misfits}
        items.append((feature.where, item | own | {"id": name} | _geometry(feature)))
    return items


def _without_unusable_areas(features: list[Feature], source: Source) -> list[Feature]:
    kept, unspaced, fences = [], [], []
    for feature in features:
        is_area = feature.shape == "polygon" and source.section == "targets"
        kind = plain_name(str(feature.properties.get("kind"))) if is_area else None
        if kind in ("no_fly", "keep_in") or feature.volume:
            fences.append(feature.where)
        elif is_area and not (source.has_spacing or "spacing" in map(key_of, feature.properties)):
            unspaced.append(feature.where)
        else:
            kept.append(feature)
    if unspaced and not kept:
        raise source.fault(
            "", "holds only areas; give its entry a `spacing` for the lines that cover them"
        )
    source.left_out("zones, which belong under `zones`", fences)
    source.left_out("areas, for want of a `spacing`", unspaced)
    return kept


def _geometry(feature: Feature) -> Item:
    if feature.shape == "point":
        return {"position": feature.parts[0][0]}
    if feature.shape == "lines":
        return {"lines": feature.parts}
    return {"polygon": feature.parts[0], "holes": feature.parts[1:]}
