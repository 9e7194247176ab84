"""One sortie as MAVLink mission items, which end with a landing at the rendezvous."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import shapely

from drone_mothership_planner.formats.mavlink import (
    ABOVE_HOME,
    DELAY,
    LAND,
    NO_POSITION,
    SPEED,
    TAKEOFF,
    WAYPOINT,
    Item,
)
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.model.values import LatLon
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.model.wording import clock, some_of
from drone_mothership_planner.world.frames import MapFrame

Autopilot = Literal["px4", "ardupilot"]

_USUAL_CEILING, _SEPARATION, _GPS_ERROR = 120.0, 5.0, 5.0
_SAME_POINT, _SAME_SPEED = 0.01, 0.05
_GROUND_SPEED = 1.0


@dataclass(frozen=True)
class FlightItems:
    home: LatLon
    speed: float
    items: list[Item]


@dataclass
class _Corner:
    place: LatLon
    height: float
    speed: float  # over the ground, on the way here
    hold: float


def items_for(mission: Mission, sortie: Sortie, autopilot: Autopilot) -> FlightItems:
    drone = _drone_of(mission, sortie)
    yaw = math.nan if autopilot == "px4" else 0.0
    first, *rest = _corners(mission, sortie, drone)
    last = (rest or [first])[-1]

    def at(command: int, corner: _Corner, height: float, hold: float = 0.0) -> Item:
        return Item(
            command, ABOVE_HOME, (hold, 0, 0, yaw, corner.place.lat, corner.place.lon, height)
        )

    def held(corner: _Corner) -> float:
        # ArduPilot keeps whole seconds, and a shorter hold would leave a service undone.
        return round(corner.hold, 2) if autopilot == "px4" else math.ceil(corner.hold - 0.01)

    items = [at(TAKEOFF, first, first.height)] * (sortie.waypoints[0].action == "launch")
    # Both autopilots may refuse a waypoint at the very position of the take-off.
    items += [Item(DELAY, NO_POSITION, (held(first), -1, -1, -1, 0, 0, 0))] * (held(first) > 0)
    speed = 0.0
    for corner in rest:
        if abs(corner.speed - speed) > _SAME_SPEED:
            speed = corner.speed
            items.append(Item(SPEED, NO_POSITION, (_GROUND_SPEED, round(speed, 2), -1, 0, 0, 0, 0)))
        items.append(at(WAYPOINT, corner, corner.height, held(corner)))
    return FlightItems(first.place, drone.speed, [*items, at(LAND, last, 0.0)])


def cautions(mission: Mission, plan: Plan, has_fence: bool) -> Iterator[str]:
    heights = [set(_heights(mission, sortie)) for sortie in plan.sorties]
    flown = list(zip(plan.sorties, heights, strict=True))
    if high := list(dict.fromkeys(s.drone for s, own in flown if max(own) > _USUAL_CEILING)):
        yield f"above {_USUAL_CEILING:g} m, the legal limit in many countries: {some_of(high)}"
    shared: dict[frozenset[str], str] = {}
    for (a, own), (b, other) in combinations(flown, 2):
        if a.drone != b.drone and max(a.start, b.start) < min(a.end, b.end):
            for height in (h for h in own if any(abs(h - o) < _SEPARATION for o in other)):
                when = clock(max(a.start, b.start))
                text = f"{a.drone} and {b.drone} share a height of {height:g} m, first at {when}"
                shared.setdefault(
                    frozenset((a.drone, b.drone)), f"{text}; the plan does not keep them apart"
                )
    yield from shared.values()
    if mission.movement == "course":
        yield "the ship never stops, so a landing at a fixed position meets it only if it is on time"
    if close := _zones_grazed(mission, plan):
        yield (
            f"flights pass within {_GPS_ERROR:g} m of a zone, and a fence breach may send a drone back "
            f"to its launch; give these a `margin`: {some_of(close)}"
        )
    if mission.zones and not has_fence:
        yield "a .waypoints file holds no fence; the flights avoid the zones, but load those separately"
    if any(sortie.waypoints[0].action != "launch" for sortie in plan.sorties):
        yield "for a drone that is already in the air, heights are above its last launch"


def _zones_grazed(mission: Mission, plan: Plan) -> list[str]:
    metres = MapFrame(mission).to_metres
    sorties = shapely.MultiLineString(
        [metres([p.position for p in s.waypoints]) for s in plan.sorties]
    )
    return [
        z.id
        for z in mission.zones
        if shapely.LinearRing(metres(z.polygon)).distance(sorties) < _GPS_ERROR
    ]


def _drone_of(mission: Mission, sortie: Sortie) -> Drone:
    return next(drone for drone in mission.aircraft if drone.id == sortie.drone)


def _heights(mission: Mission, sortie: Sortie) -> list[float]:
    """Returns each waypoint's height. A scan is flown at its target's height from its start."""
    if not (usual := _drone_of(mission, sortie).altitude):
        raise InvalidInputError(
            f"{sortie.drone} has no `altitude`, and an autopilot needs one: add it to the mission"
        )
    own = {target.id: target.altitude for target in mission.targets if target.altitude}
    points = sortie.waypoints
    return [
        own.get(point.target or "")
        or (own.get(after.target or "") if after.action == "scan" else None)
        or usual
        for point, after in zip(points, (*points[1:], points[-1]), strict=True)
    ]


def _corners(mission: Mission, sortie: Sortie, drone: Drone) -> list[_Corner]:
    """Merges waypoints in a row at one position, and adds up their times."""
    frame, points = MapFrame(mission), sortie.waypoints
    positions = [point.position for point in points]
    metres, places = frame.to_metres(positions), frame.to_degrees(positions)
    corners: list[_Corner] = []
    for index, (point, height) in enumerate(zip(points, _heights(mission, sortie), strict=True)):
        lands_to_wait = (
            drone.waiting == "land" and point.action == "wait" and index == len(points) - 2
        )
        is_held = point.action not in ("launch", "recover") and not lands_to_wait
        hold = (point.depart - point.arrive) * is_held
        step = math.dist(metres[index - 1], metres[index])
        if corners and step < _SAME_POINT:
            corners[-1].hold += hold
            corners[-1].height = height if point.target else corners[-1].height
            continue
        # A multirotor holds its speed over the ground, so in a wind each leg has its own.
        seconds = point.arrive - points[index - 1].depart
        is_windy = (mission.wind.east or mission.wind.north) and seconds > 0
        corners.append(
            _Corner(places[index], height, step / seconds if is_windy else drone.speed, hold)
        )
    return corners
