"""The elementary edits to a solution. Each leaves the times stale until `evaluate`."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sequences import join
from drone_mothership_planner.schedule.timing import (
    NONE,
    SERVE,
)
from drone_mothership_planner.search.lns.state import DROPPED, SHIP, State


@inner
def insert_step(state: State, gap: int, action: int, subject: int, place: int) -> None:
    steps = state.steps
    for index in range(state.totals.steps, gap, -1):
        steps[index] = steps[index - 1]
    steps[gap].action, steps[gap].subject, steps[gap].place = action, subject, place
    state.totals.steps += 1


@inner
def move_step(state: State, origin: int, goal: int) -> None:
    steps, spare = state.steps, state.totals.steps
    steps[spare] = steps[origin]
    way = 1 if goal > origin else -1
    for index in range(origin, goal, way):
        steps[index] = steps[index + way]
    steps[goal] = steps[spare]


@inner
def sweep_dropped(state: State) -> None:
    steps, kept = state.steps, 0
    for index in range(state.totals.steps):
        if steps[index].action != DROPPED:
            if kept < index:
                steps[kept] = steps[index]
            kept += 1
    state.totals.steps = kept


@inner
def open_sortie(state: State, drone: int) -> int:
    """Its steps are for the caller to insert."""
    number = 0
    while number < state.totals.slots and state.sorties[number].is_open:
        number += 1
    state.totals.slots = max(state.totals.slots, number + 1)
    sortie = state.sorties[number]
    sortie.is_open = sortie.is_stale = True
    sortie.is_airborne = sortie.on_reserve = False
    sortie.drone = drone
    sortie.first = NONE
    sortie.last = NONE
    sortie.lag = 0
    sortie.back_by = np.inf
    return number


@inner
def close_sortie(state: State, number: int) -> None:
    """For one with no jobs. Its steps stay, as DROPPED, until they are swept."""
    sortie = state.sorties[number]
    sortie.is_open = False
    state.steps[sortie.launch].action = state.steps[sortie.recovery].action = DROPPED


@inner
def _account(job: Record, totals: Record, sign: int) -> None:
    totals.left_out -= sign
    totals.missing -= sign * job.is_required
    totals.forgone = totals.forgone - sign * job.prize if totals.left_out else 0.0
    totals.reward += sign * job.reward


@inner
def _join(state: State, number: int, before: int, after: int) -> None:
    state.sorties[number].is_stale = True
    join(state.sorties[number], state.links, before, after)


@inner
def give_to_sortie(jobs: Records, state: State, visit: int, number: int, before: int) -> None:
    job = visit >> 1
    after = state.sorties[number].first if before == NONE else state.links[before].after
    state.links[job].carrier, state.links[job].visit = number, visit
    _join(state, number, before, job)
    _join(state, number, job, after)
    _account(jobs[job], state.totals, 1)


@inner
def give_to_ship(jobs: Records, state: State, job: int, gap: int) -> None:
    insert_step(state, gap, SERVE, job, jobs[job].place)
    state.links[job].carrier, state.links[job].step = SHIP, gap
    _account(jobs[job], state.totals, 1)


@inner
def take_out(jobs: Records, state: State, job: int) -> None:
    """A step that served it stays, as DROPPED, until it is swept."""
    link = state.links[job]
    if link.carrier == SHIP:
        state.steps[link.step].action = DROPPED
    else:
        _join(state, link.carrier, link.before, link.after)
    link.carrier = NONE
    _account(jobs[job], state.totals, -1)


@inner
def empty_sortie(jobs: Records, state: State, number: int, visits: Ints, count: int) -> int:
    """Takes its jobs out, and adds their visits to the first `count`. Returns the new count."""
    while state.sorties[number].first != NONE:
        job = state.sorties[number].first
        visits[count], count = state.links[job].visit, count + 1
        take_out(jobs, state, job)
    return count


@inner
def reverse_jobs(state: State, number: int, first: int, last: int) -> None:
    """Flies a stretch of a sortie the other way."""
    links = state.links
    before, after, job = links[first].before, links[last].after, first
    while job != after:
        link = links[job]
        job = link.after
        link.before, link.after, link.visit = link.after, link.before, link.visit ^ 1
    _join(state, number, before, last)
    _join(state, number, first, after)
