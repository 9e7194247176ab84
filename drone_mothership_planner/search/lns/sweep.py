"""The sweep construction: a solution in one pass through time, for a mothership that stops or keeps a course.

A drone is launched as soon as it is ready, but what it does is decided only when its recovery is
due. If by then there is nothing that it could have done, the launch is struck out. So no sortie
ever breaks a battery's limit, and the time taken is about linear in the tasks.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED, UNREACHABLE
from drone_mothership_planner.schedule.steps import SAILS
from drone_mothership_planner.search.lns.course import passing_time
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.flights import via
from drone_mothership_planner.search.lns.link import is_in_range
from drone_mothership_planner.search.lns.packing import (
    CandidateParams,
)
from drone_mothership_planner.search.lns.sweep_edits import (
    Sweep,
    drive_to,
    launch_drone,
    longest_flight,
    recover_drone,
    strike_out_launch,
)

_STOPS_TRIED = 6
# Before a break, as a share of the battery.
_SHORTEST_SORTIE = 0.2


class SweepParams(NamedTuple):
    stay: int  # recoveries at a stop before the mothership moves on
    lead: float  # how far down the queue it then goes, in shares of the tasks of those sorties
    width: float  # the tasks on offer to a sortie, in the same shares
    age_penalty: float  # seconds by which the last of those is handicapped
    reach: float  # share of a battery for the way to the first task and back; on a course, in all
    serves: bool  # the mothership serves tasks on its way


@kernel
def run_sweep(data: ProblemData, sweep: Sweep, params: SweepParams) -> None:
    """Adds steps to a state that has none. Tasks that prove awkward are left out."""
    data, sweep = by_reference(data), by_reference(sweep)
    now, place = sweep.now, data.rules.first
    now.here, now.size, now.seconds = place, 10.0, np.inf
    now.free = data.deck.first_set_up
    for drone_index in range(len(data.drones)):
        drone = data.drones[drone_index]
        sweep.duties[drone_index].launch = NONE
        sweep.duties[drone_index].ready = max(
            drone.ready_at, drone.swap_time if drone.spent_energy else 0.0
        )
    while _next_task(sweep) != NONE and (data.deck.motion != SAILS or place <= data.rules.last):
        if data.deck.motion == SAILS:
            _pass_place(data, sweep, place, params)
            place += 1
        else:
            _take_turn(data, sweep, params)
    for drone_index in range(len(data.drones)):
        strike_out_launch(sweep, drone_index)


@inner
def _next_task(sweep: Sweep) -> int:
    order, now = sweep.queue.order, sweep.now
    while now.head < len(order):
        if order[now.head] != NONE and sweep.state.links[order[now.head]].carrier == NONE:
            return order[now.head]
        now.head, now.failures = now.head + 1, 0
    return NONE


@inner
def _take_turn(data: ProblemData, sweep: Sweep, params: SweepParams) -> None:
    """Launches, recovers, drives to the next task, or gives that task up."""
    now, task, out = sweep.now, _next_task(sweep), _most_urgent(sweep)
    base = _base_for(data, sweep, task)
    drone = _first_ready(data, sweep, task, base, params.reach)
    if drone != NONE and _is_time_to_rest(data, sweep, max(now.free, sweep.duties[drone].ready)):
        drone = NONE
        if out == NONE:
            own = data.deck.breaks.each[now.rests]
            now.free = now.leave = max(now.leave, own.opens) + own.duration
            now.rests += 1
            return
    if now.failures > len(data.drones):
        sweep.queue.order[now.head] = NONE
    elif drone != NONE and (out == NONE or _may_launch_first(data, sweep, drone, out)):
        launch_drone(data, sweep, drone, max(now.free, sweep.duties[drone].ready))
    elif out != NONE:
        goal = _next_stop(data, sweep, out, task, params)
        deadline = _deadline(data, sweep, out, goal)
        share = max(params.stay, len(data.drones)) * now.size
        width = int(params.width * share + now.size) + 5
        candidates = CandidateParams(width, params.age_penalty / width)
        drive_to(
            data,
            sweep,
            goal,
            min(deadline, sweep.duties[out].left + now.seconds) * params.serves,
            candidates,
        )
        recover_drone(data, sweep, out, deadline, candidates)
    elif base != NONE and base != now.here and _has_time_for(data, sweep, base):
        drive_to(data, sweep, base, 0.0, CandidateParams(0, 0.0))
    else:
        sweep.queue.order[now.head] = NONE


@inner
def _is_time_to_rest(data: ProblemData, sweep: Sweep, launch: float) -> bool:
    """Returns whether the next break leaves too little time for a sortie that begins at a time."""
    if sweep.now.rests >= len(data.deck.breaks.each):
        return False
    own = data.deck.breaks.each[sweep.now.rests]
    return launch >= min(own.opens, own.closes - _SHORTEST_SORTIE * data.drones[0].flight_energy)


@inner
def _pass_place(data: ProblemData, sweep: Sweep, place: int, params: SweepParams) -> None:
    now, time = sweep.now, passing_time(data, place)
    onward = passing_time(data, place + 1) if place < data.rules.last else np.inf
    now.here, now.recovered = place, 0
    if not data.places[place].is_rendezvous:
        return
    for _ in range(len(data.drones)):
        out = _most_urgent(sweep)
        is_full = now.recovered >= data.places[place].capacity
        if (
            out == NONE
            or is_full
            or now.free > time
            or onward <= _deadline(data, sweep, out, place)
        ):
            break
        now.free = time
        recover_drone(
            data, sweep, out, min(time, sweep.duties[out].deadline), CandidateParams(UNLIMITED, 0.0)
        )
    for drone_index in range(len(data.drones)):
        drone, duty = data.drones[drone_index], sweep.duties[drone_index]
        begin = time - drone.launch_time
        if duty.launch == NONE and duty.sorties_left and max(duty.ready, now.free) <= begin:
            launch_drone(data, sweep, drone_index, begin)
            lasts = min(duty.deadline - time, drone.link_range / max(data.rules.ship_speed, 1e-9))
            duty.deadline = min(time + lasts * params.reach, data.rules.limit - drone.recovery_time)


@inner
def _most_urgent(sweep: Sweep) -> int:
    found = NONE
    for drone in range(len(sweep.duties)):
        duty = sweep.duties[drone]
        if duty.launch != NONE and (found == NONE or duty.deadline < sweep.duties[found].deadline):
            found = drone
    return found


@inner
def _deadline(data: ProblemData, sweep: Sweep, drone: int, place: int) -> float:
    """Returns the latest begin of the most urgent recovery that leaves time for the others, and to
    get home.
    """
    deadline, is_serial = np.inf, data.deck.pads < len(data.drones)
    gap = data.drones[drone].recovery_time * is_serial
    closes = data.rules.limit - data.drones[drone].recovery_time
    if data.deck.motion == SAILS:
        gap += is_serial * passing_time(data, data.rules.last) / len(data.places)
    else:
        gap += sweep.now.hop / data.places[place].capacity
        closes -= data.drive[place, data.rules.last]
        if sweep.now.rests < len(data.deck.breaks.each):
            rests = data.deck.breaks.each[sweep.now.rests].closes
            closes = min(closes, rests - data.drones[drone].recovery_time * len(data.drones))
    for duty in sweep.duties:
        ahead = 0
        for other in sweep.duties:
            ahead += other.launch != NONE and other.deadline < duty.deadline
        if duty.launch != NONE:
            deadline = min(deadline, min(duty.deadline, closes) - ahead * gap)
    return deadline


@inner
def _has_time_for(data: ProblemData, sweep: Sweep, place: int) -> bool:
    return (
        sweep.now.leave + data.drive[sweep.now.here, place] + data.drive[place, data.rules.last]
        < data.rules.limit
    )


@inner
def _base_for(data: ProblemData, sweep: Sweep, task: int) -> int:
    """Returns the place nearest to a task at which the mothership can still stop, or NONE."""
    if len(sweep.queue.bases):
        return sweep.queue.bases[task]
    for place in data.near[data.tasks[task].entry]:
        own = data.places[place].task
        is_new = (
            own != NONE and data.tasks[own].is_for_ship and sweep.state.links[own].carrier == NONE
        )
        if data.drive[sweep.now.here, place] < UNREACHABLE and (
            is_new or not data.rules.single_visit
        ):
            return place
    return NONE


@inner
def _flight_by(data: ProblemData, drone: int, origin: int, task: int, goal: int) -> float:
    tail, head = data.places[origin].node, data.places[goal].node
    return via(data, data.drones[drone], tail, 2 * task, head).seconds


@inner
def _first_ready(data: ProblemData, sweep: Sweep, task: int, base: int, reach: float) -> int:
    """Picks the drone that is ready first, of those aboard for which the task is near enough."""
    found, here = NONE, sweep.now.here
    if not data.places[here].is_rendezvous:
        return NONE
    for drone_index in range(len(data.drones)):
        drone, duty = data.drones[drone_index], sweep.duties[drone_index]
        share = 1.0 if base in (here, NONE) else reach
        if (
            duty.launch == NONE
            and duty.sorties_left
            and (not data.rules.has_links or is_in_range(data, drone, task, here, here))
            and _flight_by(data, drone_index, here, task, here) <= share * longest_flight(drone)
            and (found == NONE or duty.ready < sweep.duties[found].ready)
        ):
            found = drone_index
    return found


@inner
def _may_launch_first(data: ProblemData, sweep: Sweep, drone: int, out: int) -> bool:
    begin = max(sweep.now.free, sweep.duties[drone].ready)
    is_safe = begin + data.drones[drone].launch_time <= _deadline(data, sweep, out, sweep.now.here)
    return is_safe and begin <= max(sweep.duties[out].left + sweep.now.seconds, sweep.now.free)


@inner
def _next_stop(
    data: ProblemData, sweep: Sweep, drone: int, oldest: int, params: SweepParams
) -> int:
    """Picks a stop down the queue, as far as lets the drone do the oldest task on its way there."""
    now, duty, order = sweep.now, sweep.duties[drone], sweep.queue.order
    is_full = now.recovered >= data.places[now.here].capacity
    if len(sweep.queue.bases) or (
        now.recovered < params.stay and duty.origin != now.here and not is_full
    ):
        return now.here
    fallback = now.here
    for turn in range(_STOPS_TRIED, -1, -1):
        ahead, task = params.lead * params.stay * now.size * turn / _STOPS_TRIED, oldest
        for other in order[now.head :]:
            if ahead < 0:
                break
            if other != NONE and sweep.state.links[other].carrier == NONE:
                ahead, task = ahead - 1, other
        place = _base_for(data, sweep, task)
        if place == NONE:
            continue
        deadline = _deadline(data, sweep, drone, place)
        if now.leave + data.drive[now.here, place] + data.deck.stop_time <= deadline:
            if duty.left + _flight_by(data, drone, duty.origin, oldest, place) <= deadline:
                return place
            fallback = place
    return fallback
