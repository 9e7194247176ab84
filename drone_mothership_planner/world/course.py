"""The geometry of flying from, and back to, a mothership that never stops."""

import math

import numpy as np

from drone_mothership_planner.numerics.arrays import Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.world.wind import Air, flight_time
from drone_mothership_planner.world.world import World

# A straight part of the course. At time `t` the ship is at `(x + east * t, y + north * t)`.
LEG = record_type(begin=float, end=float, x=float, y=float, east=float, north=float)


def legs_of_course(world: World) -> Records:
    assert world.roads
    parts, speed = world.roads.usable, world.mission.mothership.speed
    moving = parts.metres > 0
    velocity = (parts.heads - parts.tails)[moving] / parts.metres[moving, None] * speed
    legs = np.zeros(moving.sum(), LEG)
    legs["begin"] = (parts.offset[moving] - world.first.offset) / speed
    legs["end"] = legs["begin"] + parts.metres[moving] / speed
    legs["east"], legs["north"] = velocity.T
    legs["x"], legs["y"] = (parts.tails[moving] - velocity * legs["begin"][:, None]).T
    return legs


@inner
def leg_at(legs: Records, time: float) -> int:
    low, high = 0, len(legs) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if legs[middle].end < time else (low, middle)
    return low


@inner
def time_out(legs: Records, air: Air, time: float, x: float, y: float) -> float:
    """Returns the seconds to a point for a drone that leaves the ship at a time."""
    leg = legs[leg_at(legs, time)]
    return flight_time(air, x - leg.x - leg.east * time, y - leg.y - leg.north * time)


@inner
def _least_root(a: float, half_b: float, c: float, least: float) -> float:
    """Returns the first `t` from `least` on at which `a t^2 + 2 half_b t + c` is not above 0."""
    if (a * least + 2 * half_b) * least + c <= 0:
        return least
    discriminant = half_b * half_b - a * c
    if discriminant < 0:
        return np.inf
    # Of the two forms of the root where the curve falls through 0, this takes the one that is stable.
    if half_b < 0:
        root = c / (math.sqrt(discriminant) - half_b)
    else:
        root = -(half_b + math.sqrt(discriminant)) / a if a != 0 else np.inf
    return root if root >= least - 1e-9 else np.inf


@inner
def intercept(legs: Records, air: Air, x: float, y: float, time: float) -> float:
    """Returns when a drone that leaves a point at a time first meets the ship; infinite if it never does."""
    for leg in legs[leg_at(legs, time) :]:
        # Seen from the air, the drone's reach is a circle and the ship moves in a straight line.
        gap_x, gap_y = leg.x + leg.east * time - x, leg.y + leg.north * time - y
        east, north = leg.east - air.east, leg.north - air.north
        a = east * east + north * north - air.speed * air.speed
        flight = _least_root(
            a,
            gap_x * east + gap_y * north,
            gap_x * gap_x + gap_y * gap_y,
            max(leg.begin - time, 0.0),
        )
        if time + flight <= leg.end + 1e-9:
            return time + flight
    return np.inf


@inner
def abeam(leg: Record, x: float, y: float) -> float:
    """Returns when the ship is nearest to a point, were the leg endless."""
    return ((x - leg.x) * leg.east + (y - leg.y) * leg.north) / (leg.east**2 + leg.north**2)


@inner
def _product(air: Air, ax: float, ay: float, bx: float, by: float) -> float:
    """Returns the scalar product in the plane, stretched so that flight times are lengths less a drift."""
    margin = air.speed**2 - air.east**2 - air.north**2
    along = (air.east * ax + air.north * ay) * (air.east * bx + air.north * by)
    return (margin * (ax * bx + ay * by) + along) / (margin * margin)


@inner
def _beside(leg: Record, air: Air, x: float, y: float) -> tuple[float, float]:
    """Returns, in that plane, when the ship is abeam of a point and how far off the point is."""
    x, y = x - leg.x, y - leg.y
    time = _product(air, x, y, leg.east, leg.north) / _product(
        air, leg.east, leg.north, leg.east, leg.north
    )
    x, y = x - leg.east * time, y - leg.north * time
    return time, math.sqrt(_product(air, x, y, x, y))


@inner
def best_departure(
    leg: Record, air: Air, first: tuple[float, float], last: tuple[float, float], between: float
) -> float:
    """Returns when to leave an endless leg for the shortest flight by way of two points.

    Move the last point back by the ship's run during the flight, and mirror it in the course: the
    ways out and back then form one straight line, which gives a quadratic for the flight's time.
    """
    first_time, first_off = _beside(leg, air, first[0], first[1])
    last_time, last_off = _beside(leg, air, last[0], last[1])
    margin = air.speed**2 - air.east**2 - air.north**2
    pace = _product(air, leg.east, leg.north, leg.east, leg.north)
    ahead = last_time - first_time
    off = first_off + last_off
    rate = 1 + (air.east * leg.east + air.north * leg.north) / margin
    drift = (air.east * (first[0] - last[0]) + air.north * (first[1] - last[1])) / margin - between
    flight = _least_root(
        pace - rate * rate,
        -pace * ahead - rate * drift,
        pace * ahead * ahead + off * off - drift * drift,
        max(between, -drift / rate if rate > 0 else 0.0),
    )
    if flight == np.inf or off == 0:
        return first_time
    return first_time + (ahead - flight) * first_off / off
