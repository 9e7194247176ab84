"""On a course, a drone that never waits lands at the very point where it catches the ship."""

import scipy

from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.schedule.legs import legs_of, origin_of, sum_up
from drone_mothership_planner.schedule.routing import Flight, Routing
from drone_mothership_planner.schedule.timetable import SLOWER_SHARE
from drone_mothership_planner.world.flight_model import Leg
from drone_mothership_planner.world.world import World


def at_intercepts(world: World, routing: Routing) -> Routing:
    """Brings each such recovery forward. The result is still to be timed, which may refuse it."""
    launches = routing.launches
    steps = list(routing.steps)
    for index, step in enumerate(steps):
        if step.action != "recover":
            continue
        flight, launch = routing.flights[step.subject], launches.get(step.subject)
        drone = world.drones[flight.drone]
        lands_alone = world.mission.mothership.end_is_base and step.place == world.last
        if drone.waiting != "never" or lands_alone or not (launch or flight.visits):
            continue
        origin = origin_of(world, flight.drone, launch)
        left = world.course_time(launch) if launch else 0.0
        landed = world.course_time(step.place)
        given = world, flight, origin, left
        if _lateness(landed, *given) < 0 < _lateness(left, *given):
            time = scipy.optimize.brentq(_lateness, left, landed, args=given, xtol=1e-10)
            steps[index] = step._replace(place=world.course_place(time))
    return Routing(tuple(sorted(steps, key=lambda step: step.place.offset)), routing.flights)


def _lateness(time: float, world: World, flight: Flight, origin: Leg, left: float) -> float:
    legs = legs_of(world, flight, origin, world.course_place(time).xy)
    if not legs:
        return UNREACHABLE
    # Where it may fly slower, it keeps as near as it can to the turn on the pad that it was given.
    stretch = 1 + 0.99 * SLOWER_SHARE * world.is_three_dimensional
    return left + stretch * sum_up(world, flight, legs, False).seconds - time
