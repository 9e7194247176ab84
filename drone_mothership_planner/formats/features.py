"""The `Source` that every reader is given, and the `Feature`s that it returns."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from drone_mothership_planner.formats.entry import FileEntry
from drone_mothership_planner.formats.files import Notify, decode
from drone_mothership_planner.formats.properties import KNOWN_KEYS, is_number, settings_from
from drone_mothership_planner.formats.surroundings import Surroundings
from drone_mothership_planner.model.errors import InvalidInputError, LimitExceededError
from drone_mothership_planner.model.validation import ModelT, validated
from drone_mothership_planner.model.values import XY, LatLon
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.numerics.arrays import Floats

Section = Literal["targets", "locations", "roads", "zones", "wires"]
RawPosition = dict[str, Any]
Item = dict[str, Any]
# How a file shows what its coordinates are. `format`: the format fixes that. `angles`: columns are
# named latitude and longitude. `columns`: they are named x and y. `pair`: there are only two numbers.
# `layer`: the same, from a Shapefile or a GeoPackage.
Axes = Literal["format", "angles", "columns", "pair", "layer"]

SHAPE_KEYS = ("id", "position", "lines", "path", "polygon", "holes")
SHAPE_WORDS = {"point": "points", "lines": "lines", "polygon": "polygons"}


@dataclass
class Feature:
    """A shape from a file. `parts` holds one point, some lines, or a polygon's rings.

    `crs` is the coordinate system that the file states for it. `volume` holds what a geo-zone's
    geometry adds to the shape: its vertical limits and a circle's radius. `is_from_route` marks
    one from a file for an autopilot or a robot, whose format fixes what its values mean.
    """

    where: str
    shape: Literal["point", "lines", "polygon"]
    parts: list[list[RawPosition]]
    properties: dict[str, Any] = field(default_factory=dict)
    axes: Axes = "format"
    crs: str | None = None
    volume: dict[str, Any] | None = None
    is_from_route: bool = False


def of_route(features: list[Feature]) -> list[Feature]:
    for feature in features:
        feature.is_from_route = True
    return features


@dataclass(frozen=True)
class Context:
    """What the rest of the mission means for the reading of a file.

    `grids` collects the map grids of the files in a mission in x/y, and `files` whatever is read
    besides the files that the mission names. `is_read_twice` if two entries take targets from the file.
    """

    origin: LatLon | None = None
    is_read_twice: bool = False
    has_terrain: bool = False
    has_flying_heights: bool = True
    top_speed: float | None = None
    surroundings: Callable[[], Surroundings | None] = lambda: None
    grids: dict[Path, Any] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    """A file that a mission names, with its entry's reading settings and its items' `defaults`."""

    path: Path
    content: bytes
    section: Section
    is_geographic: bool
    notify: Notify
    entry: FileEntry = field(default_factory=lambda: FileEntry.model_construct(file=""))
    defaults: Item = field(default_factory=dict)
    context: Context = field(default_factory=Context)

    @property
    def has_spacing(self) -> bool:
        return "spacing" in self.defaults

    @property
    def known_keys(self) -> tuple[str, ...]:
        return KNOWN_KEYS[self.section]

    def text(self) -> str:
        return decode(self.content, self.path, self.notify, self.entry.encoding)

    def read_as(self, model: type[ModelT], data: object, where: str) -> ModelT:
        try:
            return validated(model, data)
        except InvalidInputError as error:
            raise self.fault(where, str(error)) from None

    def left_out(self, what: str, names: Sequence[str]) -> None:
        """Gives a notice of what is not used, if there are any `names`."""
        if names:
            self.notify(f"{self.path}: not used: {what}: {some_of(names)}")

    def shapes_left_out(self, what: str, names: Sequence[str]) -> None:
        """Gives a notice of shapes that are not read. Among zones it raises, unless the entry allows it."""
        if names and self.section == "zones" and self.entry.only != "polygons":
            raise self.fault(
                "",
                f"a zone may be lost, as these cannot be used: {what}: {some_of(names)}; if none "
                "is a zone, add `only: polygons` to the file's entry",
            )
        self.left_out(what, names)

    def note(self, remark: str, names: Sequence[str] | None = None) -> None:
        """Gives a notice about the file, which ends with the `names`. An empty list gives none."""
        if names is None or names:
            listed = f": {some_of(list(dict.fromkeys(names)))}" if names else ""
            self.notify(f"{self.path}: {remark}{listed}")

    def settings_of(self, feature: Feature) -> Item:
        try:
            return settings_from(feature.properties, self.section)
        except ValueError as error:
            raise self.fault(feature.where, str(error)) from None

    def numbers_of(self, features: Sequence[Feature]) -> Floats:
        """Returns every position, which must be of one kind, as x and y or longitude and latitude."""
        rows = []
        for feature in features:
            for position in (own for part in feature.parts for own in part):
                is_angle = "lat" in position
                x, y = ("lon", "lat") if is_angle else ("x", "y")
                if not (is_number(position[x]) and is_number(position[y])):
                    self.read_as(LatLon if is_angle else XY, position, feature.where)
                rows.append((position[x], position[y]))
        return np.array(rows, float).reshape(-1, 2)

    def library(self, name: str) -> Any:
        """Imports a library of the `gis` extra, which is large and which most missions do without."""
        try:
            return importlib.import_module(name)
        except ImportError:
            raise self.fault(
                "", f"reading it needs {name}: install drone_mothership_planner[gis]"
            ) from None

    def over_limit(self, limit: int, things: str, cure: str = "") -> LimitExceededError:
        ending = f"; {cure}" if cure else ""
        return LimitExceededError(f"{self.path}: is over the limit of {limit:,} {things}{ending}")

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

    def note_launch_heights(self, features: Sequence[Feature]) -> None:
        """Warns, on terrain, that heights above a launch point are taken as above the ground."""
        if self.context.has_terrain and (
            found := [f.where for f in features if f.properties.get("altitude")]
        ):
            self.notify(
                f"{self.path}: its heights are above a launch point, and are taken as above the "
                f"`terrain`: {some_of(found)}"
            )

    def fault(self, where: str, cause: str) -> InvalidInputError:
        return InvalidInputError(f"{self.path}{', ' if where else ''}{where}: {cause}")
