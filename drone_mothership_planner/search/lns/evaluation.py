"""Checks a solution's structure, times it, and finds its costs."""

import math

import numpy as np

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.schedule.settling import settle
from drone_mothership_planner.schedule.steps import (
    DOCKED,
    DRIVES,
    LAUNCH,
    RECOVER,
    SAILS,
    SERVE,
    end_of,
)
from drone_mothership_planner.search.lns.borders import (
    first_outbound,
    last_turnaround,
    put_outbound_last,
)
from drone_mothership_planner.search.lns.course import settle_on_course
from drone_mothership_planner.search.lns.data import COST, REWARD, SOFT_RANGE, ProblemData
from drone_mothership_planner.search.lns.flights import refresh
from drone_mothership_planner.search.lns.link import hold_for_links, judge_links
from drone_mothership_planner.search.lns.state import TOLERATED_VIOLATION, State, is_handling

# Small enough to break only ties.
_TIE = 1e-9
# Setting up is work for the crew, and so counts for this much more than driving.
_STOP_WEIGHT = 3
_PENALTY_RISE, _PENALTY_FALL, _DEAREST = 1.02, 0.99, 1e4


@inner
def evaluate(data: ProblemData, s: State) -> bool:
    """Times a solution. If its structure is broken, returns False and sets `totals.culprit`."""
    s.totals.culprit = NONE
    if data.deck.motion == SAILS:
        settle_on_course(data, s)
    elif data.deck.motion == DOCKED:
        _chain_docks(data, s)
    elif data.rules.outbound and not put_outbound_last(data, s):
        return False
    if not _read_steps(data, s):
        return False
    if data.rules.counts_recoveries and not _keeps_stop_rules(data, s):
        return False
    rules = data.rules
    # Links and chargers take long to follow, so a solution that is too dear without them is spared that.
    is_rough = rules.is_screened and rules.cutoff < np.inf
    while True:
        if rules.has_links and not is_rough:
            hold_for_links(data, s)
        count, with_packs = s.totals.steps, not (is_rough and rules.has_chargers)
        makespan = settle(
            s.steps, count, s.sorties, data.drones, data.deck, rules.outbound, with_packs
        )
        if makespan == np.inf:
            return False
        if rules.has_links and not is_rough:
            judge_links(data, s)
        s.totals.makespan = max(makespan, last_turnaround(data, s))
        _add_up(data, s)
        if not is_rough:
            return True
        if penalised_cost(rules, s.totals) > rules.cutoff:
            s.totals.rank = np.inf
            return True
        is_rough = False


@inner
def is_feasible(totals: Record) -> bool:
    return totals.violation <= TOLERATED_VIOLATION


@inner
def penalised_cost(rules: Record, totals: Record) -> float:
    return totals.guided_cost + totals.uncollected_prize + rules.per_violation * totals.violation


@inner
def adapt_penalty(rules: Record, totals: Record) -> None:
    """Raises the penalty while the search is outside the limits, and lowers it inside them."""
    penalty = rules.per_violation * (_PENALTY_FALL if is_feasible(totals) else _PENALTY_RISE)
    rules.per_violation = min(
        max(penalty, rules.least_per_violation), _DEAREST * rules.least_per_violation
    )


@inner
def _chain_docks(data: ProblemData, s: State) -> None:
    """Moves each launch to where its drone last landed, and each last landing to the end."""
    latest = data.deck.latest_step
    for drone in range(len(latest)):
        latest[drone] = NONE
    for index in range(1, s.totals.steps - 1):
        step = s.steps[index]
        drone = s.sorties[step.subject].drone
        if step.action == LAUNCH:
            step.place = data.rules.first if latest[drone] == NONE else s.steps[latest[drone]].place
        latest[drone] = index
    for drone in range(len(latest)):
        if latest[drone] != NONE and not data.drones[drone].is_cut_off:
            s.steps[latest[drone]].place = data.rules.last


@inner
def _read_steps(data: ProblemData, s: State) -> bool:
    """Fills in the drives, tells tasks and sorties where their steps are, and flies what changed."""
    airborne, place, is_sound = 0, data.rules.first, True
    for drone_index in range(len(data.drones)):
        data.drones[drone_index].flown = 0
        airborne |= (data.drones[drone_index].airborne_node != NONE) << drone_index
    steps, drive = s.steps, data.drive
    for index in range(s.totals.steps):
        step = steps[index]
        step.drive, step.airborne, step.hold_list = drive[place, step.place], airborne, 0
        if step.via != NONE:
            detour = drive[place, step.via] + drive[step.via, step.place]
            if airborne and step.drive + _TIE < detour < UNREACHABLE:
                step.drive = detour
            else:
                step.via = NONE
        place = step.place
        is_broken = step.drive >= UNREACHABLE
        if step.action == SERVE:
            task = data.tasks[step.subject]
            step.duration, step.release, step.deadline = task.service, task.opens, task.closes
            s.links[step.subject].step = index
        elif is_handling(step):
            sortie, node = s.sorties[step.subject], data.places[place].node
            drone = data.drones[sortie.drone]
            airborne ^= 1 << sortie.drone
            is_outbound = index >= first_outbound(data, s)
            node = drone.outbound_node if is_outbound else node
            is_broken |= not (data.places[place].is_rendezvous or is_outbound)
            if step.action == LAUNCH:
                sortie.is_stale |= sortie.origin != node
                sortie.launch, sortie.origin = index, node
            else:
                sortie.is_stale |= sortie.goal != node or sortie.is_outbound != is_outbound
                sortie.recovery, sortie.goal, sortie.is_outbound = index, node, is_outbound
                if sortie.is_new:
                    sortie.turn_x, sortie.turn_y = data.points[node, 0], data.points[node, 1]
                    sortie.is_new = False
                if sortie.is_stale:
                    refresh(data, s, step.subject)
                drone.flown += 1
                is_broken |= drone.flown > drone.max_sorties or sortie.targets > drone.max_targets
                is_broken |= sortie.seconds >= UNREACHABLE
                is_broken |= sortie.on_reserve and sortie.first != NONE
        if is_broken and is_sound:
            is_sound, s.totals.culprit = False, index
    return is_sound


@inner
def _keeps_stop_rules(data: ProblemData, s: State) -> bool:
    """Checks `recoveries_per_stop` and `single_visit`, and leaves the recoveries' counts in `marks`."""
    steps, rules, count = s.steps, data.rules, s.totals.steps
    data.marks[-1].stamp += 1
    stamp, stop_began, is_served = data.marks[-1].stamp, 0, True
    for index in range(1, count):
        step = steps[index]
        place, is_broken = data.places[step.place], False
        mark = data.marks[place.node]
        if rules.single_visit and step.place != steps[index - 1].place:
            if not is_served:
                s.totals.culprit = index - 1
                return False
            is_broken = step.place == rules.first or steps[index - 1].place == rules.last
            is_broken |= mark.stamp == stamp and step.place != rules.last
            stop_began, is_served = index, step.place == rules.last
        if mark.stamp != stamp:
            mark.stamp, mark.recoveries = stamp, 0
        is_served |= step.action == SERVE
        if step.action == RECOVER and index < first_outbound(data, s):
            sortie = s.sorties[step.subject]
            mark.recoveries += 1
            is_broken |= mark.recoveries > place.capacity
            if rules.single_visit:
                is_broken |= not sortie.is_airborne and sortie.launch >= stop_began
                is_served |= (
                    rules.serves_at_recovery
                    and place.task != NONE
                    and s.links[place.task].carrier == step.subject
                )
        if is_broken:
            s.totals.culprit = min(index, count - 2)
            return False
    return True


@inner
def _finishers(data: ProblemData, s: State) -> tuple[float, float]:
    """Counts the drones that finish about last, and adds up by how much each overruns the limit.

    The makespan gives no slope to the others. With the logarithm of this count it is a soft maximum.
    """
    rules, makespan = data.rules, s.totals.makespan
    crowd, overrun, nearest = 1.0, max(makespan - rules.limit, 0.0), np.inf
    if rules.softness == 0 and overrun == 0:
        return crowd, overrun
    for index in data.deck.latest_step:
        if index != NONE:
            lead = makespan - end_of(s.steps[index])
            if data.deck.motion == DRIVES and not s.steps[index].is_unaided:
                lead = max(lead - data.drive[s.steps[index].place, rules.last], 0.0)
            # The last drone of all is in the makespan already.
            lead, nearest = max(lead, nearest), min(lead, nearest)
            overrun += max(makespan - lead - rules.limit, 0.0)
            crowd += math.exp(-lead / rules.softness) if lead < SOFT_RANGE * rules.softness else 0.0
    return crowd, overrun


@inner
def _add_up(data: ProblemData, s: State) -> None:
    rules, totals = data.rules, s.totals
    totals.crowd, violation = _finishers(data, s)
    guided_cost = rules.per_makespan * (totals.makespan + rules.softness * math.log(totals.crowd))
    steps, cost, seconds, metres, stretches = s.steps, 0.0, 0.0, 0.0, 0
    for index in range(1, totals.steps):
        step = steps[index]
        seconds, violation = seconds + step.drive, violation + step.violation
        if step.drive > 0 and is_handling(step):
            seconds += _STOP_WEIGHT * data.deck.stop_time
        if rules.objective == COST:
            turn = step.place if step.via == NONE else step.via
            metres += data.drive_metres[steps[index - 1].place, turn]
            metres += data.drive_metres[turn, step.place]
        if step.action == RECOVER:
            sortie = s.sorties[step.subject]
            drone = data.drones[sortie.drone]
            busy = sortie.seconds + drone.launch_time + drone.recovery_time + drone.swap_time
            guided_cost += drone.per_second * busy + drone.per_metre * sortie.metres
            cost += drone.cost_per_metre * sortie.metres
            stretches += sortie.stretches
    guided_cost += rules.per_stretch * stretches
    totals.guided_cost = (
        guided_cost + rules.per_drive_second * seconds + rules.per_drive_metre * metres
    )

    totals.objective, totals.violation = totals.makespan, violation
    if rules.objective == COST:
        totals.objective = (
            cost + rules.cost_per_second * totals.makespan + rules.cost_per_metre * metres
        )
    elif rules.objective == REWARD:
        totals.objective = -totals.reward
        if rules.has_shared_rewards:
            unearned = _unearned_reward(data, s)
            totals.objective += unearned
            totals.guided_cost += unearned / 2
    shortfall = totals.missing + (0.0 if is_feasible(totals) else 2 - 1 / (1 + totals.violation))
    totals.rank = (
        totals.objective + _TIE * (totals.makespan + stretches) + rules.forfeit * shortfall
    )


@inner
def _unearned_reward(data: ProblemData, s: State) -> float:
    """Adds up the reward of tasks whose targets are not done in full. A target's tasks are in a row."""
    unearned, earned, is_whole = 0.0, 0.0, True
    for task in range(len(data.tasks)):
        if s.links[task].carrier == NONE:
            is_whole = False
        else:
            earned += data.tasks[task].reward
        if task + 1 == len(data.tasks) or data.tasks[task + 1].target != data.tasks[task].target:
            unearned, earned, is_whole = unearned + (0.0 if is_whole else earned), 0.0, True
    return unearned
