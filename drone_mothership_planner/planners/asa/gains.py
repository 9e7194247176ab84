"""The paper's "information increase rate": reward for each second added, at the best position."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, uniform
from drone_mothership_planner.schedule.timing import LAUNCH, NONE, RECOVER
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.pricing import may_add_stop, recoveries_left
from drone_mothership_planner.search.lns.state import State


@inner
def recovery_task(data: ProblemData, s: State, number: int) -> int:
    """The target at a sortie's recovery, if the drone serves it; otherwise NONE."""
    last = s.sorties[number].last
    return last if last != NONE and data.tasks[last].entry == s.sorties[number].goal else NONE


@inner
def best_gap(data: ProblemData, s: State, task: int) -> tuple[float, int]:
    """The seconds that a task adds to the mothership's route, and where."""
    steps, place, least, best = s.steps, data.tasks[task].place, np.inf, NONE
    for gap in range(1, s.totals.steps):
        before, after = steps[gap - 1].place, steps[gap].place
        added = data.drive[before, place] + data.drive[place, after] - data.drive[before, after]
        if (
            added < least
            and (before != after or s.totals.steps == 2 or gap == 1)
            and may_add_stop(data, s, gap, place)
        ):
            least, best = added, gap
    return least + data.tasks[task].service, best


@inner
def best_position(data: ProblemData, s: State, task: int, number: int) -> tuple[float, int]:
    """The seconds that a task adds to a sortie, and the task that it then follows."""
    sortie, node = s.sorties[number], data.tasks[task].entry
    drone, kept_last = data.drones[sortie.drone], recovery_task(data, s, number)
    air, least, best = data.air[drone.table], np.inf, NONE
    before, after, tail = NONE, sortie.first, sortie.origin
    while True:
        head = sortie.goal if after == NONE else data.tasks[after].entry
        if air[tail, node] + air[node, head] - air[tail, head] < least:
            least, best = air[tail, node] + air[node, head] - air[tail, head], before
        if after == NONE or after == kept_last:  # noqa: SIM109
            return least * drone.pace + data.tasks[task].service * drone.service_factor, best
        before, after, tail = after, s.links[after].after, head


@inner
def add_best_to_route(data: ProblemData, s: State, room: float) -> bool:
    """Of the unvisited targets that add at most `room` seconds, the one with the highest rate."""
    rate, best, gap = 0.0, NONE, NONE
    for task in range(len(data.tasks)):
        if s.links[task].carrier == NONE and data.tasks[task].is_for_ship:
            seconds, own_gap = best_gap(data, s, task)
            if (
                seconds <= room
                and own_gap != NONE
                and data.tasks[task].prize / max(seconds, 1e-9) > rate
            ):
                rate = data.tasks[task].prize / max(seconds, 1e-9)
                best = task
                gap = own_gap
    if best != NONE:
        give_to_ship(data.tasks, s, best, gap)
    return best != NONE


@inner
def add_best_to_sortie(data: ProblemData, s: State, number: int, room: float, barred: int) -> bool:
    rate, best, before = 0.0, NONE, NONE
    for task in range(len(data.tasks)):
        if s.links[task].carrier == NONE and data.tasks[task].is_for_drones and task != barred:
            seconds, own_before = best_position(data, s, task, number)
            if seconds <= room and data.tasks[task].prize / max(seconds, 1e-9) > rate:
                rate = data.tasks[task].prize / max(seconds, 1e-9)
                best = task
                before = own_before
    if best != NONE:
        give_to_sortie(data.tasks, s, 2 * best, number, before)
    return best != NONE


@inner
def add_sortie(
    data: ProblemData,
    s: State,
    drone_index: int,
    task: int,
    only_to: int,
    is_greedy: bool,
    rng: Rng,
) -> bool:
    """A sortie through one target, between two stops that the battery allows.

    A greedy one is the shortest that keeps the mothership from waiting; otherwise the pair is
    random. With `only_to`, that is the step at whose stop it must end.
    """
    steps, drone, node = s.steps, data.drones[drone_index], data.tasks[task].entry
    air, count = data.air[drone.table], s.totals.steps
    least, launch_gap, recovery_gap = np.inf, NONE, NONE
    for first in range(1, count if drone.flown < drone.max_sorties else 0):
        origin = data.places[steps[first - 1].place]
        if (
            steps[first - 1].place == steps[first].place and first + 1 < count
        ) or not origin.is_rendezvous:
            continue
        for last in range(first, count):
            span, place = steps[last].arrive - steps[first - 1].leave, steps[last].place
            if (steps[last].airborne >> drone_index) & 1 or (
                span > drone.flight_energy and not drone.lands
            ):
                break
            if (place == steps[last - 1].place and last > first) or (
                only_to != NONE and place != steps[only_to].place
            ):
                continue
            if not data.places[place].is_rendezvous or (
                data.rules.counts_recoveries and recoveries_left(data, place) <= 0
            ):
                continue
            seconds = (air[origin.node, node] + air[node, data.places[place].node]) * drone.pace
            seconds += data.tasks[task].service * drone.service_factor
            key = seconds if is_greedy else uniform(rng)
            if (
                seconds <= (min(span, drone.flight_energy) if is_greedy else drone.flight_energy)
                and key < least
            ):
                least, launch_gap, recovery_gap = key, first, last
    if launch_gap == NONE:
        return False
    number, origin_place = open_sortie(s, drone_index), steps[launch_gap - 1].place
    insert_step(s, recovery_gap, RECOVER, number, steps[recovery_gap].place)
    insert_step(s, launch_gap, LAUNCH, number, origin_place)
    give_to_sortie(data.tasks, s, 2 * task, number, NONE)
    return True
