"""Sums up one sortie's jobs."""

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.flown import Flown, after_leg, after_service, leaving
from drone_mothership_planner.schedule.timing import NONE, record_flight
from drone_mothership_planner.search.lns.data import COST, Tables, entry_of, exit_of
from drone_mothership_planner.search.lns.state import State


@inner
def fly(t: Tables, s: State, number: int, extra: int, before: int) -> Flown:
    """The sortie as it is or, unless `extra` is NONE, with that visit after the job `before`."""
    sortie = s.sorties[number]
    craft = t.crafts[sortie.drone]
    air, flown = t.air[craft.table], leaving(sortie.is_airborne)
    node, done, following = sortie.origin, NONE, sortie.first
    while following != NONE or extra != NONE:
        if extra != NONE and done == before:
            visit, extra = extra, NONE
        else:
            visit, done, following = s.links[following].visit, following, s.links[following].after
        job = t.jobs[visit >> 1]
        flown = after_leg(
            flown, (air[node, entry_of(t.jobs, visit)] + t.work[craft.table, visit]) * craft.pace
        )
        flown = after_service(
            flown, job.service * craft.service_factor, job.opens, job.closes, craft.hovers
        )
        node = exit_of(t.jobs, visit)
    return after_leg(flown, air[node, sortie.goal] * craft.pace)


@inner
def refresh(t: Tables, s: State, number: int) -> None:
    sortie = s.sorties[number]
    craft = t.crafts[sortie.drone]
    record_flight(sortie, craft, fly(t, s, number, NONE, NONE), sortie.first == NONE)
    sortie.spare += craft.reserve_energy if sortie.on_reserve else 0.0

    # A target whose jobs are not in a row counts more than once, which errs on the safe side.
    metres, targets, target, node, job = 0.0, 0, NONE, sortie.origin, sortie.first
    sortie.breaks = 0
    while job != NONE:
        own, visit = t.jobs[job], s.links[job].visit
        targets, target = targets + (own.target != target), own.target
        sortie.breaks += own.metres > 0 and node != entry_of(t.jobs, visit)
        if t.rules.objective == COST:
            metres += t.air_metres[craft.table, node, entry_of(t.jobs, visit)] + own.metres
        node, job = exit_of(t.jobs, visit), s.links[job].after
    sortie.metres = metres + t.air_metres[craft.table, node, sortie.goal]
    sortie.targets, sortie.is_stale = targets, False
