"""Checks a solution's structure, times it, and finds its value."""

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.timing import (
    DOCKED,
    LAUNCH,
    NONE,
    RECOVER,
    SAILS,
    SERVE,
    link_steps,
    time_steps,
)
from drone_mothership_planner.search.lns.course import settle_on_course
from drone_mothership_planner.search.lns.data import COST, FAR, REWARD, Tables
from drone_mothership_planner.search.lns.flights import refresh
from drone_mothership_planner.search.lns.state import TOLERATED_EXCESS, State, is_handling

# Small enough to break only ties.
_TIE = 1e-9


@inner
def evaluate(t: Tables, s: State) -> bool:
    """False if the structure is broken; `totals.culprit` is then a step to blame, or NONE."""
    s.totals.culprit = NONE
    if t.deck.motion == SAILS:
        settle_on_course(t, s)
    elif t.deck.motion == DOCKED:
        _chain_docks(t, s)
    if not _read_steps(t, s):
        return False
    if t.rules.counts_recoveries and not _keeps_stop_rules(t, s):
        return False
    if not link_steps(s.steps, s.totals.steps, s.sorties, t.crafts, t.deck):
        return False
    s.totals.makespan = time_steps(s.steps, s.totals.steps, s.sorties, t.crafts, t.deck)
    _add_up(t, s)
    return True


@inner
def is_feasible(totals: Record) -> bool:
    return totals.excess <= TOLERATED_EXCESS


@inner
def value_of(rules: Record, totals: Record) -> float:
    return totals.effort + totals.forgone + rules.per_excess * totals.excess


@inner
def _chain_docks(t: Tables, s: State) -> None:
    """A drone launches where it last landed, and lands last at the end."""
    latest = t.deck.latest_step
    for drone in range(len(latest)):
        latest[drone] = NONE
    for index in range(1, s.totals.steps - 1):
        step = s.steps[index]
        drone = s.sorties[step.subject].drone
        if step.action == LAUNCH:
            step.place = t.rules.first if latest[drone] == NONE else s.steps[latest[drone]].place
        latest[drone] = index
    for index in latest:
        if index != NONE:
            s.steps[index].place = t.rules.last


@inner
def _read_steps(t: Tables, s: State) -> bool:
    """Fills in the drives, tells jobs and sorties where their steps are, and flies what changed."""
    airborne, place, is_sound = 0, t.rules.first, True
    for drone in range(len(t.crafts)):
        t.crafts[drone].flown = 0
        airborne |= (t.crafts[drone].airborne_node != NONE) << drone
    steps, drive = s.steps, t.drive
    for index in range(s.totals.steps):
        step = steps[index]
        step.drive, step.airborne, place = drive[place, step.place], airborne, step.place
        is_broken = step.drive >= FAR
        if step.action == SERVE:
            job = t.jobs[step.subject]
            step.duration, step.release, step.deadline = job.service, job.opens, job.closes
            s.links[step.subject].step = index
        elif is_handling(step):
            sortie, node = s.sorties[step.subject], t.places[place].node
            craft = t.crafts[sortie.drone]
            airborne ^= 1 << sortie.drone
            is_broken |= not t.places[place].is_rendezvous
            if step.action == LAUNCH:
                sortie.is_stale |= sortie.origin != node
                sortie.launch, sortie.origin = index, node
            else:
                sortie.is_stale |= sortie.goal != node
                sortie.recovery, sortie.goal = index, node
                if sortie.is_stale:
                    refresh(t, s, step.subject)
                craft.flown += 1
                is_broken |= craft.flown > craft.max_sorties or sortie.targets > craft.max_targets
                is_broken |= sortie.seconds >= FAR or (sortie.on_reserve and sortie.targets > 0)
        if is_broken and is_sound:
            is_sound, s.totals.culprit = False, index
    return is_sound


@inner
def _keeps_stop_rules(t: Tables, s: State) -> bool:
    """`recoveries_per_stop` and `single_visit`. Leaves each node's recoveries in `marks`."""
    steps, rules, count = s.steps, t.rules, s.totals.steps
    t.marks[-1].stamp += 1
    stamp, stop_began, is_served = t.marks[-1].stamp, 0, True
    for index in range(1, count):
        step = steps[index]
        place, is_broken = t.places[step.place], False
        mark = t.marks[place.node]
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
        if step.action == RECOVER:
            sortie = s.sorties[step.subject]
            mark.recoveries += 1
            is_broken |= mark.recoveries > place.capacity
            if rules.single_visit:
                is_broken |= not sortie.is_airborne and sortie.launch >= stop_began
                is_served |= (
                    rules.serves_at_recovery
                    and place.job != NONE
                    and s.links[place.job].carrier == step.subject
                )
        if is_broken:
            s.totals.culprit = min(index, count - 2)
            return False
    return True


@inner
def _add_up(t: Tables, s: State) -> None:
    rules, totals = t.rules, s.totals
    effort, cost, seconds, metres = rules.per_makespan * totals.makespan, 0.0, 0.0, 0.0
    steps, excess, breaks = s.steps, max(totals.makespan - rules.limit, 0.0), 0
    for index in range(1, totals.steps):
        step = steps[index]
        seconds, excess = seconds + step.drive, excess + step.excess
        if rules.objective == COST:
            metres += t.drive_metres[steps[index - 1].place, step.place]
        if step.action == RECOVER:
            sortie = s.sorties[step.subject]
            craft = t.crafts[sortie.drone]
            busy = sortie.seconds + craft.launch_time + craft.recovery_time + craft.swap_time
            effort += craft.per_second * busy + craft.per_metre * sortie.metres
            cost, breaks = cost + craft.cost_per_metre * sortie.metres, breaks + sortie.breaks
    effort += rules.per_break * breaks
    totals.effort = effort + rules.per_drive_second * seconds + rules.per_drive_metre * metres

    totals.objective, totals.excess = totals.makespan, excess
    if rules.objective == COST:
        totals.objective = (
            cost + rules.cost_per_second * totals.makespan + rules.cost_per_metre * metres
        )
    elif rules.objective == REWARD:
        totals.objective = -totals.reward
        if rules.has_shared_rewards:
            unearned = _unearned_reward(t, s)
            totals.objective += unearned
            totals.effort += unearned / 2
    shortfall = totals.missing + (0.0 if is_feasible(totals) else 2 - 1 / (1 + totals.excess))
    totals.score = totals.objective + _TIE * (totals.makespan + breaks) + rules.forfeit * shortfall


@inner
def _unearned_reward(t: Tables, s: State) -> float:
    """That of the jobs done for targets that are not done in full. A target's jobs are in a row."""
    unearned, earned, is_whole = 0.0, 0.0, True
    for job in range(len(t.jobs)):
        if s.links[job].carrier == NONE:
            is_whole = False
        else:
            earned += t.jobs[job].reward
        if job + 1 == len(t.jobs) or t.jobs[job + 1].target != t.jobs[job].target:
            unearned, earned, is_whole = unearned + (0.0 if is_whole else earned), 0.0, True
    return unearned
