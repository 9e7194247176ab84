"""Moves on the front part of an array, for kernels."""

from typing import Any

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.jit import inner


@inner
def reverse(items: Ints, first: int, last: int) -> None:
    while first < last:
        items[first], items[last] = items[last], items[first]
        first, last = first + 1, last - 1


@inner
def exchange_blocks(items: Ints, first: int, middle: int, last: int) -> None:
    """Moves the items from `middle` to `last` in front of those from `first`."""
    reverse(items, first, middle - 1)
    reverse(items, middle, last)
    reverse(items, first, last)


@inner
def copy_range(source: Any, target: Any, first: int, stop: int) -> None:
    for index in range(max(first, 0), stop):
        target[index] = source[index]


@inner
def copy_all(source: Any, target: Any) -> None:
    copy_range(source, target, 0, len(source))


@inner
def sort_by(items: Ints, keys: Floats, count: int) -> None:
    """Sorts a few items and their keys together, least key first."""
    for index in range(1, count):
        item, key, slot = items[index], keys[index], index
        while slot > 0 and keys[slot - 1] > key:
            items[slot], keys[slot] = items[slot - 1], keys[slot - 1]
            slot -= 1
        items[slot], keys[slot] = item, key
