"""Flight times between points for a whole fleet, in as few tables as the wind allows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import LimitExceededError
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.world import World

# Stands for infinity, which would give NaN in a difference.
_NO_WAY = 1e18


class FlightTables(NamedTuple):
    """Drone `d` takes `seconds[table[d], a, b] * pace[d]`. Each table is for one of `speeds`."""

    seconds: Floats
    metres: Floats
    speeds: list[float]
    table: list[int]
    pace: list[float]


def flight_tables(
    world: World, drones: Sequence[int], points: Floats, with_metres: bool = False
) -> FlightTables:
    """In still air one table, for 1 m/s, serves every drone and gives the metres too."""
    airspace, own_speeds = world.airspace, [world.drones[drone].speed for drone in drones]
    is_calm = not airspace.wind_speed
    speeds = ([1.0] if is_calm else sorted(set(own_speeds))) if own_speeds else []
    with_metres = with_metres and not is_calm
    if 8 * len(speeds) * (1 + with_metres) * len(points) ** 2 > limits.TABLE_BYTES:
        raise LimitExceededError(
            f"flight tables for {len(points):,} points and {len(speeds)} speeds in a wind would take "
            f"over {limits.TABLE_BYTES // 10**9} GB; split the mission, or use fewer kinds of drone"
        )
    tables = [
        airspace.tables(speed, points, points)
        if with_metres
        else (airspace.times(speed, points, points),)
        for speed in speeds
    ]
    seconds = _stacked([own[0] for own in tables])
    if airspace.zones:
        np.minimum(seconds, _NO_WAY, out=seconds)
    return FlightTables(
        seconds,
        _stacked([own[-1] for own in tables]) if with_metres else seconds,
        speeds,
        [0 if is_calm else speeds.index(speed) for speed in own_speeds],
        [1 / speed if is_calm else 1.0 for speed in own_speeds],
    )


def _stacked(tables: list[Floats]) -> Floats:
    return (
        tables[0][None] if len(tables) == 1 else np.stack(tables) if tables else np.zeros((0, 0, 0))
    )
