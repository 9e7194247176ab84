"""Reads a QGroundControl `.plan`: waypoints, survey passes, fences and rally points."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from drone_mothership_planner.formats.circles import circle
from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.mavlink import CAMERA_DISTANCE, WAYPOINT, Item
from drone_mothership_planner.formats.readers.mavlink_items import (
    features_of_items,
    with_rally_points,
)
from drone_mothership_planner.model.validation import spell_path, validated
from drone_mothership_planner.model.values import LatLon, Model
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection

# The cosine of the angle within which two legs count as one pass.
_STRAIGHT = 0.9995
_Pair = tuple[float, float]


class _Part(Model):
    model_config = ConfigDict(extra="ignore", allow_inf_nan=True)


class _Transects(_Part):
    items: list["_Entry"] = Field(default=[], alias="Items")
    turnaround: float = Field(default=0.0, alias="TurnAroundDistance", ge=0)
    is_reflown: bool = Field(default=False, alias="Refly90Degrees")


class _Entry(_Part):
    kind: str = Field(default="", alias="complexItemType")
    transects: _Transects | None = Field(default=None, alias="TransectStyleComplexItem")
    command: int | None = None
    frame: int = 3
    params: list[float | None] = []  # noqa: RUF012
    coordinate: list[float | None] = []  # noqa: RUF012
    param1: float | None = None

    @property
    def item(self) -> Item:
        """The entry as a mission item. Older files keep the position or each parameter in its own key."""
        first = [*(self.params or [self.param1]), *[None] * 4][:4]
        values = [*first, *(self.params[4:] or self.coordinate), *[None] * 3][:7]
        return Item(
            self.command or 0, self.frame, tuple(math.nan if v is None else v for v in values)
        )


class _Mission(_Part):
    items: list[_Entry]


class _Disc(_Part):
    center: _Pair
    radius: float


class _Circle(_Part):
    circle: _Disc
    inclusion: bool
    is_round_home: bool = Field(default=False, alias="homeCentered")


class _Polygon(_Part):
    polygon: list[_Pair]
    inclusion: bool


class _Fence(_Part):
    circles: list[_Circle] = []  # noqa: RUF012
    polygons: list[_Polygon] = []  # noqa: RUF012
    polygon: list[_Pair] = []  # noqa: RUF012


class _RallyPoint(_Part):
    coordinate: list[float] = Field(min_length=2)


class _File(_Part):
    mission: _Mission
    fence: _Fence = Field(default=_Fence.model_construct(), alias="geoFence")


def read_qgc_plan(document: Any, source: Source) -> list[Feature]:
    if not isinstance(document, dict) or document.get("fileType") != "Plan":
        raise source.fault("", 'is not a QGroundControl plan: its `fileType` is not "Plan"')
    file = validated(_File, document, lambda keys: f"{source.path}: {spell_path(keys)}")
    simple, surveys, unread = [], [], []
    for number, entry in enumerate(file.mission.items, 1):
        where = f"item {number}"
        if entry.command is not None:
            simple.append((f"wp{number}", where, entry.item))
        elif entry.transects and entry.transects.items:
            surveys.append(
                _survey(f"{entry.kind.lower()}{number}", where, entry.kind, entry.transects, source)
            )
        else:
            unread.append(f"{where} ({entry.kind or 'unknown'})")
    if source.section == "targets":
        source.note_launch_heights(surveys)
    source.left_out("patterns that store no waypoints", unread)
    features = [*features_of_items(simple, source), *surveys, *_fences(file.fence, source)]
    return with_rally_points(
        features, list(_rally_points(document.get("rallyPoints"), source)), source
    )


def items_and_fences(document: Any, source: Source) -> tuple[list[Item], list[Feature]]:
    """Returns the mission of a plan that has only simple items, and its fence."""
    file = source.read_as(_File, document, "")
    return [entry.item for entry in file.mission.items], list(_fences(file.fence, source))


def _at(pair: Any) -> RawPosition:
    return {"lat": pair[0], "lon": pair[1]}


def _survey(name: str, where: str, kind: str, transects: _Transects, source: Source) -> Feature:
    """Returns a survey's passes, or the whole flight of a corridor or of a grid that is reflown."""
    items = [own.item for own in transects.items if own.command == WAYPOINT and own.item.position]
    path = [position for position, _ in groupby(item.position for item in items) if position]
    heights = {item.height for item in items}
    properties: dict[str, Any] = {
        "id": name,
        "altitude": heights.pop() if len(heights) == 1 else None,
    }
    if not properties["altitude"] and source.section == "targets":
        source.left_out("heights that vary, or are not above the launch point", [where])
    triggers = [own.item.params[0] for own in transects.items if own.command == CAMERA_DISTANCE]
    properties |= source.photo_settings([own for own in triggers if 0 < own < math.inf], where)
    if kind != "survey" or transects.is_reflown or len(path) < 2:
        return Feature(where, "lines", [path], properties)
    places = [source.read_as(LatLon, own, where) for own in path]
    frame = Projection(places[0])
    points = frame.to_plane(places)
    steps = np.diff(points, axis=0)
    headings = steps / np.maximum(lengths(steps), 1e-9)[:, None]
    along = headings @ headings[0]
    passes = []
    for direction, run in groupby(
        range(len(steps)), lambda leg: np.sign(along[leg]) * (abs(along[leg]) > _STRAIGHT)
    ):
        legs = list(run)
        tail = points[legs[0]]
        head = points[legs[-1] + 1]
        inset = transects.turnaround * headings[legs[0]]
        if direction and math.dist(tail, head) > 2 * transects.turnaround:
            passes.append([dict(end) for end in frame.to_positions([tail + inset, head - inset])])
    return Feature(where, "lines", passes, properties)


def _fences(fence: _Fence, source: Source) -> Iterator[Feature]:
    oldest = [_Polygon(polygon=fence.polygon, inclusion=True)] * bool(fence.polygon)
    for number, own in enumerate([*fence.polygons, *oldest], 1):
        properties = {"id": f"fence{number}", "kind": "keep_in" if own.inclusion else "no_fly"}
        yield Feature(
            f"fence polygon {number}", "polygon", [list(map(_at, own.polygon))], properties
        )
    for number, disc in enumerate(fence.circles, 1):
        where, kind = f"fence circle {number}", "keep_in" if disc.inclusion else "no_fly"
        if not disc.is_round_home:
            yield circle(
                f"circle{number}", where, _at(disc.circle.center), disc.circle.radius, kind, source
            )
        elif source.section == "zones":
            raise source.fault(where, "is centred on home, which moves with every launch")


def _rally_points(rally: Any, source: Source) -> Iterator[Feature]:
    points = rally.get("points") if isinstance(rally, dict) else None
    if (points if isinstance(rally, dict) else rally) and not isinstance(points, list):
        source.left_out("rally points that are not a list of `points`", ["`rallyPoints`"])
    for number, point in enumerate(points if isinstance(points, list) else (), 1):
        where = f"rally point {number}"
        given = point if isinstance(point, dict) else {"coordinate": point}
        own = source.read_as(_RallyPoint, given, where)
        yield Feature(where, "point", [[_at(own.coordinate)]], {"id": f"rally{number}"})
