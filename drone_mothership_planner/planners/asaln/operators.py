"""Sections 4.1 and 4.2.1: the savings step of the start, two removals and two repairs."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, uniform
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import take_out
from drone_mothership_planner.search.lns.flights import metres_via, node_after, node_before
from drone_mothership_planner.search.lns.insertion import InsertionParams, insert_chosen, price_task
from drone_mothership_planner.search.lns.pricing import detour_cost
from drone_mothership_planner.search.lns.ruin import remove_empty_sorties, repair
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import SHIP, State, stop_bounds
from drone_mothership_planner.world.leg_tables import leg_metres

RANDOM, LARGEST_SAVING = range(2)
GREEDY, REGRET = range(2)
_LAUNCH_GAPS = 3
# Above any cost, penalties included.
_NO_SECOND_CHOICE = UNREACHABLE**2


@inner
def saving(data: ProblemData, s: State, task: int) -> float:
    """Returns what the way through a task costs, over the way past it."""
    link = s.links[task]
    if link.carrier == SHIP:
        first, last = stop_bounds(s, link.step)
        return detour_cost(
            data, s.steps[first - 1].place, data.tasks[task].place, s.steps[last + 1].place
        )
    drone = data.drones[s.sorties[link.carrier].drone]
    tail = node_after(data, s, link.carrier, link.before)
    head = node_before(data, s, link.carrier, link.after)
    metres = metres_via(data, drone, tail, link.visit, head)
    return drone.per_metre * (metres - leg_metres(data.legs, drone, tail, head))


@inner
def remove(data: ProblemData, s: State, task: int, waiting: Ints, count: int, rng: Rng) -> int:
    """Returns the new number of tasks waiting, or NONE if the solution is beyond repair."""
    waiting[count] = task
    take_out(data.tasks, s, task)
    remove_empty_sorties(data, s, rng)
    return repair(data, s, waiting, count + 1)


@inner
def destroy(
    data: ProblemData, s: State, operator: int, wanted: int, waiting: Ints, count: int, rng: Rng
) -> int:
    while 0 <= count < wanted and s.totals.left_out < len(data.tasks):
        chosen, most = NONE, -np.inf
        for task in range(len(data.tasks)):
            if s.links[task].carrier != NONE:
                key = saving(data, s, task) if operator == LARGEST_SAVING else uniform(rng)
                if key > most:
                    chosen, most = task, key
        count = remove(data, s, chosen, waiting, count, rng)
    return count


@inner
def reinsert(
    data: ProblemData, s: State, operator: int, waiting: Ints, count: int, by_ship: bool, rng: Rng
) -> bool:
    """Inserts first the task that is cheapest, or the one whose second choice is worst (equation 20)."""
    params = InsertionParams(0.0, _LAUNCH_GAPS, by_ship, 0.0)
    while count > 0:
        find_slack(data, s)
        chosen, least, state = 0, np.inf, rng[0]
        for index in range(count):
            if count == 1:
                break
            before = rng[0]
            price_task(data, s, waiting[index], params, rng)
            if data.choice.cost < np.inf:
                key = data.choice.cost - (
                    min(data.choice.runner_up, _NO_SECOND_CHOICE) if operator == REGRET else 0.0
                )
                if key < least:
                    chosen, least, state = index, key, before
        # With the same random numbers, the pricing finds the same insertion again.
        rng[0] = state
        price_task(data, s, waiting[chosen], params, rng)
        if data.choice.cost == np.inf:
            return False
        insert_chosen(data, s)
        count -= 1
        waiting[chosen] = waiting[count]
        if repair(data, s, waiting, count) != count:
            return False
    return True
