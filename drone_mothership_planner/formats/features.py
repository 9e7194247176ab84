"""What every map reader returns, and what it is told."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from drone_mothership_planner.formats.files import Notify, decode
from drone_mothership_planner.formats.properties import KNOWN_KEYS
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.validation import ModelT, validated
from drone_mothership_planner.model.wording import some_of

Section = Literal["targets", "locations", "roads", "zones"]
RawPosition = dict[str, Any]

# The keys of an entry that say how to read its file, with their values where those are few.
FILE_SETTINGS = {
    "file": (),
    "encoding": (),
    "coordinates": ("xy", "lonlat"),
    "only": ("points", "lines", "polygons"),
}
SHAPE_KEYS = ("id", "position", "lines", "path", "polygon", "holes")


@dataclass
class Feature:
    """A shape from a file. `parts` holds one point, some lines, or a polygon's rings."""

    where: str
    shape: Literal["point", "lines", "polygon"]
    parts: list[list[RawPosition]]
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """A file that a mission names, with the reading settings of its entry."""

    path: Path
    content: bytes
    section: Section
    is_geographic: bool
    notify: Notify
    encoding: str | None = None
    coordinates: str | None = None
    only: str | None = None
    has_spacing: bool = False
    has_terrain: bool = False

    @property
    def known_keys(self) -> tuple[str, ...]:
        return KNOWN_KEYS[self.section]

    def text(self) -> str:
        return decode(self.content, self.path, self.notify, self.encoding)

    def read_as(self, model: type[ModelT], data: object, where: str) -> ModelT:
        try:
            return validated(model, data)
        except InvalidInputError as error:
            raise self.fault(where, str(error)) from None

    def left_out(self, what: str, names: Sequence[str]) -> None:
        if names:
            self.notify(f"{self.path}: not used: {what}: {some_of(names)}")

    def photo_settings(self, spacings: Sequence[float], where: str) -> dict[str, Any]:
        """Returns a survey's `photo_spacing`, given the distances that its camera is set to."""
        if self.section != "targets":
            return {}
        if not spacings:
            self.notify(
                f"{self.path}, {where}: does not trigger the camera by distance, so exports take "
                "no photos unless its entry has a `photo_spacing`"
            )
            return {}
        least = max(round(min(spacings), 2), 0.01)
        if max(spacings) > 1.01 * least:
            self.notify(f"{self.path}, {where}: its photo spacing varies; {least:g} m is used")
        return {"photo_spacing": least}

    def mind_launch_heights(self, features: Sequence[Feature]) -> None:
        """Warns, on terrain, that heights above a launch point are taken as above the ground."""
        if self.has_terrain and (
            found := [f.where for f in features if f.properties.get("altitude")]
        ):
            self.notify(
                f"{self.path}: its heights are above a launch point, and are taken as above the "
                f"`terrain`: {some_of(found)}"
            )

    def fault(self, where: str, cause: str) -> InvalidInputError:
        return InvalidInputError(f"{self.path}{', ' if where else ''}{where}: {cause}")


def plain_name(name: object) -> str:
    """Respells a column's or a property's name as the mission's keys are spelt."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", str(name).strip())
    return re.sub(r"[\W_]+", "_", words.lower()).strip("_")
