"""Proofs that a target cannot be served in time, in words for the user."""

from functools import partial
from typing import Any

import numpy as np

from drone_mothership_planner.model.clock import moment
from drone_mothership_planner.world.geometry import distance_to_segments, lengths
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.reach import (
    needs_flight,
)
from drone_mothership_planner.world.world import World

_ROUNDING = 1e-7


def too_late(world: World) -> dict[int, str]:
    """Finds the targets that even the fastest vehicle, going straight, misses."""
    mission, ship = world.mission, world.mission.mothership
    speeds = [model.top_speed for model in world.flight_models]
    top_speed = max([*speeds, 0.0 if mission.movement == "stations" else ship.speed, 1e-3])
    origins: list[Any] = [
        world.first.xy,
        *(world.point(d.airborne_at) for d in world.drones if d.airborne_at),
    ]
    slack = ship.snap_distance if world.roads and ship.serves_targets else 0.0
    out = np.min([lengths(world.target_points - origin) for origin in origins], axis=0)
    back, course_ends = lengths(world.target_points - world.last.xy), np.inf
    if mission.movement == "course":
        course_ends = world.course_time(world.last)
        back = lengths(
            world.target_points - coordinates(world.ground.nearest_stops(world.target_points))
        )
    out, back = (np.maximum(metres - slack, 0) / top_speed for metres in (out, back))
    factor = min([1.0, *(drone.service_factor for drone in world.drones)])
    reasons, clock = {}, partial(moment, mission.start_time)
    for index, target in enumerate(mission.targets):
        if not target.position:
            if why := _why_no_time_to_scan(world, index, origins, top_speed):
                reasons[index] = why
            continue
        opens, closes = target.window or (0.0, np.inf)
        finish = max(out[index], opens) + target.service_time * factor + back[index]
        if out[index] > closes + _ROUNDING:
            reasons[index] = (
                f"its window closes at {clock(closes)}, "
                f"and no vehicle gets there before {clock(out[index])}"
            )
        elif finish > course_ends + _ROUNDING:
            reasons[index] = (
                f"serving it takes until at least {clock(finish)}, "
                f"and the course ends at {clock(course_ends)}"
            )
        elif mission.max_duration and finish > mission.max_duration + _ROUNDING:
            reasons[index] = (
                f"serving it takes the mission at least {finish:.0f} s, "
                f"and `max_duration` is {mission.max_duration:g} s"
            )
    return reasons


def _why_no_time_to_scan(
    world: World, index: int, origins: list[Any], top_speed: float
) -> str | None:
    """Compares a window with the time for its lines, were all drones to share them from the first."""
    mission, target, edges = world.mission, world.mission.targets[index], world.edges[index]
    speeds = [world.flight_models[number].top_speed for number in world.flying_drones]
    if not (target.window and speeds and needs_flight(world, index)):
        return None
    wanted = float(world.wanted_metres(index).sum())
    seconds = wanted / (max(speeds) if target.one_sortie else sum(speeds))
    away = min(distance_to_segments(np.array(origin), *edges).min() for origin in origins)
    begins = max(away / top_speed, target.window[0])
    ends = {"its window closes": target.window[1], "`max_duration` ends": mission.max_duration}
    if mission.movement == "course":
        ends["the course ends"] = world.course_time(world.last)
    for what, time in ends.items():
        if time is not None and begins + seconds > time + _ROUNDING:
            return (
                f"{what} at {moment(mission.start_time, time)}, and scanning takes at least "
                f"{seconds:.0f} s from {moment(mission.start_time, begins)}"
            )
    return None
