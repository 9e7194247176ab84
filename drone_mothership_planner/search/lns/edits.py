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
def remove_dropped_steps(state: State) -> None:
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
    """For one with no tasks. Its steps stay, as DROPPED, until they are swept."""
    sortie = state.sorties[number]
    sortie.is_open = False
    state.steps[sortie.launch].action = state.steps[sortie.recovery].action = DROPPED


@inner
def _account(task: Record, totals: Record, sign: int) -> None:
    totals.left_out -= sign
    totals.missing -= sign * task.is_required
    totals.uncollected_prize = (
        totals.uncollected_prize - sign * task.prize if totals.left_out else 0.0
    )
    totals.reward += sign * task.reward


@inner
def _join(state: State, number: int, before: int, after: int) -> None:
    state.sorties[number].is_stale = True
    join(state.sorties[number], state.links, before, after)


@inner
def give_to_sortie(tasks: Records, state: State, visit: int, number: int, before: int) -> None:
    task = visit >> 1
    after = state.sorties[number].first if before == NONE else state.links[before].after
    state.links[task].carrier, state.links[task].visit = number, visit
    _join(state, number, before, task)
    _join(state, number, task, after)
    _account(tasks[task], state.totals, 1)


@inner
def give_to_ship(tasks: Records, state: State, task: int, gap: int) -> None:
    insert_step(state, gap, SERVE, task, tasks[task].place)
    state.links[task].carrier, state.links[task].step = SHIP, gap
    _account(tasks[task], state.totals, 1)


@inner
def take_out(tasks: Records, state: State, task: int) -> None:
    """A step that served it stays, as DROPPED, until it is swept."""
    link = state.links[task]
    if link.carrier == SHIP:
        state.steps[link.step].action = DROPPED
    else:
        _join(state, link.carrier, link.before, link.after)
    link.carrier = NONE
    _account(tasks[task], state.totals, -1)


@inner
def empty_sortie(tasks: Records, state: State, number: int, visits: Ints, count: int) -> int:
    """Takes its tasks out, and adds their visits to the first `count`. Returns the new count."""
    while state.sorties[number].first != NONE:
        task = state.sorties[number].first
        visits[count], count = state.links[task].visit, count + 1
        take_out(tasks, state, task)
    return count


@inner
def reverse_tasks(state: State, number: int, first: int, last: int) -> None:
    """Flies a stretch of a sortie the other way."""
    links = state.links
    before, after, task = links[first].before, links[last].after, first
    while task != after:
        link = links[task]
        task = link.after
        link.before, link.after, link.visit = link.after, link.before, link.visit ^ 1
    _join(state, number, before, last)
    _join(state, number, first, after)
