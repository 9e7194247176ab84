"""The path of one sortie through the air."""

import math
from dataclasses import dataclass

import numpy as np

from drone_mothership_planner.model.plan import Action
from drone_mothership_planner.numerics.arrays import Point
from drone_mothership_planner.schedule.flown import Flown, after_leg, after_service, leaving
from drone_mothership_planner.schedule.routing import Flight
from drone_mothership_planner.world.wind import flight_time
from drone_mothership_planner.world.world import World

# A point that a drone only passes is left out if it is this near the one before.
_SAME_POINT = 1e-9


@dataclass
class Leg:
    """A straight flight to `point`, and what the drone does there."""

    point: Point
    action: Action
    target: int | None = None
    seconds: float = 0.0
    metres: float = 0.0


def legs_of(world: World, flight: Flight, origin: Point, goal: Point) -> list[Leg]:
    legs: list[Leg] = []
    for target, scan, _ in flight.visits:
        if scan:
            legs += Leg(scan[0], "pass"), Leg(scan[1], "scan", target)
        else:
            legs.append(Leg(tuple(world.target_points[target].tolist()), "serve", target))
    legs.append(Leg(goal, "recover"))

    speed = world.drones[flight.drone].speed
    can_fly = world.airspace.holds_against_wind(speed)
    if world.airspace.zones:
        detours = world.airspace.detours(speed, np.array([origin, *(leg.point for leg in legs)]))
        can_fly &= all(map(len, detours.values()))
        for index in sorted(detours, reverse=True):
            legs[index:index] = [Leg((x, y), "pass") for x, y in detours[index].tolist()]
    air = world.airspace.air(speed)
    x, y = origin
    for leg in legs:
        east, north, (x, y) = leg.point[0] - x, leg.point[1] - y, leg.point
        leg.seconds = flight_time(air, east, north) if can_fly else math.inf
        leg.metres = math.hypot(east, north)
    return [leg for leg in legs if leg.action != "pass" or leg.metres > _SAME_POINT]


def sum_up(world: World, flight: Flight, legs: list[Leg], is_airborne: bool) -> Flown:
    drone = world.drones[flight.drone]
    flown = leaving(is_airborne)
    for leg in legs:
        flown = after_leg(flown, leg.seconds)
        if leg.action == "serve" and leg.target is not None:
            target = world.mission.targets[leg.target]
            opens, closes = target.window or (0.0, np.inf)
            service = target.service_time * drone.service_factor
            flown = after_service(flown, service, opens, closes, drone.waiting != "never")
    return flown
