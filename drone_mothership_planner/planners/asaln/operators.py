"""Sections 4.1 and 4.2.1: the savings step of the start, two removals and two repairs."""

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, uniform
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.planners.asaln.positions import price_everywhere
from drone_mothership_planner.schedule.steps import LAUNCH, RECOVER, SERVE
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import move_step, take_out
from drone_mothership_planner.search.lns.flights import metres_via, node_after, node_before
from drone_mothership_planner.search.lns.insertion import insert_chosen
from drone_mothership_planner.search.lns.pricing import detour_cost
from drone_mothership_planner.search.lns.ruin import remove_empty_sorties, repair
from drone_mothership_planner.search.lns.slack import find_slack
from drone_mothership_planner.search.lns.state import SHIP, State, is_handling, stop_bounds
from drone_mothership_planner.world.leg_tables import leg_metres

RANDOM, LARGEST_SAVING = range(2)
GREEDY, REGRET = range(2)
# Above any cost, penalties included.
_NO_SECOND_CHOICE = UNREACHABLE**2


@inner
def saving(data: ProblemData, s: State, task: int) -> float:
    """Returns how much cheaper the solution is without a task."""
    link = s.links[task]
    if link.carrier == SHIP:
        first, last = stop_bounds(s, link.step)
        before, after = s.steps[first - 1].place, s.steps[last + 1].place
        saved = detour_cost(data, before, data.tasks[task].place, after)
        for step in s.steps[first : last + 1]:
            if is_handling(step):
                saved -= _cost_of_moving(data, s, step, before if step.action == LAUNCH else after)
        return saved
    drone = data.drones[s.sorties[link.carrier].drone]
    tail = node_after(data, s, link.carrier, link.before)
    head = node_before(data, s, link.carrier, link.after)
    metres = metres_via(data, drone, tail, link.visit, head)
    return drone.per_metre * (metres - leg_metres(data.legs, drone, tail, head))


@inner
def _cost_of_moving(data: ProblemData, s: State, step: Record, place: int) -> float:
    """Returns what a flight costs more with its launch or its recovery at another place."""
    sortie = s.sorties[step.subject]
    drone = data.drones[sortie.drone]
    old = data.places[step.place].node
    new = data.places[place].node
    if step.action == LAUNCH:
        head = node_before(data, s, step.subject, sortie.first)
        metres = leg_metres(data.legs, drone, new, head) - leg_metres(data.legs, drone, old, head)
    else:
        tail = node_after(data, s, step.subject, sortie.last)
        metres = leg_metres(data.legs, drone, tail, new) - leg_metres(data.legs, drone, tail, old)
    return drone.per_metre * metres


@inner
def _leave_stop(s: State, first: int, last: int) -> None:
    """Moves a stop's launches to the stop before, and its recoveries to the next (Figure 4b).

    A drone that is launched again from here must be recovered before that, so both go back.
    """
    steps, front = s.steps, first
    for step in steps[first : last + 1]:
        if step.action == SERVE:
            return
    before, after = steps[first - 1].place, steps[last + 1].place
    for index in range(first, last + 1):
        goes_back = steps[index].action == LAUNCH
        if steps[index].action == RECOVER:
            drone = s.sorties[steps[index].subject].drone
            for later in steps[index + 1 : last + 1]:
                goes_back |= later.action == LAUNCH and s.sorties[later.subject].drone == drone
        steps[index].place = before if goes_back else after
        if goes_back:
            move_step(s, index, front)
            front += 1


@inner
def remove(data: ProblemData, s: State, task: int, waiting: Ints, count: int, rng: Rng) -> int:
    """Returns the new number of tasks waiting, or NONE if the solution is beyond repair."""
    waiting[count], is_stop = task, s.links[task].carrier == SHIP
    take_out(data.tasks, s, task)
    if is_stop:
        first, last = stop_bounds(s, s.links[task].step)
        _leave_stop(s, first, last)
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
    data: ProblemData,
    s: State,
    operator: int,
    waiting: Ints,
    count: int,
    by_ship: bool,
    twins: Ints,
    rng: Rng,
) -> bool:
    """Inserts first the task that is cheapest, or the one whose second choice is worst (equation 20)."""
    while count > 0:
        find_slack(data, s)
        chosen, least, state = 0, np.inf, rng[0]
        for index in range(count):
            if count == 1:
                break
            before = rng[0]
            price_everywhere(data, s, waiting[index], by_ship, twins, rng)
            if data.choice.cost < np.inf:
                key = data.choice.cost - (
                    min(data.choice.runner_up, _NO_SECOND_CHOICE) if operator == REGRET else 0.0
                )
                if key < least:
                    chosen, least, state = index, key, before
        # With the same random numbers, the pricing finds the same insertion again.
        rng[0] = state
        price_everywhere(data, s, waiting[chosen], by_ship, twins, rng)
        if data.choice.cost == np.inf:
            return False
        insert_chosen(data, s)
        count -= 1
        waiting[chosen] = waiting[count]
        if repair(data, s, waiting, count) != count:
            return False
    return True
