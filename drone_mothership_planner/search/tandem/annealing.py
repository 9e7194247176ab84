"""Anneals the order, by moves that make neighbours of two near targets."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Ints, Records
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, choose, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sequences import (
    copy_all,
    copy_range,
    exchange_blocks,
    reverse,
)
from drone_mothership_planner.search.acceptance import tolerated_rise
from drone_mothership_planner.search.tandem.split import MARK, REACH, Tandem, begin_split, resplit

_TWO_OPT, _SWAP, _RELOCATE = range(3)
_MOVE_WEIGHTS = (0.3, 0.2, 0.5)
_LONGEST_MOVED = 4
# A move that spans more than this is first judged by the mothership's tour through all targets, of
# whose rise this share is taken to remain, less the mean leg.
_SHORT_SPAN, _REMAINING = 12, 0.8


class Orders(NamedTuple):
    """Each order runs from the start to the end."""

    current: Ints
    trial: Ints
    best: Ints
    positions: Ints  # in `current`
    marks: Records
    trial_marks: Records
    rng: Rng


class _Move(NamedTuple):
    """Reverses `first` to `last`, swaps those two, or exchanges the blocks that part at `middle`."""

    kind: int
    first: int
    middle: int
    last: int


def new_orders(order: Ints, rng: Rng) -> Orders:
    marks = np.zeros(len(order), MARK)
    return Orders(
        order.copy(), order.copy(), order.copy(), np.argsort(order), marks, marks.copy(), rng
    )


@kernel
def anneal_order(
    tandem: Tandem, orders: Orders, moves: int, temperature: float, best: float
) -> tuple[float, float]:
    """Returns the makespans of the current order, whose split is then in `marks`, and of the best."""
    tandem, orders = by_reference(tandem), by_reference(orders)
    current, trial, marks, rng = orders.current, orders.trial, orders.marks, orders.rng
    end = len(current) - 1
    copy_all(current, trial)
    begin_split(tandem, current, marks)
    resplit(tandem, current, marks, marks, 1, end)
    for position in range(end + 1):
        orders.positions[current[position]] = position
    for _ in range(moves):
        move, tolerated = _random_move(tandem, orders), tolerated_rise(rng, temperature)
        if move.first < 1 or move.last >= end or move.first >= move.last:
            continue
        if move.last - move.first > _SHORT_SPAN and (
            _REMAINING * _tour_rise(tandem, marks, move) > tolerated + marks[end].together / end
        ):
            continue
        _make(trial, move, rng)
        settled = resplit(tandem, trial, orders.trial_marks, marks, move.first, move.last)
        rise = orders.trial_marks[settled].together - marks[settled].together
        if rise > tolerated:
            copy_range(current, trial, move.first, move.last + 1)
            continue
        if rise > 0 and marks[end].together < best:
            best = marks[end].together
            copy_all(current, orders.best)
        _keep(orders, move, settled, rise)
    resplit(tandem, current, marks, marks, 1, end)
    if marks[end].together < best:
        best = marks[end].together
        copy_all(current, orders.best)
    return marks[end].together, best


@inner
def _random_move(tandem: Tandem, orders: Orders) -> _Move:
    rng, neighbours = orders.rng, tandem.neighbours
    target = randint(rng, len(neighbours))
    a = orders.positions[target]
    b = orders.positions[neighbours[target, skewed_randint(rng, neighbours.shape[1])]]
    kind, side = choose(rng, _MOVE_WEIGHTS), int(uniform(rng) < 0.5)
    if kind == _TWO_OPT:
        return _Move(kind, min(a, b) + side, 0, max(a, b) + side - 1)
    if kind == _SWAP:
        b += randint(rng, 3) - 1
        return _Move(kind, min(a, b), 0, max(a, b))
    gap, last = b + side, a + skewed_randint(rng, _LONGEST_MOVED)
    if gap < a:
        return _Move(kind, gap, a, last)
    return _Move(kind, a, last + 1, gap - 1 if gap > last + 1 else a)


@inner
def _tour_rise(tandem: Tandem, marks: Records, move: _Move) -> float:
    drive = tandem.drive
    before, first = marks[move.first - 1].place, marks[move.first].place
    last, after = marks[move.last].place, marks[move.last + 1].place
    rise = -drive[before, first] - drive[last, after]
    if move.kind == _RELOCATE:
        left, right = marks[move.middle - 1].place, marks[move.middle].place
        return (
            rise
            + drive[before, right]
            + drive[last, first]
            + drive[left, after]
            - drive[left, right]
        )
    if move.kind == _SWAP:
        left, right = marks[move.first + 1].place, marks[move.last - 1].place
        rise += drive[last, left] + drive[right, first] - drive[first, left] - drive[right, last]
    return rise + drive[before, last] + drive[first, after]


@inner
def _make(order: Ints, move: _Move, rng: Rng) -> None:
    first, middle, last = move.first, move.middle, move.last
    if move.kind == _TWO_OPT:
        reverse(order, first, last)
    elif move.kind == _SWAP:
        order[first], order[last] = order[last], order[first]
    else:
        if uniform(rng) < 0.5:
            is_front_shorter = middle - first <= last - middle
            reverse(
                order,
                first if is_front_shorter else middle,
                middle - 1 if is_front_shorter else last,
            )
        exchange_blocks(order, first, middle, last)


@inner
def _keep(orders: Orders, move: _Move, settled: int, rise: float) -> None:
    marks, found = orders.marks, orders.trial_marks
    for position in range(move.first, move.last + 1):
        orders.current[position] = orders.trial[position]
        orders.positions[orders.trial[position]] = position
    longer = found[settled].driven - marks[settled].driven
    found[settled].spared = marks[settled].spared
    copy_range(found, marks, move.first - REACH, settled + 1)
    for position in range(settled + 1, len(marks)):
        marks[position].together += rise
        marks[position].driven += longer
