"""Routes as doubly linked lists, for kernels.

`links[item]` has the fields `before` and `after`, and a route has `first` and `last`. NONE stands
for an end.
"""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.rng import Rng, randint
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.numerics.sequences import copy_all


class LinkedRoutes(NamedTuple):
    links: Records
    routes: Records


@inner
def copy_routes(source: LinkedRoutes, target: LinkedRoutes) -> None:
    copy_all(source.links, target.links)
    copy_all(source.routes, target.routes)


@inner
def join(route: Record, links: Records, before: int, after: int) -> None:
    """Makes two items neighbours."""
    if before == NONE:
        route.first = after
    else:
        links[before].after = after
    if after == NONE:
        route.last = before
    else:
        links[after].before = before


@inner
def successor(route: Record, links: Records, before: int) -> int:
    return route.first if before == NONE else links[before].after


@inner
def insert_after(route: Record, links: Records, before: int, item: int) -> None:
    after = successor(route, links, before)
    join(route, links, before, item)
    join(route, links, item, after)


@inner
def reverse_stretch(route: Record, links: Records, first: int, last: int) -> None:
    before, after, item = links[first].before, links[last].after, first
    while item != after:
        link = links[item]
        item, link.before, link.after = link.after, link.after, link.before
    join(route, links, before, last)
    join(route, links, first, after)


@inner
def two_opt_stretch(links: Records, a: int, b: int, cuts_after: bool) -> tuple[int, int]:
    """Returns the ends of a stretch whose reversal makes neighbours of two items of one route.

    The move cuts the route after each of the two, or else before each.
    """
    item = a
    while item != NONE and item != b:
        item = links[item].after
    a, b = (a, b) if item == b else (b, a)
    return (links[a].after, b) if cuts_after else (a, links[b].before)


@inner
def list_onward(links: Records, item: int, most: int, listed: Ints, count: int) -> int:
    """Adds an item and those after it to the first `count` of a list. Returns the new count."""
    stop = count + most
    while item != NONE and count < stop:
        listed[count], count, item = item, count + 1, links[item].after
    return count


@inner
def list_string(links: Records, item: int, most: int, listed: Ints, count: int, rng: Rng) -> int:
    """Adds a random string round an item to a list, as SISR's ruin does. Returns the new count."""
    length = 1 + randint(rng, most)
    for _ in range(randint(rng, length)):
        item = item if links[item].before == NONE else links[item].before
    return list_onward(links, item, length, listed, count)


@inner
def added_by(table: Floats, before: int, item: int, after: int) -> float:
    """Returns what an item adds to the legs between a route's items."""
    if before == NONE:
        return 0.0 if after == NONE else table[item, after]
    if after == NONE:
        return table[before, item]
    return table[before, item] + table[item, after] - table[before, after]
