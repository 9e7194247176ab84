"""How long a path in space takes, at a drone's speed, rates and acceleration."""

import math
from typing import Any, NamedTuple

from drone_mothership_planner.numerics.arrays import Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import UNREACHABLE
from drone_mothership_planner.world.wind import Air, flight_time

# A corner of a path, with the leg that ends there.
VERTEX = record_type(
    x=float,
    y=float,
    altitude=float,
    fix=int,  # the given point that it is, or leads to
    is_fix=bool,
    is_stop=bool,
    metres=float,
    top_speed=float,  # over the ground, on the leg
    speed=float,  # at the corner
    seconds=float,
    energy=float,
)
VERTICAL = 1e-6


class Dynamics(NamedTuple):
    """A drone's limits of motion. UNREACHABLE stands for a rate or an acceleration with no limit."""

    air: Air
    climb_rate: float
    descent_rate: float
    climb_drain: float
    acceleration: float


@inner
def turn_share(east: float, north: float, to_east: float, to_north: float) -> float:
    """Returns the share of its speed that a drone keeps round a bend: the part along the new leg."""
    size = math.sqrt((east * east + north * north) * (to_east * to_east + to_north * to_north))
    return max(east * to_east + north * to_north, 0.0) / size if size > 0 else 0.0


@inner
def run_time(metres: float, first: float, top: float, last: float, acceleration: float) -> float:
    """Returns the seconds of a run between two speeds, at no more than a top speed."""
    peak = min(top, math.sqrt(acceleration * metres + (first * first + last * last) / 2))
    return metres / peak + ((peak - first) ** 2 + (peak - last) ** 2) / (2 * acceleration * peak)


@inner
def vertical_time(dynamics: Any, rise: float) -> float:
    rate = dynamics.climb_rate if rise > 0 else dynamics.descent_rate
    return abs(rise) / rate if rate < UNREACHABLE else 0.0


@inner
def climb_energy(dynamics: Any, rise: float) -> float:
    """Returns what a climb adds to the energy of its leg's seconds."""
    return (dynamics.climb_drain - 1) * vertical_time(dynamics, max(rise, 0.0))


@inner
def time_path(dynamics: Dynamics, path: Records, count: int) -> None:
    """Fills in each leg's metres, seconds and energy."""
    for index in range(1, count):
        a, b = path[index - 1], path[index]
        b.metres = math.hypot(b.x - a.x, b.y - a.y)
        level = flight_time(dynamics.air, b.x - a.x, b.y - a.y)
        b.seconds = max(level, vertical_time(dynamics, b.altitude - a.altitude))
        b.top_speed = b.metres / b.seconds if b.metres > VERTICAL else 0.0
    if dynamics.acceleration < UNREACHABLE and count > 1:
        _add_speed_changes(dynamics.acceleration, path, count)
    for index in range(1, count):
        rise = path[index].altitude - path[index - 1].altitude
        path[index].energy = path[index].seconds + climb_energy(dynamics, rise)


@inner
def _add_speed_changes(acceleration: float, path: Records, count: int) -> None:
    path[0].speed, path[count - 1].speed = 0.0 if path[0].is_stop else path[1].top_speed, 0.0
    for index in range(1, count - 1):
        a, b, c = path[index - 1], path[index], path[index + 1]
        share = 0.0 if b.is_stop else turn_share(b.x - a.x, b.y - a.y, c.x - b.x, c.y - b.y)
        reached = math.sqrt(a.speed**2 + 2 * acceleration * b.metres)
        b.speed = min(share * min(b.top_speed, c.top_speed), reached)
    for index in range(count - 1, 0, -1):
        a, b = path[index - 1], path[index]
        a.speed = min(a.speed, math.sqrt(b.speed**2 + 2 * acceleration * b.metres))
        if b.top_speed > 0:
            b.seconds = max(
                b.seconds, run_time(b.metres, a.speed, b.top_speed, b.speed, acceleration)
            )
