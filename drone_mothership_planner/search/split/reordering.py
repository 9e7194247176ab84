"""Annealing over the order of the targets, each change judged by its best split."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.rng import Rng, randint, skewed_randint, uniform
from drone_mothership_planner.numerics.sequences import copy_range, exchange_blocks, reverse
from drone_mothership_planner.search.acceptance import tolerated_rise
from drone_mothership_planner.search.split.network import Network
from drone_mothership_planner.search.split.split import (
    Labels,
    label_backward,
    label_landed,
    label_ready,
    makespan_with_change,
)

_REVERSALS, _SWAPS = 0.25, 0.1
_LONGEST_MOVED = 8
# A move is judged in time that grows with its span and with its distance from the last one. So on
# a long order the moves are short, go along it, and end after labelling it so many times.
_LONG_ORDER, _LONGEST_SPAN, _PASSES = 300, 30, 3


class Orders(NamedTuple):
    current: Ints
    trial: Ints
    best: Ints
    position: Ints


@kernel
def anneal_order(
    net: Network,
    neighbours: Ints,
    orders: Orders,
    labels: Labels,
    rng: Rng,
    moves: int,
    temperature: float,
    leeway: float,
    makespan: float,
    best: float,
) -> float:
    """Returns the best makespan. A move is not tried if it lengthens the flight by far more than
    the temperature lets pass; `leeway` is about how much more.
    """
    current, trial, size = orders.current, orders.trial, len(orders.current)
    for index in range(size):
        trial[index], orders.position[current[index]] = current[index], index
    forward_stop, backward_first = 0, size
    is_long, offset, labelled = size > _LONG_ORDER, randint(rng, size), 0
    for move in range(moves):
        here = (offset + move * size // moves) % size if is_long else randint(rng, size)
        first, last = _propose(neighbours, orders, here, rng)
        is_near = not is_long or (last - first < _LONGEST_SPAN and labelled < _PASSES * size)
        allowed = tolerated_rise(rng, temperature)
        if (
            is_near
            and first < last
            and _added_flight(net, current, trial, first, last)
            <= allowed + tolerated_rise(rng, leeway)
        ):
            labelled += 2 * (last - first)
            for position in range(forward_stop, first):
                label_ready(net, current, labels, position)
                label_landed(net, current, labels, position, position)
            for position in range(backward_first - 1, last, -1):
                label_backward(net, current, labels, position)
            forward_stop, backward_first = first, min(backward_first, last + 1)
            found = makespan_with_change(net, trial, labels, first, last)
            if found <= makespan + allowed:
                makespan, forward_stop, backward_first = found, last + 1, last + 1
                for index in range(first, last + 1):
                    current[index], orders.position[trial[index]] = trial[index], index
                if makespan < best:
                    best = makespan
                    copy_range(current, orders.best, 0, size)
        copy_range(current, trial, first, last + 1)
    return best


@inner
def _propose(neighbours: Ints, orders: Orders, here: int, rng: Rng) -> tuple[int, int]:
    """Puts a target beside a neighbour or an end in `trial`. Returns the stretch that changed."""
    trial, size = orders.trial, len(orders.trial)
    there = orders.position[neighbours[trial[here], skewed_randint(rng, neighbours.shape[1])]]
    if uniform(rng) * size < 1.5:
        there = -1 if uniform(rng) < 0.5 else size
    is_after = there < 0 or (there < size and uniform(rng) < 0.5)
    kind = uniform(rng)
    if kind < _REVERSALS:
        first, last = min(here, there) + is_after, max(here, there) - (not is_after)
        reverse(trial, first, last)
        return first, last
    if kind < _REVERSALS + _SWAPS:
        beside = min(max(there + (1 if is_after else -1), 0), size - 1)
        trial[here], trial[beside] = trial[beside], trial[here]
        return min(here, beside), max(here, beside)

    extra, leads = skewed_randint(rng, _LONGEST_MOVED), uniform(rng) < 0.5
    first, last = (here, min(here + extra, size - 1)) if leads else (max(here - extra, 0), here)
    if first <= there <= last:
        return 0, -1
    if leads != is_after:
        reverse(trial, first, last)
    gap = there + is_after
    if gap <= first:
        exchange_blocks(trial, gap, first, last)
        return gap, last
    exchange_blocks(trial, first, last + 1, gap - 1)
    return first, gap - 1


@inner
def _added_flight(net: Network, current: Ints, trial: Ints, first: int, last: int) -> float:
    added = 0.0
    for index in range(max(first, 1), min(last + 2, len(current))):
        added += (
            net.hop[trial[index - 1], trial[index]] - net.hop[current[index - 1], current[index]]
        )
    return added
