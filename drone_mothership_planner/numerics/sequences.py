"""Moves on the front part of an array, for kernels."""

from typing import Any

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records
from drone_mothership_planner.numerics.jit import inner


@inner
def reverse(items: Ints, first: int, last: int) -> None:
    while first < last:
        items[first], items[last] = items[last], items[first]
        first, last = first + 1, last - 1


@inner
def exchange_blocks(items: Ints, first: int, middle: int, last: int) -> None:
    """The items from `middle` to `last` come before those from `first`."""
    reverse(items, first, middle - 1)
    reverse(items, middle, last)
    reverse(items, first, last)


@inner
def copy_range(source: Any, target: Any, first: int, stop: int) -> None:
    for index in range(max(first, 0), stop):
        target[index] = source[index]


@inner
def join(owner: Record, links: Records, before: int, after: int) -> None:
    """Makes two items of a linked list neighbours. A negative one stands for an end of the list."""
    if before < 0:
        owner.first = after
    else:
        links[before].after = after
    if after < 0:
        owner.last = before
    else:
        links[after].before = before


@inner
def sort_by(items: Ints, keys: Floats, count: int) -> None:
    """Sorts a few items and their keys together, least key first."""
    for index in range(1, count):
        item, key, slot = items[index], keys[index], index
        while slot > 0 and keys[slot - 1] > key:
            items[slot], keys[slot] = items[slot - 1], keys[slot - 1]
            slot -= 1
        items[slot], keys[slot] = item, key
