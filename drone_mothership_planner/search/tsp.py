"""A short path through all nodes: Lin-Kernighan and Or-opt, iterated with local kicks."""

import math
from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints, Records, record_type
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.numba_support import by_reference
from drone_mothership_planner.numerics.rng import Rng, randint
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.neighbours import nearest, nearest_points

_NEIGHBOURS = 8
_LONGEST_MOVED, _LONGEST_KICKED = 3, 30
_KICKS, _KICKS_A_SLICE = 4, 200
_GAIN = 1e-9
# Beside a longer leg, such as an unreachable one, rounding could pass for a gain without end. Lengths
# are then capped and made multiples of a grain, so that their sums are exact.
_LONG, _LONGEST, _GRAIN = 1e6, 1e10, 2.0**-12
# How many ways a chain of exchanges tries at each of its depths.
_BREADTHS = (5, 3, 1, 1, 1, 1, 1, 1)
_EXCHANGE = record_type(loose=int, joined=int, reach=int, tried=int, gain=float)


class _Tour(NamedTuple):
    """A cycle, in which the edge between the last two nodes is never broken."""

    table: Floats  # empty where lengths are taken from the points
    points: Floats
    near: Ints
    order: Ints
    position: Ints
    awake: Ints  # a stack of the nodes to look at
    is_awake: Flags
    journal: Ints  # the reversals since the last kick
    sizes: Ints  # of the stack and of the journal
    chain: Records  # exchanges that are being considered


def short_path(table: Floats, rng: Rng, budget: Budget, kicks_per_node: float = _KICKS) -> Ints:
    """Returns an order for the nodes of a symmetric table, from the last but one to the last,
    without them.
    """
    if table.max(initial=0.0) > _LONG:
        table = np.round(np.minimum(table, _LONGEST) / _GRAIN) * _GRAIN
    near = nearest(table, _NEIGHBOURS)
    return _path(np.ascontiguousarray(table), np.zeros((0, 2)), near, rng, budget, kicks_per_node)


def short_path_through(points: Floats, ends: Floats, rng: Rng, budget: Budget) -> Ints:
    """Returns an order for points in the plane, between two ends. It needs no table."""
    points = np.concatenate([points, ends]).astype(float)
    near = nearest_points(points, None, _NEIGHBOURS)
    return _path(np.zeros((0, 0)), points, near, rng, budget, _KICKS)


def _path(
    table: Floats, points: Floats, near: Ints, rng: Rng, budget: Budget, kicks_per_node: float
) -> Ints:
    size = len(near)
    if size < 4:
        return np.arange(size - 2)
    tour = _Tour(
        table,
        points,
        near,
        np.arange(size),
        np.arange(size),
        np.arange(size),
        np.ones(size, bool),
        np.empty((20 * size, 2), np.int64),
        np.array([size, 0]),
        np.zeros(len(_BREADTHS) + 1, _EXCHANGE),
    )
    kicks = int(kicks_per_node * size)
    _iterate(tour, rng, 0)
    while kicks > 0 and not budget.is_out_of_time:
        _iterate(tour, rng, min(kicks, _KICKS_A_SLICE))
        kicks -= _KICKS_A_SLICE
    path = np.roll(tour.order, -tour.position[size - 2])
    return (path[:1:-1] if path[1] == size - 1 else path[1:-1]).copy()


@inner
def _go_to_nearest(tour: _Tour) -> None:
    order, size = tour.order, len(tour.order)
    order[0], order[size - 2] = size - 2, 0
    for index in range(1, size - 1):
        best, least = index, np.inf
        for other in range(index, size - 1):
            length = _length(tour, order[index - 1], order[other])
            if length < least:
                best, least = other, length
        order[index], order[best] = order[best], order[index]
    for index in range(size):
        tour.position[order[index]] = index


@kernel
def _iterate(tour: _Tour, rng: Rng, kicks: int) -> None:
    """Builds the first tour or, with some kicks, goes on from the last."""
    tour = by_reference(tour)
    if kicks == 0:
        _go_to_nearest(tour)
        _descend(tour)
    for _ in range(kicks):
        tour.sizes[1] = 0
        rise = _double_bridge(tour, rng)
        if rise - _descend(tour) > _GAIN and tour.sizes[1] < len(tour.journal):
            for entry in range(tour.sizes[1] - 1, -1, -1):
                _reverse_stretch(
                    tour.order, tour.position, tour.journal[entry, 0], tour.journal[entry, 1]
                )


@inner
def _descend(tour: _Tour) -> float:
    gain = 0.0
    while tour.sizes[0] > 0:
        tour.sizes[0] -= 1
        node = tour.awake[tour.sizes[0]]
        tour.is_awake[node] = False
        for way in (1, -1):
            found = _lin_kernighan(tour, node, way)
            gain += found if found > 0 else _or_opt(tour, node, way)
    return gain


@inner
def _next(order: Ints, position: Ints, node: int, way: int) -> int:
    index = position[node] + way
    return order[0 if index == len(order) else index]


@inner
def _length(tour: _Tour, a: int, b: int) -> float:
    if len(tour.table):
        return tour.table[a, b]
    east, north = tour.points[a, 0] - tour.points[b, 0], tour.points[a, 1] - tour.points[b, 1]
    return math.sqrt(east * east + north * north)


@inner
def _broken(tour: _Tour, a: int, b: int) -> float:
    """Returns what breaking an edge saves."""
    return -np.inf if min(a, b) >= len(tour.order) - 2 else _length(tour, a, b)


@inner
def _lin_kernighan(tour: _Tour, anchor: int, way: int) -> float:
    """Breaks an edge of the anchor, and makes the first chain of exchanges that shortens the tour.

    Counted from the loose end, each exchange reverses the front of the path. So the chain is
    followed on paper, and the tour changes only for a gain.
    """
    chain, depth, best, best_depth = tour.chain, 0, 0.0, 0
    chain[0].loose = _next(tour.order, tour.position, anchor, way)
    chain[0].gain, chain[0].tried = _broken(tour, anchor, chain[0].loose), 0
    least = _GAIN * (1 + abs(chain[0].gain))
    while depth >= 0:
        is_open = depth < len(_BREADTHS) and chain[depth].tried < _BREADTHS[depth]
        if is_open and _choose_exchange(tour, depth, way, best):
            depth += 1
            gain = chain[depth].gain - _length(tour, chain[depth].loose, anchor)
            if gain > max(best, least):
                best, best_depth = gain, depth
        elif best_depth:
            break
        else:
            depth -= 1
    for step in range(best_depth):
        _reconnect(tour, anchor, chain[step].loose, chain[step + 1].loose, chain[step].joined)
    return best


@inner
def _choose_exchange(tour: _Tour, depth: int, way: int, least_gain: float) -> bool:
    """Picks the best exchange at a depth that has not been tried, and fills in the next depth."""
    chain, size = tour.chain, len(tour.order)
    own, following, origin = chain[depth], chain[depth + 1], tour.position[chain[0].loose]
    ceiling, found = following.gain if own.tried else np.inf, -np.inf
    for joined in tour.near[own.loose]:
        gain = own.gain - _length(tour, own.loose, joined)
        if gain <= least_gain:
            break
        index = (tour.position[joined] - origin) * way
        index += size * (index < 0)
        for step in range(depth):
            index = chain[step].reach - index if index <= chain[step].reach else index
        if not 1 < index < size - 1:
            continue
        reach = index = index - 1
        for step in range(depth - 1, -1, -1):
            index = chain[step].reach - index if index <= chain[step].reach else index
        index = origin + index * way
        freed = tour.order[index - size * (index >= size)]
        gain += _broken(tour, joined, freed)
        if found < gain < ceiling and not _was_joined(chain, depth, joined, freed):
            found, own.joined, own.reach, following.loose = gain, joined, reach, freed
    own.tried += 1
    following.gain, following.tried = found, 0
    return found > -np.inf


@inner
def _was_joined(chain: Records, depth: int, a: int, b: int) -> bool:
    for step in range(depth):
        if chain[step].loose + chain[step].joined == a + b and chain[step].loose in (a, b):
            return True
    return False


@inner
def _or_opt(tour: _Tour, first: int, way: int) -> float:
    """Moves up to three nodes, from `first` on, to between a neighbour and the node beside it."""
    order = tour.order
    position = tour.position
    size = len(tour.order)
    before, last = _next(order, position, first, -way), first
    for length in range(1, min(_LONGEST_MOVED, size - 3) + 1):
        after = _next(order, position, last, way)
        saved = (
            _broken(tour, before, first) + _broken(tour, last, after) - _length(tour, before, after)
        )
        for near in tour.near[first]:
            if _length(tour, first, near) >= saved:
                break
            for side in (way, -way):
                beside = _next(order, position, near, side)
                gain = (
                    saved
                    + _broken(tour, near, beside)
                    - _length(tour, first, near)
                    - _length(tour, last, beside)
                )
                c, d = (near, beside) if side == way else (beside, near)
                if (
                    gain > _GAIN * (1 + saved)
                    and length <= (position[c] - position[first]) * way % size < size - 2
                ):
                    _reconnect(tour, before, first, c, d)
                    _reconnect(tour, before, c, after, last)
                    if side == way:
                        _reconnect(tour, c, last, first, d)
                    return gain
        last = after
    return 0.0


@inner
def _double_bridge(tour: _Tour, rng: Rng) -> float:
    """Exchanges two short stretches that lie side by side. Returns the rise in length."""
    order, size = tour.order, len(tour.order)
    longest = min(_LONGEST_KICKED, (size - 2) // 2)
    i = randint(rng, size)
    j = i + 1 + randint(rng, longest)
    k = j + 1 + randint(rng, longest)
    a, b, c = order[i], order[(i + 1) % size], order[j % size]
    d, e, f = order[(j + 1) % size], order[k % size], order[(k + 1) % size]
    saved = _broken(tour, a, b) + _broken(tour, c, d) + _broken(tour, e, f)
    if saved == -np.inf:
        return 0.0
    _reconnect(tour, a, b, e, f)
    _reconnect(tour, a, e, d, c)
    _reconnect(tour, e, c, b, f)
    return _length(tour, a, d) + _length(tour, e, b) + _length(tour, c, f) - saved


@inner
def _reconnect(tour: _Tour, a: int, b: int, c: int, d: int) -> None:
    """Edges a-b and c-d, which run the same way round, become a-c and b-d."""
    size, position = len(tour.order), tour.position
    runs_forward = _next(tour.order, position, a, 1) == b
    first, last = (position[b], position[c]) if runs_forward else (position[c], position[b])
    count = (last - first) % size + 1
    if 2 * count > size:
        first, count = (last + 1) % size, size - count
    _reverse_stretch(tour.order, position, first, count)
    if tour.sizes[1] < len(tour.journal):
        tour.journal[tour.sizes[1], 0], tour.journal[tour.sizes[1], 1] = first, count
        tour.sizes[1] += 1
    for node in (a, b, c, d):
        if not tour.is_awake[node]:
            tour.is_awake[node] = True
            tour.awake[tour.sizes[0]] = node
            tour.sizes[0] += 1


@inner
def _reverse_stretch(order: Ints, position: Ints, first: int, count: int) -> None:
    size = len(order)
    last = (first + count - 1) % size
    for _ in range(count // 2):
        order[first], order[last] = order[last], order[first]
        position[order[first]], position[order[last]] = first, last
        first = 0 if first + 1 == size else first + 1
        last = size - 1 if last == 0 else last - 1
