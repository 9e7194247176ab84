"""What every section does with a file's features: it picks, cuts and names them."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator

from drone_mothership_planner.formats.entry import keys_of
from drone_mothership_planner.formats.features import SHAPE_WORDS, Feature, Source
from drone_mothership_planner.formats.properties import (
    UNIT_KEYS,
    as_name,
    key_of,
    unit_key,
)
from drone_mothership_planner.model.wording import counted, some_of

_SHAPES = {
    "targets": ("point", "lines", "polygon"),
    "locations": ("point",),
    "roads": ("lines",),
    "zones": ("polygon",),
    "wires": ("lines",),
}
_ID_KEYS = ("id", "osm_id")
_NAME_KEYS = ("name", "ref", "label")


def with_length(features: list[Feature], source: Source) -> list[Feature]:
    """Drops lines of no length."""
    too_short: list[str] = []
    empty: list[str] = []
    for feature in features:
        if feature.shape == "lines":
            lines = [line for line in feature.parts if any(point != line[0] for point in line)]
            if len(lines) < max(len(feature.parts), 1):
                (too_short if any(feature.parts) else empty).append(feature.where)
            feature.parts = lines
    source.shapes_left_out("lines of no length", too_short)
    source.left_out("lines of no length", empty)
    return [feature for feature in features if feature.parts]


def of_usable_shape(features: list[Feature], source: Source) -> list[Feature]:
    shapes = _SHAPES[source.section]
    usable = [feature for feature in features if feature.shape in shapes]
    left_out = [
        f"{words} ({some_of(places)})"
        for shape, words in SHAPE_WORDS.items()
        if shape not in shapes and (places := [f.where for f in features if f.shape == shape])
    ]
    wanted = " or ".join(SHAPE_WORDS[shape] for shape in shapes)
    if not usable:
        fault = f"{source.section} are {wanted}, but it holds only {' and '.join(left_out)}"
        raise source.fault("", fault if left_out else f"holds no {source.section}")
    if left_out:
        source.note(f"not used, as {source.section} are {wanted}: {'; '.join(left_out)}")
    return usable


def cut_to_surroundings(features: list[Feature], source: Source) -> list[Feature]:
    """Keeps what is `within` the entry's distance of the mission: an area whole, a line in part."""
    metres = source.entry.within
    if not metres or not (around := source.context.surroundings()):
        return features
    kept, cut = [], 0
    for feature in features:
        if feature.shape == "polygon":
            parts = feature.parts * around.has_area_within(metres, feature.parts[0])
        else:
            parts = [
                p[run] for p in feature.parts for run in around.runs_within(metres, around.plane(p))
            ]
        cut += parts != feature.parts
        feature.parts = parts
        kept += [feature] * bool(parts)
    note_cut(cut, bool(kept), metres, source)
    return kept


def note_cut(count: int, is_any_left: bool, metres: float, source: Source) -> None:
    reach = f"{metres / 1000:g} km of the mission (`within`)"
    # That no wire is near is a finding, and no fault.
    if count and not is_any_left and source.section != "wires":
        raise source.fault("", f"holds no {source.section} within {reach}")
    if count:
        source.note(
            f"is read only within {reach}, which cuts or leaves out {counted(count, 'feature')}"
        )


def identifying_key(features: list[Feature]) -> str | None:
    """Returns the property that identifies the features. A name does only if no two share one."""
    for key in (*_ID_KEYS, *_NAME_KEYS):
        values = {f.where: name for f in features if (name := as_name(f.properties.get(key)))}
        if values and (key == "id" or len(set(values.values())) == len(values)):
            return key
    return None


def ids_of(features: list[Feature], id_key: str | None, source: Source) -> Iterator[str]:
    """Yields each feature's id, or else a hash of its shape, which stays when other rows change."""
    siblings = Counter(feature.where for feature in features)
    seen: Counter[str] = Counter()
    for feature in features:
        name = as_name(feature.properties.get(id_key or ""))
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


def note_unused_properties(
    features: list[Feature], also_used: Collection[str | None], source: Source
) -> None:
    entry = source.entry
    used = {*also_used, *source.known_keys, *keys_of((*entry.tags, *entry.allow, *entry.avoid))}
    given = {key for feature in features for key in feature.properties}
    used |= {key for key in given if key_of(key) in used and key_of(key) not in given}
    for key in given.intersection(source.known_keys):
        used |= {unit_key(key, own.properties) for own in features if key in own.properties}
    for name in sorted(given.intersection(UNIT_KEYS)):
        keys = given.intersection(source.known_keys)
        source.note(
            f"`{name}` is taken as the unit of",
            [
                f"`{k}`"
                for k in sorted(keys)
                if any(unit_key(k, f.properties) == name for f in features)
            ],
        )
    if unused := sorted(given - used):
        source.note(f"columns or properties not used: {some_of(unused, 30)}")
