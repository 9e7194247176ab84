"""What a drone's tasks take, one by one and as a sortie."""

import math

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.flown import Flown, after_leg, after_service, leaving
from drone_mothership_planner.schedule.steps import record_flight
from drone_mothership_planner.search.lns.data import COST, ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.search.lns.turns import sortie_saving
from drone_mothership_planner.world.battery import energy_used
from drone_mothership_planner.world.flight_model import Effort
from drone_mothership_planner.world.leg_tables import leg, leg_metres


@inner
def reaching(data: ProblemData, drone: Record, tail: int, visit: int) -> Effort:
    """Prices the flight from a node to the end of a visit's own path, without its service."""
    out = leg(data.legs, drone, tail, entry_of(data.tasks, visit))
    work = data.work[drone.number, visit]
    return Effort(out.seconds + work.seconds, out.energy + work.energy)


@inner
def via(data: ProblemData, drone: Record, tail: int, visit: int, head: int) -> Effort:
    """Prices the flight between two nodes by way of a visit, with its service."""
    out = reaching(data, drone, tail, visit)
    back = leg(data.legs, drone, exit_of(data.tasks, visit), head)
    service = data.tasks[visit >> 1].service * drone.service_factor
    energy = energy_used(drone, out.energy + back.energy, service, 0.0)
    return Effort(out.seconds + back.seconds + service, energy)


@inner
def detour(data: ProblemData, drone: Record, tail: int, visit: int, head: int) -> Effort:
    """Prices what a visit adds to the leg between two nodes."""
    long, short = via(data, drone, tail, visit, head), leg(data.legs, drone, tail, head)
    return Effort(long.seconds - short.seconds, long.energy - short.energy)


@inner
def metres_via(data: ProblemData, drone: Record, tail: int, visit: int, head: int) -> float:
    out = leg_metres(data.legs, drone, tail, entry_of(data.tasks, visit))
    back = leg_metres(data.legs, drone, exit_of(data.tasks, visit), head)
    return out + data.tasks[visit >> 1].metres + back


@inner
def node_after(data: ProblemData, s: State, number: int, before: int) -> int:
    """Returns where a sortie's drone is after a task, or after its launch for NONE."""
    return (
        s.sorties[number].origin if before == NONE else exit_of(data.tasks, s.links[before].visit)
    )


@inner
def node_before(data: ProblemData, s: State, number: int, after: int) -> int:
    """Returns where a sortie's drone begins a task, or its recovery for NONE."""
    return s.sorties[number].goal if after == NONE else entry_of(data.tasks, s.links[after].visit)


@inner
def fly(data: ProblemData, s: State, number: int, extra: int, before: int) -> Flown:
    """Sums up a sortie as it is or, unless `extra` is NONE, with that visit after the task `before`."""
    sortie = s.sorties[number]
    drone, flown = data.drones[sortie.drone], leaving(sortie.is_airborne)
    flown = after_leg(flown, Effort(sortie.is_airborne * drone.airborne_since, 0.0))
    node, done, following = sortie.origin, NONE, sortie.first
    while following != NONE or extra != NONE:
        if extra != NONE and done == before:
            visit, extra = extra, NONE
        else:
            visit, done, following = s.links[following].visit, following, s.links[following].after
        task = data.tasks[visit >> 1]
        flown = after_leg(flown, reaching(data, drone, node, visit))
        # A scan is timed at its end, which must come that much after its window opens.
        opens = task.opens + data.work[drone.number, visit].seconds * (task.opens > 0)
        flown = after_service(flown, task.service * drone.service_factor, opens, task.closes, drone)
        node = exit_of(data.tasks, visit)
    flown = after_leg(flown, Effort(-drone.outbound_seconds * sortie.is_outbound, 0.0))
    return after_leg(flown, leg(data.legs, drone, node, sortie.goal))


@inner
def begun_target(data: ProblemData, sortie: Record) -> int:
    return data.drones[sortie.drone].begun_target if sortie.is_airborne else NONE


@inner
def refresh(data: ProblemData, s: State, number: int) -> None:
    sortie = s.sorties[number]
    drone = data.drones[sortie.drone]
    sortie.saving = sortie_saving(data, s, number)
    flown = after_leg(fly(data, s, number, NONE, NONE), Effort(-sortie.saving, -sortie.saving))
    record_flight(sortie, drone, flown, sortie.first == NONE)

    # A target whose tasks are not in a row counts more than once, which errs on the safe side.
    metres, node, task = 0.0, sortie.origin, sortie.first
    targets, target = drone.earlier_targets * sortie.is_airborne, begun_target(data, sortie)
    sortie.stretches = 0
    while task != NONE:
        own, visit = data.tasks[task], s.links[task].visit
        targets, target = targets + (own.target != target), own.target
        sortie.stretches += own.metres > 0 and node != entry_of(data.tasks, visit)
        if data.rules.objective == COST:
            metres += leg_metres(data.legs, drone, node, entry_of(data.tasks, visit)) + own.metres
        node, task = exit_of(data.tasks, visit), s.links[task].after
    sortie.metres = metres + leg_metres(data.legs, drone, node, sortie.goal)
    sortie.targets, sortie.is_stale = targets, False
    if data.rules.has_links:
        _measure_reach(data, s, sortie)


@inner
def _measure_reach(data: ProblemData, s: State, sortie: Record) -> None:
    x, y = data.points[sortie.origin, 0], data.points[sortie.origin, 1]
    radius, task = data.drones[sortie.drone].link_range, sortie.first
    sortie.reach = sortie.beyond = 0.0
    while task != NONE:
        own = data.tasks[task]
        for bend in data.bends[own.first_bend : own.first_bend + own.bends]:
            metres = math.sqrt((bend.x - x) ** 2 + (bend.y - y) ** 2)
            sortie.reach = max(sortie.reach, metres)
            sortie.beyond += max(metres - radius, 0.0)
        task = s.links[task].after
