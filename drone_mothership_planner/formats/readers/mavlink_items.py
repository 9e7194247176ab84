"""What MAVLink mission items mean as targets, locations and zones."""

from collections.abc import Sequence

from drone_mothership_planner.formats.circles import circle
from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.mavlink import (
    CAMERA_DISTANCE,
    DELAY,
    FENCE_IN,
    FENCE_OUT,
    HOLD,
    LAND,
    LAND_START,
    LOITER,
    RALLY,
    RETURN,
    SPEED,
    SPLINE,
    TAKEOFF,
    WAYPOINT,
    Item,
)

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
                is_counted = item.params[0] >= 1
                if not is_counted and source.section == "zones":
                    raise source.fault(where, "the fence does not say how many corners it has")
                corners_due = item.params[0] if is_counted else 1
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
    source.note_launch_heights(features)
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
