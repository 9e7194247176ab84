"""Ways for a drone to join a sortie whose plan expected it somewhere else."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.formats.exports.pace import Pace
from drone_mothership_planner.formats.exports.routes import ground_speeds
from drone_mothership_planner.model.mission import Wind
from drone_mothership_planner.model.plan import Sortie, Waypoint
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.projection import Projection


class Start(NamedTuple):
    """Where a drone is. `altitude` is above the datum, or None if it stands on the `ground`."""

    position: Position
    ground: float
    altitude: float | None
    battery: float


class Join(NamedTuple):
    """The waypoint to fly straight to, and where and to what altitude to climb or sink before that."""

    waypoint: int
    via: tuple[Position, float] | None = None


def joins(sortie: Sortie, drone: Drone, start: Start, served: Collection[str]) -> Iterator[Join]:
    """Yields ways that miss no work, the shortest first. None of them has been judged."""
    points = sortie.waypoints
    due = (
        number - (point.action == "scan")
        for number, point in enumerate(points)
        if number and point.action != "pass" and point.target not in served
    )
    latest = next(due)
    plane = Projection.about(start.position).to_plane([p.position for p in points[: latest + 1]])
    here = Projection.about(start.position).to_plane([start.position])[0]
    nearest = int(lengths(plane - here).argmin())
    for number in dict.fromkeys((latest, min(nearest + 1, latest), nearest, 0)):
        yield Join(number)
        if (theirs := points[number].altitude) is not None:
            for altitude in (start.ground + (drone.altitude or 0.0), theirs):
                yield Join(number, (start.position, altitude))


def joined(sortie: Sortie, drone: Drone, wind: Wind, start: Start, join: Join) -> Sortie:
    """Returns the sortie from `start`, with the times and batteries that follow from that."""
    pace, is_spatial = Pace().of(drone), sortie.has_altitudes
    height = drone.altitude or 0.0
    cruise = join.via[1] if join.via else start.ground + height
    ways = [(start.position, cruise if start.altitude is None else start.altitude)]
    ways += [join.via] if join.via and start.altitude is not None else []
    rest = list(sortie.waypoints[join.waypoint :])
    if rest[0].action in ("scan", "launch"):
        rest[0] = rest[0].replace(action="pass", target=None, arrive=rest[0].depart)
    ways.append((rest[0].position, rest[0].altitude or 0.0))

    seconds, used = _legs(ways, drone, wind, is_spatial)
    time = energy = 0.0
    if start.altitude is None:
        climb = max(cruise - start.ground, 0.0) / pace.climb_rate
        time = drone.launch_time + climb
        energy = time * drone.launch_drain + climb * max(drone.climb_drain - drone.launch_drain, 0)
    head = []
    for number, (position, altitude) in enumerate(ways[:-1]):
        is_launch = start.altitude is None and not number
        head.append(
            Waypoint(
                position=position,
                arrive=0.0 if is_launch else time,
                depart=time,
                action="launch" if is_launch else "pass",
                battery=start.battery - energy / drone.endurance,
                altitude=altitude if is_spatial else None,
            )
        )
        time, energy = time + seconds[number], energy + used[number]
    later = time - rest[0].arrive
    planned = sortie.battery_curve(drone)[2 * join.waypoint][1]
    fuller = start.battery - energy / drone.endurance - planned
    tail = (
        point.replace(
            arrive=point.arrive + later,
            depart=point.depart + later,
            battery=(point.battery or 0.0) + fuller,
        )
        for point in rest
    )
    return sortie.replace(waypoints=(*head, *tail))


def _legs(
    ways: Sequence[tuple[Position, float]], drone: Drone, wind: Wind, is_spatial: bool
) -> tuple[list[float], list[float]]:
    """Returns the seconds and the energy of each straight leg."""
    points = Projection.about(ways[0][0]).to_plane([position for position, _ in ways])
    rises = np.diff([altitude for _, altitude in ways]) * is_spatial
    level = lengths(np.diff(points, axis=0)) / ground_speeds(points, drone.speed, wind)
    seconds = np.maximum(level, Pace().of(drone).vertical_seconds(rises))
    climbs = np.maximum(rises, 0.0) / (drone.climb_rate or math.inf)
    return seconds.tolist(), (seconds + climbs * (drone.climb_drain - 1)).tolist()
