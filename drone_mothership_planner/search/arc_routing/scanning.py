"""Annealing over the choice, order and direction of the stretches that one flight scans."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.rng import Rng, choose, randint, uniform
from drone_mothership_planner.numerics.sequences import copy_all
from drone_mothership_planner.search.acceptance import Solutions, accept, tolerated_rise

_COOLING = 0.01
_SLIDE_START, _REVERSE_FLIGHT, _TWO_OPT, _OR_OPT = range(4)
_MOVE_WEIGHTS = (0.2, 0.05, 0.25, 0.5)
# In an Or-opt: the chances that the moved block is short, and that a block keeps its direction.
_SHORT_BLOCK, _SAME_DIRECTION = 0.7, 0.7

# An edge as it is flown: from (x, y) along (east, north), scanning the shares `first` to `last`.
STRETCH = record_type(
    edge=int,
    is_reversed=bool,
    x=float,
    y=float,
    east=float,
    north=float,
    metres=float,
    share=float,
    first=float,
    last=float,
)


class Errand(NamedTuple):
    """What one flight has to scan.

    With `metres` above 0, edges are scanned in their order until that length is reached.

    Otherwise each has its own `share`. `pull` is 1 for a flight between the two given points, and
    0 for one that may begin and end anywhere.
    """

    metres: float
    origin: tuple[float, float]
    goal: tuple[float, float]
    pull: float


@kernel
def anneal_scan(kept: Solutions, errand: Errand, moves: int, heat: float, rng: Rng) -> None:
    """Searches for the shortest flight, from the current order of stretches."""
    length = least = _lay_out(kept.current, errand)
    copy_all(kept.current, kept.best)
    for move in range(moves):
        copy_all(kept.current, kept.trial)
        _change(kept.trial, errand, rng)
        found = _lay_out(kept.trial, errand)
        tolerated = tolerated_rise(rng, heat * _COOLING ** (move / moves))
        if accept(copy_all, kept, found - length, tolerated, found < least):
            length, least = found, min(found, least)


@inner
def _turn_round(stretches: Records, first: int, last: int) -> None:
    for index in range(first, last + 1):
        s = stretches[index]
        s.x, s.y, s.east, s.north = s.x + s.east, s.y + s.north, -s.east, -s.north
        s.first, s.last, s.is_reversed = 1 - s.last, 1 - s.first, not s.is_reversed
    while first < last:
        a, b = stretches[first], stretches[last]
        a.edge, b.edge, a.is_reversed, b.is_reversed = b.edge, a.edge, b.is_reversed, a.is_reversed
        a.x, b.x, a.y, b.y = b.x, a.x, b.y, a.y
        a.east, b.east, a.north, b.north = b.east, a.east, b.north, a.north
        a.metres, b.metres, a.share, b.share = b.metres, a.metres, b.share, a.share
        a.first, b.first, a.last, b.last = b.first, a.first, b.last, a.last
        first, last = first + 1, last - 1


@inner
def _change(stretches: Records, errand: Errand, rng: Rng) -> None:
    count, used = len(stretches), 1
    while used < count and stretches[used].last > stretches[used].first:
        used += 1
    i = randint(rng, min(used + 1, count))
    j = randint(rng, count)
    move = choose(rng, _MOVE_WEIGHTS)
    first, last = min(i, j), max(i, j)
    if errand.metres > 0 and move == _SLIDE_START:
        stretches[0].first = max(1.2 * uniform(rng) - 0.2, 0.0)
    elif errand.metres > 0 and move == _REVERSE_FLIGHT:
        _turn_round(stretches, 0, used - 1)
    elif move != _OR_OPT or first == last:
        _turn_round(stretches, first, last)
    else:
        # Two blocks change places, and each may also be turned round.
        size = 1 + randint(
            rng, min(last - first, 3) if uniform(rng) < _SHORT_BLOCK else last - first
        )
        middle = first + size if uniform(rng) < 0.5 else last + 1 - size
        if uniform(rng) < _SAME_DIRECTION:
            _turn_round(stretches, first, middle - 1)
        if uniform(rng) < _SAME_DIRECTION:
            _turn_round(stretches, middle, last)
        _turn_round(stretches, first, last)


@inner
def _lay_out(stretches: Records, errand: Errand) -> float:
    """Decides what part of each edge is scanned, and returns the length of the flight."""
    count, wanted, spare = len(stretches), errand.metres, -errand.metres
    for s in stretches:
        spare += s.metres
    x, y = errand.origin
    length, weight = 0.0, errand.pull
    for index in range(count):
        s = stretches[index]
        if errand.metres > 0:
            s.first = min(s.first, max(spare, 0.0) / s.metres, 0.999) if index == 0 else 0.0
            s.last = min(s.first + max(wanted, 0.0) / s.metres, 1.0)
            if wanted <= 1e-12 * errand.metres:
                s.last = s.first
                continue
            wanted -= (s.last - s.first) * s.metres
        else:
            after = stretches[min(index + 1, count - 1)]
            goal = (
                errand.goal
                if index + 1 == count
                else (after.x + after.east * after.first, after.y + after.north * after.first)
            )
            here = goal if index == 0 and errand.pull == 0 else (x, y)
            s.first = (
                _best_slide(s, here, here if index + 1 == count and errand.pull == 0 else goal)
                if s.share < 1
                else 0.0
            )
            s.last = s.first + s.share
        length += weight * _length(s.x + s.east * s.first - x, s.y + s.north * s.first - y)
        length += (s.last - s.first) * _length(s.east, s.north)
        x, y, weight = s.x + s.east * s.last, s.y + s.north * s.last, 1.0
    return length + errand.pull * _length(errand.goal[0] - x, errand.goal[1] - y)


@inner
def _length(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)


@inner
def _best_slide(s: Record, origin: tuple[float, float], goal: tuple[float, float]) -> float:
    """Returns where a stretch of fixed length begins, for the shortest way through it: by reflection."""
    squared = s.east * s.east + s.north * s.north
    ax, ay, bx, by = origin[0] - s.x, origin[1] - s.y, goal[0] - s.x, goal[1] - s.y
    along_a = (ax * s.east + ay * s.north) / squared
    along_b = (bx * s.east + by * s.north) / squared - s.share
    off_a = abs(ax * s.north - ay * s.east) + 1e-12
    off_b = abs(bx * s.north - by * s.east) + 1e-12
    return min(max(along_a + (along_b - along_a) * off_a / (off_a + off_b), 0.0), 1 - s.share)


@kernel
def chain_nearest(stretches: Records, x: float, y: float) -> None:
    """Makes a first order by going on to the nearest end of an edge not yet flown."""
    for index in range(len(stretches)):
        least, best, is_backwards = np.inf, index, False
        for other in range(index, len(stretches)):
            s = stretches[other]
            to_tail = _length(s.x - x, s.y - y)
            to_head = _length(s.x + s.east - x, s.y + s.north - y)
            if min(to_tail, to_head) < least:
                least = min(to_tail, to_head)
                best = other
                is_backwards = to_head < to_tail
            if least == 0:
                break
        if not is_backwards:
            _turn_round(stretches, best, best)
        _turn_round(stretches, index, best)
        x = stretches[index].x + stretches[index].east
        y = stretches[index].y + stretches[index].north
