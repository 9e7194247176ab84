"""The path of one sortie through the air."""

from collections.abc import Sequence

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Point
from drone_mothership_planner.schedule.flown import Flown, after_leg, after_service, leaving
from drone_mothership_planner.schedule.routing import Flight, Work
from drone_mothership_planner.world.flight_model import Leg
from drone_mothership_planner.world.world import World


def legs_of(world: World, flight: Flight, origin: Point, goal: Point) -> list[Leg] | None:
    """Returns None if the flight has no way."""
    legs: list[Leg] = []
    for target, scan, _ in flight.visits:
        if scan:
            legs += Leg(scan[0]), Leg(scan[1], "scan", target)
        else:
            legs.append(Leg(tuple(world.target_points[target].tolist()), "serve", target))
    return world.flight_models[flight.drone].path(origin, [*legs, Leg(goal, "recover")])


def sum_up(world: World, flight: Flight, legs: list[Leg], is_airborne: bool) -> Flown:
    model, flown = world.flight_models[flight.drone], leaving(is_airborne)
    for leg in legs:
        flown = after_leg(flown, leg)
        if leg.action == "serve" and leg.target is not None:
            target = world.mission.targets[leg.target]
            opens, closes = target.window or (0.0, np.inf)
            flown = after_service(flown, model.service_time(target), opens, closes, model.battery)
    return flown


def points_of(world: World, work: Work) -> Floats:
    return np.array(
        [point for visit in work for point in visit.scan or (world.target_points[visit.target],)]
    )


def ends_of(world: World, works: Sequence[Work]) -> Floats:
    """Returns where each work begins and ends, by [work, end, axis]."""
    ends = [points_of(world, (work[0], work[-1]))[[0, -1]] for work in works]
    return np.array(ends).reshape(-1, 2, 2)
