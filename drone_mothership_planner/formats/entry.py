"""The keys of a mission's entry that say how to read its file."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from drone_mothership_planner.formats.properties import plain_name, tag_values
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.values import Id, Model, NonNegative, Positive


def _patterns(given: object) -> object:
    if isinstance(given, dict) and len(given) == 1:
        ((key, values),) = given.items()
        given = f"{key}={'|'.join(tag_values(values))}"
    patterns = [given] if isinstance(given, str) else given
    if not isinstance(patterns, list | tuple) or not all(
        isinstance(own, str) and all(key and "" not in values for key, values in conditions(own))
        for own in patterns
    ):
        raise ValueError("should be a tag such as power=tower, or a list of them")
    return patterns


_TEXT = {"type": "string"}
Patterns = Annotated[
    tuple[str, ...],
    BeforeValidator(_patterns),
    WithJsonSchema(
        {
            "anyOf": [
                _TEXT,
                {"type": "array", "items": _TEXT},
                {"type": "object", "maxProperties": 1},
            ]
        }
    ),
]
_Name = Annotated[Id, WithJsonSchema({"type": ["string", "integer"]})]


class VehicleSize(Model):
    """The metres and tonnes that a road must allow. The defaults are a large car's."""

    height: Positive = 2.0
    width: Positive = 1.9
    length: Positive = 4.8
    weight: Positive = 2.0


class FileEntry(Model):
    """A file, and how to read it."""

    file: Annotated[str, Field(min_length=1)]
    encoding: str | None = None
    coordinates: Literal["xy", "lonlat"] | None = None
    crs: _Name | None = None
    layer: _Name | None = None
    only: Literal["points", "lines", "polygons"] | None = None
    tags: Patterns = ()
    within: Annotated[Positive, Field(le=limits.RADIUS_METRES)] | None = None
    allow: Patterns = ()
    avoid: Patterns = ()
    no_stopping: Patterns = ()
    vehicle: VehicleSize = VehicleSize()
    join: Annotated[NonNegative, Field(le=100)] | None = None
    radius: Annotated[Positive, Field(lt=1e6)] | None = None


# The keys that only some sections have.
SECTIONS_OF = {
    "allow": ("roads", "zones"),
    **dict.fromkeys(("avoid", "no_stopping", "vehicle", "join"), ("roads",)),
    "radius": ("zones",),
}


@lru_cache(maxsize=1024)
def conditions(pattern: str) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """Splits `a=b|c and d` into keys and the values that each may have. `*` stands for any."""
    found = []
    for condition in pattern.split(" and "):
        key, equals, values = condition.partition("=")
        choices = values.lower().split("|") if equals else ["*"]
        found.append((plain_name(key), tuple(own.strip() for own in choices)))
    return tuple(found)


def keys_of(patterns: Iterable[str]) -> set[str]:
    return {key for pattern in patterns for key, _ in conditions(pattern)}


def matching(patterns: Iterable[str], properties: Mapping[str, Any]) -> list[str]:
    """Returns the patterns that the properties fit."""
    return [
        pattern
        for pattern in patterns
        if all(
            key in properties
            and ("*" in values or not set(values).isdisjoint(tag_values(properties[key])))
            for key, values in conditions(pattern)
        )
    ]
