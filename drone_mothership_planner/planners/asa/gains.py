"""The paper's "information increase rate": reward for each second added, at the best position."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.steps import LAUNCH, RECOVER
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.flights import detour, node_after, node_before, via
from drone_mothership_planner.search.lns.pricing import may_add_stop, recoveries_left
from drone_mothership_planner.search.lns.state import State


@inner
def recovery_task(data: ProblemData, s: State, number: int) -> int:
    """Returns the target at a sortie's recovery, if the drone serves it; otherwise NONE."""
    last = s.sorties[number].last
    return last if last != NONE and data.tasks[last].entry == s.sorties[number].goal else NONE


@inner
def best_gap(data: ProblemData, s: State, task: int) -> tuple[float, int]:
    """Returns the seconds that a task adds to the mothership's route, and where."""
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
    """Returns the least seconds that a task adds to a sortie, and the task that it then follows."""
    drone, kept_last = data.drones[s.sorties[number].drone], recovery_task(data, s, number)
    least, best, before, after = np.inf, NONE, NONE, s.sorties[number].first
    while True:
        tail, head = node_after(data, s, number, before), node_before(data, s, number, after)
        added = detour(data, drone, tail, 2 * task, head).seconds
        if added < least:
            least, best = added, before
        if after == NONE or after == kept_last:  # noqa: SIM109
            return least, best
        before, after = after, s.links[after].after


@inner
def add_best_to_route(data: ProblemData, s: State, max_added: float) -> bool:
    """Adds the unvisited target with the highest rate, of those that add at most `max_added` seconds."""
    rate, best, gap = 0.0, NONE, NONE
    for task in range(len(data.tasks)):
        if s.links[task].carrier == NONE and data.tasks[task].is_for_ship:
            seconds, own_gap = best_gap(data, s, task)
            if (
                seconds <= max_added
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
def add_best_to_sortie(
    data: ProblemData, s: State, number: int, max_added: float, barred: int
) -> bool:
    rate, best, before = 0.0, NONE, NONE
    for task in range(len(data.tasks)):
        if s.links[task].carrier == NONE and data.tasks[task].is_for_drones and task != barred:
            seconds, own_before = best_position(data, s, task, number)
            if seconds <= max_added and data.tasks[task].prize / max(seconds, 1e-9) > rate:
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
    """Adds a sortie through one target, between two stops that the battery allows.

    A greedy one is the shortest that keeps the mothership from waiting; otherwise the pair is
    random. With `only_to`, that is the step at whose stop it must end.
    """
    steps, drone, count = s.steps, data.drones[drone_index], s.totals.steps
    if drone.flown >= drone.max_sorties:
        return False
    least, launch_gap, recovery_gap = np.inf, NONE, NONE
    for first in range(1, count):
        origin = data.places[steps[first - 1].place]
        if (
            steps[first - 1].place == steps[first].place and first + 1 < count
        ) or not origin.is_rendezvous:
            continue
        for last in range(first, count):
            span, place = steps[last].arrive - steps[first - 1].leave, steps[last].place
            if (steps[last].airborne >> drone_index) & 1 or (
                span > drone.flight_energy and drone.wait_drain > 0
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
            seconds, energy = via(data, drone, origin.node, 2 * task, data.places[place].node)
            key = seconds if is_greedy else uniform(rng)
            if energy <= drone.flight_energy and (seconds <= span or not is_greedy) and key < least:
                least, launch_gap, recovery_gap = key, first, last
    if launch_gap == NONE:
        return False
    number, origin_place = open_sortie(s, drone_index), steps[launch_gap - 1].place
    insert_step(s, recovery_gap, RECOVER, number, steps[recovery_gap].place)
    insert_step(s, launch_gap, LAUNCH, number, origin_place)
    give_to_sortie(data.tasks, s, 2 * task, number, NONE)
    return True
