"""The flight models' matrices for a whole fleet, in the form that kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from drone_mothership_planner.model import limits
from drone_mothership_planner.model.errors import LimitExceededError
from drone_mothership_planner.numerics.arrays import Floats, Record, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import added_by
from drone_mothership_planner.numerics.sentinels import UNREACHABLE, capped
from drone_mothership_planner.world.flight_model import Effort
from drone_mothership_planner.world.world import World

# The fields by which a drone's record finds its legs. Only this module reads them.
LEG_FIELDS = {"table": int, "scale": float}


class LegTables(NamedTuple):
    """Arrays by [table, point, point], to be read through `leg` and `leg_metres`."""

    seconds: Floats
    energy: Floats
    metres: Floats


@inner
def leg(tables: LegTables, drone: Record, origin: Any, goal: Any) -> Effort:
    """Prices the leg between two points or, outside kernels, those between arrays of them."""
    seconds = tables.seconds[drone.table, origin, goal] * drone.scale
    return Effort(seconds, tables.energy[drone.table, origin, goal] * drone.scale)


@inner
def leg_metres(tables: LegTables, drone: Record, origin: int, goal: int) -> float:
    return tables.metres[drone.table, origin, goal]


def single_table(seconds: Floats, record: Records) -> LegTables:
    """Wraps one vehicle's own matrix of seconds, and fills in its record."""
    record["table"], record["scale"] = 0, 1.0
    return LegTables(*[np.ascontiguousarray(seconds[None])] * 3)


def leg_tables(
    world: World, drones: Sequence[int], records: Records, points: Floats, with_metres: bool = False
) -> LegTables:
    """Builds the tables between some points, and fills in the drones' records.

    Drones that fly alike share a table. In still air all share one, scaled by their speeds, or a
    mixed fleet would not fit in memory. `metres` holds only if it was asked for.
    """
    airspace, models = world.airspace, [world.flight_models[drone] for drone in drones]
    speeds = [model.drone.speed for model in models]
    if not models:
        return LegTables(*[np.zeros((0, 0, 0))] * 3)
    if not airspace.wind_speed:
        records["table"], records["scale"] = 0, 1 / np.array(speeds)
        metres = airspace.times(1.0, points, points)[None]
        if airspace.zones:
            np.minimum(metres, 2 * UNREACHABLE * max(speeds), out=metres)
        return LegTables(metres, metres, metres)
    kinds = dict(zip(speeds, models, strict=True))
    if 8 * len(kinds) * (1 + with_metres) * len(points) ** 2 > limits.TABLE_BYTES:
        raise LimitExceededError(
            f"flight tables for {len(points):,} points and {len(kinds)} speeds in a wind would take "
            f"over {limits.TABLE_BYTES // 10**9} GB; split the mission, or use fewer kinds of drone"
        )
    records["table"], records["scale"] = [list(kinds).index(speed) for speed in speeds], 1.0
    if with_metres:
        tables = [airspace.tables(speed, points, points) for speed in kinds]
        seconds, metres = (_stacked([own[part] for own in tables]) for part in (0, 1))
        return LegTables(seconds, seconds, metres)
    seconds = _stacked([model.matrices(points, points).seconds for model in kinds.values()])
    return LegTables(seconds, seconds, seconds)


def _stacked(tables: list[Floats]) -> Floats:
    return capped(tables[0][None] if len(tables) == 1 else np.stack(tables))


@inner
def added_seconds(tables: LegTables, drone: Record, before: int, point: int, after: int) -> float:
    """Returns what a point adds between two others, either of which may be NONE."""
    return added_by(tables.seconds[drone.table], before, point, after) * drone.scale
