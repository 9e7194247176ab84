"""Section 4.4: five insertion operators and three swaps. Each is False if it had nothing to change."""

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below, uniform
from drone_mothership_planner.planners.asa.gains import (
    add_best_to_route,
    add_best_to_trip,
    add_trip,
    best_position,
    recovery_job,
)
from drone_mothership_planner.schedule.timing import LAUNCH, NONE
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    sweep_dropped,
    take_out,
)
from drone_mothership_planner.search.lns.evaluation import evaluate
from drone_mothership_planner.search.lns.state import SHIP, State, is_handling, stop_bounds
from drone_mothership_planner.search.lns.task_moves import exchange_jobs, hand_over

OPERATORS = 8


@inner
def apply_operator(t: Tables, s: State, operator: int, dice: Dice) -> bool:
    if operator == 0:
        return _free_the_mothership(t, s, dice)
    if operator == 4:
        return _new_trip(t, s, dice)
    if operator == 5:
        return _swap_on_route(t, s, dice)
    number = _freshest_trip(s) if operator == 1 else random_trip(s, dice)
    if number == NONE:
        return False
    if operator == 1:
        return _extend_trip(t, s, number)
    if operator == 2:
        return _renew_trip(t, s, number, dice)
    if operator == 3:
        return _move_into_trip(t, s, number, dice)
    job = _job_in_trip(t, s, number, dice)
    if job == NONE:
        return False
    if operator == 6:
        other = random_job(s, SHIP, NONE, dice)
        return other != NONE and exchange_jobs(t, s, job, other)
    return _swap_in_trip(t, s, number, job, dice)


@inner
def random_trip(s: State, dice: Dice) -> int:
    chosen, seen = NONE, 0
    for number in range(s.totals.slots):
        seen += s.sorties[number].is_open
        chosen = number if s.sorties[number].is_open and below(dice, seen) == 0 else chosen
    return chosen


@inner
def random_job(s: State, carrier: int, or_carrier: int, dice: Dice) -> int:
    count = 0
    for link in s.links:
        count += link.carrier == carrier or link.carrier == or_carrier
    count = below(dice, count)
    for job in range(len(s.links)):
        count -= s.links[job].carrier == carrier or s.links[job].carrier == or_carrier
        if count < 0:
            return job
    return NONE


@inner
def _job_in_trip(t: Tables, s: State, number: int, dice: Dice) -> int:
    """One between its launch and its recovery."""
    chosen = NONE
    seen = 0
    job = s.sorties[number].first
    kept_last = recovery_job(t, s, number)
    while job != NONE and job != kept_last:
        seen += 1
        chosen, job = job if below(dice, seen) == 0 else chosen, s.links[job].after
    return chosen


@inner
def _freshest_trip(s: State) -> int:
    chosen, most = NONE, -np.inf
    for number in range(s.totals.slots):
        if s.sorties[number].is_open and s.sorties[number].spare > most:
            chosen, most = number, s.sorties[number].spare
    return chosen


@inner
def _free_the_mothership(t: Tables, s: State, dice: Dice) -> bool:
    """Drones take over the targets at their recoveries, and at one more; the mothership adds one."""
    for number in range(s.totals.slots if t.rules.serves_at_recovery else 0):
        sortie = s.sorties[number]
        job = t.places[s.steps[sortie.recovery].place].job if sortie.is_open else NONE
        if job != NONE and s.links[job].carrier == SHIP and t.jobs[job].is_for_drones:
            craft = t.crafts[sortie.drone]
            if t.jobs[job].service * craft.service_factor * craft.hover_drain <= sortie.spare:
                take_out(t.jobs, s, job)
                give_to_sortie(t.jobs, s, 2 * job, number, sortie.last)
    sweep_dropped(s)
    job = random_job(s, SHIP, SHIP, dice)
    if (
        job != NONE
        and len(t.crafts)
        and t.rules.serves_at_recovery
        and t.jobs[job].is_for_drones
        and evaluate(t, s)
    ):
        step = s.links[job].step
        take_out(t.jobs, s, job)
        is_flown = add_trip(t, s, below(dice, len(t.crafts)), job, step, True, dice)
        sweep_dropped(s)
        if not is_flown:
            give_to_ship(t.jobs, s, job, step)
    return evaluate(t, s) and add_best_to_route(t, s, np.inf)


@inner
def _return_recovery_job(t: Tables, s: State, number: int) -> None:
    if recovery_job(t, s, number) != NONE:
        hand_over(t, s, s.sorties[number].recovery)


@inner
def _extend_trip(t: Tables, s: State, number: int) -> bool:
    _return_recovery_job(t, s, number)
    return add_best_to_trip(t, s, number, np.inf, NONE)


@inner
def _renew_trip(t: Tables, s: State, number: int, dice: Dice) -> bool:
    job = _job_in_trip(t, s, number, dice)
    if job != NONE:
        take_out(t.jobs, s, job)
    return add_best_to_trip(t, s, number, np.inf, job)


@inner
def _move_into_trip(t: Tables, s: State, number: int, dice: Dice) -> bool:
    """If the target was a stop, a launch there goes on to the next stop and a recovery goes back."""
    _return_recovery_job(t, s, number)
    job = random_job(s, SHIP, NONE, dice)
    if job == NONE or not t.jobs[job].is_for_drones or not evaluate(t, s):
        return False
    if s.links[job].carrier == SHIP:
        first, last = stop_bounds(s, s.links[job].step)
        take_out(t.jobs, s, job)
        for step in s.steps[first : last + 1]:
            if is_handling(step):
                step.place = s.steps[last + 1 if step.action == LAUNCH else first - 1].place
        sweep_dropped(s)
    give_to_sortie(t.jobs, s, 2 * job, number, best_position(t, s, job, number)[1])
    return True


@inner
def _new_trip(t: Tables, s: State, dice: Dice) -> bool:
    job = random_job(s, NONE, NONE, dice)
    if job == NONE or not t.jobs[job].is_for_drones:
        return False
    return add_trip(t, s, below(dice, len(t.crafts)), job, NONE, False, dice)


@inner
def _swap_on_route(t: Tables, s: State, dice: Dice) -> bool:
    job, other = random_job(s, SHIP, SHIP, dice), random_job(s, SHIP, NONE, dice)
    return job != NONE and job != other and exchange_jobs(t, s, job, other)


@inner
def _swap_in_trip(t: Tables, s: State, number: int, job: int, dice: Dice) -> bool:
    """With another target of the trip, or with the unvisited one that does best in its position."""
    if uniform(dice) < 0.5:
        other = _job_in_trip(t, s, number, dice)
        return other != job and exchange_jobs(t, s, job, other)
    sortie, link = s.sorties[number], s.links[job]
    craft, rate, best = t.crafts[sortie.drone], 0.0, NONE
    tail = sortie.origin if link.before == NONE else t.jobs[link.before].entry
    head = sortie.goal if link.after == NONE else t.jobs[link.after].entry
    air = t.air[craft.table]
    for other in range(len(t.jobs)):
        own = t.jobs[other]
        seconds = (
            air[tail, own.entry] + air[own.entry, head] - air[tail, head]
        ) * craft.pace + own.service * craft.service_factor
        if s.links[other].carrier == NONE and own.prize / max(seconds, 1e-9) > rate:
            rate, best = own.prize / max(seconds, 1e-9), other
    return best != NONE and exchange_jobs(t, s, job, best)
