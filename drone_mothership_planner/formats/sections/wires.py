"""Makes a mission's wires from a file's lines, and warns of power lines that are not among them."""

from drone_mothership_planner.formats.entry import matching
from drone_mothership_planner.formats.features import Feature, Item, Source
from drone_mothership_planner.formats.gathering import is_wanted_shape
from drone_mothership_planner.formats.plausibility import note_if_far
from drone_mothership_planner.formats.readers.osm import OSM_ENDINGS, POWER_LINES, TOWERS
from drone_mothership_planner.formats.sections.common import (
    cut_to_surroundings,
    of_usable_shape,
    with_length,
)


def wires_from(features: list[Feature], source: Source) -> list[tuple[str, Item]]:
    """Returns a wire for each line, with its place in the file."""
    if not features and source.path.name.lower().endswith(OSM_ENDINGS):
        source.note("has no power lines near the mission")
        return []
    wanted = [own for own in with_length(features, source) if is_wanted_shape(own, source)]
    lines = cut_to_surroundings(of_usable_shape(wanted, source), source)
    note_if_far(lines, source)
    return [
        (own.where, source.defaults | source.settings_of(own) | {"path": path})
        for own in lines
        for path in own.parts
    ]


def has_power_lines(features: list[Feature]) -> bool:
    """Whether any feature is an overhead power line, or carries one."""
    return any(matching((*POWER_LINES, *TOWERS), own.properties) for own in features)
