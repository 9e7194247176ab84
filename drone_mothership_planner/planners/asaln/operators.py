"""Sections 4.1 and 4.2.1: the savings step of the start, two removals and two repairs."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below
from drone_mothership_planner.schedule.timing import NONE
from drone_mothership_planner.search.lns.data import Tables
from drone_mothership_planner.search.lns.edits import take_out
from drone_mothership_planner.search.lns.insertion import Effort, insert_chosen, price_job
from drone_mothership_planner.search.lns.pricing import detour_cost
from drone_mothership_planner.search.lns.ruin import mend, tidy
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import SHIP, State, stop_bounds

RANDOM, LARGEST_SAVING = range(2)
GREEDY, REGRET = range(2)
_LAUNCH_GAPS = 3


@inner
def saving(t: Tables, s: State, job: int) -> float:
    """What the way through a job costs, over the way past it."""
    link = s.links[job]
    if link.carrier == SHIP:
        first, last = stop_bounds(s, link.step)
        return detour_cost(t, s.steps[first - 1].place, t.jobs[job].place, s.steps[last + 1].place)
    sortie, node = s.sorties[link.carrier], t.jobs[job].entry
    craft = t.crafts[sortie.drone]
    metres = t.air_metres[craft.table]
    tail = sortie.origin if link.before == NONE else t.jobs[link.before].entry
    head = sortie.goal if link.after == NONE else t.jobs[link.after].entry
    return craft.per_metre * (metres[tail, node] + metres[node, head] - metres[tail, head])


@inner
def remove(t: Tables, s: State, job: int, waiting: Ints, count: int, dice: Dice) -> int:
    """Returns the new number of jobs waiting, or NONE if the solution is beyond repair."""
    waiting[count] = 2 * job
    take_out(t.jobs, s, job)
    tidy(t, s, dice)
    return mend(t, s, waiting, count + 1)


@inner
def destroy(
    t: Tables, s: State, operator: int, wanted: int, waiting: Ints, count: int, dice: Dice
) -> int:
    while 0 <= count < wanted and s.totals.left_out < len(t.jobs):
        chosen, most = NONE, -np.inf
        for job in range(len(t.jobs)):
            if s.links[job].carrier != NONE:
                key = saving(t, s, job) if operator == LARGEST_SAVING else below(dice, 1 << 30)
                if key > most:
                    chosen, most = job, key
        count = remove(t, s, chosen, waiting, count, dice)
    return count


@inner
def repair(
    t: Tables, s: State, operator: int, waiting: Ints, count: int, by_ship: bool, dice: Dice
) -> bool:
    """Inserts first the job that is cheapest, or the one whose second choice is worst (equation 20)."""
    effort = Effort(0.0, _LAUNCH_GAPS, by_ship, 0.0)
    while count > 0:
        find_slack(t, s)
        chosen, least, state = 0, np.inf, dice[0]
        for index in range(count if count > 1 else 0):
            before = dice[0]
            price_job(t, s, waiting[index] >> 1, effort, dice)
            if t.choice.cost < np.inf:
                key = t.choice.cost - (min(t.choice.runner_up, 1e30) if operator == REGRET else 0.0)
                if key < least:
                    chosen, least, state = index, key, before
        # With the same random numbers, the pricing finds the same insertion again.
        dice[0] = state
        price_job(t, s, waiting[chosen] >> 1, effort, dice)
        if t.choice.cost == np.inf:
            return False
        insert_chosen(t, s)
        count -= 1
        waiting[chosen] = waiting[count]
        if mend(t, s, waiting, count) != count:
            return False
    return True
