"""MAVLink mission items, and what they mean as targets, locations and zones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.world.projection import Projection

WAYPOINT, LOITER, RETURN, LAND, TAKEOFF, SPLINE, DELAY, SPEED = 16, 19, 20, 21, 22, 82, 93, 178
HOLD, LAND_START, CAMERA_DISTANCE = 17, 189, 206
FENCE_IN, FENCE_OUT, RALLY = 5001, 5002, 5100
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3
_GLOBAL_FRAMES, _RELATIVE_FRAMES = (0, 3, 5, 6, 10, 11), (3, 6)
_POLYGONS = {FENCE_IN: "keep_in", FENCE_OUT: "no_fly"}
_CIRCLES = {5003: "keep_in", 5004: "no_fly"}
_NAMES = {
    RETURN: "return to launch",
    LAND: "landing",
    TAKEOFF: "take-off",
    DELAY: "delay",
    SPEED: "speed",
    HOLD: "hold",
    LAND_START: "start of the landing",
    CAMERA_DISTANCE: "camera trigger",
}
FIRST_FENCE = 5000
_CIRCLE_CORNERS = 32


class Item(NamedTuple):
    """A mission item. `params` are p1 to p4, latitude, longitude and altitude; NaN is not set."""

    command: int
    frame: int
    params: tuple[float, ...]

    @property
    def position(self) -> RawPosition | None:
        lat, lon = self.params[4:6]
        is_set = self.frame in _GLOBAL_FRAMES and (lat or lon) and not math.isnan(lat + lon)
        return {"lat": lat, "lon": lon} if is_set else None

    @property
    def height(self) -> float | None:
        """The height above the launch point, or None if it is not given that way."""
        return self.params[6] if self.frame in _RELATIVE_FRAMES and self.params[6] > 0 else None


def features_of_items(items: Sequence[tuple[str, str, Item]], source: Source) -> list[Feature]:
    """Turns mission items, each with its id and its place in the file, into features."""
    features: list[Feature] = []
    rally, unused, other_heights, corners_due = [], [], [], 0.0
    for name, where, item in items:
        if not (position := item.position):
            if source.section == "zones" and item.command in (*_POLYGONS, *_CIRCLES):
                raise source.fault(where, "a fence needs a latitude and a longitude")
            unused.append(f"{where} ({_NAMES.get(item.command, f'command {item.command}')})")
        elif item.command in (WAYPOINT, LOITER, SPLINE):
            hold = item.params[0] if item.params[0] > 0 else None
            settings = (
                {"service_time": hold, "altitude": item.height}
                if source.section == "targets"
                else {}
            )
            features.append(Feature(where, "point", [[position]], {"id": name, **settings}))
            is_given = abs(item.params[6]) > 0
            other_heights += [where] * (is_given and not item.height and bool(settings))
        elif item.command in _POLYGONS:
            if corners_due >= 1 and features[-1].properties.get("kind") != _POLYGONS[item.command]:
                raise source.fault(features[-1].where, "the fence has fewer corners than it says")
            if corners_due < 1:
                corners_due = item.params[0]
                features.append(
                    Feature(where, "polygon", [[]], {"id": name, "kind": _POLYGONS[item.command]})
                )
            features[-1].parts[0].append(position)
            corners_due -= 1
        elif item.command in _CIRCLES:
            features.append(
                circle(name, where, position, item.params[0], _CIRCLES[item.command], source)
            )
        elif item.command == RALLY:
            rally.append(Feature(where, "point", [[position]], {"id": name}))
        else:
            unused.append(f"{where} ({_NAMES.get(item.command, f'command {item.command}')})")
    if corners_due > 0:
        raise source.fault(features[-1].where, "the fence has fewer corners than it says")
    source.left_out("items that are not waypoints", unused)
    source.left_out("heights that are not above the launch point", other_heights)
    source.mind_launch_heights(features)
    return with_rally_points(features, rally, source)


def fences_only(features: list[Feature], source: Source) -> list[Feature]:
    """Drops the flight from an autopilot's file if zones are wanted, since only a fence is one."""
    if source.section != "zones":
        return features
    source.left_out("the flight", [own.where for own in features if own.shape != "polygon"])
    return [own for own in features if own.shape == "polygon"]


def with_rally_points(
    features: list[Feature], rally: list[Feature], source: Source
) -> list[Feature]:
    """Returns the rally points if locations are wanted and there are any, and else the features."""
    if source.section != "locations" or not rally:
        source.left_out("rally points", [point.where for point in rally])
        return features
    source.left_out(
        "waypoints, as it has rally points", [f.where for f in features if f.shape == "point"]
    )
    return [*rally, *(feature for feature in features if feature.shape != "point")]


def circle(
    name: str, where: str, centre: RawPosition, radius: float, kind: str, source: Source
) -> Feature:
    """Returns a polygon that errs on the safe side: round a no-fly circle, inside a keep-in one."""
    is_angle = "lat" in centre
    frame = Projection(source.read_as(LatLon, centre, where) if is_angle else None)
    x, y = (0.0, 0.0) if is_angle else (centre["x"], centre["y"])
    if not 0 < radius < 1e6:
        raise source.fault(
            where, f"a circle's radius should be above 0 and under 1,000 km, not {radius}"
        )
    radius /= math.cos(math.pi / _CIRCLE_CORNERS) if kind == "no_fly" else 1
    angles = (2 * math.pi * corner / _CIRCLE_CORNERS for corner in range(_CIRCLE_CORNERS))
    ring = frame.to_positions(
        [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
    )
    return Feature(where, "polygon", [[dict(point) for point in ring]], {"id": name, "kind": kind})
