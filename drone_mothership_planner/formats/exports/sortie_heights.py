"""A sortie's waypoints with their heights, and the vertical moves that a flat plan leaves out."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan, Sortie
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.projection import Projection
from drone_mothership_planner.world.terrain import Terrain

SAME_POINT = 0.015
# A link this short, between two passes of one target, is a turn and not a transit.
_LONGEST_TURN = 200.0


class Level(NamedTuple):
    """A height above the datum at a waypoint. `is_own` is where its action is done."""

    waypoint: int
    altitude: float
    is_own: bool


class SortieHeights:
    """The heights of a mission's sorties. Without terrain the datum is the ground."""

    def __init__(self, mission: Mission) -> None:
        self._is_planned = mission.is_three_dimensional
        self._drones = {drone.id: drone for drone in mission.aircraft}
        self._asked = {target.id: target.altitude for target in mission.targets}

    def levels(self, sortie: Sortie, points: Floats) -> list[Level]:
        """Returns the path in order, or nothing if the drone has no `altitude`.

        `points` are the waypoints in metres.
        """
        if self._is_planned:
            return [Level(n, own.altitude or 0.0, True) for n, own in enumerate(sortie.waypoints)]
        drone = self._drones[sortie.drone]
        if not (cruise := drone.altitude):
            return []
        waypoints = sortie.waypoints
        legs = self._leg_heights(sortie, points, drone)
        height = cruise
        if waypoints[0].action != "launch" and drone.airborne_altitude is not None:
            height = drone.airborne_altitude
        levels = []
        for index, waypoint in enumerate(waypoints):
            if index and (leg := legs[index - 1]) is not None:
                levels += [Level(index - 1, leg, False)] * (leg != height)
                height = leg
            wanted = height
            if waypoint.action == "serve":
                wanted = self._asked[waypoint.target or ""] or cruise
            elif waypoint.action in ("wait", "recover") and not _scans_next(sortie, index):
                wanted = cruise
            has_arrived = not index or legs[index - 1] is not None
            levels += [Level(index, height, False)] * (has_arrived and wanted != height)
            levels.append(Level(index, height := wanted, True))
        return levels

    def _leg_heights(self, sortie: Sortie, points: Floats, drone: Drone) -> list[float | None]:
        """Returns the one height at which each leg is flown, or None if it has no length."""
        waypoints, (low, high) = sortie.waypoints, drone.band
        metres = [math.dist(*points[n : n + 2]) for n in range(len(points) - 1)]
        scanned = [own.target if own.action == "scan" else None for own in waypoints[1:]]
        heights = [self._asked.get(target or "") or drone.altitude for target in scanned]
        last, link = None, 0.0
        for leg, target in enumerate(scanned):
            if target:
                is_turn = last is not None and scanned[last] == target and link <= _LONGEST_TURN
                if last is not None and is_turn and low <= (heights[leg] or 0) <= high:
                    heights[last:leg] = [heights[leg]] * (leg - last)
                last, link = leg, 0.0
            else:
                link += math.inf if waypoints[leg + 1].action == "serve" else metres[leg]
        return [own if m >= SAME_POINT else None for own, m in zip(heights, metres, strict=True)]


def _scans_next(sortie: Sortie, index: int) -> bool:
    return any(own.action == "scan" for own in sortie.waypoints[index + 1 : index + 2])


def ground_beneath(mission: Mission, plan: Plan) -> list[Floats]:
    """Returns the ground's height under each waypoint of each sortie."""
    frame = Projection.of(mission)
    paths = [frame.to_plane([own.position for own in s.waypoints]) for s in plan.sorties]
    terrain = Terrain(mission, frame, np.concatenate(paths)) if paths else None
    return [terrain.heights(path) for path in paths] if terrain else []
