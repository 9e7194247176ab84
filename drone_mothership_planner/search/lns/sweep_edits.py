"""A sweep under way, and the steps that it adds: drives, launches and recoveries."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.steps import LAUNCH, RECOVER, SAILS
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.edits import (
    give_to_ship,
    give_to_sortie,
    insert_step,
    move_step,
    open_sortie,
)
from drone_mothership_planner.search.lns.packing import (
    GOAL,
    ORIGIN,
    CandidateParams,
    Passage,
    Queue,
    pack,
)
from drone_mothership_planner.search.lns.state import SHIP, State
from drone_mothership_planner.world.battery import max_hover_time, may_wait

# A drone's part in the sweep.
DUTY = record_type(
    launch=int,  # the step; NONE while it is aboard
    origin=int,
    left=float,
    deadline=float,  # the latest begin of its recovery
    ready=float,
    sorties_left=int,
)
# Where the sweep has got to.
STATUS = record_type(
    head=int,  # of the queue
    here=int,
    free=float,  # when the next launch or recovery can begin
    leave=float,
    recovered=int,  # at this stop
    rests=int,  # breaks taken
    hop=float,  # seconds from one stop to the next, of late
    failures=int,  # sorties struck out since the queue's head last moved
    size=float,  # the tasks and the seconds of a recent sortie
    seconds=float,
)


class Sweep(NamedTuple):
    state: State
    queue: Queue
    duties: Records  # [drone]
    now: Record  # a STATUS


@inner
def longest_flight(drone: Record) -> float:
    return max_hover_time(drone.flight_energy, max(drone.hover_drain, 1.0))


@inner
def drive_to(
    data: ProblemData, sweep: Sweep, goal: int, deadline: float, candidates: CandidateParams
) -> None:
    """Drives to a place, serving as many tasks on the way as the deadline allows."""
    now, s, pieces = sweep.now, sweep.state, sweep.queue.pieces
    seconds, own = data.drive[now.here, goal], data.places[goal].task
    if goal == now.here and data.rules.single_visit:
        return
    if data.rules.single_visit:
        give_to_ship(data.tasks, s, own, s.totals.steps - 1)
    last = s.totals.steps - 1 - data.rules.single_visit
    if deadline > now.leave + seconds:
        seconds = pack(
            data,
            s,
            sweep.queue,
            now.head,
            Passage(SHIP, now.here, goal, now.leave, deadline),
            candidates,
        )
        index = pieces[ORIGIN].after
        while index != GOAL:
            give_to_ship(data.tasks, s, pieces[index].visit >> 1, last)
            index, last = pieces[index].after, last + 1
    if seconds > 0:
        now.free = now.leave = now.leave + seconds
    if goal != now.here:
        now.leave += data.tasks[own].service if data.rules.single_visit else 0.0
        now.hop = (now.hop + data.drive[now.here, goal] + now.leave - now.free) / 2
        now.here = goal
        now.recovered = 0
        now.free = now.free + data.deck.stop_time


@inner
def _occupy_deck(data: ProblemData, now: Record, begin: float, end: float) -> None:
    now.free = end if data.deck.pads < len(data.drones) else max(now.free, begin)
    now.leave = max(now.leave, end)


@inner
def launch_drone(data: ProblemData, sweep: Sweep, drone_index: int, begin: float) -> None:
    duty, drone, s = sweep.duties[drone_index], data.drones[drone_index], sweep.state
    duty.launch = s.totals.steps - 1
    duty.origin = sweep.now.here
    duty.left = begin + drone.launch_time
    duty.deadline = duty.left + longest_flight(drone)
    insert_step(s, duty.launch, LAUNCH, NONE, duty.origin)
    _occupy_deck(data, sweep.now, begin, duty.left + drone.clear_time)


@inner
def strike_out_launch(sweep: Sweep, drone: int) -> None:
    """Removes the launch of a drone that has found nothing to do."""
    duty, s = sweep.duties[drone], sweep.state
    if duty.launch == NONE:
        return
    for other in sweep.duties:
        other.launch -= other.launch > duty.launch
    move_step(s, duty.launch, s.totals.steps - 1)
    s.totals.steps -= 1
    duty.launch = NONE
    sweep.now.failures += 1


@inner
def recover_drone(
    data: ProblemData, sweep: Sweep, drone_index: int, deadline: float, candidates: CandidateParams
) -> None:
    """Fills a sortie with the tasks that fit and recovers it here, or strikes its launch out."""
    now = sweep.now
    duty = sweep.duties[drone_index]
    drone = data.drones[drone_index]
    s = sweep.state
    pieces = sweep.queue.pieces
    seconds = pack(
        data,
        s,
        sweep.queue,
        now.head,
        Passage(drone_index, duty.origin, now.here, duty.left, deadline),
        candidates,
    )
    must_wait = data.deck.motion != SAILS and duty.left + seconds < now.free
    is_barred = now.recovered >= data.places[now.here].capacity
    is_barred |= data.rules.single_visit and duty.origin == now.here
    index = pieces[ORIGIN].after
    if (
        index == GOAL
        or is_barred
        or now.free > duty.deadline
        or (must_wait and not may_wait(drone))
    ):
        strike_out_launch(sweep, drone_index)
        return
    number, size = open_sortie(s, drone_index), 0
    s.steps[duty.launch].subject, s.sorties[number].lag = number, NONE
    insert_step(s, s.totals.steps - 1, RECOVER, number, now.here)
    while index != GOAL:
        give_to_sortie(data.tasks, s, pieces[index].visit, number, s.sorties[number].last)
        index, size = pieces[index].after, size + 1
    begin = max(duty.left + seconds, now.free)
    _occupy_deck(data, now, begin, begin + drone.recovery_time)
    duty.launch, duty.sorties_left = NONE, duty.sorties_left - 1
    duty.ready = begin + drone.recovery_time + drone.swap_time
    now.recovered = now.recovered + 1
    now.size = (now.size + size) / 2
    now.seconds = seconds
