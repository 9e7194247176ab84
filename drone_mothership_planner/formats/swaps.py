"""Notices positions whose latitude and longitude have changed places."""

import math
from collections.abc import Iterator

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.validation import KeyPath
from drone_mothership_planner.model.values import LatLon, Position

_EARTH_RADIUS = 6.371e6


def first_swapped(mission: Mission) -> tuple[KeyPath, float] | None:
    """Finds an item that is too far from the start unless lat and lon swap, and its distance."""
    start = mission.mothership.start
    for path, position in _first_positions(mission):
        if isinstance(start, LatLon) and isinstance(position, LatLon) and abs(position.lon) <= 90:
            metres = _apart(start, position.lat, position.lon)
            swapped = _apart(start, position.lon, position.lat)
            if metres > limits.RADIUS_METRES > 2 * swapped:
                return path, metres
    return None


def _first_positions(mission: Mission) -> Iterator[tuple[KeyPath, Position | None]]:
    for number, target in enumerate(mission.targets):
        yield ("targets", number), target.lines[0][0] if target.lines else target.position
    yield from ((("locations", n), own.position) for n, own in enumerate(mission.locations))
    yield from ((("zones", n), own.polygon[0]) for n, own in enumerate(mission.zones))
    yield from ((("roads", n), own.path[0]) for n, own in enumerate(mission.roads))
    yield from ((("wires", n), own.path[0]) for n, own in enumerate(mission.wires))


def _apart(start: LatLon, lat: float, lon: float) -> float:
    a = math.radians(start.lat)
    b = math.radians(lat)
    turn = math.radians(lon - start.lon)
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(turn)
    return _EARTH_RADIUS * math.acos(min(max(cosine, -1.0), 1.0))
