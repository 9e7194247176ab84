"""Mission items as a QGroundControl `.plan`, or as `QGC WPL 110` text."""

import json
import math
from typing import Any

import shapely

from drone_mothership_planner.formats.exports.flight_items import Autopilot, FlightItems
from drone_mothership_planner.formats.mavlink import ABOVE_HOME, ABOVE_SEA, WAYPOINT, Item
from drone_mothership_planner.formats.waypoint_list import MARK
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Zone
from drone_mothership_planner.world.frames import MapFrame

_FIRMWARE = {"ardupilot": 3, "px4": 12}
_QUADROTOR, _RELATIVE = 2, 1


def waypoint_list_text(flight: FlightItems) -> str:
    """Returns a sortie as `QGC WPL`. Row 0 is home, whose height the autopilot sets on arming."""
    home = Item(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0, flight.home.lat, flight.home.lon, 0))
    rows = [f"{MARK} 110"]
    for index, item in enumerate([home, *flight.items]):
        numbers = (
            f"{value:.9f}" if at in (4, 5) else f"{value:.2f}"
            for at, value in enumerate(item.params)
        )
        rows.append(
            "\t".join(map(str, (index, int(index == 0), item.frame, item.command, *numbers, 1)))
        )
    return "\n".join(rows) + "\n"


def qgc_text(mission: Mission, flight: FlightItems, autopilot: Autopilot) -> str:
    frame = MapFrame(mission)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "drone_mothership_planner",
        "mission": {
            "version": 2,
            "firmwareType": _FIRMWARE[autopilot],
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": flight.speed,
            "hoverSpeed": flight.speed,
            "globalPlanAltitudeMode": _RELATIVE,
            "plannedHomePosition": [flight.home.lat, flight.home.lon, 0],
            "items": [_simple_item(number, item) for number, item in enumerate(flight.items, 1)],
        },
        "geoFence": {
            "version": 2,
            "circles": [],
            "polygons": [_fence(z, frame) for z in mission.zones],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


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


def _fence(zone: Zone, frame: MapFrame) -> dict[str, Any]:
    """Returns a zone as a fence polygon, which is clockwise and not closed."""
    ring = zone.polygon[:-1] if zone.polygon[0] == zone.polygon[-1] else zone.polygon
    ring = ring[::-1] if shapely.LinearRing(frame.to_metres(ring)).is_ccw else ring
    corners = [[corner.lat, corner.lon] for corner in frame.to_degrees(ring)]
    return {"version": 1, "inclusion": zone.kind == "keep_in", "polygon": corners}
