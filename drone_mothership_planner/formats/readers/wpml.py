"""Reads DJI's WPML routes: waypoints as points, and the photographed legs of a survey as lines."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby
from xml.etree.ElementTree import Element

from drone_mothership_planner.formats.features import Feature, RawPosition, Source
from drone_mothership_planner.formats.readers.xml_documents import kml_position, texts
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.model.vehicles import USUAL_CEILING

RELATIVE, STOP = "relativeToStartPoint", "toPointAndStopWithDiscontinuityCurvature"
_ABOVE_GROUND = ("aboveGroundLevel", "realTimeFollowSurface")
_INTERVALS = ("multipleDistance", "multipleTiming")


@dataclass
class RoutePoint:
    """`speed` and `photo_spacing` are for the leg that leaves it."""

    place: LatLon
    height: float
    speed: float
    stops: bool
    hover: float = 0.0
    photo_spacing: float = 0.0


@dataclass
class Wayline:
    template: str
    height_mode: str
    finish: str
    points: list[RoutePoint]
    other_actions: Counter[str] = field(default_factory=Counter)


def is_wpml(root: Element) -> bool:
    marks = ("Document/missionConfig", "Document/Folder/Placemark/executeHeight")
    return any(root.find(path) is not None for path in marks)


def read_wpml(documents: list[Element], source: Source) -> list[Feature]:
    """Returns the features of the first document. The others may say what kind each wayline is."""
    kinds = {
        _text(folder, "templateId"): _text(folder, "templateType")
        for root in documents
        for folder in root.iterfind("Document/Folder[templateType]")
    }
    waylines, features = waylines_of(documents[0], source), []
    unused: Counter[str] = Counter()
    for number, wayline in enumerate(waylines, 1):
        # A greater height of no stated mode is more likely to be above the sea.
        is_low = all(0 < own.height <= USUAL_CEILING for own in wayline.points)
        if not wayline.height_mode and is_low:
            wayline.height_mode = RELATIVE
            source.note("states no height mode, so its heights are taken as above the launch point")
        has_heights = wayline.height_mode in (RELATIVE, *_ABOVE_GROUND)
        if kinds.get(wayline.template, "waypoint") == "waypoint":
            own = _waypoints(wayline, number if waylines[1:] else None, has_heights)
            unused["photos at intervals"] += any(point.photo_spacing for point in wayline.points)
        else:
            own = [_survey(wayline, number, has_heights, source)]
        if not has_heights:
            mode = wayline.height_mode[:40] or "no stated mode"
            unused[f"heights in {mode}, which are not above the launch point"] += 1
        elif lacking := [f.where for f in own if not f.properties["altitude"]]:
            source.left_out("heights that vary, or are not above the launch point", lacking)
        if wayline.height_mode == RELATIVE:
            source.note_launch_heights(own)
        features += own
        unused += wayline.other_actions
    source.left_out("of its route", [f"{name} ({count})" for name, count in (+unused).items()])
    return features


def waylines_of(root: Element, source: Source) -> list[Wayline]:
    """Returns the waylines of a `waylines.wpml`, or those of a template that lists its waypoints."""
    finish, found = _text(root, "Document/missionConfig/finishAction"), []
    for number, folder in enumerate(root.iterfind("Document/Folder"), 1):
        marks, is_numbered = {}, folder.find("Placemark/index") is not None
        for count, mark in enumerate(folder.iterfind("Placemark[Point]"), 1):
            where = f"wayline {number}, placemark {count}"
            index = _number(mark, "index", where, source) if is_numbered else count - 1
            if index in marks:
                raise source.fault(where, f"its `index` {index:g} is used twice")
            marks[index] = mark, where
        if not marks:
            continue
        points = {index: _point(*marks[index], folder, source) for index in sorted(marks)}
        mode = _text(folder, "executeHeightMode") or _text(folder, "*/heightMode")
        wayline = Wayline(_text(folder, "templateId"), mode, finish, list(points.values()))
        for index, (mark, where) in marks.items():
            for group in mark.iterfind("actionGroup"):
                wayline.other_actions.update(_apply(group, points, index, where, source))
        found.append(wayline)
    return found


def _point(mark: Element, where: str, folder: Element, source: Source) -> RoutePoint:
    def setting(flag: str, own: str, shared: str) -> tuple[Element, str]:
        is_shared = _text(mark, flag) == "1" or mark.find(own) is None
        return (folder, shared) if is_shared else (mark, own)

    position = kml_position(_text(mark, "Point/coordinates").split(","), where, source)
    height = mark, "executeHeight"
    if folder.find("templateType") is not None:
        height = setting("useGlobalHeight", "height", "globalHeight")
    turn = setting(
        "useGlobalTurnParam", "waypointTurnParam/waypointTurnMode", "globalWaypointTurnMode"
    )
    speed = setting("useGlobalSpeed", "waypointSpeed", "autoFlightSpeed")
    return RoutePoint(
        source.read_as(LatLon, position, where),
        _number(*height, where, source),
        _number(*speed, where, source) if _text(*speed) else 0.0,
        "AndStop" in _text(*turn),
    )


def _apply(
    group: Element, points: dict[float, RoutePoint], index: float, where: str, source: Source
) -> list[str]:
    """Gives the points a group's hovering and photos at intervals, and names its other actions."""
    trigger, others = _text(group, "actionTrigger/actionTriggerType"), []
    for action in group.iterfind("action"):
        function = _text(action, "actionActuatorFunc")
        if function == "hover" and trigger == "reachPoint":
            points[index].hover += _number(action, "*/hoverTime", where, source)
        elif function == "takePhoto" and trigger in _INTERVALS:
            first, last, interval = (
                _number(group, path, where, source)
                for path in ("actionGroupStartIndex", "actionGroupEndIndex", "*/actionTriggerParam")
            )
            for leg in range(max(int(first), 0), min(int(last), len(points))):
                if point := points.get(leg):
                    point.photo_spacing = interval * (point.speed if "Timing" in trigger else 1)
        else:
            others.append(function[:40] or "unnamed action")
    return others


def _waypoints(wayline: Wayline, number: int | None, has_heights: bool) -> list[Feature]:
    prefix, within = (f"route{number}-", f"wayline {number}, ") if number else ("", "")
    return [
        Feature(
            f"{within}waypoint {count}",
            "point",
            [[dict(point.place)]],
            {
                "id": f"{prefix}wp{count}",
                "service_time": point.hover or None,
                "altitude": point.height if has_heights and point.height > 0 else None,
            },
        )
        for count, point in enumerate(wayline.points, 1)
    ]


def _survey(wayline: Wayline, number: int, has_heights: bool, source: Source) -> Feature:
    """Returns the legs on which photos are taken, or else the whole wayline."""
    points, where = wayline.points, f"wayline {number}"
    spacings = [point.photo_spacing for point in points[:-1] if point.photo_spacing]
    lines: list[list[RawPosition]] = []
    heights = set()
    for is_scanned, run in groupby(
        range(len(points) - 1), lambda leg: bool(points[leg].photo_spacing) or not spacings
    ):
        if is_scanned:
            legs = list(run)
            stretch = points[legs[0] : legs[-1] + 2]
            lines.append([dict(place) for place, _ in groupby(p.place for p in stretch)])
            heights |= {round(point.height, 1) for point in stretch}
    wayline.other_actions["hover"] += sum(point.hover > 0 for point in points)
    height = heights.pop() if has_heights and len(heights) == 1 else 0
    properties = {"id": f"survey{number}", "altitude": height if height > 0 else None}
    return Feature(where, "lines", lines, properties | source.photo_settings(spacings, where))


def _text(element: Element, path: str) -> str:
    return next(texts(element, path), "")


def _number(element: Element, path: str, where: str, source: Source) -> float:
    text = _text(element, path)
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    cause = (
        f"is {text[:40]!r}, which is not a number with a decimal point" if text else "is missing"
    )
    raise source.fault(where, f"its `{path.rpartition('/')[2]}` {cause}")
