"""Chooses the bearing of an area's lanes, and splits the area where its parts do better apart."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.world.areas.ground import patches_of
from drone_mothership_planner.world.areas.rows import Outline, cost_of, flying_cost, lay_rows
from drone_mothership_planner.world.geometry import lengths

# A split must save this share of the flight, besides the lanes' worth of turning that a part adds.
_WORTH_A_SPLIT, _LANES_A_PART = 0.03, 1.0
# Rows leave the centre only to save this share.
_WORTH_A_SHIFT = 0.01
_DEPTH, _NOTCHES, _CUTS_LAID, _BEARINGS, _BEARINGS_LAID = 4, 6, 3, 24, 3
# A cut along a side runs this many metres outside it, so that rounding leaves no sliver.
_BESIDE = 1e-4


class Layout:
    """Lays lanes `spacing` apart: in the direction `along` or, with None, in the best ones."""

    def __init__(self, spacing: float, along: Floats | None) -> None:
        self._spacing, self._along = spacing, along

    def lanes(self, ground: shapely.Geometry) -> Floats:
        """Returns lanes by [lane, end, axis] that cover all of the ground."""
        patches = patches_of(ground, self._spacing)
        apart = np.concatenate([self._split(own, self._plain(own), _DEPTH) for own in patches])
        if len(patches) == 1:
            return apart
        together = self._plain(shapely.MultiPolygon(patches))
        return apart if self._saves(apart, together, len(patches)) else together

    def _saves(self, split: Floats, whole: Floats, parts: int) -> bool:
        extra = flying_cost(0.0, _LANES_A_PART * (parts - 1), self._spacing)
        before = cost_of(whole, self._spacing)
        return cost_of(split, self._spacing) + extra < (1 - _WORTH_A_SPLIT) * before

    def _split(self, patch: shapely.Polygon, whole: Floats, depth: int) -> Floats:
        """Returns the lanes of the patch's best parts, or else `whole`."""
        cuts = [*self._cuts(patch)] if depth and len(whole) > 1 else []
        if not cuts:
            return whole
        likeliest = sorted(cuts, key=lambda parts: sum(map(self._estimate, parts)))[:_CUTS_LAID]
        best = min(
            ([(part, self._plain(part)) for part in parts] for parts in likeliest),
            key=lambda laid: sum(cost_of(lanes, self._spacing) for _, lanes in laid),
        )
        # A cut that gains nothing by itself may free an arm for the next.
        if sum(cost_of(lanes, self._spacing) for _, lanes in best) > (
            1 + _WORTH_A_SPLIT * (depth == _DEPTH)
        ) * cost_of(whole, self._spacing):
            return whole
        split = np.concatenate([self._split(part, lanes, depth - 1) for part, lanes in best])
        return split if self._saves(split, whole, len(best)) else whole

    def _plain(self, ground: shapely.Geometry) -> Floats:
        """Returns the best lanes that all have one bearing."""
        outline, spacing = Outline.of(ground), self._spacing
        directions, estimates = self._directions(ground)
        laid = [
            (lay_rows(outline, along, spacing), along)
            for along in directions[np.argsort(estimates, kind="stable")[:_BEARINGS_LAID]]
        ]
        centred, along = min(laid, key=lambda own: round(cost_of(own[0], spacing), 3))
        flush = min(
            (lay_rows(outline, along, spacing, shift) for shift in (-1, 1)),
            key=lambda lanes: round(cost_of(lanes, spacing), 3),
        )
        saves = cost_of(flush, spacing) < (1 - _WORTH_A_SHIFT) * cost_of(centred, spacing)
        return flush if saves else centred

    def _estimate(self, ground: shapely.Geometry) -> float:
        return float(self._directions(ground)[1].min())

    def _directions(self, ground: shapely.Geometry) -> tuple[Floats, Floats]:
        """Returns the directions worth trying, those of the longest sides, with a rough cost of each."""
        spacing = self._spacing
        outline = Outline.of(ground.simplify(spacing / 8))
        sides = outline.heads - outline.tails
        if self._along is None:
            hull = np.diff(shapely.get_coordinates(ground.convex_hull), axis=0)
            options = np.concatenate([hull, sides])
            options = options[np.argsort(-lengths(options).round(3), kind="stable")[:_BEARINGS]]
            options = options[lengths(options) > 0]
            angles = (np.arctan2(options[:, 1], options[:, 0]) % math.pi).round(6)
            options = options[np.sort(np.unique(angles, return_index=True)[1])]
            directions = options / lengths(options)[:, None]
        else:
            directions = self._along[None]
        across = np.array([-directions[:, 1], directions[:, 0]])
        runs, rises = abs(sides @ directions.T), abs(sides @ across) / spacing
        width = np.maximum(np.ptp(outline.tails @ across, axis=0) / spacing, 1e-9)
        spare = np.ceil(width - 1e-3) - width
        # Lanes overrun a slanting side by half its run, and the last row is flown though part empty.
        overrun = (runs * np.minimum(rises, 1)).sum(axis=0) / 2
        metres = ground.area / spacing * (1 + spare / width) + overrun
        return directions, metres + flying_cost(0.0, 1.0, spacing) * (rises.sum(axis=0) / 2 + spare)

    def _cuts(self, patch: shapely.Polygon) -> Iterator[list[shapely.Polygon]]:
        """Yields the parts that each likely straight cut leaves: on from a side, or between notches."""
        notches = _notches(patch, self._spacing)
        lines = [(at, way) for before, at, after in notches for way in (at - before, after - at)]
        lines += [(a[1], b[1] - a[1]) for a, b in combinations(notches[: _NOTCHES // 2 + 1], 2)]
        west, south, east, north = patch.bounds
        far = 2 * math.hypot(east - west, north - south)
        for at, way in lines:
            if not way.any():
                continue
            ahead = way / math.hypot(*way)
            left = np.array([-ahead[1], ahead[0]])
            back, front = (at - _BESIDE * left + sign * far * ahead for sign in (-1, 1))
            half = shapely.Polygon([back, front, front + far * left, back + far * left])
            parts = [p for own in (patch & half, patch - half) for p in shapely.get_parts(own)]
            if len(parts := [part for part in parts if part.area > 0]) > 1:
                yield parts


def _notches(patch: shapely.Polygon, spacing: float) -> Floats:
    """Returns the most marked inner corners, each between its neighbours, with the ground on the left."""
    plain = orient(patch.simplify(spacing / 4))
    rings = [np.array(ring.coords)[:-1] for ring in (plain.exterior, *plain.interiors)]
    bends = np.concatenate(
        [
            np.stack([np.roll(own, 1, axis=0), own, np.roll(own, -1, axis=0)], axis=1)
            for own in rings
        ]
    )
    coming, leaving = bends[:, 1] - bends[:, 0], bends[:, 2] - bends[:, 1]
    turn = (coming[:, 0] * leaving[:, 1] - coming[:, 1] * leaving[:, 0]).round(3)
    order = np.argsort(turn, kind="stable")[:_NOTCHES]
    return np.asarray(bends[order[turn[order] < 0]])
