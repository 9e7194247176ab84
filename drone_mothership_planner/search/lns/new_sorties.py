"""Prices a job as a sortie of its own."""

from typing import NamedTuple

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, skewed_below
from drone_mothership_planner.schedule.timing import DOCKED, NONE, end_of
from drone_mothership_planner.search.lns.course import first_place_caught, passing_time
from drone_mothership_planner.search.lns.data import Tables, entry_of, exit_of
from drone_mothership_planner.search.lns.pricing import (
    Presence,
    battery_excess,
    detour_cost,
    driven_to,
    is_best_offer,
    lateness,
    may_add_stop,
    overrun_cost,
    presence_at,
    recoveries_left,
)
from drone_mothership_planner.search.lns.state import NEW, State, is_handling

# How many steps away a drone's other sorties are looked for, and a recovery is tried.
_LOOK, _SPAN = 60, 24


class Slot(NamedTuple):
    """A time for which a drone is aboard."""

    drone: int
    place: int  # where it came aboard
    ready: float
    next_launch: int  # a step, or NONE


@inner
def slot_at(t: Tables, s: State, drone: int, gap: int) -> Slot:
    """For a drone that is aboard at a gap."""
    craft, steps = t.crafts[drone], s.steps
    place, ready, next_launch = t.rules.first, craft.ready_at, NONE
    look = _LOOK if t.deck.motion != DOCKED else s.totals.steps
    for index in range(gap - 1, max(gap - look, 0) if craft.flown else gap, -1):
        if (steps[index].airborne >> drone) & 1:
            place = steps[index].place
            ready = max(ready, end_of(steps[index]) + craft.swap_time)
            break
    for index in range(gap + 1, min(gap + look, s.totals.steps) if craft.flown else gap):
        if (steps[index].airborne >> drone) & 1:
            next_launch = index - 1
            break
    return Slot(drone, place, ready, next_launch)


@inner
def _flight_cost(
    t: Tables, drone: int, visit: int, launch: int, recovery: int, span: float
) -> tuple[float, float]:
    """The sortie's seconds in the air, and what it adds to the value by itself."""
    craft, job = t.crafts[drone], t.jobs[visit >> 1]
    origin, goal = t.places[launch].node, t.places[recovery].node
    entry = entry_of(t.jobs, visit)
    leave = exit_of(t.jobs, visit)
    table = craft.table
    flight = (
        t.air[table, origin, entry] + t.work[table, visit] + t.air[table, leave, goal]
    ) * craft.pace
    service = job.service * craft.service_factor
    spare = craft.flight_energy - flight - service * craft.hover_drain
    seconds = flight + service
    cost = t.rules.per_excess * battery_excess(craft, seconds, spare, 0.0 if craft.lands else span)
    cost += craft.per_second * (seconds + craft.launch_time + craft.recovery_time + craft.swap_time)
    if craft.per_metre:
        cost += craft.per_metre * (
            t.air_metres[table, origin, entry] + job.metres + t.air_metres[table, leave, goal]
        )
    return seconds, cost


@inner
def _offer(
    t: Tables,
    cost: float,
    visit: int,
    drone: int,
    launch: tuple[int, int],
    recovery: tuple[int, int],
) -> None:
    choice = t.choice
    if is_best_offer(choice, cost, visit, NEW):
        choice.drone = drone
        choice.launch_gap, choice.launch_place = launch
        choice.recovery_gap, choice.recovery_place = recovery


@inner
def _departure(
    t: Tables, drone: int, visit: int, place: int, earliest: float
) -> tuple[float, float]:
    """When a launch that could begin at `earliest` ends, and by how much it then misses the window."""
    craft, job = t.crafts[drone], t.jobs[visit >> 1]
    out = t.air[craft.table, t.places[place].node, entry_of(t.jobs, visit)] * craft.pace
    left = max(earliest + craft.launch_time, job.opens - out)
    return left, max(left + out - job.closes, 0.0)


@inner
def price_launch(
    t: Tables, s: State, visit: int, slot: Slot, gap: int, place: int, dice: Dice
) -> None:
    """Offers each recovery that goes with one launch from a mothership that stops."""
    steps, rules, craft, job = s.steps, t.rules, t.crafts[slot.drone], t.jobs[visit >> 1]
    one_pad, final_gap = t.deck.pads == 1, s.totals.steps - 1
    stay = driven_to(t, presence_at(steps[gap - 1], 0.0), place)
    left, missed = _departure(
        t, slot.drone, visit, place, max(stay.leave if one_pad else stay.arrive, slot.ready)
    )
    stay = Presence(place, stay.arrive, max(stay.leave, left))
    launch_overrun, delay = lateness(t, stay, steps[gap], one_pad and is_handling(steps[gap]))
    launch_cost = (
        detour_cost(t, steps[gap - 1].place, place, steps[gap].place) + rules.per_excess * missed
    )
    if launch_cost >= t.choice.runner_up:
        return
    delay, ship_left, has_moved = max(delay, 0.0), stay.leave, False
    last_gap = final_gap if slot.next_launch == NONE else slot.next_launch
    later = gap
    while later <= last_gap and not (steps[later].airborne >> slot.drone) & 1:
        before = stay if later == gap else presence_at(steps[later - 1], delay)
        has_moved |= before.place != place
        ship_left = ship_left if has_moved else before.leave
        for option in range(
            0 if later == gap else 1, 2 + (rules.places_tried + 1 if later == gap else 0)
        ):
            if option < 2:
                goal = steps[later].place if option else before.place
            elif option == 2:
                goal = job.place if rules.serves_at_recovery else NONE
            else:
                goal = t.near[exit_of(t.jobs, visit), skewed_below(dice, t.near.shape[1])]
            if (
                goal == NONE
                or not t.places[goal].is_rendezvous
                or (option and later == gap and goal == place)
            ):
                continue
            if rules.counts_recoveries:
                is_loop = rules.single_visit and goal == place
                if is_loop or recoveries_left(t, goal) <= 0 or not may_add_stop(t, s, later, goal):
                    continue
                if rules.single_visit and option >= 2 and place != steps[gap - 1].place:
                    continue
            meeting = driven_to(t, before, goal)
            is_unaided = t.deck.end_is_base and goal == rules.last and later == final_gap
            span = 0.0 if is_unaided else meeting.arrive - ship_left
            seconds, cost = _flight_cost(t, slot.drone, visit, place, goal, span)
            cost += launch_cost + detour_cost(t, before.place, goal, steps[later].place)
            if cost >= t.choice.runner_up:
                continue
            begin = max(
                left + seconds, 0.0 if is_unaided else meeting.leave if one_pad else meeting.arrive
            )
            landed = begin + craft.recovery_time
            meeting = Presence(goal, meeting.arrive, max(meeting.leave, landed))
            overrun, late = lateness(
                t, meeting, steps[later], one_pad and is_handling(steps[later])
            )
            if slot.next_launch != NONE:
                overrun = max(overrun, landed + craft.swap_time - steps[slot.next_launch].due)
            cost += overrun_cost(rules, s.totals.makespan, max(overrun, launch_overrun))
            cost += rules.per_excess * max(late - steps[later].room, delay - steps[gap].room, 0.0)
            _offer(t, cost, visit, slot.drone, (gap, place), (later, goal))
        later += 1
        is_hopeless = (
            not craft.lands
            and before.leave - ship_left > craft.flight_energy
            and craft.hover_drain >= 1
        )
        if (later > gap + _SPAN or is_hopeless) and later < final_gap:
            if (
                not t.deck.end_is_base
                or last_gap < final_gap
                or not _stays_aboard(s, slot.drone, later)
            ):
                break
            later = final_gap


@inner
def _stays_aboard(s: State, drone: int, gap: int) -> bool:
    airborne = 0
    for index in range(gap, s.totals.steps):
        airborne |= s.steps[index].airborne
    return not (airborne >> drone) & 1


@inner
def price_from_dock(t: Tables, s: State, visit: int, slot: Slot, gap: int) -> None:
    craft = t.crafts[slot.drone]
    left, missed = _departure(t, slot.drone, visit, slot.place, slot.ready)
    goal = t.rules.last if slot.next_launch == NONE else slot.place
    if t.places[slot.place].is_rendezvous and (
        not t.rules.counts_recoveries or recoveries_left(t, goal) > 0
    ):
        seconds, cost = _flight_cost(t, slot.drone, visit, slot.place, goal, 0.0)
        due = (
            s.totals.makespan
            if slot.next_launch == NONE
            else s.steps[slot.next_launch].due - craft.swap_time
        )
        cost += overrun_cost(t.rules, s.totals.makespan, left + seconds + craft.recovery_time - due)
        _offer(
            t, cost + t.rules.per_excess * missed, visit, slot.drone, (gap, slot.place), (gap, goal)
        )


@inner
def gap_on_course(s: State, place: int) -> int:
    gap = 1
    while gap < s.totals.steps - 1 and s.steps[gap].place <= place:
        gap += 1
    return gap


@inner
def price_on_course(t: Tables, s: State, visit: int, drone: int, place: int) -> None:
    """For a launch at a place or, if the drone or the pad is not ready there, at the next that is."""
    craft, steps, job = t.crafts[drone], s.steps, t.jobs[visit >> 1]
    gap, left, missed, slot = 0, 0.0, 0.0, Slot(drone, NONE, 0.0, NONE)
    while place <= t.rules.last:
        if gap == 0 or steps[gap].place <= place:
            gap = gap_on_course(s, place)
            slot = slot_at(t, s, drone, gap)
        ready = max(slot.ready, steps[gap - 1].leave if t.deck.pads == 1 else 0.0)
        left, missed = _departure(
            t, drone, visit, place, max(ready, passing_time(t, place) - craft.launch_time)
        )
        if (
            t.places[place].is_rendezvous
            and not (steps[gap].airborne >> drone) & 1
            and left <= passing_time(t, place) + 1e-7
        ):
            break
        place += 1
    if place > t.rules.last:
        return
    to_exit = (
        t.air[craft.table, t.places[place].node, entry_of(t.jobs, visit)]
        + t.work[craft.table, visit]
    )
    done = left + to_exit * craft.pace + job.service * craft.service_factor
    goal = first_place_caught(t, drone, exit_of(t.jobs, visit), done, 0)
    if goal == NONE:
        return
    later, begin = gap_on_course(s, goal), passing_time(t, goal)
    seconds, cost = _flight_cost(t, drone, visit, place, goal, begin - left)
    missed += max(left + seconds - begin, 0.0)
    if slot.next_launch != NONE:
        later = min(later, slot.next_launch)
        missed += max(
            begin + craft.recovery_time + craft.swap_time - steps[slot.next_launch].begin, 0.0
        )
    cost += overrun_cost(
        t.rules, s.totals.makespan, begin + craft.recovery_time - s.totals.makespan
    )
    _offer(t, cost + t.rules.per_excess * missed, visit, drone, (gap, place), (later, goal))
