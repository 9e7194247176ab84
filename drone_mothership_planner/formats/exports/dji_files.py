"""A route as a DJI WPML `.kmz`, and back."""

import io
import math
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from drone_mothership_planner.formats.exports.autopilot_files import own_source
from drone_mothership_planner.formats.exports.autopilots import DJI
from drone_mothership_planner.formats.exports.pace import Pace
from drone_mothership_planner.formats.exports.routes import Corner, Flight, Route
from drone_mothership_planner.formats.readers.kml import documents_of
from drone_mothership_planner.formats.readers.wpml import RELATIVE, STOP, waylines_of
from drone_mothership_planner.model.errors import InvalidInputError, InvalidOptionError
from drone_mothership_planner.model.wording import unknown_name
from drone_mothership_planner.world.geometry import lengths

LEAST_SPEED = 1.0
_PASS, _DAMPING = "toPointAndPassWithContinuityCurvature", 0.2
# A corner is passed without a stop if its cosine is above this, and both its legs are this long.
_GENTLE_BEND, _SHORTEST_PASSED_LEG = 0.7, 2.0
_TAKE_OFF_HEIGHTS, _RETURN_HEIGHTS = (1.2, 1500.0), (20.0, 1500.0)
_PLAIN_TAGS = ("Document", "Folder", "Placemark", "Point", "coordinates")
_HEADING = {"waypointHeadingMode": "followWayline", "waypointHeadingPathMode": "followBadArc"}


class Aircraft(NamedTuple):
    """DJI's codes for an aircraft and its camera, and the lens to name for a photo."""

    drone: int
    variant: int
    payload: int
    lens: str | None = None


_PAYLOADS = {"h20": 42, "h20t": 43, "h20n": 61, "h30": 82, "h30t": 83}
AIRCRAFT = {
    "m3e": Aircraft(77, 0, 66),
    "m3t": Aircraft(77, 1, 67),
    "m3m": Aircraft(77, 2, 68),
    "m3d": Aircraft(91, 0, 80),
    "m3td": Aircraft(91, 1, 81),
    "m4e": Aircraft(99, 0, 88),
    "m4t": Aircraft(99, 1, 89),
    "m4d": Aircraft(100, 0, 98),
    "m4td": Aircraft(100, 1, 99),
    "m30": Aircraft(67, 0, 52, "wide"),
    "m30t": Aircraft(67, 1, 53, "wide"),
    **{
        f"{name}-{camera}": Aircraft(code, 0, payload, "wide")
        for name, code in (("m300", 60), ("m350", 89))
        for camera, payload in _PAYLOADS.items()
    },
}


def aircraft_named(name: object) -> Aircraft:
    if found := AIRCRAFT.get(str(name).lower()):
        return found
    raise InvalidOptionError(unknown_name("aircraft", name, AIRCRAFT))


def dji_file(flight: Flight, aircraft: Aircraft) -> bytes:
    corners = _corners(flight)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, folder in (("template.kml", _template), ("waylines.wpml", _wayline)):
            document = {
                "missionConfig": _configuration(flight, aircraft),
                "Folder": folder(corners, flight.track.drone.speed, aircraft),
            }
            # A fixed date, so that one plan always gives the same bytes.
            entry = zipfile.ZipInfo(f"wpmz/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, _xml(document), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def read_dji(content: bytes, flight: Flight) -> Route:
    """Returns what is flown. DJI's editor remakes that from the template, so the two must agree."""
    source = own_source(".kmz", content)
    flown, template = (waylines_of(root, source) for root in documents_of(source))
    if flown != template or len(flown) != 1 or flown[0].height_mode != RELATIVE:
        raise InvalidInputError(f"{flight.name}: the two parts of its .kmz differ")
    points, corners = flown[0].points, []
    for before, point in zip((None, *points), points, strict=False):
        speed, spacing = (before.speed, before.photo_spacing) if before else (0.0, 0.0)
        corners.append(Corner(point.place, point.height, speed, point.hover, spacing, point.stops))
    landing = flight.rendezvous_ground if flown[0].finish == "autoLand" else None
    return Route(tuple(corners[: len(flight.route.corners)]), flight.route.takes_off, landing)


def _corners(flight: Flight) -> list[Corner]:
    """Returns the corners with speeds that DJI takes, and with the stops marked."""
    route = flight.route
    if len(route.corners) == 1:
        # A route needs two waypoints, so the descent begins with one.
        (only,) = route.corners
        drop = min(2.0, (only.height - flight.rendezvous_ground) / 2)
        route = replace(route, corners=(only, Corner(only.place, only.height - drop)))
    steps = np.diff(route.points(), axis=0)
    metres, level = np.linalg.norm(steps, axis=1), lengths(steps[:, :2])
    # A route has no setting for the rates of climb and descent, so a steep leg gets a lower speed.
    pace = Pace().of(flight.track.drone)
    seconds = np.maximum(level / np.maximum(route.speeds, 1e-3), pace.vertical_seconds(steps[:, 2]))
    vertical = DJI.pace.of(flight.track.drone).vertical_seconds(steps[:, 2])
    speeds = np.where(route.is_level, level, metres) / np.maximum(
        np.where(route.is_level, seconds, vertical), 1e-9
    )
    route = route.with_speeds(np.clip(speeds, LEAST_SPEED, DJI.top_speed).round(2))
    headings = steps / np.maximum(metres, 1e-9)[:, None]
    is_passed = (headings[:-1] * headings[1:]).sum(axis=1) > _GENTLE_BEND
    is_passed &= np.minimum(level[:-1], level[1:]) > _SHORTEST_PASSED_LEG
    return [
        replace(
            corner, hold=math.ceil(corner.hold * 10 - 0.1) / 10, stops=not own or corner.hold > 0
        )
        for corner, own in zip(route.corners, [False, *is_passed, False], strict=True)
    ]


def _configuration(flight: Flight, aircraft: Aircraft) -> dict[str, Any]:
    return {
        "flyToWaylineMode": "safely",
        "finishAction": "noAction" if flight.route.landing is None else "autoLand",
        "exitOnRCLost": "goContinue",
        "executeRCLostAction": "hover",
        "takeOffSecurityHeight": np.clip(flight.route.corners[0].height, *_TAKE_OFF_HEIGHTS),
        "globalTransitionalSpeed": _usable(flight.track.drone.speed),
        "globalRTHHeight": np.clip(flight.return_height, *_RETURN_HEIGHTS),
        "droneInfo": {"droneEnumValue": aircraft.drone, "droneSubEnumValue": aircraft.variant},
        "payloadInfo": {
            "payloadEnumValue": aircraft.payload,
            "payloadSubEnumValue": 0,
            "payloadPositionIndex": 0,
        },
    }


def _usable(speed: float) -> float:
    return min(max(speed, LEAST_SPEED), DJI.top_speed)


def _template(corners: list[Corner], speed: float, aircraft: Aircraft) -> dict[str, Any]:
    return {
        "templateType": "waypoint",
        "templateId": 0,
        "waylineCoordinateSysParam": {"coordinateMode": "WGS84", "heightMode": RELATIVE},
        "autoFlightSpeed": _usable(speed),
        "globalHeight": corners[0].height,
        "gimbalPitchMode": "manual",
        "globalWaypointHeadingParam": _HEADING,
        "globalWaypointTurnMode": STOP,
        "globalUseStraightLine": 1,
        "Placemark": list(_placemarks(corners, aircraft, is_template=True)),
        "payloadParam": {"payloadPositionIndex": 0, "imageFormat": aircraft.lens or []},
    }


def _wayline(corners: list[Corner], speed: float, aircraft: Aircraft) -> dict[str, Any]:
    return {
        "templateId": 0,
        "executeHeightMode": RELATIVE,
        "waylineId": 0,
        "autoFlightSpeed": _usable(speed),
        "Placemark": list(_placemarks(corners, aircraft, is_template=False)),
    }


def _placemarks(
    corners: list[Corner], aircraft: Aircraft, is_template: bool
) -> Iterator[dict[str, Any]]:
    groups = _action_groups(corners, aircraft)
    for index, corner in enumerate(corners):
        heights: dict[str, Any] = {"executeHeight": corner.height}
        if is_template:
            heights = {"ellipsoidHeight": corner.height, "height": corner.height}
            heights |= {
                f"useGlobal{own}": 0 for own in ("Height", "Speed", "HeadingParam", "TurnParam")
            }
        yield {
            "Point": {"coordinates": f"{corner.place.lon:.9f},{corner.place.lat:.9f}"},
            "index": index,
            **heights,
            # This is for the leg that leaves the waypoint.
            "waypointSpeed": corners[min(index + 1, len(corners) - 1)].speed,
            "waypointHeadingParam": _HEADING,
            "waypointTurnParam": {
                "waypointTurnMode": STOP if corner.stops else _PASS,
                "waypointTurnDampingDist": 0 if corner.stops else _DAMPING,
            },
            "useStraightLine": 1,
            "actionGroup": groups.get(index, []),
        }


def _action_groups(corners: list[Corner], aircraft: Aircraft) -> dict[int, list[dict[str, Any]]]:
    """Returns the holds and the runs of photos, by the index at which each begins."""
    photo: dict[str, Any] = {"payloadPositionIndex": 0, "fileSuffix": "scan"}
    photo |= {"useGlobalPayloadLensIndex": 0, "payloadLensIndex": aircraft.lens or []}
    actions: list[tuple[int, int, dict[str, Any], str, dict[str, Any]]] = [
        (index, index, {"actionTriggerType": "reachPoint"}, "hover", {"hoverTime": corner.hold})
        for index, corner in enumerate(corners)
        if corner.hold > 0
    ]
    for spacing, run in groupby(range(1, len(corners)), lambda n: corners[n].photo_spacing):
        if spacing:
            ends = list(run)
            trigger = {"actionTriggerType": "multipleDistance", "actionTriggerParam": spacing}
            actions.append((ends[0] - 1, ends[-1], trigger, "takePhoto", photo))
    groups: dict[int, list[dict[str, Any]]] = {}
    for number, (first, last, trigger, function, settings) in enumerate(
        sorted(actions, key=lambda action: action[:2])
    ):
        action = {
            "actionId": 0,
            "actionActuatorFunc": function,
            "actionActuatorFuncParam": settings,
        }
        groups.setdefault(first, []).append(
            {
                "actionGroupId": number,
                "actionGroupStartIndex": first,
                "actionGroupEndIndex": last,
                "actionGroupMode": "sequence",
                "actionTrigger": trigger,
                "action": action,
            }
        )
    return groups


def _xml(document: dict[str, Any]) -> bytes:
    spaces = {
        "xmlns": "http://www.opengis.net/kml/2.2",
        "xmlns:wpml": "http://www.dji.com/wpmz/1.0.2",
    }
    root = Element("kml", spaces)
    _add(root, "Document", document)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'.encode()


def _add(parent: Element, tag: str, value: Any) -> None:
    for own in value if isinstance(value, list) else [value]:
        element = SubElement(parent, tag if tag in _PLAIN_TAGS else f"wpml:{tag}")
        if isinstance(own, dict):
            for pair in own.items():
                _add(element, *pair)
        else:
            element.text = own if isinstance(own, str) else f"{own:.2f}".rstrip("0").rstrip(".")
