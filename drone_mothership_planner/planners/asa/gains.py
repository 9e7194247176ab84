"""The paper's "information increase rate": reward for each second added, at the best position."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, uniform
from drone_mothership_planner.schedule.timing import LAUNCH, NONE, RECOVER
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.pricing import may_add_stop, recoveries_left
from drone_mothership_planner.search.lns.state import State


@inner
def recovery_job(t: Tables, s: State, number: int) -> int:
    """The target at a trip's recovery, if the drone serves it; otherwise NONE."""
    last = s.sorties[number].last
    return last if last != NONE and t.jobs[last].entry == s.sorties[number].goal else NONE


@inner
def best_gap(t: Tables, s: State, job: int) -> tuple[float, int]:
    """The seconds that a job adds to the mothership's route, and where."""
    steps, place, least, best = s.steps, t.jobs[job].place, np.inf, NONE
    for gap in range(1, s.totals.steps):
        before, after = steps[gap - 1].place, steps[gap].place
        added = t.drive[before, place] + t.drive[place, after] - t.drive[before, after]
        if (
            added < least
            and (before != after or s.totals.steps == 2 or gap == 1)
            and may_add_stop(t, s, gap, place)
        ):
            least, best = added, gap
    return least + t.jobs[job].service, best


@inner
def best_position(t: Tables, s: State, job: int, number: int) -> tuple[float, int]:
    """The seconds that a job adds to a trip, and the job that it then follows."""
    sortie, node = s.sorties[number], t.jobs[job].entry
    craft, kept_last = t.crafts[sortie.drone], recovery_job(t, s, number)
    air, least, best = t.air[craft.table], np.inf, NONE
    before, after, tail = NONE, sortie.first, sortie.origin
    while True:
        head = sortie.goal if after == NONE else t.jobs[after].entry
        if air[tail, node] + air[node, head] - air[tail, head] < least:
            least, best = air[tail, node] + air[node, head] - air[tail, head], before
        if after == NONE or after == kept_last:  # noqa: SIM109
            return least * craft.pace + t.jobs[job].service * craft.service_factor, best
        before, after, tail = after, s.links[after].after, head


@inner
def add_best_to_route(t: Tables, s: State, room: float) -> bool:
    """Of the unvisited targets that add at most `room` seconds, the one with the highest rate."""
    rate, best, gap = 0.0, NONE, NONE
    for job in range(len(t.jobs)):
        if s.links[job].carrier == NONE and t.jobs[job].is_for_ship:
            seconds, own_gap = best_gap(t, s, job)
            if (
                seconds <= room
                and own_gap != NONE
                and t.jobs[job].prize / max(seconds, 1e-9) > rate
            ):
                rate = t.jobs[job].prize / max(seconds, 1e-9)
                best = job
                gap = own_gap
    if best != NONE:
        give_to_ship(t.jobs, s, best, gap)
    return best != NONE


@inner
def add_best_to_trip(t: Tables, s: State, number: int, room: float, barred: int) -> bool:
    rate, best, before = 0.0, NONE, NONE
    for job in range(len(t.jobs)):
        if s.links[job].carrier == NONE and t.jobs[job].is_for_drones and job != barred:
            seconds, own_before = best_position(t, s, job, number)
            if seconds <= room and t.jobs[job].prize / max(seconds, 1e-9) > rate:
                rate = t.jobs[job].prize / max(seconds, 1e-9)
                best = job
                before = own_before
    if best != NONE:
        give_to_sortie(t.jobs, s, 2 * best, number, before)
    return best != NONE


@inner
def add_trip(
    t: Tables, s: State, drone: int, job: int, only_to: int, is_greedy: bool, dice: Dice
) -> bool:
    """A trip through one target, between two stops that the battery allows.

    A greedy one is the shortest that keeps the mothership from waiting; otherwise the pair is
    random. With `only_to`, that is the step at whose stop it must end.
    """
    steps, craft, node = s.steps, t.crafts[drone], t.jobs[job].entry
    air, count = t.air[craft.table], s.totals.steps
    least, launch_gap, recovery_gap = np.inf, NONE, NONE
    for first in range(1, count if craft.flown < craft.max_sorties else 0):
        origin = t.places[steps[first - 1].place]
        if (
            steps[first - 1].place == steps[first].place and first + 1 < count
        ) or not origin.is_rendezvous:
            continue
        for last in range(first, count):
            span, place = steps[last].arrive - steps[first - 1].leave, steps[last].place
            if (steps[last].airborne >> drone) & 1 or (
                span > craft.flight_energy and not craft.lands
            ):
                break
            if (place == steps[last - 1].place and last > first) or (
                only_to != NONE and place != steps[only_to].place
            ):
                continue
            if not t.places[place].is_rendezvous or (
                t.rules.counts_recoveries and recoveries_left(t, place) <= 0
            ):
                continue
            seconds = (air[origin.node, node] + air[node, t.places[place].node]) * craft.pace
            seconds += t.jobs[job].service * craft.service_factor
            key = seconds if is_greedy else uniform(dice)
            if (
                seconds <= (min(span, craft.flight_energy) if is_greedy else craft.flight_energy)
                and key < least
            ):
                least, launch_gap, recovery_gap = key, first, last
    if launch_gap == NONE:
        return False
    number, origin_place = open_sortie(s, drone), steps[launch_gap - 1].place
    insert_step(s, recovery_gap, RECOVER, number, steps[recovery_gap].place)
    insert_step(s, launch_gap, LAUNCH, number, origin_place)
    give_to_sortie(t.jobs, s, 2 * job, number, NONE)
    return True
