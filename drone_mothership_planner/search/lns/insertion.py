"""Finds where a task adds least, and puts it there."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.linked_lists import successor
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.flown import after_leg
from drone_mothership_planner.schedule.steps import DOCKED, LAUNCH, RECOVER, SAILS, SERVE, end_of
from drone_mothership_planner.search.lns.course import passing_time
from drone_mothership_planner.search.lns.data import ProblemData, entry_of
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.flights import fly
from drone_mothership_planner.search.lns.joining import addition, has_room, own_cost
from drone_mothership_planner.search.lns.new_sorties import (
    SPAN,
    gap_on_course,
    price_from_dock,
    price_launch,
    price_on_course,
    slot_at,
)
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
)
from drone_mothership_planner.search.lns.state import NEW, SHIP, State, step_near
from drone_mothership_planner.world.battery import energy_used
from drone_mothership_planner.world.flight_model import Effort

_NEIGHBOURS_TRIED = 8
# Up to this many steps or sorties, all are tried.
_FEW_STEPS, _FEW_SORTIES = 16, 8
_DRONES_TRIED, _RANDOM_GAP = 4, 0.1


class InsertionParams(NamedTuple):
    """How hard to look. `blink` is the share of positions passed over, which varies the result."""

    blink: float
    launch_gaps: int
    by_ship: bool
    thrift: float  # the least reward a second for which an optional task joins a sortie


@inner
def price_task(data: ProblemData, s: State, task: int, params: InsertionParams, rng: Rng) -> None:
    """Leaves the cheapest insertion in `data.choice`; its cost is infinite if there is none."""
    data.choice.cost = data.choice.runner_up = np.inf
    by_ship = params.by_ship and data.tasks[task].is_for_ship
    by_drone = data.tasks[task].is_for_drones
    count, tried = s.totals.steps, 0
    if by_ship and data.deck.motion == SAILS:
        _price_passing(data, s, task)
        by_ship = False
    for other in data.neighbours[task]:
        link = s.links[other]
        if link.carrier == NONE or uniform(rng) < params.blink:
            continue
        for side in range(2):
            if link.carrier == SHIP:
                if by_ship and count > _FEW_STEPS:
                    price_service(data, s, task, link.step + side)
            elif by_drone:
                price_joining(
                    data, s, task, link.carrier, other if side else link.before, params.thrift
                )
        tried += 1
        if tried >= _NEIGHBOURS_TRIED:
            break
    stride = 1 if count <= _FEW_STEPS or tried < 2 else count - 2
    if by_ship:
        for gap in range(1, count, stride):
            if uniform(rng) >= params.blink:
                price_service(data, s, task, gap)
    if by_drone:
        for number in range(s.totals.slots):
            sortie = s.sorties[number]
            if (
                sortie.is_open
                and (s.totals.slots <= _FEW_SORTIES or sortie.first == NONE)
                and uniform(rng) >= params.blink
            ):
                for side in range(2):
                    price_joining(
                        data, s, task, number, sortie.last if side else NONE, params.thrift
                    )
        _price_new_sorties(data, s, task, params.launch_gaps, rng)


@inner
def insert_chosen(data: ProblemData, s: State) -> None:
    choice = data.choice
    if choice.sortie == SHIP:
        give_to_ship(data.tasks, s, choice.visit >> 1, choice.launch_gap)
    elif choice.sortie == NEW:
        number = open_sortie(s, choice.drone)
        insert_step(s, choice.recovery_gap, RECOVER, number, choice.recovery_place)
        s.steps[choice.recovery_gap].via = choice.via
        insert_step(s, choice.launch_gap, LAUNCH, number, choice.launch_place)
        give_to_sortie(data.tasks, s, choice.visit, number, NONE)
    else:
        give_to_sortie(data.tasks, s, choice.visit, choice.sortie, choice.before)


@inner
def price_service(data: ProblemData, s: State, task: int, gap: int) -> None:
    own, before, after = data.tasks[task], s.steps[gap - 1], s.steps[gap]
    cost = detour_cost(data, before.place, own.place, after.place)
    if cost >= data.choice.runner_up or not may_add_stop(data, s, gap, own.place):
        return
    stay = driven_to(data, presence_at(before, 0.0), own.place, 0.0)
    begin = max(stay.arrive, own.opens, end_of(before) if before.action == SERVE else 0.0)
    stay = Presence(own.place, stay.arrive, max(stay.leave, begin + own.service))
    overrun, delay = lateness(data, stay, after, after.action == SERVE)
    cost += (
        overrun_cost(data.rules, s.totals.makespan, overrun)
        + data.rules.per_drive_second * own.service
    )
    cost += data.rules.per_violation * (
        max(begin - own.closes, 0.0) + max(delay - after.forward_slack, 0.0)
    )
    if is_best_offer(data.choice, cost, 2 * task, SHIP):
        data.choice.launch_gap = gap


@inner
def _price_passing(data: ProblemData, s: State, task: int) -> None:
    own = data.tasks[task]
    time = passing_time(data, own.place)
    cost = overrun_cost(data.rules, s.totals.makespan, time - s.totals.makespan)
    if own.opens <= time <= own.closes and is_best_offer(data.choice, cost, 2 * task, SHIP):
        data.choice.launch_gap = gap_on_course(s, own.place)


@inner
def price_joining(
    data: ProblemData, s: State, task: int, number: int, before: int, thrift: float
) -> None:
    sortie, own, rules = s.sorties[number], data.tasks[task], data.rules
    drone = data.drones[sortie.drone]
    after = successor(sortie, s.links, before)
    if not has_room(data, sortie, before, task, after):
        return
    recovery = s.steps[sortie.recovery]
    left = 0.0 if sortie.is_airborne else end_of(s.steps[sortie.launch])
    usable = sortie.spare - sortie.lacks
    violation_now = battery_violation(drone, sortie.seconds, usable, sortie.span)
    for visit in range(2 * task, 2 * task + 1 + (own.entry != own.exit)):
        added = addition(data, s, number, before, visit, after)
        seconds, spare = sortie.seconds + added.seconds, usable - added.energy
        cost = own_cost(rules, drone, added)
        violation = battery_violation(drone, seconds, spare, sortie.span) - violation_now
        arrival = left + seconds
        is_outbid = cost + rules.per_violation * violation >= data.choice.runner_up
        if is_outbid or added.seconds * thrift > own.prize:
            continue
        if rules.has_windows:
            saving = added.saving + sortie.saving
            flown = after_leg(fly(data, s, number, visit, before), Effort(-saving, -saving))
            arrival = max(left, flown.earliest) + flown.seconds
            violation += max(max(left, flown.earliest) - flown.latest, 0.0)
            violation -= max(max(left, sortie.earliest) - sortie.latest, 0.0)
            hovering = energy_used(drone, 0.0, flown.seconds - seconds, 0.0)
            violation += max(hovering - max(spare, 0.0), 0.0)
        if data.deck.motion == SAILS:
            # The recovery moves on with the ship, which is then a little further away.
            violation += max(0.3 * (arrival - recovery.begin) - max(spare, 0.0), 0.0)
        else:
            violation += max(
                arrival - recovery.begin - s.steps[sortie.recovery + 1].forward_slack, 0.0
            )
        cost += rules.per_violation * violation + overrun_cost(
            rules, s.totals.makespan, arrival - recovery.latest_start
        )
        if is_best_offer(data.choice, cost, visit, number):
            data.choice.before = before


@inner
def _price_new_sorties(data: ProblemData, s: State, task: int, gaps: int, rng: Rng) -> None:
    """Tries launches beside the steps of the task's neighbours, and more if none has worked."""
    count, drones, rank = s.totals.steps, len(data.drones), 0
    # Hops between docks have no task, so their number has no bound but the arrays' length.
    if count + drones >= 2 * len(s.sorties):
        return
    for attempt in range(4 * gaps + 2):
        if attempt >= gaps and (
            data.choice.cost < data.rules.per_violation or not data.tasks[task].is_required
        ):
            return
        gap = NONE
        while gap == NONE and rank < data.neighbours.shape[1]:
            gap = step_near(s, data.neighbours[task, rank], uniform(rng) < 0.5)
            rank += 1
        if gap == NONE or attempt > 2 * gaps or uniform(rng) < _RANDOM_GAP:
            gap = count - 1 if attempt == 4 * gaps + 1 else 1 + randint(rng, count - 1)
        else:
            gap = min(max(gap + 1 - skewed_randint(rng, 4), 1), count - 1)
        visit = 2 * task + (data.tasks[task].entry != data.tasks[task].exit and uniform(rng) < 0.5)
        near = data.near[entry_of(data.tasks, visit)]
        offset = randint(rng, drones)
        tried = 0
        for turn in range(drones):
            drone = (offset + turn) % drones
            if (
                data.drones[drone].flown >= data.drones[drone].max_sorties
                or tried >= _DRONES_TRIED
                or not len(near)
            ):
                continue
            if data.deck.motion == SAILS:
                tried, nearest = tried + 1, near[skewed_randint(rng, len(near))]
                price_on_course(
                    data, s, visit, drone, randint(rng, nearest + 1) if attempt & 1 else nearest
                )
            elif not (s.steps[gap].airborne >> drone) & 1:
                tried, slot = tried + 1, slot_at(data, s, drone, gap)
                if data.deck.motion == DOCKED:
                    price_from_dock(data, s, visit, slot, gap)
                    continue
                for option in range(2 + data.rules.places_tried):
                    place = (
                        s.steps[gap - option].place
                        if option < 2
                        else near[0 if option == 2 else skewed_randint(rng, len(near))]
                    )
                    is_repeat = option > 0 and place == s.steps[gap].place
                    if data.places[place].is_rendezvous and not is_repeat:
                        price_launch(data, s, visit, slot, gap, place, SPAN, rng)
