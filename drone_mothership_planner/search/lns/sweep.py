"""A first solution in one pass through time, for a mothership that stops or keeps a course.

A drone is launched as soon as it is ready, but what it does is decided only when its recovery is
due. If by then there is nothing that it could have done, the launch is struck out. So no sortie
ever breaks a battery's limit, and the time taken is about linear in the jobs.
"""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.references import by_reference
from drone_mothership_planner.schedule.timing import LAUNCH, NONE, RECOVER, SAILS, UNLIMITED
from drone_mothership_planner.search.lns.course import passing_time
from drone_mothership_planner.search.lns.data import FAR, Tables
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    move_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.packing import GOAL, ORIGIN, Queue, Taste, Way, pack
from drone_mothership_planner.search.lns.state import SHIP, State

_STOPS_TRIED = 6

DUTY = record_type(
    launch=int,  # the step; NONE while it is aboard
    origin=int,
    left=float,
    due=float,  # the latest begin of its recovery
    ready=float,
    flown=int,
)
LOG = record_type(
    head=int,  # of the queue
    here=int,
    free=float,  # when the next launch or recovery can begin
    leave=float,
    recovered=int,  # at this stop
    hop=float,  # seconds from one stop to the next, of late
    failures=int,  # sorties struck out since the queue's head last moved
    size=float,  # the jobs and the seconds of a recent sortie
    seconds=float,
)


class Tactics(NamedTuple):
    stay: int  # recoveries at a stop before the mothership moves on
    lead: float  # how far down the queue it then goes, in shares of the jobs of those sorties
    width: float  # the jobs on offer to a sortie, in the same shares
    haste: float  # seconds by which the last of those is handicapped
    reach: float  # share of a battery for the way to the first job and back; on a course, in all
    serves: bool  # the mothership serves jobs on its way


class Shift(NamedTuple):
    state: State
    queue: Queue
    duties: Records  # [drone]
    log: Record


@kernel
def send_waves(t: Tables, shift: Shift, tactics: Tactics) -> None:
    """Adds steps to a state that has none. Jobs that prove awkward are left out."""
    t, w = by_reference(t), by_reference(shift)
    log, place = w.log, t.rules.first
    log.here, log.size, log.seconds = place, 10.0, np.inf
    for drone in range(len(t.crafts)):
        craft = t.crafts[drone]
        w.duties[drone].launch = NONE
        w.duties[drone].ready = max(craft.ready_at, craft.swap_time if craft.spent else 0.0)
    while _next_job(w) != NONE and (t.deck.motion != SAILS or place <= t.rules.last):
        if t.deck.motion == SAILS:
            _pass_place(t, w, place, tactics)
            place += 1
        else:
            _take_turn(t, w, tactics)
    for drone in range(len(t.crafts)):
        _strike_out(w, drone)


@inner
def _next_job(w: Shift) -> int:
    order, log = w.queue.order, w.log
    while log.head < len(order):
        if order[log.head] != NONE and w.state.links[order[log.head]].carrier == NONE:
            return order[log.head]
        log.head, log.failures = log.head + 1, 0
    return NONE


@inner
def _take_turn(t: Tables, w: Shift, tactics: Tactics) -> None:
    """A launch, a recovery, a drive to the next job, or the end of hope for that job."""
    log, job, out = w.log, _next_job(w), _most_urgent(w)
    base = _base_for(t, w, job)
    drone = _first_ready(t, w, job, base, tactics.reach)
    if log.failures > len(t.crafts):
        w.queue.order[log.head] = NONE
    elif drone != NONE and (out == NONE or _may_launch_first(t, w, drone, out)):
        _launch(t, w, drone, max(log.free, w.duties[drone].ready))
    elif out != NONE:
        goal = _next_stop(t, w, out, job, tactics)
        due = _due(t, w, out, goal)
        share = max(tactics.stay, len(t.crafts)) * log.size
        width = int(tactics.width * share + log.size) + 5
        taste = Taste(width, tactics.haste / width)
        _drive(t, w, goal, min(due, w.duties[out].left + log.seconds) * tactics.serves, taste)
        _recover(t, w, out, due, taste)
    elif base != NONE and base != log.here and _has_time_for(t, w, base):
        _drive(t, w, base, 0.0, Taste(0, 0.0))
    else:
        w.queue.order[log.head] = NONE


@inner
def _pass_place(t: Tables, w: Shift, place: int, tactics: Tactics) -> None:
    log, time = w.log, passing_time(t, place)
    onward = passing_time(t, place + 1) if place < t.rules.last else np.inf
    log.here, log.recovered = place, 0
    for _ in range(len(t.crafts) * t.places[place].is_rendezvous):
        out = _most_urgent(w)
        is_full = log.recovered >= t.places[place].capacity
        if out == NONE or is_full or log.free > time or onward <= _due(t, w, out, place):
            break
        log.free = time
        _recover(t, w, out, min(time, w.duties[out].due), Taste(UNLIMITED, 0.0))
    for drone in range(len(t.crafts) * t.places[place].is_rendezvous):
        craft, duty = t.crafts[drone], w.duties[drone]
        begin = time - craft.launch_time
        if (
            duty.launch == NONE
            and duty.flown < craft.max_sorties
            and max(duty.ready, log.free) <= begin
        ):
            _launch(t, w, drone, begin)
            duty.due = min(
                time + (duty.due - time) * tactics.reach, t.rules.limit - craft.recovery_time
            )


@inner
def _most_urgent(w: Shift) -> int:
    found = NONE
    for drone in range(len(w.duties)):
        duty = w.duties[drone]
        if duty.launch != NONE and (found == NONE or duty.due < w.duties[found].due):
            found = drone
    return found


@inner
def _due(t: Tables, w: Shift, drone: int, place: int) -> float:
    """The latest begin of the most urgent recovery that leaves time for the others, and to get home."""
    due, is_serial = np.inf, t.deck.pads < len(t.crafts)
    gap = t.crafts[drone].recovery_time * is_serial
    closes = t.rules.limit - t.crafts[drone].recovery_time
    if t.deck.motion == SAILS:
        gap += is_serial * passing_time(t, t.rules.last) / len(t.places)
    else:
        gap += w.log.hop / t.places[place].capacity
        closes -= t.drive[place, t.rules.last]
    for duty in w.duties:
        ahead = 0
        for other in w.duties:
            ahead += other.launch != NONE and other.due < duty.due
        if duty.launch != NONE:
            due = min(due, min(duty.due, closes) - ahead * gap)
    return due


@inner
def _has_time_for(t: Tables, w: Shift, place: int) -> bool:
    return w.log.leave + t.drive[w.log.here, place] + t.drive[place, t.rules.last] < t.rules.limit


@inner
def _base_for(t: Tables, w: Shift, job: int) -> int:
    """The place nearest to a job at which the mothership can still stop, or NONE."""
    for place in t.near[t.jobs[job].entry]:
        own = t.places[place].job
        is_new = own != NONE and t.jobs[own].is_for_ship and w.state.links[own].carrier == NONE
        if t.drive[w.log.here, place] < FAR and (is_new or not t.rules.single_visit):
            return place
    return NONE


@inner
def _flight_by(t: Tables, drone: int, origin: int, job: int, goal: int) -> float:
    craft, own = t.crafts[drone], t.jobs[job]
    air = t.air[craft.table]
    flight = air[t.places[origin].node, own.entry] + air[own.exit, t.places[goal].node]
    return (flight + t.work[craft.table, 2 * job]) * craft.pace + own.service * craft.service_factor


@inner
def _endurance(craft: Record) -> float:
    return craft.flight_energy / max(craft.hover_drain, 1.0)


@inner
def _first_ready(t: Tables, w: Shift, job: int, base: int, reach: float) -> int:
    """Of the drones aboard for which the job is near enough."""
    found, here = NONE, w.log.here
    for drone in range(len(t.crafts) * t.places[here].is_rendezvous):
        craft, duty = t.crafts[drone], w.duties[drone]
        share = 1.0 if base in (here, NONE) else reach
        if (
            duty.launch == NONE
            and duty.flown < craft.max_sorties
            and _flight_by(t, drone, here, job, here) <= share * _endurance(craft)
            and (found == NONE or duty.ready < w.duties[found].ready)
        ):
            found = drone
    return found


@inner
def _may_launch_first(t: Tables, w: Shift, drone: int, out: int) -> bool:
    begin = max(w.log.free, w.duties[drone].ready)
    is_safe = begin + t.crafts[drone].launch_time <= _due(t, w, out, w.log.here)
    return is_safe and begin <= max(w.duties[out].left + w.log.seconds, w.log.free)


@inner
def _next_stop(t: Tables, w: Shift, drone: int, oldest: int, tactics: Tactics) -> int:
    """As far down the queue as is wanted, if the drone can still do the oldest job on its way there."""
    log, duty, order = w.log, w.duties[drone], w.queue.order
    is_full = log.recovered >= t.places[log.here].capacity
    if log.recovered < tactics.stay and duty.origin != log.here and not is_full:
        return log.here
    fallback = log.here
    for turn in range(_STOPS_TRIED, -1, -1):
        ahead, job = tactics.lead * tactics.stay * log.size * turn / _STOPS_TRIED, oldest
        for other in order[log.head :]:
            if ahead < 0:
                break
            if other != NONE and w.state.links[other].carrier == NONE:
                ahead, job = ahead - 1, other
        place = _base_for(t, w, job)
        if place == NONE:
            continue
        due = _due(t, w, drone, place)
        if log.leave + t.drive[log.here, place] <= due:
            if duty.left + _flight_by(t, drone, duty.origin, oldest, place) <= due:
                return place
            fallback = place
    return fallback


@inner
def _drive(t: Tables, w: Shift, goal: int, due: float, taste: Taste) -> None:
    """By way of as many of its own jobs as it can serve until `due`."""
    log, s, pieces = w.log, w.state, w.queue.pieces
    seconds, own = t.drive[log.here, goal], t.places[goal].job
    if goal == log.here and t.rules.single_visit:
        return
    if t.rules.single_visit:
        give_to_ship(t.jobs, s, own, s.totals.steps - 1)
    last = s.totals.steps - 1 - t.rules.single_visit
    if due > log.leave + seconds:
        seconds = pack(t, s, w.queue, log.head, Way(SHIP, log.here, goal, log.leave, due), taste)
        index = pieces[ORIGIN].after
        while index != GOAL:
            give_to_ship(t.jobs, s, pieces[index].visit >> 1, last)
            index, last = pieces[index].after, last + 1
    if seconds > 0:
        log.free = log.leave = log.leave + seconds
    if goal != log.here:
        log.leave += t.jobs[own].service if t.rules.single_visit else 0.0
        log.hop = (log.hop + t.drive[log.here, goal] + log.leave - log.free) / 2
        log.here, log.recovered = goal, 0


@inner
def _occupy_deck(t: Tables, log: Record, begin: float, end: float) -> None:
    log.free = end if t.deck.pads < len(t.crafts) else max(log.free, begin)
    log.leave = max(log.leave, end)


@inner
def _launch(t: Tables, w: Shift, drone: int, begin: float) -> None:
    duty, craft, s = w.duties[drone], t.crafts[drone], w.state
    duty.launch, duty.origin, duty.left = s.totals.steps - 1, w.log.here, begin + craft.launch_time
    duty.due = duty.left + _endurance(craft)
    insert_step(s, duty.launch, LAUNCH, NONE, duty.origin)
    _occupy_deck(t, w.log, begin, duty.left)


@inner
def _strike_out(w: Shift, drone: int) -> None:
    duty, s = w.duties[drone], w.state
    if duty.launch == NONE:
        return
    for other in w.duties:
        other.launch -= other.launch > duty.launch
    move_step(s, duty.launch, s.totals.steps - 1)
    s.totals.steps -= 1
    duty.launch = NONE
    w.log.failures += 1


@inner
def _recover(t: Tables, w: Shift, drone: int, due: float, taste: Taste) -> None:
    log, duty, craft, s, pieces = w.log, w.duties[drone], t.crafts[drone], w.state, w.queue.pieces
    seconds = pack(
        t, s, w.queue, log.head, Way(drone, duty.origin, log.here, duty.left, due), taste
    )
    must_wait = t.deck.motion != SAILS and duty.left + seconds < log.free
    is_barred = log.recovered >= t.places[log.here].capacity
    is_barred |= t.rules.single_visit and duty.origin == log.here
    index = pieces[ORIGIN].after
    if index == GOAL or is_barred or log.free > duty.due or (must_wait and not craft.hovers):
        _strike_out(w, drone)
        return
    number, size = open_sortie(s, drone), 0
    s.steps[duty.launch].subject, s.sorties[number].lag = number, NONE
    insert_step(s, s.totals.steps - 1, RECOVER, number, log.here)
    while index != GOAL:
        give_to_sortie(t.jobs, s, pieces[index].visit, number, s.sorties[number].last)
        index, size = pieces[index].after, size + 1
    begin = max(duty.left + seconds, log.free)
    _occupy_deck(t, log, begin, begin + craft.recovery_time)
    duty.launch, duty.flown = NONE, duty.flown + 1
    duty.ready = begin + craft.recovery_time + craft.swap_time
    log.recovered, log.size, log.seconds = log.recovered + 1, (log.size + size) / 2, seconds
