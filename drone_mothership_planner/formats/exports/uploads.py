"""What an autopilot is sent for a sortie, and what it would then fly. Neither needs a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from drone_mothership_planner.formats.exports.autopilots import Autopilot, Limits
from drone_mothership_planner.formats.exports.fences import Fence, Polygon
from drone_mothership_planner.formats.exports.flight_items import (
    items_for,
    rally_item,
    route_of_items,
)
from drone_mothership_planner.formats.exports.routes import Flight, Route
from drone_mothership_planner.formats.mavlink import CAMERA_DISTANCE, NO_POSITION, Item
from drone_mothership_planner.model.values import LatLon


class Upload(NamedTuple):
    """The three lists that a MAVLink autopilot holds. `items` lacks ArduPilot's home item."""

    items: list[Item]
    fence: Sequence[Polygon]
    rally: list[Item]


@dataclass(frozen=True)
class Loaded:
    """A flight, and the route, fence and rally points that were read back from what is sent."""

    flight: Flight
    route: Route
    item_count: int
    fence: Fence | None = None
    rally: tuple[LatLon, ...] | None = None


def upload_for(flight: Flight, fence: Fence, autopilot: Autopilot, limits: Limits) -> Upload:
    # Its last mission may have left the camera running.
    items = [Item(CAMERA_DISTANCE, NO_POSITION, (0,) * 7)] * flight.may_be_scanning
    items += items_for(flight.route, autopilot, limits.items - len(items))
    return Upload(items, fence.polygons, [rally_item(flight, autopilot)])


def loaded_from(upload: Upload, flight: Flight, fence: Fence) -> Loaded:
    route, meant = route_of_items(upload.items), flight.route
    if not route.takes_off and len(route.corners) < len(meant.corners):
        route = replace(route, corners=(replace(meant.corners[0], hold=0.0), *route.corners))
    rally = tuple(LatLon(lat=item.params[4], lon=item.params[5]) for item in upload.rally)
    fence = replace(fence, polygons=tuple(upload.fence))
    return Loaded(flight, route, len(upload.items), fence, rally)
