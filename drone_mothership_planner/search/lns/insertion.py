"""Finds where a job adds least, and puts it there."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Dice, below, skewed_below, uniform
from drone_mothership_planner.schedule.timing import (
    DOCKED,
    LAUNCH,
    NONE,
    RECOVER,
    SAILS,
    SERVE,
    end_of,
)
from drone_mothership_planner.search.lns.course import passing_time
from drone_mothership_planner.search.lns.data import Tables, entry_of, exit_of
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.flights import fly
from drone_mothership_planner.search.lns.new_sorties import (
    gap_on_course,
    price_from_dock,
    price_launch,
    price_on_course,
    slot_at,
)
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
)
from drone_mothership_planner.search.lns.state import NEW, SHIP, State, step_near

_NEIGHBOURS_TRIED = 8
# Up to this many steps or sorties, all are tried.
_FEW_STEPS, _FEW_SORTIES = 16, 8
_DRONES_TRIED = 4


class Effort(NamedTuple):
    """How hard to look. `blink` is the share of positions passed over, which varies the result."""

    blink: float
    launch_gaps: int
    by_ship: bool
    thrift: float  # the least reward a second for which an optional job joins a sortie


@inner
def price_job(t: Tables, s: State, job: int, effort: Effort, dice: Dice) -> None:
    """Leaves the cheapest insertion in `t.choice`; its cost is infinite if there is none."""
    t.choice.cost = t.choice.runner_up = np.inf
    by_ship, by_drone = effort.by_ship and t.jobs[job].is_for_ship, t.jobs[job].is_for_drones
    count, tried = s.totals.steps, 0
    if by_ship and t.deck.motion == SAILS:
        _price_passing(t, s, job)
        by_ship = False
    for other in t.neighbours[job]:
        link = s.links[other]
        if link.carrier == NONE or uniform(dice) < effort.blink:
            continue
        for side in range(2):
            if link.carrier == SHIP:
                if by_ship and count > _FEW_STEPS:
                    _price_service(t, s, job, link.step + side)
            elif by_drone:
                _price_joining(
                    t, s, job, link.carrier, other if side else link.before, effort.thrift
                )
        tried += 1
        if tried >= _NEIGHBOURS_TRIED:
            break
    stride = 1 if count <= _FEW_STEPS or tried < 2 else count - 2
    for gap in range(1, count if by_ship else 0, stride):
        if uniform(dice) >= effort.blink:
            _price_service(t, s, job, gap)
    if by_drone:
        for number in range(s.totals.slots):
            sortie = s.sorties[number]
            if (
                sortie.is_open
                and (s.totals.slots <= _FEW_SORTIES or sortie.first == NONE)
                and uniform(dice) >= effort.blink
            ):
                for side in range(2):
                    _price_joining(t, s, job, number, sortie.last if side else NONE, effort.thrift)
        _price_new_sorties(t, s, job, effort.launch_gaps, dice)


@inner
def insert_chosen(t: Tables, s: State) -> None:
    choice = t.choice
    if choice.sortie == SHIP:
        give_to_ship(t.jobs, s, choice.visit >> 1, choice.launch_gap)
    elif choice.sortie == NEW:
        number = open_sortie(s, choice.drone)
        insert_step(s, choice.recovery_gap, RECOVER, number, choice.recovery_place)
        insert_step(s, choice.launch_gap, LAUNCH, number, choice.launch_place)
        give_to_sortie(t.jobs, s, choice.visit, number, NONE)
    else:
        give_to_sortie(t.jobs, s, choice.visit, choice.sortie, choice.before)


@inner
def _price_service(t: Tables, s: State, job: int, gap: int) -> None:
    own, before, after = t.jobs[job], s.steps[gap - 1], s.steps[gap]
    cost = detour_cost(t, before.place, own.place, after.place)
    if cost >= t.choice.runner_up or not may_add_stop(t, s, gap, own.place):
        return
    stay = driven_to(t, presence_at(before, 0.0), own.place)
    begin = max(stay.arrive, own.opens, end_of(before) if before.action == SERVE else 0.0)
    stay = Presence(own.place, stay.arrive, max(stay.leave, begin + own.service))
    overrun, delay = lateness(t, stay, after, after.action == SERVE)
    cost += (
        overrun_cost(t.rules, s.totals.makespan, overrun) + t.rules.per_drive_second * own.service
    )
    cost += t.rules.per_excess * (max(begin - own.closes, 0.0) + max(delay - after.room, 0.0))
    if is_best_offer(t.choice, cost, 2 * job, SHIP):
        t.choice.launch_gap = gap


@inner
def _price_passing(t: Tables, s: State, job: int) -> None:
    own = t.jobs[job]
    time = passing_time(t, own.place)
    cost = overrun_cost(t.rules, s.totals.makespan, time - s.totals.makespan)
    if own.opens <= time <= own.closes and is_best_offer(t.choice, cost, 2 * job, SHIP):
        t.choice.launch_gap = gap_on_course(s, own.place)


@inner
def _price_joining(t: Tables, s: State, job: int, number: int, before: int, thrift: float) -> None:
    sortie, own, rules = s.sorties[number], t.jobs[job], t.rules
    craft, after = t.crafts[sortie.drone], sortie.first if before == NONE else s.links[before].after
    if sortie.on_reserve:
        return
    if sortie.targets + 2 > craft.max_targets:
        earlier = NONE if before == NONE else t.jobs[before].target
        later = NONE if after == NONE else t.jobs[after].target
        added = (
            0 if own.target == earlier or own.target == later else 1 + (earlier == later != NONE)
        )
        if sortie.targets + added > craft.max_targets:
            return
    tail = sortie.origin if before == NONE else exit_of(t.jobs, s.links[before].visit)
    head = sortie.goal if after == NONE else entry_of(t.jobs, s.links[after].visit)
    air, metres, recovery = t.air[craft.table], t.air_metres[craft.table], s.steps[sortie.recovery]
    left = 0.0 if sortie.is_airborne else end_of(s.steps[sortie.launch])
    service = own.service * craft.service_factor
    excess_now = battery_excess(craft, sortie.seconds, sortie.spare, sortie.span)

    for visit in range(2 * job, 2 * job + 1 + (own.entry != own.exit)):
        entry, leave = entry_of(t.jobs, visit), exit_of(t.jobs, visit)
        flight = (
            air[tail, entry] + t.work[craft.table, visit] + air[leave, head] - air[tail, head]
        ) * craft.pace
        seconds = sortie.seconds + flight + service
        spare = sortie.spare - flight - service * craft.hover_drain
        cost = craft.per_second * (flight + service)
        if own.metres > 0:
            cost += rules.per_break * ((tail != entry) + (leave != head) - (tail != head))
        if craft.per_metre:
            cost += craft.per_metre * (
                metres[tail, entry] + own.metres + metres[leave, head] - metres[tail, head]
            )
        excess = battery_excess(craft, seconds, spare, sortie.span) - excess_now
        arrival = left + seconds
        if (
            cost + rules.per_excess * excess >= t.choice.runner_up
            or (flight + service) * thrift > own.prize
        ):
            continue
        if rules.has_windows:
            flown = fly(t, s, number, visit, before)
            arrival = max(left, flown.earliest) + flown.seconds
            excess += max(max(left, flown.earliest) - flown.latest, 0.0) - max(
                max(left, sortie.earliest) - sortie.latest, 0.0
            )
            excess += max((flown.seconds - seconds) * craft.hover_drain - max(spare, 0.0), 0.0)
        if t.deck.motion == SAILS:
            # The recovery moves on with the ship, which is then a little further away.
            excess += max(0.3 * (arrival - recovery.begin) - max(spare, 0.0), 0.0)
        else:
            excess += max(arrival - recovery.begin - s.steps[sortie.recovery + 1].room, 0.0)
        cost += rules.per_excess * excess + overrun_cost(
            rules, s.totals.makespan, arrival - recovery.due
        )
        if is_best_offer(t.choice, cost, visit, number):
            t.choice.before = before


@inner
def _price_new_sorties(t: Tables, s: State, job: int, gaps: int, dice: Dice) -> None:
    """Tries launches beside the steps of the job's neighbours, and more if none has worked."""
    count, drones, rank = s.totals.steps, len(t.crafts), 0
    for attempt in range(4 * gaps + 2):
        if attempt >= gaps and (t.choice.cost < t.rules.per_excess or not t.jobs[job].is_required):
            return
        gap = NONE
        while gap == NONE and rank < t.neighbours.shape[1]:
            gap = step_near(s, t.neighbours[job, rank], uniform(dice) < 0.5)
            rank += 1
        if gap == NONE or attempt > 2 * gaps or uniform(dice) < 0.1:
            gap = count - 1 if attempt == 4 * gaps + 1 else 1 + below(dice, count - 1)
        else:
            gap = min(max(gap + 1 - skewed_below(dice, 4), 1), count - 1)
        visit = 2 * job + (t.jobs[job].entry != t.jobs[job].exit and uniform(dice) < 0.5)
        near = t.near[entry_of(t.jobs, visit)]
        offset = below(dice, drones)
        tried = 0
        for turn in range(drones):
            drone = (offset + turn) % drones
            if (
                t.crafts[drone].flown >= t.crafts[drone].max_sorties
                or tried >= _DRONES_TRIED
                or not len(near)
            ):
                continue
            if t.deck.motion == SAILS:
                tried, nearest = tried + 1, near[skewed_below(dice, len(near))]
                price_on_course(
                    t, s, visit, drone, below(dice, nearest + 1) if attempt & 1 else nearest
                )
            elif not (s.steps[gap].airborne >> drone) & 1:
                tried, slot = tried + 1, slot_at(t, s, drone, gap)
                if t.deck.motion == DOCKED:
                    price_from_dock(t, s, visit, slot, gap)
                    continue
                for option in range(2 + t.rules.places_tried):
                    place = (
                        s.steps[gap - option].place
                        if option < 2
                        else near[0 if option == 2 else skewed_below(dice, len(near))]
                    )
                    is_repeat = option > 0 and place == s.steps[gap].place
                    if t.places[place].is_rendezvous and not is_repeat:
                        price_launch(t, s, visit, slot, gap, place, dice)
