"""Legs are priced from rest to rest. A drone that flies on through a task saves some of that time.

The straighter its way, the more it saves, so these savings make the search prefer few turns.
"""

import math

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.world.kinematics import run_time, turn_share
from drone_mothership_planner.world.wind import Air, flight_time


@inner
def _direction(data: ProblemData, visit: int, at_exit: bool) -> tuple[float, float]:
    task = data.tasks[visit >> 1]
    sign = -1.0 if visit & 1 else 1.0
    if at_exit != bool(visit & 1):
        return sign * task.exit_east, sign * task.exit_north
    return sign * task.entry_east, sign * task.entry_north


@inner
def _vector(data: ProblemData, origin: int, goal: int) -> tuple[float, float]:
    return data.points[goal, 0] - data.points[origin, 0], data.points[goal, 1] - data.points[
        origin, 1
    ]


@inner
def _saving(drone: Record, coming: tuple[float, float], going: tuple[float, float]) -> float:
    """Returns what not stopping saves between two legs, given as vectors."""
    kept = turn_share(coming[0], coming[1], going[0], going[1])
    if kept == 0:
        return 0.0
    saving = 0.0
    for east, north in (coming, going):
        metres = math.sqrt(east * east + north * north)
        # A stop costs less into the wind, from a lower speed over the ground.
        speed = metres / flight_time(
            Air(drone.speed, drone.wind_east, drone.wind_north), east, north
        )
        saving += run_time(metres, 0.0, speed, 0.0, drone.acceleration) - metres / speed
    return saving / 2 * (1 - (1 - kept) ** 2)


@inner
def saving_at(
    data: ProblemData, drone: Record, sortie: Record, before: int, visit: int, after: int
) -> float:
    """Returns the saving at both ends of a visit, between two others or NONE for a sortie's end."""
    if visit == NONE:
        return 0.0
    task = data.tasks[visit >> 1]
    entry = entry_of(data.tasks, visit)
    leave = exit_of(data.tasks, visit)
    tail = sortie.origin if before == NONE else exit_of(data.tasks, before)
    head = sortie.goal if after == NONE else entry_of(data.tasks, after)
    coming, going = _vector(data, tail, entry), _vector(data, leave, head)
    if task.metres == 0:
        return 0.0 if task.is_stop else _saving(drone, coming, going)
    if tail == entry and before != NONE:
        saving = _saving(drone, _direction(data, before, True), _direction(data, visit, False))
    else:
        saving = 0.0 if task.is_stop else _saving(drone, coming, _direction(data, visit, False))
    return saving + (0.0 if task.is_stop else _saving(drone, _direction(data, visit, True), going))


@inner
def _visit(s: State, task: int) -> int:
    return NONE if task == NONE else s.links[task].visit


@inner
def sortie_saving(data: ProblemData, s: State, number: int) -> float:
    sortie = s.sorties[number]
    drone, saving, task = data.drones[sortie.drone], 0.0, sortie.first
    while task != NONE and drone.acceleration > 0:
        link = s.links[task]
        saving += saving_at(
            data, drone, sortie, _visit(s, link.before), link.visit, _visit(s, link.after)
        )
        task = link.after
    return saving


@inner
def added_saving(
    data: ProblemData, s: State, number: int, before: int, visit: int, after: int
) -> float:
    """Returns how a sortie's saving changes with a visit between two of its tasks, or NONE."""
    sortie = s.sorties[number]
    drone, b, c = data.drones[sortie.drone], _visit(s, before), _visit(s, after)
    a = NONE if before == NONE else _visit(s, s.links[before].before)
    d = NONE if after == NONE else _visit(s, s.links[after].after)
    saving = saving_at(data, drone, sortie, b, visit, c)
    saving += saving_at(data, drone, sortie, a, b, visit) - saving_at(data, drone, sortie, a, b, c)
    return (
        saving
        + saving_at(data, drone, sortie, visit, c, d)
        - saving_at(data, drone, sortie, b, c, d)
    )
