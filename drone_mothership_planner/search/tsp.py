"""A short path through all nodes: 2-opt and Or-opt on neighbour lists, iterated with local kicks."""

from typing import NamedTuple

import numpy as np

from drone_mothership_planner.numerics.arrays import Flags, Floats, Ints
from drone_mothership_planner.numerics.jit import inner, kernel
from drone_mothership_planner.numerics.rng import Rng, randint
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.neighbours import nearest

_NEIGHBOURS = 8
_LONGEST_MOVED, _LONGEST_KICKED = 3, 30
_KICKS_A_SLICE = 1000
_GAIN = 1e-9


class _Tour(NamedTuple):
    """A cycle, in which the edge between the last two nodes is never broken."""

    table: Floats
    near: Ints
    order: Ints
    position: Ints
    awake: Ints  # a stack of the nodes to look at
    is_awake: Flags
    journal: Ints  # the reversals since the last kick
    sizes: Ints  # of the stack and of the journal


def short_path(table: Floats, rng: Rng, budget: Budget, kicks_per_node: float = 20) -> Ints:
    """Returns an order for the nodes of a symmetric table, from the last but one to the last,
    without them.
    """
    size = len(table)
    if size < 4:
        return np.arange(size - 2)
    order = _nearest_neighbour_order(table)
    tour = _Tour(
        table,
        nearest(table, _NEIGHBOURS),
        order,
        np.argsort(order),
        np.arange(size),
        np.ones(size, bool),
        np.empty((20 * size, 2), np.int64),
        np.array([size, 0]),
    )
    kicks = int(kicks_per_node * size)
    _iterate(tour, rng, 0)
    while kicks > 0 and not budget.is_out_of_time:
        _iterate(tour, rng, min(kicks, _KICKS_A_SLICE))
        kicks -= _KICKS_A_SLICE
    path = np.roll(order, -tour.position[size - 2])
    return (path[:1:-1] if path[1] == size - 1 else path[1:-1]).copy()


@kernel
def _nearest_neighbour_order(table: Floats) -> Ints:
    size = len(table)
    order = np.arange(size)
    order[0], order[size - 2] = size - 2, 0
    for index in range(1, size - 1):
        row, best = table[order[index - 1]], index
        for other in range(index + 1, size - 1):
            if row[order[other]] < row[order[best]]:
                best = other
        order[index], order[best] = order[best], order[index]
    return order


@kernel
def _iterate(tour: _Tour, rng: Rng, kicks: int) -> None:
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
            found = _two_opt(tour, node, way)
            gain += found if found > 0 else _or_opt(tour, node, way)
    return gain


@inner
def _next(order: Ints, position: Ints, node: int, way: int) -> int:
    index = position[node] + way
    return order[0 if index == len(order) else index]


@inner
def _broken(table: Floats, a: int, b: int) -> float:
    """Returns what breaking an edge saves."""
    return -np.inf if min(a, b) >= len(table) - 2 else table[a, b]


@inner
def _two_opt(tour: _Tour, a: int, way: int) -> float:
    table = tour.table
    b = _next(tour.order, tour.position, a, way)
    saved = _broken(table, a, b)
    for c in tour.near[a]:
        if table[a, c] >= saved:
            break
        d = _next(tour.order, tour.position, c, way)
        gain = saved + _broken(table, c, d) - table[a, c] - table[b, d]
        if gain > _GAIN * (1 + saved) and d != a:
            _reconnect(tour, a, b, c, d)
            return gain
    return 0.0


@inner
def _or_opt(tour: _Tour, first: int, way: int) -> float:
    """Moves up to three nodes, from `first` on, to between a neighbour and the node beside it."""
    table = tour.table
    order = tour.order
    position = tour.position
    size = len(tour.order)
    before, last = _next(order, position, first, -way), first
    for length in range(1, min(_LONGEST_MOVED, size - 3) + 1):
        after = _next(order, position, last, way)
        saved = _broken(table, before, first) + _broken(table, last, after) - table[before, after]
        for near in tour.near[first]:
            if table[first, near] >= saved:
                break
            for side in (way, -way):
                beside = _next(order, position, near, side)
                gain = (
                    saved + _broken(table, near, beside) - table[first, near] - table[last, beside]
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
    table, order, size = tour.table, tour.order, len(tour.order)
    longest = min(_LONGEST_KICKED, (size - 2) // 2)
    i = randint(rng, size)
    j = i + 1 + randint(rng, longest)
    k = j + 1 + randint(rng, longest)
    a, b, c = order[i], order[(i + 1) % size], order[j % size]
    d, e, f = order[(j + 1) % size], order[k % size], order[(k + 1) % size]
    saved = _broken(table, a, b) + _broken(table, c, d) + _broken(table, e, f)
    if saved == -np.inf:
        return 0.0
    _reconnect(tour, a, b, e, f)
    _reconnect(tour, a, e, d, c)
    _reconnect(tour, e, c, b, f)
    return table[a, d] + table[e, b] + table[c, f] - saved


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
