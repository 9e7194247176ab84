"""Mission items as a QGroundControl `.plan`, or as `QGC WPL 110` text, and back."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from drone_mothership_planner.formats.exports.autopilots import Autopilot
from drone_mothership_planner.formats.exports.fences import Polygon, fence_items
from drone_mothership_planner.formats.exports.flight_items import home_item
from drone_mothership_planner.formats.exports.routes import Flight
from drone_mothership_planner.formats.exports.uploads import Upload
from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.mavlink import ABOVE_HOME, RALLY, Item
from drone_mothership_planner.formats.readers.mavlink_items import features_of_items
from drone_mothership_planner.formats.readers.qgc_plan import items_and_fences
from drone_mothership_planner.formats.readers.waypoint_list import MARK, rows_of
from drone_mothership_planner.model.values import LatLon

_FIRMWARE = {"ardupilot": 3, "px4": 12}
_QUADROTOR, _RELATIVE = 2, 1
_MISSION, _FENCE, _RALLY = ".waypoints", ".fence.txt", ".rally.txt"


def waypoint_list_files(flight: Flight, upload: Upload) -> dict[str, str]:
    """Returns a sortie's files by their endings. Row 0 is home."""
    lists = {
        _MISSION: [home_item(flight), *upload.items],
        _RALLY: upload.rally,
        _FENCE: fence_items(upload.fence),
    }
    return {ending: _rows(items, ending == _MISSION) for ending, items in lists.items() if items}


def read_waypoint_lists(files: dict[str, str]) -> Upload:
    source = own_source(_MISSION)
    rows = {ending: rows_of(text, source) for ending, text in files.items()}
    return Upload(
        [item for _, _, item in rows[_MISSION][1:]],
        _polygons(features_of_items(rows.get(_FENCE, ()), source)),
        [item for _, _, item in rows[_RALLY]],
    )


def qgc_files(flight: Flight, upload: Upload, autopilot: Autopilot) -> dict[str, str]:
    home, speed = flight.route.corners[0].place, flight.track.drone.speed
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "drone_mothership_planner",
        "mission": {
            "version": 2,
            "firmwareType": _FIRMWARE[autopilot],
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": speed,
            "hoverSpeed": speed,
            "globalPlanAltitudeMode": _RELATIVE,
            "plannedHomePosition": [home.lat, home.lon, round(flight.home_altitude, 2)],
            "items": [_simple_item(number, item) for number, item in enumerate(upload.items, 1)],
        },
        "geoFence": {
            "version": 2,
            "circles": [],
            "polygons": [
                {"version": 1, "inclusion": inside, "polygon": [[p.lat, p.lon] for p in corners]}
                for inside, corners in upload.fence
            ],
        },
        "rallyPoints": {"version": 2, "points": [item.params[4:] for item in upload.rally]},
    }
    return {".plan": json.dumps(document, indent=1, allow_nan=False) + "\n"}


def read_qgc(files: dict[str, str]) -> Upload:
    document = json.loads(files[".plan"])
    items, fences = items_and_fences(document, own_source(".plan"))
    rally = [Item(RALLY, ABOVE_HOME, (0, 0, 0, 0, *p)) for p in document["rallyPoints"]["points"]]
    return Upload(items, _polygons(fences), rally)


def own_source(ending: str, content: bytes = b"") -> Source:
    """Returns what the readers need to read back a file that is yet to be saved."""
    return Source(Path(f"the exported {ending}"), content, "zones", True, lambda _: None)


def _polygons(features: Sequence[Feature]) -> list[Polygon]:
    return [
        Polygon(own.properties["kind"] == "keep_in", tuple(LatLon(**p) for p in own.parts[0]))
        for own in features
    ]


def _rows(items: Sequence[Item], has_home: bool) -> str:
    rows = [f"{MARK} 110"]
    for index, item in enumerate(items):
        numbers = (
            f"{value:.9f}" if at in (4, 5) else f"{value:.2f}"
            for at, value in enumerate(item.params)
        )
        is_current = int(has_home and index == 0)
        rows.append("\t".join(map(str, (index, is_current, item.frame, item.command, *numbers, 1))))
    return "\n".join(rows) + "\n"


def _simple_item(number: int, item: Item) -> dict[str, Any]:
    entry = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": item.command,
        "frame": item.frame,
        "params": [None if math.isnan(value) else value for value in item.params],
        "autoContinue": True,
    }
    if item.frame == ABOVE_HOME:
        entry |= {
            "Altitude": item.params[6],
            "AltitudeMode": _RELATIVE,
            "AMSLAltAboveTerrain": None,
        }
    return entry
