"""Packs waiting jobs into one way between two points, by cheapest insertion."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.timing import NONE, UNLIMITED
from drone_mothership_planner.search.lns.data import Tables, entry_of, exit_of
from drone_mothership_planner.search.lns.state import SHIP, State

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
    """`order` lists the jobs, with NONE for those that are done or given up."""

    order: Ints
    pieces: Records


class Way(NamedTuple):
    """`carrier` is a drone or SHIP. It leaves at `left`, and must arrive by `due`."""

    carrier: int
    origin: int
    goal: int
    left: float
    due: float


class Taste(NamedTuple):
    """The first `width` waiting jobs are on offer, each handicapped by `haste` seconds for each one
    ahead of it. With no haste, the most reward for the time comes first.
    """

    width: int
    haste: float


@inner
def pack(t: Tables, s: State, queue: Queue, head: int, way: Way, taste: Taste) -> float:
    """Links the chosen pieces from ORIGIN to GOAL, and returns the seconds of the way."""
    pieces, is_ship = queue.pieces, way.carrier == SHIP
    table, pace, room = t.drive, 1.0, UNLIMITED
    pieces[ORIGIN].exit, pieces[GOAL].entry, pieces[ORIGIN].after = way.origin, way.goal, GOAL
    if not is_ship:
        craft = t.crafts[way.carrier]
        table, pace, room = t.air[craft.table], craft.pace, craft.max_targets
        pieces[ORIGIN].exit, pieces[GOAL].entry = t.places[way.origin].node, t.places[way.goal].node
    seconds = table[pieces[ORIGIN].exit, pieces[GOAL].entry] * pace
    count = _offer(t, s, queue, head, way, taste, table, pace, way.due - way.left - seconds)
    while room > 0:
        best, least = NONE, np.inf
        for index in range(GOAL + 1, count):
            piece = pieces[index]
            fits = piece.worth > 0 and way.left + seconds + piece.added <= way.due
            if fits and (piece.added + piece.handicap) / piece.worth < least:
                best, least = index, (piece.added + piece.handicap) / piece.worth
        if best == NONE:
            break
        seconds, room = seconds + pieces[best].added, room - 1
        _take(pieces, count, best, table, pace)
    return seconds


@inner
def _offer(
    t: Tables,
    s: State,
    queue: Queue,
    head: int,
    way: Way,
    taste: Taste,
    table: Floats,
    pace: float,
    spare: float,
) -> int:
    """Lists the visits that would fit by themselves, and returns the number of pieces."""
    pieces, count, rank = queue.pieces, GOAL + 1, 0
    for job in queue.order[head:]:
        if job == NONE or s.links[job].carrier != NONE:
            continue
        own, rank = t.jobs[job], rank + 1
        if rank > taste.width:
            break
        is_allowed = own.is_for_ship if way.carrier == SHIP else own.is_for_drones
        if not is_allowed or own.opens > way.left or own.closes < way.due:
            continue
        for visit in range(2 * job, 2 * job + 1 + (own.entry != own.exit)):
            piece = pieces[count]
            piece.visit, piece.entry, piece.exit, piece.seconds = (
                visit,
                own.place,
                own.place,
                own.service,
            )
            if way.carrier != SHIP:
                craft = t.crafts[way.carrier]
                piece.entry, piece.exit = entry_of(t.jobs, visit), exit_of(t.jobs, visit)
                piece.seconds = (
                    own.service * craft.service_factor + t.work[craft.table, visit] * pace
                )
            piece.worth = 1.0 if taste.haste else own.prize
            # The job that has waited longest goes first, or the mothership must come back for it.
            is_oldest = rank == 1 and taste.haste > 0 and way.carrier != SHIP
            piece.handicap = -spare if is_oldest else taste.haste * rank
            piece.added = np.inf
            _try_after(pieces, piece, ORIGIN, table, pace)
            count += piece.added <= spare
    return count


@inner
def _try_after(pieces: Records, piece: Record, before: int, table: Floats, pace: float) -> None:
    tail, head = pieces[before].exit, pieces[pieces[before].after].entry
    added = (table[tail, piece.entry] + table[piece.exit, head] - table[tail, head]) * pace
    if added + piece.seconds < piece.added:
        piece.added, piece.before = added + piece.seconds, before


@inner
def _take(pieces: Records, count: int, index: int, table: Floats, pace: float) -> None:
    before, job = pieces[index].before, pieces[index].visit >> 1
    pieces[index].after, pieces[before].after = pieces[before].after, index
    for piece in pieces[GOAL + 1 : count]:
        if piece.visit >> 1 == job:
            piece.worth = 0.0
        elif piece.worth > 0:
            # One that has lost its position takes one of the two new ones, which lie just there.
            piece.added = np.inf if piece.before == before else piece.added
            _try_after(pieces, piece, before, table, pace)
            _try_after(pieces, piece, index, table, pace)
