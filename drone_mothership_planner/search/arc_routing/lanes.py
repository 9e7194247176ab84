"""Finds which of a target's lines are lanes side by side, as the lines of an area are."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from drone_mothership_planner.numerics.arrays import Floats, Ints
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.world.geometry import lengths
from drone_mothership_planner.world.world import World

_CANDIDATES = 8
# Neighbours are parallel to within this sine, and at least so many metres apart.
_PARALLEL, _LEAST_SPACING = 0.02, 0.5
# Neighbours are at most so many usual spacings apart. Their ends may be further, by so many
# spacings or by a share of the longer lane.
_WIDEST_STEP, _STAGGER_SPACINGS, _STAGGER_SHARE = 1.6, 4.0, 0.3
# Plain lines count as lanes if this share of their length has a neighbour.
_LANED_SHARE = 0.7


class Lanes(NamedTuple):
    """A target's edges in *cells*: rows of neighbours that can be flown back and forth.

    `cell` and `row` are by edge. An edge with no neighbour is a cell of its own.
    """

    cells: list[list[int]]
    cell: Ints
    row: Ints

    def are_neighbours(self, edge: int, other: int) -> bool:
        return bool(
            self.cell[edge] == self.cell[other] and abs(self.row[edge] - self.row[other]) == 1
        )


_FOUND: WeakKeyDictionary[World, dict[int, Lanes]] = WeakKeyDictionary()


def lanes_in(world: World) -> dict[int, Lanes]:
    """Returns the lanes of each target that is an area, or whose lines look like those of one."""
    if world not in _FOUND:
        found = ((target, _lanes_of(world, target)) for target in world.edges)
        _FOUND[world] = {target: lanes for target, lanes in found if lanes}
    return _FOUND[world]


def _lanes_of(world: World, index: int) -> Lanes | None:
    target, edges = world.mission.targets[index], world.edges[index]
    assert target.lines
    sizes = np.array([len(line) - 1 for line in target.lines])
    straight = np.flatnonzero(np.repeat(sizes == 1, sizes) & (edges.metres > 0))
    ends = np.stack([edges.tails[straight], edges.heads[straight]], axis=1)
    if not target.area and (len(ends) < 2 or _is_a_network(ends)):
        return None
    beside = np.full((len(edges.tails), 2), NONE)
    for one, side, other, other_side in _pairs(ends):
        if beside[straight[one], side] == beside[straight[other], other_side] == NONE:
            beside[straight[one], side] = straight[other]
            beside[straight[other], other_side] = straight[one]
    laned = edges.metres[(beside != NONE).any(axis=1)].sum()
    if not target.area and laned < _LANED_SHARE * edges.metres.sum():
        return None
    return _in_cells(beside)


def _is_a_network(ends: Floats) -> bool:
    """Returns whether many lines meet at their ends, as those of a street grid do."""
    return len(np.unique(ends.reshape(-1, 2), axis=0)) < 1.5 * len(ends)


def _pairs(ends: Floats) -> list[list[int]]:
    """Lists possible neighbours, the nearest first: each lane, and its side that the other is on."""
    if len(ends) < 2:
        return []
    middles, steps = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    metres = lengths(steps)
    ways = steps / metres[:, None]
    near = KDTree(middles).query(middles, min(_CANDIDATES + 1, len(ends)))[1]
    one, other = np.repeat(np.arange(len(ends)), near.shape[1]), near.ravel()
    apart = middles[other] - middles[one]
    aside = _cross(ways[one], apart)
    ahead = abs((ways[one] * apart).sum(axis=1))
    longer = np.maximum(metres[one], metres[other])
    fits = (abs(_cross(ways[one], ways[other])) < _PARALLEL) & (abs(aside) > _LEAST_SPACING)
    fits &= ahead < (metres[one] + metres[other]) / 2
    if not fits.any():
        return []
    nearest = np.full(len(ends), np.inf)
    np.minimum.at(nearest, one[fits], abs(aside[fits]))
    spacing = np.median(nearest[nearest < np.inf])
    stagger = ahead + abs(metres[one] - metres[other]) / 2
    fits &= (abs(aside) < _WIDEST_STEP * spacing) & (spacing < np.median(metres) * 2)
    fits &= stagger < np.maximum(_STAGGER_SPACINGS * spacing, _STAGGER_SHARE * longer)
    rows = np.column_stack([one, aside > 0, other, _cross(ways[other], -apart) > 0])[fits]
    order = np.argsort(np.hypot(aside, stagger)[fits], kind="stable")
    return list(rows[order].tolist())


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _in_cells(beside: Ints) -> Lanes:
    cell, row = np.full(len(beside), NONE), np.zeros(len(beside), np.int64)
    cells: list[list[int]] = []
    for first in np.argsort((beside != NONE).all(axis=1), kind="stable").tolist():
        own: list[int] = []
        edge = first
        while edge != NONE and cell[edge] == NONE:
            cell[edge], row[edge] = len(cells), len(own)
            own.append(edge)
            edge = next((n for n in beside[edge].tolist() if n != NONE and cell[n] == NONE), NONE)
        cells += [own] * bool(own)
    return Lanes(cells, cell, row)
