"""Prices a task as a sortie of its own."""

from typing import NamedTuple

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, skewed_randint
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.steps import DOCKED, end_of
from drone_mothership_planner.search.lns.course import first_place_caught, passing_time
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.flights import metres_via, reaching, via
from drone_mothership_planner.search.lns.link import link_violation
from drone_mothership_planner.search.lns.pricing import (
    Presence,
    battery_violation,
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
from drone_mothership_planner.world.battery import holding_drain, spare_energy
from drone_mothership_planner.world.leg_tables import leg

# How many steps away a drone's other sorties are looked for, and a recovery is tried.
_LOOK, SPAN = 60, 24
# Where a recovery is tried. Each option from _NEAR_TASK on is another random place near the task.
_AT_LAUNCH, _AT_NEXT_STEP, _AT_TASK, _NEAR_TASK = range(4)


class Slot(NamedTuple):
    """A time for which a drone is aboard."""

    drone: int
    place: int  # where it came aboard
    ready: float
    next_launch: int  # a step, or NONE


@inner
def slot_at(data: ProblemData, s: State, drone_index: int, gap: int) -> Slot:
    """Finds the time for which a drone, which must be aboard at a gap, stays aboard."""
    drone, steps = data.drones[drone_index], s.steps
    place, ready, next_launch = data.rules.first, drone.ready_at, NONE
    if not drone.flown:
        return Slot(drone_index, place, ready, next_launch)
    look = _LOOK if data.deck.motion != DOCKED else s.totals.steps
    for index in range(gap - 1, max(gap - look, 0), -1):
        if (steps[index].airborne >> drone_index) & 1:
            place = steps[index].place
            ready = max(ready, end_of(steps[index]) + drone.swap_time)
            break
    for index in range(gap + 1, min(gap + look, s.totals.steps)):
        if (steps[index].airborne >> drone_index) & 1:
            next_launch = index - 1
            break
    return Slot(drone_index, place, ready, next_launch)


@inner
def _flight_cost(
    data: ProblemData,
    drone_index: int,
    visit: int,
    places: tuple[int, int, int],
    span: float,
) -> tuple[float, float]:
    """Returns a new sortie's seconds in the air, and what it adds to the cost by itself.

    `places` are the mothership's: at the launch, on its way, and at the recovery.
    """
    launch, turn, recovery = places
    drone = data.drones[drone_index]
    origin = data.places[launch].node
    goal = data.places[recovery].node
    seconds, energy = via(data, drone, origin, visit, goal)
    spare = spare_energy(drone, energy, 0.0) - drone.lacks
    cost = data.rules.per_violation * battery_violation(drone, seconds, spare, span)
    cost += drone.per_second * (seconds + drone.launch_time + drone.recovery_time + drone.swap_time)
    if drone.per_metre:
        cost += drone.per_metre * metres_via(data, drone, origin, visit, goal)
    if data.rules.has_links:
        node = data.places[turn].node
        point = data.points[node, 0], data.points[node, 1]
        cost += data.rules.per_violation * link_violation(
            data, drone, visit >> 1, origin, point, goal
        )
    return seconds, cost


@inner
def _offer(
    data: ProblemData,
    cost: float,
    visit: int,
    drone: int,
    launch: tuple[int, int],
    recovery: tuple[int, int, int],
) -> None:
    choice = data.choice
    if is_best_offer(choice, cost, visit, NEW):
        choice.drone = drone
        choice.launch_gap, choice.launch_place = launch
        choice.recovery_gap, choice.recovery_place, choice.via = recovery


@inner
def _departure(
    data: ProblemData, drone_index: int, visit: int, place: int, earliest: float
) -> tuple[float, float]:
    """Returns when a launch that could begin at `earliest` ends, and by how much it then misses the
    window.
    """
    drone, task = data.drones[drone_index], data.tasks[visit >> 1]
    out = leg(data.legs, drone, data.places[place].node, entry_of(data.tasks, visit)).seconds
    left = max(earliest + drone.launch_time, task.opens - out)
    return left, max(left + out + data.work[drone.number, visit].seconds - task.closes, 0.0)


@inner
def price_launch(
    data: ProblemData, s: State, visit: int, slot: Slot, gap: int, place: int, ahead: int, rng: Rng
) -> None:
    """Offers each recovery that goes with one launch from a mothership that stops, up to `ahead` steps on."""
    steps, rules, drone, task = s.steps, data.rules, data.drones[slot.drone], data.tasks[visit >> 1]
    one_pad, final_gap = data.deck.pads == 1, s.totals.steps - 1
    stay = driven_to(data, presence_at(steps[gap - 1], 0.0), place, data.deck.stop_time)
    left, missed = _departure(
        data, slot.drone, visit, place, max(stay.leave if one_pad else stay.arrive, slot.ready)
    )
    stay = Presence(place, stay.arrive, max(stay.leave, left))
    launch_overrun, delay = lateness(data, stay, steps[gap], one_pad and is_handling(steps[gap]))
    launch_cost = (
        detour_cost(data, steps[gap - 1].place, place, steps[gap].place)
        + rules.per_violation * missed
    )
    if launch_cost >= data.choice.runner_up:
        return
    delay, ship_left, has_moved = max(delay, 0.0), stay.leave, False
    last_gap = final_gap if slot.next_launch == NONE else slot.next_launch
    later = gap
    while later <= last_gap and not (steps[later].airborne >> slot.drone) & 1:
        before = stay if later == gap else presence_at(steps[later - 1], delay)
        has_moved |= before.place != place
        ship_left = ship_left if has_moved else before.leave
        first, stop = (
            (_AT_LAUNCH, _NEAR_TASK + rules.places_tried)
            if later == gap
            else (_AT_NEXT_STEP, _AT_TASK)
        )
        for option in range(first, stop):
            if option < _AT_TASK:
                goal = before.place if option == _AT_LAUNCH else steps[later].place
            elif option == _AT_TASK:
                goal = task.place if rules.serves_at_recovery else NONE
            else:
                goal = data.near[
                    exit_of(data.tasks, visit), skewed_randint(rng, data.near.shape[1])
                ]
            if (
                goal == NONE
                or not data.places[goal].is_rendezvous
                or (option != _AT_LAUNCH and later == gap and goal == place)
            ):
                continue
            if rules.counts_recoveries:
                is_loop = rules.single_visit and goal == place
                if (
                    is_loop
                    or recoveries_left(data, goal) <= 0
                    or not may_add_stop(data, s, later, goal)
                ):
                    continue
                if rules.single_visit and option >= _AT_TASK and place != steps[gap - 1].place:
                    continue
            turn = _turn_for(data, slot.drone, visit >> 1, place, before.place, goal)
            meeting = driven_to(data, before, goal, data.deck.stop_time)
            if turn != NONE:
                meeting = driven_to(
                    data, driven_to(data, before, turn, 0.0), goal, data.deck.stop_time
                )
            is_unaided = data.deck.end_is_base and goal == rules.last and later == final_gap
            span = 0.0 if is_unaided else meeting.arrive - ship_left
            seconds, cost = _flight_cost(
                data, slot.drone, visit, (place, before.place if turn == NONE else turn, goal), span
            )
            cost += launch_cost + detour_cost(data, before.place, goal, steps[later].place)
            if cost >= data.choice.runner_up:
                continue
            begin = max(
                left + seconds, 0.0 if is_unaided else meeting.leave if one_pad else meeting.arrive
            )
            landed = begin + drone.recovery_time
            meeting = Presence(goal, meeting.arrive, max(meeting.leave, landed))
            overrun, late = lateness(
                data, meeting, steps[later], one_pad and is_handling(steps[later])
            )
            if slot.next_launch != NONE:
                overrun = max(
                    overrun, landed + drone.swap_time - steps[slot.next_launch].latest_start
                )
            cost += overrun_cost(rules, s.totals.makespan, max(overrun, launch_overrun))
            cost += rules.per_violation * max(
                late - steps[later].forward_slack, delay - steps[gap].forward_slack, 0.0
            )
            _offer(data, cost, visit, slot.drone, (gap, place), (later, goal, turn))
        later += 1
        is_hopeless = before.leave - ship_left > drone.flight_energy and holding_drain(drone) >= 1
        if (later > gap + ahead or is_hopeless) and later < final_gap:
            if (
                not data.deck.end_is_base
                or last_gap < final_gap
                or not _stays_aboard(s, slot.drone, later)
            ):
                break
            later = final_gap


@inner
def _turn_for(data: ProblemData, drone: int, task: int, launch: int, before: int, goal: int) -> int:
    """Returns a place to drive by, if the way by these three would leave a task out of range."""
    if not data.rules.has_links:
        return NONE
    node, lookout = data.places[before].node, data.tasks[task].lookout
    origin, point = data.places[launch].node, (data.points[node, 0], data.points[node, 1])
    is_beyond = link_violation(
        data, data.drones[drone], task, origin, point, data.places[goal].node
    )
    return lookout if is_beyond and not data.places[lookout].is_rendezvous else NONE


@inner
def _stays_aboard(s: State, drone: int, gap: int) -> bool:
    airborne = 0
    for index in range(gap, s.totals.steps):
        airborne |= s.steps[index].airborne
    return not (airborne >> drone) & 1


@inner
def price_from_dock(data: ProblemData, s: State, visit: int, slot: Slot, gap: int) -> None:
    drone = data.drones[slot.drone]
    left, missed = _departure(data, slot.drone, visit, slot.place, slot.ready)
    goal = data.rules.last if slot.next_launch == NONE else slot.place
    if data.places[slot.place].is_rendezvous and (
        not data.rules.counts_recoveries or recoveries_left(data, goal) > 0
    ):
        seconds, cost = _flight_cost(data, slot.drone, visit, (slot.place, goal, goal), 0.0)
        latest_start = (
            s.totals.makespan
            if slot.next_launch == NONE
            else s.steps[slot.next_launch].latest_start - drone.swap_time
        )
        cost += overrun_cost(
            data.rules, s.totals.makespan, left + seconds + drone.recovery_time - latest_start
        )
        _offer(
            data,
            cost + data.rules.per_violation * missed,
            visit,
            slot.drone,
            (gap, slot.place),
            (gap, goal, NONE),
        )


@inner
def gap_on_course(s: State, place: int) -> int:
    gap = 1
    while gap < s.totals.steps - 1 and s.steps[gap].place <= place:
        gap += 1
    return gap


@inner
def price_on_course(data: ProblemData, s: State, visit: int, drone_index: int, place: int) -> None:
    """Offers a launch at a place or, if the drone or the pad is not ready there, at the next that is."""
    drone, steps, task = data.drones[drone_index], s.steps, data.tasks[visit >> 1]
    gap, left, missed, slot = 0, 0.0, 0.0, Slot(drone_index, NONE, 0.0, NONE)
    while place <= data.rules.last:
        if gap == 0 or steps[gap].place <= place:
            gap = gap_on_course(s, place)
            slot = slot_at(data, s, drone_index, gap)
        ready = max(slot.ready, steps[gap - 1].leave if data.deck.pads == 1 else 0.0)
        left, missed = _departure(
            data,
            drone_index,
            visit,
            place,
            max(ready, passing_time(data, place) - drone.launch_time),
        )
        if (
            data.places[place].is_rendezvous
            and not (steps[gap].airborne >> drone_index) & 1
            and left <= passing_time(data, place) + 1e-7
        ):
            break
        place += 1
    if place > data.rules.last:
        return
    done = (
        left
        + reaching(data, drone, data.places[place].node, visit).seconds
        + task.service * drone.service_factor
    )
    goal = first_place_caught(data, drone_index, exit_of(data.tasks, visit), done, 0)
    if goal == NONE:
        return
    later, begin = gap_on_course(s, goal), passing_time(data, goal)
    seconds, cost = _flight_cost(
        data, drone_index, visit, (place, (place + goal) // 2, goal), begin - left
    )
    missed += max(left + seconds - begin, 0.0)
    if slot.next_launch != NONE:
        later = min(later, slot.next_launch)
        missed += max(
            begin + drone.recovery_time + drone.swap_time - steps[slot.next_launch].begin, 0.0
        )
    cost += overrun_cost(
        data.rules, s.totals.makespan, begin + drone.recovery_time - s.totals.makespan
    )
    _offer(
        data,
        cost + data.rules.per_violation * missed,
        visit,
        drone_index,
        (gap, place),
        (later, goal, NONE),
    )
