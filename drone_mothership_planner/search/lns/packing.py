"""Packs waiting tasks into one way between two points, by cheapest insertion."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE, UNLIMITED
from drone_mothership_planner.schedule.steps import SAILS
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.link import is_in_range
from drone_mothership_planner.search.lns.state import SHIP, State
from drone_mothership_planner.world.leg_tables import leg

ORIGIN, GOAL = range(2)

# The way's two ends, and then the visits on offer. `entry` and `exit` are nodes or places.
PIECE = record_type(
    visit=int,
    entry=int,
    exit=int,
    seconds=float,  # of its own work
    worth=float,  # 0 once it is off offer
    handicap=float,
    before=int,  # the piece that it would best follow
    added=float,
    after=int,  # the next piece on the way
)


class Queue(NamedTuple):
    """The waiting tasks in `order`, with NONE for those that are done or given up.

    With `bases`, which holds a stop for each task, the mothership stands while drones are out.
    """

    order: Ints
    bases: Ints
    pieces: Records


class Passage(NamedTuple):
    """A drone's or the SHIP's way between two places, from the time `left` to `deadline`."""

    carrier: int
    origin: int
    goal: int
    left: float
    deadline: float


class CandidateParams(NamedTuple):
    """Which tasks a passage may take: the first `width` that are waiting.

    Each is handicapped by `age_penalty` seconds for every one ahead of it. With no such penalty,
    the most reward for the time comes first.
    """

    width: int
    age_penalty: float


@inner
def pack(
    data: ProblemData,
    s: State,
    queue: Queue,
    head: int,
    passage: Passage,
    candidates: CandidateParams,
) -> float:
    """Links the chosen pieces from ORIGIN to GOAL, and returns the seconds of the passage."""
    pieces, carrier, targets_left = queue.pieces, passage.carrier, UNLIMITED
    origin, goal = passage.origin, passage.goal
    if carrier != SHIP:
        origin, goal = data.places[origin].node, data.places[goal].node
        targets_left = data.drones[carrier].max_targets
    pieces[ORIGIN].exit, pieces[GOAL].entry, pieces[ORIGIN].after = origin, goal, GOAL
    seconds = _seconds(data, carrier, origin, goal)
    count = _offer(
        data, s, queue, head, passage, candidates, passage.deadline - passage.left - seconds
    )
    while targets_left > 0:
        best, least = NONE, np.inf
        for index in range(GOAL + 1, count):
            piece = pieces[index]
            fits = piece.worth > 0 and passage.left + seconds + piece.added <= passage.deadline
            if fits and (piece.added + piece.handicap) / piece.worth < least:
                best, least = index, (piece.added + piece.handicap) / piece.worth
        if best == NONE:
            break
        seconds, targets_left = seconds + pieces[best].added, targets_left - 1
        _take(data, carrier, pieces, count, best)
    return seconds


@inner
def _seconds(data: ProblemData, carrier: int, origin: int, goal: int) -> float:
    if carrier == SHIP:
        return data.drive[origin, goal]
    # A passage has one budget, which must hold for the battery as well as for the clock.
    seconds, energy = leg(data.legs, data.drones[carrier], origin, goal)
    return max(seconds, energy)


@inner
def _offer(
    data: ProblemData,
    s: State,
    queue: Queue,
    head: int,
    passage: Passage,
    candidates: CandidateParams,
    spare: float,
) -> int:
    """Lists the visits that would fit by themselves, and returns the number of pieces."""
    pieces, count, rank = queue.pieces, GOAL + 1, 0
    for task in queue.order[head:]:
        if task == NONE or s.links[task].carrier != NONE:
            continue
        own, rank = data.tasks[task], rank + 1
        if rank > candidates.width:
            break
        is_allowed = own.is_for_ship if passage.carrier == SHIP else own.is_for_drones
        if not is_allowed or own.opens > passage.left or own.closes < passage.deadline:
            continue
        if data.rules.has_links and passage.carrier != SHIP:
            drone, far_end = data.drones[passage.carrier], passage.goal
            if data.deck.motion == SAILS and not is_in_range(data, drone, task, far_end, far_end):
                continue
            far_end = passage.origin if data.deck.motion == SAILS else far_end
            if not is_in_range(data, drone, task, passage.origin, far_end):
                continue
        for visit in range(2 * task, 2 * task + 1 + (own.entry != own.exit)):
            piece = pieces[count]
            piece.visit = visit
            piece.entry = own.place
            piece.exit = own.place
            piece.seconds = own.service
            if passage.carrier != SHIP:
                drone = data.drones[passage.carrier]
                piece.entry, piece.exit = entry_of(data.tasks, visit), exit_of(data.tasks, visit)
                piece.seconds = (
                    own.service * drone.service_factor + data.work[passage.carrier, visit].seconds
                )
            piece.worth = 1.0 if candidates.age_penalty else own.prize
            # The task that has waited longest goes first, or the mothership must come back for it.
            is_oldest = rank == 1 and candidates.age_penalty > 0 and passage.carrier != SHIP
            piece.handicap = -spare if is_oldest else candidates.age_penalty * rank
            piece.added = np.inf
            _try_after(data, passage.carrier, pieces, piece, ORIGIN)
            count += piece.added <= spare
    return count


@inner
def _try_after(
    data: ProblemData, carrier: int, pieces: Records, piece: Record, before: int
) -> None:
    tail, head = pieces[before].exit, pieces[pieces[before].after].entry
    added = _seconds(data, carrier, tail, piece.entry) + _seconds(data, carrier, piece.exit, head)
    added += piece.seconds - _seconds(data, carrier, tail, head)
    if added < piece.added:
        piece.added, piece.before = added, before


@inner
def _take(data: ProblemData, carrier: int, pieces: Records, count: int, index: int) -> None:
    before, task = pieces[index].before, pieces[index].visit >> 1
    pieces[index].after, pieces[before].after = pieces[before].after, index
    for piece in pieces[GOAL + 1 : count]:
        if piece.visit >> 1 == task:
            piece.worth = 0.0
        elif piece.worth > 0:
            # One that has lost its position takes one of the two new ones, which lie just there.
            piece.added = np.inf if piece.before == before else piece.added
            _try_after(data, carrier, pieces, piece, before)
            _try_after(data, carrier, pieces, piece, index)
