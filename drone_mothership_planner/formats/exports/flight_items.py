"""A route as MAVLink mission items, and the route that such items would fly."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from drone_mothership_planner.formats.exports.autopilots import Autopilot
from drone_mothership_planner.formats.exports.routes import Corner, Flight, Route
from drone_mothership_planner.formats.mavlink import (
    ABOVE_HOME,
    ABOVE_SEA,
    CAMERA_DISTANCE,
    DELAY,
    HOLD,
    LAND,
    LAND_START,
    NO_POSITION,
    RALLY,
    SPEED,
    TAKEOFF,
    WAYPOINT,
    Item,
)
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.world.geometry import lengths

SAME_SPEED = 0.05
_GROUND_SPEED = 1.0
# ArduPilot reads a waypoint's height of 0 cm as "keep the present height".
_LEAST_HEIGHT = 0.02


def items_for(route: Route, autopilot: Autopilot, most: int | None = None) -> list[Item]:
    """Returns a route's items, without ArduPilot's home item.

    If there are over `most`, legs in a row share a mean speed until they fit, or all share one.
    """
    items = _items(route, autopilot)
    if most is None or len(items) <= most:
        return items
    spread = 2 * SAME_SPEED
    while len(items) > most and len(route.corners) > 1:
        items = _items(_with_mean_speeds(route, spread), autopilot)
        if spread > np.ptp(route.speeds):
            break
        spread *= 1.2
    return items


def home_item(flight: Flight) -> Item:
    """Returns ArduPilot's item 0, which it replaces with its own home on arming."""
    place = flight.route.corners[0].place
    return Item(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0, place.lat, place.lon, flight.home_altitude))


def rally_item(flight: Flight, autopilot: Autopilot) -> Item:
    """Returns the rendezvous as a rally point.

    ArduPilot flies to one at its height, and PX4 takes that for the ground.
    """
    place = flight.route.corners[-1].place
    height = flight.rendezvous_ground if autopilot == "px4" else flight.return_height
    return Item(RALLY, ABOVE_HOME, (0, 0, 0, 0, place.lat, place.lon, height))


def route_of_items(items: Sequence[Item]) -> Route:
    """Returns what an autopilot would fly, given items of the kinds that `items_for` makes."""
    corners: list[Corner] = []
    speed, spacing, landing = 0.0, 0.0, None
    for command, frame, (first, second, _, _, lat, lon, height) in items:
        if command in (TAKEOFF, WAYPOINT) and frame == ABOVE_HOME:
            hold = first if command == WAYPOINT else 0.0
            corners.append(Corner(LatLon(lat=lat, lon=lon), height, speed, hold, spacing))
        elif command in (LAND, HOLD) and frame == ABOVE_HOME and corners:
            if corners[-1].place != LatLon(lat=lat, lon=lon):
                raise InvalidInputError("the items end away from their last waypoint")
            landing = height if command == LAND else None
        elif command == DELAY and corners:
            corners[-1] = replace(corners[-1], hold=corners[-1].hold + first)
        elif command == SPEED:
            speed = second
        elif command == CAMERA_DISTANCE:
            spacing = first
        elif command != LAND_START:
            raise InvalidInputError(f"command {command} in frame {frame} cannot be judged")
    if not items or items[-1].command not in (LAND, HOLD):
        raise InvalidInputError("the items end with neither a landing nor a hold")
    return Route(tuple(corners), items[0].command == TAKEOFF, landing)


def _items(route: Route, autopilot: Autopilot) -> list[Item]:
    yaw = math.nan if autopilot == "px4" else 0.0
    first, last = route.corners[0], route.corners[-1]

    def at(command: int, corner: Corner, hold: float = 0.0) -> Item:
        height = round(corner.height, 2)
        if command != LAND and abs(height) < _LEAST_HEIGHT:
            height = _LEAST_HEIGHT
        place = corner.place
        return Item(command, ABOVE_HOME, (hold, 0, 0, yaw, place.lat, place.lon, height))

    def order(command: int, *params: float) -> Item:
        return Item(command, NO_POSITION, (*params, *[0] * (7 - len(params))))

    def held(corner: Corner) -> float:
        # ArduPilot keeps whole seconds, and a shorter hold would leave a service undone.
        return round(corner.hold, 2) if autopilot == "px4" else math.ceil(corner.hold - 0.01)

    # A drone in the air has moved on since it was seen, and is not sent back there.
    items = [at(TAKEOFF, first)] if route.takes_off else []
    if not route.takes_off and (held(first) or len(route.corners) == 1):
        items.append(at(WAYPOINT, first, held(first)))
    elif held(first):
        items.append(order(DELAY, held(first), -1, -1, -1))
    if len(route.corners) == 1:
        items.insert(len(items) * route.takes_off, order(LAND_START))
    speed = spacing = 0.0
    for corner, is_level in zip(route.corners[1:], route.is_level, strict=True):
        if corner.photo_spacing != spacing:
            spacing = corner.photo_spacing
            items.append(order(CAMERA_DISTANCE, spacing, 0, int(spacing > 0)))
        if is_level and abs(corner.speed - speed) > SAME_SPEED:
            speed = corner.speed
            items.append(order(SPEED, _GROUND_SPEED, round(speed, 2), -1))
        if corner is last:
            items.append(order(LAND_START))
        items.append(at(WAYPOINT, corner, held(corner)))
    items += [order(CAMERA_DISTANCE, 0)] * (spacing > 0)
    if route.landing is None:
        return [*items, at(HOLD, last)]
    return [*items, at(LAND, replace(last, height=route.landing))]


def _with_mean_speeds(route: Route, spread: float) -> Route:
    """Gives legs in a row, whose speeds lie within `spread`, one speed that takes the same time."""
    speeds, metres = route.speeds, lengths(np.diff(route.points()[:, :2], axis=0)) + 1e-9
    runs, low, high = np.zeros(len(speeds), int), math.inf, -math.inf
    for leg in np.flatnonzero(route.is_level):
        low, high = min(low, speeds[leg]), max(high, speeds[leg])
        if high - low > spread:
            runs[leg], low, high = 1, speeds[leg], speeds[leg]
    runs = np.cumsum(runs)
    return route.with_speeds((np.bincount(runs, metres) / np.bincount(runs, metres / speeds))[runs])
