"""Sums up one sortie's tasks."""

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.flown import Flown, after_leg, after_service, leaving
from drone_mothership_planner.schedule.timing import NONE, record_flight
from drone_mothership_planner.search.lns.data import COST, ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.state import State


@inner
def fly(data: ProblemData, s: State, number: int, extra: int, before: int) -> Flown:
    """The sortie as it is or, unless `extra` is NONE, with that visit after the task `before`."""
    sortie = s.sorties[number]
    drone = data.drones[sortie.drone]
    air, flown = data.air[drone.table], leaving(sortie.is_airborne)
    node, done, following = sortie.origin, NONE, sortie.first
    while following != NONE or extra != NONE:
        if extra != NONE and done == before:
            visit, extra = extra, NONE
        else:
            visit, done, following = s.links[following].visit, following, s.links[following].after
        task = data.tasks[visit >> 1]
        flown = after_leg(
            flown,
            (air[node, entry_of(data.tasks, visit)] + data.work[drone.table, visit]) * drone.pace,
        )
        flown = after_service(
            flown, task.service * drone.service_factor, task.opens, task.closes, drone.hovers
        )
        node = exit_of(data.tasks, visit)
    return after_leg(flown, air[node, sortie.goal] * drone.pace)


@inner
def refresh(data: ProblemData, s: State, number: int) -> None:
    sortie = s.sorties[number]
    drone = data.drones[sortie.drone]
    record_flight(sortie, drone, fly(data, s, number, NONE, NONE), sortie.first == NONE)
    sortie.spare += drone.reserve_energy if sortie.on_reserve else 0.0

    # A target whose tasks are not in a row counts more than once, which errs on the safe side.
    metres, targets, target, node, task = 0.0, 0, NONE, sortie.origin, sortie.first
    sortie.breaks = 0
    while task != NONE:
        own, visit = data.tasks[task], s.links[task].visit
        targets, target = targets + (own.target != target), own.target
        sortie.breaks += own.metres > 0 and node != entry_of(data.tasks, visit)
        if data.rules.objective == COST:
            metres += data.air_metres[drone.table, node, entry_of(data.tasks, visit)] + own.metres
        node, task = exit_of(data.tasks, visit), s.links[task].after
    sortie.metres = metres + data.air_metres[drone.table, node, sortie.goal]
    sortie.targets, sortie.is_stale = targets, False
